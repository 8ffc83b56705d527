//! Keeping a lesson's session in step with its controls.

use std::sync::Arc;

use crate::app::jobs::{Lane, Task, Worker, finished};
use crate::app::session::Session;
use crate::app::workspace::{PageSize, Workspace};
use crate::error::Error;
use crate::lesson::{Lesson, PreparedScene};

pub struct Teaching {
    pub lesson: Lesson,
    /// One for each control.
    pub values: Vec<f64>,
    /// The values that were last played.
    played: Option<Vec<f64>>,
    playing: Option<Task<PreparedScene>>,
    /// A session for a new signal, which is shown once it is complete so that nothing flickers.
    next: Option<(Session, Arc<PreparedScene>)>,
    /// The one on show.
    pub stage: Option<Arc<PreparedScene>>,
    pub error: Option<Error>,
}

impl Teaching {
    pub(super) fn new(lesson: Lesson) -> Self {
        Self {
            values: lesson.start(),
            lesson,
            played: None,
            playing: None,
            next: None,
            stage: None,
            error: None,
        }
    }

    pub fn is_working(&self) -> bool {
        self.playing.is_some() || self.next.is_some()
    }

    /// Returns whether there is such a control.
    pub(super) fn set(&mut self, name: &str, value: f64) -> bool {
        let mut controls = self.lesson.controls.iter().zip(&mut self.values);
        let found = controls.find(|(control, _)| control.name() == name);
        found.map(|(control, own)| *own = control.nearest(value)).is_some()
    }

    /// Returns whether `shown` has become another session.
    pub(super) fn update(
        &mut self,
        worker: &Worker,
        shown: &mut Option<Session>,
        size: PageSize,
    ) -> bool {
        match finished(&mut self.playing).map(|outcome| outcome.map(Arc::new)) {
            Some(Ok(stage)) => match shown.as_mut().zip(self.stage.as_deref()) {
                Some((session, before)) if Arc::ptr_eq(&before.composed, &stage.composed) => {
                    session.workspace.restage(&stage, Some(before));
                    session.take_report_of(&stage);
                    self.stage = Some(stage);
                }
                before => {
                    let before = before.map(|(session, stage)| (&session.workspace, stage));
                    let mut session = Session::new(Workspace::for_lesson(&stage, before));
                    session.take_report_of(&stage);
                    self.next = Some((session, stage));
                }
            },
            Some(Err(error)) => self.error = Some(error),
            None => {}
        }
        if let Some((session, _)) = &mut self.next {
            session.update(worker);
            session.workspace.request_page(worker, size);
        }
        let ready =
            self.next.take_if(|(session, _)| shown.is_none() || session.workspace.is_complete());
        let is_another = ready.is_some();
        if let Some((session, stage)) = ready {
            (*shown, self.stage) = (Some(session), Some(stage));
        }

        if !self.is_working() && self.played.as_ref() != Some(&self.values) {
            let (scene, name, before) =
                (self.lesson.scene(&self.values), self.lesson.name(), self.stage.clone());
            self.playing = Some(worker.spawn(Lane::Study, move |progress| {
                scene?.play(&name, before.as_deref(), progress)
            }));
            (self.played, self.error) = (Some(self.values.clone()), None);
        }
        is_another
    }
}
