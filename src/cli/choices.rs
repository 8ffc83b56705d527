//! The words that flags take for the core's enums, with their help.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::recording::{Orientation, TimeBase};
use crate::review::exchange::{Format, Role, TimeUnit};
use crate::score::Rule;

macro_rules! choices {
    ($type:ty { $($variant:ident: $word:literal $(=> $help:literal)?),* $(,)? }) => {
        impl ValueEnum for $type {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),*]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self {
                    $(Self::$variant => PossibleValue::new($word)$(.help($help))?,)*
                })
            }
        }
    };
}

choices!(Orientation { Rows: "rows", Columns: "columns" });

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.info().id).help(self.info().summary))
    }
}

choices!(Role {
    Onset: "onset",
    Duration: "duration",
    End: "end",
    Peak: "peak",
    Label: "label",
    Channel: "channel",
    Note: "note",
    Date: "date" => "For onsets that are times of day",
    Day: "day" => "The day of the recording, from 1, for onsets that are times of day",
    File: "file" => "The recording that a row is about",
});

choices!(TimeBase {
    Elapsed: "elapsed" => "Time since the first sample, gaps included",
    Stored: "stored" => "Only the samples in the file count, as in MNE",
});

choices!(TimeUnit {
    Seconds: "s",
    Milliseconds: "ms",
    Minutes: "min",
    Samples: "samples" => "Stored samples of the recording's fastest channel, from 0",
    Clock: "clock" => "h:mm:ss is the time of day, not the time since the start",
});

choices!(Rule {
    Peak: "peak" => "Apexes, or midpoints where there is none, within 50 ms, one to one",
    Overlap: "overlap" => "Intervals that overlap, one to one",
    Szcore: "szcore" => "The SzCORE event rule for seizures",
});
