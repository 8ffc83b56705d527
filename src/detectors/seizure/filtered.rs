//! A stretch of one channel as the seizure detectors see it: at 64 Hz, cleaned, and with the
//! seconds that hold no EEG screened out.

use std::cell::OnceCell;
use std::ops::Range;

use rustfft::num_complex::Complex64;

use super::blinks::FrontalTraces;
use super::physiology;
use super::windows::Framing;
use crate::detectors::Chunk;
use crate::detectors::chunk::breaks;
use crate::dsp::filter::{Biquad, ZeroPhase};
use crate::dsp::resample::Resampler;
use crate::dsp::stats::Moments;
use crate::dsp::tfd::{self, Kernel, Tfd};
use crate::dsp::{Series, first_at_or_after};
use crate::error::Result;
use crate::recording::{Span, Spans, WeightedSignals};

pub const RATE_HZ: f64 = 64.0;
/// The rate of the distributions: 127 samples at the recording's own rate could not resolve 1 Hz.
pub const TFD_HZ: f64 = 32.0;
pub const BIN_HZ: f64 = TFD_HZ / 2.0 / BINS as f64;
const LAGS: usize = 127;
const BINS: usize = 512;
/// The sum over the bins of a tone's peak, for each µV² of the tone's mean square. A whole frame's
/// sum cannot tell the power: the kernel is zero at lag 0, so that sum is too.
pub const AREA_PER_POWER: f64 = 2.0 * BINS as f64 / LAGS as f64;
/// The time between two frames of the distribution.
pub const FRAME_S: f64 = 0.5;

/// A second is flat with less than this RMS, and disconnected with more than `WILD_UV`, or more
/// than `HUM_UV` above the band of the EEG.
const FLAT_UV: f64 = 0.1;
const WILD_UV: f64 = 1500.0;
const HUM_UV: f64 = 300.0;
/// A window with more than this share of such seconds, or of clipping, is not evaluated.
const MOST_UNUSABLE: f64 = 0.1;

/// How much a B-distribution is smoothed in time.
#[derive(Debug, Clone, Copy)]
pub enum Smoothing {
    /// As long as the paper's β of 0.01 smooths at its 256 Hz, which is about 0.2 s to each side.
    Paper,
    /// Eight times as long. It shows a steady ridge best, and draws lines through any background.
    Long,
}

impl Smoothing {
    /// β counts in samples, so it must be larger at [`TFD_HZ`] to smooth for the same time.
    fn beta(self) -> f64 {
        match self {
            Self::Paper => 0.01 * 256.0 / TFD_HZ,
            Self::Long => 0.01,
        }
    }

    /// How far the distribution and the analytic signal reach.
    pub const fn reach_s(self) -> f64 {
        match self {
            Self::Paper => 10.0,
            Self::Long => 27.0,
        }
    }
}

/// A stretch of one segment, from 0.5 to 16 Hz.
pub struct FilteredSegment {
    pub trace: Series<f64>,
    usable: Spans,
    analytic: OnceCell<Series<Complex64>>,
    /// One for each kind of [`Smoothing`].
    distributions: [OnceCell<Series<Vec<f32>>>; 2],
    frontal: Option<FrontalTraces>,
}

impl FilteredSegment {
    /// `offsets` is from the start of the segment. It is widened to whole seconds, and cut to
    /// the segment.
    pub fn read(chunk: &Chunk, offsets: Span, framing: Framing) -> Result<Self> {
        let (signal, whole) = (chunk.signal, chunk.segment.span);
        let widened = |(before_s, after_s): (f64, f64)| {
            (offsets.onset_s - before_s).floor().max(0.0)
                ..(offsets.end_s() + after_s).ceil().min(whole.duration_s)
        };
        let wanted_s = widened((0.0, 0.0));
        let is_cleaned = framing.removes_physiology && physiology::is_recorded_with(signal);
        let read_s = if is_cleaned { widened(physiology::REACH_S) } else { wanted_s.clone() };
        let (raw, mut trace) = read_filtered(chunk, &vec![(1.0, signal.clone())], &read_s)?;

        let start_s = whole.onset_s + wanted_s.start;
        let seconds = (0..(wanted_s.end - wanted_s.start).ceil() as usize)
            .map(|i| Span { onset_s: start_s + i as f64, duration_s: 1.0 });
        let usable: Spans = seconds.filter(|&second| holds_eeg(&raw, &trace, second)).collect();
        // Against any other reference, a flat channel would no longer look flat.
        if framing.rereference
            && let Some(rereferenced) = signal.without_shared_reference()
        {
            trace = read_filtered(chunk, &vec![(1.0, rereferenced)], &read_s)?.1;
        }
        if is_cleaned {
            physiology::remove(&mut trace, signal, whole.onset_s)?;
            let wanted = trace.between(start_s, whole.onset_s + wanted_s.end);
            trace = Series { start_s, rate_hz: RATE_HZ, values: trace.values[wanted].to_vec() };
        }
        let frontal = if framing.reads_blinks {
            FrontalTraces::read(signal, |sum| Ok(read_filtered(chunk, sum, &wanted_s)?.1))?
        } else {
            None
        };
        Ok(Self {
            usable: usable.without(&breaks(&raw)).without(signal.bridges()),
            trace,
            analytic: OnceCell::new(),
            distributions: Default::default(),
            frontal,
        })
    }

    /// Whether all of `span` was recorded and nearly all of it is EEG.
    pub fn is_usable(&self, span: Span) -> bool {
        span.onset_s >= self.trace.start_s - 1e-6
            && self.usable.seconds_in(span) >= (1.0 - MOST_UNUSABLE) * span.duration_s
    }

    pub fn samples(&self, span: Span) -> &[f64] {
        &self.trace.values[self.trace.between(span.onset_s, span.end_s())]
    }

    /// The share of the trace's slope that blinks explain. It is 0 if that cannot be told.
    pub fn blink_share(&self, window: Span) -> f64 {
        self.frontal.as_ref().map_or(0.0, |frontal| frontal.blink_share(&self.trace, window))
    }

    pub fn analytic(&self) -> &Series<Complex64> {
        self.analytic.get_or_init(|| {
            let values =
                tfd::analytic(&self.trace.values, RATE_HZ, 15.5).into_iter().step_by(2).collect();
            Series { start_s: self.trace.start_s, rate_hz: TFD_HZ, values }
        })
    }

    /// The B-distribution with the paper's 127 lags, in bins of [`BIN_HZ`].
    pub fn distribution(&self, smoothing: Smoothing) -> &Series<Vec<f32>> {
        self.distributions[smoothing as usize].get_or_init(|| {
            let (z, step) = (self.analytic(), (FRAME_S * TFD_HZ) as usize);
            let centres: Vec<usize> = (step / 2..z.values.len()).step_by(step).collect();
            let mut values = Vec::new();
            Tfd::new(Kernel::B, smoothing.beta(), LAGS, BINS).frames(
                &z.values,
                &centres,
                |_, bins| {
                    values.push(bins.iter().map(|&value| value as f32).collect());
                },
            );
            Series { start_s: z.time_s(step / 2), rate_hz: 1.0 / FRAME_S, values }
        })
    }

    pub fn frames(&self, span: Span, smoothing: Smoothing) -> &[Vec<f32>] {
        let distribution = self.distribution(smoothing);
        &distribution.values[distribution.between(span.onset_s, span.end_s())]
    }
}

/// A sum of signals as it is, with a margin, and at 64 Hz from 0.5 to 16 Hz. `offsets_s` are from the
/// start of the chunk's segment.
fn read_filtered(
    chunk: &Chunk,
    sum: &WeightedSignals,
    offsets_s: &Range<f64>,
) -> Result<(Series<f64>, Series<f64>)> {
    let (rate_hz, segment) = (chunk.signal.rate_hz, chunk.segment);
    let filter = ZeroPhase::new([Biquad::high_pass(0.5, RATE_HZ), Biquad::low_pass(16.0, RATE_HZ)]);
    let (margin, resampler) = (filter.margin(), Resampler::new(rate_hz, RATE_HZ));
    let outputs = (offsets_s.start * RATE_HZ) as i64 - margin as i64
        ..first_at_or_after(offsets_s.end, RATE_HZ) + margin as i64;
    let inputs = resampler.inputs(outputs.clone());
    let mut raw: Vec<f64> = Vec::new();
    for (weight, signal) in sum {
        let values = signal.read(segment, inputs.clone())?;
        if raw.is_empty() {
            raw = values.into_iter().map(|value| weight * value).collect();
        } else {
            raw.iter_mut().zip(values).for_each(|(total, value)| *total += weight * value);
        }
    }
    let mut slow = resampler.resample(&raw, inputs.start, outputs);
    filter.apply(&mut slow);
    let (onset_s, values) = (segment.span.onset_s, slow[margin..slow.len() - margin].to_vec());
    Ok((
        Series { start_s: onset_s + inputs.start as f64 / rate_hz, rate_hz, values: raw },
        Series { start_s: onset_s + offsets_s.start, rate_hz: RATE_HZ, values },
    ))
}

fn holds_eeg(raw: &Series<f64>, segment: &Series<f64>, second: Span) -> bool {
    let spread = |series: &Series<f64>| {
        let mut moments = Moments::default();
        moments.add(&series.values[series.between(second.onset_s, second.end_s())]);
        moments.std().unwrap_or(0.0)
    };
    let (whole, eeg) = (spread(raw), spread(segment));
    whole >= FLAT_UV && eeg <= WILD_UV && (whole <= HUM_UV || whole <= 3.0 * eeg)
}
