//! The part of a signal that a detector is given at a time, and the cleaning that all of them share.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;

use crate::dsp::filter::{Biquad, ZeroPhase};
use crate::dsp::stats::median;
use crate::dsp::{Series, first_at_or_after, mains, mirrored, plateaus};
use crate::error::Result;
use crate::recording::{Extent, Segment, Signal, Span, Spans};

/// A value that repeats for this long, and at least four times, is a plateau.
const PLATEAU_S: f64 = 0.008;
/// A plateau is clipping or a dropout if the signal beside it lies this far away.
const BREAK_UV: f64 = 30.0;
const BESIDE_S: f64 = 0.1;
/// How long the jump at a break disturbs a detector.
const BREAK_MARGIN_S: f64 = 0.3;

/// A long chunk is read with at least this margin, which serves most detectors.
const SHARED_MARGIN_S: f64 = 5.0;

/// A part of one segment. A detector reads as far beyond it as it needs, and reports only on the part.
pub struct Chunk<'a> {
    pub signal: &'a Signal,
    pub segment: &'a Segment,
    /// Seconds from the start of the segment.
    pub offsets_s: Range<f64>,
    /// The chunk as it was read, and without hum. Both are kept for the other detectors.
    raw: OnceCell<Vec<f64>>,
    humless: OnceCell<Humless>,
}

struct Humless {
    samples: Range<i64>,
    values: Vec<f64>,
    broken: Spans,
}

pub struct Clean {
    /// The signal without mains hum, which would give every wave false apexes.
    pub trace: Series<f64>,
    /// Around clipping and dropouts. Nothing there is an event.
    pub broken: Spans,
}

impl<'a> Chunk<'a> {
    pub fn new(signal: &'a Signal, segment: &'a Segment, offsets_s: Range<f64>) -> Self {
        Self { signal, segment, offsets_s, raw: OnceCell::new(), humless: OnceCell::new() }
    }

    /// Which of `count` things, evenly spaced from the start of the segment, belong to this chunk.
    pub fn share(&self, count: i64, rate_hz: f64) -> Range<i64> {
        let index = |offset_s: f64| first_at_or_after(offset_s, rate_hz).clamp(0, count);
        index(self.offsets_s.start)..index(self.offsets_s.end)
    }

    pub fn samples(&self) -> Range<i64> {
        self.share(self.segment.length, self.signal.rate_hz)
    }

    /// Whether the sample at this time belongs to the chunk.
    pub fn owns(&self, time_s: f64) -> bool {
        self.samples().contains(
            &(((time_s - self.segment.span.onset_s) * self.signal.rate_hz).round() as i64),
        )
    }

    /// The same as [`Signal::read`], but the file is read only once for all the detectors.
    pub fn read(&self, samples: Range<i64>) -> Result<Cow<'_, [f64]>> {
        let Some(shared) = self.shared_around(&samples) else {
            return self.signal.read(self.segment, samples).map(Cow::Owned);
        };
        let raw = match self.raw.get() {
            Some(raw) => raw,
            None => self
                .signal
                .read(self.segment, shared.clone())
                .map(|raw| self.raw.get_or_init(|| raw))?,
        };
        Ok(Cow::Borrowed(&raw[(samples.start - shared.start) as usize..][..samples.count()]))
    }

    /// The samples that are kept for all the detectors, if `samples` are among them.
    fn shared_around(&self, samples: &Range<i64>) -> Option<Range<i64>> {
        let is_long = self.offsets_s.end - self.offsets_s.start > 10.0 * SHARED_MARGIN_S;
        let margin = (SHARED_MARGIN_S * self.signal.rate_hz) as i64;
        let shared = self.within_segment(widen(&self.samples(), margin));
        (is_long && shared.start <= samples.start && samples.end <= shared.end).then_some(shared)
    }

    fn within_segment(&self, samples: Range<i64>) -> Range<i64> {
        samples.start.max(0)..samples.end.min(self.segment.length)
    }

    /// The chunk and `margin_s` around it, mirrored past the ends of the segment.
    pub fn clean(&self, margin_s: f64, high_pass_hz: Option<f64>) -> Result<Clean> {
        let rate_hz = self.signal.rate_hz;
        let filter = ZeroPhase::new([high_pass_hz.and_then(|hz| Biquad::high_pass(hz, rate_hz))]);
        let wanted = widen(&self.samples(), (margin_s * rate_hz).ceil() as i64);
        let filtered = widen(&wanted, filter.margin() as i64);
        let read = self.within_segment(widen(&filtered, (mains::REACH_S * rate_hz) as i64));

        // Hum goes before mirroring, which would break its phase.
        let own;
        let humless = match (self.shared_around(&read), self.humless.get()) {
            (None, _) => {
                own = self.humless(read)?;
                &own
            }
            (Some(_), Some(humless)) => humless,
            (Some(shared), None) => {
                self.humless(shared).map(|humless| self.humless.get_or_init(|| humless))?
            }
        };
        let place = |sample: i64| (sample - humless.samples.start) as usize;
        let mut values = if self.within_segment(filtered.clone()) == filtered {
            humless.values[place(filtered.start)..place(filtered.end)].to_vec()
        } else {
            filtered.map(|i| humless.values[place(mirrored(i, self.segment.length))]).collect()
        };
        filter.apply(&mut values);
        values.truncate(values.len() - filter.margin());
        values.drain(..filter.margin());
        Ok(Clean { trace: self.series(wanted.start, values), broken: humless.broken.clone() })
    }

    fn series(&self, first: i64, values: Vec<f64>) -> Series<f64> {
        let rate_hz = self.signal.rate_hz;
        Series { start_s: self.segment.span.onset_s + first as f64 / rate_hz, rate_hz, values }
    }

    fn humless(&self, samples: Range<i64>) -> Result<Humless> {
        let mut raw = self.series(samples.start, self.read(samples.clone())?.into_owned());
        let broken = breaks(&raw);
        mains::remove_hum(&mut raw.values, samples.start as usize, raw.rate_hz);
        Ok(Humless { samples, values: raw.values, broken })
    }

    /// Whether a wave can be believed: whole, and clear of any break.
    pub fn trusts(&self, clean: &Clean, extent: Extent) -> bool {
        let segment = self.segment.span;
        extent.onset_s > segment.onset_s
            && extent.span().end_s() < segment.end_s()
            && !clean.broken.contains(extent.anchor_s())
    }

    /// A trace of zeros for this chunk, at a rate of its own.
    pub fn blank_trace(&self, rate_hz: f64) -> Series<f32> {
        let frames = self.share((self.segment.span.duration_s * rate_hz + 1e-6) as i64, rate_hz);
        let start_s = self.segment.span.onset_s + (frames.start as f64 + 0.5) / rate_hz;
        Series { start_s, rate_hz, values: vec![0.0; frames.count()] }
    }
}

fn widen(range: &Range<i64>, by: i64) -> Range<i64> {
    range.start - by..range.end + by
}

/// Raises a trace to `value` over `span`, and at least at the frame nearest to it.
pub fn paint(trace: &mut Series<f32>, span: Span, value: f32) {
    let half_frame_s = 0.5 / trace.rate_hz;
    let frames = trace.between(span.onset_s - half_frame_s, span.end_s() + half_frame_s);
    for frame in &mut trace.values[frames] {
        *frame = frame.max(value);
    }
}

/// The stretches around the edges of clipping and dropouts.
pub fn breaks(raw: &Series<f64>) -> Spans {
    let samples = |seconds: f64| (seconds * raw.rate_hz).round() as usize;
    let (least, beside, x) = (samples(PLATEAU_S).max(4), samples(BESIDE_S), &raw.values);
    let mut broken = Vec::new();
    for Range { start, end } in plateaus(x, least) {
        let sides = [
            (start, &x[start.saturating_sub(beside)..start]),
            (end, &x[end..x.len().min(end + beside)]),
        ];
        for (edge, side) in sides {
            if median(side.iter().copied())
                .is_some_and(|beside| (beside - x[start]).abs() > BREAK_UV)
            {
                broken.push(Span::around(raw.time_s(edge), 2.0 * BREAK_MARGIN_S));
            }
        }
    }
    broken.into()
}
