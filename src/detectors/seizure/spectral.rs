//! Gotman's spectral method and its time-frequency form, as Boashash, Mesbah and Colditz give them.

use super::filtered::{BIN_HZ, FilteredSegment, RATE_HZ, Smoothing};
use super::windows::{Framing, Window};
use super::{
    BEST_CHANNEL, COMMON, DOMAIN, Judgement, MERGE_GAP, MIN_DURATION, Method, REMOVE_PHYSIOLOGY,
};
use crate::detectors::features::features;
use crate::detectors::seizure::FORM_DECISIONS;
use crate::detectors::{DetectorInfo, Parameter, ParameterStage, Settings};
use crate::dsp::smooth::moving_mean;
use crate::dsp::stft::{Stft, hann};
use crate::dsp::{Series, vectorised};
use crate::recording::Span;

pub const EPOCH_S: f64 = 10.0;
/// The background starts this long before the epoch, and lasts two epochs.
pub const LOOK_BACK_S: f64 = 80.0;
const BAND_HZ: (f64, f64) = (0.5, 10.0);
/// A Hann window of length T shows a pure tone this many times 1/T wide, at half its height.
const HANN_WIDTH: f64 = 1.44;

/// Dominant frequency in Hz, greatest width in Hz, and power ratio.
type Criterion = ((f64, f64), f64, (f64, f64));
const CRITERIA: [Criterion; 3] = [
    ((0.5, 1.5), 0.6, (3.0, 4.0)),
    ((1.5, 10.0), 0.6, (2.0, 4.0)),
    ((1.5, 10.0), 1.0, (4.0, 80.0)),
];

pub static THRESHOLD: Parameter =
    Parameter::number("margin", "Minimum margin", ParameterStage::Decide)
        .within(1.0, 0.25, 4.0, "×")
        .help(
            "The margin is the factor by which the spectral peak of an epoch is narrower and \
             stronger than the published seizure criteria require. At 1 the epoch just meets a \
             criterion. An epoch must reach this margin to count as seizure. Raising it gives \
             fewer false detections, but misses more seizures.",
        );

static OPEN_RATIO: Parameter =
    Parameter::flag("open_ratio", "No maximum power ratio", ParameterStage::Measure, true).help(
        "When it is on, a peak can be any number of times stronger than the background. Turn it \
         off to use the published criteria exactly. They have a maximum power ratio, so they miss \
         a seizure below 1.5 Hz that has more than four times the background's power.",
    );

static SEGMENT: Parameter =
    Parameter::number("segment", "Segment length (Welch)", ParameterStage::Measure)
        .within(3.0, 2.5, 8.0, "s")
        .help(
            "The spectrum of an epoch is the mean of the spectra of segments of this length \
             (Welch's method). Raising it makes all peaks narrower, so more peaks of normal \
             background pass the test of width and cause false detections.",
        );

pub(super) struct Spectral;

features! {
    /// The dominant peak of an epoch's spectrum.
    pub struct Peak {
        dominant_hz: f64,
        /// The peak's width at half its height.
        width_hz: f64,
        /// The peak's power divided by the background's power in the same band.
        power_ratio: f64,
    }
}

features! {
    /// What the classic form, or the time-frequency form, makes of an epoch.
    pub struct FormResult {
        peak: Peak,
        /// The index of the criterion that the peak meets by the widest margin, and that margin as
        /// a factor.
        criterion: f64,
        margin: f64,
    }
}

impl FormResult {
    /// What the chosen form makes of a window, which must have been measured by this detector.
    pub fn of(window: Window, settings: &Settings) -> Self {
        window.features::<[Self; 2]>()[settings.choice(&DOMAIN)]
    }

    fn new(epoch: &[f64], background: &[f64], settings: &Settings) -> Self {
        let peak = dominant_peak(epoch, background);
        let (margin, criterion) = best_criterion(peak, settings.flag(&OPEN_RATIO));
        Self { peak, criterion: criterion as f64, margin }
    }
}

impl Method for Spectral {
    type Features = [FormResult; 2];

    const SUB_DECISIONS: &'static [&'static str] = &FORM_DECISIONS;

    const INFO: &'static DetectorInfo = &DetectorInfo {
        id: "seizure-spectral",
        title: "Spectral peak",
        summary: "Finds seizures as a narrow peak in the spectrum that is much stronger than a \
                  minute earlier. Its score, the margin, is how far an epoch is past the limits \
                  for the width and power of that peak: 1 or more means a seizure. The first 80 s \
                  are not evaluated (Gotman; Boashash et al.).",
        trace: "Criteria margin",
        trace_range: Some((0.0, 2.5)),
        threshold: &THRESHOLD,
        sweep: (0.5, 2.0, 0.1),
        parameters: &[
            &THRESHOLD,
            &DOMAIN,
            &MIN_DURATION,
            &MERGE_GAP,
            &BEST_CHANNEL,
            &OPEN_RATIO,
            &SEGMENT,
            &REMOVE_PHYSIOLOGY,
        ],
        ..COMMON
    };

    fn framing(&self, settings: &Settings) -> Framing {
        let reach_s = Smoothing::Paper.reach_s();
        Framing {
            reach_s: (LOOK_BACK_S + reach_s, reach_s),
            removes_physiology: settings.flag(&REMOVE_PHYSIOLOGY),
            ..Framing::sliding(EPOCH_S, 2.5, 0.0)
        }
    }

    fn judge(
        &self,
        segment: &FilteredSegment,
        windows: &[Span],
        settings: &Settings,
    ) -> Vec<Option<Judgement<Self::Features>>> {
        let resolution_hz = HANN_WIDTH / settings.number(&SEGMENT);
        let spectrum =
            |span| smoothed(&mean_frame(segment.frames(span, Smoothing::Paper)), resolution_hz);
        let judge = |(&epoch, classic): (&Span, Option<FormResult>)| {
            let classic = classic?;
            let joint =
                FormResult::new(&spectrum(epoch), &spectrum(background_of(epoch)), settings);
            Some(Judgement { score: classic.margin, features: [classic, joint] })
        };
        windows.iter().zip(classic_form(segment, windows, settings)).map(judge).collect()
    }

    fn score(&self, window: Window, settings: &Settings) -> f64 {
        FormResult::of(window, settings).margin
    }

    fn is_positive(&self, forms: Self::Features, form: usize, settings: &Settings) -> bool {
        forms[form].margin >= settings.number(Self::INFO.threshold)
    }

    fn reading(&self, window: Window, _: &Settings) -> String {
        let [classic, joint] = window.features::<Self::Features>().map(|form| {
            let Peak { dominant_hz, width_hz, power_ratio } = form.peak;
            let met = if form.margin >= 1.0 {
                format!("meets criterion {}", form.criterion + 1.0)
            } else {
                "meets no criterion".into()
            };
            format!(
                "the peak at {dominant_hz:.2} Hz is {width_hz:.2} Hz wide, has {power_ratio:.1} \
                 times the background's power and {met}"
            )
        });
        format!("Classic: {classic}. Time-frequency: {joint}")
    }
}

fn background_of(epoch: Span) -> Span {
    Span { onset_s: epoch.onset_s - LOOK_BACK_S, duration_s: 2.0 * EPOCH_S }
}

/// `None` for an epoch whose background is missing or holds no EEG.
pub(super) fn classic_form(
    segment: &FilteredSegment,
    epochs: &[Span],
    settings: &Settings,
) -> Vec<Option<FormResult>> {
    let segment_s = settings.number(&SEGMENT);
    let periodograms = periodograms(&segment.trace, segment_s);
    // Welch's method: the mean of the periodograms of the segments that lie wholly in a span.
    let welch = |span: Span| {
        mean_frame(
            &periodograms.values
                [periodograms.between(span.onset_s, span.end_s() - segment_s + 1e-3)],
        )
    };
    let judge = |&epoch: &Span| {
        let background = background_of(epoch);
        (segment.is_usable(background) && segment.is_usable(epoch))
            .then(|| FormResult::new(&welch(epoch), &welch(background), settings))
    };
    epochs.iter().map(judge).collect()
}

/// The periodogram of the segment that starts at each second, in bins of [`BIN_HZ`] up to 16 Hz.
/// Epochs overlap, so they share these.
fn periodograms(trace: &Series<f64>, segment_s: f64) -> Series<Vec<f32>> {
    let length = (segment_s * RATE_HZ) as usize - 1;
    let mut stft = Stft::new(hann(length), (RATE_HZ / BIN_HZ) as usize, RATE_HZ);
    let kept = stft.bins() / 2;
    let periodogram =
        |samples| stft.density(samples)[..kept].iter().map(|&power| power as f32).collect();
    let values = trace.values.windows(length).step_by(RATE_HZ as usize).map(periodogram).collect();
    Series { start_s: trace.start_s, rate_hz: 1.0, values }
}

/// Negative values are kept, so that the cross-terms between components cancel.
fn mean_frame(frames: &[Vec<f32>]) -> Vec<f64> {
    let mut mean = vec![0.0; frames[0].len()];
    vectorised!(for frame in frames {
        for (sum, &power) in mean.iter_mut().zip(frame) {
            *sum += f64::from(power);
        }
    });
    mean.iter().map(|sum| sum / frames.len() as f64).collect()
}

/// Brings a spectrum of the distribution to the resolution of the classic form. At the
/// distribution's own resolution, every peak of the background would pass the test of width.
fn smoothed(spectrum: &[f64], resolution_hz: f64) -> Vec<f64> {
    // Two moving means make a triangle, which is as wide at half its height as one of them.
    let bins = resolution_hz / BIN_HZ;
    moving_mean(&moving_mean(spectrum, bins), bins)
}

fn dominant_peak(epoch: &[f64], background: &[f64]) -> Peak {
    let band = (BAND_HZ.0 / BIN_HZ) as usize..=(BAND_HZ.1 / BIN_HZ) as usize;
    let top = band.max_by(|&a, &b| epoch[a].total_cmp(&epoch[b])).unwrap_or(0);
    let is_high = |&bin: &usize| epoch[bin] > epoch[top] / 2.0;
    let peak = (0..top).rev().take_while(is_high).last().unwrap_or(top)
        ..=(top..epoch.len()).take_while(is_high).last().unwrap_or(top);
    let power = |spectrum: &[f64]| spectrum[peak.clone()].iter().sum::<f64>();
    Peak {
        dominant_hz: top as f64 * BIN_HZ,
        width_hz: peak.clone().count() as f64 * BIN_HZ,
        power_ratio: power(epoch) / power(background).max(1e-12),
    }
}

/// A peak's margin is the smallest factor by which it is inside a criterion's limits. Returns the
/// largest margin, and the index of that criterion.
pub(super) fn best_criterion(peak: Peak, open_ratio: bool) -> (f64, usize) {
    let Peak { dominant_hz, width_hz, power_ratio: ratio } = peak;
    let margin = |&(band_hz, widest_hz, ratios): &Criterion| {
        let under_the_top = if open_ratio { f64::MAX } else { ratios.1 / ratio };
        f64::from((band_hz.0..=band_hz.1).contains(&dominant_hz))
            * (widest_hz / width_hz).min(ratio / ratios.0).min(under_the_top)
    };
    CRITERIA
        .iter()
        .map(margin)
        .zip(0..)
        .fold((0.0, 0), |best, next| if next.0 > best.0 { next } else { best })
}
