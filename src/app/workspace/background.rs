//! Keeping the trends of the background computed while a pane shows them.

use super::Workspace;
use crate::analysis::events::Events;
use crate::analysis::measures::{MeasureRequest, Measured};
use crate::app::derived::{Derived, Identity};
use crate::app::jobs::{Lane, Latest, Worker};
use crate::bulk_review::Shapes;
use crate::dsp::ticks::time_step;
use crate::error::Result;
use crate::recording::{AnalysisScope, ChannelCorrections, ChannelType, Signal, Span};
use crate::review::annotations::Annotation;
use crate::review::{BackgroundSettings, Counting};
use crate::text::Name;
use crate::view::Slot;

/// A trend has about this many points, and each point has at least this many Welch segments' time.
const POINTS: f64 = 400.0;
const LEAST_SEGMENTS: f64 = 2.5;

/// Everything that a trend depends on.
#[derive(Clone, PartialEq)]
pub struct TrendInputs {
    traces: Identity<Shapes>,
    corrections: ChannelCorrections,
    /// The EEG trace. `None` for the channels that are not EEG.
    channel: Option<Name>,
    bins: Vec<Span>,
    artefacts: Vec<Annotation>,
    settings: BackgroundSettings,
}

pub type TrendJob = Latest<TrendInputs, Measured>;

#[derive(Default)]
pub(super) struct BackgroundTrends {
    artefacts: Derived<Identity<Events>, Vec<Annotation>>,
    eeg: TrendJob,
    physiology: TrendJob,
}

impl Workspace {
    /// The measures of the selected trace.
    pub fn eeg_trends(&self) -> &TrendJob {
        &self.background.eeg
    }

    pub fn physiology_trends(&self) -> &TrendJob {
        &self.background.physiology
    }

    pub fn shows_trends(&self) -> bool {
        Slot::EEG_TRENDS
            .into_iter()
            .chain(Slot::PHYSIOLOGY_TRENDS)
            .any(|slot| self.view().layout.shows(slot))
    }

    /// Hides the trends if any is shown. Otherwise it shows each that this recording has.
    pub fn toggle_trends(&mut self) {
        let is_wanted = !self.shows_trends();
        let has = |types: &[ChannelType]| {
            self.recording().channels.iter().any(|own| types.contains(&own.channel_type))
        };
        let [heart_rate, means] = Slot::PHYSIOLOGY_TRENDS;
        let physiology =
            [(heart_rate, has(&[ChannelType::Ecg])), (means, has(&[ChannelType::Other]))];
        self.change_view(|view| {
            view.layout.traces_only = false;
            for (slot, is_there) in
                Slot::EEG_TRENDS.map(|slot| (slot, true)).into_iter().chain(physiology)
            {
                view.layout[slot].shown = is_wanted && is_there;
            }
        });
    }

    fn marked_artefacts(&self) -> Vec<Annotation> {
        self.summary()
            .artefacts
            .iter()
            .map(|&index| self.events().all[index].annotation())
            .collect()
    }

    /// The request for the table of every analysed channel, with its bins counted from time zero.
    pub fn background_table(&self) -> Result<(MeasureRequest, Vec<Span>)> {
        let (settings, own) = (self.setup().background, self.setup().counting);
        let counting = Counting { bin_s: own.bin_s.max(settings.segment_s), ..own };
        let bins = counting.bins(Span::between(0.0, self.recording().duration_s()));
        let request = MeasureRequest {
            signals: self.traces().with_physiology(self.analysed(), &self.setup().scope)?,
            bins: bins.iter().map(|bin| bin.moved(counting.zero_s)).collect(),
            labels: self.marked_artefacts(),
            settings,
        };
        Ok((request, bins))
    }

    /// `whole` is the time that the trends cover.
    pub(super) fn request_background(&mut self, worker: &Worker, whole: Span) {
        let mut trends = std::mem::take(&mut self.background);
        if !self.shows_trends() {
            return;
        }
        trends
            .artefacts
            .follow(Identity::of(self.events_without_predictions()), || self.marked_artefacts());
        let settings = self.setup().background;
        let bin_s =
            time_step((whole.duration_s / POINTS).max(LEAST_SEGMENTS * settings.segment_s)).0;
        let inputs = TrendInputs {
            traces: Identity::of(self.shapes()),
            corrections: self.setup().corrections.clone(),
            channel: None,
            bins: Counting { bin_s, ..Counting::default() }.bins(whole),
            artefacts: trends.artefacts.get().cloned().unwrap_or_default(),
            settings,
        };
        let spawn = |TrendInputs { bins, artefacts, .. }, signals: Result<Vec<Signal>>| {
            worker.spawn(Lane::Survey, move |progress| {
                Measured::of(
                    &MeasureRequest { signals: signals?, bins, labels: artefacts, settings },
                    progress,
                )
            })
        };
        let shows_any = |slots: &[Slot]| slots.iter().any(|&slot| self.view().layout.shows(slot));
        match self.signal().filter(|signal| signal.is_eeg && shows_any(&Slot::EEG_TRENDS)) {
            Some(signal) => {
                let inputs = TrendInputs { channel: Some(signal.name.clone()), ..inputs.clone() };
                trends.eeg.want(inputs, |inputs| spawn(inputs, Ok(vec![signal.clone()])));
            }
            None => trends.eeg = Latest::default(),
        }
        if shows_any(&Slot::PHYSIOLOGY_TRENDS) {
            trends.physiology.want(inputs, |inputs| {
                spawn(inputs, self.traces().with_physiology(Vec::new(), &AnalysisScope::default()))
            });
        } else {
            trends.physiology = Latest::default();
        }
        self.background = trends;
    }
}
