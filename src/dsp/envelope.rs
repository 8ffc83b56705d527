//! The squared magnitudes of a signal's correlation with kernels, where nothing more is needed.
//!
//! It does the work of [`super::bank::Bank`] several times faster: in single precision, with a real
//! forward transform, and with two real kernels as the two parts of one complex one.

use std::cell::RefCell;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};
use rustfft::num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};

use super::vectorised;

thread_local! {
    static PLANNERS: RefCell<(RealFftPlanner<f32>, FftPlanner<f32>)> = RefCell::new((RealFftPlanner::new(), FftPlanner::new()));
}

/// Kernels of odd length, for stretches of any length.
pub struct Envelopes {
    margin: usize,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    /// The frequency response of each kernel. If all the kernels are real, two of them share one
    /// response.
    responses: Vec<Vec<Complex32>>,
    kernels: usize,
    is_paired: bool,
}

impl Envelopes {
    /// `typical_length` only tunes the FFT size.
    pub fn new(kernels: &[Vec<Complex64>], typical_length: usize) -> Self {
        let margin = kernels.iter().map(|kernel| kernel.len() / 2).max().unwrap_or(0);
        let size =
            (2 * margin + typical_length.clamp(2, (6 * margin).max(1024))).next_power_of_two();
        let (forward, of_kernel, inverse) = PLANNERS.with_borrow_mut(|(real, complex)| {
            (
                real.plan_fft_forward(size),
                complex.plan_fft_forward(size),
                complex.plan_fft_inverse(size),
            )
        });
        let is_paired = kernels.iter().flatten().all(|tap| tap.im == 0.0);
        let response = |group: &[Vec<Complex64>]| {
            let mut padded = vec![Complex32::ZERO; size];
            // Correlating takes the conjugate, so the second comes out as the imaginary part.
            for (kernel, turn) in group.iter().zip([Complex64::ONE, -Complex64::I]) {
                for (index, tap) in kernel.iter().map(|tap| tap * turn).enumerate() {
                    padded[(size + index - kernel.len() / 2) % size] +=
                        Complex32::new(tap.re as f32, tap.im as f32);
                }
            }
            of_kernel.process(&mut padded);
            for bin in &mut padded {
                *bin = bin.conj() / size as f32;
            }
            padded
        };
        let responses = kernels.chunks(1 + usize::from(is_paired)).map(response).collect();
        Self { margin, forward, inverse, responses, kernels: kernels.len(), is_paired }
    }

    /// The samples needed on each side of a stretch.
    pub fn margin(&self) -> usize {
        self.margin
    }

    /// Transforms all of `samples`, less `level`, but a margin at each end. The result comes in pieces,
    /// as `take(index of the kernel, offset of the piece past the margin, squared magnitudes)`.
    pub fn powers(&self, samples: &[f64], level: f64, mut take: impl FnMut(usize, usize, &[f32])) {
        let size = self.inverse.len();
        let (mut input, mut powers) = (vec![0.0; size], vec![0.0; size]);
        let [mut spectrum, mut product] = [(); 2].map(|()| vec![Complex32::ZERO; size]);
        let mut scratch =
            vec![
                Complex32::ZERO;
                self.forward.get_scratch_len().max(self.inverse.get_inplace_scratch_len())
            ];
        let length = samples.len().saturating_sub(2 * self.margin);
        for offset in (0..length).step_by(size - 2 * self.margin) {
            let block = &samples[offset..samples.len().min(offset + size)];
            input[block.len()..].fill(0.0);
            vectorised!(input.iter_mut().zip(block).for_each(|(out, x)| *out = (x - level) as f32));
            let (lower, upper) = spectrum.split_at_mut(size / 2 + 1);
            self.forward
                .process_with_scratch(&mut input, lower, &mut scratch)
                .expect("the lengths are the plan's");
            vectorised!(for (out, twin) in upper.iter_mut().zip(lower[1..size / 2].iter().rev()) {
                *out = twin.conj();
            });
            for (index, response) in self.responses.iter().enumerate() {
                vectorised!(for ((out, x), h) in product.iter_mut().zip(&spectrum).zip(response) {
                    *out = x * h;
                });
                self.inverse.process_with_scratch(&mut product, &mut scratch);
                let piece = &product[self.margin..block.len() - self.margin];
                let powers = &mut powers[..piece.len()];
                let parts = if self.is_paired {
                    &[(2 * index, [1.0, 0.0]), (2 * index + 1, [0.0, 1.0])][..]
                } else {
                    &[(index, [1.0, 1.0])]
                };
                for &(kernel, [real, imaginary]) in
                    parts.iter().filter(|part| part.0 < self.kernels)
                {
                    vectorised!(for (power, value) in powers.iter_mut().zip(piece) {
                        *power = real * value.re * value.re + imaginary * value.im * value.im;
                    });
                    take(kernel, offset, powers);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::bank::Bank;
    use crate::dsp::wavelet::Wavelet;
    use crate::testing::{assert_all_close, reference_signal, sampled};

    #[test]
    fn it_equals_the_plain_transform_for_real_and_complex_kernels() {
        let samples = sampled(256.0, 20.0, |t| 9000.0 + reference_signal(t));
        for wavelet in Wavelet::ALL {
            let kernels = [3.0, 8.5, 20.0].map(|scale| wavelet.kernel(scale));
            let (mut plain, mut fast) = (vec![Vec::new(); 3], vec![Vec::new(); 3]);
            Bank::new(&kernels, samples.len()).transform(&samples, |row, _, piece| {
                plain[row].extend(piece.iter().map(|c| c.norm()))
            });
            Envelopes::new(&kernels, samples.len()).powers(
                &samples,
                samples[0],
                |row, _, piece| {
                    fast[row].extend(piece.iter().map(|&power| f64::from(power).sqrt()))
                },
            );
            assert_all_close(&fast.concat(), &plain.concat(), 1e-3);
        }
    }
}
