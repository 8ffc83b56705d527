//! Dividing a line into cells, and telling what each holds.

use crate::text::{self, Stamp, number};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Delimiter {
    Mark(char),
    /// Any run of white space.
    Spaces,
}

impl Delimiter {
    /// Cells without their padding and quotes. Samples have no line breaks in their cells, and
    /// the `csv` crate has no delimiter of any length, so this is a splitter of our own.
    pub fn split(self, line: &str) -> impl Iterator<Item = &str> + Clone {
        let mut in_quotes = false;
        let divides = move |c: char| {
            in_quotes ^= c == '"';
            !in_quotes && if let Self::Mark(mark) = self { c == mark } else { c.is_whitespace() }
        };
        let cells =
            line.split(divides).filter(move |cell| self != Self::Spaces || !cell.is_empty());
        cells.map(|cell| cell.trim().trim_matches('"').trim())
    }

    /// Finds the delimiter that separates the samples in `lines`.
    pub fn of(lines: &[&str]) -> Self {
        let all =
            [Self::Mark('\t'), Self::Mark(';'), Self::Mark('|'), Self::Mark(','), Self::Spaces];
        let divides = |delimiter: &Self| {
            2 * lines.iter().filter(|line| delimiter.split(line).nth(1).is_some()).count()
                >= lines.len().max(1)
        };
        let share = |delimiter: Self| {
            let kinds = lines.iter().flat_map(|line| delimiter.split(line).take(200)).map(Kind::of);
            let (values, cells) = kinds.fold((0.0, 0.0), |(values, cells), kind| {
                (values + f64::from(kind != Kind::Text), cells + 1.0)
            });
            values / cells
        };
        let shares: Vec<(Self, f64)> = all
            .into_iter()
            .filter(divides)
            .map(|delimiter| (delimiter, share(delimiter)))
            .collect();
        let share_of = |wanted: Self| {
            shares
                .iter()
                .find(|(delimiter, _)| *delimiter == wanted)
                .map_or(0.0, |&(_, share)| share)
        };
        // Commas may be decimal marks, and spaces part of a label, so these two compete.
        let is_usable = |&&(delimiter, share): &&(Self, f64)| match delimiter {
            Self::Mark(',') => share > 0.0 && share >= share_of(Self::Spaces) - 0.05,
            Self::Mark(_) => share >= 0.5 || share >= share_of(Self::Mark(',')),
            Self::Spaces => true,
        };
        shares.iter().find(is_usable).map_or(Self::Mark('\t'), |&(delimiter, _)| delimiter)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Missing,
    Number,
    /// A time, with or without a date.
    Clock,
    Date,
    Text,
}

impl Kind {
    pub fn of(cell: &str) -> Self {
        if number(cell).is_some() {
            Self::Number
        } else if is_missing(cell) {
            Self::Missing
        } else if Stamp::parse(cell).is_none() {
            Self::Text
        } else if cell.contains(':') {
            Self::Clock
        } else {
            Self::Date
        }
    }
}

/// Whether a cell stands for a missing value. That includes the text that an overflow or a failed
/// spreadsheet formula leaves.
pub fn is_missing(cell: &str) -> bool {
    let marks = [
        "*", "inf", "infinity", "nan", "nan(ind)", "1.#qnan", "1.#ind", "#div/0!", "#value!",
        "#num!", "#ref!",
    ];
    text::is_missing(cell)
        || marks.iter().any(|mark| cell.trim_start_matches(['-', '+']).eq_ignore_ascii_case(mark))
}

pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '"']);
    let first = line.split(['\t', ',', ';', ' ', '"']).next().unwrap_or(line);
    (line.starts_with(['#', '%']) || line.starts_with("//")) && !is_missing(first)
}
