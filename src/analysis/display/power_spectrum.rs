//! The power spectrum of a stretch of a trace, by Welch's method.

use crate::dsp::filter::ZeroPhase;
use crate::dsp::stft::{Stft, hann};
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{Signal, Span};

/// Windows are this long and overlap by half. A shorter stretch is one window.
pub const WINDOW_S: f64 = 4.0;
const FEWEST_SAMPLES: usize = 8;
/// A long stretch is sampled with this many windows, evenly spread.
const MOST_WINDOWS: usize = 2000;

pub struct PowerSpectrum {
    pub bin_hz: f64,
    /// In the signal's unit² per Hz, from 0 Hz up.
    pub density: Vec<f64>,
}

impl PowerSpectrum {
    /// The signal is taken as it was recorded, with no display filter. No window crosses a gap.
    /// Returns `None` if the span holds too few samples.
    pub fn of(signal: &Signal, span: Span, progress: &Progress) -> Result<Option<Self>> {
        let parts: Vec<Span> = signal.spans().within(span).collect();
        let window_s = parts.iter().map(|part| part.duration_s).fold(0.0, f64::max).min(WINDOW_S);
        let length = (window_s * signal.rate_hz) as usize;
        if length < FEWEST_SAMPLES {
            return Ok(None);
        }
        let step_s = (window_s / 2.0).max(span.duration_s / MOST_WINDOWS as f64);
        // Padding a short window draws a smooth curve.
        let mut stft = Stft::new(hann(length), length.max(512), signal.rate_hz);
        let (mut sums, mut count) = (vec![0.0; stft.bins()], 0.0);
        for part in parts.iter().filter(|part| part.duration_s >= window_s) {
            let Some(segment) = signal.segments_in(Span::around(part.centre_s(), 0.0)).first()
            else {
                continue;
            };
            for index in 0..=((part.duration_s - window_s) / step_s + 1e-9) as usize {
                let window =
                    Span { onset_s: part.onset_s + index as f64 * step_s, duration_s: window_s };
                let samples = signal.excerpt(segment, window, &ZeroPhase::default())?.values;
                if samples.len() >= length {
                    for (sum, value) in sums.iter_mut().zip(stft.density(&samples)) {
                        *sum += value;
                    }
                    count += 1.0;
                }
                progress.advance(0)?;
            }
        }
        let density = sums.into_iter().map(|sum| sum / count).collect();
        Ok((count > 0.0).then(|| Self { bin_hz: stft.bin_hz(), density }))
    }

    /// The power from `low_hz` up to, but not including, `high_hz`.
    pub fn band_power(&self, (low_hz, high_hz): (f64, f64)) -> f64 {
        let in_band = self.points().filter(|(hz, _)| (low_hz..high_hz).contains(hz));
        self.bin_hz * in_band.map(|(_, density)| density).sum::<f64>()
    }

    /// Each frequency with its density.
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.density.iter().enumerate().map(|(bin, &density)| (bin as f64 * self.bin_hz, density))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::testing::{assert_all_close, signal_of};

    #[test]
    fn a_sine_has_half_its_squared_amplitude_in_its_band_however_long_the_stretch() {
        let signal = signal_of(256.0, 60.0, |t| {
            500.0 + 20.0 * (TAU * 10.0 * t).sin() + 6.0 * (TAU * 21.0 * t).sin()
        });
        for length_s in [1.5, 40.0] {
            let spectrum = PowerSpectrum::of(
                &signal,
                Span::between(3.0, 3.0 + length_s),
                &Progress::default(),
            );
            let spectrum = spectrum.unwrap().unwrap();
            let powers =
                [(0.5, 4.0), (8.0, 13.0), (13.0, 30.0)].map(|band| spectrum.band_power(band));
            assert_all_close(&powers, &[0.0, 200.0, 18.0], 0.5);
        }
    }
}
