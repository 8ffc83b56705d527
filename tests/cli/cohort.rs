//! Many recordings, many threads, and what a release has.

use std::fs;
use std::process::Command;

use crate::raters::review_by;
use crate::{rows_in, run, simulated};

#[test]
fn a_folder_is_analysed_once_past_a_bad_file_and_again_only_where_something_changed() {
    let folder = simulated(30);
    let path = |name: &str| folder.path().join(name);
    fs::create_dir_all(path("in/deep")).unwrap();
    for name in ["in/one.edf", "in/deep/two.edf"] {
        fs::copy(path("a.edf"), path(name)).unwrap();
    }
    fs::copy(path("a_events.tsv"), path("in/one_events.tsv")).unwrap();
    fs::write(path("in/participants.tsv"), "participant_id\tage\nsub-01\t3\nsub-02\t4\n").unwrap();
    fs::write(path("in/bad.edf"), "0       and no more").unwrap();
    let detect = |flags: &str| {
        run(folder.path(), &format!("detect in --preset walbran-spikes --out out{flags}"))
    };

    detect("").assert_fails(1, "1 of 3 files failed");
    let rows = rows_in(&path("out/two_events.tsv"));
    assert_eq!(
        rows,
        run(folder.path(), "detect a.edf --detector stft-spike --preset walbran-spikes").rows()
    );
    fs::remove_file(path("in/bad.edf")).unwrap();
    assert!(detect("").stderr.contains("Skipped 2 files"));

    let table = fs::read_to_string(path("out/two_events.tsv")).unwrap();
    fs::write(path("out/two_events.tsv"), table.lines().next().unwrap().to_owned() + "\n").unwrap();
    detect("").assert_fails(1, "has been changed since");
    detect(" --force").success();
    assert_eq!(rows_in(&path("out/two_events.tsv")), rows);
    run(folder.path(), "simulate fetal-sheep --out in/deep/two.edf --duration 40").success();
    assert!(detect("").stderr.contains("Skipped 1 file"));
    for flags in [" --force", " --set power_threshold=12"] {
        assert_eq!(detect(flags).stderr, "");
    }

    run(folder.path(), "report out --out r.html").success();
    let page = fs::read_to_string(path("r.html")).unwrap();
    assert!(
        page.contains("2 recordings")
            && page.contains("0:40")
            && !page.contains("length is not known")
    );
}

#[test]
fn results_are_the_same_on_any_number_of_threads_and_with_any_other_detectors() {
    let folder = simulated(400);
    let with = |threads: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sharpwave"));
        command.current_dir(folder.path()).env("RAYON_NUM_THREADS", threads);
        String::from_utf8(
            command.args(["detect", "a.edf", "--detector", "all"]).output().unwrap().stdout,
        )
        .unwrap()
    };
    let all = with("1");
    assert_eq!(all, with("5"));
    for id in ["stft-spike", "gamma-wavelet", "morphology"] {
        let alone = run(folder.path(), &format!("detect a.edf --detector {id}")).rows();
        let mut together = crate::rows(&all);
        together.retain(|row| row["detector"] == id);
        for row in &mut together {
            // Only a table with the ridge detector has these columns.
            for column in ["pattern", "start_hz", "end_hz", "slope_hz_per_s", "harmonics", "law"] {
                assert_eq!(row.remove(column).as_deref(), Some("n/a"));
            }
        }
        assert!(alone.len() > 100 && alone == together, "{id}");
    }
}

#[test]
fn it_tells_its_version_completes_in_a_shell_and_says_what_to_do_without_a_display() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(
        run(folder.path(), "--version").success().trim(),
        concat!("sharpwave ", env!("CARGO_PKG_VERSION"))
    );
    assert!(run(folder.path(), "completions bash").success().contains("--follow"));
    run(folder.path(), "--lesson none").assert_fails(2, "cross-terms");
    if cfg!(all(target_os = "linux", feature = "gui")) {
        run(folder.path(), "--lesson 1").assert_fails(1, "Over SSH");
    }
}

/// The rows of the tables in a report, each with spaces between its cells.
fn table_rows(folder: &std::path::Path, flags: &str) -> Vec<String> {
    run(folder, &format!("report . --out r.html --bin 30{flags}")).success();
    let page = fs::read_to_string(folder.join("r.html")).unwrap();
    let cells = |row: &str| {
        let cells = row.split("<td>").skip(1).map(|cell| cell.split("</td>").next().unwrap());
        cells.collect::<Vec<_>>().join(" ")
    };
    page.split("<tr>").map(cells).collect()
}

#[test]
fn a_recording_that_was_only_opened_blind_has_no_count_in_a_report() {
    let folder = simulated(30);
    let at = folder.path();
    fs::copy(at.join("a.edf"), at.join("b.edf")).unwrap();
    let blind = review_by("first", "", "").replace("detectors: []", "detectors: [], blind: true");
    fs::write(at.join("a.edf.first.review.ron"), blind).unwrap();
    let spikes = run(at, "detect b.edf --detector auto").rows().len();
    let rows = table_rows(at, "");
    for expected in [
        "a.edf 0:00 0:30 spike 0:00 n/a n/a n/a n/a".to_owned(),
        format!("b.edf 0:00 0:30 spike 0:30 {spikes} 0 {spikes} 0"),
    ] {
        assert!(rows.contains(&expected), "no {expected} in {rows:#?}");
    }
}

#[test]
fn the_false_alarms_of_a_recording_with_no_true_event_are_in_the_pooled_score() {
    let folder = simulated(30);
    let at = folder.path();
    fs::copy(at.join("a.edf"), at.join("b.edf")).unwrap();
    fs::write(at.join("b_events.tsv"), "onset\tduration\ttrial_type\n").unwrap();
    let found = run(at, "detect b.edf --detector stft-spike").rows().len();
    let rows = table_rows(at, " --detector stft-spike");
    let false_alarms = |name: &str| -> usize {
        let cells = rows.iter().find_map(|row| row.strip_prefix(&format!("{name} stft-spike ")));
        cells.unwrap().split(' ').nth(1).unwrap().parse().unwrap()
    };
    assert!(found > 10 && false_alarms("b.edf") == found);
    assert_eq!(false_alarms("All together"), false_alarms("a.edf") + found);
}

#[test]
fn a_folder_does_not_hide_the_preset_of_its_name() {
    let folder = simulated(10);
    fs::create_dir(folder.path().join("walbran-spikes")).unwrap();
    assert!(!run(folder.path(), "detect a.edf --preset walbran-spikes").rows().is_empty());
}

/// Windows needs a special form for a path of 260 characters or more.
#[test]
fn results_are_written_and_replaced_under_a_very_long_path() {
    let folder = simulated(10);
    let out = ["a-folder-with-a-name-that-has-fifty-letters-in-all"; 6].join("/");
    for _ in 0..2 {
        let line = format!("detect a.edf --detector morphology --force --out {out}");
        run(folder.path(), &line).success();
    }
    let expected = run(folder.path(), "detect a.edf --detector morphology").rows();
    assert!(!expected.is_empty());
    assert_eq!(rows_in(&folder.path().join(out).join("a_events.tsv")), expected);
}
