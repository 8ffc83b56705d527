//! Spike2's "data as text": one channel after another. Its spreadsheet export is a plain table.

use std::collections::HashMap;
use std::path::Path;

use super::cells::{Delimiter, is_missing};
use super::{Head, at_line};
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::builder::{Column, RecordingBuilder, check_channels};
use crate::recording::bytes::Scratch;
use crate::recording::matrix::{Encoding, Matrix, Shape};
use crate::recording::{EmbeddedAnnotation, MAX_CHANNELS, tidy_rate_hz};
use crate::text::{Lines, number, quoted};

/// Spike2 writes times with five decimals.
const INTERVAL_ROUNDING_S: f64 = 0.6e-5;

pub fn is_export(head: &Head) -> bool {
    head.first().is_some_and(|(_, line)| line.trim() == "\"INFORMATION\"")
}

/// What follows a line `"CHANNEL"`.
#[derive(Default)]
struct Section {
    /// The first cells of its lines of text: kind, comment, title and, for a waveform, unit.
    info: Vec<String>,
    interval_s: f64,
    /// The rate in the summary at the top of the file, as it is written.
    summary_hz: Option<String>,
    /// The time, place in the scratch file and length of each stretch of a waveform.
    stretches: Vec<(f64, u64, u64)>,
}

impl Section {
    /// Both the interval and the summary's rate are rounded. The summary is used if it shows that
    /// the interval has lost digits.
    fn rate_hz(&self) -> f64 {
        let (own_hz, summary) = (1.0 / self.interval_s, self.summary_hz.as_deref().unwrap_or(""));
        let decimals = summary.split_once(['.', ',']).map_or(0, |(_, fraction)| fraction.len());
        let is_finer = |rate_hz: &f64| {
            (1.0 / rate_hz - self.interval_s).abs() <= INTERVAL_ROUNDING_S
                && (rate_hz - own_hz).abs() > 0.5 * 0.1f64.powi(decimals as i32)
        };
        tidy_rate_hz(number(summary).filter(is_finer).unwrap_or(own_hz))
    }

    fn info(&self, index: usize) -> &str {
        self.info.get(index).map_or("", String::as_str)
    }
}

pub fn read(path: &Path, progress: &Progress) -> Result<RecordingBuilder> {
    let (mut lines, mut scratch) = (Lines::open(path, progress)?, Scratch::new(path));
    let mut builder = RecordingBuilder { format: "Spike2 text", ..RecordingBuilder::default() };
    let mut sections: Vec<Section> = Vec::new();
    let mut summary_hz = HashMap::new();
    while let Some((line_number, line)) = lines.next()? {
        let delimiter = if line.contains("\",") { Delimiter::Mark(',') } else { Delimiter::Spaces };
        let cells: Vec<&str> = delimiter.split(line).take(8).collect();
        let (is_text, wrong) =
            (line.starts_with('"'), |problem: String| at_line(path, line_number, problem));
        match (&cells[..], sections.last_mut()) {
            (["CHANNEL", rest @ ..], _) => {
                let summary_hz = rest.first().and_then(|channel| summary_hz.get(*channel).cloned());
                sections.push(Section { summary_hz, ..Section::default() });
                check_channels(path, sections.len() as u64)?;
            }
            // A waveform's line in the summary has its ideal rate, and then its real one.
            ([channel, _, _, rest @ ..], None) if summary_hz.len() < MAX_CHANNELS as usize => {
                let rate_hz = rest.iter().filter(|cell| number(cell).is_some()).nth(1);
                summary_hz
                    .extend(rate_hz.map(|rate_hz| (channel.to_string(), rate_hz.to_string())));
            }
            ([] | ["GAP"], _) | (_, None) => {}
            (["START" | "GAP", start, rest @ ..], Some(section)) => {
                let start_s = number(start)
                    .ok_or_else(|| wrong(format!("{} is not a time", quoted(start))))?;
                section.interval_s =
                    rest.first().and_then(|cell| number(cell)).unwrap_or(section.interval_s);
                section.stretches.push((start_s, scratch.length, 0));
            }
            ([first, ..], Some(section)) if is_text && section.info.len() < 4 => {
                section.info.push(first.to_string())
            }
            ([first, rest @ ..], Some(section)) => {
                let value = number(first).or(is_missing(first).then_some(f64::NAN));
                let value =
                    value.ok_or_else(|| wrong(format!("{} is not a number", quoted(first))))?;
                if let Some((_, _, length)) = section.stretches.last_mut() {
                    scratch.push(value)?;
                    *length += 1;
                } else {
                    // A marker has its codes as letters and as four numbers, then any text.
                    let text =
                        rest.get(5).filter(|text| !text.is_empty() && number(text).is_none());
                    builder.annotations.push(EmbeddedAnnotation::instant(
                        value,
                        text.copied().unwrap_or(section.info(2)),
                    ));
                }
            }
        }
    }
    let numbers = scratch.finish()?;
    let zero_s = sections
        .iter()
        .filter_map(|section| Some(section.stretches.first()?.0))
        .reduce(f64::min)
        .unwrap_or(0.0);
    for section in sections.iter().filter(|section| !section.stretches.is_empty()) {
        let mut column = Column::new(section.info(2), section.info(3), section.rate_hz());
        for &(start_s, offset, length) in &section.stretches {
            column.append(
                &Matrix::new(&numbers, offset, Encoding::DOUBLE, Shape::vector(length)),
                0,
                start_s - zero_s,
            );
        }
        builder.columns.push(column);
    }
    for annotation in &mut builder.annotations {
        annotation.onset_s -= zero_s;
    }
    builder.span_all_columns();
    Ok(builder)
}
