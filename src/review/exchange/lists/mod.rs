//! The forms in which labs and other programs keep their events.
//!
//! Each becomes an [`EventList`]: a table of text, and the [`Conventions`] by which its cells are
//! read. A format of its own is one module with a [`ListReader`], and one line in [`READERS`]. Any
//! other text, and any workbook, is a [`plain`] table.

mod chb_mit;
mod edfbrowser;
mod luna;
mod natus;
mod persyst;
mod plain;
mod siena;
mod sigviewer;
mod tuh;
mod wonambi;
mod xml;

#[cfg(test)]
mod tests;

use std::path::Path;

use jiff::civil::DateTime;

use crate::error::{Error, Result};
use crate::files;
use crate::recording::TimeBase;
use crate::text::{self, Table, numbered_lines, words, workbook};

/// The title of a column with the time of day at which each row's recording starts.
pub const STATED_START: &str = "Recorded since";
/// A format is told from this many bytes.
const HEAD_BYTES: u64 = 1 << 16;
/// These lists have a few thousand events, and their readers keep the whole of them in memory.
const LIST_LIMIT: usize = 32 << 20;

const READERS: [&ListReader; 10] = [
    &persyst::READER,
    &edfbrowser::READER,
    &wonambi::READER,
    &tuh::CSV_READER,
    &tuh::TSE_READER,
    &chb_mit::READER,
    &siena::READER,
    &natus::READER,
    &luna::READER,
    &sigviewer::READER,
];

struct ListReader {
    /// Whether a file with this name, which starts with this text, has this format.
    recognises: fn(&Path, head: &str) -> bool,
    read: fn(&Path, text: &str) -> Result<EventList>,
}

pub struct EventList {
    pub table: Table,
    pub conventions: Conventions,
}

/// What a format says of its table, beyond the titles of its columns.
#[derive(Default)]
pub struct Conventions {
    /// What its numbers of seconds count. `None` if the format does not say.
    pub time_base: Option<TimeBase>,
    /// The moment that its times count from.
    pub start: Option<DateTime>,
    pub duration_s: Option<f64>,
    /// The name of the recording that the whole file is about.
    pub recording: Option<String>,
    /// Whether h:mm:ss is always a time of day.
    pub has_times_of_day: bool,
    /// Whether a channel is given by its number, from 0.
    pub numbers_channels: bool,
    /// Whether Sharpwave wrote it, so that nothing is assumed.
    pub is_own: bool,
    pub is_mne: bool,
    /// Whether its text has MNE's codes, such as `{COLON}`.
    pub is_escaped: bool,
    /// Whether it counts samples from 1.
    pub is_eeglab: bool,
}

impl Conventions {
    fn in_base(time_base: TimeBase) -> Self {
        Self { time_base: Some(time_base), ..Self::default() }
    }
}

impl EventList {
    fn new(header: &[&str], conventions: Conventions) -> Self {
        let header = header.iter().map(|&name| name.into()).collect();
        Self { table: Table { header, ..Table::default() }, conventions }
    }

    fn push<T: Into<String>>(&mut self, line: u64, cells: impl IntoIterator<Item = T>) {
        self.table.rows.push((line, cells.into_iter().map(Into::into).collect()));
    }
}

fn reader_for(path: &Path, head: &[u8]) -> Option<&'static ListReader> {
    let head = text::decode(&head[..head.len().min(HEAD_BYTES as usize)]);
    READERS.into_iter().find(|reader| !text::is_binary(&head) && (reader.recognises)(path, &head))
}

/// Whether a file is a workbook, or has one of the formats in [`READERS`].
pub fn is_list(path: &Path) -> bool {
    files::head(path, HEAD_BYTES)
        .is_ok_and(|head| workbook::has_signature(&head) || reader_for(path, &head).is_some())
}

pub fn read(path: &Path) -> Result<EventList> {
    let bytes = files::read(path)?;
    if workbook::has_signature(&bytes) {
        return plain::of_workbook(path, &bytes);
    }
    let (text, warning) = text::decode_with_warning(&bytes);
    let mut list = match reader_for(path, &bytes) {
        Some(_) if bytes.len() > LIST_LIMIT => {
            let problem = format!(
                "is larger than {} MB, the limit for a list of events in this format",
                LIST_LIMIT >> 20
            );
            return Err(Error::file(path, problem));
        }
        Some(reader) => (reader.read)(path, &text)?,
        None => plain::of_text(path, &text)?,
    };
    list.table.warnings.extend(warning);
    Ok(list)
}

/// Each line such as `File name: a.edf`: its number, its key as [`words`], and its value. A
/// spreadsheet may have put quotes and delimiters around them.
fn statements(text: &str) -> impl Iterator<Item = (u64, String, &str)> {
    numbered_lines(text).filter_map(|(number, line)| {
        let (key, value) = line.split_once([':', '='])?;
        Some((
            number,
            words(key),
            value.trim_matches(|c: char| c.is_whitespace() || ",;|\"".contains(c)),
        ))
    })
}

/// The cells of a line that has tabs or semicolons between them, or else spaces.
fn cells(line: &str) -> Vec<&str> {
    match ['\t', ';'].into_iter().find(|&mark| line.contains(mark)) {
        Some(mark) => line.split(mark).map(|cell| cell.trim_matches([' ', '"'])).collect(),
        None => line.split_whitespace().collect(),
    }
}
