//! The events that SigViewer exports as CSV. Positions and durations count samples, and a channel
//! is given by its number. Both count from 0, and channel −1 is all channels.

use std::path::Path;

use super::{Conventions, EventList, ListReader};
use crate::error::Result;
use crate::recording::TimeBase;
use crate::text::{Table, numbered_lines, words};

pub const READER: ListReader = ListReader {
    recognises: |_, head| numbered_lines(head).take(20).any(|(_, line)| is_header(line)),
    read,
};

fn is_header(line: &str) -> bool {
    let line = words(line);
    let mut titles: Vec<&str> = line.split(' ').filter(|title| *title != "name").collect();
    titles.sort_unstable();
    titles == ["channel", "duration", "position", "type"]
}

fn read(path: &Path, text: &str) -> Result<EventList> {
    let mut table = Table::of_text(path, text, |column| column == "position")?;
    let has_names = table.header.iter().any(|column| words(column) == "name");
    for column in &mut table.header {
        *column = match &*words(column) {
            "position" => "Onset (samples)",
            "duration" => "Duration (samples)",
            "type" if has_names => "type_code",
            "name" => "Label",
            _ => continue,
        }
        .into();
    }
    let conventions =
        Conventions { numbers_channels: true, ..Conventions::in_base(TimeBase::Stored) };
    Ok(EventList::of(table, conventions))
}
