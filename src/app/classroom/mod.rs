//! Lessons and practice in the window.
//!
//! While there is a [`Classroom`], the app's session is a staged one that stores nothing, and the
//! user's own waits here untouched. [`Teaching`] and [`Practising`] each keep the staged one in step.

mod keeping;
mod practising;
mod teaching;

use std::path::{Path, PathBuf};

pub use practising::{Practising, Supply};
pub use teaching::Teaching;

use super::App;
use super::action::Direction;
use super::command::Change;
use super::session::Session;
use crate::error::Result;
use crate::lesson::{BUILT_IN, Lesson};

pub struct Classroom {
    pub course: Course,
    /// The session that was open before.
    waiting: Option<Session>,
}

pub enum Course {
    Lesson(Box<Teaching>),
    Practice(Box<Practising>),
}

impl App {
    /// Whether the user's own review is blind, on show or not.
    pub(super) fn is_blind(&self) -> bool {
        let own = self.classroom.as_ref().map_or(&self.session, |classroom| &classroom.waiting);
        own.as_ref().map_or(self.blind, |session| session.workspace.setup().blind)
    }

    pub(super) fn teaching(&self) -> Option<&Teaching> {
        if let Course::Lesson(teaching) = &self.classroom.as_ref()?.course {
            Some(teaching)
        } else {
            None
        }
    }

    pub(super) fn practising(&self) -> Option<&Practising> {
        if let Course::Practice(practising) = &self.classroom.as_ref()?.course {
            Some(practising)
        } else {
            None
        }
    }

    pub(super) fn may_mark(&self) -> bool {
        self.teaching().is_none()
            && self.session.as_ref().is_some_and(|session| session.workspace.judged().is_none())
    }

    /// The user's own, whether or not it is on show.
    pub(super) fn own_session(&mut self) -> Option<&mut Session> {
        self.classroom
            .as_mut()
            .map_or(&mut self.session, |classroom| &mut classroom.waiting)
            .as_mut()
    }

    fn enter(&mut self, course: Course) {
        self.leave_class();
        (self.opening, self.locating) = (None, None);
        (self.error, self.side_panel) = (None, true);
        self.classroom = Some(Classroom { course, waiting: self.session.take() });
    }

    pub(super) fn leave_class(&mut self) {
        if let Some(classroom) = self.classroom.take() {
            self.session = classroom.waiting;
            self.panes = super::Panes::default();
        }
    }

    pub(super) fn teach(&mut self, lesson: Lesson) {
        self.enter(Course::Lesson(Teaching::new(lesson).into()));
    }

    pub(super) fn open_lesson(&mut self, name: &Path) -> Result<()> {
        Lesson::find(name).map(|lesson| self.teach(lesson))
    }

    /// With a teacher's recording, or else with simulated pages.
    pub(super) fn practise(&mut self, supply: Supply) {
        self.enter(Course::Practice(Practising::new(supply).into()));
    }

    pub(super) fn practise_on(&mut self, path: PathBuf, given: crate::recording::OpenOptions) {
        self.practise(Supply::read(&self.worker, path, given, self.prefs.readings().clone()));
    }

    pub(super) fn update_classroom(&mut self) -> Option<std::time::Duration> {
        let Classroom { course, waiting } = self.classroom.as_mut()?;
        let due = waiting.as_mut().and_then(|session| session.workspace.autosave(&self.worker));
        let outcome = match course {
            Course::Lesson(teaching) => {
                Ok(teaching.update(&self.worker, &mut self.session, self.panes.size()))
            }
            Course::Practice(practising) => practising.update(&mut self.session),
        };
        match outcome {
            Ok(true) => self.panes.forget_pictures(),
            Ok(false) => {}
            Err(error) => {
                self.leave_class();
                self.error = Some(error.to_string());
            }
        }
        due
    }

    pub(super) fn open_built_in_lesson(&mut self, index: usize) -> Result<()> {
        self.open_lesson(BUILT_IN[index].name.as_ref())
    }

    /// Checks a page of practice, or deals the next. `None` if the user is not practising.
    pub(super) fn go_on_practising(&mut self) -> Option<Result<()>> {
        match &mut self.classroom.as_mut()?.course {
            Course::Practice(practising) => Some(practising.go_on(&mut self.session)),
            Course::Lesson(_) => None,
        }
    }

    /// Among the built-in ones.
    pub(super) fn lesson_beside(&self, direction: Direction) -> Option<usize> {
        direction.from(self.teaching()?.lesson.number()?, BUILT_IN.len())
    }

    /// Returns whether the change is dealt with. A threshold line that is dragged moves its control.
    pub(super) fn change_in_class(&mut self, change: &Change) -> bool {
        let may_mark = self.may_mark();
        match (change, self.classroom.as_mut().map(|classroom| &mut classroom.course)) {
            (Change::Parameter(_, parameter, value), Some(Course::Lesson(teaching))) => {
                teaching.set(parameter.key, value.number())
            }
            (Change::Mark(..) | Change::Retime(_), Some(_)) => !may_mark,
            _ => false,
        }
    }

    pub(super) fn set_control(&mut self, name: &str, value: f64) {
        if let Some(Classroom { course: Course::Lesson(teaching), .. }) = &mut self.classroom {
            teaching.set(name, value);
        }
    }
}
