//! Measuring the active detector against labels: its score, sweeps, and counts over time.

use std::path::PathBuf;

use super::{BottomPanel, Session, Tab};
use crate::analysis::ChosenBy;
use crate::analysis::events::Event;
use crate::analysis::pipeline::Job;
use crate::analysis::reference::{self, Purpose};
use crate::app::action::Direction;
use crate::app::format;
use crate::app::jobs::{Lane, Latest, Task, Worker, finished};
use crate::detectors::{Parameter, Settings};
use crate::files;
use crate::recording::{Recording, Signal, Spans, names_of};
use crate::review::annotations::{Annotation, AnnotationSet, table_beside};
use crate::review::store::reviews_of;
use crate::review::{Answer, Edit};
use crate::score::counts::{Counts, count};
use crate::score::sweep::{Point, Sweep};
use crate::score::{self, MatchOptions, Outcome};
use crate::text::Name;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fault {
    FalseAlarm,
    Miss,
}

/// How the user wants the score taken.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Choices {
    /// `None` is every label that the detector gives.
    pub label: Option<Name>,
    pub any_channel: bool,
    /// The key of the parameter to sweep. If the detector has none such, its threshold.
    pub swept: &'static str,
}

/// Everything that a sweep depends on.
type SweepKey = (usize, &'static str, Settings, MatchOptions, u64);

#[derive(Default)]
pub struct Scoring {
    pub choices: Choices,
    /// Other labels that lie beside the recording, each with a name for it.
    pub nearby: Vec<(String, PathBuf)>,
    /// The reference, unless that is the rater's own labels.
    loaded: Latest<PathBuf, AnnotationSet>,
    /// Without the rater's answers, and with them.
    pub outcomes: Option<[Outcome; 2]>,
    /// How much of what was analysed the reference has reviewed.
    pub reviewed_s: f64,
    /// The false alarm or miss that was visited last.
    visited: Option<(Fault, Annotation)>,
    pub sweep: Latest<SweepKey, Vec<Point>>,
    pub counts: Counts,

    listing: Option<Task<Vec<(String, PathBuf)>>>,
    /// Counts changes to the labels and measurements.
    changes: u64,
}

impl Scoring {
    pub(super) fn note_change(&mut self) {
        self.changes += 1;
    }

    pub(super) fn forget_reference(&mut self) {
        self.loaded = Latest::default();
        self.note_change();
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.loaded.get().into_iter().flat_map(|(_, labels)| labels.warnings())
    }

    pub fn reference_error(&self) -> Option<String> {
        self.loaded.error().map(ToString::to_string)
    }
}

fn labels_beside(recording: &Recording, own_rater: &str) -> Vec<(String, PathBuf)> {
    let others = reviews_of(recording).into_iter().filter(|(rater, _)| rater != own_rater);
    let table = Some(table_beside(&recording.path))
        .filter(|table| table.exists())
        .map(|table| (files::name(&table), table));
    others.map(|(rater, path)| (format!("Rater {rater}"), path)).chain(table).collect()
}

impl Session {
    pub fn reference_path(&self) -> Option<PathBuf> {
        reference::chosen_file(&self.recording, self.setup())
    }

    pub fn set_reference(&mut self, path: Option<PathBuf>) {
        let folder = files::folder(&self.recording.path);
        let reference = path.map(|path| path.strip_prefix(folder).unwrap_or(&path).to_owned());
        self.change_setup(|setup| setup.reference = reference);
        // The same file is read again, as it may have changed.
        self.scoring.forget_reference();
        self.tab = Tab::Score;
        self.merge();
    }

    pub(super) fn look_for_labels(&mut self, worker: &Worker) {
        let (recording, rater) = (self.recording.clone(), self.rater.clone());
        self.scoring.listing =
            Some(worker.spawn(Lane::Disk, move |_| Ok(labels_beside(&recording, &rater))));
    }

    /// `None` while it is being read, or if it cannot be. Channels take the names they have here.
    pub(super) fn reference(&self) -> Option<AnnotationSet> {
        let Some(path) = self.reference_path() else {
            return Some(AnnotationSet::of(&self.review));
        };
        let mut labels =
            self.scoring.loaded.get().filter(|(loaded, _)| **loaded == path)?.1.clone();
        let names = names_of(&self.signals);
        for channels in labels.items.iter_mut().filter_map(|item| item.channel.as_mut()) {
            *channels = channels.respelled(&names);
        }
        Some(labels)
    }

    /// Whether the reference names channels, and none that is analysed.
    pub fn reference_is_elsewhere(&self) -> bool {
        let analysed = self.analysed();
        let names = analysed.iter().map(|signal| &signal.name);
        self.scoring.loaded.get().is_some_and(|(_, labels)| labels.are_all_off(names))
    }

    /// The signals that the active detector has results for.
    fn scored_signals(&self) -> Vec<Signal> {
        self.analysed()
            .into_iter()
            .filter(|signal| self.analysis().has_measured(&signal.name))
            .cloned()
            .collect()
    }

    fn terms(&self) -> MatchOptions {
        let (analysis, choices) = (self.analysis(), &self.scoring.choices);
        let all = analysis.detector().labels(&analysis.settings);
        let labels = choices
            .label
            .clone()
            .filter(|label| all.contains(label))
            .map_or(all, |label| vec![label]);
        MatchOptions {
            labels,
            any_channel: choices.any_channel,
            ..MatchOptions::usual(analysis.detector(), &analysis.settings)
        }
        .analysing(&self.scored_signals())
    }

    pub fn answers(&self) -> impl Iterator<Item = &Answer> {
        self.review.answers_to(self.analysis().info().id)
    }

    /// Brings the score up to date, if it is in view.
    pub(super) fn rescore(&mut self) {
        self.scoring.outcomes = None;
        if let Some(reference) = (self.tab == Tab::Score).then(|| self.reference()).flatten() {
            let (terms, found) = (self.terms(), score::items(&self.analysis().outcome.findings));
            let answered = score::with_answers(found.clone(), self.answers());
            self.scoring.outcomes =
                Some([found, answered].map(|found| score::compare(&reference, &found, &terms)));
            let analysed = terms.analysed.map(|(_, spans)| spans).unwrap_or_default();
            self.scoring.reviewed_s = reference
                .reviewed
                .as_ref()
                .map_or(analysed.total_s(), |r| r.intersection(&analysed).total_s());
            if self.reference_path().is_some() {
                std::sync::Arc::make_mut(&mut self.events).add_reference(&reference.items);
            }
        }
    }

    pub fn counts(&self) -> Counts {
        let items: Vec<Annotation> =
            self.events.all.iter().filter(|e| e.is_included()).map(|e| e.item()).collect();
        // A channel that a detector has not reached yet would pass for one with no events.
        let is_done = |signal: &&Signal| {
            let analyses = self
                .turned_on()
                .filter(|&index| self.is_running(index))
                .map(|index| &self.analyses[index]);
            analyses
                .filter(|a| a.detector().supports(signal, &a.settings))
                .all(|a| a.has_measured(&signal.name))
        };
        let signals: Vec<&Signal> = self.analysed().into_iter().filter(is_done).collect();
        let channels: Vec<(Name, Spans)> =
            signals.iter().map(|signal| (signal.name.clone(), signal.spans())).collect();
        let counts = count(&items, &channels, self.setup().counting);
        if self.profile().has_latent_phases() { counts } else { counts.without_phases() }
    }

    pub(super) fn update_scoring(&mut self, worker: &Worker) {
        if let Some(Ok(nearby)) = finished(&mut self.scoring.listing) {
            self.scoring.nearby = nearby;
        }
        if let Some(path) = self.reference_path() {
            let recording = self.recording.clone();
            let was_loaded = self.scoring.loaded.get().is_some();
            self.scoring.loaded.want(path, |path| {
                worker.spawn(Lane::Disk, move |progress| {
                    reference::annotations(&recording, Purpose::Named(&path), progress)
                })
            });
            if self.scoring.loaded.get().is_some() != was_loaded {
                self.scoring.note_change();
                self.merge();
            }
        } else {
            self.scoring.loaded.pause();
        }

        let mut sweep = std::mem::take(&mut self.scoring.sweep);
        if self.sheet == Some(BottomPanel::Sweep) && self.analysis().scan.progress().is_none() {
            let parameter = self.swept();
            let settings = self.analysis().settings.with(parameter, parameter.default());
            let key = (self.active, parameter.key, settings, self.terms(), self.scoring.changes);
            sweep.want(key, |(_, _, settings, terms, _)| self.spawn_sweep(worker, settings, terms));
        }
        if self.sheet == Some(BottomPanel::Sweep) {
            self.scoring.sweep = sweep;
        }
    }

    pub fn swept(&self) -> &'static Parameter {
        let info = self.analysis().info();
        info.parameter(self.scoring.choices.swept).unwrap_or(info.threshold)
    }

    /// The last sweep, if it was of the parameter that is chosen now.
    pub fn sweep_points(&self) -> &[Point] {
        let is_current = |key: &SweepKey| (key.0, key.1) == (self.active, self.swept().key);
        self.scoring
            .sweep
            .get()
            .filter(|(key, _)| is_current(key))
            .map_or(&[], |(_, points)| points)
    }

    fn spawn_sweep(
        &self,
        worker: &Worker,
        settings: Settings,
        terms: MatchOptions,
    ) -> Task<Vec<Point>> {
        let (analysis, parameter) = (self.analysis(), self.swept());
        let job = Job::new(
            analysis.detector(),
            &settings,
            &Vec::from_iter(&self.scored_signals()),
            ChosenBy::Review,
        );
        let nothing_reviewed =
            AnnotationSet { reviewed: Some(Spans::default()), ..AnnotationSet::default() };
        let reference = self.reference().unwrap_or(nothing_reviewed);
        let measurement_of = |name: &Name| analysis.scan.measurement(name).cloned();
        let sweep = Sweep::of_job(&job, parameter, measurement_of, &self.review, reference, terms);
        worker.spawn(Lane::Study, move |progress| sweep.run(progress))
    }

    /// Goes to the next false alarm or miss, and round to the first after the last.
    pub(super) fn visit_fault(&mut self, fault: Fault, direction: Direction) {
        if self.tab != Tab::Score {
            self.show_tab(Tab::Score);
        }
        let Some([_, outcome]) = &self.scoring.outcomes else { return };
        let (items, noun) = match fault {
            Fault::FalseAlarm => (&outcome.false_alarms, "False positive"),
            Fault::Miss => (&outcome.misses, "False negative"),
        };
        let last =
            self.scoring.visited.as_ref().filter(|(kind, _)| *kind == fault).map(|(_, item)| item);
        let from_s = last.map_or(self.view.page.onset_s, |item| item.extent.anchor_s());
        let after = items.partition_point(|item| item.extent.anchor_s() < from_s);
        let index =
            match (last.and_then(|last| items.iter().position(|item| item == last)), direction) {
                (Some(at), Direction::Next) => at + 1,
                (None, Direction::Next) => after,
                (at, Direction::Previous) => at.unwrap_or(after) + items.len().saturating_sub(1),
            };
        let Some(index) = index.checked_rem(items.len()) else {
            return self.tell(&format!("No {}", noun.to_lowercase()));
        };
        let (item, message) =
            (items[index].clone(), format!("{noun} {} of {}", index + 1, items.len()));

        let time_s = item.extent.anchor_s();
        let distance = |event: &&Event| (event.extent.anchor_s() - time_s).abs();
        let there =
            self.events.during(item.extent.span()).filter(|event| event.channel == item.channel);
        let event = there.min_by(|a, b| distance(a).total_cmp(&distance(b))).cloned();
        self.reveal(time_s, item.channel.as_ref());
        self.select(event);
        self.scoring.visited = Some((fault, item));
        self.tell(&message);
    }

    /// Marks the page as reviewed, or takes that back.
    pub(super) fn set_reviewed(&mut self, reviewed: bool) {
        let (before, page) = (self.review.reviewed(), self.view.page);
        let after = if reviewed { before.with(page) } else { before.without(&vec![page].into()) };
        let total = format::duration(after.total_s());
        self.edit(vec![Edit::Reviewed(after)], false);
        self.tell(&format!("{total} reviewed"));
    }
}
