//! Running the detectors and changing their settings.

use std::sync::Arc;

use super::Session;
use crate::app::format;
use crate::detect::events::{Finder, Findings, Results};
use crate::detect::preset::Preset;
use crate::detect::{About, Detection, Detector, Measurement, Parameter, Settings};
use crate::dsp::stats::median;
use crate::recording::{Scope, Signal};
use crate::review::{Edit, Model, Name, Tuning, Value};
use crate::worker::Worker;
use crate::worker::scan::Scan;

/// For all the detectors' measurements and events together.
const MEMORY_BYTES: usize = 350 << 20;
const BYTES_PER_EVENT: usize = 450;

/// One detector's part in the session.
pub struct Analysis {
    pub scan: Scan,
    pub settings: Settings,
    /// For each channel in order, or for all together. None while it is turned off.
    pub findings: Vec<Findings>,
    /// For a seizure detector, the one measurement that its findings come from.
    pub pooled: Option<Measurement>,
    /// The channels that went into the findings.
    pub channels: Vec<Name>,
}

impl Analysis {
    pub(super) fn new(detector: &'static dyn Detector, tuning: &Tuning) -> Self {
        Self {
            scan: Scan::new(detector),
            settings: Settings::new(detector, tuning),
            findings: Vec::new(),
            pooled: None,
            channels: Vec::new(),
        }
    }

    pub fn detector(&self) -> &'static dyn Detector {
        self.scan.detector
    }

    pub fn about(&self) -> &'static About {
        self.detector().about()
    }

    pub fn threshold(&self) -> f64 {
        self.settings.number(self.about().threshold)
    }

    pub fn count(&self) -> usize {
        self.findings.iter().map(|findings| findings.detections.len()).sum()
    }

    pub fn has_measured(&self, channel: &str) -> bool {
        self.channels.iter().any(|name| &**name == channel)
    }

    pub fn lacks_model(&self) -> bool {
        self.detector().lacks_model(&self.settings)
    }

    /// What it measured and found on a channel, or on all of them if it pools them.
    pub fn on(&self, channel: &str) -> Option<(&Measurement, &[Detection])> {
        if let Some((pooled, findings)) = self.pooled.as_ref().zip(self.findings.first()) {
            return Some((pooled, &findings.detections));
        }
        let findings = self.findings.iter().find(|findings| &*findings.channel == channel)?;
        Some((self.scan.measurement(channel)?, &findings.detections))
    }

    /// One threshold serves all channels, so this is the median of what each would suggest.
    pub fn suggested_threshold(&self) -> Option<f64> {
        let measurements =
            self.findings.iter().filter_map(|findings| self.scan.measurement(&findings.channel));
        median(measurements.filter_map(|m| m.suggested_threshold()))
            .filter(|_| self.about().trace_range.is_none())
    }
}

impl Session {
    /// The detector whose settings and score are on show.
    pub fn analysis(&self) -> &Analysis {
        &self.analyses[self.active]
    }

    pub fn analysis_of(&self, id: &str) -> Option<&Analysis> {
        self.analyses.iter().find(|analysis| analysis.about().id == id)
    }

    pub fn is_on(&self, index: usize) -> bool {
        !self.view.blind
            && self.view.detectors.iter().any(|id| id == self.analyses[index].about().id)
    }

    /// A detector that is on still does nothing while it lacks its model.
    pub fn is_running(&self, index: usize) -> bool {
        self.is_on(index) && !self.analyses[index].lacks_model()
    }

    pub fn turned_on(&self) -> impl Iterator<Item = usize> {
        (0..self.analyses.len()).filter(|&index| self.is_on(index))
    }

    /// The detection behind one of an event's finders, with all that it came from.
    pub fn behind(&self, finder: &Finder) -> Option<(&Analysis, &Measurement, &Detection)> {
        let analysis = self.analysis_of(&finder.detector)?;
        let (measurement, detections) = analysis.on(&finder.channel)?;
        Some((analysis, measurement, detections.get(finder.detection)?))
    }

    /// The signals that the detectors are asked to cover, as they get them.
    pub fn analysed(&self) -> Vec<&Signal> {
        self.view.analysed(&self.scoped)
    }

    /// Of all the detectors together, while any is running.
    pub fn progress(&self) -> Option<f32> {
        let each: Vec<Option<f32>> =
            self.turned_on().map(|index| self.analyses[index].scan.progress()).collect();
        each.iter().flatten().next()?;
        Some(each.iter().map(|fraction| fraction.unwrap_or(1.0)).sum::<f32>() / each.len() as f32)
    }

    /// Whether detection was stopped, or failed, before its end.
    pub fn is_unfinished(&self) -> bool {
        self.analyses.iter().any(|analysis| analysis.scan.unfinished().is_some())
    }

    pub(super) fn advance_scans(&mut self, worker: &Worker) {
        let selected = self.signal().map(|signal| signal.name.clone());
        let mut signals: Vec<Signal> = self.analysed().into_iter().cloned().collect();
        signals.sort_by_key(|signal| Some(&signal.name) != selected.as_ref());
        let (mut changed, room) = (Vec::new(), self.make_room());
        for index in 0..self.analyses.len() {
            let wanted: Vec<&Signal> = signals.iter().filter(|_| self.is_running(index)).collect();
            let Analysis { scan, settings, .. } = &mut self.analyses[index];
            changed.extend(scan.advance(worker, &wanted, settings, room).then_some(index));
        }
        if !changed.is_empty() {
            self.scoring.note_change();
            self.decide(changed);
        }
    }

    /// The bytes that measurements may still take. When that is short, those of detectors that are
    /// turned off go first.
    fn make_room(&mut self) -> usize {
        if self.analyses.iter().any(|analysis| analysis.scan.is_out_of_room) {
            let off: Vec<usize> =
                (0..self.analyses.len()).filter(|&index| !self.is_on(index)).collect();
            off.into_iter().for_each(|index| self.analyses[index].scan.reset());
        }
        let measured: usize = self.analyses.iter().map(|analysis| analysis.scan.bytes()).sum();
        MEMORY_BYTES.saturating_sub(measured + BYTES_PER_EVENT * self.events.all.len())
    }

    pub(super) fn decide_all(&mut self) {
        self.decide(0..self.analyses.len());
    }

    /// Applies these detectors' thresholds to what they have measured. It reads no signal.
    fn decide(&mut self, indices: impl IntoIterator<Item = usize>) {
        for index in indices {
            let Analysis { scan, settings, .. } = &self.analyses[index];
            let measured =
                |signal: &Signal| Some((signal.name.clone(), &**scan.measurement(&signal.name)?));
            let signals = self.analysed().into_iter().filter(|_| self.is_running(index));
            let channels: Vec<_> = signals.filter_map(measured).collect();
            let Results { findings, pooled } = match channels.is_empty() {
                true => Results::default(),
                false => Results::decide(scan.detector, &channels, settings),
            };
            let channels = channels.into_iter().map(|(name, _)| name).collect();
            let analysis = &mut self.analyses[index];
            (analysis.findings, analysis.pooled, analysis.channels) = (findings, pooled, channels);
        }
        self.merge();
    }

    /// Brings the settings into line with the review, and decides again where they have changed.
    pub(super) fn follow_tuning(&mut self) {
        let mut changed = Vec::new();
        for (index, analysis) in self.analyses.iter_mut().enumerate() {
            let settings = Settings::new(analysis.detector(), self.review.tuning());
            changed.extend(
                (std::mem::replace(&mut analysis.settings, settings) != analysis.settings)
                    .then_some(index),
            );
        }
        if changed.is_empty() {
            self.scoring.note_change();
        }
        self.decide(changed);
    }

    /// For when the signals that the detectors get are no longer the same.
    pub(super) fn start_again(&mut self, has_other_samples: bool) {
        self.scoped =
            self.signals.iter().map(|signal| signal.limited_to(&self.view.scope)).collect();
        self.analyses
            .iter_mut()
            .filter(|_| has_other_samples)
            .for_each(|analysis| analysis.scan.reset());
        self.decide_all();
    }

    pub(super) fn set_scope(&mut self, scope: Scope, selected_only: bool, channels: Vec<Name>) {
        (self.view.detect_selected_only, self.view.channels) = (selected_only, channels);
        if std::mem::replace(&mut self.view.scope, scope) == self.view.scope {
            self.decide_all()
        } else {
            self.start_again(true)
        }
    }

    pub(super) fn turn(&mut self, index: usize, on: bool) {
        self.switch(index, on);
        self.decide([index]);
    }

    /// Without deciding again, for when several are turned at once.
    pub(super) fn switch(&mut self, index: usize, on: bool) {
        let id = self.analyses[index].about().id;
        self.view.detectors.retain(|other| other != id);
        self.view.detectors.extend(on.then(|| id.into()));
        if on || self.active == index {
            let first = self.turned_on().next();
            self.active = if on { index } else { first.unwrap_or(index) };
        }
    }

    pub fn activate(&mut self, detector: &dyn Detector) {
        if let Some(index) = self.analyses.iter().position(|a| a.about().id == detector.about().id)
        {
            self.turn(index, true);
        }
    }

    pub(super) fn suggest_threshold(&mut self) {
        let Some(suggested) = self.analysis().suggested_threshold() else {
            return self.tell("This detector has no background to suggest a threshold from. A sweep finds one from labels.");
        };
        let parameter = self.analysis().about().threshold;
        self.set_parameter(self.active, parameter, parameter.nearest(suggested));
        self.end_gesture();
        let (threshold, unit) = (format::number(self.analysis().threshold()), parameter.unit());
        self.tell(&format!("The background suggests {threshold} {unit}"));
    }

    pub(super) fn set_parameter(
        &mut self,
        index: usize,
        parameter: &'static Parameter,
        value: Value,
    ) {
        if parameter.allows(&value) {
            let detector = self.analyses[index].about().id;
            self.edit(
                vec![Edit::Parameter { detector, key: parameter.key, value: Some(value) }],
                true,
            );
        }
    }

    pub fn set_model(&mut self, detector: &'static str, model: Option<Arc<Model>>) {
        self.training.forget_report(detector);
        self.edit(vec![Edit::Model(detector, model)], true);
    }

    pub(super) fn reset_parameters(&mut self) {
        self.edit(edits_to(self.analysis().about(), &Tuning::default()).collect(), false);
    }

    pub fn preset(&self, name: &str) -> Preset {
        Preset::new(
            name,
            self.turned_on().map(|i| (self.analyses[i].detector(), &self.analyses[i].settings)),
        )
    }

    /// Turns on its detectors and no others, and sets them as one step.
    pub fn apply_preset(&mut self, preset: &Preset) {
        let (tuning, mut edits) = (preset.tuning(), Vec::new());
        for index in (0..self.analyses.len()).rev() {
            let about = self.analyses[index].about();
            let on = preset.detectors.contains_key(about.id);
            self.switch(index, on);
            edits.extend(edits_to(about, &tuning).filter(|_| on));
        }
        self.decide_all();
        self.edit(edits, false);
        self.tell(&format!("Applied the preset \"{}\"", preset.name));
    }

    pub(super) fn run_or_cancel(&mut self) {
        let (is_running, on): (bool, Vec<usize>) =
            (self.progress().is_some(), self.turned_on().collect());
        for index in on {
            let scan = &mut self.analyses[index].scan;
            if !is_running {
                scan.resume();
            } else if scan.progress().is_some() {
                scan.cancel();
            }
        }
    }
}

/// The edits that set one detector as `tuning` has it.
fn edits_to(about: &'static About, tuning: &Tuning) -> impl Iterator<Item = Edit> {
    let values = tuning.overrides.get(about.id);
    let parameter = move |parameter: &&Parameter| {
        let value = values.and_then(|values| values.get(parameter.key)).cloned();
        Edit::Parameter { detector: about.id, key: parameter.key, value }
    };
    about
        .parameters
        .iter()
        .map(parameter)
        .chain([Edit::Model(about.id, tuning.models.get(about.id).cloned())])
}
