//! Rhythms that are no seizure, and seizures that look like them.

use super::*;

const SECONDS: usize = 200;
const SEIZURE_S: std::ops::Range<f64> = 100.0..140.0;

type Wave<'a> = &'a dyn Fn(f64) -> f64;

/// The EEG channels of a recording. Each has a small background of its own under its wave.
fn recording_of(channels: &[(&str, Wave)]) -> Vec<Signal> {
    let mut edf = EdfBuilder::bdf(SECONDS);
    for (seed, (label, wave)) in (0..).zip(channels) {
        let noise = crate::simulate::newborn::background(ChaCha8Rng::seed_from_u64(seed), 6.0);
        let sample = |(i, noise): (usize, f64)| (1e3 * (noise + wave(i as f64 / 256.0))) as i32;
        edf = edf.signal(label, "nV", noise.take(SECONDS * 256).enumerate().map(sample).collect());
    }
    signals(edf.open().unwrap()).into_iter().filter(|signal| signal.is_eeg).collect()
}

/// The starts and the ends of what a detector finds, with one flag turned off if one is named.
fn ends_s(detector: &dyn Detector, signals: &[Signal], turned_off: Option<&str>) -> Vec<f64> {
    let mut settings = Settings::default();
    if let Some(key) = turned_off {
        settings = settings.with(detector.info().parameter(key).unwrap(), Value::Flag(false));
    }
    let found = run(detector, signals, &settings).findings.remove(0).detections;
    found.iter().flat_map(|found| [found.extent.onset_s, found.extent.span().end_s()]).collect()
}

/// The time since the last cycle of a rhythm whose rate wanders a little.
fn since_cycle_s(t: f64, hz: f64) -> f64 {
    (t + 0.03 * (0.9 * t).sin()).rem_euclid(1.0 / hz)
}

fn seizure(t: f64, hz: f64) -> f64 {
    100.0 * triangle(t.rem_euclid(1.0 / hz) - 0.1, 0.08, 0.2) * f64::from(SEIZURE_S.contains(&t))
}

#[test]
fn the_heartbeat_is_no_seizure_and_a_seizure_near_its_rate_is_still_one() {
    let qrs = |t: f64| triangle(since_cycle_s(t, 2.2) - 0.05, 0.02, 0.02);
    let pulse = |t: f64| 60.0 * qrs(t) + 40.0 * triangle(since_cycle_s(t, 2.2) - 0.25, 0.08, 0.15);
    let with = |eeg: Wave| recording_of(&[("C3", eeg), ("C4", eeg), ("ECG", &|t| 900.0 * qrs(t))]);
    for detector in [REPEAT, RIDGE, FUSED] {
        let id = detector.info().id;
        assert!(ends_s(detector, &with(&pulse), None).is_empty(), "{id}");
        assert!(!ends_s(detector, &with(&pulse), Some("remove_physiology")).is_empty(), "{id}");
        for hz in [2.0, 2.15, 2.25] {
            let ends = ends_s(detector, &with(&|t| pulse(t) + seizure(t, hz)), None);
            assert_all_close(&ends, &[SEIZURE_S.start, SEIZURE_S.end], 9.0);
        }
    }
}

#[test]
fn a_ventilator_is_no_seizure_and_chunks_remove_it_alike() {
    let chest = |t: f64| 500.0 * (TAU * 0.8 * since_cycle_s(t, 0.8)).sin();
    let artefact = |t: f64| 90.0 * triangle(since_cycle_s(t, 0.8) - 0.5, 0.1, 0.3);
    let signals = recording_of(&[("C3", &artefact), ("Resp", &chest)]);
    for detector in [REPEAT, RIDGE] {
        assert!(ends_s(detector, &signals, None).is_empty());
        assert!(!ends_s(detector, &signals, Some("remove_physiology")).is_empty());
    }
    let scores = |chunk_s| -> Vec<f64> {
        let measured = measure_in_chunks(
            REPEAT,
            &signals[0],
            &Settings::default(),
            chunk_s,
            &Progress::default(),
        );
        measured.unwrap().candidates.iter().map(|window| window.score.into()).collect()
    };
    assert_all_close(&scores(47.3), &scores(1e6), 0.02);
}

#[test]
fn alpha_is_no_seizure_unless_it_is_far_too_large() {
    let alpha = |uv: f64| {
        recording_of(&[("O1", &|t| uv * (1.0 + 0.5 * (4.1 * t).sin()) * (TAU * 10.0 * t).sin())])
    };
    assert!(ends_s(REPEAT, &alpha(40.0), None).is_empty());
    assert_eq!(ends_s(REPEAT, &alpha(40.0), Some("ignore_alpha")), [0.0, 200.0]);
    assert_eq!(ends_s(REPEAT, &alpha(400.0), None), [0.0, 200.0]);
}

#[test]
fn blinks_are_no_seizure_but_a_frontal_or_a_generalised_seizure_is() {
    // The size of the wave on Fp1, Fp2, F3, F4, C3 and C4.
    let head = |sizes: [f64; 6]| {
        let waves = sizes.map(|size| move |t: f64| size * seizure(t, 1.2));
        let labels = ["Fp1", "Fp2", "F3", "F4", "C3", "C4"];
        recording_of(&std::array::from_fn::<_, 6, _>(|index| {
            (labels[index], &waves[index] as Wave)
        }))
    };
    let blinks = head([2.0, 2.0, 0.7, 0.7, 0.2, 0.2]);
    assert!(ends_s(REPEAT, &blinks, None).is_empty());
    for (signals, turned_off) in [
        (&blinks, Some("ignore_blinks")),
        (&head([2.0, 0.0, 1.0, 0.0, 0.3, 0.0]), None),
        (&head([1.0, 1.0, 2.0, 2.0, 1.0, 1.0]), None),
    ] {
        assert_all_close(
            &ends_s(REPEAT, signals, turned_off),
            &[SEIZURE_S.start, SEIZURE_S.end],
            9.0,
        );
    }
}

#[test]
fn both_forms_of_both_classic_methods_mark_under_a_tenth_of_plain_background() {
    let signals = simulated(Seizures::None, 1200, 21).0;
    for (detector, form) in
        [AUTOCORR, SPECTRAL].into_iter().flat_map(|own| FORMS.map(|form| (own, form)))
    {
        let settings = Settings::default().with(&DOMAIN, Value::Choice(form.into()));
        let found = run(detector, &signals, &settings).findings.remove(0).detections;
        let marked_s: f64 = found.iter().map(|found| found.extent.duration_s).sum();
        assert!(marked_s < 120.0, "{} {form}: {marked_s} s", detector.info().id);
    }
}
