//! Several detectors at once, their scores, sweeps, counts, rule base and presets.

use std::fs;

use eframe::egui::{Key, vec2};

use super::{Lab, PAIR_S, PAIRS, SINGLES, Window, c3, c4, text};
use crate::ml::Model;
use crate::progress::Progress;
use crate::report::results::{RecordingResults, ReportInput};
use crate::review::Value;

/// Opens the lab's recording, scored against its true spikes and one that is not there, at 20 s.
fn scored(lab: &Lab) -> Window {
    let times_s = SINGLES
        .iter()
        .map(|single| single.0)
        .chain(PAIRS)
        .chain(PAIRS.map(|s| s + PAIR_S))
        .chain([20.0]);
    let rows: String = times_s
        .map(|peak_s| format!("{}\t0.04\tspike\tEEG C3\t{peak_s}\n", peak_s - 0.02))
        .collect();
    fs::write(
        lab.path("a_events.tsv"),
        format!("onset\tduration\ttrial_type\tchannel\tpeak\n{rows}"),
    )
    .unwrap();
    let mut window = lab.open();
    window.keys(&[Key::S]).click("Against").click("a_events.tsv");
    window
}

#[test]
fn a_wave_that_several_detectors_find_takes_one_verdict_and_says_why() {
    let lab = Lab::new();
    let mut window = lab.open();
    for title in ["Sharp waves, fuzzy", "Gamma spikes, FFT", "Gamma spikes, wavelet", "Morphology"]
    {
        window.click(&format!("Run {title}"));
    }
    for id in ["stft-spike", "sharp-fuzzy", "gamma-fft", "gamma-wavelet", "morphology"] {
        assert!(window.widget(&format!("{id} pane")).rect().bottom() < 700.0);
    }
    window.keys(&[Key::E]).assert_shows("0 confirmed, 0 rejected, 11 unreviewed").click_at(c3(6.0));
    window
        .assert_shows("Amplitude −9")
        .assert_shows("STFT spikes: Average power")
        .assert_shows("Morphology: Contrast");
    window.keys(&[Key::R]).assert_shows("0 confirmed, 1 rejected, 10 unreviewed");
    window.click_at(c4(8.0)).assert_shows("\"a sharp in every way\"").assert_shows("it is a sharp");
    assert_eq!(lab.review().verdicts.len(), 1);
}

#[test]
fn the_window_and_the_command_line_give_identical_events() {
    let lab = Lab::new();
    let [recording, folder] =
        ["a.edf", "out"].map(|name| lab.path(name).to_str().unwrap().to_owned());
    crate::cli::run_subcommand(&[
        "simulate",
        "demo",
        "--duration",
        "200",
        "--out",
        &format!("{folder}.edf"),
    ])
    .unwrap();
    fs::rename(format!("{folder}.edf"), &recording).unwrap();
    let detectors = "stft-spike,sharp-fuzzy,gamma-fft,gamma-wavelet,morphology";
    crate::cli::run_subcommand(&[
        "detect",
        &recording,
        "--detector",
        detectors,
        "--merge",
        "--profile",
        "fetal",
        "--out",
        &folder,
    ])
    .unwrap();
    let mut window = lab.open();
    for id in detectors.split(',').skip(1) {
        window.click(&format!("Run {}", crate::detectors::find(id).unwrap().info().title));
    }
    window.click("Notch").click("50 Hz");
    let exported: Vec<String> =
        window.export(&lab.path("window.tsv")).iter().map(|row| row[..8].join("\t")).collect();
    let printed = fs::read_to_string(lab.path("out/a_events.tsv")).unwrap();
    assert!(exported.len() > 100);
    assert_eq!(exported, printed.lines().skip(1).collect::<Vec<_>>());
}

#[test]
fn the_score_follows_the_threshold_and_the_answers() {
    let lab = Lab::new();
    let mut window = scored(&lab);
    window
        .assert_shows("TP 7")
        .assert_shows("FP 0")
        .assert_shows("FN 4")
        .assert_shows("Sensitivity 63.6%");
    window.enter("Power threshold", "15").assert_shows("TP 5");
    window.keys(&[Key::Q, Key::Num2, Key::Num3, Key::S]).assert_shows("With answers");
    window.assert_shows("TP 5").assert_shows("TP 7").assert_shows("FP 1");
    drop(window);
    lab.open().keys(&[Key::S]).assert_shows("TP 7");
}

#[test]
fn clicking_fn_steps_through_the_missed_labels() {
    let lab = Lab::new();
    let mut window = scored(&lab);
    window.click("FN →").assert_shows("False negative 1 of 4").click("FN →").click("FN →");
    window.assert_shows("C3 at 0:20.000").assert_shows("in the reference");
    assert!(window.workspace().view().page.contains(20.0));
    window.click("FP →").assert_shows("There is no false positive");
    assert_eq!(window.export(&lab.path("out.tsv")).len(), 7, "the reference is not exported");
}

#[test]
fn against_ones_own_labels_only_reviewed_pages_count() {
    let lab = Lab::new();
    let mut window = lab.open();
    window
        .point(c3(2.0))
        .keys(&[Key::Num1, Key::Escape, Key::S])
        .assert_shows("TP 0")
        .assert_shows("FP 0");
    window
        .keys(&[Key::Space])
        .assert_shows("TP 1")
        .assert_shows("FP 2")
        .assert_shows("Scored over 10 s");
    window.keys(&[Key::V]).assert_shows("FP 4").ctrl(Key::Z).assert_shows("FP 2");
    window.click("File").click("Change rater…").enter("Rater", "second").keys(&[Key::S]);
    window.click("Against").click("Rater first").assert_shows("TP 1").assert_shows("FP 2");
}

#[test]
fn a_sweep_is_adopted_from_its_table_and_its_curve_and_exported() {
    let lab = Lab::new();
    let mut window = scored(&lab);
    let threshold = || lab.review().detectors["stft-spike"]["power_threshold"].clone();
    window.click("Sweep").click("Adopt 3");
    assert_eq!(threshold(), Value::Number(3.0));
    let corner = window.widget("Curves").rect().right_bottom() - vec2(2.0, 2.0);
    window.drag(corner, corner).assert_shows("TP 0");
    assert_eq!(threshold(), Value::Number(35.0));
    window.click("Export the sweep…").enter("Path", lab.path("sweep").to_str().unwrap());
    assert!(
        fs::read_to_string(lab.path("sweep.tsv"))
            .unwrap()
            .contains("\n7\t7\t0\t4\t63.6364\t100.0000\t")
    );
}

#[test]
fn counts_start_at_time_zero_and_leave_out_an_artefact() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.click("Draw artefact").drag_with(eframe::egui::Modifiers::SHIFT, c3(5.0), c3(8.0));
    window.keys(&[Key::Escape, Key::C]).enter("Bin", "0.25").enter("Time zero", "-2:00:00");
    window.assert_shows("2:00:00 mid 0:12 4").assert_shows("2:00:15 mid 0:15 2");
    window.click("Per hour").assert_shows("2:00:15 mid 0:15 480");
    window.click("Export the counts…").enter("Path", lab.path("counts").to_str().unwrap());
    assert!(
        fs::read_to_string(lab.path("counts.tsv"))
            .unwrap()
            .contains("\n7215\t7230\tmid\t15.000000\tspike\t2\t480.0000\t")
    );
}

#[test]
fn a_detection_that_the_score_calls_false_is_neither_counted_nor_exported() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.point(c3(2.0)).keys(&[Key::Num1, Key::Escape, Key::C]);
    window.assert_shows("1 confirmed, 6 unreviewed and 0 predicted");
    window.keys(&[Key::Space]).assert_shows("2 detections that you did not accept");
    window.assert_shows("1 confirmed, 4 unreviewed and 0 predicted");
    window.keys(&[Key::S]).assert_shows("FP 2");
    assert_eq!(window.export(&lab.path("events.tsv")).len(), 5);
}

#[test]
fn a_blind_rater_has_counts_only_on_reviewed_pages_and_the_report_has_the_chosen_bin() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.click("Review").click("Blind mode").point(c3(2.0)).keys(&[
        Key::Num1,
        Key::Escape,
        Key::C,
    ]);
    window.assert_shows("Not counted: 1 event in time that was not examined");
    window.enter("Bin", "0.25").keys(&[Key::Space]);
    window.assert_shows("0:00 early 0:10 1").assert_shows("0:15 early 0:00 –");
    // A report names the recording, so a blind rater cannot make one.
    assert!(!window.app().state().is_available(crate::app::action::Action::ChooseReport));
    window.click("Review").click("Blind mode").click("Detect").click("Run STFT spikes");
    window.click("File").click("Report…").click("Choose a file…");
    window.enter("Path", text(&lab.path("report.html")));
    let page = fs::read_to_string(lab.path("report.html")).unwrap();
    assert!(page.contains("Bins of 15 s") && page.contains("Not examined"));
}

#[test]
fn a_short_recording_is_counted_in_several_bins() {
    let lab = Lab::new();
    assert_eq!(lab.open().keys(&[Key::C]).counts().bins.len(), 3);
}

#[test]
fn an_analysis_is_limited_to_channels_spans_and_a_lower_rate() {
    let lab = Lab::new();
    let mut window = lab.open();
    window
        .click("What to analyse…")
        .click("C3")
        .click("Add this page")
        .click("Sampling rate")
        .click("128 Hz")
        .click("Apply");
    window
        .assert_shows("3 detections")
        .assert_shows("on 1 channel")
        .assert_shows("Analysing only 10 s, at 128 Hz");
    window.click("Gamma spikes, FFT").assert_shows("250 Hz or more");
}

#[test]
fn both_gamma_thresholds_are_dragged() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.click("Gamma spikes, FFT");
    let found = |window: &Window| window.workspace().analysis().count();
    let (before, knob) = (found(&window), window.widget("Upper λ1 line").rect().center());
    window.drag(knob, knob - vec2(0.0, 24.0));
    let (fewer, line) = (found(&window), window.widget("gamma-fft threshold line").rect().center());
    assert!(line.x < knob.x - 200.0, "the line is held in its middle, and not by its knob");
    window.drag(line, line - vec2(0.0, 30.0));
    assert!(before > fewer && fewer > 0 && found(&window) == 0, "{before}, {fewer}");
    assert_eq!(lab.review().detectors["gamma-fft"].len(), 2);
}

#[test]
fn a_membership_function_is_edited_saved_undone_and_loaded() {
    let lab = Lab::new();
    let mut window = lab.open();
    window
        .keys(&[Key::U])
        .assert_shows("1 detection")
        .click("Train on the labels")
        .assert_shows("at least 10 events");
    let edge = window.widget("Rising edge of amplitude").rect().center();
    window.drag(edge, edge + vec2(20.0, 0.0));
    let amplitude = || {
        let Model::Fuzzy { system, .. } = &*lab.review().models["sharp-fuzzy"] else {
            unreachable!()
        };
        system.inputs[0].rise.unwrap().at
    };
    assert!(amplitude() > 20.0);
    window.enter("amplitude rises at", "80").assert_shows("0 detections");
    let path = lab.path("strict.ron");
    window
        .click("Save the model…")
        .enter("Path", path.to_str().unwrap())
        .ctrl(Key::Z)
        .assert_shows("1 detection");
    window
        .click("Open a model…")
        .enter("Path", path.to_str().unwrap())
        .assert_shows("0 detections");
    assert_eq!(amplitude(), 80.0);
}

#[test]
fn presets_switch_detectors_and_a_saved_one_is_offered_next_time() {
    let lab = Lab::new();
    let mut window = lab.open();
    window
        .enter("Power threshold", "15")
        .click("Presets")
        .click("Save as a preset…")
        .enter("Name", "Strict");
    window.click("Presets").click("abbasi-gamma").assert_shows("gamma-wavelet pane");
    assert!(!window.shows("stft-spike pane"));
    drop(window);
    fs::remove_file(lab.review_path()).unwrap();
    lab.open()
        .assert_shows("7 detections")
        .click("Presets")
        .click("Strict")
        .assert_shows("5 detections");
}

#[test]
fn a_report_sweeps_with_the_raters_answers_as_the_window_does() {
    let lab = Lab::new();
    let mut window = scored(&lab);
    window.keys(&[Key::Q, Key::Num2, Key::S, Key::W]);
    let recording = window.workspace().recording().clone();
    let subject = ReportInput::new(&lab.path("a.edf"), Some(recording), Some(lab.review()));
    let scored = RecordingResults::of(subject, &Progress::default()).unwrap().scores.remove(0);
    assert_eq!(scored.answered_score.tp, scored.score.tp + 1);
    assert_eq!(scored.curve, window.session().scoring.sweep_points(window.workspace()));
}
