//! Running the detectors on one recording, and writing what they found.

use std::io::{self, Write};

use super::Args;
use crate::analysis::events::{Event, Events};
use crate::analysis::pipeline::{self, Job, Outcome};
use crate::cli::detect::found::pipeline::{Finished, Keep};
use crate::cli::plan::DetectionPlan;
use crate::cli::warn;
use crate::detectors::DetectorKind;
use crate::detectors::seizure::{RIDGE, Window, contributing};
use crate::dsp::Series;
use crate::error::Result;
use crate::recording::ChannelSet;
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

impl Found {
    pub fn in_jobs(jobs: &[Job], args: &Args) -> Result<Self> {
        let keep = if args.trace { Keep::Measurements } else { Keep::Events };
        let (mut found, mut findings) = (Self::default(), Vec::new());
        for (job, finished) in jobs.iter().zip(pipeline::run(jobs, keep, || Ok(()))?) {
            warn_of_poor_results(job, &finished.outcome, args);
            if args.trace {
                found.add_trace(job, finished);
            } else {
                findings.extend(finished.outcome.findings);
            }
        }
        if args.merge || args.plan.wants_auto() {
            found.events = Events::unreviewed(&findings).all;
        } else {
            let apart = findings.chunks(1).flat_map(|own| Events::unreviewed(own).all);
            found.events = apart.collect();
        }
        found.events.sort_by(Event::by_onset);
        Ok(found)
    }

    fn add_trace(&mut self, job: &Job, Finished { outcome, measurements }: Finished) {
        match job.detector.kind() {
            DetectorKind::Transient(detector) => {
                for (channel, measurement) in measurements {
                    let gain = detector.trace_gain(&measurement, &job.settings) as f32;
                    for mut trace in measurement.traces.iter().cloned() {
                        for value in &mut trace.values {
                            *value *= gain;
                        }
                        self.traces.push((trace, channel.clone()));
                    }
                }
            }
            DetectorKind::Seizure(detector) => {
                let channels: Vec<_> = measurements
                    .iter()
                    .map(|(name, measurement)| (name.clone(), &**measurement))
                    .collect();
                let windows = outcome.pooled.iter().flat_map(|pooled| &pooled.candidates);
                for window in windows.filter(|window| Window::of(window).is_some()) {
                    let listed =
                        contributing(detector, &channels, Window::cell(window), &job.settings);
                    self.windows.push((window.time_s, listed, window.score.into()));
                }
            }
        }
    }

    pub fn write(
        &self,
        table: &mut Table<impl Write>,
        plan: &DetectionPlan,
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

fn warn_of_poor_results(job: &Job, outcome: &Outcome, args: &Args) {
    let (path, id) = (&job.signals[0].recording().path, job.detector.info().id);
    if !args.trace
        && let Some(warning) = outcome.background.warning()
    {
        warn(path, &format!("{id}: {warning}"));
    }
    if let Some(pooled) = &outcome.pooled
        && pooled.candidates.iter().all(|window| Window::of(window).is_none())
    {
        warn(path, &format!("{id}: nothing could be evaluated; it is too short, or holds no EEG"));
    }
}

/// Whether there is a column for the class of a seizure's pattern.
fn has_patterns(plan: &DetectionPlan) -> bool {
    plan.detectors.iter().any(|(detector, _)| detector.info().id == RIDGE.info().id)
}

pub fn columns(args: &Args, plan: &DetectionPlan) -> impl Iterator<Item = &'static str> + use<> {
    let events = Event::COLUMNS.into_iter().chain(has_patterns(plan).then_some("pattern"));
    if args.trace { vec!["time", "channel", "value"] } else { events.collect() }.into_iter()
}
