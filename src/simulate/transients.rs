//! The transients of the latent phase, and when they come.

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::Range;

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use crate::recording::Extent;

#[derive(Debug, Clone)]
pub struct Transient {
    pub label: &'static str,
    peak_s: f64,
    rise_s: f64,
    fall_s: f64,
    /// Signed.
    amplitude_uv: f64,
    pointed: bool,
}

struct Kind {
    label: &'static str,
    duration_s: Range<f64>,
    amplitude_uv: Range<f64>,
    pointed: bool,
}

const GAMMA: Kind = Kind {
    label: "gamma-spike",
    duration_s: 0.008..0.0125,
    amplitude_uv: 18.0..45.0,
    pointed: false,
};
const SPIKE: Kind =
    Kind { label: "spike", duration_s: 0.032..0.066, amplitude_uv: 28.0..65.0, pointed: true };
const SHARP: Kind =
    Kind { label: "sharp", duration_s: 0.1..0.23, amplitude_uv: 28.0..60.0, pointed: true };
const SLOW: Kind =
    Kind { label: "slow-wave", duration_s: 0.28..0.39, amplitude_uv: 28.0..55.0, pointed: false };

/// The first transients are one of each kind, so that the first page shows them all. A kind that is
/// given twice is a close pair.
const OPENING: [&[Kind]; 6] = [&[SPIKE], &[SHARP], &[SPIKE, SPIKE], &[GAMMA], &[SLOW], &[SPIKE]];
const PAIR_SPACING_S: Range<f64> = 0.07..0.16;
/// A pair this close makes one peak of power, so the first page also has a question.
const MERGING_S: f64 = 0.08;
/// The after-wave's size and duration, relative to the wave.
const UNDERSHOOT: (f64, f64) = (0.18, 1.2);

impl Transient {
    fn draw(random: &mut ChaCha8Rng, kind: &Kind, peak_s: f64, sign: f64) -> Self {
        let duration_s = random.random_range(kind.duration_s.clone());
        let rise_s = duration_s * random.random_range(0.36..0.5);
        Self {
            label: kind.label,
            peak_s,
            rise_s,
            fall_s: duration_s - rise_s,
            amplitude_uv: sign * random.random_range(kind.amplitude_uv.clone()),
            pointed: kind.pointed,
        }
    }

    /// A spike, a sharp wave or, if they are wanted, a gamma spike, of either polarity.
    pub fn of_latent_phase(random: &mut ChaCha8Rng, peak_s: f64, has_gamma: bool) -> Self {
        let kind = match random.random_range(0..100) {
            0..15 if has_gamma => GAMMA,
            ..70 => SPIKE,
            _ => SHARP,
        };
        let sign = if random.random_bool(0.65) { -1.0 } else { 1.0 };
        Self::draw(random, &kind, peak_s, sign)
    }

    /// Those that reach into the second that starts at `from_s`. `all` are in order of time.
    pub fn in_second(all: &[Self], from_s: f64) -> &[Self] {
        let rest = &all[all.partition_point(|wave| wave.end_s() < from_s)..];
        &rest[..rest.iter().take_while(|wave| wave.onset_s() < from_s + 1.0).count()]
    }

    /// A transient whose kind follows from its duration.
    pub fn lasting(peak_s: f64, duration_s: f64, amplitude_uv: f64) -> Self {
        let kind = match duration_s {
            ..0.02 => GAMMA,
            ..0.07 => SPIKE,
            ..=0.25 => SHARP,
            _ => SLOW,
        };
        let rise_s = 0.45 * duration_s;
        Self {
            label: kind.label,
            peak_s,
            rise_s,
            fall_s: duration_s - rise_s,
            amplitude_uv,
            pointed: kind.pointed,
        }
    }

    pub fn onset_s(&self) -> f64 {
        self.peak_s - self.rise_s
    }

    /// The end of its after-wave.
    pub fn end_s(&self) -> f64 {
        self.peak_s + self.fall_s + UNDERSHOOT.1 * (self.rise_s + self.fall_s)
    }

    pub fn extent(&self) -> Extent {
        Extent {
            onset_s: self.onset_s(),
            duration_s: self.rise_s + self.fall_s,
            peak_s: Some(self.peak_s),
        }
    }

    pub fn at(&self, time_s: f64) -> f64 {
        if !(self.onset_s()..self.end_s()).contains(&time_s) {
            return 0.0;
        }
        let foot_s = self.peak_s + self.fall_s;
        if time_s > foot_s {
            let phase = PI * (time_s - foot_s) / (self.end_s() - foot_s);
            return -UNDERSHOOT.0 * self.amplitude_uv * phase.sin().powi(2);
        }
        let flank_s = if time_s < self.peak_s { self.rise_s } else { self.fall_s };
        let height = 1.0 - (time_s - self.peak_s).abs() / flank_s;
        self.amplitude_uv * if self.pointed { height } else { (FRAC_PI_2 * height).sin().powf(1.5) }
    }
}

/// One channel's transients in order. None of them is cut by the end of the recording.
pub fn plan(random: &mut ChaCha8Rng, duration_s: f64) -> Vec<Transient> {
    let mut transients = Vec::new();
    let mut time_s = 0.0;
    for index in 0.. {
        let (kinds, pause_s): (&[Kind], f64) = match OPENING.get(index) {
            Some(kinds) => (kinds, random.random_range(0.9..1.9)),
            None => {
                let kinds: &[Kind] = match random.random_range(0..100) {
                    0..50 => &[SPIKE],
                    50..55 => &[SPIKE, SPIKE],
                    55..72 => &[GAMMA],
                    72..88 => &[SHARP],
                    _ => &[SLOW],
                };
                (kinds, 1.0 + 1.4 * random.sample::<f64, _>(rand_distr::Exp1))
            }
        };
        time_s += pause_s;
        if time_s > duration_s - 1.0 {
            break;
        }
        let sign = if random.random_bool(0.65) { -1.0 } else { 1.0 };
        for kind in kinds {
            transients.push(Transient::draw(random, kind, time_s, sign));
            let spacing_s = random.random_range(PAIR_SPACING_S);
            time_s += if index < OPENING.len() { spacing_s.min(MERGING_S) } else { spacing_s };
        }
    }
    transients
}
