//! Opening a recording: loading it in the background, and asking what the file leaves unsaid.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::App;
use super::locating::Occasion;
use super::panels::dialogs::Dialog;
use super::prefs::{FileKey, Readings};
use super::workspace::Given;
use crate::app::jobs::{Lane, Latest, Task, Worker};
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{Loaded, OpenOptions, Recording};

const PREVIEW_CHANNELS: usize = 5;
const PREVIEW_SAMPLES: u64 = 2500;

#[derive(Clone)]
pub enum OpenTarget {
    Demo(fn() -> Result<Recording>),
    File(PathBuf),
    /// The same, with its questions put again.
    Again(PathBuf),
    /// A file that is written first.
    Made(Arc<Maker>),
}

type Maker = dyn Fn(&Progress) -> Result<PathBuf> + Send + Sync;

pub struct Opening {
    pub source: OpenTarget,
    pub task: Task<Opened>,
    given: Given,
}

pub enum Opened {
    Ready(Box<Recording>),
    Unsure(Box<OpenOptionsDialog>),
}

/// The questions about a file, with the answers so far.
pub struct OpenOptionsDialog {
    loaded: Arc<Loaded>,
    key: FileKey,
    given: Given,
    pub open_options: OpenOptions,
    /// The rate as it is being typed.
    pub rate_text: String,
    /// Whether the rate is yet to be given the focus.
    pub is_fresh: bool,
    /// Whether the user has chosen a unit, or chosen to give none.
    pub has_unit_answer: bool,
    /// The hints that Enter was pressed on, which may be before their preview is ready.
    pub entered: Option<OpenOptions>,
    /// For the hints that the file was first read with.
    first: Preview,
    preview: Latest<OpenOptions, Preview>,
}

/// The file as it reads under some hints.
pub struct Preview {
    pub recording: Arc<Recording>,
    /// The first samples of the first channels.
    pub traces: Vec<Vec<f64>>,
}

impl Preview {
    fn new(recording: Recording) -> Result<Self> {
        let channels = recording.channels.iter().enumerate().take(PREVIEW_CHANNELS);
        let traces = channels
            .map(|(index, channel)| recording.read(index, 0..channel.samples.min(PREVIEW_SAMPLES)));
        Ok(Self { traces: traces.collect::<Result<_>>()?, recording: recording.into() })
    }
}

impl OpenOptionsDialog {
    pub fn path(&self) -> &Path {
        &self.loaded.path
    }

    /// The newest that could be made, which may be for earlier answers.
    pub fn preview(&self) -> &Preview {
        self.preview.get().map_or(&self.first, |(_, preview)| preview)
    }

    pub fn error(&self) -> Option<String> {
        self.preview.error().map(ToString::to_string)
    }

    /// The recording, once every question has its answer.
    pub fn settled(&self) -> Option<&Arc<Recording>> {
        let (_, Preview { recording, .. }) =
            self.preview.get().filter(|(open_options, _)| **open_options == self.open_options)?;
        let is_settled = recording.missing_metadata.lacking(&self.open_options).is_none()
            && (self.has_unit_answer || !recording.needs_unit());
        is_settled.then_some(recording)
    }

    pub(super) fn update(&mut self, worker: &Worker) {
        let loaded = self.loaded.clone();
        self.preview.want(self.open_options.clone(), |open_options| {
            worker.spawn(Lane::Open, move |progress| {
                Preview::new(loaded.interpret(&open_options, progress)?)
            })
        });
    }
}

fn load(
    path: &Path,
    (open_options, given): (OpenOptions, Given),
    readings: &Readings,
    asks_again: bool,
    progress: &Progress,
) -> Result<Opened> {
    let loaded = Loaded::load(&std::path::absolute(path).unwrap_or(path.into()), progress)?;
    let key = FileKey::of(&loaded.path)?;
    let remembered = readings.get(key);
    let mut open_options = open_options.or(remembered.cloned().unwrap_or_default());
    let recording = loaded.interpret(&open_options, progress)?;
    let lacks_unit =
        recording.needs_unit() && remembered.is_none() && given.corrections.units.is_empty();
    if !(asks_again || lacks_unit || recording.missing_metadata.lacking(&open_options).is_some()) {
        return Ok(Opened::Ready(recording.into()));
    }
    // These two show in the preview, so what is likeliest can be offered. A rate or unit does not.
    open_options.variable =
        open_options.variable.or(recording.missing_metadata.variables.first().cloned());
    open_options.orientation = open_options
        .orientation
        .or(recording.missing_metadata.matrix.map(|matrix| matrix.orientation));
    Ok(Opened::Unsure(Box::new(OpenOptionsDialog {
        loaded: loaded.into(),
        key,
        given,
        rate_text: open_options.rate_hz.map_or(String::new(), |rate_hz| rate_hz.to_string()),
        has_unit_answer: open_options.unit.is_some() || remembered.is_some(),
        open_options,
        entered: None,
        is_fresh: true,
        first: Preview::new(recording)?,
        preview: Latest::default(),
    })))
}

impl App {
    /// The open recording stays until the new one has proved readable.
    pub(super) fn open(&mut self, source: OpenTarget, open_options: OpenOptions) {
        self.open_with(source, open_options, Given::default());
    }

    pub(super) fn open_with(
        &mut self,
        source: OpenTarget,
        open_options: OpenOptions,
        given: Given,
    ) {
        let told = (open_options, given.clone());
        let (wanted, home) = (source.clone(), self.prefs.home().to_owned());
        let readings = self.prefs.readings().clone();
        let task = self.worker.spawn(Lane::Open, move |progress| match wanted {
            OpenTarget::File(path) => load(&path, told, &readings, false, progress),
            OpenTarget::Again(path) => load(&path, told, &readings, true, progress),
            OpenTarget::Made(make) => load(&make(progress)?, told, &readings, false, progress),
            OpenTarget::Demo(simulate) => {
                let mut demo = simulate()?;
                demo.path = home.join(&demo.path);
                Ok(Opened::Ready(demo.into()))
            }
        });
        (self.opening, self.locating) = (Some(Opening { source, task, given }), None);
        self.error = None;
    }

    /// The result waits while a dialog is open, so that it cannot replace what is being typed.
    pub(super) fn collect_opening(&mut self) {
        let opening = if self.dialog.is_none() { self.opening.as_ref() } else { None };
        let Some(outcome) = opening.and_then(|opening| opening.task.poll()) else { return };
        let Some(Opening { source, given, .. }) = self.opening.take() else { return };
        match outcome {
            Ok(Opened::Ready(recording)) if matches!(source, OpenTarget::Demo(_)) => {
                self.show_recording(recording.into(), given)
            }
            Ok(Opened::Ready(recording)) => self.show_file(recording.into(), given),
            Ok(Opened::Unsure(inquiry)) => self.dialog = Some(Dialog::OpenOptions(inquiry)),
            Err(error) => self.error = Some(error.to_string()),
        }
    }

    pub(super) fn accept_answers(&mut self) {
        if let Some(Dialog::OpenOptions(inquiry)) = self.dialog.take()
            && let Some(recording) = inquiry.settled()
        {
            self.prefs.remember_reading(inquiry.key, &inquiry.open_options);
            self.show_file(recording.clone(), inquiry.given.clone());
        }
    }

    fn show_file(&mut self, recording: Arc<Recording>, given: Given) {
        self.prefs.add_recent(&recording.path);
        self.show_recording(recording, given);
    }

    /// A consensus is of one recording, so the rater before it returns for any other.
    fn show_recording(&mut self, recording: Arc<Recording>, given: Given) {
        let is_another = self
            .own_session()
            .is_some_and(|open| open.workspace.recording().path != recording.path);
        let rater = match &self.rater_before {
            Some(before) if is_another => before,
            _ => &self.rater,
        };
        self.locate(Occasion::Recording, recording, rater.clone(), given);
    }
}
