//! The seizure detectors: on simulations, and on the newborns of the corpus.

use std::fs;
use std::path::{Path, PathBuf};

use crate::corpus::corpus;
use crate::{Row, rows_in, run};

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

fn newborn(seconds: u32) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    run(folder.path(), &format!("simulate newborn --out a.edf --duration {seconds} --seed 2"))
        .success();
    folder
}

#[test]
fn a_simulated_seizure_is_one_row_with_its_channels_and_class() {
    let folder = newborn(680);
    let truth = rows_in(&folder.path().join("a_events.tsv"));
    let truth: Vec<&Row> = truth.iter().filter(|row| row["trial_type"] == "seizure").collect();
    let found = run(folder.path(), "detect a.edf --detector seizure-ridge").rows();
    assert_eq!((truth.len(), found.len()), (4, 4));
    for (truth, found) in truth.iter().zip(&found) {
        assert_eq!(truth["pattern"], found["pattern"]);
        assert!((number(truth, "onset") - number(found, "onset")).abs() < 6.0);
        assert!(found["channel"].split(',').all(|name| truth["channel"].contains(name)));
    }
    let count = |flags: &str| {
        run(folder.path(), &format!("detect a.edf --detector seizure {flags}")).rows().len()
    };
    assert_eq!(["--set min_duration=300", "--set merge_gap=300"].map(count), [0, 1]);
}

#[test]
fn a_detector_is_trained_into_a_model_that_detect_takes() {
    let folder = newborn(680);
    let run = |line: &str| run(folder.path(), line);
    for id in TRAINED {
        run(&format!("detect a.edf --detector {id}")).assert_fails(2, "--model");
        let train =
            format!("train a.edf --detector {id} --channel C3-O1 --label seizure --out m.ron");
        run(&format!("{train} --span 0:70")).assert_fails(1, "at least 12 epochs");
        assert!(run(&train).success().contains("held out by blocks of time"));
        assert!(
            run(&format!("detect a.edf --detector {id} --channel C3-O1 --model m.ron"))
                .rows()
                .len()
                >= 3
        );
    }
}

const UNTRAINED: [&str; 7] = [
    "seizure-repeat",
    "seizure-fused",
    "seizure-ridge",
    "seizure-autocorr",
    "seizure-autocorr --set domain=time-frequency",
    "seizure-spectral",
    "seizure-spectral --set domain=time-frequency",
];
const TRAINED: [&str; 2] = ["seizure-frechet", "seizure-svm"];

fn title(flags: &str) -> String {
    format!("`{}`", flags.replace(" --set domain=", "`, `"))
}

fn helsinki() -> PathBuf {
    corpus().join("real/helsinki-neonatal")
}

struct Clip {
    path: String,
    infant: usize,
    class: String,
}

fn clips() -> Vec<Clip> {
    let clip = |row: Row| Clip {
        path: helsinki().join("clips").join(&row["file"]).to_str().unwrap().into(),
        infant: number(&row, "infant") as usize,
        class: row["class"].clone(),
    };
    let mut table = csv::Reader::from_path(helsinki().join("clips.csv")).unwrap();
    table.deserialize().map(Result::unwrap).map(clip).collect()
}

/// The top of the trace, and whether there is an event. `None` if no window could be evaluated.
fn judge(folder: &Path, clip: &Clip, flags: &str) -> Option<(f64, bool)> {
    let detect = |more: &str| {
        let line = format!("detect --montage double-banana --detector {flags}{more}");
        crate::run_with(folder, line.split(' ').chain([clip.path.as_str()])).rows()
    };
    let top = detect(" --trace").iter().map(|row| number(row, "value")).reduce(f64::max)?;
    Some((top, !detect("").is_empty()))
}

/// Prints a row of the table. Returns the AUC and the number marked of seizure and background clips.
fn summarise(name: &str, judged: &[(&Clip, Option<(f64, bool)>)]) -> (f64, usize, usize) {
    let of = |class: &str| -> Vec<(f64, bool)> {
        judged
            .iter()
            .filter(|(clip, _)| clip.class == class)
            .filter_map(|(_, result)| *result)
            .collect()
    };
    let [seizure, disputed, background] = ["seizure", "disputed_or_short", "background"].map(of);
    let auc = |clips: &[(f64, bool)]| {
        let wins = |top: f64| {
            background
                .iter()
                .map(|b| f64::from(top > b.0) + f64::from(top == b.0) / 2.0)
                .sum::<f64>()
        };
        clips.iter().map(|clip| wins(clip.0)).sum::<f64>() / (clips.len() * background.len()) as f64
    };
    let marked = |clips: &[(f64, bool)]| clips.iter().filter(|clip| clip.1).count();
    let share = |clips: &[(f64, bool)]| format!("{} of {}", marked(clips), clips.len());
    if seizure.is_empty() {
        assert_documented(name, "needs 90 s | | | |");
    } else {
        let (found, alarms, in_doubt) = (share(&seizure), share(&background), share(&disputed));
        assert_documented(
            name,
            &format!(
                "{:.2} | {found} | {alarms} | {:.2} | {in_doubt}",
                auc(&seizure),
                auc(&disputed)
            ),
        );
    }
    (auc(&seizure), marked(&seizure), marked(&background))
}

/// Prints a row of a table in the manual, and checks that the manual has it. Processors round
/// differently, so a count may be off by one and an area under the curve by 0.02.
fn assert_documented(name: &str, cells: &str) {
    println!("| {name} | {cells} |");
    let is_close = |(ours, theirs): (&str, &str)| match (ours.parse::<f64>(), theirs.parse::<f64>())
    {
        (Ok(a), Ok(b)) => (a - b).abs() <= if ours.contains('.') { 0.021 } else { 1.0 },
        _ => ours == theirs,
    };
    let is_the_row = |rest: &str| {
        let theirs: Vec<&str> = rest.trim_end_matches('|').split_whitespace().collect();
        let ours: Vec<&str> = cells.split_whitespace().collect();
        ours.len() == theirs.len() && ours.into_iter().zip(theirs).all(is_close)
    };
    let start = format!("| {name} |");
    let mut rows =
        include_str!("../../docs/seizures.md").lines().filter_map(|line| line.strip_prefix(&start));
    assert!(rows.any(is_the_row), "docs/seizures.md lacks this row: | {name} | {cells} |");
}

/// Checks the figures in `docs/seizures.md`.
#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn seizure_table_on_the_helsinki_clips() {
    const FOLDS: usize = 5;
    let (clips, folder) = (clips(), tempfile::tempdir().unwrap());
    let folder = folder.path();
    let row = |flags: &str| {
        let judged: Vec<_> = clips.iter().map(|clip| (clip, judge(folder, clip, flags))).collect();
        summarise(&title(flags), &judged)
    };
    let [(auc, found, false_alarms), ..] = UNTRAINED.map(row);
    let train = |id: &str, is_learned: &dyn Fn(&Clip) -> bool| {
        let line = format!("train --montage double-banana --detector {id} --out m.ron --label");
        let files =
            clips.iter().filter(|clip| clip.class != "disputed_or_short" && is_learned(clip));
        let words = line
            .split(' ')
            .chain(["seizure consensus"])
            .chain(files.map(|clip| clip.path.as_str()));
        crate::run_with(folder, words).success()
    };
    for id in TRAINED {
        let mut judged = Vec::new();
        for fold in 0..FOLDS {
            train(id, &|clip| clip.infant % FOLDS != fold);
            let held_out = clips.iter().filter(|clip| clip.infant % FOLDS == fold);
            judged.extend(
                held_out.map(|clip| (clip, judge(folder, clip, &format!("{id} --model m.ron")))),
            );
        }
        summarise(&title(id), &judged);
    }
    for id in TRAINED {
        print!("{id}: {}", train(id, &|_| true));
    }
    // 16 is 80% of the 19 seizure clips.
    assert!(auc >= 0.95 && found >= 16 && false_alarms <= 2);
}

/// The clips are too short for some detectors. Checks the second table in `docs/seizures.md`.
#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn seizure_table_on_longer_recordings() {
    let folder = newborn(3600);
    let run = |line: &str| run(folder.path(), line);
    fs::copy(corpus().join("real/preterm-bursts/eeg_burst_eg.edf"), folder.path().join("p.edf"))
        .unwrap();
    run("simulate newborn --out learned.edf --duration 1800 --seed 3").success();
    let mut found_by_default = None;
    for name in UNTRAINED.into_iter().chain(TRAINED) {
        let mut flags = format!("--detector {name}");
        if TRAINED.contains(&name) {
            print!(
                "{name}: {}",
                run(&format!("train learned.edf {flags} --label seizure --out m.ron")).success()
            );
            flags += " --model m.ron";
        }
        fs::write(folder.path().join("d.tsv"), run(&format!("detect a.edf {flags}")).success())
            .unwrap();
        let score = run("score --reference a_events.tsv --detections d.tsv --label seizure --rule overlap --any-channel --json").json();
        let preterm = run(&format!("detect p.edf {flags} --montage double-banana")).rows().len();
        assert_documented(
            &title(name),
            &format!("{} | {} | {} | {preterm}", score["tp"], score["fn"], score["fp"]),
        );
        found_by_default.get_or_insert(score["sensitivity"].as_f64().unwrap());
    }
    assert!(found_by_default >= Some(90.0));
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn the_default_detector_marks_no_seizure_among_preterm_bursts() {
    for montage in ["as-recorded", "average", "double-banana", "neonatal"] {
        let line = format!("detect eeg_burst_eg.edf --detector seizure --montage {montage}");
        assert_eq!(run(&corpus().join("real/preterm-bursts"), &line).rows(), [], "{montage}");
    }
}

/// Each infant's seizures by one expert, as a table, and the length of its recording.
fn expert(name: char) -> Vec<(String, usize)> {
    let path = helsinki().join(format!("annotations/annotations_2017_{name}.csv"));
    let seconds: Vec<_> =
        csv::Reader::from_path(path).unwrap().into_records().map(Result::unwrap).collect();
    let infant = |column: usize| {
        let marks: Vec<bool> = seconds
            .iter()
            .map_while(|row| row[column].parse::<f64>().ok())
            .map(|mark| mark == 1.0)
            .collect();
        let (mut table, mut onset) = ("onset\tduration\ttrial_type\n".to_owned(), 0);
        for run in marks.chunk_by(|a, b| a == b) {
            table.extend(run[0].then(|| format!("{onset}\t{}\tseizure\n", run.len())));
            onset += run.len();
        }
        (table, marks.len())
    };
    (0..seconds[0].len()).map(infant).collect()
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn szcore_between_the_helsinki_experts_matches_timescoring() {
    let folder = tempfile::tempdir().unwrap();
    // TP, FP and FN over the 79 infants, from timescoring's `EventScoring` with its defaults.
    for (reference, other, expected) in
        [('A', 'B', [308, 88, 34]), ('A', 'C', [312, 93, 30]), ('B', 'C', [329, 75, 71])]
    {
        let mut totals = [0; 3];
        for ((reference, seconds), (other, _)) in expert(reference).into_iter().zip(expert(other)) {
            fs::write(folder.path().join("r.tsv"), reference).unwrap();
            fs::write(folder.path().join("d.tsv"), other).unwrap();
            let line = format!(
                "score --reference r.tsv --detections d.tsv --rule szcore --duration {seconds} --json"
            );
            let score = run(folder.path(), &line).json();
            for (total, key) in totals.iter_mut().zip(["tp", "fp", "fn"]) {
                *total += score[key].as_u64().unwrap();
            }
        }
        assert_eq!(totals, expected);
    }
}
