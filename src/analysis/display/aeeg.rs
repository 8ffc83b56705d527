//! The amplitude-integrated EEG of a whole recording.

use rustfft::num_complex::Complex64;

use super::grid::Grid;
use crate::dsp::bank::{band_pass, correlate};
use crate::dsp::smooth::moving_mean;
use crate::dsp::stats::quantile;
use crate::dsp::stft::hann;
use crate::dsp::{Series, first_at_or_after};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{Segment, Signal, Span};

const BAND_HZ: (f64, f64) = (2.0, 15.0);
/// The filter's gain at the low end and at the high end of the band.
const GAIN: (f64, f64) = (0.3, 1.2);
const SMOOTHING_S: f64 = 3.0;
/// The margins are percentiles over this long, or over a column if that is longer.
const EPOCH_S: f64 = 30.0;
const ENVELOPE_HZ: f64 = 2.0;
/// How many envelope values are computed in one block. A margin of signal is read on each side of a
/// block.
const BLOCK: usize = 2048;
const MARGIN_S: f64 = 4.0;

/// The lower and upper margin in µV, for each stretch of time.
pub type Margins = Vec<(Span, f64, f64)>;

/// The height of an amplitude on the aEEG scale, from 0 to 1. The scale is linear to 10 µV, and
/// then logarithmic to 100 µV.
pub fn height(microvolts: f64) -> f64 {
    if microvolts <= 10.0 { microvolts / 20.0 } else { microvolts.log10().min(2.0) / 2.0 }
}

pub fn aeeg(signal: &Signal, grid: Grid, progress: &Progress) -> Result<Margins> {
    if !signal.is_voltage || signal.rate_hz < 32.0 {
        return Err(Error::Failed(
            "An aEEG needs a channel with a voltage unit and a sampling rate of 32 Hz or more"
                .into(),
        ));
    }
    let signal = signal.without_fragments().no_faster_than(64.0);
    progress.expect((signal.spans().total_s() * ENVELOPE_HZ) as usize);
    let mut margins = Margins::new();
    for segment in signal.segments() {
        let envelope = envelope(&signal, segment, progress)?;
        let count = (segment.span.duration_s / grid.column_s().max(1.0 / ENVELOPE_HZ)).ceil();
        let step_s = segment.span.duration_s / count;
        for index in 0..count as usize {
            let column =
                Span { onset_s: segment.span.onset_s + index as f64 * step_s, duration_s: step_s };
            let epoch = Span::around(column.centre_s(), EPOCH_S.max(step_s));
            let values = &envelope.values[envelope.between(epoch.onset_s, epoch.end_s())];
            let percentile = |fraction| quantile(values.iter().copied(), fraction);
            margins.extend(
                percentile(0.1).zip(percentile(0.9)).map(|(low, high)| (column, low, high)),
            );
        }
    }
    Ok(margins)
}

/// Twice the rectified, filtered signal, smoothed.
fn envelope(signal: &Signal, segment: &Segment, progress: &Progress) -> Result<Series<f64>> {
    let (rate_hz, count) =
        (signal.rate_hz, (segment.span.duration_s * ENVELOPE_HZ).ceil() as usize);
    let sample = |index: usize| first_at_or_after(index as f64 / ENVELOPE_HZ, rate_hz);
    let (margin, kernel) = ((MARGIN_S * rate_hz) as i64, kernel(rate_hz));
    let mut values = Vec::new();
    for first in (0..count).step_by(BLOCK) {
        let block = first..count.min(first + BLOCK);
        let start = sample(first) - margin;
        let samples = signal.read(segment, start..sample(block.end) + margin)?;
        let smooth = moving_mean(
            &correlate(&samples, kernel.clone(), |c| 2.0 * c.re.abs()),
            SMOOTHING_S * rate_hz,
        );
        progress.advance(block.len())?;
        values.extend(block.map(|index| smooth[(sample(index) - start) as usize]));
    }
    Ok(Series { start_s: segment.span.onset_s, rate_hz: ENVELOPE_HZ, values })
}

/// The sum of narrow bands, each at its own gain, and none at 0 Hz.
fn kernel(rate_hz: f64) -> Vec<Complex64> {
    const BANDS: u32 = 26;
    let window = hann(2 * (2.0 * rate_hz) as usize + 1);
    let mut taps = vec![Complex64::ZERO; window.len()];
    for band in (0..BANDS).map(f64::from) {
        let between =
            |(low, high): (f64, f64), band: f64| low + (high - low) * band / f64::from(BANDS);
        let part =
            band_pass(&window, (between(BAND_HZ, band), between(BAND_HZ, band + 1.0)), rate_hz);
        for (tap, part) in taps.iter_mut().zip(part) {
            *tap += part * between(GAIN, band + 0.5);
        }
    }
    let offset = taps.iter().sum::<Complex64>() / taps.len() as f64;
    taps.into_iter().map(|tap| tap - offset).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use super::*;
    use crate::testing::{assert_close, signal_of};

    fn margins_at_100_s(wave: impl Fn(f64) -> f64) -> (f64, f64) {
        let grid = Grid { span: Span::between(0.0, 200.0), columns: 100 };
        let margins = aeeg(&signal_of(256.0, 200.0, wave), grid, &Progress::default()).unwrap();
        (margins[50].1, margins[50].2)
    }

    #[test]
    fn a_tone_gives_twice_its_mean_size_times_the_gain_and_bursts_part_the_margins() {
        for (hz, gain) in [(0.7, 0.0), (4.3, 0.459), (11.3, 0.944), (25.0, 0.0)] {
            let (low, high) = margins_at_100_s(|t| 200.0 + 20.0 * (TAU * hz * t).sin());
            for margin in [low, high] {
                assert_close(margin, gain * 80.0 / PI, 0.3);
            }
        }
        let (low, high) =
            margins_at_100_s(|t| if t % 15.0 < 6.0 { 20.0 } else { 2.0 } * (TAU * 11.3 * t).sin());
        assert_close(high / low, 10.0, 0.5);
    }
}
