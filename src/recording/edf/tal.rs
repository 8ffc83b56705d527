//! Time-stamped annotation lists (TALs): `+onset [0x15 duration] 0x14 text 0x14 … 0x00`.

use super::decode_text;
use crate::recording::MAX_TIME_S;

pub struct Tal<'a> {
    /// The onset counts from the start time in the header, which may be before the first sample.
    pub onset_s: f64,
    pub duration_s: f64,
    texts: &'a [u8],
}

impl Tal<'_> {
    pub fn texts(&self) -> impl Iterator<Item = String> {
        self.texts.split(|&byte| byte == 0x14).filter(|text| !text.is_empty()).map(decode_text)
    }
}

/// The lists in one record's share of an annotation signal; `None` for each that is malformed.
pub fn parse(bytes: &[u8]) -> impl Iterator<Item = Option<Tal<'_>>> {
    bytes.split(|&byte| byte == 0).filter(|list| !list.trim_ascii().is_empty()).map(|list| {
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
