//! The events that the window shows, which follow from the review and the detections.
//!
//! The rater's edits are in the list at once, because only the events near an edit are made again.
//! A threshold changes the events everywhere. If they are many, the next [`Listing`] is made in the
//! background, and the last one stays in view until then.

mod listing;
mod summary;

use std::sync::Arc;

use listing::{Listing, Merged, OtherSources, Presentation};
use summary::EventSummary;

use super::detection::Decision;
use super::{Topic, Workspace};
use crate::analysis::events::{Event, Events};
use crate::analysis::examined::{Examined, Observations};
use crate::app::jobs::{Lane, Task, Worker, finished};
use crate::app::labels::LabelScheme;
use crate::bulk_review::learner::Learned;
use crate::detectors::ChannelDetections;
use crate::recording::{EmbeddedEvents, Signal};
use crate::review::Setup;
use crate::review::annotations::Annotation;

/// Up to this many events are listed within a frame.
const FEW_EVENTS: usize = 4000;
/// Deciding on this many candidates takes about as long as listing one event.
const CANDIDATES_PER_EVENT: usize = 10;

/// How much of a listing is out of date.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outdated {
    Presentation,
    Everything,
}

pub(super) struct EventList {
    labels: LabelScheme,
    others: OtherSources,
    reading_embedded: Option<Task<EmbeddedEvents>>,
    learned: Option<Arc<Learned>>,
    shown: Listing,
    next: Option<Task<Listing>>,
    /// What is still out of date when `next` has arrived.
    outdated: Option<Outdated>,
    /// Freeing a long list takes longer than a frame. So each version is held here until nothing
    /// else uses it, and is then freed in the background.
    versions: Vec<Arc<Events>>,
}

impl EventList {
    pub fn new(labels: LabelScheme) -> Self {
        Self {
            labels,
            others: OtherSources::default(),
            reading_embedded: None,
            learned: None,
            shown: Listing::default(),
            next: None,
            outdated: None,
            versions: Vec::new(),
        }
    }
}

impl Workspace {
    /// It is replaced whenever the events or the review change.
    pub fn events(&self) -> &Arc<Events> {
        &self.event_list.shown.predicted
    }

    /// What a model learns from. A change of its predictions leaves these as they are.
    pub fn events_without_predictions(&self) -> &Arc<Events> {
        &self.event_list.shown.merged.events
    }

    /// A job that gives the events that count, and the time in which they were looked for.
    pub fn observing(&self) -> impl FnOnce() -> Observations + Send + use<> {
        let decided = |index: usize| (self.job(index), self.analyses()[index].decided().clone());
        let detectors: Vec<_> = self.turned_on().map(decided).collect();
        let analysed: Vec<Signal> = self.analysed().into_iter().cloned().collect();
        let (events, review) = (self.events().clone(), self.review().clone());
        move || {
            let searches = detectors.iter().flat_map(|(job, decided)| decided.searches(job));
            Observations::new(&events, Examined::new(&analysed, &review, searches.collect()))
        }
    }

    pub fn summary(&self) -> &EventSummary {
        &self.event_list.shown.summary
    }

    pub fn embedded_events(&self) -> &EmbeddedEvents {
        &self.event_list.others.embedded
    }

    pub fn labels(&self) -> &LabelScheme {
        &self.event_list.labels
    }

    pub fn set_labels(&mut self, labels: LabelScheme) {
        self.event_list.labels = labels;
        self.list_soon(Outdated::Presentation);
    }

    pub fn is_shown(&self, event: &Event) -> bool {
        !self.labels().0.iter().any(|label| label.hidden && &*label.name == event.label())
    }

    pub fn shown_events(&self) -> impl Iterator<Item = &Event> {
        self.events().all.iter().filter(|event| self.is_shown(event))
    }

    pub fn has_matches(&self) -> bool {
        !self.event_list.others.matches.is_empty()
    }

    pub fn set_matches(&mut self, matches: Vec<ChannelDetections>) {
        if self.has_matches() || !matches.is_empty() {
            self.event_list.others.matches = matches.into();
            self.list_now();
        }
    }

    pub fn show_reference(&mut self, annotations: &[Annotation]) {
        if *self.event_list.others.reference != *annotations {
            self.event_list.others.reference = annotations.into();
            self.list_now();
        }
    }

    pub fn learned(&self) -> Option<&Arc<Learned>> {
        self.event_list.learned.as_ref()
    }

    pub fn set_learned(&mut self, learned: Arc<Learned>) {
        self.event_list.learned = Some(learned);
        self.list_soon(Outdated::Presentation);
    }

    pub(super) fn is_reading_embedded_events(&self) -> bool {
        self.event_list.reading_embedded.is_some()
    }

    pub(super) fn read_embedded_events(&mut self, worker: &Worker) {
        let recording = self.recording().clone();
        self.event_list.reading_embedded =
            Some(worker.spawn(Lane::Survey, move |progress| recording.embedded_events(progress)));
    }

    pub(super) fn collect_embedded_events(&mut self) {
        match finished(&mut self.event_list.reading_embedded) {
            Some(Ok(embedded)) => {
                self.warnings_mut().add(Topic::Recording, embedded.warnings.iter().cloned());
                self.event_list.others.embedded = embedded.into();
                self.list_soon(Outdated::Everything);
            }
            Some(Err(error)) => self.report_error(error),
            None => {}
        }
    }

    /// Whether the events on show are about to be replaced.
    pub fn is_listing(&self) -> bool {
        self.event_list.next.is_some() || self.event_list.outdated.is_some()
    }

    /// Call this before the events are used for something that lasts, such as an export.
    pub fn finish_listing(&mut self) {
        if self.is_listing() {
            self.list_now();
        }
    }

    /// Makes the whole list again before it returns.
    pub(super) fn list_now(&mut self) {
        self.event_list.next = None;
        self.event_list.outdated = None;
        self.event_list.shown = self.listing_job(Outdated::Everything)();
        self.note_listing();
    }

    /// Call this when a detector has something new to decide.
    pub(super) fn list_detections(&mut self) {
        self.list_soon(Outdated::Everything);
    }

    /// A short list is made at once, and a long one in the background.
    fn list_soon(&mut self, outdated: Outdated) {
        let size = self.events().all.len() + self.undecided_candidates() / CANDIDATES_PER_EVENT;
        if size > FEW_EVENTS || self.is_listing() {
            self.event_list.outdated = self.event_list.outdated.max(Some(outdated));
        } else {
            self.event_list.shown = self.listing_job(outdated)();
            self.note_listing();
        }
    }

    /// Brings the list into line with the review, after an edit.
    pub(super) fn follow_review(&mut self) {
        let essentials = |setup: &Setup| (setup.profile, setup.blind, setup.proposing);
        let shown = &self.event_list.shown;
        if essentials(shown.merged.review.setup()) != essentials(self.setup()) {
            return self.list_now();
        }
        let has_grown = shown.presentation.duration_s != self.recording().duration_s();
        self.event_list.shown.follow(self.document.review());
        self.note_listing();
        if has_grown {
            self.list_soon(Outdated::Presentation);
        }
    }

    /// Shows a listing that has been made in the background, and starts the next.
    pub(super) fn advance_listing(&mut self, worker: &Worker) {
        match finished(&mut self.event_list.next) {
            Some(Ok(mut listing)) => {
                if !listing.has_labels_of(self.review()) {
                    listing.follow(self.review());
                }
                let earlier = std::mem::replace(&mut self.event_list.shown, listing);
                self.note_listing();
                worker.discard(earlier);
            }
            Some(Err(error)) => self.report_error(error),
            None => {}
        }
        if self.event_list.next.is_none()
            && let Some(outdated) = self.event_list.outdated.take()
        {
            let job = self.listing_job(outdated);
            self.event_list.next = Some(worker.spawn(Lane::Events, |_| Ok(job())));
        }
        let is_unused = |version: &mut Arc<Events>| Arc::strong_count(version) == 1;
        for version in self.event_list.versions.extract_if(.., is_unused) {
            worker.discard(version);
        }
    }

    fn listing_job(&self, outdated: Outdated) -> impl FnOnce() -> Listing + Send + use<> {
        let learned = self.learned().cloned();
        let presentation = Presentation {
            is_proposing: self.setup().proposing
                && learned.as_ref().is_some_and(|learned| learned.can_propose()),
            learned,
            hidden_labels: self.labels().hidden(),
            duration_s: self.recording().duration_s(),
        };
        let kept =
            (outdated == Outdated::Presentation).then(|| self.event_list.shown.merged.clone());
        let others =
            OtherSources { truth: self.true_events().into(), ..self.event_list.others.clone() };
        let (review, decisions) = (self.review().clone(), self.decisions());
        move || {
            let merged = kept.unwrap_or_else(|| {
                Merged::new(review, decisions.into_iter().map(Decision::make).collect(), others)
            });
            Listing::new(merged, presentation)
        }
    }

    /// Call this whenever the listing on show has changed.
    fn note_listing(&mut self) {
        let EventList { shown, versions, .. } = &mut self.event_list;
        for events in [&shown.merged.events, &shown.predicted] {
            if !versions.iter().any(|version| Arc::ptr_eq(version, events)) {
                versions.push(events.clone());
            }
        }
        self.detectors.show(&shown.merged.decided);
        self.find_selection_again();
    }
}
