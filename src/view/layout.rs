//! Which panes are shown, and how they share the height.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use super::PICTURES;

/// A place in the layout. All the detectors' traces share one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Traces,
    Picture(usize),
    Detectors,
}

impl Slot {
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Traces].into_iter().chain((0..PICTURES).map(Self::Picture)).chain([Self::Detectors])
    }

    pub fn name(self) -> &'static str {
        const PICTURE_NAMES: [&str; PICTURES] =
            ["Spectrogram", "First scalogram", "Second scalogram", "Distribution"];
        match self {
            Self::Traces => "Traces",
            Self::Picture(index) => PICTURE_NAMES[index],
            Self::Detectors => "Detector traces",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Layout {
    pub traces: PaneLayout,
    pub pictures: [PaneLayout; PICTURES],
    pub detectors: PaneLayout,
    /// Pictures beside the traces, not under them.
    pub columns: bool,
    /// Whether the traces have all the height for now. The other panes keep their settings.
    pub traces_only: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PaneLayout {
    pub shown: bool,
    /// Its height, relative to the others.
    pub weight: f32,
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            traces: PaneLayout { shown: true, weight: 2.4 },
            pictures: [true, true, true, false].map(|shown| PaneLayout { shown, weight: 1.0 }),
            detectors: PaneLayout { shown: true, weight: 1.1 },
            columns: false,
            traces_only: false,
        }
    }
}

impl Layout {
    pub fn shows(&self, slot: Slot) -> bool {
        slot == Slot::Traces || (self[slot].shown && !self.traces_only)
    }

    /// Asking for a pane also ends `traces_only`, or it would not appear.
    pub fn toggle(&mut self, slot: Slot) {
        self[slot].shown = !self.shows(slot);
        self.traces_only = false;
    }
}

impl Index<Slot> for Layout {
    type Output = PaneLayout;

    fn index(&self, slot: Slot) -> &PaneLayout {
        match slot {
            Slot::Traces => &self.traces,
            Slot::Picture(index) => &self.pictures[index],
            Slot::Detectors => &self.detectors,
        }
    }
}

impl IndexMut<Slot> for Layout {
    fn index_mut(&mut self, slot: Slot) -> &mut PaneLayout {
        match slot {
            Slot::Traces => &mut self.traces,
            Slot::Picture(index) => &mut self.pictures[index],
            Slot::Detectors => &mut self.detectors,
        }
    }
}
