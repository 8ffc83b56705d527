//! Moving means, and how far a smoothed trace is bent.

use std::ops::Range;

use super::vectorised;

/// So many values are smoothed at a time, which keeps them in the processor's nearest cache.
const BLOCK: usize = 1024;

/// The mean over `width` samples around each one; fewer at the ends. A width that is not an odd
/// number takes a part of the two outermost samples, so the smoothing is alike at any rate.
pub fn moving_mean(values: &[f64], width: f64) -> Vec<f64> {
    if width <= 1.0 || values.is_empty() {
        return values.to_vec();
    }
    let mut means = vec![0.0; values.len()];
    Smoother::new(values).write_means(0..values.len(), width, &mut means);
    means
}

/// A trace with its running sums, from which it can be smoothed over any width.
pub struct Smoother<'a> {
    values: &'a [f64],
    /// The sums of the differences from the first value, which keep their precision under a large
    /// offset. The first sum is zero, and the last is there twice.
    sums: Vec<f64>,
}

impl<'a> Smoother<'a> {
    /// `values` is not empty.
    pub fn new(values: &'a [f64]) -> Self {
        let (origin, mut sum, mut sums) = (values[0], 0.0, Vec::with_capacity(values.len() + 2));
        sums.push(0.0);
        sums.extend(values.iter().map(move |value| {
            sum += value - origin;
            sum
        }));
        sums.push(sums[values.len()]);
        Self { values, sums }
    }

    /// How far the trace, smoothed over `width`, lies from the midpoint of itself `half` samples
    /// before and after. Neither an offset nor a slope bends it, so a spike is seen on the flank of
    /// a slow wave. The bend is zero within `half` of the ends. `store` gives the type to keep.
    pub fn bends<T: Copy + Default>(
        &self,
        width: f64,
        half: usize,
        store: impl Fn(f64) -> T,
    ) -> Vec<T> {
        let length = self.values.len();
        let (mut bends, mut means) = (Vec::with_capacity(length), vec![0.0; BLOCK + 2 * half]);
        bends.resize(half.min(length), T::default());
        for first in (0..length.saturating_sub(2 * half)).step_by(BLOCK) {
            let samples = first..length.min(first + means.len());
            let means = &mut means[..samples.len()];
            self.write_means(samples, width, means);
            let start = bends.len();
            bends.resize(start + means.len() - 2 * half, T::default());
            vectorised!(write_bends(means, half, &mut bends[start..], &store));
        }
        bends.resize(length, T::default());
        bends
    }

    /// Writes [`moving_mean`] at each of `samples`.
    fn write_means(&self, samples: Range<usize>, width: f64, means: &mut [f64]) {
        if width <= 1.0 {
            return means.copy_from_slice(&self.values[samples]);
        }
        // Away from the ends, both edges of the window lie at the same place within their samples.
        let reach = width / 2.0 - 0.5;
        let whole = reach as usize;
        let start = (whole + 1).clamp(samples.start, samples.end);
        let end = self.values.len().saturating_sub(whole + 1).clamp(start, samples.end);
        for sample in (samples.start..start).chain(end..samples.end) {
            means[sample - samples.start] = self.mean_near_an_end(sample, width);
        }
        if start < end {
            let inner = &mut means[start - samples.start..end - samples.start];
            let (before, after) =
                (&self.sums[start - whole - 1..], &self.sums[start + whole + 1..]);
            let window = Window { origin: self.values[0], part: reach - whole as f64, width };
            vectorised!(window.write(before, after, inner));
        }
    }

    fn mean_near_an_end(&self, sample: usize, width: f64) -> f64 {
        let integral = |to: f64| {
            let whole = to as i64;
            let (sum, next) = (self.sums[whole as usize], self.sums[whole as usize + 1]);
            sum + (to - whole as f64) * (next - sum)
        };
        let centre = sample as f64 + 0.5;
        let (from, to) =
            ((centre - width / 2.0).max(0.0), (centre + width / 2.0).min(self.values.len() as f64));
        self.values[0] + (integral(to) - integral(from)) / (to - from)
    }
}

#[derive(Clone, Copy)]
struct Window {
    origin: f64,
    /// The share that is taken of the two outermost samples.
    part: f64,
    width: f64,
}

impl Window {
    /// `before` and `after` are the running sums from the two edges of the first window on.
    #[inline(always)]
    fn write(self, before: &[f64], after: &[f64], means: &mut [f64]) {
        let Self { origin, part, width } = self;
        let edges = before.array_windows().zip(after.array_windows());
        for (mean, ([outer, from], [to, beyond])) in means.iter_mut().zip(edges) {
            *mean = origin + ((to - from) + part * ((from - outer) + (beyond - to))) / width;
        }
    }
}

#[inline(always)]
fn write_bends<T>(means: &[f64], half: usize, bends: &mut [T], store: impl Fn(f64) -> T) {
    let triples = means.iter().zip(&means[half..]).zip(&means[2 * half..]);
    for (bend, ((before, own), after)) in bends.iter_mut().zip(triples) {
        *bend = store(own - (before + after) / 2.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{reference_signal, sampled};

    #[test]
    fn the_bends_are_those_of_the_whole_moving_mean() {
        let values = sampled(256.0, 11.0, reference_signal);
        for (width, half) in [(0.8, 2), (3.0, 5), (25.6, 51), (9.0, 2000)] {
            let means = moving_mean(&values, width);
            let bend = |index: usize| {
                Some(
                    means[index]
                        - (means[index.checked_sub(half)?] + means.get(index + half)?) / 2.0,
                )
            };
            let expected: Vec<f64> = (0..values.len()).map(|i| bend(i).unwrap_or(0.0)).collect();
            assert_eq!(Smoother::new(&values).bends(width, half, |bend| bend), expected);
        }
    }
}
