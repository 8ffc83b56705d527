//! What is known of the recording that events belong to, and placing other files' times in it.

use std::path::Path;

use jiff::civil::DateTime;

use crate::files;
use crate::recording::edf::write::NO_DATE;
use crate::recording::{Extent, Recording, TimeBase, Timeline};
use crate::text::{DAY_S, Name, time_of_day_s};

/// Without a recording, all of this is unknown or empty.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Frame {
    pub start: Option<DateTime>,
    /// The start as MNE reads it, which may lack the fraction of a second.
    pub start_in_mne: Option<DateTime>,
    pub duration_s: Option<f64>,
    /// The rate of the fastest channel.
    pub rate_hz: Option<f64>,
    pub timeline: Timeline,
    pub channels: Vec<Name>,
    /// The name of each of its files, with the time at which that file starts.
    pub files: Vec<(String, f64)>,
    /// The patient and recording fields of its header.
    pub identity: Option<[String; 2]>,
}

impl Frame {
    pub fn of(recording: &Recording) -> Self {
        let parts = recording.joined().into_iter().flat_map(|joined| &joined.parts);
        let parts = parts.map(|part| (part.recording.name(), part.onset_s));
        Self {
            start: recording.start,
            start_in_mne: recording.start_in_mne(),
            duration_s: Some(recording.duration_s()).filter(|&duration_s| duration_s > 0.0),
            rate_hz: recording.channels.iter().map(|channel| channel.rate_hz).reduce(f64::max),
            timeline: recording.timeline(),
            channels: recording.channels.iter().map(|channel| channel.name.clone()).collect(),
            files: parts.chain([(recording.name(), 0.0)]).collect(),
            identity: recording.identity.clone(),
        }
    }

    /// The start, unless its date is EDF's stand-in for none.
    pub(super) fn dated_start(&self) -> Option<DateTime> {
        self.start.filter(|start| start.date() != NO_DATE)
    }

    /// The time of day at the start. Files that know neither their date nor their time say midnight.
    pub(super) fn start_of_day_s(&self) -> Option<f64> {
        self.start.filter(|&start| start != NO_DATE.into()).map(time_of_day_s)
    }

    pub(super) fn is_joined(&self) -> bool {
        self.files.len() > 1
    }

    /// The time at which the file of this name starts, if it is one of the recording's. The name may
    /// have folders before it, and another extension or none.
    pub(super) fn onset_of_file_s(&self, name: &str) -> Option<f64> {
        let name = name.rsplit(['/', '\\']).next()?.trim().to_lowercase();
        let wanted = if names_a_recording(&name) { files::stem(Path::new(&name)) } else { name };
        let is_it = |own: &str| {
            [own.into(), files::stem(Path::new(own))].iter().any(|own| own.to_lowercase() == wanted)
        };
        self.files.iter().find(|(own, _)| is_it(own)).map(|&(_, onset_s)| onset_s)
    }

    /// How long after the recording another file starts, if that can be told. If either has no date,
    /// as in an anonymous excerpt, the times of day are compared.
    pub(super) fn lag_s(
        &self,
        other_start: DateTime,
        other_duration_s: Option<f64>,
    ) -> Option<f64> {
        if let Some(start) = self.dated_start().filter(|_| other_start.date() != NO_DATE) {
            return Some(other_start.duration_since(start).as_secs_f64());
        }
        let other_s = time_of_day_s(other_start);
        let lag_s = (other_s - time_of_day_s(self.start?)).rem_euclid(DAY_S);
        let fits = lag_s + other_duration_s.unwrap_or(0.0) <= self.duration_s? + 1.0;
        (fits && other_s > 0.0).then_some(lag_s)
    }

    /// Brings an event into our time. Its own times are in `base`, and count from `lag_s` after the
    /// recording's start. Every import goes through here.
    pub(super) fn place(&self, extent: Extent, base: TimeBase, lag_s: f64) -> Extent {
        let moved = |by_s: f64| Extent {
            onset_s: extent.onset_s + by_s,
            peak_s: extent.peak_s.map(|peak_s| peak_s + by_s),
            ..extent
        };
        match base {
            TimeBase::Elapsed => moved(lag_s),
            TimeBase::Stored => self.timeline.to_elapsed(moved(self.timeline.stored_s(lag_s))),
        }
    }
}

/// Whether a cell ends as the name of a recording's file does.
pub(super) fn names_a_recording(cell: &str) -> bool {
    let ending = files::ending(Path::new(cell));
    crate::recording::extensions().any(|own| own == ending)
}
