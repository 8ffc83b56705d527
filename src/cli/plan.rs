//! The flags that say which detectors run, with which settings, on which channels.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::reading::RecordingArgs;
use super::{note, warn};
use crate::analysis::pipeline::Job;
use crate::analysis::plan::{DetectionPlan, Message, Request};
use crate::error::{Error, Result};
use crate::recording::{AnalysisScope, Input, Montage, Recording, Span};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The detectors to run. You can also give `auto` for the detectors that the window starts
    /// with, `seizure` for the default seizure detector, or `all` for every detector that can run
    /// on the file [default: the detectors in the preset]
    #[arg(
        long,
        value_name = "ID[,ID...]",
        value_delimiter = ',',
        required_unless_present = "preset"
    )]
    detector: Vec<String>,
    /// A channel of the montage to analyse. Repeat the flag for more channels [default: every EEG
    /// channel]
    #[arg(long, value_name = "NAME")]
    channel: Vec<String>,
    /// The montage: as-recorded, average, double-banana, neonatal, transverse, cz, ears, laplacian,
    /// adjacent-contacts, or electrode pairs such as C3-C4,Fp1-O1 [default: as-recorded, or the
    /// profile's montage with --detector auto]
    #[arg(long, value_name = "NAME")]
    montage: Option<Montage>,
    /// Set a parameter in every detector that has it. Use ID.KEY=VALUE to set it in one detector
    /// only. `sharpwave detectors` lists the parameters
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Load settings from a preset file (RON), or from a built-in preset: walbran-spikes,
    /// abbasi-sharps, abbasi-gamma, boashash-seizures, jeremic-seizures
    #[arg(long, value_name = "FILE")]
    preset: Option<PathBuf>,
    /// A model file from `sharpwave train`, for a detector that uses one. Repeat the flag for more
    /// detectors
    #[arg(long, value_name = "FILE")]
    model: Vec<PathBuf>,
    /// Analyse only this part of the recording, in seconds. Repeat the flag for more parts
    #[arg(long, value_name = "FROM:TO", value_parser = parse_span)]
    span: Vec<Span>,
    /// Reduce the sampling rate to this many Hz before the analysis, to see how a lower rate
    /// affects the results
    #[arg(long, value_name = "HZ", value_parser = super::parse_rate)]
    downsample: Option<f64>,
    #[command(flatten)]
    pub recording: RecordingArgs,
}

pub fn parse_span(text: &str) -> Result<Span, String> {
    let ends = text
        .split_once(':')
        .and_then(|(from, to)| Some((from.parse::<f64>().ok()?, to.parse::<f64>().ok()?)));
    let ends = ends.filter(|(from_s, to_s)| from_s < to_s && (to_s - from_s).is_finite());
    ends.map(|(from_s, to_s)| Span::between(from_s, to_s)).ok_or_else(|| {
        "give a start time and a later end time in seconds, such as 1800:2400".into()
    })
}

/// Makes a function that prints each message about the recording at `path`.
pub fn printer(path: &Path) -> impl FnMut(Message) {
    move |message| match message {
        Message::Warning(text) => warn(path, &text),
        Message::Note(text) => note(path, &text),
    }
}

impl Args {
    /// `None` if no detector is named, in which case no other flag of the analysis may be given.
    pub fn optional_plan(&self) -> Result<Option<DetectionPlan>> {
        let has_settings = !self.set.is_empty() || !self.model.is_empty();
        let has_scope = !self.channel.is_empty()
            || !self.span.is_empty()
            || self.downsample.is_some()
            || self.montage() != Montage::AsRecorded;
        match self.detector.is_empty() && self.preset.is_none() {
            true if has_settings || has_scope => Err(Error::Usage(
                "--set, --model, --channel, --span, --downsample and --montage can be \
                     used only with --detector or --preset"
                    .into(),
            )),
            true => Ok(None),
            false => self.request().plan().map(Some),
        }
    }

    fn montage(&self) -> Montage {
        self.montage.clone().unwrap_or_default()
    }

    pub fn open(&self, input: &Input) -> Result<Arc<Recording>> {
        self.recording.open(input, &self.montage())
    }

    /// Opens a recording without printing its warnings, because a file that is still being written
    /// always has some.
    pub fn open_quietly(&self, input: &Input) -> Result<Arc<Recording>> {
        self.recording.open_quietly(input, &self.montage())
    }

    /// Opens a recording and applies the plan to it. Any warnings are printed.
    pub fn jobs(&self, plan: &DetectionPlan, input: &Input) -> Result<Vec<Job>> {
        let recording = self.open(input)?;
        plan.jobs(&recording, &mut printer(&recording.path))
    }

    pub fn request(&self) -> Request {
        Request {
            detectors: self.detector.clone(),
            channels: self.channel.clone(),
            montage: self.montage.clone(),
            assignments: self.set.clone(),
            preset: self.preset.clone(),
            models: self.model.clone(),
            scope: self.scope(),
            profile: self.recording.profile,
        }
    }

    pub fn scope(&self) -> AnalysisScope {
        AnalysisScope { spans: self.span.clone().into(), rate_hz: self.downsample }
    }

    pub fn is_joined(&self) -> bool {
        self.recording.file.join
    }

    /// Describes everything that the results depend on, except the recording.
    pub fn description(&self, plan: &DetectionPlan) -> String {
        let Args { channel, montage, span, downsample, recording, .. } = self;
        let detectors: Vec<_> = plan
            .detectors
            .iter()
            .map(|(detector, settings)| (detector.info().id, settings))
            .collect();
        let is_auto = plan.request.wants_auto();
        format!(
            "{detectors:?} {is_auto} {channel:?} {montage:?} {span:?} {downsample:?} {recording:?}"
        )
    }
}
