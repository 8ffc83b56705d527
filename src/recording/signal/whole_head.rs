//! From one trace to the other channels of its recording, over the same time and at the same rate.

use std::sync::Arc;

use super::{Signal, WHOLE_HEAD};
use crate::recording::electrodes::Electrodes;
use crate::recording::{Channel, ChannelType, Field};

/// Signals with the same segments, each with its factor in their sum.
pub type WeightedSignals = Vec<(f64, Signal)>;

impl Signal {
    /// The recording's field, if this signal's channel is part of it.
    pub fn field(&self) -> Option<&Arc<Field>> {
        let field = self.field.get_or_init(|| Field::of(&self.recording).map(Arc::new));
        field.as_ref().filter(|field| field.channels.contains(&self.channel))
    }

    /// The signal that a detector of fields measures. Its own samples are those of one channel, and
    /// the detector reads the others through [`Self::of_channel`].
    pub fn whole_head(&self) -> Option<Self> {
        self.field()?;
        Some(Self { name: WHOLE_HEAD.into(), ..self.of_channel(self.channel) })
    }

    /// A channel as it was recorded, with this signal's scope and with its dropouts bridged. The
    /// channel must have the same sampling rate as this signal's channel.
    pub fn of_channel(&self, index: usize) -> Self {
        if let Some((source, _)) = self.source.as_deref() {
            return source.of_channel(index).no_faster_than(self.rate_hz);
        }
        let channel = &self.recording.channels[index];
        let breaks: Vec<_> = channel.breaks().collect();
        let recorded = Self {
            name: channel.name.clone(),
            recorded_name: channel.name.clone(),
            channel: index,
            gain: channel.to_microvolts().unwrap_or(1.0),
            reference: None,
            segments: super::broken_at(&self.unbroken, &breaks, self.rate_hz),
            ..self.clone()
        };
        recorded.bridged()
    }

    /// A bipolar trace such as `Fp1-F3`, with this signal's scope. It is made from a channel of that
    /// name, or from two electrodes with one reference. Bad channels are not used.
    pub fn bipolar(&self, pair: &str) -> Option<WeightedSignals> {
        let channels = &self.recording.channels;
        let is_usable = |channel: &Channel| {
            channel.is_eeg() && !channel.is_bad && channel.rate_hz == channels[self.channel].rate_hz
        };
        let usable: Vec<(usize, Electrodes)> = (channels.iter().enumerate())
            .filter(|(_, channel)| is_usable(channel))
            .map(|(index, channel)| (index, Electrodes::of(&channel.label)))
            .collect();
        let wanted = Electrodes::of(pair);
        if let Some((index, own)) = usable.iter().find(|(_, own)| own.is_same_pair(&wanted)) {
            let sign = if *own == wanted { 1.0 } else { -1.0 };
            return Some(vec![(sign, self.of_channel(*index))]);
        }
        usable.iter().filter(|(_, own)| own.active == wanted.active).find_map(|(first, active)| {
            let (second, _) = usable.iter().find(|(_, own)| {
                Some(&own.active) == wanted.reference.as_ref() && own.reference == active.reference
            })?;
            Some(vec![(1.0, self.of_channel(*first)), (-1.0, self.of_channel(*second))])
        })
    }

    /// The recording's first good channel of a type that is sampled fast enough. It has its own
    /// sampling rate, and covers the whole recording whatever this signal's scope is.
    pub fn companion(&self, channel_type: ChannelType, min_rate_hz: f64) -> Option<Self> {
        let index = self.recording.channels.iter().position(|channel| {
            channel.channel_type == channel_type
                && !channel.is_bad
                && channel.rate_hz >= min_rate_hz
        })?;
        Some(Self::recorded(&self.recording, index))
    }

    /// The recording's ECG, if it has a good one at this signal's sampling rate.
    pub fn ecg(&self) -> Option<Self> {
        let channels = &self.recording.channels;
        let index = channels.iter().position(|channel| {
            channel.channel_type == ChannelType::Ecg
                && !channel.is_bad
                && channel.rate_hz == channels[self.channel].rate_hz
        })?;
        Some(self.of_channel(index))
    }
}
