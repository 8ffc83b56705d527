//! An event's wave, cut out about its apex, and its measurements.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::topography::Topographies;
use crate::analysis::events::{Event, Key};
use crate::detectors::Chunk;
use crate::dsp::Series;
use crate::dsp::stats::median;
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{ChannelSet, Signal, Span, trace_for};
use crate::text::Name;

/// Odd, so that one lies on the apex.
const POINTS: usize = 97;
/// How far to each side of the apex the trace's fall is measured.
const LAGS_S: [f64; 6] = [0.004, 0.008, 0.016, 0.032, 0.064, 0.128];
const BACKGROUND_S: f64 = 1.0;
/// The events in each stretch this long are cut from one read.
const BLOCK_S: f64 = 16.0;

#[derive(Debug)]
pub struct Shape {
    pub is_eeg: bool,
    /// The waveform in the signal's unit, relative to its median.
    pub points: [f32; POINTS],
    /// The most that the apex stands clear of both its sides, on average.
    pub amplitude: f32,
    /// The wave's size, its size relative to the background, its fall at each lag, and its smaller
    /// flank.
    pub features: [f32; 3 + LAGS_S.len()],
}

/// The shapes that have been cut, at one width.
#[derive(Default)]
pub struct Shapes {
    cut: Mutex<(f64, HashMap<Key, Arc<Shape>>)>,
    pub(super) topographies: Topographies,
}

impl Shapes {
    /// `None` for an event in a gap, or on a channel that the recording lacks. One on all
    /// channels is cut from the first. Without `width_s`, any width will do.
    pub fn of(
        &self,
        events: &[&Event],
        signals: &[Signal],
        width_s: Option<f64>,
        progress: &Progress,
    ) -> Result<Vec<Option<Arc<Shape>>>> {
        let mut guard = self.cut.lock().unwrap_or_else(PoisonError::into_inner);
        let (own_s, known) = &mut *guard;
        let width_s = width_s.unwrap_or(own_s.max(0.2));
        if std::mem::replace(own_s, width_s) != width_s {
            known.clear();
        }
        // Each trace that an event is cut from, and its place among them by the event's first channel.
        let mut traces: Vec<Signal> = Vec::new();
        let mut rows: HashMap<Option<&Name>, Option<usize>> = HashMap::new();
        let mut blocks: BTreeMap<_, Vec<&Event>> = BTreeMap::new();
        for &event in events.iter().filter(|event| !known.contains_key(&event.key())) {
            let first = event.channel.as_ref().map(ChannelSet::first);
            let row = *rows.entry(first).or_insert_with(|| {
                traces.push(match first {
                    Some(first) => trace_for(&ChannelSet::one(first.clone()), signals)?,
                    None => signals.first()?.clone(),
                });
                Some(traces.len() - 1)
            });
            let time_s = event.extent.anchor_s();
            let Some((row, signal)) = row.and_then(|row| Some((row, traces.get(row)?))) else {
                continue;
            };
            let segment =
                signal.segments().partition_point(|segment| segment.span.end_s() <= time_s);
            if signal.segments().get(segment).is_some_and(|segment| segment.span.contains(time_s)) {
                blocks.entry(((time_s / BLOCK_S) as i64, row, segment)).or_default().push(event);
            }
        }
        progress.expect(blocks.len());
        let blocks: Vec<_> = blocks.into_iter().collect();
        // What is done is kept even if the job is cancelled, as the next will want it too.
        for batch in blocks.chunks(64) {
            let cut = batch
                .par_iter()
                .map(|((_, row, segment), events)| cut(&traces[*row], *segment, events, width_s));
            known.extend(cut.collect::<Result<Vec<_>>>()?.into_iter().flatten());
            progress.advance(batch.len())?;
        }
        Ok(events.iter().map(|event| known.get(&event.key()).cloned()).collect())
    }
}

fn cut(
    signal: &Signal,
    segment: usize,
    events: &[&Event],
    width_s: f64,
) -> Result<Vec<(Key, Arc<Shape>)>> {
    let segment = &signal.segments()[segment];
    let offsets_s = events.iter().map(|event| event.extent.anchor_s() - segment.span.onset_s);
    let offsets_s = offsets_s.clone().fold(f64::MAX, f64::min)..offsets_s.fold(0.0, f64::max);
    let margin_s = width_s.max(BACKGROUND_S) / 2.0 + 0.2 + 4.0 / signal.rate_hz;
    let trace = Chunk::new(signal, segment, offsets_s).clean(margin_s, None)?.trace;
    Ok(events
        .iter()
        .map(|event| {
            (
                event.key(),
                Shape::new(&trace, signal.is_eeg, event.extent.anchor_s(), width_s).into(),
            )
        })
        .collect())
}

impl Shape {
    fn new(trace: &Series<f64>, is_eeg: bool, apex_s: f64, width_s: f64) -> Self {
        let within = |span: Span| &trace.values[trace.between(span.onset_s, span.end_s())];
        let at = |time_s: f64| {
            let place = ((time_s - trace.start_s) * trace.rate_hz)
                .clamp(0.0, (trace.values.len() - 2) as f64);
            let [before, after] = [0, 1].map(|next| trace.values[place as usize + next]);
            before + place.fract() * (after - before)
        };
        let level =
            median(within(Span::around(apex_s, width_s)).iter().copied()).unwrap_or(at(apex_s));
        let cell_s = width_s / (POINTS - 1) as f64;
        // Where a point stands for several samples it is the farthest, so that no spike is lost.
        let point = |index: usize| {
            let time_s = apex_s - width_s / 2.0 + index as f64 * cell_s;
            let farthest = within(Span::around(time_s, cell_s))
                .iter()
                .map(|x| x - level)
                .max_by(|a, b| a.abs().total_cmp(&b.abs()));
            farthest.unwrap_or(at(time_s) - level) as f32
        };

        let fall = |lag_s: f64| {
            let around = within(Span::around(apex_s + lag_s, lag_s.abs() / 2.0));
            at(apex_s)
                - if around.is_empty() {
                    at(apex_s + lag_s)
                } else {
                    around.iter().sum::<f64>() / around.len() as f64
                }
        };
        let falls = LAGS_S.map(|lag_s| [fall(-lag_s), fall(lag_s)]);
        let sign = falls[..4].iter().flatten().sum::<f64>().signum();
        let means = falls.map(|[before, after]| sign * (before + after) / 2.0);
        let amplitude = means.into_iter().fold(1e-3, f64::max);
        let around = within(Span::around(apex_s, BACKGROUND_S));
        let middle = median(around.iter().copied()).unwrap_or(0.0);
        let background = median(around.iter().map(|x| (x - middle).abs())).unwrap_or(0.0) + 1e-3;
        let flank = (sign * falls[3][0]).min(sign * falls[3][1]);
        let shares = means.into_iter().chain([flank]).map(|fall| (fall / amplitude).max(-3.0));
        let mut features =
            [amplitude.ln(), (amplitude / background).ln()].into_iter().chain(shares);
        Self {
            is_eeg,
            points: std::array::from_fn(point),
            amplitude: amplitude as f32,
            features: std::array::from_fn(|_| features.next().unwrap_or(0.0) as f32),
        }
    }
}

/// Lin's concordance about zero: 1 for the same wave, and less for another shape or size.
pub fn likeness(a: &[f32], b: &[f32]) -> f32 {
    let (shared, own) = a
        .iter()
        .zip(b)
        .fold((0.0, 0.0), |(shared, own), (a, b)| (shared + a * b, own + a * a + b * b));
    2.0 * shared / own.max(1e-12)
}
