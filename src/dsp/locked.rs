//! Taking out of a trace the wave that follows each heartbeat or each breath.
//!
//! The pieces of the trace around the triggers are laid over each other, and their median is the
//! artefact. A rhythm at any other rate slides through the pieces and leaves nothing in the median,
//! so a seizure stays even if its rate is close to the heart's.

use std::f64::consts::PI;

use rustfft::num_complex::Complex64;

use super::select::select;
use super::stats::median;
use super::{Series, dot};

/// The artefact is estimated afresh for each block of this length, from that block and the three
/// before it.
const BLOCK_S: f64 = 24.0;
/// How far before and after a sample the trace and the triggers are needed.
pub const REACH_S: (f64, f64) = (4.0 * BLOCK_S, BLOCK_S);
const FEWEST_TRIGGERS: usize = 12;
/// This share of the intervals must differ from their median by less than `IRREGULARITY` of it. A lead
/// that is off gives irregular triggers, which may come from the jerks of the seizure itself.
const LEAST_REGULAR: f64 = 0.7;
const IRREGULARITY: f64 = 0.25;
/// This share of a piece lies before its trigger.
const LEAD: f64 = 0.25;
/// A piece is this many usual intervals long, so that it covers a late trigger too.
const LENGTH: f64 = 1.25;
/// The artefact is scaled to fit each block, up to this factor.
const LARGEST_GAIN: f64 = 2.0;
/// The samples to each side that Lanczos interpolation uses.
const LOBES: i64 = 3;
const TAPS: usize = 2 * LOBES as usize;

/// `triggers_s` are in order. Blocks are counted from `origin_s`, so that any stretch of a signal
/// comes out alike. Nothing is subtracted unless the medians of the odd and of the even pieces agree
/// to `least_agreement`, from 0 to 1. Those of noise do not.
pub fn subtract_locked_wave(
    trace: &mut Series<f64>,
    triggers_s: &[f64],
    origin_s: f64,
    least_agreement: f64,
) {
    let original = trace.clone();
    let between = |from_s: f64, to_s: f64| {
        triggers_s.partition_point(|&time_s| time_s < from_s)
            ..triggers_s.partition_point(|&time_s| time_s < to_s)
    };
    let block_of = |time_s: f64| ((time_s - origin_s) / BLOCK_S).floor() as i64;
    for block in block_of(trace.start_s)..=block_of(trace.time_s(trace.values.len())) {
        let from_s = origin_s + block as f64 * BLOCK_S;
        let to_s = from_s + BLOCK_S;
        let learned = &triggers_s[between(to_s - REACH_S.0, to_s)];
        let Some(wave) = LockedWave::of(&original, learned, least_agreement) else { continue };
        let samples = original.between(from_s, to_s);
        let near = &triggers_s[between(from_s - BLOCK_S, to_s + BLOCK_S)];
        let artefact = wave.train(near, original.time_s(samples.start), samples.len());
        subtract_fitted(&mut trace.values[samples], &artefact);
    }
}

/// Fitting the size keeps a wave from being put into a block that does not have it.
fn subtract_fitted(values: &mut [f64], artefact: &[f64]) {
    let gain = dot(values, artefact) / dot(artefact, artefact).max(1e-12);
    for (value, artefact) in values.iter_mut().zip(artefact) {
        *value -= gain.clamp(0.0, LARGEST_GAIN) * artefact;
    }
}

/// The median wave around some triggers.
struct LockedWave {
    values: Vec<f64>,
    /// The time from its first sample to the trigger.
    lead_s: f64,
    rate_hz: f64,
}

impl LockedWave {
    fn of(trace: &Series<f64>, triggers_s: &[f64], least_agreement: f64) -> Option<Self> {
        let interval_s = median(triggers_s.windows(2).map(|pair| pair[1] - pair[0]))?;
        let is_regular =
            |pair: &&[f64]| (pair[1] - pair[0] - interval_s).abs() < IRREGULARITY * interval_s;
        if (triggers_s.windows(2).filter(is_regular).count() as f64)
            < LEAST_REGULAR * triggers_s.len() as f64
        {
            return None;
        }
        let (lead_s, rate_hz) = (LEAD * interval_s, trace.rate_hz);
        let length = (LENGTH * interval_s * rate_hz) as usize;
        let pieces: Vec<Vec<f64>> = (triggers_s.iter())
            .map(|trigger_s| (trigger_s - lead_s - trace.start_s) * rate_hz)
            .filter(|&first| first >= 0.0 && first as usize + length < trace.values.len())
            .map(|first| interpolated(&trace.values, first, length))
            .collect();
        if pieces.len() < FEWEST_TRIGGERS {
            return None;
        }
        let [even, odd] = [0, 1].map(|first| {
            let half: Vec<&Vec<f64>> = pieces[first..].iter().step_by(2).collect();
            median_of_pieces(&half)
        });
        let agreement = 2.0 * dot(&even, &odd) / (dot(&even, &even) + dot(&odd, &odd));
        let values = even.iter().zip(&odd).map(|(even, odd)| (even + odd) / 2.0).collect();
        (agreement >= least_agreement).then_some(Self { values, lead_s, rate_hz })
    }

    /// `count` samples from `start_s` on, with the wave at each trigger until the next one begins.
    fn train(&self, triggers_s: &[f64], start_s: f64, count: usize) -> Vec<f64> {
        let mut train = vec![0.0; count];
        for trigger_s in triggers_s {
            let onset = (trigger_s - self.lead_s - start_s) * self.rate_hz;
            let first = onset.ceil().max(0.0) as usize;
            let end = ((onset + self.values.len() as f64 - 1.0).max(0.0) as usize).min(count);
            if first < end {
                let wave = interpolated(&self.values, first as f64 - onset, end - first);
                train[first..end].copy_from_slice(&wave);
            }
        }
        train
    }
}

/// The median at each position of pieces that are equally long.
fn median_of_pieces(pieces: &[&Vec<f64>]) -> Vec<f64> {
    let mut column = Vec::new();
    let at = |position: usize| {
        column.clear();
        column.extend(pieces.iter().map(|piece| piece[position]));
        select(&mut column, pieces.len() / 2)
    };
    (0..pieces[0].len()).map(at).collect()
}

/// `count` values, one sample apart, from a position that may lie between two samples.
fn interpolated(values: &[f64], first: f64, count: usize) -> Vec<f64> {
    let (whole, last) = (first.floor() as i64, values.len() as i64 - 1);
    let samples = whole + 1 - LOBES..whole + LOBES + count as i64;
    let padded: Vec<f64> = samples.map(|index| values[index.clamp(0, last) as usize]).collect();
    let weights = lanczos_weights(first - whole as f64);
    let value =
        |around: &[f64; TAPS]| around.iter().zip(weights).map(|(x, weight)| weight * x).sum();
    padded.array_windows().map(value).collect()
}

/// The weights of the samples around a position that lies `fraction` past one of them.
fn lanczos_weights(fraction: f64) -> [f64; TAPS] {
    // The taps are a whole sample apart, so the sines at all of them follow from those at one.
    let (sine, lobes) = ((PI * fraction).sin(), LOBES as f64);
    let step = Complex64::cis(PI / lobes);
    let mut wide = Complex64::cis(PI * (1.0 - lobes - fraction) / lobes);
    std::array::from_fn(|tap| {
        let offset = tap as i64 + 1 - LOBES;
        let angle = PI * (offset as f64 - fraction);
        let sines = if offset % 2 == 0 { -sine } else { sine } * wide.im;
        wide *= step;
        if angle.abs() < 1e-6 { 1.0 } else { lobes * sines / (angle * angle) }
    })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::testing::{assert_all_close, sampled};

    #[test]
    fn the_weights_are_the_lanczos_kernel() {
        let sinc = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
        for fraction in [0.0, 1e-9, 0.3, 0.999, 1.0 - 1e-12] {
            let kernel = [-2.0, -1.0, 0.0, 1.0, 2.0, 3.0]
                .map(|tap| sinc(tap - fraction) * sinc((tap - fraction) / 3.0));
            assert_all_close(&lanczos_weights(fraction), &kernel, 1e-9);
        }
    }

    #[test]
    fn a_wave_at_each_trigger_goes_and_a_rhythm_at_nearly_the_same_rate_stays() {
        let triggers_s: Vec<f64> =
            (0..440).map(f64::from).map(|beat| beat / 2.2 + 0.01 * (0.7 * beat).sin()).collect();
        let heart = |t: f64| -> f64 {
            let wave = |trigger_s: &f64| 80.0 * (-((t - trigger_s) / 0.04).powi(2)).exp();
            triggers_s.iter().map(wave).sum()
        };
        let rhythm = |t: f64| 30.0 * (TAU * 2.25 * t).sin() * f64::from(t > 100.0);
        let values = sampled(64.0, 200.0, |t| heart(t) + rhythm(t));
        let mut trace = Series { start_s: 0.0, rate_hz: 64.0, values };
        subtract_locked_wave(&mut trace, &triggers_s, 0.0, 0.5);

        let wanted = sampled(64.0, 200.0, rhythm);
        let error: Vec<f64> = trace.values.iter().zip(&wanted).map(|(a, b)| a - b).collect();
        let rms = |values: &[f64]| (dot(values, values) / values.len() as f64).sqrt();
        let (before, during) = error.split_at(100 * 64);
        // The heart's wave has an RMS of 27 µV, and the rhythm of 21 µV.
        assert!(rms(before) < 1.0 && rms(during) < 7.0, "{} {}", rms(before), rms(during));
    }
}
