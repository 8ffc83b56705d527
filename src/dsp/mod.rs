//! Pure numerics on slices. Nothing here knows of files, channels or the window.

pub mod bank;
pub mod envelope;
pub mod filter;
pub mod fusion;
pub mod fuzzy;
pub mod heartbeats;
pub mod lanes;
pub mod locked;
pub mod mains;
pub mod medians;
pub mod rank_tests;
pub mod resample;
pub mod select;
pub mod smooth;
pub mod spd;
pub mod spline;
pub mod stats;
pub mod stft;
pub mod tfd;
pub mod ticks;
pub mod wave;
pub mod wavelet;

#[cfg(test)]
mod tests;

use std::ops::Range;

/// Runs code with the widest vector instructions that the processor has. They round as the plain
/// ones do, so results are the same on any machine.
macro_rules! vectorised {
    ($work:expr) => {
        $crate::dsp::dispatch(
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use vectorised;

/// The `FnOnce` bound matters: only a closure that is called once is inlined into the code for each
/// instruction set.
#[inline(always)]
pub fn dispatch<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// Evenly spaced values: value `i` belongs to the time `start_s + i / rate_hz`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Series<T> {
    pub start_s: f64,
    pub rate_hz: f64,
    pub values: Vec<T>,
}

impl<T> Series<T> {
    pub fn time_s(&self, index: usize) -> f64 {
        self.start_s + index as f64 / self.rate_hz
    }

    /// The indices of the values from `from_s` up to, but not including, `to_s`.
    pub fn between(&self, from_s: f64, to_s: f64) -> Range<usize> {
        let index = |time_s: f64| {
            (first_at_or_after(time_s - self.start_s, self.rate_hz).max(0) as usize)
                .min(self.values.len())
        };
        index(from_s)..index(to_s.max(from_s))
    }
}

/// The index of the first sample at or after `offset_s`, forgiving rounding noise in the time.
pub fn first_at_or_after(offset_s: f64, rate_hz: f64) -> i64 {
    // On older processors `ceil` is a function call, which is too slow to make for every frame.
    let place = offset_s * rate_hz - 1e-4;
    (place as i64).saturating_add((((place as i64) as f64) < place).into())
}

/// Which of `length` samples stands at `index`, if they are mirrored again and again beyond their ends.
pub fn mirrored(index: i64, length: i64) -> i64 {
    let period = (2 * (length - 1)).max(1);
    let index = if (0..length).contains(&index) { index } else { index.rem_euclid(period) };
    if index < length { index } else { period - index }
}

/// The runs of at least `least` equal values. `least` is three or more.
pub fn plateaus(values: &[f64], least: usize) -> Vec<Range<usize>> {
    let (mut end, mut found) = (0, Vec::new());
    // Any plateau holds three equal values from one of these places on.
    for probe in (0..values.len().saturating_sub(2)).step_by(least - 2) {
        let level = values[probe];
        if !((level == values[probe + 1]) & (level == values[probe + 2])) || probe < end {
            continue;
        }
        let is_level = |other: &&f64| **other == level;
        let start = probe - values[..probe].iter().rev().take_while(is_level).count();
        end = probe + values[probe..].iter().take_while(is_level).count();
        if end - start >= least {
            found.push(start..end);
        }
    }
    found
}

const DOT_LANES: usize = 16;

/// A dot product in independent sums, which the compiler turns into vector instructions.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let (a_groups, a_rest) = a[..length].as_chunks::<DOT_LANES>();
    let (b_groups, b_rest) = b[..length].as_chunks::<DOT_LANES>();
    let mut sums = [0.0; DOT_LANES];
    for (a, b) in a_groups.iter().zip(b_groups) {
        for lane in 0..DOT_LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    finish_dot(sums, a_rest, b_rest)
}

/// Adds up the lanes of a dot product, and the products of the values that filled no whole group.
#[inline(always)]
fn finish_dot(sums: [f64; DOT_LANES], a_rest: &[f64], b_rest: &[f64]) -> f64 {
    // Without this barrier, the compiler shuffles the SIMD lanes inside the loop to suit the order
    // of the final sum.
    let sums = std::hint::black_box(sums);
    let quarter = |lane: usize| (sums[lane] + sums[lane + 4]) + (sums[lane + 8] + sums[lane + 12]);
    let mut sum = (quarter(0) + quarter(1)) + (quarter(2) + quarter(3));
    for (a, b) in a_rest.iter().zip(b_rest) {
        sum += a * b;
    }
    sum
}
