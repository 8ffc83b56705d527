//! The trained models of detectors, as reviews, presets and model files store them.

use serde::{Deserialize, Serialize};

use super::classifiers::{Density, Hyperplane};
use crate::dsp::fusion::Fusion;
use crate::dsp::fuzzy::System;
use crate::text::Name;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Model {
    /// A rule base, and the label of what it finds.
    Fuzzy {
        label: Name,
        system: System,
    },
    /// `channels` is how many a training mark was usually on. `classes` has background and then
    /// seizure for each metric, and `fusions` is for MAP and then ML decisions.
    Frechet {
        label: Name,
        channels: usize,
        classes: Box<[[ClassModel; 2]; 3]>,
        fusions: [Fusion; 2],
    },
    Svm {
        label: Name,
        channels: usize,
        plane: Hyperplane,
    },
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
