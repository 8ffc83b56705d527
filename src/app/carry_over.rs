//! Noticing the user's changes to a profile, so that they carry over to the next recording.

use super::action::Action;
use super::command::{Change, Command};
use super::prefs::Prefs;
use super::profile_changes::{Gain, PageLength, ProfileChanges};
use super::workspace::Workspace;
use crate::review::Setup;
use crate::view::View;

/// The setup and the view as they were before a command.
pub struct Before {
    setup: Setup,
    view: View,
    /// Changes that the command states, and that a comparison would not show.
    stated: ProfileChanges,
}

impl Before {
    /// Returns `None` if nothing that the command changes should carry over.
    pub fn command(command: &Command, workspace: &Workspace) -> Option<Self> {
        // The first two turn on a detector that they need, which is not a choice of detectors.
        let is_side_effect = matches!(
            command,
            Command::Act(Action::Toggle(_) | Action::ToggleCleaned | Action::ResetProfile)
        );
        if is_side_effect || !matches!(command, Command::Act(_) | Command::Session(_)) {
            return None;
        }
        let mut stated = ProfileChanges::default();
        if matches!(command, Command::Act(Action::FitGain)) {
            stated.gain = Some(Gain::Fitted);
        }
        if let Command::Session(Change::PageLength(length)) = *command {
            let whole_s = workspace.recording().duration_s();
            if !matches!(length, PageLength::Seconds(length_s) if length_s >= whole_s) {
                stated.page = Some(length);
            }
        }
        Some(Self { setup: workspace.setup().clone(), view: workspace.view().clone(), stated })
    }

    /// The new state of blind mode, if the command changed it.
    pub fn new_blindness(&self, workspace: &Workspace) -> Option<bool> {
        let is_blind = workspace.setup().blind;
        (is_blind != self.setup.blind).then_some(is_blind)
    }

    pub fn note_changes(self, workspace: &Workspace, prefs: &mut Prefs) {
        let setup = workspace.setup();
        let mut changes =
            ProfileChanges::between((&self.setup, &self.view), (setup, workspace.view()));
        changes.extend(self.stated);
        if setup.profile == self.setup.profile && !changes.is_empty() {
            prefs.note_profile_changes(workspace.profile(), changes);
        }
    }
}
