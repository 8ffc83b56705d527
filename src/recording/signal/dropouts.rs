//! Bridging missing samples with straight lines.

use std::ops::Range;

use crate::error::Result;
use crate::recording::Recording;

/// Draws a straight line across each stretch of NaN.
pub fn bridge(values: &mut [f64]) {
    let mut from = 0;
    while let Some(start) = values[from..].iter().position(|x| x.is_nan()).map(|at| from + at) {
        from = start + values[start..].iter().take_while(|x| x.is_nan()).count();
        let (before, after) = (values[..start].last().copied(), values.get(from).copied());
        let (before, after) = (before.or(after).unwrap_or(0.0), after.or(before).unwrap_or(0.0));
        let step = (after - before) / (from - start + 1) as f64;
        for (x, i) in values[start..from].iter_mut().zip(1..) {
            *x = before + step * f64::from(i);
        }
    }
}

/// Reads a channel's samples. Dropouts that are too short to break the channel are bridged by
/// straight lines.
pub fn read_mended(recording: &Recording, index: usize, samples: Range<u64>) -> Result<Vec<f64>> {
    let channel = &recording.channels[index];
    if channel.holes.is_empty() {
        return recording.read(index, samples);
    }
    let longest = channel.longest_bridged();
    let first = samples.start.saturating_sub(longest + 1);
    let raw = recording
        .read(index, first..channel.samples.min(samples.end + longest + 1).max(samples.end))?;
    let mut values = raw.clone();
    bridge(&mut values);
    let mut from = 0;
    for stretch in raw.chunk_by(|a, b| a.is_nan() == b.is_nan()) {
        if stretch.len() as u64 > longest {
            values[from..][..stretch.len()].copy_from_slice(stretch);
        }
        from += stretch.len();
    }
    values.truncate((samples.end - first) as usize);
    Ok(values.split_off((samples.start - first) as usize))
}
