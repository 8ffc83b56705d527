//! Correlating a signal with a set of centred kernels by FFT, and kernels that pass or stop a band.

use std::f64::consts::PI;
use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

/// Kernels of odd length, for stretches of any length.
pub struct Bank {
    margin: usize,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    /// Each kernel's frequency response.
    responses: Vec<Vec<Complex64>>,
}

impl Bank {
    /// `typical_length` only tunes the FFT size.
    pub fn new(kernels: &[Vec<Complex64>], typical_length: usize) -> Self {
        let margin = kernels.iter().map(|kernel| kernel.len() / 2).max().unwrap_or(0);
        let size =
            (2 * margin + typical_length.clamp(1, (4 * margin).max(4096))).next_power_of_two();
        let mut planner = FftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let response = |kernel: &Vec<Complex64>| {
            let mut padded = vec![Complex64::ZERO; size];
            padded[..kernel.len()].copy_from_slice(kernel);
            padded.rotate_left(kernel.len() / 2);
            forward.process(&mut padded);
            for bin in &mut padded {
                *bin = bin.conj() / size as f64;
            }
            padded
        };
        Self { margin, responses: kernels.iter().map(response).collect(), forward, inverse }
    }

    /// The samples needed on each side of a stretch.
    pub fn margin(&self) -> usize {
        self.margin
    }

    /// Transforms all of `samples` but a margin at each end. The result comes in pieces, as
    /// `take(index of the kernel, offset of the piece past the margin, coefficients)`.
    pub fn transform(&self, samples: &[f64], mut take: impl FnMut(usize, usize, &[Complex64])) {
        let size = self.forward.len();
        let mut spectrum = vec![Complex64::ZERO; size];
        let mut product = spectrum.clone();
        let scratch = self.forward.get_inplace_scratch_len();
        let mut scratch =
            vec![Complex64::ZERO; scratch.max(self.inverse.get_inplace_scratch_len())];
        let length = samples.len().saturating_sub(2 * self.margin);
        for offset in (0..length).step_by(size - 2 * self.margin) {
            let block = &samples[offset..samples.len().min(offset + size)];
            spectrum.fill(Complex64::ZERO);
            for (out, x) in spectrum.iter_mut().zip(block) {
                out.re = *x;
            }
            self.forward.process_with_scratch(&mut spectrum, &mut scratch);
            for (kernel, response) in self.responses.iter().enumerate() {
                for ((out, x), h) in product.iter_mut().zip(&spectrum).zip(response) {
                    *out = x * h;
                }
                self.inverse.process_with_scratch(&mut product, &mut scratch);
                take(kernel, offset, &product[self.margin..block.len() - self.margin]);
            }
        }
    }
}

/// Correlates the signal with `kernel`, and takes `part` of each result. The output is zero within
/// half a kernel of either end.
pub fn correlate<T: Clone + Default>(
    samples: &[f64],
    kernel: Vec<Complex64>,
    part: impl Fn(Complex64) -> T,
) -> Vec<T> {
    let bank = Bank::new(&[kernel], samples.len());
    let mut out = vec![T::default(); samples.len()];
    bank.transform(samples, |_, offset, piece| {
        for (out, c) in out[bank.margin() + offset..].iter_mut().zip(piece) {
            *out = part(*c);
        }
    });
    out
}

/// The ideal band-pass under `window`, which has an odd length. The real part of its output is the
/// band-passed signal, and the magnitude is that signal's envelope.
pub fn band_pass(window: &[f64], (low_hz, high_hz): (f64, f64), rate_hz: f64) -> Vec<Complex64> {
    let (width, centre) = ((high_hz - low_hz) / rate_hz, (low_hz + high_hz) / 2.0 / rate_hz);
    let tap = |(i, weight): (usize, &f64)| {
        let k = i as f64 - (window.len() / 2) as f64;
        let low_pass = if k == 0.0 { width } else { (PI * width * k).sin() / (PI * k) };
        Complex64::cis(2.0 * PI * centre * k) * 2.0 * low_pass * weight
    };
    window.iter().enumerate().map(tap).collect()
}

pub fn band_stop(window: &[f64], band_hz: (f64, f64), rate_hz: f64) -> Vec<Complex64> {
    let mut taps: Vec<f64> =
        band_pass(window, band_hz, rate_hz).iter().map(|tap| -tap.re).collect();
    taps[window.len() / 2] += 1.0;
    let sum: f64 = taps.iter().sum();
    taps.iter().map(|tap| (tap / sum).into()).collect()
}

/// Adds the Hilbert transform as the imaginary part, taking the values to be periodic.
pub fn make_analytic(values: &mut [Complex64]) {
    let (mut planner, length) = (FftPlanner::new(), values.len());
    planner.plan_fft_forward(length).process(values);
    for (bin, value) in values.iter_mut().enumerate() {
        let weight =
            if bin == 0 || 2 * bin == length { 1.0 } else { 2.0 * f64::from(2 * bin < length) };
        *value *= weight / length as f64;
    }
    planner.plan_fft_inverse(length).process(values);
}
