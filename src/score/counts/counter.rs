//! Counting each label in any span of one recording.

use std::collections::BTreeMap;
use std::fmt;

use crate::analysis::examined::Observations;
use crate::recording::{ChannelSet, Span, Spans};
use crate::review::Basis;
use crate::review::annotations::{Annotation, same_label};
use crate::text::{self, Name};

/// A number of events, by what stands behind them.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Tally {
    pub confirmed: usize,
    pub unreviewed: usize,
    pub predicted: usize,
}

impl Tally {
    pub fn of(bases: impl IntoIterator<Item = Basis>) -> Self {
        let mut tally = Self::default();
        for basis in bases {
            match basis {
                Basis::Confirmed => tally.confirmed += 1,
                Basis::Unreviewed => tally.unreviewed += 1,
                Basis::Predicted => tally.predicted += 1,
            }
        }
        tally
    }

    pub fn all(self) -> usize {
        self.confirmed + self.unreviewed + self.predicted
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            confirmed: self.confirmed + other.confirmed,
            unreviewed: self.unreviewed + other.unreviewed,
            predicted: self.predicted + other.predicted,
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { confirmed, unreviewed, predicted } = self;
        write!(out, "{confirmed} confirmed, {unreviewed} unreviewed and {predicted} predicted")
    }
}

/// One label in one span of time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Count {
    /// The mean over the channels of the time that was examined, without marked artefacts.
    pub examined_s: f64,
    pub tally: Tally,
    /// The sum of the channels' own rates.
    pub per_hour: f64,
    /// The minutes per hour that the label fills on any channel. For seizures, this is the burden.
    pub burden: f64,
}

/// The events that are in no count, although nobody has rejected them.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Uncounted {
    pub on_other_channels: usize,
    pub in_unexamined_time: usize,
}

impl Uncounted {
    pub fn warnings(self) -> Vec<String> {
        let reasons = [
            (self.on_other_channels, "on channels that are not analysed."),
            (
                self.in_unexamined_time,
                "in time that was not examined. An event is counted only if its page is marked as \
                 reviewed, or if a detector for its label ran there.",
            ),
        ];
        let warning = |(count, reason): (usize, &str)| {
            (count > 0).then(|| format!("Not counted: {} {reason}", text::count(count, "event")))
        };
        reasons.into_iter().filter_map(warning).collect()
    }
}

/// Which examined time an event's rate is taken over.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// The analysed channel with this index.
    Channel(usize),
    /// An event on several channels, or from another montage, is one event of the whole recording.
    Recording,
}

impl Place {
    /// `None` if none of the channels is analysed.
    fn of(channels: &ChannelSet, analysed: &[(Name, Spans)]) -> Option<Self> {
        let find = |test: &dyn Fn(&str) -> bool| analysed.iter().position(|(name, _)| test(name));
        let own = find(&|name| channels.is_only(name)).or_else(|| {
            channels.only()?;
            find(&|name| channels.includes(name))
        });
        let is_related = |name: &str| channels.includes(name) || channels.touches(name);
        own.map(Self::Channel).or_else(|| find(&is_related).map(|_| Self::Recording))
    }
}

struct CountedEvent {
    time_s: f64,
    place: Place,
    basis: Basis,
}

/// The time that was examined for one label.
struct ExaminedTime {
    on_each_channel: Vec<Spans>,
    on_any_channel: Spans,
}

impl ExaminedTime {
    fn at(&self, place: Place) -> &Spans {
        match place {
            Place::Channel(index) => &self.on_each_channel[index],
            Place::Recording => &self.on_any_channel,
        }
    }
}

struct LabelCounter {
    /// The examined time without marked artefacts.
    usable: ExaminedTime,
    /// In order of time.
    events: Vec<CountedEvent>,
    /// The usable time that the events fill.
    filled: Spans,
}

pub struct Counter {
    labels: Vec<LabelCounter>,
    uncounted: Uncounted,
}

impl Counter {
    pub fn new(observations: &Observations, labels: &[Name]) -> Self {
        let mut uncounted = Uncounted::default();
        let of_label = |label: &Name| LabelCounter::new(observations, label, &mut uncounted);
        Self { labels: labels.iter().map(of_label).collect(), uncounted }
    }

    pub fn uncounted(&self) -> Uncounted {
        self.uncounted
    }

    /// The count of the label with this index. `None` if no time in the span was examined for it.
    pub fn of_label(&self, label: usize, span: Span) -> Option<Count> {
        self.labels[label].during(span)
    }
}

impl LabelCounter {
    fn new(observations: &Observations, label: &str, uncounted: &mut Uncounted) -> Self {
        let analysed = &observations.examined.channels;
        let on_each_channel = observations.examined.of_label(label);
        let on_any_channel = on_each_channel.iter().flat_map(Spans::iter).collect();
        let examined = ExaminedTime { on_each_channel, on_any_channel };
        let usable = ExaminedTime {
            on_each_channel: (examined.on_each_channel.iter().zip(analysed))
                .map(|(spans, (name, _))| spans.without(&observations.artefacts(Some(name))))
                .collect(),
            on_any_channel: examined.on_any_channel.without(&observations.artefacts(None)),
        };

        let mut places: BTreeMap<&ChannelSet, Option<Place>> = BTreeMap::new();
        let mut counted: Vec<(&Annotation, Place, Basis)> = Vec::new();
        for (event, basis) in &observations.events {
            if !same_label(&event.label, label) {
                continue;
            }
            let place = event.channel.as_ref().map_or(Some(Place::Recording), |channels| {
                *places.entry(channels).or_insert_with(|| Place::of(channels, analysed))
            });
            let time_s = event.extent.anchor_s();
            match place {
                None => uncounted.on_other_channels += 1,
                Some(place) if usable.at(place).contains(time_s) => {
                    counted.push((event, place, *basis))
                }
                Some(place) if examined.at(place).contains(time_s) => {}
                Some(_) => uncounted.in_unexamined_time += 1,
            }
        }
        let filled: Spans = counted.iter().map(|(event, ..)| event.extent.span()).collect();
        if same_label(label, "seizure") {
            keep_first_of_overlapping(&mut counted);
        }
        // An event at the very end of the examined time belongs to the bin before that end.
        let last_s = usable.on_any_channel.extent().map_or(0.0, |span| span.end_s() - 1e-7);
        let mut events: Vec<CountedEvent> = counted
            .into_iter()
            .map(|(event, place, basis)| CountedEvent {
                time_s: event.extent.anchor_s().min(last_s),
                place,
                basis,
            })
            .collect();
        events.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        Self { filled: filled.intersection(&usable.on_any_channel), usable, events }
    }

    fn during(&self, span: Span) -> Option<Count> {
        let channels = self.usable.on_each_channel.iter().filter(|spans| !spans.is_empty());
        let total_s: f64 = channels.clone().map(|spans| spans.seconds_in(span)).sum();
        if total_s < 1e-6 {
            return None;
        }
        let before = |time_s: f64| self.events.partition_point(|event| event.time_s < time_s);
        let events = &self.events[before(span.onset_s)..before(span.end_s())];
        let places = (0..self.usable.on_each_channel.len()).map(Place::Channel);
        let rate = |place: Place| {
            let count = events.iter().filter(|event| event.place == place).count();
            let seconds = self.usable.at(place).seconds_in(span);
            if seconds > 0.0 { 3600.0 * count as f64 / seconds } else { 0.0 }
        };
        Some(Count {
            examined_s: total_s / channels.count() as f64,
            tally: Tally::of(events.iter().map(|event| event.basis)),
            per_hour: places.chain([Place::Recording]).map(rate).sum(),
            burden: 60.0 * self.filled.seconds_in(span)
                / self.usable.on_any_channel.seconds_in(span),
        })
    }
}

/// Seizures that overlap, such as a mark inside a detection, count as one. That seizure is
/// confirmed if any of them is.
fn keep_first_of_overlapping(events: &mut Vec<(&Annotation, Place, Basis)>) {
    events.sort_by(|a, b| a.0.extent.onset_s.total_cmp(&b.0.extent.onset_s));
    let mut end_s = f64::MIN;
    events.dedup_by(|(next, _, next_basis), (kept, _, basis)| {
        end_s = end_s.max(kept.extent.span().end_s());
        let is_same = next.extent.onset_s < end_s;
        end_s = end_s.max(next.extent.span().end_s());
        if is_same && *next_basis == Basis::Confirmed {
            *basis = Basis::Confirmed;
        }
        is_same
    });
}
