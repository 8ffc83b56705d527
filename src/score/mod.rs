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
use crate::recording::{ChannelSet, Signal, Spans};
use crate::review::annotations::{Annotation, AnnotationSet, same_label};
use crate::text::Name;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Rule {
    /// Apexes, or midpoints where there is none, within 50 ms, one to one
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
    /// Only events with these labels count, and only like matches like. If there are none, any event
    /// matches any other.
    pub labels: Vec<Name>,
    /// Whether events on different channels may match.
    pub any_channel: bool,
    /// The channels and times that the detector was given. Labels elsewhere are not misses.
    pub analysed: Option<(Vec<Name>, Spans)>,
    pub duration_s: Option<f64>,
}

impl MatchOptions {
    /// A detector's own labels, by the rule that suits its events. Under `szcore`, a threshold
    /// so low that all is one seizure would win a sweep.
    pub fn usual(detector: &dyn Detector, settings: &Settings) -> Self {
        let rule = if detector.finds_seizures() { Rule::Overlap } else { Rule::Peak };
        Self { rule, labels: detector.labels(settings), ..Self::default() }
    }

    pub fn analysing(self, signals: &[Signal]) -> Self {
        let names = signals.iter().map(|signal| signal.name.clone()).collect();
        Self {
            analysed: Some((
                names,
                signals.iter().flat_map(|signal| signal.runs()).map(|run| run.span).collect(),
            )),
            ..self
        }
    }

    fn has_label(&self, item: &Annotation) -> bool {
        self.labels.is_empty() || self.labels.iter().any(|label| same_label(label, &item.label))
    }

    fn was_analysed(&self, item: &Annotation) -> bool {
        self.analysed.as_ref().is_none_or(|(channels, spans)| {
            let on_one = |own: &ChannelSet| channels.iter().any(|channel| own.includes(channel));
            spans.contains(item.extent.anchor_s())
                && (self.any_channel
                    || self.rule == Rule::Szcore
                    || item.channel.as_ref().is_none_or(on_one))
        })
    }

    fn allows_pair(&self, a: &Annotation, b: &Annotation) -> bool {
        let channels = a.channel.as_ref().zip(b.channel.as_ref());
        (self.labels.is_empty() || same_label(&a.label, &b.label))
            && (self.any_channel || channels.is_none_or(|(a, b)| a.meets(b)))
    }
}

#[derive(Debug, Clone, Default)]
pub struct Outcome {
    pub hits: usize,
    /// Both in order of time.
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
}

impl Outcome {
    pub fn score(&self) -> Score {
        Score::new(self.hits, self.false_alarms.len(), self.misses.len())
    }
}

pub fn compare(
    reference: &AnnotationSet,
    detections: &[Annotation],
    terms: &MatchOptions,
) -> Outcome {
    let in_order = |items: &mut dyn Iterator<Item = &Annotation>| {
        let mut items: Vec<Annotation> =
            items.filter(|item| terms.has_label(item)).cloned().collect();
        items.sort_by(|a, b| a.extent.anchor_s().total_cmp(&b.extent.anchor_s()));
        items
    };
    let counts = |item: &&Annotation| reference.is_reviewed(item.extent.anchor_s());
    let truth = in_order(&mut reference.items.iter().filter(|item| terms.was_analysed(item)));
    let found = in_order(&mut detections.iter());
    if terms.rule == Rule::Szcore {
        let [truth, found] =
            [&truth, &found].map(|items| items.iter().filter(counts).cloned().collect::<Vec<_>>());
        return szcore::compare(&truth, &found, terms.duration_s.or(reference.duration_s));
    }
    // Matching comes first, so that a pair astride the edge of a reviewed span is no error.
    let partners = matching::pair(&truth, &found, terms);
    let mut is_paired = vec![false; found.len()];
    partners.iter().flatten().for_each(|&index| is_paired[index] = true);
    let unpaired = found.iter().zip(is_paired).filter(|(_, paired)| !paired).map(|(item, _)| item);
    let (hit, missed): (Vec<_>, Vec<_>) = truth
        .iter()
        .zip(partners)
        .filter(|(item, _)| counts(item))
        .partition(|(_, partner)| partner.is_some());
    Outcome {
        hits: hit.len(),
        false_alarms: unpaired.filter(counts).cloned().collect(),
        misses: missed.into_iter().map(|(item, _)| item.clone()).collect(),
    }
}

/// One detector's findings as items to score.
pub fn items<'a>(findings: impl IntoIterator<Item = &'a ChannelDetections>) -> Vec<Annotation> {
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

/// With each peak that the rater answered replaced by the spikes that they counted in it.
pub fn with_answers<'a>(
    mut items: Vec<Annotation>,
    answers: impl Iterator<Item = &'a crate::review::Answer>,
) -> Vec<Annotation> {
    let key = |item: &Annotation| item.extent.anchor_s();
    items.sort_by(|a, b| key(a).total_cmp(&key(b)));
    let (mut replaced, mut counted) = (vec![false; items.len()], Vec::new());
    for answer in answers {
        let first = items.partition_point(|item| key(item) < answer.span.onset_s);
        let under = (first..items.len()).take_while(|&i| answer.span.contains(key(&items[i])));
        let under: Vec<usize> = under
            .filter(|&i| items[i].channel.as_ref().is_some_and(|own| own.is_only(&answer.channel)))
            .collect();
        // At a threshold where the peak is not found, the rater would not have been asked.
        if !under.is_empty() {
            under.into_iter().for_each(|i| replaced[i] = true);
            counted.extend(answer.items());
        }
    }
    items
        .into_iter()
        .zip(replaced)
        .filter(|(_, replaced)| !replaced)
        .map(|(item, _)| item)
        .chain(counted)
        .collect()
}
