//! Fitting the active detector to labels, in this recording and in others.

mod means_view;
mod rules_view;
mod seizure_view;

use std::path::PathBuf;
use std::sync::Arc;

use crate::analysis::pipeline::Pipeline;
use crate::analysis::reference::{self, Purpose};
use crate::analysis::{ChosenBy, Configuration};
use crate::app::action::BottomPanel;
use crate::app::jobs::{Lane, Task, Worker};
use crate::app::workspace::Workspace;
use crate::detectors::train::{Assessment, Example, Trained};
use crate::detectors::{Detector, Settings};
use crate::error::{Error, Result};
use crate::ml::Model;
use crate::progress::Progress;
use crate::recording::{Format, Montage, OpenOptions, Recording};
use crate::review::annotations::AnnotationSet;
use crate::review::{Edit, Setup};

#[derive(Default)]
pub struct Training {
    /// Recordings to learn from besides the open one.
    others: Vec<(PathBuf, OpenOptions)>,
    running: Option<(&'static str, Task<Trained>)>,
    report: Option<Report>,
    /// The metric whose class means are shown in place of the distances, if any is.
    means_of: Option<usize>,
}

/// How the last training went. It is shown only while the detector keeps the model that it had then.
struct Report {
    detector: &'static str,
    model: Option<Arc<Model>>,
    assessment: Result<Assessment>,
}

pub enum Message {
    Stop,
    /// Takes a recording off the list to learn from.
    LeaveOut(PathBuf),
    ShowMeansOf(Option<usize>),
}

/// How other recordings are read.
struct ExampleReader {
    detector: &'static dyn Detector,
    settings: Settings,
    montage: Montage,
    rater: String,
}

impl ExampleReader {
    fn example(
        &self,
        (path, open_options): &(PathBuf, OpenOptions),
        label: &str,
        progress: &Progress,
    ) -> Result<Example> {
        let recording = Recording::open(path, open_options, progress)?;
        let setup = Setup { montage: self.montage.clone(), ..Setup::default() };
        let configuration = Configuration {
            setup,
            detectors: vec![(self.detector, self.settings.clone())],
            chosen_by: ChosenBy::Review,
        };
        let signals = Pipeline::new(&recording, &configuration)?.jobs.remove(0).signals;
        if signals.is_empty() {
            return Err(Error::file(path, "has no EEG channel that this detector can use"));
        }
        let purpose = Purpose::Training { label, rater: Some(&self.rater) };
        let labels = reference::annotations(&recording, purpose, progress)?;
        if let Some(mismatch) = labels.mismatch {
            return Err(Error::file(
                path,
                format!("{mismatch}. Open that recording to resolve this first"),
            ));
        }
        if labels.are_detections() {
            return Err(Error::file(
                path,
                "has only a detector's labels. Open it, and accept or reject its detections first",
            ));
        }
        Ok(Example { signals, labels })
    }
}

impl Training {
    pub fn update(&mut self, message: Message) {
        match message {
            Message::ShowMeansOf(metric) => self.means_of = metric,
            Message::Stop => self.running = None,
            Message::LeaveOut(path) => self.others.retain(|(other, _)| *other != path),
        }
    }

    /// Puts a model that has been fitted into the review.
    pub fn refresh(&mut self, workspace: &mut Workspace) {
        let ended = self.running.as_ref().and_then(|(id, task)| Some((*id, task.poll()?)));
        let Some((detector, outcome)) = ended else { return };
        self.running = None;
        let assessment = outcome.map(|Trained { model, assessment }| {
            workspace.edit(vec![Edit::Model(detector, Some(model.into()))], false);
            assessment
        });
        self.set_report(workspace, detector, assessment);
    }

    pub fn set_report(
        &mut self,
        workspace: &Workspace,
        detector: &'static str,
        assessment: Result<Assessment>,
    ) {
        let model = workspace.review().tuning().models.get(detector).cloned();
        self.report = Some(Report { detector, model, assessment });
    }

    pub fn add_recording(
        &mut self,
        workspace: &Workspace,
        path: PathBuf,
        open_options: OpenOptions,
    ) -> Result<()> {
        // Other formats may take minutes to load, so their faults show when they are learned from.
        let format = Format::of(&path)?;
        if format.is_edf() || matches!(format, Format::Unknown | Format::Unsupported(_)) {
            Recording::open(&path, &open_options, &Progress::default())?;
        }
        let is_same = |other: &PathBuf| other.canonicalize().ok() == path.canonicalize().ok();
        if is_same(&workspace.recording().path)
            || self.others.iter().any(|(other, _)| is_same(other))
        {
            return Err(Error::file(&path, "is already used for training"));
        }
        self.others.push((path, open_options));
        Ok(())
    }

    /// Fits the active detector to `labels`, which are those of the open recording.
    pub fn fit(
        &mut self,
        workspace: &mut Workspace,
        worker: &Worker,
        labels: Option<AnnotationSet>,
    ) {
        let (detector, settings) =
            (workspace.analysis().detector(), workspace.analysis().settings.clone());
        let (Some(panel), Some(trainer)) = (workspace.training_panel(), detector.trainer()) else {
            return workspace
                .tell("This detector cannot be trained. Select a detector that uses a model.");
        };
        let Some(labels) = labels else {
            return workspace.tell("The reference labels have not been read. See the Score tab.");
        };
        let mut examples =
            vec![Example { signals: workspace.job(workspace.active()).signals, labels }];
        let label = detector.labels(&settings).swap_remove(0);
        let others = if panel == BottomPanel::Training { self.others.clone() } else { Vec::new() };
        let reader = ExampleReader {
            detector,
            settings,
            montage: workspace.setup().montage.clone(),
            rater: workspace.rater().into(),
        };
        let task = worker.spawn(Lane::Study, move |progress| {
            for other in others {
                examples.push(reader.example(&other, &label, progress)?);
            }
            trainer.train(&examples, &label, &reader.settings, progress)
        });
        self.running = Some((detector.info().id, task));
        workspace.set_bottom_panel(Some(panel));
    }

    fn progress(&self) -> Option<f32> {
        self.running.as_ref().map(|(_, task)| task.fraction())
    }

    fn report(&self, workspace: &Workspace, detector: &str) -> Option<&Result<Assessment>> {
        let (report, model) =
            (self.report.as_ref()?, workspace.review().tuning().models.get(detector));
        (report.detector == detector && report.model.as_ref() == model)
            .then_some(&report.assessment)
    }
}
