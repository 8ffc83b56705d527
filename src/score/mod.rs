//! Scoring detections against labels, over a range of settings, and counting events over time.

pub mod agreement;
pub mod consensus;
pub mod counts;
mod matching;
pub mod sweep;
mod szcore;

#[cfg(test)]
mod tests;

use serde::Serialize;

use crate::detectors::{ChannelDetections, Detector, Settings};
use crate::recording::{ChannelSet, Signal, Span, Spans, WHOLE_HEAD, names_of};
use crate::review::annotations::{Annotation, AnnotationSet, same_label};
use crate::text::Name;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Rule {
    /// Matches apexes within 50 ms, one to one. An event with no apex is matched by its midpoint.
    #[default]
    Peak,
    /// Intervals that overlap, one to one
    Overlap,
    /// The SzCORE event rule for seizures
    Szcore,
}

/// What is compared, and how.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct MatchOptions {
    pub rule: Rule,
    /// Only events with these labels count, and an event matches only one with the same label. If
    /// the list is empty, any event can match any other.
    pub labels: Vec<Name>,
    /// Whether any two of those labels match, as a spike and a sharp wave are both discharges.
    pub any_label: bool,
    /// Whether events on different channels may match.
    pub any_channel: bool,
    /// The channels and times that the detector was given. Labels elsewhere are not misses.
    pub analysed: Option<(Vec<Name>, Spans)>,
    pub duration_s: Option<f64>,
}

impl MatchOptions {
    /// Whatever would make a score a surprise. `channels` are those of the detections.
    pub fn warnings(&self, reference: &AnnotationSet, channels: &[Name]) -> Vec<String> {
        let mut warnings = Vec::new();
        if reference.reviewed.as_ref().is_some_and(|spans| spans.is_empty()) {
            warnings.push(
                "no part of the recording is marked as reviewed, so nothing is scored".into(),
            );
        }
        if !self.labels.is_empty()
            && !reference.annotations.is_empty()
            && !self.labels.iter().any(|label| reference.has(label))
        {
            warnings.push(format!(
                "no event is labelled {}; its labels are {}",
                self.labels.join(" or "),
                reference.names().join(", ")
            ));
        }
        if reference.are_all_off(channels.iter())
            && !(self.any_channel || self.rule == Rule::Szcore || channels.is_empty())
        {
            warnings.push(
                "none of its events is on a channel of the detections; give --any-channel to \
                 ignore the channels"
                    .into(),
            );
        }
        warnings
    }

    /// A detector's own labels, by the rule that suits its events. Under `szcore`, a threshold
    /// so low that all is one seizure would win a sweep.
    pub fn usual(detector: &dyn Detector, settings: &Settings) -> Self {
        let rule = if detector.finds_seizures() { Rule::Overlap } else { Rule::Peak };
        Self {
            rule,
            labels: detector.labels(settings),
            any_label: detector.uses_the_field(),
            ..Self::default()
        }
    }

    pub fn analysing(self, signals: &[Signal]) -> Self {
        let mut names = names_of(signals);
        if let [head] = signals
            && &*head.name == WHOLE_HEAD
            && let Some(field) = head.field()
        {
            names = field.electrodes.iter().map(|electrode| electrode.name.clone()).collect();
        }
        Self {
            analysed: Some((
                names,
                signals
                    .iter()
                    .flat_map(|signal| signal.segments())
                    .map(|segment| segment.span)
                    .collect(),
            )),
            ..self
        }
    }

    fn has_label(&self, annotation: &Annotation) -> bool {
        self.labels.is_empty()
            || self.labels.iter().any(|label| same_label(label, &annotation.label))
    }

    fn was_analysed(&self, annotation: &Annotation) -> bool {
        self.analysed.as_ref().is_none_or(|(channels, spans)| {
            let on_one = |own: &ChannelSet| {
                channels
                    .iter()
                    .any(|channel| own.is_on_one_channel_with(&ChannelSet::one(channel.clone())))
            };
            spans.contains(annotation.extent.anchor_s())
                && (self.any_channel
                    || self.rule == Rule::Szcore
                    || annotation.channel.as_ref().is_none_or(on_one))
        })
    }

    fn allows_pair(&self, a: &Annotation, b: &Annotation) -> bool {
        let channels = a.channel.as_ref().zip(b.channel.as_ref());
        (self.labels.is_empty() || self.any_label || same_label(&a.label, &b.label))
            && (self.any_channel || channels.is_none_or(|(a, b)| a.is_on_one_channel_with(b)))
    }
}

#[derive(Debug, Clone, Default)]
pub struct Outcome {
    /// The true events that were found, the false alarms and the misses, each in order of time.
    pub hits: Vec<Annotation>,
    pub false_alarms: Vec<Annotation>,
    pub misses: Vec<Annotation>,
}

/// Rates are in percent, and `None` where they are undefined.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Score {
    pub tp: usize,
    pub fp: usize,
    #[serde(rename = "fn")]
    pub fn_: usize,
    pub sensitivity: Option<f64>,
    pub selectivity: Option<f64>,
    pub overall: Option<f64>,
    pub f1: Option<f64>,
}

impl Score {
    pub fn new(tp: usize, fp: usize, fn_: usize) -> Self {
        let percent =
            |part: usize, whole: usize| (whole > 0).then(|| 100.0 * part as f64 / whole as f64);
        let (sensitivity, selectivity) = (percent(tp, tp + fn_), percent(tp, tp + fp));
        let overall = sensitivity.zip(selectivity).map(|(a, b)| (a + b) / 2.0);
        Self {
            tp,
            fp,
            fn_,
            sensitivity,
            selectivity,
            overall,
            f1: percent(2 * tp, 2 * tp + fp + fn_),
        }
    }

    /// The score of both sets of events together.
    pub fn plus(self, other: Self) -> Self {
        Self::new(self.tp + other.tp, self.fp + other.fp, self.fn_ + other.fn_)
    }
}

impl Outcome {
    /// The score of the events in a span, without those at its very end.
    pub fn score_during(&self, span: Span) -> Score {
        let count = |events: &[Annotation]| {
            let before = |time_s: f64| events.partition_point(|own| own.extent.anchor_s() < time_s);
            before(span.end_s()) - before(span.onset_s)
        };
        Score::new(count(&self.hits), count(&self.false_alarms), count(&self.misses))
    }

    pub fn score(&self) -> Score {
        Score::new(self.hits.len(), self.false_alarms.len(), self.misses.len())
    }
}

pub fn compare(
    reference: &AnnotationSet,
    detections: &[Annotation],
    match_options: &MatchOptions,
) -> Outcome {
    let in_order = |annotations: &mut dyn Iterator<Item = &Annotation>| {
        let mut annotations: Vec<Annotation> =
            annotations.filter(|annotation| match_options.has_label(annotation)).cloned().collect();
        annotations.sort_by(|a, b| a.extent.anchor_s().total_cmp(&b.extent.anchor_s()));
        annotations
    };
    let counts = |annotation: &&Annotation| reference.is_reviewed(annotation.extent.anchor_s());
    let truth = in_order(
        &mut reference
            .annotations
            .iter()
            .filter(|annotation| match_options.was_analysed(annotation)),
    );
    let found = in_order(&mut detections.iter());
    if match_options.rule == Rule::Szcore {
        let [truth, found] = [&truth, &found]
            .map(|annotations| annotations.iter().filter(counts).cloned().collect::<Vec<_>>());
        return szcore::compare(&truth, &found, match_options.duration_s.or(reference.duration_s));
    }
    // Matching comes first, so that a pair astride the edge of a reviewed span is no error.
    let partners = matching::pair(&truth, &found, match_options);
    let mut is_paired = vec![false; found.len()];
    for &index in partners.iter().flatten() {
        is_paired[index] = true;
    }
    let unpaired =
        found.iter().zip(is_paired).filter(|(_, paired)| !paired).map(|(annotation, _)| annotation);
    let (hit, missed): (Vec<_>, Vec<_>) = truth
        .iter()
        .zip(partners)
        .filter(|(annotation, _)| counts(annotation))
        .partition(|(_, partner)| partner.is_some());
    Outcome {
        hits: hit.into_iter().map(|(annotation, _)| annotation.clone()).collect(),
        false_alarms: unpaired.filter(counts).cloned().collect(),
        misses: missed.into_iter().map(|(annotation, _)| annotation.clone()).collect(),
    }
}

/// One detector's findings as annotations to score.
pub fn annotations<'a>(
    findings: impl IntoIterator<Item = &'a ChannelDetections>,
) -> Vec<Annotation> {
    let of_channel = |findings: &'a ChannelDetections| {
        let channel = Some(ChannelSet::one(findings.channel.clone()));
        findings.detections.iter().map(move |d| Annotation {
            extent: d.extent,
            label: d.label.clone(),
            channel: d.channels.clone().or(channel.clone()),
        })
    };
    findings.into_iter().flat_map(of_channel).collect()
}

/// Replaces each peak that the rater answered with the spikes that they counted in it.
pub fn with_answers<'a>(
    mut annotations: Vec<Annotation>,
    answers: impl Iterator<Item = &'a crate::review::Answer>,
) -> Vec<Annotation> {
    let key = |annotation: &Annotation| annotation.extent.anchor_s();
    annotations.sort_by(|a, b| key(a).total_cmp(&key(b)));
    let (mut replaced, mut counted) = (vec![false; annotations.len()], Vec::new());
    for answer in answers {
        let first = annotations.partition_point(|annotation| key(annotation) < answer.span.onset_s);
        let under =
            (first..annotations.len()).take_while(|&i| answer.span.contains(key(&annotations[i])));
        let under: Vec<usize> = under
            .filter(|&i| {
                annotations[i].channel.as_ref().is_some_and(|own| own.is_only(&answer.channel))
            })
            .collect();
        // At a threshold where the peak is not found, the rater would not have been asked.
        if !under.is_empty() {
            for i in under {
                replaced[i] = true;
            }
            counted.extend(answer.annotations());
        }
    }
    annotations
        .into_iter()
        .zip(replaced)
        .filter(|(_, replaced)| !replaced)
        .map(|(annotation, _)| annotation)
        .chain(counted)
        .collect()
}
