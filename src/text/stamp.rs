//! Times written with colons, with or without a date. A plain number is never one.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Weekday};

/// The moment from which spreadsheets, and LabChart, count days.
pub const SPREADSHEET_ORIGIN: DateTime = DateTime::constant(1899, 12, 30, 0, 0, 0, 0);
pub const UNIX_EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
pub const DAY_S: f64 = 86_400.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stamp {
    /// The dates that the stamp can mean. `01/02/2024` can mean two, and a time alone has none.
    dates: [Option<Date>; 2],
    /// Since midnight, or since whatever a time alone counts from.
    pub seconds: f64,
    /// Whether it has two parts, which are read as minutes and seconds.
    pub is_short: bool,
    /// Whether it can only be a time of day.
    pub is_of_day: bool,
    /// How far its clock is ahead of universal time, if it says.
    pub utc_offset_s: Option<f64>,
}

impl Stamp {
    /// As [`Self::parse`], where a time is expected. A time with dots, `23.10.00`, is then no date.
    pub fn parse_time(cell: &str) -> Option<Self> {
        let (date, time) = cell.split_at(cell.rfind([' ', 'T']).map_or(0, |at| at + 1));
        let parts: Vec<&str> = time.splitn(3, ['.', ':']).collect();
        let is_short_number = |part: &str| part.len() <= 2 && part.parse::<u8>().is_ok();
        match parts[..] {
            [hours, minutes, seconds]
                if time[hours.len()..].starts_with('.')
                    && [hours, minutes, seconds.split(['.', ',']).next()?]
                        .into_iter()
                        .all(is_short_number) =>
            {
                Self::parse(&format!("{date}{hours}:{minutes}:{seconds}"))
            }
            _ => Self::parse(cell),
        }
    }

    /// A time, a date, or both. The time is that of its own clock, as recordings keep local time.
    pub fn parse(cell: &str) -> Option<Self> {
        // This is how pandas writes a length of time.
        if let Some((days, time)) = cell.split_once(" days ") {
            let (days, time) = (days.parse::<u16>().ok()?, clock(time)?);
            return Some(Self { seconds: f64::from(days) * DAY_S + time.seconds, ..time });
        }
        let Some(colon) = cell.find(':') else {
            return Some(Self {
                dates: dates(cell)?,
                seconds: 0.0,
                is_short: false,
                is_of_day: true,
                utc_offset_s: None,
            });
        };
        let Some((date, _)) = cell[..colon].rsplit_once([' ', 'T']) else { return clock(cell) };
        let time = &cell[date.len() + 1..];
        let (time, zone) = time.split_at(time.find(['Z', 'U', '+', '-']).unwrap_or(time.len()));
        let seconds = clock(time)?.time_of_day_s();
        Some(Self {
            dates: dates(date.trim_end_matches([' ', ',']))?,
            seconds,
            is_short: false,
            is_of_day: true,
            utc_offset_s: utc_offset_s(zone),
        })
    }

    /// This time of day on the date of another stamp.
    pub fn on_date_of(self, other: Self) -> Self {
        Self {
            dates: other.dates,
            seconds: self.time_of_day_s(),
            is_short: false,
            is_of_day: true,
            ..self
        }
    }

    /// How far the clocks have been put forward since another stamp, if both give their zones.
    pub fn clock_change_since_s(&self, earlier: &Self) -> f64 {
        self.utc_offset_s.zip(earlier.utc_offset_s).map_or(0.0, |(own, earlier)| own - earlier)
    }

    /// Like [`Self::seconds`], but a time of two parts is read as hours and minutes.
    pub fn time_of_day_s(&self) -> f64 {
        if self.is_short && self.seconds < 24.0 * 60.0 { self.seconds * 60.0 } else { self.seconds }
    }

    /// Reads a time of two parts as hours and minutes, and not as minutes and seconds.
    pub fn in_hours(self) -> Self {
        Self { seconds: 60.0 * self.seconds, is_short: false, ..self }
    }

    pub fn is_dated(&self) -> bool {
        self.dates.iter().any(Option::is_some)
    }

    /// The date, if it is written in a form that never has two readings.
    pub fn sure_date(&self) -> Option<Date> {
        if self.dates[0] == self.dates[1] { self.dates[0] } else { None }
    }

    /// Whether its date can only have the day first, or only the month, as `13/01/2024` can.
    pub fn has_day_first(&self) -> Option<bool> {
        match self.dates {
            [Some(date), None] | [None, Some(date)] if date.day() > 12 => {
                Some(self.dates[0].is_some())
            }
            _ => None,
        }
    }

    /// If the date could be read in two ways, keeps one of them.
    pub fn with_day_first(self, day_first: bool) -> Self {
        let date = self.dates[usize::from(!day_first)].or(self.dates[usize::from(day_first)]);
        Self { dates: [date; 2], ..self }
    }

    /// The seconds from another stamp's date to this one's. If both can have the day or the month
    /// first, the reading that puts them nearer together is taken.
    pub fn date_since_s(&self, earlier: &Self) -> Option<f64> {
        let known = earlier.has_day_first().or(self.has_day_first());
        let apart_s = |day_first: bool| {
            let date = |stamp: &Self| stamp.with_day_first(known.unwrap_or(day_first)).sure_date();
            Some(date(self)?.duration_since(date(earlier)?).as_secs_f64())
        };
        [true, false].into_iter().filter_map(apart_s).min_by(|a, b| a.abs().total_cmp(&b.abs()))
    }

    /// Each moment that the stamp can mean.
    pub fn moments(&self) -> impl Iterator<Item = DateTime> {
        let dates = self.dates.into_iter().take(if self.sure_date().is_some() { 1 } else { 2 });
        dates.flatten().filter_map(|date| after(date.into(), self.seconds))
    }
}

pub fn after(start: DateTime, seconds: f64) -> Option<DateTime> {
    let micros = Some((seconds * 1e6).round()).filter(|micros| micros.abs() < 1e18)?;
    start.checked_add(SignedDuration::from_micros(micros as i64)).ok()
}

pub fn time_of_day_s(moment: DateTime) -> f64 {
    moment.time().duration_since(jiff::civil::Time::midnight()).as_secs_f64()
}

/// The seconds in a unit of time, as [`super::words`] spells it.
pub fn seconds_per(unit: &str) -> Option<f64> {
    match unit {
        "s" | "sec" | "secs" | "second" | "seconds" => Some(1.0),
        "ms" | "msec" | "millisec" | "millis" | "millisecond" | "milliseconds" => Some(1e-3),
        "us" | "\u{3bc}s" | "\u{3bc}sec" | "usec" | "microsec" | "micros" | "microseconds" => {
            Some(1e-6)
        }
        "min" | "mins" | "minute" | "minutes" => Some(60.0),
        "h" | "hr" | "hrs" | "hour" | "hours" => Some(3600.0),
        _ => None,
    }
}

/// A Sunday between two moments on which clocks are changed, in the early hours, in Europe, North
/// America, Australia or New Zealand. A file does not say where it was made, so this is only a doubt.
pub fn clock_change_between(start: DateTime, end: DateTime) -> Option<Date> {
    // Each is a month, and which of its Sundays. The last is −1.
    const SUNDAYS: [(i8, i8); 7] = [(3, 2), (3, -1), (4, 1), (9, -1), (10, 1), (10, -1), (11, 1)];
    let sundays = |year: i16| {
        SUNDAYS.into_iter().filter_map(move |(month, which)| {
            Date::new(year, month, 1).ok()?.nth_weekday_of_month(which, Weekday::Sunday).ok()
        })
    };
    (start.year()..=end.year())
        .flat_map(sundays)
        .find(|day| start < day.at(3, 0, 0, 0) && day.at(2, 0, 0, 0) <= end)
}

/// Reads `Z`, `UTC`, `+02:00`, `-0500` and `UTC+2`.
fn utc_offset_s(zone: &str) -> Option<f64> {
    let offset = zone.trim_start_matches(['Z', 'U', 'T', 'C']);
    let Some(digits) = offset.strip_prefix(['+', '-']).map(|own| own.trim().replace(':', ""))
    else {
        return (!zone.is_empty()).then_some(0.0);
    };
    let number = f64::from(digits.parse::<u16>().ok()?);
    let minutes = if digits.len() <= 2 {
        60.0 * number
    } else {
        60.0 * (number / 100.0).floor() + number % 100.0
    };
    Some(60.0 * if offset.starts_with('-') { -minutes } else { minutes })
}

fn clock(text: &str) -> Option<Stamp> {
    let (digits, suffix) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let part = |part: &str| {
        let is_signed = part.contains(['-', '+', '\u{2212}']);
        if is_signed { None } else { super::number(part) }
    };
    let parts: Vec<f64> = digits.split(':').map(part).collect::<Option<_>>()?;
    if parts[1..].iter().any(|&part| part > 60.0) {
        return None;
    }
    let afternoon = match suffix.to_lowercase().replace(['.', ' '], "").as_str() {
        "" => None,
        "am" => Some(0.0),
        "pm" => Some(12.0),
        _ => return None,
    };
    let (hours, rest_s) = match (&parts[..], afternoon) {
        (&[minutes, seconds], None) => (0.0, 60.0 * minutes + seconds),
        (&[hours, minutes], _) => (hours, 60.0 * minutes),
        (&[hours, minutes, seconds], _) => (hours, 60.0 * minutes + seconds),
        _ => return None,
    };
    let seconds = 3600.0 * afternoon.map_or(hours, |extra| hours % 12.0 + extra) + rest_s;
    let is_short = parts.len() == 2 && afternoon.is_none();
    (seconds < 1e9).then_some(Stamp {
        dates: [None; 2],
        seconds,
        is_short,
        is_of_day: afternoon.is_some(),
        utc_offset_s: None,
    })
}

fn dates(text: &str) -> Option<[Option<Date>; 2]> {
    let named = ["%d %b %Y", "%d-%b-%Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y"];
    if text.contains(char::is_alphabetic) {
        if !text.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let date = named.iter().find_map(|format| Date::strptime(format, text).ok());
        return date.filter(|date| date.year() > 1000).map(|date| [Some(date); 2]);
    }
    let separator = text.chars().find(|c| ['-', '/', '.'].contains(c))?;
    let parts = text.split(separator).map(|part| part.parse::<u16>().ok());
    let [a, b, c] = parts.collect::<Option<Vec<u16>>>()?.try_into().ok()?;
    let date = |year: u16, month: u16, day: u16| {
        let year = if year < 100 { year + if year < 85 { 2000 } else { 1900 } } else { year };
        Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
    };
    let dates = match separator {
        _ if a > 31 => [date(a, b, c); 2],
        '.' if c > 1000 => [date(c, b, a); 2],
        '.' => return None,
        _ if a == b => [date(c, b, a), None],
        _ => [date(c, b, a), date(c, a, b)],
    };
    dates.iter().any(Option::is_some).then_some(dates)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moments(cell: &str) -> Vec<String> {
        Stamp::parse(cell).unwrap().moments().map(|moment| moment.to_string()).collect()
    }

    #[test]
    fn a_number_is_never_a_date() {
        for cell in ["2018", "20180401", "1.5", "1e9", "1.2.3", "-1:00", "1:99", "a:b"] {
            assert_eq!(Stamp::parse(cell), None, "{cell}");
        }
    }

    #[test]
    fn a_time_may_have_dots_and_a_date_keeps_its_own() {
        let seconds = |cell| Stamp::parse_time(cell).map(|stamp| stamp.seconds);
        assert_eq!(
            ["1.02.03", "1:02.03", "01.04.2018 1.02.03,5", "1.02", "01.04.2018"].map(seconds),
            [Some(3723.0), Some(62.03), Some(3723.5), None, Some(0.0)]
        );
    }

    #[test]
    fn a_zone_is_kept_beside_the_time_on_its_clock() {
        let hours = |zone| {
            Stamp::parse(&format!("2021-03-28T03:10:00{zone}"))
                .unwrap()
                .utc_offset_s
                .map(|own| own / 3600.0)
        };
        assert_eq!(
            ["", "Z", " UTC", "+02:00", "-0330", " UTC+2"].map(hours),
            [None, Some(0.0), Some(0.0), Some(2.0), Some(-3.5), Some(2.0)]
        );
    }

    #[test]
    fn clocks_and_dates_are_read_in_their_usual_spellings() {
        let seconds = |cell| Stamp::parse(cell).unwrap().seconds;
        assert_eq!(["1:02:03,5", "2:03.25", "12:30 AM"].map(seconds), [3723.5, 123.25, 1800.0]);
        for cell in
            ["2018-04-01T14:12:45.75+02:00", "01.04.2018 2:12:45,75 p.m.", "1-Apr-2018 14:12:45.75"]
        {
            assert_eq!(moments(cell), ["2018-04-01T14:12:45.75"]);
        }
        assert_eq!(moments("01/02/24 10:30"), ["2024-02-01T10:30:00", "2024-01-02T10:30:00"]);
    }
}
