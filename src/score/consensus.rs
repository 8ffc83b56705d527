//! Building a consensus: the edits that settle the cases of an [`Agreement`].

use super::agreement::{Agreement, Case};
use crate::analysis::events::{Event, Events};
use crate::recording::{ChannelSet, Span};
use crate::review::annotations::Annotation;
use crate::review::{Edit, Mark, Review, SameWave, Verdict};
use crate::text::Name;

/// What stands as the detector of an event that the consensus leaves out.
const RATERS: &str = "raters";

/// Whether the consensus, whose events these are, has kept the case or left it out.
pub fn is_settled(case: &Case, events: &Events) -> bool {
    let is_ruled = |event: &&Event| event.origin.is_confirmed() || event.origin.is_rejected();
    events
        .during(case.span())
        .filter(is_ruled)
        .any(|event| case.marks().any(|mark| is_same_event(event, mark)))
}

fn is_same_event(event: &Event, mark: &Annotation) -> bool {
    let is_near = match event.extent.peak_s.zip(mark.extent.peak_s) {
        Some((first_s, second_s)) => SameWave::Consensus.holds(first_s, second_s),
        None => {
            let shorter_s = event.extent.duration_s.min(mark.extent.duration_s);
            event.extent.span().shared_s(mark.extent.span()) >= shorter_s / 2.0
        }
    };
    let channels = event.channel.as_ref().zip(mark.channel.as_ref());
    is_near && channels.is_none_or(|(first, second)| first.meets(second))
}

/// Adds an event to the consensus. Its channels are spelled as in `channel_names`.
pub fn keep(review: &mut Review, annotation: Annotation, channel_names: &[Name]) -> Edit {
    let Annotation { extent, label, channel } = annotation;
    let channel = channel.map(|channels| channels.respelled(channel_names));
    Edit::Mark(review.new_id(), Some(Mark { extent, label, channel, note: String::new() }))
}

/// Records that there is no such event.
pub fn leave_out(review: &mut Review, Annotation { extent, label, channel }: Annotation) -> Edit {
    let channel = channel.unwrap_or_else(|| ChannelSet::one("All channels"));
    let verdict = Verdict {
        extent,
        label,
        channel,
        detector: RATERS.into(),
        accepted: false,
        note: String::new(),
    };
    Edit::Verdict(review.new_id(), Some(verdict))
}

impl Agreement {
    /// The events that every rater marked alike, and that the consensus still lacks.
    pub fn agreed_events(&self, events: &Events) -> Vec<Annotation> {
        if self.raters.len() < 2 {
            return Vec::new();
        }
        let lacking =
            self.cases.iter().filter(|case| case.is_unanimous() && !is_settled(case, events));
        lacking.filter_map(Case::middle).collect()
    }

    /// If `last` is the only open case, the edit that makes the consensus cover all that the raters
    /// reviewed in common.
    pub fn completion(
        &self,
        last: &Case,
        events: &Events,
        review: &Review,
        whole: Span,
    ) -> Option<Edit> {
        let is_last = self.cases.iter().all(|case| case == last || is_settled(case, events));
        is_last.then(|| {
            Edit::Reviewed(self.common.within(whole).chain(review.reviewed().iter()).collect())
        })
    }
}
