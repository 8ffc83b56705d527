//! BIDS data sets, gaps, and the advice that errors give about events.

use std::fs;
use std::path::Path;

use crate::{number, rows_in, run, simulated};

/// Copies `a.edf` into `folder/`, twice, with ten minutes between the two starts.
fn paused(at: &Path) {
    fs::create_dir(at.join("folder")).unwrap();
    for (name, start) in [("1.edf", b"10.00.00"), ("2.edf", b"10.10.00")] {
        let mut bytes = fs::read(at.join("a.edf")).unwrap();
        bytes[176..184].copy_from_slice(start);
        fs::write(at.join("folder").join(name), bytes).unwrap();
    }
}

#[test]
fn a_bids_derivative_counts_stored_samples_and_scores_the_same_as_the_plain_table() {
    let folder = simulated(60);
    let at = folder.path();
    paused(at);
    for flags in ["--out plain", "--out set --bids", "--out set --bids --force"] {
        run(at, &format!("detect folder --join --detector stft-spike {flags}")).success();
    }
    let name = "set/sub-folder/eeg/sub-folder_task-unknown_events.tsv";
    let (plain, bids) = (rows_in(&at.join("plain/folder_events.tsv")), rows_in(&at.join(name)));
    let (plain_last, bids_last) = (plain.last().unwrap(), bids.last().unwrap());
    assert!((number(plain_last, "onset") - number(bids_last, "onset") - 540.0).abs() < 1e-5);
    assert_eq!(bids_last["elapsed_onset"], plain_last["onset"]);
    assert!(at.join(name).with_extension("json").exists());
    for flags in ["", " --recording folder"] {
        let score = run(
            at,
            &format!("score --reference {name} --detections plain/folder_events.tsv --json{flags}"),
        )
        .json();
        assert_eq!(score["tp"], plain.len());
    }
    fs::write(at.join("plain/dataset_description.json"), "{}").unwrap();
    run(at, "detect a.edf --detector stft-spike --out plain --bids")
        .assert_fails(1, "is a data set that was not written by detect");
}

#[test]
fn the_table_of_a_bids_recording_is_found_and_its_name_is_kept() {
    let folder = simulated(120);
    let at = folder.path();
    fs::rename(at.join("a.edf"), at.join("sub-01_ses-2_task-rest_eeg.edf")).unwrap();
    fs::rename(at.join("a_events.tsv"), at.join("sub-01_ses-2_task-rest_events.tsv")).unwrap();
    let trained = run(
        at,
        "train sub-01_ses-2_task-rest_eeg.edf --detector sharp-fuzzy --label spike --out m.ron",
    );
    assert!(!trained.stderr.contains("nothing is labelled"), "{}", trained.stderr);
    trained.success();
    run(at, "detect sub-01_ses-2_task-rest_eeg.edf --detector morphology --out set --bids")
        .success();
    assert!(
        !rows_in(&at.join("set/sub-01/ses-2/eeg/sub-01_ses-2_task-rest_events.tsv")).is_empty()
    );
}

#[test]
fn every_command_gives_the_warnings_that_convert_gives() {
    let folder = simulated(60);
    let at = folder.path();
    fs::write(at.join("a_events.tsv"), "Start (ms)\tDuration\tLabel\n1500\t50\tspike\n").unwrap();
    fs::write(at.join("b.csv"), "onset,duration,label\n1.5,0.05,spike\n").unwrap();
    for line in [
        "convert a_events.tsv out.csv",
        "score --reference a_events.tsv --detections b.csv",
        "score --reference b.csv --detections a_events.tsv",
        "agree a_events.tsv b.csv",
        "sweep a.edf --detector stft-spike --parameter power_threshold --values 7 --reference a_events.tsv",
        "train a.edf --detector sharp-fuzzy --label spike --out m.ron",
    ] {
        assert!(run(at, line).stderr.contains("The durations have no unit"), "{line}");
    }
}

#[test]
fn the_advice_in_an_error_works_when_it_is_followed() {
    let folder = simulated(10);
    let at = folder.path();
    fs::write(at.join("samples.csv"), "start_sample,end_sample,label\n2048,3072,spike\n").unwrap();
    fs::write(at.join("other.csv"), "file,start,end,label\nb.edf,2,3,spike\n").unwrap();
    run(at, "score --reference samples.csv --detections other.csv")
        .assert_fails(1, "convert FILE OUT.tsv --recording RECORDING");
    for (line, advice, flags) in [
        ("convert samples.csv 1.tsv", "--recording FILE", "--recording a.edf"),
        ("convert a.edf 2.tsv --annotations other.csv", "--column file=none", "--column file=none"),
    ] {
        run(at, line).assert_fails(1, advice);
        run(at, &format!("{line} {flags}")).success();
    }
    for name in ["1.tsv", "2.tsv"] {
        assert_eq!(number(&rows_in(&at.join(name))[0], "onset"), 2.0);
    }
}

#[test]
fn a_column_about_the_recording_or_the_epoch_is_not_taken_for_the_time_of_an_event() {
    let folder = tempfile::tempdir().unwrap();
    for header in ["Recording start", "Recording duration", "File end", "Epoch start"] {
        let table = format!("{header},Seizure start,Seizure end,Label\n5,20,30,seizure\n");
        fs::write(folder.path().join("a.csv"), table).unwrap();
        run(folder.path(), "convert a.csv b.tsv --force").success();
        let row = &rows_in(&folder.path().join("b.tsv"))[0];
        assert_eq!([number(row, "onset"), number(row, "duration")], [20.0, 10.0], "{header}");
    }
}

#[test]
fn a_table_that_has_gained_a_column_by_hand_is_kept_when_it_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("a.csv"), "onset,duration,label\n1,1,spike\n").unwrap();
    for _ in 0..2 {
        run(folder.path(), "convert a.csv b.tsv").success();
    }
    assert!(!path("b.tsv.1.bak").exists());
    let graded = fs::read_to_string(path("b.tsv")).unwrap().replace('\n', "\tgrade\n");
    fs::write(path("b.tsv"), &graded).unwrap();
    run(folder.path(), "convert a.csv b.tsv").success();
    assert_eq!(fs::read_to_string(path("b.tsv.1.bak")).unwrap(), graded);
}
