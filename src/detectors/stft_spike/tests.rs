use std::f64::consts::TAU;

use super::*;
use crate::detectors::measure::measure_in_chunks;
use crate::progress::Progress;
use crate::recording::Signal;
use crate::review::{Tuning, Value};
use crate::simulate;
use crate::testing::{
    EdfBuilder, assert_all_close, reference, reference_signal, signal_of, signals, triangle,
};

fn with_threshold(threshold: f64) -> Settings {
    Settings::new(&StftSpike, &Tuning::default()).with(&POWER_THRESHOLD, Value::Number(threshold))
}

fn measured(signal: &Signal, chunk_s: f64) -> Measurement {
    measure_in_chunks(&StftSpike, signal, &with_threshold(7.0), chunk_s, &Progress::default())
        .unwrap()
}

fn detections(signal: &Signal) -> Vec<Detection> {
    StftSpike.decide(&measured(signal, 100.0), &with_threshold(7.0))
}

fn apexes(detections: &[Detection]) -> Vec<f64> {
    detections.iter().map(|detection| detection.extent.anchor_s()).collect()
}

/// Spikes at 2 s and 6 s, and a pair at 4 s.
fn spikes(t: f64) -> f64 {
    let spike = |at_s: f64| triangle(t - at_s, 0.018, 0.027);
    40.0 * spike(2.0) - 60.0 * spike(4.0) - 45.0 * spike(4.09) + 35.0 * spike(6.0)
}

fn demo() -> Signal {
    signals(simulate::demo().unwrap()).remove(0)
}

#[test]
fn average_power_agrees_with_scipy() {
    let trace = &measured(&signal_of(1024.0, 4.0, reference_signal), 100.0).traces[0];
    let ours: Vec<f64> = trace.values[40..80].iter().map(|&db| db.into()).collect();
    let theirs: Vec<f64> = serde_json::from_value(reference()["power_db"].clone()).unwrap();
    assert_all_close(&ours, &theirs, 1e-3);
    assert_eq!((trace.start_s, trace.rate_hz, trace.values.len()), (8.5 / 64.0, 32.0, 120));
}

#[test]
fn chunked_equals_whole_file() {
    let (whole, chunked) = (measured(&demo(), 1e6), measured(&demo(), 7.3));
    assert_eq!(whole.traces, chunked.traces);
    let [whole, chunked] = [whole, chunked].map(|m| StftSpike.decide(&m, &with_threshold(0.0)));
    assert!(whole.len() > 200);
    assert_all_close(&apexes(&chunked), &apexes(&whole), 1e-9);
    assert!(
        whole.iter().zip(&chunked).all(|(a, b)| (a.peak, a.ambiguity) == (b.peak, b.ambiguity))
    );
}

/// Steps 3 and 4 as the paper words them, on the whole trace.
fn peaks_by_the_book(power: &Series<f32>, threshold: f32) -> Vec<Span> {
    let v = &power.values;
    let kept = |i: usize| v[i.saturating_sub(1)..v.len().min(i + 2)].iter().any(|&x| x > threshold);
    let minimum = |i: usize| i > 0 && i + 1 < v.len() && v[i] < v[i - 1] && v[i] < v[i + 1];
    let frames: Vec<usize> = (0..v.len()).filter(|&i| kept(i) && !minimum(i)).collect();
    let span = |segment: &[usize]| Span {
        onset_s: power.time_s(segment[0]) - 1.0 / 64.0,
        duration_s: segment.len() as f64 / 32.0,
    };
    frames.chunk_by(|a, b| a + 1 == *b).map(span).collect()
}

#[test]
fn peaks_are_those_of_thresholding_then_splitting_the_whole_trace() {
    let measurement = measured(&demo(), 100.0);
    for threshold in [-5.0, 7.0, 15.0] {
        let ours = StftSpike.decide(&measurement, &with_threshold(threshold.into()));
        let book = peaks_by_the_book(&measurement.traces[0], threshold);
        assert_eq!(ours.iter().map(|d| d.peak).collect::<Vec<_>>(), book);
        let mean_s = book.iter().map(|peak| peak.duration_s).sum::<f64>() / book.len() as f64;
        for (detection, peak) in ours.iter().zip(&book) {
            let is_wide =
                detection.ambiguity.is_some_and(|ambiguity| ambiguity.relative_width.is_some());
            assert_eq!(is_wide, peak.duration_s > 1.5 * mean_s);
        }
    }
}

#[test]
fn spikes_land_on_their_apexes_and_only_the_pair_is_asked_about() {
    for rate_hz in [256.0, 500.0, 1024.0, 2000.0] {
        let found = detections(&signal_of(rate_hz, 8.0, spikes));
        assert_all_close(&apexes(&found), &[2.0, 4.0, 6.0], 1e-6);
        let counts: Vec<_> = found
            .iter()
            .map(|d| d.ambiguity.map(|ambiguity| ambiguity.suggested_count()))
            .collect();
        assert_eq!(counts, [None, Some(2), None], "{rate_hz} Hz");
    }
}

#[test]
fn nineteen_in_twenty_merged_pairs_are_asked_about_however_unequal_their_spikes() {
    use rand::{Rng, SeedableRng};
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(8);
    // A pair in each second: the time between its spikes, and each one's size and duration.
    let mut pair = |_| {
        let spikes =
            [(); 2].map(|()| (random.random_range(22.0..70.0), random.random_range(0.03..0.066)));
        (random.random_range(0.068..0.16), spikes)
    };
    let pairs: Vec<(f64, [(f64, f64); 2])> = (0..400).map(&mut pair).collect();
    let noise = simulate::newborn::background(random, 4.0).take(400 * 256).collect::<Vec<f64>>();
    let spike =
        |t: f64, (uv, duration_s): (f64, f64)| uv * triangle(t, 0.4 * duration_s, 0.6 * duration_s);
    let found = detections(&signal_of(256.0, 400.0, |t| {
        let (apart_s, [first, second]) = pairs[t as usize];
        noise[(t * 256.0) as usize]
            + spike(t % 1.0 - 0.4, first)
            + spike(t % 1.0 - 0.4 - apart_s, second)
    }));
    let seconds = found.chunk_by(|a, b| a.extent.anchor_s().floor() == b.extent.anchor_s().floor());
    let merged: Vec<&[Detection]> = seconds.filter(|peaks| peaks.len() == 1).collect();
    let asked = merged.iter().filter(|peaks| peaks[0].ambiguity.is_some()).count();
    println!("{asked} of {} merged pairs are asked about", merged.len());
    assert!(merged.len() > 100 && asked * 100 >= merged.len() * 95, "{asked} of {}", merged.len());
}

#[test]
fn polarity_offset_and_hum_change_nothing() {
    for hum_hz in [50.0, 60.0] {
        let disturbed = |t: f64| 5000.0 - spikes(t) + 30.0 * (TAU * hum_hz * t + 1.0).sin();
        assert_all_close(
            &apexes(&detections(&signal_of(1024.0, 8.0, disturbed))),
            &[2.0, 4.0, 6.0],
            1e-6,
        );
    }
}

#[test]
fn a_flat_signal_has_a_finite_trace_no_events_and_no_suggestion() {
    let measurement = measured(&signal_of(256.0, 8.0, |_| 700.0), 100.0);
    assert!(measurement.traces[0].values.iter().all(|&db| db == SILENCE));
    assert!(measurement.candidates.is_empty());
    assert_eq!(measurement.suggested_threshold(), None);
}

#[test]
fn a_jump_across_a_gap_is_no_spike_and_later_spikes_keep_their_time() {
    let sample = |i: i32| {
        if i < 256 { 0 } else { 900 + (80.0 * triangle(f64::from(i - 384), 5.0, 7.0)) as i32 }
    };
    let edf = EdfBuilder::edf(2).signal("Cz", "uV", (0..512).map(sample).collect());
    let recording = edf.annotations(&["+0||", "+100||"]).with(|edf| edf.reserved = "EDF+D").open();
    assert_eq!(apexes(&detections(&signals(recording.unwrap())[0])), [100.5]);
}

#[test]
fn a_run_shorter_than_the_window_gives_nothing() {
    let edf = EdfBuilder::edf(1).signal("Cz", "uV", vec![1; 20]).with(|edf| edf.duration = "0.1");
    assert!(measured(&signals(edf.open().unwrap())[0], 100.0).traces.is_empty());
}

#[test]
fn it_objects_to_a_low_rate_and_to_a_channel_that_is_no_voltage() {
    let edf =
        EdfBuilder::edf(1).signal("slow", "uV", vec![0; 32]).signal("SaO2", "%", vec![0; 256]);
    let unsupported_reason = |signal| {
        crate::detectors::STFT_SPIKE.unsupported_reason(signal, &with_threshold(7.0)).unwrap()
    };
    let signals = signals(edf.open().unwrap());
    assert!(unsupported_reason(&signals[0]).contains("needs 64 Hz"));
    assert!(unsupported_reason(&signals[1]).contains("not a calibrated voltage"));
}

#[test]
fn the_suggested_threshold_follows_the_background() {
    let quiet = demo();
    let samples = quiet.read(&quiet.segments()[0], 0..60 * 1024).unwrap();
    let suggested = |gain: f64| {
        let signal = signal_of(1024.0, 60.0, |t| gain * samples[(t * 1024.0) as usize]);
        measured(&signal, 100.0).suggested_threshold().unwrap()
    };
    assert!((0.0..12.0).contains(&suggested(1.0)), "{}", suggested(1.0));
    assert_all_close(&[suggested(10.0) - suggested(1.0)], &[20.0], 0.01);
}
