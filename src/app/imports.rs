//! Importing events: reading their file in the background, and previewing what it would add.

use std::path::PathBuf;
use std::sync::Arc;

use super::App;
use super::panels::dialogs::Dialog;
use super::workspace::Workspace;
use crate::app::jobs::{Lane, Latest, Worker, finished};
use crate::app::session::Session;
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

    pub(super) fn update(&mut self, worker: &Worker, workspace: &Workspace) {
        let (source, frame) = (self.source.clone(), self.frame);
        self.preview.want((self.mapping, self.with_unreviewed), |(mapping, with_unreviewed)| {
            let (review, signals, rater) = (
                workspace.review().clone(),
                workspace.all_signals().to_vec(),
                workspace.rater().to_owned(),
            );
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
        if self.dialog.is_some() || self.classroom.is_some() {
            return;
        }
        let Some(Session { workspace, .. }) = &self.session else { return };
        match finished(&mut self.importing) {
            Some(Ok(source)) => {
                let frame = Frame::of(workspace.recording());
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
            && let Some(((import_plan, true), workspace)) =
                proposal.preview().zip(self.session.as_mut().map(|session| &mut session.workspace))
        {
            workspace.import(import_plan);
        }
    }
}
