//! Montages: which differences of channels are shown and analysed.

mod pairs;

#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::describe::make_unique;
use super::electrodes::{Electrodes, find_name, share_an_electrode, short_name};
use super::field::{Electrode, Field};
use super::signal::{Reference, Signal};
use super::{ChannelSet, ChannelType, Recording};
use crate::error::{Error, Result};
use crate::text::some_of;

const DOUBLE_BANANA: &[&str] =
    &["Fp2 F4 C4 P4 O2", "Fp1 F3 C3 P3 O1", "Fp2 F8 T4 T6 O2", "Fp1 F7 T3 T5 O1", "Fz Cz Pz"];
const NEONATAL: &[&str] = &["Fp1 T3 O1", "Fp2 T4 O2", "Fp1 C3 O1", "Fp2 C4 O2", "T3 C3 Cz C4 T4"];

const TRANSVERSE: &[&str] =
    &["F7 Fp1 Fp2 F8", "F7 F3 Fz F4 F8", "T3 C3 Cz C4 T4", "T5 P3 Pz P4 T6", "T5 O1 O2 T6"];

#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
pub enum Montage {
    #[default]
    AsRecorded,
    Average,
    DoubleBanana,
    Neonatal,
    /// Pairs such as `C3-C4`.
    Custom(Vec<String>),
    Transverse,
    /// Each electrode against Cz.
    Cz,
    /// Each electrode against the ear on its own side.
    Ears,
    /// Each electrode against the mean of its neighbours, as Hjorth derives it.
    Laplacian,
    /// Each contact of a depth electrode or strip against the next.
    AdjacentContacts,
}

/// A montage applied to a recording.
pub struct DerivedTraces {
    pub signals: Vec<Signal>,
    pub warnings: Vec<String>,
}

impl Montage {
    pub const NAMED: [Self; 9] = [
        Self::AsRecorded,
        Self::Average,
        Self::DoubleBanana,
        Self::Neonatal,
        Self::Transverse,
        Self::Cz,
        Self::Ears,
        Self::Laplacian,
        Self::AdjacentContacts,
    ];

    pub fn name(&self) -> &'static str {
        match self {
            Self::AsRecorded => "as-recorded",
            Self::Average => "average",
            Self::DoubleBanana => "double-banana",
            Self::Neonatal => "neonatal",
            Self::Transverse => "transverse",
            Self::Cz => "cz",
            Self::Ears => "ears",
            Self::Laplacian => "laplacian",
            Self::AdjacentContacts => "adjacent-contacts",
            Self::Custom(_) => "custom",
        }
    }

    pub fn title(&self) -> String {
        match self {
            Self::Cz => "Against Cz".into(),
            Self::Ears => "Against the ears".into(),
            other => {
                let name = other.name().replace('-', " ");
                name[..1].to_uppercase() + &name[1..]
            }
        }
    }

    /// The montage as `--montage` takes it.
    pub fn argument(&self) -> String {
        if let Self::Custom(pairs) = self { pairs.join(",") } else { self.name().into() }
    }

    pub fn is_bipolar(&self) -> bool {
        !matches!(self, Self::AsRecorded | Self::Average | Self::Laplacian)
    }

    /// Whether a trace's samples change when another channel is marked as bad.
    pub fn leaves_out_bad_channels(&self) -> bool {
        matches!(self, Self::Average | Self::Laplacian)
    }

    /// Whether it makes sense of this recording, and so is worth offering.
    pub fn fits(&self, recording: &Arc<Recording>) -> bool {
        let Ok(derived) = self.derive(recording) else { return false };
        let traces = derived.signals.iter().filter(|signal| signal.is_eeg).count();
        let has_most_of = |chains: &[&str]| 3 * traces >= 2 * chain_pairs(chains).len();
        match self {
            Self::Average => {
                bipolar_average_warning(derived.signals.iter().filter(|signal| signal.is_eeg))
                    .is_none()
            }
            Self::DoubleBanana => has_most_of(DOUBLE_BANANA),
            Self::Neonatal => has_most_of(NEONATAL),
            Self::Transverse => has_most_of(TRANSVERSE),
            Self::Custom(_) | Self::Cz | Self::Ears => derived.warnings.is_empty(),
            Self::AsRecorded | Self::Laplacian | Self::AdjacentContacts => true,
        }
    }

    /// Channels that are not EEG follow the derived traces unchanged, except in a custom montage.
    /// An average does without bad channels.
    pub fn derive(&self, recording: &Arc<Recording>) -> Result<DerivedTraces> {
        let channels = 0..recording.channels.len();
        let recorded: Vec<Signal> =
            channels.map(|index| Signal::recorded(recording, index)).collect();
        let electrodes = || -> Vec<Signal> {
            let is_electrode = |signal: &&Signal| signal.channel_type == ChannelType::Eeg;
            recorded.iter().filter(is_electrode).cloned().collect()
        };
        let derived = match self {
            Self::AsRecorded => {
                let warnings = repeated_pairs_warning(&recorded).into_iter().collect();
                return Ok(DerivedTraces { signals: recorded, warnings });
            }
            Self::Average => average(&recorded),
            Self::DoubleBanana => bipolar(&electrodes(), &chain_pairs(DOUBLE_BANANA)),
            Self::Neonatal => bipolar(&electrodes(), &chain_pairs(NEONATAL)),
            Self::Transverse => bipolar(&electrodes(), &chain_pairs(TRANSVERSE)),
            Self::Cz => {
                pairs::against_cz(recording).and_then(|pairs| bipolar(&electrodes(), &pairs))
            }
            Self::Ears => {
                pairs::against_ears(recording).and_then(|pairs| bipolar(&recorded, &pairs))
            }
            Self::AdjacentContacts => pairs::of_adjacent_contacts(recording)
                .and_then(|pairs| bipolar(&electrodes(), &pairs)),
            Self::Laplacian => laplacian(recording, &recorded),
            Self::Custom(pairs) => bipolar(&recorded, pairs),
        };
        let mut derived = derived.map_err(|why| {
            Error::file(&recording.path, format!("has no {} montage: {why}", self.name()))
        })?;
        if !matches!(self, Self::Custom(_)) {
            derived.signals.extend(recorded.into_iter().filter(|signal| !signal.is_eeg));
        }
        make_unique(derived.signals.iter_mut().map(|signal| &mut signal.name));
        for signal in &mut derived.signals {
            signal.is_bad |= recording.corrections().bad.get(&signal.name) == Some(&true);
        }
        Ok(derived)
    }
}

impl FromStr for Montage {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim().to_lowercase().replace([' ', '_'], "-");
        if let Some(named) = Self::NAMED.into_iter().find(|montage| montage.name() == name) {
            return Ok(named);
        }
        let pairs = listed_pairs(text);
        if pairs.iter().all(|pair| pair.trim_matches('-').contains('-')) {
            return Ok(Self::Custom(pairs));
        }
        let names = Self::NAMED.map(|montage| montage.name()).join(", ");
        Err(format!("use one of {names}, or pairs such as C3-C4,Fp1-O1"))
    }
}

/// Divides a list at its commas. A part without a hyphen is no pair, so a comma and a space beside
/// it belong to a name, as in `ECoG, left-ECoG, right`.
fn listed_pairs(text: &str) -> Vec<String> {
    let mut pairs: Vec<String> = Vec::new();
    for part in text.split(',') {
        match pairs.last_mut() {
            Some(pair) if part.starts_with(' ') && !(pair.contains('-') && part.contains('-')) => {
                *pair += &format!(",{part}")
            }
            _ => pairs.push(part.trim_start().into()),
        }
    }
    pairs.iter().map(|pair| pair.trim_end().into()).collect()
}

pub fn names_of<'a>(signals: impl IntoIterator<Item = &'a Signal>) -> Vec<Arc<str>> {
    signals.into_iter().map(|signal| signal.name.clone()).collect()
}

/// The names that a label's channel is likely to have: each channel's own name, and its name in the
/// average montage.
pub fn likely_names(recording: &Recording) -> Vec<Arc<str>> {
    let recorded = recording.channels.iter().map(|channel| channel.name.clone());
    let averaged = recorded.clone().map(|name| format!("{}-avg", short_name(&name)).into());
    recorded.chain(averaged).collect()
}

/// The signal that a user means by `name`: its exact name, or else its electrodes in any spelling.
pub fn find_signal(signals: &[Signal], name: &str) -> Option<usize> {
    find_name(signals.iter().map(|signal| &*signal.name), name)
}

/// The trace of this name, from whichever montage has one.
fn find_trace(recording: &Arc<Recording>, name: &str) -> Option<Signal> {
    [Montage::AsRecorded, Montage::Average, Montage::Custom(vec![name.into()]), Montage::Laplacian]
        .iter()
        .find_map(|montage| {
            let mut signals = montage.derive(recording).ok()?.signals;
            find_signal(&signals, name).map(|index| signals.swap_remove(index))
        })
}

/// The trace on which an event on `channels` is best seen and measured, whether or not it is shown.
///
/// That is one of its own traces if it has any. An event on electrodes is seen against their
/// average or, if they were recorded as pairs, on a pair.
pub fn trace_for(channels: &ChannelSet, shown: &[Signal]) -> Option<Signal> {
    let own =
        channels.names().iter().find_map(|name| shown.iter().find(|signal| signal.name == *name));
    let (first, recording) = (channels.first(), shown.first()?.shared_recording());
    let against_the_average = || {
        let is_on_a_cap = shown.iter().any(|signal| {
            signal.field().is_some_and(|field| field.is_on_scalp && field.is_referential())
        });
        (is_on_a_cap && channels.names_electrodes())
            .then(|| find_trace(recording, &format!("{}-avg", short_name(first))))?
    };
    own.or_else(|| Some(&shown[find_signal(shown, first)?]))
        .cloned()
        .or_else(against_the_average)
        .or_else(|| find_trace(recording, first))
        .or_else(|| shown.iter().find(|signal| share_an_electrode(first, &signal.name)).cloned())
}

/// The EEG channels with this one's rate and, by their labels, its reference.
pub(super) fn sharing_a_reference(recording: &Recording, index: usize) -> Vec<usize> {
    let reference_and_rate =
        |channel: &super::Channel| (Electrodes::of(&channel.label).reference, channel.rate_hz);
    let own = reference_and_rate(&recording.channels[index]);
    let channels = recording.channels.iter().enumerate();
    channels
        .filter(|(_, channel)| channel.is_eeg() && reference_and_rate(channel) == own)
        .map(|(index, _)| index)
        .collect()
}

/// A wave on electrodes that were recorded twice would be counted twice.
fn repeated_pairs_warning(recorded: &[Signal]) -> Option<String> {
    let (mut seen, mut repeats) = (Vec::<(Electrodes, &Signal)>::new(), Vec::new());
    let field = recorded.first().and_then(|signal| super::Field::of(signal.recording()));
    let are_contacts = field.is_some_and(|field| !field.is_on_scalp);
    let read = if are_contacts { Electrodes::as_written } else { Electrodes::of };
    for signal in recorded.iter().filter(|signal| signal.is_eeg && !signal.is_bad) {
        let electrodes = read(&signal.recording().channels[signal.channel_index()].label);
        match seen.iter().find(|(other, _)| other.is_same_pair(&electrodes)) {
            Some((_, first)) => repeats.push(format!("{} repeats {}", signal.name, first.name)),
            None if electrodes.is_known() => seen.push((electrodes, signal)),
            None => {}
        }
    }
    (!repeats.is_empty()).then(|| {
        format!(
            "Some electrodes are recorded twice, so their waves are counted twice: {}. \
             Mark one of each as bad, or choose a bipolar montage",
            repeats.join("; ")
        )
    })
}

/// Channels that each have another electrode as their reference have no common average.
fn bipolar_average_warning<'a>(averaged: impl Iterator<Item = &'a Signal>) -> Option<String> {
    let (mut names, mut references) = (Vec::new(), HashSet::new());
    for signal in averaged {
        let electrodes = Electrodes::of(&signal.recording().channels[signal.channel_index()].label);
        if electrodes.is_bipolar() {
            names.push(&signal.name);
            references.insert(electrodes.reference);
        }
    }
    (references.len() > 1).then(|| {
        format!(
            "The average is taken over channels that are already bipolar, so it is not an \
             average reference: {}",
            some_of(names)
        )
    })
}

fn average(recorded: &[Signal]) -> Result<DerivedTraces, String> {
    let eeg = || recorded.iter().enumerate().filter(|(_, signal)| signal.is_eeg);
    let sharing = |rate_hz: f64| eeg().filter(move |(_, signal)| signal.rate_hz == rate_hz);
    let rate_hz = eeg()
        .map(|(_, signal)| signal.rate_hz)
        .max_by_key(|&rate_hz| sharing(rate_hz).count())
        .filter(|&rate_hz| sharing(rate_hz).count() > 1)
        .ok_or("that montage needs two or more EEG channels with one sampling rate")?;
    let are_all_bad = sharing(rate_hz).all(|(_, signal)| signal.is_bad);
    let good = sharing(rate_hz).filter(|(_, signal)| are_all_bad || !signal.is_bad);
    let reference = Reference::new(good.map(|(index, _)| index).collect());
    let signals = sharing(rate_hz).map(|(_, signal)| {
        named(signal.against(reference.clone()), &format!("{}-avg", short_name(&signal.name)))
    });
    let warnings = eeg().filter(|(_, signal)| signal.rate_hz != rate_hz).map(|(_, signal)| {
        format!("{} is left out of the average: its rate is not {rate_hz} Hz", signal.name)
    });
    let warnings = bipolar_average_warning(sharing(rate_hz).map(|(_, signal)| signal))
        .into_iter()
        .chain(repeated_pairs_warning(recorded))
        .chain(warnings);
    Ok(DerivedTraces { signals: signals.collect(), warnings: warnings.collect() })
}

fn laplacian(recording: &Recording, recorded: &[Signal]) -> Result<DerivedTraces, String> {
    let field = Field::of(recording).filter(|field| field.is_on_scalp && field.is_referential());
    let field =
        field.ok_or("that montage needs six or more scalp electrodes with one reference")?;
    let trace = |(electrode, &channel): (&Electrode, &usize)| {
        let neighbours = electrode.neighbours.iter().map(|&other| field.channels[other]).collect();
        let name = format!("{}-lap", short_name(&electrode.name));
        named(recorded[channel].against(Reference::new(neighbours)), &name)
    };
    let signals = field.electrodes.iter().zip(&field.channels).map(trace).collect();
    Ok(DerivedTraces { signals, warnings: Vec::new() })
}

fn chain_pairs(chains: &[&str]) -> Vec<String> {
    let pairs = |chain: &&str| {
        let electrodes: Vec<&str> = chain.split(' ').collect();
        electrodes.windows(2).map(|pair| pair.join("-")).collect::<Vec<_>>()
    };
    chains.iter().flat_map(pairs).collect()
}

fn bipolar(recorded: &[Signal], pairs: &[String]) -> Result<DerivedTraces, String> {
    let (mut signals, mut missing) = (Vec::new(), Vec::new());
    for pair in pairs {
        // A label may hold a hyphen itself, so each one is tried as the divide.
        let mut divides = pair.match_indices('-').map(|(at, _)| (&pair[..at], &pair[at + 1..]));
        match divides.find_map(|(a, b)| difference(recorded, a.trim(), b.trim())) {
            Some(signal) => signals.push(signal),
            None => missing.push(pair.as_str()),
        }
    }
    let lack = |pairs: &[&str]| {
        format!(
            "there are no two voltage channels with the same sampling rate and reference from \
             which to derive {}",
            pairs.join(", ")
        )
    };
    if signals.is_empty() {
        return Err(lack(&missing[..missing.len().min(3)]));
    }
    let warning =
        (!missing.is_empty()).then(|| format!("The montage is incomplete: {}", lack(&missing)));
    Ok(DerivedTraces { signals, warnings: warning.into_iter().collect() })
}

/// The trace `a` minus `b`. It is made from two channels that share a reference, or it is a channel
/// that was recorded as this pair.
fn difference(recorded: &[Signal], a: &str, b: &str) -> Option<Signal> {
    let subtract = |(i, j): (usize, usize)| {
        let (plus, minus) = (&recorded[i], &recorded[j]);
        (i != j && plus.is_voltage && minus.is_voltage && plus.rate_hz == minus.rate_hz).then(
            || {
                let mut difference = plus.against(Reference::new(vec![minus.channel_index()]));
                difference.is_bad |= minus.is_bad;
                difference
            },
        )
    };
    let find =
        |active: &str, reference: &str| find_signal(recorded, &format!("{active}-{reference}"));
    let sharing_a_reference = |signal: &Signal| {
        let reference = Electrodes::of(&signal.name).reference?;
        subtract(find(a, &reference).zip(find(b, &reference))?)
    };
    let signal = (find_signal(recorded, a).zip(find_signal(recorded, b)).and_then(subtract))
        .or_else(|| find(a, b).map(|i| recorded[i].clone()))
        .or_else(|| find(b, a).map(|i| recorded[i].inverted()))
        .or_else(|| recorded.iter().find_map(sharing_a_reference))?;
    Some(named(signal, &format!("{}-{}", short_name(a), short_name(b))))
}

fn named(mut signal: Signal, name: &str) -> Signal {
    signal.name = name.into();
    signal
}
