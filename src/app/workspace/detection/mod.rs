//! Running the detectors and changing their settings.

mod cache;
mod decision;
mod page_first;
mod size_estimate;
mod standby;

use std::sync::Arc;

use cache::MeasurementCache;
use decision::Measurements;
pub use decision::{Decided, Decision};
use page_first::PageFirst;
use standby::Counter;
pub use standby::Standby;

use crate::analysis::ChosenBy;
use crate::analysis::events::{DetectionRef, Event, Origin};
use crate::analysis::left_out::LeftOut;
use crate::analysis::pipeline::{Job, Outcome};
use crate::app::jobs::{Lane, Worker};
use crate::app::workspace::Workspace;
use crate::detectors::preset::Preset;
use crate::detectors::{
    DETECTORS, Detection, Detector, DetectorInfo, Measurement, Parameter, Settings,
};
use crate::dsp::stats::median;
use crate::ml::Model;
use crate::recording::{Signal, WHOLE_HEAD};
use crate::review::{Edit, Setup, Tuning, Value};
use crate::text::format;

/// The memory limit for all the detectors' measurements and events together.
const MEMORY_BYTES: usize = 350 << 20;
const BYTES_PER_EVENT: usize = 450;

/// Why an event that [`Workspace::may_be_cut_short`] gets no verdict.
pub const STILL_MEASURED: &str =
    "This seizure may be longer than it is shown. Decide on it when detection has finished.";

/// The state of one detector in this workspace.
pub struct DetectorState {
    pub cache: MeasurementCache,
    pub settings: Settings,
    page_first: PageFirst,
    /// How often the settings or the measurements have changed.
    revision: u64,
    /// What the events on show were made from. It is empty while the detector is turned off.
    decided: Arc<Decided>,
    standby: Counter,
}

impl DetectorState {
    pub(super) fn new(detector: &'static dyn Detector, tuning: &Tuning) -> Self {
        Self {
            cache: MeasurementCache::new(detector),
            settings: Settings::new(detector, tuning),
            page_first: PageFirst::default(),
            revision: 0,
            decided: Arc::default(),
            standby: Counter::default(),
        }
    }

    pub fn detector(&self) -> &'static dyn Detector {
        self.cache.detector
    }

    pub fn info(&self) -> &'static DetectorInfo {
        self.detector().info()
    }

    pub fn threshold(&self) -> f64 {
        self.settings.number(self.info().threshold)
    }

    /// What the measured trace is multiplied by before it is compared with the threshold.
    pub fn trace_gain(&self, measurement: &Measurement) -> f64 {
        self.detector()
            .as_transient()
            .map_or(1.0, |detector| detector.trace_gain(measurement, &self.settings))
    }

    pub fn decided(&self) -> &Arc<Decided> {
        &self.decided
    }

    pub fn outcome(&self) -> &Outcome {
        &self.decided.outcome
    }

    /// The measurement that the detections on show come from. It may cover only the time around
    /// the page.
    pub fn measurement(&self, channel: &str) -> Option<&Measurement> {
        self.decided.measurements.get(channel).map(AsRef::as_ref)
    }

    /// The best measurements that there are now, and whether any covers only the time around the
    /// page.
    fn newest_measurements(&self) -> (Measurements, bool) {
        let mut measurements = self.cache.measurements().clone();
        let Some(around_page) = self.page_first.measurements() else {
            return (measurements, false);
        };
        // The channels of a seizure detector are pooled, so they must all cover the same time.
        let is_pooled = self.detector().finds_seizures();
        if is_pooled {
            measurements.clear();
        }
        for (name, measurement) in around_page {
            if is_pooled || !self.cache.is_current(name) {
                measurements.insert(name.clone(), measurement.clone());
            }
        }
        (measurements, true)
    }

    pub fn count(&self) -> usize {
        self.outcome().count()
    }

    /// How far it has come while it is off.
    pub fn standby(&self) -> Standby {
        self.standby.state
    }

    /// Whether the detections on show cover all of a channel.
    pub fn has_measured(&self, channel: &str) -> bool {
        !self.decided.is_provisional
            && self.outcome().channels.iter().any(|name| &**name == channel)
    }

    pub fn lacks_model(&self) -> bool {
        self.detector().lacks_model(&self.settings)
    }

    /// What it measured and found on a channel, or on all of them if it pools them.
    pub fn on(&self, channel: &str) -> Option<(&Measurement, &[Detection])> {
        if let Some((pooled, findings)) =
            self.outcome().pooled.as_ref().zip(self.outcome().findings.first())
        {
            return Some((pooled, &findings.detections));
        }
        let channel = if self.detector().uses_the_field() { WHOLE_HEAD } else { channel };
        let findings =
            self.outcome().findings.iter().find(|findings| &*findings.channel == channel)?;
        Some((self.measurement(channel)?, &findings.detections))
    }

    /// One threshold serves all channels. This is the median of the channels' own suggestions,
    /// rounded to a value that the parameter can take.
    pub fn suggested_threshold(&self) -> Option<f64> {
        let measurements = self
            .outcome()
            .findings
            .iter()
            .filter_map(|findings| self.measurement(&findings.channel));
        if self.info().trace_range.is_some() || self.decided.is_provisional {
            return None;
        }
        median(measurements.filter_map(|measurement| measurement.suggested_threshold()))
            .map(|suggested| self.info().threshold.nearest(suggested).number())
    }
}

pub(super) struct Detectors {
    /// One state for each detector in the registry.
    analyses: Vec<DetectorState>,
    /// The one whose settings and score are on show.
    active: usize,
    /// Whether the user has stopped the measuring of detectors that are off.
    is_standby_paused: bool,
}

impl Detectors {
    pub fn new(tuning: &Tuning) -> Self {
        let analyses =
            DETECTORS.iter().map(|&detector| DetectorState::new(detector, tuning)).collect();
        Self { analyses, active: 0, is_standby_paused: false }
    }

    /// Takes over what the events on show were made from, in the order of the registry.
    pub fn show(&mut self, decided: &[Arc<Decided>]) {
        for (analysis, decided) in self.analyses.iter_mut().zip(decided) {
            analysis.decided = decided.clone();
        }
    }
}

impl Workspace {
    pub fn analyses(&self) -> &[DetectorState] {
        &self.detectors.analyses
    }

    pub fn active(&self) -> usize {
        self.detectors.active
    }

    pub(super) fn activate_the_first(&mut self) {
        let first_on = self.turned_on().next();
        self.detectors.active = first_on.unwrap_or(0);
    }

    /// A detector that has just been turned on becomes the active one.
    pub(super) fn keep_a_running_detector_active(&mut self, before: &Setup) {
        let was_off = |&index: &usize| {
            !before.detectors.iter().any(|id| id == self.analyses()[index].info().id)
        };
        let newly_on = self.turned_on().find(was_off);
        let still_on = self.is_on(self.detectors.active).then_some(self.detectors.active);
        let first_on = self.turned_on().next();
        self.detectors.active = newly_on.or(still_on).or(first_on).unwrap_or(self.detectors.active);
    }

    pub(super) fn note_growth(&mut self) {
        for analysis in &mut self.detectors.analyses {
            analysis.cache.note_growth();
        }
    }

    /// The detector whose settings and score are on show.
    pub fn analysis(&self) -> &DetectorState {
        &self.detectors.analyses[self.detectors.active]
    }

    pub fn analysis_of(&self, id: &str) -> Option<&DetectorState> {
        self.detectors.analyses.iter().find(|analysis| analysis.info().id == id)
    }

    pub fn is_on(&self, index: usize) -> bool {
        self.setup().runs(self.detectors.analyses[index].info().id)
    }

    /// A detector that is on still does nothing while it lacks its model.
    pub fn is_running(&self, index: usize) -> bool {
        self.is_on(index) && !self.detectors.analyses[index].lacks_model()
    }

    pub fn turned_on(&self) -> impl Iterator<Item = usize> {
        (0..self.detectors.analyses.len()).filter(|&index| self.is_on(index))
    }

    /// The detection behind one of an event's finders, with all that it came from.
    pub fn behind(
        &self,
        detection_ref: &DetectionRef,
    ) -> Option<(&DetectorState, &Measurement, &Detection)> {
        let analysis = self.analysis_of(&detection_ref.detector)?;
        let (measurement, detections) = analysis.on(&detection_ref.channel)?;
        Some((analysis, measurement, detections.get(detection_ref.detection)?))
    }

    /// Whether an event is a seizure that is known only around the page. A verdict keeps the times of
    /// its event, so this one cannot have a verdict yet.
    pub fn may_be_cut_short(&self, event: &Event) -> bool {
        let mut finders = event.found_by.iter().filter_map(|own| self.analysis_of(&own.detector));
        event.origin == Origin::Detected
            && finders.any(|own| own.decided.is_provisional && own.detector().finds_seizures())
    }

    /// The signals that the detectors are asked to cover, as they get them.
    pub fn analysed(&self) -> Vec<&Signal> {
        self.traces().analysed(self.setup(), self.view().channel.as_ref(), ChosenBy::Review)
    }

    /// The channels that they are not asked to cover.
    pub fn left_out(&self) -> Vec<LeftOut> {
        self.traces().left_out(&self.analysed())
    }

    /// The progress of all the detectors together. `None` if no detector is running.
    pub fn progress(&self) -> Option<f32> {
        let each: Vec<Option<f32>> =
            self.turned_on().map(|index| self.detectors.analyses[index].cache.progress()).collect();
        each.iter().flatten().next()?;
        Some(each.iter().map(|fraction| fraction.unwrap_or(1.0)).sum::<f32>() / each.len() as f32)
    }

    /// Whether detection was stopped, or failed, before its end.
    pub fn is_unfinished(&self) -> bool {
        self.turned_on().any(|index| self.detectors.analyses[index].cache.unfinished().is_some())
    }

    pub(super) fn advance_measuring(&mut self, worker: &Worker) {
        let selected = self.signal().map(|signal| signal.name.clone());
        let mut signals: Vec<Signal> = self.analysed().into_iter().cloned().collect();
        signals.sort_by_key(|signal| Some(&signal.name) != selected.as_ref());
        let (wanted, room) = (Vec::from_iter(&signals), self.make_room());
        let mut changed = self.advance_page_first(worker, &wanted);
        for index in 0..self.detectors.analyses.len() {
            if !self.is_running(index) {
                continue;
            }
            let DetectorState { cache, settings, standby, page_first, .. } =
                &mut self.detectors.analyses[index];
            *standby = Counter::default();
            let inputs = cache.detector.inputs(&wanted, settings);
            let inputs = Vec::from_iter(inputs.iter().map(AsRef::as_ref));
            let has_more = cache.advance(worker, &inputs, settings, room);
            let is_superseded = cache.progress().is_none() && page_first.clear();
            changed.extend((has_more || is_superseded).then_some(index));
        }
        self.advance_standby(worker, &wanted, room);
        self.decide(changed);
    }

    /// Returns the detectors whose measurements around the page have changed.
    fn advance_page_first(&mut self, worker: &Worker, wanted: &[&Signal]) -> Vec<usize> {
        // A lane takes its jobs in order. So at the start, the whole recording waits for the page.
        let has_begun = self.analyses().iter().any(|analysis| analysis.cache.is_running());
        let lane = if has_begun { Lane::DetectPage } else { Lane::Detect };
        let (page, mut changed) = (self.view().page, Vec::new());
        for index in 0..self.detectors.analyses.len() {
            let is_running = self.is_running(index);
            let DetectorState { cache, settings, page_first, .. } =
                &mut self.detectors.analyses[index];
            let detector = cache.detector;
            let inputs = if is_running { detector.inputs(wanted, settings) } else { Vec::new() };
            let inputs = Vec::from_iter(inputs.iter().map(AsRef::as_ref));
            let is_wanted = cache.will_measure(&inputs, settings)
                && PageFirst::suits(detector, &inputs, settings);
            let has_changed = if is_wanted {
                page_first.advance((worker, lane), detector, &inputs, settings, page)
            } else {
                page_first.clear()
            };
            changed.extend(has_changed.then_some(index));
        }
        changed
    }

    /// The bytes that measurements may still take. When that is short, those of detectors that are
    /// turned off go first.
    fn make_room(&mut self) -> usize {
        if self.turned_on().any(|index| self.detectors.analyses[index].cache.is_out_of_room) {
            let setup = self.document.review().setup();
            for analysis in
                self.detectors.analyses.iter_mut().filter(|own| !setup.runs(own.info().id))
            {
                analysis.cache.reset();
                analysis.standby.give_up();
            }
        }
        let measured: usize =
            self.detectors.analyses.iter().map(|analysis| analysis.cache.bytes()).sum();
        MEMORY_BYTES.saturating_sub(measured + BYTES_PER_EVENT * self.events().all.len())
    }

    pub fn job(&self, index: usize) -> Job {
        let analysis = &self.detectors.analyses[index];
        Job::new(analysis.detector(), &analysis.settings, &self.analysed(), ChosenBy::Review)
    }

    /// Applies every detector's thresholds again before it returns. It reads no signal.
    pub(super) fn decide_all(&mut self) {
        for analysis in &mut self.detectors.analyses {
            analysis.revision += 1;
        }
        self.list_now();
    }

    /// Has these detectors' thresholds applied again, which may end in a later frame.
    fn decide(&mut self, indices: Vec<usize>) {
        for &index in &indices {
            self.detectors.analyses[index].revision += 1;
        }
        if !indices.is_empty() {
            self.list_detections();
        }
    }

    /// What each detector has decided or still has to decide, in the order of the registry.
    pub(super) fn decisions(&self) -> Vec<Decision> {
        let decision = |(index, analysis): (usize, &DetectorState)| {
            let empty = Decided { revision: analysis.revision, ..Decided::default() };
            if analysis.decided.revision == analysis.revision {
                Decision::Made(analysis.decided.clone())
            } else if self.is_running(index) {
                let (measurements, is_provisional) = analysis.newest_measurements();
                Decision::Due(
                    self.job(index),
                    Decided { measurements, is_provisional, ..empty }.into(),
                )
            } else {
                Decision::Made(empty.into())
            }
        };
        self.analyses().iter().enumerate().map(decision).collect()
    }

    /// How many candidates those decisions have to go through.
    pub(super) fn undecided_candidates(&self) -> usize {
        let due = self.analyses().iter().filter(|own| own.decided.revision != own.revision);
        let measurements = due.flat_map(|analysis| analysis.cache.measurements().values());
        measurements.map(|measurement| measurement.candidates.len()).sum()
    }

    /// Brings the settings into line with the review, and decides again where they have changed.
    pub(super) fn follow_tuning(&mut self) {
        let mut changed = Vec::new();
        for (index, analysis) in self.detectors.analyses.iter_mut().enumerate() {
            let settings = Settings::new(analysis.detector(), self.document.review().tuning());
            changed.extend(
                (std::mem::replace(&mut analysis.settings, settings) != analysis.settings)
                    .then_some(index),
            );
        }

        self.decide(changed);
    }

    /// Drops the measurements of the detectors whose inputs have come to mean other samples.
    pub(super) fn forget_measurements(&mut self, is_affected: impl Fn(&dyn Detector) -> bool) {
        for analysis in self.detectors.analyses.iter_mut().filter(|own| is_affected(own.detector()))
        {
            analysis.cache.reset();
            analysis.page_first.clear();
            analysis.standby = Counter::default();
        }
    }

    pub fn turn(&mut self, index: usize, on: bool) {
        let id = self.detectors.analyses[index].info().id;
        self.change_setup(|setup| setup.turn(id, on));
        if on {
            self.detectors.active = index;
        }
    }

    pub fn activate(&mut self, detector: &dyn Detector) {
        if let Some(index) =
            self.detectors.analyses.iter().position(|a| a.info().id == detector.info().id)
        {
            self.turn(index, true);
        }
    }

    pub fn suggest_threshold(&mut self) {
        if self.analysis().decided.is_provisional {
            return self.tell("A threshold can be suggested when detection has finished.");
        }
        let Some(suggested) = self.analysis().suggested_threshold() else {
            return self.tell(
                "No threshold can be suggested from the background for this detector. Use \
                 Measure > Sweep to find one from labels.",
            );
        };
        let parameter = self.analysis().info().threshold;
        self.set_parameter(self.detectors.active, parameter, parameter.nearest(suggested));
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
            let detector = self.detectors.analyses[index].info().id;
            self.edit(
                vec![Edit::Parameter { detector, key: parameter.key, value: Some(value) }],
                true,
            );
        }
    }

    pub fn set_model(&mut self, detector: &'static str, model: Option<Arc<Model>>) {
        self.edit(vec![Edit::Model(detector, model)], true);
    }

    pub fn reset_parameters(&mut self) {
        self.edit(edits_to(self.analysis().info(), &Tuning::default()).collect(), false);
    }

    pub fn preset(&self, name: &str) -> Preset {
        Preset::new(
            name,
            self.turned_on().map(|i| {
                (self.detectors.analyses[i].detector(), &self.detectors.analyses[i].settings)
            }),
        )
    }

    /// The edits that give these detectors the settings that they have in `tuning`.
    pub(super) fn edits_to_tune<'a>(
        &self,
        ids: impl Iterator<Item = &'a String>,
        tuning: &Tuning,
    ) -> Vec<Edit> {
        ids.filter_map(|id| self.analysis_of(id))
            .flat_map(|own| edits_to(own.info(), tuning))
            .collect()
    }

    /// Turns on its detectors and no others, and sets them as one step.
    pub fn apply_preset(&mut self, preset: &Preset) {
        let mut edits = self.edits_to_tune(preset.detectors.keys(), &preset.tuning());
        let ids = DETECTORS.iter().map(|detector| detector.info().id.to_owned());
        let chosen = ids.filter(|id| preset.detectors.contains_key(id)).collect();
        edits.extend(self.setup_edit(|setup| setup.detectors = chosen));
        self.edit(edits, false);
        self.tell(&format!("Applied the preset \"{}\"", preset.name));
    }

    pub fn run_or_cancel(&mut self) {
        let is_running =
            self.detectors.analyses.iter().any(|analysis| analysis.cache.progress().is_some());
        self.detectors.is_standby_paused = is_running;
        let setup = self.document.review().setup();
        for DetectorState { cache, .. } in &mut self.detectors.analyses {
            if !is_running {
                cache.resume();
            } else if cache.progress().is_some() && setup.runs(cache.detector.info().id) {
                cache.cancel();
            }
        }
    }
}

/// The edits that give one detector the settings that it has in `tuning`.
fn edits_to(info: &'static DetectorInfo, tuning: &Tuning) -> impl Iterator<Item = Edit> {
    let values = tuning.overrides.get(info.id);
    let parameter = move |parameter: &&Parameter| {
        let value = values.and_then(|values| values.get(parameter.key)).cloned();
        Edit::Parameter { detector: info.id, key: parameter.key, value }
    };
    info.parameters
        .iter()
        .map(parameter)
        .chain([Edit::Model(info.id, tuning.models.get(info.id).cloned())])
}
