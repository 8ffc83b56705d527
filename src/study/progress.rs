//! How much of a subject has been recorded, and how much of that a rater has reviewed.

use super::{Study, Subject, WorklistItem};
use crate::error::Result;
use crate::recording::Spans;
use crate::review::chosen_review;

#[derive(Debug, Clone, PartialEq)]
pub struct SubjectProgress {
    pub files: usize,
    pub recorded: Spans,
    pub reviewed: Spans,
    /// The number of the rater's marks, verdicts and answers.
    pub labels: usize,
    /// The files that are left out, each with the reason.
    pub faults: Vec<String>,
}

impl SubjectProgress {
    pub fn of(study: &Study, subject: &Subject, rater: &str) -> Result<Self> {
        let recording = study.open_recording(&subject.id)?;
        subject.zero_s(&recording, None, 0.0)?;
        let review = chosen_review(&recording, Some(rater))?;
        Ok(Self {
            files: recording.file_count(),
            recorded: recording.spans.clone().into(),
            labels: review.as_ref().map_or(0, |file| file.count()),
            reviewed: review.map(|file| file.reviewed).unwrap_or_default(),
            faults: recording.left_out_files(),
        })
    }

    /// The share of the recorded time that is reviewed: in one item of a worklist, or in all.
    pub fn reviewed_share(&self, item: Option<&WorklistItem>) -> f64 {
        let wanted: Spans = match item.and_then(|item| item.span) {
            Some(span) => self.recorded.within(span).collect(),
            None => self.recorded.clone(),
        };
        wanted.intersection(&self.reviewed).total_s() / wanted.total_s().max(1e-9)
    }
}
