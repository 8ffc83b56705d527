//! A recording that grows while it is open.

use std::io::Write;
use std::time::Duration;

use eframe::egui::Key;

use super::{Lab, Window, c3};
use crate::analysis::events::Event;
use crate::simulate::Simulation;
use crate::simulate::sheep::FetalSheep;

const HEADER: usize = 3 * 256;
const RECORD: usize = 2 * 2 * 1024;

fn detections(window: &Window) -> Vec<Event> {
    window.workspace().events().all.iter().cloned().collect()
}

#[test]
fn the_page_tracks_the_end_while_detectors_counts_and_marking_go_on() {
    let (lab, mut edf) = (Lab::new(), Vec::new());
    FetalSheep::new(400, 3).write_edf(&mut edf).unwrap();
    let mut file = std::fs::File::create(lab.path("a.edf")).unwrap();
    let mut written = 0;
    // Each write ends within a record.
    let mut record_until = |seconds: usize| {
        let end = (HEADER + seconds * RECORD + 100).min(edf.len());
        file.write_all(&edf[std::mem::replace(&mut written, end)..end]).unwrap();
        std::thread::sleep(Duration::from_millis(1100));
    };
    record_until(8);
    let mut window = lab.open();
    let end_s = |window: &mut Window| window.settle().workspace().view().page.end_s();
    record_until(270);
    assert_eq!(end_s(&mut window), 270.0);
    window.assert_shows("Live: detections in the last 12 s may change").drag(c3(262.0), c3(263.0));

    let counted = |window: &Window| window.counts().bins[0].counts[0].unwrap().tally.all();
    let before = counted(window.keys(&[Key::C, Key::PageUp]));
    record_until(330);
    assert!(
        end_s(&mut window) == 260.0 && counted(&window) > before,
        "paging back stops the tracking"
    );
    window.shift(Key::F);
    record_until(400);
    assert_eq!((end_s(&mut window), lab.review().marks.len()), (400.0, 1));
    assert_eq!(detections(&window), detections(&lab.open()));
}

#[test]
fn a_recording_that_is_replaced_by_a_longer_one_is_not_followed() {
    let lab = Lab::new();
    let mut window = lab.open();
    FetalSheep::new(400, 3)
        .write_edf(&mut std::fs::File::create(lab.path("a.edf")).unwrap())
        .unwrap();
    std::thread::sleep(Duration::from_millis(1100));
    assert_eq!(
        window.settle().assert_shows("has been replaced").workspace().recording().duration_s(),
        30.0
    );
}
