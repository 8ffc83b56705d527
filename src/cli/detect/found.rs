//! Running the detectors on one recording, and writing what they found.

use std::io::{self, Write};

use super::Args;
use crate::analysis::events::Event;
use crate::analysis::examined::Search;
use crate::analysis::pipeline::{self, Finished, Job, Keep};
use crate::analysis::plan::DetectionPlan;
use crate::cli::{note, warn};
use crate::detectors::DetectorKind;
use crate::detectors::seizure::{RIDGE, Window, contributing};
use crate::dsp::Series;
use crate::error::Result;
use crate::recording::{ChannelSet, Profile, Timeline};
use crate::review::bids::{Cell, Table};
use crate::review::exchange::ELAPSED_COLUMNS;
use crate::text::Name;

/// What one recording gave.
#[derive(Default)]
pub struct Found {
    /// In order of onset.
    pub events: Vec<Event>,
    pub searches: Vec<Search>,
    traces: Vec<(Series<f32>, Name)>,
    /// A seizure detector's trace: the time, channels and score of each window that it could evaluate.
    windows: Vec<(f64, Option<ChannelSet>, f64)>,
}

impl Found {
    pub fn in_jobs(jobs: &[Job], plan: &DetectionPlan, args: &Args) -> Result<Self> {
        let recording = jobs[0].signals[0].recording();
        let keep = if args.trace { Keep::Measurements } else { Keep::Events };
        let (mut found, mut findings) = (Self::default(), Vec::new());
        for (job, finished) in jobs.iter().zip(pipeline::run(jobs, keep, || Ok(()))?) {
            for warning in finished.outcome.warnings(!args.trace) {
                warn(&recording.path, &format!("{}: {warning}", job.detector.info().id));
            }
            found.searches.extend(Search::of(job, &finished.outcome));
            if args.trace {
                found.add_trace(job, finished);
            } else {
                findings.extend(finished.outcome.findings);
            }
        }
        found.events = plan.events(&findings, recording, args.merge);
        let last_s = found.events.last().map_or(0.0, |event| event.extent.onset_s);
        if !args.bids && recording.timeline().is_after_first_gap(last_s) {
            note(
                &recording.path,
                "the event times include the gaps in the recording; to get times without the \
                 gaps for MNE and BIDS tools, give --out DIR --bids",
            );
        }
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
        columns: &Columns,
        file: Option<&str>,
    ) -> io::Result<()> {
        let file = file.map(Cell::Text);
        for event in &self.events {
            let class = columns.has_pattern.then(|| Cell::Text(event.class().unwrap_or("")));
            let (_, rest) = event.focus_and_rest();
            let rest = columns.has_channels.then_some(Cell::Text(&rest));
            let pattern = event.pattern();
            let harmonics = pattern.map(|pattern| pattern.multiples_text()).unwrap_or_default();
            let law = pattern.map(|pattern| pattern.knots_text()).unwrap_or_default();
            let fitted = [
                pattern.map(|pattern| pattern.ends_hz().0).into(),
                pattern.map(|pattern| pattern.ends_hz().1).into(),
                pattern.map(|pattern| pattern.slope_hz_per_s()).into(),
                Cell::Text(&harmonics),
                Cell::Text(&law),
            ];
            let fitted = columns.has_pattern.then_some(fitted).into_iter().flatten();
            let more = class.into_iter().chain(file).chain(rest).chain(fitted);
            match &columns.closed_gaps {
                None => event.write_row(table, more)?,
                Some(timeline) => {
                    let elapsed =
                        [event.extent.onset_s, event.extent.duration_s].map(Cell::Seconds);
                    let stored =
                        Event { extent: timeline.to_stored(event.extent), ..event.clone() };
                    stored.write_row(table, more.chain(elapsed))?;
                }
            }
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

/// Which columns a table has.
pub struct Columns {
    is_trace: bool,
    /// The class of a seizure's pattern, and its fitted frequency law.
    has_pattern: bool,
    has_file: bool,
    /// The channels of a discharge after the first.
    has_channels: bool,
    /// The gaps that the times leave out. The elapsed times then have columns of their own.
    closed_gaps: Option<Timeline>,
}

impl Columns {
    /// `jobs` are those of the table's first recording. `has_file` says that others may follow.
    pub fn new(args: &Args, plan: &DetectionPlan, jobs: &[Job], has_file: bool) -> Self {
        let is_transient = |job: &Job| matches!(job.detector.kind(), DetectorKind::Transient(_));
        let recording = jobs[0].signals[0].recording();
        let joins_channels = plan.joining_profile(recording, args.merge).is_some_and(|profile| {
            has_file || (profile != Profile::Fetal && jobs.iter().any(is_transient))
        });
        let has_ridge = plan.detectors.iter().any(|(own, _)| own.info().id == RIDGE.info().id);
        Self {
            is_trace: args.trace,
            has_pattern: !args.trace && has_ridge,
            has_file,
            has_channels: !args.trace && (joins_channels || plan.names_a_field_detector()),
            closed_gaps: Some(recording.timeline()).filter(|own| args.bids && own.has_gaps()),
        }
    }

    pub fn names(&self) -> Vec<&'static str> {
        let mut names =
            if self.is_trace { vec!["time", "channel", "value"] } else { Event::COLUMNS.to_vec() };
        names.extend(self.has_pattern.then_some("pattern"));
        names.extend(self.has_file.then_some("file"));
        names.extend(self.has_channels.then_some("channels"));
        // These come last, so that the columns before them keep their places for older scripts.
        if self.has_pattern {
            names.extend(["start_hz", "end_hz", "slope_hz_per_s", "harmonics", "law"]);
        }
        if self.closed_gaps.is_some() {
            names.extend(ELAPSED_COLUMNS);
        }
        names
    }
}
