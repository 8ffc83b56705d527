//! What is measured about each wave: its shape, its surroundings and its field.

use std::ops::Range;

use super::heartbeat;
use super::search::{Apex, Bends};
use crate::detectors::features::features;
use crate::dsp::stats::median;
use crate::recording::Position;

/// A like wave this near to the apex makes a rhythm. The next spike of a run at three a second is
/// further away.
const RHYTHM_S: f64 = 0.26;
/// The longest that a flank is followed.
const FLANK_S: f64 = 0.14;
/// Blinks, and sideways movements of the eyes, are looked for this far to each side.
const BLINK_S: f64 = 0.3;
const SIDEWAYS_S: f64 = 0.25;

features! {
    /// Sizes are shares of the wave's own bend, unless their names give a unit.
    pub struct Measures {
        /// The bend in standard deviations of the background.
        contrast: f64,
        bend_uv: f64,
        /// The signed height of the apex above its feet.
        amplitude_uv: f64,
        /// The time from half the height up to the apex, and from the apex down to half the height.
        half_rise_s: f64,
        half_fall_s: f64,
        /// The usual duration of one wave in the second before.
        background_wave_s: f64,
        /// The slow wave of the same sign that follows.
        after_wave: f64,
        /// The RMS of the half second after the wave, over that of the half second before.
        disturbance: f64,
        /// The largest like wave just before, and just after.
        wave_before: f64,
        wave_after: f64,
        /// The RMS of fast activity around the wave.
        muscle: f64,
        /// The wave on its largest neighbour.
        best_neighbour: f64,
        /// The largest bend of the opposite sign on any electrode, at about the same time.
        opposite_pole: f64,
        /// The largest positive swing at the frontal poles, and the swing between the two temples.
        blink: f64,
        eye_movement: f64,
        /// 1 if the wave comes with each beat of the heart, and otherwise 0.
        heartbeat: f64,
    }
}

impl Measures {
    pub fn half_width_s(&self) -> f64 {
        self.half_rise_s + self.half_fall_s
    }
}

/// The traces that show the eyes. They are zero if there are no electrodes near the eyes.
pub struct Eyes {
    vertical: Vec<f64>,
    sideways: Vec<f64>,
}

impl Eyes {
    pub fn new(bends: &Bends) -> Self {
        let potentials = bends.potentials;
        let mean_where = |is_wanted: &dyn Fn(Position) -> bool| {
            let electrodes = potentials.field.electrodes.iter().zip(&potentials.values);
            let rows: Vec<&Vec<f64>> = electrodes
                .filter(|(electrode, _)| electrode.position.is_some_and(is_wanted))
                .map(|(_, values)| values)
                .collect();
            let count = rows.len().max(1) as f64;
            (0..potentials.len())
                .map(move |sample| rows.iter().map(|row| row[sample]).sum::<f64>() / count)
        };
        let is_temple = |place: Position| place.is_near_the_eyes() && !place.is_frontopolar();
        let left = mean_where(&|place| is_temple(place) && place.right < 0.0);
        let right = mean_where(&|place| is_temple(place) && place.right > 0.0);
        Self {
            vertical: mean_where(&Position::is_frontopolar).collect(),
            sideways: left.zip(right).map(|(left, right)| left - right).collect(),
        }
    }
}

/// `shares` are those of [`Bends::shares`].
pub fn measure(bends: &Bends, eyes: &Eyes, apex: &Apex, shares: &[f64]) -> Measures {
    let (potentials, scale) = (bends.potentials, &bends.scales[apex.scale]);
    let samples = |duration_s: f64| potentials.samples(duration_s);
    let (at, half) = (apex.sample, scale.half);
    let around = |reach: usize| at - reach..at + reach + 1;
    let trace = &potentials.values[apex.electrode];
    let height = |sample: usize| apex.sign * trace[sample];
    let bend = |sample: usize| apex.sign * f64::from(scale.bends[apex.electrode][sample]);
    let bend_uv = bend(at);

    let flank = (2 * half).min(samples(FLANK_S));
    let (rise_uv, half_rise) = flank_of((0..=flank).map(|step| height(at - step)));
    let (fall_uv, half_fall) = flank_of((0..=flank).map(|step| height(at + step)));

    // The wave's own bend has side lobes, which end this far from its apex.
    let clear = half * 8 / 5 + 2;
    let before = |length: usize| at - clear - length..at - clear;
    let after = |length: usize| at + clear + 1..at + clear + 1 + length;
    let largest = |range: Range<usize>| range.map(bend).fold(0.0, f64::max) / bend_uv;
    let roughness = |sample: usize| trace[sample - 1] - 2.0 * trace[sample] + trace[sample + 1];
    let per_sample = (potentials.rate_hz / 256.0).powi(2);

    let baseline = median((at - half - samples(0.16)..at - half).map(height)).unwrap_or(0.0);
    let smoothed =
        |centre: usize| mean((centre - samples(0.04)..=centre + samples(0.04)).map(height));
    let slow_wave = (at + half + samples(0.03)..at + half + samples(0.28)).step_by(2).map(smoothed);

    let neighbours = &potentials.field.electrodes[apex.electrode].neighbours;
    let sized = |share: f64| if potentials.field.is_on_scalp { share } else { share.abs() };

    let opposite = scale.bends.iter().flat_map(|bends| &bends[around(2 * half)]);

    let resting =
        median(eyes.vertical[around(samples(0.5))].iter().step_by(4).copied()).unwrap_or(0.0);
    let sideways = &eyes.sideways[around(samples(SIDEWAYS_S))];
    let half_width_s = (half_rise + half_fall) / potentials.rate_hz;
    Measures {
        contrast: apex.contrast,
        bend_uv,
        amplitude_uv: apex.sign * (rise_uv + fall_uv) / 2.0,
        half_rise_s: half_rise / potentials.rate_hz,
        half_fall_s: half_fall / potentials.rate_hz,
        background_wave_s: wave_duration(&trace[before(samples(1.0))]) / potentials.rate_hz,
        after_wave: (highest(slow_wave) - baseline) / bend_uv,
        disturbance: deviation(&trace[after(samples(0.5))])
            / deviation(&trace[before(samples(0.5))]).max(1e-3),
        wave_before: largest(before(samples(RHYTHM_S) - clear)),
        wave_after: largest(after(samples(RHYTHM_S) - clear)),
        muscle: per_sample
            * mean(before(samples(0.16)).chain(after(samples(0.16))).map(|i| roughness(i).powi(2)))
                .sqrt()
            / bend_uv,
        best_neighbour: highest(neighbours.iter().map(|&other| sized(shares[other]))),
        opposite_pole: highest(opposite.map(|&bend| -apex.sign * f64::from(bend))) / bend_uv,
        blink: (highest(eyes.vertical[around(samples(BLINK_S))].iter().copied()) - resting)
            / bend_uv,
        eye_movement: (highest(sideways.iter().copied()) + highest(sideways.iter().map(|x| -x)))
            / bend_uv,
        heartbeat: heartbeat::is_heartbeat(bends, apex, shares, half_width_s).into(),
    }
}

/// `heights` run outwards from the apex. Returns how far they fall, and after how many samples
/// they have fallen half of that.
fn flank_of(heights: impl Iterator<Item = f64>) -> (f64, f64) {
    let heights: Vec<f64> = heights.collect();
    let drop = heights[0] - heights.iter().copied().fold(f64::MAX, f64::min);
    let level = heights[0] - drop / 2.0;
    let crossing = heights.windows(2).enumerate().find(|(_, pair)| pair[1] < level);
    let samples = crossing.map_or(heights.len() as f64, |(index, pair)| {
        index as f64 + (pair[0] - level) / (pair[0] - pair[1])
    });
    (drop, samples.max(0.5))
}

/// The samples in one cycle, from the ratio of a trace's size to the size of its slope.
fn wave_duration(values: &[f64]) -> f64 {
    let slopes: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    std::f64::consts::TAU * deviation(values) / deviation(&slopes).max(1e-9)
}

fn highest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::MIN, f64::max)
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

fn deviation(values: &[f64]) -> f64 {
    let level = mean(values.iter().copied());
    mean(values.iter().map(|value| (value - level).powi(2))).sqrt()
}
