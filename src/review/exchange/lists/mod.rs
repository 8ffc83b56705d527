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

/// One long name may be repeated in every row, so the rows have a limit of their own.
const ROWS_LIMIT: usize = 128 << 20;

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
    /// About how much memory the rows that were pushed would take.
    pushed_bytes: usize,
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
        Self::of(Table { header, ..Table::default() }, conventions)
    }

    fn of(table: Table, conventions: Conventions) -> Self {
        Self { table, conventions, pushed_bytes: 0 }
    }

    /// Past the limit, rows are only counted. [`read`] then refuses the list.
    fn push<T: AsRef<str>, const N: usize>(&mut self, line: u64, cells: [T; N]) {
        self.pushed_bytes +=
            cells.iter().map(|cell| size_of::<String>() + cell.as_ref().len()).sum::<usize>();
        if self.pushed_bytes <= ROWS_LIMIT {
            self.table.rows.push((line, cells.iter().map(|cell| cell.as_ref().into()).collect()));
        }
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
    if list.pushed_bytes > ROWS_LIMIT {
        let problem =
            format!("has events that would take more than the limit of {} MB", ROWS_LIMIT >> 20);
        return Err(Error::file(path, problem));
    }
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

/// The cells of a line. Its delimiter is a tab, or else whatever gives it the most cells.
fn cells(line: &str) -> Vec<&str> {
    let divided =
        |mark: char| line.split(mark).map(|cell| cell.trim_matches([' ', '"'])).collect::<Vec<_>>();
    if line.contains('\t') {
        return divided('\t');
    }
    let (by_comma, by_semicolon) = (divided(','), divided(';'));
    let by_space: Vec<&str> = line.split_whitespace().collect();
    let other = if by_semicolon.len() >= by_space.len() { by_semicolon } else { by_space };
    // A comma may be a decimal mark, so it divides only a line that nothing else does.
    if other.len() < 3 && by_comma.len() > other.len() { by_comma } else { other }
}
