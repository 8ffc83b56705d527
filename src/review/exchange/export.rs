//! Writing events, with or without their recording, where nothing of value is replaced.

use std::collections::HashSet;
use std::path::Path;

use super::{EventFile, EventTable, Frame, Role, mne, tables};
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;
use crate::recording::edf::write::{Options, Plan};
use crate::recording::{self, EmbeddedAnnotation, OpenOptions, Recording, is_text_recording};
use crate::review::bids::EVENT_COLUMNS;
use crate::review::file::is_review;
use crate::text::{count, decode};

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
            Self::Szcore => "Seizures alone, for the SzCORE benchmark.",
            Self::Mne => "Times, labels and channels, for mne.read_annotations.",
            Self::Edf => "Times, labels and channels, for any EEG viewer.",
            Self::Bdf => "Like EDF+, with 24 bits to a sample for a wide range of values.",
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
        let present = || EventFile::read(path, &Progress::default())?.all(&Frame::default());
        Ok(if !head.starts_with(&signature) {
            Replacing::Foreign
        } else if present().is_ok_and(|present| keys(&present).is_subset(&kept)) {
            Replacing::Nothing
        } else {
            Replacing::Events
        })
    }
}

/// Fails if `path` is a recording, a part of one or a review, whatever it is called.
pub fn check_replaceable(path: &Path) -> Result<()> {
    let refuse = |kind: &str| {
        Err(Error::file(path, format!("is {kind}, and is left as it is; choose another name")))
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
        recording::Format::Unknown => refuse("of an unknown kind"),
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

pub struct Export<'a> {
    pub format: Format,
    pub events: EventTable,
    /// Written with the events, if the format holds samples.
    pub recording: Option<&'a Recording>,
    pub options: Options,
}

/// What an export did.
pub struct Written {
    pub events: usize,
    pub warnings: Vec<String>,
}

impl Export<'_> {
    pub fn write(mut self, path: &Path, progress: &Progress) -> Result<Written> {
        check_replaceable(path)?;
        self.events
            .entries
            .sort_by(|a, b| a.annotation.extent.onset_s.total_cmp(&b.annotation.extent.onset_s));
        let events = &self.events;
        let mut written = Written { events: events.standing().count(), warnings: self.losses() };
        match self.format {
            Format::Bids => {
                files::write_atomically(path, |out| tables::write(out, events, b'\t'))?;
                written.warnings.extend(write_sidecar(&path.with_extension("json"), events)?);
            }
            Format::Csv => files::write_atomically(path, |out| tables::write_csv(out, events))?,
            Format::Szcore => {
                files::write_atomically(path, |out| tables::write_szcore(out, events))?;
                written.events =
                    events.standing().filter(|entry| tables::is_seizure(entry)).count();
            }
            Format::Mne => files::write_atomically(path, |out| mne::write(out, events))?,
            Format::Edf | Format::Bdf => {
                let plan = self.plan(progress)?;
                written.events = plan.annotations;
                written.warnings.extend(plan.warnings.iter().cloned());
                files::write_atomically(path, |out| plan.write(out, progress))?;
            }
        }
        Ok(written)
    }

    fn plan(&self, progress: &Progress) -> Result<Plan<'_>> {
        let options = Options { is_bdf: self.format == Format::Bdf, ..self.options };
        let mut annotations = self.events.annotations();
        let Some(recording) = self.recording.filter(|recording| !recording.spans.is_empty()) else {
            return Ok(Plan::of_annotations(&annotations, self.events.frame.start, options));
        };
        // Sixteen bits have no room for a status channel's 24.
        if !options.is_bdf && recording.format.starts_with("BDF") {
            let triggers = recording.embedded_events(&Progress::default())?.triggers;
            annotations.extend(triggers.iter().filter_map(EmbeddedAnnotation::of_trigger));
        }
        Plan::of_recording(recording, &annotations, options, progress)
    }

    /// What the format cannot carry.
    fn losses(&self) -> Vec<String> {
        let (events, format) = (&self.events, self.format);
        let span = if self.recording.is_some() { self.options.span } else { None };
        let written = || {
            events.standing().filter(|entry| {
                (format != Format::Szcore || tables::is_seizure(entry))
                    && span.is_none_or(|span| span.overlaps(entry.annotation.extent.span()))
            })
        };
        let notes = written().filter(|entry| !events.cell(entry, "note").is_empty()).count();
        let unreviewed = written().filter(|entry| events.is_unreviewed(entry)).count();
        let rejected = events.entries.len() - events.standing().count();
        let others = events.standing().filter(|entry| !tables::is_seizure(entry)).count();
        let is_plain = !matches!(format, Format::Bids | Format::Csv);
        let losses = [
            (rejected > 0).then(|| {
                format!("Left out, as no event: {}", count(rejected, "rejected detection"))
            }),
            (is_plain && notes > 0)
                .then(|| format!("This format has no place for notes, so {notes} are left out")),
            (is_plain && unreviewed > 0).then(|| {
                format!(
                    "This format cannot tell the {} from a person's marks",
                    count(unreviewed, "unreviewed detection")
                )
            }),
            (is_plain && events.columns.iter().any(|column| column == "blind"))
                .then(|| "This format cannot record that the review was blind".into()),
            (format == Format::Szcore && others > 0).then(|| {
                format!(
                    "SzCORE holds seizures alone, so {} left out",
                    count(others, "other event") + if others == 1 { " is" } else { " are" }
                )
            }),
            (format == Format::Szcore && events.frame.duration_s.is_none())
                .then(|| "The recording's length is not known, and SzCORE's tools need it".into()),
            (format == Format::Mne && mne::needs_escapes(events)).then(|| {
                "Characters that MNE cannot read in text are written as codes, such as {U+002C}"
                    .into()
            }),
        ];
        losses.into_iter().flatten().collect()
    }
}

/// Returns a warning if someone else's file has the name.
fn write_sidecar(path: &Path, events: &EventTable) -> Result<Option<String>> {
    let present = decode(&files::head(path, 1 << 20)?);
    if !present.is_empty() && !present.contains(tables::ONSET_DESCRIPTION) {
        return Ok(Some(format!(
            "{} is there already and is left as it is, so no sidecar is written",
            files::name(path)
        )));
    }
    files::write_atomically(path, |out| tables::write_sidecar(out, events)).map(|()| None)
}
