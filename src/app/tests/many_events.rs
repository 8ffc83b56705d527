//! A list of events that is too long to make again within a frame.

use eframe::egui::Key;

use super::{Lab, Window, c3};
use crate::app::command::Change;
use crate::recording::{ChannelSet, Extent};
use crate::review::annotations::Annotation;
use crate::review::exchange::{Adopted, ImportPlan};
use crate::review::{Status, Value};

const MARKS: usize = 6000;

/// The usual recording, with its seven detections on C3 and many marks on C4.
fn open(lab: &Lab) -> Window {
    let mut window = lab.open();
    let mark = |index: usize| Adopted {
        annotation: Annotation {
            extent: Extent::centred(15.0 + 0.001 * index as f64, 0.0005),
            label: "sharp".into(),
            channel: Some(ChannelSet::one("C4")),
        },
        detector: "".into(),
        status: Status::Marked,
        note: String::new(),
    };
    let plan = ImportPlan { events: (0..MARKS).map(mark).collect(), ..ImportPlan::default() };
    window.0.state_mut().as_mut().unwrap().sessions.shown_mut().unwrap().workspace.import(&plan);
    window.settle().keys(&[Key::Home]).assert_shows("0 rejected, 7 unreviewed");
    window
}

/// Leaves two of the seven detections out, and does not wait for the list.
fn raise_the_threshold(window: &mut Window) {
    let threshold = window.workspace().analysis().info().threshold;
    let app = window.0.state_mut().as_mut().unwrap();
    let change = Change::Parameter(0, threshold, Value::Number(15.0));
    app.sessions.shown_mut().unwrap().change(change, &app.worker);
    assert!(window.workspace().is_listing());
}

#[test]
fn a_verdict_that_is_given_while_the_list_is_being_made_is_in_that_list() {
    let lab = Lab::new();
    let mut window = open(&lab);
    window.point(c3(6.0));
    raise_the_threshold(&mut window);
    window.keys(&[Key::R]).assert_shows("1 rejected, 4 unreviewed");
    let summary = window.workspace().summary();
    assert_eq!((summary.confirmed, summary.rejected, summary.unreviewed), (MARKS, 1, 4));
    assert_eq!(summary.listed, Vec::from_iter(0..MARKS + 5));

    window.ctrl(Key::Z).ctrl(Key::Z).assert_shows("0 rejected, 7 unreviewed");
    let summary = window.workspace().summary();
    assert_eq!((summary.rejected, summary.unreviewed, summary.standing), (0, 7, MARKS + 7));
}

#[test]
fn a_finished_listing_has_the_newest_threshold() {
    let lab = Lab::new();
    let mut window = open(&lab);
    raise_the_threshold(&mut window);
    assert_eq!(window.workspace().events().all.len(), MARKS + 7);
    let app = window.0.state_mut().as_mut().unwrap();
    app.sessions.shown_mut().unwrap().workspace.finish_listing();
    assert_eq!(window.workspace().events().all.len(), MARKS + 5);
    assert_eq!(window.export(&lab.path("all.tsv")).len(), MARKS + 5);
}
