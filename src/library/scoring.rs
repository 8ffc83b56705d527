//! Scoring detections against true events.

use super::Events;
use crate::score::{self, MatchOptions};

/// How a detection is matched to a true event.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// The apexes are within 50 ms. An event with no apex uses its midpoint. Each event matches once.
    Peak,
    /// The events overlap in time. Each event matches once.
    Overlap,
    /// The event-based rule of the SzCORE seizure benchmark. It ignores channels, joins events that
    /// are less than 90 s apart, and takes every event for a seizure unless a label is given.
    Szcore,
}

/// What is compared, and how. It gives the same counts as `sharpwave score`.
#[derive(Debug, Clone)]
#[must_use]
pub struct Scoring(MatchOptions);

impl Scoring {
    /// Any two events on the same channel can match, whatever their labels.
    pub fn new(rule: Rule) -> Self {
        let rule = match rule {
            Rule::Peak => score::Rule::Peak,
            Rule::Overlap => score::Rule::Overlap,
            Rule::Szcore => score::Rule::Szcore,
        };
        Self(MatchOptions { rule, ..MatchOptions::default() })
    }

    /// Compares only events with this label (`--label`). Call it again to add more labels. An
    /// event then matches only an event with the same label.
    pub fn label(mut self, label: &str) -> Self {
        self.0.labels.push(label.into());
        self
    }

    /// Lets events on different channels match (`--any-channel`).
    pub fn any_channel(mut self) -> Self {
        self.0.any_channel = true;
        self
    }

    /// Counts hits, false alarms and misses in the time that `truth` covers. A true event on a channel
    /// or at a time that was not analysed counts as a miss.
    pub fn score(&self, detections: &Events, truth: &Events) -> Score {
        let (mut found, mut truth) = (detections.set.clone(), truth.set.clone());
        truth.resolve_channels(&found.channel_names());
        found.resolve_channels(&truth.channel_names());
        let options = MatchOptions { duration_s: found.duration_s, ..self.0.clone() };
        let warnings = options.warnings(&truth, &found.channel_names());
        Score {
            counts: score::compare(&truth, &found.annotations, &options).score(),
            warnings: warnings.iter().map(|text| format!("the truth: {text}")).collect(),
        }
    }
}

/// How well the detections match the true events. A rate is `None` if it would be 0 out of 0.
#[derive(Debug, Clone, PartialEq)]
pub struct Score {
    counts: score::Score,
    warnings: Vec<String>,
}

impl Score {
    /// The true events that were detected.
    pub fn hits(&self) -> usize {
        self.counts.tp
    }

    /// The detections that match no true event.
    pub fn false_alarms(&self) -> usize {
        self.counts.fp
    }

    /// The true events that were not detected.
    pub fn misses(&self) -> usize {
        self.counts.fn_
    }

    /// The percentage of true events that were detected.
    pub fn sensitivity_percent(&self) -> Option<f64> {
        self.counts.sensitivity
    }

    /// The percentage of detections that match a true event. The command line calls it selectivity.
    pub fn precision_percent(&self) -> Option<f64> {
        self.counts.selectivity
    }

    /// Why the score may not be what you expect, such as a label that no true event has.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
