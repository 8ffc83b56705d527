//! Writing the measures as a table, with one row for each bin and EEG channel.

use std::io::{self, Write};

use super::{Measure, Measured};
use crate::recording::Span;
use crate::review::BackgroundSettings;
use crate::review::bids::{Cell, Table};

pub struct MeasureTable<W: Write> {
    table: Table<W>,
    measures: Vec<Measure>,
}

impl<W: Write> MeasureTable<W> {
    /// The `leading` columns come before the bin. The measures of `physiology` come last.
    pub fn new(
        out: W,
        leading: &[&str],
        physiology: &[Measure],
        settings: &BackgroundSettings,
    ) -> io::Result<Self> {
        let measures = [&Measure::OF_EEG, physiology].concat();
        let names: Vec<String> = measures.iter().map(|measure| measure.column(settings)).collect();
        let columns = leading.iter().copied().chain(["from", "to", "channel", "examined_s"]);
        Ok(Self {
            table: Table::new(out, columns.chain(names.iter().map(String::as_str)))?,
            measures,
        })
    }

    /// `bins` are counted from `zero_s`. A recording with no EEG gets one row for each bin.
    pub fn add(
        &mut self,
        leading: &[Cell],
        measured: &Measured,
        bins: &[Span],
        zero_s: f64,
    ) -> io::Result<()> {
        let mut channels: Vec<Cell> =
            measured.eeg_channels().map(|name| Cell::Text(name)).collect();
        channels.resize(channels.len().max(1), Cell::Missing);
        for bin in bins {
            let summary = measured.during(bin.moved(zero_s));
            for (index, &channel) in channels.iter().enumerate() {
                let place = [
                    Cell::Exact(bin.onset_s),
                    Cell::Exact(bin.end_s()),
                    channel,
                    Cell::Seconds(summary.examined_s(index)),
                ];
                let values = self.measures.iter().map(|measure| {
                    summary.value(measure, index).map_or(Cell::Missing, Cell::Significant)
                });
                self.table.row(leading.iter().copied().chain(place).chain(values))?;
            }
        }
        Ok(())
    }

    pub fn finish(self) -> io::Result<()> {
        self.table.finish()
    }
}

/// The table of one recording. `bins` are counted from `zero_s`.
pub fn write(
    out: &mut dyn Write,
    measured: &Measured,
    bins: &[Span],
    zero_s: f64,
) -> io::Result<()> {
    let mut table = MeasureTable::new(out, &[], &measured.physiology(), &measured.settings)?;
    table.add(&[], measured, bins, zero_s)?;
    table.finish()
}
