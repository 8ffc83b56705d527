//! Running the detectors on one recording, and writing what they found.

use std::io::{
    Write, {self},
};

use super::Args;
use crate::analysis::background::{
    BackgroundCheck, {self},
};
use crate::analysis::events::{ChannelDetections, Event, Events, Results};
use crate::cli::plan::{Job, Plan};
use crate::detectors::seizure::{RIDGE, Window, contributing};
use crate::detectors::{Candidate, Measurement, Settings, measure_together};
use crate::dsp::Series;
use crate::error::Result;
use crate::recording::{ChannelSet, EmbeddedEvents, Signal};
use crate::review::Review;
use crate::review::bids::{Cell, Table};
use crate::text::Name;

/// What one recording gave.
#[derive(Default)]
pub struct Found {
    /// In order of onset.
    pub events: Vec<Event>,
    traces: Vec<(Series<f32>, Name)>,
    /// A seizure detector's trace: the time, channels and score of each window that it could evaluate.
    windows: Vec<(f64, Option<ChannelSet>, f64)>,
}

/// Each signal that any job has, once.
pub fn signals_of<'a>(jobs: &'a [Job]) -> Vec<&'a Signal> {
    let mut names = std::collections::HashSet::new();
    jobs.iter().flat_map(|job| &job.signals).filter(|signal| names.insert(&signal.name)).collect()
}

/// What a job has so far. Only a seizure detector needs all its channels' measurements at once.
#[derive(Default)]
struct Gathered {
    findings: Vec<ChannelDetections>,
    measured: Vec<(Name, Measurement)>,
    background: BackgroundCheck,
}

impl Found {
    pub fn in_jobs(jobs: &[Job], args: &Args) -> Result<Self> {
        let settings: Vec<Settings> = jobs
            .iter()
            .map(|job| if args.trace { job.settings.clone() } else { job.settings.made_final() })
            .collect();
        let (mut found, mut gathered): (Self, Vec<Gathered>) =
            (Self::default(), jobs.iter().map(|_| Gathered::default()).collect());
        for signal in signals_of(jobs) {
            let own: Vec<usize> = (0..jobs.len())
                .filter(|&job| jobs[job].signals.iter().any(|own| own.name == signal.name))
                .collect();
            let detectors: Vec<_> =
                own.iter().map(|&job| (jobs[job].detector, &settings[job])).collect();
            for (job, measurement) in own.into_iter().zip(measure_together(&detectors, signal)?) {
                let (Job { detector, settings, .. }, name) = (&jobs[job], signal.name.clone());
                if detector.info().finds_seizures() {
                    gathered[job].measured.push((name, measurement));
                } else if args.trace {
                    let gain = detector.trace_gain(&measurement, settings) as f32;
                    for mut trace in measurement.traces {
                        trace.values.iter_mut().for_each(|value| *value *= gain);
                        found.traces.push((trace, name.clone()));
                    }
                } else {
                    gathered[job].background.add(*detector, &measurement, settings);
                    let channels = [(name, &measurement)];
                    let results = match args.plan.wants_auto() {
                        true => background::decide(*detector, &channels, settings).0,
                        false => Results::decide(*detector, &channels, settings),
                    };
                    gathered[job].findings.extend(results.findings);
                }
            }
        }
        let mut findings = Vec::new();
        for (job, gathered) in jobs.iter().zip(gathered) {
            if let Some(warning) = gathered.background.warning() {
                let id = job.detector.info().id;
                crate::cli::warn(&job.signals[0].recording().path, &format!("{id}: {warning}"));
            }
            findings.extend(gathered.findings);
            findings.extend(found.pool(job, &gathered.measured, args.trace));
        }
        let merged = |group: &[ChannelDetections]| {
            Events::merge(&Review::default(), group.iter(), &EmbeddedEvents::default()).all
        };
        match args.merge || args.plan.wants_auto() {
            true => found.events = merged(&findings),
            false => findings.into_iter().for_each(|own| found.events.extend(merged(&[own]))),
        }
        found.events.sort_by(Event::by_onset);
        Ok(found)
    }

    /// A seizure detector's findings or, for a trace, its windows.
    fn pool(
        &mut self,
        &Job { detector, settings, ref signals }: &Job,
        measured: &[(Name, Measurement)],
        as_trace: bool,
    ) -> Vec<ChannelDetections> {
        let channels: Vec<_> =
            measured.iter().map(|(name, measurement)| (name.clone(), measurement)).collect();
        let Results { findings, pooled: Some(pooled) } =
            Results::decide(detector, &channels, settings)
        else {
            return Vec::new();
        };
        let mut evaluated =
            pooled.candidates.iter().filter(|window| Window::of(window).is_some()).peekable();
        if evaluated.peek().is_none() {
            let warning = format!(
                "{}: nothing could be evaluated; it is too short, or holds no EEG",
                detector.info().id
            );
            crate::cli::warn(&signals[0].recording().path, &warning);
        }
        if !as_trace {
            return findings;
        }
        let row = |w: &Candidate| {
            (w.time_s, contributing(detector, &channels, Window::cell(w), settings), w.score.into())
        };
        self.windows.extend(evaluated.map(row));
        Vec::new()
    }

    pub fn write(
        &self,
        table: &mut Table<impl Write>,
        plan: &Plan,
        file: Option<&str>,
    ) -> io::Result<()> {
        let file = file.map(Cell::Text);
        for event in &self.events {
            let class = has_patterns(plan).then(|| Cell::Text(event.class().unwrap_or("")));
            event.write_row(table, class.into_iter().chain(file))?;
        }
        for (time_s, channels, score) in &self.windows {
            table.row(
                [
                    Cell::Seconds(*time_s),
                    Cell::Text(channels.as_ref().map_or("", ChannelSet::text)),
                    Cell::Number(*score),
                ]
                .into_iter()
                .chain(file),
            )?;
        }
        for (trace, channel) in &self.traces {
            for (index, &value) in trace.values.iter().enumerate() {
                let cells = [
                    Cell::Seconds(trace.time_s(index)),
                    Cell::Text(channel),
                    Cell::Number(value.into()),
                ];
                table.row(cells.into_iter().chain(file))?;
            }
        }
        Ok(())
    }
}

/// Whether there is a column for the class of a seizure's pattern.
fn has_patterns(plan: &Plan) -> bool {
    plan.detectors.iter().any(|(detector, _)| detector.info().id == RIDGE.info().id)
}

pub fn columns(args: &Args, plan: &Plan) -> impl Iterator<Item = &'static str> + use<> {
    let events = Event::COLUMNS.into_iter().chain(has_patterns(plan).then_some("pattern"));
    if args.trace { vec!["time", "channel", "value"] } else { events.collect() }.into_iter()
}
