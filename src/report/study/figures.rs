//! A study's figures, drawn for print.

use std::collections::HashSet;
use std::path::Path;

use crate::chart::Chart;
use crate::chart::study::{group_comparison, outcome_scatter, time_course};
use crate::files;
use crate::report::svg::{Anchor, FAINT, INK, Svg};
use crate::report::svg_chart::draw_within;
use crate::study::{Period, StudyResults, Variable};
use crate::text::words;

const WIDTH: f64 = 510.0;
const PANEL_HEIGHT: f64 = 165.0;
/// The room at the left of a plot for its axis.
const AXIS: f64 = 46.0;
/// The room for the line that says that the data are simulated.
const FOOTER: f64 = 10.0;

pub struct StudyFigure {
    pub file_name: String,
    pub variable: Variable,
    pub svg: String,
}

impl StudyFigure {
    /// The picture with a comment that names its file. A later run knows its own figures by that
    /// comment, and leaves alone a copy that has been given another name.
    pub fn file(&self) -> String {
        format!("{}{}", signature(&self.file_name), self.svg)
    }
}

fn signature(file_name: &str) -> String {
    format!("<!-- Sharpwave study figure {file_name} -->\n")
}

pub fn is_ours(path: &Path) -> bool {
    let signature = signature(&files::name(path));
    signature.ends_with(".svg -->\n")
        && files::head(path, signature.len() as u64).is_ok_and(|head| head == signature.as_bytes())
}

/// For each variable that has any value: its time course, its groups, and each outcome.
pub fn all(results: &StudyResults) -> Vec<StudyFigure> {
    let (mut figures, mut names) = (Vec::new(), HashSet::new());
    for variable in results.variables() {
        if results.members.iter().all(|member| member.value(&variable, results.whole()).is_none()) {
            continue;
        }
        let mut add = |kind: &str, mut svg: Svg, title: String| {
            if results.is_simulated() {
                svg.height += FOOTER;
                svg.text((WIDTH - 4.0, svg.height - 6.0), Anchor::End, "Simulated data", FAINT);
            }
            let stem = format!("{}_{kind}", file_word(&results.name(&variable)));
            let numbered = (2..).map(|number| format!("{stem}_{number}"));
            let stem =
                [stem.clone()].into_iter().chain(numbered).find(|own| names.insert(own.clone()));
            let file_name = stem.unwrap_or_default() + ".svg";
            figures.push(StudyFigure {
                file_name,
                variable: variable.clone(),
                svg: svg.finish(&title),
            });
        };
        let (chart, title) = (time_course(results, &variable), results.title(&variable));
        let mut svg = Svg::new(WIDTH, 190.0);
        draw_within(&mut svg, &chart, (AXIS, 0.0), (WIDTH - AXIS - 12.0, 190.0));
        add("time", svg, chart.name);

        let svg =
            panels(results, &variable, None, |period| group_comparison(results, &variable, period));
        add("groups", svg, format!("{title}, by group"));
        for outcome in &results.study.settings.outcomes {
            let svg = panels(results, &variable, Some(outcome), |period| {
                outcome_scatter(results, &variable, period, outcome)
            });
            add(
                &format!("against_{}", file_word(outcome)),
                svg,
                format!("{title}, against {outcome}"),
            );
        }
    }
    figures
}

/// A label or a column as part of a file's name, which is safe on every system.
fn file_word(text: &str) -> String {
    words(text).replace(' ', "-").chars().take(25).collect()
}

/// A chart for each period, two to a row, each under the result of its test.
fn panels(
    results: &StudyResults,
    variable: &Variable,
    outcome: Option<&str>,
    chart_of: impl Fn(Period) -> Chart,
) -> Svg {
    let mut svg = Svg::new(WIDTH, PANEL_HEIGHT * results.periods.len().div_ceil(2) as f64);
    for (index, &period) in results.periods.iter().enumerate() {
        let (left, top) = (WIDTH / 2.0 * (index % 2) as f64, PANEL_HEIGHT * (index / 2) as f64);
        svg.text((left + 8.0, top + 8.0), Anchor::Start, &period.title(), INK);
        if let Some(test) = results.test(variable, period, outcome) {
            svg.text((left + 8.0, top + 18.0), Anchor::Start, &test.summary(), FAINT);
        }
        let size = (WIDTH / 2.0 - AXIS - 12.0, PANEL_HEIGHT - 20.0);
        draw_within(&mut svg, &chart_of(period), (left + AXIS, top + 20.0), size);
    }
    svg
}
