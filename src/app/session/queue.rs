//! Working through the non-resolvable peaks.

use super::{Session, Tab};
use crate::analysis::answer::place;
use crate::analysis::events::{AmbiguousPeak, Origin};
use crate::app::action::Direction;
use crate::app::format;
use crate::recording::{ChannelSet, Span};
use crate::review::{Answer, Edit};

/// The stretch that is shown close up for a question.
pub fn excerpt_span(question: &AmbiguousPeak) -> Span {
    let peak = question.detection.peak;
    Span::around(peak.centre_s(), (2.0 * peak.duration_s).max(0.8))
}

impl Session {
    pub(super) fn show_tab(&mut self, tab: Tab) {
        self.tab = tab;
        self.merge();
        if tab == Tab::Queue {
            self.ask(
                self.question_index().or_else(|| self.unanswered_from(self.view.page.onset_s)),
            );
        }
    }

    pub fn question_index(&self) -> Option<usize> {
        let (time_s, channel) = self.question_at.as_ref()?;
        self.events.queue.iter().position(|q| q.time_s() == *time_s && q.channel == *channel)
    }

    pub fn question(&self) -> Option<&AmbiguousPeak> {
        self.events.queue.get(self.question_index()?)
    }

    /// The answer that stands, or else the one that is suggested.
    pub fn shown_answer(&self, question: &AmbiguousPeak) -> Answer {
        match question.answer {
            Some(id) => self.review.answers()[&id].clone(),
            None => self.placed(question, question.suggested_count()),
        }
    }

    fn placed(&self, question: &AmbiguousPeak, count: usize) -> Answer {
        let measurement = self
            .analysis_of(&question.detector)
            .and_then(|a| a.scan.measurement(&question.channel));
        let candidate = measurement.and_then(|m| m.candidates.get(question.detection.candidate));
        place(question, candidate.map_or(&[], |candidate| &candidate.waves), count)
    }

    /// The first open question at or after a time, going round to those that were skipped.
    fn unanswered_from(&self, time_s: f64) -> Option<usize> {
        let queue = &self.events.queue;
        let first = queue.partition_point(|question| question.time_s() < time_s);
        (first..queue.len()).chain(0..first).find(|&index| queue[index].answer.is_none())
    }

    fn ask(&mut self, index: Option<usize>) {
        let question = index.map(|index| self.events.queue[index].clone());
        self.question_at = question.as_ref().map(|q| (q.time_s(), q.channel.clone()));
        self.select(None);
        if let Some(question) = question {
            self.reveal(question.time_s(), Some(&ChannelSet::one(question.channel.clone())));
            question.answer.into_iter().for_each(|id| self.select_origin(Origin::Counted(id, 0)));
        }
    }

    /// When the question on show leaves the queue, or the first one arrives, the next takes its place.
    pub(super) fn keep_place_in_queue(&mut self) {
        if self.tab == Tab::Queue && self.question_index().is_none() {
            let from_s =
                self.question_at.as_ref().map_or(self.view.page.onset_s, |(time_s, _)| *time_s);
            let next = self.unanswered_from(from_s).map(|index| &self.events.queue[index]);
            self.question_at = next.map(|question| (question.time_s(), question.channel.clone()));
        }
    }

    pub(super) fn return_to_question(&mut self, span: Span, channel: Option<&ChannelSet>) {
        let is_there = |q: &AmbiguousPeak| {
            span.contains(q.time_s()) && channel.is_some_and(|own| own.is_only(&q.channel))
        };
        if let Some(index) =
            self.events.queue.iter().position(is_there).filter(|_| self.tab == Tab::Queue)
        {
            self.ask(Some(index));
        }
    }

    /// `None` takes the suggestion, or leaves an earlier answer as it is.
    pub(super) fn answer(&mut self, count: Option<usize>) {
        let Some(question) = self.question().cloned() else {
            return self.tell("Digits answer the queue while it is shown. Press E to label waves.");
        };
        // The same count again must not undo the rater's nudging.
        let shown = self.shown_answer(&question);
        let answer =
            count.filter(|&n| n != shown.spikes.len()).map_or(shown, |n| self.placed(&question, n));
        let spikes = format::count(answer.spikes.len(), "spike");
        let id = question.answer.unwrap_or_else(|| self.review.new_id());
        self.edit(vec![Edit::Answer(id, Some(answer))], false);
        self.ask(self.unanswered_from(question.time_s()));
        self.tell(&format!("{spikes} at {}", self.clock().text(question.time_s(), 2)));
    }

    pub(super) fn visit_question(&mut self, direction: Direction) {
        let count = self.events.queue.len();
        let next = match (self.question_index(), direction) {
            (Some(index), Direction::Next) => {
                direction.from(index, count).or_else(|| self.unanswered_from(0.0))
            }
            (Some(index), Direction::Previous) => direction.from(index, count).or(Some(index)),
            (None, Direction::Next) => (count > 0).then_some(0),
            (None, Direction::Previous) => count.checked_sub(1),
        };
        self.ask(next);
    }

    pub(super) fn visit_spike(&mut self, direction: Direction) {
        let Some(id) = self.question().and_then(|question| question.answer) else { return };
        let index = match self.selection.as_ref().map(|event| event.origin) {
            Some(Origin::Counted(selected, index)) if selected == id => {
                direction.from(index, self.review.answers()[&id].spikes.len()).unwrap_or(index)
            }
            _ => 0,
        };
        self.select_origin(Origin::Counted(id, index));
    }
}
