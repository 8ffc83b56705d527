//! Quadratic time-frequency distributions of an analytic signal, which is zero beyond its ends.
//!
//! R(t, m) = Σₙ G(n, m)·z(t+n+m)·z*(t+n−m), then an FFT over the half-lag m. The kernels' time
//! window, cosh^(−2β) n, is hundreds of samples long for a small β. But it is an exponential
//! except within a few samples of its centre, so it is applied as a recursion each way and a short
//! correction: exactly, at a cost that does not depend on β, and with no cosh to overflow.

use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner};
use rustfft::num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::bank::{band_pass, correlate};
use super::stft::hann;

/// Beyond this the window is an exponential to within 10⁻⁸.
const CORE: usize = 9;
/// Half the length of the filter that makes a signal analytic.
pub const ANALYTIC_REACH_S: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kernel {
    /// G = (|m| / cosh² n)^β.
    B,
    /// G = cosh^(−2β) n, over its sum.
    ModifiedB,
    /// G = δ(n).
    WignerVille,
}

impl Kernel {
    pub const ALL: [Self; 3] = [Self::B, Self::ModifiedB, Self::WignerVille];

    pub fn name(self) -> &'static str {
        match self {
            Self::B => "B-distribution",
            Self::ModifiedB => "Modified B",
            Self::WignerVille => "Wigner–Ville",
        }
    }
}

/// The analytic signal of the band from 0.3 Hz to `top_hz`.
pub fn analytic(samples: &[f64], rate_hz: f64, top_hz: f64) -> Vec<Complex64> {
    let half = (ANALYTIC_REACH_S * rate_hz) as usize;
    let padded = [&vec![0.0; half][..], samples, &vec![0.0; half]].concat();
    correlate(&padded, band_pass(&hann(2 * half + 1), (0.3, top_hz), rate_hz), |c| c)[half..]
        [..samples.len()]
        .to_vec()
}

pub struct Tfd {
    beta: Option<f64>,
    /// The weight of each half-lag from 0, scaled so that a sine of amplitude A peaks at A².
    lag_weights: Vec<f64>,
    fft: Arc<dyn ComplexToReal<f64>>,
}

impl Tfd {
    /// `lags` is the odd length of the lag window. Bin `j` of `bins` lies at j·rate/(2·bins).
    pub fn new(kernel: Kernel, beta: f64, lags: usize, bins: usize) -> Self {
        let weight = |m: usize| if kernel == Kernel::B { (m as f64).powf(beta) } else { 1.0 };
        let total = weight(0) + 2.0 * (1..=lags / 2).map(weight).sum::<f64>();
        Self {
            beta: (kernel != Kernel::WignerVille).then_some(beta),
            lag_weights: (0..=lags / 2).map(|m| weight(m) / total).collect(),
            fft: RealFftPlanner::new().plan_fft_inverse(bins.max(lags + 1)),
        }
    }

    pub fn bins(&self) -> usize {
        self.fft.len()
    }

    /// The samples to each side that matter to a frame, to about one part in 10⁵.
    pub fn margin(&self) -> usize {
        self.lag_weights.len() + self.beta.map_or(0, |beta| CORE + (6.0 / beta) as usize)
    }

    /// Calls `take(index into centres, the frame's bins)`.
    pub fn frames(&self, z: &[Complex64], centres: &[usize], mut take: impl FnMut(usize, &[f64])) {
        let lags = self.lag_weights.len();
        let mut smoothed = vec![Complex64::ZERO; centres.len() * lags];
        let mut products = vec![Complex64::ZERO; z.len()];
        let mut smoother = self.beta.map(Smoother::new);
        for (m, weight) in self.lag_weights.iter().enumerate() {
            products.fill(Complex64::ZERO);
            for (product, ends) in products.iter_mut().skip(m).zip(z.windows(2 * m + 1)) {
                *product = ends[2 * m] * ends[0].conj();
            }
            if let Some(smoother) = &mut smoother {
                smoother.load(&products);
            }
            for (frame, &centre) in centres.iter().enumerate() {
                let value = smoother
                    .as_ref()
                    .map_or(products[centre], |smoother| smoother.at(&products, centre));
                // The inverse transform of the conjugate is the forward one, which is real.
                smoothed[frame * lags + m] = value.conj() * weight;
            }
        }
        let (mut input, mut bins, mut scratch) =
            (self.fft.make_input_vec(), self.fft.make_output_vec(), self.fft.make_scratch_vec());
        for (frame, by_lag) in smoothed.chunks(lags).enumerate() {
            input.fill(Complex64::ZERO);
            input[..lags].copy_from_slice(by_lag);
            input[0].im = 0.0;
            self.fft
                .process_with_scratch(&mut input, &mut bins, &mut scratch)
                .expect("the plan made these buffers");
            take(frame, &bins);
        }
    }
}

/// cosh^(−2β) n, over its sum.
struct Smoother {
    decay: f64,
    /// What the window lacks of the exponential, for n from 0.
    correction: [f64; CORE + 1],
    total: f64,
    /// The exponentially weighted sums of the signal: up to each sample, and after each sample.
    earlier: Vec<Complex64>,
    later: Vec<Complex64>,
}

impl Smoother {
    fn new(beta: f64) -> Self {
        let decay = (-2.0 * beta).exp();
        let correction = std::array::from_fn(|n| {
            decay.powi(n as i32) * ((1.0 + (-2.0 * n as f64).exp()).powf(-2.0 * beta) - 1.0)
        });
        let total =
            (1.0 + decay) / (1.0 - decay) + 2.0 * correction.iter().sum::<f64>() - correction[0];
        Self { decay, correction, total, earlier: Vec::new(), later: Vec::new() }
    }

    fn load(&mut self, x: &[Complex64]) {
        let (mut earlier, mut later) = (Complex64::ZERO, Complex64::ZERO);
        self.earlier.resize(x.len(), Complex64::ZERO);
        self.later.resize(x.len(), Complex64::ZERO);
        // Each step depends on the one before, so the two directions are interleaved to keep the
        // processor busy.
        let (forwards, decay) = (self.earlier.iter_mut().zip(x), self.decay);
        for ((up_to, x), (after, y)) in forwards.zip(self.later.iter_mut().zip(x).rev()) {
            earlier = earlier * decay + x;
            *up_to = earlier;
            *after = later;
            later = (later + y) * decay;
        }
    }

    fn at(&self, x: &[Complex64], centre: usize) -> Complex64 {
        let core = centre.saturating_sub(CORE)..x.len().min(centre + CORE + 1);
        (self.earlier[centre]
            + self.later[centre]
            + core.map(|i| x[i] * self.correction[i.abs_diff(centre)]).sum::<Complex64>())
            / self.total
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::testing::{assert_all_close, assert_close, sampled};

    /// The formula as it is written, over its value for a unit tone at that tone's frequency.
    fn direct(kernel: Kernel, beta: f64, z: &[Complex64], t: i64) -> Vec<f64> {
        let at =
            |i: i64| usize::try_from(i).ok().and_then(|i| z.get(i)).copied().unwrap_or_default();
        let g = |n: i64, m: i64| {
            let log_cosh = n.abs() as f64 + (-2.0 * n.abs() as f64).exp().ln_1p() - 2f64.ln();
            match kernel {
                Kernel::B => (m.abs() as f64).powf(beta) * (-2.0 * beta * log_cosh).exp(),
                Kernel::ModifiedB => (-2.0 * beta * log_cosh).exp(),
                Kernel::WignerVille => f64::from(n == 0),
            }
        };
        let total: f64 = (-15..=15).flat_map(|m| (-2000..=2000).map(move |n| g(n, m))).sum();
        let r: Vec<(i64, Complex64)> = (-15..=15)
            .map(|m| {
                (m, (-300..=300).map(|n| g(n, m) * at(t + n + m) * at(t + n - m).conj()).sum())
            })
            .collect();
        let bin = |j: i64| {
            r.iter()
                .map(|(m, r)| (r * Complex64::cis(-TAU * (j * m) as f64 / 64.0)).re)
                .sum::<f64>()
                / total
        };
        (0..64).map(bin).collect()
    }

    #[test]
    fn distributions_match_a_direct_evaluation_of_the_formula() {
        let z: Vec<Complex64> = (0..200)
            .map(f64::from)
            .map(|n| Complex64::cis(0.3 * n + 0.002 * n * n) + 0.5 * Complex64::cis(2.0 * n))
            .collect();
        for (kernel, beta) in
            Kernel::ALL.into_iter().flat_map(|kernel| [(kernel, 0.01), (kernel, 0.7)])
        {
            let centres = [3, 100, 199];
            Tfd::new(kernel, beta, 31, 64).frames(&z, &centres, |frame, bins| {
                assert_all_close(bins, &direct(kernel, beta, &z, centres[frame] as i64), 1e-7);
            });
        }
    }

    #[test]
    fn a_real_tone_peaks_in_its_bin_at_its_amplitude_squared() {
        let z = analytic(&sampled(32.0, 100.0, |t| 5.0 * (TAU * 2.0 * t).cos()), 32.0, 15.5);
        Tfd::new(Kernel::B, 0.01, 127, 256)
            .frames(&z, &[1600], |_, bins| assert_close(bins[32], 25.0, 0.05));
    }
}
