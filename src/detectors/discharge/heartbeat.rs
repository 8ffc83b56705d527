//! Telling the heartbeat, which the scalp picks up as a narrow and regular spike.

use nalgebra::{Matrix3, Vector3};

use super::potentials::Potentials;
use super::search::{Apex, Bends};
use crate::dsp::heartbeats::separated_peaks;
use crate::dsp::lanes::{highest, places_where};
use crate::dsp::stats::median;
use crate::dsp::vectorised;
use crate::recording::Field;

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

/// What tells a heartbeat in one chunk.
pub struct Heart {
    /// How sharply the ECG is bent at each sample.
    sharpness: Option<Vec<f64>>,
    /// `None` off the scalp.
    slope: Option<SlopeFit>,
}

impl Heart {
    pub fn new(potentials: &Potentials) -> Self {
        let step = potentials.samples(0.02).max(1);
        let sharpness = |ecg: &Vec<f64>| {
            let mut sharpness = vec![0.0; ecg.len()];
            for (out, around) in sharpness[step..].iter_mut().zip(ecg.windows(2 * step + 1)) {
                *out = (2.0 * around[step] - around[0] - around[2 * step]).abs();
            }
            sharpness
        };
        Self {
            sharpness: potentials.ecg.as_ref().map(sharpness),
            slope: SlopeFit::new(potentials.field),
        }
    }

    /// With an ECG, a wave is a heartbeat if it recurs with the other beats. Without one, the wave
    /// must be narrow and regular, and have the field of a distant source. Regularity alone is not
    /// enough, because discharges can be periodic too.
    pub fn is_beat(&self, bends: &Bends, apex: &Apex, shares: &[f64], half_width_s: f64) -> bool {
        if half_width_s > WIDEST_S {
            return false;
        }
        let potentials = bends.potentials;
        let (reach, lag) = (potentials.samples(REACH_S), potentials.samples(LAG_S));
        let own = &bends.scales[apex.scale].bends[apex.electrode];
        let share_at = |sample: usize| f64::from(own[sample] / own[apex.sample]);
        let around = apex.sample - reach..apex.sample + reach;
        let shortest = potentials.samples(BEAT_S.0);
        let follows_the_ecg = |sharpness: &Vec<f64>| {
            let level = 0.5 * vectorised!(highest(&sharpness[around.clone()]));
            // Most waves have nothing near them that is sharp enough to be a beat.
            if highest(&sharpness[apex.sample - lag..=apex.sample + lag]) <= level {
                return false;
            }
            let is_sharp = |[_, sharpness, _]: [f64; 3]| sharpness > level;
            let sharp = vectorised!(places_where(sharpness, around.clone(), |_| is_sharp));
            let beats = separated_peaks(sharp, shortest, |sample| sharpness[sample]);
            let own_beat = beats.iter().find(|beat| beat.abs_diff(apex.sample) <= lag);
            own_beat.is_some_and(|&own_beat| {
                let at_same_lag = beats.iter().map(|beat| share_at(beat + apex.sample - own_beat));
                beats.len() >= FEWEST_BEATS && median(at_same_lag) >= Some(REPEATED_SHARE)
            })
        };
        if self.sharpness.as_ref().is_some_and(follows_the_ecg) {
            return true;
        }
        self.slope.as_ref().is_some_and(|slope| slope.explained_share(shares) > DISTANT_SHARE) && {
            let at_apex = own[apex.sample];
            let is_large = |[_, bend, _]: [f32; 3]| f64::from(bend / at_apex) > REPEATED_SHARE;
            let large = vectorised!(places_where(own, around, |_| is_large));
            is_regular(&separated_peaks(large, shortest, share_at), potentials.rate_hz)
        }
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

/// The least-squares fit of one slope across the head.
struct SlopeFit {
    /// One row of the design for each electrode.
    rows: Vec<Vector3<f64>>,
    inverse: Matrix3<f64>,
}

impl SlopeFit {
    fn new(field: &Field) -> Option<Self> {
        let row = |[right, front, _]: [f64; 3]| Vector3::new(1.0, right, front);
        let rows: Option<Vec<Vector3<f64>>> =
            field.electrodes.iter().map(|own| Some(row(own.position?.direction()))).collect();
        let rows = rows?;
        let normal: Matrix3<f64> = rows.iter().map(|row| row * row.transpose()).sum();
        Some(Self { inverse: normal.try_inverse()?, rows })
    }

    /// The share of a field's energy that the slope explains.
    fn explained_share(&self, shares: &[f64]) -> f64 {
        let moments: Vector3<f64> =
            self.rows.iter().zip(shares).map(|(row, &share)| row * share).sum();
        moments.dot(&(self.inverse * moments))
            / shares.iter().map(|share| share * share).sum::<f64>()
    }
}
