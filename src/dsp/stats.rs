//! Order statistics and running moments.

use super::lanes::sum_of;
use super::select::select;

/// Turns the median absolute deviation of a Gaussian into its standard deviation.
pub const MAD_TO_SD: f64 = 1.4826;

/// The value below which `fraction` of the finite values lie, or `None` if there are none.
pub fn quantile(values: impl IntoIterator<Item = f64>, fraction: f64) -> Option<f64> {
    let values = values.into_iter();
    let mut finite = Vec::with_capacity(values.size_hint().1.unwrap_or(256).min(1 << 16));
    values.filter(|value| value.is_finite()).for_each(|value| finite.push(value));
    let rank = (finite.len().checked_sub(1)? as f64 * fraction + 0.5) as usize;
    Some(select(&mut finite, rank))
}

pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

/// The quantile with linear interpolation, which is what R and NumPy give. `sorted` is not empty.
pub fn interpolated(sorted: &[f64], share: f64) -> f64 {
    let place = share * (sorted.len() - 1) as f64;
    sorted[place as usize]
        + place.fract() * (sorted[place.ceil() as usize] - sorted[place as usize])
}

/// The median as statistics define it: of an even number of values, the mean of the middle two.
pub fn middle(values: &[f64]) -> Option<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    (!sorted.is_empty()).then(|| interpolated(&sorted, 0.5))
}

/// The median, and the standard deviation that the median absolute deviation implies.
pub fn robust_level_and_spread(values: &[f64]) -> Option<(f64, f64)> {
    let level = median(values.iter().copied())?;
    Some((level, MAD_TO_SD * median(values.iter().map(|v| (v - level).abs()))?))
}

/// The lowest and the highest value. Plain comparisons let the compiler use vector instructions.
#[inline]
pub fn extremes(values: &[f64]) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), &value: &f64| {
        (if value < low { value } else { low }, if value > high { value } else { high })
    };
    values.iter().fold((f64::MAX, f64::MIN), widen)
}

/// The population variance, in one pass. `values` is not empty.
pub fn variance(values: &[f64]) -> f64 {
    const LANES: usize = 16;
    // Sums about the first value keep the small variance of a signal that rides on a large offset.
    let (origin, (groups, rest)) = (values[0], values.as_chunks::<LANES>());
    let (mut sums, mut squares) = super::vectorised!({
        let (mut sums, mut squares) = ([0.0; LANES], [0.0; LANES]);
        for group in groups {
            for lane in 0..LANES {
                let step = group[lane] - origin;
                sums[lane] += step;
                squares[lane] += step * step;
            }
        }
        (sums, squares)
    });
    for (lane, value) in rest.iter().enumerate() {
        sums[lane] += value - origin;
        squares[lane] += (value - origin) * (value - origin);
    }
    let mean_of = |lanes: [f64; LANES]| lanes.iter().sum::<f64>() / values.len() as f64;
    (mean_of(squares) - mean_of(sums).powi(2)).max(0.0)
}

/// Mean and population standard deviation, gathered a block at a time without losing the small
/// variance of a signal that rides on a large offset.
#[derive(Debug, Default)]
pub struct Moments {
    count: f64,
    mean: f64,
    squares: f64,
}

impl Moments {
    pub fn add(&mut self, block: &[f64]) {
        if block.is_empty() {
            return;
        }
        let count = block.len() as f64;
        let mean = sum_of(block, |x| x) / count;
        let (shift, total) = (mean - self.mean, self.count + count);
        self.squares +=
            sum_of(block, |x| (x - mean) * (x - mean)) + shift * shift * self.count * count / total;
        self.mean += shift * count / total;
        self.count = total;
    }

    pub fn mean(&self) -> Option<f64> {
        (self.count > 0.0).then_some(self.mean)
    }

    pub fn std(&self) -> Option<f64> {
        (self.count > 0.0).then(|| (self.squares / self.count).sqrt())
    }
}
