//! A recording that is still being written.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::{Row, rows, run};

pub fn start(folder: &Path, line: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sharpwave"));
    command.current_dir(folder).args(line.split(' ')).stdout(Stdio::piped()).stderr(Stdio::null());
    command.spawn().unwrap()
}

/// The rows that `--follow` writes, and those of a run afterwards.
fn live_and_afterwards(scenario: &str, detectors: &str) -> [Vec<Row>; 2] {
    let folder = tempfile::tempdir().unwrap();
    let mut recorder = start(folder.path(), &format!("simulate {scenario} --out a.edf --live"));
    while !folder.path().join("a.edf").exists() {
        std::thread::sleep(Duration::from_millis(10));
    }
    let mut follower =
        start(folder.path(), &format!("detect a.edf --detector {detectors} --follow --idle 3"));
    let mut lines =
        BufReader::new(follower.stdout.take().unwrap()).lines().map(|line| line.unwrap() + "\n");
    let mut table: String = lines.by_ref().take(2).collect();
    assert!(recorder.try_wait().unwrap().is_none(), "the first event comes while the file grows");
    table.extend(lines);
    assert!(recorder.wait().unwrap().success() && follower.wait().unwrap().success());

    let afterwards = run(folder.path(), &format!("detect a.edf --detector {detectors}"));
    assert_eq!(afterwards.stderr, "", "the finished file has no flaw");
    [rows(&table), afterwards.rows()].map(|mut rows| {
        rows.sort_by_key(|row| {
            ["detector", "channel", "onset", "peak"].map(|column| row[column].clone())
        });
        rows
    })
}

#[track_caller]
fn assert_alike([live, afterwards]: [Vec<Row>; 2], fewest: usize) {
    assert!(
        live.len() == afterwards.len() && live.len() >= fewest,
        "{} {}",
        live.len(),
        afterwards.len()
    );
    for (live, afterwards) in live.iter().zip(&afterwards) {
        for column in ["onset", "duration", "trial_type", "channel", "peak", "detector"] {
            assert_eq!(live[column], afterwards[column]);
        }
        let [a, b] = [live, afterwards].map(|row| row["score"].parse::<f64>().unwrap());
        assert!((a - b).abs() < 2e-4, "{live:?} {afterwards:?}");
    }
}

#[test]
fn transients_that_are_found_live_are_those_found_afterwards() {
    let detectors = "stft-spike,sharp-fuzzy,gamma-fft,gamma-wavelet,morphology";
    assert_alike(live_and_afterwards("fetal-sheep --duration 420 --speed 40", detectors), 1000);
}

#[test]
fn seizures_that_are_found_live_are_those_found_afterwards() {
    let detectors = "seizure-autocorr,seizure-spectral,seizure-ridge,seizure-fused,seizure-repeat";
    assert_alike(live_and_afterwards("newborn --duration 900 --speed 80", detectors), 20);
}

#[test]
fn what_cannot_be_followed_is_refused() {
    let folder = crate::simulated(5);
    std::fs::write(folder.path().join("a.csv"), "Fs=100\nC3 (uV)\n1.5\n2.5\n").unwrap();
    run(folder.path(), "detect a.csv --detector morphology --follow").assert_fails(1, "not an EDF");
    let line = "detect a.edf --detector gamma-fft --follow --set normalise_by_peak=true";
    run(folder.path(), line).assert_fails(2, "whole recording");
}
