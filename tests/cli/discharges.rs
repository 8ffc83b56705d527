//! The `discharge` detector: one row for each discharge, whatever the montage.

use crate::corpus::corpus;
use crate::{Row, rows_in, run, score};

fn times_s(rows: &[Row]) -> Vec<f64> {
    rows.iter().map(|row| row["peak"].parse().unwrap()).collect()
}

fn has_one_row_for_each_wave(rows: &[Row]) -> bool {
    times_s(rows).windows(2).all(|pair| pair[1] - pair[0] >= 0.2 - 1e-6)
}

#[test]
fn a_discharge_is_one_row_with_its_electrodes_in_every_montage_and_is_scored_as_one() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| run(folder.path(), line);
    run("simulate scalp --out a.edf --duration 180 --seed 4").success();
    let printed = run("detect a.edf --detector discharge").success();
    for flags in ["--detector auto", "--detector discharge --montage laplacian"] {
        assert_eq!(run(&format!("detect a.edf {flags}")).success(), printed, "{flags}");
    }
    let (found, truth) = (crate::rows(&printed), rows_in(&folder.path().join("a_events.tsv")));
    let (sensitivity, selectivity) = score(&times_s(&truth), &times_s(&found));
    assert!(sensitivity >= 85.0 && selectivity >= 85.0, "{sensitivity} {selectivity}");
    assert!(has_one_row_for_each_wave(&found));
    for true_row in &truth {
        assert!(found.iter().any(|row| row["channel"] == true_row["channel"]), "{true_row:?}");
    }
    // That focus lies between Fp2 and F8.
    assert!(found.iter().filter(|row| row["channel"] == "Fp2").all(|row| row["channels"] == "F8"));

    std::fs::write(folder.path().join("found.tsv"), printed).unwrap();
    let scored = run("score --detections found.tsv --reference a_events.tsv --json").json();
    assert_eq!(scored["tp"], (sensitivity / 100.0 * truth.len() as f64).round() as u64);
}

#[test]
fn merge_joins_the_channels_of_a_discharge_only_if_a_profile_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| run(folder.path(), line);
    run("simulate scalp --out a.edf --duration 30").success();
    let at_first_discharge = |flags: &str| {
        let mut rows =
            run(&format!("detect a.edf --detector morphology --montage double-banana {flags}"))
                .rows();
        rows.retain(|row| (row["peak"].parse::<f64>().unwrap() - 2.5).abs() < 0.03);
        rows
    };
    let (apart, joined) =
        (at_first_discharge("--merge"), at_first_discharge("--merge --profile scalp"));
    assert!(apart.len() > 1 && !apart[0].contains_key("channels"));
    assert_eq!((joined.len(), joined[0]["channels"].split(',').count()), (1, apart.len() - 1));
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn real_discharges_are_found_once_each_and_a_childs_background_is_quiet() {
    let found =
        |name: &str| run(&corpus(), &format!("detect real/{name} --detector discharge")).rows();
    let newborn = found("helsinki-neonatal/clips/eeg05_t0001.edf");
    let zurich = found("zurich-hfo-5s/sub-01_task-interictalsleep_run-01_ieeg.vhdr");
    assert!(has_one_row_for_each_wave(&newborn) && has_one_row_for_each_wave(&zurich));
    assert!(newborn.len() >= 15, "{}", newborn.len());
    assert!((2..=10).contains(&zurich.len()), "{}", zurich.len());
    assert!(found("chbmit-chb01-03/chb01_03_t0000_background.edf").len() <= 4, "under one a page");
}

#[test]
fn a_report_joins_the_channels_of_a_discharge_as_its_profile_does() {
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    run(at, "simulate scalp --out a.edf --duration 60").success();
    let flags = "a.edf --detector morphology --profile scalp";
    let rows = run(at, &format!("detect {flags} --merge")).rows();
    let spikes = rows.iter().filter(|row| row["trial_type"] == "spike").count();
    run(at, &format!("report {flags} --out a.html")).success();
    let page = std::fs::read_to_string(at.join("a.html")).unwrap();
    assert!(spikes > 0 && page.contains(&format!("0 confirmed, {spikes} unreviewed")));
    assert!(page.contains("--profile scalp"));
}
