//! Choosing detectors and their settings, and running them.

use std::fmt::Display;
use std::path::Path;

use super::recording::check_rate;
use super::{Error, Events, Recording};
use crate::analysis::pipeline::{self, Keep};
use crate::analysis::plan::{Message, Request};
use crate::recording::Span;

/// Detectors with their settings. It finds the same events as `sharpwave detect` with the same choices.
///
/// Names and values are checked when the analysis is run. One analysis can run on many recordings.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Analysis {
    request: Request,
    montage: Option<String>,
    profile: Option<String>,
    spans_s: Vec<(f64, f64)>,
    merges: bool,
}

impl Analysis {
    /// An analysis with no detector yet. Give it a [detector](Self::detector) or a [preset](Self::preset).
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a detector by its id, such as `stft-spike` (`--detector`). `auto` chooses the detectors and
    /// the montage that the window starts with, and `seizure` is the default seizure detector.
    pub fn detector(mut self, id: &str) -> Self {
        self.request.detectors.push(id.into());
        self
    }

    /// Takes settings from a preset file, or from a built-in preset such as `walbran-spikes`
    /// (`--preset`). If no detector is added, the preset's detectors run.
    pub fn preset(mut self, name_or_path: impl AsRef<Path>) -> Self {
        self.request.preset = Some(name_or_path.as_ref().into());
        self
    }

    /// Adds a model file from `sharpwave train`, for a detector that uses one (`--model`).
    pub fn model(mut self, path: impl AsRef<Path>) -> Self {
        self.request.models.push(path.as_ref().into());
        self
    }

    /// Sets a parameter in every detector that has it (`--set`). A key such as
    /// `stft-spike.threshold` sets it in one detector only.
    pub fn set(mut self, key: &str, value: impl Display) -> Self {
        self.request.assignments.push(format!("{key}={value}"));
        self
    }

    /// The montage, such as `double-banana`, or pairs such as `C3-C4,Fp1-O1` (`--montage`).
    pub fn montage(mut self, name: &str) -> Self {
        self.montage = Some(name.into());
        self
    }

    /// The kind of recording: `fetal`, `scalp`, `newborn` or `intracranial` (`--profile`).
    /// It matters only with the detector `auto`, which otherwise guesses it, and with [`Self::merge`].
    pub fn profile(mut self, name: &str) -> Self {
        self.profile = Some(name.into());
        self
    }

    /// Adds a channel of the montage to analyse (`--channel`). With none, every EEG channel is analysed.
    pub fn channel(mut self, name: &str) -> Self {
        self.request.channels.push(name.into());
        self
    }

    /// Adds a part of the recording to analyse (`--span`). With none, the whole recording is analysed.
    pub fn span(mut self, from_s: f64, to_s: f64) -> Self {
        self.spans_s.push((from_s, to_s));
        self
    }

    /// Reduces the sampling rate before the analysis (`--downsample`).
    pub fn downsample(mut self, rate_hz: f64) -> Self {
        self.request.scope.rate_hz = Some(rate_hz);
        self
    }

    /// Gives one event for a wave that several detectors find (`--merge`). Events on different
    /// channels, and those of `discharge`, are joined only if a [profile](Self::profile) is named.
    pub fn merge(mut self) -> Self {
        self.merges = true;
        self
    }

    /// Runs the detectors on every core, and returns their events in order of onset. It prints nothing.
    pub fn run(&self, recording: &Recording) -> Result<Events, Error> {
        let plan = self.request()?.plan().map_err(Error)?;
        let (mut findings, mut warnings) = (Vec::new(), Vec::new());
        let mut keep_warning = |message| {
            if let Message::Warning(text) = message {
                warnings.push(text);
            }
        };
        let jobs = plan.jobs(&recording.0, &mut keep_warning).map_err(Error)?;
        let results = pipeline::run(&jobs, Keep::Events, || Ok(())).map_err(Error)?;
        for (job, finished) in jobs.iter().zip(results) {
            for warning in finished.outcome.warnings(true) {
                warnings.push(format!("{}: {warning}", job.detector.info().id));
            }
            findings.extend(finished.outcome.findings);
        }
        let events = plan.events(&findings, &recording.0, self.merges);
        Ok(Events::detected(&events, recording, warnings))
    }

    fn request(&self) -> Result<Request, Error> {
        let mut request = self.request.clone();
        if request.detectors.is_empty() && request.preset.is_none() {
            return Err(Error::usage("the analysis needs a detector or a preset"));
        }
        if let Some(name) = &self.montage {
            let refusal =
                |advice| Error::usage(format!("the montage \"{name}\" cannot be used: {advice}"));
            request.montage = Some(name.parse().map_err(refusal)?);
        }
        if let Some(name) = &self.profile {
            let refusal =
                |advice| Error::usage(format!("there is no profile \"{name}\": {advice}"));
            request.profile = Some(name.parse().map_err(refusal)?);
        }
        if let Some(rate_hz) = request.scope.rate_hz {
            check_rate(rate_hz)?;
        }
        let mut spans = Vec::new();
        for &(from_s, to_s) in &self.spans_s {
            if !(from_s < to_s && (to_s - from_s).is_finite()) {
                return Err(Error::usage(format!(
                    "the span from {from_s} s to {to_s} s needs a start time and a later end time"
                )));
            }
            spans.push(Span::between(from_s, to_s));
        }
        request.scope.spans = spans.into();
        Ok(request)
    }
}
