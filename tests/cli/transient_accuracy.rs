//! The accuracy tables of `docs/detectors.md`. All their events are synthetic.

use std::path::Path;

use crate::corpus::corpus;
use crate::manual::Manual;
use crate::{Row, number, peaks, rows_in, run, score, seconds_in, simulated};

const LATENT: &[&str] = &["early", "mid", "late"];
/// The length of every recording here.
const FILE_S: f64 = 600.0;

/// The true events of a recording, and what a detector finds in it.
fn truth_and_found(folder: &Path, name: &str, flags: &str) -> [Vec<Row>; 2] {
    [
        rows_in(&folder.join(format!("{name}_events.tsv"))),
        run(folder, &format!("detect {name}.edf {flags}")).rows(),
    ]
}

/// All are percentages but `events`.
#[derive(Debug)]
struct Accuracy {
    events: usize,
    sensitivity: f64,
    selectivity: f64,
    /// The share of the time without such an event that false detections cover.
    marked: f64,
}

impl Accuracy {
    /// Pools the channels of some recordings by laying them end to end.
    fn of(folder: &Path, files: &[&str], flags: &str, label: &str) -> Self {
        let (mut truth, mut found, mut offset_s) = (Vec::new(), Vec::new(), 0.0);
        let (mut false_s, mut event_free_s) = (0.0, 0.0);
        for name in files {
            let [true_rows, found_rows] = truth_and_found(folder, name, flags);
            let mut channels: Vec<&String> = true_rows.iter().map(|row| &row["channel"]).collect();
            channels.sort();
            channels.dedup();
            for channel in channels {
                let is_own = |row: &&Row| row["channel"] == *channel && row["trial_type"] == label;
                let true_s = peaks(true_rows.iter().filter(is_own), label);
                let is_false =
                    |row: &&Row| true_s.iter().all(|s| (s - number(row, "peak")).abs() > 0.05);
                false_s += seconds_in(found_rows.iter().filter(is_own).filter(is_false));
                event_free_s += FILE_S - seconds_in(true_rows.iter().filter(is_own));
                truth.extend(true_s.iter().map(|s| s + offset_s));
                found.extend(
                    peaks(found_rows.iter().filter(is_own), label).iter().map(|s| s + offset_s),
                );
                offset_s += 2.0 * FILE_S;
            }
        }
        let (sensitivity, selectivity) = score(&truth, &found);
        // A detector that finds nothing has no selectivity, which counts as none.
        let selectivity = if found.is_empty() { 0.0 } else { selectivity };
        Self {
            events: truth.len(),
            sensitivity,
            selectivity,
            marked: 100.0 * false_s / event_free_s,
        }
    }

    fn on_hybrid(files: &[&str], flags: &str, label: &str) -> Self {
        Self::of(&corpus().join("hybrid"), files, flags, label)
    }

    fn overall(&self) -> f64 {
        (self.sensitivity + self.selectivity) / 2.0
    }

    fn f1(&self) -> f64 {
        2.0 * self.sensitivity * self.selectivity / (self.sensitivity + self.selectivity)
    }

    fn cells(&self) -> String {
        let Self { events, sensitivity, selectivity, marked } = self;
        format!(
            "{events} | {sensitivity:.1} | {selectivity:.1} | {:.1} | {marked:.2}",
            self.overall()
        )
    }
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn accuracy_on_the_hybrid_recordings() {
    // The least sensitivity, selectivity, overall performance and F1.
    let rows: [(&str, &str, &[&str], [f64; 4]); 15] = [
        ("stft-spike", "spike", &["early"], [93.0, 93.0, 0.0, 0.0]),
        ("stft-spike", "spike", &["mid"], [93.0, 93.0, 0.0, 0.0]),
        ("stft-spike", "spike", &["late"], [90.0, 60.0, 0.0, 0.0]),
        ("stft-spike", "spike", &["busy"], [93.0, 4.0, 0.0, 0.0]),
        ("sharp-fuzzy", "sharp", LATENT, [0.0, 0.0, 90.0, 0.0]),
        ("gamma-fft", "gamma-spike", &["gamma"], [0.0, 0.0, 97.0, 0.0]),
        ("gamma-wavelet", "gamma-spike", &["gamma"], [0.0, 0.0, 97.0, 0.0]),
        ("morphology", "spike", &["early"], [0.0, 0.0, 0.0, 95.0]),
        ("morphology", "spike", &["mid"], [0.0, 0.0, 0.0, 95.0]),
        ("morphology", "spike", &["late"], [0.0, 0.0, 0.0, 95.0]),
        ("morphology", "spike", &["busy"], [0.0, 0.0, 0.0, 95.0]),
        ("morphology", "sharp", &["early", "mid", "late", "busy"], [0.0, 0.0, 0.0, 90.0]),
        ("morphology", "gamma-spike", &["gamma"], [0.0, 0.0, 0.0, 97.0]),
        ("morphology", "slow-wave", LATENT, [0.0, 0.0, 0.0, 95.0]),
        ("morphology", "slow-wave", &["busy"], [63.0, 95.0, 0.0, 0.0]),
    ];
    let mut manual = Manual::transients();
    for (detector, label, files, least) in rows {
        let own = Accuracy::on_hybrid(files, &format!("--detector {detector}"), label);
        manual.row(&format!("`{detector}` | {label} | {}", files.join(", ")), &own.cells());
        let measured = [own.sensitivity, own.selectivity, own.overall(), own.f1()];
        assert!(measured.iter().zip(least).all(|(&own, least)| own >= least), "{detector} {own:?}");
    }
    manual.assert_has_every_row();
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn accuracy_of_each_papers_preset() {
    let mut manual = Manual::transients();
    for (preset, detector, label, files, least_overall) in [
        ("walbran-spikes", "stft-spike", "spike", LATENT, 90.0),
        ("abbasi-sharps", "sharp-fuzzy", "sharp", LATENT, 90.0),
        ("abbasi-gamma", "gamma-fft", "gamma-spike", &["gamma"], 97.0),
        ("abbasi-gamma", "gamma-wavelet", "gamma-spike", &["gamma"], 96.0),
    ] {
        let own =
            Accuracy::on_hybrid(files, &format!("--preset {preset} --detector {detector}"), label);
        manual.row(&format!("`{preset}` | `{detector}` | {}", files.join(", ")), &own.cells());
        assert!(own.overall() >= least_overall, "{preset} {own:?}");
    }
    manual.assert_has_every_row();
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn accuracy_on_sharps_at_1024_and_at_64_hz() {
    let mut manual = Manual::transients();
    let [fast, fixed, _] = [
        ("1024 Hz", "--preset abbasi-sharps"),
        ("64 Hz, scale 32", "--preset abbasi-sharps --downsample 64"),
        ("64 Hz, scale matched", "--detector sharp-fuzzy --downsample 64"),
    ]
    .map(|(name, flags)| {
        let overall: Vec<f64> = LATENT
            .iter()
            .map(|file| Accuracy::on_hybrid(&[file], flags, "sharp").overall())
            .collect();
        let cells: Vec<String> = overall.iter().map(|overall| format!("{overall:.1}")).collect();
        manual.row(name, &cells.join(" | "));
        overall
    });
    manual.assert_has_every_row();
    assert!(fast.iter().zip(fixed).all(|(fast, fixed)| fast - fixed > 30.0));
}

#[test]
fn accuracy_on_gamma_spikes_among_ordinary_spikes() {
    let (folder, mut manual) = (tempfile::tempdir().unwrap(), Manual::transients());
    run(folder.path(), "simulate fetal-sheep --out demo.edf").success();
    for detector in ["gamma-fft", "gamma-wavelet"] {
        for (setting, flag) in
            [("Defaults", ""), ("`limit_duration`", " --set limit_duration=true")]
        {
            let flags = format!("--detector {detector}{flag}");
            let own = Accuracy::of(folder.path(), &["demo"], &flags, "gamma-spike");
            manual.row(&format!("`{detector}` | {setting}"), &own.cells());
        }
    }
    manual.assert_has_every_row();
}

#[test]
fn each_preset_for_transients_finds_nine_in_ten_of_its_simulated_waves() {
    let folder = simulated(600);
    for (flags, label) in [
        ("--preset walbran-spikes", "spike"),
        ("--preset abbasi-sharps", "sharp"),
        ("--preset abbasi-gamma --detector gamma-fft", "gamma-spike"),
        ("--preset abbasi-gamma --detector gamma-wavelet", "gamma-spike"),
    ] {
        let own = Accuracy::of(folder.path(), &["a"], flags, label);
        assert!(own.sensitivity >= 90.0, "{flags} {own:?}");
    }
}

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn accuracy_of_the_queue_for_merged_pairs() {
    let (mut merged, mut queued, mut asked, mut all) = (0, 0, 0, 0);
    for name in LATENT {
        let [truth, rows] =
            truth_and_found(&corpus().join("hybrid"), name, "--detector stft-spike");
        let (truth, found) = (peaks(&truth, "spike"), peaks(&rows, "spike"));
        let queue = peaks(rows.iter().filter(|row| row["ambiguous"] == "true"), "spike");
        let near = |times: &[f64], pair: &[f64]| {
            times.iter().filter(|&&t| t > pair[0] - 0.05 && t < pair[1] + 0.05).count()
        };
        for pair in
            truth.windows(2).filter(|pair| pair[1] - pair[0] < 0.2 && near(&found, pair) == 1)
        {
            merged += 1;
            queued += usize::from(near(&queue, pair) == 1);
        }
        assert!(queue.len() * 100 <= found.len() * 15, "{name}");
        (asked, all) = (asked + queue.len(), all + found.len());
    }
    let mut manual = Manual::transients();
    manual.row("early, mid, late", &format!("{queued} of {merged} | {asked} of {all}"));
    manual.assert_has_every_row();
    assert!(merged > 0 && queued * 100 >= merged * 95);
}
