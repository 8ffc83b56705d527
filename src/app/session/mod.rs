//! One open recording with its review, and every change that can be made to them.
//!
//! [`Session`] is plain state and knows nothing of drawing. Its behaviour is split by subject:
//! [`navigate`], [`tune`], [`annotate`], [`queue`], [`scoring`], [`training`],
//! [`seizures`], [`gallery`], [`learning`], [`table`], [`raters`], [`reading`], [`page`],
//! [`saving`], [`staging`], [`setup`], [`profiles`], [`standby`] and [`watch`].

mod annotate;
mod census;
mod dispatch;
mod gallery;
mod learning;
mod navigate;
mod page;
mod profiles;
mod queue;
mod raters;
mod reading;
mod ruler;
mod saving;
mod scoring;
mod seizures;
mod setup;
mod staging;
mod standby;
mod table;
mod traces;
mod training;
mod tune;
mod warnings;
mod watch;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

pub use annotate::Pointer;
pub use gallery::Pick;
pub use navigate::{PAGE_STEPS_S, SENSITIVITY_STEPS};
pub use page::{PageJobs, PageSize};
pub use profiles::Survey;
pub use queue::excerpt_span;
pub use raters::ComparisonOptions;
pub use ruler::Ruler;
pub use saving::{SaveState, Saver};
pub use scoring::{Choices, Fault, Scoring};
pub use standby::Standby;
pub use table::Listing;
pub use tune::Analysis;
pub use warnings::{Topic, Warnings};

use super::labels::LabelScheme;
use super::locating::{Given, Located, Occasion};
use crate::analysis::events::{Event, Events};
use crate::app::jobs::{Lane, Latest, Task, Worker, finished};
use crate::bulk_review::Shapes;
use crate::detectors::seizure::FRECHET;
use crate::detectors::{DETECTORS, preset};
use crate::files;
use crate::recording::{ChannelCorrections, EmbeddedEvents, Recording, Signal};
use crate::review::exchange::ImportPlan;
use crate::review::{Edit, History, Mark, Review, Setup};
use crate::text::{Name, count};
use crate::view::View;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Tab {
    Detect,
    Queue,
    Events,
    Score,
}

/// A chart under the panes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum BottomPanel {
    Sweep,
    Counts,
    Rules,
    Training,
    Gallery,
    Table,
    Raters,
}

pub struct Session {
    pub recording: Arc<Recording>,
    pub rater: String,
    pub view: View,
    pub review: Review,
    pub history: History,
    /// The setup that the traces and events were last brought into line with.
    followed: Setup,
    profiles: profiles::Profiles,
    pub saver: Saver,
    watch: watch::Watch,
    /// Set for a lesson or a page of practice.
    pub staging: Option<staging::LessonMode>,
    pub labels: LabelScheme,
    /// The traces of the montage, and those of them that are shown, in their order.
    pub all_signals: Vec<Signal>,
    pub signals: Vec<Signal>,
    pub first_row: usize,
    pub page: PageJobs,

    pub notes: EmbeddedEvents,
    reading_notes: Option<Task<EmbeddedEvents>>,
    /// The same traces as the detectors get them.
    scoped: Vec<Signal>,
    /// One for each detector in the registry.
    pub analyses: Vec<Analysis>,
    pub active: usize,
    /// Whether the user has stopped the measuring of detectors that are off.
    is_standby_paused: bool,
    pub scoring: Scoring,
    pub training: training::Training,
    pub events: Arc<Events>,
    pub census: census::EventSummary,
    /// How often the events have been derived, and how often that or the opinions on them changed.
    generation: u64,
    revision: u64,
    shapes: Arc<Shapes>,
    learning: learning::Learning,
    pub similar: learning::Similar,
    pub tiles: gallery::Tiles,
    pub table: table::Table,
    pub comparison: raters::Comparison,

    pub tab: Tab,
    pub sheet: Option<BottomPanel>,
    pub selection: Option<Event>,
    focus: annotate::Focus,
    pub pointer: Option<Pointer>,
    /// The label of the next span to be dragged.
    pub pen: Name,
    pub ruler: Option<Ruler>,
    /// Whether a drag measures, and does not mark.
    pub is_measuring: bool,
    paging: reading::Paging,
    /// Marks whose waves are still being looked for, oldest first.
    snaps: VecDeque<Task<Mark>>,
    /// The time and channel of the question on show.
    question_at: Option<(f64, Name)>,

    pub warnings: Warnings,
    amplitude_check: Latest<ChannelCorrections, Vec<String>>,

    /// The outcome of the last action, for the status bar.
    pub message: String,
    error: Option<String>,
}

impl Session {
    pub fn new(worker: &Worker, located: Located, labels: LabelScheme) -> Self {
        let Located { recording, rater, review: path, survey, given, .. } = located;
        let (saver, stored) = Saver::open(path.clone(), &recording);
        let stored_view = match &stored {
            Some(file) => file.view(&path),
            None => crate::review::view_file::read_beside(&path),
        };
        let is_new = stored.is_none();
        let mut review = stored.map(|file| file.into_review()).unwrap_or_default();
        review.resolve_channels(&recording);
        let profile = review.setup().profile.unwrap_or(survey.guess.profile);
        let setup = match is_new {
            true => survey.first_setup(&recording),
            false => Setup { profile: Some(profile), ..review.setup().clone() },
        };
        review.start_with(setup);
        let mut session =
            Self::of(recording.clone(), rater, saver, (review, View::default()), labels);
        session.reading_notes =
            Some(worker.spawn(Lane::Survey, move |progress| recording.notes(progress)));
        session.start_in_profile(survey, stored_view, is_new);
        // Merely looking at the first page leaves no file behind.
        session.assume_saved();
        session.take_given(given);
        session
    }

    /// What opens this review again.
    pub fn located(&self) -> Located {
        Located {
            occasion: Occasion::Recording,
            recording: self.recording.clone(),
            rater: self.rater.clone(),
            review: self.saver.path.clone(),
            notice: None,
            survey: self.profiles.survey(),
            given: Given::default(),
        }
    }

    fn of(
        recording: Arc<Recording>,
        rater: String,
        saver: Saver,
        (review, view): (Review, View),
        labels: LabelScheme,
    ) -> Self {
        let faults = preset::faults(review.tuning()).into_iter();
        let faults = faults.map(|fault| format!("A setting in the review is not used: {fault}"));

        let mut warnings = Warnings::default();
        warnings.add(Topic::Recording, recording.warnings.iter().cloned());
        warnings.add(Topic::Recording, faults);
        let mut session = Self {
            warnings,
            watch: watch::Watch::new(&recording),

            amplitude_check: Latest::default(),
            followed: review.setup().clone(),
            profiles: Default::default(),
            is_standby_paused: false,
            reading_notes: None,
            staging: None,
            notes: EmbeddedEvents::default(),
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
            labels,
            all_signals: Vec::new(),
            signals: Vec::new(),
            first_row: 0,

            page: PageJobs::default(),

            events: Arc::default(),
            census: Default::default(),
            generation: 0,
            revision: 0,
            shapes: Arc::default(),
            learning: Default::default(),
            similar: Default::default(),
            tiles: Default::default(),
            table: Default::default(),
            comparison: Default::default(),
            tab: Tab::Detect,
            selection: None,
            focus: annotate::Focus::default(),
            pointer: None,
            pen: "spike".into(),
            ruler: None,
            is_measuring: false,
            paging: Default::default(),
            snaps: VecDeque::new(),
            question_at: None,
            message: String::new(),
            error: None,
        };
        session.start_from_setup();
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

    /// Adds imported events as one step.
    pub fn adopt(&mut self, import_plan: &ImportPlan) {
        let edits = import_plan.edits(&mut self.review);
        self.edit(edits, false);
        self.tab = Tab::Events;
        self.tell(&format!(
            "Imported {}; {} skipped",
            count(import_plan.events.len(), "event"),
            import_plan.skipped.len()
        ));
    }

    pub fn take_error(&mut self) -> Option<String> {
        self.error.take()
    }

    /// Collects finished jobs. Returns how soon it must run again, if a save or a page is due.
    pub fn update(&mut self, worker: &Worker) -> Option<Duration> {
        match finished(&mut self.reading_notes) {
            Some(Ok(notes)) => {
                self.warnings.add(Topic::Recording, notes.warnings.iter().cloned());
                self.notes = notes;
                self.merge();
            }
            Some(Err(error)) => self.error = Some(error.to_string()),
            None => {}
        }
        self.collect_snaps(false);
        self.check_amplitudes(worker);
        self.collect_training();
        self.advance_scans(worker);
        self.update_scoring(worker);
        self.update_learning(worker);
        self.update_gallery(worker);
        self.update_table(worker);
        self.update_comparison(worker);
        let looking = self.watch_file(worker);
        self.turn_when_due().into_iter().chain(looking).chain(self.autosave(worker)).min()
    }

    pub fn end_gesture(&mut self) {
        self.history.end_gesture();
        self.track();
    }

    /// Makes `edits` one step of the history, or part of the last one during a gesture.
    fn edit(&mut self, edits: Vec<Edit>, gesture: bool) {
        self.history.apply(&mut self.review, edits, gesture);
        self.review_changed();
    }

    fn review_changed(&mut self) {
        self.saver.note_edit();
        self.follow_setup();
        self.follow_tuning();
    }

    fn toggle(&mut self, sheet: BottomPanel) {
        self.sheet = (self.sheet != Some(sheet)).then_some(sheet);
        if matches!(
            self.sheet,
            Some(BottomPanel::Gallery | BottomPanel::Table | BottomPanel::Raters)
        ) && self.tab == Tab::Queue
        {
            // The queue would take the same keys.
            self.tab = Tab::Events;
        }
        self.tiles.start_at_the_top();
        let suits = |analysis: &Analysis| match self.sheet {
            Some(BottomPanel::Rules) => analysis
                .detector()
                .trainer()
                .is_some_and(|trainer| trainer.built_in_model().is_some()),
            Some(BottomPanel::Training) => {
                self.training_sheet() != self.sheet && analysis.info().id == FRECHET.info().id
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
        let findings = self.analyses.iter().flat_map(|analysis| &analysis.outcome.findings);
        // The recording's own annotations are other people's labels.
        let notes = if self.setup().blind { &EmbeddedEvents::default() } else { &self.notes };
        self.events =
            Events::merge(&self.review, self.similar.found.iter().chain(findings), notes).into();
        if let Some(staging) = &self.staging {
            Arc::make_mut(&mut self.events).add_reference(&staging.truth);
        }
        self.generation += 1;
        self.rescore();
        self.revise();
        self.keep_place_in_queue();
    }

    /// Brings up to date all that follows from the events and the opinions on them.
    fn revise(&mut self) {
        self.apply_predictions();
        self.revision += 1;
        let is_shown = |event: &Event| self.is_shown(event);
        self.census =
            census::EventSummary::of(&self.events.all, self.recording.duration_s(), is_shown);
        self.selection = self.selection.take().and_then(|old| self.current(&old));
        if self.sheet == Some(BottomPanel::Counts) {
            self.scoring.counts = self.counts();
        }
    }

    pub fn is_shown(&self, event: &Event) -> bool {
        !self.labels.0.iter().any(|label| label.hidden && &*label.name == event.label())
    }

    pub fn shown_events(&self) -> impl Iterator<Item = &Event> {
        self.census.listed.iter().map(|&index| &self.events.all[index])
    }

    pub fn set_labels(&mut self, labels: LabelScheme) {
        self.labels = labels;
        self.revise();
    }
}
