//! Measuring and deciding, which every caller does in the same way.
//!
//! A [`Pipeline`] applies a [`Configuration`] to a recording, and has a [`Job`] for each detector.
//! [`run`] measures whole signals. The window and `detect --follow` keep their measurements and
//! extend them, so they call [`Job::decide`] themselves. Each way gives an [`Outcome`].

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::background::BackgroundCheck;
use super::{ChosenBy, Configuration, Traces};
use crate::detectors::seizure::Window;
use crate::detectors::{
    ChannelDetections, Detection, Detector, DetectorKind, Measurement, Results, Settings,
    measure_together,
};
use crate::error::Result;
use crate::recording::{ChannelSet, Recording, Signal, Spans, share_an_electrode};
use crate::text::Name;

pub struct Pipeline {
    pub traces: Traces,
    pub analysed: Vec<Signal>,
    pub jobs: Vec<Job>,
}

impl Pipeline {
    pub fn new(recording: &Recording, configuration: &Configuration) -> Result<Self> {
        let Configuration { setup, detectors, chosen_by } = configuration;
        let traces = Traces::derive(recording, setup, &[])?;
        let analysed = traces.analysed(setup, setup.selected.as_ref(), *chosen_by);
        let jobs = detectors
            .iter()
            .map(|(detector, settings)| Job::new(*detector, settings, &analysed, *chosen_by))
            .collect();
        let analysed = analysed.into_iter().cloned().collect();
        Ok(Self { traces, analysed, jobs })
    }
}

/// One detector, and the signals of one recording that it can run on.
#[derive(Clone)]
pub struct Job {
    pub detector: &'static dyn Detector,
    pub settings: Settings,
    /// What it measures: each trace that it covers, or the whole head.
    pub signals: Vec<Signal>,
    /// The names of the traces that it covers.
    pub covered: Vec<Name>,
    chosen_by: ChosenBy,
}

/// What a job has found.
#[derive(Default)]
pub struct Outcome {
    /// One entry for each channel in order, or a single entry for all channels together.
    pub findings: Vec<ChannelDetections>,
    /// For a seizure detector, the one measurement that its findings come from.
    pub pooled: Option<Measurement>,
    /// The channels that went into the findings.
    pub channels: Vec<Name>,
    pub background: BackgroundCheck,
}

impl Outcome {
    pub fn count(&self) -> usize {
        self.findings.iter().map(|channel| channel.detections.len()).sum()
    }

    /// Whether a seizure detector had no window that it could evaluate.
    fn evaluated_nothing(&self) -> bool {
        let has_none = |pooled: &Measurement| {
            pooled.candidates.iter().all(|window| Window::of(window).is_none())
        };
        self.pooled.as_ref().is_some_and(has_none)
    }

    /// Why the findings should not be trusted. The measurement itself is in doubt only if nothing was
    /// evaluated, so a caller that uses no threshold passes `false` for `uses_threshold`.
    pub fn warnings(&self, uses_threshold: bool) -> Vec<String> {
        let mut warnings = Vec::new();
        if uses_threshold {
            warnings.extend(self.background.warning());
        }
        if self.evaluated_nothing() {
            warnings.push(
                "nothing could be evaluated; the recording is too short, or contains no EEG".into(),
            );
        }
        warnings
    }

    fn append(&mut self, other: Self) {
        self.findings.extend(other.findings);
        self.channels.extend(other.channels);
        self.background.extend(other.background);
    }
}

impl Job {
    pub fn new(
        detector: &'static dyn Detector,
        settings: &Settings,
        analysed: &[&Signal],
        chosen_by: ChosenBy,
    ) -> Self {
        let usable = analysed.iter().filter(|signal| detector.supports(signal, settings));
        let covered = usable.map(|signal| signal.name.clone()).collect();
        let signals =
            detector.inputs(analysed, settings).into_iter().map(Cow::into_owned).collect();
        Self { detector, settings: settings.clone(), signals, covered, chosen_by }
    }

    pub fn has_signal(&self, name: &str) -> bool {
        self.signals.iter().any(|signal| &*signal.name == name)
    }

    /// Applies the thresholds on each signal that `measurement_of` knows. It reads no signal.
    pub fn decide<'a>(&self, measurement_of: impl Fn(&Name) -> Option<&'a Measurement>) -> Outcome {
        let measured = |signal: &Signal| Some((signal.name.clone(), measurement_of(&signal.name)?));
        let channels: Vec<_> = self.signals.iter().filter_map(measured).collect();
        if channels.is_empty() {
            return Outcome::default();
        }
        let Results { mut findings, pooled } =
            Results::decide(self.detector, &channels, &self.settings);
        let mut background = BackgroundCheck::default();
        if let Some(detector) = self.detector.as_transient() {
            for ((_, measurement), found) in channels.iter().zip(&mut findings) {
                let is_inside = detector.is_inside_background(measurement, &self.settings);
                background.add(is_inside);
                if is_inside && self.chosen_by != ChosenBy::Flags {
                    for detection in &mut found.detections {
                        detection.ambiguity = None;
                    }
                }
            }
        }
        let mut channels: Vec<Name> = channels.into_iter().map(|(name, _)| name).collect();
        if self.detector.uses_the_field() {
            channels = self.covered.clone();
            for found in &mut findings {
                self.keep_covered(&mut found.detections);
            }
        }
        Outcome { findings, pooled, channels, background }
    }

    /// The whole head is measured, but a discharge counts only if a trace that was asked for shows it.
    fn keep_covered(&self, detections: &mut Vec<Detection>) {
        let mut known: HashMap<Name, bool> = HashMap::new();
        let mut is_covered = |electrode: &Name| {
            let is_in_a_trace =
                || self.covered.iter().any(|trace| share_an_electrode(electrode, trace));
            *known.entry(electrode.clone()).or_insert_with(is_in_a_trace)
        };
        detections.retain(|detection| {
            detection.channels.iter().flat_map(ChannelSet::names).any(&mut is_covered)
        });
    }

    /// Each trace that it covers, with the time that is analysed there.
    pub fn looked_at(&self) -> Vec<(Name, Spans)> {
        let spans = |index: usize| self.signals[index.min(self.signals.len() - 1)].spans();
        self.covered.iter().enumerate().map(|(index, name)| (name.clone(), spans(index))).collect()
    }
}

/// What is to be left when a run has ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    /// The thresholds will not change, so measurements are dropped as early as they can be.
    Events,
    Measurements,
}

pub struct Finished {
    pub outcome: Outcome,
    /// The measurements, if the caller asked to keep them. Otherwise it is empty.
    pub measurements: Vec<(Name, Arc<Measurement>)>,
}

/// The signals of all the jobs, each listed once.
pub fn signals_of(jobs: &[Job]) -> Vec<&Signal> {
    let mut names = HashSet::new();
    jobs.iter().flat_map(|job| &job.signals).filter(|signal| names.insert(&signal.name)).collect()
}

/// Runs the jobs of one recording, which share the reading of each signal. The results are in the
/// order of the jobs. `after_signal` can report progress, or stop the run with an error.
pub fn run(
    jobs: &[Job],
    keep: Keep,
    after_signal: impl Fn() -> Result<()>,
) -> Result<Vec<Finished>> {
    let measuring_settings = |job: &Job| match keep {
        Keep::Events => job.settings.made_final(),
        Keep::Measurements => job.settings.clone(),
    };
    let settings: Vec<Settings> = jobs.iter().map(measuring_settings).collect();
    let mut results: Vec<Finished> = jobs
        .iter()
        .map(|_| Finished { outcome: Outcome::default(), measurements: Vec::new() })
        .collect();
    for signal in signals_of(jobs) {
        let indices: Vec<usize> =
            (0..jobs.len()).filter(|&index| jobs[index].has_signal(&signal.name)).collect();
        let detectors: Vec<_> =
            indices.iter().map(|&index| (jobs[index].detector, &settings[index])).collect();
        for (index, measurement) in indices.into_iter().zip(measure_together(&detectors, signal)?) {
            let (job, result) = (&jobs[index], &mut results[index]);
            match (job.detector.kind(), keep) {
                (DetectorKind::Transient(_), Keep::Events) => {
                    result
                        .outcome
                        .append(job.decide(|name| (*name == signal.name).then_some(&measurement)));
                }
                (DetectorKind::Seizure(_), _) | (_, Keep::Measurements) => {
                    result.measurements.push((signal.name.clone(), measurement.into()));
                }
            }
        }
        after_signal()?;
    }
    for (job, Finished { outcome, measurements }) in jobs.iter().zip(&mut results) {
        if !measurements.is_empty() {
            let find = |name: &Name| measurements.iter().find(|(own, _)| own == name);
            *outcome = job.decide(|name| Some(&*find(name)?.1));
        }
        if keep == Keep::Events {
            measurements.clear();
        }
    }
    Ok(results)
}
