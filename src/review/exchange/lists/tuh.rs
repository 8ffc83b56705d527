//! The labels of the Temple University Hospital corpora: `.csv` and `.csv_bi`, and the older `.tse`.

use std::path::Path;

use super::{Conventions, EventList, ListReader, cells, statements};
use crate::error::Result;
use crate::recording::TimeBase;
use crate::review::exchange::mapping::names_an_onset;
use crate::text::{Table, number, numbered_lines};

pub const CSV_READER: ListReader =
    ListReader { recognises: |_, head| has_version(head, "csv_v"), read: read_csv };
pub const TSE_READER: ListReader =
    ListReader { recognises: |_, head| has_version(head, "tse_v"), read: read_tse };

fn has_version(head: &str, start: &str) -> bool {
    stated(head, "version").is_some_and(|version| version.to_lowercase().starts_with(start))
}

fn stated<'a>(text: &'a str, wanted: &str) -> Option<&'a str> {
    statements(text).take(10).find(|(_, key, _)| key == wanted).map(|(.., value)| value)
}

fn read_csv(path: &Path, text: &str) -> Result<EventList> {
    let conventions = Conventions {
        duration_s: stated(text, "duration").and_then(|value| number(value.split(' ').next()?)),
        recording: stated(text, "bname").map(String::from),
        ..Conventions::in_base(TimeBase::Stored)
    };
    Ok(EventList::of(Table::of_text(path, text, names_an_onset)?, conventions))
}

/// Each line has a start, a stop, a label and a probability. Together they cover the recording.
fn read_tse(_: &Path, text: &str) -> Result<EventList> {
    let mut list = EventList::new(
        &["Start", "Stop", "Label", "confidence"],
        Conventions::in_base(TimeBase::Stored),
    );
    for (line, text) in
        numbered_lines(text).filter(|(_, text)| !text.starts_with('#') && !text.contains('='))
    {
        let cells = cells(text);
        if cells.iter().any(|cell| !cell.is_empty()) {
            list.push(line, [0, 1, 2, 3].map(|at| cells.get(at).copied().unwrap_or("")));
        }
    }
    let stops_s = list.table.rows.iter().filter_map(|(_, row)| number(row.get(1)?));
    list.conventions.duration_s = stops_s.reduce(f64::max);
    Ok(list)
}
