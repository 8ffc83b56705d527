//! Text as people and spreadsheets save it, in any encoding and dialect.
//!
//! A small file is decoded whole and read as a [`Table`]; a large one streams through [`Lines`].
//! Cells hold [`Numbers`], or times as a [`Stamp`].

pub mod format;
mod lines;
mod stamp;
mod table;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
pub use lines::Lines;
pub use stamp::{DAY_S, SPREADSHEET_ORIGIN, Stamp, after, seconds_per, time_of_day_s};
pub use table::Table;
use unicode_normalization::UnicodeNormalization;

/// Shared text: thousands of events carry the same few labels and channel names.
pub type Name = std::sync::Arc<str>;

/// What the first bytes of a file say: by a byte-order mark, or else UTF-16 by its zero bytes.
fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first: usize| {
        bytes.iter().take(200).skip(first).step_by(2).filter(|&&byte| byte == 0).count()
    };
    let mostly = bytes.len().min(200) / 4;
    match Encoding::for_bom(bytes) {
        Some((encoding, _)) => Some(encoding),
        None if zeros(1) > mostly => Some(UTF_16LE),
        None if zeros(0) > mostly => Some(UTF_16BE),
        None => None,
    }
}

/// Decodes text in the encoding of its byte-order mark, or else as [`push_unmarked`] does.
pub fn decode(bytes: &[u8]) -> String {
    let mut text = String::new();
    match marked_encoding(bytes) {
        Some(encoding) => text.push_str(&encoding.decode(bytes).0),
        None => push_unmarked(&mut text, bytes),
    }
    text
}

/// UTF-8, with any byte that is not that as Windows-1252, which is how older programs append.
fn push_unmarked(text: &mut String, bytes: &[u8]) {
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        if !chunk.invalid().is_empty() {
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
    }
}

/// Whether unmarked bytes look like another script's code page: western ones seldom run together.
fn is_another_code_page(bytes: &[u8]) -> bool {
    marked_encoding(bytes).is_none()
        && str::from_utf8(bytes).is_err()
        && bytes.split(u8::is_ascii).any(|run| run.len() > 3 && str::from_utf8(run).is_err())
}

/// Whether the start of a file, decoded, is something other than text.
pub fn is_binary(head: &str) -> bool {
    let is_odd = |c: char| c == '\u{fffd}' || (c.is_control() && !c.is_whitespace());
    let head = head.trim_end_matches(['\u{1a}', '\0', '\u{fffd}']);
    head.is_empty() || head.chars().filter(|&c| is_odd(c)).count() * 50 > head.chars().count()
}

/// The text in lower case, with full-width and other variant letters replaced by plain ones.
pub fn folded(text: &str) -> String {
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfkc().collect::<String>().to_lowercase()
    }
}

/// Reduced to lower-case words: `Onset (s)` is `onset s`.
pub fn words(name: &str) -> String {
    let name = folded(name);
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

pub fn is_missing(cell: &str) -> bool {
    let marks = ["", "n/a", "na", "nan", "null", "none", "#n/a", "-"];
    marks.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

/// `1 row`, `2 rows`.
pub fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A cell or line in quotes for a message, cut if it is long.
pub fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).collect();
    let more = if shown.len() < text.len() { "…" } else { "" };
    format!("\"{}{more}\"", shown.replace(char::is_control, " "))
}

/// The first few of many names, for a message.
pub fn some_of<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    const MOST: usize = 12;
    let names: Vec<String> = names.into_iter().map(|name| quoted(name.as_ref())).collect();
    match names.len().saturating_sub(MOST) {
        0 => names.join(", "),
        more => format!("{} and {more} more", names[..MOST].join(", ")),
    }
}

/// `a`, `a and b`, or `a, b and c`.
pub fn listed<T: AsRef<str>>(items: impl IntoIterator<Item = T>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.as_ref().into()).collect();
    match &items[..] {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// A number with either decimal mark, for a value that stands alone.
pub fn number(cell: &str) -> Option<f64> {
    Numbers::default().parse(cell.trim())
}

pub const GROUPED: &str =
    "Commas are taken for decimal marks; if they divide thousands, save the file without them";

/// Reads the numbers of one table, whose decimal mark is the same throughout.
#[derive(Debug, Clone, Copy, Default)]
pub struct Numbers {
    /// Whether a decimal point has been seen, after which a comma is no decimal mark.
    has_points: bool,
}

impl Numbers {
    /// Commas are decimal if the cells have no points.
    pub fn of<'a>(mut cells: impl Iterator<Item = &'a str>) -> Self {
        Self { has_points: cells.any(|cell| cell.contains('.') && number(cell).is_some()) }
    }

    /// Whether the commas could all divide thousands, as in `950` and `1,113`.
    pub fn could_be_grouped<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
        let numbers =
            cells.filter(|cell| number(cell).is_some()).map(|cell| cell.trim_start_matches('-'));
        let is_group = |(whole, rest): (&str, &str)| {
            rest.len() == 3 && whole.len() <= 3 && !whole.starts_with('0')
        };
        numbers.clone().all(|cell| !cell.contains('.') && cell.split_once(',').is_none_or(is_group))
            && numbers.clone().any(|cell| cell.contains(','))
            && numbers.clone().any(|cell| cell.len() == 3)
    }

    /// A thousands separator is refused: `1,234` could be either number.
    pub fn parse(&self, cell: &str) -> Option<f64> {
        let respelled = || {
            let cell = folded(cell).replace('\u{2212}', "-");
            let is_decimal = !self.has_points && !cell.ends_with(',');
            if is_decimal { cell.replace(',', ".").parse().ok() } else { cell.parse().ok() }
        };
        cell.parse().ok().or_else(respelled).filter(|number: &f64| number.is_finite())
    }
}
