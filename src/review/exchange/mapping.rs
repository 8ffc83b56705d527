//! Which column of a table is which, and what its times count.

use super::Frame;
use crate::text::{DAY_S, Stamp, Table, seconds_per, words};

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
];

impl Role {
    pub const ALL: [Self; 8] = [
        Self::Onset,
        Self::Duration,
        Self::End,
        Self::Peak,
        Self::Label,
        Self::Channel,
        Self::Note,
        Self::Date,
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
            ],
            Self::Channel => {
                &["channel", "channels", "ch names", "chan", "ch", "electrode", "derivation"]
            }
            Self::Note => &["note", "notes", "comment", "comments", "remark", "remarks"],
            Self::Date => &["date"],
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
    /// Samples of the recording's fastest channel, counted from 0.
    Samples,
    /// h:mm:ss is the time of day, not the time since the start
    Clock,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Mapping {
    /// The column for each of [`Role::ALL`].
    pub columns: [Option<usize>; 8],
    /// The unit of times whose header gives no unit.
    pub unit: TimeUnit,
    /// Whether a file's own start moves its times to the recording's.
    pub aligned: bool,
}

impl Default for Mapping {
    fn default() -> Self {
        Self { columns: [None; 8], unit: TimeUnit::Seconds, aligned: true }
    }
}

/// Whether `column`, in [`words`], is `name` with nothing after it but a unit of time.
fn is_time_column(column: &str, name: &str) -> bool {
    let is_unit = |word: &str| {
        seconds_per(word).is_some() || ["in", "hh", "mm", "ss", "sss", "samples"].contains(&word)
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

/// What a plain number under this header counts, if the header says.
pub fn unit_in(header: &str) -> Option<Counted> {
    let header = words(header);
    // A header such as "h:mm:ss" names a clock's format, and not a unit.
    if header.contains(" mm") {
        return None;
    }
    let last = header.rsplit(' ').next()?;
    if last == "samples" { Some(Counted::Samples) } else { seconds_per(last).map(Counted::Seconds) }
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
        let find = |names: &[&str], is_time: bool| {
            names.iter().find_map(|name| {
                header.iter().position(|column| {
                    if is_time { is_time_column(column, name) } else { column == name }
                })
            })
        };
        let mut mapping = Self {
            columns: Role::ALL.map(|role| find(role.names(), role.is_time())),
            ..Self::default()
        };
        // Failing the plain names, one such as `Seizure start` will do.
        let holding = |wanted: &[&str]| {
            header.iter().position(|column| column.split(' ').any(|word| wanted.contains(&word)))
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
            mapping.columns[Role::Onset as usize] = find(WEAK_ONSETS, true);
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
            is_named || of_day > elapsed || (of_day == elapsed && self.column(Role::Date).is_some())
        });
        self.unit = if is_clock { TimeUnit::Clock } else { TimeUnit::Seconds };
    }

    /// How many onsets such as `14:05:10` are inside the recording as elapsed times, and as times of
    /// day. `None` if there are no such onsets.
    pub(super) fn fitting(&self, table: &Table, frame: &Frame) -> Option<[usize; 2]> {
        let onset = self.column(Role::Onset)?;
        let cells = table.rows.iter().filter_map(|(_, row)| row.get(onset));
        let stamps: Vec<Stamp> =
            cells.filter_map(|cell| Stamp::parse(cell)).filter(|stamp| !stamp.is_of_day).collect();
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
