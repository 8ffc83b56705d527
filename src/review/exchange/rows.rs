//! Reading each row of a table under a mapping.

use jiff::civil::DateTime;

use super::mapping::{Counted, unit_in};
use super::{Entry, EventTable, Frame, Import, Mapping, Role, Skip, TimeUnit, mne};
use crate::recording::{ChannelSet, Extent, MAX_TIME_S};
use crate::review::annotations::{Annotation, canonical};
use crate::review::bids::unguarded;
use crate::text::{
    DAY_S, Numbers, Stamp, Table, is_missing, quoted, seconds_per, time_of_day_s, words,
};

/// SzCORE's columns that describe the recording.
const START: &str = "datetime";
const LENGTH: &str = "recordingduration";
/// Keeps SzCORE's kinds of seizure, which all have one label here.
pub const SEIZURE_TYPE: &str = "seizure_type";

struct Reader<'a> {
    table: &'a Table,
    mapping: &'a Mapping,
    frame: &'a Frame,
    numbers: Numbers,
    is_mne: bool,
    /// The column that names a row's detector.
    detector: Option<usize>,
    /// The column in which `detect` lists a discharge's channels after the first.
    other_channels: Option<usize>,
    /// What any date in the table shows of the order in all.
    day_first: Option<bool>,
    /// What dated onsets count from.
    origin: Option<DateTime>,
    /// The last onset, by which times of day pass midnight.
    last_s: f64,
    warnings: Vec<String>,
    is_unaligned: bool,
}

/// The times are left as the table has them. If the table has its own start, they count from that
/// start.
pub fn read(table: &Table, mapping: &Mapping, frame: &Frame) -> Import {
    let header: Vec<String> = table.header.iter().map(|name| words(name)).collect();
    let named = |name: &str| header.iter().position(|column| column == name);
    let length = named(LENGTH);
    let start = if length.is_some() { named(START) } else { None };
    let other_channels = named("channels")
        .filter(|&column| mapping.column(Role::Channel).is_some_and(|channel| channel != column));
    let times: Vec<usize> = Role::ALL
        .into_iter()
        .filter(|role| role.is_time())
        .filter_map(|role| mapping.column(role))
        .chain(length)
        .collect();
    let cells =
        table.rows.iter().flat_map(|(_, row)| times.iter().filter_map(|&column| row.get(column)));
    let mut reader = Reader {
        table,
        mapping,
        frame,
        numbers: Numbers::of(cells.clone().map(String::as_str)),
        is_mne: mne::is_text(table) || named("ch names").is_some(),
        detector: named("detector"),
        other_channels,
        origin: if mapping.aligned { frame.dated_start() } else { None },
        last_s: 0.0,
        warnings: table.warnings.clone(),
        is_unaligned: false,
        day_first: table.rows.iter().find_map(|(_, row)| {
            Stamp::parse(row.get(mapping.column(Role::Date).or(mapping.column(Role::Onset))?)?)?
                .has_day_first()
        }),
    };
    let is_further = |column: &usize| {
        !mapping.columns.contains(&Some(*column))
            && ![length, start, other_channels].contains(&Some(*column))
            && !header[*column].is_empty()
            && !crate::review::bids::EVENT_COLUMNS.contains(&table.header[*column].as_str())
    };
    let further: Vec<usize> = (0..header.len())
        .filter(|column| is_further(column) || Some(*column) == mapping.column(Role::Note))
        .collect();
    let name = |&column: &usize| {
        if Some(column) == mapping.column(Role::Note) {
            "note"
        } else {
            unguarded(&table.header[column])
        }
    };
    let mut import = Import {
        events: EventTable::new(further.iter().map(name), Frame::default()),
        ..Import::default()
    };

    let (mut kinds, mut unlabelled) = (Vec::new(), 0);
    for &(line, ref row) in &table.rows {
        // A spreadsheet's errors start with # too, but share their row.
        if row[0].starts_with('#') && (reader.is_mne || row[1..].iter().all(String::is_empty)) {
            continue;
        }
        let cell = |column: Option<usize>| row.get(column?).map(String::as_str);
        let stated = &mut import.events.frame;
        stated.duration_s =
            cell(length).and_then(|cell| reader.numbers.parse(cell)).or(stated.duration_s);
        stated.start = stated
            .start
            .or(cell(start).and_then(Stamp::parse).and_then(|stamp| stamp.moments().next()));
        match reader.annotation(row) {
            Ok(annotation) if annotation.label.eq_ignore_ascii_case("bckg") => {}
            Ok(annotation) => {
                let more = further
                    .iter()
                    .map(|&column| reader.text(row, Some(column)).unwrap_or_default())
                    .collect();
                unlabelled += usize::from(reader.text(row, mapping.column(Role::Label)).is_none());
                let label = canonical(&annotation.label).into();
                kinds.push(if label == annotation.label || annotation.label.len() == 2 {
                    String::new()
                } else {
                    annotation.label.to_string()
                });
                import.events.entries.push(Entry {
                    annotation: Annotation { label, ..annotation },
                    more,
                    line,
                });
            }
            Err(reason) => import.skipped.push(Skip { line, reason }),
        }
    }
    if kinds.iter().any(|kind| !kind.is_empty()) {
        import.events.columns.push(SEIZURE_TYPE.into());
        for (entry, kind) in import.events.entries.iter_mut().zip(kinds) {
            entry.more.push(kind);
        }
    }
    if reader.origin != frame.dated_start() {
        import.events.frame.start =
            import.events.frame.start.or(reader.origin.filter(|&origin| origin != mne::EPOCH));
    }
    reader.warnings.extend(
        Numbers::could_be_grouped(cells.map(String::as_str)).then(|| crate::text::GROUPED.into()),
    );
    if unlabelled > 0 && mapping.column(Role::Label).is_some() {
        reader
            .warnings
            .push(format!("Rows without a label become \"event\" ({unlabelled} in all)"));
    }
    reader.warn_of_doubts();
    Import { warnings: reader.warnings, is_unaligned: reader.is_unaligned, ..import }
}

impl Reader<'_> {
    fn with_other_channels(&self, first: Option<ChannelSet>, row: &[String]) -> Option<ChannelSet> {
        let cell =
            self.other_channels.and_then(|column| row.get(column)).filter(|cell| !is_missing(cell));
        match first.as_ref().zip(cell) {
            Some((first, cell)) => {
                let others = ChannelSet::parse(unguarded(cell));
                let others = others.names().iter().filter(|name| !first.names().contains(name));
                ChannelSet::of(first.names().iter().chain(others).cloned())
            }
            None => first,
        }
    }

    /// Says what was assumed where the table could be read two ways.
    fn warn_of_doubts(&mut self) {
        let (table, mapping) = (self.table, self.mapping);
        let header = |role: Role| mapping.column(role).map(|column| table.header[column].as_str());
        let (onset, is_plain) =
            (header(Role::Onset).unwrap_or(""), mapping.unit == TimeUnit::Seconds);
        let is_tied = mapping
            .fitting(table, self.frame)
            .is_some_and(|[elapsed, of_day]| of_day > 0 && of_day >= elapsed)
            && self.frame.start.is_some_and(|start| time_of_day_s(start) > 0.0);
        let mut onsets =
            table.rows.iter().filter_map(|(_, row)| row.get(mapping.column(Role::Onset)?));
        let is_short = onsets.any(|cell| {
            !cell.contains(['.', ',']) && Stamp::parse(cell).is_some_and(|stamp| stamp.is_short)
        });
        let is_inherited = unit_in(onset).is_some_and(|unit| unit != Counted::Seconds(1.0))
            && header(Role::Duration).is_some_and(|own| unit_in(own).is_none());
        let doubts = [
            (
                is_plain && words(onset) == "latency",
                "The latencies have no unit and are taken for seconds",
            ),
            (
                is_plain && is_tied,
                "The onsets are taken for time since the start, but would also fit as times of day",
            ),
            (
                is_plain && is_short && !words(onset).contains("mm"),
                "Times such as 12:30 are taken for minutes and seconds; head the column (hh:mm) if they are not",
            ),
            (is_inherited, "The durations have no unit and are taken to have that of the onsets"),
            (
                header(Role::Duration).or(header(Role::End)).is_none(),
                "No column gives a duration or an end, so the events are instants",
            ),
        ];
        self.warnings.extend(
            doubts.into_iter().filter(|(holds, _)| *holds).map(|(_, ambiguity)| ambiguity.into()),
        );
    }

    fn text(&self, row: &[String], column: Option<usize>) -> Option<String> {
        let cell = row.get(column?).filter(|cell| {
            !cell.is_empty() && (self.is_mne || !cell.eq_ignore_ascii_case("n/a"))
        })?;
        Some(if self.is_mne { mne::unescaped(cell) } else { unguarded(cell).into() })
    }

    fn annotation(&mut self, row: &[String]) -> Result<Annotation, String> {
        if row.iter().skip(self.table.header.len()).any(|cell| !cell.is_empty()) {
            return Err(
                "it has more cells than the header; is a comma both delimiter and decimal mark?"
                    .into(),
            );
        }
        let onset_s = self.time_s(row, Role::Onset)?.ok_or("it has no onset")?;
        self.last_s = onset_s;
        let duration_s = match self.time_s(row, Role::Duration)? {
            Some(duration_s) => duration_s,
            None => self.time_s(row, Role::End)?.map_or(0.0, |end_s| end_s - onset_s),
        };
        if duration_s < 0.0 {
            return Err("the event ends before it begins".into());
        }
        let extent = Extent { onset_s, duration_s, peak_s: self.time_s(row, Role::Peak)? };
        let channel = self.mapping.column(Role::Channel).and_then(|column| row.get(column));
        let channel = channel.filter(|name| !is_missing(name) && !name.eq_ignore_ascii_case("all"));
        let channel = channel.and_then(|cell| {
            if self.is_mne {
                ChannelSet::of(cell.split(':').map(|name| mne::unescaped(name).into()))
            } else if extent.peak_s.is_some() && self.text(row, self.detector).is_some() {
                // A detector finds a single wave on a single trace, whatever that trace is called.
                Some(ChannelSet::one(unguarded(cell)))
            } else {
                Some(ChannelSet::parse(unguarded(cell)))
            }
        });
        let label = self.text(row, self.mapping.column(Role::Label)).filter(|label| label != "NaN");
        let channel = self.with_other_channels(channel, row);
        Ok(Annotation { extent, label: label.as_deref().unwrap_or("event").into(), channel })
    }

    fn time_s(&mut self, row: &[String], role: Role) -> Result<Option<f64>, String> {
        let column = self.mapping.column(role);
        let Some((column, cell)) = column
            .and_then(|column| Some((column, row.get(column).filter(|cell| !is_missing(cell))?)))
        else {
            return Ok(None);
        };
        let header = &self.table.header[column];
        let wrong = |why: &str| format!("{} {} {why}", words(header), quoted(cell));
        let suffixed = || {
            let (amount, unit) = cell.split_at(cell.trim_end_matches(char::is_alphabetic).len());
            Some(self.numbers.parse(amount.trim())? * seconds_per(&words(unit))?)
        };
        let time_s = if let Some(number) = self.numbers.parse(cell) {
            number * self.unit_s(header).map_err(wrong)?
        } else if let Some(time_s) = suffixed() {
            time_s
        } else {
            let is_time_of_day = role != Role::Duration
                && (self.mapping.unit == TimeUnit::Clock || cell.ends_with(['m', 'M', '.']));
            let date_column = if is_time_of_day { self.mapping.column(Role::Date) } else { None };
            let date = date_column.and_then(|column| row.get(column));
            let dated = date.and_then(|date| Stamp::parse(&format!("{date} {cell}")));
            let stamp = if cell.contains(':') { dated.or(Stamp::parse(cell)) } else { None };
            let stamp = stamp.ok_or_else(|| wrong("is not a plain number or a time"))?;
            let is_in_hours = stamp.is_short && words(header).ends_with("h mm");
            let stamp = if is_in_hours { stamp.in_hours() } else { stamp };
            let time_s = self.stamped_s(stamp, role).map_err(wrong)?;
            // The date is the onset's, and the event may end after midnight.
            if role == Role::End && dated.is_some() && time_s < self.last_s - DAY_S / 2.0 {
                time_s + DAY_S
            } else {
                time_s
            }
        };
        if time_s.abs() < MAX_TIME_S { Ok(Some(time_s)) } else { Err(wrong("is over 30 years")) }
    }

    /// The unit from the column's own header, or else from the onset column's header, or else from
    /// the mapping.
    fn unit_s(&self, header: &str) -> Result<f64, &'static str> {
        let onset =
            self.mapping.column(Role::Onset).and_then(|column| unit_in(&self.table.header[column]));
        let chosen = match self.mapping.unit {
            TimeUnit::Seconds | TimeUnit::Clock => Counted::Seconds(1.0),
            TimeUnit::Milliseconds => Counted::Seconds(1e-3),
            TimeUnit::Minutes => Counted::Seconds(60.0),
            TimeUnit::Samples => Counted::Samples,
        };
        let fallback =
            if self.mapping.unit == TimeUnit::Seconds { onset.unwrap_or(chosen) } else { chosen };
        match unit_in(header).unwrap_or(fallback) {
            Counted::Seconds(unit_s) => Ok(unit_s),
            Counted::Samples => self
                .frame
                .rate_hz
                .map(f64::recip)
                .ok_or("is in samples, and no recording gives their rate"),
        }
    }

    fn stamped_s(&mut self, stamp: Stamp, role: Role) -> Result<f64, &'static str> {
        match (role, stamp.is_dated()) {
            (Role::Duration, true) => Err("is a date"),
            (_, true) => self.dated_s(stamp),
            (Role::Duration, false) => Ok(stamp.seconds),
            _ if self.mapping.unit == TimeUnit::Clock || stamp.is_of_day => {
                let start = self
                    .frame
                    .start
                    .ok_or("is a time of day, and the recording's start is not known")?;
                let time_s = (stamp.time_of_day_s() - time_of_day_s(start)).rem_euclid(DAY_S);
                // A time of day could be on any day of the recording. The day nearest to the row
                // before is taken.
                let days = ((self.last_s - time_s) / DAY_S).round().max(0.0);
                let fits = self.frame.duration_s.is_none_or(|end_s| time_s + days * DAY_S <= end_s);
                Ok(if fits { time_s + days * DAY_S } else { time_s })
            }
            _ => Ok(stamp.seconds),
        }
    }

    fn dated_s(&mut self, stamp: Stamp) -> Result<f64, &'static str> {
        let since =
            |moment: DateTime, origin: DateTime| moment.duration_since(origin).as_secs_f64();
        let stamp = self.day_first.map_or(stamp, |day_first| stamp.with_day_first(day_first));
        let moments: Vec<DateTime> = stamp.moments().collect();
        match (self.origin, &moments[..]) {
            (_, &[moment]) if moment.year() == mne::EPOCH.year() => Ok(since(moment, mne::EPOCH)),
            (Some(origin), _) => moments
                .iter()
                .map(|&moment| since(moment, origin))
                .min_by(|a, b| a.abs().total_cmp(&b.abs()))
                .ok_or("is not a date"),
            (None, &[moment]) => {
                self.origin = Some(moment);
                self.is_unaligned = true;
                self.warnings.push(format!("The onsets are dated and there is no recording's start to align them to, so times count from the first event, at {moment}"));
                Ok(0.0)
            }
            (None, _) => Err("could have its day or its month first"),
        }
    }
}
