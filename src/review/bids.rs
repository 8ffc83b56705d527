//! Writing tab-separated tables, in the manner of BIDS events files.

use std::io::{self, Write};
use std::path::Path;

/// The columns that every events table starts with.
pub const EVENT_COLUMNS: [&str; 5] = ["onset", "duration", "trial_type", "channel", "peak"];

/// Whether a file is named as a table of events in a BIDS data set is: `sub-01_task-rest_events.tsv`.
pub fn is_bids_events_name(path: &Path) -> bool {
    crate::files::name(path).strip_suffix("_events.tsv").is_some_and(are_bids_entities)
}

/// Whether a text is a list such as `sub-01_task-rest`.
pub fn are_bids_entities(text: &str) -> bool {
    let is_word = |word: &str| {
        !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'+')
    };
    let is_entity = |entity: &str| {
        entity.split_once('-').is_some_and(|(key, label)| is_word(key) && is_word(label))
    };
    text.starts_with("sub-") && text.split('_').all(is_entity)
}

#[derive(Debug, Clone, Copy)]
pub enum Cell<'a> {
    Missing,
    /// Written to the microsecond.
    Seconds(f64),
    /// A number that is written to four decimals.
    Number(f64),
    /// A number that is written to six significant digits, however small it is.
    Significant(f64),
    /// A number that is written with all its digits.
    Exact(f64),
    /// A number that is already written out.
    Digits(&'a str),
    Flag(bool),
    Text(&'a str),
}

/// A spreadsheet takes text that starts with one of these for a formula.
pub const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

impl From<Option<f64>> for Cell<'_> {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Self::Missing, Self::Number)
    }
}

impl From<usize> for Cell<'_> {
    fn from(count: usize) -> Self {
        Self::Exact(count as f64)
    }
}

impl Cell<'_> {
    /// The cell with no escaping. A missing value is empty.
    pub fn plain(self) -> String {
        match self {
            Self::Missing => String::new(),
            Self::Seconds(x) | Self::Number(x) | Self::Significant(x) if !x.is_finite() => {
                String::new()
            }
            Self::Seconds(seconds) => format!("{seconds:.6}"),
            Self::Number(number) => format!("{number:.4}"),
            Self::Significant(number) => {
                let rounded = crate::text::format::six_digits(number);
                if rounded != 0.0 && rounded.abs() < 1e-6 {
                    format!("{rounded:e}")
                } else {
                    rounded.to_string()
                }
            }
            Self::Exact(number) => number.to_string(),
            Self::Flag(flag) => flag.to_string(),
            Self::Digits(text) | Self::Text(text) => text.into(),
        }
    }

    fn render(self) -> String {
        match self {
            Self::Text(text) if !text.is_empty() => inert(text),
            other => Some(other.plain()).filter(|text| !text.is_empty()).unwrap_or("n/a".into()),
        }
    }
}

/// Whether text would be taken for a formula or a missing value, or for such text with its guard.
fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.trim_start().starts_with(FORMULA_STARTS) || text.eq_ignore_ascii_case("n/a")
}

/// Keeps a row on one line, and stops a spreadsheet from taking text for a formula.
fn inert(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    if needs_guard(&text) { format!("'{text}") } else { text }
}

/// Takes off the apostrophe that [`inert`] puts on.
pub fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(text)
}

/// The cells of [`EVENT_COLUMNS`].
pub fn event_cells<'a>(
    extent: crate::recording::Extent,
    label: &'a str,
    channel: Option<&'a str>,
) -> [Cell<'a>; 5] {
    [
        Cell::Seconds(extent.onset_s),
        Cell::Seconds(extent.duration_s),
        Cell::Text(label),
        channel.map_or(Cell::Missing, Cell::Text),
        extent.peak_s.map_or(Cell::Missing, Cell::Seconds),
    ]
}

pub struct Table<W: Write>(csv::Writer<W>);

impl<W: Write> Table<W> {
    pub fn new<'a>(out: W, columns: impl IntoIterator<Item = &'a str>) -> io::Result<Self> {
        Self::delimited(out, b'\t', columns)
    }

    pub fn delimited<'a>(
        out: W,
        delimiter: u8,
        columns: impl IntoIterator<Item = &'a str>,
    ) -> io::Result<Self> {
        let mut table = Self(csv::WriterBuilder::new().delimiter(delimiter).from_writer(out));
        table.row(columns.into_iter().map(Cell::Text))?;
        Ok(table)
    }

    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) -> io::Result<()> {
        self.0.write_record(cells.into_iter().map(Cell::render)).map_err(|error| {
            // Keeps the kind, by which the command line knows a closed pipe.
            match error.into_kind() {
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            }
        })
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_and_on_its_own_row() {
        let mut bytes = Vec::new();
        let mut table = Table::new(&mut bytes, ["a", "b", "c", "d", "e"]).unwrap();
        let texts = ["=1+1", " @x", "two\tcells\n", "\"q\""].map(Cell::Text);
        table.row(texts.into_iter().chain([Cell::Seconds(-1.5)])).unwrap();
        table.finish().unwrap();
        let expected = "a\tb\tc\td\te\n'=1+1\t' @x\ttwo cells \t\"\"\"q\"\"\"\t-1.500000\n";
        assert_eq!(String::from_utf8(bytes).unwrap(), expected);
    }
}
