//! Channel types, units, profiles and `--detector auto`.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::corpus::{corpus, list};
use crate::{peaks, rows_in, run, run_with, simulated};

/// 20 s at 256 Hz, with a quiet background and one spike of 80 at each channel's own time.
fn write_table(path: &Path, headings: &[&str]) {
    let mut text = format!("Time (s)\t{}\n", headings.join("\t"));
    for sample in 0..5120 {
        let time_s = f64::from(sample) / 256.0;
        text += &time_s.to_string();
        for channel in 0..headings.len() {
            let spike = (1.0 - (time_s - 2.0 * (channel + 1) as f64).abs() / 0.025).max(0.0);
            let noise = (f64::from(sample).powi(2) * (0.37 + channel as f64)).sin();
            text += &format!("\t{:.3}", 80.0 * spike + noise);
        }
        text.push('\n');
    }
    fs::write(path, text).unwrap();
}

fn folder_with(name: &str, headings: &[&str]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    write_table(&folder.path().join(name), headings);
    folder
}

fn field(info: &Value, name: &str) -> String {
    let values: Vec<String> =
        list(&info["channels"]).iter().map(|channel| channel[name].to_string()).collect();
    values.join(" ").replace('"', "")
}

fn channels_found(folder: &Path, line: &str) -> String {
    let mut channels: Vec<String> =
        run(folder, line).rows().iter().map(|row| row["channel"].clone()).collect();
    channels.dedup();
    channels.join(" ")
}

const MIXED: [&str; 5] = ["C3 (uV)", "C4 (uV)", "Cz (uV)", "ECGL (uV)", "EMGchin (uV)"];

#[test]
fn only_eeg_is_analysed_and_whatever_is_left_out_is_named() {
    let folder = folder_with("a.txt", &MIXED);
    let info = run(folder.path(), "info a.txt --json").json();
    assert_eq!(field(&info, "type"), "eeg eeg eeg ecg emg");
    assert_eq!(field(&info, "analysed"), "true true true false false");

    let outcome = run(folder.path(), "detect a.txt --detector stft-spike --bad cz");
    for named in ["\"ECGL\" (ECG, by the label)", "\"EMGchin\" (EMG", "\"Cz\" (marked as bad)"] {
        assert!(outcome.stderr.contains(named), "{}", outcome.stderr);
    }
    assert_eq!(peaks(&outcome.rows(), "spike").len(), 2);
    let retyped = "detect a.txt --detector stft-spike --type C3=eog --type ECGL=eeg";
    assert_eq!(channels_found(folder.path(), retyped), "C4 Cz ECGL");
}

#[test]
fn an_average_takes_neither_bad_channels_nor_other_types() {
    let folder = folder_with("a.txt", &MIXED);
    let rows =
        run(folder.path(), "detect a.txt --detector stft-spike --montage average --bad Cz").rows();
    let times_s: Vec<f64> = peaks(&rows, "spike").iter().map(|time_s| time_s.round()).collect();
    assert_eq!(times_s, [2.0, 2.0, 4.0, 4.0]);
}

#[test]
fn a_wrong_name_type_unit_or_profile_is_refused() {
    let folder = folder_with("a.txt", &MIXED);
    for (flags, status, cause) in [
        ("--bad C9", 1, "has no channel \"C9\""),
        ("--type C9=ecg", 1, "has no channel \"C9\""),
        ("--type C3=brain", 2, "the types are eeg"),
        ("--type ecg", 2, "such as X1=ecg"),
        ("--unit C3=furlong", 2, "give nV, uV, mV or V"),
        ("--unit uV --unit mV", 2, "only one --unit"),
        ("--profile adult", 2, "the profiles are fetal"),
        ("--detector morphology", 2, "cannot be combined"),
    ] {
        run(folder.path(), &format!("detect a.txt --detector auto {flags}"))
            .assert_fails(status, cause);
    }
}

#[test]
fn a_stated_unit_is_overruled_only_by_name_and_an_impossible_one_is_warned_of() {
    let folder = folder_with("a.txt", &["C3 (V)", "C4 (uV)"]);
    let bare = run(folder.path(), "info a.txt --json --unit uV");
    assert!(
        bare.stderr.contains("--unit uV is not used") && bare.stderr.contains("too large for EEG"),
        "{}",
        bare.stderr
    );
    assert!(field(&bare.json(), "unit").starts_with("V "));

    let named = run(folder.path(), "detect a.txt --detector stft-spike --unit C3=uV");
    assert_eq!(named.stderr, "");
    assert_eq!(peaks(&named.rows(), "spike").len(), 2);
}

#[test]
fn a_bids_channels_table_gives_types_and_bad_channels_and_flags_overrule_it() {
    let folder = folder_with("sub-01_task-rest_eeg.txt", &["C3 (uV)", "C4 (uV)", "Cz (uV)"]);
    let table =
        "name\ttype\tunits\tstatus\nC3\tEEG\tuV\tgood\nC4\tVEOG\tuV\tgood\nCz\tEEG\tuV\tbad\n";
    fs::write(folder.path().join("sub-01_task-rest_channels.tsv"), table).unwrap();
    let detect = "detect sub-01_task-rest_eeg.txt --detector stft-spike";
    assert_eq!(channels_found(folder.path(), detect), "C3");
    assert_eq!(channels_found(folder.path(), &format!("{detect} --type C4=eeg")), "C3 C4");
}

#[test]
fn repeated_pairs_and_an_average_of_pairs_are_warned_of() {
    let folder = folder_with("a.txt", &["Fp1-F7 (uV)", "F7-T7 (uV)", "T3-F7 (uV)"]);
    let warnings =
        run(folder.path(), "detect a.txt --detector morphology --montage average").stderr;
    assert!(
        warnings.contains("T3-F7 repeats F7-T7") && warnings.contains("already bipolar"),
        "{warnings}"
    );
}

#[test]
fn channels_with_a_comma_in_their_names_do_not_match_each_other() {
    for [left, right] in [["ECoG, left", "ECoG, right"], ["Depth,front", "Depth,back"]] {
        let folder = folder_with("a.txt", &[&format!("{left} (uV)"), &format!("{right} (uV)")]);
        let found = run(folder.path(), "detect a.txt --detector stft-spike").success();
        fs::write(folder.path().join("found.tsv"), found).unwrap();
        let truth = format!(
            "onset\tduration\ttrial_type\tchannel\n2\t0\tspike\t{left}\n4\t0\tspike\t{left}\n"
        );
        fs::write(folder.path().join("truth.tsv"), truth).unwrap();
        let score =
            run(folder.path(), "score --detections found.tsv --reference truth.tsv --json").json();
        assert_eq!([&score["tp"], &score["fp"], &score["fn"]], [1, 1, 1], "{left}");
    }
}

#[test]
fn auto_follows_the_profile_and_gives_the_papers_spikes_on_a_fetal_recording() {
    let folder = simulated(60);
    let run = |line: &str| run(folder.path(), line);
    assert_eq!(run("info a.edf --json").json()["profile"], "fetal");
    assert_eq!(
        run("detect a.edf --detector auto").success(),
        run("detect a.edf --detector stft-spike").success()
    );
    // Two channels have no field, so the scalp profile falls back on morphology.
    assert_eq!(
        run("detect a.edf --detector auto --profile scalp").success(),
        run("detect a.edf --detector morphology --merge --profile scalp").success()
    );
    run("simulate newborn --out b.edf --duration 120").success();
    assert_eq!(run("info b.edf --json").json()["profile"], "newborn");
}

#[test]
fn a_report_repeats_the_corrections_that_it_was_made_with() {
    let folder = folder_with("a.txt", &MIXED);
    run(folder.path(), "report a.txt --detector auto --type C3=eog --bad C4 --out a.html")
        .success();
    let page = fs::read_to_string(folder.path().join("a.html")).unwrap();
    assert!(
        page.contains("C3=eog") && page.contains("--bad C4") && page.contains("Not analysed: ECGL")
    );
}

#[test]
fn a_report_without_a_review_runs_the_papers_detector_unless_the_background_is_too_large() {
    // The same samples are a suppressed background in µV, and a large one in mV.
    let folder = folder_with("a.txt", &["C3 (uV)", "C4 (uV)"]);
    for (flags, detector) in [
        ("", "stft-spike"),
        ("--unit C3=mV --unit C4=mV", "morphology"),
        ("--profile scalp", "morphology"),
    ] {
        run(folder.path(), format!("report a.txt --out a.html {flags}").trim()).success();
        let page = fs::read_to_string(folder.path().join("a.html")).unwrap();
        assert!(page.contains(&format!("--detector {detector}")), "{flags}");
    }
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn corpus_recordings_get_their_profiles_and_auto_is_quiet_on_a_childs_background() {
    let (corpus, background) = (corpus(), "real/chbmit-chb01-03/chb01_03_t0000_background.edf");
    for (name, profile) in [
        (background, "scalp"),
        ("real/helsinki-neonatal/clips/eeg05_t0001.edf", "newborn"),
        ("real/zurich-hfo-5s/sub-01_task-interictalsleep_run-01_ieeg.vhdr", "intracranial"),
        ("hybrid/early.edf", "fetal"),
    ] {
        assert_eq!(
            run_with(&corpus, ["info", name, "--json"]).json()["profile"],
            profile,
            "{name}"
        );
    }
    assert!(run_with(&corpus, ["detect", background, "--detector", "auto"]).rows().len() <= 15);
    for name in ["early", "mid", "late", "busy", "gamma"] {
        let truth = rows_in(&corpus.join(format!("hybrid/{name}_events.tsv")));
        let true_s = [peaks(&truth, "spike"), peaks(&truth, "gamma-spike")].concat();
        let hits = |detector| {
            let rows =
                run(&corpus, &format!("detect hybrid/{name}.edf --detector {detector}")).rows();
            let found_s = peaks(&rows, "spike");
            true_s
                .iter()
                .filter(|&&at_s| found_s.iter().any(|own_s| (own_s - at_s).abs() <= 0.02))
                .count()
        };
        assert!(hits("stft-spike") > 0 && hits("auto") >= hits("stft-spike"), "{name}");
    }
}

#[test]
fn the_contacts_t7_and_t3_of_a_depth_electrode_are_not_one_channel() {
    let labels = Vec::from_iter(
        ["T", "LH", "RH"]
            .iter()
            .flat_map(|shaft| (1..=12).map(move |n| format!("POL {shaft}{n} (uV)"))),
    );
    let folder = folder_with("a.tsv", &Vec::from_iter(labels.iter().map(String::as_str)));
    let outcome = run(folder.path(), "measure a.tsv --montage adjacent-contacts");
    assert!(!outcome.stderr.contains("recorded twice"), "{}", outcome.stderr);
    let rows = outcome.rows();
    let pairs = Vec::from_iter((1..12).map(|n| format!("POL T{n}-POL T{}", n + 1)));
    assert_eq!(Vec::from_iter(rows[..11].iter().map(|row| row["channel"].clone())), pairs);

    let info = run(folder.path(), "info a.tsv --bad T7 --json").json();
    assert_eq!([2, 6].map(|index| info["channels"][index]["analysed"] == true), [true, false]);
}

#[test]
fn a_dropout_on_the_first_channel_does_not_stop_the_others_from_being_analysed() {
    let folder = tempfile::tempdir().unwrap();
    let row = |sample: u32| {
        let spike = (1.0 - f64::from(sample.abs_diff(3900)) / 6.0).max(0.0);
        let value = 80.0 * spike + (f64::from(sample).powi(2) * 0.37).sin();
        format!("{},{value}\n", if sample < 1280 { value } else { f64::NAN })
    };
    let table = format!("C3 (uV),C4 (uV)\n{}", String::from_iter((0..5120).map(row)));
    fs::write(folder.path().join("a.csv"), table).unwrap();
    let line = "detect a.csv --rate 256 --detector morphology --span 10:20";
    assert_eq!(run(folder.path(), line).rows()[0]["channel"], "C4");
}

#[test]
fn a_setting_for_a_detector_that_auto_did_not_choose_is_pointed_out() {
    let folder = simulated(20);
    let errors =
        |set: &str| run(folder.path(), &format!("detect a.edf --detector auto --set {set}")).stderr;
    assert!(errors("similarity=0.5").contains("has no effect"));
    assert!(!errors("power_threshold=8").contains("has no effect"));
}
