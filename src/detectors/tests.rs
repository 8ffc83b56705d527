//! What every detector of transients must do, and what each is for. `stft-spike` has more tests of its own.

use std::f64::consts::{PI, TAU};

use super::measure::measure_in_chunks;
use super::*;
use crate::analysis::events::Events;
use crate::detectors::train::Example;
use crate::dsp::resample::Resampler;
use crate::progress::Progress;
use crate::recording::{AnalysisScope, Span};
use crate::review::annotations::{Annotation, AnnotationSet};
use crate::review::{Review, Tuning, Value};
use crate::score::{MatchOptions, annotations, compare};
use crate::simulate;
use crate::testing::{assert_all_close, signal_of, signals, triangle};

const SECONDS: f64 = 120.0;

fn detector(id: &str) -> &'static dyn Detector {
    find(id).unwrap()
}

fn settings(id: &str, changes: &[(&str, Value)]) -> Settings {
    let values = changes.iter().map(|(key, value)| (key.to_string(), value.clone())).collect();
    let tuning = Tuning { overrides: [(id.into(), values)].into(), ..Tuning::default() };
    assert_eq!(preset::faults(&tuning), [""; 0]);
    Settings::new(detector(id), &tuning)
}

fn findings(id: &str, signal: &Signal, settings: &Settings) -> ChannelDetections {
    let measurement = measure(detector(id), signal, settings, &Progress::default()).unwrap();
    assert!(
        measurement.traces.iter().flat_map(|trace| &trace.values).all(|value| value.is_finite()),
        "{id}"
    );
    let findings =
        Results::decide(detector(id), &[("Cz".into(), &measurement)], settings).findings.remove(0);
    for detection in &findings.detections {
        assert!(
            detection.score.is_finite()
                && detection.extent.span().contains(detection.extent.anchor_s()),
            "{id}"
        );
        assert!(!detector(id).explain(&measurement, detection, settings).contains("NaN"), "{id}");
    }
    findings
}

fn found(id: &str, signal: &Signal) -> Vec<Annotation> {
    annotations([&findings(id, signal, &settings(id, &[]))])
}

fn described(annotations: &[Annotation]) -> Vec<String> {
    annotations
        .iter()
        .map(|annotation| format!("{} {:.2}", annotation.label, annotation.extent.anchor_s()))
        .collect()
}

fn ids() -> impl Iterator<Item = &'static str> {
    DETECTORS
        .iter()
        .filter(|detector| !detector.finds_seizures() && !detector.uses_the_field())
        .map(|detector| detector.info().id)
}

/// The start of the demo at another rate, with something done to each sample.
fn demo(rate_hz: f64, change: impl Fn(f64, f64) -> f64) -> Signal {
    let original = signals(simulate::demo().unwrap()).remove(0);
    let (resampler, outputs) = (Resampler::new(1024.0, rate_hz), 0..(SECONDS * rate_hz) as i64);
    let inputs = resampler.inputs(outputs.clone());
    let samples = resampler.resample(
        &original.read(&original.segments()[0], inputs.clone()).unwrap(),
        inputs.start,
        outputs,
    );
    signal_of(rate_hz, SECONDS, |t| change(t, samples[(t * rate_hz).round() as usize]))
}

/// A small, irregular background under `waves`.
fn over_background(waves: impl Fn(f64) -> f64) -> Signal {
    let tones = |t: f64| {
        (1..40)
            .map(f64::from)
            .map(|k| (TAU * 1.37 * k.powf(1.2) * t + k * k).sin() / k)
            .sum::<f64>()
    };
    signal_of(1024.0, 30.0, |t| 1.5 * tones(t) + waves(t))
}

fn hump(t: f64, duration_s: f64) -> f64 {
    if t.abs() < duration_s / 2.0 { (PI * t / duration_s).cos().powi(2) } else { 0.0 }
}

/// A gamma spike, a spike, a sharp, a slow wave and a spike and wave, 4 s apart.
fn one_of_each(t: f64) -> f64 {
    let (gamma, spike) =
        (30.0 * triangle(t - 4.0, 0.005, 0.006), -50.0 * triangle(t - 8.0, 0.02, 0.03));
    let complex = -60.0 * triangle(t - 20.0, 0.02, 0.025) - 50.0 * hump(t - 20.18, 0.3);
    gamma + spike + 45.0 * triangle(t - 12.0, 0.06, 0.09) - 50.0 * hump(t - 16.0, 0.36) + complex
}

#[test]
fn chunked_equals_whole_file() {
    let signal = demo(1024.0, |_, x| x);
    for id in ids() {
        let (detector, settings) = (detector(id), settings(id, &[]));
        let [whole, chunked] = [1e6, 7.3].map(|s| {
            measure_in_chunks(detector, &signal, &settings, s, &Progress::default()).unwrap()
        });
        let values =
            |m: &Measurement| m.traces[0].values.iter().map(|&v| f64::from(v)).collect::<Vec<_>>();
        assert_all_close(&values(&chunked), &values(&whole), 1e-2);
        let times = |m| {
            detector.decide(m, &settings).iter().map(|d| d.extent.anchor_s()).collect::<Vec<_>>()
        };
        assert!(times(&whole).len() >= 5, "{id}");
        assert_all_close(&times(&chunked), &times(&whole), 1e-9);
    }
}

#[test]
fn a_span_that_is_measured_alone_has_the_events_that_the_whole_has_there() {
    let (signal, span) = (demo(1024.0, |_, x| x), Span::between(20.0, 100.0));
    for id in ids() {
        let (detector, settings, progress) = (detector(id), settings(id, &[]), Progress::default());
        let times = |measurement: Measurement| -> Vec<f64> {
            let detections = detector.decide(&measurement, &settings).into_iter();
            detections.map(|own| own.extent.anchor_s()).collect()
        };
        let mut wanted = times(measure(detector, &signal, &settings, &progress).unwrap());
        wanted.retain(|&time_s| span.contains(time_s));
        assert!(wanted.len() >= 3, "{id}");
        let found = times(measure_span(detector, &signal, &settings, span, &progress).unwrap());
        assert_all_close(&found, &wanted, 1e-9);
    }
}

#[test]
fn rate_polarity_offset_and_hum_leave_the_events_much_the_same() {
    let plain = demo(1024.0, |_, x| x);
    let variants = [
        demo(512.0, |_, x| x),
        demo(1000.0, |_, x| x),
        demo(2000.0, |_, x| x),
        demo(1024.0, |_, x| -x),
        demo(1024.0, |_, x| x + 3000.0),
        demo(1024.0, |t, x| x + 25.0 * (TAU * 50.0 * t + 1.0).sin()),
    ];
    for id in ids() {
        let reference =
            AnnotationSet { annotations: found(id, &plain), ..AnnotationSet::default() };
        let match_options = MatchOptions {
            labels: detector(id).labels(&settings(id, &[])),
            ..MatchOptions::default()
        };
        for (index, variant) in variants.iter().enumerate() {
            let score = compare(&reference, &found(id, variant), &match_options).score();
            assert!(score.f1.unwrap() >= 92.0, "{id}, variant {index}: {score:?}");
        }
    }
}

#[test]
fn harmonics_of_the_mains_add_no_gamma_spikes_and_take_none_away() {
    // Small gamma spikes take turns with slow waves, which pass λ1 and leave the decision to λ2.
    let waves =
        |t: f64| 17.0 * triangle(t % 3.0 - 1.0, 0.005, 0.006) + 50.0 * hump(t % 3.0 - 2.0, 0.36);
    let expected: Vec<String> = (0..10).map(|k| format!("gamma-spike {}.00", 3 * k + 1)).collect();
    for id in ["gamma-fft", "gamma-wavelet"] {
        for hum_hz in [100.0, 100.06, 120.0, 150.0, 180.0] {
            let signal = over_background(|t| waves(t) + 5.0 * (TAU * hum_hz * t).sin());
            assert_eq!(described(&found(id, &signal)), expected, "{id} at {hum_hz} Hz");
        }
    }
}

#[test]
fn the_band_stop_leaves_lambda1_to_the_raw_trace() {
    let signal = over_background(|t| 17.0 * triangle(t - 4.0, 0.005, 0.006));
    let with_stop = settings("gamma-fft", &[("band_stop", Value::Flag(true))]);
    assert_eq!(
        described(&annotations([&findings("gamma-fft", &signal, &with_stop)])),
        ["gamma-spike 4.00"]
    );
}

#[test]
fn flat_and_clipped_stretches_give_no_events() {
    let broken = demo(1024.0, |t, x| match t {
        20.0..40.0 => 0.0,
        50.0..60.0 => 2000.0,
        70.0..80.0 => (2000.0 * (TAU * 1.3 * t).sin() + x).clamp(-500.0, 500.0),
        _ => x,
    });
    for id in ids() {
        let is_inside = |annotation: &Annotation| {
            [19.9..40.1, 49.5..60.5, 69.8..80.2]
                .iter()
                .any(|r| r.contains(&annotation.extent.anchor_s()))
        };
        let all = found(id, &broken);
        assert_eq!(
            described(
                &all.iter().filter(|annotation| is_inside(annotation)).cloned().collect::<Vec<_>>()
            ),
            [""; 0],
            "{id}"
        );
        assert!(!all.is_empty() && found(id, &signal_of(1024.0, 5.0, |_| 7.0)).is_empty(), "{id}");
    }
}

#[test]
fn every_detector_runs_at_both_ends_of_every_parameter_and_on_a_scrap() {
    let signal = over_background(one_of_each).limited_to(&AnalysisScope {
        spans: vec![Span::between(3.0, 13.0), Span::between(20.0, 20.003)].into(),
        rate_hz: None,
    });
    for id in ids() {
        for parameter in detector(id).info().parameters {
            for value in parameter.ends() {
                let found =
                    findings(id, &signal, &settings(id, &[(parameter.key, value)])).detections;
                assert!(
                    found.iter().all(|d| (3.0..13.0).contains(&d.extent.anchor_s())),
                    "{id} {}",
                    parameter.key
                );
            }
        }
    }
}

#[test]
fn morphology_gives_each_wave_its_label_on_any_background() {
    let expected =
        ["gamma-spike 4.00", "spike 8.00", "sharp 12.00", "slow-wave 16.00", "complex 20.00"];
    let quiet = over_background(one_of_each);
    let samples = quiet.read(&quiet.segments()[0], 0..30 * 1024).unwrap();
    let busy = signal_of(1024.0, 30.0, |t| 20.0 * samples[(t * 1024.0) as usize]);
    for signal in [quiet, busy] {
        let labels: Vec<_> = found("morphology", &signal)
            .iter()
            .map(|i| format!("{} {:.1}0", i.label, i.extent.anchor_s()))
            .collect();
        assert_eq!(labels, expected);
    }
}

#[test]
fn morphology_passes_over_rhythms_muscle_steps_and_pops() {
    let artefacts = |t: f64| {
        let spindle = 60.0 * hump(t - 4.0, 1.2) * (TAU * 12.0 * t).sin();
        let alpha = 70.0 * hump(t - 8.0, 3.0) * (TAU * 9.0 * t).sin();
        let muscle = 40.0
            * hump(t - 13.0, 1.0)
            * (1..9)
                .map(|k| (TAU * (23.0 + 17.3 * f64::from(k)) * t + f64::from(k * k)).sin())
                .sum::<f64>()
            / 2.0;
        let pop = if t > 24.0 { 150.0 * (-(t - 24.0) / 0.08).exp() } else { 0.0 };
        spindle + alpha + muscle + 120.0 * f64::from(t > 18.0) + pop
    };
    assert_eq!(described(&found("morphology", &over_background(artefacts))), [""; 0]);
}

#[test]
fn the_gamma_rule_needs_both_thresholds_and_its_duration_limit_spares_ordinary_spikes() {
    let signal = over_background(|t| {
        one_of_each(t)
            + 10.0 * triangle(t - 25.0, 0.005, 0.005)
            + 90.0 * triangle(t - 27.0, 0.015, 0.02)
    });
    for id in ["gamma-fft", "gamma-wavelet"] {
        let times = |changes: &[(&str, Value)]| -> Vec<f64> {
            findings(id, &signal, &settings(id, changes))
                .detections
                .iter()
                .map(|d| d.extent.anchor_s().round())
                .collect()
        };
        let limit = || ("limit_duration", Value::Flag(true));
        assert!(
            times(&[]).contains(&27.0) && times(&[]) == times(&[("fuzziness", Value::Number(0.0))]),
            "{id}"
        );
        assert_eq!(times(&[limit()]), [4.0], "{id}");
        assert_eq!(times(&[limit(), ("lambda1", Value::Number(7.0))]), [4.0, 25.0], "{id}");
        assert!(times(&[("lambda2", Value::Number(0.9))]).is_empty(), "{id}");
        assert!(
            times(&[("lambda2", Value::Number(0.9)), ("normalise_by_peak", Value::Flag(true))])
                .contains(&4.0),
            "{id}"
        );
        assert!(
            !times(&[limit(), ("lambda1", Value::Number(26.0)), ("certainty", Value::Number(1.0))])
                .contains(&4.0),
            "{id}"
        );
    }
}

#[test]
fn sharp_fuzzy_finds_the_sharp_alone_and_at_64_hz_only_with_a_matched_scale() {
    let signal = over_background(|t| one_of_each(t) * f64::from(t < 18.0));
    assert_eq!(described(&found("sharp-fuzzy", &signal)), ["sharp 12.00"]);
    let slow =
        signal.limited_to(&AnalysisScope { rate_hz: Some(64.0), ..AnalysisScope::default() });
    assert!(described(&found("sharp-fuzzy", &slow)).contains(&"sharp 12.00".into()));
    assert!(
        findings(
            "sharp-fuzzy",
            &slow,
            &settings("sharp-fuzzy", &[("fixed_scale", Value::Flag(true))])
        )
        .detections
        .is_empty()
    );
}

#[test]
fn training_moves_the_amplitude_edge_to_where_the_rater_draws_the_line() {
    // Sharps of 28 and 60 µV alternate, and this rater labels only the large ones.
    let size = |k: f64| if k % 2.0 == 0.0 { 60.0 } else { 28.0 };
    let signal = over_background(|t| {
        size(t.round()) * triangle(t - t.round(), 0.06, 0.08) * f64::from((0.5..29.5).contains(&t))
    });
    let large = |k: i32| Annotation {
        extent: Extent::centred(f64::from(2 * k), 0.14),
        label: "mine".into(),
        channel: None,
    };
    let train = |count: i32| {
        let labels = AnnotationSet {
            annotations: (1..=count).map(large).collect(),
            ..AnnotationSet::default()
        };
        let examples = [Example { signals: vec![signal.clone()], labels }];
        detector("sharp-fuzzy").trainer().unwrap().train(
            &examples,
            "mine",
            &settings("sharp-fuzzy", &[]),
            &Progress::default(),
        )
    };
    assert!(train(4).err().unwrap().to_string().contains("Label 6 more"));
    let trained = train(14).unwrap();
    assert!(
        trained.assessment.report.contains("missed 0 of the events and made 0 false"),
        "{}",
        trained.assessment.report
    );
    let tuning = Tuning {
        models: [("sharp-fuzzy".into(), trained.model.into())].into(),
        ..Tuning::default()
    };
    let after = annotations([&findings(
        "sharp-fuzzy",
        &signal,
        &Settings::new(detector("sharp-fuzzy"), &tuning),
    )]);
    assert_eq!(found("sharp-fuzzy", &signal).len(), 29);
    assert_eq!(described(&after), described(&(1..=14).map(large).collect::<Vec<_>>()));
}

#[test]
fn a_wave_that_several_detectors_find_is_one_event_with_the_label_that_fits() {
    let signal = over_background(|t| {
        30.0 * triangle(t - 4.0, 0.005, 0.006) + 90.0 * triangle(t - 8.0, 0.015, 0.02)
    });
    let all: Vec<ChannelDetections> = ["stft-spike", "sharp-fuzzy", "gamma-fft", "gamma-wavelet"]
        .into_iter()
        .map(|id| findings(id, &signal, &settings(id, &[])))
        .collect();
    let events = Events::merge(&Review::default(), all.iter(), []).all;
    assert_eq!(
        events.iter().map(|e| (&*e.label, e.found_by.len())).collect::<Vec<_>>(),
        [("gamma-spike", 2), ("spike", 3)]
    );
}

#[test]
fn final_settings_leave_out_only_what_they_would_not_let_through() {
    let signal = signals(simulate::demo().unwrap()).remove(0);
    let strict = [("lambda2", Value::Number(0.4)), ("certainty", Value::Number(0.1))];
    let cases = ids()
        .map(|id| (id, settings(id, &[])))
        .chain([("gamma-fft", settings("gamma-fft", &strict))]);
    for (id, settings) in cases {
        let [whole, pruned] = [&settings, &settings.made_final()].map(|settings| {
            let found = findings(id, &signal, settings).detections.into_iter();
            found.map(|found| Detection { candidate: 0, ..found }).collect::<Vec<_>>()
        });
        assert!(whole.len() > 10 && whole == pruned, "{id}");
    }
}
