//! Many files as one recording.

use std::fs;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use crate::live::start;
use crate::{rows, rows_in, run, simulated};

const HEADER: usize = 3 * 256;
const RECORD: usize = 2 * 2 * 1024;

/// Writes some seconds of `a.edf` as a file of their own. Second 0 is two minutes before midnight.
fn write_part(folder: &Path, name: &str, seconds: Range<usize>) {
    let whole = fs::read(folder.join("a.edf")).unwrap();
    let mut part = whole[..HEADER].to_vec();
    let clock_s = 86_400 - 120 + seconds.start;
    let (day, time_s) = (2 + clock_s / 86_400, clock_s % 86_400);
    let start =
        format!("{day:02}.03.21{:02}.{:02}.{:02}", time_s / 3600, time_s / 60 % 60, time_s % 60);
    part[88..184].copy_from_slice(format!("{:80}{start}", "").as_bytes());
    part[236..244].copy_from_slice(format!("{:<8}", seconds.len()).as_bytes());
    part.extend(&whole[HEADER + seconds.start * RECORD..HEADER + seconds.end * RECORD]);
    fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
    fs::write(folder.join(name), part).unwrap();
}

#[test]
fn joined_files_give_the_events_and_measures_of_the_same_samples_in_one_file() {
    let folder = simulated(300);
    let at = folder.path();
    write_part(at, "whole.edf", 0..300);
    // The order of the names is not the order of the times.
    for (index, from_s) in (0..300).step_by(3).enumerate() {
        write_part(at, &format!("parts/{}.edf", 500 - index), from_s..from_s + 3);
    }
    for job in ["detect {} --detector all", "measure {} --bin 50"] {
        let whole = run(at, &job.replace("{}", "whole.edf")).success();
        assert_eq!(run(at, &job.replace("{}", "parts --join")).success(), whole);
    }
    let events = run(at, "detect parts --join --detector stft-spike,sharp-fuzzy").rows();
    let crosses_a_join = |row: &&crate::Row| {
        let [onset_s, duration_s] =
            ["onset", "duration"].map(|key| row[key].parse::<f64>().unwrap());
        (onset_s / 3.0).floor() < ((onset_s + duration_s) / 3.0).floor()
    };
    assert!(events.iter().filter(crosses_a_join).count() >= 2);
}

#[test]
fn a_missing_file_is_a_gap_and_an_overlap_names_its_file() {
    let folder = simulated(200);
    let at = folder.path();
    write_part(at, "in/one.edf", 0..60);
    write_part(at, "in/three.edf", 150..200);
    for input in ["in", "in/three.edf in/one.edf"] {
        let info = run(at, &format!("info {input} --join --json")).json();
        assert_eq!(info["gaps"], serde_json::json!([{"onset_s": 60.0, "duration_s": 90.0}]));
    }
    let measured = run(at, "measure in --join --bin 60").rows();
    let cells: Vec<_> = measured
        .iter()
        .step_by(2)
        .map(|row| (&*row["examined_s"], row["delta"] == "n/a"))
        .collect();
    assert_eq!(
        cells,
        [("60.000000", false), ("0.000000", true), ("30.000000", false), ("20.000000", false)]
    );

    run(at, "convert in --join whole.edf").success();
    assert_eq!(run(at, "measure whole.edf --bin 60").rows().len(), measured.len());

    write_part(at, "in/two.edf", 50..100);
    run(at, "detect in --join --detector stft-spike").assert_fails(1, "two.edf");
}

#[test]
fn a_followed_folder_takes_in_each_new_file() {
    let folder = simulated(240);
    let at = folder.path();
    write_part(at, "in/0.edf", 0..80);
    let follower = start(at, "detect in --join --detector gamma-fft --follow --idle 5");
    for from_s in [80, 160] {
        std::thread::sleep(Duration::from_millis(1500));
        write_part(at, &format!("in/{from_s}.edf"), from_s..from_s + 80);
    }
    let live = rows(&String::from_utf8(follower.wait_with_output().unwrap().stdout).unwrap());
    let afterwards = run(at, "detect a.edf --detector gamma-fft").rows();
    let [live, afterwards] = [live, afterwards].map(|rows| crate::peaks(&rows, "gamma-spike"));
    assert!(live == afterwards && live[live.len() - 1] > 200.0, "{live:?}");
}

#[test]
fn files_of_one_name_in_two_folders_each_get_a_table() {
    let folder = simulated(60);
    let at = folder.path();
    write_part(at, "in/first/hour.edf", 0..30);
    write_part(at, "in/second/hour.edf", 30..60);
    run(at, "detect in --detector stft-spike --out out").success();
    for subject in ["first", "second"] {
        let alone = run(at, &format!("detect in/{subject}/hour.edf --detector stft-spike")).rows();
        assert!(!alone.is_empty());
        assert_eq!(rows_in(&at.join(format!("out/{subject}/hour_events.tsv"))), alone);
    }
}
