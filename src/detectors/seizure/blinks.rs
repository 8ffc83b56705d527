//! Telling blinks from a seizure. They too are one waveform that repeats.
//!
//! A blink moves Fp1 and Fp2 together, and its field falls steeply towards the back of the head. A
//! focal seizure is on one side, and a generalised one is largest behind Fp.

use crate::dsp::fuzzy::ramp_between;
use crate::dsp::{Series, dot};
use crate::error::Result;
use crate::recording::{Signal, Span, WeightedSignals};

/// The correlations of left and right from which a window is partly, and wholly, taken for blinks.
const TOGETHER: (f64, f64) = (0.6, 0.8);
/// From F to C, a blink falls by no more than this share of its fall from Fp to F.
const LARGEST_FALL_BEHIND: f64 = 0.8;

/// The slopes of the three traces in which blinks are recognised.
pub struct FrontalTraces {
    /// Fp1-F3 and Fp2-F4.
    left: Series<f64>,
    right: Series<f64>,
    /// The sum of F3-C3 and F4-C4.
    behind: Series<f64>,
}

impl FrontalTraces {
    /// `None` if `signal` is not EEG, or if the recording lacks one of the electrodes.
    pub fn read(
        signal: &Signal,
        read: impl Fn(&WeightedSignals) -> Result<Series<f64>>,
    ) -> Result<Option<Self>> {
        if !signal.is_eeg {
            return Ok(None);
        }
        let pairs = ["Fp1-F3", "Fp2-F4", "F3-C3", "F4-C4"].map(|pair| signal.bipolar(pair));
        let [Some(left), Some(right), Some(left_behind), Some(right_behind)] = pairs else {
            return Ok(None);
        };
        let behind = [left_behind, right_behind].concat();
        let read = |sum: &WeightedSignals| {
            read(sum).map(|trace| Series { values: slope(&trace.values), ..trace })
        };
        Ok(Some(Self { left: read(&left)?, right: read(&right)?, behind: read(&behind)? }))
    }

    /// The share of a trace's slope in a window that blinks explain, from 0 to 1.
    pub fn blink_share(&self, trace: &Series<f64>, window: Span) -> f64 {
        let samples = trace.between(window.onset_s, window.end_s());
        let steps =
            samples.start.min(self.left.values.len())..samples.end.max(samples.start + 1) - 1;
        let correlation =
            |a: &[f64], b: &[f64]| dot(a, b) / (dot(a, a) * dot(b, b)).sqrt().max(1e-12);
        let (left, right) = (&self.left.values[steps.clone()], &self.right.values[steps.clone()]);
        let together = ramp_between(correlation(left, right), TOGETHER);
        if together <= 0.0 {
            return 0.0;
        }
        let eyes: Vec<f64> = left.iter().zip(right).map(|(left, right)| left + right).collect();
        let fall_behind = dot(&self.behind.values[steps], &eyes) / dot(&eyes, &eyes);
        if !(0.0..=LARGEST_FALL_BEHIND).contains(&fall_behind) {
            return 0.0;
        }
        together * correlation(&slope(&trace.values[samples]), &eyes).powi(2)
    }
}

fn slope(values: &[f64]) -> Vec<f64> {
    values.array_windows().map(|[before, after]| after - before).collect()
}
