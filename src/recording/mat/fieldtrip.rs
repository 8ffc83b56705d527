//! FieldTrip's raw data: trials of channels by samples, with their labels.

use super::Mat;
use super::value::{Array, Fields, Value};
use crate::error::Result;
use crate::recording::builder::{Column, RecordingBuilder, check_channels};
use crate::recording::channel_type::StatedType;
use crate::recording::matrix::Shape;
use crate::recording::segments::Segments;
use crate::recording::{MissingMetadata, OpenOptions, tidy_rate_hz};

pub fn is_raw(fields: &Fields) -> bool {
    matches!(fields.get("trial"), Some(Value::Cells(_))) && fields.get("label").is_some()
}

pub fn read(mat: &Mat, data: &Fields, open_options: &OpenOptions) -> Result<RecordingBuilder> {
    let cells =
        |name: &str| if let Some(Value::Cells(cells)) = data.get(name) { &cells[..] } else { &[] };
    let labels = data.get("label").map_or(Vec::new(), Value::texts);
    check_channels(&mat.path, labels.len() as u64)?;
    let trials = cells("trial").iter().map(|trial| {
        trial.array().filter(|array| array.rows == labels.len() as u64 && array.pages == 1)
    });
    let trials: Vec<&Array> = trials.collect::<Option<_>>().ok_or_else(|| {
        mat.refuse("is FieldTrip data with a trial that does not have a row for each label")
    })?;

    let times = cells("time").first().and_then(Value::array).filter(|times| times.length() > 1);
    let timed_hz = times.map(|times| -> Result<f64> {
        let last = times.length() - 1;
        let end_s = mat.matrix(times, Shape::vector(last + 1)).read(0, last..last + 1)?[0];
        Ok(tidy_rate_hz(last as f64 / (end_s - times.first)))
    });
    let stated_hz = data.number("fsample").or(timed_hz.transpose()?);
    let rate_hz = stated_hz.unwrap_or(open_options.rate_for_now_hz());
    let mut builder = RecordingBuilder { format: "FieldTrip", ..RecordingBuilder::default() };
    builder.missing_metadata.rate =
        if stated_hz.is_none() { MissingMetadata::no_rate() } else { None };

    // The header describes the channels as they were read, of which these may be some.
    let listed = |name: &str| {
        data.structs("hdr")
            .first()
            .and_then(|header| header.get(name))
            .map_or(Vec::new(), Value::texts)
    };
    let (known, units, types) = (listed("label"), listed("chanunit"), listed("chantype"));
    for label in &labels {
        let index = known.iter().position(|own| own == label);
        let unit = index.and_then(|index| units.get(index)).unwrap_or(&"");
        let mut column = Column::new(*label, *unit, rate_hz);
        column.stated_type = index.and_then(|index| StatedType::parse(types.get(index)?));
        builder.columns.push(column);
    }

    let firsts = first_samples(mat, data, &trials)?;
    let (mut stretches, mut samples, mut is_placed) = (Segments::new(rate_hz), 0, true);
    for (index, trial) in trials.iter().enumerate() {
        let onset_s = firsts.get(index).map_or(f64::NAN, |first| (first - firsts[0]) / rate_hz);
        let late = (onset_s - stretches.time_s(samples as f64)) * rate_hz;
        is_placed &= index == 0 || late > -0.5;
        if late.is_nan() || late.abs() > 0.5 {
            stretches.begin(samples, onset_s);
        }
        let matrix = mat.matrix(
            trial,
            Shape { channels: trial.rows, samples: trial.columns, interleaved: true },
        );
        for (column, row) in builder.columns.iter_mut().zip(0..) {
            column.append(&matrix, row, 0.0);
        }
        samples += trial.columns;
    }
    if !is_placed {
        builder.warnings.push("Trials that overlap, or have no sampleinfo that fits their length, are shown end to end, so times are not those of the recording".into());
    }
    builder.spans = stretches.spans(samples);
    Ok(builder)
}

/// Each trial's place in the recording, or nothing if that is not known. `sampleinfo` has the first
/// samples and then the last. Resampling leaves it as it was, and it then no longer fits the trials.
fn first_samples(mat: &Mat, data: &Fields, trials: &[&Array]) -> Result<Vec<f64>> {
    let mut firsts = mat.values(data.get("sampleinfo"))?;
    let lasts = firsts.split_off(trials.len().min(firsts.len()));
    let fits = |((first, last), trial): ((&f64, &f64), &&Array)| {
        (last - first + 1.0 - trial.columns as f64).abs() < 0.5
    };
    let is_usable = firsts.iter().zip(&lasts).zip(trials).all(fits);
    Ok(if is_usable { firsts } else { Vec::new() })
}
