//! What reading seizures adds: the patterns on the page, and a view that suits them.

use std::sync::Arc;

use super::Session;
use crate::detect::events::POOLED;
use crate::detect::seizure::ridge::Pattern;
use crate::detect::seizure::{REPEAT, RIDGE};
use crate::recording::{Montage, Span, same_channel};

use crate::review::view::{Picture, Trends};

const PAGE_S: f64 = 60.0;

impl Session {
    /// The patterns on this page that list a row's channel.
    pub fn patterns(&self, row: usize) -> impl Iterator<Item = &Arc<Pattern>> {
        let findings = self.analyses.iter().flat_map(|analysis| &analysis.findings);
        let pooled = findings.filter(|findings| &*findings.channel == POOLED);
        (pooled.flat_map(|findings| &findings.detections))
            .filter(|detection| detection.extent.span().overlaps(self.view.page))
            .filter(move |d| {
                d.channels.as_ref().is_some_and(|list| same_channel(list, &self.signals[row].name))
            })
            .filter_map(|detection| detection.pattern.as_ref())
    }

    /// The filter follows ridges, so it turns their detector on.
    pub(super) fn toggle_cleaned(&mut self) {
        self.view.cleaned = !self.view.cleaned;
        if self.view.cleaned
            && self.analysis_of(RIDGE.about().id).is_some_and(|ridge| ridge.channels.is_empty())
        {
            self.activate(RIDGE);
        }
        self.tell(if self.view.cleaned {
            "The time-frequency filter is on: it redraws the traces wherever a ridge is found"
        } else {
            "The time-frequency filter is off"
        });
    }

    /// A bipolar montage where the electrodes allow, a long page, the B-distribution and the trends.
    pub(super) fn view_for_seizures(&mut self) {
        let is_bipolar = self.view.montage.is_bipolar();
        let is_whole = |montage: &Montage| {
            montage.derive(&self.recording).is_ok_and(|d| d.warnings.is_empty())
        };
        if let Some(montage) = [Montage::DoubleBanana, Montage::Neonatal]
            .into_iter()
            .filter(|_| !is_bipolar)
            .find(is_whole)
        {
            self.set_montage(montage);
        }
        self.view.pictures[0] = Picture::B_DISTRIBUTION;
        let panes = &mut self.view.layout.panes;
        panes
            .iter_mut()
            .zip([true, true, false, false, true])
            .for_each(|(pane, shown)| pane.shown = shown);
        (panes[1].weight, panes[4].weight) = (0.4 * panes[0].weight, 0.2 * panes[0].weight);
        self.pen = "seizure".into();
        self.view.mm_per_s = None;
        self.view.trends = Trends { aeeg: true, dsa: true };
        self.set_page(Span { duration_s: PAGE_S, ..self.view.page });
        let wanted = if self.is_vast() { &[REPEAT][..] } else { &[RIDGE, REPEAT] };
        for index in 0..self.analyses.len() {
            let id = self.analyses[index].about().id;
            self.switch(index, wanted.iter().any(|detector| detector.about().id == id));
        }
        self.decide_all();
    }
}
