//! Recordings, read by range.
//!
//! A [`Recording`] is a list of [`Channel`]s over a list of recorded [`Span`]s, with gaps between
//! them; a format supplies its samples through [`SampleSource`]. [`format`] tells which reader a file
//! needs, and [`OpenOptions`] supply what it does not state. An [`Input`] is a file, or several that
//! are [`Joined`] into one recording.
//! Each channel has a [`ChannelType`], which [`ChannelCorrections`] can overrule. A [`Montage`]
//! turns channels into [`Signal`]s in µV, which is what the window draws and the detectors read.
//! A [`Profile`] says what kind of recording it is.

mod age;
mod amplitude;
mod axon;
mod binary;
mod brainvision;
mod builder;
mod bytes;
mod channel;
mod channel_set;
mod channel_type;
mod corrections;
mod delimited;
mod describe;
pub mod edf;
mod electrodes;
mod field;
mod fif;
mod fingerprint;
mod format;
mod gzip;
mod hum;
mod in_memory;
mod ini;
mod input;
mod joined;
mod labchart;
mod label_types;
mod mat;
mod matrix;
mod montage;
mod nihon_kohden;
mod open_options;
pub mod persyst;
mod profile;
mod reader;
mod scalp;
mod segments;
mod sidecar;
mod signal;
mod spans;
mod spike2;
mod stamps;
mod takes;
mod time;
mod timeline;
mod unit;
mod unsupported;

#[cfg(test)]
mod tests;

use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use bytes::Bytes;
pub use channel::Channel;
pub use channel_set::ChannelSet;
pub use channel_type::ChannelType;
use channel_type::TypeSource;
pub use corrections::{ChannelCorrections, no_such_channel};
pub use delimited::{
    EXTENSIONS as TEXT_EXTENSIONS, has_own_events, is_recording as is_text_recording,
};
pub use electrodes::{continues_chain, same_channel, share_an_electrode, short_name};
pub use field::{Electrode, Field};
pub use fingerprint::Fingerprint;
pub use format::{Format, Loaded, extensions};
pub use input::{Input, files_under, is_joined_path, is_recording, no_recording_in};
pub use joined::{Joined, LeftOutFile, Part};
pub use montage::{Montage, find_signal, likely_names, names_of, trace_for};
pub use open_options::{Bare, MissingMetadata, OpenOptions, Orientation};
pub use profile::{Profile, ProfileGuess};
pub use scalp::{Position, Side};
pub use sidecar::{bids_entities, bids_table, channels_table};
pub use signal::{AnalysisScope, Filters, Segment, Signal, WHOLE_HEAD, WeightedSignals};
pub use spans::Spans;
pub use time::{Extent, Span};
pub use timeline::{TimeBase, Timeline};
pub use unit::{OTHER_UNITS, VOLTAGE_UNITS, is_known_unit, microvolts_per};

use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;

/// Filters and wavelets take memory in proportion to the rate.
pub const RATE_LIMITS_HZ: RangeInclusive<f64> = 0.001..=200_000.0;
/// The most that EDF can hold.
const MAX_CHANNELS: u64 = 9999;
/// About 30 years. A time beyond it is damage.
pub const MAX_TIME_S: f64 = 1e9;

#[derive(Clone)]
pub struct Recording {
    /// No file has the path of a joined recording. See [`Input::recording_path`].
    pub path: PathBuf,
    /// The file with the samples, if that is another.
    pub data_file: Option<PathBuf>,
    pub format: &'static str,
    /// Local clock time of the first sample, if the file states a valid one.
    pub start: Option<jiff::civil::DateTime>,
    pub simulated: bool,
    /// The patient's details, and then the recording's, as the two fields of an EDF header hold them.
    pub identity: Option<[String; 2]>,
    pub channels: Vec<Channel>,
    /// The recorded stretches in order. Their samples are stored end to end. Two may touch, as
    /// epochs do, and nothing is then filtered across the join.
    pub spans: Vec<Span>,
    pub warnings: Vec<String>,
    pub missing_metadata: MissingMetadata,
    /// What the user supplied when it was opened.
    pub open_options: OpenOptions,
    can_grow: bool,
    /// `channels` before `corrections` were applied to them.
    channels_as_read: Arc<[Channel]>,
    corrections: ChannelCorrections,
    source: Arc<dyn SampleSource>,
    joined: Option<Arc<Joined>>,
}

/// What a file format supplies once its header is read.
trait SampleSource: Send + Sync {
    /// Stored samples in the channel's own unit.
    fn read(&self, channel: usize, samples: Range<u64>) -> Result<Vec<f64>>;

    fn embedded_events(&self, progress: &Progress) -> Result<EmbeddedEvents>;
}

/// The events stored in a recording. Finding them takes a pass over the whole file.
#[derive(Debug, Default)]
pub struct EmbeddedEvents {
    pub annotations: Vec<EmbeddedAnnotation>,
    pub triggers: Vec<Trigger>,
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub struct EmbeddedAnnotation {
    pub onset_s: f64,
    /// Zero for an instant.
    pub duration_s: f64,
    pub label: String,
    /// Several channels have commas between them.
    pub channel: Option<String>,
}

impl EmbeddedAnnotation {
    /// `None` for a return to zero.
    pub fn of_trigger(trigger: &Trigger) -> Option<Self> {
        (trigger.code != 0)
            .then(|| Self::instant(trigger.onset_s, format!("Trigger {}", trigger.code)))
    }

    pub fn instant(onset_s: f64, label: impl Into<String>) -> Self {
        Self { onset_s, duration_s: 0.0, label: label.into(), channel: None }
    }
}

/// A change of the 16 trigger lines in a BioSemi status channel.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
pub struct Trigger {
    pub onset_s: f64,
    pub code: u16,
}

impl Recording {
    pub fn open(path: &Path, open_options: &OpenOptions, progress: &Progress) -> Result<Self> {
        Loaded::load(path, progress)?.interpret(open_options, progress)?.settled(open_options)
    }

    /// Fails if `open_options` leave open something that the file does not state and reading it needs.
    pub fn settled(self, open_options: &OpenOptions) -> Result<Self> {
        match self.missing_metadata.lacking(open_options) {
            Some(problem) => Err(Error::file(&self.path, problem)),
            None => Ok(self),
        }
    }

    /// The files that it is made of, if it is joined from a folder or a list.
    pub fn joined(&self) -> Option<&Joined> {
        self.joined.as_deref()
    }

    /// How many files it is made of.
    pub fn file_count(&self) -> usize {
        self.joined().map_or(1, |joined| joined.parts.len())
    }

    /// The files of a joined recording that are left out, each with the reason.
    pub fn left_out_files(&self) -> Vec<String> {
        self.joined().into_iter().flat_map(Joined::faults).collect()
    }

    /// What opens it again.
    pub fn input(&self) -> Input {
        self.joined().map_or_else(|| Input::File(self.path.clone()), |joined| joined.input.clone())
    }

    /// The name of its file, or of the folder that it is joined from.
    pub fn name(&self) -> String {
        if self.joined.is_some() { files::stem(&self.path) } else { files::name(&self.path) }
    }

    /// The start, and the patient and recording fields of the header.
    pub fn patient_details(&self) -> [String; 3] {
        let [patient, recording] = self.identity.clone().unwrap_or_default();
        let start =
            self.start.map_or("unknown".into(), |start| start.to_string().replace('T', " "));
        [start, patient, recording]
    }

    /// Whether it can be read while it is being written. An EDF or BDF file can, and so can a folder.
    pub fn can_grow(&self) -> bool {
        self.can_grow
    }

    /// The recording as it is now, if it has more samples. Fails if it is no longer the same.
    pub fn grown(&self) -> Result<Option<Self>> {
        let mut now = match self.joined() {
            None => edf::open_in_place(&self.path, &self.open_options)?,
            Some(joined) => match joined::grown(self, joined)? {
                Some(now) => now,
                None => return Ok(None),
            },
        };
        // The scale of a joined recording may differ from file to file.
        let kind = |channel: &Channel| {
            let origin = if self.joined.is_some() { None } else { channel.origin.clone() };
            (channel.label.clone(), channel.rate_hz, origin)
        };
        let is_same = now.channels.iter().map(kind).eq(self.channels.iter().map(kind))
            && now.duration_s() >= self.duration_s()
            && self.fingerprint()?.map_or(Ok(true), |print| now.matches(print))?;
        if !is_same {
            return Err(Error::file(
                &self.path,
                "has been replaced or cut short since it was opened",
            ));
        }
        // A type that was told from the amplitude must not change as more samples arrive.
        for (channel, before) in now.channels.iter_mut().zip(self.channels_as_read.iter()) {
            let Channel { samples, holes, origin, .. } = channel.clone();
            *channel = Channel { samples, holes, origin, ..before.clone() };
        }
        now.channels_as_read = now.channels.clone().into();
        Ok((now.duration_s() > self.duration_s()).then(|| now.corrected(&self.corrections)))
    }

    /// Whether nothing can be analysed for want of a unit. If a file states units for other
    /// channels, a channel without one counts only if something says that it is EEG.
    pub fn needs_unit(&self) -> bool {
        let states_units = self.channels.iter().any(|channel| is_known_unit(&channel.unit));
        let is_wanting = |channel: &Channel| {
            channel.lacks_unit() && (!states_units || channel.type_source != TypeSource::Default)
        };
        self.missing_metadata.unit
            && !self.spans.is_empty()
            && self.channels.iter().any(is_wanting)
            && !self.channels.iter().any(Channel::is_eeg)
    }

    /// The warnings for a caller that cannot ask for a missing unit.
    pub fn flaws(&self) -> Vec<String> {
        let mut flaws = self.warnings.clone();
        if self.needs_unit() {
            flaws.push(
                "The file states no unit that can be read, so no channel is treated as EEG; give \
                 the unit with --unit"
                    .into(),
            );
        }
        flaws
    }

    /// The frequency of mains hum that would thicken the traces. It reads a few excerpts.
    pub fn visible_hum_hz(self: &Arc<Self>) -> Option<f64> {
        hum::visible_hum_hz(&profile::surveyed_signals(self))
    }

    /// From the first sample to the end of the last, gaps included.
    pub fn duration_s(&self) -> f64 {
        self.spans.last().map_or(0.0, Span::end_s)
    }

    pub fn gaps(&self) -> impl Iterator<Item = Span> {
        let between =
            self.spans.windows(2).map(|pair| Span::between(pair[0].end_s(), pair[1].onset_s));
        between.filter(|gap| gap.duration_s > 1e-7)
    }

    /// How the times of other programs differ from ours.
    pub fn timeline(&self) -> Timeline {
        // MNE fills the gaps of its own format with zeros, so there it counts them as we do.
        if self.is_fif() { Timeline::default() } else { Timeline::of(&self.spans) }
    }

    pub fn is_fif(&self) -> bool {
        self.format == fif::READER.name
    }

    /// The start as MNE reads it. For some formats MNE leaves out the fraction of a second.
    pub fn start_in_mne(&self) -> Option<jiff::civil::DateTime> {
        let is_cut =
            ["EDF", "BDF", persyst::READER.name].iter().any(|name| self.format.starts_with(name));
        let start = self.start?;
        if is_cut { start.with().subsec_nanosecond(0).build().ok() } else { Some(start) }
    }

    /// The same samples, with each span moved up to the end of the one before it.
    pub fn with_gaps_closed(&self) -> Self {
        let (mut closed, mut end_s) = (self.clone(), 0.0);
        for span in &mut closed.spans {
            span.onset_s = end_s;
            end_s += span.duration_s;
        }
        closed
    }

    /// Stored samples, counted across gaps, in the channel's own unit and never clamped.
    /// A missing one is NaN.
    pub fn read(&self, channel: usize, samples: Range<u64>) -> Result<Vec<f64>> {
        self.source.read(channel, samples)
    }

    pub fn embedded_events(&self, progress: &Progress) -> Result<EmbeddedEvents> {
        self.source.embedded_events(progress)
    }
}

/// The patient and recording fields of EDF+, for a format that gives a patient's code and name.
fn identity_of(code: &str, name: &str) -> [String; 2] {
    let subfield = |text: &str| match text.split_whitespace().collect::<Vec<_>>().join("_") {
        empty if empty.is_empty() => "X".into(),
        text => text,
    };
    [format!("{} X X {}", subfield(code), subfield(name)), String::new()]
}

/// A rate from an interval that was rounded, such as 1024 Hz from 976.563 µs.
fn tidy_rate_hz(rate_hz: f64) -> f64 {
    if (rate_hz.round() / rate_hz - 1.0).abs() < 2e-6 { rate_hz.round() } else { rate_hz }
}

/// Cuts `0..length` into ranges small enough to read at once.
pub fn blocks(length: u64) -> impl Iterator<Item = Range<u64>> {
    const BLOCK: u64 = 1 << 18;
    (0..length).step_by(BLOCK as usize).map(move |start| start..length.min(start + BLOCK))
}
