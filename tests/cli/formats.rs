//! The public files in formats other than EDF, against `expected.json`.

use serde_json::Value;

use crate::corpus::{assert_close, corpus, list};
use crate::{rows_in, run};

fn expected(is_wanted: impl Fn(&str) -> bool) -> Vec<(String, Value)> {
    let all: Value =
        serde_json::from_slice(&std::fs::read(corpus().join("formats/expected.json")).unwrap())
            .unwrap();
    all["files"]
        .as_object()
        .unwrap()
        .clone()
        .into_iter()
        .filter(|(name, _)| is_wanted(name))
        .collect()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(0.0)
}

fn info(name: &str, flags: &str) -> Value {
    run(&corpus().join("formats"), &format!("info {name} --json --stats{flags}")).json()
}

fn assert_events_match(name: &str, ours: &[Value], theirs: &[Value], shift_s: f64) {
    assert_eq!(ours.len(), theirs.len(), "{name}");
    let mut theirs = theirs.to_vec();
    theirs.sort_by(|a, b| number(&a["onset"]).total_cmp(&number(&b["onset"])));
    for (ours, theirs) in ours.iter().zip(theirs) {
        assert_close(&ours["onset_s"], number(&theirs["onset"]) + shift_s, 1e-5, name);
        assert_close(&ours["duration_s"], number(&theirs["duration"]), 1e-6, name);
        assert_eq!(ours["label"], theirs["text"], "{name}");
    }
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn every_brainvision_matlab_and_text_recording_matches_expected_json() {
    let files = expected(|name| {
        ["brainvision/", "mat/", "text/"].iter().any(|folder| name.starts_with(folder))
            && !name.contains("labchart")
            && !name.contains("all_types")
    });
    assert_eq!(files.len(), 18);
    for (name, file) in files {
        // The list has every column of a text file, clocks and counters too.
        let is_channel = |channel: &&Value| {
            let label = channel["label"].as_str().unwrap();
            !(label.starts_with("Time")
                || ["Sample Index", "Elements"].contains(&label)
                || (name.contains("openbci_sd") && label == "column 0"))
        };
        let theirs: Vec<&Value> = list(&file["channels"]).iter().filter(is_channel).collect();
        let has_rate = theirs.iter().all(|channel| !channel["rate"].is_null());
        let ours = info(&name, if has_rate { "" } else { " --rate 100" });
        assert_eq!(list(&ours["channels"]).len(), theirs.len(), "{name}");
        for (ours, theirs) in list(&ours["channels"]).iter().zip(theirs) {
            let label = theirs["label"].as_str().unwrap();
            assert!(
                label.starts_with("column ") || label.ends_with(']') || ours["label"] == label,
                "{name}: {label}"
            );
            assert_eq!(
                (&ours["samples"], ours["unit"].as_str()),
                (&theirs["n"], theirs["unit"].as_str().or(Some(""))),
                "{name}"
            );
            assert_close(&ours["rate_hz"], theirs["rate"].as_f64().unwrap_or(100.0), 1e-9, &name);
            let tolerance = 1e-9 * (number(&theirs["mean"]).abs() + number(&theirs["std"]));
            for key in &["mean", "std"] {
                assert_close(&ours[key], number(&theirs[key]), tolerance, &name);
            }
        }
        assert_events_match(&name, list(&ours["annotations"]), list(&file["annotations"]), 0.0);
        assert_eq!(list(&ours["gaps"]).len(), 0, "{name}");
    }
    run(&corpus(), "info formats/mat/v73_all_types.mat").assert_fails(1, "contains no recording");
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn labchart_blocks_match_expected_json() {
    let (name, file) = expected(|name| name.contains("labchart")).remove(0);
    let (ours, blocks) = (info(&name, ""), list(&file["blocks"]));
    for (index, channel) in list(&ours["channels"]).iter().enumerate() {
        let parts = || blocks.iter().map(|block| &block["channels"][index]);
        assert!(parts().all(|part| (&part["label"], &part["unit"], &part["rate"])
            == (&channel["label"], &channel["unit"], &channel["rate_hz"])));
        assert_close(&channel["samples"], parts().map(|part| number(&part["n"])).sum(), 0.0, &name);
        assert_close(
            &channel["mean"],
            parts().map(|part| number(&part["mean"])).sum::<f64>() / 6.0,
            1e-9,
            &name,
        );
    }
    let mut events = list(&ours["annotations"]);
    for (index, block) in blocks.iter().enumerate() {
        let onset_s =
            86_400.0 * (number(&block["excel_datetime"]) - number(&blocks[0]["excel_datetime"]));
        if let Some(gap) = list(&ours["gaps"]).get(index) {
            assert_close(&gap["onset_s"], onset_s + 60.0, 1e-5, &name);
        }
        let own = events.split_off(..list(&block["annotations"]).len()).unwrap();
        assert_events_match(
            &name,
            own,
            list(&block["annotations"]),
            onset_s - number(&block["first_time"]),
        );
    }
    assert_eq!((list(&ours["channels"]).len(), list(&ours["gaps"]).len(), events.len()), (9, 5, 0));
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn every_table_of_events_matches_expected_json_and_is_no_recording() {
    let files = expected(|name| name.starts_with("annotations/") || name.contains("/mne_"));
    let (folder, out) = (corpus().join("formats"), tempfile::tempdir().unwrap());
    assert_eq!(files.len(), 8);
    for (name, file) in files {
        run(&folder, &format!("info {name}")).assert_fails(1, "contains no recording");
        run(&folder, &format!("convert {name} {}", out.path().join("a.tsv").display())).success();
        let event = |row: &crate::Row| serde_json::json!({ "onset_s": row["onset"].parse::<f64>().unwrap(), "duration_s": row["duration"].parse::<f64>().unwrap(), "label": row["trial_type"] });
        let ours: Vec<Value> = rows_in(&out.path().join("a.tsv")).iter().map(event).collect();
        // MNE loses the first onset of its own file, which we keep.
        let shift_s = if name.ends_with("mne_ch_names.csv") { 1.5 } else { 0.0 };
        assert_events_match(&name, &ours, list(&file["annotations"]), shift_s);
    }
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn every_edf_and_bdf_file_is_copied_without_loss() {
    let out = tempfile::tempdir().unwrap();
    let files = expected(|name| {
        name.ends_with("df") && !name.contains("header_only") && !name.contains("min_equals_max")
    });
    for (index, (name, _)) in files.iter().enumerate() {
        let copy =
            out.path().join(format!("{index}.{}", &name[name.len() - 3..])).display().to_string();
        run(&corpus().join("formats"), &format!("convert {name} {copy}")).success();
        let (before, after) = (info(name, ""), info(&copy, ""));
        for key in ["channels", "gaps", "annotations", "triggers"] {
            assert_eq!(list(&before[key]).len(), list(&after[key]).len(), "{name}: {key}");
            for (before, after) in list(&before[key]).iter().zip(list(&after[key])) {
                for (field, value) in
                    before.as_object().unwrap().iter().filter(|(field, _)| *field != "unit")
                {
                    match value.as_f64() {
                        Some(value) => assert_close(
                            &after[field],
                            value,
                            1e-6 + 1e-4
                                * number(&before["std"])
                                * f64::from(field == "mean" || field == "std"),
                            name,
                        ),
                        None => assert_eq!(&after[field], value, "{name}"),
                    }
                }
            }
        }
        assert!(before["start"].is_null() || before["start"] == after["start"], "{name}");
    }
}

/// The length of a text recording whose rows begin with `stamp(sample)`.
fn text_duration_s(header: &str, stamp: impl Fn(u32) -> String) -> f64 {
    let folder = tempfile::tempdir().unwrap();
    let rows = (0..2000).map(|sample| format!("{},{}\n", stamp(sample), sample * 37 % 41));
    let table = format!("{header},C3 (uV)\n{}", String::from_iter(rows));
    std::fs::write(folder.path().join("a.csv"), table).unwrap();
    number(&run(folder.path(), "info a.csv --json").json()["duration_s"]).round()
}

#[test]
fn a_gap_of_days_in_a_text_recording_is_kept_however_its_dates_are_written() {
    for (header, dates) in [
        ("Time", ["2024-01-20 ", "2024-01-22 "]),
        ("Time", ["20/01/2024 ", "22/01/2024 "]),
        ("Time", ["30/01/2024 ", "01/02/2024 "]),
        ("Time", ["02/02/2024 ", "02/04/2024 "]),
        ("Date,Time", ["2024-01-20,", "2024-01-22,"]),
    ] {
        let stamp = |sample: u32| {
            let date = dates[sample as usize / 1000];
            format!("{date}10:00:{:05.2}", f64::from(sample % 1000) / 100.0)
        };
        assert_eq!(text_duration_s(header, stamp), 2.0 * 86_400.0 + 10.0, "{dates:?}");
    }
}

#[test]
fn a_column_of_epoch_numbers_is_not_the_clock() {
    let stamp = |sample: u32| format!("{},{}", 1 + sample / 500, f64::from(sample) / 100.0);
    assert_eq!(text_duration_s("Epoch,Time", stamp), 20.0);
}
