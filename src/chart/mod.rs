//! One description of a chart, which the window and the SVG figures both draw.
//!
//! A [`Chart`] holds its axes, its [`Series`] and its [`Guide`]s in the units of the data. It knows
//! nothing of pixels, and it names each [`Colour`] by its meaning so that every theme can choose.

pub mod counts;
pub mod scores;
pub mod study;

use crate::dsp::ticks::round_step;
use crate::text::{Name, format};

pub type Point = (f64, f64);

#[derive(Debug, Clone, PartialEq)]
pub struct Chart {
    /// The name that a screen reader gives the chart.
    pub name: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub guides: Vec<Guide>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Axis {
    pub title: String,
    pub range: (f64, f64),
    /// If this is true, the range and the points are given as logarithms to base ten.
    pub is_logarithmic: bool,
    /// If this is true, the values grow downwards or to the left.
    pub is_reversed: bool,
    /// If there are any, the axis has no numbers. These names stand at 0, 1, 2 and so on.
    pub categories: Vec<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Series {
    /// A series with no name is left out of the legend.
    pub name: String,
    pub colour: Colour,
    pub shape: Shape,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    Line(Vec<Point>),
    LineWithDots(Vec<Point>),
    Dots(Vec<Point>),
    LargeDots(Vec<Point>),
    /// Lines that are not joined to each other. A line of one point is drawn as a dot.
    ThinLines(Vec<Vec<Point>>),
    ThickLines(Vec<Vec<Point>>),
    /// One point that stands out, such as the present setting.
    Highlight(Point),
    Bars(Vec<Bar>),
    Boxes(Vec<Quartiles>),
    /// The area between a lower and an upper value at each x.
    Band(Vec<(f64, (f64, f64))>),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bar {
    pub x: (f64, f64),
    pub y: (f64, f64),
}

/// One box of a box plot.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Quartiles {
    pub x: (f64, f64),
    pub whiskers: (f64, f64),
    pub middle_half: (f64, f64),
    pub median: f64,
}

/// A mark behind the data, over the whole height of the chart.
#[derive(Debug, Clone, PartialEq)]
pub enum Guide {
    Rule {
        x: f64,
        colour: Colour,
    },
    /// A shaded range. Its name is written inside it if there is room.
    Shade {
        x: (f64, f64),
        colour: Colour,
        name: String,
    },
    /// Text at the top, starting at `x`.
    Caption {
        x: f64,
        text: String,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub enum Colour {
    Ink,
    Faint,
    Accent,
    /// A colour that stands out against [`Self::Accent`].
    Contrast,
    Threshold,
    OfLabel(Name),
    /// One of a series of colours that differ from each other and from the built-in labels'.
    Extra(usize),
}

impl Chart {
    pub fn new(name: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { name: name.into(), x, y, series: Vec::new(), guides: Vec::new() }
    }

    pub fn add(&mut self, name: &str, colour: Colour, shape: Shape) {
        self.series.push(Series { name: name.into(), colour, shape });
    }
}

impl Axis {
    /// A range that is empty or not finite is replaced by one that can be drawn.
    pub fn new(title: impl Into<String>, (low, high): (f64, f64)) -> Self {
        let range = if !(low.is_finite() && high.is_finite()) || low > high {
            (0.0, 1.0)
        } else if low == high {
            let margin = low.abs().max(1.0) / 2.0;
            (low - margin, high + margin)
        } else {
            (low, high)
        };
        Self {
            title: title.into(),
            range,
            is_logarithmic: false,
            is_reversed: false,
            categories: Vec::new(),
        }
    }

    /// An axis that covers the values, with a share of their range to spare at each end.
    pub fn covering(
        title: impl Into<String>,
        values: impl IntoIterator<Item = f64>,
        spare: f64,
    ) -> Self {
        let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let (low, high) = values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        Self::new(title, (low - spare * (high - low), high + spare * (high - low)))
    }

    /// Where a number lies on the axis.
    pub fn position(&self, value: f64) -> f64 {
        if self.is_logarithmic { value.log10() } else { value }
    }

    /// The text at a position on the axis.
    pub fn text(&self, position: f64) -> String {
        if self.categories.is_empty() {
            return format::number(self.value(position));
        }
        let name = self.categories.get(position.round() as usize).filter(|_| position > -0.5);
        name.cloned().unwrap_or_default()
    }

    /// The distance between two marks, which are at least `least` apart if they are numbers.
    pub fn step(&self, least: f64) -> f64 {
        match (self.categories.is_empty(), self.is_logarithmic) {
            (false, _) => 1.0,
            (true, true) => round_step(least).max(1.0),
            (true, false) => round_step(least),
        }
    }

    /// The number that a position on the axis stands for.
    pub fn value(&self, position: f64) -> f64 {
        if self.is_logarithmic { 10f64.powf(position) } else { position }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_can_be_drawn_for_no_values_and_for_one() {
        let range = |values: &[f64]| Axis::covering("", values.iter().copied(), 0.25).range;
        assert_eq!(range(&[2.0, 6.0]), (1.0, 7.0));
        assert_eq!(range(&[4.0]), (2.0, 6.0));
        assert_eq!(range(&[]), (0.0, 1.0));
    }
}
