//! Making one event of the detections that are one discharge.
//!
//! A detector that treats each channel alone finds a discharge once on every channel, and sometimes
//! once in every phase. Only unreviewed detections are joined. A person's marks and verdicts stay
//! as they are, and take in the detections of the same discharge in any montage.

use super::{Event, Origin, SIMILAR};
use crate::detectors::DETECTORS;
use crate::recording::{ChannelSet, Profile};
use crate::review::SameWave;

/// No two waves of one discharge, and no apex and its brief mark, are further apart than this.
const REACH_S: f64 = 0.5;

/// `events` are in order of time. A fetus's channels are far apart and are counted apart, so only
/// the phases on one channel are joined there.
pub fn join_discharges(events: &mut Vec<Event>, profile: Profile) {
    let across_channels = profile != Profile::Fetal;
    let mut is_joined = vec![false; events.len()];
    let has_company = |&index: &usize| {
        let is_near = |other: Option<&Event>| {
            other.is_some_and(|other| (other.time_s() - events[index].time_s()).abs() <= REACH_S)
        };
        is_near(events.get(index + 1))
            || is_near(index.checked_sub(1).map(|before| &events[before]))
    };
    let mut open: Vec<usize> =
        (0..events.len()).filter(has_company).filter(|&index| is_open(&events[index])).collect();
    open.sort_by_cached_key(|&index| std::cmp::Reverse(precedence(&events[index])));
    let mut has_led = vec![false; events.len()];
    for leader in open {
        if is_joined[leader] {
            continue;
        }
        has_led[leader] = true;
        let near = near(events, leader);
        for other in near.clone() {
            let is_free = !has_led[other] && !is_joined[other] && is_open(&events[other]);
            if is_free
                && (across_channels || events[leader].channel == events[other].channel)
                && is_at_the_same_time(&events[leader], &events[other], across_channels)
            {
                is_joined[other] = true;
                let other = events[other].clone();
                events[leader].take_in(other);
            }
        }
        if let Some(ruled) = near
            .into_iter()
            .find(|&other| settles(&events[other], &events[leader], across_channels))
        {
            is_joined[leader] = true;
            let found_by = std::mem::take(&mut events[leader].found_by);
            events[ruled].add_detection_refs(found_by);
        }
    }
    let mut is_joined = is_joined.into_iter();
    events.retain(|_| is_joined.next() == Some(false));
}

/// A peak in the queue is still to be counted, channel by channel.
fn is_open(event: &Event) -> bool {
    event.origin == Origin::Detected
        && event.extent.peak_s.is_some()
        && !event.ambiguous
        && event.detector.as_deref() != Some(SIMILAR)
}

/// The detection that ranks highest gives the event its time and label. A gamma spike beside a
/// longer wave is a phase of that wave.
fn precedence(event: &Event) -> (bool, Option<usize>, i64) {
    let detector =
        DETECTORS.iter().position(|own| Some(own.info().id) == event.detector.as_deref());
    (&*event.label != "gamma-spike", detector, (1e6 * event.score_of(None).unwrap_or(0.0)) as i64)
}

fn near(events: &[Event], index: usize) -> std::ops::Range<usize> {
    let is_near = |other: &&Event| (other.time_s() - events[index].time_s()).abs() <= REACH_S;
    index - events[..index].iter().rev().take_while(is_near).count()
        ..index + events[index..].iter().take_while(is_near).count()
}

fn is_at_the_same_time(first: &Event, second: &Event, across_channels: bool) -> bool {
    let shorter_s =
        if across_channels { first.extent.duration_s.min(second.extent.duration_s) } else { 0.0 };
    SameWave::Discharge { shorter_s }.holds(first.extent.anchor_s(), second.extent.anchor_s())
}

/// Whether `ruled` is a person's word on the discharge that was `detected`.
fn settles(ruled: &Event, detected: &Event, across_channels: bool) -> bool {
    let is_then = match ruled.extent.peak_s {
        Some(_) => is_at_the_same_time(ruled, detected, across_channels),
        None => {
            ruled.origin.is_confirmed()
                && ruled.extent.duration_s <= super::merge::ONE_WAVE_S
                && ruled.extent.span().contains(detected.time_s())
        }
    };
    let is_there = || match (&ruled.channel, &detected.channel) {
        (Some(ruled), Some(detected)) => ruled.shares_an_electrode(detected),
        _ => across_channels,
    };
    (ruled.origin.is_confirmed() || ruled.origin.is_rejected()) && is_then && is_there()
}

impl Event {
    /// A detector that uses the field has named the electrodes already, so no traces are added.
    pub(super) fn take_in(&mut self, other: Self) {
        let detector = self.detector.as_deref().and_then(crate::detectors::find);
        if !detector.is_some_and(|detector| detector.uses_the_field())
            && let Some((own, others)) = self.channel.as_ref().zip(other.channel.as_ref())
        {
            let new = others.names().iter().filter(|name| !own.names().contains(name));
            self.channel = ChannelSet::of(own.names().iter().chain(new).cloned());
        }
        self.add_detection_refs(other.found_by);
    }
}

#[cfg(test)]
mod tests {
    use crate::analysis::events::{Events, Origin};
    use crate::detectors::{ChannelDetections, Detection};
    use crate::recording::{ChannelSet, Extent, Profile, Span};
    use crate::review::{Edit, History, Review, Setup, Tuning};

    #[test]
    fn a_seizure_that_two_detectors_find_has_the_channels_of_both() {
        let found = |(detector, channels, onset_s): (&str, &str, f64)| ChannelDetections {
            detector: detector.into(),
            channel: crate::detectors::POOLED.into(),
            detections: vec![Detection {
                channels: Some(ChannelSet::parse(channels)),
                ..Detection::new(
                    Span { onset_s, duration_s: 60.0 }.into(),
                    &"seizure".into(),
                    1.0,
                    0,
                )
            }],
        };
        let findings = [("seizure-spectral", "C3", 0.0), ("seizure-repeat", "C4", 30.0)].map(found);
        let events = Events::merge(&Review::default(), findings.iter(), []);
        assert_eq!(events.all.len(), 1);
        assert_eq!(events.all[0].channel.as_ref().unwrap().names().len(), 2);
    }

    /// Each detection is a channel, a label, a time and a score.
    fn merged(review: &Review, detections: &[(&str, &str, f64, f64)]) -> Events {
        let found = |&(channel, label, time_s, score): &(&str, &str, f64, f64)| ChannelDetections {
            detector: "morphology".into(),
            channel: channel.into(),
            detections: vec![Detection::new(
                Extent::centred(time_s, 0.05),
                &label.into(),
                score,
                0,
            )],
        };
        let findings: Vec<_> = detections.iter().map(found).collect();
        Events::merge(review, findings.iter(), [])
    }

    fn review_in(profile: Option<Profile>) -> Review {
        Review::new(Tuning::default(), Setup { profile, ..Setup::default() })
    }

    fn described(events: &Events) -> Vec<String> {
        events
            .all
            .iter()
            .map(|event| format!("{} {}", event.label, event.channel_text().unwrap()))
            .collect()
    }

    #[test]
    fn a_discharge_is_one_event_and_its_verdict_holds_in_another_montage() {
        let mut review = review_in(Some(Profile::Scalp));
        let banana = [
            ("F7-T3", "sharp", 1.01, 6.0),
            ("T3-T5", "spike", 1.0, 9.0),
            ("T3-T5", "spike", 1.3, 7.0),
        ];
        let events = merged(&review, &banana);
        assert_eq!(described(&events), ["spike T3-T5,F7-T3", "spike T3-T5"]);

        let (id, verdict) = events.all[0].changed_verdict(&mut review, |_| {}).unwrap();
        History::default().apply(&mut review, vec![Edit::Verdict(id, Some(verdict))], false);
        let average = [("T3-avg", "spike", 1.005, 8.0), ("Cz-avg", "sharp", 0.99, 5.0)];
        for detections in [&banana[..2], &average] {
            let events = merged(&review, detections);
            assert_eq!(events.all.len(), 1, "{:?}", described(&events));
            let event = &events.all[0];
            assert_eq!((event.origin, event.found_by.len()), (Origin::Accepted(id), 1));
        }
    }

    #[test]
    fn a_sheeps_sides_stay_apart_and_the_phases_of_a_wave_do_not() {
        let detections = [
            ("ECoG left", "gamma-spike", 0.97, 12.0),
            ("ECoG left", "spike", 1.0, 8.0),
            ("ECoG right", "spike", 1.001, 7.0),
            ("ECoG left", "spike", 1.07, 7.0),
        ];
        let joined = described(&merged(&review_in(Some(Profile::Fetal)), &detections));
        assert_eq!(joined, ["spike ECoG left", "spike ECoG right", "spike ECoG left"]);
        assert_eq!(
            merged(&review_in(None), &detections).all.len(),
            4,
            "without a profile nothing is joined"
        );
    }
}
