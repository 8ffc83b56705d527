//! One open recording with its review, and every change that can be made to them.
//!
//! [`Session`] is plain state and knows nothing of drawing. Its behaviour is split by subject:
//! [`navigate`], [`tune`], [`annotate`], [`queue`], [`scoring`], [`training`],
//! [`seizures`], [`page`], [`saving`] and [`watch`].

mod annotate;
mod navigate;
mod page;
mod queue;
mod saving;
mod scoring;
mod seizures;
mod training;
mod tune;
mod watch;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub use annotate::Pointer;
pub use navigate::{PAGE_STEPS_S, SENSITIVITY_STEPS};
pub use page::{PageJobs, PageSize};
pub use queue::excerpt_span;
pub use saving::{SaveState, Saver};
pub use scoring::{Choices, Fault, Scoring};
pub use tune::Analysis;

use super::action::{Action, Way};
use super::command::Change;
use crate::detect::events::{Event, Events};
use crate::detect::seizure::FRECHET;
use crate::detect::{DETECTORS, preset};
use crate::recording::{Montage, Notes, Recording, Signal};
use crate::review::exchange::Adoption;
use crate::review::view::View;
use crate::review::{Edit, History, Mark, Name, Review};
use crate::text::count;
use crate::{files, simulate};

use crate::worker::{Lane, Task, Worker, finished};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Tab {
    Detect,
    Queue,
    Events,
    Score,
}

/// A chart under the panes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sheet {
    Sweep,
    Counts,
    Rules,
    Training,
}

pub struct Session {
    pub recording: Arc<Recording>,
    pub rater: String,
    pub view: View,
    pub review: Review,
    pub history: History,
    pub saver: Saver,
    watch: watch::Watch,
    /// The traces of the montage.
    pub signals: Vec<Signal>,
    pub first_row: usize,
    /// How far the first page reached, which sets the sensitivity until the user chooses one.
    first_reach_uv: Option<f64>,
    pub page: PageJobs,

    pub notes: Notes,
    reading_notes: Option<Task<Notes>>,
    /// The same traces as the detectors get them.
    scoped: Vec<Signal>,
    /// One for each detector in the registry.
    pub analyses: Vec<Analysis>,
    pub active: usize,
    pub scoring: Scoring,
    pub training: training::Training,
    pub events: Events,

    pub tab: Tab,
    pub sheet: Option<Sheet>,
    pub selection: Option<Event>,
    focus: annotate::Focus,
    pub pointer: Option<Pointer>,
    /// The label of the next span to be dragged, as an index into the built-in ones.
    pub pen: usize,
    /// Marks whose waves are still being looked for, oldest first.
    snaps: VecDeque<Task<Mark>>,
    /// The time and channel of the question on show.
    question_at: Option<(f64, Name)>,

    /// What is odd about the recording, its montage or its review.
    pub warnings: Vec<String>,
    /// How many of them the user has dismissed.
    pub warnings_seen: usize,
    /// The outcome of the last action, for the status bar.
    pub message: String,
    error: Option<String>,
}

impl Session {
    pub fn new(
        worker: &Worker,
        recording: Arc<Recording>,
        rater: String,
        review_path: PathBuf,
    ) -> Self {
        let (saver, stored) = Saver::open(review_path, &recording);
        let is_new = stored.is_none();
        let (review, view) = stored.map(|file| file.into_parts()).unwrap_or_default();
        let faults = preset::faults(review.tuning()).into_iter();
        let faults = faults.map(|fault| format!("A setting in the review is not used: {fault}"));
        let source = recording.clone();
        let mut session = Self {
            warnings: saver
                .rate_warning(&recording)
                .into_iter()
                .chain(recording.warnings.iter().cloned())
                .chain(faults)
                .collect(),
            watch: watch::Watch::new(&recording),
            warnings_seen: 0,
            reading_notes: Some(worker.spawn(Lane::Survey, move |progress| source.notes(progress))),
            notes: Notes::default(),
            scoped: Vec::new(),
            analyses: DETECTORS
                .iter()
                .map(|&detector| Analysis::new(detector, review.tuning()))
                .collect(),
            active: 0,
            scoring: Scoring::default(),
            training: training::Training::default(),
            sheet: None,
            recording,
            rater,
            view,
            review,
            history: History::default(),
            saver,
            signals: Vec::new(),
            first_row: 0,
            first_reach_uv: None,
            page: PageJobs::default(),

            events: Events::default(),
            tab: Tab::Detect,
            selection: None,
            focus: annotate::Focus::default(),
            pointer: None,
            pen: 0,
            snaps: VecDeque::new(),
            question_at: None,
            message: String::new(),
            error: None,
        };
        let first_on = session.turned_on().next();
        session.active = first_on.unwrap_or(0);
        if !session.set_montage(session.view.montage.clone()) {
            session.set_montage(Montage::AsRecorded);
        }
        if is_new {
            session.suit_view_to_recording();
            if session.recording.path.ends_with(simulate::NEWBORN_DEMO) {
                session.view_for_seizures();
            }
        }
        session.set_page(session.view.page);
        // Merely looking at the first page leaves no file behind.
        session.saver.assume_saved(&session.view);
        session
    }

    pub fn name(&self) -> String {
        files::name(&self.recording.path)
    }

    /// Whether there is no signal to draw, as in a file of annotations alone.
    pub fn is_empty(&self) -> bool {
        self.signals.is_empty() || self.recording.spans.is_empty()
    }

    pub fn tell(&mut self, message: &str) {
        self.message = message.into();
    }

    /// Puts warnings ahead of any that are still in the banner.
    pub fn warn_first(&mut self, warnings: impl IntoIterator<Item = String>) {
        self.warnings.splice(self.warnings_seen..self.warnings_seen, warnings);
    }

    /// Adds imported events as one step.
    pub fn adopt(&mut self, adoption: &Adoption) {
        let edits = adoption.edits(&mut self.review);
        self.edit(edits, false);
        self.tab = Tab::Events;
        self.tell(&format!(
            "Imported {}; {} skipped",
            count(adoption.events.len(), "event"),
            adoption.skipped.len()
        ));
    }

    pub fn take_error(&mut self) -> Option<String> {
        self.error.take()
    }

    /// Collects finished jobs. Returns how soon it must run again, if a save is waiting.
    pub fn update(&mut self, worker: &Worker) -> Option<Duration> {
        match finished(&mut self.reading_notes) {
            Some(Ok(notes)) => {
                self.warnings.extend(notes.warnings.iter().cloned());
                self.notes = notes;
                self.merge();
            }
            Some(Err(error)) => self.error = Some(error.to_string()),
            None => {}
        }
        self.collect_snaps(false);
        self.collect_training();
        self.advance_scans(worker);
        self.update_scoring(worker);
        self.watch_file(worker);
        self.autosave(worker)
    }

    pub fn act(&mut self, worker: &Worker, action: Action) {
        // Keys take effect in the order they were pressed, and a snap takes about a millisecond.
        self.collect_snaps(true);
        self.message.clear();
        let in_queue = self.tab == Tab::Queue;
        match action {
            Action::Show(tab) => {
                self.show_tab(tab);
                self.look_for_labels(worker);
            }
            Action::Toggle(sheet) => self.toggle(sheet),
            Action::Digit(count) if in_queue => self.answer(Some(count)),
            Action::TakeSuggestion if in_queue => self.answer(None),
            Action::Visit(way) if in_queue => self.visit_question(way),
            Action::Row(way) if in_queue => self.visit_spike(way),

            Action::Undo => self.undo(),
            Action::Redo => self.redo(),
            Action::Digit(digit) => self.label(worker, digit),
            Action::Accept => self.rule(true),
            Action::Reject => self.rule(false),
            Action::Delete => self.delete(),
            Action::Nudge(way) => self.nudge(way),
            Action::Deselect => self.select(None),
            Action::Visit(way) => self.visit_event(way),

            Action::SuggestThreshold => self.suggest_threshold(),
            Action::ResetParameters => self.reset_parameters(),
            Action::RunOrCancel => self.run_or_cancel(),
            Action::Fit => self.fit(worker),
            Action::SeizureView => self.view_for_seizures(),
            Action::ToggleCleaned => self.toggle_cleaned(),
            Action::Fault(fault, way) => self.visit_fault(fault, way),
            Action::ToggleReviewed => {
                self.set_reviewed(!self.review.reviewed().covers(self.view.page))
            }
            Action::ReviewedAndOn => {
                self.set_reviewed(true);
                self.navigate(Action::Turn(Way::On));
            }
            other => self.navigate(other),
        }
    }

    pub fn change(&mut self, change: Change) {
        self.message.clear();
        match change {
            Change::Page(page) => self.move_page(page),
            Change::Montage(montage) => drop(self.set_montage(montage)),
            Change::Filters(filters) => self.view.filters = filters,
            Change::Sensitivity(uv_per_mm) => self.view.uv_per_mm = Some(uv_per_mm),
            Change::Picture(index, picture) => self.view.pictures[index] = picture,
            Change::Layout(layout) => self.view.layout = layout,
            Change::Trends(trends) => self.view.trends = trends,
            Change::SelectRow(row) => self.select_row(row),
            Change::ScrollRows(first_row) => self.first_row = first_row,
            Change::DismissWarnings => self.warnings_seen = self.warnings.len(),
            Change::Activate(index) => self.turn(index, true),
            Change::Turn(index, on) => self.turn(index, on),
            Change::Parameter(index, parameter, value) => {
                self.set_parameter(index, parameter, value)
            }
            Change::Model(detector, model) => self.set_model(detector, model),
            Change::StopTraining => self.training.cancel(),
            Change::LeaveOut(path) => self.training.others.retain(|(other, _)| *other != path),
            Change::Scope { scope, selected_only, channels } => {
                self.set_scope(scope, selected_only, channels)
            }
            Change::Reference(path) => self.set_reference(path),
            Change::Choices(choices) => {
                self.scoring.choices = choices;
                self.merge();
            }
            Change::Counting(counting) => {
                self.view.counting = counting;
                self.merge();
            }
            Change::Pen(pen) => self.pen = pen,
            Change::Mark(span, channel) => self.mark_span(span, channel),
            Change::Select(event) => self.select(event),
            Change::GoTo(event) => self.go_to(event),
            Change::Retime(extent) => self.retime(extent),
            Change::Relabel(label) => self.relabel(label),
            Change::Rechannel(channel) => self.rechannel(channel),
            Change::Note(note) => self.set_note(note),
        }
    }

    pub fn end_gesture(&mut self) {
        self.history.end_gesture();
    }

    /// The one way in which the review is edited.
    fn edit(&mut self, edits: Vec<Edit>, gesture: bool) {
        self.history.apply(&mut self.review, edits, gesture);
        self.review_changed();
    }

    fn review_changed(&mut self) {
        self.saver.note_edit();
        self.follow_tuning();
    }

    fn toggle(&mut self, sheet: Sheet) {
        self.sheet = (self.sheet != Some(sheet)).then_some(sheet);
        let suits = |analysis: &Analysis| match self.sheet {
            Some(Sheet::Rules) => analysis.detector().built_in_model().is_some(),
            Some(Sheet::Training) => {
                self.training_sheet() != self.sheet && analysis.about().id == FRECHET.about().id
            }
            _ => false,
        };
        match self.analyses.iter().position(suits) {
            Some(index) => self.turn(index, true),
            None => self.merge(),
        }
    }

    /// Derives the events again, and finds the selection and the question among them.
    fn merge(&mut self) {
        let findings = self.analyses.iter().flat_map(|analysis| &analysis.findings);
        self.events = Events::merge(&self.review, findings, &self.notes);
        self.rescore();
        let selected = self.selection.take();
        self.selection =
            selected.and_then(|old| self.events.all.iter().find(|new| new.is_same(&old)).cloned());
        self.keep_place_in_queue();
    }
}
