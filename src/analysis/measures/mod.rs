//! Measures of the background, and of the channels that are not EEG, in bins of time.
//!
//! [`Measured::of`] reads the signals once and keeps sums for each bin. Any [`Measure`] then follows
//! from those sums, for one bin or for many together. [`eeg`] has the spectra and the suppression,
//! and [`physiology`] has the heart rate and the means.

mod eeg;
mod physiology;
pub mod table;

#[cfg(test)]
mod tests;

use std::ops::Range;

use serde::{Deserialize, Serialize};

use self::eeg::EegSums;
use self::physiology::Mean;
use super::examined::artefacts_on;
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{ChannelType, Signal, Span};
use crate::review::BackgroundSettings;
use crate::review::annotations::Annotation;
use crate::text::Name;

#[derive(Debug, Clone, PartialEq)]
pub enum Measure {
    Rms,
    /// The power in the band with this index.
    Power(usize),
    SpectralEdge,
    Suppressed,
    MedianInterval,
    LongestInterval,
    HeartRate,
    /// The mean of a channel that is not EEG.
    Mean {
        channel: Name,
        unit: String,
    },
}

impl Measure {
    /// The measures that each EEG channel has, in the order of their columns.
    pub const OF_EEG: [Self; 9] = [
        Self::Rms,
        Self::Power(0),
        Self::Power(1),
        Self::Power(2),
        Self::Power(3),
        Self::SpectralEdge,
        Self::Suppressed,
        Self::MedianInterval,
        Self::LongestInterval,
    ];

    pub fn column(&self, settings: &BackgroundSettings) -> String {
        match self {
            Self::Rms => "rms_uv".into(),
            Self::Power(band) => BackgroundSettings::BAND_TITLES[*band].to_lowercase(),
            Self::SpectralEdge => format!("sef{}", settings.edge_percent),
            Self::Suppressed => "suppressed_percent".into(),
            Self::MedianInterval => "ibi_median_s".into(),
            Self::LongestInterval => "ibi_max_s".into(),
            Self::HeartRate => "heart_rate_bpm".into(),
            Self::Mean { channel, .. } => format!("mean_{channel}"),
        }
    }

    pub fn title(&self) -> String {
        match self {
            Self::Rms => "RMS amplitude".into(),
            Self::Power(band) => format!("{} power", BackgroundSettings::BAND_TITLES[*band]),
            Self::SpectralEdge => "Spectral edge".into(),
            Self::Suppressed => "Suppression".into(),
            Self::MedianInterval => "Median inter-burst interval".into(),
            Self::LongestInterval => "Longest inter-burst interval".into(),
            Self::HeartRate => "Heart rate".into(),
            Self::Mean { channel, .. } => format!("Mean {channel}"),
        }
    }

    pub fn unit(&self) -> &str {
        match self {
            Self::Rms => "µV",
            Self::Power(_) => "µV²",
            Self::SpectralEdge => "Hz",
            Self::Suppressed => "%",
            Self::MedianInterval | Self::LongestInterval => "s",
            Self::HeartRate => "beats/min",
            Self::Mean { unit, .. } => unit,
        }
    }
}

/// What is measured.
#[derive(Clone)]
pub struct MeasureRequest {
    /// The signals. Those that are not EEG give a heart rate or a mean.
    pub signals: Vec<Signal>,
    /// The bins in order, in the recording's time. They do not overlap.
    pub bins: Vec<Span>,
    /// A person's labels. The time under their artefacts is left out.
    pub labels: Vec<Annotation>,
    pub settings: BackgroundSettings,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Measured {
    pub bins: Vec<Span>,
    pub settings: BackgroundSettings,
    eeg: Vec<(Name, Vec<EegSums>)>,
    /// The intervals between the beats of the first ECG channel.
    beat_intervals: Option<Vec<Mean>>,
    /// Each other channel, with its unit.
    others: Vec<(Name, String, Vec<Mean>)>,
}

impl Measured {
    pub fn of(request: &MeasureRequest, progress: &Progress) -> Result<Self> {
        let MeasureRequest { signals, bins, labels, settings } = request;
        let mut measured = Self { bins: bins.clone(), settings: *settings, ..Self::default() };
        progress.expect(signals.iter().map(Signal::length).sum());
        for signal in signals {
            let (name, marked) = (signal.name.clone(), artefacts_on(labels, Some(&signal.name)));
            let usable = signal.spans().without(&marked);
            match signal.channel_type {
                ChannelType::Ecg if measured.beat_intervals.is_none() => {
                    measured.beat_intervals =
                        Some(physiology::beat_intervals(signal, bins, &usable, progress)?);
                }
                ChannelType::Eeg if signal.is_eeg => {
                    measured
                        .eeg
                        .push((name, eeg::measure(signal, bins, &usable, settings, progress)?));
                }
                ChannelType::Eeg | ChannelType::Ecg | ChannelType::Trigger => {
                    progress.advance(signal.length())?
                }
                ChannelType::Eog | ChannelType::Emg | ChannelType::Resp | ChannelType::Other => {
                    let means = physiology::means(signal, bins, &usable, progress)?;
                    measured.others.push((name, signal.unit.clone(), means));
                }
            }
        }
        Ok(measured)
    }

    pub fn eeg_channels(&self) -> impl Iterator<Item = &Name> {
        self.eeg.iter().map(|(name, _)| name)
    }

    /// The measures of the channels that are not EEG.
    pub fn physiology(&self) -> Vec<Measure> {
        let means = self
            .others
            .iter()
            .map(|(name, unit, _)| Measure::Mean { channel: name.clone(), unit: unit.clone() });
        self.beat_intervals.iter().map(|_| Measure::HeartRate).chain(means).collect()
    }

    /// The values in the bins whose middles lie in `span`.
    pub fn during(&self, span: Span) -> Summary<'_> {
        let before = |time_s: f64| self.bins.partition_point(|bin| bin.centre_s() < time_s);
        let bins = before(span.onset_s)..before(span.end_s());
        let eeg = self.eeg.iter().map(|(_, sums)| EegSums::together(&sums[bins.clone()]));
        Summary { measured: self, eeg: eeg.collect(), bins }
    }
}

/// The sums of some bins together.
pub struct Summary<'a> {
    measured: &'a Measured,
    bins: Range<usize>,
    eeg: Vec<EegSums>,
}

impl Summary<'_> {
    /// The time that is neither gap nor artefact on the EEG channel with this index.
    pub fn examined_s(&self, channel: usize) -> f64 {
        self.eeg.get(channel).map_or(0.0, |sums| sums.examined_s)
    }

    /// The value on the EEG channel with this index. A measure of a channel that is not EEG is the
    /// same for every index.
    pub fn value(&self, measure: &Measure, channel: usize) -> Option<f64> {
        let Measured { settings, beat_intervals, others, .. } = self.measured;
        let mean = |means: &[Mean]| Mean::of_all(&means[self.bins.clone()]);
        let eeg = self.eeg.get(channel);
        match measure {
            Measure::Rms => eeg?.rms_uv(),
            Measure::Power(band) => eeg?.power(settings.bands_hz()[*band]),
            Measure::SpectralEdge => eeg?.spectral_edge_hz(settings),
            Measure::Suppressed => eeg?.suppressed_percent(),
            Measure::MedianInterval => eeg?.interval_s(0.5),
            Measure::LongestInterval => eeg?.interval_s(1.0),
            Measure::HeartRate => Some(60.0 / mean(beat_intervals.as_ref()?)?),
            Measure::Mean { channel, unit } => {
                mean(&others.iter().find(|own| (&own.0, &own.1) == (channel, unit))?.2)
            }
        }
    }

    /// The mean over the EEG channels that have a value.
    pub fn overall(&self, measure: &Measure) -> Option<f64> {
        let channels = 0..self.eeg.len().max(1);
        let values: Vec<f64> =
            channels.filter_map(|channel| self.value(measure, channel)).collect();
        (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
    }

    /// The mean over the EEG channels of the time that was examined.
    pub fn overall_examined_s(&self) -> f64 {
        self.eeg.iter().map(|sums| sums.examined_s / self.eeg.len() as f64).fold(0.0, |a, b| a + b)
    }
}

/// The indices of the bins that share some time with `span`.
fn bins_in(bins: &[Span], span: Span) -> Range<usize> {
    bins.partition_point(|bin| bin.end_s() <= span.onset_s)
        ..bins.partition_point(|bin| bin.onset_s < span.end_s())
}

/// The index of the bin that holds a time.
fn bin_at(bins: &[Span], time_s: f64) -> Option<usize> {
    let index = bins.partition_point(|bin| bin.end_s() <= time_s);
    bins.get(index).is_some_and(|bin| bin.onset_s <= time_s).then_some(index)
}
