//! Finding and measuring straight lines in a window of the distribution.

use crate::detectors::seizure::filtered::{BIN_HZ, FRAME_S};

const LOWEST_HZ: f64 = 0.5;
/// Slopes to each side of zero, and their spacing in Hz/s.
const SLOPES: (i32, f64) = (6, 0.01);
/// How much the fundamental and its first harmonics count.
const WEIGHTS: [f32; 4] = [1.0, 0.8, 0.6, 0.5];
/// The contrast of a line through plain background.
const BACKGROUND: f32 = 0.6;
const RIDGE_WIDTH_HZ: f64 = 0.25;

/// ln(1 + each bin over the mean of its neighbourhood), which is never taken for less than the mean of the frame.
pub fn contrast(frame: &[f32]) -> Vec<f32> {
    let (lowest, middle) = ((0.4 / BIN_HZ) as usize, frame.len() / 2);
    let mut sums = vec![0.0; frame.len() + 1];
    for (bin, value) in frame.iter().enumerate() {
        sums[bin + 1] = sums[bin] + f64::from(value.max(0.0));
    }
    let mean = |from: usize, to: usize| (sums[to] - sums[from]) / (to - from) as f64;
    let floor = mean(lowest, middle).max(1e-12);
    let relative = |(bin, value): (usize, &f32)| {
        let reach = (0.4 * bin as f64).max(0.8 / BIN_HZ) as usize;
        let around = mean(bin.saturating_sub(reach).max(lowest), frame.len().min(bin + reach));
        (value.max(0.0) / around.max(floor) as f32).ln_1p()
    };
    frame.iter().enumerate().map(relative).collect()
}

/// How far along a line of this slope, in bins, the `frame`th of `count` frames lies from their middle.
#[inline(always)]
fn drift(slope: f64, frame: usize, count: usize) -> isize {
    (slope * (frame as f64 - (count - 1) as f64 / 2.0) * FRAME_S / BIN_HZ).round() as isize
}

/// A frame with every second, third, … bin side by side, so that a harmonic's are read in a row.
pub struct Strided([Vec<f32>; WEIGHTS.len()]);

impl Strided {
    pub fn new(frame: &[f32]) -> Self {
        Self(std::array::from_fn(|index| {
            let (stride, length) = (index + 1, frame.len().div_ceil(index + 1));
            let mut phases = vec![0.0; stride * length];
            for (phase, row) in phases.chunks_mut(length).enumerate() {
                for (out, value) in row.iter_mut().zip(frame[phase..].iter().step_by(stride)) {
                    *out = *value;
                }
            }
            phases
        }))
    }

    #[inline(always)]
    fn from(&self, first: usize, stride: usize) -> &[f32] {
        let phases = &self.0[stride - 1];
        let length = phases.len() / stride;
        &phases[first % stride * length..][first / stride..length]
    }
}

/// The strength, the frequency at the window's centre, and the slope.
#[inline(always)]
pub fn best_line(contrast: &[Strided], highest_hz: f64) -> (f64, f64, f64) {
    let fundamentals = (LOWEST_HZ / BIN_HZ) as usize..(highest_hz / BIN_HZ) as usize + 1;
    let mut best = (0.0, LOWEST_HZ, 0.0);
    let [mut squares, mut sums] = [(); 2].map(|()| vec![0.0; fundamentals.len()]);
    for slope in (-SLOPES.0..=SLOPES.0).map(|step| f64::from(step) * SLOPES.1) {
        squares.fill(0.0);
        for (harmonic, weight) in (1..).zip(WEIGHTS) {
            sums.fill(0.0);
            for (index, frame) in contrast.iter().enumerate() {
                let first = (harmonic * fundamentals.start).saturating_add_signed(drift(
                    harmonic as f64 * slope,
                    index,
                    contrast.len(),
                ));
                for (sum, value) in sums.iter_mut().zip(frame.from(first, harmonic)) {
                    *sum += value;
                }
            }
            let excess = |sum: f32| (sum / contrast.len() as f32 - BACKGROUND).max(0.0);
            for (square, &sum) in squares.iter_mut().zip(&sums) {
                *square += weight * excess(sum).powi(2);
            }
        }
        for (bin, &square) in fundamentals.clone().zip(&squares) {
            if f64::from(square) > best.0 {
                best = (square.into(), bin as f64 * BIN_HZ, slope);
            }
        }
    }
    (best.0.sqrt(), best.1, best.2)
}

/// The distribution along a line and its harmonics, averaged over the frames.
pub fn area(frames: &[Vec<f32>], hz: f64, slope: f64) -> f64 {
    let reach = (RIDGE_WIDTH_HZ / 2.0 / BIN_HZ) as usize;
    let mut on_the_lines = 0.0;
    for (index, frame) in frames.iter().enumerate() {
        for harmonic in (1..=WEIGHTS.len()).map(|harmonic| harmonic as f64) {
            let centre = bin(harmonic * hz, harmonic * slope, index, frames.len());
            on_the_lines += frame
                .iter()
                .take(centre + reach + 1)
                .skip(centre.saturating_sub(reach))
                .sum::<f32>();
        }
    }
    f64::from(on_the_lines) / frames.len() as f64
}

/// Where a line lies in the `frame`th of `count` frames.
fn bin(hz: f64, slope: f64, frame: usize, count: usize) -> usize {
    ((hz / BIN_HZ).round() as usize).saturating_add_signed(drift(slope, frame, count))
}

/// The sum of the distribution along a line.
pub fn height(frames: &[Vec<f32>], hz: f64, slope: f64) -> f64 {
    let along = frames
        .iter()
        .enumerate()
        .filter_map(|(index, frame)| frame.get(bin(hz, slope, index, frames.len())));
    along.map(|value| f64::from(value.abs())).sum()
}

/// The height of a line over that of the lines 0.2 Hz to each side.
pub fn prominence(frames: &[Vec<f32>], hz: f64, slope: f64) -> f64 {
    let height = |hz: f64| height(frames, hz, slope);
    height(hz) / (height(hz - 0.2).max(height(hz + 0.2))).max(1e-12)
}
