//! Public recordings, from the folder that `SHARPWAVE_CORPUS` names.

use std::path::PathBuf;

use serde_json::Value;

use crate::run;

pub fn corpus() -> PathBuf {
    std::env::var_os("SHARPWAVE_CORPUS").expect("SHARPWAVE_CORPUS names the corpus folder").into()
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[track_caller]
pub fn assert_close(ours: &Value, theirs: f64, tolerance: f64, name: &str) {
    assert!((ours.as_f64().unwrap() - theirs).abs() <= tolerance, "{name}: {ours} is not {theirs}");
}

fn assert_channels_match(name: &str, info: &Value, expected: &Value) {
    assert_eq!(list(&info["channels"]).len(), list(&expected["channels"]).len(), "{name}");
    for (ours, theirs) in list(&info["channels"]).iter().zip(list(&expected["channels"])) {
        assert_eq!(
            [&ours["label"], &ours["unit"], &ours["samples"]],
            [&theirs["label"], &theirs["unit"], &theirs["n"]]
        );
        assert_close(&ours["rate_hz"], theirs["rate"].as_f64().unwrap(), 1e-9, name);
        match theirs["mean"].as_f64().zip(theirs["std"].as_f64()) {
            Some((mean, std)) if ours["calibrated"] == true => {
                assert_close(&ours["mean"], mean, 1e-9 * (mean.abs() + std), name);
                assert_close(&ours["std"], std, 1e-9 * (mean.abs() + std), name);
            }
            Some(_) | None => assert!(ours["mean"].is_null(), "{name}"),
        }
        if let Some(changes) = theirs["trigger_low16_changes"].as_array() {
            assert_eq!(list(&info["triggers"]).len(), changes.len(), "{name}");
            for (trigger, change) in list(&info["triggers"]).iter().zip(changes) {
                let onset_s = change[0].as_f64().unwrap() / theirs["rate"].as_f64().unwrap();
                assert_close(&trigger["onset_s"], onset_s, 1e-9, name);
                assert_eq!(trigger["code"], change[1], "{name}");
            }
        }
    }
}

fn assert_times_match(name: &str, info: &Value, expected: &Value) {
    let number = |value: &Value| value.as_f64().unwrap_or(0.0);
    assert_eq!(list(&info["gaps"]).len(), list(&expected["gaps"]).len(), "{name}");
    for (ours, theirs) in list(&info["gaps"]).iter().zip(list(&expected["gaps"])) {
        assert_close(&ours["onset_s"], number(&theirs["start"]), 1e-6, name);
        assert_close(
            &ours["duration_s"],
            number(&theirs["end"]) - number(&theirs["start"]),
            1e-6,
            name,
        );
    }
    let mut annotations = list(&expected["annotations"]).to_vec();
    annotations.sort_by(|a, b| number(&a["onset"]).total_cmp(&number(&b["onset"])));
    assert_eq!(list(&info["annotations"]).len(), annotations.len(), "{name}");
    for (ours, theirs) in list(&info["annotations"]).iter().zip(annotations) {
        assert_close(&ours["onset_s"], number(&theirs["onset"]), 1e-6, name);
        assert_close(&ours["duration_s"], number(&theirs["duration"]), 1e-6, name);
        let parts: Vec<&str> =
            [&ours["label"], &ours["channel"]].iter().filter_map(|v| v.as_str()).collect();
        assert_eq!(parts.join("@@"), theirs["text"], "{name}");
    }
    let fraction = info["start"]
        .as_str()
        .and_then(|start| Some(start[start.find('.')?..].parse::<f64>().unwrap()));
    assert_close(&expected["first_record_offset"], fraction.unwrap_or(0.0), 1e-6, name);
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn every_edf_and_bdf_file_matches_expected_json() {
    let folder = corpus().join("formats");
    let expected: Value =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let files = expected["files"].as_object().unwrap();
    let names: Vec<_> =
        files.keys().filter(|name| name.ends_with(".edf") || name.ends_with(".bdf")).collect();
    assert!(names.len() >= 32);
    for name in names {
        let info = run(&folder, &format!("info {name} --json --stats")).json();
        assert_channels_match(name, &info, &files[name]);
        assert_times_match(name, &info, &files[name]);
        let flawed = ["minus1", "invalid_date", "truncated", "min_equals_max"]
            .iter()
            .any(|flaw| name.contains(flaw));
        let labels: Vec<&Value> = list(&info["channels"]).iter().map(|own| &own["label"]).collect();
        let has_repeats = (1..labels.len()).any(|index| labels[..index].contains(&labels[index]));
        let (repeats, others): (Vec<&Value>, Vec<&Value>) = list(&info["warnings"])
            .iter()
            .partition(|warning| warning.as_str().unwrap().contains("recorded twice"));
        assert_eq!(!others.is_empty(), flawed, "{name}: {others:?}");
        assert!(repeats.is_empty() || has_repeats, "{name}: {repeats:?}");
    }
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn morphology_finds_real_discharges_and_passes_over_real_rhythms() {
    let found = |file: &str, flags: &str| {
        run(&corpus().join("real"), &format!("detect {file} --detector morphology {flags}"))
            .rows()
            .len()
    };
    // Sharp discharges come about every 0.7 s all through this clip.
    assert!(found("helsinki-neonatal/clips/eeg05_t0001.edf", "--channel T5") >= 30);
    // 41 s of 23 channels, with trains of spindles and a burst of muscle.
    assert!(found("chbmit-chb01-03/chb01_03_t0000_background.edf", "--montage as-recorded") <= 23);
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn the_clinical_montages_resolve_on_real_labels() {
    for (file, montage, traces) in [
        ("helsinki-neonatal/clips/eeg04_t1029.edf", "double-banana", 18),
        ("helsinki-neonatal/clips/eeg01_t0000.edf", "neonatal", 12),
        ("helsinki-neonatal/clips/eeg50_t0454.edf", "average", 19),
        ("chbmit-chb01-03/chb01_03_t2995_seizure.edf", "double-banana", 18),
    ] {
        let outcome = run(
            &corpus().join("real"),
            &format!("detect {file} --detector stft-spike --montage {montage} --trace"),
        );
        let names_a_left_out_channel =
            |line: &str| line.starts_with("note:") && line.contains("not analysed");
        assert!(outcome.stderr.lines().all(names_a_left_out_channel), "{}", outcome.stderr);
        let channels: std::collections::HashSet<_> =
            outcome.rows().into_iter().map(|row| row["channel"].clone()).collect();
        assert_eq!(channels.len(), traces, "{file}");
    }
}
