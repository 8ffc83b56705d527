//! Keeping a model of the rater's verdicts up to date, and finding the likes of a wave.

use std::sync::Arc;

use super::{BottomPanel, Session};
use crate::analysis::events::{Filter, SIMILAR};
use crate::app::jobs::{Lane, Latest, Task, Worker, finished};
use crate::bulk_review::gallery::{Order, Request};
use crate::bulk_review::learner::{FEWEST_TO_PROPOSE, Learned, learn};
use crate::bulk_review::similar;
use crate::detectors::ChannelDetections;
use crate::text::count;

#[derive(Default)]
pub struct Learning {
    /// By the generation of the events.
    learned: Latest<u64, Learned>,
    /// The generation whose opinions the events carry.
    applied: Option<u64>,
}

#[derive(Default)]
pub struct Similar {
    searching: Option<Task<Vec<ChannelDetections>>>,
    pub(super) found: Vec<ChannelDetections>,
}

impl Similar {
    pub fn is_any(&self) -> bool {
        self.searching.is_some() || !self.found.is_empty()
    }

    pub fn progress(&self) -> Option<f32> {
        self.searching.as_ref().map(Task::fraction)
    }
}

impl Session {
    pub fn learned(&self) -> Option<&Learned> {
        self.learning.learned.get().map(|(_, learned)| learned)
    }

    fn wants_learning(&self) -> bool {
        self.sheet == Some(BottomPanel::Gallery) || self.setup().proposing
    }

    /// Whether the opinions are still to catch up with the verdicts.
    pub fn is_learning(&self) -> bool {
        self.wants_learning()
            && self.learning.applied != Some(self.generation)
            && self.learning.learned.error().is_none()
    }

    pub(super) fn update_learning(&mut self, worker: &Worker) {
        match finished(&mut self.similar.searching) {
            Some(Ok(found)) => self.show_similar(found),
            Some(Err(error)) => self.error = Some(error.to_string()),
            None => {}
        }
        if !self.wants_learning() {
            return self.learning.learned.pause();
        }
        self.learning.learned.want(self.generation, |_| {
            let (events, signals, shapes) =
                (self.events.clone(), self.signals.clone(), self.shapes.clone());
            worker.spawn(Lane::BulkReview, move |progress| {
                learn(&events.all, &signals, &shapes, progress)
            })
        });
        let generation = self.learning.learned.get().map(|(&generation, _)| generation);
        if std::mem::replace(&mut self.learning.applied, generation) != generation {
            self.revise();
        }
    }

    /// Lays the newest opinions over the events.
    pub(super) fn apply_predictions(&mut self) {
        if let Some((_, learned)) = self.learning.learned.get() {
            let is_proposing = self.setup().proposing && learned.can_propose();
            Arc::make_mut(&mut self.events).set_predictions(&learned.predictions, is_proposing);
        }
    }

    pub(super) fn toggle_proposing(&mut self) {
        if !self.setup().proposing
            && self.review.verdicts().len() + self.review.answers().len() < FEWEST_TO_PROPOSE
        {
            return self
                .tell(&format!("Proposing takes {FEWEST_TO_PROPOSE} verdicts, of two kinds"));
        }
        self.change_setup(|setup| setup.proposing ^= true);
        self.tell(match self.setup().proposing {
            true => "Proposals stand in for missing verdicts in counts and exports, and are marked as proposed",
            false => "Nothing is proposed",
        });
    }

    pub(super) fn find_similar(&mut self, worker: &Worker) {
        let Some(event) = self.selection.clone().filter(|_| !self.is_empty()) else {
            return self.tell("Select or mark a wave first");
        };
        let Some(own) = self.trace_of(event.channel.as_ref()) else {
            return self.tell("Its channel is not in this recording");
        };
        let is_searched = |signal: &&crate::recording::Signal| {
            signal.name == own.name || (own.is_eeg && signal.is_eeg && !signal.is_bad)
        };
        let signals: Vec<_> = self.signals.iter().filter(is_searched).cloned().collect();
        let search = move |progress: &_| {
            similar::find(&own, event.extent, &event.item().label, &signals, progress)
        };
        self.similar.searching = Some(worker.spawn(Lane::Study, search));
    }

    fn show_similar(&mut self, found: Vec<ChannelDetections>) {
        let matches =
            found.iter().map(|findings| findings.detections.len()).sum::<usize>().saturating_sub(1);
        (self.similar.found, self.sheet) = (found, Some(BottomPanel::Gallery));
        self.merge();
        let filter = Filter {
            source: Some(SIMILAR.into()),
            status: Some(crate::analysis::events::StatusFilter::Open),
            ..Filter::default()
        };
        self.arrange_gallery(Request {
            filter,
            order: Order::Score,
            groups: 1,
            ..self.tiles.request.clone()
        });
        self.tell(&format!(
            "Found {}. Only those that you accept are kept.",
            count(matches, "similar wave")
        ));
    }

    pub(super) fn clear_similar(&mut self) {
        self.similar = Similar::default();
        if self.tiles.request.filter.source.as_deref() == Some(SIMILAR) {
            self.tiles.request = super::gallery::Tiles::default().request;
            self.tiles.start_at_the_top();
        }
        self.merge();
    }
}
