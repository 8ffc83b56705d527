//! Gotman's spectral method and its time-frequency form, as Boashash, Mesbah and Colditz give them.

use super::windows::{BIN_HZ, FilteredSegment, Framing, RATE_HZ, TFD_REACH_S, Window};
use super::{BEST_CHANNEL, COMMON, DOMAIN, Judgement, MERGE_GAP, MIN_DURATION, Method};
use crate::detectors::features::features;
use crate::detectors::seizure::FORM_DECISIONS;
use crate::detectors::{DetectorInfo, Parameter, ParameterStage, Settings};
use crate::dsp::stft::{Stft, hann};
use crate::dsp::vectorised;
use crate::recording::Span;

pub const EPOCH_S: f64 = 10.0;
/// The background starts this long before the epoch, and lasts two epochs.
pub const LOOK_BACK_S: f64 = 80.0;
const BAND_HZ: (f64, f64) = (0.5, 10.0);

/// Dominant frequency in Hz, greatest width in Hz, and power ratio.
type Criterion = ((f64, f64), f64, (f64, f64));
const CRITERIA: [Criterion; 3] = [
    ((0.5, 1.5), 0.6, (3.0, 4.0)),
    ((1.5, 10.0), 0.6, (2.0, 4.0)),
    ((1.5, 10.0), 1.0, (4.0, 80.0)),
];

pub static THRESHOLD: Parameter = Parameter::number(
    "margin",
    "Minimum margin",
    ParameterStage::Decide,
)
.within(1.0, 0.25, 4.0, "×")
.help(
    "By what factor an epoch is inside its best criterion. At 1 it just meets the published table.",
);

static OPEN_RATIO: Parameter = Parameter::flag("open_ratio", "No upper limit on the ratio", ParameterStage::Measure, false)
    .help("As published, a seizure under 1.5 Hz with over four times the background's power meets no criterion.");

pub struct Spectral;

features! {
    /// The dominant peak of an epoch's spectrum.
    pub(super) struct Peak {
        dominant_hz: f64,
        /// The peak's width at half its height.
        width_hz: f64,
        /// The peak's power divided by the background's power in the same band.
        power_ratio: f64,
    }
}

features! {
    /// What the classic form, or the time-frequency form, makes of an epoch.
    pub(super) struct FormResult {
        peak: Peak,
        /// The index of the criterion that the peak meets by the widest margin, and that margin as
        /// a factor.
        criterion: f64,
        margin: f64,
    }
}

impl Method for Spectral {
    type Features = [FormResult; 2];

    const SUB_DECISIONS: &'static [&'static str] = &FORM_DECISIONS;

    const INFO: &'static DetectorInfo = &DetectorInfo {
        id: "seizure-spectral",
        title: "Spectral peak",
        summary: "Finds a narrow peak that has grown since a minute before. The first 80 s are not evaluated (Gotman; Boashash et al.).",
        trace: "Margin",
        trace_range: Some((0.0, 2.5)),
        threshold: &THRESHOLD,
        sweep: (0.5, 2.0, 0.1),
        parameters: &[&THRESHOLD, &DOMAIN, &MIN_DURATION, &MERGE_GAP, &BEST_CHANNEL, &OPEN_RATIO],
        ..COMMON
    };

    fn framing(&self, _: &Settings) -> Framing {
        Framing {
            reach_s: (LOOK_BACK_S + TFD_REACH_S, TFD_REACH_S),
            ..Framing::sliding(EPOCH_S, 2.5, 0.0)
        }
    }

    fn judge(
        &self,
        segment: &FilteredSegment,
        windows: &[Span],
        settings: &Settings,
    ) -> Vec<Option<Judgement<Self::Features>>> {
        let mut stft =
            Stft::new(hann((EPOCH_S * RATE_HZ) as usize - 1), (RATE_HZ / BIN_HZ) as usize, RATE_HZ);
        let judge = |&epoch: &Span| {
            let background =
                Span { onset_s: epoch.onset_s - LOOK_BACK_S, duration_s: 2.0 * EPOCH_S };
            if !segment.is_usable(background) {
                return None;
            }
            let classic = [epoch, background].map(|span| periodogram(&mut stft, segment, span));
            let forms = [classic, [epoch, background].map(|span| mean_frame(segment.frames(span)))];
            let features = forms.map(|[epoch, background]| {
                let peak = dominant_peak(&epoch, &background);
                let (margin, criterion) = best_criterion(peak, settings.flag(&OPEN_RATIO));
                FormResult { peak, criterion: criterion as f64, margin }
            });
            Some(Judgement { score: features[0].margin, features })
        };
        windows.iter().map(judge).collect()
    }

    fn score(&self, window: Window, settings: &Settings) -> f64 {
        window.features::<Self::Features>()[settings.choice(&DOMAIN)].margin
    }

    fn is_positive(&self, forms: Self::Features, form: usize, settings: &Settings) -> bool {
        forms[form].margin >= settings.number(Self::INFO.threshold)
    }

    fn reading(&self, window: Window, _: &Settings) -> String {
        let [classic, joint] = window.features::<Self::Features>().map(|form| {
            let Peak { dominant_hz, width_hz, power_ratio } = form.peak;
            let met = if form.margin >= 1.0 {
                format!("criterion {}", form.criterion + 1.0)
            } else {
                "no criterion".into()
            };
            format!("{dominant_hz:.2} Hz, {width_hz:.2} Hz wide, ratio {power_ratio:.1}, {met}")
        });
        format!("Classic: {classic}. Time-frequency: {joint}")
    }
}

/// The mean of the periodograms of half-overlapping epochs, in bins of [`BIN_HZ`].
fn periodogram(stft: &mut Stft, segment: &FilteredSegment, span: Span) -> Vec<f64> {
    let length = (EPOCH_S * RATE_HZ) as usize - 1;
    let epochs: Vec<&[f64]> = segment.samples(span).windows(length).step_by(length / 2).collect();
    let mut mean = vec![0.0; stft.bins()];
    for epoch in &epochs {
        for (sum, power) in mean.iter_mut().zip(stft.density(epoch)) {
            *sum += power / epochs.len() as f64;
        }
    }
    mean
}

fn mean_frame(frames: &[Vec<f32>]) -> Vec<f64> {
    let mut mean = vec![0.0; frames[0].len()];
    vectorised!(for frame in frames {
        for (sum, &power) in mean.iter_mut().zip(frame) {
            *sum += f64::from(power.max(0.0));
        }
    });
    mean.iter().map(|sum| sum / frames.len() as f64).collect()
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
