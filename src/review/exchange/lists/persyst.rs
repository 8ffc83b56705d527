//! The comments in a Persyst layout. Its samples are not needed, and may be in any format.

use std::path::Path;

use super::{Conventions, EventList, ListReader};
use crate::error::Result;
use crate::recording::TimeBase;
use crate::recording::persyst::{Comment, Layout, is_layout};
use crate::text::numbered_lines;

pub const READER: ListReader = ListReader {
    recognises: |_, head| {
        is_layout(head) || numbered_lines(head).any(|(_, line)| line == "[Comments]")
    },
    read,
};

fn read(_: &Path, text: &str) -> Result<EventList> {
    let layout = Layout::parse(text);
    let conventions =
        Conventions { start: layout.start(), ..Conventions::in_base(TimeBase::Stored) };
    let mut list = EventList::new(&["Onset", "Duration", "Text"], conventions);
    for Comment { line, onset, duration, text } in layout.comments {
        list.push(line, [onset, duration, text]);
    }
    Ok(list)
}
