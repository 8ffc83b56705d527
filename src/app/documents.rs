//! Leaving one review for another, and the file jobs that lead to it.

use super::App;
use super::locating::{Located, Occasion};
use super::opening::OpenTarget;
use super::panels::dialogs::Dialog;
use super::picker::Picked;
use super::session::Session;
use super::workspace::Topic;
use crate::app::workspace::Workspace;
use crate::files;

/// What follows once the open review is safe.
pub enum Next {
    Quit,
    Show(Box<Located>),
}

impl App {
    /// What is being opened or exported, and how far that is.
    pub(super) fn file_job(&self) -> Option<(String, f32)> {
        let opening = self.opening.as_ref().map(|opening| match &opening.source {
            OpenTarget::Made(_) => ("Keeping the signal…".into(), 0.0),
            OpenTarget::Demo(_) => ("Simulating the demo…".into(), 0.0),
            OpenTarget::File(path) | OpenTarget::Again(path) => {
                (format!("Opening {}…", files::name(path)), opening.task.fraction())
            }
        });
        let importing =
            self.importing.as_ref().map(|task| ("Reading events…".into(), task.fraction()));
        let locating = self.locating.as_ref().map(|_| ("Looking for the review…".into(), 0.0));
        opening
            .or(locating)
            .or(importing)
            .or(self.exporting.as_ref().map(|task| ("Exporting…".into(), task.fraction())))
    }

    /// Cancels the one that [`Self::file_job`] shows.
    pub(super) fn stop_file_jobs(&mut self) {
        if self.opening.take().is_none()
            && self.locating.take().is_none()
            && self.importing.take().is_none()
        {
            self.exporting = None;
        }
    }

    pub(super) fn collect_documents(&mut self) {
        self.collect_opening();
        self.collect_located();
        self.collect_import();
        self.collect_export();
        match (&mut self.dialog, &self.session) {
            (Some(Dialog::OpenOptions(inquiry)), _) => inquiry.update(&self.worker),
            (Some(Dialog::Import(proposal)), Some(session)) => {
                proposal.update(&self.worker, &session.workspace)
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
        self.prefs.save_profile_changes();
        if self.session.as_mut().is_none_or(|session| session.workspace.save_now()) {
            self.proceed(next);
        } else {
            self.dialog = Some(Dialog::Unsaved(next));
        }
    }

    pub(super) fn proceed(&mut self, next: Next) {
        self.dialog = None;
        match next {
            Next::Quit => match self.exporting.take().map(|task| task.wait()) {
                Some(Err(error)) => self.error = Some(error.to_string()),
                _ => self.quitting = true,
            },
            Next::Show(located) => self.start_session(*located),
        }
    }

    pub(super) fn set_rater(&mut self, rater: String) {
        self.prefs.set_rater(&rater);
        (self.rater, self.rater_before) = (rater, None);
    }

    fn start_session(&mut self, Located { occasion, source, notice }: Located) {
        let rater = source.rater.clone();
        match occasion {
            Occasion::Recording if rater == self.rater => {}
            Occasion::Recording => (self.rater, self.rater_before) = (rater, None),
            Occasion::Rater => self.set_rater(rater),
            Occasion::Consensus => {
                self.rater_before.get_or_insert(std::mem::replace(&mut self.rater, rater));
                self.blind = false;
            }
        }
        if let Some(notice) = notice {
            self.error = Some(notice.to_string());
        }
        let mut session =
            Session::new(Workspace::open(&self.worker, source, self.prefs.labels().clone()));
        if self.blind {
            session.workspace.start_blind();
        }
        if occasion == Occasion::Consensus
            && let Some(before) = self.session.take()
        {
            session.raters.start_consensus(
                &mut session.workspace,
                before.raters,
                &before.workspace,
            );
        }
        self.dialog = session.workspace.trouble().map(|_| Dialog::Trouble);
        (self.session, self.importing) = (Some(session), None);
        self.panes = super::Panes::default();
    }

    /// Reads the open review from its file again.
    fn reopen(&mut self) {
        if let Some(source) = self.workspace().map(Workspace::source) {
            self.start_session(Located { occasion: Occasion::Recording, source, notice: None });
        }
    }

    pub(super) fn recover(&mut self, takes_offer: bool) {
        self.dialog = None;
        match self.session.as_mut().map(|session| session.workspace.recover(takes_offer)) {
            Some(Ok(aside)) => {
                self.reopen();
                let message = format!("The file that was there is kept as {}", files::name(&aside));
                if let Some(session) = &mut self.session {
                    session.workspace.warnings_mut().replace(Topic::Review, [message]);
                }
            }
            Some(Err(error)) => self.error = Some(error.to_string()),
            None => {}
        }
    }

    pub(super) fn combine(&mut self) {
        match self.session.as_mut().map(|session| session.workspace.combine()) {
            Some(Ok(())) => self.reopen(),
            Some(Err(error)) => self.error = Some(error.to_string()),
            None => {}
        }
    }
}
