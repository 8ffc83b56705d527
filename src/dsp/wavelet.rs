//! The continuous wavelet transform.
//!
//! A [`Wavelet`] gives a kernel for each scale; a [`Bank`] correlates a signal with those kernels by
//! FFT. Scales are in samples and coefficients have unit-energy scaling, both as in PyWavelets.

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::bank::Bank;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Wavelet {
    MexicanHat,
    /// The decomposition wavelet of the pair, which is the one the gamma paper uses.
    Rbio28,
    Haar,
    /// Complex, with bandwidth 1.5 and centre frequency 1, so that a rhythm draws an even band.
    Morlet,
}

/// rbio2.8 is a linear spline. These are its values at 0, ½, 1, … from the centre, times 16384.
const RBIO28_KNOTS: [f64; 11] =
    [22050.0, -10718.0, -3796.0, 3126.0, 1228.0, -670.0, -300.0, 70.0, 35.0, 0.0, 0.0];
const MORLET_BANDWIDTH: f64 = 1.5;
const SPECTRUM_STEP: f64 = 0.01;

impl Wavelet {
    pub const ALL: [Self; 4] = [Self::MexicanHat, Self::Rbio28, Self::Haar, Self::Morlet];

    pub fn name(self) -> &'static str {
        match self {
            Self::MexicanHat => "Mexican hat",
            Self::Rbio28 => "rbio2.8",
            Self::Haar => "Haar",
            Self::Morlet => "Morlet",
        }
    }

    /// Cycles per unit of the wavelet's own time, by the convention of MATLAB and PyWavelets.
    pub fn centre_frequency(self) -> f64 {
        match self {
            Self::MexicanHat => 0.25,
            Self::Rbio28 => 0.588_370_49,
            Self::Haar => 0.996_108_95,
            Self::Morlet => 1.0,
        }
    }

    /// The scale whose pseudo-frequency, centre frequency × rate / scale, is `frequency_hz`.
    pub fn scale(self, frequency_hz: f64, rate_hz: f64) -> f64 {
        self.centre_frequency() * rate_hz / frequency_hz
    }

    /// How far from its centre the wavelet is not negligible.
    fn half_support(self) -> f64 {
        match self {
            Self::MexicanHat => 6.0,
            Self::Rbio28 => 4.5,
            Self::Haar => 0.5,
            Self::Morlet => 5.0,
        }
    }

    /// The wavelet, centred on zero.
    fn at(self, t: f64) -> Complex64 {
        match self {
            Self::MexicanHat => {
                (2.0 / (3f64.sqrt() * PI.powf(0.25)) * (1.0 - t * t) * (-t * t / 2.0).exp()).into()
            }
            Self::Rbio28 => {
                let position = (2.0 * t.abs()).min(9.0);
                let [left, right] = [0, 1].map(|next| RBIO28_KNOTS[position as usize + next]);
                ((left + (right - left) * position.fract()) / 16384.0).into()
            }
            Self::Haar => (if t.abs() < 0.5 { -t.signum() } else { 0.0 }).into(),
            Self::Morlet => Complex64::from_polar(
                (-t * t / MORLET_BANDWIDTH).exp() / (PI * MORLET_BANDWIDTH).sqrt(),
                TAU * t,
            ),
        }
    }

    /// The wavelet's mean over `from..to`.
    fn mean(self, from: f64, to: f64) -> Complex64 {
        if self == Self::Haar {
            // This wavelet's steps make numerical integration inexact, but its integral is simply a
            // triangle.
            let integral = |t: f64| (0.5 - t.abs()).max(0.0);
            return ((integral(to) - integral(from)) / (to - from)).into();
        }
        let points = ((to - from) * 256.0).ceil();
        let point = |i: usize| self.at(from + (to - from) * (i as f64 + 0.5) / points);
        (0..points as usize).map(point).sum::<Complex64>() / points
    }

    /// `typical_length` is that of the stretches to be transformed.
    pub fn bank(self, scales: &[f64], typical_length: usize) -> Bank {
        Bank::new(
            &scales.iter().map(|&scale| self.kernel(scale)).collect::<Vec<_>>(),
            typical_length,
        )
    }

    /// The scaled wavelet, averaged over each sample's own interval.
    pub fn kernel(self, scale: f64) -> Vec<Complex64> {
        let half = (self.half_support() * scale).ceil() as i64;
        let mut kernel: Vec<Complex64> = (-half..=half)
            .map(|k| self.mean((k as f64 - 0.5) / scale, (k as f64 + 0.5) / scale) / scale.sqrt())
            .collect();
        // What quadrature leaves of the mean would let a large offset into the picture.
        let mean = kernel.iter().sum::<Complex64>() / kernel.len() as f64;
        for tap in &mut kernel {
            *tap -= mean;
        }
        kernel
    }

    /// The largest coefficient, over √scale, that a sine of amplitude 1 can give. Dividing by it
    /// puts a scalogram in the signal's own unit.
    pub fn peak_gain(self) -> f64 {
        // An analytic wavelet sees only the positive-frequency half of a sine.
        let share = if self == Self::Morlet { 0.5 } else { 1.0 };
        share * self.spectrum().map(|(_, gain)| gain).fold(0.0, f64::max)
    }

    /// The admissibility constant: the integral of |ψ̂(f)|²/f over positive frequencies.
    pub fn admissibility(self) -> f64 {
        self.spectrum().map(|(frequency, gain)| gain * gain / frequency * SPECTRUM_STEP).sum()
    }

    /// |ψ̂| at evenly spaced frequencies, in cycles per unit of the wavelet's own time.
    fn spectrum(self) -> impl Iterator<Item = (f64, f64)> {
        const SCALE: f64 = 32.0;
        let kernel = self.kernel(SCALE);
        (1..300).map(move |step| {
            let frequency = f64::from(step) * SPECTRUM_STEP;
            let turn = Complex64::cis(-TAU * frequency / SCALE);
            let sum = kernel.iter().fold(Complex64::ZERO, |sum, tap| sum * turn.conj() + tap);
            (frequency, sum.norm() / SCALE.sqrt())
        })
    }
}
