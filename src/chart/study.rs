//! The charts of a study. Every subject is visible in each of them.

use super::counts::{Column, TimeChart, quartiles, side_by_side, wholly_missing};
use super::{Axis, Chart, Colour, Point, Shape};
use crate::analysis::measures::Measure;
use crate::dsp::stats::middle;
use crate::study::statistics::pairs;
use crate::study::{Period, StudyResults, Variable};

/// Powers that differ by more than this factor are drawn on a logarithmic axis.
const LOGARITHMIC_FROM: f64 = 30.0;

/// A group as it is drawn.
struct Group<'a> {
    /// `None` is the subjects that have no group.
    name: Option<&'a str>,
    title: &'a str,
    colour: Colour,
}

fn groups(results: &StudyResults) -> Vec<Group<'_>> {
    let named = results.groups.iter().enumerate();
    let mut groups: Vec<Group> = named
        .map(|(index, name)| Group { name: Some(name), title: name, colour: Colour::Extra(index) })
        .collect();
    if results.members_of(None).next().is_some() {
        let title = if groups.is_empty() { "all subjects" } else { "no group" };
        groups.push(Group { name: None, title, colour: Colour::Faint });
    }
    groups
}

/// An axis for these values of a variable. Rates and percentages start at zero.
fn value_axis(results: &StudyResults, variable: &Variable, values: &[f64]) -> Axis {
    let title = results.title(variable);
    let (low, high) = crate::dsp::stats::extremes(values);
    match variable {
        Variable::Background(Measure::Power(_)) if low > 0.0 && high > LOGARITHMIC_FROM * low => {
            let decades = (low.log10().floor(), high.log10().ceil());
            Axis { is_logarithmic: true, ..Axis::new(title, decades) }
        }
        Variable::Background(Measure::HeartRate | Measure::Mean { .. } | Measure::SpectralEdge) => {
            Axis::covering(title, values.iter().copied(), 0.12)
        }
        Variable::Rate(_) | Variable::Background(_) => {
            let top = if high > 0.0 { high } else { 1.0 };
            Axis::new(title, (-0.04 * top, 1.12 * top))
        }
    }
}

/// A thin line for each subject, and a thick one for the median of each group. A line is broken
/// where a value is missing.
pub fn time_course(results: &StudyResults, variable: &Variable) -> Chart {
    let of_bin = |&bin| (bin, results.members.iter().map(|own| own.value(variable, bin)).collect());
    let columns: Vec<Column> = results.bins.iter().map(of_bin).collect();
    let all: Vec<f64> =
        columns.iter().flat_map(|(_, values)| values.iter().flatten()).copied().collect();
    let (name, y) =
        (format!("{} over time", results.title(variable)), value_axis(results, variable, &all));
    let mut own = TimeChart::new(name, results.whole(), "the insult", y.clone());
    own.shade_missing(&columns, wholly_missing);
    own.mark_latent_phases(&results.study.settings.counting(0.0));

    let runs = |value: &dyn Fn(&[Option<f64>]) -> Option<f64>| -> Vec<Vec<Point>> {
        let place = |(bin, values): &Column| {
            Some((bin.centre_s() / own.unit_s, y.position(value(values)?)))
        };
        let points: Vec<Option<Point>> = columns.iter().map(place).collect();
        let runs = points.split(Option::is_none).filter(|run| !run.is_empty());
        runs.map(|run| run.iter().flatten().copied().collect()).collect()
    };
    let (mut thin, mut thick) = (Vec::new(), Vec::new());
    for Group { name, title, colour } in groups(results) {
        let is_member = |index: &usize| results.members[*index].subject.group.as_deref() == name;
        let members: Vec<usize> = (0..results.members.len()).filter(is_member).collect();
        let n = members
            .iter()
            .filter(|&&index| columns.iter().any(|(_, values)| values[index].is_some()))
            .count();
        let title = format!("{title} (n = {n})");
        let of_members = members.iter().flat_map(|&index| runs(&|values| values[index]));
        thin.push((title.clone(), colour.clone(), Shape::ThinLines(of_members.collect())));
        let median = |values: &[Option<f64>]| {
            middle(&members.iter().filter_map(|&index| values[index]).collect::<Vec<_>>())
        };
        thick.push((title, colour, Shape::ThickLines(runs(&median))));
    }
    for (title, colour, shape) in thin.into_iter().chain(thick) {
        own.chart.add(&title, colour, shape);
    }
    own.chart
}

/// A box and a dot for each subject, for each group in one period. All the periods share one axis.
pub fn group_comparison(results: &StudyResults, variable: &Variable, period: Period) -> Chart {
    let (groups, y) = (groups(results), axis_of_periods(results, variable));
    let mut chart =
        Chart::new(period.title(), Axis::new("", (-0.6, groups.len() as f64 - 0.4)), y.clone());
    for (index, Group { name, title, colour }) in groups.into_iter().enumerate() {
        let values = results.values_of(name, variable, period.span);
        let (x, heights) =
            (index as f64, values.iter().map(|&value| y.position(value)).collect::<Vec<_>>());
        chart.x.categories.push(format!("{title} (n = {})", values.len()));
        // The quartiles of fewer values would say more than the values do.
        if heights.len() >= 4 {
            chart.add(
                "",
                colour.clone(),
                Shape::Boxes(vec![quartiles(&heights, (x - 0.3, x + 0.3))]),
            );
        }
        chart.add("", colour, Shape::LargeDots(side_by_side(&heights, (x - 0.22, x + 0.22))));
    }
    chart
}

/// Each subject's outcome against its value in one period.
pub fn outcome_scatter(
    results: &StudyResults,
    variable: &Variable,
    period: Period,
    outcome: &str,
) -> Chart {
    let pairs = pairs(results, variable, period, outcome).unwrap_or_default();
    let values: Vec<f64> = pairs.iter().map(|(_, value, _)| *value).collect();
    let x = value_axis(results, variable, &values);
    let y = Axis::covering(outcome, pairs.iter().map(|(.., outcome)| *outcome), 0.1);
    let mut chart = Chart::new(period.title(), x.clone(), y);
    for Group { name, title, colour } in groups(results) {
        let own = pairs
            .iter()
            .filter(|(index, ..)| results.members[*index].subject.group.as_deref() == name);
        chart.add(
            title,
            colour,
            Shape::LargeDots(
                own.map(|&(_, value, outcome)| (x.position(value), outcome)).collect(),
            ),
        );
    }
    chart
}

fn axis_of_periods(results: &StudyResults, variable: &Variable) -> Axis {
    let of_period = |period: &Period| {
        let span = period.span;
        results.members.iter().filter_map(move |member| member.value(variable, span))
    };
    value_axis(results, variable, &results.periods.iter().flat_map(of_period).collect::<Vec<_>>())
}
