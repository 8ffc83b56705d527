//! The pooled scores and agreement as tables of text, for the report and for the window.

use crate::report::recordings::{SCORE_TITLES, score_row};
use crate::score::Score;
use crate::score::agreement::Pair;
use crate::study::StudyResults;
use crate::text::{count, format};

pub struct PlainTable {
    pub title: String,
    pub header: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
}

/// For each detector, a table by subject and a table by bin.
pub fn score_tables(results: &StudyResults) -> Vec<PlainTable> {
    let time = |time_s: f64| format::time(time_s, 0);
    let mut tables = Vec::new();
    for (detector, scores) in results.scores() {
        let each = scores.iter().map(|(subject, _, own)| {
            score_row([&subject.id, &time(own.scored.total_s())], own.outcome.score())
        });
        let scored_s = scores.iter().map(|(.., own)| own.scored.total_s()).sum();
        let pooled = scores.iter().map(|(.., own)| own.outcome.score()).reduce(Score::plus);
        let pooled = pooled.map(|score| score_row(["All together", &time(scored_s)], score));
        tables.push(PlainTable {
            title: format!("{detector}, by subject"),
            header: [&["Subject", "Scored"][..], &SCORE_TITLES].concat(),
            rows: pooled.into_iter().chain(each).collect(),
        });

        let by_bin = results.bins.iter().filter_map(|&bin| {
            let in_bin = scores
                .iter()
                .filter(|(_, zero_s, own)| own.scored.seconds_in(bin.moved(*zero_s)) > 0.0);
            let each: Vec<Score> = in_bin
                .map(|(_, zero_s, own)| own.outcome.score_during(bin.moved(*zero_s)))
                .collect();
            let times = format!("{} to {}", time(bin.onset_s), time(bin.end_s()));
            Some(score_row(
                [&times, &each.len().to_string()],
                each.into_iter().reduce(Score::plus)?,
            ))
        });
        tables.push(PlainTable {
            title: format!("{detector}, by bin"),
            header: [&["Since the insult", "Subjects"][..], &SCORE_TITLES].concat(),
            rows: by_bin.collect(),
        });
    }
    tables
}

/// A table for each pair of raters and each label.
pub fn agreement_tables(results: &StudyResults) -> Vec<PlainTable> {
    let table = |pooled: &crate::study::raters::PooledAgreement| {
        let (agreement, is_of_episodes) = (&pooled.agreement, pooled.agreement.is_of_episodes());
        let shared = format::duration(agreement.seconds as f64);
        PlainTable {
            title: format!(
                "Agreement on {}, over {shared} of {}",
                pooled.label,
                count(pooled.subjects, "subject")
            ),
            header: Pair::titles(is_of_episodes).into(),
            rows: agreement.pairs.iter().map(|pair| pair.cells(is_of_episodes).into()).collect(),
        }
    };
    results.agreement.iter().map(table).collect()
}
