//! What there is to know about one event: its waveform, its measurements and its wavelet spectrum.

use super::grid::Grid;
use super::lines::{Line, lines};
use crate::detectors::Chunk;
use crate::dsp::Series;
use crate::dsp::wave::{self, Wave};
use crate::dsp::wavelet::Wavelet;
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{Extent, Filters, Signal, Span};

/// If an event is longer than this, only this much around its middle is measured.
const LONGEST_S: f64 = 8.0;
/// A longer event is not one wave.
const LONGEST_WAVE_S: f64 = 1.0;
const FREQUENCIES: usize = 64;
const COLUMNS: usize = 300;

pub struct Evidence {
    /// The trace that it was measured on.
    pub signal: Signal,
    /// What `line` covers.
    pub span: Span,
    pub line: Line,
    pub wave: Option<Wave>,
    /// Rising frequencies, each with the energy density in the signal's unit² · s/Hz.
    pub spectrum: Vec<(f64, f64)>,
}

/// `None` if the event lies in a gap.
pub fn evidence(signal: &Signal, extent: Extent, filters: Filters) -> Result<Option<Evidence>> {
    let Some(segment) = signal.segments_in(Span::around(extent.anchor_s(), 0.0)).first() else {
        return Ok(None);
    };
    let duration_s = extent.duration_s.max(6.0 / signal.rate_hz).min(LONGEST_S);
    let event = Span::around(extent.span().centre_s(), duration_s);
    let span = Span::around(event.centre_s(), (3.5 * duration_s).min(LONGEST_S));
    let line = lines(
        std::slice::from_ref(signal),
        Grid { span, columns: COLUMNS },
        filters,
        &Progress::default(),
    )?
    .remove(0);

    let band_hz =
        ((0.2 / duration_s).max(0.3), (20.0 / duration_s).min(300.0).min(signal.rate_hz / 2.0));
    let offsets_s = event.onset_s - segment.span.onset_s..event.end_s() - segment.span.onset_s;
    let clean = Chunk::new(signal, segment, offsets_s).clean(3.0 / band_hz.0 + duration_s, None)?;
    let apex = clean.trace.between(extent.anchor_s(), f64::MAX).start;

    Ok(Some(Evidence {
        signal: signal.clone(),
        span,
        line,
        wave: (duration_s <= LONGEST_WAVE_S)
            .then(|| wave::near_either_direction(&clean.trace, apex, duration_s))
            .flatten(),
        spectrum: if band_hz.0 < band_hz.1 {
            spectrum(&clean.trace, event, band_hz)
        } else {
            Vec::new()
        },
    }))
}

/// Equation 1 of the gamma paper, with rbio2.8: E(f) = ∫|T(f, b)|² db / (f_c·C), for b over `span`.
fn spectrum(trace: &Series<f64>, span: Span, (low_hz, high_hz): (f64, f64)) -> Vec<(f64, f64)> {
    let (wavelet, rate_hz) = (Wavelet::Rbio28, trace.rate_hz);
    let frequency =
        |i: usize| low_hz * (high_hz / low_hz).powf(i as f64 / (FREQUENCIES - 1) as f64);
    let mut spectrum: Vec<(f64, f64)> = (0..FREQUENCIES).map(|i| (frequency(i), 0.0)).collect();
    let scales: Vec<f64> = spectrum.iter().map(|&(hz, _)| wavelet.scale(hz, rate_hz)).collect();
    let within = trace.between(span.onset_s, span.end_s());
    let bank = wavelet.bank(&scales, within.len());
    let samples = within.start.saturating_sub(bank.margin())
        ..trace.values.len().min(within.end + bank.margin());
    // One factor of the rate turns the sum into an integral, and the other the scale into seconds.
    let weight = 1.0 / (wavelet.centre_frequency() * wavelet.admissibility() * rate_hz * rate_hz);
    bank.transform(&trace.values[samples], |row, _, piece| {
        spectrum[row].1 += weight * piece.iter().map(|c| c.norm_sqr()).sum::<f64>();
    });
    spectrum
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::testing::{assert_all_close, assert_close, sampled, signal_of, triangle};

    #[test]
    fn the_spectrum_of_a_burst_peaks_near_its_frequency_and_holds_its_energy() {
        let burst = |t: f64| 30.0 * (TAU * 100.0 * t).sin() * (-((t - 2.0) / 0.05).powi(2)).exp();
        let trace = Series { start_s: 0.0, rate_hz: 8192.0, values: sampled(8192.0, 4.0, burst) };
        let spectrum = spectrum(&trace, Span::between(1.5, 2.5), (10.0, 1000.0));
        assert_close(spectrum.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0, 100.0, 15.0);
        let area: f64 =
            spectrum.windows(2).map(|p| (p[1].0 - p[0].0) * (p[0].1 + p[1].1) / 2.0).sum();
        assert_close(area / (trace.values.iter().map(|x| x * x).sum::<f64>() / 8192.0), 1.0, 0.02);
    }

    #[test]
    fn a_wave_is_measured_from_a_tenth_of_its_height() {
        let signal = signal_of(2000.0, 10.0, |t| 100.0 - 50.0 * triangle(t - 5.0, 0.02, 0.04));
        let found =
            evidence(&signal, Extent::centred(5.0, 0.06), Filters::default()).unwrap().unwrap();
        let wave = found.wave.unwrap();
        assert_all_close(&[wave.amplitude.into(), wave.duration_s() * 1e3], &[-50.0, 54.0], 2.0);
        assert_all_close(&[wave.slopes().0, wave.slopes().1], &[2500.0, 1250.0], 100.0);
    }
}
