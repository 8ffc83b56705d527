//! The two trained detectors of Jeremic and Nikolic, "Detecting Neonatal Seizures using Short Time
//! Fourier Transform and Frechet Distance".
//!
//! Both turn each epoch into a [`matrix`], and learn from labelled [`epochs`]. Each is a [`Learner`],
//! which only fits a model and applies it. [`validation`] runs that whole procedure on a part of the
//! epochs and scores it on the rest, so a learner cannot see the epochs that it is scored on.

mod epochs;
pub mod frechet;
pub mod matrix;
pub mod svm;
mod validation;

use epochs::{Epoch, Marks};

use super::windows::Framing;
use crate::detectors::train::{Assessment, Example, Trained};
use crate::detectors::{Parameter, ParameterStage, Settings, Trainer};
use crate::dsp::tfd::ANALYTIC_REACH_S;
use crate::error::Result;
use crate::ml::Model;
use crate::progress::Progress;

const FRAMING: Framing = Framing::sliding(8.0, 2.0, ANALYTIC_REACH_S + 1.0);

static CHANNELS: Parameter =
    Parameter::number("best_channels", "Channels to average", ParameterStage::Decide)
        .within(0.0, 0.0, 64.0, "")
        .help(
            "The score of an epoch is the mean over this many channels, taking those with the \
             highest scores. At 0, the detector uses the number of channels that a training mark \
             was usually on. Raising it from 1 requires a seizure to appear on more channels. \
             That gives fewer false detections, but misses more focal seizures.",
        );

fn channels_averaged(settings: &Settings) -> usize {
    match (settings.number(&CHANNELS).round() as usize, settings.model().map(AsRef::as_ref)) {
        (0, Some(Model::Frechet { channels, .. } | Model::Svm { channels, .. })) => *channels,
        (chosen, _) => chosen,
    }
}

/// One way of deciding, and what it decided on each of some epochs.
pub struct Decisions {
    /// The decisions of one line of the report have the same `line`.
    pub line: &'static str,
    pub name: &'static str,
    /// Whether the settings choose this decision rule. It is scored at a threshold of 0.
    pub is_chosen: bool,
    pub is_seizure: Vec<bool>,
}

pub trait Learner: Sync {
    fn fit(&self, epochs: &[&Epoch], marks: &Marks) -> Model;

    /// Every way in which a model from [`Self::fit`] can decide on the epochs, always in one order.
    fn decisions(&self, model: &Model, epochs: &[&Epoch], settings: &Settings) -> Vec<Decisions>;

    fn fault(&self, model: &Model) -> Option<String>;
}

impl<L: Learner> Trainer for L {
    fn model_fault(&self, model: &Model) -> Option<String> {
        self.fault(model)
    }

    fn train(
        &self,
        examples: &[Example],
        label: &str,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<Trained> {
        let (epochs, marks, caveat) =
            epochs::gather(examples, label, matrix::form(settings), progress)?;
        let epochs: Vec<&Epoch> = epochs.iter().collect();
        let scores = validation::cross_validate(self, &epochs, &marks, settings, progress)?;
        let seizure = epochs.iter().filter(|epoch| epoch.is_seizure).count();
        let report = format!(
            "The model was trained on {seizure} epochs of {label} and {} epochs of \
             background.{caveat} {}",
            epochs.len() - seizure,
            scores.report
        );
        Ok(Trained {
            model: self.fit(&epochs, &marks),
            assessment: Assessment { report, ..scores },
        })
    }
}
