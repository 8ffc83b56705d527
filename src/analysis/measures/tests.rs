use std::f64::consts::TAU;

use super::*;
use crate::testing::{EdfBuilder, assert_close, sampled, signal_of, signals, triangle};

fn measured(signals: Vec<Signal>, bins_s: &[f64], labels: Vec<Annotation>) -> Measured {
    let bins = bins_s.windows(2).map(|pair| Span::between(pair[0], pair[1])).collect();
    let request = MeasureRequest { signals, bins, labels, settings: BackgroundSettings::default() };
    Measured::of(&request, &Progress::default()).unwrap()
}

fn value(measured: &Measured, bin: usize, measure: Measure) -> Option<f64> {
    measured.during(measured.bins[bin]).value(&measure, 0)
}

/// `tests/reference/make_background.py` has the same signal, and printed the figures.
#[test]
fn band_powers_and_the_spectral_edge_are_scipys_at_any_rate() {
    let signal = |t: f64| {
        let chirp = 20.0 * (TAU * (0.2 * t + 0.05 * t * t)).sin();
        500.0 + chirp + 30.0 * (TAU * 3.9 * t).sin() + 15.0 * (TAU * 50.0 * t).sin()
    };
    for rate_hz in [250.0, 1024.0] {
        let measured = measured(vec![signal_of(rate_hz, 300.0, signal)], &[0.0, 300.0], Vec::new());
        for (band, expected) in SCIPY_POWERS.into_iter().enumerate() {
            assert_close(
                value(&measured, 0, Measure::Power(band)).unwrap(),
                expected,
                0.005 * expected,
            );
        }
        assert_close(value(&measured, 0, Measure::SpectralEdge).unwrap(), SCIPY_EDGE_HZ, 0.05);
        assert_close(value(&measured, 0, Measure::Rms).unwrap(), NUMPY_RMS_UV, 0.005);
    }
}

const SCIPY_POWERS: [f64; 4] = [214.110, 285.093, 33.557, 114.081];
const NUMPY_RMS_UV: f64 = 27.553;
const SCIPY_EDGE_HZ: f64 = 20.235;

#[test]
fn suppression_is_two_seconds_under_the_limit_and_an_interval_lies_between_two_bursts() {
    // The stretch of 1 s is too short, and the first and the last have a burst on one side only.
    let quiet =
        [(0.0, 10.0), (20.0, 24.0), (30.0, 31.0), (40.0, 46.0), (120.0, 140.0), (190.0, 200.0)];
    let signal = |t: f64| {
        let is_quiet = quiet.iter().any(|&(from_s, to_s)| (from_s..to_s).contains(&t));
        (if is_quiet { 10.0 } else { 60.0 }) * (TAU * 7.0 * t).sin() + 20.0 * (TAU * 50.0 * t).sin()
    };
    let measured =
        measured(vec![signal_of(1024.0, 200.0, signal)], &[0.0, 100.0, 200.0], Vec::new());
    for (bin, measure, expected) in [
        (0, Measure::Suppressed, 20.0),
        (0, Measure::MedianInterval, 5.0),
        (0, Measure::LongestInterval, 6.0),
        (1, Measure::Suppressed, 30.0),
        (1, Measure::MedianInterval, 20.0),
    ] {
        let tolerance = if measure == Measure::Suppressed { 0.4 } else { 0.15 };
        assert_close(value(&measured, bin, measure).unwrap(), expected, tolerance);
    }
    let whole = measured.during(Span::between(0.0, 200.0));
    assert_close(whole.overall(&Measure::MedianInterval).unwrap(), 6.0, 0.15);
}

#[test]
fn marked_flat_and_clipped_time_is_left_out_and_an_empty_bin_has_no_values() {
    let signal = |t: f64| match t {
        10.0..20.0 => 0.0,
        30.0..35.0 => 300.0 * (TAU * t).sin(),
        40.0..42.0 => (900.0 * (TAU * t).sin()).clamp(-400.0, 400.0),
        _ => 40.0 * (TAU * 10.0 * t).sin(),
    };
    let artefact = Annotation {
        extent: Span::between(30.0, 35.0).into(),
        label: "artefact".into(),
        channel: None,
    };
    let measured =
        measured(vec![signal_of(256.0, 60.0, signal)], &[0.0, 60.0, 120.0], vec![artefact]);
    assert_close(measured.during(measured.bins[0]).examined_s(0), 43.0, 0.2);
    assert_close(value(&measured, 0, Measure::Power(2)).unwrap(), 800.0, 4.0);
    assert!(value(&measured, 0, Measure::Power(0)).unwrap() < 0.01);
    assert_eq!(value(&measured, 0, Measure::Suppressed), Some(0.0));
    assert_eq!(Measure::OF_EEG.map(|measure| value(&measured, 1, measure)), [None; 9]);
}

#[test]
fn a_band_above_half_the_sampling_rate_is_missing() {
    let measured = measured(
        vec![signal_of(40.0, 20.0, |t| 30.0 * (TAU * 5.0 * t).sin())],
        &[0.0, 20.0],
        Vec::new(),
    );
    assert_close(value(&measured, 0, Measure::Power(1)).unwrap(), 450.0, 1.0);
    assert_eq!(
        [Measure::Power(3), Measure::SpectralEdge].map(|own| value(&measured, 0, own)),
        [None; 2]
    );
}

#[test]
fn an_ecg_gives_a_heart_rate_and_any_other_channel_its_mean() {
    let period_s = |t: f64| if t < 30.0 { 0.3 } else { 0.5 };
    let beats = sampled(500.0, 60.0, |t| 800.0 * triangle(t % period_s(t) - 0.1, 0.015, 0.015));
    let pressure = sampled(10.0, 60.0, |t| if t < 30.0 { 40.0 } else { 55.0 });
    let whole = |values: Vec<f64>| values.into_iter().map(|value| value as i32).collect();
    let file =
        EdfBuilder::edf(60).signal("ECG", "uV", whole(beats)).signal("BP", "mmHg", whole(pressure));
    let measured = measured(signals(file.open().unwrap()), &[0.0, 30.0, 60.0], Vec::new());
    let [rate, mean] = &measured.physiology()[..] else { panic!("{:?}", measured.physiology()) };
    assert_close(value(&measured, 0, rate.clone()).unwrap(), 200.0, 0.5);
    assert_close(value(&measured, 1, rate.clone()).unwrap(), 120.0, 0.5);
    assert_eq!([0, 1].map(|bin| value(&measured, bin, mean.clone())), [Some(40.0), Some(55.0)]);
}
