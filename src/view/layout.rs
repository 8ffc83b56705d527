//! Which panes are shown, and how they share the height.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use super::PICTURES;

/// What the layout and the View menu know about a pane.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Slot {
    /// The pane's settings are stored under this, so it must never change.
    pub id: &'static str,
    pub name: &'static str,
    /// Ctrl with this digit shows and hides the pane. A test fails if another action has that key.
    pub digit: Option<usize>,
}

impl Slot {
    pub const TRACES: Self = Self { id: "traces", name: "Traces", digit: None };
    pub const PICTURES: [Self; PICTURES] = [
        Self { id: "picture 1", name: "Spectrogram", digit: Some(1) },
        Self { id: "picture 2", name: "First scalogram", digit: Some(2) },
        Self { id: "picture 3", name: "Second scalogram", digit: Some(3) },
        Self { id: "picture 4", name: "Distribution", digit: Some(8) },
    ];
    /// All the detectors' traces share this one.
    pub const DETECTORS: Self = Self { id: "detectors", name: "Detector traces", digit: Some(4) };
    pub const DETECTION_ARRAYS: Self = Self::without_key("detection arrays", "Detection arrays");

    pub const AEEG: Self = Self::without_key("aeeg", "aEEG");
    pub const EEG_TRENDS: [Self; 4] = [
        Self::without_key("band powers", "Band powers"),
        Self::without_key("spectral edge", "Spectral edge"),
        Self::without_key("suppression", "Suppression"),
        Self::without_key("inter-burst intervals", "Inter-burst interval"),
    ];
    pub const PHYSIOLOGY_TRENDS: [Self; 2] = [
        Self::without_key("heart rate", "Heart rate"),
        Self::without_key("means", "Other channels"),
    ];

    const fn without_key(id: &'static str, name: &'static str) -> Self {
        Self { id, name, digit: None }
    }

    fn picture_index(self) -> Option<usize> {
        Self::PICTURES.iter().position(|&picture| picture == self)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Layout {
    pub traces: PaneLayout,
    pub pictures: [PaneLayout; PICTURES],
    pub detectors: PaneLayout,
    /// Any further panes, by the `id` of their slot.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub others: BTreeMap<String, PaneLayout>,
    /// Whether the pictures stand beside the traces, and not under them.
    pub columns: bool,
    /// Whether the traces have all the height for now. The other panes keep their settings.
    pub traces_only: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PaneLayout {
    pub shown: bool,
    /// The pane's height, relative to the other panes.
    pub weight: f32,
}

impl PaneLayout {
    const HIDDEN: Self = Self { shown: false, weight: 1.0 };
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            traces: PaneLayout { shown: true, weight: 2.4 },
            pictures: [true, true, true, false].map(|shown| PaneLayout { shown, weight: 1.0 }),
            detectors: PaneLayout { shown: true, weight: 1.1 },
            others: BTreeMap::new(),
            columns: false,
            traces_only: false,
        }
    }
}

impl Layout {
    pub fn shows(&self, slot: Slot) -> bool {
        slot == Slot::TRACES || (self[slot].shown && !self.traces_only)
    }

    pub fn weights(&self) -> impl Iterator<Item = f32> {
        let panes = [&self.traces, &self.detectors].into_iter().chain(&self.pictures);
        panes.chain(self.others.values()).map(|pane| pane.weight)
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
        match (slot, slot.picture_index()) {
            (_, Some(index)) => &self.pictures[index],
            (Slot::TRACES, None) => &self.traces,
            (Slot::DETECTORS, None) => &self.detectors,
            (other, None) => self.others.get(other.id).unwrap_or(&PaneLayout::HIDDEN),
        }
    }
}

impl IndexMut<Slot> for Layout {
    fn index_mut(&mut self, slot: Slot) -> &mut PaneLayout {
        match (slot, slot.picture_index()) {
            (_, Some(index)) => &mut self.pictures[index],
            (Slot::TRACES, None) => &mut self.traces,
            (Slot::DETECTORS, None) => &mut self.detectors,
            (other, None) => {
                // The detection arrays are up to two plots, so they begin with more height.
                let weight = if other == Slot::DETECTION_ARRAYS { 2.4 } else { 1.0 };
                self.others
                    .entry(other.id.into())
                    .or_insert(PaneLayout { weight, ..PaneLayout::HIDDEN })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pane_with_no_field_of_its_own_starts_hidden_and_is_stored_under_its_id() {
        let slot = Slot { id: "envelope", name: "Envelope", digit: None };
        let mut layout = Layout::default();
        assert!(!layout.shows(slot) && !ron::to_string(&layout).unwrap().contains("others"));
        layout.toggle(slot);
        let stored = ron::to_string(&layout).unwrap();
        assert!(stored.contains("envelope"), "{stored}");
        assert!(ron::from_str::<Layout>(&stored).unwrap().shows(slot));
    }
}
