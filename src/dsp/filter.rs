//! Zero-phase filters: second-order sections run forwards, then backwards.

use std::f64::consts::{PI, SQRT_2};

use super::vectorised;

/// The notch's centre frequency over its width.
const NOTCH_Q: f64 = 30.0;

#[derive(Debug, Clone, Copy)]
pub struct Section {
    b: [f64; 3],
    a: [f64; 2],
}

impl Section {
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

    /// Starts as if the first value had always been there, so that an offset causes no transient.
    ///
    /// Each output waits for the one before, so four are worked out at once from the last two.
    #[inline(always)]
    fn run(self, samples: &mut [f64]) {
        let Self { b: [b0, b1, b2], a: [a1, a2] } = self;
        let Some(&first) = samples.first() else { return };
        let resting = first * (b0 + b1 + b2) / (1.0 + a1 + a2);
        // What the feedback makes of an impulse, and of the two outputs before.
        let ringing = |input: [f64; 4], (mut y1, mut y2): (f64, f64)| {
            input.map(|u| {
                (y1, y2) = (u - a1 * y1 - a2 * y2, y1);
                y1
            })
        };
        let h = ringing([1.0, 0.0, 0.0, 0.0], (0.0, 0.0));
        let [from_last, from_second_last] =
            [(1.0, 0.0), (0.0, 1.0)].map(|before| ringing([0.0; 4], before));

        let (blocks, rest) = samples.as_chunks_mut::<4>();
        let mut last = [first; 4];
        last[..rest.len()].copy_from_slice(rest);
        let (mut inputs, mut y) = ([0.0; 2], [0.0; 4]);
        for part in [blocks, std::slice::from_mut(&mut last)] {
            for block in part {
                let x = [
                    inputs[0],
                    inputs[1],
                    block[0] - first,
                    block[1] - first,
                    block[2] - first,
                    block[3] - first,
                ];
                let u = [0, 1, 2, 3].map(
                    #[inline(always)]
                    |i| b0 * x[i + 2] + b1 * x[i + 1] + b2 * x[i],
                );
                let (y1, y2) = (y[3], y[2]);
                // An input does nothing to the outputs before it, and goes whole into its own.
                let forced = [
                    u[0],
                    u[1] + h[1] * u[0],
                    u[2] + h[1] * u[1] + h[2] * u[0],
                    (u[3] + h[1] * u[2]) + (h[2] * u[1] + h[3] * u[0]),
                ];
                for i in 0..4 {
                    y[i] = (forced[i] + y2 * from_second_last[i]) + y1 * from_last[i];
                    block[i] = y[i] + resting;
                }
                inputs = [x[4], x[5]];
            }
        }
        rest.copy_from_slice(&last[..rest.len()]);
    }

    /// Samples until a disturbance has died down by a factor of e¹⁰.
    fn settling(&self) -> usize {
        (-10.0 / self.a[1].sqrt().ln()).ceil() as usize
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
pub struct ZeroPhase(Vec<Section>);

impl ZeroPhase {
    pub fn new(sections: impl IntoIterator<Item = Option<Section>>) -> Self {
        Self(sections.into_iter().flatten().collect())
    }

    /// The samples to supply on each side of a stretch for it to come out as in one long pass.
    pub fn margin(&self) -> usize {
        self.0.iter().map(Section::settling).max().unwrap_or(0)
    }

    pub fn apply(&self, samples: &mut [f64]) {
        for section in &self.0 {
            for _ in 0..2 {
                vectorised!({
                    section.run(samples);
                    samples.reverse();
                });
            }
        }
    }
}
