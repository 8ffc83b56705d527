//! The tables of `docs/seizure-accuracy.md`.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::corpus::corpus;
use crate::manual::Manual;
use crate::seizures::{TRAINED, helsinki, newborn};
use crate::{Outcome, Row, number, run, run_with, seconds_in};

const UNTRAINED: [&str; 7] = [
    "seizure-repeat",
    "seizure-fused",
    "seizure-ridge",
    "seizure-autocorr",
    "seizure-autocorr --set domain=time-frequency",
    "seizure-spectral",
    "seizure-spectral --set domain=time-frequency",
];
const CLIP_S: f64 = 30.0;

fn title(flags: &str) -> String {
    let flags = flags.replace(" --set domain=", "`, `").replace(" --set decision=", "`, `");
    format!("`{}`", flags.replace(" --set ", "`, `"))
}

/// Runs the words of `line`, and then the paths, which may hold spaces. A `~` in a word stands for
/// a space.
fn run_on(folder: &Path, line: &str, files: &[impl AsRef<Path>]) -> Outcome {
    let words = line.split(' ').map(|word| PathBuf::from(word.replace('~', " ")));
    run_with(folder, words.chain(files.iter().map(|file| file.as_ref().into())))
}

fn recordings_in(folder: &str, name_starts: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(corpus().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let is_wanted = |path: &PathBuf| {
        let name = path.file_name().unwrap().to_str().unwrap();
        name.starts_with(name_starts) && name.ends_with(".edf")
    };
    let mut paths: Vec<PathBuf> = paths.filter(is_wanted).collect();
    paths.sort();
    paths
}

/// The rows of a training report. Returns the false plus the missed rate of its first decision.
fn document_rates(manual: &mut Manual, data: &str, reports: [String; 2]) -> f64 {
    let rates = |line: &str| -> Vec<String> {
        let last_three = |part: &str| {
            let words: Vec<&str> = part.split(' ').collect();
            words[words.len() - 3..].join(" ")
        };
        line.split(", ").map(last_three).collect()
    };
    let [frechet, svm] =
        reports.map(|report| report.lines().skip(1).map(rates).collect::<Vec<_>>());
    let [map, ml, blind] = &frechet[..] else { panic!("{frechet:?}") };
    manual.row(&format!("{data} | MAP"), &map.join(" | "));
    manual.row(&format!("{data} | ML"), &ml.join(" | "));
    manual.row(&format!("{data} | Blind"), &format!("| | | {}", blind[0]));
    manual.row(&format!("{data} | SVM"), &format!("| | | {}", svm[0][0]));
    map[3].split(" / ").map(|rate| rate.parse::<f64>().unwrap()).sum()
}

struct Clip {
    path: PathBuf,
    infant: usize,
    class: String,
}

fn clips() -> Vec<Clip> {
    let clip = |row: Row| Clip {
        path: helsinki().join("clips").join(&row["file"]),
        infant: number(&row, "infant") as usize,
        class: row["class"].clone(),
    };
    let mut table = csv::Reader::from_path(helsinki().join("clips.csv")).unwrap();
    table.deserialize().map(Result::unwrap).map(clip).collect()
}

/// What a detector made of a clip that it could evaluate.
struct Judged<'a> {
    class: &'a str,
    top_of_trace: f64,
    marked_s: f64,
}

fn judge<'a>(folder: &Path, clip: &'a Clip, flags: &str) -> Option<Judged<'a>> {
    let detect = |more: &str| {
        let line = format!("detect --montage double-banana --detector {flags}{more}");
        run_on(folder, &line, &[&clip.path]).rows()
    };
    let top_of_trace =
        detect(" --trace").iter().map(|row| number(row, "value")).reduce(f64::max)?;
    Some(Judged { class: &clip.class, top_of_trace, marked_s: seconds_in(&detect("")) })
}

/// Returns the AUC, and how many seizure clips and background clips were marked.
fn document_clips(manual: &mut Manual, name: &str, judged: &[Judged]) -> (f64, usize, usize) {
    let [seizure, disputed, background] = ["seizure", "disputed_or_short", "background"]
        .map(|class| judged.iter().filter(|clip| clip.class == class).collect::<Vec<_>>());
    let auc = |clips: &[&Judged]| {
        let wins = |top: f64| -> f64 {
            let others = background.iter().map(|other| other.top_of_trace);
            others.map(|other| f64::from(top > other) + f64::from(top == other) / 2.0).sum()
        };
        clips.iter().map(|clip| wins(clip.top_of_trace)).sum::<f64>()
            / (clips.len() * background.len()) as f64
    };
    let marked = |clips: &[&Judged]| clips.iter().filter(|clip| clip.marked_s > 0.0).count();
    let [found, in_doubt, alarms] = [&seizure, &disputed, &background]
        .map(|clips| format!("{} of {}", marked(clips), clips.len()));
    let false_s: f64 = background.iter().map(|clip| clip.marked_s).sum();
    let share = 100.0 * false_s / (CLIP_S * background.len() as f64);
    let cells = format!(
        "{:.2} | {found} | {alarms} | {share:.1} | {:.2} | {in_doubt}",
        auc(&seizure),
        auc(&disputed)
    );
    manual.row(name, &cells);
    (auc(&seizure), marked(&seizure), marked(&background))
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn accuracy_on_the_helsinki_clips() {
    const FOLDS: usize = 5;
    let (clips, folder, mut manual) = (clips(), tempfile::tempdir().unwrap(), Manual::seizures());
    let folder = folder.path();
    // The clips are too short for the spectral method.
    let [repeat, fused, ridge, ..]: [_; 5] = std::array::from_fn(|index| {
        let judged: Vec<_> =
            clips.iter().filter_map(|clip| judge(folder, clip, UNTRAINED[index])).collect();
        document_clips(&mut manual, &title(UNTRAINED[index]), &judged)
    });
    let train = |id: &str, is_learned: &dyn Fn(&Clip) -> bool| {
        let line = format!(
            "train --montage double-banana --detector {id} --out m.ron --label seizure~consensus"
        );
        let learned =
            clips.iter().filter(|clip| clip.class != "disputed_or_short" && is_learned(clip));
        run_on(folder, &line, &learned.map(|clip| &clip.path).collect::<Vec<_>>()).success()
    };
    for id in TRAINED {
        let mut judged = Vec::new();
        for fold in 0..FOLDS {
            train(id, &|clip| clip.infant % FOLDS != fold);
            let held_out = clips.iter().filter(|clip| clip.infant % FOLDS == fold);
            judged.extend(
                held_out.filter_map(|clip| judge(folder, clip, &format!("{id} --model m.ron"))),
            );
        }
        document_clips(&mut manual, &title(id), &judged);
    }
    document_rates(&mut manual, "Newborn clips, by infant", TRAINED.map(|id| train(id, &|_| true)));
    manual.assert_has_every_row();
    assert!(repeat.0 >= 0.95 && repeat.1 >= 17 && repeat.2 == 0, "{repeat:?}");
    assert!(fused.1 >= 16 && ridge.2 <= 1, "{fused:?} {ridge:?}");
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn accuracy_on_real_recordings_of_other_kinds() {
    let (mut manual, folder) = (Manual::seizures(), corpus());
    let [repeat, _, ridge, ..] = UNTRAINED.map(|flags| {
        let found = |files: &[PathBuf], montage: &str| {
            run_on(&folder, &format!("detect --detector {flags} --montage {montage}"), files).rows()
        };
        let preterm = found(&recordings_in("real/preterm-bursts", ""), "double-banana");
        let adults = found(&recordings_in("scalp/background", ""), "double-banana");
        let shares =
            [seconds_in(&preterm) / 211.0, seconds_in(&adults) / 2400.0].map(|share| 100.0 * share);
        let bonn = ["Z", "O", "N", "F", "S"].map(|set| {
            let rows = found(&recordings_in("real/bonn", set), "as-recorded");
            rows.iter().map(|row| &row["file"]).collect::<HashSet<_>>().len()
        });
        let is_too_short = flags.starts_with("seizure-spectral");
        let counts = bonn.map(|count| if is_too_short { "–".into() } else { count.to_string() });
        let cells = format!(
            "{:.1} | {} | {:.1} | {}",
            shares[0],
            adults.len(),
            shares[1],
            counts.join(" | ")
        );
        manual.row(&title(flags), &cells);
        (shares[0], adults.len(), bonn)
    });
    let line = "detect --detector seizure-repeat --montage as-recorded";
    let [preterm, adults] = ["real/preterm-bursts", "scalp/background"]
        .map(|own| run_on(&folder, line, &recordings_in(own, "")).rows());
    let cells = format!(
        "{:.1} | {} | {:.1} | | | | |",
        seconds_in(&preterm) / 2.11,
        adults.len(),
        seconds_in(&adults) / 24.0
    );
    manual.row("`seizure-repeat`, as recorded", &cells);
    manual.assert_has_every_row();
    let (_, among_adults, [_, in_alpha, .., seizures]) = repeat;
    assert!(among_adults <= 2 && in_alpha <= 5 && seizures >= 48, "{repeat:?}");
    assert!(ridge.0 <= 10.0, "{ridge:?}");
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn accuracy_of_the_trained_detectors_on_bonn() {
    let (folder, mut manual) = (tempfile::tempdir().unwrap(), Manual::seizures());
    for (set, events) in [("N", ""), ("F", ""), ("S", "0\t23.59\tseizure\n")] {
        for path in recordings_in("real/bonn", set) {
            let name = path.file_stem().unwrap().to_str().unwrap();
            fs::copy(&path, folder.path().join(format!("{name}.edf"))).unwrap();
            let table = format!("onset\tduration\ttrial_type\n{events}");
            fs::write(folder.path().join(format!("{name}_events.tsv")), table).unwrap();
        }
    }
    let files: Vec<PathBuf> =
        (["F", "N", "S"].iter().flat_map(|set| recordings_in("real/bonn", set)))
            .map(|path| path.file_name().unwrap().into())
            .collect();
    let [papers_form, _] =
        [("Bonn, by file", false), ("Bonn, `unit_trace`", true)].map(|(data, unit)| {
            let reports = TRAINED.map(|id| {
                let line = format!(
                    "train --detector {id} --label seizure --out m.ron --set unit_trace={unit}"
                );
                run_on(folder.path(), &line, &files).success()
            });
            document_rates(&mut manual, data, reports)
        });
    manual.assert_has_every_row();
    assert!(papers_form <= 0.12, "{papers_form}");
}

/// It reads no corpus, but it is slow, so it runs with the tests that do.
#[test]
#[ignore = "takes a minute"]
fn accuracy_on_simulated_hours() {
    let (folder, mut manual) = (newborn(3600), Manual::seizures());
    let run = |line: &str| run(folder.path(), line);
    run("simulate newborn-background --out quiet.edf --duration 3600 --seed 11").success();
    run("simulate newborn --out learned.edf --duration 1800 --seed 3").success();
    let reports = TRAINED.map(|id| {
        run(&format!("train learned.edf --detector {id} --label seizure --out {id}.ron")).success()
    });
    document_rates(&mut manual, "Simulated, by time", reports);

    let untrained = UNTRAINED.into_iter().chain(["seizure-spectral --set open_ratio=false"]);
    let mut rows: Vec<(String, String)> =
        untrained.map(|own| (title(own), format!("--detector {own}"))).collect();
    for decision in ["map", "ml", "adaptive", "blind"] {
        let own = format!("seizure-frechet --set decision={decision}");
        rows.push((title(&own), format!("--detector {own} --model seizure-frechet.ron")));
    }
    rows.extend([
        ("`seizure-svm`", "--detector seizure-svm --model seizure-svm.ron"),
        ("Preset `boashash-seizures`", "--preset boashash-seizures --merge"),
        ("Preset `jeremic-seizures`", "--preset jeremic-seizures --merge --model seizure-frechet.ron --model seizure-svm.ron"),
    ].map(|(name, flags)| (name.into(), flags.into())));

    let mut short_of_the_aim = Vec::new();
    for (name, flags) in rows {
        fs::write(folder.path().join("d.tsv"), run(&format!("detect a.edf {flags}")).success())
            .unwrap();
        let score = run("score --reference a_events.tsv --detections d.tsv --label seizure --rule overlap --any-channel --json").json();
        let marked = seconds_in(&run(&format!("detect quiet.edf {flags}")).rows()) / 36.0;
        manual.row(
            &name,
            &format!("{} | {} | {} | {marked:.1}", score["tp"], score["fn"], score["fp"]),
        );
        let least = if name == title(UNTRAINED[0]) { 90.0 } else { 80.0 };
        if marked >= 10.0 || score["sensitivity"].as_f64().unwrap() < least {
            short_of_the_aim.push(name);
        }
    }
    manual.assert_has_every_row();
    assert_eq!(short_of_the_aim, [""; 0]);
}
