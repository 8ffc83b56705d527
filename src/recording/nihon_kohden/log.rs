//! The comments in a `.LOG` file.
//!
//! They are in pages of up to 255. Each page may have a second page with the rest of each text and
//! the fraction of its second.

use std::path::Path;

use jiff::civil::DateTime;

use super::{ADDRESS_BYTES, HEADER_BYTES, moment};
use crate::error::Result;
use crate::recording::binary::Header;
use crate::recording::bytes::Bytes;
use crate::recording::{EmbeddedAnnotation, Span, Timeline};
use crate::text::CodePage;

const ENTRY_BYTES: u64 = 45;
const TEXT_BYTES: usize = 20;
/// The addresses of the second pages start this far down the list.
const SECOND_PAGES: usize = 22;

pub fn read(
    path: &Path,
    start: Option<DateTime>,
    spans: &[Span],
) -> Result<Vec<EmbeddedAnnotation>> {
    let file = Bytes::open(path)?;
    let header = Header::read(&file, 0, HEADER_BYTES, "its header")?;
    let page = |index: usize| -> Result<Vec<Header>> {
        let address = u64::from(header.u32(0x92 + index * ADDRESS_BYTES));
        if address == 0 {
            return Ok(Vec::new());
        }
        let count = Header::read(&file, address, 20, "a page of comments")?.u8(18);
        let entries = Header::read(
            &file,
            address + 20,
            u64::from(count) * ENTRY_BYTES,
            "a page of comments",
        )?;
        Ok(entries.bytes.chunks(ENTRY_BYTES as usize).map(Header::new).collect())
    };
    let (pages, timeline) = (usize::from(header.u8(0x91)), Timeline::of(spans));
    let mut comments: Vec<(f64, Vec<u8>)> = Vec::new();
    for index in 0..pages {
        let entries = page(index)?;
        let second = if pages < SECOND_PAGES { page(index + SECOND_PAGES).ok() } else { None };
        let second = second.filter(|second| second.len() == entries.len()).unwrap_or_default();
        for (number, entry) in entries.iter().enumerate() {
            let mut text = entry.raw_text(0, TEXT_BYTES).to_vec();
            let mut onset_s = whole_seconds(entry, start, spans, &timeline);
            if let Some(rest) = second.get(number) {
                text.extend(rest.raw_text(0, TEXT_BYTES));
                onset_s +=
                    rest.text(24, 6).parse::<u32>().map_or(0.0, |micros| f64::from(micros) / 1e6);
            }
            comments.push((onset_s, text));
        }
    }
    let code_page = CodePage::of(comments.iter().map(|(_, text)| &text[..]));
    let comment = |(onset_s, text): &(f64, Vec<u8>)| {
        EmbeddedAnnotation::instant(*onset_s, code_page.decode(text).trim())
    };
    Ok(comments.iter().map(comment).collect())
}

/// An entry has the recorded time so far as `hhmmss`, and then the date and the time of day. After
/// a pause the time of day is the surer of the two. The result is NaN if neither can be read.
fn whole_seconds(
    entry: &Header,
    start: Option<DateTime>,
    spans: &[Span],
    timeline: &Timeline,
) -> f64 {
    let by_clock_s = moment(&entry.text(27, 12))
        .zip(start)
        .map(|(own, start)| own.duration_since(start).as_secs_f64());
    let is_recorded = |time_s: &f64| spans.iter().any(|span| span.contains(*time_s));
    if let Some(time_s) = by_clock_s.filter(|time_s| timeline.has_gaps() && is_recorded(time_s)) {
        return time_s;
    }
    let [hours, minutes, seconds] =
        [20, 22, 24].map(|at| entry.text(at, 2).parse::<u8>().map_or(f64::NAN, f64::from));
    timeline.elapsed_s(3600.0 * hours + 60.0 * minutes + seconds)
}
