//! The annotations that EDFbrowser exports as XML. Each onset is a date and a time.

use std::path::Path;

use super::xml::{self, LineCounter, elements, text_of};
use super::{Conventions, EventList, ListReader};
use crate::error::Result;
use crate::recording::TimeBase;
use crate::text::Stamp;

pub const READER: ListReader =
    ListReader { recognises: |_, head| head.contains("<annotationlist"), read };

fn read(path: &Path, text: &str) -> Result<EventList> {
    let document = xml::parse(path, text)?;
    let start = Stamp::parse(text_of(document.root(), "recording_start_time"))
        .and_then(|stamp| stamp.moments().next());
    let conventions = Conventions { start, ..Conventions::in_base(TimeBase::Elapsed) };
    let mut list = EventList::new(&["Onset", "Duration", "Description", "Channel"], conventions);
    let mut lines = LineCounter::new(&document);
    for annotation in elements(document.root(), "annotation") {
        let [onset, duration, description] =
            ["onset", "duration", "description"].map(|name| text_of(annotation, name));
        let (label, channel) = description.rsplit_once("@@").unwrap_or((description, ""));
        // EDFlib gives −1 for an annotation with no duration.
        let duration = if duration.starts_with("-1") { "" } else { duration };
        list.push(lines.line_of(annotation), [onset, duration, label, channel]);
    }
    Ok(list)
}
