//! What reading seizures adds: the patterns on the page, and the filter that follows them.

use std::sync::Arc;

use super::Workspace;
use crate::detectors::POOLED;
use crate::detectors::seizure::RIDGE;
use crate::detectors::seizure::ridge::Pattern;

impl Workspace {
    /// The patterns on this page that list a row's channel.
    pub fn patterns(&self, row: usize) -> impl Iterator<Item = &Arc<Pattern>> {
        let findings = self.analyses().iter().flat_map(|analysis| &analysis.outcome().findings);
        let pooled = findings.filter(|findings| &*findings.channel == POOLED);
        (pooled.flat_map(|findings| &findings.detections))
            .filter(|detection| detection.extent.span().overlaps(self.view().page))
            .filter(move |d| {
                d.channels.as_ref().is_some_and(|list| list.includes(&self.signals()[row].name))
            })
            .filter_map(|detection| detection.pattern.as_ref())
    }

    /// The filter follows ridges, so it turns their detector on.
    pub fn toggle_cleaned(&mut self) {
        self.change_view(|view| view.cleaned = !view.cleaned);
        if self.view().cleaned
            && self
                .analysis_of(RIDGE.info().id)
                .is_some_and(|ridge| ridge.outcome().channels.is_empty())
        {
            self.activate(RIDGE);
        }
        self.tell(if self.view().cleaned {
            "The time-frequency filter is on. The filtered signal is drawn wherever the ridge \
             detector finds a seizure."
        } else {
            "The time-frequency filter is off"
        });
    }
}
