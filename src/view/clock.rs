//! The ways of telling the time in a recording.

use serde::{Deserialize, Serialize};

use crate::recording::{Profile, Recording};
use crate::text::{DAY_S, format};

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum TimeFormat {
    #[default]
    Elapsed,
    TimeOfDay,
    SinceInsult,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Clock {
    pub time_format: TimeFormat,
    /// What it reads at the first sample.
    pub offset_s: f64,
    /// The profile decides what time zero is called.
    profile: Option<Profile>,
}

impl Clock {
    /// Elapsed time stands in for the time of day where the start is not known.
    pub fn new(
        time_format: TimeFormat,
        recording: &Recording,
        profile: Option<Profile>,
        zero_s: f64,
    ) -> Self {
        match (time_format, recording.start) {
            (TimeFormat::TimeOfDay, Some(start)) => {
                Self { time_format, offset_s: crate::text::time_of_day_s(start), profile }
            }
            (TimeFormat::SinceInsult, _) => Self { time_format, offset_s: -zero_s, profile },
            _ => Self::default(),
        }
    }

    pub fn text(self, time_s: f64, decimals: usize) -> String {
        if self.time_format != TimeFormat::TimeOfDay {
            return format::time(time_s + self.offset_s, decimals);
        }
        let scale = 10f64.powi(decimals as i32);
        let of_day_s = (((time_s + self.offset_s) * scale).round() / scale).rem_euclid(DAY_S);
        // A hundred hours more keeps the leading zeros.
        format::time(of_day_s + 360_000.0, decimals)[1..].into()
    }

    /// The reverse of [`Self::text`]. A time of day is hours first, and on the day nearest to `near_s`.
    pub fn parse(self, text: &str, near_s: f64, end_s: f64) -> Option<f64> {
        let read_s = format::parse_time(text)?;
        if self.time_format != TimeFormat::TimeOfDay {
            return Some(read_s - self.offset_s);
        }
        let first_s = (read_s * 60f64.powi(2 - text.matches(':').count() as i32) - self.offset_s
            + 1.0)
            .rem_euclid(DAY_S)
            - 1.0;
        let days = ((near_s - first_s) / DAY_S).round().min(((end_s - first_s) / DAY_S).floor());
        Some(first_s.max(0.0) + DAY_S * days.max(0.0))
    }

    /// The title of a time axis that ends at `end_s`.
    pub fn title(self, end_s: f64) -> String {
        let unit = if (end_s + self.offset_s).abs() < 3600.0 { "min:s" } else { "h:min:s" };
        match self.time_format {
            TimeFormat::Elapsed => format!("Time, {unit}"),
            TimeFormat::TimeOfDay => "Time of day".into(),
            TimeFormat::SinceInsult => {
                format!("Since {}", self.profile.unwrap_or(Profile::Fetal).time_zero())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_of_day_passes_midnight_and_is_read_on_the_nearest_day() {
        let clock =
            Clock { time_format: TimeFormat::TimeOfDay, offset_s: 23.5 * 3600.0, profile: None };
        assert_eq!([clock.text(1799.999, 2), clock.text(1865.5, 1)], ["00:00:00.00", "00:01:05.5"]);
        assert_eq!(
            [0.0, 90_000.0].map(|near_s| clock.parse("0:01", near_s, 1e5)),
            [Some(1860.0), Some(88_260.0)]
        );
        let since = Clock { time_format: TimeFormat::SinceInsult, offset_s: -60.0, profile: None };
        assert_eq!(
            (since.text(0.0, 0), since.parse("1:00", 0.0, 1e5)),
            ("−1:00".into(), Some(120.0))
        );
    }
}
