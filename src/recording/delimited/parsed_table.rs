//! Streaming the rows of a table to a scratch file.

use std::path::Path;
use std::sync::Arc;

use jiff::civil::DateTime;

use super::at_line;
use super::cells::{Delimiter, Kind, is_comment, is_missing};
use super::layout::Layout;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::bytes::{Bytes, Scratch};
use crate::recording::stamps;
use crate::text::{Lines, Stamp, after, count, quoted};

const TEXT_LIMIT: usize = 1_000_000;

/// A table's cells as numbers, row by row. A clock is seconds, and any text is NaN.
pub struct ParsedTable {
    pub(super) layout: Layout,
    pub(super) numbers: Arc<Bytes>,
    pub(super) rows: u64,
    /// The row, column and content of each cell of text that differs from the one above it.
    pub(super) texts: Vec<(u64, usize, String)>,
    /// The first cell of each column that holds clocks or dates.
    pub(super) first_stamps: Vec<(usize, Stamp)>,
    pub(super) warnings: Vec<String>,
}

/// Lines with one flaw: how many, and the first.
#[derive(Default)]
struct Tally(usize, u64);

impl Tally {
    fn add(&mut self, lines: usize, first: u64) {
        *self = Self(self.0 + lines, if self.0 == 0 { first } else { self.1 });
    }

    fn warning(&self, what: &str) -> Option<String> {
        (self.0 > 0)
            .then(|| format!("{what} ({}, the first on line {})", count(self.0, "row"), self.1))
    }
}

impl ParsedTable {
    pub(super) fn read(path: &Path, layout: Layout, progress: &Progress) -> Result<Self> {
        let (mut lines, mut scratch) = (Lines::open(path, progress)?, Scratch::new(path));
        let mut parser = Parser {
            layout,
            texts: Vec::new(),
            above: Vec::new(),
            first_stamps: Vec::new(),
            values: Vec::new(),
            rows: 0,
        };
        let [mut short, mut empty, mut footer]: [Tally; 3] = Default::default();
        let has_times = parser.layout.kinds.contains(&Kind::Clock)
            || parser.layout.names.iter().any(|name| stamps::unit_in(name).is_some());
        let (mut blanks, mut last_fault) = (0, None);
        // The blank lines in a row that have their delimiters.
        let mut hollow = 0;
        while let Some((number, line)) = lines.next()? {
            if number < parser.layout.first_line || is_comment(line) {
                continue;
            }
            // A lone column has no delimiter to show an empty cell by, so programs write `""`.
            let is_empty_cell = line == "\"\"" && parser.layout.kinds.len() == 1;
            if !is_empty_cell && parser.layout.delimiter.split(line).all(str::is_empty) {
                blanks += 1;
                hollow += usize::from(parser.layout.delimiter.split(line).nth(1).is_some());
                continue;
            }
            let cells = match parser.parse(line) {
                Ok(cells) => cells,
                Err(problem)
                    if parser
                        .layout
                        .delimiter
                        .split(line)
                        .next()
                        .is_some_and(|cell| Kind::of(cell) == Kind::Text) =>
                {
                    last_fault.get_or_insert(at_line(path, number, problem));
                    footer.add(1, number);
                    continue;
                }
                Err(problem) => return Err(at_line(path, number, problem)),
            };
            // Text is a footer only if no samples follow it.
            last_fault.take().map_or(Ok(()), Err)?;
            // A spreadsheet spaces its parts with an empty row or two. More are missing samples.
            if hollow > 2 && !has_times {
                let cells = hollow * parser.layout.kinds.len();
                if cells > TEXT_LIMIT * 100 {
                    return Err(at_line(
                        path,
                        number,
                        "there are too many empty cells before this line for the file to be a \
                         recording",
                    ));
                }
                (0..cells).try_for_each(|_| scratch.push(f64::NAN))?;
                parser.rows += hollow as u64;
            } else if hollow > 0 || (blanks > 0 && parser.rows > 0) {
                empty.add(blanks, number - blanks as u64);
            }
            blanks = 0;
            hollow = 0;
            if parser.texts.len() > TEXT_LIMIT {
                return Err(Error::file(path, format!("has more than {TEXT_LIMIT} cells of text")));
            }
            if parser.is_event_alone()
                || (has_times && parser.values.iter().all(|value| value.is_nan()))
            {
                continue;
            }
            if parser.layout.kinds.get(cells..).is_some_and(|rest| rest.contains(&Kind::Number)) {
                short.add(1, number);
            }
            parser.values.iter().try_for_each(|&value| scratch.push(value))?;
            parser.rows += 1;
            // Short rows under a wide header would fill the disk with nothing.
            if scratch.length > (64 << 20) && short.0 as u64 > parser.rows / 2 {
                return Err(Error::file(
                    path,
                    "has fewer cells than its header in most of its rows",
                ));
            }
        }
        let Parser { layout, texts, first_stamps, rows, .. } = parser;

        if rows == 0 {
            return Err(Error::file(path, "contains no recording: it has no rows of samples"));
        }
        let warnings = [
            layout.is_grouped.then(|| crate::text::GROUPED.into()),
            short.warning("Rows that are cut short have their last samples missing"),
            footer.warning("Text below the samples is left out"),
            if !has_times && (empty.0 as u64) + 1 < rows {
                empty.warning("Empty rows are skipped; to mark missing samples, write NaN")
            } else {
                None
            },
        ];
        Ok(Self {
            layout,
            numbers: scratch.finish()?,
            rows,
            texts,
            first_stamps,
            warnings: warnings.into_iter().flatten().collect(),
        })
    }

    /// The start from the column of times. The date is in that column or in another one.
    pub(super) fn start(&self, times: usize) -> Option<DateTime> {
        let (_, own) = self.first_stamps.iter().find(|(column, _)| *column == times)?;
        let dated = [own]
            .into_iter()
            .chain(self.first_stamps.iter().map(|(_, stamp)| stamp))
            .find(|stamp| stamp.is_dated())?;
        let [moment] = dated.moments().collect::<Vec<_>>().try_into().ok()?;
        after(moment.date().into(), own.seconds)
    }
}

struct Parser {
    layout: Layout,
    texts: Vec<(u64, usize, String)>,
    /// The text in each column of the last row that had any.
    above: Vec<(usize, String)>,
    first_stamps: Vec<(usize, Stamp)>,
    /// The row that was parsed last.
    values: Vec<f64>,
    rows: u64,
}

impl Parser {
    /// Returns how many cells the line has.
    fn parse(&mut self, line: &str) -> Result<usize, String> {
        let Layout { delimiter, numbers, .. } = self.layout;
        // Between single spaces, two in a row stand around an empty cell.
        let width = self.layout.kinds.len();
        let has_empty_cells = delimiter == Delimiter::Spaces
            && line.split(' ').count() == width
            && delimiter.split(line).count() < width;
        let delimiter = if has_empty_cells { Delimiter::Mark(' ') } else { delimiter };
        let (mut cells, mut texts) = (0, Vec::new());
        self.values.clear();
        for (column, cell) in delimiter.split(line).enumerate() {
            cells += 1;
            let value =
                match self.layout.kinds.get(column).copied() {
                    Some(Kind::Number | Kind::Missing) if let Some(value) = numbers.parse(cell) => {
                        value
                    }
                    _ if is_missing(cell) => f64::NAN,
                    Some(Kind::Clock | Kind::Date) if let Some(stamp) = Stamp::parse(cell) => {
                        self.seconds(column, stamp)
                    }
                    Some(Kind::Number) if cell.contains(',') => {
                        return Err(format!(
                            "{} has a comma, but the table has decimal points",
                            quoted(cell)
                        ));
                    }
                    Some(Kind::Number) => return Err(format!("{} is not a number", quoted(cell))),
                    Some(Kind::Clock | Kind::Date) => {
                        return Err(format!("{} is not a time", quoted(cell)));
                    }
                    None if numbers.parse(cell).is_some() => return Err(
                        "it has more cells than the rows before it; check whether commas are used \
                     both between cells and as the decimal mark"
                            .into(),
                    ),
                    Some(Kind::Text | Kind::Missing) | None => {
                        texts.push((column, cell.to_owned()));
                        f64::NAN
                    }
                };
            self.values.push(value);
        }
        self.values.resize(self.layout.kinds.len(), f64::NAN);
        self.add_date_to_clock();
        let new = texts.iter().filter(|text| !self.above.contains(text));
        self.texts.extend(new.map(|(column, text)| (self.rows, *column, text.clone())));
        self.above = texts;
        Ok(cells)
    }

    /// The seconds since midnight on the column's first date.
    fn seconds(&mut self, column: usize, stamp: Stamp) -> f64 {
        let first =
            self.first_stamps.iter().find(|(own, _)| *own == column).map(|&(_, first)| first);
        if first.is_none() {
            self.first_stamps.push((column, stamp));
        }
        let Some(first) = first else { return stamp.seconds };
        stamp.seconds - stamp.clock_change_since_s(&first)
            + stamp.date_since_s(&first).unwrap_or(0.0)
    }

    /// Adds the days of a column of dates to the row's time of day. A clock that starts at zero shows
    /// elapsed time, which has its days already.
    fn add_date_to_clock(&mut self) {
        let kinds = &self.layout.kinds;
        let dates = self.values.iter().zip(kinds).filter(|(_, kind)| **kind == Kind::Date);
        let days_s = dates.map(|(&value, _)| value).fold(0.0, f64::max);
        for (column, first) in &self.first_stamps {
            let is_time_of_day = !first.is_dated() && !first.is_short && first.seconds >= 1.0;
            if kinds[*column] == Kind::Clock && is_time_of_day {
                self.values[*column] += days_s;
            }
        }
    }

    /// Whether the row is a clock time and a remark, which some programs put among the samples.
    fn is_event_alone(&self) -> bool {
        let mut cells = self.values.iter().zip(&self.layout.kinds);
        !self.above.is_empty()
            && self.layout.kinds.contains(&Kind::Clock)
            && cells.all(|(value, &kind)| kind == Kind::Clock || value.is_nan())
    }
}
