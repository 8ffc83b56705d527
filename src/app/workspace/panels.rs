//! Which tab of the side panel is shown, and what is open under the panes.

use super::Workspace;
use crate::app::action::{BottomPanel, Tab};

pub(super) struct Panels {
    tab: Tab,
    bottom: Option<BottomPanel>,
    /// This is not stored, so that a review never opens with its labels out of sight.
    hides_markers: bool,
}

impl Default for Panels {
    fn default() -> Self {
        Self { tab: Tab::Detect, bottom: None, hides_markers: false }
    }
}

impl Workspace {
    pub fn tab(&self) -> Tab {
        self.panels.tab
    }

    pub fn show_tab(&mut self, tab: Tab) {
        self.panels.tab = tab;
    }

    pub fn hides_markers(&self) -> bool {
        self.panels.hides_markers
    }

    pub fn toggle_markers(&mut self) {
        self.panels.hides_markers = !self.panels.hides_markers;
    }

    pub fn bottom_panel(&self) -> Option<BottomPanel> {
        self.panels.bottom
    }

    pub fn shows(&self, panel: BottomPanel) -> bool {
        self.panels.bottom == Some(panel)
    }

    /// The panel on which the active detector is fitted, if it can be fitted.
    pub fn training_panel(&self) -> Option<BottomPanel> {
        let detector = self.analysis().detector();
        let panel =
            if detector.finds_seizures() { BottomPanel::Training } else { BottomPanel::Rules };
        detector.is_trainable().then_some(panel)
    }

    pub fn set_bottom_panel(&mut self, panel: Option<BottomPanel>) {
        self.panels.bottom = panel;
    }
}
