//! How a rater was looking at the recording: stored with the review, so that reopening resumes.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Name;
use super::clock::{Clock, Telling};
use crate::dsp::tfd::Kernel;
use crate::dsp::ticks::time_step;
use crate::dsp::wavelet::Wavelet;
use crate::recording::{Filters, Montage, Recording, Scope, Signal, Span};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct View {
    pub page: Span,
    pub montage: Montage,
    /// The trace that the pictures and the detector pane show. `None` is the first.
    pub channel: Option<Name>,
    /// `None` until it is fitted to the first page.
    pub uv_per_mm: Option<f64>,
    pub negative_up: bool,
    pub filters: Filters,
    pub pictures: [Picture; 3],
    pub layout: Layout,
    /// Whether detectors run on the selected channel alone, not on every EEG channel.
    pub detect_selected_only: bool,
    /// Otherwise, the channels that they run on. None is every EEG channel.
    pub channels: Vec<Name>,
    /// The detectors that are turned on.
    pub detectors: Vec<String>,
    pub scope: Scope,
    /// The labels that are scored against, relative to the recording. `None` is the rater's own.
    pub reference: Option<PathBuf>,
    pub counting: Counting,
    pub trends: Trends,
    /// Whether seizure patterns are drawn over the traces as the time-frequency filter leaves them.
    pub cleaned: bool,
    pub traces: Traces,
    pub telling: Telling,
    /// If set, the page is as long as fits the screen at this paper speed.
    pub mm_per_s: Option<f64>,
    /// Whether a model's labels stand in for the verdicts that have not been given.
    pub proposing: bool,
    /// Whether detections and other people's labels are hidden.
    pub blind: bool,
    /// `None` if it never was blind.
    pub blindness: Option<Blindness>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Blindness {
    /// Every label was made blind.
    Throughout,
    /// The same, but the rater has since looked, so no further label can be.
    Ended,
    Partly,
}

/// The rater's choice among a montage's traces, by name.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Traces {
    /// Those that are not listed follow.
    pub order: Vec<Name>,
    pub hidden: Vec<Name>,
    pub bad: Vec<Name>,
}

impl Traces {
    pub fn in_order(&self, mut signals: Vec<Signal>) -> Vec<Signal> {
        signals.sort_by_key(|signal| {
            self.order.iter().position(|name| *name == signal.name).unwrap_or(usize::MAX)
        });
        signals
    }

    /// In order. If all are hidden, none is.
    pub fn shown(&self, mut signals: Vec<Signal>) -> Vec<Signal> {
        if signals.iter().any(|signal| !self.hidden.contains(&signal.name)) {
            signals.retain(|signal| !self.hidden.contains(&signal.name));
        }
        self.in_order(signals)
    }
}

/// Which strips are shown under the overview.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trends {
    pub aeeg: bool,
    pub dsa: bool,
}

/// How events are counted over time.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Counting {
    /// The end of the insult, in the recording's time. It may be before the first sample.
    pub zero_s: f64,
    pub bin_s: f64,
    /// When the early, mid and late latent phases end, from time zero.
    pub phase_ends_s: [f64; 3],
}

impl Default for Counting {
    fn default() -> Self {
        Self {
            zero_s: 0.0,
            bin_s: 1800.0,
            phase_ends_s: [2.0, 5.0, 8.0].map(|hours| hours * 3600.0),
        }
    }
}

impl Counting {
    /// Finer bins than `bin_s`, if a recording of this length would have under three of those.
    pub fn fitted_bin_s(bin_s: f64, duration_s: f64) -> f64 {
        if bin_s > duration_s / 3.0 { time_step((duration_s / 12.0).max(1.0)).0 } else { bin_s }
    }
}

/// The settings of one time-frequency pane.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Picture {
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
    /// Of its values, for a signal in `unit`.
    pub fn unit(self, unit: &str) -> String {
        match self {
            Self::Spectrogram { .. } if unit.is_empty() => "dB".into(),
            Self::Spectrogram { .. } => format!("dB {unit}²/Hz"),
            _ => unit.into(),
        }
    }
}

impl Picture {
    pub const SPECTROGRAM: Self =
        Self::fitted(Transform::Spectrogram { window_s: 0.25 }, (0.0, 64.0));
    pub const SCALOGRAM: Self =
        Self::fitted(Transform::Scalogram(Wavelet::MexicanHat), (1.0, 64.0));
    /// With the β and lag window of Boashash et al.
    pub const B_DISTRIBUTION: Self = Self::fitted(
        Transform::Distribution { kernel: Kernel::B, beta: 0.01, lag_s: 4.0 },
        (0.0, 8.0),
    );

    const fn fitted(transform: Transform, band_hz: (f64, f64)) -> Self {
        Self { transform, band_hz, colours: None }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    /// The traces, the three pictures and the detector's trace.
    pub panes: [PaneLayout; 5],
    /// Pictures beside the traces, not under them.
    pub columns: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PaneLayout {
    pub shown: bool,
    /// Its height, relative to the others.
    pub weight: f32,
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
            montage: Montage::AsRecorded,
            channel: None,
            uv_per_mm: None,
            negative_up: false,
            filters: Filters { high_pass_hz: Some(0.5), ..Filters::default() },
            pictures: [
                Picture::SPECTROGRAM,
                Picture::SCALOGRAM,
                Picture::fitted(Transform::Scalogram(Wavelet::Rbio28), (8.0, 200.0)),
            ],
            layout: Layout {
                panes: [3.2, 1.0, 1.0, 1.0, 1.2].map(|weight| PaneLayout { shown: true, weight }),
                columns: false,
            },
            detect_selected_only: false,
            channels: Vec::new(),
            detectors: vec!["stft-spike".into()],
            scope: Scope::default(),
            reference: None,
            counting: Counting::default(),
            trends: Trends::default(),
            cleaned: false,
            traces: Traces::default(),
            telling: Telling::Elapsed,
            mm_per_s: None,
            proposing: false,
            blind: false,
            blindness: None,
        }
    }
}

impl View {
    /// As it stands now, for this review.
    pub fn blindness_of(&self, review: &super::Review) -> Option<Blindness> {
        let beginning = if review.has_labels() { Blindness::Partly } else { Blindness::Throughout };
        self.blindness.or(self.blind.then_some(beginning))
    }

    pub fn clock(&self, recording: &Recording) -> Clock {
        Clock::new(self.telling, recording, self.counting.zero_s)
    }

    /// The row of the trace that is selected: the first EEG trace until the user chooses.
    pub fn row(&self, signals: &[Signal]) -> usize {
        let chosen = signals.iter().position(|signal| Some(&signal.name) == self.channel.as_ref());
        chosen.or_else(|| signals.iter().position(|signal| signal.is_eeg)).unwrap_or(0)
    }

    /// Those that the detectors are asked to cover.
    pub fn analysed<'a>(&self, signals: &'a [Signal]) -> Vec<&'a Signal> {
        // Channels that were chosen in another montage say nothing about this one.
        let (selected, has_choice) =
            (self.row(signals), signals.iter().any(|signal| self.channels.contains(&signal.name)));
        let is_wanted =
            |(row, signal): &(usize, &Signal)| match (self.detect_selected_only, has_choice) {
                _ if signal.is_bad => false,
                (true, _) => *row == selected,
                (false, true) => self.channels.contains(&signal.name),
                (false, false) => signal.is_eeg,
            };
        signals.iter().enumerate().filter(is_wanted).map(|(_, signal)| signal).collect()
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
        let Filters { high_pass_hz, low_pass_hz, notch_hz } = &mut self.filters;
        for filter in [high_pass_hz, low_pass_hz, notch_hz] {
            *filter = filter.filter(|&hz| within(hz, (0.05, BAND_LIMITS_HZ.1)));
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
        if !self.layout.panes.iter().all(|pane| within(pane.weight.into(), (0.01, 100.0))) {
            self.layout = default.layout;
        }
        self.scope.rate_hz = self.scope.rate_hz.filter(|&rate_hz| rate_hz >= 1.0);
        let Counting { zero_s, bin_s, phase_ends_s } = self.counting;
        if !(within(zero_s, (-1e9, 1e9)) && within(bin_s, (1.0, 1e9)) && phase_ends_s.is_sorted()) {
            self.counting = default.counting;
        }
        self
    }
}
