//! The user's own session, and the one that a lesson or practice shows in its place.

use std::sync::Arc;
use std::time::Duration;

use super::classroom::{Classroom, Course, Practising, Teaching};
use super::jobs::Worker;
use super::session::Session;
use super::workspace::Workspace;
use crate::error::{Error, Result};
use crate::lesson::PreparedScene;

/// While there is a classroom, the user's own session waits untouched.
#[derive(Default)]
pub struct Sessions {
    own: Option<Session>,
    classroom: Option<Classroom>,
}

impl Sessions {
    /// The session that the window shows.
    pub fn shown(&self) -> Option<&Session> {
        match &self.classroom {
            Some(classroom) => classroom.session(),
            None => self.own.as_ref(),
        }
    }

    pub fn shown_mut(&mut self) -> Option<&mut Session> {
        match &mut self.classroom {
            Some(classroom) => classroom.session_mut(),
            None => self.own.as_mut(),
        }
    }

    /// The workspace that the window shows.
    pub fn workspace(&self) -> Option<&Workspace> {
        self.shown().map(|session| &session.workspace)
    }

    pub fn workspace_mut(&mut self) -> Option<&mut Workspace> {
        self.shown_mut().map(|session| &mut session.workspace)
    }

    /// The user's own workspace, whether or not it is shown.
    pub fn own_workspace(&self) -> Option<&Workspace> {
        self.own.as_ref().map(|session| &session.workspace)
    }

    /// The user's own workspace, if it is the one that is shown.
    pub fn own_workspace_if_shown(&self) -> Option<&Workspace> {
        if self.classroom.is_some() { None } else { self.own_workspace() }
    }

    /// Saves the user's own review at once. Returns whether all their work is safe.
    pub fn save_own(&mut self) -> bool {
        self.own.as_mut().is_none_or(|session| session.workspace.save_now())
    }

    pub fn take_own(&mut self) -> Option<Session> {
        self.own.take()
    }

    pub fn set_own(&mut self, session: Session) {
        self.own = Some(session);
    }

    pub fn classroom(&self) -> Option<&Classroom> {
        self.classroom.as_ref()
    }

    pub fn classroom_mut(&mut self) -> Option<&mut Classroom> {
        self.classroom.as_mut()
    }

    pub fn teaching(&self) -> Option<&Teaching> {
        self.classroom()?.teaching()
    }

    pub fn practising(&self) -> Option<&Practising> {
        self.classroom()?.practising()
    }

    /// The signal and the settings that the open lesson shows.
    pub fn lesson_scene(&self) -> Result<Arc<PreparedScene>> {
        let scene = self.teaching().and_then(|teaching| teaching.prepared.clone());
        scene.ok_or_else(|| Error::Failed("No lesson is showing a signal".into()))
    }

    pub fn enter_class(&mut self, course: Course) {
        self.classroom = Some(Classroom::new(course));
    }

    /// Returns whether there was a class to leave.
    pub fn leave_class(&mut self) -> bool {
        self.classroom.take().is_some()
    }

    /// Collects finished jobs. Returns how soon it must run again, if a save or a page is due.
    pub fn update(&mut self, worker: &Worker) -> Option<Duration> {
        // The last edits before a lesson are still saved during it.
        let waiting = match (&self.classroom, &mut self.own) {
            (Some(_), Some(own)) => own.workspace.autosave(worker),
            (None, _) | (_, None) => None,
        };
        let shown = self.shown_mut().and_then(|session| session.update(worker));
        waiting.into_iter().chain(shown).min()
    }
}
