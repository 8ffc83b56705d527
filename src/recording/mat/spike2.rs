//! Spike2's export: a structure for each channel, of a waveform or of events.

use super::Mat;
use super::value::{Fields, Value};
use crate::error::Result;
use crate::recording::builder::{Column, RecordingBuilder, Scale};
use crate::recording::matrix::Shape;
use crate::recording::spike2::event_label;
use crate::recording::{EmbeddedAnnotation, tidy_rate_hz};

pub fn channels(variables: &Fields) -> impl Iterator<Item = (&str, &Fields)> {
    let channels =
        variables.iter().filter_map(|(name, value)| Some((name, value.structs().first()?)));
    channels.filter(|(_, channel)| {
        channel.get("title").is_some()
            && (is_waveform(channel) || channel.get("resolution").is_some())
    })
}

/// Spike shapes have values and an interval too, but with a resolution for their times.
fn is_waveform(channel: &Fields) -> bool {
    channel.get("values").is_some()
        && channel.get("interval").is_some()
        && channel.get("resolution").is_none()
}

pub fn read(mat: &Mat, variables: &Fields) -> Result<RecordingBuilder> {
    let mut builder = RecordingBuilder { format: "Spike2 MAT", ..RecordingBuilder::default() };
    let start_s = |channel: &Fields| channel.number("start").unwrap_or(0.0);
    let waveforms = channels(variables).filter(|(_, channel)| is_waveform(channel));
    let zero_s = waveforms.map(|(_, channel)| start_s(channel)).reduce(f64::min).unwrap_or(0.0);
    for (name, channel) in channels(variables) {
        let title = channel.text("title").unwrap_or(name);
        if !is_waveform(channel) {
            builder.annotations.extend(events(mat, title, channel, zero_s)?);
            continue;
        }
        let rate_hz = tidy_rate_hz(1.0 / channel.number("interval").unwrap_or(f64::NAN));
        let mut column = Column::new(title, channel.text("units").unwrap_or(""), rate_hz);
        let Some(values) = channel.get("values").and_then(Value::array) else { continue };
        // Scale and offset are exported with every waveform, but apply only to 16-bit integers.
        if values.is_integer {
            let offset = channel.number("offset").unwrap_or(0.0);
            column.scale = channel.number("scale").and_then(|gain| Scale::new(gain, offset));
        }
        column.append(
            &mat.matrix(values, Shape::vector(values.length())),
            0,
            start_s(channel) - zero_s,
        );
        builder.columns.push(column);
    }
    builder.span_all_columns();
    Ok(builder)
}

fn events(
    mat: &Mat,
    title: &str,
    channel: &Fields,
    zero_s: f64,
) -> Result<Vec<EmbeddedAnnotation>> {
    let (times, codes) = (mat.values(channel.get("times"))?, mat.values(channel.get("codes"))?);
    let texts = channel.get("text").map_or(Vec::new(), Value::texts);
    let event = |(index, time_s): (usize, f64)| {
        let code = codes.get(index).map(|&code| code as u8);
        let label = event_label(title, texts.get(index).copied(), code);
        EmbeddedAnnotation::instant(time_s - zero_s, label)
    };
    Ok(times.into_iter().enumerate().map(event).collect())
}
