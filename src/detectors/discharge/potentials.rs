//! Reading every electrode over one chunk, filtered alike whatever the recording's own settings.

use std::ops::Range;

use crate::detectors::Chunk;
use crate::detectors::chunk::breaks;
use crate::dsp::Series;
use crate::dsp::filter::{Biquad, ZeroPhase};
use crate::dsp::resample::Resampler;
use crate::error::Result;
use crate::recording::{Field, Signal, Spans};

/// Faster recordings are resampled to [`RESAMPLED_HZ`].
const FASTEST_HZ: f64 = 300.0;
const RESAMPLED_HZ: f64 = 256.0;
/// The weights were fitted on recordings with little above this band.
const BAND_HZ: (f64, f64) = (0.8, 40.0);
const MAINS_HZ: [f64; 2] = [50.0, 60.0];

/// The same samples of every electrode.
pub struct Potentials<'a> {
    pub field: &'a Field,
    pub rate_hz: f64,
    /// The index of the first sample, counted from the start of the segment.
    pub first: i64,
    start_s: f64,
    /// One row for each electrode.
    pub values: Vec<Vec<f64>>,
    pub ecg: Option<Vec<f64>>,
    /// For each of the field's channels, the time around clipping and dropouts.
    broken: Vec<Spans>,
}

impl<'a> Potentials<'a> {
    /// Reads the chunk and `margin_s` to each side of it.
    pub fn read(chunk: &Chunk, field: &'a Field, margin_s: f64) -> Result<Self> {
        let (own_hz, segment) = (chunk.signal.rate_hz, chunk.segment);
        let rate_hz = if own_hz > FASTEST_HZ { RESAMPLED_HZ } else { own_hz };
        let resampler = (rate_hz != own_hz).then(|| Resampler::new(own_hz, rate_hz));
        let filter = band_filter(rate_hz);
        let index = |offset_s: f64| (offset_s * rate_hz).round() as i64;
        let end_s = chunk.offsets_s.end.min(segment.span.duration_s);
        let wanted = index(chunk.offsets_s.start - margin_s)..index(end_s + margin_s);
        let settling = filter.margin();
        let outputs = wanted.start - settling as i64..wanted.end + settling as i64;
        let inputs: Range<i64> = resampler
            .as_ref()
            .map_or(outputs.clone(), |resampler| resampler.inputs(outputs.clone()));

        let read = |signal: Signal| -> Result<(Vec<f64>, Spans)> {
            let raw = Series {
                start_s: segment.span.onset_s + inputs.start as f64 / own_hz,
                rate_hz: own_hz,
                values: signal.read(segment, inputs.clone())?,
            };
            let broken = breaks(&raw);
            let mut values = match &resampler {
                Some(resampler) => resampler.resample(&raw.values, inputs.start, outputs.clone()),
                None => raw.values,
            };
            filter.apply(&mut values);
            values.truncate(values.len() - settling);
            values.drain(..settling);
            Ok((values, broken))
        };
        let channels = field.channels.iter().map(|&index| read(chunk.signal.of_channel(index)));
        let (recorded, broken) = channels.collect::<Result<(Vec<_>, Vec<_>)>>()?;
        Ok(Self {
            field,
            rate_hz,
            first: wanted.start,
            start_s: segment.span.onset_s + wanted.start as f64 / rate_hz,
            values: field.potentials(recorded),
            ecg: chunk.signal.ecg().map(read).transpose()?.map(|(values, _)| values),
            broken,
        })
    }

    pub fn len(&self) -> usize {
        self.values[0].len()
    }

    /// The number of samples in a duration.
    pub fn samples(&self, duration_s: f64) -> usize {
        (duration_s * self.rate_hz + 0.5) as usize
    }

    pub fn time_s(&self, sample: usize) -> f64 {
        self.start_s + sample as f64 / self.rate_hz
    }

    /// Whether a channel of this electrode clips or drops out near this time.
    pub fn is_broken(&self, electrode: usize, time_s: f64) -> bool {
        let inputs = &self.field.electrodes[electrode].inputs;
        inputs.iter().any(|&input| self.broken[input].contains(time_s))
    }
}

fn band_filter(rate_hz: f64) -> ZeroPhase {
    let band = [Biquad::high_pass(BAND_HZ.0, rate_hz), Biquad::low_pass(BAND_HZ.1, rate_hz)];
    ZeroPhase::new(band.into_iter().chain(MAINS_HZ.map(|hz| Biquad::notch(hz, rate_hz))))
}
