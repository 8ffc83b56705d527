//! Calls, outputs and exit statuses, on simulated recordings.

use std::fs;

use serde_json::json;

use crate::{peaks, rows_in, run, run_with, score, simulated};

#[test]
fn info_has_the_fields_of_the_contract() {
    let folder = simulated(10);
    let mut info = run(folder.path(), "info a.edf --json").json();
    let channel = json!({
        "label": "ECoG left", "unit": "uV", "rate_hz": 1024.0, "samples": 10240, "missing": 0,
        "calibrated": true, "type": "eeg", "analysed": true, "reason": null,
    });
    assert_eq!(info["channels"].take()[0], channel);
    let rest = json!({
        "format": "EDF", "start": "1985-01-01T00:00:00", "duration_s": 10.0, "simulated": true,
        "channels": null, "gaps": [], "annotations": [], "triggers": [], "warnings": [],
        "profile": "fetal",
    });
    assert_eq!(info, rest);
    let stats = run(folder.path(), "info a.edf --json --stats").json();
    assert!((2.0..12.0).contains(&stats["channels"][1]["std"].as_f64().unwrap()));
    assert!(run(folder.path(), "info a.edf").success().contains("ECoG right"));
}

#[test]
fn detectors_lists_each_parameter_with_its_unit_range_and_default() {
    let folder = tempfile::tempdir().unwrap();
    let list = run(folder.path(), "detectors --json").json();
    let threshold = &list[0]["parameters"][0];
    assert_eq!(list[0]["id"], "stft-spike");
    let declared = ["name", "unit", "default", "min", "max"].map(|field| threshold[field].clone());
    assert_eq!(
        declared,
        [json!("power_threshold"), json!("dB"), json!(7.0), json!(-10.0), json!(70.0)]
    );
    assert!(run(folder.path(), "detectors").success().contains("power_threshold=7"));
}

#[test]
fn detect_finds_the_simulated_spikes() {
    let folder = simulated(300);
    let outcome = run_with(
        folder.path(),
        ["detect", "a.edf", "--detector", "stft-spike", "--channel", "ecog LEFT"],
    );
    assert!(
        outcome.stdout.starts_with(
            "onset\tduration\ttrial_type\tchannel\tpeak\tscore\tdetector\tambiguous\n"
        )
    );
    let (found, truth) = (outcome.rows(), rows_in(&folder.path().join("a_events.tsv")));
    assert!(
        found.iter().all(|row| row["channel"] == "ECoG left" && row["detector"] == "stft-spike")
    );
    assert!(found.iter().any(|row| row["ambiguous"] == "true"));
    let truth = |label| peaks(truth.iter().filter(|row| row["channel"] == "ECoG left"), label);
    let found = peaks(&found, "spike");
    let (sensitivity, on_spikes) = score(&truth("spike"), &found);
    // A large gamma spike also meets the definition of a spike. Nothing else may be detected.
    let (_, on_gamma_spikes) = score(&truth("gamma-spike"), &found);
    assert!(
        sensitivity > 90.0 && on_spikes + on_gamma_spikes > 99.9,
        "{sensitivity} / {on_spikes}"
    );
}

#[test]
fn settings_come_from_the_preset_and_then_from_set() {
    let folder = simulated(120);
    fs::write(folder.path().join("p.ron"), include_str!("../stored/v1.preset.ron")).unwrap();
    let lowest = |flags: &str| {
        let rows =
            run(folder.path(), &format!("detect a.edf --detector stft-spike {flags}")).rows();
        rows.iter().map(|row| row["score"].parse::<f64>().unwrap()).fold(f64::MAX, f64::min).floor()
    };
    assert_eq!(lowest("--preset p.ron"), 12.0);
    assert_eq!(lowest("--preset walbran-spikes"), 7.0);
    assert_eq!(lowest("--preset p.ron --set stft-spike.power_threshold=-2"), -2.0);
}

#[test]
fn the_trace_is_stamped_at_the_centre_of_each_window() {
    let folder = simulated(10);
    let outcome =
        run(folder.path(), "detect a.edf --detector stft-spike --trace --montage average");
    assert!(
        outcome.stdout.starts_with("time\tchannel\tvalue\n0.132812\tECoG left-avg\t"),
        "{}",
        outcome.stderr
    );
    assert_eq!(outcome.rows().len(), 2 * 312);
}

#[test]
fn a_bad_file_among_several_is_reported_and_the_rest_are_done() {
    let folder = simulated(20);
    fs::write(folder.path().join("b.edf"), "not a recording").unwrap();
    let outcome = run(folder.path(), "detect b.edf a.edf --detector stft-spike");
    assert!(outcome.status == 1 && outcome.stderr.contains("b.edf: is not an EDF or BDF file"));
    let printed = crate::rows(&outcome.stdout);
    assert!(printed.len() > 3 && printed.iter().all(|row| row["file"] == "a.edf"));
    for _rerun in 0..2 {
        run(folder.path(), "detect b.edf a.edf --detector stft-spike --out out")
            .assert_fails(1, "1 of 2");
        assert_eq!(rows_in(&folder.path().join("out/a_events.tsv")).len(), printed.len());
    }
}

#[test]
fn no_command_replaces_labels_or_a_real_recording() {
    let folder = simulated(10);
    let read = |name: &str| fs::read(folder.path().join(name)).unwrap();
    let labels = read("a_events.tsv");
    run(folder.path(), "detect a.edf --detector stft-spike --out .")
        .assert_fails(1, "not written by detect");
    let mut real = read("a.edf");
    real[88..168].fill(b' ');
    fs::write(folder.path().join("a.edf"), &real).unwrap();
    run(folder.path(), "simulate fetal-sheep --out a.edf").assert_fails(1, "choose another name");
    assert!(read("a_events.tsv") == labels && read("a.edf") == real);
}

#[test]
fn a_seed_gives_one_recording() {
    let folder = simulated(10);
    let again = |seed: u32| {
        run(folder.path(), &format!("simulate demo --out b.edf --duration 10 --seed {seed}"))
            .success();
        fs::read(folder.path().join("b.edf")).unwrap()
            == fs::read(folder.path().join("a.edf")).unwrap()
    };
    assert!(again(5) && !again(6));
}

#[test]
fn a_channel_without_a_unit_is_analysed_only_once_the_unit_is_given() {
    let folder = simulated(20);
    let expected = run(folder.path(), "detect a.edf --detector stft-spike").success();
    let mut bytes = fs::read(folder.path().join("a.edf")).unwrap();
    bytes[256 + 2 * 96..][..16].fill(b' ');
    fs::write(folder.path().join("a.edf"), bytes).unwrap();
    run(folder.path(), "detect a.edf --detector stft-spike").assert_fails(1, "--unit");
    assert_eq!(
        run(folder.path(), "detect a.edf --detector stft-spike --unit uV").success(),
        expected
    );
}

#[test]
fn a_wrong_call_exits_with_2_and_a_failure_with_1() {
    let folder = simulated(5);
    for (line, status, cause) in [
        ("detect a.edf", 2, "--detector"),
        ("detect a.edf --detector nope", 2, "stft-spike"),
        ("detect a.edf --detector stft-spike --set nope=1", 2, "\"nope\""),
        ("detect a.edf --detector stft-spike --set power_threshold=high", 2, "-10 to 70 dB"),
        ("detect a.edf --detector stft-spike --montage nope", 2, "double-banana"),
        ("detect a.edf --detector stft-spike --model m.ron", 2, "--model"),
        ("detect a.edf a.bdf --detector stft-spike --out o", 2, "two files are called a"),
        ("info a.edf --unit furlong", 2, "mV"),
        ("simulate nope --out b.edf", 2, "fetal-sheep"),
        ("simulate demo --out b.edf --duration 0", 2, "above 0"),
        ("detcet", 2, "neither a subcommand nor a file"),
        ("info missing.edf", 1, "missing.edf: cannot be read"),
        ("info .", 1, "is a folder"),
        ("detect a.edf --detector stft-spike --channel Cz", 1, "it has ECoG left, ECoG right"),
        ("detect a.edf --detector stft-spike --montage neonatal", 1, "Fp1-T3"),
        ("detect a.edf --detector stft-spike --preset a.edf", 1, "is not a readable preset"),
    ] {
        run(folder.path(), line).assert_fails(status, cause);
    }
}

#[test]
#[cfg(all(feature = "gui", target_os = "linux"))]
fn without_a_display_the_window_says_so() {
    run(simulated(5).path(), "a.edf").assert_fails(1, "cannot open a window");
}
