//! The flags that say how a recording is read, and what its channels are.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::{parse_rate, warn};
use crate::error::{Error, Result};
use crate::recording::{
    ChannelCorrections, ChannelType, Input, Montage, OTHER_UNITS, OpenOptions, Orientation,
    Profile, Recording, is_known_unit, microvolts_per,
};
use crate::review::chosen_review;
use crate::review::file::ReviewFile;

#[derive(clap::Args, Debug)]
pub struct FileArgs {
    /// The sampling rate in Hz, if the file does not state it
    #[arg(long, value_name = "HZ", value_parser = parse_rate)]
    rate: Option<f64>,
    /// The unit (nV, uV, mV or V) for channels whose unit is missing or unreadable. Use NAME=UNIT
    /// to set the unit of one channel, even if the file states a different unit
    #[arg(long, value_name = "[NAME=]UNIT", value_parser = parse_unit)]
    unit: Vec<Unit>,
    /// The variable that contains the recording, if a MATLAB file has several variables
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
    /// Whether the channels are the rows or the columns, if the file is only a matrix of numbers
    #[arg(long, value_enum)]
    orientation: Option<Orientation>,
    /// Read a folder, or a list of files, as one recording. The files are ordered and placed by their start times
    #[arg(long)]
    pub join: bool,
}

#[derive(clap::Args, Debug)]
pub struct RecordingArgs {
    #[command(flatten)]
    pub file: FileArgs,
    /// Set the type of a channel: eeg, ecg, eog, emg, resp, trigger or other. Repeat the flag for
    /// more channels
    #[arg(long = "type", value_name = "NAME=TYPE", value_parser = parse_type)]
    types: Vec<(Arc<str>, ChannelType)>,
    /// Mark a channel as bad, so that it is left out of the analysis and of the average reference.
    /// Repeat the flag for more channels
    #[arg(long, value_name = "NAME")]
    bad: Vec<String>,
    /// The kind of recording: fetal, scalp, newborn or intracranial [default: guessed from the
    /// recording]
    #[arg(long, value_name = "NAME")]
    pub profile: Option<Profile>,
}

/// The flags of a subcommand that compares files of events, and needs no samples.
#[derive(clap::Args, Debug)]
pub struct EventsRecordingArgs {
    /// The recording that the events belong to. Its start time, sampling rate and gaps are used to
    /// place the events. A folder is read as one recording
    #[arg(long, value_name = "FILE")]
    recording: Option<PathBuf>,
    #[command(flatten)]
    file: FileArgs,
}

impl EventsRecordingArgs {
    pub fn open(&self) -> Result<Option<Arc<Recording>>> {
        self.recording.clone().map(|path| self.file.open(&Input::at(path))).transpose()
    }
}

#[derive(Debug, Clone)]
struct Unit {
    /// `None` for every channel that lacks a unit.
    channel: Option<Arc<str>>,
    unit: String,
}

fn parse_unit(text: &str) -> Result<Unit, String> {
    match text.rsplit_once('=').map(|(name, unit)| (name.trim(), unit.trim())) {
        None if microvolts_per(text).is_some() => Ok(Unit { channel: None, unit: text.into() }),
        None => Err("give nV, uV, mV or V".into()),
        Some((name, unit)) if is_known_unit(unit) => {
            Ok(Unit { channel: Some(name.into()), unit: unit.into() })
        }
        Some(_) => Err(format!("give nV, uV, mV or V, or one of {}", OTHER_UNITS.join(", "))),
    }
}

fn parse_type(text: &str) -> Result<(Arc<str>, ChannelType), String> {
    let (name, channel_type) =
        text.rsplit_once('=').ok_or("give a channel and its type, such as X1=ecg")?;
    Ok((name.trim().into(), channel_type.parse()?))
}

impl FileArgs {
    pub fn open_options(&self) -> Result<OpenOptions> {
        let mut bare = self.unit.iter().filter(|given| given.channel.is_none());
        let unit = bare.next().map(|given| given.unit.clone());
        if bare.next().is_some() {
            return Err(Error::Usage("give only one --unit without a channel's name".into()));
        }
        Ok(OpenOptions {
            rate_hz: self.rate,
            unit,
            variable: self.variable.clone(),
            orientation: self.orientation,
        })
    }

    fn units(&self) -> BTreeMap<Arc<str>, String> {
        self.unit
            .iter()
            .filter_map(|given| Some((given.channel.clone()?, given.unit.clone())))
            .collect()
    }

    /// Opens a recording and reports its flaws.
    pub fn open(&self, input: &Input) -> Result<Arc<Recording>> {
        let corrections = ChannelCorrections { units: self.units(), ..Default::default() };
        self.open_with(input, &corrections, &Montage::AsRecorded).inspect(report_flaws)
    }

    fn open_with(
        &self,
        input: &Input,
        corrections: &ChannelCorrections,
        montage: &Montage,
    ) -> Result<Arc<Recording>> {
        input.open_corrected(&self.open_options()?, corrections, montage)
    }
}

impl RecordingArgs {
    /// The corrections, with the channels' names as the user typed them.
    pub fn corrections(&self) -> ChannelCorrections {
        ChannelCorrections {
            types: self.types.iter().cloned().collect(),
            units: self.file.units(),
            bad: self.bad.iter().map(|name| (name.trim().into(), true)).collect(),
        }
    }

    /// A bad channel may also be one of the pairs of `montage`.
    pub fn open_quietly(&self, input: &Input, montage: &Montage) -> Result<Arc<Recording>> {
        self.file.open_with(input, &self.corrections(), montage)
    }

    /// Opens a recording and reports its flaws.
    pub fn open(&self, input: &Input, montage: &Montage) -> Result<Arc<Recording>> {
        self.open_quietly(input, montage).inspect(report_flaws)
    }

    pub fn profile_of(&self, recording: &Arc<Recording>) -> Profile {
        self.profile.unwrap_or_else(|| Profile::guess(recording).profile)
    }
}

/// The review that a subcommand counts, after warnings about it.
pub fn read_review(recording: &Recording, rater: Option<&str>) -> Result<Option<ReviewFile>> {
    let file = chosen_review(recording, rater)?;
    if let (None, Some(rater)) = (&file, rater) {
        return Err(Error::file(&recording.path, format!("has no review by {rater}")));
    }
    for warning in file.iter().flat_map(|file| &file.warnings) {
        warn(&recording.path, warning);
    }
    Ok(file)
}

fn report_flaws(recording: &Arc<Recording>) {
    for warning in recording.flaws() {
        warn(&recording.path, &warning);
    }
}
