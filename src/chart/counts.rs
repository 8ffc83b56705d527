//! Charts of values in bins of time since time zero.

use super::{Axis, Bar, Chart, Colour, Guide, Point, Quartiles, Shape};
use crate::dsp::stats::interpolated;
use crate::recording::Span;
use crate::review::{Counting, LABELS, label_rank};
use crate::text::Name;

/// A bin with its values. A value is `None` where nothing was examined.
pub type Column = (Span, Vec<Option<f64>>);

pub struct TimeChart {
    pub chart: Chart,
    /// The seconds in one unit of the x axis.
    pub unit_s: f64,
}

impl TimeChart {
    /// An empty chart over a span of time since time zero.
    pub fn new(name: String, span: Span, zero_name: &str, y: Axis) -> Self {
        let (unit_s, unit) = match span.duration_s {
            ..=120.0 => (1.0, "Seconds"),
            ..=7200.0 => (60.0, "Minutes"),
            _ => (3600.0, "Hours"),
        };
        let range = (span.onset_s / unit_s, span.end_s() / unit_s);
        let x = Axis::new(format!("{unit} since {zero_name}"), range);
        Self { chart: Chart::new(name, x, y), unit_s }
    }

    fn of_columns(name: String, columns: &[Column], y_title: &str, highest: f64) -> Self {
        let from_s = columns.first().map_or(0.0, |(span, _)| span.onset_s);
        let to_s = columns.last().map_or(0.0, |(span, _)| span.end_s());
        let y = Axis::new(y_title, (0.0, 1.15 * highest.max(1.0)));
        Self::new(name, Span::between(from_s, to_s), "time zero", y)
    }

    /// Shades each run of bins for which `missing` gives the same text.
    pub fn shade_missing(
        &mut self,
        columns: &[Column],
        missing: impl Fn(&Column) -> Option<String>,
    ) {
        for run in columns.chunk_by(|a, b| missing(a) == missing(b)) {
            if let Some(name) = missing(&run[0]) {
                let span = Span::between(run[0].0.onset_s, run[run.len() - 1].0.end_s());
                let x = self.across(span, 0.0);
                self.chart.guides.push(Guide::Shade { x, colour: Colour::Faint, name });
            }
        }
    }

    /// The place of a bin on the x axis, less a share of its width at each side.
    fn across(&self, bin: Span, inset: f64) -> (f64, f64) {
        let inset_s = inset * bin.duration_s;
        ((bin.onset_s + inset_s) / self.unit_s, (bin.end_s() - inset_s) / self.unit_s)
    }

    /// Each column has one value for each label.
    pub fn stacked_bars(name: String, columns: &[Column], labels: &[Name], y_title: &str) -> Self {
        let totals = columns.iter().map(|(_, values)| values.iter().flatten().sum());
        let mut own = Self::of_columns(name, columns, y_title, totals.fold(0.0, f64::max));
        own.shade_missing(columns, |column| {
            let pairs = labels.iter().zip(&column.1);
            let absent: Vec<&str> =
                pairs.filter(|(_, value)| value.is_none()).map(|(label, _)| &**label).collect();
            let partly = || {
                (!absent.is_empty()).then(|| format!("{NOT_EXAMINED} for {}", absent.join(", ")))
            };
            wholly_missing(column).or_else(partly)
        });
        for ((index, label), colour) in labels.iter().enumerate().zip(distinct_colours(labels)) {
            let bar = |(span, values): &Column| {
                let (value, below) =
                    (values[index]?, values[..index].iter().flatten().sum::<f64>());
                Some(Bar { x: own.across(*span, 0.08), y: (below, below + value) })
            };
            let bars = Shape::Bars(columns.iter().filter_map(bar).collect());
            own.chart.add(label, colour, bars);
        }
        own
    }

    /// Each column has one value for each recording, which is drawn as a dot.
    pub fn boxes(name: String, columns: &[Column], label: &Name, y_title: &str) -> Self {
        let values = columns.iter().flat_map(|(_, values)| values.iter().flatten());
        let mut own = Self::of_columns(name, columns, y_title, values.copied().fold(0.0, f64::max));
        own.shade_missing(columns, wholly_missing);
        let (mut boxes, mut dots) = (Vec::new(), Vec::new());
        for (span, values) in columns {
            let values: Vec<f64> = values.iter().flatten().copied().collect();
            if !values.is_empty() {
                boxes.push(quartiles(&values, own.across(*span, 0.2)));
                dots.extend(side_by_side(&values, own.across(*span, 0.3)));
            }
        }
        own.chart.add(label, Colour::OfLabel(label.clone()), Shape::Boxes(boxes));
        own.chart.add("", Colour::Ink, Shape::Dots(dots));
        own
    }

    pub fn mark_latent_phases(&mut self, counting: &Counting) {
        let (left, right) = self.chart.x.range;
        for (phase, span) in counting.phases() {
            let (from, to) = self.across(span, 0.0);
            self.chart.guides.extend([from, to].map(|x| Guide::Rule { x, colour: Colour::Faint }));
            if to.min(right) - from.max(left) > 0.15 * (right - left) {
                let text = format!("{phase} latent");
                self.chart.guides.push(Guide::Caption { x: from.max(left), text });
            }
        }
    }
}

const NOT_EXAMINED: &str = "Not examined";

/// The text for a bin that has no value at all.
pub fn wholly_missing((_, values): &Column) -> Option<String> {
    values.iter().all(Option::is_none).then(|| NOT_EXAMINED.into())
}

/// The labels that are not built in share one colour, so all but the first of them get another.
fn distinct_colours(labels: &[Name]) -> impl Iterator<Item = Colour> {
    let mut others = 0;
    labels.iter().map(move |label| {
        let is_other = label_rank(label) == LABELS.len();
        others += usize::from(is_other);
        if is_other && others > 1 {
            Colour::Extra(others - 2)
        } else {
            Colour::OfLabel(label.clone())
        }
    })
}

/// Points for the values, spread evenly from `left` to `right` so that none hides another.
pub fn side_by_side(values: &[f64], (left, right): (f64, f64)) -> Vec<Point> {
    let x = |index: usize| left + (index as f64 + 0.5) / values.len() as f64 * (right - left);
    values.iter().enumerate().map(|(index, &value)| (x(index), value)).collect()
}

/// The whiskers reach to the last value within one and a half boxes.
pub fn quartiles(values: &[f64], x: (f64, f64)) -> Quartiles {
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
    fn bars_are_stacked_and_a_bin_that_was_not_examined_is_shaded() {
        let columns = [
            (Span::between(0.0, 100.0), vec![Some(2.0), Some(3.0)]),
            (Span::between(100.0, 110.0), vec![Some(1.0), None]),
            (Span::between(110.0, 120.0), vec![None, None]),
        ];
        let chart =
            TimeChart::stacked_bars(String::new(), &columns, &["a".into(), "b".into()], "").chart;
        assert_eq!(chart.series[1].shape, Shape::Bars(vec![Bar { x: (8.0, 92.0), y: (2.0, 5.0) }]));
        assert_ne!(chart.series[0].colour, Colour::Extra(0));
        assert_eq!(chart.series[1].colour, Colour::Extra(0));
        let shade = |x, name: &str| Guide::Shade { x, colour: Colour::Faint, name: name.into() };
        assert_eq!(
            chart.guides,
            [shade((100.0, 110.0), "Not examined for b"), shade((110.0, 120.0), "Not examined")]
        );
    }
}
