//! Recordings in text.
//!
//! The exports of LabChart and Biopac, and Spike2's channel-by-channel one, have readers of their own.
//! Any other file is a table: [`layout`] works out its dialect and header from the first lines, [`parsed_table`] streams
//! its numbers to a scratch file, and [`columns`] decides which are times, counters and channels.

mod biopac;
mod cells;
mod columns;
mod header;
mod labchart;
mod layout;
mod parsed_table;
mod spike2;

#[cfg(test)]
pub mod tests;

use std::path::Path;

use parsed_table::ParsedTable;

use super::reader::Contents;
use super::{OpenOptions, Recording};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::text::Lines;

pub const EXTENSIONS: [&str; 3] = ["txt", "csv", "tsv"];

/// The dialect is told from this many lines, or from this many bytes if the lines are long.
const HEAD: (usize, usize) = (400, 4 << 20);

/// The first lines that are not blank, with their numbers.
type Head = Vec<(u64, String)>;

fn head(path: &Path) -> Result<Head> {
    let unwatched = Progress::default();
    let (mut lines, mut head, mut bytes) = (Lines::open(path, &unwatched)?, Vec::new(), 0);
    while let Some((number, line)) = lines.next()?
        && head.len() < HEAD.0
        && (bytes < HEAD.1 || head.len() < 2)
    {
        bytes += line.len();
        if line.contains(|c: char| !c.is_whitespace() && !",;|\"".contains(c)) {
            head.push((number, line.to_owned()));
        }
    }
    Ok(head)
}

pub(super) fn read(path: &Path, progress: &Progress) -> Result<Box<dyn Contents>> {
    let head = head(path)?;
    if labchart::is_export(&head) {
        return Ok(Box::new(labchart::read(path, &head, progress)?));
    }
    if spike2::is_export(&head) {
        return Ok(Box::new(spike2::read(path, progress)?));
    }
    if let Some(header) = biopac::Header::of(&head) {
        return Ok(Box::new(header.read(path, progress)?));
    }
    let layout = layout::Layout::of(&head).map_err(|problem| Error::file(path, problem))?;
    Ok(Box::new(ParsedTable::read(path, layout, progress)?))
}

impl Contents for ParsedTable {
    fn interpret(
        &self,
        path: &Path,
        options: &OpenOptions,
        progress: &Progress,
    ) -> Result<Recording> {
        self.builder(path, options, progress)?.finish(path, options, progress)
    }
}

/// Whether a text file starts as a recording does.
pub fn is_recording(path: &Path) -> bool {
    has_own_events(path)
        || head(path).is_ok_and(|head| {
            biopac::Header::of(&head).is_some() || layout::Layout::of(&head).is_ok()
        })
}

/// Whether a text file is an export that keeps events apart from its columns.
pub fn has_own_events(path: &Path) -> bool {
    head(path).is_ok_and(|head| labchart::is_export(&head) || spike2::is_export(&head))
}

fn at_line(path: &Path, line: u64, problem: impl std::fmt::Display) -> Error {
    Error::file(path, format!("line {line}: {problem}"))
}
