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
    /// What the last export did, if no recording was there to say it.
    pub exported: &'a str,
    pub error: Option<&'a str>,
}

impl WindowState<'_> {
    /// Whether the rater must not be told which recording or subject this is.
    pub fn is_blind(&self) -> bool {
        self.opens_blind || self.sessions.own_workspace().is_some_and(|own| own.setup().blind)
    }

    /// A text without anything that would tell a blind rater which recording this is.
    pub fn masked(&self, text: &str) -> String {
        let text = match self.sessions.study() {
            Some(study) if self.is_blind() => study.masked(text),
            _ => text.into(),
        };
        self.sessions.own_workspace().map_or(text.clone(), |workspace| workspace.masked(&text))
    }
}

/// What is shown around the panes.
#[derive(Clone, Copy)]
pub struct Surroundings {
    pub has_side_panel: bool,
    pub is_presenting: bool,
}
