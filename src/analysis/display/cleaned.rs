//! The time-frequency filter: what lies along a seizure's ridges, and nothing else.
//!
//! Each ridge is shifted to 0 Hz along its law, smoothed and shifted back, which is a narrow mask
//! that follows the ridge.

use std::sync::Arc;

use rustfft::num_complex::Complex64;

use super::grid::Grid;
use super::lines::{Line, thinned};
use crate::detectors::seizure::ridge::Pattern;
use crate::dsp::Series;
use crate::dsp::filter::{Biquad, ZeroPhase};
use crate::dsp::smooth::moving_mean;
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{Signal, Span};

/// Two means of this length make a mask about 0.2 Hz wide.
const SMOOTHING_S: f64 = 3.0;

/// The line has one part for each pattern, which covers as much of the pattern as is on the page.
pub fn cleaned(
    signal: &Signal,
    patterns: &[Arc<Pattern>],
    grid: Grid,
    progress: &Progress,
) -> Result<Line> {
    let signal = signal.no_faster_than(128.0);
    let without_drift = ZeroPhase::new([Biquad::high_pass(0.1, signal.rate_hz)]);
    let mut line = Line::default();
    progress.expect(patterns.len());
    for pattern in patterns {
        let (whole, reach_s) = (pattern.span(), grid.span.duration_s + 4.0 * SMOOTHING_S);
        let near = Span::around(grid.span.centre_s(), reach_s);
        let span = Span::between(whole.onset_s.max(near.onset_s), whole.end_s().min(near.end_s()));
        for segment in signal.segments_in(span) {
            let filtered = along(&signal.excerpt(segment, span, &without_drift)?, pattern);
            line.parts.push(thinned(&filtered, 0..filtered.values.len(), grid.column_s()));
        }
        progress.advance(1)?;
    }
    Ok(line)
}

fn along(trace: &Series<f64>, pattern: &Pattern) -> Series<f64> {
    let phases: Vec<f64> =
        (0..trace.values.len()).map(|i| pattern.phase(trace.time_s(i))).collect();
    let width = SMOOTHING_S * trace.rate_hz;
    let mut values = vec![0.0; phases.len()];
    for multiple in [1.0].iter().chain(&pattern.multiples) {
        let carrier: Vec<Complex64> =
            phases.iter().map(|phase| Complex64::cis(multiple * phase)).collect();
        for part in [|c: &Complex64| c.re, |c: &Complex64| c.im] {
            let shifted: Vec<f64> =
                trace.values.iter().zip(&carrier).map(|(x, c)| x * part(c)).collect();
            let envelope = moving_mean(&moving_mean(&shifted, width), width);
            for ((value, envelope), c) in values.iter_mut().zip(envelope).zip(&carrier) {
                *value += 2.0 * envelope * part(c);
            }
        }
    }
    Series { values, ..*trace }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detectors::seizure::ridge::Class;
    use crate::testing::signal_of;

    #[test]
    fn a_chirp_and_its_harmonic_stay_and_a_burst_goes() {
        let pattern =
            Pattern { class: Class::C, knots: vec![(5.0, 2.5), (55.0, 1.0)], multiples: vec![2.0] };
        let seizure =
            |t: f64| 50.0 * (pattern.phase(t) + 1.0).sin() + 25.0 * (2.0 * pattern.phase(t)).cos();
        let burst = |t: f64| 150.0 * (-(t - 30.0f64).powi(2) / 0.1).exp() * (40.0 * t).sin();
        let signal = signal_of(256.0, 60.0, |t| seizure(t) + burst(t));
        let grid = Grid { span: Span::between(20.0, 40.0), columns: 4000 };
        let line = cleaned(&signal, &[pattern.clone().into()], grid, &Progress::default()).unwrap();
        let errors: Vec<f64> = line
            .points()
            .filter(|p| grid.span.contains(p.0))
            .map(|(t, x)| (x - seizure(t)).abs())
            .collect();
        assert!(errors.len() > 2000 && errors.iter().all(|&error| error < 2.0));
    }
}
