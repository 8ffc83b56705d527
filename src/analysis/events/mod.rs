//! One list of events from all their sources, with a person's work laid over the machine's.
//!
//! Nothing here is stored. [`merge`] derives the list again whenever a threshold changes, and
//! people's work finds its detections again by time and channel alone. After an edit, [`patch`]
//! derives only the events near it.

mod filter;
mod join;
mod list;
mod merge;
mod patch;
pub mod rulings;

use std::cmp::Ordering;
use std::collections::HashMap;
use std::io::{self, Write};
use std::sync::Arc;

pub use filter::{Column, Filter, StatusFilter};
pub use list::{Events, splice_indices};
pub use merge::unreviewed;
pub use patch::{DetectionIndex, Patch};

use crate::detectors::seizure::ridge::Pattern;
use crate::detectors::{Ambiguity, Detection};
use crate::recording::{ChannelSet, Extent};
use crate::review::annotations::Annotation;
use crate::review::bids::{Cell, EVENT_COLUMNS, Table, event_cells};
use crate::review::exchange::{EventTable, Frame};
use crate::review::{Basis, Id, Review, Status, Verdict};
use crate::text::Name;

/// What stands as the detector of a match to a marked wave.
pub const SIMILAR: &str = "similar";

/// A detector that finds an event at its present settings.
#[derive(Debug, Clone, PartialEq)]
pub struct DetectionRef {
    pub detector: Name,
    pub score: f64,
    /// The channel of its findings, and which of their detections it is.
    pub channel: Name,
    pub detection: usize,
    pub pattern: Option<Arc<Pattern>>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Event {
    pub extent: Extent,
    pub label: Name,
    /// `None` for all channels.
    pub channel: Option<ChannelSet>,
    pub origin: Origin,
    /// The detector that it came from.
    pub detector: Option<Name>,
    pub found_by: Vec<DetectionRef>,
    /// Whether it waits in the queue.
    pub ambiguous: bool,
    pub note: Option<Name>,
    /// For an unreviewed detection, the prediction of the model that learned from the rater's
    /// verdicts.
    pub prediction: Option<Prediction>,
    /// Whether that prediction stands in for a verdict.
    pub is_proposed: bool,
    /// Whether it is a detection on a reviewed page that the rater left without a verdict. The
    /// rater has labelled every event there, so this detection is false.
    pub is_passed_over: bool,
}

/// Identifies an event by its channels and time. A verdict or a new label does not change the key.
pub type Key = (Option<ChannelSet>, i64);

#[derive(Debug, Clone, PartialEq)]
pub struct Prediction {
    /// The predicted label. `None` predicts that the rater would reject the detection.
    pub label: Option<Name>,
    /// How far this prediction leads the next likeliest one, in standard deviations.
    pub certainty: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Origin {
    Mark(Id),
    /// A detection that nobody has ruled on.
    Detected,
    Accepted(Id),
    Rejected(Id),
    /// One of the spikes that the rater counted in an answer, by its index.
    Counted(Id, usize),
    /// A peak that was answered with no spikes.
    Dismissed(Id),
    /// An annotation or trigger stored in the recording.
    File(usize),
    /// A label of the reference that is scored against.
    Reference(usize),
}

impl Origin {
    fn status(self) -> Status {
        match self {
            Self::Mark(_) => Status::Marked,
            Self::Detected => Status::Unreviewed,
            Self::Accepted(_) => Status::Accepted,
            Self::Rejected(_) | Self::Dismissed(_) => Status::Rejected,
            Self::Counted(..) => Status::Counted,
            Self::File(_) => Status::InRecording,
            Self::Reference(_) => Status::InReference,
        }
    }

    /// Whether the rater has said that this is an event.
    pub fn is_confirmed(self) -> bool {
        self.status().is_confirmed()
    }

    pub fn is_rejected(self) -> bool {
        self.status() == Status::Rejected
    }

    /// The id of the mark, verdict or answer. `None` if the event is not the rater's own.
    fn id(self) -> Option<Id> {
        match self {
            Self::Mark(id)
            | Self::Accepted(id)
            | Self::Rejected(id)
            | Self::Counted(id, _)
            | Self::Dismissed(id) => Some(id),
            Self::Detected | Self::File(_) | Self::Reference(_) => None,
        }
    }

    /// Where the rater's own event is now. `None` if it is gone, or is not the rater's own.
    pub fn extent_in(self, review: &Review) -> Option<Extent> {
        match self {
            Self::Mark(id) => Some(review.marks().get(&id)?.extent),
            Self::Accepted(id) | Self::Rejected(id) => Some(review.verdicts().get(&id)?.extent),
            Self::Counted(id, index) => review.answers().get(&id)?.spikes.get(index).copied(),
            Self::Dismissed(id) => Some(review.answers().get(&id)?.span.into()),
            Self::Detected | Self::File(_) | Self::Reference(_) => None,
        }
    }
}

impl Event {
    fn new(extent: Extent, label: Name, channel: Option<ChannelSet>, origin: Origin) -> Self {
        Self {
            extent,
            label,
            channel,
            origin,
            detector: None,
            found_by: Vec::new(),
            ambiguous: false,
            note: None,
            prediction: None,
            is_proposed: false,
            is_passed_over: false,
        }
    }

    /// The event's channels as they are written in a table. `None` means all channels.
    pub fn channel_text(&self) -> Option<&str> {
        self.channel.as_ref().map(ChannelSet::text)
    }

    pub fn key(&self) -> Key {
        (self.channel.clone(), (self.extent.anchor_s() * 1e6).round() as i64)
    }

    /// Whether the model proposes to keep the event. `None` if no proposal is in force.
    pub fn proposal(&self) -> Option<bool> {
        self.proposed().map(|prediction| prediction.label.is_some())
    }

    /// Gives an unreviewed detection its prediction. With `proposing`, that stands in for a verdict.
    pub fn predict(&mut self, predictions: &HashMap<Key, Prediction>, proposing: bool) {
        if self.origin == Origin::Detected {
            self.prediction = predictions.get(&self.key()).cloned();
            self.is_proposed = proposing && self.prediction.is_some() && !self.is_passed_over;
        }
    }

    /// The prediction, if it stands in for a verdict.
    fn proposed(&self) -> Option<&Prediction> {
        if self.is_proposed { self.prediction.as_ref() } else { None }
    }

    fn shown_label(&self) -> &Name {
        self.proposed().and_then(|prediction| prediction.label.as_ref()).unwrap_or(&self.label)
    }

    /// The label that the model proposes, or else the event's own label.
    pub fn label(&self) -> &str {
        self.shown_label()
    }

    pub fn status(&self) -> Status {
        match self.proposal() {
            Some(true) => Status::Proposed,
            Some(false) => Status::ProposedOut,
            None if self.is_passed_over => Status::NotAccepted,
            None => self.origin.status(),
        }
    }

    /// Whether it is exported and counted: confirmed, or a detector's find that nothing speaks against.
    pub fn is_included(&self) -> bool {
        self.basis().is_some()
    }

    /// Why it is counted. `None` if it is not.
    pub fn basis(&self) -> Option<Basis> {
        match self.status() {
            status if status.is_confirmed() => Some(Basis::Confirmed),
            Status::Proposed => Some(Basis::Predicted),
            Status::Unreviewed if self.detector.as_deref() != Some(SIMILAR) => {
                Some(Basis::Unreviewed)
            }
            _ => None,
        }
    }

    /// The names of the people or detectors that the event came from.
    pub fn sources(&self) -> impl Iterator<Item = &str> + Clone {
        let own = match self.origin {
            Origin::Mark(_) => Some("by hand"),
            Origin::File(_) => Some("recording"),
            Origin::Reference(_) => Some("reference"),
            _ if self.found_by.is_empty() => self.detector.as_deref(),
            _ => None,
        };
        own.into_iter().chain(self.found_by.iter().map(|detection_ref| &*detection_ref.detector))
    }

    /// The score that `detector` gave the event, or else the score from the first detector that
    /// found it.
    pub fn score_of(&self, detector: Option<&str>) -> Option<f64> {
        let own =
            self.found_by.iter().find(|detection_ref| Some(&*detection_ref.detector) == detector);
        own.or(self.found_by.first()).map(|detection_ref| detection_ref.score)
    }

    /// What accepting it stores, if it is a detection.
    pub fn verdict(&self) -> Option<Verdict> {
        let (channel, detector) = self.channel.clone().zip(self.detector.clone())?;
        Some(Verdict {
            extent: self.extent,
            label: self.shown_label().clone(),
            channel,
            detector,
            accepted: true,
            note: self.note().into(),
        })
    }

    pub const COLUMNS: [&str; 8] =
        ["onset", "duration", "trial_type", "channel", "peak", "score", "detector", "ambiguous"];

    /// The order of a table of events.
    pub fn by_onset(&self, other: &Self) -> Ordering {
        self.extent
            .onset_s
            .total_cmp(&other.extent.onset_s)
            .then_with(|| self.channel_text().cmp(&other.channel_text()))
    }

    /// The time that it is listed under: its apex, or else its onset.
    pub fn time_s(&self) -> f64 {
        self.extent.peak_s.unwrap_or(self.extent.onset_s)
    }

    /// The seizure's pattern class, if a detector gave one.
    pub fn class(&self) -> Option<&'static str> {
        self.pattern().map(|pattern| pattern.class.name())
    }

    /// The frequency law that a detector fitted to it.
    pub fn pattern(&self) -> Option<&Pattern> {
        self.found_by.iter().find_map(|detection_ref| detection_ref.pattern.as_deref())
    }

    pub fn annotation(&self) -> Annotation {
        Annotation {
            extent: self.extent,
            label: self.shown_label().clone(),
            channel: self.channel.clone(),
        }
    }

    /// The names of all the detectors that found the event, separated by commas.
    fn detectors(&self) -> String {
        let detection_refs: Vec<&str> =
            self.found_by.iter().map(|detection_ref| &*detection_ref.detector).collect();
        if detection_refs.is_empty() {
            self.detector.as_deref().unwrap_or("").into()
        } else {
            detection_refs.join(",")
        }
    }

    /// [`Self::COLUMNS`], then `more`. The score is that of the first detector named.
    pub fn write_row<'a>(
        &self,
        table: &mut Table<impl Write>,
        more: impl IntoIterator<Item = Cell<'a>>,
    ) -> io::Result<()> {
        let detectors = self.detectors();
        let mut cells = event_cells(self.extent, &self.label, self.focus_and_rest().0).to_vec();
        cells.extend([
            self.found_by.first().map(|f| f.score).into(),
            Cell::Text(&detectors),
            Cell::Flag(self.ambiguous),
        ]);
        for cell in more {
            cells.push(cell);
        }
        table.row(cells)
    }

    /// Whether the two are the same event in two versions of the event list. The event may have
    /// been edited between the versions.
    pub fn is_same(&self, other: &Self) -> bool {
        let is_same_detection = match self.extent.peak_s {
            Some(_) => self.extent.peak_s == other.extent.peak_s && self.channel == other.channel,
            // An episode's ends and channels move with the threshold.
            None => {
                other.is_episode()
                    && self.label == other.label
                    && self.extent.span().overlaps(other.extent.span())
            }
        };
        self.origin == other.origin && (self.origin != Origin::Detected || is_same_detection)
    }

    /// Whether it is a seizure detector's event, or a long event on several channels.
    pub fn is_episode(&self) -> bool {
        let is_seizure = || {
            self.detector
                .as_deref()
                .and_then(crate::detectors::find)
                .is_some_and(|detector| detector.finds_seizures())
        };
        let is_long_and_wide = self.extent.duration_s > merge::ONE_WAVE_S
            && self.channel.as_ref().is_some_and(|channels| channels.only().is_none());
        self.extent.peak_s.is_none() && (is_long_and_wide || is_seizure())
    }

    /// The channel where a discharge is largest, and the other channels that it is on. A seizure
    /// has no such focus, so all its channels are in the first.
    pub fn focus_and_rest(&self) -> (Option<&str>, String) {
        match &self.channel {
            Some(channels) if self.extent.peak_s.is_some() => {
                (Some(channels.first()), channels.rest_text())
            }
            Some(_) | None => (self.channel_text(), String::new()),
        }
    }

    /// Whether the rater can move and resize it.
    pub fn is_movable(&self) -> bool {
        matches!(self.origin, Origin::Mark(_) | Origin::Counted(..))
    }

    pub fn note(&self) -> &str {
        self.note.as_deref().unwrap_or("")
    }
}

/// A non-resolvable peak.
#[derive(Debug, Clone, PartialEq)]
pub struct AmbiguousPeak {
    pub detector: Name,
    pub channel: Name,
    pub detection: Detection,
    pub answer: Option<Id>,
}

impl AmbiguousPeak {
    pub fn time_s(&self) -> f64 {
        self.detection.extent.anchor_s()
    }

    pub fn suggested_count(&self) -> usize {
        self.detection.ambiguity.as_ref().map_or(1, Ambiguity::suggested_count)
    }
}

/// Whether a file starts as a table from `detect` does. An expert's labels go by the same name.
pub fn is_detectors_table(head: &[u8]) -> bool {
    let rest = head.strip_prefix(Event::COLUMNS.join("\t").as_bytes());
    let endings = ["\n", "\tpattern", "\tchannels", "\telapsed_onset"];
    rest.is_some_and(|rest| endings.iter().any(|ending| rest.starts_with(ending.as_bytes())))
}

/// The columns of `detect`, then who said so.
pub fn table(mut events: Vec<&Event>, rater: &str, frame: Frame) -> EventTable {
    let has_patterns = events.iter().any(|event| event.class().is_some());
    let columns =
        Event::COLUMNS.into_iter().skip(EVENT_COLUMNS.len()).chain(["status", "rater", "note"]);
    let mut table = EventTable::new(columns.chain(has_patterns.then_some("pattern")), frame);
    events.sort_by(|a, b| a.by_onset(b));
    for event in events {
        let score = Cell::from(event.found_by.first().map(|detection_ref| detection_ref.score));
        let rater = if event.origin.is_confirmed() { rater } else { "" };
        let texts = [event.status().word(), rater, event.note()]
            .into_iter()
            .chain(has_patterns.then(|| event.class().unwrap_or("")));
        let more = [score.plain(), event.detectors(), event.ambiguous.to_string()];
        table.push(event.annotation(), more.into_iter().chain(texts.map(String::from)).collect());
    }
    table
}
