//! Finding the pointed waves that stand out from their electrode's background.
//!
//! A wave's *bend* is how far the smoothed trace lies from the midpoint of itself a little earlier
//! and a little later. Neither an offset nor a slope bends a trace.

use super::potentials::Potentials;
use crate::dsp::lanes::{places_where, sum_of};
use crate::dsp::smooth::Smoother;
use crate::dsp::stats::quantile;
use crate::dsp::vectorised;

/// Half the durations that the search is matched to.
const HALF_DURATIONS_S: [f64; 4] = [0.02, 0.035, 0.06, 0.095];
/// The background is taken from the seconds this far to each side.
pub const BACKGROUND_REACH_S: usize = 5;
/// This share of those seconds is quieter than the background.
const BACKGROUND_QUANTILE: f64 = 0.3;
/// Turns the mean size of Gaussian noise into its standard deviation.
const MEAN_TO_SD: f64 = 1.2533;
const QUIETEST_UV: f64 = 0.5;
const LOWEST_CONTRAST: f32 = 3.0;
/// On one electrode, only the strongest wave within this time to each side is kept.
const SEPARATION_S: f64 = 0.024;

/// Every electrode's bend at one duration.
pub struct Scale {
    /// Half the duration, in samples.
    pub half: usize,
    pub bends: Vec<Vec<f32>>,
    /// For each electrode, the standard deviation of the background's bend in each second.
    backgrounds: Vec<Vec<f32>>,
}

/// A wave at the electrode where it is largest.
#[derive(Clone, Copy)]
pub struct Apex {
    pub electrode: usize,
    pub sample: usize,
    /// An index into [`Bends::scales`].
    pub scale: usize,
    /// −1 for a negative wave, and 1 for a positive one.
    pub sign: f64,
    /// The bend in standard deviations of the background.
    pub contrast: f64,
}

pub struct Bends<'a> {
    pub potentials: &'a Potentials<'a>,
    pub scales: Vec<Scale>,
    /// The samples in a second, and those before the first whole second of the segment.
    second: usize,
    lead: usize,
}

impl<'a> Bends<'a> {
    pub fn new(potentials: &'a Potentials) -> Self {
        let second = potentials.samples(1.0);
        let lead = (-potentials.first).rem_euclid(second as i64) as usize;
        let empty = |half_s: f64| {
            let half = potentials.samples(half_s).max(1);
            Scale { half, bends: Vec::new(), backgrounds: Vec::new() }
        };
        let mut scales = Vec::from(HALF_DURATIONS_S.map(empty));
        for values in &potentials.values {
            let smoother = Smoother::new(values);
            for Scale { half, bends, backgrounds } in &mut scales {
                let own = smoother.bends(((*half / 2) | 1) as f64, *half, |bend| bend as f32);
                backgrounds.push(background(&own[lead..], second));
                bends.push(own);
            }
        }
        Self { potentials, scales, second, lead }
    }

    pub fn background_uv(&self, scale: usize, electrode: usize, sample: usize) -> f32 {
        self.scales[scale].backgrounds[electrode][(sample - self.lead) / self.second]
    }

    /// The waves whose apexes are among `samples`, in order of time. On the scalp a discharge is
    /// negative. Inside the head it may have either sign.
    pub fn apexes(&self, samples: std::ops::Range<usize>) -> Vec<Apex> {
        let field = self.potentials.field;
        let signs: &[f64] = if field.is_on_scalp { &[-1.0] } else { &[-1.0, 1.0] };
        let reach = self.potentials.samples(SEPARATION_S).max(1);
        let around = samples.start - reach..samples.end + reach;
        let mut apexes = Vec::new();
        for electrode in 0..field.electrodes.len() {
            for &sign in signs {
                let best = vectorised!(self.best_contrasts(electrode, sign as f32, around.clone()));
                let is_top = |[before, own, after]: [f32; 3]| {
                    (own > LOWEST_CONTRAST) & (own >= before) & (own >= after)
                };
                for top in vectorised!(places_where(&best, reach..best.len() - reach, |_| is_top)) {
                    if best[top - reach..=top + reach].iter().all(|&other| other <= best[top]) {
                        apexes.push(self.apex_at(electrode, around.start + top, sign));
                    }
                }
            }
        }
        apexes.retain(|apex| self.is_field_maximum(apex));
        apexes.sort_by_key(|apex| apex.sample);
        apexes
    }

    /// The highest contrast over the scales, at each sample.
    #[inline(always)]
    fn best_contrasts(
        &self,
        electrode: usize,
        sign: f32,
        samples: std::ops::Range<usize>,
    ) -> Vec<f32> {
        let mut best = vec![0f32; samples.len()];
        let mut from = samples.start;
        while from < samples.end {
            let to = (from + self.second - (from - self.lead) % self.second).min(samples.end);
            for (index, scale) in self.scales.iter().enumerate() {
                let gain = sign / self.background_uv(index, electrode, from);
                let bends = &scale.bends[electrode][from..to];
                for (best, bend) in best[from - samples.start..].iter_mut().zip(bends) {
                    *best = if gain * bend > *best { gain * bend } else { *best };
                }
            }
            from = to;
        }
        best
    }

    fn apex_at(&self, electrode: usize, sample: usize, sign: f64) -> Apex {
        let at_scale = |scale: usize| {
            let bend = self.scales[scale].bends[electrode][sample];
            let contrast = sign * f64::from(bend / self.background_uv(scale, electrode, sample));
            Apex { electrode, sample, scale, sign, contrast }
        };
        let stronger = |a: Apex, b: Apex| if b.contrast > a.contrast { b } else { a };
        (1..self.scales.len()).map(at_scale).fold(at_scale(0), stronger)
    }

    /// Each electrode's bend at the apex, as a share of the apex's own.
    pub fn shares(&self, apex: &Apex) -> Vec<f64> {
        (0..self.potentials.values.len()).map(|other| self.share(apex, other)).collect()
    }

    fn share(&self, apex: &Apex, other: usize) -> f64 {
        let bends = &self.scales[apex.scale].bends;
        f64::from(bends[other][apex.sample] / bends[apex.electrode][apex.sample])
    }

    fn is_field_maximum(&self, apex: &Apex) -> bool {
        let field = self.potentials.field;
        field.electrodes[apex.electrode].nearby.iter().all(|&other| {
            let share = self.share(apex, other);
            share <= 1.0 && (field.is_on_scalp || share >= -1.0)
        })
    }
}

/// A run of discharges does not raise it, unless the run fills most of the seconds around.
fn background(bends: &[f32], second: usize) -> Vec<f32> {
    let size = |bends: &[f32]| MEAN_TO_SD * f64::from(sum_of(bends, f32::abs)) / bends.len() as f64;
    let sizes: Vec<f64> = bends.chunks(second).map(size).collect();
    let around = |index: usize| {
        let near = index.saturating_sub(BACKGROUND_REACH_S)
            ..sizes.len().min(index + BACKGROUND_REACH_S + 1);
        let usual = quantile(sizes[near].iter().copied(), BACKGROUND_QUANTILE);
        usual.unwrap_or(0.0).max(QUIETEST_UV) as f32
    };
    (0..sizes.len()).map(around).collect()
}
