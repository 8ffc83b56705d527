//! Telling the heartbeat, which the scalp picks up as a narrow and regular spike.

use nalgebra::{Matrix3, Vector3};

use super::search::{Apex, Bends};
use crate::dsp::heartbeats::separated_peaks;
use crate::dsp::stats::median;

/// Beats are looked for this far to each side.
pub const REACH_S: f64 = 4.0;
/// The longest and the shortest time between two beats.
const BEAT_S: (f64, f64) = (0.28, 1.5);
const FEWEST_BEATS: usize = 5;
/// A QRS complex is narrower than this at half its height.
const WIDEST_S: f64 = 0.045;
/// How far a wave on the scalp may lie from its beat in the ECG.
const LAG_S: f64 = 0.05;
/// At the other beats, the wave must have at least this share of its size.
const REPEATED_SHARE: f64 = 0.4;
/// The intervals of a regular beat differ from their median by less than this share of it.
const IRREGULARITY: f64 = 0.15;
/// The heart is far away, so a plain slope across the head explains this share of its field.
const DISTANT_SHARE: f64 = 0.7;

/// With an ECG, a wave is a heartbeat if it recurs with the other beats. Without one, the wave must
/// be narrow and regular, and have the field of a distant source. Regularity alone is not enough,
/// because discharges can be periodic too.
pub fn is_heartbeat(bends: &Bends, apex: &Apex, shares: &[f64], half_width_s: f64) -> bool {
    let potentials = bends.potentials;
    let reach = potentials.samples(REACH_S);
    let own = &bends.scales[apex.scale].bends[apex.electrode];
    let share_at = |sample: usize| f64::from(own[sample] / own[apex.sample]);
    let around = apex.sample - reach..apex.sample + reach;
    let shortest = potentials.samples(BEAT_S.0);
    let follows_the_ecg = |ecg: &Vec<f64>| {
        let step = potentials.samples(0.02).max(1);
        let sharpness =
            |sample: usize| (2.0 * ecg[sample] - ecg[sample - step] - ecg[sample + step]).abs();
        let level = 0.5 * around.clone().map(sharpness).fold(0.0, f64::max);
        let beats = separated_peaks(around.clone(), shortest, level, sharpness);
        let own_beat =
            beats.iter().find(|beat| beat.abs_diff(apex.sample) <= potentials.samples(LAG_S));
        own_beat.is_some_and(|&own_beat| {
            let at_same_lag = beats.iter().map(|beat| share_at(beat + apex.sample - own_beat));
            beats.len() >= FEWEST_BEATS && median(at_same_lag) >= Some(REPEATED_SHARE)
        })
    };
    if half_width_s > WIDEST_S {
        return false;
    }
    if potentials.ecg.as_ref().is_some_and(follows_the_ecg) {
        return true;
    }
    slope_share(bends, shares) > DISTANT_SHARE && {
        let beats = separated_peaks(around, shortest, REPEATED_SHARE, share_at);
        is_regular(&beats, potentials.rate_hz)
    }
}

/// A missed or an extra beat is forgiven, so two thirds of the intervals are enough.
fn is_regular(beats: &[usize], rate_hz: f64) -> bool {
    let intervals_s: Vec<f64> =
        beats.windows(2).map(|pair| (pair[1] - pair[0]) as f64 / rate_hz).collect();
    let Some(usual_s) = median(intervals_s.iter().copied()) else { return false };
    let regular = intervals_s
        .iter()
        .filter(|&&own_s| (own_s - usual_s).abs() < IRREGULARITY * usual_s)
        .count();
    usual_s < BEAT_S.1 && regular + 1 >= FEWEST_BEATS && 3 * regular >= 2 * intervals_s.len()
}

/// The share of a field's energy that one slope across the head explains. It is 0 off the scalp.
fn slope_share(bends: &Bends, shares: &[f64]) -> f64 {
    let (mut normal, mut moments) = (Matrix3::zeros(), Vector3::zeros());
    for (electrode, &share) in bends.potentials.field.electrodes.iter().zip(shares) {
        let Some(position) = electrode.position else { return 0.0 };
        let [right, front, _] = position.direction();
        let row = Vector3::new(1.0, right, front);
        normal += row * row.transpose();
        moments += row * share;
    }
    let explained = normal.try_inverse().map_or(0.0, |inverse| moments.dot(&(inverse * moments)));
    explained / shares.iter().map(|share| share * share).sum::<f64>()
}
