//! The heart rate from an ECG, and the mean of a channel such as blood pressure.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{bin_at, bins_in};
use crate::detectors::{Chunk, chunks};
use crate::dsp::filter::ZeroPhase;
use crate::dsp::heartbeats::{MARGIN_S, MIN_RATE_HZ, regular_intervals};
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{Signal, Span, Spans};

/// Beats are timed to within 4 ms at this rate, which is enough for a mean over many of them.
const ECG_RATE_HZ: f64 = 256.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    pub fn of_all(means: &[Self]) -> Option<f64> {
        let count: f64 = means.iter().map(|mean| mean.count).sum();
        (count > 0.0).then(|| means.iter().map(|mean| mean.sum).sum::<f64>() / count)
    }
}

/// Adds up what each chunk gives for each bin. `measure` gets the chunk and the span that it covers.
fn by_bin(
    signal: &Signal,
    bins: &[Span],
    measure: impl Fn(&Chunk, Span) -> Result<Vec<(usize, Mean)>> + Sync,
) -> Result<Vec<Mean>> {
    let of_chunk = |chunk: Chunk| {
        let (offsets_s, whole) = (&chunk.offsets_s, chunk.segment.span);
        let own = Span::between(offsets_s.start, offsets_s.end.min(whole.duration_s));
        measure(&chunk, own.moved(whole.onset_s))
    };
    let chunks: Vec<Chunk> = chunks(signal).collect();
    let parts: Vec<_> = chunks.into_par_iter().map(of_chunk).collect::<Result<_>>()?;
    let mut means = vec![Mean::default(); bins.len()];
    for (bin, part) in parts.into_iter().flatten() {
        means[bin].sum += part.sum;
        means[bin].count += part.count;
    }
    Ok(means)
}

pub fn means(
    signal: &Signal,
    bins: &[Span],
    usable: &Spans,
    progress: &Progress,
) -> Result<Vec<Mean>> {
    by_bin(signal, bins, |chunk, own| {
        progress.advance(chunk.samples().count())?;
        let (samples, mut parts) =
            (signal.excerpt(chunk.segment, own, &ZeroPhase::default())?, Vec::new());
        let here: Spans = usable.within(own).collect();
        for bin in bins_in(bins, own) {
            for span in here.within(bins[bin]) {
                let values = &samples.values[samples.between(span.onset_s, span.end_s())];
                parts.push((bin, Mean { sum: values.iter().sum(), count: values.len() as f64 }));
            }
        }
        Ok(parts)
    })
}

/// The mean time between two beats. An ECG that is sampled too slowly gives none.
pub fn beat_intervals(
    signal: &Signal,
    bins: &[Span],
    usable: &Spans,
    progress: &Progress,
) -> Result<Vec<Mean>> {
    let ecg = signal.no_faster_than(ECG_RATE_HZ);
    by_bin(&ecg, bins, |chunk, own| {
        progress.advance((own.duration_s * signal.rate_hz) as usize)?;
        if ecg.rate_hz < MIN_RATE_HZ {
            return Ok(Vec::new());
        }
        let around = Span::around(own.centre_s(), own.duration_s + 2.0 * MARGIN_S);
        let intervals =
            regular_intervals(&ecg.excerpt(chunk.segment, around, &ZeroPhase::default())?);
        let in_bin = |(onset_s, duration_s): (f64, f64)| {
            let counts = chunk.owns(onset_s) && usable.covers(Span { onset_s, duration_s });
            let bin = if counts { bin_at(bins, onset_s) } else { None };
            Some((bin?, Mean { sum: duration_s, count: 1.0 }))
        };
        Ok(intervals.into_iter().filter_map(in_bin).collect())
    })
}
