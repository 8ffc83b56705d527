//! Seeing, finding and learning seizures.

use eframe::egui::Key;

use super::{Lab, Picker, Place, Window};
use crate::app::command::Change;
use crate::app::theme::label_colour;
use crate::app::workspace::Workspace;
use crate::detectors::model;
use crate::detectors::seizure::{REPEAT, RIDGE};
use crate::review::Value;
use crate::simulate::Simulation;
use crate::simulate::newborn::{Newborn, Seizures};
use crate::view::Transform;

/// `a.edf` is a newborn with four seizures, and `b.edf` another with its truth beside it.
fn newborn() -> (Lab, Window, Newborn) {
    let lab = Lab::new();
    let [own, other] = [2, 4].map(|seed| Newborn::new(Seizures::EachClass, 680, seed, 8.0));
    let create = |name| std::fs::File::create(lab.path(name)).unwrap();
    own.write_edf(&mut create("a.edf")).unwrap();
    other.write_edf(&mut create("b.edf")).unwrap();
    other.write_truth(&mut create("b_events.tsv")).unwrap();
    let mut window = lab.open();
    window.ctrl(Key::Minus).ctrl(Key::Minus).assert_shows("60 s");
    (lab, window, own)
}

#[test]
fn the_page_of_a_long_recording_is_measured_first_and_its_seizure_waits_for_a_verdict() {
    let lab = Lab::new();
    let newborn = Newborn::new(Seizures::EachClass, 8400, 2, 8.0);
    newborn.write_edf(&mut std::fs::File::create(lab.path("a.edf")).unwrap()).unwrap();
    let mut window = lab.open();
    let first = window.keys(&[Key::N]).workspace().selection().unwrap().clone();
    let all = seizures(window.workspace());

    // This setting has the whole recording measured again.
    let (index, info) = (window.workspace().active(), window.workspace().analysis().info());
    let change = Change::Parameter(index, info.parameter("shift").unwrap(), Value::Number(0.1));
    let app = window.0.state_mut().as_mut().unwrap();
    app.sessions.shown_mut().unwrap().change(change, &app.worker);
    while !window.workspace().analysis().decided().is_provisional {
        window.0.step();
        assert!(window.workspace().progress().is_some(), "the page was not shown first");
    }
    assert!((1..all).contains(&seizures(window.workspace())));
    let provisional = window.workspace().events().all[0].clone();
    assert!(provisional.extent.span().shared_s(first.extent.span()) > 0.0);
    let app = window.0.state_mut().as_mut().unwrap();
    let session = app.sessions.shown_mut().unwrap();
    session.change(Change::Select(Some(provisional)), &app.worker);
    session.workspace.rule(true);
    assert!(session.workspace.review().verdicts().is_empty());

    window.settle().keys(&[Key::Home, Key::N, Key::A]);
    assert_eq!(lab.review().verdicts.len(), 1);
}

fn seizures(workspace: &Workspace) -> usize {
    workspace
        .events()
        .all
        .iter()
        .filter(|event| &*event.label == "seizure" && event.is_included())
        .count()
}

#[test]
fn seizures_are_seen_classed_ruled_on_and_exported_with_their_burden() {
    let (lab, mut window, truth) = newborn();
    window.click(&format!("Run {}", RIDGE.info().title)).click(REPEAT.info().title);
    assert_eq!(seizures(window.workspace()), 4);
    let page = &window.workspace().page();
    assert!(matches!(page.picture(3, 0).unwrap().0.transform, Transform::Distribution { .. }));
    assert!(page.dsa(0).is_some() && !page.aeeg(0).is_empty());

    let class = format!("Class {}", truth.seizures[0].pattern.class.name());
    window.keys(&[Key::N]).assert_shows(&class);
    let colour = label_colour(&window.0.ctx, "seizure");
    assert_eq!(window.lines_in(colour), 0);
    assert!(window.keys(&[Key::K]).lines_in(colour) > 0, "the filtered pattern is drawn");
    window.keys(&[Key::A]).keys(&[Key::R]);
    // A verdict holds while its detection's ends move with the threshold.
    window.enter("Similarity threshold", "0.6");
    let rows = window.export(&lab.path("events.tsv"));
    let statuses: Vec<&str> =
        rows.iter().filter(|row| row[2] == "seizure").map(|row| &*row[8]).collect();
    assert_eq!(statuses, ["accepted", "unreviewed", "unreviewed"]);

    window.keys(&[Key::C]).enter("Bin", "30").click("Burden");
    let true_s: f64 = [0, 2, 3].map(|index| truth.seizures[index].span().duration_s).iter().sum();
    let burden = window.counts().bins[0].counts[0].unwrap().burden;
    assert!((burden / (60.0 * true_s / 680.0) - 1.0).abs() < 0.3, "{burden}");
}

#[test]
fn any_picture_shows_a_distribution_with_its_settings_live() {
    let lab = Lab::new();
    let mut window = lab.start(Some("a.edf"), Picker::new(|_, _| None));
    window.click("Second scalogram settings").click("Show a distribution").click("Modified B");
    window.enter("β", "0.2").enter("Lag window", "2");
    let shown = window.workspace().page().picture(2, 0).unwrap().0.transform;
    assert_eq!(
        shown,
        Transform::Distribution {
            kernel: crate::dsp::tfd::Kernel::ModifiedB,
            beta: 0.2,
            lag_s: 2.0
        }
    );
}

#[test]
fn the_two_forms_are_read_out_side_by_side_and_the_first_80_s_are_not_evaluated() {
    let (_lab, mut window, _) = newborn();
    window
        .click("Spectral peak")
        .point(Place::Pane("seizure-spectral pane", 30.0, 0.85))
        .assert_shows("Not evaluated");
    window.keys(&[Key::PageDown, Key::PageDown]).point(Place::Pane(
        "seizure-spectral pane",
        150.0,
        0.85,
    ));
    window.assert_shows("Classic: ").assert_shows("Time-frequency: ").click("time-frequency");
    assert_eq!(
        window
            .workspace()
            .analysis()
            .settings
            .choice(window.workspace().analysis().info().parameter("domain").unwrap()),
        1
    );
}

#[test]
fn each_classic_method_shows_its_detection_array() {
    let (_lab, mut window, _) = newborn();
    window
        .keys(&[Key::PageDown, Key::PageDown])
        .click("Autocorrelation")
        .click("Show the detection array");
    window
        .point(Place::Pane("Line array pane", 125.0, 0.5))
        .assert_shows("Time-frequency: the longest steady rhythm (ridge) lasts");
    window
        .click("Spectral peak")
        .point(Place::Pane("Peak array pane", 125.0, 0.5))
        .assert_shows("Hz wide, has");
}

#[test]
fn the_headline_counts_the_events_on_screen_whichever_detector_is_active() {
    let (_lab, mut window, _) = newborn();
    window.click(&format!("Run {}", RIDGE.info().title)).click(REPEAT.info().title);
    window
        .enter("Similarity threshold", "1")
        .assert_shows("This detector: 0 detections")
        .assert_shows("4 events");
    window.keys(&[Key::N, Key::R]).click("Detect").assert_shows("3 events");
}

#[test]
fn a_few_accepted_seizures_teach_a_detector_to_find_the_rest() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.click("File").click("Open the simulated newborn");
    let all = seizures(window.workspace());
    window
        .keys(&[Key::N, Key::A, Key::A, Key::A, Key::A, Key::J])
        .click("Train on the labels")
        .assert_shows("the minute before and after");
    let found = window.workspace().analysis().count();
    assert!(all > 8 && (all - 3..=all + 1).contains(&found), "{found} of {all}");
}

#[test]
fn a_detector_is_trained_on_the_marks_of_two_recordings_and_saved() {
    let (lab, mut window, _) = newborn();
    window
        .keys(&[Key::J])
        .assert_shows("This detector needs a model")
        .click("Train on the labels")
        .assert_shows("at least 12 epochs");
    window.keys(&[Key::N, Key::A, Key::A, Key::A, Key::A]);
    let path = |name| lab.path(name).to_str().unwrap().to_owned();
    window.click("Also learn from a recording…").enter("Path", &path("b.edf"));
    window
        .click("Train on the labels")
        .assert_shows("held out by recording")
        .assert_shows("Distances by d₃");
    assert!(window.workspace().analysis().count() >= 3);
    window
        .click("Means by d₃")
        .assert_shows("Seizure mean, d₃")
        .assert_shows("Background mean, d₃");
    window.click("Save the model…").enter("Path", &path("m.ron"));
    assert_eq!(model::read(&lab.path("m.ron")).unwrap().0.info().id, "seizure-frechet");
}
