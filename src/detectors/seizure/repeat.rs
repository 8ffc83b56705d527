//! Our default, after the spike-correlation idea of Tapani et al. (2019): a newborn's seizure repeats
//! one waveform, although its rhythm may be far from regular.

use std::f64::consts::PI;

use super::filtered::{FilteredSegment, RATE_HZ};
use super::windows::{Framing, Window};
use super::{COMMON, Judgement, MERGE_GAP, MIN_DURATION, Method, REMOVE_PHYSIOLOGY, best_channels};
use crate::detectors::features::features;
use crate::detectors::{DetectorInfo, Parameter, ParameterStage, Settings};
use crate::dsp::fuzzy::ramp_between;
use crate::dsp::lanes::{highest, highest_of, places_where, sum_of};
use crate::dsp::smooth::moving_mean;
use crate::dsp::stats::{median, quantile};
use crate::dsp::stft::Stft;
use crate::dsp::{dot, vectorised};
use crate::recording::Span;

/// Peaks of energy lie in the top third of a window's values.
const PEAK_QUANTILE: f64 = 0.65;
const FEWEST_PEAKS: usize = 6;
/// A piece is as long as the time to the next peak, within these bounds, and a third of it lies
/// before its own peak.
const PIECE_S: (f64, f64) = (0.375, 2.5);
const FOLLOWERS: usize = 3;
/// So many shifts of a follower are tried at once.
const LANES: usize = 16;
/// The share of a window that its pieces must fill for a full score.
const FILLED: f64 = 0.7;
/// The alpha rhythm and spindles lie above this frequency, and a seizure's waveform repeats below it.
const SLOW_HZ: f64 = 7.0;
/// Between these shares above [`SLOW_HZ`], of the slope's power and of the trace's own, a window is
/// more and more taken for such a rhythm. Fast noise on a slow seizure raises only the first.
const FAST_SLOPE: (f64, f64) = (0.7, 1.0);
const FAST_POWER: (f64, f64) = (0.15, 0.35);
/// Plain background scores about this much by chance. Alpha and blinks lower a score no further, or
/// one such channel among the best three would hide a seizure on the other two.
const BACKGROUND_SCORE: f64 = 0.4;
/// Between these sizes, a fast rhythm gets its full score back. No normal rhythm is so large.
const ABNORMAL_UV: (f64, f64) = (300.0, 500.0);

static THRESHOLD: Parameter =
    Parameter::number("similarity", "Similarity threshold", ParameterStage::Decide)
        .within(0.48, 0.2, 1.0, "")
        .help(
            "Each time window is cut into pieces of about one wave, and each piece is compared \
             with the next three. The similarity is the mean correlation with the best match. A \
             window must reach this similarity to count as seizure. Raising it gives fewer false \
             detections, but misses more seizures.",
        );

static BEST: Parameter = best_channels(3.0);

static AMPLITUDE: Parameter =
    Parameter::number("full_amplitude", "Amplitude for full score", ParameterStage::Measure)
        .within(20.0, 1.0, 100.0, "µV")
        .help(
            "Waves with a lower peak-to-peak amplitude than this get a proportionally lower \
             score, because small heartbeat and ventilator artefacts also repeat. Raising it \
             ignores more of these artefacts, but misses more seizures of low amplitude.",
        );

static WINDOW: Parameter = Parameter::number("window", "Window length", ParameterStage::Measure)
    .within(16.0, 8.0, 60.0, "s")
    .help(
        "This is the length of the time window that gets one score. A new window starts every 2 \
         s. Raising it gives a steadier score, but short seizures score lower and may be missed.",
    );

static SMOOTHING: Parameter =
    Parameter::number("smoothing", "Energy smoothing", ParameterStage::Measure)
        .within(0.25, 0.05, 1.0, "s")
        .help(
            "The detector finds the waves as peaks in the signal's nonlinear energy, which is \
             averaged over this time. Raising it merges nearby peaks, which suits slow waves with \
             several phases but can hide fast repetition.",
        );

static SEPARATION: Parameter =
    Parameter::number("separation", "Minimum peak spacing", ParameterStage::Measure)
        .within(0.4, 0.1, 2.0, "s")
        .help(
            "If two peaks of energy are closer together than this, only the higher one is used. \
             Raising it cuts the signal into fewer, longer pieces. A window with fewer than six \
             peaks scores 0.",
        );

static SHIFT: Parameter = Parameter::number("shift", "Maximum shift", ParameterStage::Measure)
    .within(0.08, 0.0, 0.3, "s")
    .help(
        "When two waves are compared, one may be moved by up to this time to find the best match. \
         Raising it increases the similarity of both seizures and background, so there are more \
         detections.",
    );

static REREFERENCE: Parameter =
    Parameter::flag("rereference", "Remove shared reference", ParameterStage::Measure, true).help(
        "When it is on, and eight or more channels share one reference, the median of those \
         channels is subtracted from each of them. An artefact on the reference electrode is then \
         not detected as a seizure on every channel.",
    );

static IGNORE_ALPHA: Parameter =
    Parameter::flag("ignore_alpha", "Ignore alpha and spindles", ParameterStage::Measure, true)
        .help(
            "When it is on, a time window that contains mostly a rhythm above 7 Hz gets a lower \
             score, unless the rhythm is larger than 300 µV. Turn it off to look for a seizure of \
             low amplitude in the alpha band.",
        );

static IGNORE_BLINKS: Parameter =
    Parameter::flag("ignore_blinks", "Ignore blinks", ParameterStage::Measure, true).help(
        "When it is on, a channel gets a lower score while its waves match blinks, which are \
         waves that are largest on Fp1 and Fp2 and alike on both. This needs the electrodes Fp1, \
         Fp2, F3, F4, C3 and C4.",
    );

pub struct Repeat;

features! {
    /// The pieces of a window that were compared with their followers.
    pub(super) struct Pieces {
        count: f64,
        /// Their median size from peak to peak.
        size_uv: f64,
        /// The shares of the similarity that were taken off for a fast rhythm, and for blinks.
        alpha_share: f64,
        blink_share: f64,
    }
}

impl Method for Repeat {
    type Features = Pieces;

    const INFO: &'static DetectorInfo = &DetectorInfo {
        id: "seizure-repeat",
        title: "Repeating waveform",
        summary: "Finds seizures as one waveform that repeats many times. Try this seizure \
                  detector first, and use a bipolar montage.",
        trace: "Similarity",
        trace_range: Some((0.0, 1.0)),
        threshold: &THRESHOLD,
        sweep: (0.3, 0.9, 0.02),
        parameters: &[
            &THRESHOLD,
            &MIN_DURATION,
            &MERGE_GAP,
            &BEST,
            &AMPLITUDE,
            &WINDOW,
            &SMOOTHING,
            &SEPARATION,
            &SHIFT,
            &REREFERENCE,
            &REMOVE_PHYSIOLOGY,
            &IGNORE_ALPHA,
            &IGNORE_BLINKS,
        ],
        ..COMMON
    };

    fn framing(&self, settings: &Settings) -> Framing {
        Framing {
            rereference: settings.flag(&REREFERENCE),
            removes_physiology: settings.flag(&REMOVE_PHYSIOLOGY),
            reads_blinks: settings.flag(&IGNORE_BLINKS),
            ..Framing::sliding(settings.number(&WINDOW), 2.0, 0.0)
        }
    }

    fn judge(
        &self,
        segment: &FilteredSegment,
        windows: &[Span],
        settings: &Settings,
    ) -> Vec<Option<Judgement<Self::Features>>> {
        let length = (settings.number(&WINDOW) * RATE_HZ) as usize - 1;
        let mut rhythm = FastRhythm::new(length);
        let judge = |&window: &Span| {
            let samples = segment.samples(window);
            let mut slope = vec![0.0; samples.len() + LANES];
            for (step, [before, own]) in slope[1..].iter_mut().zip(samples.array_windows()) {
                *step = own - before;
            }
            let Judgement { score, mut features } = similarity(samples, &slope, settings);
            if settings.flag(&IGNORE_ALPHA) {
                features.alpha_share =
                    rhythm.alpha_share(slope[..samples.len()].get(..length)?, features.size_uv);
            }
            features.blink_share = segment.blink_share(window);
            let kept = (1.0 - features.alpha_share) * (1.0 - features.blink_share);
            Some(Judgement { score: (kept * score).max(score.min(BACKGROUND_SCORE)), features })
        };
        windows.iter().map(judge).collect()
    }

    fn channels_averaged(&self, settings: &Settings) -> usize {
        settings.number(&BEST).round() as usize
    }

    fn reading(&self, window: Window, _: &Settings) -> String {
        let Pieces { count, size_uv, alpha_share, blink_share } = window.features();
        let mut reading = format!("{count:.0} waves of about {size_uv:.0} µV were compared");
        for (share, cause) in [(alpha_share, "a fast rhythm"), (blink_share, "blinks")] {
            if share >= 0.01 {
                reading += &format!(
                    ". The score was lowered by up to {:.0}% because of {cause}",
                    100.0 * share
                );
            }
        }
        reading
    }
}

/// Any two pieces of an alpha rhythm fit after a small shift, so their similarity means nothing.
struct FastRhythm {
    stft: Stft,
    /// For each bin, what turns the power of the slope into that of the trace.
    to_trace: Vec<f64>,
}

impl FastRhythm {
    fn new(length: usize) -> Self {
        let stft = Stft::new(vec![1.0; length], length + 1, RATE_HZ);
        // Taking the slope multiplies the power at each frequency by the square of this sine.
        let sine = |bin: usize| (PI * (bin as f64 * stft.bin_hz()).max(0.5) / RATE_HZ).sin();
        Self { to_trace: (0..stft.bins()).map(|bin| sine(bin).powi(-2)).collect(), stft }
    }

    /// The share of the score that a window loses for being such a rhythm.
    fn alpha_share(&mut self, slope: &[f64], size_uv: f64) -> f64 {
        let fast = (SLOW_HZ / self.stft.bin_hz()) as usize;
        let (power, to_trace) = (self.stft.density(slope), &self.to_trace);
        let of_slope = sum_of(&power[fast..], |own| own) / sum_of(power, |own| own).max(1e-12);
        let of_trace = dot(&power[fast..], &to_trace[fast..]) / dot(power, to_trace).max(1e-12);
        ramp_between(of_slope, FAST_SLOPE)
            * ramp_between(of_trace, FAST_POWER)
            * (1.0 - ramp_between(size_uv, ABNORMAL_UV))
    }
}

/// `slope` is that of `x`, followed by [`LANES`] zeros.
fn similarity(x: &[f64], slope: &[f64], settings: &Settings) -> Judgement<Pieces> {
    let samples = |seconds: f64| (seconds * RATE_HZ) as usize;
    let peaks = energy_peaks(
        x,
        settings.number(&SMOOTHING) * RATE_HZ + 1.0,
        samples(settings.number(&SEPARATION)),
    );
    let shift = samples(settings.number(&SHIFT));

    let (mut sum, mut filled, mut sizes) = (0.0, 0.0, Vec::new());
    let repeating = if peaks.len() >= FEWEST_PEAKS { &peaks[..] } else { &[] };
    for (i, pair) in repeating.windows(2).enumerate() {
        let period = (pair[1] - pair[0]).min(samples(PIECE_S.1));
        let length = period.max(samples(PIECE_S.0));
        let piece = |peak: usize, slack: usize| {
            Some(peak.checked_sub(length / 3 + slack)?)
                .map(|start| start..start + length + 2 * slack)
        };
        let Some(own) = piece(pair[0], 0).filter(|own| own.end <= x.len()) else { continue };
        let followers =
            peaks[i + 1..].iter().take(FOLLOWERS).filter_map(|&peak| piece(peak, shift));
        let fits = followers.filter(|around| around.end <= x.len()).map(|around| {
            vectorised!(best_correlation(
                &slope[own.clone()],
                &slope[around.start..],
                2 * shift + 1
            ))
        });
        if let Some(best) = fits.reduce(f64::max) {
            sum += best * period as f64;
            filled += period as f64;
            sizes.push(highest(&x[own.clone()]) + highest_of(&x[own], f64::MIN, |value| -value));
        }
    }
    let size_uv = median(sizes.iter().copied()).unwrap_or(0.0);
    let score = sum / filled.max(FILLED * x.len() as f64)
        * (size_uv / settings.number(&AMPLITUDE)).min(1.0);
    let features =
        Pieces { count: sizes.len() as f64, size_uv, alpha_share: 0.0, blink_share: 0.0 };
    Judgement { score: score.max(0.0), features }
}

/// The peaks of the smoothed nonlinear energy, |x(n−1)·x(n−2) − x(n)·x(n−3)|, in order.
fn energy_peaks(x: &[f64], smoothing: f64, separation: usize) -> Vec<usize> {
    let energy: Vec<f64> = [0.0; 3]
        .into_iter()
        .chain(x.array_windows().map(|[a, b, c, d]| (b * c - a * d).abs()))
        .collect();
    let energy = moving_mean(&energy, smoothing);
    let least = quantile(energy.iter().copied(), PEAK_QUANTILE).unwrap_or(0.0);
    let is_peak = |[before, own, after]: [f64; 3]| (own >= least) & (own > before) & (own >= after);
    let mut tops = vectorised!(places_where(&energy, 1..energy.len() - 1, |_| is_peak));
    tops.sort_by(|&a, &b| energy[b].total_cmp(&energy[a]));
    let mut peaks: Vec<usize> = Vec::new();
    for top in tops {
        peaks.extend(peaks.iter().all(|peak| peak.abs_diff(top) >= separation).then_some(top));
    }
    peaks.sort_unstable();
    peaks
}

/// Pearson's correlation of `piece` with the stretch of `around` that it fits best. `around` goes on
/// for [`LANES`] values past the last of the `shifts` stretches.
#[inline(always)]
fn best_correlation(piece: &[f64], around: &[f64], shifts: usize) -> f64 {
    let count = piece.len() as f64;
    let own_sum = sum_of(piece, |x| x);
    let own_spread = sum_of(piece, |x| x * x) - own_sum * own_sum / count;
    let mut best = f64::MIN;
    for first in (0..shifts).step_by(LANES) {
        // Several shifts are correlated at once, each in sums of its own.
        let [mut products, mut sums, mut squares] = [[0.0; LANES]; 3];
        for (x, others) in piece.iter().zip(around[first..].array_windows::<LANES>()) {
            for lane in 0..LANES {
                products[lane] += x * others[lane];
                sums[lane] += others[lane];
                squares[lane] += others[lane] * others[lane];
            }
        }
        let mut correlations = [0.0; LANES];
        for lane in 0..LANES {
            let spreads = own_spread * (squares[lane] - sums[lane] * sums[lane] / count);
            correlations[lane] =
                (products[lane] - own_sum * sums[lane] / count) / spreads.max(1e-12).sqrt();
        }
        best = highest_of(&correlations[..LANES.min(shifts - first)], best, |own| own);
    }
    best
}
