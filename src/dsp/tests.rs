//! Checks against closed forms, the gamma paper, and the SciPy and PyWavelets figures that
//! `tests/reference/make_dsp.py` writes.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use rustfft::num_complex::Complex64;

use super::Series;
use super::bank::{band_pass, band_stop, correlate};
use super::filter::{Biquad, ZeroPhase};
use super::resample::Resampler;
use super::smooth::moving_mean;
use super::stats::{Moments, robust_level_and_spread};
use super::stft::{Stft, hamming};
use super::wave::{self, Search};
use super::wavelet::Wavelet;
use crate::testing::{
    assert_all_close, assert_close, reference, reference_signal, sampled, triangle,
};

fn figures(key: &str) -> Vec<f64> {
    serde_json::from_value(reference()[key].clone()).unwrap()
}

fn picks<T: Copy>(values: &[T]) -> Vec<T> {
    values[1900..2200].iter().copied().step_by(7).collect()
}

fn to_64_hz(rate_hz: f64, outputs: std::ops::Range<i64>) -> Vec<f64> {
    Resampler::new(rate_hz, 64.0).resample(&sampled(rate_hz, 4.0, reference_signal), 0, outputs)
}

/// Coefficients indexed like the samples, zero in the margins.
fn transform(wavelet: Wavelet, scale: f64, samples: &[f64], typical: usize) -> Vec<Complex64> {
    let cwt = wavelet.bank(&[scale], typical);
    let mut out = vec![Complex64::ZERO; samples.len()];
    cwt.transform(samples, |_, offset, piece| {
        out[cwt.margin() + offset..][..piece.len()].copy_from_slice(piece);
    });
    out
}

#[test]
fn resampling_agrees_with_scipy() {
    assert_all_close(&to_64_hz(1024.0, 100..150), &figures("resampled_1024"), 1e-9);
    // SciPy scales all phases together where we scale each to a sum of one.
    assert_all_close(&to_64_hz(250.0, 100..150), &figures("resampled_250"), 1e-2);
}

#[test]
fn resampling_keeps_an_offset_flat_and_removes_mains() {
    for rate_hz in [128.0, 250.0, 499.7, 2000.0] {
        let hum = sampled(rate_hz, 4.0, |t| 250_000.0 + 100.0 * (TAU * 50.0 * t).sin());
        let out = Resampler::new(rate_hz, 64.0).resample(&hum, 0, 64..192);
        assert_all_close(&out, &[250_000.0; 128], 0.2);
    }
}

#[test]
fn the_stft_agrees_with_scipy() {
    let mut stft = Stft::new(hamming(18), 96, 64.0);
    assert_all_close(stft.density(&to_64_hz(1024.0, 120..138)), &figures("density_frame_60"), 1e-9);
    assert_close(stft.bin_hz(), 0.667, 1e-3);
}

#[test]
fn every_wavelet_agrees_with_pywavelets() {
    let (samples, reference) = (sampled(1024.0, 4.0, reference_signal), reference());
    for wavelet in Wavelet::ALL {
        let centre = reference["centre_frequency"][wavelet.name()].as_f64().unwrap();
        assert_close(wavelet.centre_frequency(), centre, 1e-7);
        for (scale, expected) in reference["cwt"][wavelet.name()].as_object().unwrap() {
            let expected: Vec<[f64; 2]> = serde_json::from_value(expected.clone()).unwrap();
            let ours = picks(&transform(wavelet, scale.parse().unwrap(), &samples, 4096));
            let ours: Vec<f64> = ours.iter().flat_map(|c| [c.re, c.im]).collect();
            let largest = ours.iter().fold(0.0, |m: f64, c| m.max(c.abs()));
            assert_all_close(&ours, expected.as_flattened(), 1e-3 * largest);
        }
    }
}

#[test]
fn pseudo_frequencies_reproduce_table_1_of_the_gamma_paper() {
    let table = [
        602.491, 301.246, 200.830, 150.623, 120.498, 100.415, 86.070, 75.311, 66.943, 60.249,
        54.772, 50.208,
    ];
    for (scale, frequency_hz) in (1..).zip(table) {
        assert_close(Wavelet::Rbio28.scale(frequency_hz, 1024.0) / f64::from(scale), 1.0, 1e-5);
    }
}

#[test]
fn the_cwt_in_small_blocks_equals_one_pass() {
    let samples = sampled(1024.0, 4.0, reference_signal);
    let real = |typical| -> Vec<f64> {
        transform(Wavelet::Rbio28, 20.0, &samples, typical).iter().map(|c| c.re).collect()
    };
    assert_all_close(&real(1), &real(4096), 1e-9);
}

#[test]
fn peak_gain_puts_a_scalogram_in_the_unit_of_the_signal() {
    let sine = sampled(1024.0, 4.0, |t| 1e5 + 30.0 * (TAU * 10.0 * t).sin());
    for wavelet in Wavelet::ALL {
        let largest = |frequency_hz: f64| {
            let scale = wavelet.scale(frequency_hz, 1024.0);
            let norms = transform(wavelet, scale, &sine, 4096).into_iter().map(|c| c.norm());
            norms.fold(0.0, f64::max) / scale.sqrt() / wavelet.peak_gain()
        };
        assert_close((32..60).map(|i| largest(f64::from(i) / 4.0)).fold(0.0, f64::max), 30.0, 0.3);
    }
}

#[test]
fn filters_are_3_db_down_at_the_cutoff_and_shift_no_phase() {
    let sine = sampled(256.0, 20.0, |t| (TAU * 15.0 * t).sin());
    let expected: Vec<f64> = sine.iter().map(|x| x * FRAC_1_SQRT_2).collect();
    for section in [Biquad::high_pass(15.0, 256.0), Biquad::low_pass(15.0, 256.0)] {
        let mut out = sine.clone();
        ZeroPhase::new([section]).apply(&mut out);
        assert_all_close(&out[1000..4000], &expected[1000..4000], 1e-9);
    }
}

#[test]
fn the_notch_agrees_with_scipy() {
    let mut out = sampled(1024.0, 4.0, reference_signal);
    ZeroPhase::new([Biquad::notch(97.0, 1024.0)]).apply(&mut out);
    assert_all_close(&picks(&out), &figures("notched"), 1e-6);
}

#[test]
fn the_band_pass_its_envelope_and_the_band_stop_agree_with_scipy() {
    let samples = sampled(1024.0, 4.0, reference_signal);
    let band = || band_pass(&super::stft::hann(513), (80.0, 120.0), 1024.0);
    assert_all_close(&picks(&correlate(&samples, band(), |c| c.re)), &figures("band"), 1e-3);
    assert_all_close(
        &picks(&correlate(&samples, band(), |c| c.norm())),
        &figures("envelope"),
        1e-2,
    );
    let stop = band_stop(&hamming(101), (25.6, 66.56), 1024.0);
    assert_all_close(&picks(&correlate(&samples, stop, |c| c.re)), &figures("band_stopped"), 1e-9);
}

#[test]
fn a_moving_mean_takes_parts_of_its_outer_samples() {
    assert_all_close(
        &moving_mean(&[0.0, 0.0, 8.0, 0.0, 0.0], 2.0),
        &[0.0, 2.0, 4.0, 2.0, 0.0],
        1e-12,
    );
}

#[test]
fn a_filter_above_the_nyquist_frequency_is_left_out() {
    assert!(Biquad::low_pass(70.0, 128.0).is_none());
    assert!(Biquad::notch(50.0, 100.0).is_none());
}

fn waves_in(signal: impl Fn(f64) -> f64) -> Vec<wave::Wave> {
    let trace = Series { start_s: 0.0, rate_hz: 1000.0, values: sampled(1000.0, 2.0, signal) };
    let search =
        Search { from_s: 0.7, to_s: 1.3, longest_s: 0.07, separation_s: 0.05, floor: 10.0 };
    wave::find(&trace, search)
}

#[test]
fn a_wave_is_measured_from_foot_to_foot_in_either_polarity() {
    for sign in [1.0, -1.0] {
        let [wave] = waves_in(|t| 500.0 + sign * 40.0 * triangle(t - 1.0, 0.02, 0.03))[..] else {
            panic!("one wave expected");
        };
        let measured =
            [wave.rise_s, wave.fall_s, wave.half_width_s, wave.prominence].map(f64::from);
        assert_all_close(&measured, &[0.02, 0.03, 0.025, 40.0], 1e-5);
        assert_close(wave.peak_s, 1.0, 1e-9);
    }
}

#[test]
fn the_trough_between_two_close_spikes_is_not_a_third() {
    let waves =
        waves_in(|t| 50.0 * triangle(t - 1.0, 0.02, 0.03) + 60.0 * triangle(t - 1.11, 0.02, 0.03));
    assert_all_close(&waves.iter().map(|w| w.peak_s).collect::<Vec<_>>(), &[1.11, 1.0], 1e-9);
}

#[test]
fn an_undershoot_is_part_of_its_spike_but_a_separate_wave_of_the_other_sign_is_not() {
    let count = |apart_s: f64| {
        waves_in(|t| {
            50.0 * triangle(t - 1.0, 0.02, 0.03) - 30.0 * triangle(t - 1.0 - apart_s, 0.03, 0.03)
        })
        .len()
    };
    assert_eq!([count(0.06), count(0.09)], [1, 2]);
}

#[test]
fn a_flat_trace_and_a_step_hold_no_wave() {
    assert_eq!(waves_in(|_| 3.0), []);
    assert_eq!(waves_in(|t| if t < 1.0 { 0.0 } else { 80.0 }), []);
}

#[test]
fn moments_keep_a_small_variance_on_a_large_offset() {
    let mut moments = Moments::default();
    moments.add(&[1e9 + 1.0, 1e9 + 3.0]);
    moments.add(&[1e9 + 5.0, 1e9 + 7.0]);
    assert_eq!((moments.mean(), moments.std()), (Some(1e9 + 4.0), Some(5f64.sqrt())));
}

#[test]
fn the_robust_spread_ignores_an_outlier() {
    assert_eq!(robust_level_and_spread(&[1.0, 2.0, 3.0, 4.0, 1e6]), Some((3.0, 1.4826)));
}
