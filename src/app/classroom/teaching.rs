//! Keeping a lesson's session in step with its controls.

use std::sync::Arc;

use crate::app::jobs::{Lane, Task, Worker, finished};
use crate::app::session::Session;
use crate::app::workspace::{PageSize, Workspace};
use crate::error::Error;
use crate::lesson::{Lesson, PreparedScene};

pub struct Teaching {
    pub lesson: Lesson,
    /// The value of each control.
    pub values: Vec<f64>,
    /// The values that were last played.
    played: Option<Vec<f64>>,
    playing: Option<Task<PreparedScene>>,
    /// A session for a new signal, which is shown once it is complete so that nothing flickers.
    next: Option<(Session, Arc<PreparedScene>)>,
    /// The one on show.
    pub prepared: Option<Arc<PreparedScene>>,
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
            prepared: None,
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

    pub(super) fn update(&mut self, worker: &Worker, shown: &mut Option<Session>, size: PageSize) {
        match finished(&mut self.playing).map(|outcome| outcome.map(Arc::new)) {
            Some(Ok(prepared)) => match shown.as_mut().zip(self.prepared.as_deref()) {
                Some((session, before)) if Arc::ptr_eq(&before.composed, &prepared.composed) => {
                    session.workspace.restage(&prepared, Some(before));
                    session.take_report_of(&prepared);
                    self.prepared = Some(prepared);
                }
                before => {
                    let before = before.map(|(session, prepared)| (&session.workspace, prepared));
                    let mut session = Session::new(Workspace::for_lesson(&prepared, before));
                    session.take_report_of(&prepared);
                    self.next = Some((session, prepared));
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
        if let Some((session, prepared)) = ready {
            *shown = Some(session);
            self.prepared = Some(prepared);
        }

        if !self.is_working() && self.played.as_ref() != Some(&self.values) {
            let (scene, name, before) =
                (self.lesson.scene(&self.values), self.lesson.name(), self.prepared.clone());
            self.playing = Some(worker.spawn(Lane::Study, move |progress| {
                scene?.play(&name, before.as_deref(), progress)
            }));
            self.played = Some(self.values.clone());
            self.error = None;
        }
    }
}
