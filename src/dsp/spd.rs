//! Distances between Hermitian positive definite matrices, and their Fréchet means.

use nalgebra::{DMatrix, DVector};
use rustfft::num_complex::Complex64;

pub type Matrix = DMatrix<Complex64>;

const MOST_STEPS: usize = 60;
const SETTLED: f64 = 1e-7;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Metric {
    /// d₁² = tr A + tr B − 2·tr (A^½ B A^½)^½
    Wasserstein,
    /// d₂² = tr A + tr B − 2·tr (A^½ B^½)
    SquareRoot,
    /// d₃² = Σ ln² λᵢ(A⁻¹B)
    Riemann,
}

/// `function` applied to the eigenvalues.
fn map(matrix: &Matrix, function: impl Fn(f64) -> f64) -> Matrix {
    let eigen = matrix.clone().symmetric_eigen();
    let values: DVector<Complex64> = eigen.eigenvalues.map(|value| function(value).into());
    &eigen.eigenvectors * Matrix::from_diagonal(&values) * eigen.eigenvectors.adjoint()
}

/// Rounding can leave an eigenvalue a hair under zero.
fn root(value: f64) -> f64 {
    value.max(1e-300).sqrt()
}

fn average(matrices: impl ExactSizeIterator<Item = Matrix>) -> Option<Matrix> {
    let count = Complex64::from(matrices.len() as f64);
    Some(matrices.reduce(|sum, matrix| sum + matrix)? / count)
}

/// A matrix that many distances are measured from.
pub struct Centre {
    metric: Metric,
    trace: f64,
    /// The matrix's square root or, for the Riemannian metric, the inverse of its square root.
    factor: Matrix,
}

impl Centre {
    pub fn new(metric: Metric, matrix: &Matrix) -> Self {
        let factor =
            map(
                matrix,
                |value| if metric == Metric::Riemann { 1.0 / root(value) } else { root(value) },
            );
        Self { metric, trace: matrix.trace().re, factor }
    }

    pub fn distance(&self, other: &Matrix) -> f64 {
        let spectrum = || (&self.factor * other * &self.factor).symmetric_eigenvalues();
        let traces = self.trace + other.trace().re;
        let squared = match self.metric {
            Metric::Wasserstein => traces - 2.0 * spectrum().map(root).sum(),
            Metric::SquareRoot => traces - 2.0 * self.factor.dotc(&map(other, root)).re,
            Metric::Riemann => spectrum().map(|value| value.max(1e-300).ln().powi(2)).sum(),
        };
        squared.max(0.0).sqrt()
    }
}

impl Metric {
    pub const ALL: [Self; 3] = [Self::Wasserstein, Self::SquareRoot, Self::Riemann];

    /// The matrix with the least sum of squared distances to them. `None` if there are none.
    pub fn mean(self, matrices: &[&Matrix]) -> Option<Matrix> {
        let roots = average(matrices.iter().map(|matrix| map(matrix, root)))?;
        let mut mean = &roots * &roots;
        if self == Self::SquareRoot {
            return Some(mean);
        }
        for _ in 0..MOST_STEPS {
            let (half, inverse_half) = (map(&mean, root), map(&mean, |value| 1.0 / root(value)));
            let next = if self == Self::Wasserstein {
                let middle =
                    average(matrices.iter().map(|&matrix| map(&(&half * matrix * &half), root)))?;
                &inverse_half * &middle * &middle * &inverse_half
            } else {
                let logs = matrices.iter().map(|&matrix| {
                    map(&(&inverse_half * matrix * &inverse_half), |v| v.max(1e-300).ln())
                });
                // A full step can overshoot where the matrices lie far apart.
                &half * map(&average(logs)?, |value| (0.8 * value).exp()) * &half
            };
            let change = (&next - &mean).norm() / mean.norm();
            mean = next;
            if change < SETTLED {
                break;
            }
        }
        Some(mean)
    }
}

/// Row by row, for storing.
pub fn to_pairs(matrix: &Matrix) -> Vec<(f64, f64)> {
    matrix.transpose().iter().map(|c| (c.re, c.im)).collect()
}

pub fn from_pairs(pairs: &[(f64, f64)]) -> Matrix {
    let size = pairs.len().isqrt();
    Matrix::from_row_iterator(size, size, pairs.iter().map(|&(re, im)| Complex64::new(re, im)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_all_close, assert_close};

    #[test]
    fn distances_and_means_agree_with_pyriemann_and_the_closed_form() {
        type Pairs = Vec<(f64, f64)>;
        let reference: (Vec<Pairs>, [(f64, Pairs); 3]) =
            serde_json::from_str(include_str!("../../tests/reference/spd.json")).unwrap();
        let matrices: Vec<Matrix> = reference.0.iter().map(|pairs| from_pairs(pairs)).collect();
        let flat = |pairs: Pairs| pairs.into_iter().flat_map(<[f64; 2]>::from).collect::<Vec<_>>();
        for (metric, (distance, mean)) in Metric::ALL.into_iter().zip(reference.1) {
            assert_close(Centre::new(metric, &matrices[0]).distance(&matrices[1]), distance, 1e-9);
            let ours = metric.mean(&matrices.iter().collect::<Vec<_>>()).unwrap();
            assert_all_close(&flat(to_pairs(&ours)), &flat(mean), 1e-5);
        }
    }
}
