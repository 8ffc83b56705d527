//! A study's results as tidy tables. Times are in seconds since the insult.

use std::io::{self, Write};

use super::statistics::{Question, Test};
use super::{StudyResults, Subject};
use crate::analysis::measures::Measured;
use crate::analysis::measures::table::MeasureTable;
use crate::recording::Span;
use crate::review::bids::{Cell, Table};
use crate::score::counts::table::{CountCells, TALLY_COLUMNS};

pub type WriteTable = fn(&mut dyn Write, &StudyResults) -> io::Result<()>;

/// Each table's file, the columns that the file starts with, and the function that writes it.
pub const TABLES: [(&str, &str, WriteTable); 6] = [
    ("counts.tsv", "participant_id\tgroup\tfrom\tto\ttrial_type", counts),
    ("background.tsv", "participant_id\tgroup\tfrom\tto\tchannel", background),
    ("values.tsv", "participant_id\tgroup\tfrom\tto\tmeasure", values),
    ("statistics.tsv", "measure\tfrom\tto\ttest", statistics),
    ("scores.tsv", "participant_id\tgroup\tfrom\tto\tdetector", scores),
    ("agreement.tsv", "trial_type\tfirst_rater\tsecond_rater", agreement),
];

const PLACE: [&str; 4] = ["participant_id", "group", "from", "to"];

fn identity(subject: &Subject) -> [Cell<'_>; 2] {
    [Cell::Text(&subject.id), subject.group.as_deref().map_or(Cell::Missing, Cell::Text)]
}

/// The cells of [`PLACE`].
fn place(subject: &Subject, span: Span) -> impl Iterator<Item = Cell<'_>> {
    identity(subject).into_iter().chain([span.onset_s, span.end_s()].map(Cell::Exact))
}

fn significant(value: Option<f64>) -> Cell<'static> {
    value.map_or(Cell::Missing, Cell::Significant)
}

fn counts(out: &mut dyn Write, results: &StudyResults) -> io::Result<()> {
    let columns = ["trial_type", "examined_s", "count", "per_hour", "minutes_per_hour"];
    let mut table = Table::new(out, PLACE.into_iter().chain(columns).chain(TALLY_COLUMNS))?;
    for member in &results.members {
        for &bin in &results.bins {
            for (index, label) in results.labels.iter().enumerate() {
                let CountCells { examined_s, values, tally } =
                    CountCells::of(member.count(index, bin));
                let first = place(&member.subject, bin).chain([Cell::Text(label), examined_s]);
                table.row(first.chain(values).chain(tally))?;
            }
        }
    }
    table.finish()
}

fn background(out: &mut dyn Write, results: &StudyResults) -> io::Result<()> {
    let mut table = MeasureTable::new(
        out,
        &PLACE[..2],
        &results.physiology,
        &results.study.settings.background,
    )?;
    let nothing = Measured::default();
    for member in &results.members {
        let (measured, zero_s) =
            member.results().map_or((&nothing, 0.0), |own| (&own.measured, own.zero_s));
        table.add(&identity(&member.subject), measured, &results.bins, zero_s)?;
    }
    table.finish()
}

/// The values that go into the tests.
fn values(out: &mut dyn Write, results: &StudyResults) -> io::Result<()> {
    let mut table = Table::new(out, PLACE.into_iter().chain(["measure", "examined_s", "value"]))?;
    for variable in results.variables() {
        let name = results.name(&variable);
        for span in results.periods.iter().map(|period| period.span) {
            for member in &results.members {
                let cells = [
                    Cell::Text(&name),
                    Cell::Seconds(member.examined_s(&variable, span)),
                    significant(member.value(&variable, span)),
                ];
                table.row(place(&member.subject, span).chain(cells))?;
            }
        }
    }
    table.finish()
}

fn statistics(out: &mut dyn Write, results: &StudyResults) -> io::Result<()> {
    let columns = [
        "measure",
        "from",
        "to",
        "test",
        "n",
        "statistic",
        "p",
        "p_holm",
        "exact",
        "outcome",
        "medians",
    ];
    let mut table = Table::new(out, columns)?;
    for test in &results.tests {
        let Test { variable, period, question, n, result, p_holm } = test;
        let name = results.name(variable);
        let medians =
            if matches!(question, Question::Groups(_)) { test.comparison() } else { String::new() };
        let exact = |value: Option<f64>| value.map_or(Cell::Missing, Cell::Exact);
        table.row([
            Cell::Text(&name),
            Cell::Exact(period.span.onset_s),
            Cell::Exact(period.span.end_s()),
            Cell::Text(test.names()[0]),
            Cell::from(*n),
            exact(result.map(|own| own.statistic)),
            exact(result.map(|own| own.p)),
            exact(*p_holm),
            result.map_or(Cell::Missing, |own| Cell::Flag(own.is_exact)),
            Cell::Text(test.outcome().unwrap_or("")),
            Cell::Text(&medians),
        ])?;
    }
    table.finish()
}

fn scores(out: &mut dyn Write, results: &StudyResults) -> io::Result<()> {
    let mut table =
        Table::new(out, PLACE.into_iter().chain(["detector", "scored_s", "tp", "fp", "fn"]))?;
    for (detector, scores) in results.scores() {
        for (subject, zero_s, own) in scores {
            for &bin in &results.bins {
                let (scored_s, score) = (
                    own.scored.seconds_in(bin.moved(zero_s)),
                    own.outcome.score_during(bin.moved(zero_s)),
                );
                let counts = if scored_s > 0.0 {
                    [score.tp, score.fp, score.fn_].map(Cell::from)
                } else {
                    [Cell::Missing; 3]
                };
                table.row(
                    place(subject, bin)
                        .chain([Cell::Text(detector), Cell::Seconds(scored_s)])
                        .chain(counts),
                )?;
            }
        }
    }
    table.finish()
}

fn agreement(out: &mut dyn Write, results: &StudyResults) -> io::Result<()> {
    let columns = [
        "trial_type",
        "first_rater",
        "second_rater",
        "subjects",
        "seconds",
        "both",
        "only_first",
        "only_second",
        "f1",
        "cohen_kappa",
    ];
    let mut table = Table::new(out, columns)?;
    for pooled in &results.agreement {
        for pair in &pooled.agreement.pairs {
            let names = [&*pooled.label, &pair.raters[0], &pair.raters[1]].map(Cell::Text);
            let counts = [
                pooled.subjects,
                pooled.agreement.seconds as usize,
                pair.both,
                pair.only_first,
                pair.only_second,
            ];
            let measures = [pair.f1, pair.cohen_kappa].map(Cell::from);
            table.row(names.into_iter().chain(counts.map(Cell::from)).chain(measures))?;
        }
    }
    table.finish()
}
