//! The patterns of Boashash, Mesbah and Colditz: a seizure is a ridge in the B-distribution whose
//! frequency follows a linear or piecewise linear law.
//!
//! The paper reads ridges by eye. Here each window takes the straight line that, with its harmonics,
//! stands highest over its surroundings; windows whose lines meet are linked into a ridge; and
//! [`law`] fits and classes that.

mod law;

pub use law::{Class, Pattern};

use super::windows::{
    AREA_PER_POWER, BIN_HZ, FRAME_S, FilteredSegment, Framing, TFD_REACH_S, Window,
};
use super::{BEST_CHANNEL, COMMON, Judgement, MERGE_GAP, MIN_DURATION, Method, episodes, label};
use crate::detectors::features::features;
use crate::detectors::{Candidate, Detection, DetectorInfo, Parameter, ParameterStage, Settings};
use crate::dsp::{dot, vectorised};
use crate::recording::Span;

const WINDOW_S: f64 = 10.0;
const STEP_S: f64 = 2.0;
const LOWEST_HZ: f64 = 0.5;
/// Slopes to each side of zero, and their spacing in Hz/s.
const SLOPES: (i32, f64) = (6, 0.01);
/// How much the fundamental and its first harmonics count.
const WEIGHTS: [f32; 4] = [1.0, 0.8, 0.6, 0.5];
/// The contrast of a line through plain background.
const BACKGROUND: f32 = 0.6;
/// Broadband noise is full of faint lines. Those with less than this share of the power score less
/// in proportion.
const LEAST_SHARE: f64 = 0.2;
const RIDGE_WIDTH_HZ: f64 = 0.25;
/// The kernel smears a ridge into the neighbouring windows. So a line's score is reduced in
/// proportion if it has less than this share of its height [`BESIDE_S`] earlier or later.
const LEAST_OWN: f64 = 0.25;
const BESIDE_S: f64 = 6.0;
/// The other ridges that are looked for, as multiples of the fundamental.
pub const MULTIPLES: [f64; 5] = [0.5, 2.0, 3.0, 4.0, 5.0];
/// A harmonic is present if the line at its frequency is this many times as high as the lines just
/// beside it.
const PRESENT: f64 = 1.8;
/// Two windows' lines meet if they are this close where the windows do.
const MEET_HZ: f64 = 0.13;

/// The share of an event's windows that must lie on its law.
const LEAST_FOLLOWED: f64 = 0.8;
/// The most windows that are strong only because they are next to a ridge.
const SMEAR: usize = 4;

static THRESHOLD: Parameter = Parameter::number("strength", "Ridge strength", ParameterStage::Decide)
    .within(1.35, 0.5, 4.0, "")
    .help("How far a line and its harmonics must stand over the distribution around them. Background gives about 0.8.");

static SUSTAIN: Parameter = Parameter::number("sustain", "Follow down to", ParameterStage::Decide)
    .within(0.7, 0.3, 1.0, "×")
    .help("A ridge that has reached the threshold is followed while it keeps this share of it.");

static SHORT: Parameter = Parameter::number("short", "Class B under", ParameterStage::Decide)
    .within(20.0, 0.0, 120.0, "s")
    .help("A pattern of constant frequency is class B if it is shorter than this, and class A if not.");

static CONSTANT: Parameter =
    Parameter::number("constant", "Constant within", ParameterStage::Decide)
        .within(0.2, 0.02, 2.0, "Hz")
        .help("A frequency that changes by less than this from start to end is constant.");

static HIGHEST: Parameter =
    Parameter::number("highest", "Highest fundamental", ParameterStage::Measure)
        .within(5.0, 1.0, 12.0, "Hz")
        .help("Ridges are looked for from 0.5 Hz up to this.");

pub struct Ridge;

features! {
    /// The strongest line through a window of the distribution.
    pub(super) struct Line {
        /// The frequency at the centre of the window.
        hz: f64,
        slope_hz_per_s: f64,
        /// The power of the line and its second harmonic.
        power: f64,
        /// How far each of [`MULTIPLES`] of the line stands out.
        prominences: [f64; MULTIPLES.len()],
    }
}

impl Method for Ridge {
    type Features = Line;

    const INFO: &'static DetectorInfo = &DetectorInfo {
        id: "seizure-ridge",
        title: "Ridge and pattern class",
        summary: "Finds lines in the B-distribution, fits their frequency law and gives its class (Boashash et al.).",
        trace: "Ridge strength",
        trace_range: Some((0.0, 3.0)),
        threshold: &THRESHOLD,
        sweep: (0.8, 2.6, 0.1),
        parameters: &[
            &THRESHOLD,
            &MIN_DURATION,
            &MERGE_GAP,
            &BEST_CHANNEL,
            &SUSTAIN,
            &SHORT,
            &CONSTANT,
            &HIGHEST,
        ],
        ..COMMON
    };

    fn framing(&self, _: &Settings) -> Framing {
        Framing::sliding(WINDOW_S, STEP_S, TFD_REACH_S)
    }

    fn judge(
        &self,
        segment: &FilteredSegment,
        windows: &[Span],
        settings: &Settings,
    ) -> Vec<Option<Judgement<Self::Features>>> {
        let (distribution, highest_hz) = (segment.distribution(), settings.number(&HIGHEST));
        let contrast: Vec<Strided> =
            distribution.values.iter().map(|frame| Strided::new(&contrast(frame))).collect();
        let judge = |window: &Span| {
            let frames = distribution.between(window.onset_s, window.end_s());
            let (strength, hz, slope) =
                vectorised!(best_line(&contrast[frames.clone()], highest_hz));
            let samples = segment.samples(*window);
            let all = AREA_PER_POWER * dot(samples, samples) / samples.len() as f64;
            let share = area(&distribution.values[frames.clone()], hz, slope) / all.max(1e-12);
            let beside = |shift_s: f64| {
                let frames =
                    distribution.between(window.onset_s + shift_s, window.end_s() + shift_s);
                height(&distribution.values[frames], hz + slope * shift_s, slope)
            };
            let own = beside(0.0) / beside(-BESIDE_S).max(beside(BESIDE_S)).max(1e-12);
            let strength =
                strength * (share / LEAST_SHARE).clamp(0.0, 1.0) * (own / LEAST_OWN).min(1.0);
            let heights = MULTIPLES.map(|multiple| {
                prominence(&distribution.values[frames.clone()], multiple * hz, multiple * slope)
            });
            let power = [1.0, 2.0].map(|multiple| {
                height(&distribution.values[frames.clone()], multiple * hz, multiple * slope)
            });
            let features = Line {
                hz,
                slope_hz_per_s: slope,
                power: power[0] + power[1],
                prominences: heights,
            };
            Some(Judgement { score: strength, features })
        };
        windows.iter().map(judge).collect()
    }

    fn decide(&self, pooled: &[Candidate], settings: &Settings) -> Vec<Detection> {
        let threshold = settings.number(&THRESHOLD);
        let least = (settings.number(&SUSTAIN) * threshold) as f32;
        let ridges = pooled
            .chunk_by(|a, b| episodes::adjoin(a, b) && a.score.min(b.score) >= least && meet(a, b));
        let on_a_ridge: Vec<bool> = ridges
            .flat_map(|ridge| {
                let is_strong = ridge.iter().any(|w| f64::from(w.score) >= threshold);
                let own = smeared(ridge.iter(), threshold)
                    ..ridge.len() - smeared(ridge.iter().rev(), threshold);
                (0..ridge.len()).map(move |index| is_strong && own.contains(&index))
            })
            .collect();
        let mut detections =
            episodes::join(pooled, |index| on_a_ridge[index], &label(settings), settings);
        for detection in &mut detections {
            let span = detection.extent.span();
            let within = pooled.partition_point(|w| w.time_s < span.onset_s)
                ..pooled.partition_point(|w| w.time_s <= span.end_s());
            let windows = within.filter(|&index| on_a_ridge[index]).map(|index| &pooled[index]);
            detection.pattern =
                Some(followed_pattern(span, &windows.collect::<Vec<_>>(), settings).into());
        }
        detections
    }

    /// A weak ridge that is still going may yet turn strong, and would then count from its start.
    fn final_s(&self, pooled: &[Candidate], settings: &Settings, usual_s: f64) -> f64 {
        let least = (settings.number(&SUSTAIN) * settings.number(&THRESHOLD)) as f32;
        let joining_s = settings.number(&MERGE_GAP) + WINDOW_S / 2.0;
        let settled =
            &pooled[..pooled.partition_point(|window| window.time_s <= usual_s + joining_s)];
        let open = settled.iter().rev().take_while(|window| window.score >= least).last();
        open.map_or(usual_s, |first| usual_s.min(first.time_s - joining_s))
    }

    fn reading(&self, window: Window, _: &Settings) -> String {
        let Line { hz, slope_hz_per_s, .. } = window.features();
        format!("A line at {hz:.2} Hz, changing by {slope_hz_per_s:+.2} Hz/s")
    }
}

/// ln(1 + each bin over the mean of its neighbourhood), which is never taken for less than the mean of the frame.
fn contrast(frame: &[f32]) -> Vec<f32> {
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
struct Strided([Vec<f32>; WEIGHTS.len()]);

impl Strided {
    fn new(frame: &[f32]) -> Self {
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
fn best_line(contrast: &[Strided], highest_hz: f64) -> (f64, f64, f64) {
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
fn area(frames: &[Vec<f32>], hz: f64, slope: f64) -> f64 {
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
fn height(frames: &[Vec<f32>], hz: f64, slope: f64) -> f64 {
    let along = frames
        .iter()
        .enumerate()
        .filter_map(|(index, frame)| frame.get(bin(hz, slope, index, frames.len())));
    along.map(|value| f64::from(value.abs())).sum()
}

/// The height of a line over that of the lines 0.2 Hz to each side.
fn prominence(frames: &[Vec<f32>], hz: f64, slope: f64) -> f64 {
    let height = |hz: f64| height(frames, hz, slope);
    height(hz) / (height(hz - 0.2).max(height(hz + 0.2))).max(1e-12)
}

fn power(window: &Candidate) -> f64 {
    Window::of(window).map_or(0.0, |window| window.features::<Line>().power)
}

/// The window and the kernel smear a ridge for seconds beyond its end. This counts the windows, from
/// one end inwards, that lie before the ridge reaches half its power.
fn smeared<'a>(windows: impl Iterator<Item = &'a Candidate> + Clone, threshold: f64) -> usize {
    let weak = windows.clone().take_while(|window| f64::from(window.score) < threshold).count();
    let near = windows.take(weak + 2 * SMEAR);
    let full = near.clone().map(power).fold(0.0, f64::max);
    near.take(weak + SMEAR).take_while(|&window| power(window) < 0.5 * full).count()
}

/// Whether the lines of two windows belong to one ridge. Either window may have taken a harmonic
/// for the fundamental.
fn meet(first: &Candidate, second: &Candidate) -> bool {
    Window::of(first).zip(Window::of(second)).is_some_and(|(a, b)| {
        let (a, b): (Line, Line) = (a.features(), b.features());
        let from_hz = a.hz + a.slope_hz_per_s * STEP_S / 2.0;
        let to_hz = b.hz - b.slope_hz_per_s * STEP_S / 2.0;
        (law::nearest_octave(to_hz, from_hz) - from_hz).abs() <= MEET_HZ
    })
}

/// Fits one frequency law to the whole event. If that law would follow too little of the event, the
/// law of the strongest ridge is used.
fn followed_pattern(span: Span, windows: &[&Candidate], settings: &Settings) -> Pattern {
    let whole = pattern(span, windows, settings);

    let is_followed = |candidate: &&&Candidate| {
        let law_hz = whole.frequency_hz(candidate.time_s);
        Window::of(candidate)
            .is_some_and(|window| law::apart_hz(window.features::<Line>().hz, law_hz) <= MEET_HZ)
    };
    let strength = |ridge: &[&Candidate]| ridge.iter().map(|window| window.score).sum::<f32>();
    let ridges = windows.chunk_by(|a, b| episodes::adjoin(a, b) && meet(a, b));
    let strongest = ridges.max_by(|a, b| strength(a).total_cmp(&strength(b))).unwrap_or(windows);
    let followed = windows.iter().filter(is_followed).count();
    if strongest.len() == windows.len() || followed as f64 >= LEAST_FOLLOWED * windows.len() as f64
    {
        return whole;
    }
    let (first, last) = (Window::cell(strongest[0]), Window::cell(strongest[strongest.len() - 1]));
    pattern(Span::between(first.onset_s, last.end_s()), strongest, settings)
}

fn pattern(span: Span, windows: &[&Candidate], settings: &Settings) -> Pattern {
    let lines =
        || windows.iter().filter_map(|&candidate| Some((candidate.time_s, Window::of(candidate)?)));
    let points: Vec<law::Point> = lines()
        .map(|(time_s, w)| law::Point {
            time_s,
            hz: w.features::<Line>().hz,
            weight: w.score().powi(2),
        })
        .collect();
    let is_present = |&(index, _): &(usize, f64)| {
        crate::dsp::stats::median(
            lines().map(|(_, window)| window.features::<Line>().prominences[index]),
        )
        .is_some_and(|height| height >= PRESENT)
    };
    let multiples = MULTIPLES
        .into_iter()
        .enumerate()
        .filter(is_present)
        .map(|(_, multiple)| multiple)
        .collect();
    Pattern::fit(span, points, multiples, settings.number(&SHORT), settings.number(&CONSTANT))
}
