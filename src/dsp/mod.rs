//! Pure numerics on slices. Nothing here knows of files, channels or the window.

pub mod bank;
pub mod cluster;
pub mod filter;
pub mod fusion;
pub mod fuzzy;
pub mod learn;
pub mod mains;
pub mod process;
pub mod resample;
pub mod spd;
pub mod stats;
pub mod stft;
pub mod tfd;
pub mod ticks;
pub mod wave;
pub mod wavelet;

#[cfg(test)]
mod tests;

use std::ops::Range;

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
    (offset_s * rate_hz - 1e-4).ceil() as i64
}

/// Which of `length` samples stands at `index`, if they are mirrored again and again beyond their ends.
pub fn mirrored(index: i64, length: i64) -> i64 {
    let period = (2 * (length - 1)).max(1);
    let index = if (0..length).contains(&index) { index } else { index.rem_euclid(period) };
    if index < length { index } else { period - index }
}

/// A dot product in four independent sums, which the compiler turns into vector instructions.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a4, a_rest), (b4, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a4.iter().zip(b4) {
        sums = std::array::from_fn(|i| sums[i] + a[i] * b[i]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
