//! Noticing the user's changes to a profile, and keeping them for the next recording.

use super::App;
use super::action::Action;
use super::command::{Change, Command};
use super::profile_changes::{Gain, PageLength, ProfileChanges};
use super::session::Session;
use crate::review::Setup;
use crate::view::View;

/// The state before a command, and what the command says outright.
pub struct Before {
    setup: Setup,
    view: View,
    stated: ProfileChanges,
}

impl App {
    fn session_outside_class(&self) -> Option<&Session> {
        if self.classroom.is_some() { None } else { self.session.as_ref() }
    }

    /// `None` if nothing that the command changes is to carry over.
    pub(super) fn state_before(&self, command: &Command) -> Option<Before> {
        let session = self.session_outside_class()?;
        let mut stated = ProfileChanges::default();
        match *command {
            // The first two turn on a detector that they need, which is not a choice of detectors.
            Command::Act(Action::Toggle(_) | Action::ToggleCleaned | Action::ResetProfile) => {
                return None;
            }
            Command::Act(Action::FitGain) => stated.gain = Some(Gain::Fitted),
            Command::Session(Change::PageLength(PageLength::Seconds(length_s)))
                if length_s >= session.workspace.recording().duration_s() => {}
            Command::Session(Change::PageLength(length)) => stated.page = Some(length),
            Command::Act(_) | Command::Session(_) => {}
            _ => return None,
        }
        Some(Before {
            setup: session.workspace.setup().clone(),
            view: session.workspace.view().clone(),
            stated,
        })
    }

    pub(super) fn note_changes_since(&mut self, before: Before) {
        let Some(session) = self.session_outside_class() else {
            return;
        };
        let setup = session.workspace.setup();
        let mut changes = ProfileChanges::between(
            (&before.setup, &before.view),
            (setup, session.workspace.view()),
        );
        changes.extend(before.stated);
        let (is_blind, profile) = (setup.blind, session.workspace.profile());
        if setup.profile == before.setup.profile && !changes.is_empty() {
            self.prefs.note_profile_changes(profile, changes);
        }
        if is_blind != before.setup.blind {
            self.blind = is_blind;
        }
    }
}
