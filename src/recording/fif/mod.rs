//! Raw FIF, the format of MNE and of Neuromag's recorders.
//!
//! The file is a chain of [`tags`]. The samples are in buffers of a second or so, and a "skip"
//! between two buffers is a gap. MNE's annotations and its list of bad channels are read too.

mod tags;

#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use jiff::civil::DateTime;
use tags::{Tag, Tags, damaged};

use super::binary::Header;
use super::builder::{Column, RecordingBuilder, Scale, check_channels};
use super::bytes::Bytes;
use super::channel_type::StatedType;
use super::matrix::{Matrix, Shape};
use super::reader::FormatReader;
use super::segments::{Segments, names_a_break, unknown_pauses_warning};
use super::{EmbeddedAnnotation, Timeline, tidy_rate_hz};
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;
use crate::text::{UNIX_EPOCH, after, quoted};

pub const READER: FormatReader = FormatReader {
    name: "FIF",
    extensions: &["fif"],
    // The first tag is the file's identity, which has a kind, a type and a length of its own.
    recognises: |head| head.starts_with(&[0, 0, 0, 100, 0, 0, 0, 31, 0, 0, 0, 20]),
    load: |path, progress| Ok(Box::new(read(&Bytes::open(path)?, progress)?)),
};

/// The kinds of block.
mod block {
    pub const MEASUREMENT: i32 = 101;
    /// Raw, continuous, and raw with active shielding.
    pub const SAMPLES: [i32; 3] = [102, 112, 119];
    pub const CHANNEL: i32 = 113;
    pub const OTHER_FILE: i32 = 118;
    pub const PATIENT: i32 = 106;
    pub const BAD_CHANNELS: i32 = 359;
    pub const ANNOTATIONS: i32 = 3810;
}

/// The kinds of tag.
mod kind {
    pub const FILE_ROLE: i32 = 115;
    pub const RATE: i32 = 201;
    pub const CHANNEL: i32 = 203;
    pub const DATE: i32 = 204;
    pub const COMMENT: i32 = 206;
    pub const FIRST_SAMPLE: i32 = 208;
    pub const LONG_NAME: i32 = 258;
    pub const BUFFER: i32 = 300;
    pub const SKIPPED_BUFFERS: i32 = 301;
    pub const SKIPPED_SAMPLES: i32 = 303;
    pub const FIRST_NAME: i32 = 401;
    pub const LAST_NAME: i32 = 403;
    pub const PATIENT_CODE: i32 = 410;
    pub const NAMES: i32 = 3507;
    pub const ONSETS: i32 = 3568;
    pub const ENDS: i32 = 3569;
    pub const ANNOTATED_CHANNELS: i32 = 3801;
}

/// Whether a file has one of the names that MNE gives to what is not a recording, such as `a-epo.fif`.
pub fn is_named_as_a_result(path: &Path) -> bool {
    const RESULTS: [&str; 12] =
        ["annot", "ave", "bem", "cov", "epo", "eve", "fwd", "ica", "inv", "proj", "src", "trans"];
    let stem = files::stem(path);
    files::name(path).contains(".fif")
        && stem.rsplit_once(['-', '_']).is_some_and(|(_, last)| RESULTS.contains(&last))
}

pub(super) fn read(file: &Arc<Bytes>, progress: &Progress) -> Result<RecordingBuilder> {
    let tags = Tags::read(file, progress)?;
    let identity = Header::new(file.read(16..20)?).big_endian();
    if identity.u16(0) != 1 {
        let (major, minor) = (identity.u16(0), identity.u16(2));
        let problem =
            format!("is a FIF file of version {major}.{minor}, and only version 1 is read");
        return Err(Error::file(&file.path, problem));
    }
    let mut builder = RecordingBuilder { format: READER.name, ..RecordingBuilder::default() };
    let has_buffers = |&block: &i32| tags.of_kind(block, kind::BUFFER).next().is_some();
    let Some(samples_block) = block::SAMPLES.into_iter().find(has_buffers) else {
        builder.annotations = annotations(&tags, 0.0)?;
        builder.start = date(&tags, block::ANNOTATIONS)?;
        if builder.annotations.is_empty() {
            let problem = "is a FIF file without raw samples; epochs, averages and other results are not read";
            return Err(Error::file(&file.path, problem));
        }
        return Ok(builder);
    };
    let rate_hz = tags.numbers(block::MEASUREMENT, kind::RATE)?.first().copied();
    let rate_hz = tidy_rate_hz(rate_hz.ok_or_else(|| damaged(file, "it states no sampling rate"))?);
    let columns = columns(&tags, rate_hz)?;
    let Buffers { matrix, mut segments, first_sample } =
        buffers(file, &tags, samples_block, columns.len() as u64, rate_hz)?;
    let samples = matrix.shape.samples;
    builder.columns =
        columns.into_iter().zip(0..).map(|(column, row)| column.with(&matrix, row)).collect();

    // The date, and the times of annotations, count from sample 0, which may have been cropped off.
    let zero_s = first_sample / rate_hz;
    builder.start = date(&tags, block::MEASUREMENT)?.and_then(|date| after(date, zero_s));
    builder.annotations = annotations(&tags, zero_s)?;
    let patient = |kind| tags.text(block::PATIENT, kind);
    let name = format!("{} {}", patient(kind::FIRST_NAME)?, patient(kind::LAST_NAME)?);
    builder.identity = Some(super::identity_of(&patient(kind::PATIENT_CODE)?, &name));
    if tags.of_kind(block::OTHER_FILE, kind::FILE_ROLE).next().is_some() {
        // Each part repeats the annotations of the whole.
        let end_s = segments.time_s(samples as f64);
        builder
            .annotations
            .retain(|own| (-0.5 / rate_hz..end_s - 0.5 / rate_hz).contains(&own.onset_s));
        let name = quoted(&files::name(&file.path));
        builder.warnings.push(format!(
            "{name} is one part of a recording that is split into several files. To read it whole, open them as one recording (--join)"
        ));
    }

    let timeline = Timeline::of(&segments.spans(samples));
    let breaks = builder.annotations.iter().filter(|own| names_a_break(&own.label));
    let breaks = breaks.map(|own| (timeline.stored_s(own.onset_s) * rate_hz).round() as u64);
    let unknown_pauses = segments.add_breaks(breaks.filter(|&sample| sample < samples));
    builder.warnings.extend(unknown_pauses_warning(unknown_pauses));
    builder.spans = segments.spans(samples);
    Ok(builder)
}

/// A date is seconds and microseconds since 1970. Zero seconds mean that it is not known.
fn date(tags: &Tags, block: i32) -> Result<Option<DateTime>> {
    Ok(match tags.numbers(block, kind::DATE)?[..] {
        [seconds, micros] if seconds != 0.0 => after(UNIX_EPOCH, seconds + micros / 1e6),
        _ => None,
    })
}

fn columns(tags: &Tags, rate_hz: f64) -> Result<Vec<Column>> {
    let channels: Vec<&Tag> = tags.of_kind(block::MEASUREMENT, kind::CHANNEL).collect();
    check_channels(&tags.file.path, channels.len() as u64)?;
    // A channel's own tag has room for 15 letters. If any name is longer, all are listed again.
    let long_names: Vec<&Tag> = tags.of_kind(block::CHANNEL, kind::LONG_NAME).collect();
    let bad: HashSet<String> = tags.names(block::BAD_CHANNELS, kind::NAMES)?.into_iter().collect();
    let column = |(index, tag): (usize, &&Tag)| {
        let info = tags.value(tag)?;
        let label = match long_names.get(index) {
            Some(name) if long_names.len() == channels.len() => tags.value(name)?.text(0, 256),
            _ => info.text(80, 16),
        };
        let channel_type = match info.i32(8) {
            2 => "eeg",
            3 => "stim",
            202 => "eog",
            302 => "emg",
            402 => "ecg",
            602 => "resp",
            802 | 803 => "seeg",
            902 => "ecog",
            _ => "other",
        };
        let (unit, factor) = match info.i32(72) {
            _ if channel_type == "stim" => ("", 1.0),
            107 => ("µV", 1e6),
            112 => ("T", 1.0),
            114 => ("°C", 1.0),
            201 => ("T/m", 1.0),
            _ => ("", 1.0),
        };
        let mut column = Column::new(&label, unit, rate_hz);
        column.stated_type = StatedType::parse(channel_type);
        column.is_bad = bad.contains(&label);
        column.scale = Scale::new(f64::from(info.f32(12)) * f64::from(info.f32(16)) * factor, 0.0);
        Ok(column)
    };
    channels.iter().enumerate().map(column).collect()
}

struct Buffers {
    /// All the buffers as one.
    matrix: Arc<Matrix>,
    segments: Segments,
    /// How many samples the recorder had taken before the first one in the file.
    first_sample: f64,
}

fn buffers(
    file: &Arc<Bytes>,
    tags: &Tags,
    block: i32,
    channels: u64,
    rate_hz: f64,
) -> Result<Buffers> {
    let encoding = tags.of_kind(block, kind::BUFFER).next().and_then(Tag::encoding);
    let encoding = encoding.ok_or_else(|| {
        Error::file(&file.path, "is a FIF file whose samples are not real numbers")
    })?;
    let row_bytes = channels * encoding.size();
    let (mut ranges, mut samples, mut segments) = (Vec::new(), 0, Segments::new(rate_hz));
    let (mut first_sample, mut skipped_buffers, mut skipped_samples) = (0.0, 0.0, 0.0);
    for tag in tags.in_block(block) {
        let number = || tags.value(tag).map(|value| f64::from(value.i32(0)));
        match tag.kind {
            kind::FIRST_SAMPLE => first_sample += number()?,
            kind::SKIPPED_BUFFERS => skipped_buffers += number()?,
            kind::SKIPPED_SAMPLES => skipped_samples += number()?,
            kind::BUFFER => {
                let bytes = tag.value.end - tag.value.start;
                if tag.encoding() != Some(encoding) || bytes.checked_rem(row_bytes) != Some(0) {
                    return Err(damaged(
                        file,
                        format!("a buffer of samples does not fit its {channels} channels"),
                    ));
                }
                let rows = bytes / row_bytes;
                let skipped = std::mem::take(&mut skipped_samples)
                    + std::mem::take(&mut skipped_buffers) * rows as f64;
                if samples == 0 {
                    first_sample += skipped;
                } else if skipped > 0.0 {
                    segments.begin(samples, segments.time_s(samples as f64) + skipped / rate_hz);
                }
                ranges.push(tag.value.clone());
                samples += rows;
            }
            _ => {}
        }
    }
    let shape = Shape { channels, samples, interleaved: true };
    Ok(Buffers {
        matrix: Matrix::new(&file.pieces(ranges), 0, encoding, shape),
        segments,
        first_sample,
    })
}

fn annotations(tags: &Tags, zero_s: f64) -> Result<Vec<EmbeddedAnnotation>> {
    let block = block::ANNOTATIONS;
    let (onsets_s, ends_s) = (tags.numbers(block, kind::ONSETS)?, tags.numbers(block, kind::ENDS)?);
    let channels: Vec<Vec<String>> =
        serde_json::from_str(&tags.text(block, kind::ANNOTATED_CHANNELS)?).unwrap_or_default();
    let all = onsets_s.into_iter().zip(ends_s).zip(tags.names(block, kind::COMMENT)?).enumerate();
    let annotation =
        |(index, ((onset_s, end_s), label)): (usize, ((f64, f64), String))| EmbeddedAnnotation {
            onset_s: onset_s - zero_s,
            duration_s: end_s - onset_s,
            label,
            channel: channels
                .get(index)
                .filter(|names| !names.is_empty())
                .map(|names| names.join(",")),
        };
    Ok(all.map(annotation).collect())
}
