//! Leaving one review for another, and choosing the files to read and write.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::App;
use super::opening::Source;
use super::panels::dialogs::Dialog;
use super::picker::{Picked, Purpose};
use super::prefs::FileKey;
use super::session::Session;
use crate::detect::model;
use crate::detect::preset::{self, Preset};
use crate::error::{Error, Result};
use crate::files;
use crate::recording::{Hints, Recording};
use crate::review::CONSENSUS;
use crate::review::exchange::{Format, check_replaceable};
use crate::review::file::{ReviewFile, path_for};

use crate::review::store::review_of;
use crate::text::count;

/// What follows once the open review is safe.
pub enum Next {
    Quit,
    Show(Arc<Recording>),
    Rater(String),
    Consensus,
}

impl App {
    /// What is being opened or exported, and how far that is.
    pub(super) fn file_job(&self) -> Option<(String, f32)> {
        let opening = self.opening.as_ref().map(|opening| match &opening.source {
            Source::Made(_) => ("Keeping the signal…".into(), 0.0),
            Source::Demo(_) => ("Simulating the demo…".into(), 0.0),
            Source::File(path) | Source::Again(path) => {
                (format!("Opening {}…", files::name(path)), opening.task.fraction())
            }
        });
        let importing =
            self.importing.as_ref().map(|task| ("Reading events…".into(), task.fraction()));
        opening
            .or(importing)
            .or(self.exporting.as_ref().map(|task| ("Exporting…".into(), task.fraction())))
    }

    /// Cancels the one that [`Self::file_job`] shows.
    pub(super) fn stop_file_jobs(&mut self) {
        if self.opening.take().is_none() && self.importing.take().is_none() {
            self.exporting = None;
        }
    }

    pub(super) fn collect_documents(&mut self) {
        self.collect_opening();
        self.collect_import();
        self.collect_export();
        match (&mut self.dialog, &self.session) {
            (Some(Dialog::Inquiry(inquiry)), _) => inquiry.update(&self.worker),
            (Some(Dialog::Import(proposal)), Some(session)) => {
                proposal.update(&self.worker, session)
            }
            _ => {}
        }
        match self.picker.poll() {
            // The system's dialog has asked about replacing only the very name that it returned.
            Some((purpose, Picked::Path(path))) => {
                self.use_path(purpose, path.clone(), purpose.complete(&path) == path)
            }
            Some((purpose, Picked::NoService)) => self.ask_for_path(purpose, true),
            Some((_, Picked::Cancelled)) | None => {}
        }
    }

    /// Saves the open review and goes on; or, if labels would be lost, asks.
    pub(super) fn leave(&mut self, next: Next) {
        self.leave_class();
        if self.session.as_mut().is_none_or(Session::save_now) {
            self.proceed(next);
        } else {
            self.dialog = Some(Dialog::Unsaved(next));
        }
    }

    pub(super) fn proceed(&mut self, next: Next) {
        self.dialog = None;
        let recording = match next {
            Next::Quit => {
                if let Some(Err(error)) = self.exporting.take().map(|task| task.wait()) {
                    self.error = Some(error.to_string());
                } else {
                    self.quitting = true;
                }
                return;
            }
            Next::Show(recording) => Some(recording),
            Next::Consensus => {
                let before = self.session.take();
                self.rater = CONSENSUS.into();
                let Some(before) = before else { return };
                self.proceed(Next::Show(before.recording.clone()));
                return self.session.as_mut().map_or((), |session| session.start_consensus(before));
            }
            Next::Rater(rater) => {
                self.prefs.set_rater(&rater);
                self.rater = rater;
                self.session.as_ref().map(|session| session.recording.clone())
            }
        };
        self.importing = None;
        self.session = recording.map(|recording| {
            let path = self.review_path(&recording);
            let mut session = Session::new(
                &self.worker,
                recording,
                self.rater.clone(),
                path,
                self.prefs.labels().clone(),
            );
            if self.blind && !session.view.blind {
                session.set_blind(true);
            }
            session
        });
        self.dialog = self
            .session
            .as_ref()
            .and_then(|session| session.saver.trouble())
            .map(|_| Dialog::Trouble);
        self.panes = super::Panes::default();
    }

    /// Where the user put this rater's review of it, under any name that it had then; or else beside it.
    fn review_path(&mut self, recording: &Recording) -> PathBuf {
        let beside = review_of(recording, &self.rater);
        if let Some(moved) = self.prefs.moved_review(&recording.path, &self.rater) {
            let (own, other) = (ReviewFile::read(moved), ReviewFile::read(&beside));
            let problem = match (own, &other) {
                (Ok(own), Ok(other)) if let lacking @ 1.. = other.count_not_in(&own) => format!(
                    "is the review in use. {} beside the recording has {} that it lacks, which File > Import events adds",
                    files::name(&beside), count(lacking, "label")
                ),
                _ if moved.exists() => return moved.to_owned(),
                (_, Ok(_)) => "is where this review was last saved, and it is not there now, so the one beside the recording is open".into(),
                _ => "is where this review was last saved, and it is not there now".into(),
            };
            self.error = Some(Error::file(moved, problem).to_string());
            return if moved.exists() || other.is_err() { moved.to_owned() } else { beside };
        }
        let is_its = |file: ReviewFile| {
            file.rater == self.rater
                && file.fingerprint.is_some()
                && file.fits(recording) == Ok(true)
        };
        let mut strays = self.prefs.stray_reviews().filter(|_| !beside.exists());
        strays
            .find(|path| ReviewFile::read(path).is_ok_and(is_its))
            .map_or(beside.clone(), Path::to_owned)
    }

    pub(super) fn recover(&mut self, takes_offer: bool) {
        self.dialog = None;
        let Some(session) = &mut self.session else { return };
        match session.recover(takes_offer) {
            Ok(aside) => {
                let recording = session.recording.clone();
                self.proceed(Next::Show(recording));
                let message = format!("The file that was there is kept as {}", files::name(&aside));
                self.session.iter_mut().for_each(|session| session.warn_first([message.clone()]));
            }
            Err(error) => self.error = Some(error.to_string()),
        }
    }

    pub(super) fn combine(&mut self) {
        match self
            .session
            .as_mut()
            .map(|session| session.combine().map(|()| session.recording.clone()))
        {
            Some(Ok(recording)) => self.proceed(Next::Show(recording)),
            Some(Err(error)) => self.error = Some(error.to_string()),
            None => {}
        }
    }

    pub(super) fn pick(&mut self, purpose: Purpose) {
        if matches!(purpose, Purpose::Open | Purpose::OpenLesson | Purpose::Exercise)
            || self.session.is_some()
        {
            if let Purpose::ExportAs(contents) = purpose {
                self.last_export = contents;
            }
            self.dialog = None;
            self.picker.start(purpose, self.suggestion(purpose));
        }
    }

    pub(super) fn ask_for_path(&mut self, purpose: Purpose, no_service: bool) {
        self.dialog = Some(Dialog::path(purpose, &self.suggestion(purpose), no_service));
    }

    fn suggestion(&self, purpose: Purpose) -> PathBuf {
        let here = std::env::current_dir().unwrap_or_default();
        let Some(session) = &self.session else { return here.join("") };
        let recording = &session.recording.path;
        let folder = recording.parent().filter(|_| recording.exists()).unwrap_or(&here);
        let (stem, rater) = (files::stem(recording), &self.rater);
        match purpose {
            Purpose::Open
            | Purpose::AlsoLearnFrom
            | Purpose::Reference
            | Purpose::Import
            | Purpose::AddRater
            | Purpose::LoadPreset
            | Purpose::OpenLesson
            | Purpose::Exercise
            | Purpose::LoadModel => folder.join(""),
            Purpose::SaveSignal => folder.join(format!("simulated-{stem}.edf")),
            Purpose::Svg | Purpose::Png => {
                purpose.complete(&folder.join(format!("{stem}_{:.0}s", session.view.page.onset_s)))
            }
            Purpose::Report(scope) => folder
                .join(format!("{}_report.html", if scope.is_cohort { "cohort" } else { &stem })),
            Purpose::ExportSweep => folder.join(format!("{stem}_sweep.tsv")),
            Purpose::ExportCounts => folder.join(format!("{stem}_{rater}_counts.tsv")),
            Purpose::SavePreset | Purpose::SaveModel => {
                purpose.complete(&folder.join(session.analysis().about().id))
            }
            Purpose::ExportAll => folder.join(format!("{stem}_{rater}_events.tsv")),
            Purpose::ExportConfirmed => folder.join(format!("{stem}_{rater}_confirmed_events.tsv")),
            Purpose::ExportAs(contents) => {
                let name = match contents.format {
                    Format::Edf | Format::Bdf if contents.options.anonymous => "anonymous".into(),
                    Format::Edf | Format::Bdf if contents.with_samples => format!("{stem}_{rater}"),
                    Format::Szcore => format!("{stem}_{rater}_szcore_events"),
                    _ => format!("{stem}_{rater}_events"),
                };
                purpose.complete(&folder.join(name))
            }
            Purpose::SaveReview => {
                let home = std::env::home_dir().unwrap_or(here.clone());
                path_for(&home.join(files::name(recording)), rater)
            }
        }
    }

    pub(super) fn use_path(&mut self, purpose: Purpose, path: PathBuf, may_replace: bool) {
        let is_folder = purpose.reads().is_none() && path.is_dir();
        let path = if is_folder { path.join(files::name(&self.suggestion(purpose))) } else { path };
        // A built-in preset goes by its bare name.
        let is_name = purpose == Purpose::LoadPreset && !path.exists();
        let path = if is_name {
            path
        } else {
            purpose.complete(&std::path::absolute(&path).unwrap_or(path))
        };
        self.dialog = None;
        let outcome = match purpose {
            Purpose::Open => return self.open(Source::File(path), Hints::default()),
            Purpose::Import => return self.import(path),
            Purpose::Exercise => return self.practise_on(path, Hints::default()),
            Purpose::OpenLesson => self.open_lesson(&path),
            Purpose::SaveReview => self.move_review(path),
            _ if purpose.is_export()
                && let Err(error) = check_replaceable(&path) =>
            {
                Err(error)
            }
            _ if purpose.reads().is_none() && path.exists() && !may_replace => {
                self.dialog = Some(Dialog::Replace(purpose, path));
                return;
            }

            Purpose::Svg | Purpose::Png | Purpose::Report(_) => self.export(purpose, path),
            _ if purpose.is_export() => self.export(purpose, path),
            _ => self.use_settings_file(purpose, path),
        };
        self.error = outcome.err().map(|error| error.to_string());
    }

    fn move_review(&mut self, path: PathBuf) -> Result<()> {
        let Some(session) = &mut self.session else { return Ok(()) };
        session.save_to(path.clone())?;
        self.prefs.move_review(&session.recording.path, &self.rater, &path)
    }

    /// Presets and models are a few kilobytes, so they are read and written on the spot.
    fn use_settings_file(&mut self, purpose: Purpose, path: PathBuf) -> Result<()> {
        let Some(session) = &mut self.session else { return Ok(()) };
        let name = files::name(&path);
        match purpose {
            Purpose::LoadPreset => session.apply_preset(&Preset::read(&path)?),
            Purpose::SavePreset => {
                session.preset(name.trim_end_matches(preset::SUFFIX)).write(&path)?;
                session.tell(&format!("Saved the preset as {}", path.display()));
                self.presets = preset::saved_in(&self.prefs.presets());
            }
            Purpose::LoadModel => {
                let (detector, model) = model::read(&path)?;
                session.set_model(detector.about().id, Some(model));
                session.activate(detector);
                session.tell(&format!("{} now uses {name}", detector.about().title));
            }
            Purpose::SaveModel => {
                let (analysis, none) =
                    (session.analysis(), || Error::Failed("This detector has no model".into()));
                model::write(
                    &path,
                    analysis.detector(),
                    analysis.settings.model().ok_or_else(none)?.clone(),
                )?;
                session.tell(&format!("Saved the model as {name}"));
            }
            Purpose::AlsoLearnFrom => {
                let hints = self.prefs.readings().get(FileKey::of(&path)?).cloned();
                session.add_training_recording(path, hints.unwrap_or_default())?
            }
            Purpose::AddRater => session.add_rater(path),
            _ => session.set_reference(Some(path)),
        }
        Ok(())
    }
}
