//! The trained models of detectors, as reviews, presets and model files store them.

use serde::{Deserialize, Serialize};

use super::classifiers::Hyperplane;
use super::density::Density;
use crate::dsp::fusion::Fusion;
use crate::dsp::fuzzy::System;
use crate::text::Name;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Model {
    /// A rule base, and the label of what it finds.
    Fuzzy { label: Name, system: System },
    /// `channels` is how many a training mark was usually on. `classes` has background and then
    /// seizure for each metric, and `fusions` is for MAP and then ML decisions.
    Frechet {
        label: Name,
        channels: usize,
        classes: Box<[[ClassModel; 2]; 3]>,
        fusions: [Fusion; 2],
        #[serde(default = "MatrixForm::of_version_2")]
        form: MatrixForm,
    },
    Svm {
        label: Name,
        channels: usize,
        plane: Hyperplane,
        #[serde(default = "MatrixForm::of_version_2")]
        form: MatrixForm,
    },
}

/// How an epoch becomes a matrix of spectra. A model always runs with the form that it was fitted on.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MatrixForm {
    /// The length of the STFT's frames, and how much each overlaps the next.
    pub frame_s: f64,
    pub overlap_percent: f64,
    /// Whether each matrix is divided by its trace, so that the size of the EEG does not count.
    pub unit_trace: bool,
}

impl MatrixForm {
    /// The form of a model that states none.
    fn of_version_2() -> Self {
        Self { frame_s: 1.0, overlap_percent: 75.0, unit_trace: true }
    }
}

/// A class's Fréchet mean, row by row, and the density of its epochs' distances from that.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ClassModel {
    pub mean: Vec<(f64, f64)>,
    pub density: Density,
}

impl Model {
    pub fn label(&self) -> &Name {
        let (Self::Fuzzy { label, .. } | Self::Frechet { label, .. } | Self::Svm { label, .. }) =
            self;
        label
    }
}
