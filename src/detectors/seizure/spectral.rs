//! Gotman's spectral method and its time-frequency form, as Boashash, Mesbah and Colditz give them.

use super::windows::{BIN_HZ, FilteredSegment, Framing, RATE_HZ, TFD_REACH_S, Window};
use super::{BEST_CHANNEL, COMMON, DOMAIN, FORM_LANES, MERGE_GAP, MIN_DURATION, Method, Values};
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
    "Least margin",
    ParameterStage::Decide,
)
.within(1.0, 0.25, 4.0, "×")
.help(
    "By what factor an epoch is inside its best criterion. At 1 it just meets the published table.",
);

static OPEN_RATIO: Parameter = Parameter::flag("open_ratio", "No upper limit on the ratio", ParameterStage::Measure, false)
    .help("As published, a seizure under 1.5 Hz with over four times the background's power meets no criterion.");

pub struct Spectral;

impl Method for Spectral {
    const INFO: &'static DetectorInfo = &DetectorInfo {
        id: "seizure-spectral",
        title: "Spectral peak",
        summary: "Finds a narrow peak that has grown since a minute before. The first 80 s are not evaluated (Gotman; Boashash et al.).",
        trace: "Margin",
        trace_range: Some((0.0, 2.5)),
        threshold: &THRESHOLD,
        sweep: (0.5, 2.0, 0.1),
        lanes: Some(&FORM_LANES),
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
    ) -> Vec<Option<Values>> {
        let mut stft =
            Stft::new(hann((EPOCH_S * RATE_HZ) as usize - 1), (RATE_HZ / BIN_HZ) as usize, RATE_HZ);
        let judge = |&epoch: &Span| {
            let background =
                Span { onset_s: epoch.onset_s - LOOK_BACK_S, duration_s: 2.0 * EPOCH_S };
            segment.is_usable(background).then_some(())?;
            let classic = [epoch, background].map(|span| periodogram(&mut stft, segment, span));
            let forms = [classic, [epoch, background].map(|span| mean_frame(segment.frames(span)))];
            let [classic, joint] = forms.map(|[epoch, background]| features(&epoch, &background));
            let [(a, row_a), (b, row_b)] = [classic, joint]
                .map(|features| best_criterion(features, settings.flag(&OPEN_RATIO)));
            Some([&[a, a, b, row_a as f64][..], &classic, &[row_b as f64], &joint].concat())
        };
        windows.iter().map(judge).collect()
    }

    fn score(&self, window: Window, settings: &Settings) -> f64 {
        window.value(settings.choice(&DOMAIN))
    }

    fn reading(&self, window: Window, _: &Settings) -> String {
        let form = |form: usize| {
            let [row, hz, width_hz, ratio] =
                [2, 3, 4, 5].map(|index| window.value(index + 4 * form));
            let met = if window.value(form) >= 1.0 {
                format!("criterion {}", row + 1.0)
            } else {
                "no criterion".into()
            };
            format!("{hz:.2} Hz, {width_hz:.2} Hz wide, ratio {ratio:.1}, {met}")
        };
        format!("Classic: {}. Time-frequency: {}", form(0), form(1))
    }
}

/// The mean over half-overlapping epochs, in bins of [`BIN_HZ`].
fn periodogram(stft: &mut Stft, segment: &FilteredSegment, span: Span) -> Vec<f64> {
    let length = (EPOCH_S * RATE_HZ) as usize - 1;
    let epochs: Vec<&[f64]> = segment.samples(span).windows(length).step_by(length / 2).collect();
    let mut mean = vec![0.0; stft.bins()];
    for epoch in &epochs {
        mean.iter_mut()
            .zip(stft.density(epoch))
            .for_each(|(sum, power)| *sum += power / epochs.len() as f64);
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

/// The dominant frequency, the peak's width at half its height, and its power over the background's.
fn features(epoch: &[f64], background: &[f64]) -> [f64; 3] {
    let band = (BAND_HZ.0 / BIN_HZ) as usize..=(BAND_HZ.1 / BIN_HZ) as usize;
    let top = band.max_by(|&a, &b| epoch[a].total_cmp(&epoch[b])).unwrap_or(0);
    let is_high = |&bin: &usize| epoch[bin] > epoch[top] / 2.0;
    let peak = (0..top).rev().take_while(is_high).last().unwrap_or(top)
        ..=(top..epoch.len()).take_while(is_high).last().unwrap_or(top);
    let power = |spectrum: &[f64]| spectrum[peak.clone()].iter().sum::<f64>();
    [
        top as f64 * BIN_HZ,
        peak.clone().count() as f64 * BIN_HZ,
        power(epoch) / power(background).max(1e-12),
    ]
}

/// The least factor by which the features are inside a criterion, for the one where that is most.
pub(super) fn best_criterion([hz, width_hz, ratio]: [f64; 3], open_ratio: bool) -> (f64, usize) {
    let margin = |&(band_hz, widest_hz, ratios): &Criterion| {
        let under_the_top = if open_ratio { f64::MAX } else { ratios.1 / ratio };
        f64::from((band_hz.0..=band_hz.1).contains(&hz))
            * (widest_hz / width_hz).min(ratio / ratios.0).min(under_the_top)
    };
    CRITERIA
        .iter()
        .map(margin)
        .zip(0..)
        .fold((0.0, 0), |best, next| if next.0 > best.0 { next } else { best })
}
