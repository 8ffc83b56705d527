//! Principal components into a linear support vector machine.

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use crate::dsp::dot;
use crate::dsp::stats::Moments;

/// A linear classifier: above zero is yes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hyperplane {
    pub weights: Vec<f64>,
    pub bias: f64,
}

impl Hyperplane {
    /// A soft-margin SVM, with both classes weighted alike, on the first `components` principal
    /// components. Both steps are linear, so they come back as one plane in the original features.
    pub fn fit(cases: &[(&[f64], bool)], components: usize) -> Self {
        let mut data =
            DMatrix::from_fn(cases[0].0.len(), cases.len(), |feature, case| cases[case].0[feature]);
        let mean = data.column_mean();
        for mut case in data.column_iter_mut() {
            case -= &mean;
        }
        let eigen = (&data * data.transpose()).symmetric_eigen();
        let mut order: Vec<usize> = (0..mean.len()).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        let axes = eigen.eigenvectors.select_columns(&order[..components.min(order.len())]);
        let mut moments = Moments::default();
        let projected = axes.transpose() * data;
        moments.add(projected.as_slice());
        let scale = moments.std().unwrap_or(1.0).max(1e-12);

        let plane = support_vectors(
            &(projected / scale).insert_row(0, 1.0),
            &cases.iter().map(|case| case.1).collect::<Vec<_>>(),
        );
        let weights = axes * plane.rows(1, plane.len() - 1) / scale;
        Self { bias: plane[0] - weights.dot(&mean), weights: weights.as_slice().to_vec() }
    }

    pub fn at(&self, features: &[f64]) -> f64 {
        dot(&self.weights, features) + self.bias
    }
}

/// Dual coordinate descent on the hinge loss with C = 1. Each column is a case.
fn support_vectors(cases: &DMatrix<f64>, answers: &[bool]) -> DVector<f64> {
    let count = answers.len();
    let limits = [false, true]
        .map(|class| count as f64 / (2.0 * answers.iter().filter(|&&a| a == class).count() as f64));
    let (mut plane, mut multipliers) = (DVector::zeros(cases.nrows()), vec![0.0; count]);
    // A stride that shares no factor with the count visits every case, and mixes the classes.
    let stride = (count / 3 + 1..)
        .find(|&stride| (2..=stride).all(|f| stride % f != 0 || !count.is_multiple_of(f)))
        .unwrap_or(1);
    for _ in 0..1000 {
        let mut largest_step: f64 = 0.0;
        for i in (0..count).map(|turn| turn * stride % count) {
            let (case, sign) = (cases.column(i), if answers[i] { 1.0 } else { -1.0 });
            let wanted = multipliers[i] + (1.0 - sign * plane.dot(&case)) / case.norm_squared();
            let step = wanted.clamp(0.0, limits[usize::from(answers[i])]) - multipliers[i];
            multipliers[i] += step;
            plane.axpy(step * sign, &case, 1.0);
            largest_step = largest_step.max(step.abs());
        }
        if largest_step < 1e-5 {
            break;
        }
    }
    plane
}

#[cfg(test)]
mod tests {

    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_plane_lies_midway_with_the_nearest_cases_on_its_margins() {
        // The third feature barely varies, so it is not among the two components.
        let points = [
            [8.0, 0.0, 7.0],
            [8.0, 4.0, 7.01],
            [6.0, 2.0, 7.0],
            [12.0, 0.0, 7.0],
            [12.0, 4.0, 7.01],
            [14.0, 2.0, 7.0],
        ];
        let cases: Vec<(&[f64], bool)> =
            points.iter().map(|point| (&point[..], point[0] > 10.0)).collect();
        let plane = Hyperplane::fit(&cases, 2);
        for (x, expected) in [(8.0, -1.0), (10.0, 0.0), (12.0, 1.0)] {
            assert_close(plane.at(&[x, 2.0, 50.0]), expected, 1e-2);
        }
    }
}
