//! Gaussian-process regression, which needs few cases and knows how sure it is.

use nalgebra::DMatrix;

use crate::dsp::dot;

/// The variance of a target about the true function.
const NOISE: f64 = 0.1;

/// The sum of a smooth kernel and a linear one. The features must have a standard deviation of one.
fn kernel(a: &[f64], b: &[f64]) -> f64 {
    let (count, product) = (a.len() as f64, dot(a, b));
    (-(dot(a, a) + dot(b, b) - 2.0 * product) / (2.0 * count)).exp() + product / count
}

/// One function for each class, which is 1 on that class's cases and −1 on the others.
pub struct GaussianProcess<'a> {
    cases: Vec<&'a [f64]>,
    targets: DMatrix<f64>,
    inverse: DMatrix<f64>,
    weights: DMatrix<f64>,
}

impl<'a> GaussianProcess<'a> {
    /// `None` if a feature is not finite.
    pub fn fit(cases: &[(&'a [f64], usize)], classes: usize) -> Option<Self> {
        let count = cases.len();
        let covariance = DMatrix::from_fn(count, count, |i, j| {
            kernel(cases[i].0, cases[j].0) + if i == j { NOISE } else { 0.0 }
        });
        let inverse = covariance.cholesky()?.inverse();
        let targets =
            DMatrix::from_fn(
                count,
                classes,
                |i, class| if cases[i].1 == class { 1.0 } else { -1.0 },
            );
        Some(Self {
            cases: cases.iter().map(|case| case.0).collect(),
            weights: &inverse * &targets,
            targets,
            inverse,
        })
    }

    fn likeness(&self, features: &[f64]) -> Vec<f64> {
        self.cases.iter().map(|case| kernel(case, features)).collect()
    }

    /// The value of each class's function at these features.
    pub fn at(&self, features: &[f64]) -> Vec<f64> {
        let likeness = self.likeness(features);
        self.weights
            .as_slice()
            .chunks(self.cases.len())
            .map(|weights| dot(weights, &likeness))
            .collect()
    }

    /// The standard deviation of a target there. It costs the square of the number of cases.
    pub fn spread(&self, features: &[f64]) -> f64 {
        let likeness = self.likeness(features);
        let rows = self.inverse.as_slice().chunks(self.cases.len()).zip(&likeness);
        let explained: f64 = rows.map(|(row, own)| own * dot(row, &likeness)).sum();
        ((kernel(features, features) - explained).max(0.0) + NOISE).sqrt()
    }

    pub fn least_spread() -> f64 {
        NOISE.sqrt()
    }

    /// What [`Self::at`] would give for a case if it had been left out. This has a closed form.
    pub fn left_out(&self, case: usize) -> Vec<f64> {
        let value = |class: usize| {
            self.targets[(case, class)] - self.weights[(case, class)] / self.inverse[(case, case)]
        };
        (0..self.targets.ncols()).map(value).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_all_close, assert_close};

    #[test]
    fn one_case_gives_the_closed_form() {
        let process = GaussianProcess::fit(&[(&[1.0], 0)], 1).unwrap();
        let likeness = (-0.5f64).exp() + 2.0;
        assert_close(process.at(&[2.0])[0], likeness / 2.1, 1e-12);
        assert_close(process.spread(&[2.0]).powi(2), 5.1 - likeness * likeness / 2.1, 1e-12);
    }

    #[test]
    fn leaving_a_case_out_equals_fitting_again_without_it() {
        let points: Vec<[f64; 2]> =
            (0..12).map(|i| [f64::from(i).sin(), f64::from(3 * i).cos()]).collect();
        let cases: Vec<(&[f64], usize)> =
            points.iter().enumerate().map(|(i, point)| (&point[..], i % 3)).collect();
        let without = GaussianProcess::fit(&cases[1..], 3).unwrap();
        assert_all_close(
            &GaussianProcess::fit(&cases, 3).unwrap().left_out(0),
            &without.at(cases[0].0),
            1e-9,
        );
    }
}
