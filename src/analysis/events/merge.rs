//! Laying a review over detections, and joining the detections of one wave.

use std::collections::HashMap;

use super::join::join_discharges;
use super::{AmbiguousPeak, DetectionRef, Event, Events, Origin};
use crate::detectors::{ChannelDetections, Detection, POOLED};
use crate::recording::{ChannelSet, EmbeddedAnnotation, EmbeddedEvents, Extent, Profile, Span};
use crate::review::annotations::Annotation;
use crate::review::{Answer, Id, LABELS, Review, SameWave, Setup, Tuning};
use crate::text::Name;

/// If a mark has no apex and is no longer than this, it stands for the wave inside it.
pub(super) const ONE_WAVE_S: f64 = 0.5;

impl Events {
    /// The rater's labels, the detections, and `others`, which are joined with neither.
    pub fn merge<'a>(
        review: &Review,
        findings: impl DoubleEndedIterator<Item = &'a ChannelDetections>,
        others: impl IntoIterator<Item = Event>,
    ) -> Self {
        Draft::of_all(review, findings, others).into()
    }
}

/// The detections alone, with each wave that several detectors find as one event. With a profile,
/// each discharge is one event too.
pub fn unreviewed(findings: &[ChannelDetections], profile: Option<Profile>) -> Vec<Event> {
    let review = Review::new(Tuning::default(), Setup { profile, ..Setup::default() });
    Draft::of_all(&review, findings.iter(), []).all
}

/// Events while they are being merged.
pub(super) struct Draft {
    pub all: Vec<Event>,
    pub queue: Vec<AmbiguousPeak>,
}

/// The part of a review that is merged.
pub(super) struct RatersWork<'a> {
    pub events: Vec<Event>,
    pub answers: Vec<(&'a Id, &'a Answer)>,
}

impl Draft {
    fn of_all<'a>(
        review: &Review,
        findings: impl DoubleEndedIterator<Item = &'a ChannelDetections>,
        others: impl IntoIterator<Item = Event>,
    ) -> Self {
        let work = RatersWork {
            events: raters_events(review),
            answers: review.answers().iter().collect(),
        };
        Self::of(review, work, findings.map(|own| (own, 0..own.detections.len())), others)
    }

    /// Each of `findings` comes with the indices of its detections that are merged.
    pub fn of<'a>(
        review: &Review,
        work: RatersWork,
        findings: impl DoubleEndedIterator<Item = (&'a ChannelDetections, impl Iterator<Item = usize>)>,
        others: impl IntoIterator<Item = Event>,
    ) -> Self {
        let mut channels = claims(&work);
        let mut draft = Self { all: work.events, queue: Vec::new() };
        let mut episodes = Vec::new();
        for (findings, indices) in findings.rev() {
            if &*findings.channel == POOLED {
                draft.add_episodes(findings, indices, &mut episodes);
            } else {
                draft.add(findings, indices, channels.entry(findings.channel.clone()).or_default());
            }
        }
        draft.all.extend(episodes.into_iter().chain(others));
        draft.all.sort_by(|a, b| a.time_s().total_cmp(&b.time_s()));
        draft.queue.sort_by(|a, b| a.time_s().total_cmp(&b.time_s()));
        if let Some(profile) = review.setup().profile {
            join_discharges(&mut draft.all, profile);
        }
        for event in draft.all.iter_mut().filter(|event| event.origin == Origin::Detected) {
            event.is_passed_over = review.reviewed().contains(event.extent.anchor_s());
        }
        draft
    }

    /// Seizures are matched by time alone, because their lists of channels change with every
    /// setting. Unreviewed seizures that overlap become one event that covers them all.
    fn add_episodes(
        &mut self,
        findings: &ChannelDetections,
        indices: impl Iterator<Item = usize>,
        unreviewed: &mut Vec<Event>,
    ) {
        let ruled: Vec<usize> =
            (0..self.all.len()).filter(|&index| self.all[index].extent.peak_s.is_none()).collect();
        for index in indices {
            let detection = &findings.detections[index];
            if let Some(&same) = ruled.iter().find(|&&own| self.all[own].settles_episode(detection))
            {
                self.all[same].add_detection_refs([findings.detection_ref(index)]);
                continue;
            }
            let shared_s = |event: &Event| detection.extent.span().shared_s(event.extent.span());
            let overlapping = unreviewed
                .extract_if(.., |event| event.label == detection.label && shared_s(event) > 0.0);
            let joined = overlapping.chain([findings.event(index)]).reduce(|mut event, other| {
                event.extent = event.extent.span().joined(other.extent.span()).into();
                event.take_in(other);
                event
            });
            unreviewed.extend(joined);
        }
    }

    fn add(
        &mut self,
        findings: &ChannelDetections,
        indices: impl Iterator<Item = usize>,
        claims: &mut Claims,
    ) {
        let ChannelDetections { detector, channel, detections } = findings;
        let mut added = Vec::new();
        for index in indices {
            let detection = &detections[index];
            let answer = if &*detection.label == "spike" {
                claims.answer_at(detection.extent.anchor_s())
            } else {
                None
            };
            let same = claims
                .same_wave(detection.extent, &self.all, detector)
                .or_else(|| claims.around(detection.extent.anchor_s(), &self.all, detector));
            let is_settled = same.is_some_and(|index| self.all[index].origin != Origin::Detected);
            let is_asked = answer
                .as_ref()
                .map_or(detection.ambiguity.is_some() && !is_settled, |(_, of)| of == detector);
            if is_asked {
                let (detector, channel, detection) =
                    (detector.clone(), channel.clone(), detection.clone());
                self.queue.push(AmbiguousPeak {
                    detector,
                    channel,
                    detection,
                    answer: answer.as_ref().map(|a| a.0),
                });
            }
            match same {
                Some(same) => self.all[same].join(detection, findings.detection_ref(index)),
                None if answer.is_some() => {}
                None => {
                    added.push((detection.extent.anchor_s(), self.all.len()));
                    self.all.push(findings.event(index));
                }
            }
        }
        claims.waves.extend(added);
        claims.waves.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
}

impl ChannelDetections {
    fn detection_ref(&self, index: usize) -> DetectionRef {
        let Detection { score, pattern, .. } = &self.detections[index];
        DetectionRef {
            detector: self.detector.clone(),
            score: *score,
            channel: self.channel.clone(),
            detection: index,
            pattern: pattern.clone(),
        }
    }

    fn event(&self, index: usize) -> Event {
        let Detection { extent, label, ambiguity, channels, .. } = &self.detections[index];
        let event = Event::new(
            *extent,
            label.clone(),
            channels.clone().or_else(|| Some(ChannelSet::one(self.channel.clone()))),
            Origin::Detected,
        );
        Event {
            detector: Some(self.detector.clone()),
            ambiguous: ambiguity.is_some(),
            found_by: vec![self.detection_ref(index)],
            ..event
        }
    }
}

impl Event {
    /// The annotations and triggers that are stored in the recording.
    pub fn of_file(embedded: &EmbeddedEvents) -> impl Iterator<Item = Self> {
        let triggers = embedded.triggers.iter().filter_map(EmbeddedAnnotation::of_trigger);
        let annotations = embedded.annotations.iter().map(Annotation::from);
        let all = annotations.chain(triggers.map(|trigger| Annotation::from(&trigger)));
        all.enumerate().map(|(index, Annotation { extent, label, channel })| {
            Self::new(extent, label, channel, Origin::File(index))
        })
    }

    /// The labels that are scored against, so that they can be seen and visited.
    pub fn of_reference(annotations: &[Annotation]) -> impl Iterator<Item = Self> {
        annotations.iter().cloned().enumerate().map(
            |(index, Annotation { extent, label, channel })| {
                Self::new(extent, label, channel, Origin::Reference(index))
            },
        )
    }

    /// Whether this event of the rater's is their word on a seizure detector's event. A word on a
    /// few seconds must not hide a detection of minutes.
    pub(super) fn settles_episode(&self, episode: &Detection) -> bool {
        let span = episode.extent.span();
        span.shared_s(self.extent.span()) >= span.duration_s / 2.0
            && (self.label == episode.label || matches!(self.origin, Origin::Accepted(_)))
    }

    fn is_found_by(&self, detector: &str) -> bool {
        self.found_by.iter().any(|detection_ref| &*detection_ref.detector == detector)
    }

    /// Adds the detections that found this event. Each detector is listed only once.
    pub(super) fn add_detection_refs(
        &mut self,
        detection_refs: impl IntoIterator<Item = DetectionRef>,
    ) {
        for detection_ref in detection_refs {
            if !self.is_found_by(&detection_ref.detector) {
                self.found_by.push(detection_ref);
            }
        }
    }

    fn join(&mut self, detection: &Detection, detection_ref: DetectionRef) {
        self.found_by.push(detection_ref);
        if self.origin == Origin::Detected {
            self.ambiguous |= detection.ambiguity.is_some();
            // The gamma rule fires on ordinary spikes too, and must not rename them.
            let duration_s = self.extent.duration_s;
            let fits = |label: &str| {
                LABELS.iter().all(|known| known.name != label || duration_s <= known.longest_s)
            };
            if !fits(&self.label) && fits(&detection.label) {
                self.label = detection.label.clone();
            }
        }
    }
}

pub(super) fn raters_events(review: &Review) -> Vec<Event> {
    let (mut events, note) = (Vec::new(), |text: &str| (!text.is_empty()).then(|| text.into()));
    for (&id, mark) in review.marks() {
        let event =
            Event::new(mark.extent, mark.label.clone(), mark.channel.clone(), Origin::Mark(id));
        events.push(Event { note: note(&mark.note), ..event });
    }
    let mut ruling =
        |extent, label: &Name, channel: &ChannelSet, detector: &Name, origin, text: &str| {
            let event = Event::new(extent, label.clone(), Some(channel.clone()), origin);
            events.push(Event { detector: Some(detector.clone()), note: note(text), ..event });
        };
    for (&id, v) in review.verdicts() {
        let origin = if v.accepted { Origin::Accepted(id) } else { Origin::Rejected(id) };
        ruling(v.extent, &v.label, &v.channel, &v.detector, origin, &v.note);
    }
    let spike = Name::from("spike");
    for (&id, answer) in review.answers() {
        let spikes =
            answer.spikes.iter().enumerate().map(|(i, &extent)| (extent, Origin::Counted(id, i)));
        let dismissed =
            answer.spikes.is_empty().then_some((answer.span.into(), Origin::Dismissed(id)));
        for (extent, origin) in spikes.chain(dismissed) {
            ruling(
                extent,
                &spike,
                &ChannelSet::one(answer.channel.clone()),
                &answer.detector,
                origin,
                "",
            );
        }
    }
    events
}

/// What is already accounted for on one channel.
#[derive(Default)]
struct Claims {
    /// Apexes in order, each with the index of its event.
    waves: Vec<(f64, usize)>,
    /// The same for the onsets of brief events that have no apex.
    spans: Vec<(f64, usize)>,
    /// The rater's answers in order of onset, each with its detector.
    answers: Vec<(Span, Id, Name)>,
    longest_answer_s: f64,
}

fn claims(work: &RatersWork) -> HashMap<Name, Claims> {
    let mut channels: HashMap<Name, Claims> = HashMap::new();
    for (index, event) in work.events.iter().enumerate() {
        let Some(channel) = event.channel.as_ref().and_then(ChannelSet::only) else { continue };
        let claims = channels.entry(channel.clone()).or_default();
        match event.extent {
            Extent { peak_s: Some(peak_s), .. } => claims.waves.push((peak_s, index)),
            Extent { onset_s, duration_s, .. }
                if duration_s <= ONE_WAVE_S && event.origin.is_confirmed() =>
            {
                claims.spans.push((onset_s, index))
            }
            _ => {}
        }
    }
    for &(&id, answer) in &work.answers {
        let claims = channels.entry(answer.channel.clone()).or_default();
        claims.answers.push((answer.span, id, answer.detector.clone()));
        claims.longest_answer_s = claims.longest_answer_s.max(answer.span.duration_s);
    }
    for claims in channels.values_mut() {
        claims.waves.sort_by(|a, b| a.0.total_cmp(&b.0));
        claims.spans.sort_by(|a, b| a.0.total_cmp(&b.0));
        claims.answers.sort_by(|a, b| a.0.onset_s.total_cmp(&b.0.onset_s));
    }
    channels
}

impl Claims {
    /// The nearest event that is this wave, and that `detector` has not found already.
    fn same_wave(&self, extent: Extent, events: &[Event], detector: &str) -> Option<usize> {
        let tolerance_s = |shorter_s: f64| SameWave::Detected { shorter_s }.limit_s();
        let (time_s, widest_s) = (extent.anchor_s(), tolerance_s(extent.duration_s));
        let first = self.waves.partition_point(|wave| wave.0 < time_s - widest_s);
        (self.waves[first..].iter().take_while(|wave| wave.0 <= time_s + widest_s))
            .map(|&(peak_s, index)| ((peak_s - time_s).abs(), index))
            .filter(|&(apart_s, index)| apart_s <= tolerance_s(events[index].extent.duration_s))
            .filter(|&(_, index)| !events[index].is_found_by(detector))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, index)| index)
    }

    /// Finds an event that has no apex, contains `apex_s`, and has not yet been found by
    /// `detector`.
    fn around(&self, apex_s: f64, events: &[Event], detector: &str) -> Option<usize> {
        let slack_s = SameWave::Detected { shorter_s: 0.0 }.limit_s();
        let first = self.spans.partition_point(|span| span.0 < apex_s - ONE_WAVE_S - slack_s);
        let near = self.spans[first..].iter().take_while(|span| span.0 <= apex_s + slack_s);
        near.map(|span| span.1).find(|&index| {
            apex_s <= events[index].extent.span().end_s() + slack_s
                && !events[index].is_found_by(detector)
        })
    }

    fn answer_at(&self, time_s: f64) -> Option<(Id, Name)> {
        let earlier =
            &self.answers[..self.answers.partition_point(|answer| answer.0.onset_s <= time_s)];
        earlier
            .iter()
            .rev()
            .take_while(|answer| answer.0.onset_s + self.longest_answer_s >= time_s)
            .find(|answer| answer.0.contains(time_s))
            .map(|answer| (answer.1, answer.2.clone()))
    }
}
