//! Montages: which differences of channels are shown and analysed.

use std::collections::HashSet;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::describe::make_unique;
use super::electrodes::{Electrodes, find_name, short_name};
use super::signal::{Reference, Signal};
use super::{ChannelType, Recording};
use crate::error::{Error, Result};
use crate::text::some_of;

const DOUBLE_BANANA: &[&str] =
    &["Fp2 F4 C4 P4 O2", "Fp1 F3 C3 P3 O1", "Fp2 F8 T4 T6 O2", "Fp1 F7 T3 T5 O1", "Fz Cz Pz"];
const NEONATAL: &[&str] = &["Fp1 T3 O1", "Fp2 T4 O2", "Fp1 C3 O1", "Fp2 C4 O2", "T3 C3 Cz C4 T4"];

#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
pub enum Montage {
    #[default]
    AsRecorded,
    Average,
    DoubleBanana,
    Neonatal,
    /// Pairs such as `C3-C4`.
    Custom(Vec<String>),
}

/// A montage applied to a recording.
pub struct DerivedTraces {
    pub signals: Vec<Signal>,
    pub warnings: Vec<String>,
}

impl Montage {
    pub const NAMED: [Self; 4] =
        [Self::AsRecorded, Self::Average, Self::DoubleBanana, Self::Neonatal];

    pub fn name(&self) -> &'static str {
        match self {
            Self::AsRecorded => "as-recorded",
            Self::Average => "average",
            Self::DoubleBanana => "double-banana",
            Self::Neonatal => "neonatal",
            Self::Custom(_) => "custom",
        }
    }

    /// The montage as `--montage` takes it.
    pub fn argument(&self) -> String {
        if let Self::Custom(pairs) = self { pairs.join(",") } else { self.name().into() }
    }

    pub fn is_bipolar(&self) -> bool {
        !matches!(self, Self::AsRecorded | Self::Average)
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
pub fn find_trace(recording: &Arc<Recording>, name: &str) -> Option<Signal> {
    [Montage::AsRecorded, Montage::Average, Montage::Custom(vec![name.into()])].iter().find_map(
        |montage| {
            let mut signals = montage.derive(recording).ok()?.signals;
            find_signal(&signals, name).map(|index| signals.swap_remove(index))
        },
    )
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
    for signal in recorded.iter().filter(|signal| signal.is_eeg && !signal.is_bad) {
        let electrodes = Electrodes::of(&signal.recording().channels[signal.channel_index()].label);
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
        .ok_or("that takes two or more EEG channels with one sampling rate")?;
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
        format!("no two voltage channels with one rate and reference give {}", pairs.join(", "))
    };
    if signals.is_empty() {
        return Err(lack(&missing[..missing.len().min(3)]));
    }
    let warning =
        (!missing.is_empty()).then(|| format!("The montage is partial: {}", lack(&missing)));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{EdfBuilder, assert_close};

    /// The name and value of each trace, for channels that each hold one value.
    fn traces(montage: &str, channels: &[(&str, &str, i32)]) -> Result<Vec<(String, f64)>> {
        let builder = channels.iter().fold(EdfBuilder::edf(1), |builder, &(label, unit, value)| {
            builder.signal(label, unit, vec![value; 4])
        });
        let derived = montage.parse::<Montage>().unwrap().derive(&Arc::new(builder.open()?))?;
        let first = |s: &Signal| (s.name.to_string(), s.read(&s.segments()[0], 0..1).unwrap()[0]);
        Ok(derived.signals.iter().map(first).collect())
    }

    fn assert_traces(montage: &str, channels: &[(&str, &str, i32)], expected: &[(&str, f64)]) {
        let traces = traces(montage, channels).unwrap();
        assert_eq!(traces.len(), expected.len(), "{traces:?}");
        for ((name, value), expected) in traces.iter().zip(expected) {
            assert_eq!(name, expected.0);
            assert_close(*value, expected.1, 1e-9);
        }
    }

    #[test]
    fn electrodes_match_in_any_spelling_and_unit() {
        let channels = [("EEG T7-REF", "uV", 5), ("ECG", "uV", 9), ("eeg fp1-Ref", "mV", 2)];
        assert_traces("neonatal", &channels, &[("Fp1-T3", 1995.0), ("ECG", 9.0)]);
    }

    #[test]
    fn channels_recorded_as_pairs_serve_as_they_are_or_reversed() {
        let channels = [("FP1-F7", "uV", 5), ("P7-T7", "uV", 3)];
        assert_traces("double-banana", &channels, &[("Fp1-F7", 5.0), ("T3-T5", -3.0)]);
    }

    #[test]
    fn only_channels_with_one_reference_are_subtracted() {
        let channels = [("C3-A1", "uV", 5), ("O1-A1", "uV", 3), ("C4-A2", "uV", 1)];
        assert_traces("C3-O1,C3-C4", &channels, &[("C3-O1", 2.0)]);
    }

    #[test]
    fn the_average_leaves_out_what_is_not_eeg() {
        let channels = [("C3", "uV", 10), ("C4", "uV", 20), ("ECG", "uV", 900)];
        assert_traces("average", &channels, &[("C3-avg", -5.0), ("C4-avg", 5.0), ("ECG", 900.0)]);
    }

    #[test]
    fn electrodes_with_a_prefix_or_a_colon_make_a_bipolar_montage() {
        for (fp1, f7) in [("POL Fp1", "POL F7"), ("EEG_Fp1", "EEG_F7"), ("Fp1:M2", "F7:M2")] {
            assert_traces("double-banana", &[(fp1, "uV", 5), (f7, "uV", 3)], &[("Fp1-F7", 2.0)]);
        }
    }

    #[test]
    fn a_name_in_a_pair_may_hold_a_comma() {
        let channels = [("ECoG, left", "uV", 5), ("ECoG, right", "uV", 3)];
        assert_traces("ECoG, left-ECoG, right", &channels, &[("ECoG, left-ECoG, right", 2.0)]);
        assert_eq!(listed_pairs("C3-C4, Fp1-O1"), ["C3-C4", "Fp1-O1"]);
    }

    #[test]
    fn duplicate_and_blank_labels_get_names_of_their_own() {
        let channels = [("Cz", "uV", 1), ("Cz", "uV", 2), ("", "uV", 3)];
        assert_traces("as-recorded", &channels, &[("Cz", 1.0), ("Cz #2", 2.0), ("Channel 3", 3.0)]);
    }

    #[test]
    fn a_montage_without_its_electrodes_names_what_is_missing() {
        let error = traces("double-banana", &[("ECoG", "uV", 1)]).unwrap_err().to_string();
        assert!(
            error.contains("has no double-banana montage") && error.contains("Fp2-F4"),
            "{error}"
        );
    }
}
