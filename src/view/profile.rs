//! The page that each profile opens on.

use super::{TimeFrequencyView, Transform, Trends, View};
use crate::dsp::wavelet::Wavelet;
use crate::recording::{Filters, Profile};

/// With this weight for each, 19 traces get two thirds of the height.
const WEIGHT_PER_TRACE: f32 = 0.55;
const MOST_TRACES_WEIGHT: f32 = 9.0;
/// An aEEG is read over many minutes. In a shorter recording it would only take room.
const TRENDS_FROM_S: f64 = 600.0;

impl View {
    /// The view for a recording of `duration_s` whose montage has this many traces.
    pub fn of_profile(profile: Profile, traces: usize, duration_s: f64) -> Self {
        let mut view = Self { negative_up: profile != Profile::Fetal, ..Self::default() };
        let clinical = Filters { high_pass_hz: Some(0.5), low_pass_hz: Some(70.0), notch_hz: None };
        match profile {
            Profile::Fetal => {}
            Profile::Scalp => {
                view.filters = clinical;
                view.pictures[2].band_hz = (4.0, 70.0);
            }
            Profile::Newborn => {
                view.filters = clinical;
                view.page.duration_s = 20.0;
                view.pictures[0] = TimeFrequencyView::fitted(
                    Transform::Spectrogram { window_s: 2.0 },
                    (0.0, 16.0),
                );
                view.pictures[1].band_hz = (0.5, 16.0);
                view.pictures[2] =
                    TimeFrequencyView::fitted(Transform::Scalogram(Wavelet::Morlet), (0.5, 32.0));
                view.layout.pictures[3].shown = true;
                let is_long = duration_s >= TRENDS_FROM_S;
                view.trends = Trends { aeeg: is_long, dsa: is_long };
            }
            Profile::Intracranial => view.filters.high_pass_hz = Some(1.0),
        }
        let weight = &mut view.layout.traces.weight;
        *weight = (WEIGHT_PER_TRACE * traces as f32).clamp(*weight, MOST_TRACES_WEIGHT);
        view
    }
}
