//! Changing the selected event, and undoing changes.

use super::Workspace;
use crate::analysis::events::{Origin, rulings};
use crate::app::action::{Direction, Tab};
use crate::recording::{ChannelSet, Extent, Span};
use crate::review::{Edit, Id, Mark, Verdict};
use crate::text::Name;

const NOT_OURS: &str = "That event is from another file, so you cannot edit it.";

/// Where an edit took effect.
pub struct Place {
    pub span: Span,
    pub channel: Option<ChannelSet>,
}

impl Workspace {
    pub fn rule(&mut self, accepted: bool) {
        let pointed = self.pointer().and_then(|pointer| pointer.event.clone());
        if let Some(event) =
            pointed.filter(|event| !self.is_on_selection() && event.detector.is_some())
        {
            self.select(Some(event));
        }
        let stepping = self.is_stepping();
        match self.selection().cloned().map(|event| event.origin) {
            Some(Origin::Detected | Origin::Accepted(_) | Origin::Rejected(_)) => {
                if self.change_verdict(false, |verdict| verdict.accepted = accepted) && stepping {
                    self.visit_event_where(Direction::Next, |event| {
                        event.origin == Origin::Detected
                    });
                }
            }
            Some(Origin::Counted(id, index)) if !accepted => {
                let (edits, verdict) =
                    self.prepare_edits(|review| rulings::rejection_of_spike(review, id, index));
                self.edit(edits, false);
                self.select_origin(Origin::Rejected(verdict));
            }
            Some(_) => self.tell("Only detections can be accepted or rejected."),
            None => self.tell("Point at a detection first, or press N to go to the next one."),
        }
    }

    pub(super) fn overrule(&mut self, verdict: Verdict) {
        let id = self.new_id();
        self.edit(vec![Edit::Verdict(id, Some(verdict))], false);
        self.tell("That interval is no longer shaded as an artefact.");
    }

    /// Changes the verdict on the selected detection. One that has none is accepted first. Returns
    /// whether it could.
    fn change_verdict(&mut self, gesture: bool, change: impl FnOnce(&mut Verdict)) -> bool {
        let Some(event) = self.selection().cloned() else { return false };
        if self.may_be_cut_short(&event) {
            self.tell(super::STILL_MEASURED);
            return false;
        }
        let Some((id, verdict)) =
            self.prepare_edits(|review| event.changed_verdict(review, change))
        else {
            return false;
        };
        let origin = if verdict.accepted { Origin::Accepted(id) } else { Origin::Rejected(id) };
        self.tell(&if verdict.accepted {
            format!("Accepted as {}", verdict.label)
        } else {
            "Rejected".into()
        });
        self.edit(vec![Edit::Verdict(id, Some(verdict))], gesture);
        self.select_origin(origin);
        true
    }

    pub(super) fn change_mark(&mut self, id: Id, change: impl FnOnce(&mut Mark)) {
        let mut mark = self.review().marks()[&id].clone();
        change(&mut mark);
        self.edit(vec![Edit::Mark(id, Some(mark))], true);
    }

    fn selected_origin(&self) -> Option<Origin> {
        self.selection().map(|event| event.origin)
    }

    pub(super) fn retime(&mut self, extent: Extent) {
        let extent = extent.clipped(self.recording().duration_s());
        if !extent.span().overlaps(self.view().page) {
            self.reveal(extent.anchor_s(), None);
        }
        match self.selected_origin() {
            Some(Origin::Mark(id)) => self.change_mark(id, |mark| mark.extent = extent),
            Some(Origin::Counted(id, index)) => {
                let mut answer = self.review().answers()[&id].clone();
                answer.spikes[index] = extent;
                self.edit(vec![Edit::Answer(id, Some(answer))], true);
            }
            _ => self.tell("Only a mark or a spike that you counted can be moved."),
        }
    }

    /// Moves the selected event by one sample. If a pixel is longer than a sample, and the queue's
    /// close-up is not in view, it moves by one pixel.
    pub fn nudge(&mut self, direction: Direction) {
        let Some(event) = self.selection().cloned() else { return };
        let trace = self.trace_of(event.channel.as_ref());
        let Some(signal) = trace.as_ref().or(self.signal()) else { return };
        let pixel_s = self.view().page.duration_s / self.page.size.columns.max(1) as f64;
        let samples =
            if self.tab() == Tab::Queue { 1.0 } else { (pixel_s * signal.rate_hz).ceil() };
        self.retime(
            event
                .extent
                .moved(direction.sign() * samples / signal.rate_hz, self.recording().duration_s()),
        );
    }

    pub(super) fn relabel(&mut self, label: Name) {
        let Some(event) = self.selection().cloned() else { return };
        match event.origin {
            Origin::Mark(id) => self.change_mark(id, |mark| mark.label = label),
            Origin::Detected | Origin::Accepted(_) | Origin::Rejected(_) => {
                self.change_verdict(true, |verdict| {
                    (verdict.label, verdict.accepted) = (label, true)
                });
            }
            // An answer holds only spikes, so anything else leaves it and becomes a mark.
            Origin::Counted(id, index) if label != event.label => {
                let without = rulings::without_spike(self.review(), id, index);
                let mark = Mark {
                    extent: event.extent,
                    label,
                    channel: event.channel,
                    note: String::new(),
                };
                self.add_mark(mark, vec![without]);
            }
            Origin::File(_) | Origin::Reference(_) => self.tell(NOT_OURS),
            Origin::Counted(..) | Origin::Dismissed(_) => {}
        }
    }

    pub(super) fn rechannel(&mut self, channel: Option<Name>) {
        if let Some(Origin::Mark(id)) = self.selected_origin() {
            self.change_mark(id, |mark| mark.channel = channel.map(ChannelSet::one));
        }
    }

    /// Whether the side panel has one for the selected event.
    pub fn has_note_field(&self) -> bool {
        self.tab() != Tab::Queue
            && matches!(
                self.selected_origin(),
                Some(Origin::Mark(_) | Origin::Accepted(_) | Origin::Rejected(_))
            )
    }

    pub(super) fn set_note(&mut self, note: String) {
        match self.selected_origin() {
            Some(Origin::Mark(id)) => self.change_mark(id, |mark| mark.note = note),
            Some(Origin::Detected | Origin::Accepted(_) | Origin::Rejected(_)) => {
                self.change_verdict(true, |verdict| verdict.note = note);
            }
            _ => {}
        }
    }

    /// Removes a mark or a counted spike, or takes back a verdict.
    pub fn delete(&mut self) {
        let Some(event) = self.selection() else { return };
        match event.removal(self.review()) {
            Some(edit) => {
                self.select(None);
                self.edit(vec![edit], false);
            }
            None if event.origin == Origin::Detected => {
                self.tell("A detection cannot be deleted. Press R to reject it.")
            }
            None => self.tell(NOT_OURS),
        }
    }

    /// Undoes a step, or redoes one, and goes to where that took effect.
    pub fn undo_or_redo(&mut self, direction: Direction) -> Option<Place> {
        let (verb, nothing) = match direction {
            Direction::Previous => ("Undone", "Nothing to undo"),
            Direction::Next => ("Redone", "Nothing to redo"),
        };
        let Some(edits) = self.step_through_history(direction) else {
            self.tell(nothing);
            return None;
        };
        self.tell(&format!("{verb}: {}", edits[0].effect(&edits[1])));
        let place = edits.iter().find_map(|edit| match edit {
            Edit::Mark(_, Some(mark)) => Some((mark.extent, mark.channel.clone())),
            Edit::Verdict(_, Some(verdict)) => {
                Some((verdict.extent, Some(verdict.channel.clone())))
            }
            Edit::Answer(_, Some(answer)) => {
                Some((answer.span.into(), Some(ChannelSet::one(answer.channel.clone()))))
            }
            _ => None,
        });
        let (extent, channel) = place?;
        let stepping = self.is_stepping();

        self.reveal(extent.anchor_s(), channel.as_ref());
        let restored = self
            .events()
            .during(extent.span())
            .find(|e| e.extent == extent && e.channel == channel);
        self.select(restored.cloned());
        self.set_stepping(stepping);
        Some(Place { span: extent.span(), channel })
    }
}
