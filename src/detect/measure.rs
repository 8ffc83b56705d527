//! The costly pass: a detector over a signal, a chunk at a time, on all cores.

use rayon::prelude::*;

use super::{Chunk, Detector, Settings};

use crate::dsp::Series;
use crate::dsp::stats::robust_level_and_spread;
use crate::dsp::wave::Wave;
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{Run, Signal, Span};

/// Long enough that the margins cost little, short enough to stay in the processor's cache.
const CHUNK_SAMPLES: f64 = 131_072.0;
/// The trace value of a flat signal, in place of minus infinity.
pub const SILENCE: f32 = -100.0;
/// A suggested threshold is this many standard deviations above the background's median.
const SUGGESTED_DEVIATIONS: f64 = 3.0;
const BACKGROUND_POINTS: usize = 50_000;

/// A peak of the trace that some threshold would let through.
#[derive(Debug, Clone, PartialEq)]
pub struct Candidate {
    pub time_s: f64,
    pub score: f32,
    /// The waves in the raw trace under it, most prominent first.
    pub waves: Box<[Wave]>,
    /// Whatever else its detector needs for deciding.
    pub features: Box<[f32]>,
}

/// What a detector measured in one chunk.
#[derive(Default)]
pub struct Stretch {
    pub trace: Series<f32>,
    pub candidates: Vec<Candidate>,
}

#[derive(Debug, Default)]
pub struct Measurement {
    /// The quantity that is thresholded, for each run that is long enough to have any.
    pub traces: Vec<Series<f32>>,
    /// In order of time.
    pub candidates: Vec<Candidate>,
    /// The median and spread of the trace where the signal is not flat.
    pub background: Option<(f64, f64)>,
    /// The largest value of the trace.
    pub highest: f64,
}

impl Measurement {
    /// The candidates whose times are in `span`.
    pub fn during(&self, span: Span) -> &[Candidate] {
        let rest = &self.candidates[self.candidates.partition_point(|c| c.time_s < span.onset_s)..];
        &rest[..rest.partition_point(|c| c.time_s <= span.end_s())]
    }

    /// The trace that holds `time_s`, and the index of that time in it.
    pub fn locate(&self, time_s: f64) -> Option<(&Series<f32>, usize)> {
        let earlier = self.traces.partition_point(|trace| trace.start_s <= time_s + 1e-6);
        let trace = self.traces[..earlier].last()?;
        let index = ((time_s - trace.start_s) * trace.rate_hz).round() as usize;
        (index < trace.values.len()).then_some((trace, index))
    }

    /// A threshold that this signal's own background seldom reaches. Events are too rare to move
    /// the median or the median deviation.
    pub fn suggested_threshold(&self) -> Option<f64> {
        self.background.map(|(level, spread)| level + SUGGESTED_DEVIATIONS * spread)
    }
}

/// Advances `progress` by one for each sample of the signal; the caller announces the total.
pub fn measure(
    detector: &dyn Detector,
    signal: &Signal,
    settings: &Settings,
    progress: &Progress,
) -> Result<Measurement> {
    measure_in_chunks(detector, signal, settings, CHUNK_SAMPLES / signal.rate_hz, progress)
}

pub fn chunks(signal: &Signal) -> impl Iterator<Item = Chunk<'_>> {
    signal.runs().iter().flat_map(|run| chunks_of(signal, run, CHUNK_SAMPLES / signal.rate_hz))
}

fn chunks_of<'a>(signal: &'a Signal, run: &'a Run, chunk_s: f64) -> Vec<Chunk<'a>> {
    let chunk = |index: usize| Chunk {
        signal,
        run,
        offsets_s: index as f64 * chunk_s..(index + 1) as f64 * chunk_s,
    };
    (0..(run.span.duration_s / chunk_s).ceil() as usize).map(chunk).collect()
}

pub(super) fn measure_in_chunks(
    detector: &dyn Detector,
    signal: &Signal,
    settings: &Settings,
    chunk_s: f64,
    progress: &Progress,
) -> Result<Measurement> {
    // Seizure detectors pool their channels window by window, so all must have the same windows.
    let signal = &if detector.about().finds_seizures() { signal.bridged() } else { signal.clone() };
    let mut measurement = Measurement::default();
    for run in signal.runs() {
        let stretch = |chunk: Chunk| {
            let stretch = detector.measure(&chunk, settings)?;
            progress.advance(chunk.samples().count())?;
            Ok(stretch)
        };

        let stretches: Vec<Stretch> =
            chunks_of(signal, run, chunk_s).into_par_iter().map(stretch).collect::<Result<_>>()?;
        let mut whole: Option<Series<f32>> = None;
        for Stretch { trace, candidates } in stretches {
            measurement.candidates.extend(candidates);
            match &mut whole {
                Some(whole) => whole.values.extend(trace.values),
                None => whole = Some(trace),
            }
        }
        measurement.traces.extend(whole.filter(|trace| !trace.values.is_empty()));
    }
    measurement.background = background(&measurement.traces);
    measurement.highest =
        measurement.traces.iter().flat_map(|t| &t.values).fold(SILENCE, |a, &b| a.max(b)).into();
    Ok(measurement)
}

fn background(traces: &[Series<f32>]) -> Option<(f64, f64)> {
    let count: usize = traces.iter().map(|trace| trace.values.len()).sum();
    let values =
        traces.iter().flat_map(|trace| &trace.values).step_by(count / BACKGROUND_POINTS + 1);
    robust_level_and_spread(
        &values.filter(|&&v| v > SILENCE).map(|&v| v.into()).collect::<Vec<_>>(),
    )
}
