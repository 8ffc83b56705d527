//! Axon Binary Format, `.abf`, as pCLAMP and AxoScope write it.
//!
//! The headers of [`v1`] and [`v2`] differ, and each gives the same [`Description`]. The samples of
//! all channels are interleaved. A recording is either gap-free, or a series of sweeps whose starts
//! are listed in the "synch array". Comments are called tags.

mod v1;
mod v2;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use jiff::civil::{Date, DateTime};

use super::binary::Header;
use super::builder::{Column, RecordingBuilder, Scale};
use super::bytes::Bytes;
use super::matrix::{Encoding, Matrix, Shape};
use super::reader::FormatReader;
use super::segments::{Segments, unknown_pauses_warning};
use super::{EmbeddedAnnotation, tidy_rate_hz};
use crate::error::{Error, Result};
use crate::text::after;

pub const READER: FormatReader = FormatReader {
    name: "Axon ABF",
    extensions: &["abf"],
    recognises: |head| head.starts_with(b"ABF") && head.iter().take(16).any(|&byte| byte == 0),
    load: |path, _| Ok(Box::new(read(&Bytes::open(path)?)?)),
};

/// Positions in the header count in blocks of this size.
const BLOCK_BYTES: u64 = 512;
const GAP_FREE_MODE: i16 = 3;
const TAG_BYTES: u64 = 64;
const SWEEP_BYTES: u64 = 8;
/// The most sweeps, and the most tags.
const ENTRY_LIMIT: u64 = 1_000_000;

/// A list of entries somewhere in the file.
#[derive(Clone, Copy)]
struct Section {
    position: u64,
    entries: u64,
}

struct Description {
    mode: i16,
    start: Option<DateTime>,
    /// The time from one sample of a channel to its next.
    interval_s: f64,
    /// The unit of the times of sweeps and tags. Zero means the interval between interleaved samples.
    tick_s: f64,
    /// Zero for 16-bit integers, and 1 for floats.
    data_format: u16,
    /// An entry is one sample of one channel.
    data: Section,
    sweeps: Section,
    /// For a file with no list of sweeps: the entries in a sweep, and the time between two starts.
    sweep_entries: u64,
    sweep_period_s: f64,
    tags: Section,
    inputs: Vec<Input>,
}

/// A channel, with the amplifiers between its electrode and its stored numbers.
struct Input {
    name: String,
    unit: String,
    volts_per_count: f64,
    /// The volts at the converter for one of `unit`.
    volts_per_unit: f64,
    offset: f64,
}

fn refuse(file: &Bytes, what: impl std::fmt::Display) -> Error {
    Error::file(&file.path, format!("is an Axon ABF file {what}"))
}

fn unknown_version(file: &Bytes, version: impl std::fmt::Display) -> Error {
    refuse(file, format!("of version {version}, and only versions 1 and 2 are read"))
}

/// `date` is written as the number YYYYMMDD, or as YYMMDD in old files.
fn start(date: u32, seconds: f64) -> Option<DateTime> {
    let year = match date / 10_000 {
        year @ 0..80 => year + 2000,
        year @ 80..100 => year + 1900,
        year => year,
    };
    let date = Date::new(year.try_into().ok()?, (date / 100 % 100) as i8, (date % 100) as i8);
    after(date.ok()?.into(), seconds)
}

fn read(file: &Arc<Bytes>) -> Result<RecordingBuilder> {
    let description = match &file.read(0..4)?[..] {
        b"ABF " => v1::describe(file)?,
        b"ABF2" => v2::describe(file)?,
        other => return Err(unknown_version(file, other[3..].escape_ascii())),
    };
    let encoding = match description.data_format {
        0 => Encoding::SHORT,
        1 => Encoding::SINGLE,
        other => {
            return Err(refuse(file, format!("whose samples have the unknown format {other}")));
        }
    };
    let Description { data, inputs, .. } = &description;
    file.check_holds(data.position, data.entries.saturating_mul(encoding.size()), "its samples")?;
    let channels = inputs.len() as u64;
    let shape = Shape { channels, samples: data.entries / channels, interleaved: true };
    let matrix = Matrix::new(file, data.position, encoding, shape);
    let rate_hz = tidy_rate_hz(1.0 / description.interval_s);

    let mut builder = RecordingBuilder { format: READER.name, ..RecordingBuilder::default() };
    for (input, row) in inputs.iter().zip(0..) {
        let mut column = Column::new(&input.name, &input.unit, rate_hz).with(&matrix, row);
        if encoding == Encoding::SHORT {
            column.scale = Scale::new(input.volts_per_count / input.volts_per_unit, input.offset);
        }
        builder.columns.push(column);
    }

    let sweeps = description.sweeps(file)?;
    let zero_s = sweeps.first().and_then(|sweep| sweep.onset_s).unwrap_or(0.0);
    let (mut segments, mut unknown_pauses) = (Segments::new(rate_hz), 0);
    for sweep in sweeps.iter().skip(1) {
        let end_s = segments.time_s(sweep.first_sample as f64);
        let onset_s = sweep.onset_s.map(|onset_s| onset_s - zero_s);
        match onset_s.map(|onset_s| (onset_s - end_s) * rate_hz) {
            Some(late @ 0.5..) => segments.begin(sweep.first_sample, end_s + late / rate_hz),
            Some(-0.5..0.5) => {}
            _ => {
                segments.begin(sweep.first_sample, end_s);
                unknown_pauses += 1;
            }
        }
    }
    builder.warnings.extend(unknown_pauses_warning(unknown_pauses));
    builder.spans = segments.spans(shape.samples);
    builder.start = description.start.and_then(|start| after(start, zero_s));
    for tag in description.tags.read(file, TAG_BYTES, "tags")? {
        let text = Some(tag.text(4, 56)).filter(|text| !text.is_empty());
        let onset_s = f64::from(tag.u32(0)) * description.tick_s() - zero_s;
        builder
            .annotations
            .push(EmbeddedAnnotation::instant(onset_s, text.unwrap_or("tag".into())));
    }
    Ok(builder)
}

impl Section {
    fn read(self, file: &Bytes, entry_bytes: u64, name: &str) -> Result<Vec<Header>> {
        if self.entries == 0 {
            return Ok(Vec::new());
        }
        if self.entries > ENTRY_LIMIT {
            return Err(refuse(
                file,
                format!("with {} {name}, above the limit of {ENTRY_LIMIT}", self.entries),
            ));
        }
        let all =
            Header::read(file, self.position, self.entries * entry_bytes, &format!("its {name}"))?;
        Ok(all.bytes.chunks(entry_bytes as usize).map(Header::new).collect())
    }
}

struct Sweep {
    first_sample: u64,
    /// `None` if the file does not say.
    onset_s: Option<f64>,
}

impl Description {
    fn tick_s(&self) -> f64 {
        if self.tick_s > 0.0 { self.tick_s } else { self.interval_s / self.inputs.len() as f64 }
    }

    fn sweeps(&self, file: &Bytes) -> Result<Vec<Sweep>> {
        let channels = self.inputs.len() as u64;
        let (mut sweeps, mut entries) = (Vec::new(), 0);
        for entry in self.sweeps.read(file, SWEEP_BYTES, "sweeps")? {
            // A sweep that is an average of several has no time.
            let onset_s = (entry.i32(0) != -1).then(|| f64::from(entry.u32(0)) * self.tick_s());
            sweeps.push(Sweep { first_sample: entries / channels, onset_s });
            entries += u64::from(entry.u32(4));
        }
        if entries == self.data.entries {
            return Ok(sweeps);
        }
        if self.mode == GAP_FREE_MODE {
            return Ok(Vec::new());
        }
        let count = self.data.entries.checked_div(self.sweep_entries).unwrap_or(0);
        if count * self.sweep_entries != self.data.entries || count > ENTRY_LIMIT {
            return Err(refuse(file, "whose sweeps do not add up to its samples"));
        }
        let sweep = |index: u64| Sweep {
            first_sample: index * self.sweep_entries / channels,
            onset_s: (self.sweep_period_s > 0.0).then_some(index as f64 * self.sweep_period_s),
        };
        Ok((0..count).map(sweep).collect())
    }
}
