//! Taking mains hum out of a signal without touching its transients.
//!
//! A notch filter rings after every step and shaves every spike. Here the hum's amplitude and phase
//! are measured in short blocks, the median over neighbouring blocks discards whatever a transient
//! added to one of them, and the sine that remains is subtracted.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::stft::hann;
use super::{dot, vectorised};

const MAINS_HZ: [f64; 2] = [50.0, 60.0];
const HIGHEST_HARMONIC: u32 = 3;
/// A harmonic is there if most blocks differ from their median by less than this share of it.
const SCATTER: f64 = 0.6;
const HOP_S: f64 = 0.25;
/// The blocks to each side that the median takes in. A transient reaches two blocks at most.
const NEIGHBOURS: usize = 3;
/// How far away a sample can affect the result.
pub const REACH_S: f64 = (NEIGHBOURS + 4) as f64 * HOP_S;

/// Removes 50 and 60 Hz and their harmonics. `first` is the index of the first sample in the whole
/// signal: blocks are counted from its start, so that any stretch comes out alike.
pub fn remove_hum(samples: &mut [f64], first: usize, rate_hz: f64) {
    let hop = ((HOP_S * rate_hz) as usize).max(1);
    let (window, skipped) = (hann(2 * hop), first.next_multiple_of(hop) - first);
    let places: Vec<f64> = (0..hop).map(|place| place as f64).collect();
    let tones = (1..=HIGHEST_HARMONIC)
        .flat_map(|harmonic| MAINS_HZ.map(|hz| (harmonic, f64::from(harmonic) * hz)));
    for (harmonic, frequency_hz) in tones.filter(|&(_, hz)| hz < 0.48 * rate_hz) {
        let phase =
            |sample: usize| Complex64::cis(TAU * frequency_hz / rate_hz * (first + sample) as f64);
        let turn = |sample: usize| Complex64::cis(TAU * frequency_hz / rate_hz * sample as f64);
        let (cosines, sines): (Vec<f64>, Vec<f64>) =
            (0..2 * hop).map(|sample| (turn(sample).re, turn(sample).im)).unzip();
        let [cosine, sine] = [&cosines, &sines].map(|wave| probe(&window, wave.iter().copied()));
        let starts: Vec<Complex64> = (skipped..samples.len()).step_by(hop).map(phase).collect();
        let blocks = samples[skipped.min(samples.len())..].windows(2 * hop).step_by(hop);
        let mut measured = Vec::new();
        vectorised!(for (block, start) in blocks.zip(&starts) {
            measured.push(Complex64::new(dot(block, &cosine), -dot(block, &sine)) * start.conj());
        });
        let Some(last) = measured.len().checked_sub(1) else { return };
        let hum_at = |block: usize| {
            let around = &measured[block.saturating_sub(NEIGHBOURS)..=last.min(block + NEIGHBOURS)];
            let hum = median(around);
            // Most recordings have no harmonics, and the gamma band of those is left as it is.
            if harmonic == 1 || is_steady(around, hum) { hum } else { Complex64::ZERO }
        };
        let steady: Vec<Complex64> = (0..=last).map(hum_at).collect();

        // Between the centres of two blocks the hum goes from that of one to that of the other.
        let (head, rest) = samples.split_at_mut(skipped);
        for (i, x) in head.iter_mut().enumerate() {
            *x -= (steady[0] * phase(i)).re;
        }
        vectorised!(for (step, part) in rest.chunks_mut(hop).enumerate() {
            let [from, to] =
                [step.saturating_sub(1), step].map(|b| steady[b.min(last)] * starts[step]);
            if [from, to] == [Complex64::ZERO; 2] {
                continue;
            }
            let slope = (to - from) / hop as f64;
            for (((x, cosine), sine), i) in part.iter_mut().zip(&cosines).zip(&sines).zip(&places) {
                *x -= (from.re + slope.re * i) * cosine - (from.im + slope.im * i) * sine;
            }
        });
    }
}

/// Weights that give the amplitude of `wave` in a block, and nothing for an offset.
fn probe(window: &[f64], wave: impl Iterator<Item = f64>) -> Vec<f64> {
    let total: f64 = window.iter().sum();
    let taps: Vec<f64> = window.iter().zip(wave).map(|(w, x)| 2.0 * w * x / total).collect();
    let leak: f64 = taps.iter().sum();
    taps.iter().zip(window).map(|(tap, w)| tap - leak * w / total).collect()
}

fn is_steady(around: &[Complex64], hum: Complex64) -> bool {
    let is_near =
        |block: &&Complex64| (*block - hum).norm_sqr() < SCATTER * SCATTER * hum.norm_sqr();
    2 * around.iter().filter(is_near).count() > around.len()
}

fn median(around: &[Complex64]) -> Complex64 {
    let mut sorted = [[f64::INFINITY; 2]; 2 * NEIGHBOURS + 1];
    for (parts, c) in sorted.iter_mut().zip(around) {
        *parts = [c.re, c.im];
    }
    // Both parts are sorted at once, with no branch that could be mispredicted.
    for end in (1..sorted.len()).rev() {
        for index in 0..end {
            let (a, b) = (sorted[index], sorted[index + 1]);
            for part in 0..2 {
                sorted[index][part] = if a[part] < b[part] { a[part] } else { b[part] };
                sorted[index + 1][part] = if a[part] > b[part] { a[part] } else { b[part] };
            }
        }
    }
    // The mean of the two middle values, where there are two, treats both polarities alike.
    let (upper, lower) = (sorted[around.len() / 2], sorted[(around.len() - 1) / 2]);
    Complex64::new(upper[0] + lower[0], upper[1] + lower[1]) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_all_close, sampled, triangle};

    #[test]
    fn hum_goes_and_a_spike_a_step_and_an_offset_stay_as_they_were() {
        let wanted =
            |t: f64| 9000.0 + 80.0 * triangle(t - 3.1, 0.005, 0.005) + 2000.0 * f64::from(t > 6.3);
        for (rate_hz, hum_hz, tolerance) in [
            (1024.0, 50.0, 0.05),
            (250.0, 60.0, 0.05),
            (1000.0, 50.03, 5.0),
            (1024.0, 100.0, 0.05),
            (500.0, 120.0, 0.05),
            (1024.0, 150.0, 0.05),
            (2000.0, 180.0, 0.05),
        ] {
            let mut samples =
                sampled(rate_hz, 10.0, |t| wanted(t) + 30.0 * (TAU * hum_hz * t + 1.0).sin());
            remove_hum(&mut samples, 77, rate_hz);
            assert_all_close(&samples, &sampled(rate_hz, 10.0, wanted), tolerance);
        }
    }
}
