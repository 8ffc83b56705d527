//! The B, modified B and Wigner–Ville distributions of a page.

use super::time_frequency::Image;
use crate::analysis::display::time_frequency::MapJob;
use crate::dsp::tfd::{ANALYTIC_REACH_S, Kernel, Tfd, analytic};
use crate::error::Result;
use crate::recording::Signal;

/// The share of the sampling rate up to which the analytic signal is kept.
const TOP: f64 = 0.485;
/// The most samples between the frames that a wide column shows the mean of.
const FRAME_STEP: usize = 16;
/// A limit on the number of lags, which bounds the cost at high sampling rates.
const MOST_LAGS: usize = 1023;

/// The signal at 32 Hz, or the least doubling of that which holds `high_hz`.
pub fn slowed(signal: &Signal, high_hz: f64) -> Signal {
    let rate_hz = 32.0 * (high_hz / 13.0).log2().ceil().max(0.0).exp2();
    signal.no_faster_than(rate_hz)
}

/// Draws the distribution as an amplitude. Negative values are shown as zero.
pub(super) fn draw(
    page: &MapJob,
    kernel: Kernel,
    beta: f64,
    lag_s: f64,
    image: &mut Image,
) -> Result<()> {
    let (signal, rate_hz) = (page.signal, page.signal.rate_hz);
    let lags = ((lag_s * rate_hz) as usize).clamp(4, MOST_LAGS + 1) / 2 * 2 - 1;
    let tfd = Tfd::new(kernel, beta, lags, 1024);
    let margin = (tfd.margin() + (ANALYTIC_REACH_S * rate_hz) as usize) as i64;
    let bins = image.bins_of_rows(rate_hz / 2.0 / tfd.bins() as f64, tfd.bins());

    for block in image.grid.blocks(8.0 * rate_hz) {
        for piece in image.grid.pieces(signal, block.clone()) {
            // A mirror image beyond the segment would interfere with the signal, so there it is zero.
            let read = (piece.samples.start - margin).max(0)
                ..(piece.samples.end + margin).min(piece.segment.length);
            let z = analytic(
                &signal.read_filtered(piece.segment, read.clone(), &page.filter)?,
                rate_hz,
                TOP * rate_hz,
            );
            let (mut centres, mut owners) = (Vec::new(), Vec::new());
            for (index, (_, samples)) in piece.columns.iter().enumerate() {
                let (first, length) =
                    ((samples.start - read.start) as usize, samples.clone().count());
                let frames = length.div_ceil(FRAME_STEP);
                centres.extend(
                    (0..frames).map(|frame| first + (2 * frame + 1) * length / (2 * frames)),
                );
                owners.resize(centres.len(), (index, frames as f64));
            }
            let mut means = vec![vec![0.0; bins.len()]; piece.columns.len()];
            tfd.frames(&z, &centres, |frame, values| {
                let (index, frames) = owners[frame];
                for (mean, bins) in means[index].iter_mut().zip(&bins) {
                    *mean += values[bins.clone()].iter().sum::<f64>() / bins.len() as f64 / frames;
                }
            });
            for ((column, _), means) in piece.columns.iter().zip(means) {
                for (row, mean) in means.into_iter().enumerate() {
                    image.raise(row, *column, mean.max(0.0).sqrt());
                }
            }
        }
        page.progress.advance(block.len())?;
    }
    image.fit_amplitudes();
    Ok(())
}
