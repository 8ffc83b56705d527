//! The edits that a rater's word on an event makes to the review.

use super::{Event, Origin};
use crate::recording::ChannelSet;
use crate::review::{Answer, Edit, Id, Review, Verdict};

impl Event {
    /// Changes the verdict on a detection. A detection that has no verdict is accepted first.
    /// Returns the verdict with its id, or `None` if the event is not a detection.
    pub fn changed_verdict(
        &self,
        review: &mut Review,
        change: impl FnOnce(&mut Verdict),
    ) -> Option<(Id, Verdict)> {
        let (id, mut verdict) = match self.origin {
            Origin::Accepted(id) | Origin::Rejected(id) => {
                (id, review.verdicts().get(&id)?.clone())
            }
            Origin::Detected => {
                let verdict = self.verdict()?;
                (review.new_id(), verdict)
            }
            Origin::Mark(_)
            | Origin::Counted(..)
            | Origin::Dismissed(_)
            | Origin::File(_)
            | Origin::Reference(_) => return None,
        };
        change(&mut verdict);
        // A label that a model proposed is kept only if the rater accepts the event.
        if !verdict.accepted {
            verdict.label = self.label.clone();
        }
        Some((id, verdict))
    }

    /// Removes a mark or a counted spike, or takes back a verdict or an answer. `None` if the event
    /// is not the rater's own.
    pub fn removal(&self, review: &Review) -> Option<Edit> {
        match self.origin {
            Origin::Mark(id) => Some(Edit::Mark(id, None)),
            Origin::Accepted(id) | Origin::Rejected(id) => Some(Edit::Verdict(id, None)),
            Origin::Counted(id, index) => Some(without_spike(review, id, index)),
            Origin::Dismissed(id) => Some(Edit::Answer(id, None)),
            Origin::Detected | Origin::File(_) | Origin::Reference(_) => None,
        }
    }
}

/// Takes one spike out of an answer.
pub fn without_spike(review: &Review, answer: Id, index: usize) -> Edit {
    let mut changed = review.answers()[&answer].clone();
    changed.spikes.remove(index);
    Edit::Answer(answer, Some(changed))
}

/// The spike leaves its answer and stays as a rejected event. Returns the id of that verdict too.
pub fn rejection_of_spike(review: &mut Review, answer: Id, index: usize) -> (Vec<Edit>, Id) {
    let Answer { spikes, channel, detector, .. } = review.answers()[&answer].clone();
    let verdict = Verdict {
        extent: spikes[index],
        label: "spike".into(),
        channel: ChannelSet::one(channel),
        detector,
        accepted: false,
        note: String::new(),
    };
    let id = review.new_id();
    (vec![without_spike(review, answer, index), Edit::Verdict(id, Some(verdict))], id)
}
