//! Which columns of a table are times, counters and channels.

use std::path::Path;
use std::sync::Arc;

use super::ParsedTable;
use super::cells::Kind;
use super::header::{label_and_unit, names_a_counter};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::builder::{Column, RecordingBuilder, check_channels};
use crate::recording::matrix::{Encoding, Matrix, Shape};
use crate::recording::segments::Segments;
use crate::recording::stamps::{self, Stamps, Unit};
use crate::recording::{
    Bare, EmbeddedAnnotation, MissingMetadata, OpenOptions, Orientation, blocks,
};
use crate::text::quoted;

/// A table this wide has samples along its rows, even under a header.
const WIDE: u64 = 512;
/// The longest time that a packet of samples covers.
const PACKET_S: f64 = 0.25;

/// A column, or a row of a table that has its channels in rows.
struct Series {
    name: Option<String>,
    kind: Kind,
}

impl ParsedTable {
    pub(in crate::recording) fn builder(
        &self,
        path: &Path,
        open_options: &OpenOptions,
        progress: &Progress,
    ) -> Result<RecordingBuilder> {
        let mut builder = RecordingBuilder {
            format: self.layout.format,
            warnings: self.warnings.clone(),
            ..RecordingBuilder::default()
        };
        let (matrix, series) = self.oriented(path, open_options, &mut builder)?;
        let is_upright = matrix.shape.interleaved;
        let roles: Vec<Role> = (0..series.len())
            .map(|index| self.role(&matrix, &series, index, progress))
            .collect::<Result<_>>()?;

        // A clock gives the start, but elapsed times are finer and never jitter.
        let times = |index: usize| {
            if let Role::Times(unit) = roles[index] { Some((index, unit)) } else { None }
        };
        let all_times = || (0..roles.len()).filter_map(times);
        let stated = all_times().find(|(_, unit)| matches!(unit, Unit::Stated(_)));
        let clock = all_times().find(|(_, unit)| matches!(unit, Unit::Clock(_)));
        builder.start = clock.and_then(|(index, _)| self.start(index));
        let mut stretches = match stated.or(clock).or(all_times().next()) {
            Some((index, unit)) => Stamps { matrix: &matrix, channel: index as u64, unit }.place(
                self.layout.rate_hz,
                open_options,
                &mut builder,
                progress,
            )?,
            None => {
                builder.missing_metadata.rate =
                    if self.layout.rate_hz.is_none() { MissingMetadata::no_rate() } else { None };
                Segments::new(self.layout.rate_hz.unwrap_or(open_options.rate_for_now_hz()))
            }
        };
        // Beside a stated rate, the times may be those at which packets arrived. Such times hide a
        // short loss, which the counter shows.
        if (all_times().next().is_none() || self.layout.rate_hz.is_some())
            && let Some(index) = roles.iter().position(|role| *role == Role::Counter)
        {
            let near = (PACKET_S * stretches.rate_hz) as u64;
            let lost = stretches.add_losses(&losses(&matrix, index as u64)?, near);
            if lost > 0.0 {
                builder.warnings.push(format!(
                    "The sample counter skips {lost} in all, and the missing samples are \
                     shown as gaps"
                ));
            }
        }
        if series[0].name.is_none() && roles[0] != Role::Channel && series[0].kind == Kind::Number {
            let role = if roles[0] == Role::Counter { "a sample counter" } else { "time" };
            builder.warnings.push(format!(
                "The first values rise evenly, so they are read as {role}, not a channel"
            ));
        }

        for (index, Series { name, .. }) in
            series.iter().enumerate().filter(|&(index, _)| roles[index] == Role::Channel)
        {
            let numbered = format!("{} {}", if is_upright { "Column" } else { "Row" }, index + 1);
            let (label, unit) = label_and_unit(
                name.as_deref().filter(|name| !name.is_empty()).unwrap_or(&numbered),
            );
            let unit = if unit.is_empty() { &self.layout.unit } else { unit };
            builder
                .columns
                .push(Column::new(label, unit, stretches.rate_hz).with(&matrix, index as u64));
        }
        if builder.columns.is_empty() {
            return Err(Error::file(
                path,
                "contains no recording: it has times, but no column of samples",
            ));
        }
        if is_upright {
            self.add_texts(&series, &stretches, &mut builder);
        }
        builder.spans = stretches.spans(matrix.shape.samples);
        Ok(builder)
    }

    /// Text that is new in nearly every row is not events, but numbers or times in a form that is not read.
    fn add_texts(&self, series: &[Series], stretches: &Segments, builder: &mut RecordingBuilder) {
        let mut counts = std::collections::BTreeMap::new();
        for (_, column, text) in &self.texts {
            counts.entry(*column).or_insert((0, text)).0 += 1;
        }
        counts.retain(|_, (count, text)| {
            *count > 3 && 10 * *count > 9 * self.rows && text.contains(char::is_numeric)
        });
        for (&column, (_, text)) in &counts {
            let name = series.get(column).and_then(|series| series.name.as_deref()).unwrap_or("");
            let fault = format!(
                "has cells such as {} in column {}, which are neither numbers nor times",
                quoted(text),
                column + 1
            );
            builder.warnings.push(format!("The file {fault}, so that column is left out"));
            if builder.missing_metadata.rate.is_some() && stamps::unit_in(name).is_some() {
                builder.missing_metadata.rate = Some(fault);
            }
        }
        let events = self.texts.iter().filter(|(_, column, _)| !counts.contains_key(column));
        builder.annotations.extend(events.map(|(row, _, text)| {
            EmbeddedAnnotation::instant(stretches.time_s(*row as f64), text.clone())
        }));
    }

    fn oriented(
        &self,
        path: &Path,
        open_options: &OpenOptions,
        builder: &mut RecordingBuilder,
    ) -> Result<(Arc<Matrix>, Vec<Series>)> {
        let (kinds, names) = (&self.layout.kinds, &self.layout.names);
        let shape = Shape { channels: kinds.len() as u64, samples: self.rows, interleaved: true };
        let mut bare = Bare::new(shape.samples, shape.channels, open_options);
        // In text files, each row is usually one sample of every channel.
        bare.is_clear |= shape.samples >= shape.channels;
        let is_open = (names.is_empty() || shape.channels > WIDE) && !kinds.contains(&Kind::Clock);
        let could_be_turned =
            is_open && shape.channels > 1 && shape.samples <= crate::recording::MAX_CHANNELS;
        builder.missing_metadata.matrix = could_be_turned.then_some(bare);
        if !is_open || bare.orientation == Orientation::Columns {
            check_channels(path, shape.channels)?;
            let series =
                |(index, &kind): (usize, &Kind)| Series { name: names.get(index).cloned(), kind };
            return Ok((
                Matrix::new(&self.numbers, 0, Encoding::DOUBLE, shape),
                kinds.iter().enumerate().map(series).collect(),
            ));
        }
        check_channels(path, shape.samples)?;
        // Each row may start with its name, and end with a delimiter.
        let lead = u64::from(kinds[0] == Kind::Text);
        let trail = u64::from(kinds.len() > 2 && kinds.last() == Some(&Kind::Missing));
        let name = |row: u64| {
            self.texts.iter().rfind(|text| text.0 <= row && text.1 == 0).map(|text| text.2.clone())
        };
        let series =
            (0..self.rows).map(|row| Series { name: name(row), kind: Kind::Number }).collect();
        let matrix = Matrix::new(&self.numbers, 0, Encoding::DOUBLE, shape.transposed());
        Ok((matrix.trimmed(lead, trail), series))
    }

    fn role(
        &self,
        matrix: &Matrix,
        series: &[Series],
        index: usize,
        progress: &Progress,
    ) -> Result<Role> {
        let Series { name, kind } = &series[index];
        let stamps = Stamps { matrix, channel: index as u64, unit: Unit::Unstated };
        let first = || matrix.read(index as u64, 0..matrix.shape.samples.min(2000));
        let has_company = series.iter().filter(|other| other.kind == Kind::Number).count() > 1;
        // pandas and R give the index column one of these headers.
        let name = name.as_deref().filter(|name| !["", "Unnamed: 0"].contains(name));
        let is_unix = || Ok::<_, Error>(first()?.iter().all(|value| (1e12..4e12).contains(value)));
        Ok(match (kind, name) {
            (Kind::Clock, _) => {
                let is_short = self
                    .first_stamps
                    .iter()
                    .any(|(column, stamp)| *column == index && stamp.is_short);
                Role::Times(if is_short { Unit::Clock(3600.0) } else { stamps::DAY })
            }
            (Kind::Date | Kind::Text, _) => Role::Other,
            (Kind::Missing, _)
                if self.texts.iter().any(|text| text.1 == index)
                    || (name.is_none() && is_blank(matrix, index as u64)?) =>
            {
                Role::Other
            }
            (_, Some(name)) if name.eq_ignore_ascii_case("epoch") && numbers_epochs(&first()?) => {
                Role::Other
            }
            (_, Some(name))
                if let Some(unit) = stamps::unit_in(name)
                    && stamps.rise(progress)? =>
            {
                Role::Times(unit)
            }
            (_, Some(name))
                if has_company && names_a_counter(name) && counts(&first()?, &[0.0, 1.0, 2.0]) =>
            {
                Role::Counter
            }
            (_, None) if index == 0 && has_company && counts(&first()?, &[1.0]) => Role::Counter,
            (_, None) if index == 0 && has_company && stamps.are_even(progress)? => {
                Role::Times(Unit::Unstated)
            }
            (_, None) if has_company && is_unix()? && stamps.rise(progress)? => {
                Role::Times(Unit::Unstated)
            }
            _ => Role::Channel,
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Role {
    Channel,
    Times(Unit),
    Counter,
    Other,
}

/// A column called `Epoch` holds Unix time, or else the number of each page of a sleep study.
fn numbers_epochs(values: &[f64]) -> bool {
    values.array_windows().all(|[before, own]| *own < 1e9 && [0.0, 1.0].contains(&(own - before)))
}

fn is_blank(matrix: &Matrix, channel: u64) -> Result<bool> {
    for block in blocks(matrix.shape.samples) {
        if !matrix.read(channel, block)?.iter().all(|value| value.is_nan()) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether nearly every value is more than the last by one of `steps`.
fn counts(values: &[f64], steps: &[f64]) -> bool {
    let even = values.windows(2).filter(|pair| steps.contains(&(pair[1] - pair[0]))).count();
    values.first() != values.last() && even * 5 >= (values.len() - 1) * 4
}

/// Where a counter skips: the first sample after each loss, and how many were lost. A counter that
/// starts again is taken to do so at a power of two.
fn losses(matrix: &Matrix, channel: u64) -> Result<Vec<(u64, f64)>> {
    let (mut previous, mut losses) = (f64::NAN, Vec::new());
    if !counts(&matrix.read(channel, 0..matrix.shape.samples.min(2000))?, &[1.0]) {
        return Ok(losses);
    }
    for block in blocks(matrix.shape.samples) {
        for (sample, count) in block.clone().zip(matrix.read(channel, block)?) {
            let period = (previous + 1.0).log2().ceil().exp2();
            let skipped = match count - previous - 1.0 {
                ahead if ahead >= 0.0 => ahead,
                behind if count < previous && count > 1.0 => behind + period,
                _ => 0.0,
            };
            if skipped >= 1.0 {
                losses.push((sample, skipped));
            }
            previous = count;
        }
    }
    Ok(losses)
}
