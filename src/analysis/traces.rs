//! The first two steps of the analysis: deriving the montage, and limiting it to the scope.

use std::sync::Arc;

use super::ChosenBy;
use super::left_out::{LeftOut, left_out};
use crate::error::Result;
use crate::recording::{AnalysisScope, ChannelType, Montage, Recording, Signal};
use crate::review::Setup;
use crate::text::Name;
use crate::view::in_order;

/// The traces that a setup makes of a recording.
#[derive(Clone)]
pub struct Traces {
    /// The recording, with the setup's corrections applied.
    recording: Arc<Recording>,
    montage: Vec<Signal>,
    shown: Vec<Signal>,
    /// The shown traces as detectors get them.
    scoped: Vec<Signal>,
    warnings: Vec<String>,
}

impl Traces {
    /// The shown traces are put in `order`, which changes no result.
    pub fn derive(recording: &Recording, setup: &Setup, order: &[Name]) -> Result<Self> {
        let recording = Arc::new(recording.corrected(&setup.corrections));
        let derived = setup.montage.derive(&recording)?;
        let shown = in_order(setup.shown(derived.signals.clone()), order);
        let scoped = shown.iter().map(|signal| signal.limited_to(&setup.scope)).collect();
        Ok(Self { recording, montage: derived.signals, shown, scoped, warnings: derived.warnings })
    }

    /// A recording with no traces yet.
    pub fn none(recording: Arc<Recording>) -> Self {
        Self {
            recording,
            montage: Vec::new(),
            shown: Vec::new(),
            scoped: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn recording(&self) -> &Arc<Recording> {
        &self.recording
    }

    /// Every trace of the montage, also the hidden ones.
    pub fn all(&self) -> &[Signal] {
        &self.montage
    }

    pub fn shown(&self) -> &[Signal] {
        &self.shown
    }

    /// What is odd about the montage on this recording.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The traces that the detectors are asked to cover, limited to the scope.
    pub fn analysed(
        &self,
        setup: &Setup,
        selected: Option<&Name>,
        chosen_by: ChosenBy,
    ) -> Vec<&Signal> {
        if chosen_by == ChosenBy::Review || setup.channels.is_empty() {
            setup.analysed(&self.scoped, selected)
        } else {
            self.scoped.iter().filter(|signal| setup.channels.contains(&signal.name)).collect()
        }
    }

    /// The signals to measure over time: the EEG among `chosen`, and then every good channel that
    /// is not EEG, whether or not the montage shows it.
    pub fn with_physiology(
        &self,
        chosen: Vec<&Signal>,
        scope: &AnalysisScope,
    ) -> Result<Vec<Signal>> {
        let recorded = Montage::AsRecorded.derive(&self.recording)?.signals;
        let is_wanted = |signal: &&Signal| {
            !signal.is_bad
                && !matches!(signal.channel_type, ChannelType::Eeg | ChannelType::Trigger)
        };
        let scope = AnalysisScope { rate_hz: None, ..scope.clone() };
        let others = recorded.iter().filter(is_wanted).map(|signal| signal.limited_to(&scope));
        Ok(chosen.into_iter().filter(|signal| signal.is_eeg).cloned().chain(others).collect())
    }

    /// The channels that are not among `analysed`, with the reasons.
    pub fn left_out(&self, analysed: &[&Signal]) -> Vec<LeftOut> {
        left_out(&self.recording, &self.montage, analysed)
    }
}
