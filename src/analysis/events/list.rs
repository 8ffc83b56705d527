//! The list of events, and finding an event in it.

use std::collections::HashMap;
use std::ops::Range;

use imbl::Vector;

use super::merge::Draft;
use super::{AmbiguousPeak, Event, Key, Patch, Prediction};
use crate::recording::Span;

/// A search by time looks this far to each side. Longer events are listed apart.
const BRIEF_S: f64 = 2.0;

/// A clone shares its events with the original, so it is quick to make however many there are.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Events {
    /// Every event, in order of [`Event::time_s`].
    pub all: Vector<Event>,
    /// The ambiguous peaks in order of time, including those that have been answered.
    pub queue: Vector<AmbiguousPeak>,
    /// The indices of the events that are longer than [`BRIEF_S`].
    long: Vec<usize>,
}

impl From<Draft> for Events {
    fn from(Draft { all, queue }: Draft) -> Self {
        let long = (0..all.len()).filter(|&index| is_long(&all[index])).collect();
        Self { all: all.into_iter().collect(), queue: queue.into_iter().collect(), long }
    }
}

fn is_long(event: &Event) -> bool {
    event.extent.duration_s > BRIEF_S
}

impl Events {
    /// The indices of the events whose [`Event::time_s`] is in `span`.
    pub fn listed_in(&self, span: Span) -> Range<usize> {
        indices_in(&self.all, span, Event::time_s)
    }

    /// The events that touch `span`, the long ones first.
    pub fn during(&self, span: Span) -> impl Iterator<Item = &Event> {
        self.indices_during(span).map(|index| &self.all[index])
    }

    fn indices_during(&self, span: Span) -> impl Iterator<Item = usize> {
        let near = self.listed_in(span.widened(BRIEF_S));
        let brief = near.filter(|&index| !is_long(&self.all[index]));
        let touches = move |&index: &usize| self.all[index].extent.span().overlaps(span);
        self.long.iter().copied().chain(brief).filter(touches)
    }

    /// The event at the time and on the channels of one from another list, whatever its verdict is now.
    pub fn at_place_of(&self, event: &Event) -> Option<&Event> {
        self.during(event.extent.span()).find(|own| own.key() == event.key())
    }

    /// Finds the index in this list of an event that was taken from another version of the list.
    /// The event must still touch its old span.
    pub fn position(&self, event: &Event) -> Option<usize> {
        self.indices_during(event.extent.span()).find(|&index| self.all[index].is_same(event))
    }

    pub fn set_predictions(&mut self, predictions: &HashMap<Key, Prediction>, proposing: bool) {
        for event in self.all.iter_mut() {
            event.predict(predictions, proposing);
        }
    }

    /// The index in the queue of the first peak at or after a time.
    pub fn first_peak_from(&self, time_s: f64) -> usize {
        indices_in(&self.queue, Span::around(time_s, 0.0), AmbiguousPeak::time_s).start
    }

    pub fn unanswered(&self) -> usize {
        self.queue.iter().filter(|question| question.answer.is_none()).count()
    }

    pub fn apply(&mut self, Patch { span, events, queue }: Patch) {
        let (old_events, old_peaks) =
            (self.listed_in(span), indices_in(&self.queue, span, AmbiguousPeak::time_s));
        splice_indices(&mut self.long, &old_events, &events, is_long);
        splice(&mut self.all, old_events, events);
        splice(&mut self.queue, old_peaks, queue);
    }
}

/// `items` are in order of `time_s`.
fn indices_in<T: Clone>(items: &Vector<T>, span: Span, time_s: fn(&T) -> f64) -> Range<usize> {
    use std::cmp::Ordering::{Greater, Less};
    let count_while = |is_before: &dyn Fn(f64) -> bool| {
        let side = |item: &T| if is_before(time_s(item)) { Less } else { Greater };
        items.binary_search_by(side).unwrap_or_else(|index| index)
    };
    count_while(&|own_s| own_s < span.onset_s)..count_while(&|own_s| own_s <= span.end_s())
}

fn splice<T: Clone>(items: &mut Vector<T>, old: Range<usize>, new: Vec<T>) {
    if old.len() == new.len() {
        for (index, item) in old.zip(new) {
            items[index] = item;
        }
        return;
    }
    let later = items.split_off(old.end);
    items.truncate(old.start);
    items.extend(new);
    items.append(later);
}

/// `indices` are those of the events that pass `is_listed`, in order. This keeps them so when `new`
/// events take the place of the `old` ones.
pub fn splice_indices(
    indices: &mut Vec<usize>,
    old: &Range<usize>,
    new: &[Event],
    is_listed: impl Fn(&Event) -> bool,
) {
    let [first, end] =
        [old.start, old.end].map(|edge| indices.partition_point(|&index| index < edge));
    for index in &mut indices[end..] {
        *index = *index - old.len() + new.len();
    }
    let added = (old.start..).zip(new).filter(|(_, event)| is_listed(event));
    indices.splice(first..end, added.map(|(index, _)| index));
}
