//! EDF, EDF+, BDF and BDF+.
//!
//! [`header`] parses the header, [`records`] reads bytes and samples from the data records,
//! [`tal`] parses annotation lists and [`timeline`] places the records in time. Opening reads a
//! record or two, unless the file has gaps. The reader forgives any flaw that leaves the layout of
//! the samples certain, and says what it forgave.

mod embedded;
mod header;
mod records;
mod tal;
mod timeline;
pub mod write;

#[cfg(test)]
mod tests;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

pub use header::{Origin, is_about_length, is_simulated, stated_start};
use records::Records;
use timeline::RecordTimes;

use super::reader::{Contents, FormatReader};
use super::{Bytes, Channel, EmbeddedEvents, OpenOptions, Recording, SampleSource};
use crate::error::Result;
use crate::progress::Progress;

struct Edf {
    records: Records,
    timeline: RecordTimes,
}

pub const READER: FormatReader = FormatReader {
    name: "EDF or BDF",
    extensions: &["edf", "bdf", "rec"],
    recognises: |head| has_signature(head) && !is_padded_numbers(head),
    load: |_, _| Ok(Box::new(ReadInPlace)),
};

/// The samples are read from the file when they are needed, so there is nothing to load.
struct ReadInPlace;

impl Contents for ReadInPlace {
    fn interpret(&self, path: &Path, options: &OpenOptions, _: &Progress) -> Result<Recording> {
        open_in_place(path, options)
    }
}

/// Opens a file that may still be growing.
pub(super) fn open_in_place(path: &Path, options: &OpenOptions) -> Result<Recording> {
    Ok(Recording { can_grow: true, ..open(Bytes::open(path)?, options)? })
}

/// Whether these first bytes of a file open an EDF or BDF header.
pub fn has_signature(bytes: &[u8]) -> bool {
    header::sample_bytes(bytes).is_some()
}

/// A text file with columns of fixed width that starts with a zero looks like an EDF header.
fn is_padded_numbers(head: &[u8]) -> bool {
    let (first, rest) = head.split_at(head.len().min(88));
    let is_numeric = |byte: &u8| byte.is_ascii_whitespace() || b"0123456789+-.,;eE".contains(byte);
    let has_rows = head.iter().any(|byte| b"\r\n".contains(byte));
    has_rows && !first[8..].trim_ascii().is_empty() && first.iter().chain(rest).all(is_numeric)
}

pub fn open(file: Arc<Bytes>, open_options: &OpenOptions) -> Result<Recording> {
    let (path, mut warnings) = (file.path.clone(), Vec::new());
    let records = Records::open(file, open_options, &mut warnings)?;
    let timeline = RecordTimes::of(&records, &mut warnings)?;
    let header = &records.header;
    let channel = |signal: &header::SignalHeader| {
        let rate_hz = signal.samples_per_record as f64 / header.record_s;
        // A duration such as 0.7 s has no exact binary form.
        let rate_hz =
            if (rate_hz.round() / rate_hz - 1.0).abs() < 1e-14 { rate_hz.round() } else { rate_hz };
        Channel {
            calibrated: signal.calibration.is_some(),
            origin: Some(signal.origin.clone()),
            ..Channel::new(
                &signal.label,
                &signal.unit,
                rate_hz,
                signal.samples_per_record * header.records,
            )
        }
    };
    let offset = jiff::SignedDuration::from_secs_f64(timeline.first_stamp_s);
    let recording = Recording {
        path,
        data_file: None,
        identity: Some(header.identity.clone()),
        can_grow: false,
        missing_metadata: header.missing_metadata.clone(),
        format: header.format(),
        start: header.start.and_then(|start| start.checked_add(offset).ok()),
        simulated: header.simulated,
        channels: header.signals.iter().map(channel).collect(),
        spans: timeline.spans(),
        warnings,
        open_options: OpenOptions::default(),
        channels_as_read: Arc::default(),
        corrections: Default::default(),
        joined: None,
        source: Arc::new(Edf { records, timeline }),
    };
    Ok(recording.described(open_options))
}

impl SampleSource for Edf {
    fn read(&self, channel: usize, samples: Range<u64>) -> Result<Vec<f64>> {
        let signal = &self.records.header.signals[channel];
        let (gain, offset) = signal.calibration.unwrap_or((1.0, 0.0));
        self.records.samples(signal, samples, move |digital| f64::from(digital) * gain + offset)
    }

    fn embedded_events(&self, progress: &Progress) -> Result<EmbeddedEvents> {
        embedded::scan(&self.records, &self.timeline, progress)
    }
}
