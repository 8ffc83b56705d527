//! The kind of signal that a channel holds, and how that is known.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::text::words;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ChannelType {
    /// EEG from the scalp, the cortex or a depth electrode.
    Eeg,
    Ecg,
    Eog,
    Emg,
    Resp,
    Trigger,
    Other,
}

/// What decided a channel's type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TypeSource {
    File,
    /// A BIDS `channels.tsv`.
    Sidecar,
    Label,
    /// The label is no electrode, among channels that are.
    Context,
    /// The stated unit is not a voltage.
    Unit,
    /// The label says nothing, and the signal is far too large for EEG.
    Amplitude,
    /// Nothing speaks against EEG.
    Default,
    User,
}

/// A type as a file or its sidecar states it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StatedType {
    pub channel_type: ChannelType,
    pub is_intracranial: bool,
}

impl ChannelType {
    pub const ALL: [Self; 7] =
        [Self::Eeg, Self::Ecg, Self::Eog, Self::Emg, Self::Resp, Self::Trigger, Self::Other];

    /// The word that `--type` takes and `info` prints.
    pub fn id(self) -> &'static str {
        match self {
            Self::Eeg => "eeg",
            Self::Ecg => "ecg",
            Self::Eog => "eog",
            Self::Emg => "emg",
            Self::Resp => "resp",
            Self::Trigger => "trigger",
            Self::Other => "other",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Eeg => "EEG",
            Self::Ecg => "ECG",
            Self::Eog => "EOG",
            Self::Emg => "EMG",
            Self::Resp => "Respiration",
            Self::Trigger => "Trigger",
            Self::Other => "Other",
        }
    }
}

impl StatedType {
    /// Reads the words of BIDS, MNE, EEGLAB and FieldTrip. `None` if the word is not one of theirs.
    pub fn parse(text: &str) -> Option<Self> {
        let word = words(text);
        let is_intracranial = matches!(&*word, "ecog" | "seeg" | "dbs" | "ieeg" | "lfp");
        let channel_type = match &*word {
            _ if is_intracranial => ChannelType::Eeg,
            "eeg" => ChannelType::Eeg,
            "ecg" | "ekg" => ChannelType::Ecg,
            "eog" | "heog" | "veog" => ChannelType::Eog,
            "emg" => ChannelType::Emg,
            "resp" | "respiration" => ChannelType::Resp,
            "trigger" | "trig" | "stim" | "status" => ChannelType::Trigger,
            "other" | "misc" | "ref" | "bio" | "adc" | "dac" | "audio" | "eyegaze" | "pupil"
            | "gsr" | "pd" | "ppg" | "sysclock" | "temp" | "temperature" | "accel" | "gyro" => {
                ChannelType::Other
            }
            _ if word.starts_with("meg") || word.starts_with("nirs") => ChannelType::Other,
            _ => return None,
        };
        Some(Self { channel_type, is_intracranial })
    }
}

impl FromStr for ChannelType {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        StatedType::parse(text)
            .map(|stated| stated.channel_type)
            .ok_or_else(|| format!("the types are {}", Self::ALL.map(Self::id).join(", ")))
    }
}
