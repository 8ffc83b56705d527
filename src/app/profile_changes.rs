//! What the user has changed in each profile. It is kept with the preferences, so that the next
//! recording of that kind opens in the same way.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::analysis::Preference;
use crate::recording::{Filters, Montage, Profile};
use crate::review::Setup;
use crate::view::{Layout, PICTURES, TimeFrequencyView, Trends, View};

pub type ChangesByProfile = BTreeMap<Profile, ProfileChanges>;

/// A setting that is `None` keeps the profile's own value.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ProfileChanges {
    montage: Option<Montage>,
    detectors: Option<Vec<String>>,
    negative_up: Option<bool>,
    pub gain: Option<Gain>,
    filters: Option<Filters>,
    /// Until the user chooses a notch, each recording gets the notch that suits its mains hum.
    is_notch_chosen: bool,
    pub page: Option<PageLength>,
    pictures: Option<[TimeFrequencyView; PICTURES]>,
    layout: Option<Layout>,
    trends: Option<Trends>,
    shades_artefacts: Option<bool>,
    shows_voltage_map: Option<bool>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Gain {
    /// The gain is fitted to each recording's first page.
    Fitted,
    UvPerMm(f64),
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum PageLength {
    Seconds(f64),
    MmPerS(f64),
}

impl ProfileChanges {
    /// The differences between two states. The page length is left out, because zooming in on a
    /// wave says nothing about how the next recording should open.
    pub fn between(
        (setup_before, view_before): (&Setup, &View),
        (setup, view): (&Setup, &View),
    ) -> Self {
        fn changed<T: PartialEq + Clone>(before: &T, after: &T) -> Option<T> {
            (before != after).then(|| after.clone())
        }
        Self {
            montage: changed(&setup_before.montage, &setup.montage),
            detectors: changed(&setup_before.detectors, &setup.detectors),
            negative_up: changed(&view_before.negative_up, &view.negative_up),
            gain: changed(&view_before.uv_per_mm, &view.uv_per_mm).flatten().map(Gain::UvPerMm),
            filters: changed(&view_before.filters, &view.filters),
            is_notch_chosen: view_before.filters.notch_hz != view.filters.notch_hz,
            page: None,
            pictures: changed(&view_before.pictures, &view.pictures),
            layout: changed(&view_before.layout, &view.layout),
            trends: changed(&view_before.trends, &view.trends),
            shades_artefacts: changed(&view_before.shades_artefacts, &view.shades_artefacts),
            shows_voltage_map: changed(&view_before.shows_voltage_map, &view.shows_voltage_map),
        }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Lays later changes over these.
    pub fn extend(&mut self, later: Self) {
        *self = Self {
            montage: later.montage.or(self.montage.take()),
            detectors: later.detectors.or(self.detectors.take()),
            negative_up: later.negative_up.or(self.negative_up),
            gain: later.gain.or(self.gain),
            filters: later.filters.or(self.filters),
            is_notch_chosen: later.is_notch_chosen || self.is_notch_chosen,
            page: later.page.or(self.page),
            pictures: later.pictures.or(self.pictures),
            layout: later.layout.or(self.layout.take()),
            trends: later.trends.or(self.trends),
            shades_artefacts: later.shades_artefacts.or(self.shades_artefacts),
            shows_voltage_map: later.shows_voltage_map.or(self.shows_voltage_map),
        };
    }

    pub fn preference(&self) -> Preference {
        Preference { montage: self.montage.clone(), detectors: self.detectors.clone() }
    }

    pub fn applied_to(&self, mut view: View) -> View {
        view.negative_up = self.negative_up.unwrap_or(view.negative_up);
        if let Some(filters) = self.filters {
            let notch_hz =
                if self.is_notch_chosen { filters.notch_hz } else { view.filters.notch_hz };
            view.filters = Filters { notch_hz, ..filters };
        }
        view.pictures = self.pictures.unwrap_or(view.pictures);
        view.layout = self.layout.clone().unwrap_or(view.layout);
        view.trends = self.trends.unwrap_or(view.trends);
        view.shades_artefacts = self.shades_artefacts.unwrap_or(view.shades_artefacts);
        view.shows_voltage_map = self.shows_voltage_map.unwrap_or(view.shows_voltage_map);
        if let Some(Gain::UvPerMm(uv_per_mm)) = self.gain {
            view.uv_per_mm = Some(uv_per_mm);
        }
        match self.page {
            Some(PageLength::Seconds(duration_s)) => view.page.duration_s = duration_s,
            Some(PageLength::MmPerS(speed)) => view.mm_per_s = Some(speed),
            None => {}
        }
        view.sanitised()
    }
}
