//! A recording's samples, laid out in records.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::fields::SignalFields;
use super::framing::{self, RecordRange};
use super::scale::{SampleRange, Scale};
use super::{Options, labels};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{
    Channel, ChannelSet, EmbeddedAnnotation, MAX_CHANNELS, Recording, Span, Spans, microvolts_per,
};
use crate::text::{count, some_of};

/// MNE leaves out of its analyses whatever is labelled `BAD…`.
const MISSING: &str = "BAD_missing";
const SAMPLES_PER_READ: u64 = 1 << 19;
/// A coarser step than this shows in suppressed EEG.
const COARSE_UV: f64 = 0.5;

pub struct Samples<'a> {
    recording: &'a Recording,
    /// What is written for each of the recording's labels.
    labels: HashMap<&'a str, String>,
    names: Vec<Arc<str>>,
    pub record_s: f64,
    pub stretches: Vec<RecordRange>,
    pub scales: Vec<Scale>,
    /// For each channel, where each of the recording's spans starts among its stored samples.
    firsts: Vec<Vec<u64>>,
}

fn samples_in(duration_s: f64, channel: &Channel) -> u64 {
    (duration_s * channel.rate_hz).round() as u64
}

/// MNE takes any voltage but µV and mV for volts, and knows those in one spelling.
fn unit_and_gain(channel: &Channel) -> (&str, f64) {
    match microvolts_per(&channel.unit) {
        _ if !channel.calibrated => ("", 1.0),
        Some(1e6) => ("V", 1.0),
        Some(1e3) => ("mV", 1.0),
        Some(gain) => ("uV", gain),
        None => (&channel.unit, 1.0),
    }
}

impl<'a> Samples<'a> {
    pub fn new(recording: &'a Recording, options: Options) -> Result<Self> {
        let rates_hz: Vec<f64> = recording.channels.iter().map(|channel| channel.rate_hz).collect();
        let slowest_hz = rates_hz.iter().copied().fold(f64::MAX, f64::min);
        // A span is widened to whole samples of the slowest channel.
        let part = |span: &Span| {
            let Some(wanted) = options.span else { return Some(*span) };
            let samples = |time_s: f64| {
                (time_s.clamp(span.onset_s, span.end_s()) - span.onset_s) * slowest_hz
            };
            let (first, end) =
                ((samples(wanted.onset_s) + 1e-6).floor(), (samples(wanted.end_s()) - 1e-6).ceil());
            (span.shared_s(wanted) > 0.0 && first < end).then(|| Span {
                onset_s: span.onset_s + first / slowest_hz,
                duration_s: (end - first) / slowest_hz,
            })
        };
        let spans: Vec<Span> = recording.spans.iter().filter_map(part).collect();
        if spans.is_empty() || rates_hz.is_empty() {
            let problem =
                format!("has no samples in that span; it lasts {} s", recording.duration_s());
            return Err(Error::file(&recording.path, problem));
        }
        if rates_hz.len() as u64 >= MAX_CHANNELS {
            return Err(Error::file(
                &recording.path,
                "has too many channels to leave room for annotations",
            ));
        }
        let record_s = framing::record_s(&rates_hz, &spans, if options.is_bdf { 3.0 } else { 2.0 });
        let firsts = |channel: &Channel| {
            let lengths = recording.spans.iter().map(|span| samples_in(span.duration_s, channel));
            [0].into_iter()
                .chain(lengths.scan(0, |sum, length| {
                    *sum += length;
                    Some(*sum)
                }))
                .collect()
        };
        let firsts = recording.channels.iter().map(firsts).collect();
        Ok(Self {
            recording,
            labels: labels::fitted(recording.channels.iter().map(|channel| &*channel.label)),
            names: recording.channels.iter().map(|channel| channel.label.as_str().into()).collect(),
            record_s,
            stretches: framing::stretches(&spans, record_s),
            scales: Vec::new(),
            firsts,
        })
    }

    pub fn records(&self) -> u64 {
        self.stretches.iter().map(|stretch| stretch.records).sum()
    }

    /// The time that the records cover.
    pub fn laid_out(&self) -> Spans {
        let span = |stretch: &RecordRange| Span {
            onset_s: stretch.onset_s,
            duration_s: stretch.records as f64 * self.record_s,
        };
        self.stretches.iter().map(span).collect()
    }

    fn per_record(&self, channel: &Channel) -> u64 {
        samples_in(self.record_s, channel).max(1)
    }

    /// The records in batches, each of which is read at once.
    pub fn batches(&self) -> impl Iterator<Item = (RecordRange, Range<u64>)> {
        let samples: u64 =
            self.recording.channels.iter().map(|channel| self.per_record(channel)).sum();
        let batch = (SAMPLES_PER_READ / samples).max(1);
        self.stretches.iter().flat_map(move |&stretch| {
            (0..stretch.records)
                .step_by(batch as usize)
                .map(move |first| (stretch, first..stretch.records.min(first + batch)))
        })
    }

    /// Each channel's values in some records, with NaN where the recording has none.
    pub fn read(
        &self,
        stretch: RecordRange,
        records: Range<u64>,
        progress: &Progress,
    ) -> Result<Vec<Vec<f64>>> {
        progress.advance((records.end - records.start) as usize)?;
        let time_s = |record: u64| stretch.onset_s + record as f64 * self.record_s;
        let spans = &self.recording.spans;
        let near = spans
            .partition_point(|span| span.end_s() < time_s(records.start) - self.record_s)
            ..spans.partition_point(|span| span.onset_s < time_s(records.end + 1));
        let read = |(index, channel): (usize, &Channel)| {
            let (from, to) = (
                (records.start * self.per_record(channel)) as i64,
                (records.end * self.per_record(channel)) as i64,
            );
            let mut values = vec![f64::NAN; (to - from) as usize];
            for span in near.clone() {
                let (first, end) = (
                    self.firsts[index][span] as i64,
                    self.firsts[index][span + 1].min(channel.samples) as i64,
                );
                let shift = ((spans[span].onset_s - stretch.onset_s) * channel.rate_hz).round()
                    as i64
                    - first;
                let stored = first.max(from - shift)..end.min(to - shift);
                if !stored.is_empty() {
                    let read =
                        self.recording.read(index, stored.start as u64..stored.end as u64)?;
                    let places = values[(stored.start + shift - from) as usize..].iter_mut();
                    let gain = unit_and_gain(channel).1;
                    for (place, value) in places.zip(read) {
                        *place = gain * value;
                    }
                }
            }
            Ok(values)
        };
        self.recording.channels.iter().enumerate().map(read).collect()
    }

    /// `most` is the largest digital value.
    pub fn fit_scales(&mut self, most: f64, progress: &Progress) -> Result<()> {
        let mut surveys = vec![SampleRange::default(); self.recording.channels.len()];
        for (stretch, records) in self.batches() {
            let channels = self.read(stretch, records, progress)?;
            for (survey, values) in surveys.iter_mut().zip(channels) {
                survey.add(&values);
            }
        }
        let scale = |(channel, survey): (&Channel, SampleRange)| {
            let own = if unit_and_gain(channel).1 == 1.0 {
                channel.origin.as_ref().and_then(|origin| origin.ranges)
            } else {
                None
            };
            own.and_then(|ranges| Scale::kept(ranges, survey, most))
                .unwrap_or(Scale::fitted(survey, most))
        };
        self.scales = self.recording.channels.iter().zip(surveys).map(scale).collect();
        Ok(())
    }

    pub fn signals(&self, anonymous: bool) -> Vec<SignalFields> {
        let signal = |(channel, scale): (&Channel, &Scale)| SignalFields {
            label: self.labels[&*channel.label].clone(),
            transducer: if !anonymous && let Some(origin) = &channel.origin {
                origin.transducer.clone()
            } else {
                String::new()
            },
            unit: unit_and_gain(channel).0.into(),
            ranges: scale.0,
            filters: channel.origin.as_ref().map_or(String::new(), |origin| origin.filters.clone()),
            samples: self.per_record(channel),
        };
        self.recording.channels.iter().zip(&self.scales).map(signal).collect()
    }

    /// MNE takes `label@@channel` only for one channel of the file, and joins such annotations again.
    /// An annotation on other traces, such as those of a montage, is left as one.
    pub fn once_for_each_channel(&self, annotation: EmbeddedAnnotation) -> Vec<EmbeddedAnnotation> {
        let written = |name: &str| self.labels.get(name).cloned();
        let labels = annotation.channel.as_deref().and_then(|text| match written(text) {
            Some(label) => Some(vec![label]),
            None => ChannelSet::parse(text)
                .respelled(&self.names)
                .names()
                .iter()
                .map(|name| written(name))
                .collect(),
        });
        let on = |label: String| EmbeddedAnnotation { channel: Some(label), ..annotation.clone() };
        labels
            .map_or_else(|| vec![annotation.clone()], |labels| labels.into_iter().map(on).collect())
    }

    /// EDF has no mark for a missing sample, so annotations say where values are made up.
    pub fn missing(&self) -> Vec<EmbeddedAnnotation> {
        let (laid_out, spans) = (self.laid_out(), &self.recording.spans);
        let mark = |span: Span, channel: Option<&Channel>| EmbeddedAnnotation {
            onset_s: span.onset_s,
            duration_s: span.duration_s,
            label: MISSING.into(),
            channel: channel.map(|channel| channel.label.clone()),
        };
        let gaps: Spans = self.recording.gaps().collect();
        let mut marks: Vec<EmbeddedAnnotation> =
            gaps.intersection(&laid_out).iter().map(|gap| mark(gap, None)).collect();
        for (channel, firsts) in self.recording.channels.iter().zip(&self.firsts) {
            let time_s = |sample: u64, is_end: bool| {
                let span = firsts
                    .partition_point(|&first| first + u64::from(is_end) <= sample)
                    .clamp(1, spans.len())
                    - 1;
                spans[span].onset_s + (sample - firsts[span]) as f64 / channel.rate_hz
            };
            let holes: Spans = channel
                .holes
                .iter()
                .map(|hole| Span::between(time_s(hole.start, false), time_s(hole.end, true)))
                .collect();
            marks
                .extend(holes.intersection(&laid_out).iter().map(|hole| mark(hole, Some(channel))));
        }
        marks
    }

    /// Describes each way in which the copy differs from the recording.
    pub fn warnings(&self) -> Vec<String> {
        let channels = || self.recording.channels.iter();
        let info = |what: &str, labels: Vec<&String>| {
            (!labels.is_empty()).then(|| format!("{what}: {}", some_of(labels)))
        };
        let is_coarse = |(channel, scale): &(&Channel, &Scale)| {
            let step_uv =
                scale.step().abs() * microvolts_per(unit_and_gain(channel).0).unwrap_or(0.0);
            let is_kept =
                channel.origin.as_ref().is_some_and(|origin| origin.ranges == Some(scale.0));
            channel.is_eeg() && step_uv > COARSE_UV && !is_kept && scale.0[3] == 32_767.0
        };
        let (missing, end_s) =
            (self.missing().len(), self.laid_out().iter().last().map_or(0.0, |span| span.end_s()));
        let is_written = |pair: &&[Span]| {
            let at_s = pair[1].onset_s;
            at_s - pair[0].end_s() < 1e-7 && self.stretches[0].onset_s < at_s && at_s < end_s
        };
        let breaks = self.recording.spans.windows(2).filter(is_written).count();
        let padding_s = end_s - self.recording.duration_s();
        let rates_hz: Vec<f64> = channels().map(|channel| channel.rate_hz).collect();
        let drift_s = framing::rate_error(&rates_hz, self.record_s) * self.laid_out().total_s();
        let warnings = [
            (self.stretches.len() > 1).then(|| "The gaps are kept, as EDF+D. pyedflib does not open such a file, and MNE shows the annotations after a gap too late. For those programs, close the gaps, in the export dialog or with --gaps close".into()),
            (breaks > 0).then(|| format!("EDF cannot mark a break of zero length, so the samples continue across {}", count(breaks, "break"))),
            (missing > 0).then(|| format!("Missing samples are drawn as straight lines, under {} \"{MISSING}\"", count(missing, "annotation"))),
            (padding_s > 1e-6).then(|| format!("The last value is repeated for {padding_s:.3} s, to fill the last record")),
            (drift_s > 1e-3).then(|| format!("EDF cannot state the rates exactly, so the time at the end is wrong by \
                 {drift_s:.3} s")),
            info(&format!("With the 16 bits of EDF+, the steps are over {COARSE_UV} µV in these \
                 channels (BDF+ has 24 bits)"), channels().zip(&self.scales).filter(is_coarse).map(|(channel, _)| &channel.label).collect()),
            info("EDF cannot record that these channels are bad", channels().filter(|channel| channel.is_bad).map(|channel| &channel.label).collect()),
            info("These labels are changed to fit in 16 ASCII characters", channels().map(|channel| &channel.label).filter(|own| self.labels[own.as_str()] != **own).collect()),
        ];
        warnings.into_iter().flatten().collect()
    }
}
