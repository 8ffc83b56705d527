//! What is shown of all the events together, kept up to date with each change and not gathered for
//! each frame.

use std::ops::Range;

use crate::analysis::events::{Event, Events, Origin, splice_indices};
use crate::analysis::examined::ARTEFACT;
use crate::review::annotations::same_label;
use crate::text::Name;

const BINS: usize = 400;

#[derive(Debug, Default, PartialEq)]
pub struct EventSummary {
    pub confirmed: usize,
    pub rejected: usize,
    pub unreviewed: usize,
    /// How many of those events a model would keep, and how many it would reject.
    pub proposed: [usize; 2],
    /// The indices of the events whose labels are not hidden.
    pub listed: Vec<usize>,
    /// How many of those are not rejected: the marks, and the detections that stand.
    pub standing: usize,
    /// How many of them stand in each bin of time, and how many are confirmed.
    pub density: Vec<(usize, usize)>,
    pub bin_s: f64,
    /// The indices of the events that the rater has labelled as artefacts.
    pub artefacts: Vec<usize>,
}

impl EventSummary {
    pub(super) fn of(events: &Events, duration_s: f64, hidden: &[Name]) -> Self {
        let bin_s = duration_s.max(1e-3) / BINS as f64;
        let mut summary = Self { density: vec![(0, 0); BINS], bin_s, ..Self::default() };
        for (index, event) in events.all.iter().enumerate() {
            summary.count(event, hidden, 1);
            summary.listed.extend(is_shown(event, hidden).then_some(index));
            summary.artefacts.extend(is_artefact(event).then_some(index));
        }
        summary
    }

    /// Call this before `new` events take the place of the `old` ones in `events`.
    pub(super) fn replace(
        &mut self,
        events: &Events,
        old: Range<usize>,
        new: &[Event],
        hidden: &[Name],
    ) {
        splice_indices(&mut self.listed, &old, new, |event| is_shown(event, hidden));
        splice_indices(&mut self.artefacts, &old, new, is_artefact);
        for index in old {
            self.count(&events.all[index], hidden, -1);
        }
        for event in new {
            self.count(event, hidden, 1);
        }
    }

    /// Adds `step` to each count that the event belongs in.
    fn count(&mut self, event: &Event, hidden: &[Name], step: isize) {
        let add = |count: &mut usize, belongs: bool| {
            *count = count.saturating_add_signed(if belongs { step } else { 0 });
        };
        add(&mut self.confirmed, event.origin.is_confirmed());
        add(&mut self.rejected, event.origin.is_rejected() || event.is_passed_over);
        add(&mut self.unreviewed, event.origin == Origin::Detected && !event.is_passed_over);
        add(&mut self.proposed[0], event.proposal() == Some(true));
        add(&mut self.proposed[1], event.proposal() == Some(false));
        if !is_shown(event, hidden) {
            return;
        }
        add(&mut self.standing, event.is_included());
        let (span, bin) =
            (event.extent.span(), |time_s: f64| ((time_s / self.bin_s) as usize).min(BINS));
        let bins = bin(span.onset_s)..BINS.min(bin(span.end_s()) + 1);
        for (all, confirmed) in &mut self.density[bins] {
            add(all, event.is_included());
            add(confirmed, event.origin.is_confirmed());
        }
    }
}

fn is_shown(event: &Event, hidden: &[Name]) -> bool {
    !hidden.iter().any(|label| &**label == event.label())
}

fn is_artefact(event: &Event) -> bool {
    event.origin.is_confirmed() && same_label(event.label(), ARTEFACT)
}
