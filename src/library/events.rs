//! Lists of events: a detector's, a rater's or a script's own.

use std::path::Path;

use super::{Error, Recording};
use crate::analysis::events as inner;
use crate::progress::Progress;
use crate::recording::{ChannelSet, Extent, MAX_TIME_S};
use crate::review::annotations::{Annotation, AnnotationSet};

/// A detection or a label. Times are seconds from the first sample, and include any gaps.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// When the event starts.
    pub onset_s: f64,
    /// It is zero for an instant.
    pub duration_s: f64,
    /// The time of the apex, if the event is a single wave.
    pub peak_s: Option<f64>,
    /// What the event is, such as `spike` or `seizure`.
    pub label: String,
    /// If there are none, the event is on all channels. A discharge is largest on the first.
    pub channels: Vec<String>,
    /// The ids of the detectors that found the event. Only [`Analysis::run`](super::Analysis::run) fills it.
    pub detectors: Vec<String>,
    /// The score that the first of those detectors gave.
    pub score: Option<f64>,
    /// Whether the detector could not tell how many spikes the peak contains.
    pub is_ambiguous: bool,
}

impl Event {
    /// An event on all channels, with no apex. Set the other fields as needed.
    pub fn new(onset_s: f64, duration_s: f64, label: &str) -> Self {
        Self {
            onset_s,
            duration_s,
            peak_s: None,
            label: label.into(),
            channels: Vec::new(),
            detectors: Vec::new(),
            score: None,
            is_ambiguous: false,
        }
    }

    fn of_annotation(Annotation { extent, label, channel }: &Annotation) -> Self {
        let names = channel.iter().flat_map(ChannelSet::names);
        Self {
            peak_s: extent.peak_s,
            channels: names.map(ToString::to_string).collect(),
            ..Self::new(extent.onset_s, extent.duration_s, label)
        }
    }

    fn of_detection(event: &inner::Event) -> Self {
        Self {
            detectors: event.found_by.iter().map(|found| found.detector.to_string()).collect(),
            score: event.score_of(None),
            is_ambiguous: event.ambiguous,
            ..Self::of_annotation(&event.annotation())
        }
    }

    fn annotation(&self) -> Result<Annotation, Error> {
        let Self { onset_s, duration_s, peak_s, label, .. } = self;
        let is_time = |time_s: &f64| time_s.abs() <= MAX_TIME_S;
        if !([onset_s, duration_s].into_iter().chain(peak_s).all(is_time) && *duration_s >= 0.0) {
            return Err(Error::usage(format!(
                "the event \"{label}\" at {onset_s} s has a negative duration, or a time that is not a usable number"
            )));
        }
        Ok(Annotation {
            extent: Extent { onset_s: *onset_s, duration_s: *duration_s, peak_s: *peak_s },
            label: label.as_str().into(),
            channel: ChannelSet::of(self.channels.iter().map(|name| name.as_str().into())),
        })
    }
}

/// The events of one recording. Those of a review also keep its reviewed pages.
#[derive(Debug, Clone)]
pub struct Events {
    events: Vec<Event>,
    warnings: Vec<String>,
    /// The same events, as they are scored.
    pub(super) set: AnnotationSet,
}

impl Events {
    /// A script's own events, which are taken to cover the whole recording.
    pub fn new(events: Vec<Event>) -> Result<Self, Error> {
        let annotations = events.iter().map(Event::annotation).collect::<Result<_, _>>()?;
        let set = AnnotationSet { annotations, ..AnnotationSet::default() };
        Ok(Self { events, warnings: Vec::new(), set })
    }

    /// Reads a review, or any file of events that Sharpwave can import, in order of onset.
    ///
    /// A review gives what its rater marked, accepted or counted, and covers only its reviewed pages.
    /// Any other file covers the whole recording. The recording is needed to place clock times and
    /// sample numbers.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("labels.tsv");
    /// # std::fs::write(&path, "onset\tduration\ttrial_type\tchannel\n2.5\t0.05\tspike\tC3\n")?;
    /// # let recording = sharpwave::Recording::from_samples(256.0, &[("C3", &[0.0; 2560])])?;
    /// let labels = sharpwave::Events::read(&path, &recording)?;
    /// let first = &labels.as_slice()[0];
    /// assert_eq!((first.onset_s, first.label.as_str()), (2.5, "spike"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read(path: impl AsRef<Path>, recording: &Recording) -> Result<Self, Error> {
        let set = AnnotationSet::read(path.as_ref(), Some(&recording.0)).map_err(Error)?;
        Ok(Self::of_labels(set, recording))
    }

    /// The annotations that are stored in the recording itself, in order of onset.
    pub fn in_recording(recording: &Recording) -> Result<Self, Error> {
        let embedded = recording.0.embedded_events(&Progress::default()).map_err(Error)?;
        Ok(Self::of_labels(AnnotationSet::embedded(&embedded), recording))
    }

    /// The events.
    pub fn as_slice(&self) -> &[Event] {
        &self.events
    }

    /// Why the events may not be what you expect. Show these to the user.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn of_labels(mut set: AnnotationSet, recording: &Recording) -> Self {
        set.duration_s = Some(recording.duration_s());
        let mut events: Vec<Event> = set.annotations.iter().map(Event::of_annotation).collect();
        events.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
        Self { events, warnings: set.warnings().collect(), set }
    }

    pub(super) fn detected(
        events: &[inner::Event],
        recording: &Recording,
        warnings: Vec<String>,
    ) -> Self {
        let set = AnnotationSet {
            annotations: events.iter().map(inner::Event::annotation).collect(),
            duration_s: Some(recording.duration_s()),
            ..AnnotationSet::default()
        };
        Self { events: events.iter().map(Event::of_detection).collect(), warnings, set }
    }
}
