//! Suppressed background EEG: noise whose power falls with frequency, waxing and waning a little.

use std::f64::consts::TAU;

use rand::Rng;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// The corner frequency and the RMS amplitude of each part of the noise.
const BANDS: [(f64, f64); 3] = [(2.0, 2.8), (10.0, 1.5), (200.0, 0.3)];
/// The amplifier's high-pass in the gamma paper.
const HIGH_PASS_HZ: f64 = 1.6;
const SWELL: (f64, f64) = (0.05, 0.12);

pub struct Background {
    random: ChaCha8Rng,
    bands: [Wander; 3],
    swell: Wander,
    drift: f64,
    drift_rate: f64,
}

impl Background {
    pub fn new(random: ChaCha8Rng, rate_hz: f64) -> Self {
        Self {
            random,
            bands: BANDS.map(|band| Wander::new(band, rate_hz)),
            swell: Wander::new(SWELL, rate_hz),
            drift: 0.0,
            drift_rate: TAU * HIGH_PASS_HZ / rate_hz,
        }
    }

    pub fn next_sample(&mut self) -> f64 {
        let noise: f64 = self.bands.iter_mut().map(|band| band.next(&mut self.random)).sum();
        self.drift += self.drift_rate * (noise - self.drift);
        (noise - self.drift) * self.swell.next(&mut self.random).exp()
    }
}

/// Delta and theta waves with an RMS of about one, and almost no faster activity.
pub struct SlowActivity {
    random: ChaCha8Rng,
    noise: Wander,
    /// The outputs of three more low-passes in a row. The drift is then taken from the last.
    smoothed: [f64; 3],
    drift: f64,
    smoothing: f64,
}

impl SlowActivity {
    const CORNER_HZ: f64 = 4.0;
    /// The noise's RMS, which the filters bring down to about one.
    const NOISE_RMS: f64 = 2.3;

    pub fn new(random: ChaCha8Rng, rate_hz: f64) -> Self {
        let noise = Wander::new((Self::CORNER_HZ, Self::NOISE_RMS), rate_hz);
        Self { random, smoothing: 1.0 - noise.memory, noise, smoothed: [0.0; 3], drift: 0.0 }
    }

    pub fn next_sample(&mut self) -> f64 {
        let mut value = self.noise.next(&mut self.random);
        for stage in &mut self.smoothed {
            *stage += self.smoothing * (value - *stage);
            value = *stage;
        }
        self.drift += self.smoothing / 8.0 * (value - self.drift);
        value - self.drift
    }
}

/// Gaussian noise through a one-pole low-pass.
struct Wander {
    memory: f64,
    push: f64,
    value: f64,
}

impl Wander {
    fn new((corner_hz, rms): (f64, f64), rate_hz: f64) -> Self {
        let memory = (-TAU * corner_hz / rate_hz).exp();
        Self { memory, push: rms * (1.0 - memory * memory).sqrt(), value: 0.0 }
    }

    fn next(&mut self, random: &mut ChaCha8Rng) -> f64 {
        self.value = self.memory * self.value + self.push * random.sample::<f64, _>(StandardNormal);
        self.value
    }
}
