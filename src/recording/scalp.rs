//! Where the electrodes of the 10-20, 10-10 and 10-5 systems lie on a spherical head.

use std::f64::consts::FRAC_PI_2;

use super::electrodes::Electrodes;

/// The rows from front to back, each with its distance in front of the vertex in steps of 10%.
const ROWS: [(&str, f64); 25] = [
    ("n", 5.0),
    ("fp", 4.0),
    ("afp", 3.5),
    ("af", 3.0),
    ("aff", 2.5),
    ("f", 2.0),
    ("fft", 1.5),
    ("ffc", 1.5),
    ("ft", 1.0),
    ("fc", 1.0),
    ("ftt", 0.5),
    ("fcc", 0.5),
    ("t", 0.0),
    ("c", 0.0),
    ("ttp", -0.5),
    ("ccp", -0.5),
    ("tp", -1.0),
    ("cp", -1.0),
    ("tpp", -1.5),
    ("cpp", -1.5),
    ("p", -2.0),
    ("ppo", -2.5),
    ("po", -3.0),
    ("o", -4.0),
    ("i", -5.0),
];

/// A place on the head as seen from above, with the nose up. The vertex is at the origin, and the
/// ring through Fpz, T3, Oz and T4 has a radius of 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Position {
    pub right: f64,
    pub front: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Side {
    Left,
    Midline,
    Right,
}

impl Position {
    /// The position of a label's active electrode, in any spelling.
    pub fn of(label: &str) -> Option<Self> {
        Self::of_electrode(&Electrodes::of(label).active)
    }

    /// `name` is in lower case, as [`Electrodes`] gives it.
    pub(super) fn of_electrode(name: &str) -> Option<Self> {
        let is_halfway = name.ends_with('h');
        let name = name.trim_end_matches('h');
        if let Some(row) = name.strip_suffix('z') {
            return Some(Self { right: 0.0, front: steps_in_front(row)? / 4.0 });
        }
        let row = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let number: u32 = name[row.len()..].parse().ok()?;
        let on_the_right = match (row, number) {
            ("a", 1 | 2) => Self::polar(1.3, 90.0),
            ("m", 1 | 2) => Self::polar(1.3, 110.0),
            ("t", 1 | 2) => Self::polar(1.2, 66.0),
            ("t", 3 | 4) => Self::polar(1.0, 90.0),
            ("t", 5 | 6) => Self::polar(1.0, 126.0),
            ("fp" | "o" | "n" | "i", 1 | 2) => {
                let steps = steps_in_front(row)?;
                Self::polar(steps.abs() / 4.0, if steps > 0.0 { 18.0 } else { 162.0 })
            }
            (_, 1..=10) => {
                let column = f64::from(number.div_ceil(2)) - if is_halfway { 0.5 } else { 0.0 };
                Self::in_row(steps_in_front(row)?, column)
            }
            _ => return None,
        };
        let sign = if number.is_multiple_of(2) { 1.0 } else { -1.0 };
        Some(Self { right: sign * on_the_right.right, ..on_the_right })
    }

    fn polar(radius: f64, degrees_from_nose: f64) -> Self {
        let (sine, cosine) = degrees_from_nose.to_radians().sin_cos();
        Self { right: radius * sine, front: radius * cosine }
    }

    /// Column 0 is the midline, column 4 is on the ring, and column 5 is below the ring.
    fn in_row(steps: f64, column: f64) -> Self {
        let on_ring = Self::polar((column / 4.0).max(1.0), 90.0 - 18.0 * steps);
        let share = (column / 4.0).min(1.0);
        Self {
            right: share * on_ring.right,
            front: share * on_ring.front + (1.0 - share) * steps / 4.0,
        }
    }

    /// The unit vector from the centre of the head: to the right, to the front and up.
    pub fn direction(self) -> [f64; 3] {
        let radius = self.right.hypot(self.front);
        let (sine, up) = (radius * FRAC_PI_2).sin_cos();
        let scale = if radius > 0.0 { sine / radius } else { 0.0 };
        [self.right * scale, self.front * scale, up]
    }

    /// The angle between two places, as seen from the centre of the head.
    pub fn degrees_to(self, other: Self) -> f64 {
        let cosine: f64 = self.direction().iter().zip(other.direction()).map(|(a, b)| a * b).sum();
        cosine.clamp(-1.0, 1.0).acos().to_degrees()
    }

    /// Whether it is as near the eyes as Fp1 and Fp2 are.
    pub fn is_frontopolar(self) -> bool {
        self.front > 0.78
    }

    /// Whether it is near enough to the eyes to show their sideways movements, as F7 and F8 are.
    pub fn is_near_the_eyes(self) -> bool {
        self.is_frontopolar() || (self.front > 0.35 && self.right.abs() > 0.7)
    }
}

pub(super) fn steps_in_front(row: &str) -> Option<f64> {
    ROWS.iter().find(|(name, _)| *name == row).map(|&(_, steps)| steps)
}

impl Side {
    /// The side of the head that a trace shows. A pair that crosses the head is on the midline.
    pub fn of(label: &str) -> Option<Self> {
        let electrodes = Electrodes::of(label);
        let places: Vec<Position> =
            electrodes.recording_sites().filter_map(Position::of_electrode).collect();
        let (is_left, is_right) = (
            places.iter().any(|place| place.right < 0.0),
            places.iter().any(|place| place.right > 0.0),
        );
        match (is_left, is_right) {
            (true, false) => Some(Self::Left),
            (false, true) => Some(Self::Right),
            _ => (!places.is_empty()).then_some(Self::Midline),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn neighbours_of_the_10_20_system_are_a_fifth_of_their_arc_apart() {
        let apart = |a, b| Position::of(a).unwrap().degrees_to(Position::of(b).unwrap());
        for (a, b) in [("Fz", "Cz"), ("Cz", "C4"), ("C3", "T7"), ("Pz", "Oz")] {
            assert_close(apart(a, b), 45.0, 1e-6);
        }
        for (a, b) in [("Fp1", "Fp2"), ("Fp1", "F7"), ("F8", "T4"), ("T3", "P7"), ("T6", "O2")] {
            assert_close(apart(a, b), 36.0, 1e-6);
        }
        assert_close(apart("C1", "C3") + apart("CCP3h", "CCP3h"), 22.5, 1e-5);
        assert_eq!(Position::of("RAH3"), None);
    }

    #[test]
    fn a_pair_is_on_the_side_of_its_electrodes() {
        let sides = ["Fp1-F7", "Cz-C4", "Fz-Cz", "Fp1-Fp2", "C4-A1", "ECG"].map(Side::of);
        let [left, midline, right] = [Side::Left, Side::Midline, Side::Right].map(Some);
        assert_eq!(sides, [left, right, midline, midline, right, None]);
    }
}
