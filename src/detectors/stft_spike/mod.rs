//! The semi-automated method of Walbran et al., "A Semi-Automated Method for Epileptiform Transient
//! Detection in the EEG of the Fetal Sheep Using Time-Frequency Analysis".
//!
//! Splitting at every local minimum makes each peak of average power one hill of the trace, of
//! which the threshold decides only how much is kept. So the hills and the waves under them are
//! measured once, and an event's apex does not move when the threshold does.

mod parameters;
#[cfg(test)]
mod tests;

use std::ops::Range;

use parameters::*;

use super::measure::SILENCE;
use super::{
    Ambiguity, Candidate, Chunk, ChunkResult, Detection, Detector, DetectorInfo, Measurement,
    Settings,
};
use crate::detectors::DetectorKind;
use crate::detectors::traits::TransientDetector;
use crate::dsp::Series;
use crate::dsp::resample::Resampler;
use crate::dsp::stft::{band_means, hamming};
use crate::dsp::wave::{self, Search, Wave};
use crate::error::Result;
use crate::recording::{Extent, Span};
use crate::text::Name;

/// The density that is 0 dB, in µV²/Hz.
const REFERENCE_POWER: f64 = 0.1;
/// How far a wave can lie from the top of a peak and still shape that peak, in window lengths.
const REACH: f64 = 0.75;
/// The width at half height of the longest spike, over its duration: that of half a sine.
const HALF_WIDTH_SHARE: f64 = 2.0 / 3.0;

/// A threshold this far under the suggested one lets much of the background through.
const INSIDE_BACKGROUND_DB: f64 = 6.0;

pub struct StftSpike;

impl Detector for StftSpike {
    fn info(&self) -> &'static DetectorInfo {
        &INFO
    }

    fn kind(&self) -> DetectorKind<'_> {
        DetectorKind::Transient(self)
    }

    fn min_rate_hz(&self, settings: &Settings) -> f64 {
        settings.number(&ANALYSIS_RATE)
    }

    fn measure(&self, chunk: &Chunk, settings: &Settings) -> Result<ChunkResult> {
        let framing = Framing::new(settings);
        let count = framing.frames_in(chunk.segment.span.duration_s);
        let own = chunk.share(count, framing.frame_rate_hz());
        if own.is_empty() {
            return Ok(ChunkResult::default());
        }
        // A hill at the chunk's edge is followed into the next chunk.
        let margin = (framing.reach_s() * framing.frame_rate_hz()).ceil() as i64 + 1;
        let seen = (own.start - margin).max(0)..(own.end + margin).min(count);
        let low_rate = resample(chunk, &framing, &seen)?;
        let power = framing.trace(chunk, seen.start, average_power(&low_rate, &framing, settings));

        let clean = chunk.clean(
            framing.reach_s() + 3.0 * settings.number(&SPIKE_DURATION) + framing.window_s(),
            None,
        )?;
        let inner = (own.start - seen.start) as usize..(own.end - seen.start) as usize;
        let least = if settings.are_final() {
            settings.number(&POWER_THRESHOLD)
        } else {
            LOWEST_THRESHOLD_DB
        };
        let tops = inner.clone().filter(|&frame| {
            f64::from(power.values[frame]) > least
                && is_top(&power.values, frame)
                && !clean.broken.contains(power.time_s(frame))
        });
        Ok(ChunkResult {
            candidates: tops
                .map(|top| {
                    candidate(&power, top, &clean.trace, chunk.segment.span, &framing, settings)
                })
                .collect(),
            trace: framing.trace(chunk, own.start, power.values[inner].to_vec()),
        })
    }

    fn decide(&self, measurement: &Measurement, settings: &Settings) -> Vec<Detection> {
        let threshold = settings.number(&POWER_THRESHOLD);
        let spike_s = settings.number(&SPIKE_DURATION);
        let label = Name::from("spike");
        let mut detections: Vec<Detection> = (measurement.candidates.iter().enumerate())
            .filter(|(_, candidate)| f64::from(candidate.score) > threshold)
            .filter_map(|(index, candidate)| {
                let (power, top) = measurement.locate(candidate.time_s)?;
                let at_top = Extent::centred(candidate.time_s, spike_s);
                let extent = candidate.waves.first().map_or(at_top, Extent::from);
                Some(Detection {
                    peak: kept_part(power, top, threshold, spike_s),
                    ..Detection::new(extent, &label, candidate.score.into(), index)
                })
            })
            .collect();
        flag_non_resolvable(&mut detections, measurement, settings);
        detections
    }

    fn explain(&self, _: &Measurement, detection: &Detection, settings: &Settings) -> String {
        let ambiguity = if detection.ambiguity.is_some() {
            " The peak may contain several spikes (it is non-resolvable)."
        } else {
            ""
        };
        format!(
            "Average power is {:.1} dB, which is above the threshold of {} dB.{ambiguity}",
            detection.score,
            settings.number(&POWER_THRESHOLD)
        )
    }
}

impl TransientDetector for StftSpike {
    fn decides_by_trace(&self, _: &Settings) -> bool {
        true
    }

    fn is_inside_background(&self, measurement: &Measurement, settings: &Settings) -> bool {
        let threshold = settings.number(&POWER_THRESHOLD);
        measurement
            .suggested_threshold()
            .is_some_and(|suggested| threshold < suggested - INSIDE_BACKGROUND_DB)
    }
}

/// The transform's sizes, in samples at the analysis rate.
struct Framing {
    rate_hz: f64,
    window: i64,
    hop: i64,
}

impl Framing {
    fn new(settings: &Settings) -> Self {
        let rate_hz = settings.number(&ANALYSIS_RATE);
        let samples = |parameter| ((settings.number(parameter) * rate_hz).round() as i64).max(1);
        Self { rate_hz, window: samples(&WINDOW), hop: samples(&HOP) }
    }

    fn frame_rate_hz(&self) -> f64 {
        self.rate_hz / self.hop as f64
    }

    fn window_s(&self) -> f64 {
        self.window as f64 / self.rate_hz
    }

    fn reach_s(&self) -> f64 {
        REACH * self.window_s()
    }

    /// Only frames that lie wholly inside a segment are counted.
    fn frames_in(&self, duration_s: f64) -> i64 {
        let samples = (duration_s * self.rate_hz + 1e-6) as i64;
        ((samples - self.window).div_euclid(self.hop) + 1).max(0)
    }

    /// Frames are stamped at their window's centre.
    fn trace(&self, chunk: &Chunk, first_frame: i64, values: Vec<f32>) -> Series<f32> {
        let centre = (first_frame * self.hop) as f64 + (self.window - 1) as f64 / 2.0;
        let start_s = chunk.segment.span.onset_s + centre / self.rate_hz;
        Series { start_s, rate_hz: self.frame_rate_hz(), values }
    }
}

/// Step 1: the samples of `frames` at the analysis rate.
fn resample(chunk: &Chunk, framing: &Framing, frames: &Range<i64>) -> Result<Vec<f64>> {
    let outputs = frames.start * framing.hop..(frames.end - 1) * framing.hop + framing.window;
    let resampler = Resampler::new(chunk.signal.rate_hz, framing.rate_hz);
    let inputs = resampler.inputs(outputs.clone());
    Ok(resampler.resample(&chunk.read(inputs.clone())?, inputs.start, outputs))
}

/// Step 2: each frame's mean power density above the lowest frequency of a spike, in dB.
fn average_power(samples: &[f64], framing: &Framing, settings: &Settings) -> Vec<f32> {
    let fft_length = (framing.rate_hz / settings.number(&FREQUENCY_STEP)).round() as usize;
    let (window, rate_hz) = (hamming(framing.window as usize), framing.rate_hz);
    let fft_length = fft_length.max(window.len());
    let first_bin =
        (1.0 / settings.number(&SPIKE_DURATION) / (rate_hz / fft_length as f64)) as usize + 1;
    let means =
        band_means(samples, &window, framing.hop as usize, (first_bin, fft_length), rate_hz);
    means
        .into_iter()
        .map(|mean| (10.0 * ((mean / REFERENCE_POWER) as f32).log10()).max(SILENCE))
        .collect()
}

fn is_top(power: &[f32], frame: usize) -> bool {
    frame.checked_sub(1).is_none_or(|before| power[before] < power[frame])
        && power.get(frame + 1).is_none_or(|&after| after <= power[frame])
}

/// Step 4: the local minima on each side of a top, where the peak is split from its neighbours.
/// `None` where the hill runs to the end of the trace.
fn split_points(power: &[f32], top: usize) -> (Option<usize>, Option<usize>) {
    let before = (1..top).rev().find(|&frame| power[frame - 1] >= power[frame]);
    let after =
        (top + 1..power.len().saturating_sub(1)).find(|&frame| power[frame + 1] > power[frame]);
    (before, after)
}

/// Step 3: the frames of a hill that have power above the threshold within half a spike of them.
fn kept_part(power: &Series<f32>, top: usize, threshold: f64, spike_s: f64) -> Span {
    let (values, half) = (&power.values, (spike_s / 2.0 * power.rate_hz) as usize);
    let is_kept = |&frame: &usize| {
        let around = &values[frame.saturating_sub(half)..values.len().min(frame + half + 1)];
        around.iter().any(|&value| f64::from(value) > threshold)
    };
    let (before, after) = split_points(values, top);
    let first = (before.map_or(0, |split| split + 1)..top).rev().take_while(is_kept).last();
    let last = (top + 1..after.unwrap_or(values.len())).take_while(is_kept).last();
    let half_frame_s = 0.5 / power.rate_hz;
    Span::between(
        power.time_s(first.unwrap_or(top)) - half_frame_s,
        power.time_s(last.unwrap_or(top)) + half_frame_s,
    )
}

/// Step 5: a peak is non-resolvable if it is long or, by our addition, covers several apexes.
fn flag_non_resolvable(
    detections: &mut [Detection],
    measurement: &Measurement,
    settings: &Settings,
) {
    let mean_s =
        detections.iter().map(|d| d.peak.duration_s).sum::<f64>() / detections.len() as f64;
    let (width_ratio, apex_cue) = (settings.number(&WIDTH_RATIO), settings.flag(&APEX_CUE));
    let spike_like = SpikeLike::new(settings);
    for detection in detections {
        let relative_width =
            Some(detection.peak.duration_s / mean_s).filter(|&w| w > width_ratio + 1e-9);
        let apexes = spike_like.count(&measurement.candidates[detection.candidate].waves);
        if relative_width.is_some() || (apex_cue && apexes > 1) {
            detection.ambiguity = Some(Ambiguity { relative_width, apexes });
        }
    }
}

struct SpikeLike {
    amplitude_uv: f64,
    ratio: f64,
    half_width_s: f64,
}

impl SpikeLike {
    fn new(settings: &Settings) -> Self {
        Self {
            amplitude_uv: settings.number(&APEX_AMPLITUDE),
            ratio: settings.number(&APEX_RATIO),
            half_width_s: HALF_WIDTH_SHARE * settings.number(&SPIKE_DURATION),
        }
    }

    fn count(&self, waves: &[Wave]) -> usize {
        let largest = waves.first().map_or(0.0, |wave| f64::from(wave.prominence));
        let least = self.amplitude_uv.max(self.ratio * largest);
        let is_spike_like = |wave: &&Wave| {
            f64::from(wave.prominence) >= least && f64::from(wave.half_width_s) <= self.half_width_s
        };
        waves.iter().filter(is_spike_like).count()
    }
}

/// Step 6, ours: the apexes in the raw trace under a hill.
fn candidate(
    power: &Series<f32>,
    top: usize,
    raw: &Series<f64>,
    segment: Span,
    framing: &Framing,
    settings: &Settings,
) -> Candidate {
    let time_s = power.time_s(top);
    let (before, after) = split_points(&power.values, top);
    // The mirror image beyond a segment has apexes too, and one at the very edge.
    let earliest_s = (time_s - framing.reach_s()).max(segment.onset_s + 1.0 / raw.rate_hz);
    let latest_s = (time_s + framing.reach_s()).min(segment.end_s() - 1.0 / raw.rate_hz);
    let search = Search {
        from_s: before.map_or(earliest_s, |split| power.time_s(split).max(earliest_s)),
        to_s: after.map_or(latest_s, |split| power.time_s(split).min(latest_s)),
        longest_s: settings.number(&SPIKE_DURATION),
        separation_s: settings.number(&APEX_SEPARATION),
        floor: LOWEST_APEX_UV,
    };
    Candidate {
        time_s,
        score: power.values[top],
        waves: wave::find(raw, search).into(),
        features: [].into(),
    }
}
