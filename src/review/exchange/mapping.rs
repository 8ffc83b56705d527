//! Which column of a table is which, and what its times count.

use super::Frame;
use super::frame::names_a_recording;
use super::times::day_number;
use crate::recording::TimeBase;
use crate::text::{DAY_S, Stamp, Table, is_missing, seconds_per, words};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    Onset,
    Duration,
    End,
    Peak,
    Label,
    Channel,
    Note,
    /// The date of onsets that are times of day.
    Date,
    /// The day of the recording, counted from 1, for onsets that are times of day.
    Day,
    /// The recording that a row is about.
    File,
}

/// These headers name an onset only in a table that also has labels.
const WEAK_ONSETS: &[&str] = &[
    "time",
    "latency",
    "timestamp",
    "datetime",
    "date time",
    "clock time",
    "elapsed time",
    "from",
    "seconds",
    "sample",
    "position",
];

impl Role {
    pub const ALL: [Self; 10] = [
        Self::Onset,
        Self::Duration,
        Self::End,
        Self::Peak,
        Self::Label,
        Self::Channel,
        Self::Note,
        Self::Date,
        Self::Day,
        Self::File,
    ];

    /// The best first.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Onset => {
                &["onset", "start", "onset time", "start time", "starttime", "begin", "begin time"]
            }
            Self::Duration => &["duration", "dur", "length"],
            Self::End => {
                &["end", "offset", "stop", "finish", "end time", "stop time", "endtime", "to"]
            }
            Self::Peak => &["peak", "peak time", "apex"],
            Self::Label => &[
                "trial type",
                "trialtype",
                "eventtype",
                "event type",
                "label",
                "description",
                "annotation",
                "event",
                "type",
                "class",
                "category",
                "text",
                "marker",
                "title",
            ],
            Self::Channel => {
                &["channel", "channels", "ch names", "chan", "ch", "electrode", "derivation"]
            }
            Self::Note => &["note", "notes", "comment", "comments", "remark", "remarks"],
            Self::Date => &["date", "day"],
            Self::Day => &["day", "day number", "date"],
            Self::File => &[
                "file",
                "filename",
                "file name",
                "fname",
                "recording",
                "record",
                "edf",
                "edf file",
                "path",
                "subject",
                "participant id",
                "participant",
                "animal",
                "patient",
            ],
        }
    }

    pub fn is_time(self) -> bool {
        matches!(self, Self::Onset | Self::Duration | Self::End | Self::Peak)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TimeUnit {
    Seconds,
    Milliseconds,
    Minutes,
    /// Stored samples of the recording's fastest channel, counted from 0.
    Samples,
    /// h:mm:ss is the time of day, not the time since the start
    Clock,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Mapping {
    /// The column for each of [`Role::ALL`].
    pub columns: [Option<usize>; Role::ALL.len()],
    /// The unit of times whose header gives no unit.
    pub unit: TimeUnit,
    /// Whether a file's own start moves its times to the recording's.
    pub aligned: bool,
    /// What the user says that the times count. `None` leaves it to the file's format.
    pub time_base: Option<TimeBase>,
}

impl Default for Mapping {
    fn default() -> Self {
        Self {
            columns: Default::default(),
            unit: TimeUnit::Seconds,
            aligned: true,
            time_base: None,
        }
    }
}

/// A header with one of these words counts samples.
const SAMPLE_WORDS: [&str; 7] = ["sample", "samples", "smp", "points", "pnts", "index", "idx"];
/// These headers name labels only in a table that is known to list events.
const WEAK_LABELS: &[&str] = &["value", "name", "code"];

/// Whether `column`, in [`words`], is `name` with nothing after it but a unit of time.
fn is_time_column(column: &str, name: &str) -> bool {
    let is_unit = |word: &str| {
        seconds_per(word).is_some()
            || SAMPLE_WORDS.contains(&word)
            || ["in", "hh", "mm", "ss", "sss"].contains(&word)
    };
    column == name
        || column
            .strip_prefix(name)
            .and_then(|rest| rest.strip_prefix(' '))
            .is_some_and(|rest| rest.split(' ').all(is_unit))
}

pub fn names_an_onset(column: &str) -> bool {
    Role::Onset.names().iter().chain(WEAK_ONSETS).any(|name| is_time_column(column, name))
}

/// The cells of a column that are not missing.
pub fn filled(table: &Table, column: usize) -> impl Iterator<Item = &str> + Clone {
    let cells = table.rows.iter().filter_map(move |(_, row)| row.get(column));
    cells.map(String::as_str).filter(|cell| !is_missing(cell))
}

/// Whether the cells of a column could have a role, for the roles that a header alone does not settle.
fn suits(role: Role, table: &Table, column: usize, frame: &Frame) -> bool {
    let mut cells = filled(table, column).peekable();
    match role {
        Role::Label => cells.peek().is_some(),
        Role::Date => cells.any(|cell| Stamp::parse(cell).is_some_and(|stamp| stamp.is_dated())),
        Role::Day => {
            // A bare number that is too large may be the day of gestation, or of the month.
            let last_day = frame.duration_s.map_or(f64::MAX, |end_s| (end_s / DAY_S).ceil() + 1.0);
            let is_day = |cell: &str| {
                day_number(cell).is_some_and(|day| day <= last_day || cell.starts_with(['d', 'D']))
            };
            cells.peek().is_some() && cells.all(is_day)
        }
        Role::File => {
            cells.any(|cell| names_a_recording(cell) || frame.onset_of_file_s(cell).is_some())
        }
        _ => true,
    }
}

/// What a plain number under this header counts, if the header says.
pub fn unit_in(header: &str) -> Option<Counted> {
    let header = words(header);
    // A header such as "h:mm:ss" names a clock's format, and not a unit.
    if header.contains(" mm") {
        return None;
    }
    let unit_s = seconds_per(header.rsplit(' ').next()?).map(Counted::Seconds);
    unit_s.or_else(|| {
        header.split(' ').any(|word| SAMPLE_WORDS.contains(&word)).then_some(Counted::Samples)
    })
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Counted {
    /// A unit of this many seconds.
    Seconds(f64),
    Samples,
}

impl Mapping {
    pub fn column(&self, role: Role) -> Option<usize> {
        self.columns[role as usize]
    }

    pub(super) fn guess(table: &Table, frame: &Frame) -> Self {
        let header: Vec<String> = table.header.iter().map(|name| words(name)).collect();
        let find = |names: &[&str], role: Role| {
            let has_name = |column: &str, name: &str| {
                if role.is_time() { is_time_column(column, name) } else { column == name }
            };
            let mut named = names
                .iter()
                .filter_map(|name| header.iter().position(|column| has_name(column, name)));
            named.find(|&column| suits(role, table, column, frame))
        };
        let mut mapping =
            Self { columns: Role::ALL.map(|role| find(role.names(), role)), ..Self::default() };
        // Failing the plain names, one such as `Seizure start` will do. `Recording start` is not
        // about the event, and `Epoch start` is only if nothing else is.
        let holding = |wanted: &[&str]| {
            let subject = |column: usize| header[column].split(' ').next().unwrap_or_default();
            (0..header.len())
                .filter(|&column| header[column].split(' ').any(|word| wanted.contains(&word)))
                .filter(|&column| !["recording", "file", "registration"].contains(&subject(column)))
                .min_by_key(|&column| subject(column) == "epoch")
        };
        if mapping.column(Role::Onset).is_none() {
            mapping.columns[Role::Onset as usize] = holding(&["onset", "start"]);
        }
        if mapping.column(Role::Duration).or(mapping.column(Role::End)).is_none() {
            mapping.columns[Role::Duration as usize] = holding(&["duration"]);
            mapping.columns[Role::End as usize] = holding(&["end", "finish", "stop"]);
        }
        if mapping.column(Role::Label).is_none() && mapping.column(Role::Onset).is_none() {
            mapping.columns.swap(Role::Label as usize, Role::Note as usize);
        }
        if mapping.column(Role::Label).is_some() && mapping.column(Role::Onset).is_none() {
            mapping.columns[Role::Onset as usize] = find(WEAK_ONSETS, Role::Onset);
        }
        if mapping.column(Role::Label).is_none() && mapping.column(Role::Onset).is_some() {
            mapping.columns[Role::Label as usize] = find(WEAK_LABELS, Role::Label);
        }
        mapping.guess_unit(table, frame);
        mapping
    }

    /// `14:05:10` is the time of day if that puts more of the onsets inside the recording.
    pub(super) fn guess_unit(&mut self, table: &Table, frame: &Frame) {
        let is_named = self
            .column(Role::Onset)
            .is_some_and(|onset| words(&table.header[onset]).contains("clock"));
        let is_clock = self.fitting(table, frame).is_some_and(|[elapsed, of_day]| {
            let has_dates = of_day == elapsed && self.column(Role::Date).is_some();
            is_named || of_day > elapsed || has_dates || self.column(Role::Day).is_some()
        });
        self.unit = if is_clock { TimeUnit::Clock } else { TimeUnit::Seconds };
    }

    /// How many onsets such as `14:05:10` are inside the recording as elapsed times, and as times of
    /// day. `None` if there are no such onsets.
    pub(super) fn fitting(&self, table: &Table, frame: &Frame) -> Option<[usize; 2]> {
        let onset = self.column(Role::Onset)?;
        let stamps: Vec<Stamp> = filled(table, onset)
            .filter_map(Stamp::parse_time)
            .filter(|stamp| !stamp.is_of_day)
            .collect();
        let inside = |time_s: &dyn Fn(&Stamp) -> f64| {
            stamps
                .iter()
                .filter(|stamp| frame.duration_s.is_some_and(|end_s| time_s(stamp) <= end_s))
                .count()
        };
        let start_s = frame.start.map_or(f64::NAN, crate::text::time_of_day_s);
        (!stamps.is_empty()).then(|| {
            [
                inside(&|stamp| stamp.seconds),
                inside(&|stamp| (stamp.time_of_day_s() - start_s).rem_euclid(DAY_S)),
            ]
        })
    }
}
