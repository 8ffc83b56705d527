//! What the menus, panels and dialogs can see of the window. They cannot change it.

use std::path::PathBuf;

use super::action::Menu;
use super::jobs::JobStatus;
use super::prefs::Prefs;
use super::sessions::Sessions;

pub struct WindowState<'a> {
    pub sessions: &'a Sessions,
    pub prefs: &'a Prefs,
    pub menus: &'a [Menu],
    pub saved_presets: &'a [PathBuf],
    pub surroundings: Surroundings,
    pub opens_blind: bool,
    pub is_opening: bool,
    /// What is being opened, imported or exported.
    pub file_job: Option<JobStatus>,
    pub error: Option<&'a str>,
}

/// What is shown around the panes.
#[derive(Clone, Copy)]
pub struct Surroundings {
    pub has_side_panel: bool,
    pub is_presenting: bool,
}
