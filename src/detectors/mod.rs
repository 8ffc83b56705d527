//! The detectors and their registry.
//!
//! A [`Detector`] measures, then decides. [`measure`] is the costly pass over a signal, cut into
//! [`Chunk`]s; it gives a [`Measurement`]: a trace to draw and [`Candidate`]s. Deciding applies the
//! thresholds to that and is instant. [`Settings`] hold the values of a detector's declared
//! [`Parameter`]s. The [`Detection`]s on all channels are a detector's [`Results`].
//!
//! To add a detector, write one module that implements the traits, and list it in [`DETECTORS`].

mod chunk;
mod detection;
pub mod discharge;
mod features;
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
mod traits;

#[cfg(test)]
mod tests;

pub use chunk::Chunk;
pub use detection::{Ambiguity, ChannelDetections, Detection, POOLED, Results};
pub use measure::{
    Candidate, ChunkResult, Measurement, chunks, extend, measure, measure_span, measure_together,
};
pub use parameter::{Kind, Parameter, ParameterStage, Settings};
pub use traits::{Detector, DetectorInfo, DetectorKind, SeizureDetector, Trainer};

use crate::recording::{Extent, Signal};

pub const STFT_SPIKE: &dyn Detector = &stft_spike::StftSpike;
pub const SHARP_FUZZY: &dyn Detector = &sharp_fuzzy::SharpFuzzy;
pub const DISCHARGE: &dyn Detector = &discharge::Discharge;
pub const MORPHOLOGY: &dyn Detector = &morphology::Morphology;

/// Every detector. If several find the same wave, the one that is later in this list gives the
/// label.
pub const DETECTORS: &[&dyn Detector] = &[
    STFT_SPIKE,
    SHARP_FUZZY,
    &gamma::Gamma::Fft,
    &gamma::Gamma::Wavelet,
    MORPHOLOGY,
    DISCHARGE,
    seizure::AUTOCORR,
    seizure::SPECTRAL,
    seizure::SVM,
    seizure::FRECHET,
    seizure::RIDGE,
    seizure::FUSED,
    seizure::REPEAT,
];

pub fn find(id: &str) -> Option<&'static dyn Detector> {
    DETECTORS.iter().copied().find(|detector| detector.info().id == id)
}
