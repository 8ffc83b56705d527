//! The annotations that Natus NeuroWorks (XLTEK) exports as text.
//!
//! Each line has the day of the study, such as `d2`, the time of day, perhaps a duration, and a title.

use std::path::Path;

use super::{Conventions, EventList, ListReader, STATED_START, cells, statements};
use crate::error::Result;
use crate::review::exchange::times::day_number;
use crate::text::{Stamp, number, numbered_lines, seconds_per, words};

pub const READER: ListReader = ListReader {
    recognises: |_, head| {
        creation_time(head).is_some()
            && numbered_lines(head).any(|(_, line)| day_and_rest(line).is_some())
    },
    read,
};

/// The time of day in `Creation Date: 23:00:00 Mar 14, 2021`.
fn creation_time(text: &str) -> Option<&str> {
    let (.., value) = statements(text).take(20).find(|(_, key, _)| key == "creation date")?;
    Some(value.split(' ').find(|word| word.contains(':')).unwrap_or(""))
}

fn day_and_rest(line: &str) -> Option<(&str, &str)> {
    let line = line.trim_start_matches('"');
    let (day, rest) =
        line.split_once([' ', '\t', ';', ',', '"']).filter(|_| line.starts_with(['d', 'D']))?;
    day_number(day).map(|_| (day, rest.trim_start_matches([' ', '\t', ';', ',', '"'])))
}

fn is_duration(cell: &str) -> bool {
    let with_unit = cell
        .split_once(' ')
        .is_some_and(|(amount, unit)| number(amount).and(seconds_per(&words(unit))).is_some());
    with_unit || number(cell).is_some() || Stamp::parse(cell).is_some_and(|stamp| !stamp.is_of_day)
}

fn read(_: &Path, text: &str) -> Result<EventList> {
    let conventions = Conventions { has_times_of_day: true, ..Conventions::default() };
    let mut list = EventList::new(&["Day", "Time", "Duration", "Title", STATED_START], conventions);
    let start = creation_time(text).unwrap_or("");
    for (line, text) in numbered_lines(text).skip_while(|(_, text)| day_and_rest(text).is_none()) {
        // A line with no day is passed on whole, so that it is reported as unreadable.
        let (day, rest) = day_and_rest(text).unwrap_or(("", text));
        let mut cells = match rest.split_once(',') {
            Some((time, _)) if !rest.contains(['\t', ';']) && !time.contains(' ') => {
                rest.split(',').map(|cell| cell.trim_matches([' ', '"'])).collect()
            }
            _ => cells(rest),
        };
        cells.retain(|cell| !cell.is_empty());
        match cells[..] {
            [] => {}
            [time, duration, ref title @ ..] if !title.is_empty() && is_duration(duration) => {
                list.push(line, [day, time, duration, &title.join(" "), start]);
            }
            [time, ref title @ ..] => list.push(line, [day, time, "", &title.join(" "), start]),
        }
    }
    Ok(list)
}
