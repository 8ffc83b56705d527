//! Events in other tools' formats.
//!
//! Every format is read into, and written from, an [`EventTable`]. An [`EventFile`] is a file to
//! import. A table, a workbook or one of the [`lists`] that other programs keep becomes rows of text.
//! A [`Mapping`] says which of their columns is which, and reading gives an [`Import`] with the rows
//! that were skipped. An [`ImportPlan`] turns that into edits of a review. An [`Export`] writes a
//! table in a [`Format`], and never over a recording or a review.
//!
//! Inside Sharpwave, times are seconds since the first sample, gaps included. Each format states its
//! own time base, and the [`Frame`] of the recording converts to and from it.

mod anonymise;
mod channels;
mod doubts;
mod export;
mod format;
mod frame;
mod import_plan;
mod lists;
mod mapping;
mod mne;
mod rows;
mod seconds;
mod source;
mod tables;
mod times;

#[cfg(test)]
mod tests;
#[cfg(test)]
mod time_tests;

use std::fmt;
use std::sync::Arc;

pub use export::{Export, Written};
pub use format::{Format, Replacing, check_replaceable};
pub use frame::Frame;
pub use import_plan::{Adopted, ImportPlan};
pub use mapping::{Mapping, Role, TimeUnit};
pub use source::EventFile;
pub use tables::{ELAPSED_COLUMNS, write_sidecar};

use super::annotations::{Annotation, AnnotationSet};
use super::file::ReviewFile;
use super::{Blindness, Review, Status};
use crate::recording::{EmbeddedAnnotation, EmbeddedEvents};
use crate::text::count;

#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub annotation: Annotation,
    /// One cell for each of the table's further columns. An empty cell is a missing value.
    pub more: Vec<String>,
    /// The event's line in the file that it came from, or else its number among the events.
    pub line: u64,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct EventTable {
    /// The columns after onset, duration, label, channel and peak.
    pub columns: Vec<String>,
    pub entries: Vec<Entry>,
    pub frame: Frame,
}

impl EventTable {
    pub fn new<'a>(columns: impl IntoIterator<Item = &'a str>, frame: Frame) -> Self {
        Self {
            columns: columns.into_iter().map(String::from).collect(),
            entries: Vec::new(),
            frame,
        }
    }

    pub fn push(&mut self, annotation: Annotation, more: Vec<String>) {
        self.entries.push(Entry { annotation, more, line: self.entries.len() as u64 + 1 });
    }

    /// A recording's own annotations.
    pub fn embedded(embedded: &EmbeddedEvents, frame: Frame) -> Self {
        let mut table = Self::new([], frame);
        for annotation in AnnotationSet::embedded(embedded).annotations {
            table.push(annotation, Vec::new());
        }
        table
    }

    /// What a rater marked, accepted, rejected or counted.
    pub fn of_review(review: &Review, rater: &str) -> Self {
        let mut table = Self::new(["detector", "status", "rater", "note"], Frame::default());
        let mut push = |annotation, detector: &str, status: Status, note: &str| {
            table.push(annotation, [detector, status.word(), rater, note].map(String::from).into())
        };
        for mark in review.marks().values() {
            push(mark.annotation(), "", Status::Marked, &mark.note);
        }
        for verdict in review.verdicts().values() {
            let status = if verdict.accepted { Status::Accepted } else { Status::Rejected };
            push(verdict.annotation(), &verdict.detector, status, &verdict.note);
        }
        for answer in review.answers().values() {
            for annotation in answer.annotations() {
                push(annotation, &answer.detector, Status::Counted, "");
            }
        }
        table
    }

    /// Says in every row whether the review was blind, if it ever was.
    pub fn with_blindness(mut self, blindness: Option<Blindness>) -> Self {
        if let Some(blindness) = blindness {
            self.columns.push("blind".into());
            let word = if blindness == Blindness::Partly { "partly" } else { "true" };
            for entry in &mut self.entries {
                entry.more.push(word.into());
            }
        }
        self
    }

    /// The entry's cell in a column. It is empty if there is no such column.
    pub fn cell<'a>(&self, entry: &'a Entry, column: &str) -> &'a str {
        let index = self.columns.iter().position(|name| name.eq_ignore_ascii_case(column));
        index.and_then(|index| entry.more.get(index)).map_or("", String::as_str)
    }

    /// A row with a detector and no status is unreviewed, because that is how `detect` writes it.
    pub fn status(&self, entry: &Entry) -> Option<Status> {
        match self.cell(entry, "status") {
            "" => (!self.cell(entry, "detector").is_empty()).then_some(Status::Unreviewed),
            word => Status::parse(word),
        }
    }

    /// The entries that count as events. Rejected detections do not.
    pub fn standing(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| self.status(entry) != Some(Status::Rejected))
    }

    /// Whether it is a detection that nobody has ruled on.
    pub fn is_unreviewed(&self, entry: &Entry) -> bool {
        matches!(self.status(entry), Some(Status::Unreviewed | Status::Proposed))
    }

    /// Adds the other's entries, but not those that are here already.
    pub fn merge(&mut self, other: &Self) {
        let here: std::collections::HashSet<_> =
            self.entries.iter().map(|entry| entry.annotation.key()).collect();
        for column in &other.columns {
            if !self.columns.contains(column) {
                self.columns.push(column.clone());
            }
        }
        for entry in &mut self.entries {
            entry.more.resize(self.columns.len(), String::new());
        }
        for entry in other.entries.iter().filter(|entry| !here.contains(&entry.annotation.key())) {
            let more = self.columns.iter().map(|column| other.cell(entry, column).into()).collect();
            self.entries.push(Entry { more, ..entry.clone() });
        }
    }

    fn annotations(&self) -> Vec<EmbeddedAnnotation> {
        let annotation = |Entry { annotation, .. }: &Entry| EmbeddedAnnotation {
            onset_s: annotation.extent.onset_s,
            duration_s: annotation.extent.duration_s,
            label: annotation.label.to_string(),
            channel: annotation.channel_text().map(String::from),
        };
        self.standing().map(annotation).collect()
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Import {
    pub events: EventTable,
    pub skipped: Vec<Skip>,
    pub warnings: Vec<String>,
    /// Whether dated onsets had no start to be aligned to.
    pub is_unaligned: bool,
    /// Whether rows were skipped for want of the recording's rate or start.
    pub needs_recording: bool,
    /// Whether every onset was a time of day or a date.
    pub is_by_clock: bool,
    /// Whether the file says of some time that it has no events, as SzCORE and TUH do.
    pub states_background: bool,
    /// How many rows were left out because they name another recording.
    pub other_recordings: usize,
    /// The review that they are from, which holds more than a table can.
    pub review: Option<Arc<ReviewFile>>,
}

impl Import {
    pub fn summary(&self) -> String {
        format!("{} read, {} skipped", count(self.events.entries.len(), "row"), self.skipped.len())
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Skip {
    /// The line in the file, as in [`Entry`].
    pub line: u64,
    pub reason: String,
}

impl fmt::Display for Skip {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "line {}: {}", self.line, self.reason)
    }
}
