//! A thin-plate spline: the smoothest surface through values at scattered points.

use nalgebra::{DMatrix, DVector};

type Point = (f64, f64);

/// Lets the surface miss the values by a little, so that two points may be in one place.
const SMOOTHING: f64 = 1e-6;

pub struct ThinPlate {
    points: Vec<Point>,
    /// One for each point, and then those of a plane.
    weights: DVector<f64>,
}

fn bending(a: Point, b: Point) -> f64 {
    let squared = (a.0 - b.0).powi(2) + (a.1 - b.1).powi(2);
    if squared > 0.0 { squared * squared.ln() } else { 0.0 }
}

fn basis(points: &[Point], at: Point) -> impl Iterator<Item = f64> {
    points.iter().map(move |&point| bending(point, at)).chain([1.0, at.0, at.1])
}

impl ThinPlate {
    /// Returns `None` if the points lie on one line.
    pub fn through(points: Vec<Point>, values: &[f64]) -> Option<Self> {
        let size = points.len() + 3;
        let mut system = DMatrix::zeros(size, size);
        for (row, &point) in points.iter().enumerate() {
            for (column, value) in basis(&points, point).enumerate() {
                system[(row, column)] = value;
                system[(column, row)] = value;
            }
            system[(row, row)] = SMOOTHING;
        }
        let wanted = DVector::from_iterator(size, values.iter().copied().chain([0.0; 3]));
        Some(Self { weights: system.lu().solve(&wanted)?, points })
    }

    pub fn at(&self, point: Point) -> f64 {
        basis(&self.points, point).zip(&self.weights).map(|(value, weight)| value * weight).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_all_close;

    /// The last figure is from SciPy's `RBFInterpolator` with the kernel `thin_plate_spline`.
    #[test]
    fn it_passes_through_its_values_and_agrees_with_scipy_between_them() {
        let points = vec![(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)];
        let surface = ThinPlate::through(points, &[10.0, 1.0, 2.0, 3.0, -4.0]).unwrap();
        let values = [(0.0, 0.0), (0.0, -1.0), (0.3, 0.4)].map(|point| surface.at(point));
        assert_all_close(&values, &[10.0, -4.0, 6.9288], 1e-3);
    }
}
