//! The potential that a current dipole makes on a head of three shells: brain, skull and scalp.
//!
//! The series is that of Ary, Klein and Fender, "Location of sources of evoked scalp potentials:
//! corrections for skull and scalp thicknesses". The head has a radius of 1.

use nalgebra::Vector3;

pub type Vector = Vector3<f64>;

/// The radii of the brain and of the skull.
const BRAIN: f64 = 0.87;
const SKULL: f64 = 0.92;
const TERMS: i32 = 60;

#[derive(Clone, Copy)]
pub struct Dipole {
    pub place: Vector,
    pub moment: Vector,
}

impl Dipole {
    /// The potential at a point on the scalp, in arbitrary units. `skull_conductivity` is relative
    /// to that of the brain and the scalp.
    pub fn potential(&self, electrode: Vector, skull_conductivity: f64) -> f64 {
        let (depth, outwards) = (self.place.norm(), self.place.normalize());
        let cosine = outwards.dot(&electrode);
        let radial = self.moment.dot(&outwards);
        let tangential = (self.moment - radial * outwards).dot(&electrode);
        // The Legendre polynomials of this degree and the one before, and the slope of this one.
        let (mut legendre, mut earlier, mut slope) = (cosine, 1.0, 1.0);
        let mut sum = 0.0;
        for degree in 1..=TERMS {
            let n = f64::from(degree);
            let homogeneous = (2.0 * n + 1.0) / n
                * depth.powi(degree - 1)
                * (n * radial * legendre + tangential * slope);
            sum += homogeneous * through_the_skull(degree, skull_conductivity);
            slope = (n + 1.0) * legendre + cosine * slope;
            let next = ((2.0 * n + 1.0) * cosine * legendre - n * earlier) / (n + 1.0);
            earlier = std::mem::replace(&mut legendre, next);
        }
        sum
    }

    /// The potential of a dipole outside the skull, such as an eye, as if in an endless conductor.
    pub fn free_potential(&self, electrode: Vector) -> f64 {
        let away = electrode - self.place;
        self.moment.dot(&away) / away.norm().powi(3)
    }
}

/// The share of one spherical harmonic that the skull lets through. Fine detail is weakened most.
fn through_the_skull(degree: i32, conductivity: f64) -> f64 {
    let (n, power) = (f64::from(degree), 2 * degree + 1);
    let (inner, contrast) = ((n + 1.0) * conductivity + n, 1.0 - conductivity);
    let divisor = inner * (n * conductivity / (n + 1.0) + 1.0)
        + contrast * inner * (BRAIN.powi(power) - SKULL.powi(power))
        - n * contrast.powi(2) * (BRAIN / SKULL).powi(power);
    conductivity * (2.0 * n + 1.0).powi(2) / (divisor * (n + 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// The figures are from MNE's `make_sphere_model` and `make_forward_dipole`, by
    /// `tests/reference/head.py`. MNE approximates the series, to about one part in a hundred.
    #[test]
    fn the_potentials_are_those_of_mne() {
        let dipole =
            Dipole { place: Vector::new(0.1, 0.2, 0.7), moment: Vector::new(0.6, 0.0, 0.8) };
        let electrodes =
            [[0.0, 0.0, 1.0], [0.6, 0.0, 0.8], [0.0, 0.8, 0.6], [-0.8, 0.0, 0.6], [0.0, -1.0, 0.0]];
        let potentials = electrodes.map(|electrode| dipole.potential(electrode.into(), 1.0 / 80.0));
        for (potential, expected) in potentials.iter().zip([1.0, 0.987, 0.145, -0.232, -0.095]) {
            assert_close(potential / potentials[0], expected, 0.02);
        }
    }
}
