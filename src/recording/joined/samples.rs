//! Reading the samples and events of placed files as if they were one file's.

use std::ops::Range;

use super::Part;
use crate::error::Result;
use crate::files;
use crate::progress::Progress;
use crate::recording::channel::joined as joined_ranges;
use crate::recording::{Channel, EmbeddedEvents, SampleSource, Span};

pub struct JoinedSamples {
    parts: Vec<Part>,
    /// For each channel, its share of each part.
    shares: Vec<Vec<Share>>,
}

/// One channel's samples in one part.
struct Share {
    /// The channel's index in that part.
    channel: usize,
    /// Where they lie among the joined samples.
    samples: Range<u64>,
}

/// The channels, the recorded spans and the samples. Every part has the first part's channels.
pub fn combine(parts: &[Part]) -> (Vec<Channel>, Vec<Span>, JoinedSamples) {
    let spans = spans(parts);
    let (channels, shares) =
        parts[0].recording.channels.iter().map(|first| join_channel(first, parts, &spans)).unzip();
    (channels, spans, JoinedSamples { parts: parts.into(), shares })
}

fn spans(parts: &[Part]) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::new();
    for Part { recording, onset_s } in parts {
        for (index, span) in recording.spans.iter().map(|span| span.moved(*onset_s)).enumerate() {
            match spans.last_mut() {
                Some(last) if index == 0 && span.onset_s - last.end_s() < 1e-6 => {
                    last.duration_s += span.duration_s
                }
                _ => spans.push(span),
            }
        }
    }
    spans
}

fn join_channel(first: &Channel, parts: &[Part], spans: &[Span]) -> (Channel, Vec<Share>) {
    let samples_in = |spans: &[Span]| -> u64 {
        spans.iter().map(|span| (span.duration_s * first.rate_hz).round() as u64).sum()
    };
    let (mut joined, mut shares) =
        (Channel { samples: 0, holes: Vec::new(), ..first.clone() }, Vec::new());
    for Part { recording, .. } in parts {
        let channel = recording.channels.iter().position(|own| own.name == first.name).unwrap_or(0);
        let (own, start) = (&recording.channels[channel], joined.samples);
        joined.samples += samples_in(&recording.spans);
        joined.holes.extend(own.holes.iter().map(|hole| start + hole.start..start + hole.end));
        joined.is_bad |= own.is_bad;
        // The files' digital values can be copied only if they all have one scale.
        if own.origin != joined.origin {
            joined.origin = None;
        }
        shares.push(Share { channel, samples: start..joined.samples.min(start + own.samples) });
    }
    // A slow channel's samples may not divide evenly among the files, and then a few are missing.
    joined.holes.push(joined.samples..samples_in(spans));
    joined.holes.retain(|hole| !hole.is_empty());
    joined.holes = joined_ranges(joined.holes);
    (joined, shares)
}

impl SampleSource for JoinedSamples {
    fn read(&self, channel: usize, samples: Range<u64>) -> Result<Vec<f64>> {
        let shares = &self.shares[channel];
        let first = shares.partition_point(|share| share.samples.end <= samples.start);
        let mut values = Vec::new();
        for (share, part) in shares.iter().zip(&self.parts).skip(first) {
            let (from, to) =
                (samples.start.max(share.samples.start), samples.end.min(share.samples.end));
            if from >= samples.end {
                break;
            }
            let own = from - share.samples.start..to - share.samples.start;
            let read = part.recording.read(share.channel, own)?;
            if (from..to) == samples {
                return Ok(read);
            }
            values.resize((from - samples.start) as usize, f64::NAN);
            values.extend(read);
        }
        values.resize((samples.end - samples.start) as usize, f64::NAN);
        Ok(values)
    }

    fn embedded_events(&self, progress: &Progress) -> Result<EmbeddedEvents> {
        let mut all = EmbeddedEvents::default();
        for Part { recording, onset_s } in &self.parts {
            let mut own = recording.embedded_events(progress)?;
            for annotation in &mut own.annotations {
                annotation.onset_s += onset_s;
            }
            for trigger in &mut own.triggers {
                trigger.onset_s += onset_s;
            }
            let name = files::name(&recording.path);
            all.annotations.extend(own.annotations);
            all.triggers.extend(own.triggers);
            all.warnings
                .extend(own.warnings.iter().map(|warning| format!("{warning} (in {name})")));
        }
        all.annotations.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
        Ok(all)
    }
}
