//! Whether a recording has mains hum, and at which frequency.

use super::Signal;
use crate::dsp::stft::{Stft, hann};

const MAINS_HZ: [f64; 2] = [50.0, 60.0];
const EXCERPTS: u64 = 8;
const EXCERPT_S: f64 = 1.0;
/// Hum under this RMS does not thicken a trace at a clinical sensitivity.
const VISIBLE_UV: f64 = 3.0;
/// Hum has this many times the power of the bands to each side. Muscle activity is broad.
const LEAST_PROMINENCE: f64 = 5.0;
const BAND_HZ: f64 = 4.0;

/// The mains frequency that is visible in most excerpts of these signals, if any is.
pub(super) fn visible_hum_hz(signals: &[Signal]) -> Option<f64> {
    let count = |mains_hz: f64| -> usize {
        signals.iter().map(|signal| excerpts_with_hum(signal, mains_hz)).sum()
    };
    let counts = MAINS_HZ.map(|mains_hz| (mains_hz, count(mains_hz)));
    let (mains_hz, count) = counts.into_iter().max_by_key(|&(_, count)| count)?;
    (count > 0).then_some(mains_hz)
}

fn excerpts_with_hum(signal: &Signal, mains_hz: f64) -> usize {
    if mains_hz + 2.0 * BAND_HZ >= signal.rate_hz / 2.0 {
        return 0;
    }
    let length = (EXCERPT_S * signal.rate_hz) as usize;
    let mut stft = Stft::new(hann(length), length, signal.rate_hz);
    let bin_hz = stft.bin_hz();
    let has_hum = |values: &Vec<f64>| {
        let density = stft.density(values);
        let power_around = |centre_hz: f64| {
            let bin = |hz: f64| (hz / bin_hz).round() as usize;
            let bins = bin(centre_hz - BAND_HZ / 2.0)..bin(centre_hz + BAND_HZ / 2.0);
            bin_hz * density[bins].iter().sum::<f64>()
        };
        let beside = power_around(mains_hz - BAND_HZ).max(power_around(mains_hz + BAND_HZ));
        power_around(mains_hz) >= VISIBLE_UV.powi(2).max(LEAST_PROMINENCE * beside)
    };
    let excerpts = signal.excerpts(length as u64, EXCERPTS);
    excerpts.filter(|values| values.len() == length).filter(has_hum).count()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::testing::signal_of;

    #[test]
    fn visible_hum_is_found_at_its_own_frequency_and_broad_noise_is_not_hum() {
        let hum_hz = |mains_hz: f64, hum_uv: f64, noise_uv: f64| {
            let wave = |t: f64| {
                hum_uv * (TAU * mains_hz * t).sin() + noise_uv * (TAU * 50.0 * t * (1.0 + t)).sin()
            };
            visible_hum_hz(&[signal_of(256.0, 10.0, wave)])
        };
        assert_eq!(hum_hz(50.0, 20.0, 2.0), Some(50.0));
        assert_eq!(hum_hz(60.0, 20.0, 2.0), Some(60.0));
        assert_eq!(hum_hz(50.0, 2.0, 0.0), None);
        assert_eq!(hum_hz(50.0, 0.0, 40.0), None);
    }
}
