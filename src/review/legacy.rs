//! The `view` of review formats 1 to 4, which held the setup and the window's look together.
//!
//! These types describe files that users already have, so they never change.

use std::path::PathBuf;

use serde::{Deserialize, Deserializer};

use super::{Blindness, Counting, Setup};
use crate::recording::{AnalysisScope, ChannelCorrections, Filters, Montage, Span};
use crate::text::Name;
use crate::view::clock::TimeFormat;
use crate::view::{Layout, PaneLayout, TimeFrequencyView, Trends, View};

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LegacyView {
    page: Span,
    montage: Montage,
    channel: Option<Name>,
    uv_per_mm: Option<f64>,
    negative_up: bool,
    filters: Filters,
    pictures: [TimeFrequencyView; 3],
    layout: LegacyLayout,
    detect_selected_only: bool,
    channels: Vec<Name>,
    detectors: Vec<String>,
    scope: AnalysisScope,
    reference: Option<PathBuf>,
    counting: Counting,
    trends: Trends,
    cleaned: bool,
    traces: LegacyTraces,
    telling: TimeFormat,
    mm_per_s: Option<f64>,
    proposing: bool,
    blind: bool,
    pub blindness: Option<Blindness>,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct LegacyLayout {
    /// The traces, three pictures, and the detectors' traces.
    panes: [PaneLayout; 5],
    columns: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct LegacyTraces {
    order: Vec<Name>,
    hidden: Vec<Name>,
    bad: Vec<Name>,
}

impl Default for LegacyView {
    fn default() -> Self {
        let panes = [3.2, 1.0, 1.0, 1.0, 1.2].map(|weight| PaneLayout { shown: true, weight });
        Self {
            page: Span { onset_s: 0.0, duration_s: 10.0 },
            montage: Montage::AsRecorded,
            channel: None,
            uv_per_mm: None,
            negative_up: false,
            filters: Filters { high_pass_hz: Some(0.5), ..Filters::default() },
            pictures: [
                TimeFrequencyView::SPECTROGRAM,
                TimeFrequencyView::SCALOGRAM,
                TimeFrequencyView::FAST_SCALOGRAM,
            ],
            layout: LegacyLayout { panes, columns: false },
            detect_selected_only: false,
            channels: Vec::new(),
            detectors: vec!["stft-spike".into()],
            scope: AnalysisScope::default(),
            reference: None,
            counting: Counting::default(),
            trends: Trends::default(),
            cleaned: false,
            traces: LegacyTraces::default(),
            telling: TimeFormat::Elapsed,
            mm_per_s: None,
            proposing: false,
            blind: false,
            blindness: None,
        }
    }
}

impl LegacyView {
    /// Reads a field that is either absent or stored without `Some`.
    pub fn read<'de, D: Deserializer<'de>>(field: D) -> Result<Option<Box<Self>>, D::Error> {
        Box::deserialize(field).map(Some)
    }

    pub fn setup(&self) -> Setup {
        let bad = self.traces.bad.iter().map(|name| (name.clone(), true)).collect();
        Setup {
            profile: None,
            montage: self.montage.clone(),
            corrections: ChannelCorrections { bad, ..ChannelCorrections::default() },
            hidden: self.traces.hidden.clone(),
            channels: self.channels.clone(),
            selected_only: self.detect_selected_only,
            selected: if self.detect_selected_only { self.channel.clone() } else { None },
            detectors: self.detectors.clone(),
            scope: self.scope.clone(),
            reference: self.reference.clone(),
            counting: self.counting,
            background: Default::default(),
            proposing: self.proposing,
            blind: self.blind,
        }
    }

    pub fn view(&self) -> View {
        let [traces, first, second, third, detectors] = self.layout.panes;
        let mut view = View {
            page: self.page,
            channel: self.channel.clone(),
            order: self.traces.order.clone(),
            uv_per_mm: self.uv_per_mm,
            negative_up: self.negative_up,
            filters: self.filters,
            layout: Layout { traces, detectors, columns: self.layout.columns, ..Layout::default() },
            trends: self.trends,
            cleaned: self.cleaned,
            time_format: self.telling,
            mm_per_s: self.mm_per_s,
            ..View::default()
        };
        view.pictures[..3].copy_from_slice(&self.pictures);
        view.layout.pictures[..3].copy_from_slice(&[first, second, third]);
        view.sanitised()
    }
}
