//! From a file that the user chooses to its use, and from one review to the next.

use std::path::PathBuf;
use std::sync::Arc;

use super::action::BottomPanel;
use super::classroom::{Course, Supply, keeping};
use super::features::{Message, scoring};
use super::file_purpose::FilePurpose;
use super::imports::Proposal;
use super::jobs::{JobStatus, Lane, finished};
use super::locating::{Located, Next, Occasion};
use super::opening::{Answered, OpenTarget, Opened};
use super::panels::dialogs::Dialog;
use super::picker::Picked;
use super::prefs::FileKey;
use super::session::Session;
use super::timeline::Timeline;
use super::workspace::{Given, Topic, Workspace};
use super::{App, paths, settings_files};
use crate::detectors::preset;
use crate::error::Result;
use crate::files;
use crate::lesson::Lesson;
use crate::progress::Progress;
use crate::recording::{Input, OpenOptions, Recording};
use crate::review::exchange::{EventFile, check_replaceable};

/// Choosing a file.
impl App {
    fn suggestion(&self, purpose: FilePurpose) -> PathBuf {
        let (state, rater) = (self.state(), self.reviewer.name());
        match self.sessions.study() {
            Some(open) if purpose == FilePurpose::ExportStudy => {
                open.study().folder.join("derivatives").join("sharpwave")
            }
            _ if state.is_blind() => {
                paths::blind_suggestion(purpose, self.sessions.workspace(), rater)
            }
            _ => paths::suggestion(purpose, self.sessions.workspace(), rater),
        }
    }

    pub(super) fn pick(&mut self, purpose: FilePurpose) {
        self.dialog = None;
        self.picker.start(purpose, self.suggestion(purpose));
    }

    pub(super) fn ask_for_path(&mut self, purpose: FilePurpose, no_service: bool) {
        self.dialog = Some(Dialog::path(purpose, &self.suggestion(purpose), no_service));
    }

    pub(super) fn use_path(
        &mut self,
        purpose: FilePurpose,
        answer: PathBuf,
        may_replace: bool,
    ) -> Result<()> {
        let path = paths::resolved(purpose, answer, &self.suggestion(purpose));
        self.dialog = None;
        self.error = None;
        if matches!(purpose, FilePurpose::Export(kind) if !kind.is_for_display()) {
            check_replaceable(&path)?;
        }
        // The store never writes a review over another file, so there is nothing to ask.
        let would_replace = purpose.writes() && purpose != FilePurpose::SaveReview && path.exists();
        if would_replace && !may_replace {
            self.dialog = Some(Dialog::Replace(purpose, path));
            return Ok(());
        }
        match (purpose, self.sessions.shown_mut()) {
            (FilePurpose::Open | FilePurpose::OpenFolder, _) => self.open_path(path),
            (FilePurpose::OpenStudy | FilePurpose::OpenStudyBlind, _) => {
                self.reviewer.opens_blind |= purpose == FilePurpose::OpenStudyBlind;
                self.open(OpenTarget::Study(path))
            }
            (FilePurpose::StudyPreset, _) => self.use_preset_for_study(&path)?,
            (FilePurpose::ExportStudy, _) => self.export_study(path)?,
            (FilePurpose::OpenLesson, _) => self.enter_class(Course::lesson(Lesson::find(&path)?)),
            (FilePurpose::Exercise, _) => self.practise_on(path, OpenOptions::default()),
            (_, None) => {}
            (FilePurpose::Import, Some(_)) => {
                let read = move |progress: &Progress| EventFile::read(&path, progress);
                self.importing = Some(self.worker.spawn(Lane::Open, read));
            }
            (FilePurpose::Export(kind), Some(Session { workspace, .. })) => {
                workspace.finish_listing();
                self.exporter.start(&self.worker, kind, path, &self.sessions, &self.prefs)?
            }
            (FilePurpose::SaveReview, Some(Session { workspace, .. })) => {
                workspace.save_to(path.clone())?;
                self.prefs.move_review(&workspace.recording().path, self.reviewer.name(), &path)?;
            }
            (FilePurpose::LoadPreset, Some(session)) => {
                settings_files::load_preset(&mut session.workspace, &path)?
            }
            (FilePurpose::SavePreset, Some(session)) => {
                settings_files::save_preset(&mut session.workspace, &path)?;
                self.saved_presets = preset::saved_in(&self.prefs.presets());
            }
            (FilePurpose::LoadModel, Some(session)) => {
                settings_files::load_model(&mut session.workspace, &path)?
            }
            (FilePurpose::SaveModel, Some(session)) => {
                settings_files::save_model(&mut session.workspace, &path)?
            }
            (FilePurpose::AlsoLearnFrom, Some(session)) => {
                let remembered = self.prefs.readings().get(FileKey::of(&path)?);
                let open_options = remembered.cloned().unwrap_or_default();
                session.training.add_recording(&session.workspace, path, open_options)?;
                session.open(BottomPanel::Training);
            }
            (FilePurpose::AddRater, Some(session)) => {
                session.raters.add_file(&mut session.workspace, path)
            }
            (FilePurpose::Reference, Some(session)) => {
                session.send(Message::Scoring(scoring::Message::SetReference(Some(path))))
            }
        }
        Ok(())
    }
}

/// The jobs that read and write files.
impl App {
    pub(super) fn file_job(&self) -> Option<JobStatus> {
        let importing = self.importing.as_ref().map(|task| task.status("Reading events…"));
        self.opener.status(self.reviewer.opens_blind).or(importing).or(self.exporter.status())
    }

    /// Cancels the job that [`Self::file_job`] shows.
    pub(super) fn stop_file_job(&mut self) {
        if self.opener.is_busy() {
            self.opener.cancel();
        } else if self.importing.take().is_none() {
            self.exporter.cancel();
        }
    }

    pub(super) fn collect_file_jobs(&mut self) {
        let steps = [
            Self::collect_opened,
            Self::collect_located,
            Self::collect_import,
            Self::collect_export,
            Self::collect_picked,
        ];
        for step in steps {
            let outcome = step(self);
            self.report(outcome);
        }
        if let Some(dialog) = &mut self.dialog {
            dialog.update(&self.worker, self.sessions.workspace());
        }
    }

    /// A result waits while a dialog is open, so that it cannot replace what is being typed.
    fn collect_opened(&mut self) -> Result<()> {
        if self.dialog.is_none()
            && let Some(opened) = self.opener.take_opened(&mut self.prefs)
        {
            match opened? {
                Opened::Ready(recording, given) => self.find_review_of(recording, given),
                Opened::Study(study) => self.show_study(*study)?,
                Opened::Unsure(questions) => self.dialog = Some(Dialog::OpenOptions(questions)),
            }
        }
        Ok(())
    }

    fn collect_located(&mut self) -> Result<()> {
        if self.dialog.is_none()
            && let Some(located) = self.opener.take_located()
        {
            self.leave(Next::Show(located?.into()))?;
        }
        Ok(())
    }

    fn collect_import(&mut self) -> Result<()> {
        if self.dialog.is_none()
            && let Some(workspace) = self.sessions.own_workspace_if_shown()
            && let Some(file) = finished(&mut self.importing)
        {
            self.dialog = Some(Dialog::Import(Proposal::new(file?, workspace).into()));
        }
        Ok(())
    }

    fn collect_export(&mut self) -> Result<()> {
        self.exporter.collect(self.sessions.workspace_mut())
    }

    fn collect_picked(&mut self) -> Result<()> {
        match self.picker.poll() {
            Some((purpose, Picked::Path(path))) => {
                // The system's dialog has asked about replacing only the name that it returned.
                let may_replace = purpose.complete(&path) == path;
                self.use_path(purpose, path, may_replace)?;
            }
            Some((purpose, Picked::NoService)) => self.ask_for_path(purpose, true),
            Some((_, Picked::Cancelled)) | None => {}
        }
        Ok(())
    }

    pub(super) fn accept_import(&mut self) {
        if let Some(Dialog::Import(proposal)) = self.dialog.take()
            && let Some((plan, true)) = proposal.preview()
            && let Some(workspace) = self.sessions.workspace_mut()
        {
            workspace.import(plan);
        }
    }
}

/// Going from one review to the next.
impl App {
    /// Opens a file, or a folder of files as one recording.
    pub(super) fn open_path(&mut self, path: PathBuf) {
        self.open(OpenTarget::Input(Input::at(path)));
    }

    /// The open recording stays until the new one has proved readable.
    pub(super) fn open(&mut self, target: OpenTarget) {
        let (open_options, given) = Default::default();
        self.opener.open(&self.worker, &self.prefs, target, open_options, given);
        self.error = None;
    }

    pub(super) fn accept_answers(&mut self) {
        let Some(Dialog::OpenOptions(questions)) = self.dialog.take() else { return };
        match questions.accept(&mut self.prefs) {
            Some(Answered::Ready(recording, given)) => self.find_review_of(recording, given),
            Some(Answered::ForAllFiles(input, given)) => {
                let options = questions.open_options;
                self.opener.open(
                    &self.worker,
                    &self.prefs,
                    OpenTarget::Input(input),
                    options,
                    given,
                )
            }
            None => {}
        }
    }

    fn find_review_of(&mut self, recording: Arc<Recording>, given: Given) {
        let own = self.sessions.own_workspace();
        let rater = if own.is_some_and(|own| own.recording().path != recording.path) {
            self.reviewer.name_for_another_recording()
        } else {
            self.reviewer.name()
        };
        let occasion = Occasion::Recording;
        self.opener.locate(&self.worker, &self.prefs, occasion, recording, rater.into(), given);
    }

    /// Opens another rater's review of the recording that is open.
    pub(super) fn change_rater(&mut self, occasion: Occasion, rater: String) {
        self.dialog = None;
        match self.sessions.own_workspace() {
            Some(own) => {
                let (recording, given) = (own.recording().clone(), Given::default());
                self.opener.locate(&self.worker, &self.prefs, occasion, recording, rater, given);
            }
            None => self.switch_reviewer(rater, Occasion::Rater),
        }
    }

    fn switch_reviewer(&mut self, rater: String, occasion: Occasion) {
        if occasion == Occasion::Rater {
            self.prefs.set_rater(&rater);
        }
        self.reviewer.switch_to(rater, occasion);
    }

    /// Saves the open review and goes on. If labels would be lost, it asks the user first.
    pub(super) fn leave(&mut self, next: Next) -> Result<()> {
        self.leave_class();
        self.prefs.save_profile_changes();
        if self.sessions.save_own() {
            return self.proceed(next);
        }
        self.dialog = Some(Dialog::Unsaved(next));
        Ok(())
    }

    pub(super) fn proceed(&mut self, next: Next) -> Result<()> {
        self.dialog = None;
        match next {
            Next::Quit => {
                self.exporter.wait()?;
                self.quitting = true;
            }
            Next::Show(located) => self.start_session(*located),
        }
        Ok(())
    }

    fn start_session(&mut self, Located { occasion, source, notice }: Located) {
        self.switch_reviewer(source.rater.clone(), occasion);
        if let Some(notice) = notice {
            self.error = Some(notice.to_string());
        }
        let mut session =
            Session::new(Workspace::open(&self.worker, source, self.prefs.labels().clone()));
        if self.reviewer.opens_blind {
            session.workspace.start_blind();
        }
        if let Some(study) = self.sessions.study() {
            let outcome = study.welcome(&mut session.workspace);
            self.report(outcome);
        }
        if occasion == Occasion::Consensus
            && let Some(before) = self.sessions.take_own()
        {
            session.raters.start_consensus(
                &mut session.workspace,
                before.raters,
                &before.workspace,
            );
        }
        self.dialog = session.workspace.trouble().map(|_| Dialog::Trouble);
        self.sessions.set_own(session);
        self.importing = None;
        self.timeline = Timeline::default();
    }

    /// Reads the open review from its file again.
    fn reopen(&mut self) {
        if let Some(source) = self.sessions.workspace().map(Workspace::source) {
            self.start_session(Located { occasion: Occasion::Recording, source, notice: None });
        }
    }

    pub(super) fn recover(&mut self, takes_offer: bool) -> Result<()> {
        self.dialog = None;
        let Some(workspace) = self.sessions.workspace_mut() else { return Ok(()) };
        let aside = workspace.recover(takes_offer)?;
        self.reopen();
        if let Some(workspace) = self.sessions.workspace_mut() {
            let message = format!("The previous review file is kept as {}", files::name(&aside));
            workspace.warnings_mut().replace(Topic::Review, [message]);
        }
        Ok(())
    }

    pub(super) fn combine(&mut self) -> Result<()> {
        if let Some(workspace) = self.sessions.workspace_mut() {
            workspace.combine()?;
            self.reopen();
        }
        Ok(())
    }
}

/// Going to a lesson or to practice, and back.
impl App {
    pub(super) fn enter_class(&mut self, course: Course) {
        let student = self.sessions.practising().map(|own| own.result.student.clone());
        self.leave_class();
        self.opener.cancel();
        self.error = None;
        self.surroundings.has_side_panel = true;
        self.sessions.enter_class(course);
        if let Some((classroom, name)) = self.sessions.classroom_mut().zip(student) {
            classroom.send(super::classroom::Message::SetStudent(name));
        }
    }

    pub(super) fn leave_class(&mut self) {
        if self.sessions.leave_class() {
            self.timeline = Timeline::default();
        }
    }

    pub(super) fn practise_on(&mut self, path: PathBuf, open_options: OpenOptions) {
        let supply = Supply::read(&self.worker, path, open_options, self.prefs.readings().clone());
        self.enter_class(Course::practice(supply));
    }

    pub(super) fn take_lesson_to_workbench(&mut self) -> Result<()> {
        let scene = self.sessions.lesson_scene()?;
        let view =
            self.sessions.workspace().map_or(scene.scene.view(), |shown| shown.view().clone());
        let (rater, folder) = (self.reviewer.name().to_owned(), self.prefs.home().join("lessons"));
        self.open(OpenTarget::Made(Arc::new(move |progress| {
            keeping::write_for_workbench(&scene, &view, &rater, &folder, progress)
        })));
        Ok(())
    }
}
