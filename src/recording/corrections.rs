//! What a user says about channels, over what the file says: types, units and bad channels.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::channel_type::{ChannelType, TypeSource};
use super::electrodes::find_name;
use super::{Channel, Montage, Recording, microvolts_per, names_of};
use crate::error::{Error, Result};

/// The user's corrections to channels. Each map's key is the channel's unique name.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ChannelCorrections {
    pub types: BTreeMap<Arc<str>, ChannelType>,
    pub units: BTreeMap<Arc<str>, String>,
    /// A name may also be a pair of a bipolar montage. `false` overrules a sidecar's "bad".
    pub bad: BTreeMap<Arc<str>, bool>,
}

impl ChannelCorrections {
    /// These corrections with each name spelled as the recording spells it. A bad channel may also
    /// be a pair of `montage` or of a standard montage. Fails if a name matches no channel.
    pub fn respelled(&self, recording: &Arc<Recording>, montage: &Montage) -> Result<Self> {
        let recorded: Vec<_> =
            recording.channels.iter().map(|channel| channel.name.clone()).collect();
        let montages =
            [montage, &Montage::DoubleBanana, &Montage::Neonatal, &Montage::Transverse].into_iter();
        let bipolar = montages.filter(|montage| montage.is_bipolar() && !self.bad.is_empty());
        let derived = bipolar.filter_map(|montage| montage.derive(recording).ok());
        let traces = &derived.flat_map(|derived| names_of(&derived.signals)).collect::<Vec<_>>();
        Ok(Self {
            types: respelled(&self.types, &[&recorded], recording)?,
            units: respelled(&self.units, &[&recorded], recording)?,
            bad: respelled(&self.bad, &[&recorded, traces], recording)?,
        })
    }

    /// Adds the other corrections. Where both correct the same thing, the other one wins.
    pub fn extend(&mut self, other: Self) {
        self.types.extend(other.types);
        self.units.extend(other.units);
        self.bad.extend(other.bad);
    }

    /// Says whether a channel or pair is bad. It keeps no entry that repeats the sidecar.
    pub fn set_bad(&mut self, recording: &Recording, name: &Arc<str>, is_bad: bool) {
        if recording.channel_as_read(name).is_some_and(|channel| channel.is_bad) == is_bad {
            self.bad.remove(name);
        } else {
            self.bad.insert(name.clone(), is_bad);
        }
    }

    pub fn bad_names(&self) -> impl Iterator<Item = &Arc<str>> {
        self.bad.iter().filter(|(_, is_bad)| **is_bad).map(|(name, _)| name)
    }

    fn apply(&self, channel: &mut Channel) {
        if let Some(unit) = self.units.get(&channel.name) {
            channel.unit.clone_from(unit);
            // In these two cases the channel was judged not to be EEG from its unit, which is now
            // corrected.
            if matches!(channel.type_source, TypeSource::Unit | TypeSource::Amplitude)
                && microvolts_per(unit).is_some()
            {
                channel.channel_type = ChannelType::Eeg;
                channel.type_source = TypeSource::Default;
            }
        }
        if let Some(&channel_type) = self.types.get(&channel.name) {
            channel.channel_type = channel_type;
            channel.type_source = TypeSource::User;
        }
        if let Some(&is_bad) = self.bad.get(&channel.name) {
            channel.is_bad = is_bad;
        }
    }
}

/// Each name is taken from the first of `lists` that has it.
fn respelled<T: Clone>(
    given: &BTreeMap<Arc<str>, T>,
    lists: &[&[Arc<str>]],
    recording: &Recording,
) -> Result<BTreeMap<Arc<str>, T>> {
    let respell = |(name, value): (&Arc<str>, &T)| {
        let found = lists
            .iter()
            .find_map(|names| Some(&names[find_name(names.iter().map(|name| &**name), name)?]));
        let found = found.ok_or_else(|| no_such_channel(recording, name, lists[0]))?;
        Ok((found.clone(), value.clone()))
    };
    given.iter().map(respell).collect()
}

pub fn no_such_channel(recording: &Recording, wanted: &str, names: &[Arc<str>]) -> Error {
    let names = names[..names.len().min(40)].join(", ");
    Error::file(&recording.path, format!("has no channel \"{wanted}\"; it has {names}"))
}

impl Recording {
    /// The recording with these corrections in place of any earlier ones. It reads nothing.
    pub fn corrected(&self, corrections: &ChannelCorrections) -> Self {
        let mut channels = self.channels_as_read.to_vec();
        for channel in &mut channels {
            corrections.apply(channel);
        }
        Self { channels, corrections: corrections.clone(), ..self.clone() }
    }

    pub fn corrections(&self) -> &ChannelCorrections {
        &self.corrections
    }

    /// A channel as it was before any correction.
    pub fn channel_as_read(&self, name: &str) -> Option<&Channel> {
        self.channels_as_read.iter().find(|channel| &*channel.name == name)
    }
}
