//! Charts of values in bins of time since time zero.

use super::{Axis, Bar, Chart, Colour, Guide, Quartiles, Shape};
use crate::dsp::stats::interpolated;
use crate::recording::Span;
use crate::score::counts::PHASES;
use crate::text::Name;

/// A bin with its values. A bin in which nothing was analysed has no values.
pub type Column = (Span, Vec<f64>);

pub struct TimeChart {
    pub chart: Chart,
    /// The seconds in one unit of the x axis.
    pub unit_s: f64,
}

impl TimeChart {
    /// An empty chart on which the bins without values are shaded.
    fn new(name: String, columns: &[Column], y_title: &str, highest: f64) -> Self {
        let from_s = columns.first().map_or(0.0, |(span, _)| span.onset_s);
        let to_s = columns.last().map_or(0.0, |(span, _)| span.end_s());
        let (unit_s, unit) = match to_s - from_s {
            ..=120.0 => (1.0, "Seconds"),
            ..=7200.0 => (60.0, "Minutes"),
            _ => (3600.0, "Hours"),
        };
        let x = Axis::new(format!("{unit} since time zero"), (from_s / unit_s, to_s / unit_s));
        let y = Axis::new(y_title, (0.0, 1.15 * highest.max(1.0)));
        let mut own = Self { chart: Chart::new(name, x, y), unit_s };
        let stretches = columns.chunk_by(|a, b| a.1.is_empty() == b.1.is_empty());
        for empty in stretches.filter(|stretch| stretch[0].1.is_empty()) {
            let span = Span::between(empty[0].0.onset_s, empty[empty.len() - 1].0.end_s());
            let x = own.across(span, 0.0);
            own.chart.guides.push(Guide::Shade { x, colour: Colour::Faint, name: "Not analysed" });
        }
        own
    }

    /// The place of a bin on the x axis, less a share of its width at each side.
    fn across(&self, bin: Span, inset: f64) -> (f64, f64) {
        let inset_s = inset * bin.duration_s;
        ((bin.onset_s + inset_s) / self.unit_s, (bin.end_s() - inset_s) / self.unit_s)
    }

    /// Each column has one value for each label.
    pub fn stacked_bars(name: String, columns: &[Column], labels: &[Name], y_title: &str) -> Self {
        let totals = columns.iter().map(|(_, values)| values.iter().sum());
        let mut own = Self::new(name, columns, y_title, totals.fold(0.0, f64::max));
        for (index, label) in labels.iter().enumerate() {
            let bar = |(span, values): &Column| {
                let (value, below) = (values.get(index)?, values[..index].iter().sum::<f64>());
                Some(Bar { x: own.across(*span, 0.08), y: (below, below + value) })
            };
            let bars = Shape::Bars(columns.iter().filter_map(bar).collect());
            own.chart.add(label, Colour::OfLabel(label.clone()), bars);
        }
        own
    }

    /// Each column has one value for each recording that covers it, which is drawn as a dot.
    pub fn boxes(name: String, columns: &[Column], label: &Name, y_title: &str) -> Self {
        let highest = columns.iter().flat_map(|(_, values)| values).copied().fold(0.0, f64::max);
        let mut own = Self::new(name, columns, y_title, highest);
        let (mut boxes, mut dots) = (Vec::new(), Vec::new());
        for (span, values) in columns.iter().filter(|(_, values)| !values.is_empty()) {
            boxes.push(quartiles(values, own.across(*span, 0.2)));
            let (left, right) = own.across(*span, 0.3);
            for (index, &value) in values.iter().enumerate() {
                let share = (index as f64 + 0.5) / values.len() as f64;
                dots.push((left + share * (right - left), value));
            }
        }
        own.chart.add(label, Colour::OfLabel(label.clone()), Shape::Boxes(boxes));
        own.chart.add("", Colour::Ink, Shape::Dots(dots));
        own
    }

    pub fn mark_latent_phases(&mut self, ends_s: &[f64]) {
        let starts_s = [0.0].into_iter().chain(ends_s.iter().copied());
        let (left, right) = self.chart.x.range;
        for ((from_s, to_s), phase) in starts_s.zip(ends_s).zip(PHASES) {
            let (from, to) = (from_s / self.unit_s, to_s / self.unit_s);
            self.chart.guides.extend([from, to].map(|x| Guide::Rule { x, colour: Colour::Faint }));
            if to.min(right) - from.max(left) > 0.15 * (right - left) {
                let text = format!("{phase} latent");
                self.chart.guides.push(Guide::Caption { x: from.max(left), text });
            }
        }
    }
}

/// The whiskers reach to the last value within one and a half boxes.
fn quartiles(values: &[f64], x: (f64, f64)) -> Quartiles {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let [low, median, high] = [0.25, 0.5, 0.75].map(|share| interpolated(&sorted, share));
    let fences = low - 1.5 * (high - low)..=high + 1.5 * (high - low);
    let inside = sorted.iter().filter(|value| fences.contains(value));
    let whiskers =
        inside.fold((low, high), |(low, high), &value| (low.min(value), high.max(value)));
    Quartiles { x, whiskers, middle_half: (low, high), median }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quartiles_are_numpys_and_a_whisker_stops_short_of_an_outlier() {
        let own = quartiles(&[20.0, 1.0, 2.0, 4.0], (0.0, 1.0));
        assert_eq!((own.middle_half, own.median, own.whiskers), ((1.75, 8.0), 3.0, (1.0, 8.0)));
    }

    #[test]
    fn bars_are_stacked_and_a_bin_that_was_not_analysed_is_shaded() {
        let columns =
            [(Span::between(0.0, 100.0), vec![2.0, 3.0]), (Span::between(100.0, 120.0), vec![])];
        let chart =
            TimeChart::stacked_bars(String::new(), &columns, &["a".into(), "b".into()], "").chart;
        assert_eq!(chart.series[1].shape, Shape::Bars(vec![Bar { x: (8.0, 92.0), y: (2.0, 5.0) }]));
        assert_eq!(
            chart.guides,
            [Guide::Shade { x: (100.0, 120.0), colour: Colour::Faint, name: "Not analysed" }]
        );
    }
}
