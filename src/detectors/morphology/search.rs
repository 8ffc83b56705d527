//! Finding the waves that stand out at any scale, and measuring each once.

use std::ops::Range;

use super::parameters::LOWEST_CONTRAST;
use crate::dsp::lanes::{highest_of, places_where};
use crate::dsp::medians::medians;
use crate::dsp::smooth::Smoother;
use crate::dsp::stats::MAD_TO_SD;
use crate::dsp::wave::{self, Wave};
use crate::dsp::{Series, vectorised};

/// The durations that the search is matched to, an octave apart.
const SCALES_S: [f64; 6] = [0.0125, 0.025, 0.05, 0.1, 0.2, 0.4];
/// How far from a wave anything about it is measured, other than its far background.
pub const REACH_S: f64 = 2.5;
/// No wave of interest bends the trace less than this.
const LEAST_BEND_UV: f64 = 4.0;
/// A second with less background than this is flat, and says nothing about its neighbours.
const FLAT_UV: f64 = 0.02;
const QUIETEST_UV: f64 = 0.1;
/// The most values of a stretch that its spread is taken from.
const SPREAD_POINTS: usize = 128;

#[derive(Debug, Clone, Copy)]
pub struct Found {
    pub wave: Wave,
    /// The wave's bend divided by the background's, at the scale where that ratio is largest.
    pub contrast: f64,
    pub background_uv: f64,
    bend_uv: f64,
}

/// Finds the waves, in order of time. The background is estimated for each second, counted from
/// `origin_s`.
pub fn search(raw: &Series<f64>, origin_s: f64, background_s: f64) -> Vec<Found> {
    let usable = SCALES_S.into_iter().filter(|scale_s| scale_s * raw.rate_hz >= 3.0);
    if raw.values.is_empty() {
        return Vec::new();
    }
    let smoother = Smoother::new(&raw.values);
    let at_scale = |scale_s: f64| {
        let values = smoother.bends(scale_s / 4.0 * raw.rate_hz, half(scale_s, raw), |bend| bend);
        let bend = Series { start_s: raw.start_s, rate_hz: raw.rate_hz, values };
        waves_at_scale(raw, &bend, scale_s, &FarBackground::new(&bend, origin_s, background_s))
    };
    let mut all: Vec<Found> = usable.flat_map(at_scale).collect();
    all.sort_by(|a, b| b.bend_uv.total_cmp(&a.bend_uv));
    let mut kept: Vec<Found> = Vec::new();
    for found in all {
        let position = |time_s: f64| kept.partition_point(|other| other.wave.peak_s < time_s);
        let (at, around) = (
            position(found.wave.peak_s),
            position(found.wave.peak_s - 1.0)..position(found.wave.peak_s + 1.0),
        );
        if !kept[around].iter_mut().any(|greater| greater.absorb(&found)) {
            kept.insert(at, found);
        }
    }
    kept
}

/// The samples in half a scale.
fn half(scale_s: f64, raw: &Series<f64>) -> usize {
    (scale_s / 2.0 * raw.rate_hz).round() as usize
}

fn waves_at_scale(
    raw: &Series<f64>,
    bend: &Series<f64>,
    scale_s: f64,
    far: &FarBackground,
) -> Vec<Found> {
    let (x, half) = (&bend.values, half(scale_s, raw));
    // A block is at most a second long, so its ends are in every second that it touches.
    let is_large_turn = |block: Range<usize>| {
        let quietest_uv = far.at(bend.time_s(block.start)).min(far.at(bend.time_s(block.end - 1)));
        let least_uv = LEAST_BEND_UV.max(LOWEST_CONTRAST * quietest_uv);
        move |[before, own, after]: [f64; 3]| {
            (own.abs() >= least_uv) & (own.abs() > before.abs()) & (own.abs() >= after.abs())
        }
    };
    let mut turns = vectorised!(places_where(x, half..x.len().saturating_sub(half), is_large_turn));
    turns.retain(|&i| {
        let (sign, bend_uv) = (x[i].signum(), x[i].abs());
        bend_uv >= LOWEST_CONTRAST * far.at(bend.time_s(i))
            && highest_of(&x[i - half..=i + half], 0.0, |other| sign * other) <= bend_uv
    });
    let near_uv = spreads(turns.iter().map(|&i| near_background(bend, i, scale_s)).collect());
    let found = |(i, near_uv): (usize, Option<f64>)| {
        let (sign, bend_uv, background_uv) = (x[i].signum(), x[i].abs(), far.at(bend.time_s(i)));
        let contrast = bend_uv / background_uv.max(near_uv.unwrap_or(0.0));
        let wave = (contrast >= LOWEST_CONTRAST).then(|| wave::near(raw, i, sign, scale_s))??;
        let suits_the_scale = (0.4 * scale_s..2.5 * scale_s).contains(&wave.duration_s());
        suits_the_scale.then_some(Found { wave, contrast, background_uv, bend_uv })
    };
    turns.into_iter().zip(near_uv).filter_map(found).collect()
}

/// The spread of the values in each pair of stretches, which events barely move.
fn spreads(pairs: Vec<[&[f64]; 2]>) -> impl Iterator<Item = Option<f64>> {
    fn sizes(stretch: &[f64]) -> impl ExactSizeIterator<Item = f64> {
        stretch.iter().step_by(stretch.len() / SPREAD_POINTS + 1).map(|value| value.abs())
    }
    let longest = pairs.iter().map(|[a, b]| sizes(a).len() + sizes(b).len()).max().unwrap_or(0);
    let middles = medians(longest, pairs.iter().map(|[a, b]| sizes(a).chain(sizes(b))));
    middles.into_iter().map(|middle| Some(MAD_TO_SD * middle?))
}

/// The background of the seconds around.
struct FarBackground {
    start_s: f64,
    seconds: Vec<f64>,
}

impl FarBackground {
    fn new(bend: &Series<f64>, origin_s: f64, reach_s: f64) -> Self {
        let start_s = origin_s + (bend.start_s - origin_s).floor();
        let count = (bend.time_s(bend.values.len()) - start_s) as usize + 1;
        let second = |i: usize| {
            [&bend.values[bend.between(start_s + i as f64, start_s + i as f64 + 1.0)], &[]]
        };
        let own: Vec<Option<f64>> = spreads((0..count).map(second).collect())
            .map(|spread| spread.filter(|&uv| uv > FLAT_UV))
            .collect();
        let reach = reach_s.round() as usize;
        let around = |i: usize| {
            own[i.saturating_sub(reach)..count.min(i + reach + 1)].iter().flatten().copied()
        };
        let usual = medians(count.min(2 * reach + 1), (0..count).map(around));
        let seconds = usual.into_iter().map(|uv| uv.unwrap_or(0.0).max(QUIETEST_UV)).collect();
        Self { start_s, seconds }
    }

    fn at(&self, time_s: f64) -> f64 {
        self.seconds[((time_s - self.start_s + 1e-7) as usize).min(self.seconds.len() - 1)]
    }
}

/// The background of a few wavelengths to each side. In a rhythm or a muscle burst it is about as
/// large as the wave itself, which therefore does not stand out.
fn near_background(bend: &Series<f64>, index: usize, scale_s: f64) -> [&[f64]; 2] {
    let (time_s, reach_s) = (bend.time_s(index), scale_s + (3.0 * scale_s).max(0.2));
    let sides = [
        bend.between(time_s - reach_s, time_s - scale_s),
        bend.between(time_s + scale_s, time_s + reach_s),
    ];
    sides.map(|side| &bend.values[side])
}

impl Found {
    /// Returns whether `lesser` is this wave at another scale, a ripple on this wave, or another
    /// phase of it.
    fn absorb(&mut self, lesser: &Self) -> bool {
        let (own, other) = (self.wave, lesser.wave);
        let (longer, larger) = (
            other.duration_s() / own.duration_s(),
            f64::from((other.amplitude / own.amplitude).abs()),
        );
        if own.amplitude * other.amplitude > 0.0 {
            let overlap = own.has_on_its_top(other.peak_s) || other.has_on_its_top(own.peak_s);
            if overlap && (0.4..2.0).contains(&longer) {
                self.contrast = self.contrast.max(lesser.contrast);
            }
            return overlap && (longer > 0.4 || larger < 0.5);
        }
        // The two parts of a spike and wave differ in duration, and each is a wave in its own right.
        let is_slow_part = longer > 2.0 && larger > 0.4;
        let is_fast_part =
            longer < 0.5 && larger > if other.peak_s < own.peak_s { 0.25 } else { 0.6 };
        own.gap_s(&other) < 0.5 * own.duration_s() && larger < 1.0 && !is_slow_part && !is_fast_part
    }
}
