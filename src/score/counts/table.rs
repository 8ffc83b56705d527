//! Writing counts as a table, with one row for each bin and label.

use std::io::{self, Write};

use super::{Count, Counts};
use crate::review::bids::{Cell, Table};
use crate::text::Name;

const COLUMNS: [&str; 8] =
    ["from", "to", "phase", "analysed", "trial_type", "count", "per_hour", "minutes_per_hour"];
pub const TALLY_COLUMNS: [&str; 3] = ["confirmed", "unreviewed", "predicted"];

/// The cells of one count. All but the examined time are missing where nothing was examined.
pub struct CountCells {
    pub examined_s: Cell<'static>,
    /// The columns `count`, `per_hour` and `minutes_per_hour`.
    pub values: [Cell<'static>; 3],
    /// The columns of [`TALLY_COLUMNS`].
    pub tally: [Cell<'static>; 3],
}

impl CountCells {
    pub fn of(count: Option<Count>) -> Self {
        let Some(Count { examined_s, tally, per_hour, burden }) = count else {
            let missing = [Cell::Missing; 3];
            return Self { examined_s: Cell::Seconds(0.0), values: missing, tally: missing };
        };
        Self {
            examined_s: Cell::Seconds(examined_s),
            values: [tally.all().into(), Cell::Number(per_hour), Cell::Number(burden)],
            tally: [tally.confirmed, tally.unreviewed, tally.predicted].map(Cell::from),
        }
    }
}

pub fn write(out: &mut dyn Write, counts: &Counts) -> io::Result<()> {
    let mut table = Table::new(out, COLUMNS.into_iter().chain(TALLY_COLUMNS))?;
    write_rows(&mut table, counts, None)?;
    table.finish()
}

/// The rows of each channel in turn, with the channel in a last column.
pub fn write_by_channel(out: &mut dyn Write, by_channel: &[(Name, Counts)]) -> io::Result<()> {
    let mut table = Table::new(out, COLUMNS.into_iter().chain(TALLY_COLUMNS).chain(["channel"]))?;
    for (channel, counts) in by_channel {
        write_rows(&mut table, counts, Some(channel))?;
    }
    table.finish()
}

fn write_rows(
    table: &mut Table<impl Write>,
    counts: &Counts,
    channel: Option<&str>,
) -> io::Result<()> {
    for bin in &counts.bins {
        for (label, &count) in counts.labels.iter().zip(&bin.counts) {
            let CountCells { examined_s, values, tally } = CountCells::of(count);
            let first = [
                Cell::Exact(bin.span.onset_s),
                Cell::Exact(bin.span.end_s()),
                bin.phase.map_or(Cell::Missing, Cell::Text),
                examined_s,
                Cell::Text(label),
            ];
            let channel = channel.map(Cell::Text);
            table.row(first.into_iter().chain(values).chain(tally).chain(channel))?;
        }
    }
    Ok(())
}
