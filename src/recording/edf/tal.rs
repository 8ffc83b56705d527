//! Time-stamped annotation lists (TALs): `+onset [0x15 duration] 0x14 text 0x14 … 0x00`.

use crate::recording::MAX_TIME_S;

pub struct Tal<'a> {
    /// The onset counts from the start time in the header, which may be before the first sample.
    pub onset_s: f64,
    pub duration_s: f64,
    texts: &'a [u8],
}

impl<'a> Tal<'a> {
    pub fn texts(&self) -> impl Iterator<Item = &'a [u8]> {
        self.texts.split(|&byte| byte == 0x14).filter(|text| !text.is_empty())
    }
}

/// The lists in one record's share of an annotation signal; `None` for each that is malformed.
pub fn parse(bytes: &[u8]) -> impl Iterator<Item = Option<Tal<'_>>> {
    let lists = bytes.split(|&byte| byte == 0).filter(|list| !list.trim_ascii().is_empty());
    lists.flat_map(separated).map(|list| {
        let (times, texts) = split_at_byte(list, 0x14);
        let (onset, duration) = split_at_byte(times, 0x15);
        let duration_s = duration.filter(|text| !text.is_empty()).map_or(Some(0.0), seconds);
        Some(Tal {
            onset_s: seconds(onset)?,
            duration_s: duration_s.filter(|&s| s >= 0.0)?,
            texts: texts?,
        })
    })
}

/// Nihon Kohden leaves out the zero between two lists. So a text that is written as an onset, and
/// has another text after it, starts a new list.
fn separated(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let next = (1..rest.len())
            .find(|&at| rest[at - 1] == 0x14 && starts_a_list(&rest[..at], &rest[at..]));
        let (list, after) = rest.split_at(next.unwrap_or(rest.len()));
        rest = after;
        (!list.is_empty()).then_some(list)
    })
}

fn starts_a_list(before: &[u8], bytes: &[u8]) -> bool {
    let (times, texts) = split_at_byte(bytes, 0x14);
    let (onset, duration) = split_at_byte(times, 0x15);
    // A short text such as "+2" could be a grade, unless it comes right after a record's own stamp.
    let is_clear = duration.is_some() || onset.contains(&b'.') || before.ends_with(&[0x14, 0x14]);
    matches!(onset.first(), Some(b'+' | b'-'))
        && is_clear
        && seconds(onset).is_some()
        && texts.is_some_and(|texts| texts.first().is_some_and(|&byte| byte != 0x14))
}

/// When a record starts: its first list keeps time, and says so with an empty first text.
pub fn record_stamp_s(bytes: &[u8]) -> Option<f64> {
    let first = parse(bytes).next()??;
    matches!(first.texts.first(), None | Some(0x14)).then_some(first.onset_s)
}

fn split_at_byte(bytes: &[u8], divider: u8) -> (&[u8], Option<&[u8]>) {
    match bytes.iter().position(|&byte| byte == divider) {
        Some(at) => (&bytes[..at], Some(&bytes[at + 1..])),
        None => (bytes, None),
    }
}

fn seconds(text: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(text).ok()?.trim().replace(',', ".");
    text.parse().ok().filter(|s: &f64| s.abs() <= MAX_TIME_S)
}
