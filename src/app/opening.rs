//! Opening a recording: loading it in the background, and asking what the file leaves unsaid.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::App;
use super::locating::{Given, Occasion};
use super::panels::dialogs::Dialog;
use super::prefs::{FileKey, Readings};
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{Hints, Loaded, Recording};
use crate::worker::{Lane, Latest, Task, Worker};

const PREVIEW_CHANNELS: usize = 5;
const PREVIEW_SAMPLES: u64 = 2500;

#[derive(Clone)]
pub enum Source {
    Demo(fn() -> Result<Recording>),
    File(PathBuf),
    /// The same, with its questions put again.
    Again(PathBuf),
    /// A file that is written first.
    Made(Arc<Maker>),
}

type Maker = dyn Fn(&Progress) -> Result<PathBuf> + Send + Sync;

pub struct Opening {
    pub source: Source,
    pub task: Task<Opened>,
    given: Given,
}

pub enum Opened {
    Ready(Box<Recording>),
    Unsure(Box<Inquiry>),
}

/// The questions about a file, with the answers so far.
pub struct Inquiry {
    loaded: Arc<Loaded>,
    key: FileKey,
    given: Given,
    pub hints: Hints,
    /// The rate as it is being typed.
    pub rate_text: String,
    /// Whether the rate is yet to be given the focus.
    pub is_fresh: bool,
    /// Whether the user has chosen a unit, or chosen to give none.
    pub has_unit_answer: bool,
    /// The hints that Enter was pressed on, which may be before their preview is ready.
    pub entered: Option<Hints>,
    /// For the hints that the file was first read with.
    first: Preview,
    preview: Latest<Hints, Preview>,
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

impl Inquiry {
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
            self.preview.get().filter(|(hints, _)| **hints == self.hints)?;
        let is_settled = recording.unstated.lacking(&self.hints).is_none()
            && (self.has_unit_answer || !recording.needs_unit());
        is_settled.then_some(recording)
    }

    pub(super) fn update(&mut self, worker: &Worker) {
        let loaded = self.loaded.clone();
        self.preview.want(self.hints.clone(), |hints| {
            worker.spawn(Lane::Open, move |progress| {
                Preview::new(loaded.interpret(&hints, progress)?)
            })
        });
    }
}

fn load(
    path: &Path,
    (hints, given): (Hints, Given),
    readings: &Readings,
    asks_again: bool,
    progress: &Progress,
) -> Result<Opened> {
    let loaded = Loaded::load(&std::path::absolute(path).unwrap_or(path.into()), progress)?;
    let key = FileKey::of(&loaded.path)?;
    let remembered = readings.get(key);
    let mut hints = hints.or(remembered.cloned().unwrap_or_default());
    let recording = loaded.interpret(&hints, progress)?;
    let lacks_unit =
        recording.needs_unit() && remembered.is_none() && given.corrections.units.is_empty();
    if !(asks_again || lacks_unit || recording.unstated.lacking(&hints).is_some()) {
        return Ok(Opened::Ready(recording.into()));
    }
    // These two show in the preview, so what is likeliest can be offered. A rate or unit does not.
    hints.variable = hints.variable.or(recording.unstated.variables.first().cloned());
    hints.orientation =
        hints.orientation.or(recording.unstated.matrix.map(|matrix| matrix.orientation));
    Ok(Opened::Unsure(Box::new(Inquiry {
        loaded: loaded.into(),
        key,
        given,
        rate_text: hints.rate_hz.map_or(String::new(), |rate_hz| rate_hz.to_string()),
        has_unit_answer: hints.unit.is_some() || remembered.is_some(),
        hints,
        entered: None,
        is_fresh: true,
        first: Preview::new(recording)?,
        preview: Latest::default(),
    })))
}

impl App {
    /// The open recording stays until the new one has proved readable.
    pub(super) fn open(&mut self, source: Source, hints: Hints) {
        self.open_with(source, hints, Given::default());
    }

    pub(super) fn open_with(&mut self, source: Source, hints: Hints, given: Given) {
        let told = (hints, given.clone());
        let (wanted, home) = (source.clone(), self.prefs.home().to_owned());
        let readings = self.prefs.readings().clone();
        let task = self.worker.spawn(Lane::Open, move |progress| match wanted {
            Source::File(path) => load(&path, told, &readings, false, progress),
            Source::Again(path) => load(&path, told, &readings, true, progress),
            Source::Made(make) => load(&make(progress)?, told, &readings, false, progress),
            Source::Demo(simulate) => {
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
        let opening = self.opening.as_ref().filter(|_| self.dialog.is_none());
        let Some(outcome) = opening.and_then(|opening| opening.task.poll()) else { return };
        let Some(Opening { source, given, .. }) = self.opening.take() else { return };
        match outcome {
            Ok(Opened::Ready(recording)) if matches!(source, Source::Demo(_)) => {
                self.show_recording(recording.into(), given)
            }
            Ok(Opened::Ready(recording)) => self.show_file(recording.into(), given),
            Ok(Opened::Unsure(inquiry)) => self.dialog = Some(Dialog::Inquiry(inquiry)),
            Err(error) => self.error = Some(error.to_string()),
        }
    }

    pub(super) fn accept_answers(&mut self) {
        if let Some(Dialog::Inquiry(inquiry)) = self.dialog.take()
            && let Some(recording) = inquiry.settled()
        {
            self.prefs.remember_reading(inquiry.key, &inquiry.hints);
            self.show_file(recording.clone(), inquiry.given.clone());
        }
    }

    fn show_file(&mut self, recording: Arc<Recording>, given: Given) {
        self.prefs.add_recent(&recording.path);
        self.show_recording(recording, given);
    }

    /// A consensus is of one recording, so the rater before it returns for any other.
    fn show_recording(&mut self, recording: Arc<Recording>, given: Given) {
        let is_another =
            self.own_session().is_some_and(|open| open.recording.path != recording.path);
        let rater = self.rater_before.as_ref().filter(|_| is_another).unwrap_or(&self.rater);
        self.locate(Occasion::Recording, recording, rater.clone(), given);
    }
}
