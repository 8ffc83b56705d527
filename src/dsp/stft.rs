//! The short-time Fourier transform, one frame at a time, as a one-sided power density.

use std::f64::consts::TAU;
use std::sync::Arc;

use realfft::num_complex::Complex64;
use realfft::{RealFftPlanner, RealToComplex};

use super::lanes::sum_of;
use super::vectorised;

/// The symmetric Hamming window, as in MATLAB.
pub fn hamming(length: usize) -> Vec<f64> {
    raised_cosine(length, 0.54)
}

/// The symmetric Hann window.
pub fn hann(length: usize) -> Vec<f64> {
    raised_cosine(length, 0.5)
}

fn raised_cosine(length: usize, level: f64) -> Vec<f64> {
    let span = length.max(2) as f64 - 1.0;
    (0..length).map(|i| level - (1.0 - level) * (TAU * i as f64 / span).cos()).collect()
}

/// The mean of each frame's [`Stft::density`] from `first_bin` up, for frames `hop` apart.
///
/// That is a weighted sum of the frame's autocorrelation, which for a short window costs far less
/// than a padded transform.
pub fn band_means(
    samples: &[f64],
    window: &[f64],
    hop: usize,
    (first_bin, fft_length): (usize, usize),
    rate_hz: f64,
) -> Vec<f64> {
    const LANES: usize = 8;
    let (length, bins) = (window.len(), first_bin..=fft_length / 2);
    let scale =
        2.0 / (rate_hz * window.iter().map(|w| w * w).sum::<f64>() * bins.clone().count() as f64);
    let weight = |lag: usize| {
        let folded = |bin: usize| if bin == 0 || 2 * bin == fft_length { 0.5 } else { 1.0 };
        let cosines = bins
            .clone()
            .map(|bin| folded(bin) * (TAU * (bin * lag) as f64 / fft_length as f64).cos());
        scale * cosines.sum::<f64>() * if lag == 0 { 1.0 } else { 2.0 }
    };
    let weights: Vec<f64> = (0..length).map(weight).collect();
    let frames: Vec<&[f64]> = samples.windows(length).step_by(hop).collect();
    let (mut means, mut rows) = (Vec::with_capacity(frames.len()), vec![[0.0; LANES]; length]);
    vectorised!(for group in frames.chunks(LANES) {
        for (lane, frame) in group.iter().enumerate() {
            let mean = frame.iter().sum::<f64>() / length as f64;
            for ((row, x), w) in rows.iter_mut().zip(*frame).zip(window) {
                row[lane] = (x - mean) * w;
            }
        }
        let mut total = [0.0; LANES];
        for (lag, weight) in weights.iter().enumerate() {
            let mut sums = [0.0; LANES];
            for (a, b) in rows.iter().zip(&rows[lag..]) {
                for lane in 0..LANES {
                    sums[lane] += a[lane] * b[lane];
                }
            }
            for lane in 0..LANES {
                total[lane] += weight * sums[lane];
            }
        }
        means.extend(&total[..group.len()]);
    });
    means
}

pub struct Stft {
    window: Vec<f64>,
    rate_hz: f64,
    scale: f64,
    fft: Arc<dyn RealToComplex<f64>>,
    frame: Vec<f64>,
    spectrum: Vec<Complex64>,
    scratch: Vec<Complex64>,
    density: Vec<f64>,
}

impl Stft {
    /// Frames are padded with zeros to `fft_length`, if that is longer than the window.
    pub fn new(window: Vec<f64>, fft_length: usize, rate_hz: f64) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(fft_length.max(window.len()));
        Self {
            scale: 2.0 / (rate_hz * window.iter().map(|w| w * w).sum::<f64>()),
            window,
            rate_hz,
            frame: fft.make_input_vec(),
            spectrum: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            density: vec![0.0; fft.complex_len()],
            fft,
        }
    }

    pub fn bin_hz(&self) -> f64 {
        self.rate_hz / self.frame.len() as f64
    }

    pub fn bins(&self) -> usize {
        self.density.len()
    }

    /// The density, in the signal's unit² per Hz, of the frame that starts `samples`.
    ///
    /// The frame's mean is removed first: an amplifier's offset would leak into every bin.
    pub fn density(&mut self, samples: &[f64]) -> &[f64] {
        let samples = &samples[..self.window.len()];
        let mean = sum_of(samples, |x| x) / samples.len() as f64;
        for ((out, x), w) in self.frame.iter_mut().zip(samples).zip(&self.window) {
            *out = (x - mean) * w;
        }
        self.frame[samples.len()..].fill(0.0);
        self.fft
            .process_with_scratch(&mut self.frame, &mut self.spectrum, &mut self.scratch)
            .expect("the plan made these buffers");
        for (out, bin) in self.density.iter_mut().zip(&self.spectrum) {
            *out = bin.norm_sqr() * self.scale;
        }
        // Zero and the Nyquist frequency have no negative twin to fold in.
        self.density[0] /= 2.0;
        if self.frame.len().is_multiple_of(2) {
            self.density[self.frame.len() / 2] /= 2.0;
        }
        &self.density
    }
}
