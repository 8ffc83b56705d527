//! Importing events: reading their file in the background, and previewing what it would add.

use std::path::PathBuf;
use std::sync::Arc;

use super::App;
use super::panels::dialogs::Dialog;
use super::session::Session;
use crate::app::jobs::{Lane, Latest, Worker, finished};
use crate::review::exchange::{EventFile, Frame, ImportPlan, Mapping};

/// An import that waits for the user's word.
pub struct Proposal {
    pub source: Arc<EventFile>,
    pub frame: Frame,
    pub mapping: Mapping,
    pub with_unreviewed: bool,
    preview: Latest<(Mapping, bool), ImportPlan>,
}

impl Proposal {
    /// The newest that could be made, and whether it is for the present choices.
    pub fn preview(&self) -> Option<(&ImportPlan, bool)> {
        let (choices, import_plan) = self.preview.get()?;
        Some((import_plan, *choices == (self.mapping, self.with_unreviewed)))
    }

    pub(super) fn update(&mut self, worker: &Worker, session: &Session) {
        let (source, frame) = (self.source.clone(), self.frame);
        self.preview.want((self.mapping, self.with_unreviewed), |(mapping, with_unreviewed)| {
            let (review, signals, rater) =
                (session.review.clone(), session.all_signals.clone(), session.rater.clone());
            worker.spawn(Lane::Open, move |_| {
                Ok(ImportPlan::new(
                    source.import(&mapping, &frame)?,
                    &review,
                    &signals,
                    &rater,
                    with_unreviewed,
                ))
            })
        });
    }
}

impl App {
    pub(super) fn import(&mut self, path: PathBuf) {
        self.importing =
            Some(self.worker.spawn(Lane::Open, move |progress| EventFile::read(&path, progress)));
    }

    pub(super) fn collect_import(&mut self) {
        let Some(session) =
            self.session.as_ref().filter(|_| self.dialog.is_none() && self.classroom.is_none())
        else {
            return;
        };
        match finished(&mut self.importing) {
            Some(Ok(source)) => {
                let frame = Frame::of(&session.recording);
                let (mapping, preview) = (source.guess(&frame), Latest::default());
                let proposal = Proposal {
                    source: source.into(),
                    frame,
                    mapping,
                    with_unreviewed: false,
                    preview,
                };
                self.dialog = Some(Dialog::Import(proposal.into()));
            }
            Some(Err(error)) => self.error = Some(error.to_string()),
            None => {}
        }
    }

    pub(super) fn accept_import(&mut self) {
        if let Some(Dialog::Import(proposal)) = self.dialog.take()
            && let Some(((import_plan, true), session)) =
                proposal.preview().zip(self.session.as_mut())
        {
            session.adopt(import_plan);
        }
    }
}
