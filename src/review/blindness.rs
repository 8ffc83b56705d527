//! The record of whether a review's labels were made blind.
//!
//! Blind mode itself is part of the setup, and can be undone. What the rater has seen cannot, so
//! this record only ever moves towards [`Blindness::Partly`].

use serde::{Deserialize, Serialize};

use super::Review;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Blindness {
    /// Every label was made blind.
    Throughout,
    /// The same, but the rater has since looked, so no further label can be.
    Ended,
    Partly,
}

impl Blindness {
    /// The record of the work of two windows together.
    pub(super) fn combined(ours: Option<Self>, theirs: Option<Self>) -> Option<Self> {
        match (ours, theirs) {
            (None, None) => None,
            (Some(ours), Some(theirs)) => Some(ours.max(theirs)),
            _ => Some(Self::Partly),
        }
    }
}

impl Review {
    /// `None` if it never was blind.
    pub fn blindness(&self) -> Option<Blindness> {
        let beginning = if self.has_labels() { Blindness::Partly } else { Blindness::Throughout };
        self.blindness.or(self.setup.blind.then_some(beginning))
    }

    /// The record as it will stand once a label has been made or changed.
    pub(super) fn blindness_after_labelling(&self) -> Option<Blindness> {
        match self.blindness() {
            Some(Blindness::Throughout) if self.setup.blind => Some(Blindness::Throughout),
            Some(_) => Some(Blindness::Partly),
            None => None,
        }
    }

    /// A rater who leaves blind mode has looked, even if they have no labels yet.
    pub(super) fn note_leaving_blind_mode(&mut self) {
        if self.blindness() == Some(Blindness::Throughout) {
            self.blindness = Some(Blindness::Ended);
        }
    }

    /// Ends a record of blind labels if the rater can now see.
    pub(super) fn note_sight(&mut self) {
        if !self.setup.blind && self.blindness == Some(Blindness::Throughout) {
            self.blindness = Some(Blindness::Ended);
        }
    }
}
