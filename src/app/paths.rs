//! Choosing the files to read and write, and handing each to what it is for.

use std::path::PathBuf;

use super::App;
use super::features::{Message, scoring};
use super::opening::OpenTarget;
use super::panels::dialogs::Dialog;
use super::picker::Purpose;
use super::prefs::FileKey;
use crate::app::action::BottomPanel;
use crate::detectors::model;
use crate::detectors::preset::{
    Preset, {self},
};
use crate::error::{Error, Result};
use crate::files;
use crate::recording::OpenOptions;
use crate::review::exchange::{Format, check_replaceable};
use crate::review::file::path_for;

impl App {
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
        let recording = &session.workspace.recording().path;
        let folder = match recording.parent() {
            Some(folder) if recording.exists() => folder,
            _ => &here,
        };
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
            Purpose::Svg | Purpose::Png => purpose.complete(
                &folder.join(format!("{stem}_{:.0}s", session.workspace.view().page.onset_s)),
            ),
            Purpose::Report(scope) => folder
                .join(format!("{}_report.html", if scope.is_cohort { "cohort" } else { &stem })),
            Purpose::ExportSweep => folder.join(format!("{stem}_sweep.tsv")),
            Purpose::ExportCounts => folder.join(format!("{stem}_{rater}_counts.tsv")),
            Purpose::SavePreset | Purpose::SaveModel => {
                purpose.complete(&folder.join(session.workspace.analysis().info().id))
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
            Purpose::Open => return self.open(OpenTarget::File(path), OpenOptions::default()),
            Purpose::Import => return self.import(path),
            Purpose::Exercise => return self.practise_on(path, OpenOptions::default()),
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
        session.workspace.save_to(path.clone())?;
        self.prefs.move_review(&session.workspace.recording().path, &self.rater, &path)
    }

    /// Presets and models are a few kilobytes, so they are read and written on the spot.
    fn use_settings_file(&mut self, purpose: Purpose, path: PathBuf) -> Result<()> {
        let Some(session) = &mut self.session else { return Ok(()) };
        let name = files::name(&path);
        match purpose {
            Purpose::LoadPreset => session.workspace.apply_preset(&Preset::read(&path)?),
            Purpose::SavePreset => {
                session.workspace.preset(name.trim_end_matches(preset::SUFFIX)).write(&path)?;
                session.workspace.tell(&format!("Saved the preset as {}", path.display()));
                self.presets = preset::saved_in(&self.prefs.presets());
            }
            Purpose::LoadModel => {
                let (detector, model) = model::read(&path)?;
                session.workspace.set_model(detector.info().id, Some(model));
                session.workspace.activate(detector);
                session.workspace.tell(&format!("{} now uses {name}", detector.info().title));
            }
            Purpose::SaveModel => {
                let (analysis, none) = (session.workspace.analysis(), || {
                    Error::Failed("This detector has no model".into())
                });
                model::write(
                    &path,
                    analysis.detector(),
                    analysis.settings.model().ok_or_else(none)?.clone(),
                )?;
                session.workspace.tell(&format!("Saved the model as {name}"));
            }
            Purpose::AlsoLearnFrom => {
                let open_options = self.prefs.readings().get(FileKey::of(&path)?).cloned();
                session.training.add_recording(
                    &session.workspace,
                    path,
                    open_options.unwrap_or_default(),
                )?;
                session.open(BottomPanel::Training);
            }
            Purpose::AddRater => session.raters.add_file(&mut session.workspace, path),
            Purpose::Reference => {
                session.send(Message::Scoring(scoring::Message::SetReference(Some(path))))
            }
            _ => return Err(Error::file(&path, "is not a file of settings")),
        }
        Ok(())
    }
}
