//! Traces reduced to what a page can show, without losing a peak.

use std::ops::Range;

use super::grid::Grid;
use crate::dsp::Series;
use crate::dsp::stats::{median, quantile};
use crate::dsp::ticks::round_step;
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{Filters, Segment, Signal, Span};

/// A time in seconds and a value in the signal's unit.
pub type Point = (f64, f64);

#[derive(Debug, Clone, Default)]
pub struct Line {
    /// One part for each segment of the signal. A part holds every sample or, where a column has
    /// more than two samples, the column's lowest and highest.
    pub parts: Vec<Vec<Point>>,
    /// The median value.
    pub centre: f64,
    /// How far from the centre all but the rarest values lie.
    pub reach: f64,
    /// How far from the centre the farthest value lies.
    pub farthest: f64,
}

impl Line {
    pub fn points(&self) -> impl Iterator<Item = Point> + Clone {
        self.parts.iter().flatten().copied()
    }

    /// The lowest and the highest value, measured from the centre. The range reaches at least
    /// `least` to each side of the centre.
    pub fn range(&self, least: f64) -> (f64, f64) {
        let values = self.points().map(|(_, value)| value - self.centre);
        values.fold((-least, least), |(low, high), value| (low.min(value), high.max(value)))
    }

    /// A round value that half the row stands for, when a trace is scaled to fit its row. It covers
    /// every value, because a marker channel is flat except for rare pulses.
    pub fn half_row(&self) -> f64 {
        let is_flat = self.farthest <= 1e-9 * self.centre.abs().max(1.0);
        if is_flat { 1.0 } else { round_step(self.farthest) }
    }

    /// The point nearest to a time, unless that is in a gap.
    pub fn at(&self, time_s: f64) -> Option<Point> {
        self.parts.iter().find_map(|part| {
            let next = part.partition_point(|point| point.0 < time_s);
            let (before, after) = (*part.get(next.checked_sub(1)?)?, *part.get(next)?);
            Some(if time_s - before.0 < after.0 - time_s { before } else { after })
        })
    }
}

pub fn lines(
    signals: &[Signal],
    grid: Grid,
    filters: Filters,
    progress: &Progress,
) -> Result<Vec<Line>> {
    lines_filtered_apart(signals, grid, &vec![filters; signals.len()], progress)
}

/// Each signal has its own `filters`.
pub fn lines_filtered_apart(
    signals: &[Signal],
    grid: Grid,
    filters: &[Filters],
    progress: &Progress,
) -> Result<Vec<Line>> {
    let mut lines = vec![Line::default(); signals.len()];
    let mut last_segments: Vec<Option<Segment>> = vec![None; signals.len()];
    let fastest_hz = signals.iter().map(|signal| signal.rate_hz).fold(0.0, f64::max);
    let is_sparse = |signal: &Signal| grid.column_s() * signal.rate_hz < 0.5;
    progress.expect(grid.columns * signals.len());
    // All signals read the same block before any goes on, so the file is read once and in order.
    for block in grid.blocks(fastest_hz) {
        let rows = signals.iter().zip(filters).zip(&mut lines).zip(&mut last_segments);
        for (((signal, &filters), line), last_segment) in
            rows.filter(|(((signal, _), _), _)| !is_sparse(signal))
        {
            let filter = signal.display_filter(filters);
            for piece in grid.pieces(signal, block.clone()) {
                let values = signal.read_filtered(piece.segment, piece.samples.clone(), &filter)?;
                let start_s =
                    piece.segment.span.onset_s + piece.samples.start as f64 / signal.rate_hz;
                let points = (piece.local_columns())
                    .flat_map(|(_, samples)| {
                        extremes(&values[samples.clone()]).map(move |i| samples.start + i)
                    })
                    .map(|i| (start_s + i as f64 / signal.rate_hz, values[i]));
                if last_segment.as_ref() == Some(piece.segment)
                    && let Some(part) = line.parts.last_mut()
                {
                    part.extend(points);
                } else {
                    line.parts.push(points.collect());
                }
                *last_segment = Some(*piece.segment);
            }
            progress.advance(block.len())?;
        }
    }
    for ((signal, &filters), line) in signals.iter().zip(filters).zip(&mut lines) {
        if is_sparse(signal) {
            line.parts = every_sample(signal, grid.span, filters)?;
        }
        line.centre = median(line.points().map(|point| point.1)).unwrap_or(0.0);
        line.reach =
            quantile(line.points().map(|p| (p.1 - line.centre).abs()), 0.99).unwrap_or(0.0);
        let (low, high) = line.range(0.0);
        line.farthest = high.max(-low);
    }
    Ok(lines)
}

/// Includes one sample beyond each edge of the page, so that the line reaches the edge.
fn every_sample(signal: &Signal, page: Span, filters: Filters) -> Result<Vec<Vec<Point>>> {
    let filter = signal.display_filter(filters);
    let part = |segment| {
        let excerpt = signal.excerpt(segment, page, &filter)?;
        Ok(excerpt.values.iter().enumerate().map(|(i, &x)| (excerpt.time_s(i), x)).collect())
    };
    signal.segments_in(page).iter().map(part).collect()
}

/// The lowest and highest of `samples` in each `column_s`.
pub fn thinned<T: Copy + PartialOrd + Into<f64>>(
    trace: &Series<T>,
    samples: Range<usize>,
    column_s: f64,
) -> Vec<Point> {
    let step = ((column_s * trace.rate_hz) as usize).max(1);
    let columns = trace.values[samples.clone()].chunks(step).zip(samples.step_by(step));
    let indices = columns.flat_map(|(values, first)| extremes(values).map(move |i| first + i));
    indices.map(|i| (trace.time_s(i), trace.values[i].into())).collect()
}

/// The positions of the lowest and highest value, in order.
fn extremes<T: PartialOrd>(values: &[T]) -> impl Iterator<Item = usize> + use<T> {
    let (mut lowest, mut highest) = (0, 0);
    for (i, value) in values.iter().enumerate() {
        if *value < values[lowest] {
            lowest = i;
        } else if *value >= values[highest] {
            highest = i;
        }
    }
    let (first, second) = (lowest.min(highest), lowest.max(highest));
    [first, second].into_iter().take(if first == second { 1 } else { 2 })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{EdfBuilder, signal_of, signals};

    fn line(signal: Signal, span: Span, columns: usize) -> Line {
        lines(&[signal], Grid { span, columns }, Filters::default(), &Progress::default())
            .unwrap()
            .remove(0)
    }

    #[test]
    fn a_single_sample_survives_any_decimation_at_its_own_time() {
        let signal = signal_of(1024.0, 300.0, |t| if t == 200.25 { -80.0 } else { 0.0 });
        let line = line(signal, Span::between(0.0, 300.0), 100);
        assert_eq!(line.parts.len(), 1);
        assert!(line.points().count() <= 200);
        assert_eq!(
            line.points().filter(|point| point.1 != 0.0).collect::<Vec<_>>(),
            [(200.25, -80.0)]
        );
    }

    #[test]
    fn close_up_every_sample_is_drawn_and_one_beyond_each_edge() {
        let line = line(signal_of(4.0, 10.0, |t| t), Span::between(1.1, 1.6), 800);
        assert_eq!(line.points().map(|point| point.0).collect::<Vec<_>>(), [1.0, 1.25, 1.5, 1.75]);
    }

    #[test]
    fn no_line_crosses_a_gap() {
        let edf = EdfBuilder::edf(2)
            .signal("Cz", "uV", (0..200).collect())
            .annotations(&["+0||", "+5||"]);
        let line = line(signals(edf.open().unwrap()).remove(0), Span::between(0.0, 6.0), 60);
        assert_eq!(line.parts.len(), 2);
        assert_eq!((line.at(3.0), line.at(5.1)), (None, Some((5.1, 110.0))));
    }
}
