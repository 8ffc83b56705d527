//! The seizure detectors: on simulations, and on the newborns of the corpus.

use std::fs;
use std::path::PathBuf;

use crate::corpus::corpus;
use crate::{Row, number, rows_in, run};

pub fn newborn(seconds: u32) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    run(folder.path(), &format!("simulate newborn --out a.edf --duration {seconds} --seed 2"))
        .success();
    folder
}

#[test]
fn a_simulated_seizure_is_one_row_with_its_channels_and_class() {
    let folder = newborn(680);
    let truth = rows_in(&folder.path().join("a_events.tsv"));
    let truth: Vec<&Row> = truth.iter().filter(|row| row["trial_type"] == "seizure").collect();
    let found = run(folder.path(), "detect a.edf --detector seizure-ridge").rows();
    assert_eq!((truth.len(), found.len()), (4, 4));
    for (truth, found) in truth.iter().zip(&found) {
        assert_eq!(truth["pattern"], found["pattern"]);
        assert!((number(truth, "onset") - number(found, "onset")).abs() < 6.0);
        let change_hz = number(found, "end_hz") - number(found, "start_hz");
        let slope = number(found, "slope_hz_per_s");
        // The simulator's slopes are from 0.012 to 0.025 Hz/s.
        let slopes = match &*truth["pattern"] {
            "C" => -0.028..-0.009,
            "D" => 0.009..0.028,
            _ => -0.005..0.005,
        };
        assert!(
            slopes.contains(&slope) && (slope * number(found, "duration") - change_hz).abs() < 0.05,
            "{found:?}"
        );
        assert!(found["harmonics"].contains("x2") && found["law"].ends_with("Hz"), "{found:?}");
        assert!(found["channel"].split(',').all(|name| truth["channel"].contains(name)));
    }
    let count = |flags: &str| {
        run(folder.path(), &format!("detect a.edf --detector seizure {flags}")).rows().len()
    };
    assert_eq!(["--set min_duration=300", "--set merge_gap=300"].map(count), [0, 1]);
}

#[test]
fn a_detector_is_trained_into_a_model_that_detect_takes() {
    let folder = newborn(680);
    let run = |line: &str| run(folder.path(), line);
    for id in TRAINED {
        run(&format!("detect a.edf --detector {id}")).assert_fails(2, "--model");
        let train =
            format!("train a.edf --detector {id} --channel C3-O1 --label seizure --out m.ron");
        run(&format!("{train} --span 0:70")).assert_fails(1, "at least 12 epochs");
        assert!(run(&train).success().contains("held out by blocks of time"));
        assert!(
            run(&format!("detect a.edf --detector {id} --channel C3-O1 --model m.ron"))
                .rows()
                .len()
                >= 3
        );
    }
}

pub const TRAINED: [&str; 2] = ["seizure-frechet", "seizure-svm"];

pub fn helsinki() -> PathBuf {
    corpus().join("real/helsinki-neonatal")
}

#[test]
fn the_preset_with_two_trained_detectors_takes_a_model_for_each() {
    let folder = newborn(680);
    let run = |line: &str| run(folder.path(), line);
    for id in TRAINED {
        run(&format!("train a.edf --detector {id} --channel C3-O1 --label seizure --out {id}.ron"))
            .success();
    }
    let detect =
        "detect a.edf --channel C3-O1 --preset jeremic-seizures --model seizure-frechet.ron";
    run(detect).assert_fails(2, "seizure-svm needs a --model");
    run(&format!("{detect} --model seizure-frechet.ron")).assert_fails(2, "two of the models");
    let both = format!("{detect} --model seizure-svm.ron");
    run(&format!("{both} --set unit_trace=true")).assert_fails(2, "give it to sharpwave train");
    run("sweep a.edf --detector seizure-svm --model seizure-svm.ron --parameter frame --reference a_events.tsv").assert_fails(2, "cannot be swept");
    let rows = run(&both).rows();
    assert!(TRAINED.iter().all(|id| rows.iter().filter(|row| row["detector"] == *id).count() >= 4));
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn a_real_pulse_is_a_ridge_until_the_ecg_is_used() {
    let found = |flags: &str| {
        let line = format!(
            "detect eeg10_t0001.edf --detector seizure-ridge --montage double-banana --set full_amplitude=0.1{flags}"
        );
        run(&helsinki().join("clips"), &line).rows()
    };
    assert!((number(&found(" --set remove_physiology=false")[0], "start_hz") - 2.23).abs() < 0.1);
    assert_eq!(found(""), []);
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn the_default_detector_marks_no_seizure_among_preterm_bursts() {
    for montage in ["as-recorded", "average", "double-banana", "neonatal"] {
        let line = format!("detect eeg_burst_eg.edf --detector seizure --montage {montage}");
        assert_eq!(run(&corpus().join("real/preterm-bursts"), &line).rows(), [], "{montage}");
    }
}

/// Each infant's seizures by one expert, as a table, and the length of its recording.
fn expert(name: char) -> Vec<(String, usize)> {
    let path = helsinki().join(format!("annotations/annotations_2017_{name}.csv"));
    let seconds: Vec<_> =
        csv::Reader::from_path(path).unwrap().into_records().map(Result::unwrap).collect();
    let infant = |column: usize| {
        let marks: Vec<bool> = seconds
            .iter()
            .map_while(|row| row[column].parse::<f64>().ok())
            .map(|mark| mark == 1.0)
            .collect();
        let (mut table, mut onset) = ("onset\tduration\ttrial_type\n".to_owned(), 0);
        for run in marks.chunk_by(|a, b| a == b) {
            table.extend(run[0].then(|| format!("{onset}\t{}\tseizure\n", run.len())));
            onset += run.len();
        }
        (table, marks.len())
    };
    (0..seconds[0].len()).map(infant).collect()
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn szcore_between_the_helsinki_experts_matches_timescoring() {
    let folder = tempfile::tempdir().unwrap();
    // TP, FP and FN over the 79 infants, from timescoring's `EventScoring` with its defaults.
    for (reference, other, expected) in
        [('A', 'B', [308, 88, 34]), ('A', 'C', [312, 93, 30]), ('B', 'C', [329, 75, 71])]
    {
        let mut totals = [0; 3];
        for ((reference, seconds), (other, _)) in expert(reference).into_iter().zip(expert(other)) {
            fs::write(folder.path().join("r.tsv"), reference).unwrap();
            fs::write(folder.path().join("d.tsv"), other).unwrap();
            let line = format!(
                "score --reference r.tsv --detections d.tsv --rule szcore --duration {seconds} --json"
            );
            let score = run(folder.path(), &line).json();
            for (total, key) in totals.iter_mut().zip(["tp", "fp", "fn"]) {
                *total += score[key].as_u64().unwrap();
            }
        }
        assert_eq!(totals, expected);
    }
}
