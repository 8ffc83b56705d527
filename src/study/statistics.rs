//! Comparing groups, and correlating with outcomes. Each subject gives one value to a test.
//!
//! All the tests of a run are one family for Holm's correction. The chance of any false finding in
//! the whole table is then at most the level that the corrected p-values are compared with.

use super::{Period, StudyResults, Variable};
use crate::dsp::rank_tests::{TestResult, holm, kruskal_wallis, mann_whitney, spearman};
use crate::dsp::stats::middle;
use crate::error::Result;
use crate::text::format;

/// A corrected p-value under this is pointed out to the reader.
pub const LEVEL: f64 = 0.05;

#[derive(Debug, Clone, PartialEq)]
pub struct Test {
    pub variable: Variable,
    pub period: Period,
    pub question: Question,
    /// The number of subjects that have a value.
    pub n: usize,
    /// `None` if there are too few values, or if they do not vary.
    pub result: Option<TestResult>,
    pub p_holm: Option<f64>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Question {
    /// Do the groups differ?
    Groups(Vec<GroupSummary>),
    /// Does the variable go with the outcome in this column?
    Outcome(String),
}

#[derive(Debug, Clone, PartialEq)]
pub struct GroupSummary {
    pub name: String,
    pub n: usize,
    pub median: Option<f64>,
}

impl Test {
    /// The test's name in the table, its name for a reader, and the symbol of its statistic.
    pub fn names(&self) -> [&'static str; 3] {
        match &self.question {
            Question::Groups(groups) if groups.len() == 2 => ["mann-whitney", "Mann–Whitney", "U"],
            Question::Groups(_) => ["kruskal-wallis", "Kruskal–Wallis", "H"],
            Question::Outcome(_) => ["spearman", "Spearman", "ρ"],
        }
    }

    pub fn is_significant(&self) -> bool {
        self.p_holm.is_some_and(|p| p < LEVEL)
    }

    pub fn outcome(&self) -> Option<&str> {
        match &self.question {
            Question::Outcome(column) => Some(column),
            Question::Groups(_) => None,
        }
    }

    /// What is compared, such as "sham 61 (n = 8), occlusion 520 (n = 8)". The numbers are medians.
    pub fn comparison(&self) -> String {
        let describe = |GroupSummary { name, n, median }: &GroupSummary| {
            format!("{name} {} (n = {n})", format::optional(*median))
        };
        match &self.question {
            Question::Groups(groups) => groups.iter().map(describe).collect::<Vec<_>>().join(", "),
            Question::Outcome(column) => format!("with {column}"),
        }
    }

    /// The result in one line, for a figure.
    pub fn summary(&self) -> String {
        let [_, title, symbol] = self.names();
        match self.result {
            Some(TestResult { statistic, p, .. }) => format!(
                "{title} {symbol} = {}, n = {}, {}, Holm {}",
                format::number(statistic),
                self.n,
                p_statement(Some(p)),
                p_statement(self.p_holm)
            ),
            None => format!("No test is possible (n = {})", self.n),
        }
    }
}

/// Such as "p = 0.013" or "p < 0.00001".
fn p_statement(p: Option<f64>) -> String {
    let value = format::p_value(p);
    if value.starts_with('<') { format!("p {value}") } else { format!("p = {value}") }
}

/// Each subject's value with its outcome, for the subjects that have both. The first of the three
/// is the subject's index.
pub fn pairs(
    results: &StudyResults,
    variable: &Variable,
    period: Period,
    outcome: &str,
) -> Result<Vec<(usize, f64, f64)>> {
    let outcomes = results.study.participants.outcome(outcome)?;
    let pair = |index: usize| {
        Some((index, results.members[index].value(variable, period.span)?, outcomes[index]?))
    };
    Ok((0..results.members.len()).filter_map(pair).collect())
}

pub(super) fn test_all(results: &StudyResults) -> Result<Vec<Test>> {
    let mut tests = Vec::new();
    for variable in results.tested()? {
        for &period in &results.periods {
            let mut add = |question, n, result| {
                tests.push(Test {
                    variable: variable.clone(),
                    period,
                    question,
                    n,
                    result,
                    p_holm: None,
                })
            };
            if results.groups.len() >= 2 {
                let values: Vec<Vec<f64>> = results
                    .groups
                    .iter()
                    .map(|group| results.values_of(Some(group), &variable, period.span))
                    .collect();
                let summarise = |(name, values): (&String, &Vec<f64>)| GroupSummary {
                    name: name.clone(),
                    n: values.len(),
                    median: middle(values),
                };
                let result = match &values[..] {
                    [first, second] => mann_whitney(first, second),
                    _ => kruskal_wallis(&values),
                };
                let groups = results.groups.iter().zip(&values).map(summarise).collect();
                add(Question::Groups(groups), values.iter().map(Vec::len).sum(), result);
            }
            for outcome in &results.study.settings.outcomes {
                let pairs: Vec<_> = pairs(results, &variable, period, outcome)?
                    .into_iter()
                    .map(|(_, x, y)| (x, y))
                    .collect();
                add(Question::Outcome(outcome.clone()), pairs.len(), spearman(&pairs));
            }
        }
    }
    let p_values: Vec<f64> = tests.iter().filter_map(|test| Some(test.result?.p)).collect();
    for (test, corrected) in
        tests.iter_mut().filter(|test| test.result.is_some()).zip(holm(&p_values))
    {
        test.p_holm = Some(corrected);
    }
    Ok(tests)
}
