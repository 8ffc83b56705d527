//! Events per bin of time since the insult, and their rates over the time that could be analysed.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::{self, Write};

use crate::recording::{ChannelSet, Span, Spans};
use crate::review::annotations::{Annotation, same_label};
use crate::review::bids::{Cell, Table};
use crate::review::{Counting, label_rank};
use crate::text::Name;

pub const PHASES: [&str; 3] = ["early", "mid", "late"];
const ARTEFACT: &str = "artefact";
/// Bins are widened to keep to this many.
const MOST_BINS: f64 = 5000.0;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Counts {
    pub labels: Vec<Name>,
    pub bins: Vec<Bin>,
    /// How many events are left out for being on a channel that was not analysed.
    pub elsewhere: usize,
}

impl Counts {
    /// Leaves out the latent phases, for a kind of recording that has none.
    pub fn without_phases(mut self) -> Self {
        for bin in &mut self.bins {
            bin.phase = None;
        }
        self
    }

    /// How many events have this label, in all the bins.
    pub fn total(&self, label: &Name) -> usize {
        let index = self.labels.iter().position(|own| own == label);
        index.map_or(0, |index| self.bins.iter().map(|bin| bin.counts[index]).sum())
    }

    pub fn warning(&self) -> Option<String> {
        let events = crate::text::count(self.elsewhere, "event");
        (self.elsewhere > 0)
            .then(|| format!("Not counted: {events} on channels that are not analysed."))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Bin {
    /// The bin's span, counted from time zero.
    pub span: Span,
    /// The latent phase that its middle lies in.
    pub phase: Option<&'static str>,
    /// The mean over the channels of the time that is neither gap nor artefact.
    pub analysed_s: f64,
    /// The count of each label.
    pub counts: Vec<usize>,
    /// For each label, the sum of the channels' own rates. `None` if nothing in the bin was
    /// analysed.
    pub per_hour: Option<Vec<f64>>,
    /// For each label, the minutes per hour that it fills on any channel. For seizures, this is the
    /// seizure burden.
    pub burden: Option<Vec<f64>>,
}

/// `looked_at` has each channel with where events were looked for. Those elsewhere, and those inside
/// an artefact, are not counted.
pub fn count(
    annotations: &[Annotation],
    looked_at: &[(Name, Spans)],
    counting: Counting,
) -> Counts {
    let channels: Vec<Name> = looked_at.iter().map(|(channel, _)| channel.clone()).collect();
    let analysed: Spans = looked_at.iter().flat_map(|(_, spans)| spans.iter()).collect();
    let (artefacts, events): (Vec<&Annotation>, Vec<&Annotation>) =
        annotations.iter().partition(|annotation| same_label(&annotation.label, ARTEFACT));
    let usable_on = |channel: Option<&Name>| {
        let is_on_it = |own: &ChannelSet| channel.is_some_and(|channel| own.includes(channel));
        let spoiling =
            artefacts.iter().filter(|annotation| annotation.channel.as_ref().is_none_or(is_on_it));
        let own = looked_at.iter().find(|(own, _)| Some(own) == channel);
        own.map_or(&analysed, |(_, spans)| spans)
            .without(&spoiling.map(|annotation| annotation.extent.span()).collect())
    };
    let usable: HashMap<Option<&Name>, Spans> = channels
        .iter()
        .map(Some)
        .chain([None])
        .map(|channel| (channel, usable_on(channel)))
        .collect();
    // An event on several channels, or from another montage, is one event of the whole recording.
    let place_of = |annotation: &Annotation| {
        let Some(set) = &annotation.channel else { return Some(None) };
        if let Some(own) = channels.iter().find(|channel| set.is_only(channel)) {
            return Some(Some(own));
        }
        match channels.iter().find(|channel| set.includes(channel)) {
            Some(alike) => Some(set.only().map(|_| alike)),
            None => channels.iter().any(|channel| set.touches(channel)).then_some(None),
        }
    };
    let elsewhere = events.iter().filter(|annotation| place_of(annotation).is_none()).count();
    let is_counted = |annotation: &&Annotation| {
        place_of(annotation).is_some_and(|on| usable[&on].contains(annotation.extent.anchor_s()))
    };
    let events: Vec<&Annotation> = events.into_iter().filter(is_counted).collect();

    let rank = |label: &Name| label_rank(label);
    let labels: BTreeSet<(usize, &Name)> =
        events.iter().map(|annotation| (rank(&annotation.label), &annotation.label)).collect();
    let labels: Vec<Name> = labels.into_iter().map(|(_, label)| label.clone()).collect();
    let Some((first, last)) = analysed.iter().next().zip(analysed.iter().last()) else {
        return Counts::default();
    };
    let bin_s = counting.bin_s.max((last.end_s() - first.onset_s) / MOST_BINS);
    let place = |time_s: f64| (time_s - counting.zero_s) / bin_s;
    let numbers =
        (place(first.onset_s) + 1e-9).floor() as i64..(place(last.end_s()) - 1e-9).ceil() as i64;

    let seconds_in = |spans: &Spans, since_zero: Span| {
        spans.seconds_in(Span { onset_s: since_zero.onset_s + counting.zero_s, ..since_zero })
    };
    let usable_s =
        |channel: Option<&Name>, since_zero: Span| seconds_in(&usable[&channel], since_zero);
    let filled_by = |label: &Name| {
        let spans: Spans = events
            .iter()
            .filter(|annotation| annotation.label == *label)
            .map(|annotation| annotation.extent.span())
            .collect();
        spans.intersection(&usable[&None])
    };
    let filled: Vec<Spans> = labels.iter().map(filled_by).collect();
    let empty_bin = |number: i64| {
        let span = Span { onset_s: number as f64 * bin_s, duration_s: bin_s };
        let on_channels = channels.iter().map(|channel| usable_s(Some(channel), span));
        let analysed_s = on_channels.fold(0.0, |a, b| a + b) / channels.len().max(1) as f64;
        let phase =
            counting.phase_ends_s.iter().position(|&end_s| (0.0..end_s).contains(&span.centre_s()));
        let per_hour = (analysed_s > 0.0).then(|| vec![0.0; labels.len()]);
        let minutes = |filled: &Spans| 60.0 * seconds_in(filled, span) / usable_s(None, span);
        Bin {
            span,
            phase: phase.map(|index| PHASES[index]),
            analysed_s,
            counts: vec![0; labels.len()],
            per_hour,
            burden: (analysed_s > 0.0).then(|| filled.iter().map(minutes).collect()),
        }
    };
    let mut bins: Vec<Bin> = numbers.clone().map(empty_bin).collect();
    for annotation in each_seizure_once(events) {
        let number = (place(annotation.extent.anchor_s()).floor() as i64)
            .min(numbers.end - 1)
            .max(numbers.start);
        let label = labels.iter().position(|label| *label == annotation.label);
        let Some((bin, label)) = bins.get_mut((number - numbers.start) as usize).zip(label) else {
            continue;
        };
        bin.counts[label] += 1;
        let seconds = usable_s(place_of(annotation).flatten(), bin.span);
        if seconds > 0.0
            && let Some(per_hour) = bin.per_hour.as_mut()
        {
            per_hour[label] += 3600.0 / seconds;
        }
    }
    Counts { labels, bins, elsewhere }
}

/// The counts of each channel, the busiest first. An event on several channels counts once, for the
/// channel where it is clearest.
pub fn count_by_channel(
    annotations: &[Annotation],
    looked_at: &[(Name, Spans)],
    counting: Counting,
) -> Vec<(Name, Counts)> {
    let (artefacts, events): (Vec<_>, Vec<_>) =
        annotations.iter().cloned().partition(|own| same_label(&own.label, ARTEFACT));
    let mut by_focus: BTreeMap<Name, Vec<Annotation>> = BTreeMap::new();
    for event in events {
        let focus =
            event.channel.as_ref().map_or("all".into(), |channels| channels.first().clone());
        by_focus.entry(focus).or_insert_with(|| artefacts.clone()).push(event);
    }
    let mut all: Vec<_> = by_focus
        .into_iter()
        .map(|(focus, own)| (focus, count(&own, looked_at, counting)))
        .collect();
    all.retain(|(_, counts)| !counts.labels.is_empty());
    all.sort_by_key(|(_, counts)| {
        Reverse(counts.labels.iter().map(|label| counts.total(label)).sum::<usize>())
    });
    all
}

/// Seizures that overlap, such as a mark inside a detection, count as one.
fn each_seizure_once(mut events: Vec<&Annotation>) -> Vec<&Annotation> {
    events.sort_by(|a, b| a.extent.onset_s.total_cmp(&b.extent.onset_s));
    let mut end_s = f64::MIN;
    events.retain(|annotation| {
        let (is_seizure, is_new) =
            (same_label(&annotation.label, "seizure"), annotation.extent.onset_s >= end_s);
        if is_seizure {
            end_s = end_s.max(annotation.extent.span().end_s());
        }
        is_new || !is_seizure
    });
    events
}

const COLUMNS: [&str; 8] =
    ["from", "to", "phase", "analysed", "trial_type", "count", "per_hour", "minutes_per_hour"];

/// One row for each bin and label.
pub fn write(out: &mut dyn Write, counts: &Counts) -> io::Result<()> {
    let mut table = Table::new(out, COLUMNS)?;
    write_rows(&mut table, counts, None)?;
    table.finish()
}

/// One row for each channel, bin and label. The channel is in a last column.
pub fn write_by_channel(out: &mut dyn Write, by_channel: &[(Name, Counts)]) -> io::Result<()> {
    let mut table = Table::new(out, COLUMNS.into_iter().chain(["channel"]))?;
    for (channel, counts) in by_channel {
        write_rows(&mut table, counts, Some(channel))?;
    }
    table.finish()
}

fn write_rows(
    table: &mut Table<impl Write>,
    counts: &Counts,
    channel: Option<&str>,
) -> io::Result<()> {
    for bin in &counts.bins {
        for (index, label) in counts.labels.iter().enumerate() {
            let cells = [
                Cell::Exact(bin.span.onset_s),
                Cell::Exact(bin.span.end_s()),
                bin.phase.map_or(Cell::Missing, Cell::Text),
                Cell::Seconds(bin.analysed_s),
                Cell::Text(label),
                Cell::Exact(bin.counts[index] as f64),
                bin.per_hour.as_ref().map(|rates| rates[index]).into(),
                bin.burden.as_ref().map(|minutes| minutes[index]).into(),
            ];
            table.row(cells.into_iter().chain(channel.map(Cell::Text)))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_channel_counts_in_any_spelling_or_montage_and_events_on_other_channels_are_reported() {
        let spike = |channel: &str| Annotation {
            extent: Span::between(1.0, 1.1).into(),
            label: "spike".into(),
            channel: Some(channel.into()),
        };
        let looked_at = [("C3".into(), vec![Span::between(0.0, 60.0)].into())];
        let counts =
            count(&["C3", "eeg c3", "C3-C4", "P3-O1"].map(spike), &looked_at, Counting::default());
        assert_eq!((counts.bins[0].counts[0], counts.elsewhere), (3, 1));
    }

    #[test]
    fn overlapping_seizures_count_once_and_their_burden_is_split_between_bins() {
        let annotation = |label: &str, channel: Option<&str>, from_s, to_s| Annotation {
            extent: Span::between(from_s, to_s).into(),
            label: label.into(),
            channel: channel.map(Into::into),
        };
        let annotations = [
            annotation("seizure", Some("C3,C4"), 1500.0, 1980.0),
            annotation("seizure", Some("C3"), 1440.0, 1560.0),
            annotation("artefact", None, 2700.0, 3600.0),
        ];
        let whole: Spans = vec![Span::between(0.0, 3600.0)].into();
        let bins = count(
            &annotations,
            &["C3", "C4"].map(|name| (name.into(), whole.clone())),
            Counting::default(),
        )
        .bins;
        assert_eq!([&bins[0].counts[..], &bins[1].counts], [[1], [0]]);
        assert_eq!(
            [bins[0].burden.clone(), bins[1].burden.clone()],
            [Some(vec![12.0]), Some(vec![12.0])]
        );
    }
}
