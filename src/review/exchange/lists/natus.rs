//! The annotations that Natus NeuroWorks (XLTEK) exports as text.
//!
//! Each line has the day of the study, such as `d2`, the time of day, perhaps a duration, and a
//! title. Some exports leave out the day. Day 1 is the study's creation date. A recording may be a
//! later part of the study, so each day is turned into a date.

use std::path::Path;

use jiff::ToSpan;
use jiff::civil::DateTime;

use super::{Conventions, EventList, ListReader, STATED_START, statements};
use crate::error::Result;
use crate::review::exchange::times::day_number;
use crate::text::{Stamp, number, numbered_lines, seconds_per, words};

pub const READER: ListReader = ListReader {
    recognises: |_, head| {
        creation(head).is_some() && numbered_lines(head).any(|(_, line)| Row::of(line).has_time())
    },
    read,
};

const PADDING: [char; 5] = [' ', '\t', ';', ',', '"'];

/// The time and the date in `Creation Date: 23:00:00 Mar 14, 2021`, as they are written.
fn creation(text: &str) -> Option<(&str, String)> {
    let (.., value) = statements(text).take(20).find(|(_, key, _)| key == "creation date")?;
    let time = value.split(' ').find(|word| word.contains(':')).unwrap_or("");
    Some((time, value.replacen(time, "", 1).trim().into()))
}

/// `None` if the date could be read in two ways.
fn moment(time: &str, date: &str) -> Option<DateTime> {
    let stamp = Stamp::parse(&format!("{date} {time}"))?;
    let [moment] = stamp.moments().collect::<Vec<_>>().try_into().ok()?;
    Some(moment)
}

struct Row<'a> {
    day: &'a str,
    time: &'a str,
    rest: &'a str,
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start_matches(PADDING);
    let (word, rest) = text.split_at(text.find(PADDING).unwrap_or(text.len()));
    (word, rest.trim_matches(PADDING))
}

impl<'a> Row<'a> {
    fn of(line: &'a str) -> Self {
        let (first, after) = first_word(line);
        let (day, line) = if first.starts_with(['d', 'D']) && day_number(first).is_some() {
            (first, after)
        } else {
            ("", line)
        };
        let (time, rest) = first_word(line);
        Self { day, time, rest }
    }

    fn has_time(&self) -> bool {
        Stamp::parse_time(self.time).is_some_and(|stamp| !stamp.is_dated())
    }

    /// The duration, which may be empty, and the title.
    fn duration_and_title(&self) -> (&'a str, &'a str) {
        let is_duration = |cell: &str| {
            let (amount, unit) = cell.split_once(' ').unwrap_or((cell, "s"));
            (number(amount).is_some() || Stamp::parse(amount).is_some())
                && seconds_per(&words(unit)).is_some()
        };
        // One space does not end a duration, because a title may start with a number.
        let mut cells =
            ["\t", ";", "  ", ","].into_iter().filter_map(|mark| self.rest.split_once(mark));
        let found = cells.find(|(cell, _)| is_duration(cell.trim_matches(PADDING)));
        found.map_or(("", self.rest), |(cell, title)| {
            (cell.trim_matches(PADDING), title.trim_matches(PADDING))
        })
    }
}

fn read(_: &Path, text: &str) -> Result<EventList> {
    let (start_time, start_date) = creation(text).unwrap_or_default();
    let start = moment(start_time, &start_date);
    let conventions = Conventions { start, has_times_of_day: true, ..Conventions::default() };
    let day_title = if start.is_some() { "Date" } else { "Day" };
    let mut list =
        EventList::new(&[day_title, "Time", "Duration", "Title", STATED_START], conventions);
    let is_heading = |(_, line): &(u64, &str)| !Row::of(line).has_time();
    let has_durations = numbered_lines(text)
        .take_while(is_heading)
        .last()
        .is_some_and(|(_, line)| words(line).contains("duration"));
    for (line, text) in numbered_lines(text).skip_while(is_heading) {
        let row = Row::of(text);
        let date = day_number(row.day)
            .zip(start)
            .and_then(|(day, start)| start.date().checked_add((day as i32 - 1).days()).ok());
        let day = date.map_or(row.day.into(), |date| date.to_string());
        let (duration, title) =
            if has_durations { row.duration_and_title() } else { ("", row.rest) };
        if !row.time.is_empty() {
            list.push(line, [&day, row.time, duration, title, start_time]);
        }
    }
    Ok(list)
}
