//! Studies and their worklists.

use std::fs;
use std::path::Path;

use crate::raters::review_by;
use crate::{Row, rows_in, run};

const STUDY: &str = "study in --out out --detector stft-spike --bin 3600 --outcome neuronal_loss";

/// A folder with a simulated study in `in`. At the usual duration, each insult is half an
/// hour after the first sample.
fn study(flags: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    run(folder.path(), &format!("simulate study --out in {flags}")).success();
    folder
}

fn table(folder: &Path, name: &str) -> Vec<Row> {
    rows_in(&folder.join("out").join(name))
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// The rows that have all these cells.
fn having<'a>(rows: &'a [Row], cells: &[(&str, &str)]) -> Vec<&'a Row> {
    rows.iter().filter(|row| cells.iter().all(|(column, cell)| row[*column] == *cell)).collect()
}

#[test]
fn the_effect_that_was_put_in_is_found_with_the_subject_as_the_unit() {
    let folder = study("--recorded 120");
    let at = folder.path();
    run(at, STUDY).success();
    let tests = table(at, "statistics.tsv");
    for measure in ["spike", "suppressed_percent"] {
        let early = having(&tests, &[("measure", measure), ("from", "0"), ("to", "7200")]);
        let [groups, outcome] = early[..] else { panic!("{early:?}") };
        assert_eq!(
            [&groups["test"], &groups["n"], &outcome["test"]],
            ["mann-whitney", "16", "spearman"]
        );
        // Two of the 12,870 ways to split 16 subjects into two groups of 8 are this extreme.
        assert!((number(groups, "p") - 2.0 / 12_870.0).abs() < 1e-12, "{groups:?}");
        assert!(number(groups, "p_holm") < 0.05 && number(outcome, "statistic") > 0.6);
    }

    // The second file of each subject starts half an hour after the insult.
    let counts = table(at, "counts.tsv");
    let bin = having(&counts, &[("participant_id", "sub-02"), ("from", "0")])[0];
    let events = run(at, "detect in/sub-02/hour-02.edf --detector stft-spike").rows().len() as f64;
    assert_eq!(
        ["examined_s", "count", "unreviewed", "per_hour"].map(|column| number(bin, column)),
        [120.0, events, events, 30.0 * events]
    );
    assert!(events > 5.0);

    let page = fs::read_to_string(at.join("out/report.html")).unwrap();
    for text in ["are simulated", "occlusion, n = 8", "bins of 60 min", "Holm", "<svg"] {
        assert!(page.contains(text), "{text}");
    }
    for figure in ["spike_time", "spike_groups", "spike_against_neuronal-loss"] {
        assert!(at.join(format!("out/{figure}.svg")).exists(), "{figure}");
    }
}

#[test]
fn no_effect_is_found_where_none_was_put_in() {
    let folder = study("--recorded 60 --effect 0");
    run(folder.path(), STUDY).success();
    let tests = table(folder.path(), "statistics.tsv");
    let corrected: Vec<f64> = tests.iter().filter_map(|row| row["p_holm"].parse().ok()).collect();
    assert!(corrected.len() > 50 && corrected.iter().all(|&p| p > 0.05), "{corrected:?}");
}

#[test]
fn a_bad_file_is_missing_time_and_a_rerun_does_only_what_changed() {
    let folder = study("--subjects 2 --recorded 20 --duration 14400");
    let at = folder.path();
    run(at, STUDY).success();
    let before = table(at, "counts.tsv");
    assert!(run(at, STUDY).stderr.contains("Skipped 4 subjects"));
    assert_eq!(table(at, "counts.tsv"), before);

    fs::write(at.join("in/sub-02/hour-03.edf"), "0       and no more").unwrap();
    let outcome = run(at, STUDY);
    assert!(outcome.stderr.contains("Skipped 3 subjects"));
    outcome.assert_fails(1, "hour-03.edf");
    let after = table(at, "counts.tsv");
    let changed: Vec<_> = after.iter().filter(|row| !before.contains(row)).collect();
    let [row] = changed[..] else { panic!("{changed:?}") };
    assert_eq!(
        ["participant_id", "from", "count", "per_hour"].map(|column| &row[column]),
        ["sub-02", "7200", "n/a", "n/a"]
    );

    fs::remove_dir_all(at.join("in/sub-03")).unwrap();
    run(at, STUDY).assert_fails(1, "1 subject and 1 file could not be used");
    assert_eq!(table(at, "statistics.tsv")[0]["n"], "3");
    assert!(!run(at, &format!("{STUDY} --set power_threshold=9")).stderr.contains("Skipped"));
}

#[test]
fn subjects_that_are_analysed_one_by_one_give_the_tables_of_one_run() {
    let folder = study("--subjects 2 --recorded 20 --duration 14400");
    let at = folder.path();
    // With no detector named, the choice must be the same in every process.
    run(at, "study in --out whole").success();
    for subject in ["sub-03", "sub-01", "sub-04"] {
        run(at, &format!("study in --out out --subject {subject}")).success();
    }
    assert!(!at.join("out/counts.tsv").exists());
    assert!(run(at, "study in --out out").stderr.contains("Skipped 3 subjects"));
    for name in ["counts.tsv", "background.tsv", "values.tsv", "statistics.tsv"] {
        let whole = rows_in(&at.join("whole").join(name));
        assert!(!whole.is_empty() && table(at, name) == whole, "{name}");
    }

    run(at, "study in --out out --subject sub-09").assert_fails(2, "no participant");
    fs::write(at.join("a-file"), "").unwrap();
    run(at, "study in --out a-file --subject sub-01").assert_fails(1, "cannot be written");
    fs::write(at.join("in/sub-02/hour-03.edf"), "0       and no more").unwrap();
    run(at, "study in --out out --subject sub-02").assert_fails(1, "hour-03.edf");
}

#[test]
fn a_subject_with_little_examined_time_is_pointed_out() {
    let folder = study("--subjects 2 --recorded 20");
    assert_eq!(run(folder.path(), STUDY).stderr, "");
    for hour in [4, 5] {
        fs::remove_file(folder.path().join(format!("in/sub-04/hour-0{hour}.edf"))).unwrap();
    }
    assert!(run(folder.path(), STUDY).stderr.contains("was examined for \"sub-04\""));
}

#[test]
fn likely_mistakes_in_the_table_are_pointed_out() {
    let folder = study("--subjects 3 --recorded 10 --duration 3600");
    let table = "participant_id,group,insult,neuronal_loss\nsub-01,sham,43892.8125,1\nsub-02,hurt,0,2\nsub-03,sham,0,3\nsub-04,hurt.,0,4\n";
    fs::remove_file(folder.path().join("in/participants.tsv")).unwrap();
    fs::write(folder.path().join("in/participants.csv"), table).unwrap();
    let warnings = run(folder.path(), STUDY).stderr;
    for text in [
        "number for a date",
        "after the end of this subject's recording",
        "check the spelling of their names",
        "left out: \"sub-05\"",
    ] {
        assert!(warnings.contains(text), "{warnings}");
    }
    fs::write(folder.path().join("in/participants.csv"), format!("{table}04,hurt,0,5\n")).unwrap();
    run(folder.path(), STUDY).assert_fails(1, "twice");
}

#[test]
fn raters_labels_on_single_files_are_pooled_and_count_only_on_their_pages() {
    let folder = study("--subjects 1 --recorded 20 --duration 10800");
    let at = folder.path();
    let mark = |onset_s: u32| {
        format!(
            r#"(extent: (onset_s: {onset_s}.0, duration_s: 0.1, peak_s: None), label: "sharp", channel: Some("ECoG left"), note: "")"#
        )
    };
    for subject in ["sub-01", "sub-02"] {
        for (rater, onsets_s) in [("first", [1, 3]), ("second", [1, 5])] {
            let review = review_by(
                rater,
                &onsets_s.map(mark).join(","),
                "reviewed: [(onset_s: 0.0, duration_s: 10.0)],",
            );
            fs::write(at.join(format!("in/{subject}/hour-02.edf.{rater}.review.ron")), review)
                .unwrap();
        }
    }
    run(at, STUDY).success();
    let agreement = table(at, "agreement.tsv");
    let pair = having(&agreement, &[("trial_type", "sharp")])[0];
    let columns = ["subjects", "seconds", "both", "only_first", "only_second", "f1"];
    assert_eq!(columns.map(|column| number(pair, column)), [2.0, 20.0, 2.0, 2.0, 2.0, 50.0]);

    // No detector of sharps ran.
    let counts = table(at, "counts.tsv");
    let sharps = having(&counts, &[("participant_id", "sub-02"), ("trial_type", "sharp")]);
    let cells: Vec<_> =
        sharps.iter().map(|row| (number(row, "examined_s"), &*row["confirmed"])).collect();
    assert_eq!(cells, [(0.0, "n/a"), (10.0, "2"), (0.0, "n/a")]);
}

#[test]
fn a_worklist_is_the_same_for_one_seed_and_is_not_replaced_unasked() {
    let folder = study("--subjects 2 --recorded 40 --duration 7200");
    let draw =
        |flags: &str| run(folder.path(), &format!("worklist in --epochs 3 --length 10 {flags}"));
    let items = draw("--seed 4").rows();
    assert_eq!(having(&items, &[("participant_id", "sub-03")]).len(), 3);
    let is_recorded =
        |item: &Row| number(item, "onset") % 3600.0 + number(item, "duration") <= 40.0;
    assert!(items.len() == 12 && items.iter().all(is_recorded));
    draw("--seed 5").assert_fails(1, "has another worklist");
    assert_eq!(run(folder.path(), "worklist in").rows(), items);
    assert_ne!(draw("--seed 5 --force").rows(), items);
    assert_eq!(draw("--seed 4 --force").rows(), items);
}

#[test]
fn an_unknown_rater_and_a_comma_that_may_divide_thousands_are_pointed_out() {
    let folder = study("--subjects 1 --recorded 20 --duration 7200");
    let table = "participant_id\tinsult\tneuronal_loss\nsub-01\t3,600\t0,250\nsub-02\t60\t1,5\n";
    fs::write(folder.path().join("in/participants.tsv"), table).unwrap();
    let errors = run(folder.path(), &format!("{STUDY} --rater nobody")).stderr;
    assert!(
        errors.contains("No subject has labels by") && errors.contains("Check the column insult")
    );
    assert!(!errors.contains("Check the column neuronal_loss"), "{errors}");
}
