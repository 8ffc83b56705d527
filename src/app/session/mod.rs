//! One open recording with its review, and every change that can be made to them.
//!
//! [`Session`] is plain state and knows nothing of drawing. Its behaviour is split by subject:
//! [`navigate`], [`tune`], [`annotate`], [`queue`], [`scoring`], [`training`],
//! [`seizures`], [`gallery`], [`learning`], [`table`], [`raters`], [`reading`], [`page`],
//! [`saving`], [`staging`], [`setup`], [`profiles`], [`standby`] and [`watch`].

mod annotate;
mod census;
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
pub use raters::Terms;
pub use ruler::Ruler;
pub use saving::{SaveState, Saver};
pub use scoring::{Choices, Fault, Scoring};
pub use standby::Standby;
pub use table::Listing;
pub use tune::Analysis;

use super::action::{Action, Way};
use super::command::Change;
use super::labels::Labels;
use super::locating::{Given, Located, Occasion};
use super::profile_changes::PageLength;
use crate::detect::events::{Event, Events};
use crate::detect::seizure::FRECHET;
use crate::detect::{DETECTORS, preset};
use crate::files;
use crate::recording::{ChannelCorrections, Notes, Recording, Signal};
use crate::review::exchange::Adoption;
use crate::review::view::View;
use crate::review::{Edit, History, Mark, Name, Review, Setup};
use crate::text::count;
use crate::triage::Shapes;

use crate::worker::{Lane, Latest, Task, Worker, finished};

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
    pub staging: Option<staging::Staging>,
    pub labels: Labels,
    /// The traces of the montage, and those of them that are shown, in their order.
    pub all_signals: Vec<Signal>,
    pub signals: Vec<Signal>,
    pub first_row: usize,
    pub page: PageJobs,

    pub notes: Notes,
    reading_notes: Option<Task<Notes>>,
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
    pub census: census::Census,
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
    pub sheet: Option<Sheet>,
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

    /// What is odd about the recording, its montage or its review.
    pub warnings: Vec<String>,
    /// Those of the warnings that go when the montage does.
    montage_warnings: Vec<String>,
    amplitude_check: Latest<ChannelCorrections, Vec<String>>,
    /// How many of the warnings the user has dismissed.
    pub warnings_seen: usize,
    /// The outcome of the last action, for the status bar.
    pub message: String,
    error: Option<String>,
}

impl Session {
    pub fn new(worker: &Worker, located: Located, labels: Labels) -> Self {
        let Located { recording, rater, review: path, survey, given, .. } = located;
        let (saver, stored) = Saver::open(path.clone(), &recording);
        let stored_view = match &stored {
            Some(file) => file.view(&path),
            None => crate::review::view::file::read_beside(&path),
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
        labels: Labels,
    ) -> Self {
        let faults = preset::faults(review.tuning()).into_iter();
        let faults = faults.map(|fault| format!("A setting in the review is not used: {fault}"));

        let mut session = Self {
            warnings: recording.warnings.iter().cloned().chain(faults).collect(),
            watch: watch::Watch::new(&recording),
            warnings_seen: 0,
            montage_warnings: Vec::new(),
            amplitude_check: Latest::default(),
            followed: review.setup().clone(),
            profiles: Default::default(),
            is_standby_paused: false,
            reading_notes: None,
            staging: None,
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

    /// Puts warnings ahead of any that are still in the banner.
    pub fn warn_first(&mut self, warnings: impl IntoIterator<Item = String>) {
        self.warnings.splice(self.warnings_seen..self.warnings_seen, warnings);
    }

    /// Takes back any that begin with `heading` and are still in the banner.
    pub fn replace_warnings(&mut self, heading: &str, warnings: Vec<String>) {
        self.warnings
            .extract_if(self.warnings_seen.., |old| old.starts_with(heading))
            .for_each(drop);
        self.warn_first(warnings.into_iter().map(|warning| format!("{heading}{warning}")));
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

    /// Collects finished jobs. Returns how soon it must run again, if a save or a page is due.
    pub fn update(&mut self, worker: &Worker) -> Option<Duration> {
        match finished(&mut self.reading_notes) {
            Some(Ok(notes)) => {
                let new: Vec<String> = notes
                    .warnings
                    .iter()
                    .filter(|own| !self.warnings.contains(own))
                    .cloned()
                    .collect();
                self.warnings.extend(new);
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

    pub fn act(&mut self, worker: &Worker, action: Action) {
        // Keys take effect in the order they were pressed, and a snap takes about a millisecond.
        self.collect_snaps(true);
        self.message.clear();
        let (action, on_all_channels) = match action {
            Action::DigitOnAllChannels(digit) => (Action::Digit(digit), true),
            other => (other, false),
        };
        let (in_queue, was_paging) = (self.tab == Tab::Queue, self.paging.turned.take().is_some());
        let is_taken = match self.sheet.filter(|_| !in_queue) {
            Some(Sheet::Gallery) => self.act_in_gallery(action),
            Some(Sheet::Raters) => self.act_on_raters(action),
            _ => false,
        };
        let in_table = self.sheet == Some(Sheet::Table);
        match action {
            _ if is_taken => {}
            Action::Show(tab) => {
                self.show_tab(tab);
                self.look_for_labels(worker);
            }
            Action::Toggle(sheet) => self.toggle(sheet),
            Action::Digit(count) if in_queue => self.answer(Some(count)),
            Action::TakeSuggestion if in_queue => self.answer(None),
            Action::Visit(way) if in_queue => self.visit_question(way),
            Action::Row(way) if in_queue => self.visit_spike(way),

            Action::Visit(way) | Action::Row(way) if in_table => self.visit_row(way),

            Action::Undo => self.undo(),
            Action::Redo => self.redo(),
            Action::Digit(digit) => self.label(worker, digit, on_all_channels),
            Action::Accept => self.rule(true),
            Action::Reject => self.rule(false),
            Action::Delete => self.delete(),
            Action::Nudge(way) => self.nudge(way),
            Action::MarkMiddle => self.mark_middle(worker),
            Action::Deselect => {
                (self.ruler, self.is_measuring) = (None, false);
                self.leave_gallery();
                self.select(None);
            }
            Action::Visit(way) => self.visit_event(way),

            Action::SuggestThreshold => self.suggest_threshold(),
            Action::ResetParameters => self.reset_parameters(),
            Action::RunOrCancel => self.run_or_cancel(),
            Action::Fit => self.fit(worker),
            Action::SetProfile(profile) => self.set_profile(profile),
            Action::ToggleNewborn => self.toggle_newborn(),
            Action::ToggleCleaned => self.toggle_cleaned(),
            Action::Fault(fault, way) => self.visit_fault(fault, way),
            Action::ToggleReviewed => {
                self.set_reviewed(!self.review.reviewed().covers(self.view.page))
            }
            Action::ReviewedAndOn => {
                self.set_reviewed(true);
                self.navigate(Action::Turn(Way::On));
            }

            Action::Propose => self.toggle_proposing(),
            Action::FindSimilar => self.find_similar(worker),
            Action::ClearSimilar => self.clear_similar(),
            Action::Search => self.sheet = Some(Sheet::Table),
            Action::Blind => self.toggle_blind(),
            Action::Consensus => {
                (self.sheet, self.comparison.is_to_be_seeded) = (Some(Sheet::Raters), true)
            }
            Action::Track => self.toggle_tracking(),
            Action::Resume => self.resume(),
            Action::AutoPage => self.set_paging(was_paging, None),
            Action::Pace(way) => self.set_paging(was_paging, Some(way)),
            Action::Ruler => self.take_ruler(),
            Action::ToggleBad => self.toggle_bad(),
            other => self.navigate(other),
        }
    }

    pub fn change(&mut self, change: Change) {
        if !matches!(change, Change::TileColumns(_)) {
            self.message.clear();
            self.paging.turned = None;
        }
        if matches!(change, Change::Select(_) | Change::GoTo(_) | Change::Mark(..)) {
            self.leave_gallery();
        }
        match change {
            Change::Page(page) => self.move_page(page),
            Change::Montage(montage) => self.set_montage(montage),
            Change::Filters(filters) => self.view.filters = filters,
            Change::Sensitivity(uv_per_mm) => self.view.uv_per_mm = Some(uv_per_mm),
            Change::Picture(index, picture) => self.view.pictures[index] = picture,
            Change::Layout(layout) => self.view.layout = layout,
            Change::PageLength(PageLength::Seconds(length_s)) => {
                self.move_page(self.page_of(length_s))
            }
            Change::PageLength(PageLength::MmPerS(speed)) => self.view.mm_per_s = Some(speed),
            Change::GoToTime(time_s) => self.go_to_time(time_s),
            Change::Channels { order, hidden, corrections } => {
                self.choose_channels(order, hidden, corrections)
            }
            Change::Ruler(ruler) => self.ruler = Some(ruler),
            Change::SelectChannel(name) => self.select_channel(&name),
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
            Change::Scope { scope, selected_only, channels } => self.change_setup(|setup| {
                (setup.scope, setup.selected_only, setup.channels) =
                    (scope, selected_only, channels)
            }),
            Change::Reference(path) => self.set_reference(path),
            Change::Choices(choices) => {
                self.scoring.choices = choices;
                self.merge();
            }
            Change::Counting(counting) => self.set_counting(counting),
            Change::Pen(pen) => self.pen = pen,
            Change::Mark(span, channel) => self.mark_span(span, channel),
            Change::Select(event) => self.select(event),
            Change::GoTo(event) => self.go_to(event),
            Change::Retime(extent) => self.retime(extent),
            Change::Relabel(label) => self.relabel(label),
            Change::Rechannel(channel) => self.rechannel(channel),
            Change::Note(note) => self.set_note(note),
            Change::Gallery(request) => self.arrange_gallery(request),
            Change::PickTiles(pick) => self.pick_tiles(pick),
            Change::TileColumns(columns) => self.tiles.columns = columns,
            Change::RuleOnTiles(accepted, label) => self.rule_on_tiles(accepted, label),
            Change::Table(listing) => self.table.listing = listing,
            Change::Comparison(terms) => self.comparison.terms = terms,
        }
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

    fn toggle(&mut self, sheet: Sheet) {
        self.sheet = (self.sheet != Some(sheet)).then_some(sheet);
        if matches!(self.sheet, Some(Sheet::Gallery | Sheet::Table | Sheet::Raters))
            && self.tab == Tab::Queue
        {
            // The queue would take the same keys.
            self.tab = Tab::Events;
        }
        self.tiles.start_at_the_top();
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
        // The recording's own annotations are other people's labels.
        let notes = if self.setup().blind { &Notes::default() } else { &self.notes };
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
        self.apply_opinions();
        self.revision += 1;
        let is_shown = |event: &Event| self.is_shown(event);
        self.census = census::Census::of(&self.events.all, self.recording.duration_s(), is_shown);
        self.selection = self.selection.take().and_then(|old| self.current(&old));
        if self.sheet == Some(Sheet::Counts) {
            self.scoring.counts = self.counts();
        }
    }

    pub fn is_shown(&self, event: &Event) -> bool {
        !self.labels.0.iter().any(|label| label.hidden && &*label.name == event.label())
    }

    pub fn shown_events(&self) -> impl Iterator<Item = &Event> {
        self.census.listed.iter().map(|&index| &self.events.all[index])
    }

    pub fn set_labels(&mut self, labels: Labels) {
        self.labels = labels;
        self.revise();
    }
}
