//! Taking mains hum out of a signal without touching its transients.
//!
//! A notch filter rings after every step and shaves every spike. Here the hum's amplitude and phase
//! are measured in short blocks, the median over neighbouring blocks discards whatever a transient
//! added to one of them, and the sine that remains is subtracted.

use std::cell::RefCell;
use std::f64::consts::TAU;
use std::ops::Range;

use rustfft::num_complex::Complex64;

use super::lanes::WeightPair;
use super::stft::hann;
use super::vectorised;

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
    thread_local! {
        /// The tones at the last sampling rate. The next stretch nearly always has the same rate.
        static TONES: RefCell<(f64, Vec<Tone>)> = RefCell::default();
    }
    TONES.with_borrow_mut(|(known_rate_hz, tones)| {
        if *known_rate_hz != rate_hz {
            (*known_rate_hz, *tones) = (rate_hz, Tone::all(rate_hz));
        }
        for tone in tones {
            tone.remove(samples, first);
        }
    });
}

/// One harmonic of the mains, at one sampling rate.
struct Tone {
    is_fundamental: bool,
    radians_per_sample: f64,
    /// The samples from one block to the next. A block is twice as long.
    hop: usize,
    /// The tone over one block.
    cosines: Vec<f64>,
    sines: Vec<f64>,
    /// The [`probe`] of the cosine, and that of the sine.
    probes: WeightPair,
}

impl Tone {
    fn all(rate_hz: f64) -> Vec<Self> {
        (1..=HIGHEST_HARMONIC)
            .flat_map(|harmonic| MAINS_HZ.map(|hz| (harmonic, f64::from(harmonic) * hz)))
            .filter(|&(_, frequency_hz)| frequency_hz < 0.48 * rate_hz)
            .map(|(harmonic, frequency_hz)| Self::new(harmonic == 1, frequency_hz, rate_hz))
            .collect()
    }

    fn new(is_fundamental: bool, frequency_hz: f64, rate_hz: f64) -> Self {
        let hop = ((HOP_S * rate_hz) as usize).max(1);
        let radians_per_sample = TAU * frequency_hz / rate_hz;
        let (sines, cosines): (Vec<f64>, Vec<f64>) =
            (0..2 * hop).map(|sample| (radians_per_sample * sample as f64).sin_cos()).unzip();
        let window = hann(2 * hop);
        let probes = WeightPair::new(&probe(&window, &cosines), &probe(&window, &sines));
        Self { is_fundamental, radians_per_sample, hop, cosines, sines, probes }
    }

    fn phase_at(&self, sample: usize) -> Complex64 {
        Complex64::cis(self.radians_per_sample * sample as f64)
    }

    fn remove(&self, samples: &mut [f64], first: usize) {
        let hop = self.hop;
        let skipped = first.next_multiple_of(hop) - first;
        let steps = first.div_ceil(hop)..(first + samples.len()).div_ceil(hop);
        let starts = phases(steps, |step| self.phase_at(step * hop));
        let blocks = samples[skipped.min(samples.len())..].windows(2 * hop).step_by(hop);
        let mut measured = Vec::with_capacity(starts.len());
        vectorised!(for (block, start) in blocks.zip(&starts) {
            let [cosine, sine] = self.probes.dot(block);
            measured.push(Complex64::new(cosine, -sine) * start.conj());
        });
        let Some(last) = measured.len().checked_sub(1) else { return };
        // Most recordings have no harmonics, and the gamma band of those is left as it is.
        let steady = vectorised!(steady_hum(&measured, !self.is_fundamental));

        // Between the centres of two blocks the hum goes from that of one to that of the other.
        let (head, rest) = samples.split_at_mut(skipped);
        for (i, x) in head.iter_mut().enumerate() {
            *x -= (steady[0] * self.phase_at(first + i)).re;
        }
        let places: Vec<f64> = (0..hop).map(|place| place as f64).collect();
        vectorised!(for (step, part) in rest.chunks_mut(hop).enumerate() {
            let [from, to] =
                [step.saturating_sub(1), step].map(|b| steady[b.min(last)] * starts[step]);
            if [from, to] == [Complex64::ZERO; 2] {
                continue;
            }
            let slope = (to - from) / hop as f64;
            let tone = self.cosines.iter().zip(&self.sines);
            for ((x, (cosine, sine)), i) in part.iter_mut().zip(tone).zip(&places) {
                *x -= (from.re + slope.re * i) * cosine - (from.im + slope.im * i) * sine;
            }
        });
    }
}

/// Weights that give the amplitude of `wave` in a block, and nothing for an offset.
fn probe(window: &[f64], wave: &[f64]) -> Vec<f64> {
    let total: f64 = window.iter().sum();
    let taps: Vec<f64> = window.iter().zip(wave).map(|(w, x)| 2.0 * w * x / total).collect();
    let leak: f64 = taps.iter().sum();
    taps.iter().zip(window).map(|(tap, w)| tap - leak * w / total).collect()
}

/// `phase_at` for each of `steps`. Most are the product of two others, which saves their sines.
fn phases(steps: Range<usize>, phase_at: impl Fn(usize) -> Complex64) -> Vec<Complex64> {
    const GROUP: usize = 32;
    let within: [Complex64; GROUP] = std::array::from_fn(&phase_at);
    let mut phases = Vec::with_capacity(steps.len() + 2 * GROUP);
    for group in steps.start / GROUP..steps.end.div_ceil(GROUP) {
        let start = phase_at(group * GROUP);
        phases.extend(within.map(|further| start * further));
    }
    phases.drain(..phases.len().min(steps.start % GROUP));
    phases.truncate(steps.len());
    phases
}

/// The median of the blocks around each one. With `must_agree`, it is zero where they scatter.
#[inline(always)]
fn steady_hum(measured: &[Complex64], must_agree: bool) -> Vec<Complex64> {
    const WINDOW: usize = 2 * NEIGHBOURS + 1;
    let (re, im): (Vec<f64>, Vec<f64>) = measured.iter().map(|block| (block.re, block.im)).unzip();
    let mut steady = vec![Complex64::ZERO; measured.len()];
    let windows = re.array_windows::<WINDOW>().zip(im.array_windows::<WINDOW>());
    for (hum, (re, im)) in steady[NEIGHBOURS.min(measured.len())..].iter_mut().zip(windows) {
        *hum = hum_in(re, im, must_agree);
    }
    let ends = (0..NEIGHBOURS).chain(measured.len().saturating_sub(NEIGHBOURS)..measured.len());
    for block in ends.filter(|&block| block < measured.len()) {
        let around = block.saturating_sub(NEIGHBOURS)..measured.len().min(block + NEIGHBOURS + 1);
        steady[block] = hum_in(&re[around.clone()], &im[around], must_agree);
    }
    steady
}

#[inline(always)]
fn hum_in(re: &[f64], im: &[f64], must_agree: bool) -> Complex64 {
    let hum = Complex64::new(median(re), median(im));
    let mut near = 0;
    for (&re, &im) in re.iter().zip(im) {
        let apart = Complex64::new(re, im) - hum;
        near += usize::from(apart.norm_sqr() < SCATTER * SCATTER * hum.norm_sqr());
    }
    if must_agree & (2 * near <= re.len()) { Complex64::ZERO } else { hum }
}

/// The sort has no branch, so that the medians of several blocks are taken at once.
#[inline(always)]
fn median(values: &[f64]) -> f64 {
    const SORTING_NETWORK: [(usize, usize); 16] = [
        (0, 6),
        (2, 3),
        (4, 5),
        (0, 2),
        (1, 4),
        (3, 6),
        (0, 1),
        (2, 5),
        (3, 4),
        (1, 2),
        (4, 6),
        (2, 3),
        (4, 5),
        (1, 2),
        (3, 4),
        (5, 6),
    ];
    let mut sorted = [f64::INFINITY; 7];
    sorted[..values.len()].copy_from_slice(values);
    for &(low, high) in &SORTING_NETWORK {
        let (a, b) = (sorted[low], sorted[high]);
        sorted[low] = if a < b { a } else { b };
        sorted[high] = if a > b { a } else { b };
    }
    // The mean of the two middle values, where there are two, treats both polarities alike.
    (sorted[values.len() / 2] + sorted[(values.len() - 1) / 2]) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_all_close, sampled, triangle};

    /// A network that sorts every pattern of zeros and ones sorts anything.
    #[test]
    fn the_median_is_right_for_every_pattern_of_up_to_seven_values() {
        for (length, pattern) in (1..=7).flat_map(|length| (0..128).map(move |own| (length, own))) {
            let values: Vec<f64> = (0..length).map(|bit| f64::from(pattern >> bit & 1)).collect();
            assert_eq!(Some(median(&values)), crate::dsp::stats::middle(&values));
        }
    }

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
