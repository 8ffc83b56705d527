//! Zero-phase filters: second-order sections run forwards, then backwards.

use std::f64::consts::{PI, SQRT_2};

use pulp::{Arch, Simd, WithSimd};
use rustfft::num_complex::Complex64;

/// The notch's centre frequency over its width.
const NOTCH_Q: f64 = 30.0;
/// The number of values in the widest SIMD vector.
const BLOCK: usize = 8;

#[derive(Debug, Clone, Copy)]
pub struct Biquad {
    b: [f64; 3],
    a: [f64; 2],
}

impl Biquad {
    /// A Butterworth high-pass that is 3 dB down at `cutoff_hz` after both passes.
    pub fn high_pass(cutoff_hz: f64, rate_hz: f64) -> Option<Self> {
        let k = prewarp(cutoff_hz, rate_hz)? * two_pass_correction();
        Some(Self::butterworth(k, [1.0, -2.0, 1.0]))
    }

    /// A Butterworth low-pass that is 3 dB down at `cutoff_hz` after both passes.
    pub fn low_pass(cutoff_hz: f64, rate_hz: f64) -> Option<Self> {
        let k = prewarp(cutoff_hz, rate_hz)? / two_pass_correction();
        Some(Self::butterworth(k, [k * k, 2.0 * k * k, k * k]))
    }

    pub fn notch(centre_hz: f64, rate_hz: f64) -> Option<Self> {
        prewarp(centre_hz, rate_hz)?;
        let omega = 2.0 * PI * centre_hz / rate_hz;
        let gain = 1.0 / (1.0 + (omega / NOTCH_Q / 2.0).tan());
        let middle = -2.0 * gain * omega.cos();
        Some(Self { b: [gain, middle, gain], a: [middle, 2.0 * gain - 1.0] })
    }

    fn butterworth(k: f64, numerator: [f64; 3]) -> Self {
        let a0 = 1.0 + SQRT_2 * k + k * k;
        let a = [2.0 * (k * k - 1.0) / a0, (1.0 - SQRT_2 * k + k * k) / a0];
        Self { b: numerator.map(|b| b / a0), a }
    }

    /// The outputs of a block when one of the values that they depend on is 1 and the others are 0.
    /// Those values are the block's inputs, the two inputs before the block, and the two outputs
    /// before the block.
    fn responses(self) -> [[f64; BLOCK]; BLOCK + 4] {
        let Self { b: [b0, b1, b2], a: [a1, a2] } = self;
        std::array::from_fn(|cause| {
            let unit = |index: usize| f64::from(index == cause);
            let [mut x2, mut x1, mut y2, mut y1] = [0, 1, 2, 3].map(|index| unit(BLOCK + index));
            std::array::from_fn(|index| {
                let x = unit(index);
                (y1, y2) = (b0 * x + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2, y1);
                (x1, x2) = (x, x1);
                y1
            })
        })
    }

    /// Samples until a disturbance has died down by a factor of e¹⁰.
    fn settling(&self) -> usize {
        (-10.0 / self.a[1].sqrt().ln()).ceil() as usize
    }
}

/// A section over some samples. It starts as if the first that it meets had always been there, so
/// that an offset causes no transient.
struct Pass<'a, const IS_BACKWARD: bool>(Biquad, &'a mut [f64]);

impl<const IS_BACKWARD: bool> WithSimd for Pass<'_, IS_BACKWARD> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(section, samples) = self;
        let Some(&first) = (if IS_BACKWARD { samples.last() } else { samples.first() }) else {
            return;
        };
        let mut state = Running::<IS_BACKWARD>::new(section, first);
        let mut last = [first; BLOCK];
        if IS_BACKWARD {
            let (rest, blocks) = samples.as_rchunks_mut();
            for block in blocks.iter_mut().rev() {
                state.filter(simd, block);
            }
            last[BLOCK - rest.len()..].copy_from_slice(rest);
            state.filter(simd, &mut last);
            rest.copy_from_slice(&last[BLOCK - rest.len()..]);
        } else {
            let (blocks, rest) = samples.as_chunks_mut();
            for block in blocks {
                state.filter(simd, block);
            }
            last[..rest.len()].copy_from_slice(rest);
            state.filter(simd, &mut last);
            rest.copy_from_slice(&last[..rest.len()]);
        }
    }
}

/// A section on its way through a signal. Each output depends on the one before, which is slow one
/// at a time. So a whole block of outputs is computed at once.
struct Running<const IS_BACKWARD: bool> {
    /// [`Biquad::responses`], each in the order in which a block is stored.
    responses: [[f64; BLOCK]; BLOCK + 4],
    /// The input that it rested at, and its output then. Both are taken out while it runs.
    resting: (f64, f64),
    /// The last two inputs, and the last two outputs.
    before: [f64; 4],
}

impl<const IS_BACKWARD: bool> Running<IS_BACKWARD> {
    #[inline(always)]
    fn new(section @ Biquad { b, a }: Biquad, first: f64) -> Self {
        let mut responses = section.responses();
        if IS_BACKWARD {
            responses.iter_mut().for_each(|response| response.reverse());
        }
        let output = first * b.iter().sum::<f64>() / (1.0 + a[0] + a[1]);
        Self { responses, resting: (first, output), before: [0.0; 4] }
    }

    #[inline(always)]
    fn filter<S: Simd>(&mut self, simd: S, block: &mut [f64; BLOCK]) {
        let place = |step: usize| if IS_BACKWARD { BLOCK - 1 - step } else { step };
        let [x2, x1, y2, y1] = self.before;
        let mut y = [0.0; BLOCK];
        for step in 0..BLOCK {
            add_scaled(simd, &mut y, block[place(step)] - self.resting.0, &self.responses[step]);
        }
        add_scaled(simd, &mut y, x2, &self.responses[BLOCK]);
        add_scaled(simd, &mut y, x1, &self.responses[BLOCK + 1]);
        // The next block waits for the last two outputs, so they are finished first and apart.
        let (of_y2, of_y1) = (&self.responses[BLOCK + 2], &self.responses[BLOCK + 3]);
        let output = |at: usize| y[at] + y2 * of_y2[at] + y1 * of_y1[at];
        let (second_last, last) = (place(BLOCK - 2), place(BLOCK - 1));
        self.before = [
            block[second_last] - self.resting.0,
            block[last] - self.resting.0,
            output(second_last),
            output(last),
        ];
        add_scaled(simd, &mut y, y2, of_y2);
        add_scaled(simd, &mut y, y1, of_y1);
        for lane in 0..BLOCK {
            block[lane] = y[lane] + self.resting.1;
        }
    }
}

#[inline(always)]
fn add_scaled<S: Simd>(simd: S, sums: &mut [f64; BLOCK], size: f64, response: &[f64; BLOCK]) {
    for (sum, &unit) in S::as_mut_simd_f64s(sums).0.iter_mut().zip(S::as_simd_f64s(response).0) {
        *sum = simd.add_f64s(*sum, simd.mul_f64s(simd.splat_f64s(size), unit));
    }
}

/// `None` where the frequency cannot be represented at this rate.
fn prewarp(frequency_hz: f64, rate_hz: f64) -> Option<f64> {
    (frequency_hz > 0.0 && frequency_hz < 0.49 * rate_hz)
        .then(|| (PI * frequency_hz / rate_hz).tan())
}

fn two_pass_correction() -> f64 {
    (SQRT_2 - 1.0).powf(0.25)
}

/// A cascade of sections with no phase shift, so that an apex stays where it is.
#[derive(Debug, Clone, Default)]
pub struct ZeroPhase(Vec<Biquad>);

impl ZeroPhase {
    pub fn new(sections: impl IntoIterator<Item = Option<Biquad>>) -> Self {
        Self(sections.into_iter().flatten().collect())
    }

    /// The samples to supply on each side of a stretch for it to come out as in one long pass.
    pub fn margin(&self) -> usize {
        self.0.iter().map(Biquad::settling).max().unwrap_or(0)
    }

    /// The share of its amplitude that a sine of this frequency keeps.
    pub fn gain(&self, hz: f64, rate_hz: f64) -> f64 {
        let delay = Complex64::from_polar(1.0, -2.0 * PI * hz / rate_hz);
        // Each section is applied twice, so its gain is squared.
        let twice = |&Biquad { b: [b0, b1, b2], a: [a1, a2] }: &Biquad| {
            ((b0 + delay * (b1 + delay * b2)) / (1.0 + delay * (a1 + delay * a2))).norm_sqr()
        };
        self.0.iter().map(twice).product()
    }

    pub fn apply(&self, samples: &mut [f64]) {
        for &section in &self.0 {
            Arch::new().dispatch(Pass::<false>(section, samples));
            Arch::new().dispatch(Pass::<true>(section, samples));
        }
    }
}
