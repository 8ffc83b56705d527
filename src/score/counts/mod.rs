//! Events per bin of time since the insult, and their rates over the time that was examined.
//!
//! A [`Counter`] gives one label's [`Count`] in any span of a recording. [`count`] asks it for each
//! bin, and [`table`] writes the result.

mod counter;
pub mod table;

#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BTreeMap;

pub use counter::{Count, Counter, Tally, Uncounted};

use crate::analysis::examined::{ARTEFACT, Observations};
use crate::recording::Span;
use crate::review::Counting;
use crate::review::annotations::same_label;
use crate::text::Name;

/// Bins are widened to keep to this many.
pub const MOST_BINS: f64 = 5000.0;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Counts {
    pub labels: Vec<Name>,
    pub bins: Vec<Bin>,
    pub uncounted: Uncounted,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Bin {
    /// The bin's span, counted from time zero.
    pub span: Span,
    /// The latent phase that its middle lies in.
    pub phase: Option<&'static str>,
    /// The count of each label. It is `None` if no time in the bin was examined for that label.
    pub counts: Vec<Option<Count>>,
}

impl Counts {
    /// Leaves out the latent phases, for a kind of recording that has none.
    pub fn without_phases(mut self) -> Self {
        for bin in &mut self.bins {
            bin.phase = None;
        }
        self
    }

    /// The events with the label of this index in all the bins. `None` if no time was examined.
    pub fn total(&self, label: usize) -> Option<Tally> {
        self.bins.iter().filter_map(|bin| Some(bin.counts[label]?.tally)).reduce(Tally::plus)
    }

    /// The events of every label in all the bins.
    pub fn grand_total(&self) -> Tally {
        let totals = (0..self.labels.len()).filter_map(|label| self.total(label));
        totals.fold(Tally::default(), Tally::plus)
    }
}

/// Counts `labels` in bins that cover the recorded time.
pub fn count(observations: &Observations, labels: &[Name], counting: Counting) -> Counts {
    let counter = Counter::new(observations, labels);
    let bin = |span: Span| Bin {
        span,
        phase: counting.phase_at(span.centre_s()),
        counts: (0..labels.len())
            .map(|label| counter.of_label(label, span.moved(counting.zero_s)))
            .collect(),
    };
    let bins = observations.examined.recorded().extent().map(|extent| {
        Counting { bin_s: counting.bin_s.max(extent.duration_s / MOST_BINS), ..counting }
            .bins(extent)
    });
    Counts {
        labels: labels.into(),
        bins: bins.into_iter().flatten().map(bin).collect(),
        uncounted: counter.uncounted(),
    }
}

/// The counts of each channel, the busiest first. An event on several channels counts once, for the
/// channel where it is clearest.
pub fn count_by_channel(
    observations: &Observations,
    labels: &[Name],
    counting: Counting,
) -> Vec<(Name, Counts)> {
    let (artefacts, events): (Vec<_>, Vec<_>) =
        observations.events.iter().cloned().partition(|(own, _)| same_label(&own.label, ARTEFACT));
    let mut by_focus: BTreeMap<Name, Vec<_>> = BTreeMap::new();
    for (annotation, basis) in events {
        let focus = annotation.channel.as_ref().map_or("all".into(), |own| own.first().clone());
        by_focus.entry(focus).or_insert_with(|| artefacts.clone()).push((annotation, basis));
    }
    let count_one = |(focus, events): (Name, Vec<_>)| {
        let mut examined = observations.examined.clone();
        if examined.channels.iter().any(|(channel, _)| *channel == focus) {
            examined.channels.retain(|(channel, _)| *channel == focus);
        }
        (focus, count(&Observations { events, examined }, labels, counting))
    };
    let mut all: Vec<_> = by_focus.into_iter().map(count_one).collect();
    all.retain(|(_, counts)| counts.grand_total().all() > 0);
    all.sort_by_key(|(_, counts)| Reverse(counts.grand_total().all()));
    all
}
