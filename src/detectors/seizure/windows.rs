//! Cutting a channel into windows at 64 Hz, and screening out those that hold no EEG.

use std::cell::OnceCell;

use rustfft::num_complex::Complex64;

use super::Judgement;
use crate::detectors::chunk::breaks;
use crate::detectors::features::{Features, features};
use crate::detectors::{Candidate, Chunk, ChunkResult};
use crate::dsp::filter::{Biquad, ZeroPhase};
use crate::dsp::resample::Resampler;
use crate::dsp::stats::Moments;
use crate::dsp::tfd::{self, Kernel, Tfd};
use crate::dsp::{Series, first_at_or_after};
use crate::error::Result;
use crate::recording::{Signal, Span, Spans};

pub const RATE_HZ: f64 = 64.0;
/// The rate of the distributions: 127 samples at the recording's own rate could not resolve 1 Hz.
pub const TFD_HZ: f64 = 32.0;
pub const BIN_HZ: f64 = TFD_HZ / 2.0 / BINS as f64;
const LAGS: usize = 127;
const BINS: usize = 512;
/// The sum over the bins of a tone's peak, for each µV² of the tone's mean square. A whole frame's
/// sum cannot tell the power: the kernel is zero at lag 0, so that sum is too.
pub const AREA_PER_POWER: f64 = 2.0 * BINS as f64 / LAGS as f64;
/// How far the B-distribution and the analytic signal reach.
pub const TFD_REACH_S: f64 = 27.0;
/// The time between two frames of the distribution.
pub const FRAME_S: f64 = 0.5;

/// A second is flat with less than this RMS, and disconnected with more than `WILD_UV`, or more
/// than `HUM_UV` above the band of the EEG.
const FLAT_UV: f64 = 0.1;
const WILD_UV: f64 = 1500.0;
const HUM_UV: f64 = 300.0;
/// A window with more than this share of such seconds, or of clipping, is not evaluated.
const MOST_UNUSABLE: f64 = 0.1;

#[derive(Debug, Clone, Copy)]
pub struct Framing {
    pub window_s: f64,
    pub step_s: f64,
    /// How far before and after a window its method reads.
    pub reach_s: (f64, f64),
    /// If this is set, windows do not overlap. They fill epochs of this length, and the last window
    /// of an epoch is shorter.
    pub epoch_s: Option<f64>,
    /// Whether a reference that many channels share is taken out.
    pub rereference: bool,
}

impl Framing {
    pub const fn sliding(window_s: f64, step_s: f64, reach_s: f64) -> Self {
        Self { window_s, step_s, reach_s: (reach_s, reach_s), epoch_s: None, rereference: false }
    }

    /// Windows to an epoch, and the mean time from one to the next.
    fn pace(&self) -> (i64, f64) {
        let each = self.epoch_s.map_or(1.0, |epoch_s| (epoch_s / self.window_s).ceil());
        (each as i64, self.epoch_s.map_or(self.step_s, |epoch_s| epoch_s / each))
    }

    /// The span of a window, counted from the start of its segment.
    fn window(&self, index: i64) -> Span {
        let Some(epoch_s) = self.epoch_s else {
            return Span { onset_s: index as f64 * self.step_s, duration_s: self.window_s };
        };
        let each = self.pace().0;
        let within_s = (index % each) as f64 * self.window_s;
        Span {
            onset_s: (index / each) as f64 * epoch_s + within_s,
            duration_s: self.window_s.min(epoch_s - within_s),
        }
    }
}

features! {
    /// The lengths that every window keeps, ahead of its method's features.
    struct Timing {
        cell_s: f64,
        window_s: f64,
    }
}

/// A candidate of a seizure detector that could be evaluated.
#[derive(Clone, Copy)]
pub struct Window<'a>(&'a Candidate);

impl<'a> Window<'a> {
    pub fn of(candidate: &'a Candidate) -> Option<Self> {
        (!candidate.score.is_nan()).then_some(Self(candidate))
    }

    pub fn score(self) -> f64 {
        self.0.score.into()
    }

    /// The features that its method kept.
    pub(super) fn features<F: Features>(self) -> F {
        <(Timing, F)>::unpacked(&self.0.features).1
    }

    /// The stretch that a window's score stands for, which does not overlap its neighbours'.
    pub fn cell(candidate: &Candidate) -> Span {
        Span::around(candidate.time_s, Timing::unpacked(&candidate.features).cell_s)
    }

    pub fn span(candidate: &Candidate) -> Span {
        Span::around(candidate.time_s, Timing::unpacked(&candidate.features).window_s)
    }

    /// A window that was not judged, or whose score is not finite, gets a score of NaN.
    pub(super) fn candidate<F: Features>(
        span: Span,
        cell_s: f64,
        judgement: Option<Judgement<F>>,
    ) -> Candidate {
        let timing = Timing { cell_s, window_s: span.duration_s };
        let (score, features) = match judgement {
            Some(Judgement { score, features }) if score.is_finite() => {
                (score, (timing, features).packed())
            }
            _ => (f64::NAN, timing.packed()),
        };
        Candidate { time_s: span.centre_s(), score: score as f32, waves: [].into(), features }
    }
}

/// A stretch of one segment, from 0.5 to 16 Hz.
pub struct FilteredSegment {
    pub trace: Series<f64>,
    usable: Spans,
    analytic: OnceCell<Series<Complex64>>,
    distribution: OnceCell<Series<Vec<f32>>>,
}

impl FilteredSegment {
    /// `offsets` is from the start of the segment. It is widened to whole seconds, and cut to
    /// the segment.
    pub fn read(chunk: &Chunk, offsets: Span, rereference: bool) -> Result<Self> {
        let (signal, segment) = (chunk.signal, chunk.segment);
        let (from_s, to_s) =
            (offsets.onset_s.floor().max(0.0), offsets.end_s().ceil().min(segment.span.duration_s));
        let filter =
            ZeroPhase::new([Biquad::high_pass(0.5, RATE_HZ), Biquad::low_pass(16.0, RATE_HZ)]);
        let (margin, resampler) = (filter.margin(), Resampler::new(signal.rate_hz, RATE_HZ));
        let outputs = (from_s * RATE_HZ) as i64 - margin as i64
            ..first_at_or_after(to_s, RATE_HZ) + margin as i64;
        let inputs = resampler.inputs(outputs.clone());
        let start_s = segment.span.onset_s + inputs.start as f64 / signal.rate_hz;
        let read = |signal: &Signal| -> Result<_> {
            let raw = Series {
                start_s,
                rate_hz: signal.rate_hz,
                values: signal.read(segment, inputs.clone())?,
            };
            let mut values = resampler.resample(&raw.values, inputs.start, outputs.clone());
            filter.apply(&mut values);
            let values = values[margin..values.len() - margin].to_vec();
            Ok((raw, Series { start_s: segment.span.onset_s + from_s, rate_hz: RATE_HZ, values }))
        };
        let (raw, trace) = read(signal)?;

        let seconds = (0..(to_s - from_s).ceil() as usize)
            .map(|i| Span { onset_s: trace.start_s + i as f64, duration_s: 1.0 });
        let usable: Spans = seconds.filter(|&second| holds_eeg(&raw, &trace, second)).collect();
        // Against any other reference, a flat channel would no longer look flat.
        let rereferenced = rereference.then(|| signal.without_shared_reference()).flatten();
        let trace = rereferenced.map_or(Ok(trace), |signal| read(&signal).map(|read| read.1))?;
        Ok(Self {
            usable: usable.without(&breaks(&raw)).without(signal.bridges()),
            trace,
            analytic: OnceCell::new(),
            distribution: OnceCell::new(),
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

    pub fn analytic(&self) -> &Series<Complex64> {
        self.analytic.get_or_init(|| {
            let values =
                tfd::analytic(&self.trace.values, RATE_HZ, 15.5).into_iter().step_by(2).collect();
            Series { start_s: self.trace.start_s, rate_hz: TFD_HZ, values }
        })
    }

    /// The B-distribution with the paper's β and lag window, in bins of [`BIN_HZ`].
    pub fn distribution(&self) -> &Series<Vec<f32>> {
        self.distribution.get_or_init(|| {
            let (z, step) = (self.analytic(), (FRAME_S * TFD_HZ) as usize);
            let centres: Vec<usize> = (step / 2..z.values.len()).step_by(step).collect();
            let mut values = Vec::new();
            Tfd::new(Kernel::B, 0.01, LAGS, BINS).frames(&z.values, &centres, |_, bins| {
                values.push(bins.iter().map(|&value| value as f32).collect());
            });
            Series { start_s: z.time_s(step / 2), rate_hz: 1.0 / FRAME_S, values }
        })
    }

    pub fn frames(&self, span: Span) -> &[Vec<f32>] {
        let distribution = self.distribution();
        &distribution.values[distribution.between(span.onset_s, span.end_s())]
    }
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

/// The windows of a chunk, and the signal that they need.
pub fn cut(chunk: &Chunk, framing: Framing) -> Result<Option<(FilteredSegment, Vec<Span>)>> {
    let (whole, pace_s) = (chunk.segment.span, framing.pace().1);
    let own = chunk
        .share((whole.duration_s / pace_s) as i64 + 1, 1.0 / pace_s)
        .map(|index| framing.window(index));
    let mut windows: Vec<Span> =
        own.filter(|window| window.end_s() <= whole.duration_s + 1e-6).collect();
    let Some((first, last)) = windows.first().zip(windows.last()) else { return Ok(None) };
    let segment = FilteredSegment::read(
        chunk,
        Span::between(first.onset_s - framing.reach_s.0, last.end_s() + framing.reach_s.1),
        framing.rereference,
    )?;
    for window in &mut windows {
        window.onset_s += whole.onset_s;
    }
    Ok(Some((segment, windows)))
}

pub(super) fn measure<F: Features>(
    chunk: &Chunk,
    framing: Framing,
    judge: impl Fn(&FilteredSegment, &[Span]) -> Vec<Option<Judgement<F>>>,
) -> Result<ChunkResult> {
    let Some((segment, windows)) = cut(chunk, framing)? else { return Ok(ChunkResult::default()) };
    let candidate = |(&span, judgement): (&Span, Option<Judgement<F>>)| {
        let cell_s = if framing.epoch_s.is_some() { span.duration_s } else { framing.step_s };
        Window::candidate(span, cell_s, if segment.is_usable(span) { judgement } else { None })
    };
    Ok(ChunkResult {
        candidates: windows.iter().zip(judge(&segment, &windows)).map(candidate).collect(),
        ..ChunkResult::default()
    })
}
