//! A page cut into columns, one to a pixel, and the samples that fall into each.

use std::ops::Range;

use crate::dsp::first_at_or_after;
use crate::recording::{Segment, Signal, Span};

/// About as many samples as are read at once, however long the page.
const BLOCK_SAMPLES: f64 = 131_072.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Grid {
    pub span: Span,
    pub columns: usize,
}

/// Some columns of a grid that lie in one segment.
pub struct Piece<'a> {
    pub segment: &'a Segment,
    /// Each column, with the range of samples in it. A column has at least one sample.
    pub columns: Vec<(usize, Range<i64>)>,
    /// The samples of all the columns together.
    pub samples: Range<i64>,
}

impl Grid {
    pub fn column_s(&self) -> f64 {
        self.span.duration_s / self.columns as f64
    }

    /// Where there are more columns than samples, a grid with one column centred on each sample.
    pub fn no_finer_than(self, signal: &Signal) -> Self {
        let rate_hz = signal.rate_hz;
        if self.column_s() * rate_hz >= 1.0 {
            return self;
        }
        let origin_s =
            signal.segments_in(self.span).first().map_or(0.0, |segment| segment.span.onset_s);
        let first = ((self.span.onset_s - origin_s) * rate_hz).floor() - 0.5;
        let columns = (self.span.duration_s * rate_hz).ceil() as usize + 2;
        let span =
            Span { onset_s: origin_s + first / rate_hz, duration_s: columns as f64 / rate_hz };
        Self { span, columns }
    }

    /// The columns in groups that are small enough to read at once.
    pub fn blocks(&self, rate_hz: f64) -> impl Iterator<Item = Range<usize>> + use<> {
        let columns = self.columns;
        let step =
            ((BLOCK_SAMPLES / (self.column_s() * rate_hz)) as usize).clamp(1, columns.max(1));
        (0..columns).step_by(step).map(move |first| first..columns.min(first + step))
    }

    pub fn pieces<'a>(
        &self,
        signal: &'a Signal,
        block: Range<usize>,
    ) -> impl Iterator<Item = Piece<'a>> + use<'a> {
        let grid = *self;
        let edge_s = move |column: usize| grid.span.onset_s + column as f64 * grid.column_s();
        let segments = signal.segments_in(Span::between(edge_s(block.start), edge_s(block.end)));
        segments.iter().filter_map(move |segment| {
            let edge = |column| {
                first_at_or_after(edge_s(column) - segment.span.onset_s, signal.rate_hz)
                    .clamp(0, segment.length)
            };
            let columns: Vec<_> =
                (block.clone().map(|column| (column, edge(column)..edge(column + 1))))
                    .filter(|(_, samples)| !samples.is_empty())
                    .collect();
            let samples = columns.first()?.1.start..columns.last()?.1.end;
            Some(Piece { segment, columns, samples })
        })
    }
}

impl Piece<'_> {
    /// Each column, with its samples counted from the first sample of this piece.
    pub fn local_columns(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let local = |sample: i64| (sample - self.samples.start) as usize;
        self.columns
            .iter()
            .map(move |(column, samples)| (*column, local(samples.start)..local(samples.end)))
    }
}
