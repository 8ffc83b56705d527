//! Detectors, and what becomes of their detections.
//!
//! A [`Detector`] measures, then decides. [`measure`] is the costly pass over a signal, cut into
//! [`Chunk`]s; it gives a [`Measurement`]: a trace to draw and [`Candidate`]s. Deciding applies the
//! thresholds to that and is instant. [`Settings`] hold the values of a detector's declared
//! [`Parameter`]s. [`events`] lays a person's review over the resulting [`Detection`]s.

mod chunk;

mod gamma;

mod measure;
pub mod model;
mod morphology;
mod parameter;
pub mod preset;
pub mod seizure;
pub mod sharp_fuzzy;
mod stft_spike;
pub mod train;

#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use chunk::Chunk;
pub use measure::{Candidate, ChunkResult, Measurement, chunks, extend, measure, measure_together};
pub use parameter::{Kind, Parameter, ParameterStage, Settings};
use train::{Example, Trained};

use crate::error::Result;
use crate::ml::Model;
use crate::progress::Progress;
use crate::recording::{ChannelSet, Extent, Signal, Span};
use crate::text::Name;

pub const STFT_SPIKE: &dyn Detector = &stft_spike::StftSpike;
pub const SHARP_FUZZY: &dyn Detector = &sharp_fuzzy::SharpFuzzy;
pub const MORPHOLOGY: &dyn Detector = &morphology::Morphology;

/// Every detector. Where several find one wave, the later one names it.
pub const DETECTORS: &[&dyn Detector] = &[
    STFT_SPIKE,
    SHARP_FUZZY,
    &gamma::Gamma::Fft,
    &gamma::Gamma::Wavelet,
    MORPHOLOGY,
    seizure::AUTOCORR,
    seizure::SPECTRAL,
    seizure::SVM,
    seizure::FRECHET,
    seizure::RIDGE,
    seizure::FUSED,
    seizure::REPEAT,
];

/// Enough for the removal of hum, a high-pass and a block of an FFT.
const USUAL_DELAY_S: f64 = 12.0;

pub fn find(id: &str) -> Option<&'static dyn Detector> {
    DETECTORS.iter().copied().find(|detector| detector.info().id == id)
}

pub struct DetectorInfo {
    pub id: &'static str,
    pub title: &'static str,
    pub summary: &'static str,
    /// What the trace is called.
    pub trace: &'static str,
    /// How much of the trace to show. Without this it is shown, and has a threshold suggested, by its
    /// background.
    pub trace_range: Option<(f64, f64)>,
    pub labels: &'static [&'static str],
    /// The parameter that the trace is compared with, in the trace's unit.
    pub threshold: &'static Parameter,
    /// The threshold's usual range in a sweep: from, to and step.
    pub sweep: (f64, f64, f64),
    /// A parameter that the raw trace is compared with, in µV.
    pub amplitude: Option<&'static Parameter>,
    /// Set for a seizure detector, whose candidates are windows: the names of the decisions that are
    /// shown beside its score.
    pub lanes: Option<&'static [&'static str]>,
    pub parameters: &'static [&'static Parameter],
}

impl DetectorInfo {
    pub fn finds_seizures(&self) -> bool {
        self.lanes.is_some()
    }

    pub fn parameter(&self, key: &str) -> Option<&'static Parameter> {
        self.parameters.iter().copied().find(|parameter| parameter.key == key)
    }
}

pub trait Detector: Sync {
    fn info(&self) -> &'static DetectorInfo;

    /// The lowest sampling rate that the method works at.
    fn min_rate_hz(&self, settings: &Settings) -> f64;

    /// The trace and candidates of one chunk, exactly as a pass over the whole run would give them.
    fn measure(&self, chunk: &Chunk, settings: &Settings) -> Result<ChunkResult>;

    /// For a detector whose events span channels, the one measurement that it decides on.
    fn pool(&self, _channels: &[&Measurement], _: &Settings) -> Option<Measurement> {
        None
    }

    /// One channel's candidate at the present settings.
    fn score(&self, candidate: &Candidate, _: &Settings) -> f64 {
        candidate.score.into()
    }

    /// The decision of a candidate in one of [`DetectorInfo::lanes`].
    fn is_positive(&self, _: &Candidate, _lane: usize, _: &Settings) -> bool {
        false
    }

    /// What went into a window's score, in words.
    fn reading(&self, _: &Candidate, _: &Settings) -> String {
        String::new()
    }

    /// Detections in order of time.
    fn decide(&self, measurement: &Measurement, settings: &Settings) -> Vec<Detection>;

    /// A setting that makes each decision depend on the whole recording, if one is on.
    fn needs_the_whole(&self, _: &Settings) -> Option<&'static Parameter> {
        None
    }

    /// Whether deciding reads the trace as well as the candidates.
    fn decides_by_trace(&self, _: &Settings) -> bool {
        false
    }

    /// How much signal must follow the end of an event for no later sample to change it.
    fn delay_s(&self, _: &Settings) -> f64 {
        USUAL_DELAY_S
    }

    /// The time up to which pooled events are final, where [`Self::delay_s`] makes that `usual_s`.
    fn final_s(&self, _pooled: &Measurement, _: &Settings, usual_s: f64) -> f64 {
        usual_s
    }

    /// Which rule or threshold let a detection through, in a sentence or two.
    fn explain(
        &self,
        measurement: &Measurement,
        detection: &Detection,
        settings: &Settings,
    ) -> String;

    /// What the measured trace is multiplied by before it meets the threshold.
    fn trace_gain(&self, _: &Measurement, _: &Settings) -> f64 {
        1.0
    }

    fn labels(&self, _: &Settings) -> Vec<Name> {
        self.info().labels.iter().map(|&label| label.into()).collect()
    }

    fn built_in_model(&self) -> Option<Arc<Model>> {
        None
    }

    /// Why a model from a file cannot be used.
    fn model_fault(&self, _: &Model) -> Option<String> {
        Some(format!("{} takes no model", self.info().id))
    }

    fn is_trainable(&self) -> bool {
        false
    }

    fn train(&self, _: &[Example], _label: &str, _: &Settings, _: &Progress) -> Result<Trained> {
        Err(train::not_trained(self.info().id))
    }

    fn lacks_model(&self, settings: &Settings) -> bool {
        self.is_trainable() && settings.model().is_none()
    }

    /// Whether a channel's ordinary activity would pass the thresholds. That cannot happen to a
    /// detector that judges each wave against its own surroundings.
    fn is_inside_background(&self, _: &Measurement, _: &Settings) -> bool {
        false
    }

    /// Why its results on a signal will be poor, although it can run.
    fn warning(&self, _: &Signal) -> Option<String> {
        None
    }

    /// Why the detector cannot run on a signal, as a clause about the signal.
    fn unsupported_reason(&self, signal: &Signal, settings: &Settings) -> Option<String> {
        let needed_hz = self.min_rate_hz(settings);
        if !signal.is_voltage {
            Some("is not a calibrated voltage, and the thresholds are in µV".into())
        } else if signal.rate_hz < needed_hz {
            let (id, rate_hz) = (self.info().id, signal.rate_hz);
            Some(format!("is sampled at {rate_hz} Hz, and {id} needs {needed_hz} Hz or more"))
        } else {
            None
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Detection {
    pub extent: Extent,
    pub label: Name,
    /// The height of the trace.
    pub score: f64,
    /// The peak of the trace that it came from.
    pub peak: Span,
    /// Which of the measurement's candidates it came from.
    pub candidate: usize,
    /// Set if a person should say how many spikes the peak holds.
    pub ambiguity: Option<Ambiguity>,
    /// Set for an event that spans channels.
    pub channels: Option<ChannelSet>,
    pub pattern: Option<Arc<seizure::ridge::Pattern>>,
}

impl Detection {
    pub fn new(extent: Extent, label: &Name, score: f64, candidate: usize) -> Self {
        Self {
            extent,
            label: label.clone(),
            score,
            peak: extent.span(),
            candidate,
            ambiguity: None,
            channels: None,
            pattern: None,
        }
    }
}

/// Why a peak is non-resolvable.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ambiguity {
    /// Its duration over the mean peak duration, if that is too long.
    pub relative_width: Option<f64>,
    /// The spike-like apexes in the raw trace under it.
    pub apexes: usize,
}

impl Ambiguity {
    pub fn suggested_count(&self) -> usize {
        self.apexes.min(9)
    }
}
