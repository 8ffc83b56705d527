//! Tuning the detector and working through its queue.

use eframe::egui::{Key, vec2};

use super::{Lab, PAIR_S, PAIRS, Place, c3, c4};
use crate::app::picker::Picker;
use crate::recording::Extent;
use crate::review::Value;
use crate::testing::{assert_all_close, assert_close};

fn answers(lab: &Lab) -> Vec<Vec<f64>> {
    lab.review()
        .answers
        .iter()
        .map(|answer| answer.spikes.iter().map(Extent::anchor_s).collect())
        .collect()
}

#[test]
fn the_demo_opens_marked_as_simulated_with_detections_and_keeps_its_labels() {
    let lab = Lab::new();
    let mut window = lab.start(None, Picker::new(|_, _| None));
    window.assert_shows("Simulated, not a real recording").assert_shows("on 2 channels");
    window.keys(&[Key::Q, Key::Enter]).assert_shows("2 spikes at 0:0");
    drop(window);
    lab.start(None, Picker::new(|_, _| None)).keys(&[Key::E]).assert_shows("2 confirmed");
}

#[test]
fn the_whole_job_survives_a_restart() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.assert_shows("7 detections").enter("Power threshold", "15").assert_shows("5 detections");
    window.click("Review 3 unclear peaks").keys(&[Key::Num2, Key::Num1, Key::Num0]);
    window.assert_shows("3 peaks answered, none left").click("Events").keys(&[Key::Home]);
    window.point(c4(8.03)).keys(&[Key::Num2]).enter("Note", "=1+1");
    window.point(c3(6.0)).keys(&[Key::R]).ctrl(Key::Z).keys(&[Key::A, Key::I, Key::PageDown]);
    let before = window.export(&lab.path("before.tsv"));
    let summary: Vec<String> =
        before.iter().map(|row| [2, 3, 8, 9, 10].map(|i| row[i].as_str()).join(" ")).collect();
    let expected = [
        "spike C3 counted first n/a",
        "spike C3 counted first n/a",
        "spike C3 accepted first n/a",
        "sharp C4 marked first '=1+1",
        "spike C3 counted first n/a",
        "spike C3 unreviewed n/a n/a",
    ];
    assert_eq!(summary, expected);
    let peaks: Vec<f64> = before.iter().map(|row| row[4].parse().unwrap()).collect();
    assert_all_close(&peaks, &[4.0, 4.08, 6.0, 8.0, 12.0, 27.0], 0.006);
    drop(window);

    let mut window = lab.open();
    window.assert_shows("5 detections");
    assert_eq!(window.export(&lab.path("after.tsv")), before);
    let view = &window.workspace().view();
    assert!(view.negative_up && view.page.onset_s == 10.0);
}

#[test]
fn the_threshold_line_is_dragged_and_undone_in_one_step() {
    let lab = Lab::new();
    let mut window = lab.open();
    let line = window.widget("stft-spike threshold line").rect().center();
    window.drag(line, Place::Pane("stft-spike pane", 5.0, 0.1));
    let Value::Number(threshold) = lab.review().detectors["stft-spike"]["power_threshold"] else {
        panic!()
    };
    assert!(threshold > 15.0 && !window.shows("7 detections"), "{threshold}");
    window.ctrl(Key::Z).assert_shows("7 detections").ctrl(Key::Z).assert_shows("Nothing to undo");
}

#[test]
fn one_click_suggests_a_threshold_that_keeps_the_spikes() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.enter("Power threshold", "40").assert_shows("0 detections");
    window.click("Suggest from the background").assert_shows("The background suggests");
    let found: Vec<f64> = window.workspace().analysis().outcome().findings[0]
        .detections
        .iter()
        .map(|d| d.extent.anchor_s())
        .collect();
    assert_all_close(&found, &[2.0, 4.0, 6.0, 12.0, 14.0, 24.0, 27.0], 0.003);
}

#[test]
fn the_queue_goes_back_skips_undoes_and_comes_round_to_what_was_skipped() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.keys(&[Key::Q]).assert_shows("Peak 1 of 3").assert_shows("Suggested: 2");
    window.click("Skip").click("2 spikes").assert_shows("Peak 3 of 3").assert_shows("2 left");
    assert_all_close(&answers(&lab)[0], &[PAIRS[1], PAIRS[1] + PAIR_S], 0.003);
    window.keys(&[Key::Num3]).assert_shows("Peak 1 of 3").assert_shows("1 left");
    window.click("Undo").assert_shows("Peak 3 of 3").assert_shows("2 left");
    window.click("Back").assert_shows("Your answer: 2").keys(&[Key::Num1]);
    assert_eq!(answers(&lab).iter().map(Vec::len).collect::<Vec<_>>(), [1]);
}

#[test]
fn counted_spikes_are_nudged_by_key_and_by_drag() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.keys(&[Key::Q, Key::Num2, Key::P]);
    let placed = answers(&lab).remove(0);
    window.keys(&[Key::ArrowDown, Key::Period, Key::Period]);
    assert_all_close(&answers(&lab)[0], &[placed[0], placed[1] + 0.002], 1e-9);
    let first = window.widget("Spike 1").rect().center();
    window.drag(first, first - vec2(12.0, 0.0)).keys(&[Key::Num2]);
    assert_close(answers(&lab)[0][0], placed[0] - 0.035, 0.01);
}

#[test]
fn answers_and_verdicts_outlive_any_threshold() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.point(c3(2.0)).keys(&[Key::A]).point(c3(6.0)).keys(&[Key::R, Key::Q, Key::Num2]);
    for (threshold, unreviewed) in [("60", 0), ("2", 4), ("7", 4)] {
        window.keys(&[Key::D]).enter("Power threshold", threshold).keys(&[Key::E]);
        window.assert_shows(&format!("3 confirmed, 1 rejected, {unreviewed} unreviewed"));
    }
    window.assert_shows("Queue (2)");
}

#[test]
fn a_verdict_by_key_moves_on_to_the_next_detection() {
    let lab = Lab::new();
    lab.open().keys(&[Key::N, Key::A, Key::R, Key::A]);
    let verdicts = lab.review().verdicts;
    let verdicts: Vec<_> =
        verdicts.iter().map(|v| (v.extent.anchor_s().round(), v.accepted)).collect();
    assert_eq!(verdicts, [(2.0, true), (4.0, false), (6.0, true)]);
}

#[test]
fn a_rejected_spike_stays_in_view_and_marking_it_again_makes_no_twin() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.keys(&[Key::Q, Key::Num2, Key::E, Key::Home]).point(c3(3.98)).keys(&[Key::R]);
    window
        .assert_shows("1 confirmed, 1 rejected")
        .keys(&[Key::Escape, Key::Num1])
        .assert_shows("2 confirmed, 0 rejected");
}

#[test]
fn detection_is_cancelled_and_resumed() {
    let lab = Lab::new();
    let mut window = lab.open();
    // With its lane taken, the new measurement is sure to be waiting when the click comes.
    let (release, held) = crossbeam_channel::bounded::<()>(0);
    let blocker =
        window.app().worker.spawn(crate::app::jobs::Lane::Detect, move |_| Ok(held.recv().is_ok()));
    window.widget("Montage").click();
    window.0.run_steps(3);
    window.widget("Average").click();
    window.0.run_steps(3);
    window.assert_shows("Detecting… 0%").widget("Cancel").click();
    window.0.run_steps(3);
    drop((release, blocker));
    window
        .settle()
        .assert_shows("Stopped at 0 of 2 channels")
        .click("Resume")
        .assert_shows("on 2 channels");
}

#[test]
fn the_queues_answers_stay_in_one_place() {
    let lab = Lab::new();
    let mut window = lab.start(None, Picker::new(|_, _| None));
    let place = window.keys(&[Key::Q]).widget("2 spikes").rect();
    let mut reasons = std::collections::HashSet::new();
    for _ in 0..15 {
        reasons.extend(
            window
                .texts()
                .into_iter()
                .filter(|text| text.starts_with("The peak "))
                .map(|text| text.len()),
        );
        assert_eq!(window.keys(&[Key::N]).widget("2 spikes").rect(), place);
    }
    assert!(reasons.len() > 1, "the peaks have reasons of several lengths");
}
