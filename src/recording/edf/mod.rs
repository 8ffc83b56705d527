//! EDF, EDF+, BDF and BDF+.
//!
//! [`header`] parses the header, [`records`] reads bytes and samples from the data records,
//! [`tal`] parses annotation lists and [`timeline`] places the records in time. Opening reads a
//! record or two, unless the file has gaps. The reader forgives any flaw that leaves the layout of
//! the samples certain, and says what it forgave.

mod header;
mod notes;
mod records;
mod tal;
mod timeline;
pub mod write;

#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

pub use header::{Origin, is_about_length, is_simulated};
use records::Records;
use timeline::Timeline;

use super::{Bytes, Channel, EmbeddedEvents, OpenOptions, Recording, SampleSource};
use crate::error::Result;
use crate::progress::Progress;

struct Edf {
    records: Records,
    timeline: Timeline,
}

/// Whether these first bytes of a file open an EDF or BDF header.
pub fn has_signature(bytes: &[u8]) -> bool {
    header::sample_bytes(bytes).is_some()
}

pub fn open(file: Arc<Bytes>, open_options: &OpenOptions) -> Result<Recording> {
    let (path, mut warnings) = (file.path.clone(), Vec::new());
    let records = Records::open(file, open_options, &mut warnings)?;
    let timeline = Timeline::of(&records, &mut warnings)?;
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

    fn notes(&self, progress: &Progress) -> Result<EmbeddedEvents> {
        notes::scan(&self.records, &self.timeline, progress)
    }
}

/// The specification asks for ASCII in the header and UTF-8 in annotations; Latin-1 is common in both.
fn decode_text(bytes: &[u8]) -> String {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    }
}
