//! Finding single waves in a raw trace, of either polarity, with their apexes and feet.

use super::Series;
use super::lanes::highest_of;
use super::smooth::moving_mean;
use super::stats::median;

/// The points from which a baseline is taken: enough for a steady median at any sampling rate.
const BASELINE_POINTS: usize = 24;

/// The share of its amplitude at which [`near`] takes a wave to begin and end. Lower down, the
/// background decides where the trace crosses.
const FOOT: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Wave {
    pub peak_s: f64,
    /// The time from the first foot to the apex.
    pub rise_s: f32,
    /// The time from the apex to the second foot.
    pub fall_s: f32,
    /// Width at half the amplitude.
    pub half_width_s: f32,
    /// The signed height of the apex above the local baseline.
    pub amplitude: f32,
    /// How far the apex stands clear of the baseline and of both its flanks, whichever is least.
    pub prominence: f32,
    /// Width at three quarters of the amplitude over that at one quarter: ⅓ for a triangle.
    pub roundness: f32,
}

impl Wave {
    pub fn duration_s(&self) -> f64 {
        f64::from(self.rise_s + self.fall_s)
    }

    /// The mean steepness before and after the apex, per second.
    pub fn slopes(&self) -> (f64, f64) {
        let drop = (1.0 - FOOT) * f64::from(self.amplitude.abs());
        (drop / f64::from(self.rise_s), drop / f64::from(self.fall_s))
    }

    /// The time between the two waves' nearest feet; negative if they overlap.
    pub fn gap_s(&self, other: &Self) -> f64 {
        let (first, second) =
            if self.peak_s < other.peak_s { (self, other) } else { (other, self) };
        second.peak_s - first.peak_s - f64::from(first.fall_s + second.rise_s)
    }

    /// Whether a time lies on the upper half of the wave.
    pub fn has_on_its_top(&self, time_s: f64) -> bool {
        (-0.6 * self.rise_s..0.6 * self.fall_s).contains(&((time_s - self.peak_s) as f32))
    }

    /// Whether this wave is only a phase of `greater`. It is if it lies too close to `greater`, or
    /// if it is an undershoot that starts at the foot of `greater` and swings the other way.
    fn is_phase_of(&self, greater: &Self, separation_s: f64) -> bool {
        let apart_s = (self.peak_s - greater.peak_s).abs();
        let adjoins = self.gap_s(greater) < separation_s / 5.0 && apart_s < 2.0 * separation_s;
        apart_s < separation_s || (adjoins && self.amplitude * greater.amplitude < 0.0)
    }
}

/// What to look for.
#[derive(Debug, Clone, Copy)]
pub struct Search {
    /// The apexes lie from here up to `to_s`.
    pub from_s: f64,
    pub to_s: f64,
    /// The duration of the longest wave of interest. It sets the scale of everything measured.
    pub longest_s: f64,
    /// If two apexes are closer than this, the smaller is a phase of the larger.
    pub separation_s: f64,
    /// Waves less prominent than this are left out, unless they are the best there is.
    pub floor: f64,
}

/// The waves that `search` asks for, most prominent first.
pub fn find(trace: &Series<f64>, search: Search) -> Vec<Wave> {
    let x = &trace.values[..];
    let samples = |share: f64| ((share * search.longest_s * trace.rate_hz).round() as usize).max(1);
    let (tip, flank, reach) = (samples(0.125), samples(0.5), samples(1.5));

    // The drop on its flanks bounds an apex's prominence and costs far less, so it sets the order.
    let mut apexes: Vec<(usize, f64, f64)> = trace
        .between(search.from_s, search.to_s)
        .filter_map(|i| {
            let sign = apex_sign(x, i, tip)?;
            Some((i, sign, flank_drop(x, i, sign, flank)))
        })
        .collect();
    apexes.sort_by(|a, b| b.2.total_cmp(&a.2));

    let mut waves = Vec::new();
    let mut best = 0.0;
    for (index, sign, drop) in apexes {
        if drop < search.floor && drop <= best {
            break;
        }
        let amplitude = sign * (x[index] - baseline(x, index, reach));
        let prominence = amplitude.min(drop);
        if prominence > 0.0 && (prominence >= search.floor || prominence > best) {
            best = prominence.max(best);
            waves.push(Apex { index, sign, amplitude, prominence }.measure(trace, reach, 0.0).0);
        }
    }
    waves.sort_by(|a, b| b.prominence.total_cmp(&a.prominence));

    let mut kept: Vec<Wave> = Vec::new();
    for wave in waves {
        let stands_out = kept.is_empty() || f64::from(wave.prominence) >= search.floor;
        if stands_out && !kept.iter().any(|greater| wave.is_phase_of(greater, search.separation_s))
        {
            kept.push(wave);
        }
    }
    kept
}

/// The wave of polarity `sign` and about `scale_s` long whose apex is near sample `index`, from a
/// tenth of its height to a tenth. `None` if the trace does not come back down on both sides.
pub fn near(trace: &Series<f64>, index: usize, sign: f64, scale_s: f64) -> Option<Wave> {
    let (x, scale) = (&trace.values, scale_s * trace.rate_hz);
    let (aim, reach) = ((scale / 4.0) as usize + 1, (2.5 * scale) as usize + 1);
    let first = index.saturating_sub(aim + reach);
    let raw = x.get(first..x.len().min(index + aim + reach + 1))?;
    // Smoothing keeps ripples from deciding where the flanks cross, and costs the apex some height.
    let smooth = Series {
        start_s: trace.time_s(first),
        rate_hz: trace.rate_hz,
        values: moving_mean(raw, scale / 10.0),
    };
    let highest = |values: &[f64], around: usize, reach: usize| {
        (around.saturating_sub(reach)..values.len().min(around + reach + 1))
            .max_by(|&a, &b| (sign * values[a]).total_cmp(&(sign * values[b])))
    };
    let index = highest(&smooth.values, index - first, aim)?;
    let level = baseline(&smooth.values, index, reach);
    let amplitude =
        Some(sign * (smooth.values[index] - level)).filter(|&amplitude| amplitude > 0.0)?;
    let prominence = amplitude.min(flank_drop(&smooth.values, index, sign, scale as usize + 1));
    let (wave, is_whole) =
        Apex { index, sign, amplitude, prominence }.measure(&smooth, reach, FOOT);
    let top = highest(raw, index, (scale / 20.0).round() as usize)?;
    let shift = (top as f64 - index as f64) / trace.rate_hz;
    let (rise_s, fall_s) = (wave.rise_s + shift as f32, wave.fall_s - shift as f32);
    let wave = Wave {
        peak_s: smooth.time_s(top),
        amplitude: (raw[top] - level) as f32,
        rise_s,
        fall_s,
        ..wave
    };
    (is_whole && rise_s > 0.0 && fall_s > 0.0).then_some(wave)
}

/// The more prominent of the waves that [`near`] finds in the two polarities.
pub fn near_either_direction(trace: &Series<f64>, index: usize, scale_s: f64) -> Option<Wave> {
    let waves = [1.0, -1.0].into_iter().filter_map(|sign| near(trace, index, sign, scale_s));
    waves.max_by(|a, b| a.prominence.total_cmp(&b.prominence))
}

/// +1 or −1 if sample `i` is the highest or lowest within `tip` samples.
fn apex_sign(x: &[f64], i: usize, tip: usize) -> Option<f64> {
    let (&before, &after) = (x.get(i.checked_sub(1)?)?, x.get(i + 1)?);
    let sign = (x[i] - before).signum();
    let (earlier, later) = (&x[i.saturating_sub(tip)..i], &x[i..x.len().min(i + tip + 1)]);
    let (is_over, is_no_less) =
        (|v: &f64| sign * (x[i] - v) > 0.0, |v: &f64| sign * (x[i] - v) >= 0.0);
    // A few of them, tried without a branch, rule out nearly every sample.
    let may_be = is_no_less(&after)
        & is_over(&earlier[0])
        & is_over(&earlier[earlier.len() / 2])
        & is_no_less(&later[later.len() / 2])
        & is_no_less(&later[later.len() - 1]);
    (may_be && earlier.iter().all(is_over) && later.iter().all(is_no_less)).then_some(sign)
}

fn flank_drop(x: &[f64], i: usize, sign: f64, flank: usize) -> f64 {
    let drop = |side: &[f64]| highest_of(side, 0.0, |value| sign * (x[i] - value));
    drop(&x[i.saturating_sub(flank)..i]).min(drop(&x[i..x.len().min(i + flank + 1)]))
}

fn baseline(x: &[f64], i: usize, reach: usize) -> f64 {
    let around = &x[i.saturating_sub(reach)..x.len().min(i + reach + 1)];
    median(around.iter().copied().step_by((reach / BASELINE_POINTS).max(1))).unwrap_or(x[i])
}

struct Apex {
    index: usize,
    sign: f64,
    amplitude: f64,
    prominence: f64,
}

impl Apex {
    /// Measures a wave whose feet lie at the share `foot` of its amplitude. Also returns whether
    /// both flanks came down to a quarter of the amplitude.
    fn measure(&self, trace: &Series<f64>, reach: usize, foot: f64) -> (Wave, bool) {
        let x = &trace.values;
        let depth = |v: &f64| self.sign * (x[self.index] - v) / self.amplitude;
        let (before, rises) = descend(x[..self.index].iter().rev().take(reach).map(depth));
        let (after, falls) = descend(x[self.index + 1..].iter().take(reach).map(depth));
        // Noise hides a foot, so it is put where the middle of the flank points to.
        let foot = |[quarter, _, three_quarters]: [f64; 3]| {
            ((three_quarters + (three_quarters - quarter) * (0.5 - 2.0 * foot)) / trace.rate_hz)
                as f32
        };
        let wave = Wave {
            peak_s: trace.time_s(self.index),
            rise_s: foot(before),
            fall_s: foot(after),
            half_width_s: ((before[1] + after[1]) / trace.rate_hz) as f32,
            amplitude: (self.sign * self.amplitude) as f32,
            prominence: self.prominence as f32,
            roundness: ((before[0] + after[0]) / (before[2] + after[2])) as f32,
        };
        (wave, rises && falls)
    }
}

/// Samples from the apex to where a flank has fallen by a quarter, a half and three quarters.
/// A flank that climbs into the next wave first ends in the trough between the two.
fn descend(depths: impl Iterator<Item = f64>) -> ([f64; 3], bool) {
    const LEVELS: [f64; 3] = [0.25, 0.5, 0.75];
    const NEXT_WAVE: f64 = 0.3;
    let mut crossings = [None; 3];
    let (mut previous, mut deepest, mut trough) = (0.0, 0.0, 1.0);
    for (step, depth) in depths.enumerate() {
        for (crossing, level) in crossings.iter_mut().zip(LEVELS) {
            if crossing.is_none() && depth >= level {
                *crossing = Some(step as f64 + (level - previous) / (depth - previous));
            }
        }
        if depth > deepest {
            deepest = depth;
            trough = step as f64 + 1.0;
        }
        if crossings[2].is_some() || depth < deepest - NEXT_WAVE {
            break;
        }
        previous = depth;
    }
    (crossings.map(|crossing| crossing.unwrap_or(trough)), crossings[2].is_some())
}
