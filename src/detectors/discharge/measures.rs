//! What is measured about each wave: its shape, its surroundings and its field.

use std::ops::Range;

use super::heartbeat::Heart;
use super::search::{Apex, Bends};
use crate::detectors::features::features;
use crate::dsp::lanes::{highest, highest_of, sum_of};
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
            let mut mean = vec![0.0; potentials.len()];
            for row in &rows {
                for (sum, value) in mean.iter_mut().zip(*row) {
                    *sum += value;
                }
            }
            let count = rows.len().max(1) as f64;
            mean.into_iter().map(move |sum| sum / count)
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
#[inline(always)]
pub fn measure(bends: &Bends, eyes: &Eyes, heart: &Heart, apex: &Apex, shares: &[f64]) -> Measures {
    let (potentials, scale) = (bends.potentials, &bends.scales[apex.scale]);
    let samples = |duration_s: f64| potentials.samples(duration_s);
    let (at, half) = (apex.sample, scale.half);
    let around = |reach: usize| at - reach..at + reach + 1;
    let trace = &potentials.values[apex.electrode];
    let height = |sample: usize| apex.sign * trace[sample];
    let (own_bends, sign) = (&scale.bends[apex.electrode], apex.sign as f32);
    let bend_uv = f64::from(sign * own_bends[at]);

    let flank = (2 * half).min(samples(FLANK_S));
    let (rise_uv, half_rise) = flank_of((0..=flank).map(|step| height(at - step)));
    let (fall_uv, half_fall) = flank_of((0..=flank).map(|step| height(at + step)));

    // The wave's own bend has side lobes, which end this far from its apex.
    let clear = half * 8 / 5 + 2;
    let before = |length: usize| at - clear - length..at - clear;
    let after = |length: usize| at + clear + 1..at + clear + 1 + length;
    let largest = |range: Range<usize>| {
        f64::from(highest_of(&own_bends[range], 0.0, |bend| sign * bend)) / bend_uv
    };
    let roughness = |sample: usize| trace[sample - 1] - 2.0 * trace[sample] + trace[sample + 1];
    let beside = before(samples(0.16)).chain(after(samples(0.16)));
    let rough =
        beside.map(|sample| roughness(sample).powi(2)).sum::<f64>() / (2 * samples(0.16)) as f64;
    let per_sample = (potentials.rate_hz / 256.0).powi(2);

    let baseline = median((at - half - samples(0.16)..at - half).map(height)).unwrap_or(0.0);
    let after_wave = at + half + samples(0.03)..at + half + samples(0.28);
    let slow_wave = highest_mean(trace, after_wave, samples(0.04), apex.sign);

    let neighbours = &potentials.field.electrodes[apex.electrode].neighbours;
    let sized = |share: f64| if potentials.field.is_on_scalp { share } else { share.abs() };

    let mut opposite = f32::MIN;
    for bends in &scale.bends {
        opposite = highest_of(&bends[around(2 * half)], opposite, |bend| -sign * bend);
    }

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
        after_wave: (slow_wave - baseline) / bend_uv,
        disturbance: deviation(&trace[after(samples(0.5))])
            / deviation(&trace[before(samples(0.5))]).max(1e-3),
        wave_before: largest(before(samples(RHYTHM_S) - clear)),
        wave_after: largest(after(samples(RHYTHM_S) - clear)),
        muscle: per_sample * rough.sqrt() / bend_uv,
        best_neighbour: neighbours
            .iter()
            .map(|&other| sized(shares[other]))
            .fold(f64::MIN, f64::max),
        opposite_pole: f64::from(opposite) / bend_uv,
        blink: (highest(&eyes.vertical[around(samples(BLINK_S))]) - resting) / bend_uv,
        eye_movement: (highest(sideways) + highest_of(sideways, f64::MIN, |value| -value))
            / bend_uv,
        heartbeat: heart.is_beat(bends, apex, shares, half_width_s).into(),
    }
}

/// `heights` run outwards from the apex. Returns how far they fall, and after how many samples
/// they have fallen half of that.
fn flank_of(heights: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let top = heights.clone().next().unwrap_or(0.0);
    let drop = top - heights.clone().fold(top, |low, own| if own < low { own } else { low });
    let (level, mut before, mut samples) = (top - drop / 2.0, top, 0.0);
    for height in heights.skip(1) {
        if height < level {
            return (drop, f64::max(samples + (before - level) / (before - height), 0.5));
        }
        before = height;
        samples += 1.0;
    }
    (drop, samples + 1.0)
}

/// The highest mean of `sign` times the trace, over `reach` to each side of every other centre.
fn highest_mean(trace: &[f64], centres: Range<usize>, reach: usize, sign: f64) -> f64 {
    let mut sum = sum_of(&trace[centres.start - reach..=centres.start + reach], |value| value);
    let mut most = sign * sum;
    for centre in centres.step_by(2).skip(1) {
        let pair = |first: usize| trace[first] + trace[first + 1];
        sum += pair(centre + reach - 1) - pair(centre - reach - 2);
        most = most.max(sign * sum);
    }
    most / (2 * reach + 1) as f64
}

/// The samples in one cycle, from the ratio of a trace's size to the size of its slope.
#[inline(always)]
fn wave_duration(values: &[f64]) -> f64 {
    let slopes: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    std::f64::consts::TAU * deviation(values) / deviation(&slopes).max(1e-9)
}

#[inline(always)]
fn deviation(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let level = sum_of(values, |value| value) / count;
    (sum_of(values, |value| (value - level) * (value - level)) / count).sqrt()
}
