//! Opening a recording, or making one from samples.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::Error;
use crate::recording::{
    self as inner, ChannelCorrections, Input, Montage, Orientation, RATE_LIMITS_HZ, is_known_unit,
    microvolts_per,
};

/// A recording. It is never changed, and it is cheap to clone.
#[derive(Clone)]
pub struct Recording(pub(super) Arc<inner::Recording>);

impl Recording {
    /// Opens a file in any format that Sharpwave reads. A folder is opened as one recording, with its
    /// files placed by their start times. Use [`OpenOptions`] if the file leaves something unsaid.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        OpenOptions::new().open(path)
    }

    /// Makes a recording from channels of the same length. Each is a name and its samples in µV.
    ///
    /// A sample that is not finite is missing. Names decide the types of channels, as they do in a
    /// file, so a channel that is called `ECG` is not analysed as EEG.
    pub fn from_samples(rate_hz: f64, channels: &[(&str, &[f64])]) -> Result<Self, Error> {
        check_rate(rate_hz)?;
        let recording = inner::Recording::from_samples(rate_hz, channels).map_err(Error)?;
        Ok(Self(recording.into()))
    }

    /// The time from the first sample to the end of the last, with any gaps.
    pub fn duration_s(&self) -> f64 {
        self.0.duration_s()
    }

    /// The name of every channel, in the order of the file.
    pub fn channel_names(&self) -> Vec<String> {
        self.0.channels.iter().map(|channel| channel.name.to_string()).collect()
    }

    /// What is wrong with the file, or was assumed when it was read.
    pub fn warnings(&self) -> Vec<String> {
        self.0.flaws()
    }
}

impl fmt::Debug for Recording {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Recording").field(&self.0.path).finish()
    }
}

/// What a file does not state, and corrections to its channels.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("export.csv");
/// # std::fs::write(&path, format!("Left,Right,X1\n{}", "0.01,0.02,0.5\n-0.01,0.03,0.1\n".repeat(512)))?;
/// let recording = sharpwave::OpenOptions::new()
///     .rate_hz(256.0)
///     .unit("mV")
///     .channel_type("X1", "ecg")
///     .open(&path)?;
/// assert_eq!(recording.channel_names(), ["Left", "Right", "X1"]);
/// assert_eq!(recording.duration_s(), 4.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct OpenOptions {
    file: inner::OpenOptions,
    types: BTreeMap<Arc<str>, String>,
    corrections: ChannelCorrections,
}

impl OpenOptions {
    /// Options that add nothing to what the file states.
    pub fn new() -> Self {
        Self::default()
    }

    /// The sampling rate, if the file does not state it (`--rate`).
    pub fn rate_hz(mut self, rate_hz: f64) -> Self {
        self.file.rate_hz = Some(rate_hz);
        self
    }

    /// The unit (`nV`, `uV`, `mV` or `V`) of channels that have none (`--unit`).
    pub fn unit(mut self, unit: &str) -> Self {
        self.file.unit = Some(unit.into());
        self
    }

    /// The variable that holds the recording, if a MATLAB file has several (`--variable`).
    pub fn variable(mut self, name: &str) -> Self {
        self.file.variable = Some(name.into());
        self
    }

    /// Whether each row of a bare matrix is a channel. If not, each column is (`--orientation`).
    pub fn channels_are_rows(mut self, are_rows: bool) -> Self {
        self.file.orientation =
            Some(if are_rows { Orientation::Rows } else { Orientation::Columns });
        self
    }

    /// Sets a channel's type: `eeg`, `ecg`, `eog`, `emg`, `resp`, `trigger` or `other` (`--type`).
    pub fn channel_type(mut self, channel: &str, channel_type: &str) -> Self {
        self.types.insert(channel.into(), channel_type.into());
        self
    }

    /// Sets a channel's unit, even if the file states another (`--unit NAME=UNIT`).
    pub fn channel_unit(mut self, channel: &str, unit: &str) -> Self {
        self.corrections.units.insert(channel.into(), unit.into());
        self
    }

    /// Leaves a channel out of the analysis and of the average reference (`--bad`).
    pub fn bad_channel(mut self, channel: &str) -> Self {
        self.corrections.bad.insert(channel.into(), true);
        self
    }

    /// Opens a file or a folder, as [`Recording::open`] does, with these options.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Recording, Error> {
        self.check()?;
        let mut corrections = self.corrections.clone();
        for (channel, name) in &self.types {
            let refusal =
                |advice| Error::usage(format!("there is no channel type \"{name}\": {advice}"));
            corrections.types.insert(channel.clone(), name.parse().map_err(refusal)?);
        }
        let input = Input::at(path.as_ref().into());
        let opened = input.open_corrected(&self.file, &corrections, &Montage::AsRecorded);
        opened.map(Recording).map_err(Error)
    }

    fn check(&self) -> Result<(), Error> {
        if let Some(rate_hz) = self.file.rate_hz {
            check_rate(rate_hz)?;
        }
        let not_a_voltage = self.file.unit.iter().find(|unit| microvolts_per(unit).is_none());
        let unknown = self.corrections.units.values().find(|unit| !is_known_unit(unit));
        match not_a_voltage.or(unknown) {
            Some(unit) => Err(Error::usage(format!(
                "the unit \"{unit}\" cannot be used; give nV, uV, mV or V"
            ))),
            None => Ok(()),
        }
    }
}

pub(super) fn check_rate(rate_hz: f64) -> Result<(), Error> {
    if RATE_LIMITS_HZ.contains(&rate_hz) {
        return Ok(());
    }
    let (low, high) = RATE_LIMITS_HZ.into_inner();
    Err(Error::usage(format!("a rate of {rate_hz} Hz is outside the limits of {low} to {high} Hz")))
}
