//! How a rater was looking at the recording. Nothing here changes a result.
//!
//! A [`View`] is stored in a file of its own beside the review, so that reopening resumes and
//! turning a page does not rewrite the labels. Without one, a recording opens in the view of its
//! profile.

pub mod clock;
mod layout;
mod profile;
mod traces;

pub use layout::{Layout, PaneLayout, Slot};
use std::collections::BTreeMap;
pub use traces::{RowInfo, TraceStyle};

use serde::{Deserialize, Serialize};

use crate::dsp::tfd::Kernel;
use crate::dsp::wavelet::Wavelet;
use crate::recording::{Filters, Signal, Span};
use crate::text::Name;
use crate::view::clock::TimeFormat;

/// How many time-frequency panes there are.
pub const PICTURES: usize = 4;

/// Fields that a stored view lacks take their defaults, and unknown ones are passed over.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    pub page: Span,
    /// The trace that the pictures and the detector pane show. `None` is the first.
    pub channel: Option<Name>,
    /// The order of the traces. Those that are not listed follow.
    pub order: Vec<Name>,
    /// `None` until it is fitted to the first page.
    pub uv_per_mm: Option<f64>,
    pub negative_up: bool,
    pub filters: Filters,
    pub pictures: [TimeFrequencyView; PICTURES],
    pub layout: Layout,
    pub trends: Trends,
    /// Whether seizure patterns are drawn over the traces as the time-frequency filter leaves them.
    pub cleaned: bool,
    #[serde(rename = "telling")]
    pub time_format: TimeFormat,
    /// If set, the page is as long as fits the screen at this paper speed.
    pub mm_per_s: Option<f64>,
    /// The traces that are not drawn like the others, by name.
    pub styles: BTreeMap<Name, TraceStyle>,
    /// The trace that each time-frequency pane shows in place of the selected one.
    pub pinned: [Option<Name>; PICTURES],
    pub shades_artefacts: bool,
    pub shows_voltage_map: bool,
}

/// The traces in `order`, followed by those that it does not list.
pub fn in_order(mut signals: Vec<Signal>, order: &[Name]) -> Vec<Signal> {
    signals.sort_by_key(|signal| {
        order.iter().position(|name| *name == signal.name).unwrap_or(usize::MAX)
    });
    signals
}

/// The position of the selected trace: the one of this name, or else the first EEG trace.
pub fn selected_row(signals: &[Signal], selected: Option<&Name>) -> usize {
    let chosen = signals.iter().position(|signal| Some(&signal.name) == selected);
    chosen.or_else(|| signals.iter().position(|signal| signal.is_eeg)).unwrap_or(0)
}

/// Which strips are shown under the overview.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trends {
    pub aeeg: bool,
    pub dsa: bool,
}

/// The settings of one time-frequency pane.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Picture", deny_unknown_fields)]
pub struct TimeFrequencyView {
    pub transform: Transform,
    pub band_hz: (f64, f64),
    /// The values at the ends of the colour bar. `None` fits them to each page.
    pub colours: Option<(f64, f64)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Transform {
    Spectrogram { window_s: f64 },
    Scalogram(Wavelet),
    Distribution { kernel: Kernel, beta: f64, lag_s: f64 },
}

impl Transform {
    /// The unit of the transform's values, for a signal in `unit`.
    pub fn unit(self, unit: &str) -> String {
        match self {
            Self::Spectrogram { .. } if unit.is_empty() => "dB".into(),
            Self::Spectrogram { .. } => format!("dB {unit}²/Hz"),
            _ => unit.into(),
        }
    }
}

impl TimeFrequencyView {
    pub const SPECTROGRAM: Self =
        Self::fitted(Transform::Spectrogram { window_s: 0.25 }, (0.0, 64.0));
    pub const SCALOGRAM: Self =
        Self::fitted(Transform::Scalogram(Wavelet::MexicanHat), (1.0, 64.0));
    pub const FAST_SCALOGRAM: Self =
        Self::fitted(Transform::Scalogram(Wavelet::Rbio28), (8.0, 200.0));
    /// The B-distribution with the β and the lag window of Boashash et al.
    pub const B_DISTRIBUTION: Self = Self::fitted(
        Transform::Distribution { kernel: Kernel::B, beta: 0.01, lag_s: 4.0 },
        (0.0, 8.0),
    );

    const fn fitted(transform: Transform, band_hz: (f64, f64)) -> Self {
        Self { transform, band_hz, colours: None }
    }
}

pub const BAND_LIMITS_HZ: (f64, f64) = (0.25, 2000.0);
pub const WINDOW_LIMITS_S: (f64, f64) = (0.01, 16.0);
pub const BETA_LIMITS: (f64, f64) = (0.002, 1.0);
pub const LAG_LIMITS_S: (f64, f64) = (0.1, 16.0);
pub const UV_PER_MM_LIMITS: (f64, f64) = (0.01, 1e7);

impl Default for View {
    fn default() -> Self {
        Self {
            page: Span { onset_s: 0.0, duration_s: 10.0 },
            channel: None,
            order: Vec::new(),
            uv_per_mm: None,
            negative_up: false,
            filters: Filters { high_pass_hz: Some(0.5), ..Filters::default() },
            pictures: [
                TimeFrequencyView::SPECTROGRAM,
                TimeFrequencyView::SCALOGRAM,
                TimeFrequencyView::FAST_SCALOGRAM,
                TimeFrequencyView::B_DISTRIBUTION,
            ],
            layout: Layout::default(),
            trends: Trends::default(),
            cleaned: false,
            time_format: TimeFormat::Elapsed,
            mm_per_s: None,
            styles: BTreeMap::new(),
            pinned: Default::default(),
            shades_artefacts: true,
            shows_voltage_map: false,
        }
    }
}

impl View {
    /// The row of the trace that is selected: the first EEG trace until the user chooses.
    pub fn row(&self, signals: &[Signal]) -> usize {
        selected_row(signals, self.channel.as_ref())
    }

    /// The row of the trace that a time-frequency pane shows.
    pub fn pictured_row(&self, picture: usize, signals: &[Signal]) -> usize {
        let pinned =
            signals.iter().position(|signal| Some(&signal.name) == self.pinned[picture].as_ref());
        pinned.unwrap_or_else(|| self.row(signals))
    }

    pub fn style(&self, trace: &Name) -> TraceStyle {
        self.styles.get(trace).copied().unwrap_or_default()
    }

    pub fn set_style(&mut self, trace: Name, style: TraceStyle) {
        self.styles.insert(trace, style);
        self.styles.retain(|_, style| *style != TraceStyle::default());
    }

    /// A trace's own filters, or else those of the page.
    pub fn filters_of(&self, trace: &Name) -> Filters {
        self.style(trace).filters.unwrap_or(self.filters)
    }

    /// −1 if a trace is drawn with negative up, and otherwise 1. Only EEG has that convention.
    pub fn polarity(&self, is_eeg: bool) -> f64 {
        if self.negative_up && is_eeg { -1.0 } else { 1.0 }
    }

    /// A stored view may have been edited by hand. What cannot be drawn goes back to its default.
    pub fn sanitised(mut self) -> Self {
        let default = Self::default();
        let within = |value: f64, (low, high): (f64, f64)| (low..=high).contains(&value);
        if !(self.page.end_s().is_finite() && self.page.duration_s > 0.0) {
            self.page = default.page;
        }
        self.uv_per_mm = self.uv_per_mm.filter(|&value| within(value, UV_PER_MM_LIMITS));
        self.mm_per_s = self.mm_per_s.filter(|&speed| within(speed, (0.1, 1000.0)));
        let own_filters = self.styles.values_mut().filter_map(|style| style.filters.as_mut());
        for Filters { high_pass_hz, low_pass_hz, notch_hz } in
            own_filters.chain([&mut self.filters])
        {
            for filter in [high_pass_hz, low_pass_hz, notch_hz] {
                *filter = filter.filter(|&hz| within(hz, (0.05, BAND_LIMITS_HZ.1)));
            }
        }
        for style in self.styles.values_mut() {
            style.gain = style.gain.filter(|&gain| within(gain, traces::GAIN_LIMITS));
        }
        for (picture, default) in self.pictures.iter_mut().zip(default.pictures) {
            let (low_hz, high_hz) = picture.band_hz;
            let drawable = within(high_hz, BAND_LIMITS_HZ)
                && (0.0..high_hz).contains(&low_hz)
                && picture.colours.is_none_or(|(low, high)| low < high && (high - low).is_finite())
                && match picture.transform {
                    Transform::Spectrogram { window_s } => within(window_s, WINDOW_LIMITS_S),
                    Transform::Scalogram(_) => true,
                    Transform::Distribution { beta, lag_s, .. } => {
                        within(beta, BETA_LIMITS) && within(lag_s, LAG_LIMITS_S)
                    }
                };
            if !drawable {
                *picture = default;
            }
        }
        if !self.layout.weights().all(|weight| within(weight.into(), (0.01, 100.0))) {
            self.layout = default.layout;
        }
        self
    }
}
