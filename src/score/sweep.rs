//! One detector's scores over a range of one parameter.

use std::io::{self, Write};
use std::sync::Arc;

use super::{MatchOptions, Score, annotations, compare, with_answers};
use crate::analysis::pipeline::Job;
use crate::detectors::{
    Detector, DetectorInfo, Kind, Measurement, Parameter, ParameterStage, Results, Settings,
    measure,
};
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::Signal;
use crate::review::annotations::AnnotationSet;
use crate::review::bids::{Cell, Table};
use crate::review::{Answer, Review, Value};
use crate::text::Name;

const STEPS: f64 = 20.0;

pub struct Sweep {
    pub detector: &'static dyn Detector,
    pub settings: Settings,
    pub parameter: &'static Parameter,
    pub values: Vec<Value>,
    /// The signals, each with its measurement at `settings` if that has already been made.
    pub signals: Vec<(Signal, Option<Arc<Measurement>>)>,
    pub answers: Vec<Answer>,
    pub reference: AnnotationSet,
    pub match_options: MatchOptions,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Point {
    pub value: Value,
    pub score: Score,
}

/// The values to sweep. For the main threshold, they cover the range of the paper's tables. For
/// other parameters, they run from half to twice the default.
pub fn usual_values(info: &DetectorInfo, parameter: &Parameter) -> Vec<Value> {
    match parameter.kind {
        Kind::Flag { .. } | Kind::Choice(_) => parameter.ends(),
        Kind::Number { .. } if parameter.key == info.threshold.key => {
            steps(info.sweep.0, info.sweep.1, info.sweep.2)
        }
        Kind::Number { default, min, max, .. } => {
            let (from, to) = if default > 0.0 {
                (min.max(default / 2.0), max.min(default * 2.0))
            } else {
                (min, max)
            };
            steps(from, to, (to - from) / STEPS)
        }
    }
}

pub fn steps(from: f64, to: f64, step: f64) -> Vec<Value> {
    let value = |i: usize| Value::Number(((from + i as f64 * step) * 1e9).round() / 1e9);
    (0..=((to - from) / step + 1e-9) as usize).map(value).collect()
}

impl Sweep {
    /// Sweeps the usual values of a parameter, with the rater's answers in place of their peaks.
    /// `measurement_of` gives the measurements that have already been made.
    pub fn of_job(
        job: &Job,
        parameter: &'static Parameter,
        measurement_of: impl Fn(&Name) -> Option<Arc<Measurement>>,
        review: &Review,
        reference: AnnotationSet,
        match_options: MatchOptions,
    ) -> Self {
        let info = job.detector.info();
        Self {
            detector: job.detector,
            settings: job.settings.clone(),
            parameter,
            values: usual_values(info, parameter),
            signals: job
                .signals
                .iter()
                .map(|signal| (signal.clone(), measurement_of(&signal.name)))
                .collect(),
            answers: review.answers_to(info.id).cloned().collect(),
            reference,
            match_options,
        }
    }

    pub fn run(mut self, progress: &Progress) -> Result<Vec<Point>> {
        progress.expect(self.values.len());
        let mut points = Vec::new();
        for value in &self.values {
            let settings = self.settings.with(self.parameter, value.clone());
            let mut channels = Vec::new();
            for (signal, kept) in &mut self.signals {
                if !self.detector.supports(signal, &settings) {
                    continue;
                }
                let measurement = match kept.take() {
                    Some(measurement) if self.parameter.stage == ParameterStage::Decide => {
                        measurement
                    }
                    _ => Arc::new(measure(self.detector, signal, &settings, &Progress::default())?),
                };
                channels.push((signal.name.clone(), &**kept.insert(measurement)));
                progress.advance(0)?;
            }
            let found = with_answers(
                annotations(&Results::decide(self.detector, &channels, &settings).findings),
                self.answers.iter(),
            );
            points.push(Point {
                value: value.clone(),
                score: compare(&self.reference, &found, &self.match_options).score(),
            });
            progress.advance(1)?;
        }
        Ok(points)
    }
}

pub fn write(out: &mut dyn Write, points: &[Point]) -> io::Result<()> {
    let mut table = Table::new(
        out,
        ["value", "tp", "fp", "fn", "sensitivity", "selectivity", "overall", "f1"],
    )?;
    for Point { value, score } in points {
        let value = match value {
            Value::Number(number) => Cell::Exact(*number),
            Value::Flag(flag) => Cell::Flag(*flag),
            Value::Choice(choice) => Cell::Text(choice),
        };
        let counts = [score.tp, score.fp, score.fn_].map(Cell::from);
        let rates = [score.sensitivity, score.selectivity, score.overall, score.f1].map(Cell::from);
        table.row([value].into_iter().chain(counts).chain(rates))?;
    }
    table.finish()
}
