//! Fitting the active detector to labels, in this recording and in others.

use std::path::PathBuf;

use super::{BottomPanel, Session};
use crate::analysis::pipeline::Pipeline;
use crate::analysis::reference::{self, Purpose};
use crate::analysis::{ChosenBy, Configuration};
use crate::app::jobs::{Lane, Task, Worker};
use crate::detectors::train::{Example, Trained};
use crate::detectors::{Detector, Settings};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{Format, Montage, OpenOptions, Recording};
use crate::review::{Edit, Setup};

#[derive(Default)]
pub struct Training {
    /// Recordings to learn from besides the open one.
    pub others: Vec<(PathBuf, OpenOptions)>,
    running: Option<(&'static str, Task<Trained>)>,
    /// Which detector was trained last, and how that went.
    report: Option<(&'static str, Result<String>)>,
}

impl Training {
    pub fn progress(&self) -> Option<f32> {
        self.running.as_ref().map(|(_, task)| task.fraction())
    }

    pub fn report(&self, detector: &str) -> Option<&Result<String>> {
        self.report.as_ref().filter(|(id, _)| *id == detector).map(|(_, report)| report)
    }

    pub(super) fn cancel(&mut self) {
        self.running = None;
    }

    pub(super) fn set_report(&mut self, report: Option<(&'static str, String)>) {
        self.report = report.map(|(detector, report)| (detector, Ok(report)));
    }

    /// For when its model comes from elsewhere.
    pub(super) fn forget_report(&mut self, detector: &str) {
        self.report.take_if(|(id, _)| *id == detector);
    }
}

/// How other recordings are read.
struct Reading {
    detector: &'static dyn Detector,
    settings: Settings,
    montage: Montage,
    rater: String,
}

impl Reading {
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
            return Err(Error::file(path, format!("{mismatch}; open it to settle that")));
        }
        if labels.are_detections() {
            return Err(Error::file(
                path,
                "is labelled only by a detector; rule on its events first",
            ));
        }
        Ok(Example { signals, labels })
    }
}

impl Session {
    /// The sheet on which the active detector is fitted, if it can be.
    pub fn training_sheet(&self) -> Option<BottomPanel> {
        let sheet = if self.analysis().detector().finds_seizures() {
            BottomPanel::Training
        } else {
            BottomPanel::Rules
        };
        self.analysis().detector().is_trainable().then_some(sheet)
    }

    pub fn add_training_recording(
        &mut self,
        path: PathBuf,
        open_options: OpenOptions,
    ) -> Result<()> {
        let same = |other: &PathBuf| other.canonicalize().ok() == path.canonicalize().ok();
        // Other formats may take minutes to load, so their faults show when they are learned from.
        if matches!(Format::of(&path)?, Format::Edf | Format::Unknown) {
            Recording::open(&path, &open_options, &Progress::default())?;
        }
        if self
            .training
            .others
            .iter()
            .map(|(other, _)| other)
            .chain([&self.recording.path])
            .any(same)
        {
            return Err(Error::file(&path, "is already learned from"));
        }
        self.training.others.push((path, open_options));
        if self.sheet != Some(BottomPanel::Training) {
            self.toggle(BottomPanel::Training);
        }
        Ok(())
    }

    pub(super) fn fit(&mut self, worker: &Worker) {
        let (detector, settings) = (self.analysis().detector(), self.analysis().settings.clone());
        let (Some(mut labels), Some(sheet), Some(trainer)) =
            (self.reference(), self.training_sheet(), detector.trainer())
        else {
            return self.tell("This detector has nothing to fit");
        };
        if self.scoring.choices.any_channel {
            labels.items.iter_mut().for_each(|item| item.channel = None);
        }
        let usable =
            self.analysed().into_iter().filter(|signal| detector.supports(signal, &settings));
        let mut examples = vec![Example { signals: usable.cloned().collect(), labels }];
        let label = detector.labels(&settings).swap_remove(0);
        let others =
            if sheet == BottomPanel::Training { self.training.others.clone() } else { Vec::new() };
        let reading = Reading {
            detector,
            settings,
            montage: self.setup().montage.clone(),
            rater: self.rater.clone(),
        };
        let task = worker.spawn(Lane::Study, move |progress| {
            for path in others {
                examples.push(reading.example(&path, &label, progress)?);
            }
            trainer.train(&examples, &label, &reading.settings, progress)
        });
        self.training.running = Some((detector.info().id, task));
        self.sheet = Some(sheet);
    }

    pub(super) fn collect_training(&mut self) {
        let ended = self.training.running.as_ref().and_then(|(id, task)| Some((*id, task.poll()?)));
        let Some((detector, outcome)) = ended else { return };
        self.training.running = None;
        let report = outcome.map(|Trained { model, report }| {
            self.edit(vec![Edit::Model(detector, Some(model.into()))], false);
            report
        });
        self.training.report = Some((detector, report));
    }
}
