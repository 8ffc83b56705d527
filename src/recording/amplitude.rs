//! How large a channel's ordinary activity is, from a few short excerpts spread over the recording.

use std::ops::Range;

use super::{Recording, Signal};
use crate::dsp::stats::{median, robust_level_and_spread};
use crate::text::{format, some_of};

const EXCERPTS: u64 = 9;
const EXCERPT_S: f64 = 1.0;
const FEWEST_SAMPLES: u64 = 16;
/// Even an amplifier's own noise is larger than this.
const LEAST_EEG_UV: f64 = 0.1;
/// Even a seizure recorded on the cortex is smaller than this.
const MOST_EEG_UV: f64 = 2000.0;
/// Amplifiers without a high-pass filter show electrode offsets of up to about 0.4 V.
const MOST_OFFSET_UV: f64 = 1e6;

/// The median over the excerpts, so that spikes and artefacts do not count.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Amplitude {
    pub offset_uv: f64,
    /// A robust standard deviation about each excerpt's straight-line trend.
    pub spread_uv: f64,
}

impl Amplitude {
    fn of(excerpts: impl Iterator<Item = Vec<f64>>) -> Option<Self> {
        let measured: Vec<(f64, f64)> = excerpts.filter_map(offset_and_spread).collect();
        Some(Self {
            offset_uv: median(measured.iter().map(|&(offset, _)| offset))?,
            spread_uv: median(measured.iter().map(|&(_, spread)| spread))?,
        })
    }

    pub fn is_too_large(self) -> bool {
        self.spread_uv > MOST_EEG_UV || self.offset_uv.abs() > MOST_OFFSET_UV
    }

    /// A flat channel is flat in any unit, so it says nothing about the unit.
    pub fn is_too_small(self) -> bool {
        self.spread_uv > 1e-9 * self.offset_uv.abs() && self.spread_uv < LEAST_EEG_UV
    }
}

fn offset_and_spread(mut values: Vec<f64>) -> Option<(f64, f64)> {
    let offset = median(values.iter().copied())?;
    let (first, second) = values.split_at(values.len() / 2);
    let rise = median(second.iter().copied())? - median(first.iter().copied())?;
    let slope = rise / first.len() as f64;
    for (index, value) in values.iter_mut().enumerate() {
        *value -= slope * index as f64;
    }
    Some((offset, robust_level_and_spread(&values)?.1))
}

/// `count` ranges of `wanted` samples, evenly spread over `length` samples.
pub(super) fn spread_over(length: u64, wanted: u64, count: u64) -> Vec<Range<u64>> {
    let wanted = wanted.clamp(1, length.max(1));
    let count = count.min(length / wanted);
    let start = |index: u64| (length - wanted) * (2 * index + 1) / (2 * count);
    (0..count).map(|index| start(index)..start(index) + wanted).collect()
}

fn excerpt_length(rate_hz: f64) -> u64 {
    ((EXCERPT_S * rate_hz) as u64).max(FEWEST_SAMPLES)
}

impl Recording {
    /// `None` if the channel is not a voltage or cannot be read. Whoever draws or analyses the
    /// channel reports a failure to read it.
    pub fn amplitude(&self, index: usize) -> Option<Amplitude> {
        let channel = &self.channels[index];
        let gain = channel.to_microvolts()?;
        let excerpts = spread_over(channel.samples, excerpt_length(channel.rate_hz), EXCERPTS);
        let excerpts = excerpts.into_iter().filter_map(|samples| self.read(index, samples).ok());
        Amplitude::of(excerpts.map(|values| values.iter().map(|value| gain * value).collect()))
    }

    /// Names the EEG channels whose amplitude no EEG has, which suggests a wrong unit.
    pub fn amplitude_warnings(&self) -> Vec<String> {
        let (mut too_small, mut too_large) = (Vec::new(), Vec::new());
        for (index, channel) in self.channels.iter().enumerate() {
            let amplitude = channel.is_analysed().then(|| self.amplitude(index)).flatten();
            match amplitude {
                Some(size) if size.is_too_large() => too_large.push((channel, size)),
                Some(size) if size.is_too_small() => too_small.push((channel, size)),
                _ => {}
            }
        }
        let groups = [(too_small, "small"), (too_large, "large")];
        let warnings = groups.iter().filter_map(|(channels, size)| {
            let sizes_uv = channels.iter().map(|(_, amplitude)| match amplitude.offset_uv.abs() {
                offset_uv if offset_uv > MOST_OFFSET_UV => offset_uv,
                _ => amplitude.spread_uv,
            });
            Some(format!(
                "About {} µV is too {size} for EEG, so the unit ({}) may be wrong for {}",
                format::number(median(sizes_uv)?),
                channels[0].0.unit,
                some_of(channels.iter().map(|(channel, _)| &channel.name))
            ))
        });
        warnings.collect()
    }
}

impl Signal {
    /// Excerpts of `samples` each, evenly spread over the segments. None crosses a gap.
    pub fn excerpts(&self, samples: u64, count: u64) -> impl Iterator<Item = Vec<f64>> {
        let places = spread_over(self.length() as u64, samples, count);
        places.into_iter().filter_map(move |place| {
            let mut first = place.start as i64;
            let segment = self.segments().iter().find(|segment| {
                first -= segment.length;
                first < 0
            })?;
            let length = (samples as i64).min(segment.length);
            let first = (first + segment.length).min(segment.length - length);
            self.read(segment, first..first + length).ok()
        })
    }

    pub fn amplitude(&self) -> Option<Amplitude> {
        Amplitude::of(self.excerpts(excerpt_length(self.rate_hz), EXCERPTS))
    }
}
