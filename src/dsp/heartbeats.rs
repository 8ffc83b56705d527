//! Finding the heartbeats in an ECG, from a slow adult's to a fetal sheep's.

use super::Series;
use super::filter::{Biquad, ZeroPhase};
use super::smooth::moving_mean;
use super::stats::median;

/// A QRS complex has its energy in this band, and a T wave lies below it.
const QRS_BAND_HZ: (f64, f64) = (10.0, 35.0);
const QRS_S: f64 = 0.04;
/// The shortest and the longest time between two beats: 350 and 30 beats a minute.
const INTERVAL_S: (f64, f64) = (0.17, 2.0);
/// The height of the beats is judged from this many longest intervals on each side.
const NEIGHBOURS: usize = 2;
/// A beat has at least this share of the energy of the beats around it.
const LEAST_SHARE: f64 = 0.25;
/// Beats have at least this many times the median energy. The peaks of noise have less.
const LEAST_PROMINENCE: f64 = 8.0;
/// An interval is compared with this many on each side, and may differ from their median by a share.
const COMPARED: usize = 4;
const IRREGULARITY: f64 = 0.25;
/// The signal that is needed on each side of a stretch to find the intervals in it.
pub const MARGIN_S: f64 = 10.0;
pub const MIN_RATE_HZ: f64 = 80.0;

/// Of some samples in order, those that are the highest within `separation` of them.
pub fn separated_peaks(
    samples: impl IntoIterator<Item = usize>,
    separation: usize,
    value: impl Fn(usize) -> f64,
) -> Vec<usize> {
    let mut peaks: Vec<usize> = Vec::new();
    for sample in samples {
        match peaks.last_mut() {
            Some(last) if sample - *last < separation => {
                if value(sample) > value(*last) {
                    *last = sample;
                }
            }
            Some(_) | None => peaks.push(sample),
        }
    }
    peaks
}

/// The times of the QRS complexes, of either polarity.
pub fn beats_s(ecg: &Series<f64>) -> Vec<f64> {
    let rate_hz = ecg.rate_hz;
    let mut energy = ecg.values.clone();
    ZeroPhase::new([
        Biquad::high_pass(QRS_BAND_HZ.0, rate_hz),
        Biquad::low_pass(QRS_BAND_HZ.1, rate_hz),
    ])
    .apply(&mut energy);
    for value in &mut energy {
        *value *= *value;
    }
    let energy = moving_mean(&energy, QRS_S * rate_hz);

    // Each block is as long as the longest interval, so its highest value is a beat.
    let block = (INTERVAL_S.1 * rate_hz) as usize;
    let heights: Vec<f64> =
        energy.chunks(block).map(|own| own.iter().copied().fold(0.0, f64::max)).collect();
    let floors: Vec<f64> =
        energy.chunks(block).map(|own| median(own.iter().copied()).unwrap_or(0.0)).collect();
    let level = |index: usize| {
        let near = index.saturating_sub(NEIGHBOURS)..heights.len().min(index + NEIGHBOURS + 1);
        let usual = |values: &[f64]| median(values[near.clone()].iter().copied()).unwrap_or(0.0);
        let has_beats = usual(&heights) > LEAST_PROMINENCE * usual(&floors);
        if has_beats { LEAST_SHARE * usual(&heights) } else { f64::INFINITY }
    };
    let levels: Vec<f64> = (0..heights.len()).map(level).collect();
    let relative = |sample: usize| energy[sample] / levels[sample / block];
    let high = (0..energy.len()).filter(|&sample| relative(sample) > 1.0);
    let peaks = separated_peaks(high, (INTERVAL_S.0 * rate_hz) as usize, relative);
    peaks.into_iter().map(|sample| ecg.time_s(sample)).collect()
}

/// The start and the length of each interval between two beats that is like its neighbours. A missed
/// beat, an extra one and a stretch of noise give no intervals.
pub fn regular_intervals(ecg: &Series<f64>) -> Vec<(f64, f64)> {
    let beats_s = beats_s(ecg);
    let intervals_s: Vec<f64> = beats_s.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let is_regular = |&index: &usize| {
        let near = &intervals_s
            [index.saturating_sub(COMPARED)..intervals_s.len().min(index + COMPARED + 1)];
        let usual_s = median(near.iter().copied()).unwrap_or(0.0);
        let is_usual = |interval_s: f64| (interval_s - usual_s).abs() < IRREGULARITY * usual_s;
        let alike = near.iter().filter(|&&interval_s| is_usual(interval_s)).count();
        usual_s <= INTERVAL_S.1
            && is_usual(intervals_s[index])
            && alike > COMPARED
            && 4 * alike >= 3 * near.len()
    };
    (0..intervals_s.len())
        .filter(is_regular)
        .map(|index| (beats_s[index], intervals_s[index]))
        .collect()
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::testing::{assert_close, sampled, triangle};

    fn series(signal: impl Fn(f64) -> f64) -> Series<f64> {
        let (mut values, mut random) = (sampled(256.0, 60.0, signal), ChaCha8Rng::seed_from_u64(1));
        for value in &mut values {
            *value += random.random_range(-30.0..30.0);
        }
        Series { start_s: 0.0, rate_hz: 256.0, values }
    }

    #[test]
    fn the_rate_is_found_from_a_slow_adult_to_a_fetus_and_a_tall_t_wave_is_no_beat() {
        for (per_minute, sign) in [(42.0, 1.0), (75.0, -1.0), (140.0, 1.0), (260.0, -1.0)] {
            let period_s: f64 = 60.0 / per_minute;
            let t_wave = |t: f64| {
                0.7 * (-((t - 0.35 * period_s.sqrt()) / (0.07 * period_s.sqrt())).powi(2)).exp()
            };
            let beat = |t: f64| triangle(t - 0.03, 0.015, 0.015) + t_wave(t);
            let intervals = regular_intervals(&series(|t| sign * 600.0 * beat(t % period_s)));
            let total_s: f64 = intervals.iter().map(|(_, interval_s)| interval_s).sum();
            assert_close(60.0 * intervals.len() as f64 / total_s, per_minute, 0.2);
            assert!(total_s > 55.0);
        }
    }

    #[test]
    fn noise_and_mains_hum_have_no_rate() {
        assert_eq!(regular_intervals(&series(|_| 0.0)), []);
        assert_eq!(regular_intervals(&series(|t| 500.0 * (314.16 * t).sin())), []);
    }
}
