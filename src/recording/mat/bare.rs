//! A bare matrix, with whatever the variables beside it say about it.

use super::value::{Array, Fields, Value};
use super::{Mat, Version};
use crate::error::Result;
use crate::recording::draft::{Column, Draft, Stretches, check_channels};
use crate::recording::matrix::Shape;
use crate::recording::stamps::{self, Stamps};
use crate::recording::{Bare, Hints, Orientation, Unstated, microvolts_per};
use crate::text::words;

/// Anything shorter is a list of settings.
const FEWEST_SAMPLES: u64 = 8;
const LABELS: [&str; 9] = [
    "label",
    "labels",
    "channels",
    "names",
    "chnames",
    "channames",
    "channelnames",
    "chanlabels",
    "channellabels",
];

fn plain(name: &str) -> String {
    words(name).replace(' ', "")
}

pub fn could_be_samples(name: &str, array: &Array) -> bool {
    let is_vector = array.rows.min(array.columns) == 1;
    array.pages == 1
        && array.rows.max(array.columns) >= FEWEST_SAMPLES
        && !(is_vector && stamps::unit_in(name).is_some())
}

pub fn read(mat: &Mat, name: &str, array: &Array, beside: &Fields, hints: &Hints) -> Result<Draft> {
    let named = |names: &[&str]| {
        beside
            .iter()
            .find(|(name, _)| names.contains(&plain(name).as_str()))
            .map(|(_, value)| value)
    };
    let labels = named(&LABELS).map_or(Vec::new(), Value::texts);
    let times = beside.iter().find_map(|(name, value)| {
        let times = value
            .array()
            .filter(|times| times.rows.min(times.columns) == 1 && times.length() > 1)?;
        [array.rows, array.columns]
            .contains(&times.length())
            .then_some((times, stamps::unit_in(name)?))
    });

    let mut bare = Bare::new(array.rows, array.columns, hints);
    let fits = |channels: u64, samples: u64| {
        times.map_or(labels.len() as u64 == channels, |(times, _)| times.length() == samples)
    };
    if let (in_rows, true) = (
        fits(array.rows, array.columns),
        fits(array.rows, array.columns) != fits(array.columns, array.rows),
    ) {
        let stated = if in_rows { Orientation::Rows } else { Orientation::Columns };
        bare = Bare { orientation: hints.orientation.unwrap_or(stated), is_clear: true, ..bare };
    }
    let shape = Shape { channels: array.rows, samples: array.columns, interleaved: true };
    let shape = if bare.orientation == Orientation::Rows { shape } else { shape.transposed() };
    check_channels(&mat.path, shape.channels)?;

    let format = match mat.version {
        Version::V4 => "MAT v4",
        Version::V5 => "MAT v5",
        Version::V73 => "MAT v7.3",
    };
    let mut draft = Draft { format, ..Draft::default() };
    draft.unstated.matrix = Some(bare).filter(|_| array.rows.min(array.columns) > 1);
    let stated_hz = beside
        .iter()
        .find_map(|(name, value)| value.number().filter(|_| stamps::names_a_rate(name)));
    let stretches = match times.filter(|(times, _)| times.length() == shape.samples) {
        Some((times, unit)) => {
            let matrix = mat.matrix(times, Shape::vector(times.length()));
            Stamps { matrix: &matrix, channel: 0, unit }.place(
                stated_hz,
                hints,
                &mut draft,
                &Default::default(),
            )?
        }
        None => {
            draft.unstated.rate = Unstated::no_rate().filter(|_| stated_hz.is_none());
            Stretches::new(stated_hz.unwrap_or(hints.rate_for_now_hz()))
        }
    };
    let units = named(&["unit", "units"]).map_or(Vec::new(), Value::texts);
    let matrix = mat.matrix(array, shape);
    for index in 0..shape.channels as usize {
        let label = labels.get(index).filter(|_| labels.len() as u64 == shape.channels);
        let numbered =
            if shape.channels == 1 { name.into() } else { format!("{name} {}", index + 1) };
        let unit = match units[..] {
            [unit] => Some(unit).filter(|unit| microvolts_per(unit).is_some()),
            _ => units.get(index).copied().filter(|_| units.len() as u64 == shape.channels),
        };
        let column = Column::new(
            label.map_or(numbered, |label| label.to_string()),
            unit.unwrap_or(""),
            stretches.rate_hz,
        );
        draft.columns.push(column.with(&matrix, index as u64));
    }
    draft.spans = stretches.spans(shape.samples);
    Ok(draft)
}
