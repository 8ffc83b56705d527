//! The formats that events are written in, and what writing to a file would replace.

use std::collections::HashSet;
use std::path::Path;

use super::{EventFile, EventTable, Frame, Role, mne, tables};
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;
use crate::recording::{self, OpenOptions, Recording, TimeBase, is_text_recording};
use crate::review::bids::{EVENT_COLUMNS, is_bids_events_name};
use crate::review::file::is_review;
use crate::text::decode;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Format {
    Bids,
    Csv,
    Szcore,
    Mne,
    Edf,
    Bdf,
}

/// What the window and the command line say about a format.
pub struct FormatInfo {
    /// The word that `--format` takes.
    pub id: &'static str,
    pub title: &'static str,
    pub ending: &'static str,
    pub summary: &'static str,
}

pub enum Replacing {
    /// No file, or an export whose events and notes are all written again.
    Nothing,
    /// An export in the same format, with an event or a note that would be lost.
    Events,
    /// A file that Sharpwave may not have written.
    Foreign,
}

impl Format {
    pub const ALL: [Self; 6] =
        [Self::Bids, Self::Csv, Self::Szcore, Self::Mne, Self::Edf, Self::Bdf];

    pub fn info(self) -> FormatInfo {
        let (id, title, ending) = match self {
            Self::Bids => ("bids", "BIDS TSV", ".tsv"),
            Self::Csv => ("csv", "CSV", ".csv"),
            Self::Szcore => ("szcore", "SzCORE", ".tsv"),
            Self::Mne => ("mne", "MNE text", ".txt"),
            Self::Edf => ("edf", "EDF+", ".edf"),
            Self::Bdf => ("bdf", "BDF+", ".bdf"),
        };
        let summary = match self {
            Self::Bids => "Every field, with a JSON sidecar that describes the columns.",
            Self::Csv => "Every field, for a spreadsheet.",
            Self::Szcore => "Seizures only, for the SzCORE benchmark.",
            Self::Mne => "Times, labels and channels, for mne.read_annotations.",
            Self::Edf => "Times, labels and channels, for any EEG viewer.",
            Self::Bdf => "Like EDF+, with 24 bits per sample for a wide range of values.",
        };
        FormatInfo { id, title, ending, summary }
    }

    pub fn ending(self) -> &'static str {
        self.info().ending
    }

    pub fn by_ending(path: &Path) -> Option<Self> {
        let name = files::name(path).to_lowercase();
        Self::ALL.into_iter().find(|format| name.ends_with(format.ending()))
    }

    pub fn holds_samples(self) -> bool {
        matches!(self, Self::Edf | Self::Bdf)
    }

    /// What the times count in a file of this format, unless the user chooses otherwise.
    pub fn time_base(self, path: &Path) -> TimeBase {
        match self {
            Self::Mne | Self::Szcore => TimeBase::Stored,
            Self::Bids if is_bids_events_name(path) => TimeBase::Stored,
            Self::Bids | Self::Csv | Self::Edf | Self::Bdf => TimeBase::Elapsed,
        }
    }

    /// What writing `events` to `path` would replace.
    pub fn replacing(self, path: &Path, events: &EventTable) -> Result<Replacing> {
        let head = decode(&files::head(path, 256)?);
        let signature = match self {
            _ if head.is_empty() => return Ok(Replacing::Nothing),
            Self::Bids => EVENT_COLUMNS.join("\t"),
            Self::Csv => EVENT_COLUMNS.join(","),
            Self::Szcore => tables::SZCORE_COLUMNS.join("\t"),
            Self::Mne => mne::SIGNATURE.into(),
            Self::Edf | Self::Bdf => return Ok(Replacing::Foreign),
        };
        let keys = |table: &EventTable| -> HashSet<_> {
            table
                .entries
                .iter()
                .map(|entry| (entry.annotation.key(), table.cell(entry, "note").to_owned()))
                .collect()
        };
        let (bare, kept) =
            (events.standing().map(|entry| (entry.annotation.key(), String::new())), keys(events));
        let kept: HashSet<_> = kept.into_iter().chain(bare).collect();
        let present = || {
            EventFile::read(path, &Progress::default())?
                .all(&Frame { duration_s: None, ..events.frame.clone() })
        };
        // Someone may have added a column to the file by hand.
        let is_kept = |column: &String| {
            events.columns.contains(column) || tables::ELAPSED_COLUMNS.contains(&column.as_str())
        };
        let loses_nothing = |present: &EventTable| {
            keys(present).is_subset(&kept)
                && (!matches!(self, Self::Bids | Self::Csv) || present.columns.iter().all(is_kept))
        };
        Ok(if !head.starts_with(&signature) {
            Replacing::Foreign
        } else if present().is_ok_and(|present| loses_nothing(&present.events)) {
            Replacing::Nothing
        } else {
            Replacing::Events
        })
    }
}

/// Fails if `path` is a recording, a part of one or a review, whatever it is called.
pub fn check_replaceable(path: &Path) -> Result<()> {
    let refuse = |kind: &str| {
        Err(Error::file(path, format!("is {kind}, so it was not overwritten; choose another name")))
    };
    if is_review(path) {
        return refuse("a review file");
    }
    if files::head(path, 1)?.is_empty() {
        return Ok(());
    }
    let has_signals = || {
        Recording::open(path, &OpenOptions::default(), &Progress::default())
            .map_or(true, |recording| !recording.channels.is_empty())
    };
    match recording::Format::of(path)? {
        recording::Format::Text if !holds_samples(path)? => Ok(()),
        format if format.is_edf() && !has_signals() => Ok(()),
        recording::Format::Unknown => refuse("a file of an unknown kind"),
        _ => refuse("a recording"),
    }
}

/// Whether a text file holds samples, even if they cannot be read. Any text with rows of numbers
/// does, unless it is a table of events, a sweep or counts.
fn holds_samples(path: &Path) -> Result<bool> {
    let head = decode(&files::head(path, 1 << 16)?);
    if ["value\ttp\tfp", "from\tto\tphase"].iter().any(|columns| head.starts_with(columns)) {
        return Ok(false);
    }
    let rows = head.split(['\n', '\r']).filter(|line| line.contains(char::is_numeric)).count();
    let has_onsets = || {
        EventFile::read(path, &Progress::default())
            .is_ok_and(|source| source.guess(&Frame::default()).column(Role::Onset).is_some())
    };
    Ok(is_text_recording(path) || (rows > 5 && !has_onsets()))
}
