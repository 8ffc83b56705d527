//! Fitting a linear or piecewise linear frequency law to a ridge, and classing it.

use std::fmt;

use nalgebra::{DMatrix, DVector};

use crate::recording::Span;

/// A point this far from the law is on something else, and is left out of the fit.
const OUTLIER_HZ: f64 = 0.25;
/// The shortest piece, in points.
const SHORTEST: usize = 3;
/// Corners are tried at no more than this many times.
const CORNERS: usize = 24;
/// Another corner must cut the squared error to this share.
const WORTH_A_CORNER: f64 = 0.35;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Class {
    A,
    B,
    C,
    D,
    Piecewise,
}

impl Class {
    pub fn name(self) -> &'static str {
        ["A", "B", "C", "D", "piecewise"][self as usize]
    }

    pub fn meaning(self) -> &'static str {
        ["constant", "constant and short", "falling", "rising", "linear"][self as usize]
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Pattern {
    pub class: Class,
    /// The law's ends and corners: time in seconds, and frequency in hertz.
    pub knots: Vec<(f64, f64)>,
    /// The pattern's harmonic and sub-harmonic ridges, as multiples of its frequency.
    pub multiples: Vec<f64>,
}

#[derive(Debug, Clone, Copy)]
pub struct Point {
    pub time_s: f64,
    pub hz: f64,
    pub weight: f64,
}

/// `hz`, or the harmonic or sub-harmonic of it that is nearest to `near_hz`.
pub fn nearest_octave(hz: f64, near_hz: f64) -> f64 {
    let options = [1.0, 0.5, 2.0, 1.0 / 3.0, 3.0].map(|multiple| multiple * hz);
    options
        .into_iter()
        .min_by(|a, b| (a - near_hz).abs().total_cmp(&(b - near_hz).abs()))
        .unwrap_or(hz)
}

/// How far `hz` is from a harmonic or sub-harmonic of `near_hz`. It is measured at the higher of the
/// two, since anything is near to something low once it has been divided by three.
pub fn apart_hz(hz: f64, near_hz: f64) -> f64 {
    let moved_hz = nearest_octave(hz, near_hz);
    (moved_hz - near_hz).abs() * (hz / moved_hz).max(1.0)
}

/// The frequency at a time, on straight lines between knots.
fn frequency_hz(knots: &[(f64, f64)], time_s: f64) -> f64 {
    let next = knots.partition_point(|knot| knot.0 < time_s).clamp(1, knots.len() - 1);
    let ((from_s, from_hz), (to_s, to_hz)) = (knots[next - 1], knots[next]);
    from_hz + (to_hz - from_hz) * (time_s - from_s) / (to_s - from_s)
}

impl Pattern {
    pub fn frequency_hz(&self, time_s: f64) -> f64 {
        frequency_hz(&self.knots, time_s)
    }

    pub fn span(&self) -> Span {
        Span::between(self.knots[0].0, self.knots[self.knots.len() - 1].0)
    }

    /// The frequencies at the start and at the end of the law.
    pub fn ends_hz(&self) -> (f64, f64) {
        (self.knots[0].1, self.knots[self.knots.len() - 1].1)
    }

    /// The mean slope from the start of the law to its end.
    pub fn slope_hz_per_s(&self) -> f64 {
        let (start_hz, end_hz) = self.ends_hz();
        (end_hz - start_hz) / self.span().duration_s
    }

    /// For a table, such as `x0.5 x2 x3`. A spreadsheet would take a list of bare numbers for one.
    pub fn multiples_text(&self) -> String {
        let texts: Vec<String> =
            self.multiples.iter().map(|multiple| format!("x{multiple}")).collect();
        texts.join(" ")
    }

    /// For a table, such as `100.0s=1.52Hz 140.0s=0.91Hz`.
    pub fn knots_text(&self) -> String {
        let texts: Vec<String> =
            self.knots.iter().map(|(time_s, hz)| format!("{time_s:.1}s={hz:.2}Hz")).collect();
        texts.join(" ")
    }

    /// The integral of the law from its start, in radians.
    pub fn phase(&self, time_s: f64) -> f64 {
        let cycles = |piece: &[(f64, f64)]| {
            let end_s = time_s.clamp(piece[0].0, piece[1].0);
            (end_s - piece[0].0) * (piece[0].1 + frequency_hz(piece, end_s)) / 2.0
        };
        std::f64::consts::TAU * self.knots.windows(2).map(cycles).sum::<f64>()
    }

    /// `points` must be in order of time, and there must be at least one.
    pub fn fit(
        span: Span,
        mut points: Vec<Point>,
        multiples: Vec<f64>,
        is_short: bool,
        constant_hz: f64,
    ) -> Self {
        into_one_octave(&mut points);
        let mut knots = best_law(span, &points, constant_hz);
        let near: Vec<Point> = points
            .iter()
            .copied()
            .filter(|p| (p.hz - frequency_hz(&knots, p.time_s)).abs() < OUTLIER_HZ)
            .collect();
        if (points.len() / 2 + 1..points.len()).contains(&near.len()) {
            knots = best_law(span, &near, constant_hz);
        }
        let class = match knots[knots.len() - 1].1 - knots[0].1 {
            _ if knots.len() > 2 => Class::Piecewise,
            change_hz if change_hz <= -constant_hz => Class::C,
            change_hz if change_hz >= constant_hz => Class::D,
            _ if is_short => Class::B,
            _ => Class::A,
        };
        for knot in &mut knots {
            knot.1 = knot.1.max(0.1);
        }
        Self { class, knots, multiples }
    }
}

/// Follows the ridge both ways from its strongest point, then takes the octave that most of the
/// weight was in.
fn into_one_octave(points: &mut [Point]) {
    let start = (0..points.len())
        .max_by(|&a, &b| points[a].weight.total_cmp(&points[b].weight))
        .unwrap_or(0);
    let (start_hz, mut factors) = (points[start].hz, Vec::new());
    let (before, after) = points.split_at_mut(start);
    let mut follow = |side: &mut dyn Iterator<Item = &mut Point>| {
        let mut previous_hz = start_hz;
        for point in side {
            let is_on_it = apart_hz(point.hz, previous_hz) < OUTLIER_HZ;
            let hz = if is_on_it { nearest_octave(point.hz, previous_hz) } else { point.hz };
            factors.push((hz / point.hz, point.weight));
            point.hz = hz;
            previous_hz = hz;
        }
    };
    follow(&mut before.iter_mut().rev());
    follow(&mut after.iter_mut());
    let support = |factor: f64| {
        factors
            .iter()
            .filter(|other| (other.0 - factor).abs() < 1e-6)
            .map(|other| other.1)
            .sum::<f64>()
    };
    let usual = factors
        .iter()
        .map(|factor| factor.0)
        .max_by(|&a, &b| support(a).total_cmp(&support(b)))
        .unwrap_or(1.0);
    for point in points.iter_mut() {
        point.hz /= usual;
    }
}

/// Fits a single straight line, unless a line with one or two corners fits far better and changes
/// the frequency by enough to matter.
fn best_law(span: Span, points: &[Point], constant_hz: f64) -> Vec<(f64, f64)> {
    let inner = points.get(SHORTEST..points.len().saturating_sub(SHORTEST)).unwrap_or_default();
    let stride = inner.len() / CORNERS + 1;
    let times: Vec<f64> = inner.iter().step_by(stride).map(|point| point.time_s).collect();
    let singles = times.iter().map(|&time_s| vec![time_s]);
    let pairs = (0..times.len()).flat_map(|i| {
        times.iter().skip(i + SHORTEST.div_ceil(stride)).map({
            let first_s = times[i];
            move |&second_s| vec![first_s, second_s]
        })
    });
    let least = |options: &mut dyn Iterator<Item = Vec<f64>>| {
        options
            .map(|corners| least_squares(span, points, &corners))
            .min_by(|a, b| a.1.total_cmp(&b.1))
    };
    let line = least_squares(span, points, &[]);
    let bends = |knots: &[(f64, f64)]| {
        let chord = [knots[0], knots[knots.len() - 1]];
        knots
            .iter()
            .any(|&(time_s, hz)| (hz - frequency_hz(&chord, time_s)).abs() >= 0.75 * constant_hz)
    };
    let mut best = line;
    for option in
        [least(&mut singles.into_iter()), least(&mut pairs.into_iter())].into_iter().flatten()
    {
        if option.1 < WORTH_A_CORNER * best.1 && bends(&option.0) {
            best = option;
        }
    }
    best.0
}

/// The knots and the weighted squared error.
fn least_squares(span: Span, points: &[Point], corners_s: &[f64]) -> (Vec<(f64, f64)>, f64) {
    let basis = |time_s: f64, term: usize| match term {
        0 => 1.0,
        1 => (time_s - span.centre_s()) / span.duration_s,
        _ => (time_s - corners_s[term - 2]).max(0.0) / span.duration_s,
    };
    let terms = corners_s.len() + 2;
    let design = DMatrix::from_fn(points.len(), terms, |row, term| {
        points[row].weight.sqrt() * basis(points[row].time_s, term)
    });
    let heights = DVector::from_iterator(
        points.len(),
        points.iter().map(|point| point.weight.sqrt() * point.hz),
    );
    // A trace of damping leaves the slope of a single point at zero.
    let damping = DMatrix::from_fn(
        terms,
        terms,
        |row, column| if row == column && row > 0 { 1e-6 } else { 0.0 },
    );
    let solved = (design.tr_mul(&design) + damping).lu().solve(&design.tr_mul(&heights));
    let weights = solved.unwrap_or_else(|| DVector::zeros(terms));
    let knot =
        |time_s: f64| (time_s, (0..terms).map(|term| weights[term] * basis(time_s, term)).sum());
    let knots = [span.onset_s]
        .into_iter()
        .chain(corners_s.iter().copied())
        .chain([span.end_s()])
        .map(knot)
        .collect();
    (knots, (design * &weights - heights).norm_squared())
}

impl fmt::Display for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let law: Vec<String> = self.knots.iter().map(|knot| format!("{:.2}", knot.1)).collect();
        write!(
            out,
            "Class {}, {}: {} Hz",
            self.class.name(),
            self.class.meaning(),
            law.join(" → ")
        )?;
        let multiples: Vec<String> =
            self.multiples.iter().map(|multiple| format!("×{multiple}")).collect();
        if multiples.is_empty() {
            Ok(())
        } else {
            write!(out, ", with ridges at {}", multiples.join(" "))
        }
    }
}
