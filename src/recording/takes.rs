//! Recordings that were made in several takes.
//!
//! A [`Take`] lasts from one press of Start to the next press of Stop. LabChart and Nihon Kohden
//! call it a block. It has a [`Track`] for each channel that was on, with that
//! channel's rate and scale at the time. [`lay_out`] puts the takes on one time axis.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;

use super::builder::{Column, RecordingBuilder, Scale, check_channels, sample_at};
use super::channel_type::StatedType;
use super::matrix::Matrix;
use super::segments::unknown_pauses_warning;
use super::{EmbeddedAnnotation, RATE_LIMITS_HZ, Span, microvolts_per};
use crate::error::{Error, Result};
use crate::text::{quoted, some_of};

/// The most takes times channels. Each pair takes some memory, even if the channel was off.
const TRACK_LIMIT: usize = 2_000_000;
/// A stated start may be out by this much through rounding.
const ROUNDING_S: f64 = 0.002;

#[derive(Default)]
pub struct Take {
    /// Seconds after the start of the first take. `None` if the file does not say.
    pub onset_s: Option<f64>,
    pub tracks: Vec<Track>,
    /// Their times count from the start of this take.
    pub comments: Vec<EmbeddedAnnotation>,
}

/// One channel's samples in one take.
#[derive(Clone)]
pub struct Track {
    /// The channel's number, which is the same in every take.
    pub number: usize,
    pub label: String,
    pub unit: String,
    pub stated_type: Option<StatedType>,
    pub rate_hz: f64,
    /// `None` if the file gives no usable scale.
    pub scale: Option<Scale>,
    /// How long after the start of the take its first sample comes.
    pub delay_s: f64,
    pub matrix: Arc<Matrix>,
    /// Its row in the matrix.
    pub row: u64,
}

impl Track {
    pub fn duration_s(&self) -> f64 {
        self.matrix.shape.samples as f64 / self.rate_hz
    }

    /// Tracks with the same key can be one channel. All voltages can, because they can be converted.
    fn key(&self) -> (usize, u64, Option<String>) {
        let unit = if microvolts_per(&self.unit).is_some() { "V" } else { &self.unit };
        (self.number, self.rate_hz.to_bits(), self.scale.map(|_| unit.into()))
    }

    fn new_column(&self) -> Column {
        let mut column = Column::new(&self.label, &self.unit, self.rate_hz);
        column.stated_type = self.stated_type;
        column.scale = self.scale;
        column
    }
}

/// A reader calls this before it makes any track.
pub fn check_size(path: &Path, takes: usize, channels: usize) -> Result<()> {
    check_channels(path, channels as u64)?;
    if takes.saturating_mul(channels) > TRACK_LIMIT {
        let problem = format!(
            "has {takes} blocks of {channels} channels, above the limit of {TRACK_LIMIT} in all"
        );
        return Err(Error::file(path, problem));
    }
    Ok(())
}

/// Gives the builder its columns, spans and annotations.
pub fn lay_out(path: &Path, takes: Vec<Take>, builder: &mut RecordingBuilder) -> Result<()> {
    let column_of = add_columns(path, &takes, builder)?;
    // For each column, the number of its first sample in the take.
    let mut firsts = vec![0u64; builder.columns.len()];
    let mut unknown_pauses = 0;
    for take in takes {
        let previous_end_s = builder.spans.last().map(Span::end_s);
        let stated_s = take.onset_s.filter(|onset_s| onset_s.is_finite());
        let onset_s = previous_end_s.map_or(0.0, |end_s| match stated_s {
            Some(stated_s) if stated_s > end_s + ROUNDING_S => stated_s,
            Some(stated_s) if stated_s > end_s - 1.0 => end_s,
            _ => {
                unknown_pauses += 1;
                end_s
            }
        });
        let mut duration_s = 0f64;
        for track in &take.tracks {
            let index = column_of[&track.key()];
            let column = &mut builder.columns[index];
            let factor = microvolts_per(&track.unit).zip(microvolts_per(&column.unit));
            let factor = factor.map_or(1.0, |(own, wanted)| own / wanted);
            let first = firsts[index] + sample_at(track.delay_s, track.rate_hz);
            let scale = track.scale.map(|scale| scale.times(factor));
            column.place(first, &track.matrix, track.row, scale);
            duration_s = duration_s.max((column.length() - firsts[index]) as f64 / track.rate_hz);
        }
        builder.annotations.extend(
            take.comments.into_iter().map(|comment| EmbeddedAnnotation {
                onset_s: onset_s + comment.onset_s,
                ..comment
            }),
        );
        if duration_s > 0.0 {
            builder.spans.push(Span { onset_s, duration_s });
            builder.check_length(path)?;
        }
        for (first, column) in firsts.iter_mut().zip(&builder.columns) {
            *first += (duration_s * column.rate_hz).round() as u64;
        }
    }
    builder.warnings.extend(unknown_pauses_warning(unknown_pauses));
    Ok(())
}

type ColumnIndex = HashMap<(usize, u64, Option<String>), usize>;

/// A channel whose rate or unit changes between takes gets a column for each.
fn add_columns(path: &Path, takes: &[Take], builder: &mut RecordingBuilder) -> Result<ColumnIndex> {
    let (mut seen, mut kinds) = (BTreeSet::new(), Vec::new());
    for track in takes.iter().flat_map(|take| &take.tracks) {
        if !RATE_LIMITS_HZ.contains(&track.rate_hz) {
            let (label, (low, high)) = (quoted(&track.label), RATE_LIMITS_HZ.into_inner());
            let problem = format!(
                "gives {label} a sampling rate of {:.6} Hz, outside the limits of {low} to {high} Hz",
                track.rate_hz
            );
            return Err(Error::file(path, problem));
        }
        if seen.insert(track.key()) {
            kinds.push(track);
        }
    }
    check_size(path, takes.len(), kinds.len())?;
    kinds.sort_by_key(|track| track.number);
    let changed = kinds.chunk_by(|a, b| a.number == b.number).filter(|own| own.len() > 1);
    let changed = some_of(changed.map(|own| &own[0].label));
    if !changed.is_empty() {
        builder.warnings.push(format!(
            "These channels change their rate or unit between blocks, so each is shown once for every setting: {changed}"
        ));
    }
    builder.columns = kinds.iter().map(|track| track.new_column()).collect();
    Ok(kinds.iter().map(|track| track.key()).zip(0..).collect())
}
