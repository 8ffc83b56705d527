//! The costly pass: a detector over a signal, a chunk at a time, on all cores.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Chunk, Detector, Settings};
use crate::dsp::Series;
use crate::dsp::stats::robust_level_and_spread;
use crate::dsp::wave::Wave;
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{Field, Signal, Span, WHOLE_HEAD};

/// Long enough that the margins cost little, short enough to stay in the processor's cache.
const CHUNK_SAMPLES: f64 = 131_072.0;
const WHOLE_HEAD_CHUNK_S: f64 = 120.0;
/// This many chunks are measured at a time, which limits the memory of results that wait to be
/// joined.
const BATCH: usize = 128;
/// No detector reads further than this past a chunk.
const SETTLING_S: f64 = 120.0;
/// The trace value of a flat signal, in place of minus infinity.
pub const SILENCE: f32 = -100.0;
/// A suggested threshold is this many standard deviations above the background's median.
const SUGGESTED_DEVIATIONS: f64 = 3.0;
/// About one sample in twenty of a background lies further out than this many standard deviations.
const ORDINARY_DEVIATIONS: f64 = 2.0;
const BACKGROUND_POINTS: usize = 50_000;

/// A peak of the trace that some threshold would let through.
#[derive(Debug, Clone, PartialEq)]
pub struct Candidate {
    pub time_s: f64,
    pub score: f32,
    /// The waves in the raw trace under the candidate, with the most prominent first. There may be none.
    pub waves: Box<[Wave]>,
    /// Whatever else its detector needs for deciding.
    pub features: Box<[f32]>,
}

/// What a detector measured in one chunk.
#[derive(Default)]
pub struct ChunkResult {
    pub trace: Series<f32>,
    pub candidates: Vec<Candidate>,
}

#[derive(Debug, Default)]
pub struct Measurement {
    /// The quantity that is thresholded, for each segment that is long enough to have any.
    pub traces: Vec<Series<f32>>,
    /// The candidates in order of time.
    pub candidates: Vec<Candidate>,
    /// The median and spread of the trace where the signal is not flat.
    pub background: Option<(f64, f64)>,
    /// A robust standard deviation of the signal itself.
    pub signal_spread_uv: Option<f64>,
    /// For a detector that uses the field, the electrodes that its candidates refer to.
    pub field: Option<Arc<Field>>,
    /// Where the recording ended when it was measured. It may have grown since.
    pub end_s: f64,
    /// The largest value of the trace.
    pub highest: f64,
    /// About how much memory it takes.
    pub bytes: usize,
    settled: Settled,
}

/// How much of a measurement would be the same if its signal went on.
#[derive(Debug, Clone, Copy, Default)]
struct Settled {
    chunks: usize,
    candidates: usize,
    traces: usize,
    /// The number of values in the last of those traces.
    values: usize,
}

impl Measurement {
    /// A measurement that has candidates and no trace.
    pub fn of(candidates: Vec<Candidate>) -> Self {
        Self { candidates, ..Self::default() }
    }

    /// The candidates whose times are in `span`.
    pub fn during(&self, span: Span) -> &[Candidate] {
        let rest = &self.candidates[self.candidates.partition_point(|c| c.time_s < span.onset_s)..];
        &rest[..rest.partition_point(|c| c.time_s <= span.end_s())]
    }

    /// The candidate that is nearest to a time.
    pub fn nearest(&self, time_s: f64) -> Option<&Candidate> {
        let apart_s = |candidate: &Candidate| (candidate.time_s - time_s).abs();
        self.candidates.iter().min_by(|a, b| apart_s(a).total_cmp(&apart_s(b)))
    }

    /// The trace that holds `time_s`, and the index of that time in it.
    pub fn locate(&self, time_s: f64) -> Option<(&Series<f32>, usize)> {
        let earlier = self.traces.partition_point(|trace| trace.start_s <= time_s + 1e-6);
        let trace = self.traces[..earlier].last()?;
        let index = ((time_s - trace.start_s) * trace.rate_hz).round() as usize;
        (index < trace.values.len()).then_some((trace, index))
    }

    /// Whether the signal's ordinary activity often reaches this amplitude.
    pub fn background_reaches(&self, amplitude_uv: f64) -> bool {
        self.signal_spread_uv
            .is_some_and(|spread_uv| amplitude_uv < ORDINARY_DEVIATIONS * spread_uv)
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
    extend(detector, signal, settings, &Measurement::default(), progress)
}

/// The same for a signal that has grown since it gave `earlier`, of which all that can stand does.
pub fn extend(
    detector: &dyn Detector,
    signal: &Signal,
    settings: &Settings,
    earlier: &Measurement,
    progress: &Progress,
) -> Result<Measurement> {
    let mut passes = [Pass { detector, settings, measurement: earlier.settled_part() }];
    run(&mut passes, signal, chunk_s(signal), progress)?;
    let [Pass { measurement, .. }] = passes;
    Ok(measurement)
}

/// Measures only a span of a signal, on the caller's thread. The candidates are those that
/// [`measure`] finds there.
pub fn measure_span(
    detector: &dyn Detector,
    signal: &Signal,
    settings: &Settings,
    span: Span,
    progress: &Progress,
) -> Result<Measurement> {
    let signal = &as_measured_by(detector, signal);
    let mut pass = Pass { detector, settings, measurement: Measurement::default() };
    for segment in signal.segments_in(span) {
        let offsets = span.moved(-segment.span.onset_s);
        let chunk =
            Chunk::new(signal, segment, offsets.onset_s.floor().max(0.0)..offsets.end_s().ceil());
        pass.measurement.append(pass.stretch(&chunk)?, segment.span.onset_s);
        progress.advance(0)?;
    }
    pass.finish(signal, signal.amplitude().map(|size| size.spread_uv));
    Ok(pass.measurement)
}

/// Seizure detectors pool their channels window by window, so all must have the same windows.
fn as_measured_by(detector: &dyn Detector, signal: &Signal) -> Signal {
    if detector.finds_seizures() { signal.bridged() } else { signal.clone() }
}

/// Detectors of transients read and clean each chunk once between them. The results are those of
/// [`measure`], and in the same order.
pub fn measure_together(
    detectors: &[(&dyn Detector, &Settings)],
    signal: &Signal,
) -> Result<Vec<Measurement>> {
    let mut passes: Vec<Pass> = detectors
        .iter()
        .map(|&(detector, settings)| Pass {
            detector,
            settings,
            measurement: Measurement::default(),
        })
        .collect();
    for kind in
        passes.chunk_by_mut(|a, b| a.detector.finds_seizures() == b.detector.finds_seizures())
    {
        run(kind, signal, chunk_s(signal), &Progress::default())?;
    }
    Ok(passes.into_iter().map(|pass| pass.measurement).collect())
}

pub fn chunks(signal: &Signal) -> impl Iterator<Item = Chunk<'_>> {
    chunks_of(signal, chunk_s(signal))
}

/// A chunk of the whole head holds every electrode at once, so it is shorter.
fn chunk_s(signal: &Signal) -> f64 {
    if &*signal.name == WHOLE_HEAD { WHOLE_HEAD_CHUNK_S } else { CHUNK_SAMPLES / signal.rate_hz }
}

fn chunks_of(signal: &Signal, chunk_s: f64) -> impl Iterator<Item = Chunk<'_>> {
    signal.segments().iter().flat_map(move |segment| {
        let chunk = move |index: usize| {
            Chunk::new(signal, segment, index as f64 * chunk_s..(index + 1) as f64 * chunk_s)
        };
        (0..(segment.span.duration_s / chunk_s).ceil() as usize).map(chunk)
    })
}

#[cfg(test)]
pub(super) fn measure_in_chunks(
    detector: &dyn Detector,
    signal: &Signal,
    settings: &Settings,
    chunk_s: f64,
    progress: &Progress,
) -> Result<Measurement> {
    let mut passes = [Pass { detector, settings, measurement: Measurement::default() }];
    run(&mut passes, signal, chunk_s, progress)?;
    let [Pass { measurement, .. }] = passes;
    Ok(measurement)
}

struct Pass<'a> {
    detector: &'a dyn Detector,
    settings: &'a Settings,
    measurement: Measurement,
}

/// The passes are all of seizure detectors or all of others, and have all come as far.
fn run(passes: &mut [Pass], signal: &Signal, chunk_s: f64, progress: &Progress) -> Result<()> {
    let Some(first) = passes.first() else { return Ok(()) };
    let signal = &as_measured_by(first.detector, signal);
    let end_s = signal.segments().last().map_or(0.0, |segment| segment.span.end_s());
    let mut left =
        chunks_of(signal, chunk_s).enumerate().skip(first.measurement.settled.chunks).peekable();
    while left.peek().is_some() {
        let measured = |(index, chunk): (usize, Chunk)| {
            let results =
                passes.iter().map(|pass| pass.stretch(&chunk)).collect::<Result<Vec<_>>>()?;
            progress.advance(chunk.samples().count())?;
            let segment = chunk.segment.span;
            let is_settled = segment.end_s() < end_s
                || segment.onset_s + chunk.offsets_s.end + SETTLING_S <= end_s;
            Ok((index, segment.onset_s, is_settled, results))
        };
        let batch: Vec<_> = left.by_ref().take(BATCH).collect();
        for (index, segment_s, is_settled, results) in
            batch.into_par_iter().map(measured).collect::<Result<Vec<_>>>()?
        {
            for (Pass { measurement, .. }, result) in passes.iter_mut().zip(results) {
                measurement.append(result, segment_s);
                if is_settled {
                    let values = measurement.traces.last().map_or(0, |trace| trace.values.len());
                    measurement.settled = Settled {
                        chunks: index + 1,
                        candidates: measurement.candidates.len(),
                        traces: measurement.traces.len(),
                        values,
                    };
                }
            }
        }
    }
    let spread_uv = signal.amplitude().map(|size| size.spread_uv);
    for pass in passes {
        pass.finish(signal, spread_uv);
    }
    Ok(())
}

impl Pass<'_> {
    fn stretch(&self, chunk: &Chunk) -> Result<ChunkResult> {
        let mut result = self.detector.measure(chunk, self.settings)?;
        let needs_trace = self
            .detector
            .as_transient()
            .is_some_and(|detector| detector.decides_by_trace(self.settings));
        if self.settings.are_final() && !needs_trace {
            result.trace.values = Vec::new();
        }
        Ok(result)
    }

    fn finish(&mut self, signal: &Signal, spread_uv: Option<f64>) {
        self.measurement.signal_spread_uv = spread_uv;
        self.measurement.end_s = signal.recording().duration_s();
        if self.detector.uses_the_field() {
            self.measurement.field = signal.field().cloned();
        }
        self.measurement.finish();
    }
}

impl Measurement {
    /// `segment_s` is when the chunk's segment begins.
    fn append(&mut self, ChunkResult { trace, candidates }: ChunkResult, segment_s: f64) {
        self.candidates.extend(candidates);
        match self.traces.last_mut().filter(|last| last.start_s >= segment_s) {
            Some(last) => last.values.extend(trace.values),
            None => self.traces.extend((!trace.values.is_empty()).then_some(trace)),
        }
    }

    fn finish(&mut self) {
        self.candidates.shrink_to_fit();
        for trace in &mut self.traces {
            trace.values.shrink_to_fit();
        }
        self.background = background(&self.traces);
        self.highest =
            self.traces.iter().flat_map(|t| &t.values).fold(SILENCE, |a, &b| a.max(b)).into();
        // The allocator gives out no less than 32 bytes.
        let block =
            |bytes: usize| if bytes == 0 { 0 } else { (bytes + 8).next_multiple_of(16).max(32) };
        let candidate = |c: &Candidate| {
            size_of::<Candidate>()
                + block(size_of_val(&*c.waves))
                + block(size_of_val(&*c.features))
        };
        self.bytes = self
            .traces
            .iter()
            .map(|trace| size_of_val(&*trace.values))
            .chain(self.candidates.iter().map(candidate))
            .sum();
    }

    fn settled_part(&self) -> Self {
        let Settled { candidates, traces, values, .. } = self.settled;
        let mut traces = self.traces[..traces].to_vec();
        if let Some(last) = traces.last_mut() {
            last.values.truncate(values);
        }
        Self {
            candidates: self.candidates[..candidates].to_vec(),
            traces,
            settled: self.settled,
            ..Self::default()
        }
    }
}

fn background(traces: &[Series<f32>]) -> Option<(f64, f64)> {
    let count: usize = traces.iter().map(|trace| trace.values.len()).sum();
    let values =
        traces.iter().flat_map(|trace| &trace.values).step_by(count / BACKGROUND_POINTS + 1);
    robust_level_and_spread(
        &values.filter(|&&v| v > SILENCE).map(|&v| v.into()).collect::<Vec<_>>(),
    )
}
