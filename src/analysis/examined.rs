//! Where events of each label were looked for.
//!
//! Time is examined for a label only where a person has reviewed it, or where a detector of that
//! label has run. A count anywhere else is missing, and is not zero.

use serde::{Deserialize, Serialize};

use super::events::{Event, Events};
use super::pipeline::{Job, Outcome};
use crate::detectors::seizure::Window;
use crate::recording::{Signal, Spans};
use crate::review::annotations::{Annotation, same_label};
use crate::review::{Basis, Review, label_rank};
use crate::text::Name;

/// The time in which a detector looked for one label on one channel.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Search {
    pub label: Name,
    pub channel: Name,
    pub spans: Spans,
}

impl Search {
    /// The searches behind a job's outcome. A channel that is still to be measured has none.
    pub fn of(job: &Job, outcome: &Outcome) -> Vec<Self> {
        let (labels, mut searches) = (job.detector.labels(&job.settings), Vec::new());
        for (channel, given) in job.looked_at() {
            if outcome.channels.contains(&channel) {
                let spans = evaluated(given, outcome);
                for label in labels.iter().cloned() {
                    searches.push(Self { label, channel: channel.clone(), spans: spans.clone() });
                }
            }
        }
        searches
    }
}

/// A seizure detector has not examined the windows that it could not evaluate, unless one of its
/// events reaches across them.
fn evaluated(given: Spans, outcome: &Outcome) -> Spans {
    let Some(pooled) = &outcome.pooled else { return given };
    let (judged, unjudged): (Vec<_>, Vec<_>) =
        pooled.candidates.iter().partition(|window| Window::of(window).is_some());
    let detections = outcome.findings.iter().flat_map(|findings| &findings.detections);
    let found: Spans = detections.map(|detection| detection.extent.span()).collect();
    let skipped: Spans = unjudged.into_iter().map(Window::cell).collect();
    let reached: Spans = judged.into_iter().map(Window::span).collect();
    // A window stands for its middle. What is left at the edge of a segment goes with the nearest
    // window, so a piece counts only if an evaluated window has read some of it.
    let pieces = given.without(&skipped.without(&found));
    pieces.iter().filter(|&piece| reached.seconds_in(piece) > 0.0).collect()
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Examined {
    /// Each analysed channel, with its recorded time inside the scope.
    pub channels: Vec<(Name, Spans)>,
    /// Where a person has labelled everything. That holds for every label and channel.
    pub reviewed: Spans,
    pub searches: Vec<Search>,
}

impl Examined {
    pub fn new<'a>(
        analysed: impl IntoIterator<Item = &'a Signal>,
        review: &Review,
        searches: Vec<Search>,
    ) -> Self {
        let channels = analysed.into_iter().map(|signal| (signal.name.clone(), signal.spans()));
        Self { channels: channels.collect(), reviewed: review.reviewed().clone(), searches }
    }

    /// The time that is recorded on any analysed channel.
    pub fn recorded(&self) -> Spans {
        self.channels.iter().flat_map(|(_, spans)| spans.iter()).collect()
    }

    /// The time that is examined for a label, on each of [`Self::channels`].
    pub fn of_label(&self, label: &str) -> Vec<Spans> {
        let on_channel = |(channel, recorded): &(Name, Spans)| {
            let searches = self.searches.iter();
            let searched = searches
                .filter(|search| search.channel == *channel && same_label(&search.label, label))
                .flat_map(|search| search.spans.iter());
            recorded.intersection(&searched.chain(self.reviewed.iter()).collect())
        };
        self.channels.iter().map(on_channel).collect()
    }
}

/// The events that count in a recording, and the time in which they were looked for.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Observations {
    pub events: Vec<(Annotation, Basis)>,
    pub examined: Examined,
}

impl Observations {
    pub fn new(events: &Events, examined: Examined) -> Self {
        let counted = |event: &Event| Some((event.annotation(), event.basis()?));
        Self { events: events.all.iter().filter_map(counted).collect(), examined }
    }

    /// The spans that a person has marked as artefact on a channel. `None` asks for the artefacts
    /// that are on all channels.
    pub fn artefacts(&self, channel: Option<&str>) -> Spans {
        artefacts_on(self.events.iter().map(|(annotation, _)| annotation), channel)
    }

    /// The labels that occur or were searched for in any of these recordings, in their usual order.
    pub fn labels<'a>(all: impl IntoIterator<Item = &'a Self>) -> Vec<Name> {
        let mut labels: Vec<Name> = Vec::new();
        for Self { events, examined } in all {
            let searched = examined.searches.iter().map(|search| &search.label);
            for label in searched.chain(events.iter().map(|(annotation, _)| &annotation.label)) {
                let is_known = |known: &Name| known == label || same_label(known, label);
                if !labels.iter().any(is_known) && !same_label(label, ARTEFACT) {
                    labels.push(label.clone());
                }
            }
        }
        labels.sort_by_key(|label| (label_rank(label), label.clone()));
        labels
    }
}

/// Time under a mark with this label is left out of every count and measure.
pub const ARTEFACT: &str = "artefact";

/// The spans of the artefacts among `annotations` that are on this channel or on all channels.
pub fn artefacts_on<'a>(
    annotations: impl IntoIterator<Item = &'a Annotation>,
    channel: Option<&str>,
) -> Spans {
    let is_on_it = |annotation: &&Annotation| match (&annotation.channel, channel) {
        (None, _) => true,
        (Some(own), Some(channel)) => own.includes(channel),
        (Some(_), None) => false,
    };
    let artefacts = annotations.into_iter().filter(|own| same_label(&own.label, ARTEFACT));
    artefacts.filter(is_on_it).map(|annotation| annotation.extent.span()).collect()
}
