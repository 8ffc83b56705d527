//! Passing work between a study and the rest of the window.

use std::path::{Path, PathBuf};

use super::App;
use super::action::Direction;
use super::opening::OpenTarget;
use super::study::{OpenStudy, Request, Target};
use super::workspace::Given;
use crate::detectors::preset::Preset;
use crate::error::Result;
use crate::study::Study;

impl App {
    pub(super) fn show_study(&mut self, study: Study) -> Result<()> {
        self.leave_class();
        self.sessions.save_own();
        self.sessions.set_study(OpenStudy::new(study)?);
        Ok(())
    }

    /// Changes between the study's page and the recording.
    pub(super) fn toggle_study_page(&mut self) -> Result<()> {
        self.leave_class();
        // The page reads the reviews from their files.
        self.sessions.save_own();
        let (Some(study), workspace) = self.sessions.study_and_workspace() else { return Ok(()) };
        // Only a subject that was worked on says what the study's settings should be.
        let worked_on = workspace.as_deref().filter(|own| own.history().can_undo());
        let outcome = worked_on.map_or(Ok(()), |own| study.adopt_if_unset(own));
        study.show_page(!study.is_page_shown() || workspace.is_none());
        outcome
    }

    pub(super) fn refresh_study(&mut self) {
        if let Some(study) = self.sessions.study_mut() {
            let outcome = study.refresh(self.reviewer.name_for_another_recording(), &self.worker);
            self.report(outcome);
        }
    }

    pub(super) fn serve_study(&mut self, request: Request) -> Result<()> {
        let (Some(study), workspace) = self.sessions.study_and_workspace() else { return Ok(()) };
        let subject = workspace.filter(|own| study.row_of(own).is_some());
        match (request, subject) {
            (Request::Send(message), _) => study.update(message, &self.worker)?,
            (Request::Run, _) => {
                study.run(self.reviewer.name_for_another_recording(), &self.worker)
            }
            (Request::Open(target), _) => {
                let Some(input) = study.aim_at(target) else { return Ok(()) };
                self.reviewer.opens_blind = matches!(target, Target::Item(_));
                let options = study.study().settings.open_options.clone();
                self.opener.open(
                    &self.worker,
                    &self.prefs,
                    OpenTarget::Input(input),
                    options,
                    Given::default(),
                );
                self.error = None;
            }
            (Request::AdoptSettings, Some(workspace)) => study.adopt(workspace)?,
            (Request::ApplySettings, Some(workspace)) => {
                let zero_s = study.zero_s(workspace).transpose()?.unwrap_or(0.0);
                workspace.take_study_settings(&study.study().settings, zero_s);
            }
            (Request::AdoptSettings | Request::ApplySettings, None) => {}
            (Request::StopBeingBlind, _) => {
                self.reviewer.opens_blind = false;
                if let (_, Some(workspace)) = self.sessions.study_and_workspace() {
                    workspace.change_setup(|setup| setup.blind = false);
                }
            }
        }
        self.refresh_study();
        Ok(())
    }

    pub(super) fn turn_subject(&mut self, direction: Direction) -> Result<()> {
        let Some(target) = self.sessions.beside_in_study(direction) else { return Ok(()) };
        if let (Some(study), Some(workspace)) = self.sessions.study_and_workspace() {
            // A folder that cannot be written to is no reason to stay on this subject.
            let outcome = study.adopt_if_unset(workspace);
            return self.serve_study(Request::Open(target)).and(outcome);
        }
        Ok(())
    }

    pub(super) fn use_preset_for_study(&mut self, path: &Path) -> Result<()> {
        let preset = Preset::read(path)?;
        let Some(study) = self.sessions.study_mut() else { return Ok(()) };
        study.change_settings(|settings| settings.use_preset(&preset))
    }

    pub(super) fn export_study(&mut self, folder: PathBuf) -> Result<()> {
        match self.sessions.study().and_then(OpenStudy::results) {
            Some(results) => self.exporter.start_study(&self.worker, folder, results.clone()),
            None => Ok(()),
        }
    }
}
