//! The summary of each patient in the CHB-MIT Scalp EEG Database. It lists the seizures of every
//! file, in seconds from the start of that file.

use std::path::Path;

use super::{Conventions, EventList, ListReader, statements};
use crate::error::{Error, Result};
use crate::recording::TimeBase;
use crate::text::quoted;

const COUNT: &str = "number of seizures in file";

pub const READER: ListReader =
    ListReader { recognises: |_, head| statements(head).any(|(_, key, _)| key == COUNT), read };

/// What the summary says of one file.
#[derive(Default)]
struct Section<'a> {
    line: u64,
    name: &'a str,
    stated_count: Option<usize>,
    starts: Vec<(u64, &'a str)>,
    ends: Vec<&'a str>,
}

fn read(path: &Path, text: &str) -> Result<EventList> {
    let mut sections: Vec<Section> = Vec::new();
    for (line, key, value) in statements(text) {
        if key == "file name" {
            sections.push(Section { line, name: value, ..Section::default() });
        }
        let Some(section) = sections.last_mut() else { continue };
        if key == COUNT {
            section.stated_count = value.parse().ok();
        } else if key.starts_with("seizure") && key.ends_with("start time") {
            section.starts.push((line, value));
        } else if key.starts_with("seizure") && key.ends_with("end time") {
            section.ends.push(value);
        }
    }
    let mut list =
        EventList::new(&["File", "Start", "End", "Label"], Conventions::in_base(TimeBase::Stored));
    for Section { line, name, stated_count, starts, ends } in sections {
        if starts.len() != ends.len() || stated_count != Some(starts.len()) {
            let problem = format!(
                "line {line}: the seizures that are listed for {} do not match their number",
                quoted(name)
            );
            return Err(Error::file(path, problem));
        }
        if starts.is_empty() {
            list.push(line, [name, "", "", "bckg"]);
        }
        for ((line, start), end) in starts.into_iter().zip(ends) {
            list.push(line, [name, start, end, "seizure"]);
        }
    }
    Ok(list)
}
