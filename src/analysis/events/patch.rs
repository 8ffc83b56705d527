//! Deriving again only the events that an edit can have changed.
//!
//! Labels affect each other only through a detection that lies near them. So where no detection is
//! near, the list can be cut, and each piece comes out as it would in a merge of the whole list.

use super::merge::{Draft, ONE_WAVE_S, RatersWork, raters_events};
use super::{AmbiguousPeak, Event, Events, Origin};
use crate::detectors::{ChannelDetections, Detection, POOLED};
use crate::recording::{Span, Spans};
use crate::review::{Id, Review, SameWave};

/// With more changed labels than this, it is quicker to merge the whole list.
const MOST_CHANGES: usize = 300;
/// A margin that keeps rounding from putting a time outside a span.
const SLACK_S: f64 = 1e-3;

/// What takes the place of all the events and peaks that are listed in `span`.
#[derive(Clone)]
pub struct Patch {
    pub span: Span,
    pub events: Vec<Event>,
    pub(super) queue: Vec<AmbiguousPeak>,
}

/// Where the detections of some findings are.
#[derive(Default)]
pub struct DetectionIndex {
    /// Each detection's time, the index of its findings, and its index among them. In order of time.
    by_time: Vec<(f64, usize, usize)>,
    /// The time in which some detection may be joined with another event.
    reach: Spans,
}

impl DetectionIndex {
    pub fn new(findings: &[&ChannelDetections]) -> Self {
        let (mut by_time, mut reach) = (Vec::new(), Vec::new());
        for (group, own) in findings.iter().enumerate() {
            for (index, Detection { extent, .. }) in own.detections.iter().enumerate() {
                by_time.push((extent.anchor_s(), group, index));
                let shorter_s = if &*own.channel == POOLED { 0.0 } else { extent.duration_s };
                let margin_s = ONE_WAVE_S + SameWave::Detected { shorter_s }.limit_s();
                reach.push(extent.span().widened(margin_s + SLACK_S));
            }
        }
        by_time.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { by_time, reach: reach.into() }
    }

    /// The detections in `span`, as the index of the findings and the index among them, in order.
    fn within(&self, span: Span) -> Vec<(usize, usize)> {
        let first = self.by_time.partition_point(|own| own.0 < span.onset_s);
        let inside = self.by_time[first..].iter().take_while(|own| own.0 <= span.end_s());
        let mut places: Vec<_> = inside.map(|&(_, group, index)| (group, index)).collect();
        places.sort_unstable();
        places
    }
}

impl Events {
    /// The patches that bring this list, which was merged from `earlier` and `findings`, into line
    /// with the labels of `review`. `None` if too much has changed.
    pub fn patches(
        &self,
        earlier: &Review,
        review: &Review,
        findings: &[&ChannelDetections],
        index: &DetectionIndex,
    ) -> Option<Vec<Patch>> {
        let changed: Vec<Id> = review.changed_since(earlier).take(MOST_CHANGES + 1).collect();
        if changed.len() > MOST_CHANGES {
            return None;
        }
        let (before, after) = (earlier.only(&changed), review.only(&changed));
        let edited = raters_events(&after);
        let patcher = Patcher { list: self, review, findings, index, changed, edited };

        let mut touched = Vec::new();
        for event in raters_events(&before).iter().chain(&patcher.edited) {
            touched.push(patcher.tied_span(event).unwrap_or(Span::around(event.time_s(), 0.0)));
        }
        touched
            .extend(before.answers().values().chain(after.answers().values()).map(|own| own.span));
        let (was_reviewed, is_reviewed) = (earlier.reviewed(), review.reviewed());
        if was_reviewed != is_reviewed {
            touched.extend(was_reviewed.without(is_reviewed).iter());
            touched.extend(is_reviewed.without(was_reviewed).iter());
        }
        let pieces: Spans =
            touched.into_iter().map(|span| patcher.piece_around(span.widened(SLACK_S))).collect();
        Some(pieces.iter().map(|span| patcher.patch(span)).collect())
    }
}

struct Patcher<'a> {
    list: &'a Events,
    review: &'a Review,
    findings: &'a [&'a ChannelDetections],
    index: &'a DetectionIndex,
    /// The labels that have changed, and the events that they give now.
    changed: Vec<Id>,
    edited: Vec<Event>,
}

impl Patcher<'_> {
    /// The span of an event of the rater's that may settle a seizure detector's event. The list
    /// cannot be cut there.
    fn tied_span(&self, event: &Event) -> Option<Span> {
        let pooled = self.findings.iter().filter(|own| &*own.channel == POOLED);
        let mut episodes = pooled.flat_map(|own| &own.detections);
        let is_tied = event.extent.peak_s.is_none()
            && event.origin.id().is_some()
            && episodes.any(|episode| event.settles_episode(episode));
        is_tied.then(|| event.extent.span().widened(SLACK_S))
    }

    /// Widens a span until the list can be cut at both its ends.
    fn piece_around(&self, mut span: Span) -> Span {
        loop {
            let tied = self.list.during(span).filter_map(|event| self.tied_span(event));
            let wider = self.index.reach.overlapping(span).chain(tied).fold(span, Span::joined);
            if wider.duration_s < span.duration_s + SLACK_S / 100.0 {
                return wider;
            }
            span = wider;
        }
    }

    fn patch(&self, span: Span) -> Patch {
        let old = || self.list.listed_in(span).map(|index| &self.list.all[index]);
        let unchanged = old()
            .filter(|event| event.origin.id().is_some_and(|id| !self.changed.contains(&id)))
            .map(|event| Event { found_by: Vec::new(), ..event.clone() });
        let edited = self.edited.iter().filter(|event| span.contains(event.time_s())).cloned();
        let mut events: Vec<Event> = unchanged.chain(edited).collect();
        events.sort_by_key(|event| order_in_review(event.origin));
        let answers = self.review.answers().iter().filter(|(_, own)| own.span.overlaps(span));
        let work = RatersWork { events, answers: answers.collect() };

        let detections = self.index.within(span);
        let findings = (detections.chunk_by(|a, b| a.0 == b.0))
            .map(|own| (self.findings[own[0].0], own.iter().map(|&(_, index)| index)));
        let others =
            old().filter(|event| matches!(event.origin, Origin::File(_) | Origin::Reference(_)));
        let Draft { all, queue } = Draft::of(self.review, work, findings, others.cloned());
        Patch { span, events: all, queue }
    }
}

/// The order of [`raters_events`], which events at the same time keep.
fn order_in_review(origin: Origin) -> (u8, Option<Id>, usize) {
    match origin {
        Origin::Mark(_) => (0, origin.id(), 0),
        Origin::Counted(_, index) => (2, origin.id(), index),
        Origin::Dismissed(_) => (2, origin.id(), 0),
        _ => (1, origin.id(), 0),
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::detectors::Ambiguity;
    use crate::recording::{ChannelSet, Extent, Profile};
    use crate::review::annotations::Annotation;
    use crate::review::{Answer, Edit, History, Mark, Setup, Tuning};

    const DURATION_S: f64 = 400.0;
    const CHANNELS: [&str; 2] = ["F3-C3", "C3-P3"];

    /// Times lie on a coarse grid, so that many events fall together.
    fn wave(random: &mut ChaCha8Rng) -> Extent {
        let peak_s = (random.random_range(1.0..DURATION_S) * 10.0).round() / 10.0;
        Extent::centred(peak_s, *[0.03, 0.1, 0.4].choose(random).unwrap())
    }

    fn interval(longest_s: f64, random: &mut ChaCha8Rng) -> Extent {
        let duration_s = random.random_range(0.0..longest_s);
        Span { onset_s: wave(random).onset_s, duration_s }.into()
    }

    fn findings(random: &mut ChaCha8Rng) -> Vec<ChannelDetections> {
        let mut all = Vec::new();
        let mut add = |detector: &str, channel: &str, mut detections: Vec<Detection>| {
            detections.sort_by(|a, b| a.extent.onset_s.total_cmp(&b.extent.onset_s));
            all.push(ChannelDetections {
                detector: detector.into(),
                channel: channel.into(),
                detections,
            });
        };
        for detector in ["stft-spike", "morphology"] {
            for channel in CHANNELS {
                let spike = |_| Detection {
                    ambiguity: random
                        .random_bool(0.2)
                        .then_some(Ambiguity { relative_width: None, apexes: 2 }),
                    ..Detection::new(wave(random), &"spike".into(), random.random(), 0)
                };
                add(detector, channel, (0..150).map(spike).collect());
            }
        }
        for detector in ["seizure-ridge", "seizure-repeat"] {
            let seizure = |_| Detection::new(interval(20.0, random), &"seizure".into(), 1.0, 0);
            add(detector, POOLED, (0..4).map(seizure).collect());
        }
        all
    }

    fn edit(review: &mut Review, events: &Events, random: &mut ChaCha8Rng) -> Option<Edit> {
        let event = &events.all[random.random_range(0..events.all.len())];
        let channel = Some(ChannelSet::one(*CHANNELS.choose(random)?));
        let mark = |extent: Extent, label: &str| {
            Some(Mark { extent, label: label.into(), channel, note: String::new() })
        };
        Some(match (random.random_range(0..8), event.origin) {
            (0, Origin::Mark(id)) => Edit::Mark(id, mark(wave(random), "spike")),
            (0, _) => Edit::Mark(review.new_id(), mark(wave(random), "spike")),
            (1, _) => Edit::Mark(review.new_id(), mark(interval(0.6, random), "sharp")),
            (2, _) => Edit::Mark(review.new_id(), mark(interval(25.0, random), "seizure")),
            (3, _) => {
                let (id, verdict) =
                    event.changed_verdict(review, |own| own.accepted = random.random())?;
                Edit::Verdict(id, Some(verdict))
            }
            (4, _) => {
                let peak = &events.queue[random.random_range(0..events.queue.len())];
                let spikes =
                    [peak.detection.extent, wave(random)][..random.random_range(0..3)].to_vec();
                let (channel, detector) = (peak.channel.clone(), peak.detector.clone());
                let answer = Answer { span: peak.detection.peak, channel, detector, spikes };
                Edit::Answer(peak.answer.unwrap_or_else(|| review.new_id()), Some(answer))
            }
            (5, _) => Edit::Reviewed(review.reviewed().with(interval(3.0, random).span())),
            _ => event.removal(review)?,
        })
    }

    #[test]
    fn after_any_edits_the_patched_list_equals_a_merge_of_everything() {
        for (seed, profile) in [(1, Some(Profile::Scalp)), (2, Some(Profile::Fetal)), (3, None)] {
            let random = &mut ChaCha8Rng::seed_from_u64(seed);
            let findings = findings(random);
            let findings = Vec::from_iter(&findings);
            let index = DetectionIndex::new(&findings);
            let annotation =
                |_| Annotation { extent: wave(random), label: "x".into(), channel: None };
            let reference: Vec<Annotation> = (0..50).map(annotation).collect();
            let whole = |review: &Review| {
                Events::merge(review, findings.iter().copied(), Event::of_reference(&reference))
            };
            let mut review = Review::new(Tuning::default(), Setup { profile, ..Setup::default() });
            let (mut history, mut events) = (History::default(), whole(&review));
            let mut remade = 0;
            for step in 0..500 {
                let earlier = review.clone();
                if random.random_bool(0.15) {
                    history.undo(&mut review);
                } else {
                    let edits = (0..2).filter_map(|_| edit(&mut review, &events, random)).collect();
                    history.apply(&mut review, edits, false);
                }
                for patch in events.patches(&earlier, &review, &findings, &index).unwrap() {
                    remade += patch.events.len();
                    events.apply(patch);
                }
                assert!(events == whole(&review), "step {step} with seed {seed}");
            }
            assert!(remade < 500 * events.all.len() / 3, "{remade} events were made again");
        }
    }
}
