//! The spectrum and the suppression of one EEG channel.
//!
//! A bin's spectrum is Welch's mean over the segments that lie wholly inside the bin and touch no
//! gap or artefact. The signal is first resampled to the slowest rate that leaves the bands whole.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{bin_at, bins_in};
use crate::analysis::artefacts::flat_or_clipped;
use crate::detectors::{Chunk, chunks};
use crate::dsp::filter::{Biquad, ZeroPhase};
use crate::dsp::resample::Resampler;
use crate::dsp::stats::{extremes, interpolated, variance};
use crate::dsp::stft::{Stft, hann};
use crate::dsp::{Series, first_at_or_after};
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{Signal, Span, Spans};
use crate::review::BackgroundSettings;

const SLOWEST_HZ: f64 = 128.0;
/// The ends of a suppression are found to about this time.
const BLOCK_S: f64 = 1.0 / 16.0;
/// Enough for the low-pass filter to settle, and to see a flat stretch whole.
const MARGIN_S: f64 = 2.0;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct EegSums {
    pub examined_s: f64,
    suppressed_s: f64,
    /// The inter-burst intervals whose middles lie in the bin.
    intervals_s: Vec<f64>,
    /// The number of Welch segments, and the sum of their variances.
    segments: f64,
    variance: f64,
    /// The sum of the segments' powers at each frequency, up to the end of the last band.
    powers: Vec<f64>,
    step_hz: f64,
}

impl EegSums {
    pub fn together(all: &[Self]) -> Self {
        let mut total = Self::default();
        for sums in all {
            total.add(sums);
        }
        total.intervals_s.sort_by(f64::total_cmp);
        total
    }

    fn add(&mut self, other: &Self) {
        self.examined_s += other.examined_s;
        self.suppressed_s += other.suppressed_s;
        self.intervals_s.extend(&other.intervals_s);
        self.segments += other.segments;
        self.variance += other.variance;
        self.step_hz = self.step_hz.max(other.step_hz);
        self.add_powers(other.powers.iter().copied());
    }

    fn add_powers(&mut self, powers: impl ExactSizeIterator<Item = f64>) {
        self.powers.resize(self.powers.len().max(powers.len()), 0.0);
        for (sum, power) in self.powers.iter_mut().zip(powers) {
            *sum += power;
        }
    }

    pub fn rms_uv(&self) -> Option<f64> {
        (self.segments > 0.0).then(|| (self.variance / self.segments).sqrt())
    }

    /// The index of a band's first frequency, and the sums in it. `None` if there is no spectrum, or
    /// if the band reaches past half the sampling rate.
    fn band(&self, (low_hz, high_hz): (f64, f64)) -> Option<(usize, &[f64])> {
        let index = |hz: f64| first_at_or_after(hz, 1.0 / self.step_hz) as usize;
        let powers = self.powers.get(index(low_hz)..index(high_hz))?;
        (self.segments > 0.0 && !powers.is_empty()).then_some((index(low_hz), powers))
    }

    pub fn power(&self, band_hz: (f64, f64)) -> Option<f64> {
        Some(self.band(band_hz)?.1.iter().sum::<f64>() / self.segments)
    }

    /// Each frequency's power is taken to be spread evenly around that frequency.
    pub fn spectral_edge_hz(&self, settings: &BackgroundSettings) -> Option<f64> {
        let (first, powers) = self.band((settings.delta_hz, settings.top_hz))?;
        let mut wanted = powers.iter().sum::<f64>() * settings.edge_percent / 100.0;
        for (index, &power) in powers.iter().enumerate() {
            if power > wanted {
                return Some(((first + index) as f64 - 0.5 + wanted / power) * self.step_hz);
            }
            wanted -= power;
        }
        None
    }

    pub fn suppressed_percent(&self) -> Option<f64> {
        (self.examined_s > 0.0).then(|| 100.0 * self.suppressed_s / self.examined_s)
    }

    /// A quantile of the intervals. They must be in order, as [`Self::together`] leaves them.
    pub fn interval_s(&self, share: f64) -> Option<f64> {
        (!self.intervals_s.is_empty()).then(|| interpolated(&self.intervals_s, share))
    }
}

/// What one chunk of the signal gives.
struct ChunkSums {
    /// The spectra, each with the index of its bin.
    spectra: Vec<(usize, EegSums)>,
    flat_or_clipped: Spans,
    quiet: Spans,
}

struct Method<'a> {
    bins: &'a [Span],
    /// The time that is neither gap nor marked artefact.
    usable: &'a Spans,
    settings: &'a BackgroundSettings,
    slow_hz: f64,
    resampler: Resampler,
}

pub fn measure(
    signal: &Signal,
    bins: &[Span],
    usable: &Spans,
    settings: &BackgroundSettings,
    progress: &Progress,
) -> Result<Vec<EegSums>> {
    let slow_hz = SLOWEST_HZ.max(4.0 * settings.top_hz).min(signal.rate_hz);
    let method = Method {
        bins,
        usable,
        settings,
        slow_hz,
        resampler: Resampler::for_low_frequencies(signal.rate_hz, slow_hz),
    };
    let of_chunk = |chunk: Chunk| {
        progress.advance(chunk.samples().count())?;
        method.measure(&chunk)
    };
    let chunks: Vec<Chunk> = chunks(signal).collect();
    let results: Vec<ChunkSums> = chunks.into_par_iter().map(of_chunk).collect::<Result<_>>()?;

    let mut sums = vec![EegSums::default(); bins.len()];
    for (bin, spectrum) in results.iter().flat_map(|chunk| &chunk.spectra) {
        sums[*bin].add(spectrum);
    }
    let examined =
        usable.without(&results.iter().flat_map(|own| own.flat_or_clipped.iter()).collect());
    let quiet: Spans = results.iter().flat_map(|chunk| chunk.quiet.iter()).collect();
    let quiet = examined.intersection(&quiet);
    let suppressed: Spans =
        quiet.iter().filter(|span| span.duration_s >= settings.suppression_s - 1e-6).collect();
    for (sums, &bin) in sums.iter_mut().zip(bins) {
        (sums.examined_s, sums.suppressed_s) =
            (examined.seconds_in(bin), suppressed.seconds_in(bin));
    }
    for span in suppressed.iter() {
        // Its true length is known only if there is examined activity on both sides of it.
        let is_between_bursts =
            examined.covers(Span::around(span.centre_s(), span.duration_s + BLOCK_S));
        if is_between_bursts && let Some(bin) = bin_at(bins, span.centre_s()) {
            sums[bin].intervals_s.push(span.duration_s);
        }
    }
    Ok(sums)
}

impl Method<'_> {
    fn measure(&self, chunk: &Chunk) -> Result<ChunkSums> {
        let (signal, segment) = (chunk.signal, chunk.segment);
        let own_s = chunk.offsets_s.start..chunk.offsets_s.end.min(segment.span.duration_s);
        let reach_s = self.settings.segment_s.max(self.settings.suppression_s) + MARGIN_S;
        let index = |offset_s: f64| first_at_or_after(offset_s, self.slow_hz);
        let outputs = index(own_s.start - MARGIN_S)..index(own_s.end + reach_s);
        let inputs = self.resampler.inputs(outputs.clone());
        let series = |first: i64, rate_hz: f64, values| Series {
            start_s: segment.span.onset_s + first as f64 / rate_hz,
            rate_hz,
            values,
        };
        let raw = series(inputs.start, signal.rate_hz, signal.read(segment, inputs.clone())?);
        let slow = self.resampler.resample(&raw.values, inputs.start, outputs.clone());
        let slow = series(outputs.start, self.slow_hz, slow);

        let mut spoiled = flat_or_clipped(&raw);
        // A trace that has a reference does not look flat or clipped when one of its channels is.
        let sources: Vec<usize> = signal.channel_indices().collect();
        let checked = match sources.len() {
            1 => 0,
            2 => 2,
            _ => 1,
        };
        for &source in &sources[..checked] {
            let values = signal.of_channel(source).read(segment, inputs.clone())?;
            spoiled.extend(flat_or_clipped(&series(inputs.start, signal.rate_hz, values)));
        }
        let spoiled = Spans::from(spoiled);
        let own = Span::between(own_s.start, own_s.end).moved(segment.span.onset_s);
        Ok(ChunkSums {
            spectra: self.spectra(own, segment.span, &raw, &slow, &spoiled),
            flat_or_clipped: spoiled.within(own).collect(),
            quiet: self.quiet(own, slow, outputs.start),
        })
    }

    /// The sums over the Welch segments that start in `own`, which is a part of `unbroken`.
    fn spectra(
        &self,
        own: Span,
        unbroken: Span,
        raw: &Series<f64>,
        slow: &Series<f64>,
        spoiled: &Spans,
    ) -> Vec<(usize, EegSums)> {
        let BackgroundSettings { segment_s, overlap_percent, top_hz, .. } = *self.settings;
        let (length, hop_s) = (
            (segment_s * self.slow_hz).round() as usize,
            segment_s * (1.0 - overlap_percent / 100.0),
        );
        if length < 2 {
            return Vec::new();
        }
        // Welch's method takes the periodic form of the window.
        let mut stft = Stft::new(hann(length + 1)[..length].to_vec(), length, self.slow_hz);
        let step_hz = stft.bin_hz();
        let kept = stft.bins().min(1 + (top_hz / step_hz) as usize);
        let mut of_bin = |bin: usize| {
            let from_s = self.bins[bin].onset_s.max(unbroken.onset_s);
            let to_s = self.bins[bin].end_s().min(unbroken.end_s());
            let number = |time_s: f64| first_at_or_after(time_s - from_s, 1.0 / hop_s).max(0);
            let mut sums = EegSums { step_hz, ..EegSums::default() };
            for number in number(own.onset_s)..number(own.end_s()) {
                let span = Span { onset_s: from_s + number as f64 * hop_s, duration_s: segment_s };
                if span.end_s() > to_s + 1e-6
                    || !self.usable.covers(span)
                    || spoiled.seconds_in(span) > 0.0
                {
                    continue;
                }
                let density =
                    stft.density(&slow.values[slow.between(span.onset_s, span.end_s()).start..]);
                sums.add_powers(density[..kept].iter().map(|density| density * step_hz));
                sums.variance += variance(&raw.values[raw.between(span.onset_s, span.end_s())]);
                sums.segments += 1.0;
            }
            (bin, sums)
        };
        bins_in(self.bins, own).map(&mut of_bin).collect()
    }

    /// The stretches of the shortest suppression's length that start in `own` and stay under the
    /// limit. `first` is the number of the first sample of `slow` in its segment.
    fn quiet(&self, own: Span, mut slow: Series<f64>, first: i64) -> Spans {
        // Mains hum would hide a suppression.
        ZeroPhase::new([Biquad::low_pass(self.settings.top_hz, self.slow_hz)])
            .apply(&mut slow.values);
        let block = ((BLOCK_S * self.slow_hz).round() as usize).max(1);
        let blocks =
            (self.settings.suppression_s * self.slow_hz / block as f64 - 1e-9).ceil() as usize;
        // The blocks are counted from the start of the segment, so every chunk has the same ones.
        let skipped = (-first).rem_euclid(block as i64) as usize;
        let ranges: Vec<(f64, f64)> = slow.values[skipped..].chunks(block).map(extremes).collect();
        let mut quiet: Vec<Span> = Vec::new();
        for (index, (low, high)) in ranges_of_runs(ranges, blocks).into_iter().enumerate() {
            let start = skipped + index * block;
            let span = Span::between(slow.time_s(start), slow.time_s(start + blocks * block));
            if high - low < self.settings.suppression_uv && own.contains(span.onset_s + 1e-9) {
                match quiet.last_mut() {
                    Some(last) if last.end_s() >= span.onset_s => {
                        *last = Span::between(last.onset_s, span.end_s())
                    }
                    _ => quiet.push(span),
                }
            }
        }
        quiet.into()
    }
}

/// The lowest and highest value in each run of `length` neighbouring blocks, given those of each block.
fn ranges_of_runs(mut ranges: Vec<(f64, f64)>, length: usize) -> Vec<(f64, f64)> {
    let mut covered = 1;
    while covered < length {
        // Two runs that touch or overlap make one that is up to twice as long.
        let shift = covered.min(length - covered);
        let both = |(a, b): (&(f64, f64), &(f64, f64))| (a.0.min(b.0), a.1.max(b.1));
        ranges = ranges.iter().zip(ranges.get(shift..).unwrap_or(&[])).map(both).collect();
        covered += shift;
    }
    ranges
}
