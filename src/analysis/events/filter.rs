//! Choosing and ordering events.

use std::cmp::Ordering;

use imbl::Vector;

use super::{Event, Origin};
use crate::text::{Name, folded};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum StatusFilter {
    /// No person has ruled on the event, whatever the model predicts.
    Open,
    Proposed,
    ProposedOut,
    Confirmed,
    Rejected,
}

impl StatusFilter {
    pub const ALL: [Self; 5] =
        [Self::Open, Self::Proposed, Self::ProposedOut, Self::Confirmed, Self::Rejected];
}

/// Whatever is `None` or empty lets everything through.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Filter {
    pub label: Option<Name>,
    pub channel: Option<Name>,
    pub source: Option<Name>,
    pub status: Option<StatusFilter>,
    /// Words that must each be somewhere in the label, channel, source, verdict or note.
    pub search: String,
    pub hidden_labels: Vec<Name>,
}

impl Filter {
    pub fn has_status(&self, event: &Event) -> bool {
        self.status.is_none_or(|status| match status {
            StatusFilter::Open => event.origin == Origin::Detected && !event.is_passed_over,
            StatusFilter::Proposed => event.proposal() == Some(true),
            StatusFilter::ProposedOut => event.proposal() == Some(false),
            StatusFilter::Confirmed => event.origin.is_confirmed(),
            StatusFilter::Rejected => event.origin.is_rejected() || event.is_passed_over,
        })
    }

    /// The indices of the events that pass the filter.
    pub fn apply(&self, events: &Vector<Event>) -> impl Iterator<Item = usize> {
        let words: Vec<String> = self.search.split_whitespace().map(folded).collect();
        let is_found = move |event: &Event| {
            let texts = [
                event.label(),
                event.channel_text().unwrap_or(""),
                event.status().title(),
                event.note(),
            ]
            .into_iter()
            .chain(event.sources());
            words.iter().all(|word| texts.clone().any(|text| folded(text).contains(word)))
        };
        let passes = move |event: &Event| {
            let is_on = |wanted: &Name| {
                event.channel.as_ref().is_some_and(|own| own.names().contains(wanted))
            };
            self.has_status(event)
                && self.label.as_deref().is_none_or(|label| event.label() == label)
                && !self.hidden_labels.iter().any(|hidden| &**hidden == event.label())
                && self.channel.as_ref().is_none_or(is_on)
                && self
                    .source
                    .as_deref()
                    .is_none_or(|source| event.sources().any(|own| own == source))
                && is_found(event)
        };
        events.iter().enumerate().filter(move |(_, event)| passes(event)).map(|(index, _)| index)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Column {
    #[default]
    Time,
    Duration,
    Label,
    Channel,
    Source,
    Verdict,
    Score,
    Note,
}

impl Column {
    pub const ALL: [Self; 8] = [
        Self::Time,
        Self::Duration,
        Self::Label,
        Self::Channel,
        Self::Source,
        Self::Verdict,
        Self::Score,
        Self::Note,
    ];

    pub fn compare(self, a: &Event, b: &Event) -> Ordering {
        let score = |event: &Event| event.score_of(None).unwrap_or(f64::MIN);
        let by_text = |a: &str, b: &str| {
            (a.is_empty().cmp(&b.is_empty())).then_with(|| {
                a.chars().flat_map(char::to_lowercase).cmp(b.chars().flat_map(char::to_lowercase))
            })
        };
        match self {
            Self::Time => a.time_s().total_cmp(&b.time_s()),
            Self::Duration => a.extent.duration_s.total_cmp(&b.extent.duration_s),
            Self::Label => by_text(a.label(), b.label()),
            Self::Channel => a.channel.cmp(&b.channel),
            Self::Source => a.sources().cmp(b.sources()),
            Self::Verdict => a.status().cmp(&b.status()),
            Self::Score => score(a).total_cmp(&score(b)),
            Self::Note => by_text(a.note(), b.note()),
        }
    }
}
