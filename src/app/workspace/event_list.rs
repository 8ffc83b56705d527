//! The events that the window shows, which follow from the review and the detections.

use std::sync::Arc;

use super::summary::EventSummary;
use super::{Topic, Workspace};
use crate::analysis::events::{Event, Events};
use crate::analysis::examined::{Examined, Observations, Search};
use crate::app::jobs::{Lane, Task, Worker, finished};
use crate::app::labels::LabelScheme;
use crate::bulk_review::learner::Learned;
use crate::detectors::ChannelDetections;
use crate::recording::EmbeddedEvents;
use crate::review::annotations::Annotation;

pub(super) struct EventList {
    labels: LabelScheme,
    embedded: EmbeddedEvents,
    reading_embedded: Option<Task<EmbeddedEvents>>,
    /// The waves that a search has found to be like a marked one.
    matches: Vec<ChannelDetections>,
    /// Labels from elsewhere that are shown for comparison.
    reference: Vec<Annotation>,
    learned: Option<Arc<Learned>>,
    /// The events without a model's predictions, and with them. Each is replaced whenever it
    /// changes.
    merged: Arc<Events>,
    predicted: Arc<Events>,
    summary: EventSummary,
}

impl EventList {
    pub fn new(labels: LabelScheme) -> Self {
        Self {
            labels,
            embedded: EmbeddedEvents::default(),
            reading_embedded: None,
            matches: Vec::new(),
            reference: Vec::new(),
            learned: None,
            merged: Arc::default(),
            predicted: Arc::default(),
            summary: EventSummary::default(),
        }
    }
}

impl Workspace {
    pub fn events(&self) -> &Arc<Events> {
        &self.event_list.predicted
    }

    /// What a model learns from. A change of its predictions leaves these as they are.
    pub fn events_without_predictions(&self) -> &Arc<Events> {
        &self.event_list.merged
    }

    /// The events that count, and the time in which they were looked for.
    pub fn observations(&self) -> Observations {
        let searches = self
            .turned_on()
            .flat_map(|index| Search::of(&self.job(index), &self.analyses()[index].outcome));
        let examined = Examined::new(self.analysed(), self.review(), searches.collect());
        Observations::new(self.events(), examined)
    }

    pub fn summary(&self) -> &EventSummary {
        &self.event_list.summary
    }

    pub fn embedded_events(&self) -> &EmbeddedEvents {
        &self.event_list.embedded
    }

    pub fn labels(&self) -> &LabelScheme {
        &self.event_list.labels
    }

    pub fn set_labels(&mut self, labels: LabelScheme) {
        self.event_list.labels = labels;
        self.apply_predictions();
    }

    pub fn is_shown(&self, event: &Event) -> bool {
        !self.labels().0.iter().any(|label| label.hidden && &*label.name == event.label())
    }

    pub fn shown_events(&self) -> impl Iterator<Item = &Event> {
        self.summary().listed.iter().map(|&index| &self.events().all[index])
    }

    pub fn has_matches(&self) -> bool {
        !self.event_list.matches.is_empty()
    }

    pub fn set_matches(&mut self, matches: Vec<ChannelDetections>) {
        self.event_list.matches = matches;
        self.merge();
    }

    pub fn show_reference(&mut self, annotations: &[Annotation]) {
        if self.event_list.reference != annotations {
            self.event_list.reference = annotations.to_vec();
            self.merge();
        }
    }

    pub fn learned(&self) -> Option<&Arc<Learned>> {
        self.event_list.learned.as_ref()
    }

    pub fn set_learned(&mut self, learned: Arc<Learned>) {
        self.event_list.learned = Some(learned);
        self.apply_predictions();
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
                self.event_list.embedded = embedded;
                self.merge();
            }
            Some(Err(error)) => self.report_error(error),
            None => {}
        }
    }

    /// Lays the review over the detections.
    pub(super) fn merge(&mut self) {
        let list = &self.event_list;
        let findings = self.analyses().iter().flat_map(|analysis| &analysis.outcome.findings);
        // The recording's own annotations are other people's labels.
        let embedded = if self.setup().blind { &EmbeddedEvents::default() } else { &list.embedded };
        let mut events =
            Events::merge(self.review(), list.matches.iter().chain(findings), embedded);
        for annotations in [self.true_events(), &list.reference] {
            if !annotations.is_empty() {
                events.add_reference(annotations);
            }
        }
        self.event_list.merged = events.into();
        self.apply_predictions();
    }

    fn apply_predictions(&mut self) {
        let mut events = self.event_list.merged.clone();
        if let Some(learned) = self.learned() {
            let is_proposing = self.setup().proposing && learned.can_propose();
            Arc::make_mut(&mut events).set_predictions(&learned.predictions, is_proposing);
        }
        self.event_list.summary =
            EventSummary::of(&events.all, self.recording().duration_s(), |event| {
                self.is_shown(event)
            });
        self.event_list.predicted = events;
        self.find_selection_again();
    }
}
