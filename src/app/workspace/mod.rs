//! One open recording with its review. It is plain state, and knows nothing of drawing.
//!
//! A [`Workspace`] is made of parts. Each part lives in one module and its fields are private to
//! that module, so every other module reads and changes it through methods. The features and the
//! timeline are built on those methods, and the workspace knows nothing of them.

mod background;
mod detection;
mod document;
mod editing;
mod event_list;
mod identity;
mod in_study;
mod lesson_mode;
mod notices;
mod page;
mod panels;
mod profiles;
mod reading;
mod ruler;
mod seizures;
mod selection;
mod setup;
mod traces;
mod viewport;
mod watch;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub use background::TrendInputs;
pub use detection::{DetectorState, STILL_MEASURED, Standby};
pub use document::SaveState;
pub use editing::Place;
pub use identity::without;
pub use notices::Topic;
pub use page::PageSize;
pub use profiles::Survey;
pub use selection::Pointer;
pub use viewport::{PAGE_STEPS_S, SENSITIVITY_STEPS};

use super::command::Change;
use super::jobs::Worker;
use super::labels::LabelScheme;
use super::profile_changes::PageLength;
use crate::analysis::Traces;
use crate::detectors::preset;
use crate::recording::{ChannelCorrections, Profile, Recording};
use crate::review::{Setup, view_file};
use crate::view::View;

/// What the command line says about the first recording.
#[derive(Debug, Clone, Default)]
pub struct Given {
    pub corrections: ChannelCorrections,
    pub profile: Option<Profile>,
}

/// All that a workspace starts from.
pub struct ReviewSource {
    pub recording: Arc<Recording>,
    pub rater: String,
    /// Where the review is, or will be.
    pub review: PathBuf,
    pub survey: Arc<Survey>,
    pub given: Given,
}

pub struct Workspace {
    document: document::Document,
    montage: traces::MontageTraces,
    viewport: viewport::Viewport,
    page: page::PageJobs,
    background: background::BackgroundTrends,
    assignment: identity::Assignment,
    paging: reading::Paging,
    detectors: detection::Detectors,
    event_list: event_list::EventList,
    selection: selection::Selection,
    measuring: ruler::Measuring,
    follower: setup::SetupFollower,
    profiles: profiles::Profiles,
    watch: watch::Watch,
    panels: panels::Panels,
    notices: notices::Notices,
    /// Set for a lesson or a page of practice.
    lesson_mode: Option<lesson_mode::LessonMode>,
}

impl Workspace {
    pub fn open(worker: &Worker, source: ReviewSource, labels: LabelScheme) -> Self {
        let ReviewSource { recording, rater, review: path, survey, given } = source;
        let (saver, stored) = document::Saver::open(path.clone(), &recording);
        let stored_view = match &stored {
            Some(file) => file.view(&path),
            None => view_file::read_beside(&path),
        };
        let is_new = stored.is_none();
        let warnings = stored.as_ref().map(|file| file.warnings.clone()).unwrap_or_default();
        let mut review = stored.map(|file| file.into_review()).unwrap_or_default();
        review.resolve_channels(&recording);
        let setup = if is_new {
            survey.first_setup(&recording)
        } else {
            let profile = review.setup().profile.or(Some(survey.guess.profile));
            Setup { profile, ..review.setup().clone() }
        };
        review.start_with(setup);
        let mut workspace = Self::new(
            recording,
            document::Document::new(rater, review, saver),
            View::default(),
            labels,
        );
        workspace.warnings_mut().add(Topic::Review, warnings);
        workspace.read_embedded_events(worker);
        workspace.start_in_profile(survey, stored_view, is_new);
        // Merely looking at the first page leaves no file behind.
        workspace.assume_saved();
        workspace.take_given(given);
        workspace
    }

    /// What opens this review again.
    pub fn source(&self) -> ReviewSource {
        ReviewSource {
            recording: self.recording().clone(),
            rater: self.rater().into(),
            review: self.review_path().into(),
            survey: self.profiles.survey(),
            given: Given::default(),
        }
    }

    fn new(
        recording: Arc<Recording>,
        document: document::Document,
        view: View,
        labels: LabelScheme,
    ) -> Self {
        let mut workspace = Self {
            detectors: detection::Detectors::new(document.review().tuning()),
            document,
            watch: watch::Watch::new(&recording),
            montage: traces::MontageTraces::new(Traces::none(recording.clone())),
            viewport: viewport::Viewport::new(view),
            event_list: event_list::EventList::new(labels),
            page: Default::default(),
            background: Default::default(),
            assignment: Default::default(),
            paging: Default::default(),
            selection: Default::default(),
            measuring: Default::default(),
            follower: Default::default(),
            profiles: Default::default(),
            panels: Default::default(),
            notices: Default::default(),
            lesson_mode: None,
        };
        let faults = preset::faults(workspace.review().tuning()).into_iter();
        let faults = faults.map(|fault| format!("A setting in the review is not used: {fault}"));
        workspace
            .warnings_mut()
            .add(Topic::Recording, recording.warnings.iter().cloned().chain(faults));
        workspace.start_from_setup();
        workspace
    }

    /// Collects finished jobs. Returns how soon it must run again, if a save or a page is due.
    pub fn update(&mut self, worker: &Worker) -> Option<Duration> {
        self.collect_embedded_events();
        self.collect_snaps(false);
        self.check_amplitudes(worker);
        self.advance_measuring(worker);
        self.advance_listing(worker);
        let next_look = self.watch_file(worker);
        [self.turn_when_due(), next_look, self.autosave(worker)].into_iter().flatten().min()
    }

    /// Call this before the user's next action is carried out.
    pub fn prepare_for_action(&mut self) {
        // Keys take effect in the order they were pressed, and a snap takes about a millisecond.
        self.collect_snaps(true);
        self.tell("");
    }

    pub fn change(&mut self, change: Change, worker: &Worker) {
        match change {
            Change::Page(page) => self.move_page(page),
            Change::Montage(montage) => self.set_montage(montage),
            Change::Filters(filters) => self.change_view(|view| view.filters = filters),
            Change::Sensitivity(uv_per_mm) => {
                self.change_view(|view| view.uv_per_mm = Some(uv_per_mm))
            }
            Change::Picture(index, picture) => {
                self.change_view(|view| view.pictures[index] = picture)
            }
            Change::Pin(index, trace) => self.change_view(|view| view.pinned[index] = trace),
            Change::TraceStyle(trace, style) => {
                self.change_view(|view| view.set_style(trace, style))
            }
            Change::Layout(layout) => self.change_view(|view| view.layout = layout),
            Change::PageLength(PageLength::Seconds(length_s)) => {
                self.move_page(self.page_of(length_s))
            }
            Change::PageLength(PageLength::MmPerS(speed)) => {
                self.change_view(|view| view.mm_per_s = Some(speed))
            }
            Change::GoToTime(time_s) => self.go_to_time(time_s),
            Change::Channels { order, hidden, corrections } => {
                self.choose_channels(order, hidden, corrections)
            }
            Change::Ruler(ruler) => self.lay_ruler(ruler),
            Change::SelectChannel(name) => self.select_channel(&name),
            Change::ScrollRows(first_row) => self.scroll_rows(first_row),
            Change::DismissWarnings => self.warnings_mut().dismiss(),
            Change::Activate(index) => self.turn(index, true),
            Change::Turn(index, on) => self.turn(index, on),
            Change::Parameter(index, parameter, value) => {
                self.set_parameter(index, parameter, value)
            }
            Change::Model(detector, model) => self.set_model(detector, model),
            Change::Scope { scope, selected_only, channels } => self.change_setup(|setup| {
                setup.scope = scope;
                setup.selected_only = selected_only;
                setup.channels = channels;
            }),
            Change::Counting(counting) => self.set_counting(counting),
            Change::Background(settings) => self.change_setup(|setup| setup.background = settings),
            Change::Pen(pen) => self.take_pen(pen),
            Change::Mark(span, channel) => self.mark_span(span, channel),
            Change::MarkWave(aim, label) => self.mark_as(worker, aim, &label),
            Change::Overrule(verdict) => self.overrule(verdict),
            Change::Select(event) => self.select(event),
            Change::GoTo(event) => self.go_to(event),
            Change::Retime(extent) => self.retime(extent),
            Change::Relabel(label) => self.relabel(label),
            Change::Rechannel(channel) => self.rechannel(channel),
            Change::Note(note) => self.set_note(note),
        }
    }
}
