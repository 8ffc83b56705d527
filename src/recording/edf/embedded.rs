//! The pass over a whole file that gathers its annotations and triggers.

use std::collections::{HashMap, HashSet};

use super::header::SignalHeader;
use super::records::Records;
use super::tal;
use super::timeline::RecordTimes;
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{EmbeddedAnnotation, EmbeddedEvents, Span, Trigger, blocks};
use crate::text::CodePage;

/// A status channel that changes more often than this holds noise, not triggers.
const MAX_TRIGGERS: usize = 200_000;
const RECORDS_PER_STEP: u64 = 4096;

pub fn scan(
    records: &Records,
    timeline: &RecordTimes,
    progress: &Progress,
) -> Result<EmbeddedEvents> {
    let mut embedded = EmbeddedEvents::default();
    annotations(records, timeline, progress, &mut embedded)?;
    let header = &records.header;
    let is_status = |signal: &&SignalHeader| signal.label.eq_ignore_ascii_case("status");
    if header.sample_bytes == 3
        && let Some(status) = header.signals.iter().find(is_status)
    {
        triggers(records, status, timeline, progress, &mut embedded)?;
    }
    Ok(embedded)
}

fn annotations(
    records: &Records,
    timeline: &RecordTimes,
    progress: &Progress,
    embedded: &mut EmbeddedEvents,
) -> Result<()> {
    let header = &records.header;
    // The texts are decoded last, because all of them together tell their code page.
    let mut found: Vec<(Span, Vec<u8>)> = Vec::new();
    let (mut malformed, mut misplaced) = (Tally::default(), Tally::default());
    progress.expect(header.records as usize * header.annotation_signals.len());
    for (index, signal) in header.annotation_signals.iter().enumerate() {
        let keeps_time = index == 0 && !header.signals.is_empty();
        for first in (0..header.records).step_by(RECORDS_PER_STEP as usize) {
            let end = header.records.min(first + RECORDS_PER_STEP);
            records.visit_records(signal, first..end, |record, bytes| {
                let on_time = |s: f64| timeline.lateness_s(record, s).abs() <= timeline.tolerance_s;
                if keeps_time && !tal::record_stamp_s(bytes).is_some_and(on_time) {
                    misplaced.add(record);
                }
                for list in tal::parse(bytes) {
                    let Some(list) = list else {
                        malformed.add(record);
                        continue;
                    };
                    let onset_s = list.onset_s - timeline.first_stamp_s;
                    let span = Span { onset_s, duration_s: list.duration_s };
                    found.extend(list.texts().map(|text| (span, text.to_vec())));
                }
            })?;
            progress.advance((end - first) as usize)?;
        }
    }
    found.sort_by(|a, b| a.0.onset_s.total_cmp(&b.0.onset_s));
    let code_page = CodePage::of(found.iter().map(|(_, text)| &text[..]));
    let all = found.iter().map(|(span, text)| annotation(*span, &code_page.decode(text)));
    embedded.annotations = with_channels_gathered(all);
    embedded.warnings.extend(code_page.warning());
    embedded.warnings.extend(malformed.warning("Annotations with an unreadable time are left out"));
    embedded.warnings.extend(misplaced.warning(
        "Records whose time stamp is missing or out of order are placed right after the one before",
    ));
    Ok(())
}

/// By convention `text@@channel` ties an annotation to one channel.
fn annotation(Span { onset_s, duration_s }: Span, text: &str) -> EmbeddedAnnotation {
    let (label, channel) = match text.rsplit_once("@@") {
        Some((label, channel)) if !channel.trim().is_empty() => {
            (label, Some(channel.trim().into()))
        }
        _ => (text, None),
    };
    EmbeddedAnnotation { onset_s, duration_s, label: label.to_owned(), channel }
}

/// MNE writes an annotation on several channels once for each of them. This makes them one again.
fn with_channels_gathered(
    all: impl Iterator<Item = EmbeddedAnnotation>,
) -> Vec<EmbeddedAnnotation> {
    let (mut gathered, mut first_like) = (Vec::<EmbeddedAnnotation>::new(), HashMap::new());
    let mut seen = HashSet::new();
    for annotation in all {
        if let Some(name) = &annotation.channel {
            let key = (
                annotation.onset_s.to_bits(),
                annotation.duration_s.to_bits(),
                annotation.label.clone(),
            );
            let first = *first_like.entry(key).or_insert(gathered.len());
            if seen.insert((first, name.clone()))
                && let Some(names) = gathered.get_mut(first).and_then(|own| own.channel.as_mut())
            {
                names.push_str(&format!(",{name}"));
                continue;
            }
        }
        gathered.push(annotation);
    }
    gathered
}

fn triggers(
    records: &Records,
    status: &SignalHeader,
    timeline: &RecordTimes,
    progress: &Progress,
    embedded: &mut EmbeddedEvents,
) -> Result<()> {
    let per_record = status.samples_per_record;
    let sample_s = records.header.record_s / per_record as f64;
    let length = records.header.records * per_record;
    let mut previous = None;
    progress.expect(length as usize);
    for block in blocks(length) {
        // The low 16 bits are the trigger lines; the top 8 report on the amplifier.
        let codes = records.samples(status, block.clone(), |digital| digital as u16)?;
        progress.advance(codes.len())?;
        for (sample, code) in block.zip(codes) {
            if previous.replace(code).is_some_and(|previous| previous != code) {
                let onset_s =
                    timeline.onset_s(sample / per_record) + (sample % per_record) as f64 * sample_s;
                embedded.triggers.push(Trigger { onset_s, code });
            }
        }
        if embedded.triggers.len() > MAX_TRIGGERS {
            embedded.triggers.truncate(MAX_TRIGGERS);
            embedded
                .warnings
                .push(format!("Only the first {MAX_TRIGGERS} trigger changes are read"));
            break;
        }
    }
    Ok(())
}

/// Counts a flaw that may recur in every record, to report it once.
#[derive(Default)]
struct Tally {
    count: u64,
    first_record: Option<u64>,
}

impl Tally {
    fn add(&mut self, record: u64) {
        self.count += 1;
        self.first_record.get_or_insert(record);
    }

    fn warning(&self, what: &str) -> Option<String> {
        let first = self.first_record? + 1;
        Some(format!("{what} ({} in all, the first in record {first})", self.count))
    }
}
