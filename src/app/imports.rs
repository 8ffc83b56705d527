//! An import of events that the user has not yet confirmed, with a preview of what it would add.

use std::sync::Arc;

use super::jobs::{Lane, Latest, Worker};
use super::workspace::Workspace;
use crate::review::exchange::{EventFile, Frame, ImportPlan, Mapping};

pub struct Proposal {
    pub source: Arc<EventFile>,
    pub frame: Frame,
    pub mapping: Mapping,
    pub with_unreviewed: bool,
    preview: Latest<(Mapping, bool), ImportPlan>,
}

impl Proposal {
    pub fn new(source: EventFile, workspace: &Workspace) -> Self {
        let frame = Frame::of(workspace.recording());
        Self {
            mapping: source.guess(&frame),
            source: source.into(),
            frame,
            with_unreviewed: false,
            preview: Latest::default(),
        }
    }

    /// The newest preview, and whether it was made for the present choices.
    pub fn preview(&self) -> Option<(&ImportPlan, bool)> {
        let (choices, import_plan) = self.preview.get()?;
        Some((import_plan, *choices == (self.mapping, self.with_unreviewed)))
    }

    pub(super) fn update(&mut self, worker: &Worker, workspace: &Workspace) {
        let (source, frame) = (self.source.clone(), &self.frame);
        self.preview.want((self.mapping, self.with_unreviewed), |(mapping, with_unreviewed)| {
            let (review, signals, rater) = (
                workspace.review().clone(),
                workspace.all_signals().to_vec(),
                workspace.rater().to_owned(),
            );
            let frame = frame.clone();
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
