//! A probability density as a sum of Gaussian radial basis functions: equation 7 of Jeremic and
//! Nikolic. Their weights and widths are fitted to the counts of a histogram by least squares.

use std::f64::consts::{SQRT_2, TAU};

use serde::{Deserialize, Serialize};
use statrs::function::erf::erf;

use crate::dsp::dot;
use crate::dsp::stats::interpolated;

const BASES: usize = 8;
const HISTOGRAM_BINS: usize = 24;
/// The share of a density that is one wide Gaussian, so that it is nowhere zero.
const TAIL_SHARE: f64 = 0.02;
/// The widths that are tried rise from the narrowest in this many steps of this factor.
const WIDTHS: (i32, f64) = (20, 1.25);
/// The narrowest width, as a share of the interquartile range. Narrower ones would fit the noise.
const NARROWEST: f64 = 0.2;
const ROUNDS: usize = 30;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Density {
    /// The smallest value, and a seventh of the values' range.
    pub first: f64,
    pub spacing: f64,
    /// They sum to one.
    pub weights: [f64; BASES],
    /// The centre and the width of each basis. A model of version 2 has none: its bases lie `spacing`
    /// apart from `first` on, and are as wide as that.
    #[serde(default)]
    pub bases: Option<[(f64, f64); BASES]>,
}

fn gaussian(x: f64, centre: f64, width: f64) -> f64 {
    (-0.5 * ((x - centre) / width).powi(2)).exp() / (width * TAU.sqrt())
}

/// The share of a Gaussian that lies in each bin.
fn shares_in_bins(edges: &[f64], centre: f64, width: f64) -> Vec<f64> {
    let below = |edge: f64| erf((edge - centre) / (width * SQRT_2)) / 2.0;
    edges.array_windows().map(|&[from, to]| below(to) - below(from)).collect()
}

impl Density {
    /// There must be at least one value. The centres and the bins lie at quantiles, because distances
    /// have a long tail, and even bins would put nearly all of them into the first.
    pub fn fit(values: &[f64]) -> Self {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let quantile = |share: f64| interpolated(&sorted, share);
        let (low, high) = (quantile(0.0), quantile(1.0));
        let least_width = (1e-3 * quantile(0.5).abs()).max(1e-9);
        let narrowest = (NARROWEST * (quantile(0.75) - quantile(0.25))).max(least_width);
        let widths: Vec<f64> = (0..WIDTHS.0).map(|step| narrowest * WIDTHS.1.powi(step)).collect();
        let centres: [f64; BASES] =
            std::array::from_fn(|basis| quantile((basis as f64 + 0.5) / BASES as f64));

        // The outermost bins are open, and every bin holds the same share of the values.
        let inner = (1..HISTOGRAM_BINS).map(|edge| quantile(edge as f64 / HISTOGRAM_BINS as f64));
        let edges: Vec<f64> =
            [f64::NEG_INFINITY].into_iter().chain(inner).chain([f64::INFINITY]).collect();
        let shares = centres.map(|centre| -> Vec<Vec<f64>> {
            widths.iter().map(|&width| shares_in_bins(&edges, centre, width)).collect()
        });

        // Each basis in turn takes the width and the weight that best fit what the others leave.
        let (mut weights, mut chosen) = ([0.0; BASES], [0; BASES]);
        let mut residual = [1.0 / HISTOGRAM_BINS as f64; HISTOGRAM_BINS];
        let add = |residual: &mut [f64], weight: f64, shares: &[f64]| {
            for (residual, share) in residual.iter_mut().zip(shares) {
                *residual += weight * share;
            }
        };
        for (weight, shares) in weights.iter_mut().zip(&shares) {
            *weight = 1.0 / BASES as f64;
            add(&mut residual, -*weight, &shares[0]);
        }
        for basis in (0..BASES).cycle().take(ROUNDS * BASES) {
            let options = &shares[basis];
            add(&mut residual, weights[basis], &options[chosen[basis]]);
            let gain = |shares: &[f64]| dot(&residual, shares) / dot(shares, shares).sqrt();
            let best =
                (0..options.len()).max_by(|&a, &b| gain(&options[a]).total_cmp(&gain(&options[b])));
            chosen[basis] = best.unwrap_or(0);
            let own = &options[chosen[basis]];
            weights[basis] = (dot(&residual, own) / dot(own, own)).max(0.0);
            add(&mut residual, -weights[basis], own);
        }
        let total: f64 = weights.iter().sum();
        Self {
            first: low,
            spacing: ((high - low) / (BASES - 1) as f64).max(least_width),
            weights: weights.map(|weight| weight / total),
            bases: Some(std::array::from_fn(|basis| (centres[basis], widths[chosen[basis]]))),
        }
    }

    fn bases(&self) -> [(f64, f64); BASES] {
        let even = |basis: usize| (self.first + basis as f64 * self.spacing, self.spacing);
        self.bases.unwrap_or_else(|| std::array::from_fn(even))
    }

    pub fn at(&self, x: f64) -> f64 {
        let term =
            |(weight, (centre, width)): (&f64, (f64, f64))| weight * gaussian(x, centre, width);
        let fitted: f64 = self.weights.iter().zip(self.bases()).map(term).sum();
        let half_range = BASES as f64 / 2.0 * self.spacing;
        ((1.0 - TAIL_SHARE) * fitted
            + TAIL_SHARE * gaussian(x, self.first + half_range, 2.0 * half_range))
        .max(1e-300)
    }

    /// Whether one that was read from a file can be evaluated.
    pub fn is_sound(&self) -> bool {
        let is_basis = |&(centre, width): &(f64, f64)| width > 0.0 && (centre + width).is_finite();
        is_basis(&(self.first, self.spacing))
            && self.bases().iter().all(is_basis)
            && self.weights.iter().sum::<f64>().is_finite()
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_distr::StandardNormal;

    use super::*;
    use crate::testing::assert_close;

    fn normal(count: usize) -> Vec<f64> {
        rand_chacha::ChaCha8Rng::seed_from_u64(4).sample_iter(StandardNormal).take(count).collect()
    }

    #[test]
    fn the_density_of_normal_values_is_the_normal_curve() {
        let density = Density::fit(&normal(20_000).iter().map(|x| 5.0 + x).collect::<Vec<_>>());
        for x in [3.0, 4.0, 5.0, 6.5] {
            assert_close(density.at(x), gaussian(x, 5.0, 1.0), 0.025);
        }
        assert!(density.at(50.0) > 0.0 && Density::fit(&[2.0; 5]).at(2.0).is_finite());
    }

    #[test]
    fn a_narrow_peak_and_a_long_tail_each_get_a_width_of_their_own() {
        let value =
            |(index, x): (usize, &f64)| if index % 5 > 0 { 2.0 + 0.5 * x } else { 14.0 + 4.0 * x };
        let density =
            Density::fit(&normal(20_000).iter().enumerate().map(value).collect::<Vec<_>>());
        // The tail has a fifth of the values, and so only two of the bases.
        for (x, tolerance) in [(1.5, 0.15), (2.0, 0.15), (2.5, 0.15), (12.0, 0.4), (16.0, 0.4)] {
            let expected = 0.8 * gaussian(x, 2.0, 0.5) + 0.2 * gaussian(x, 14.0, 4.0);
            assert_close(density.at(x) / expected, 1.0, tolerance);
        }
    }
}
