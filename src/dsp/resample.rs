//! Anti-aliased resampling by any ratio, with the filter of SciPy's `resample_poly`.
//!
//! Output `k` lies at input position `k · from_hz / to_hz` and depends on its neighbourhood alone,
//! so a stretch can be computed by itself and equals the same stretch of a whole-file pass.

use std::f64::consts::PI;
use std::ops::Range;

use super::lanes::sum_of;
use super::{dot, vectorised};

/// How far the filter reaches on each side.
const ZERO_CROSSINGS: f64 = 10.0;
const FEWER_ZERO_CROSSINGS: f64 = 4.0;
const KAISER_BETA: f64 = 5.0;
/// A ratio that needs more fractional positions than this is served by the nearest of them.
const MAX_PHASES: usize = 256;

pub struct Resampler {
    /// Input samples per output sample.
    step: f64,
    half_length: i64,
    /// The filter for each fractional position between two input samples.
    phases: Vec<Vec<f64>>,
}

impl Resampler {
    pub fn new(from_hz: f64, to_hz: f64) -> Self {
        Self::reaching(ZERO_CROSSINGS, from_hz, to_hz)
    }

    /// A shorter and faster filter, for a caller that uses frequencies only up to a quarter of `to_hz`.
    pub fn for_low_frequencies(from_hz: f64, to_hz: f64) -> Self {
        Self::reaching(FEWER_ZERO_CROSSINGS, from_hz, to_hz)
    }

    fn reaching(zero_crossings: f64, from_hz: f64, to_hz: f64) -> Self {
        let step = from_hz / to_hz;
        let is_whole = |x: f64| (x - x.round()).abs() < 1e-9;
        let count = (1..MAX_PHASES).find(|&n| is_whole(step * n as f64)).unwrap_or(MAX_PHASES);
        let stretch = step.max(1.0);
        let half_length = (zero_crossings * stretch).ceil() as i64;
        let phase = |index: usize| {
            let fraction = index as f64 / count as f64;
            let taps: Vec<f64> = (-half_length..=half_length)
                .map(|tap| windowed_sinc((tap as f64 - fraction) / stretch, zero_crossings))
                .collect();
            // The taps of each phase must sum to one. Otherwise a constant offset would come out as
            // a tone.
            let sum: f64 = taps.iter().sum();
            taps.iter().map(|tap| tap / sum).collect()
        };
        Self { step, half_length, phases: (0..count).map(phase).collect() }
    }

    /// The input samples that `outputs` depend on.
    pub fn inputs(&self, outputs: Range<i64>) -> Range<i64> {
        self.position(outputs.start).0 - self.half_length
            ..self.position(outputs.end - 1).0 + self.half_length + 1
    }

    /// `input` starts at sample `first_input` and covers [`Self::inputs`].
    pub fn resample(&self, input: &[f64], first_input: i64, outputs: Range<i64>) -> Vec<f64> {
        let mut values = vec![0.0; outputs.clone().count()];
        if let [taps] = &self.phases[..]
            && !values.is_empty()
        {
            let first = (self.inputs(outputs).start - first_input) as usize;
            decimate(&input[first..], taps, self.step.round() as usize, &mut values);
            return values;
        }
        vectorised!(for (value, output) in values.iter_mut().zip(outputs) {
            let (centre, phase) = self.position(output);
            let taps = &self.phases[phase];
            *value = dot(
                taps,
                &input[(centre - self.half_length - first_input) as usize..][..taps.len()],
            );
        });
        values
    }

    #[inline(always)]
    fn position(&self, output: i64) -> (i64, usize) {
        let count = self.phases.len() as i64;
        let position = (output as f64 * self.step * count as f64).round() as i64;
        if count == 1 {
            (position, 0)
        } else {
            (position.div_euclid(count), position.rem_euclid(count) as usize)
        }
    }
}

/// Filters `input` at every `step`th sample. Four outputs are summed side by side, which keeps the
/// processor about twice as busy as one at a time.
fn decimate(input: &[f64], taps: &[f64], step: usize, values: &mut [f64]) {
    let ((groups, rest), last) = (taps.as_chunks::<8>(), values.len() - 1);
    vectorised!(for (index, values) in values.chunks_mut(4).enumerate() {
        let row = |output: usize| &input[(4 * index + output).min(last) * step..][..taps.len()];
        let rows = [row(0), row(1), row(2), row(3)];
        let grouped = |output: usize| &rows[output].as_chunks::<8>().0[..groups.len()];
        let samples = [grouped(0), grouped(1), grouped(2), grouped(3)];
        let mut sums = [[0.0; 8]; 4];
        for (group, taps) in groups.iter().enumerate() {
            for output in 0..4 {
                for lane in 0..8 {
                    sums[output][lane] += taps[lane] * samples[output][group][lane];
                }
            }
        }
        // The barrier has the same purpose as the one in `dot`.
        let sums = std::hint::black_box(sums);
        for ((value, sums), row) in values.iter_mut().zip(&sums).zip(rows) {
            *value = sum_of(sums, |sum| sum);
            for (tap, sample) in rest.iter().zip(&row[8 * groups.len()..]) {
                *value += tap * sample;
            }
        }
    });
}

fn windowed_sinc(x: f64, zero_crossings: f64) -> f64 {
    let edge = x / zero_crossings;
    if edge.abs() >= 1.0 {
        return 0.0;
    }
    let sinc = if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
    sinc * bessel_i0(KAISER_BETA * (1.0 - edge * edge).sqrt())
}

fn bessel_i0(x: f64) -> f64 {
    let mut term = 1.0;
    let mut sum = 1.0;
    for k in 1..24 {
        term *= (x / (2.0 * f64::from(k))).powi(2);
        sum += term;
    }
    sum
}
