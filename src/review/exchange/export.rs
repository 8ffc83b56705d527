//! Writing events, with or without their recording, where nothing of value is replaced.

use std::collections::HashSet;
use std::path::Path;

use super::anonymise::anonymise;
use super::{EventFile, EventTable, Frame, Role, mne, tables};
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;
use crate::recording::edf::write::{Options, Plan};
use crate::recording::{
    self, EmbeddedAnnotation, OpenOptions, Recording, Span, TimeBase, Timeline, is_text_recording,
};
use crate::review::bids::{Cell, EVENT_COLUMNS, is_bids_events_name};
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
        Ok(if !head.starts_with(&signature) {
            Replacing::Foreign
        } else if present().is_ok_and(|present| keys(&present.events).is_subset(&kept)) {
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
    /// `None` leaves it to [`Format::time_base`].
    pub time_base: Option<TimeBase>,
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
        let base = self.time_base.unwrap_or(self.format.time_base(path));
        let mut warnings = self.losses();
        if self.options.anonymous {
            warnings.extend(anonymise(&mut self.events));
            self.events.frame.start =
                self.events.frame.start.filter(|_| self.format.holds_samples());
        }
        if let Some(recording) =
            self.recording.filter(|own| self.format.holds_samples() && !own.spans.is_empty())
        {
            let written = self.write_recording(recording, base, path, progress)?;
            warnings.extend(written.warnings);
            return Ok(Written { warnings, ..written });
        }
        warnings.extend(self.warning_about_gaps(base));
        if base == TimeBase::Stored {
            self.close_gaps();
        }
        if self.format == Format::Mne {
            warnings.extend(mne::respell_channels(&mut self.events));
        }
        let events = &self.events;
        let mut count = events.standing().count();
        match self.format {
            Format::Bids => {
                files::write_atomically(path, |out| tables::write(out, events, b'\t'))?;
                warnings.extend(tables::write_sidecar(path, &tables::columns(events))?);
            }
            Format::Csv => files::write_atomically(path, |out| tables::write_csv(out, events))?,
            Format::Szcore => {
                files::write_atomically(path, |out| tables::write_szcore(out, events))?;
                count = events.standing().filter(|entry| tables::is_seizure(entry)).count();
            }
            Format::Mne => files::write_atomically(path, |out| mne::write(out, events))?,
            Format::Edf | Format::Bdf => {
                let plan = Plan::of_annotations(
                    &events.annotations(),
                    events.frame.start,
                    self.edf_options(),
                );
                warnings.extend(plan.warnings.iter().cloned());
                files::write_atomically(path, |out| plan.write(out, progress))?;
            }
        }
        Ok(Written { events: count, warnings })
    }

    fn edf_options(&self) -> Options {
        Options { is_bdf: self.format == Format::Bdf, ..self.options }
    }

    fn write_recording(
        &self,
        recording: &Recording,
        base: TimeBase,
        path: &Path,
        progress: &Progress,
    ) -> Result<Written> {
        let (mut options, mut annotations) = (self.edf_options(), self.events.annotations());
        // Sixteen bits have no room for a status channel's 24.
        if !options.is_bdf && recording.format.starts_with("BDF") {
            let triggers = recording.embedded_events(&Progress::default())?.triggers;
            annotations.extend(triggers.iter().filter_map(EmbeddedAnnotation::of_trigger));
        }
        let mut copied = recording.clone();
        if base == TimeBase::Stored {
            // MNE filters nothing across an annotation with this name.
            annotations.extend(
                recording
                    .gaps()
                    .map(|gap| EmbeddedAnnotation::instant(gap.end_s(), "EDGE boundary")),
            );
            let timeline = Timeline::of(&recording.spans);
            let stored = |span: Span| timeline.to_stored(span.into()).span();
            for own in &mut annotations {
                Span { onset_s: own.onset_s, duration_s: own.duration_s } =
                    stored(Span { onset_s: own.onset_s, duration_s: own.duration_s });
            }
            options.span = options.span.map(stored);
            copied = recording.with_gaps_closed();
        }
        let plan = Plan::of_recording(&copied, &annotations, options, progress)?;
        let written = Written { events: plan.annotations, warnings: plan.warnings.clone() };
        files::write_atomically(path, |out| plan.write(out, progress)).map(|()| written)
    }

    /// Puts the events into stored time. A table keeps the elapsed times in two more columns.
    fn close_gaps(&mut self) {
        let EventTable { columns, entries, frame } = &mut self.events;
        if !frame.timeline.has_gaps() {
            return;
        }
        columns.extend(tables::ELAPSED_COLUMNS.map(String::from));
        for entry in entries {
            let elapsed = entry.annotation.extent;
            entry.more.extend(
                [elapsed.onset_s, elapsed.duration_s].map(|time_s| Cell::Seconds(time_s).plain()),
            );
            entry.annotation.extent = frame.timeline.to_stored(elapsed);
        }
        frame.duration_s = frame.duration_s.map(|end_s| frame.timeline.stored_s(end_s));
    }

    /// Says which time base is used, if it matters and the user has not chosen.
    fn warning_about_gaps(&self, base: TimeBase) -> Option<String> {
        let timeline = &self.events.frame.timeline;
        let matters = self
            .events
            .standing()
            .any(|entry| timeline.is_after_first_gap(entry.annotation.extent.span().end_s()));
        let warning = match base {
            TimeBase::Stored => {
                "The recording has gaps, and the times that are written leave them out, as MNE and BIDS tools do"
            }
            TimeBase::Elapsed => {
                "The recording has gaps, and the times that are written include them. For MNE and BIDS tools, close the gaps (--gaps close)"
            }
        };
        (matters && self.time_base.is_none()).then(|| warning.into())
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
