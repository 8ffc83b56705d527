//! The detector on simulated heads. `discharge_fit` measures it on real backgrounds.

use std::sync::Arc;

use crate::analysis::ChosenBy;
use crate::analysis::pipeline::{self, Job, Keep};
use crate::detectors::measure::measure_in_chunks;
use crate::detectors::{DISCHARGE, Detection, Settings};
use crate::dsp::resample::Resampler;
use crate::progress::Progress;
use crate::recording::{Montage, Recording};
use crate::review::Tuning;
use crate::simulate;
use crate::simulate::scalp::{CHANNELS, Scalp};
use crate::testing::{EdfBuilder, assert_all_close, signals, triangle};

const SECONDS: u32 = 120;

fn found_in(recording: Recording, montage: &Montage) -> Vec<Detection> {
    let signals = montage.derive(&Arc::new(recording)).unwrap().signals;
    let eeg: Vec<_> = signals.iter().filter(|signal| signal.is_eeg).collect();
    let job =
        Job::new(DISCHARGE, &Settings::new(DISCHARGE, &Tuning::default()), &eeg, ChosenBy::Flags);
    let mut finished = pipeline::run(&[job], Keep::Events, || Ok(())).unwrap();
    finished.remove(0).outcome.findings.remove(0).detections
}

fn head(seed: u64) -> (Scalp, Recording) {
    let scalp = Scalp::new(SECONDS, seed);
    let recording = simulate::recording(&scalp, "head.edf").unwrap();
    (scalp, recording)
}

fn samples_of(recording: &Recording, name: &str) -> Vec<f64> {
    let index = recording.channels.iter().position(|channel| &*channel.name == name).unwrap();
    recording.read(index, 0..recording.channels[index].samples).unwrap()
}

fn recording_of<'a>(channels: impl IntoIterator<Item = (&'a str, Vec<f64>)>) -> Recording {
    let add = |file: EdfBuilder, (label, values): (&str, Vec<f64>)| {
        file.signal(label, "nV", values.into_iter().map(|uv| (1e3 * uv) as i32).collect())
    };
    channels.into_iter().fold(EdfBuilder::bdf(SECONDS as usize), add).open().unwrap()
}

/// How many of the detections are within 50 ms of one of these times.
fn hits(found: &[Detection], times_s: &[f64]) -> usize {
    let is_hit = |found: &&Detection| {
        times_s.iter().any(|time_s| (found.extent.anchor_s() - time_s).abs() < 0.05)
    };
    found.iter().filter(is_hit).count()
}

fn times_of(found: &[Detection]) -> Vec<f64> {
    found.iter().map(|found| found.extent.anchor_s()).collect()
}

#[test]
fn it_finds_discharges_once_each_among_blinks_muscle_pops_and_alpha() {
    let (mut found_count, mut true_count, mut false_count, mut on_focus) = (0, 0, 0, 0);
    for seed in 11..15 {
        let (scalp, recording) = head(seed);
        let found = found_in(recording, &Montage::AsRecorded);
        let truth: Vec<_> = scalp.discharges().collect();
        let times_s: Vec<f64> = truth.iter().map(|(extent, _)| extent.anchor_s()).collect();
        true_count += truth.len();
        found_count += hits(&found, &times_s);
        false_count += found.len() - hits(&found, &times_s);
        for (extent, focus) in truth {
            let is_there = |found: &&Detection| {
                extent.span().contains(found.extent.anchor_s())
                    && found.channels.as_ref().unwrap().includes(focus)
            };
            on_focus += found.iter().filter(is_there).count();
        }
    }
    let figures =
        format!("{found_count} of {true_count}, {on_focus} on their focus, {false_count} false");
    assert!(true_count > 60 && 100 * on_focus >= 80 * true_count, "{figures}");
    assert!(found_count <= true_count && false_count <= 8, "{figures}");
}

#[test]
fn montage_chunks_rate_and_recorded_pairs_leave_the_events_the_same() {
    let (_, recording) = head(1);
    let plain = found_in(recording.clone(), &Montage::AsRecorded);
    assert!(plain.len() > 10);
    assert_eq!(found_in(recording.clone(), &Montage::DoubleBanana), plain);

    let settings = Settings::new(DISCHARGE, &Tuning::default());
    let whole_head = signals(recording.clone())[0].whole_head().unwrap();
    let chunked =
        measure_in_chunks(DISCHARGE, &whole_head, &settings, 7.3, &Progress::default()).unwrap();
    assert_all_close(&times_of(&DISCHARGE.decide(&chunked, &settings)), &times_of(&plain), 1e-9);

    let banana = Montage::DoubleBanana.derive(&Arc::new(recording.clone())).unwrap().signals;
    let read = |signal: &crate::recording::Signal| {
        signal.read(&signal.segments()[0], 0..signal.length() as i64).unwrap()
    };
    let as_pairs = recording_of(banana.iter().map(|signal| (&*signal.name, read(signal))));
    let at_rate = |rate_hz: f64| {
        let (resampler, outputs) =
            (Resampler::new(256.0, rate_hz), 0..i64::from(SECONDS) * rate_hz as i64);
        let inputs = resampler.inputs(outputs.clone());
        let recorded = signals(recording.clone());
        recording_of(recorded.iter().map(|signal| {
            let values = signal.read(&signal.segments()[0], inputs.clone()).unwrap();
            (&*signal.name, resampler.resample(&values, inputs.start, outputs.clone()))
        }))
    };
    for (name, other) in
        [("pairs", as_pairs), ("128 Hz", at_rate(128.0)), ("500 Hz", at_rate(500.0))]
    {
        let found = found_in(other, &Montage::AsRecorded);
        let shared = hits(&found, &times_of(&plain));
        assert!(
            100 * shared >= 85 * plain.len().max(found.len()),
            "{name}: {shared} of {}",
            found.len()
        );
    }
}

#[test]
fn a_large_heartbeat_is_passed_over_with_an_ecg_and_without() {
    let (scalp, recording) = head(2);
    let beat = |sample: usize| triangle(sample as f64 / 256.0 % 0.85 - 0.4, 0.025, 0.025);
    let with_heart = |name: &'static str| {
        let size_uv = crate::recording::Position::of(name).map_or(900.0, |place| {
            let [right, front, _] = place.direction();
            70.0 * (right + 0.5 * front)
        });
        let own = if name == "ECG" {
            vec![0.0; 256 * SECONDS as usize]
        } else {
            samples_of(&recording, name)
        };
        (name, own.iter().enumerate().map(|(sample, uv)| uv + size_uv * beat(sample)).collect())
    };
    let times_s: Vec<f64> = scalp.discharges().map(|(extent, _)| extent.anchor_s()).collect();
    for channels in [&CHANNELS[..], &CHANNELS[..19]] {
        let found =
            found_in(recording_of(channels.iter().copied().map(with_heart)), &Montage::AsRecorded);
        let true_count = hits(&found, &times_s);
        assert!(
            2 * true_count > times_s.len() && found.len() - true_count <= 4,
            "{true_count} of {}",
            found.len()
        );
    }
}

#[test]
fn along_a_shaft_a_spike_of_either_sign_is_one_event_and_a_pop_is_none() {
    let (_, recording) = head(3);
    let labels = ["RH1", "RH2", "RH3", "RH4", "RH5", "LH1", "LH2", "LH3", "LH4", "LH5"];
    let sizes_uv = [0.0, -250.0, -700.0, 300.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    let contact = |index: usize| {
        let added = |time_s: f64| {
            let spikes =
                triangle(time_s - 30.0, 0.025, 0.04) - triangle(time_s - 60.0, 0.025, 0.04);
            let pop = if index == 7 { 700.0 * triangle(time_s - 90.0, 0.01, 0.05) } else { 0.0 };
            sizes_uv[index] * spikes + pop
        };
        let values = samples_of(&recording, CHANNELS[index]).into_iter().enumerate();
        (labels[index], values.map(|(sample, uv)| uv + added(sample as f64 / 256.0)).collect())
    };
    let found = found_in(recording_of((0..labels.len()).map(contact)), &Montage::AsRecorded);
    let near = |time_s: f64| -> Vec<&str> {
        let found = found.iter().filter(|found| (found.extent.anchor_s() - time_s).abs() < 0.3);
        found.map(|found| &**found.channels.as_ref().unwrap().first()).collect()
    };
    assert_eq!([near(30.0), near(60.0), near(90.0)], [vec!["RH3"], vec!["RH3"], vec![]]);
}
