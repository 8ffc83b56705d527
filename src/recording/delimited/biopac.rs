//! The text that Biopac's AcqKnowledge saves with its header.
//!
//! The header gives the interval between samples, the number of channels, and two lines for each
//! channel: its name and its unit. A line of column titles and a line of sample counts follow.

use std::path::Path;

use jiff::civil::DateTime;

use super::cells::{Delimiter, is_missing};
use super::{Head, at_line};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::builder::{Column, RecordingBuilder};
use crate::recording::bytes::Scratch;
use crate::recording::matrix::{Encoding, Matrix, Shape};
use crate::recording::segments::Segments;
use crate::recording::tidy_rate_hz;
use crate::text::{Lines, Stamp, number, quoted, seconds_per, some_of, words};

/// The interval and the number of channels are among this many first lines.
const TOP_LINES: usize = 6;

pub struct Header {
    rate_hz: f64,
    start: Option<DateTime>,
    /// Each channel's name and unit.
    channels: Vec<[String; 2]>,
    delimiter: Delimiter,
    /// Whether each row starts with its time.
    has_times: bool,
    /// How many samples each channel has. It is empty if the header does not say.
    counts: Vec<f64>,
    titles_line: u64,
    last_line: u64,
}

/// The samples below the header.
struct Rows {
    scratch: Scratch,
    count: u64,
    /// How many cells of each channel are not empty.
    filled: Vec<u64>,
}

/// A spreadsheet pads each short line with delimiters.
fn unpadded(line: &str) -> &str {
    line.trim_matches([' ', '\t', ',', ';', '|', '"'])
}

/// Reads `5 msec/sample`.
fn rate_hz(line: &str) -> Option<f64> {
    let line = unpadded(line).to_lowercase();
    let (amount, unit) = line.strip_suffix("/sample")?.split_once(' ')?;
    Some(tidy_rate_hz(1.0 / (number(amount)? * seconds_per(&words(unit))?)))
}

impl Header {
    pub fn of(head: &Head) -> Option<Self> {
        let top = || head.iter().take(TOP_LINES);
        let rate_hz = top().find_map(|(_, line)| rate_hz(line))?;
        let (count_line, count) = top().find_map(|(at, line)| {
            let count =
                words(line).trim_end_matches('s').strip_suffix(" channel")?.parse::<u16>().ok()?;
            Some((*at, u64::from(count)))
        })?;
        let is_title = |cell: &str| {
            words(cell).strip_prefix("ch").is_some_and(|own| own.parse::<u16>().is_ok())
        };
        let delimiters = [
            Delimiter::Mark('\t'),
            Delimiter::Mark(';'),
            Delimiter::Mark(','),
            Delimiter::Mark('|'),
            Delimiter::Spaces,
        ];
        let (titles_at, delimiter) = head.iter().enumerate().find_map(|(index, (at, line))| {
            let fits = |own: &Delimiter| {
                own.split(line).filter(|cell| is_title(cell)).count() as u64 == count
            };
            let delimiter = delimiters.into_iter().find(fits)?;
            (count > 0 && *at > count_line + 2 * count).then_some((index, delimiter))
        })?;
        let (titles_line, titles) = &head[titles_at];
        let has_times = !delimiter.split(titles).next().is_some_and(is_title);

        // A unit may be an empty line, which `head` leaves out. So lines are found by their numbers.
        let written: Vec<_> = head[..titles_at].iter().filter(|(at, _)| *at > count_line).collect();
        let text = |index: u64| {
            let line = if written.len() as u64 == 2 * count {
                written.get(index as usize)
            } else {
                written.iter().find(|(at, _)| *at == count_line + 1 + index)
            };
            line.map_or(String::new(), |(_, line)| unpadded(line).into())
        };
        let channels =
            (0..count).map(|channel| [text(2 * channel), text(2 * channel + 1)]).collect();

        let (next_line, next) = head.get(titles_at + 1)?;
        let counts = sample_counts(next, delimiter, has_times, count as usize);
        let titles_line = *titles_line;
        let last_line = if counts.is_empty() { titles_line } else { *next_line };
        let start = top().find_map(|(_, line)| {
            Stamp::parse(unpadded(line).strip_prefix("Recording on:")?.trim())?.moments().next()
        });
        Some(Self {
            rate_hz,
            start,
            channels,
            delimiter,
            has_times,
            counts,
            titles_line,
            last_line,
        })
    }

    fn rows_after(&self, last_line: u64, path: &Path, progress: &Progress) -> Result<Rows> {
        let (mut lines, mut scratch) = (Lines::open(path, progress)?, Scratch::new(path));
        let (mut rows, mut filled) = (0, vec![0u64; self.channels.len()]);
        while let Some((line_number, line)) = lines.next()? {
            if line_number <= last_line || unpadded(line).is_empty() {
                continue;
            }
            let mut cells = self.delimiter.split(line).skip(usize::from(self.has_times));
            for filled in &mut filled {
                let cell = cells.next().unwrap_or("");
                let value = number(cell).or(is_missing(cell).then_some(f64::NAN));
                let wrong =
                    || at_line(path, line_number, format!("{} is not a number", quoted(cell)));
                scratch.push(value.ok_or_else(wrong)?)?;
                *filled += u64::from(!cell.is_empty());
            }
            if cells.any(|cell| !cell.is_empty()) {
                return Err(at_line(
                    path,
                    line_number,
                    "it has more cells than the header has channels",
                ));
            }
            rows += 1;
        }
        Ok(Rows { scratch, count: rows, filled })
    }

    pub fn read(&self, path: &Path, progress: &Progress) -> Result<RecordingBuilder> {
        let mut stated = self.counts.iter().copied().reduce(f64::max);
        let mut read = self.rows_after(self.last_line, path, progress)?;
        // With no column of times, a first row of whole numbers looks like the counts. It cannot be
        // the counts if more rows follow it than it states.
        if !self.has_times && stated.is_some_and(|stated| stated < read.count as f64) {
            (stated, read) = (None, self.rows_after(self.titles_line, path, progress)?);
        }
        let Rows { scratch, count: rows, filled } = read;
        if rows == 0 {
            return Err(Error::file(
                path,
                "contains no recording: it has a Biopac header and no rows",
            ));
        }
        let shape =
            Shape { channels: self.channels.len() as u64, samples: rows, interleaved: true };
        let matrix = Matrix::new(&scratch.finish()?, 0, Encoding::DOUBLE, shape);
        let mut builder = RecordingBuilder {
            format: "Biopac text",
            start: self.start,
            ..RecordingBuilder::default()
        };
        // The header has the fastest rate alone, so a slower channel cannot be placed in time.
        let mut slower = Vec::new();
        for (([label, unit], filled), index) in self.channels.iter().zip(filled).zip(0..) {
            if 3 * filled < 2 * rows {
                slower.push(label);
            } else {
                builder.columns.push(Column::new(label, unit, self.rate_hz).with(&matrix, index));
            }
        }
        if !slower.is_empty() {
            builder.warnings.push(format!(
                "Channels with far fewer samples than the others have a rate that is not stated, and are left out: {}",
                some_of(slower)
            ));
        }
        if let Some(stated) = stated.filter(|&stated| stated > rows as f64) {
            builder.warnings.push(format!(
                "The header states {stated} samples in line {}, but the file has only {rows}",
                self.last_line
            ));
        }
        builder.spans = Segments::new(self.rate_hz).spans(rows);
        Ok(builder)
    }
}

/// The counts, if this line holds them. They are whole numbers, with no time before them, and later
/// versions add the word "samples".
fn sample_counts(line: &str, delimiter: Delimiter, has_times: bool, channels: usize) -> Vec<f64> {
    let cells = delimiter.split(line).map(|cell| cell.trim_end_matches("samples").trim());
    let cells: Vec<&str> = cells.filter(|cell| !cell.is_empty()).collect();
    let is_count = |cell: &&str| cell.parse::<u64>().is_ok_and(|count| has_times || count > 1);
    if cells.len() == channels && cells.iter().all(is_count) {
        cells.into_iter().filter_map(number).collect()
    } else {
        Vec::new()
    }
}
