//! Leaving one review for another, and the file jobs that lead to it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::App;
use super::opening::Source;
use super::panels::dialogs::Dialog;
use super::picker::Picked;
use super::session::Session;
use crate::error::Error;
use crate::files;
use crate::recording::Recording;
use crate::review::CONSENSUS;
use crate::review::file::ReviewFile;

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
            Next::Show(recording) => {
                let is_another =
                    self.session.as_ref().is_some_and(|open| open.recording.path != recording.path);
                if let Some(rater) = self.rater_before.take_if(|_| is_another) {
                    self.rater = rater;
                }
                Some(recording)
            }
            Next::Consensus => {
                let before = self.session.take();
                let rater = std::mem::replace(&mut self.rater, CONSENSUS.into());
                self.rater_before.get_or_insert(rater);
                let Some(before) = before else { return };
                self.proceed(Next::Show(before.recording.clone()));
                return self.session.as_mut().map_or((), |session| session.start_consensus(before));
            }
            Next::Rater(rater) => {
                self.prefs.set_rater(&rater);
                (self.rater, self.rater_before) = (rater, None);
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
}
