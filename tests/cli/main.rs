//! The command line, through the real binary.

mod channels;
mod cohort;
mod contract;
mod convert;
mod corpus;
mod discharges;
mod exchange;
mod formats;
mod joined;
mod library;
mod live;
mod manual;
mod raters;
mod saving;
mod scoring;
mod seizure_accuracy;
mod seizures;
mod study;
mod transient_accuracy;
mod tutorial;
mod vendors;

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

/// Runs `sharpwave` in `folder`, with the words of `line` as its arguments.
fn run(folder: &Path, line: &str) -> Outcome {
    run_with(folder, line.split(' '))
}

fn run_with(folder: &Path, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sharpwave"));
    command.current_dir(folder).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    let output = command.args(arguments).output().unwrap();
    Outcome {
        status: output.status.code().unwrap(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// A folder that holds `a.edf` and `a_events.tsv`.
fn simulated(seconds: u32) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    run(folder.path(), &format!("simulate fetal-sheep --out a.edf --duration {seconds} --seed 5"))
        .success();
    folder
}

type Row = HashMap<String, String>;

impl Outcome {
    #[track_caller]
    fn success(self) -> String {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.success()).unwrap()
    }

    #[track_caller]
    fn rows(self) -> Vec<Row> {
        rows(&self.success())
    }

    #[track_caller]
    fn assert_fails(self, status: i32, cause: &str) {
        assert_eq!((self.status, self.stdout.as_str()), (status, ""), "{}", self.stderr);
        assert!(self.stderr.contains(cause), "no \"{cause}\" in: {}", self.stderr);
    }
}

fn rows(table: &str) -> Vec<Row> {
    let mut reader = csv::ReaderBuilder::new().delimiter(b'\t').from_reader(table.as_bytes());
    reader.deserialize().map(Result::unwrap).collect()
}

fn rows_in(path: &Path) -> Vec<Row> {
    rows(&std::fs::read_to_string(path).unwrap())
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// The sum of the durations of some events.
fn seconds_in<'a>(rows: impl IntoIterator<Item = &'a Row>) -> f64 {
    rows.into_iter().fold(0.0, |sum, row| sum + number(row, "duration"))
}

fn peaks<'a>(rows: impl IntoIterator<Item = &'a Row>, label: &str) -> Vec<f64> {
    let rows = rows.into_iter().filter(|row| row["trial_type"] == label);
    let mut peaks: Vec<f64> = rows.map(|row| row["peak"].parse().unwrap()).collect();
    peaks.sort_by(f64::total_cmp);
    peaks
}

/// Sensitivity and selectivity in percent, with apexes matched one to one within 50 ms.
fn score(truth: &[f64], found: &[f64]) -> (f64, f64) {
    let (mut hits, mut found_left) = (0.0, found.iter().peekable());
    for true_s in truth {
        while found_left.next_if(|&&found_s| found_s < true_s - 0.05).is_some() {}
        hits += f64::from(found_left.next_if(|&&found_s| found_s <= true_s + 0.05).is_some());
    }
    (100.0 * hits / truth.len() as f64, 100.0 * hits / found.len() as f64)
}
