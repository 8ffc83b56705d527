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
    /// The event-based rule of the SzCORE seizure benchmark.
    Szcore,
}

/// What is compared, and how. It gives the same counts as `sharpwave score`.
#[derive(Debug, Clone)]
#[must_use]
pub struct Scoring(MatchOptions);

impl Scoring {
    /// Compares events of every label, and matches only events on the same channel.
    pub fn new(rule: Rule) -> Self {
        let rule = match rule {
            Rule::Peak => score::Rule::Peak,
            Rule::Overlap => score::Rule::Overlap,
            Rule::Szcore => score::Rule::Szcore,
        };
        Self(MatchOptions { rule, ..MatchOptions::default() })
    }

    /// Compares only events with this label (`--label`). Call it again to add more labels.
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
        Score(score::compare(&truth, &found.annotations, &options).score())
    }
}

/// How well the detections match the true events. A rate is `None` if it would be 0 out of 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Score(score::Score);

impl Score {
    /// The true events that were detected.
    pub fn hits(&self) -> usize {
        self.0.tp
    }

    /// The detections that match no true event.
    pub fn false_alarms(&self) -> usize {
        self.0.fp
    }

    /// The true events that were not detected.
    pub fn misses(&self) -> usize {
        self.0.fn_
    }

    /// The percentage of true events that were detected.
    pub fn sensitivity_percent(&self) -> Option<f64> {
        self.0.sensitivity
    }

    /// The percentage of detections that match a true event. The command line calls it selectivity.
    pub fn precision_percent(&self) -> Option<f64> {
        self.0.selectivity
    }
}
