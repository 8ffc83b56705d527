//! A file to take events from.

use std::path::{Path, PathBuf};

use super::mapping::names_an_onset;
use super::{EventTable, Frame, Import, Mapping, Role, Skip, mne, rows};
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;
use crate::recording::{Format, OpenOptions, Recording, has_own_events};
use crate::review::file::{ReviewFile, is_review};
use crate::text::{DAY_S, Table, some_of, time_of_day_s};

pub struct EventFile {
    pub path: PathBuf,
    content: Content,
}

enum Content {
    Table(Table),
    /// The events of a review or of a recording, which need no mapping.
    Events(Import),
}

impl EventFile {
    pub fn read(path: &Path, progress: &Progress) -> Result<Self> {
        let content = match Format::of(path)? {
            Format::Text if is_review(path) => {
                let file = ReviewFile::read(path)?;

                let frame = Frame { duration_s: file.duration_s, ..Frame::default() };
                let review = file.clone().into_review();
                let events = EventTable { frame, ..EventTable::of_review(&review, &file.rater) }
                    .with_blindness(file.blindness);
                Content::Events(Import { events, review: Some(file.into()), ..Import::default() })
            }
            Format::Text | Format::Unknown if !has_own_events(path) => {
                Content::Table(Table::parse(path, &files::read(path)?, names_an_onset)?)
            }
            _ => {
                let recording = Recording::open(path, &OpenOptions::default(), progress)?;
                let embedded = recording.embedded_events(progress)?;
                let events = EventTable::embedded(&embedded, Frame::of(&recording));
                Content::Events(Import { events, warnings: embedded.warnings, ..Import::default() })
            }
        };
        Ok(Self { path: path.to_owned(), content })
    }

    /// `None` if it has no columns to map.
    pub fn table(&self) -> Option<&Table> {
        if let Content::Table(table) = &self.content { Some(table) } else { None }
    }

    pub fn grid(&self, label: &str) -> Option<crate::review::annotations::AnnotationSet> {
        super::seconds::read(self.table()?, label)
    }

    pub fn guess(&self, frame: &Frame) -> Mapping {
        self.table().map_or(Mapping::default(), |table| Mapping::guess(table, frame))
    }

    /// Gives a column a role, and takes any other role from it.
    pub fn assign(&self, mapping: &mut Mapping, role: Role, column: Option<usize>, frame: &Frame) {
        for own in &mut mapping.columns {
            *own = own.filter(|&own| Some(own) != column);
        }
        mapping.columns[role as usize] = column;
        if role == Role::Onset
            && let Some(table) = self.table()
        {
            mapping.guess_unit(table, frame);
        }
    }

    /// The start that the file's times count from, if it states one.
    fn start(&self) -> Option<jiff::civil::DateTime> {
        match &self.content {
            Content::Table(table) => mne::origin(table),
            Content::Events(import) => import.events.frame.dated_start(),
        }
    }

    /// How long after the recording's start this file starts, if that can be told. If either has no
    /// date, as in an anonymous excerpt, the times of day are compared.
    pub fn lag_s(&self, frame: &Frame) -> Option<f64> {
        if let Some((own, recording)) = self.start().zip(frame.dated_start()) {
            return Some(own.duration_since(recording).as_secs_f64());
        }
        let Content::Events(Import { events, .. }) = &self.content else { return None };
        let own_s = time_of_day_s(events.frame.start?);
        let lag_s = (own_s - frame.start.map_or(0.0, time_of_day_s)).rem_euclid(DAY_S);
        let fits = lag_s + events.frame.duration_s.unwrap_or(0.0) <= frame.duration_s? + 1.0;
        // Files that do not know their start time say midnight.
        (fits && own_s > 0.0).then_some(lag_s)
    }

    /// The events in the time of `frame`. Those outside it are skipped.
    pub fn import(&self, mapping: &Mapping, frame: &Frame) -> Result<Import> {
        let mut import = match &self.content {
            Content::Table(table) if mapping.column(Role::Onset).is_none() => {
                let problem = format!(
                    "is not an events table: it has no \"onset\" column among {}",
                    some_of(&table.header)
                );
                return Err(Error::file(&self.path, problem));
            }
            Content::Table(table) => rows::read(table, mapping, frame),
            Content::Events(import) => import.clone(),
        };
        let shift_s = if mapping.aligned { self.lag_s(frame).unwrap_or(0.0) } else { 0.0 };
        if shift_s.abs() > 1e-6 {
            let is_dated = self.start().and(frame.dated_start()).is_some();
            let by = if is_dated { "The" } else { "Going by the time of day alone, the" };
            import.warnings.push(format!(
                "{by} file starts {shift_s} s after the recording, so its times are moved by that"
            ));
        }
        let Import { events, skipped, .. } = &mut import;
        events.entries.retain_mut(|entry| {
            let extent = &mut entry.annotation.extent;
            extent.onset_s += shift_s;
            extent.peak_s = extent.peak_s.map(|peak_s| peak_s + shift_s);
            let outside = frame
                .duration_s
                .filter(|&end_s| extent.onset_s > end_s + 1e-6 || extent.span().end_s() < -1e-6);
            let reason = |end_s: f64| {
                format!(
                    "at {:.3} s it is outside the recording, which lasts {end_s} s",
                    extent.onset_s
                )
            };
            skipped.extend(outside.map(|end_s| Skip { line: entry.line, reason: reason(end_s) }));
            outside.is_none()
        });
        skipped.sort_by_key(|skip| skip.line);
        events.frame.start = frame.start.or(self.start()).or(events.frame.start);
        events.frame.duration_s = frame.duration_s.or(events.frame.duration_s);
        Ok(import)
    }

    /// Reads every row, or fails. Scoring and training need this, because a skipped row would
    /// change their result.
    pub fn all(&self, frame: &Frame) -> Result<EventTable> {
        let import = self.import(&self.guess(frame), &Frame { duration_s: None, ..*frame })?;
        if import.is_unaligned {
            let advice = "has dated onsets; align them with: sharpwave convert RECORDING OUT.tsv --annotations FILE";
            return Err(Error::file(&self.path, advice));
        }
        if self.table().is_none() && import.events.entries.is_empty() {
            return Err(Error::file(
                &self.path,
                "is not an events table, and holds no annotations",
            ));
        }
        import.skipped.first().map_or(Ok(()), |skip| Err(Error::file(&self.path, skip)))?;
        Ok(import.events)
    }
}
