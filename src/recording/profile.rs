//! The four kinds of recording, and telling which kind one is.
//!
//! The evidence is taken in this order: electrodes, a stated age, the sampling rate, and the
//! background. A guess can be wrong, so it comes with its reason and the user can overrule it.

use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::label_types::{LabelContext, Placement};
use super::signal::Reference;
use super::{Channel, ChannelType, Recording, Signal};
use crate::dsp::stats::median;
use crate::dsp::stft::{Stft, hann};

/// A fetus or a small animal has room for no more EEG channels than this.
const MOST_FETAL_CHANNELS: usize = 4;
/// Clinical monitors with so few channels sample more slowly than this.
const LABORATORY_RATE_HZ: f64 = 400.0;
/// Newborn patterns last until about two months after term, and birth may come well before term.
const NEWBORN_DAYS: f64 = 92.0;
/// A newborn's background has at least this share of its power below 4 Hz.
const NEWBORN_DELTA_SHARE: f64 = 0.6;
/// An intracranial background is slow too, so channels that name no scalp electrode need this larger
/// share of delta.
const UNPLACED_NEWBORN_DELTA_SHARE: f64 = 0.85;
/// A newborn's background has less than this RMS from 8 to 20 Hz. A child's slow background has more.
const NEWBORN_FAST_UV: f64 = 12.0;
/// A shorter recording shows too little background to tell a newborn by.
const SHORTEST_NEWBORN_S: f64 = 15.0;
/// A background under this RMS is suppressed, as after a hypoxic insult.
const SUPPRESSED_UV: f64 = 10.0;

const SURVEYED_CHANNELS: usize = 20;
const EXCERPTS: u64 = 8;
const EXCERPT_S: f64 = 4.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Profile {
    Fetal,
    Scalp,
    Newborn,
    Intracranial,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ProfileGuess {
    pub profile: Profile,
    /// A clause about the recording, such as "it has depth, strip or grid contacts".
    pub reason: &'static str,
}

impl Profile {
    pub const ALL: [Self; 4] = [Self::Fetal, Self::Scalp, Self::Newborn, Self::Intracranial];

    /// The word that `--profile` takes and `info` prints.
    pub fn id(self) -> &'static str {
        match self {
            Self::Fetal => "fetal",
            Self::Scalp => "scalp",
            Self::Newborn => "newborn",
            Self::Intracranial => "intracranial",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Fetal => "Fetal",
            Self::Scalp => "Scalp",
            Self::Newborn => "Newborn",
            Self::Intracranial => "Intracranial",
        }
    }

    /// Whether time after the insult is divided into early, mid and late latent phases.
    pub fn has_latent_phases(self) -> bool {
        self == Self::Fetal
    }

    /// What time zero is called in a sentence.
    pub fn time_zero(self) -> &'static str {
        match self {
            Self::Fetal => "the insult",
            Self::Newborn => "birth",
            Self::Scalp | Self::Intracranial => "time zero",
        }
    }

    /// Reads a few seconds of the recording, if its header does not settle the matter.
    pub fn guess(recording: &Arc<Recording>) -> ProfileGuess {
        let (profile, reason) = guess(recording);
        ProfileGuess { profile, reason }
    }
}

impl FromStr for Profile {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|own| own.id().eq_ignore_ascii_case(text.trim()));
        known.ok_or_else(|| format!("the profiles are {}", Self::ALL.map(Self::id).join(", ")))
    }
}

fn guess(recording: &Arc<Recording>) -> (Profile, &'static str) {
    let is_eeg_type = |channel: &&Channel| channel.channel_type == ChannelType::Eeg;
    let eeg: Vec<&Channel> = recording.channels.iter().filter(is_eeg_type).collect();
    if eeg.is_empty() {
        return (Profile::Scalp, "it has no EEG channel");
    }
    let labels = LabelContext::new(eeg.iter().map(|channel| &*channel.label));
    let has_few_channels = eeg.len() <= MOST_FETAL_CHANNELS;
    let is_biosemi = labels.has_only_lettered_shafts()
        && recording.channels.iter().any(|channel| channel.label.eq_ignore_ascii_case("status"));
    let is_stated_intracranial = 2 * eeg.iter().filter(|c| c.is_intracranial).count() > eeg.len();
    let is_called_ecog = eeg.iter().all(|channel| channel.label.to_lowercase().contains("ecog"));

    if labels.placement() == Placement::Contacts && !is_biosemi {
        return (Profile::Intracranial, "its channels are depth, strip or grid contacts");
    }
    if !has_few_channels && (is_stated_intracranial || is_called_ecog) {
        return (Profile::Intracranial, "it states that its channels are intracranial");
    }
    match recording.age_days() {
        Some(days) if days <= NEWBORN_DAYS => {
            return (Profile::Newborn, "it states an age of under three months");
        }
        Some(_) if is_stated_intracranial || is_called_ecog => {
            return (Profile::Intracranial, "it states that its channels are intracranial");
        }
        Some(_) => return (Profile::Scalp, "it states an age of over three months"),
        None => {}
    }
    if is_stated_intracranial || is_called_ecog {
        return (Profile::Fetal, "it has only a few channels of ECoG");
    }
    if is_biosemi && recording.format.starts_with("BDF") {
        return (Profile::Scalp, "it comes from a BioSemi cap");
    }

    let background = Background::of(recording);
    let is_on_scalp = labels.placement() == Placement::Scalp;
    let is_suppressed = background.is_some_and(|background| background.rms_uv < SUPPRESSED_UV);
    let is_fast = eeg.iter().all(|channel| channel.rate_hz >= LABORATORY_RATE_HZ);
    let is_like_newborn = recording.duration_s() >= SHORTEST_NEWBORN_S
        && background.is_some_and(|own| own.is_like_newborn(is_on_scalp));
    if has_few_channels && is_fast && !is_on_scalp {
        (Profile::Fetal, "it has only a few channels, at a high sampling rate")
    } else if is_like_newborn {
        (Profile::Newborn, "its background is slow, with little fast activity")
    } else if has_few_channels && is_suppressed && (is_fast || !is_on_scalp) {
        (Profile::Fetal, "it has only a few channels, with a suppressed background")
    } else if is_on_scalp {
        (Profile::Scalp, "it has scalp electrodes, and its background is not a newborn's")
    } else {
        (Profile::Scalp, "nothing in it points to another profile")
    }
}

/// Medians over excerpts of the EEG channels, from 0.5 to 30 Hz.
#[derive(Debug, Clone, Copy)]
struct Background {
    rms_uv: f64,
    delta_share: f64,
    fast_uv: f64,
}

impl Background {
    fn of(recording: &Arc<Recording>) -> Option<Self> {
        let mut excerpts = Vec::new();
        for signal in surveyed_signals(recording) {
            let length = (EXCERPT_S * signal.rate_hz) as usize;
            let mut stft = Stft::new(hann(length), length, signal.rate_hz);
            let bin_hz = stft.bin_hz();
            for values in signal.excerpts(length as u64, EXCERPTS).filter(|v| v.len() == length) {
                let density = stft.density(&values);
                let power = |from_hz: f64, to_hz: f64| {
                    let bins = (from_hz / bin_hz).round() as usize..(to_hz / bin_hz) as usize;
                    bin_hz * density[bins].iter().sum::<f64>()
                };
                excerpts.push(Self {
                    rms_uv: power(0.5, 30.0).sqrt(),
                    delta_share: power(0.5, 4.0) / power(0.5, 30.0),
                    fast_uv: power(8.0, 20.0).sqrt(),
                });
            }
        }
        Some(Self {
            rms_uv: median(excerpts.iter().map(|excerpt| excerpt.rms_uv))?,
            delta_share: median(excerpts.iter().map(|excerpt| excerpt.delta_share))?,
            fast_uv: median(excerpts.iter().map(|excerpt| excerpt.fast_uv))?,
        })
    }

    fn is_like_newborn(self, is_on_scalp: bool) -> bool {
        let least_share =
            if is_on_scalp { NEWBORN_DELTA_SHARE } else { UNPLACED_NEWBORN_DELTA_SHARE };
        self.delta_share >= least_share && self.fast_uv < NEWBORN_FAST_UV
    }
}

/// Each EEG channel minus the next, which removes whatever their common reference picked up.
pub(super) fn surveyed_signals(recording: &Arc<Recording>) -> Vec<Signal> {
    let channels = &recording.channels;
    let is_usable =
        |&index: &usize| channels[index].is_analysed() && channels[index].rate_hz >= 60.0;
    let usable: Vec<usize> =
        (0..channels.len()).filter(is_usable).take(SURVEYED_CHANNELS).collect();
    if usable.len() <= MOST_FETAL_CHANNELS {
        return usable.into_iter().map(|index| Signal::recorded(recording, index)).collect();
    }
    (usable.windows(2))
        .filter(|pair| channels[pair[0]].rate_hz == channels[pair[1]].rate_hz)
        .map(|pair| Signal::recorded(recording, pair[0]).against(Reference::new(vec![pair[1]])))
        .collect()
}
