//! A person's work on one recording.
//!
//! A [`Review`] holds [`Mark`]s that they drew, [`Verdict`]s on detections, [`Answer`]s about
//! non-resolvable peaks, their detector settings, and the [`Setup`] that says what is analysed. It
//! changes only through an [`Edit`], which can be inverted, so [`History`] undoes anything. [`file`]
//! is its stored form and [`store`] keeps that safe; [`exchange`] reads and writes other tools'
//! formats. How the window looks is no part of a review, and [`view_file`] stores that apart.

mod background_settings;
pub mod bids;
mod blindness;

pub mod annotations;
mod choice;
mod edit;
pub mod exchange;
pub mod file;
mod legacy;
mod same_wave;
mod setup;
mod sources;
mod status;
pub mod store;
mod tuning;
pub mod view_file;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use background_settings::BackgroundSettings;
pub use blindness::Blindness;
pub use choice::chosen_review;
pub use edit::{Edit, History};
use imbl::OrdMap;
use imbl::ordmap::DiffItem;
pub use same_wave::SameWave;
use serde::{Deserialize, Serialize};
pub use setup::{Counting, PHASES, Setup};
pub use status::{Basis, Status};
pub use tuning::{Models, Overrides, Tuning, Value};

use crate::recording::{ChannelSet, Extent, Montage, Recording, Span, Spans, likely_names};
use crate::text::Name;

/// The rater's name for the review that holds what several raters have agreed on.
pub const CONSENSUS: &str = "consensus";

/// The detector's name in a verdict that overrules an artefact.
pub const ARTEFACT_FINDER: &str = "artefacts";

/// A built-in label.
pub struct Label {
    pub name: &'static str,
    /// The longest that one wave of this kind lasts.
    pub longest_s: f64,
}

/// A label's index in [`LABELS`]. All other labels have the index just after the last.
pub fn label_rank(name: &str) -> usize {
    LABELS.iter().position(|label| label.name == name).unwrap_or(LABELS.len())
}

/// The built-in labels, in the order of the digits that choose them.
pub const LABELS: [Label; 7] = [
    Label { name: "spike", longest_s: 0.07 },
    Label { name: "sharp", longest_s: 0.25 },
    Label { name: "slow-wave", longest_s: 0.4 },
    Label { name: "complex", longest_s: 0.6 },
    Label { name: "gamma-spike", longest_s: 0.02 },
    Label { name: "seizure", longest_s: 1.0 },
    Label { name: "artefact", longest_s: 0.25 },
];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mark {
    pub extent: Extent,
    pub label: Name,
    /// `None` for all channels.
    pub channel: Option<ChannelSet>,
    pub note: String,
}

/// A rater's ruling on a detection. It holds its own copy of the detection, so it survives any
/// change of settings.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Verdict {
    pub extent: Extent,
    pub label: Name,
    pub channel: ChannelSet,
    pub detector: Name,
    pub accepted: bool,
    pub note: String,
}

/// The spikes, perhaps none, that a person counted under a power peak.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Answer {
    /// Any detection with its apex in this span is replaced by `spikes`.
    pub span: Span,
    pub channel: Name,
    pub detector: Name,
    pub spikes: Vec<Extent>,
}

impl Mark {
    pub fn annotation(&self) -> annotations::Annotation {
        annotations::Annotation {
            extent: self.extent,
            label: self.label.clone(),
            channel: self.channel.clone(),
        }
    }
}

impl Verdict {
    pub fn annotation(&self) -> annotations::Annotation {
        annotations::Annotation {
            extent: self.extent,
            label: self.label.clone(),
            channel: Some(self.channel.clone()),
        }
    }
}

impl Answer {
    pub fn annotations(&self) -> impl Iterator<Item = annotations::Annotation> {
        let (label, channel) = (Name::from("spike"), Some(ChannelSet::one(self.channel.clone())));
        self.spikes.iter().map(move |&extent| annotations::Annotation {
            extent,
            label: label.clone(),
            channel: channel.clone(),
        })
    }
}

/// Names a mark, verdict or answer while its review is open. It is not stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u64);

/// A clone shares its labels with the original, so it is quick to make however many there are.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Review {
    marks: OrdMap<Id, Mark>,
    verdicts: OrdMap<Id, Verdict>,
    answers: OrdMap<Id, Answer>,
    /// Where the rater has labelled everything that there is to label.
    reviewed: Spans,
    tuning: Tuning,
    setup: Setup,
    /// `None` if it never was blind.
    blindness: Option<Blindness>,
    /// For a joined recording, the labels that were last taken over from each single file.
    taken_over: Arc<BTreeMap<String, file::TimedLabels>>,
    ids_given: u64,
}

impl Review {
    pub fn marks(&self) -> &OrdMap<Id, Mark> {
        &self.marks
    }

    pub fn verdicts(&self) -> &OrdMap<Id, Verdict> {
        &self.verdicts
    }

    /// The answers about one detector's ambiguous peaks.
    pub fn answers_to(&self, detector: &str) -> impl Iterator<Item = &Answer> {
        self.answers.values().filter(move |answer| &*answer.detector == detector)
    }

    /// What was recorded and has not been marked as reviewed.
    pub fn unreviewed(&self, recording: &Recording) -> Spans {
        recording.spans.iter().copied().collect::<Spans>().without(&self.reviewed)
    }

    /// The share of what was recorded in a span that the rater has reviewed.
    pub fn coverage(&self, recording: &Recording, within: Span) -> f64 {
        let recorded_s = Spans::from(recording.spans.clone()).seconds_in(within);
        1.0 - self.unreviewed(recording).seconds_in(within) / recorded_s.max(1e-9)
    }

    pub fn answers(&self) -> &OrdMap<Id, Answer> {
        &self.answers
    }

    pub fn reviewed(&self) -> &Spans {
        &self.reviewed
    }

    /// A review with no labels.
    pub fn new(tuning: Tuning, setup: Setup) -> Self {
        Self { tuning, setup, ..Self::default() }
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// Sets the state that a review is opened in. Unlike an [`Edit`], this cannot be undone.
    pub fn start_with(&mut self, setup: Setup) {
        self.setup = setup;
    }

    /// Divides each list of channels that was stored as text by the recording's real names.
    pub fn resolve_channels(&mut self, recording: &Recording) {
        let mut known = likely_names(recording);
        if let Montage::Custom(pairs) = &self.setup.montage {
            known.extend(pairs.iter().map(|pair| Name::from(pair.as_str())));
        }
        let mark = |(&id, mark): (&Id, &Mark)| {
            let channel = mark.channel.as_ref().map(|channels| channels.resolved(&known));
            (id, Mark { channel, ..mark.clone() })
        };
        let verdict = |(&id, verdict): (&Id, &Verdict)| {
            (id, Verdict { channel: verdict.channel.resolved(&known), ..verdict.clone() })
        };
        self.marks = self.marks.iter().map(mark).collect();
        self.verdicts = self.verdicts.iter().map(verdict).collect();
    }

    /// The ids of the labels that have been added, changed or removed since `earlier`, which is a
    /// clone of this review. The labels that the two still share are not looked at.
    pub fn changed_since<'a>(&'a self, earlier: &'a Self) -> impl Iterator<Item = Id> {
        fn ids<T: PartialEq>(a: &OrdMap<Id, T>, b: &OrdMap<Id, T>) -> impl Iterator<Item = Id> {
            a.diff(b).map(|difference| match difference {
                DiffItem::Add(&id, _) | DiffItem::Remove(&id, _) => id,
                DiffItem::Update { new: (&id, _), .. } => id,
            })
        }
        ids(&earlier.marks, &self.marks)
            .chain(ids(&earlier.verdicts, &self.verdicts))
            .chain(ids(&earlier.answers, &self.answers))
    }

    /// A review that has only the labels with these ids.
    pub fn only(&self, ids: &[Id]) -> Self {
        fn chosen<T: Clone>(labels: &OrdMap<Id, T>, ids: &[Id]) -> OrdMap<Id, T> {
            ids.iter().filter_map(|&id| Some((id, labels.get(&id)?.clone()))).collect()
        }
        Self {
            marks: chosen(&self.marks, ids),
            verdicts: chosen(&self.verdicts, ids),
            answers: chosen(&self.answers, ids),
            ..Self::default()
        }
    }

    pub fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    pub fn has_labels(&self) -> bool {
        !(self.marks.is_empty() && self.verdicts.is_empty() && self.answers.is_empty())
    }

    pub fn new_id(&mut self) -> Id {
        self.ids_given += 1;
        Id(self.ids_given)
    }
}
