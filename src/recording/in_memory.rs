//! A recording that is made from samples in memory.

use std::io::Cursor;
use std::path::Path;

use super::builder::{Column, RecordingBuilder};
use super::matrix::{Encoding, Matrix, Shape};
use super::{Bytes, OpenOptions, Recording};
use crate::error::{Error, Result};
use crate::progress::Progress;

/// Takes the place of a file's name in messages.
const NAME: &str = "<samples>";

impl Recording {
    /// Each channel is a name and its samples in µV. A sample that is not finite is missing.
    pub fn from_samples(rate_hz: f64, channels: &[(&str, &[f64])]) -> Result<Self> {
        let path = Path::new(NAME);
        let mut builder = RecordingBuilder { format: "samples", ..RecordingBuilder::default() };
        for &(name, samples_uv) in channels {
            let (first_name, first_samples) = channels[0];
            if samples_uv.len() != first_samples.len() {
                return Err(Error::Usage(format!(
                    "the channels differ in length: \"{first_name}\" has {} samples, and \"{name}\" has {}",
                    first_samples.len(),
                    samples_uv.len()
                )));
            }
            let bytes: Vec<u8> = samples_uv.iter().flat_map(|value| value.to_le_bytes()).collect();
            let (bytes, shape) =
                (Bytes::new(path, Cursor::new(bytes))?, Shape::vector(samples_uv.len() as u64));
            let matrix = Matrix::new(&bytes, 0, Encoding::DOUBLE, shape);
            builder.columns.push(Column::new(name, "uV", rate_hz).with(&matrix, 0));
        }
        if channels.first().is_none_or(|(_, samples_uv)| samples_uv.is_empty()) {
            return Err(Error::Usage("a recording needs at least one channel with samples".into()));
        }
        builder.span_all_columns();
        builder.finish(path, &OpenOptions::default(), &Progress::default())
    }
}
