//! One version of the events, with all that it was made from. It can be made on any thread.

use std::sync::Arc;

use super::summary::EventSummary;
use crate::analysis::events::{DetectionIndex, Event, Events};
use crate::app::workspace::detection::Decided;
use crate::bulk_review::learner::Learned;
use crate::detectors::ChannelDetections;
use crate::recording::EmbeddedEvents;
use crate::review::Review;
use crate::review::annotations::Annotation;
use crate::text::Name;

/// The events that come from neither the rater nor the detectors.
#[derive(Clone, Default)]
pub struct OtherSources {
    pub embedded: Arc<EmbeddedEvents>,
    /// The waves that a search has found to be like a marked one.
    pub matches: Arc<[ChannelDetections]>,
    /// The true events of a lesson.
    pub truth: Arc<[Annotation]>,
    /// Labels from elsewhere that are shown for comparison.
    pub reference: Arc<[Annotation]>,
}

/// A review laid over the detections.
#[derive(Clone, Default)]
pub struct Merged {
    pub review: Review,
    /// What each detector of the registry has found.
    pub decided: Vec<Arc<Decided>>,
    others: OtherSources,
    index: Arc<DetectionIndex>,
    pub events: Arc<Events>,
}

impl Merged {
    pub fn new(review: Review, decided: Vec<Arc<Decided>>, others: OtherSources) -> Self {
        let mut merged = Self { review, decided, others, ..Self::default() };
        let (findings, others) = (merged.findings(), &merged.others);
        // The recording's own annotations are other people's labels.
        let is_blind = merged.review.setup().blind;
        let other_events = (Event::of_file(&others.embedded).filter(|_| !is_blind))
            .chain(Event::of_reference(&others.truth))
            .chain(Event::of_reference(&others.reference));
        let events = Events::merge(&merged.review, findings.iter().copied(), other_events);
        merged.index = DetectionIndex::new(&findings).into();
        merged.events = events.into();
        merged
    }

    fn findings(&self) -> Vec<&ChannelDetections> {
        let detected = self.decided.iter().flat_map(|decided| &decided.outcome.findings);
        self.others.matches.iter().chain(detected).collect()
    }
}

/// What decides how the merged events are shown.
#[derive(Clone, Default)]
pub struct Presentation {
    pub learned: Option<Arc<Learned>>,
    pub is_proposing: bool,
    pub hidden_labels: Vec<Name>,
    pub duration_s: f64,
}

#[derive(Default)]
pub struct Listing {
    pub merged: Merged,
    pub presentation: Presentation,
    /// The merged events with a model's predictions.
    pub predicted: Arc<Events>,
    pub summary: EventSummary,
}

impl Listing {
    pub fn new(merged: Merged, presentation: Presentation) -> Self {
        let mut predicted = merged.events.clone();
        if let Some(learned) = &presentation.learned {
            Arc::make_mut(&mut predicted)
                .set_predictions(&learned.predictions, presentation.is_proposing);
        }
        let summary =
            EventSummary::of(&predicted, presentation.duration_s, &presentation.hidden_labels);
        Self { merged, presentation, predicted, summary }
    }

    /// Whether `review` has the labels and the reviewed pages that the events were made from.
    pub fn has_labels_of(&self, review: &Review) -> bool {
        let own = &self.merged.review;
        own.reviewed() == review.reviewed() && review.changed_since(own).next().is_none()
    }

    /// Takes in the edits that have led to `review`. The events are always replaced, so that all
    /// that is derived from them is made again.
    pub fn follow(&mut self, review: &Review) {
        let Merged { review: earlier, decided, others, index, events } = &self.merged;
        let Some(patches) = events.patches(earlier, review, &self.merged.findings(), index) else {
            let merged = Merged::new(review.clone(), decided.clone(), others.clone());
            *self = Self::new(merged, self.presentation.clone());
            return;
        };
        let (mut merged, mut predicted) = (Events::clone(events), Events::clone(&self.predicted));
        let Presentation { learned, is_proposing, hidden_labels, .. } = &self.presentation;
        for mut patch in patches {
            merged.apply(patch.clone());
            if let Some(learned) = learned {
                for event in &mut patch.events {
                    event.predict(&learned.predictions, *is_proposing);
                }
            }
            let old = predicted.listed_in(patch.span);
            self.summary.replace(&predicted, old, &patch.events, hidden_labels);
            predicted.apply(patch);
        }
        self.merged.review = review.clone();
        self.merged.events = merged.into();
        self.predicted = predicted.into();
    }
}
