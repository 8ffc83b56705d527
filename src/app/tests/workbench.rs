//! Labelling in bulk: the gallery, the model, similar waves, the table and labels.

use std::fs;

use eframe::egui::Key;

use super::{Lab, Window, c3};
use crate::app::picker::Picker;
use crate::testing::EdfBuilder;

fn tiles_s(window: &Window) -> Vec<f64> {
    let gallery = window.session().gallery.shown().unwrap();
    (0..gallery.tiles.len()).map(|tile| gallery.event(tile).unwrap().time_s().round()).collect()
}

#[test]
fn tiles_are_sorted_shown_in_context_ruled_on_together_and_undone_together() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.keys(&[Key::G]).click("Order").click("Time");
    assert_eq!(tiles_s(&window), [2.0, 4.0, 6.0, 12.0, 14.0, 24.0, 27.0]);
    assert!(window.click("Tile 7").workspace().view().page.contains(27.0));

    window.shift(Key::ArrowLeft).shift(Key::ArrowLeft).keys(&[Key::R]);
    assert_eq!(tiles_s(window.assert_shows("3 events rejected")), [2.0, 4.0, 6.0, 12.0]);
    window.ctrl(Key::A).click("Label as").click("sharp");
    let verdicts = lab.review().verdicts;
    assert_eq!(verdicts.iter().filter(|v| v.accepted && &*v.label == "sharp").count(), 4);
    window.assert_shows("No unreviewed event matches").ctrl(Key::Z);
    assert_eq!((lab.review().verdicts.len(), tiles_s(&window).len()), (3, 4));
    window.assert_shows("Accept 4").keys(&[Key::A]).assert_shows("4 events accepted");
}

#[test]
fn a_note_on_an_unreviewed_detection_is_never_taken_for_keys() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.keys(&[Key::N, Key::F2]).assert_shows("Accept with this note").enter("Note", "a rat");
    assert_eq!(lab.review().verdicts[0].note, "a rat");
}

#[test]
fn a_click_on_its_average_selects_a_group() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.keys(&[Key::G]).click("Groups").click("2").click("Group 1");
    let size = window.session().gallery.shown().unwrap().groups[0].tiles.len();
    assert!((1..7).contains(&size));
    window.click(&format!("Accept {size}"));
    assert_eq!(lab.review().verdicts.len(), size);
}

#[test]
fn verdicts_teach_a_model_whose_proposals_are_exported_as_such() {
    let lab = Lab::new();
    // Each second has a spike: upward, or on every third second downward.
    let spike =
        |i: i32| (80 - 5 * (i % 1000 - 500).abs()).max(0) * if i / 1000 % 3 == 2 { -1 } else { 1 };
    let samples = (0..60_000).map(|i| spike(i) + i * 7919 % 5).collect();
    fs::write(lab.path("a.edf"), EdfBuilder::edf(60).signal("C3", "uV", samples).bytes()).unwrap();
    let mut window = lab.open();
    window
        .keys(&[Key::G])
        .assert_shows("A model then learns")
        .shift(Key::P)
        .assert_shows("Predictions need at least 10");
    for _ in 0..12 {
        let is_downward = window.workspace().selection().unwrap().time_s() as usize % 3 == 2;
        window.keys(&[if is_downward { Key::R } else { Key::A }]);
    }
    window.assert_shows("Learned from 12 decisions").click("Predict the rest");
    let rows = window.assert_shows("With predictions").export(&lab.path("out.tsv"));
    let with =
        |status: &str| rows.iter().filter(|row| row.iter().any(|cell| cell == status)).count();
    let accepted = lab.review().verdicts.iter().filter(|verdict| verdict.accepted).count();
    assert_eq!((rows.len(), with("accepted"), with("proposed")), (40, accepted, 40 - accepted));
    assert_eq!(lab.review().verdicts.len(), 12, "a proposal is never stored as a verdict");
}

#[test]
fn similar_waves_are_offered_and_only_accepted_ones_are_kept() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.point(c3(2.0)).keys(&[Key::Num1, Key::Y]).assert_shows("Only those that you accept");
    assert_eq!(tiles_s(&window)[0], 14.0);
    window.keys(&[Key::A]).click("Clear matches");
    let confirmed =
        window.workspace().events().all.iter().filter(|event| event.origin.is_confirmed());
    assert_eq!((confirmed.count(), window.workspace().events().all.len()), (2, 7));
}

#[test]
fn the_table_sorts_filters_searches_notes_and_jumps() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.keys(&[Key::N, Key::A, Key::R, Key::P, Key::F2]).enter("Note", "Électrode pop");
    window.keys(&[Key::L]).assert_shows("7 of 7 events").click("Sort by Time");
    window.assert_shows("Row 1: 0:2").keys(&[Key::Escape, Key::ArrowDown]);
    assert!(window.workspace().view().page.contains(27.0));
    window.click("Filter by decision").click("Rejected").assert_shows("1 of 7 events");
    window.click("Filter by decision").click("Any decision").enter("Search", "POP");
    let row = window.texts().into_iter().find(|text| text.starts_with("Row 1:")).unwrap();
    assert!(row.ends_with("Électrode pop") && !window.shows("Row 2:"), "{row}");
    assert!(window.click(&row).workspace().view().page.onset_s < 6.0);
}

#[test]
fn a_table_of_100_000_rows_lays_out_only_those_in_view() {
    let lab = Lab::new();
    let record = |second: usize| {
        let lists = (0..100).map(|i| format!("+{second:03}.{i:02}|note {:05}|", 100 * second + i));
        [format!("+{second:03}||")].into_iter().chain(lists).collect::<Vec<_>>().join(";")
    };
    let records: Vec<String> = (0..1000).map(record).collect();
    let edf = EdfBuilder::edf(1000).signal("C3", "uV", vec![0; 10_000]);
    let edf = edf.annotations(&records.iter().map(String::as_str).collect::<Vec<_>>());
    fs::write(lab.path("many.edf"), edf.bytes()).unwrap();
    let mut window = lab.start(Some("many.edf"), Picker::new(|_, _| None));
    window.keys(&[Key::L]).assert_shows("100000 of 100000");
    assert!(window.texts().iter().filter(|text| text.starts_with("Row ")).count() < 40);
    window.enter("Search", "note 99999").assert_shows("Row 1: 16:39.990");
}

#[test]
fn apply_adds_a_label_that_was_typed_but_not_entered() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.ctrl(Key::T).0.event(eframe::egui::Event::Text("brush".into()));
    window.settle().click("Apply");
    assert!(window.workspace().labels().named("brush").is_some());
}

#[test]
fn a_label_is_added_with_a_key_and_hidden_and_is_there_next_time() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.ctrl(Key::T).enter("New label", "brush").click("Key of brush").click("Key 1");
    window.click("Colour of brush").click("Colour 3").click("Hide spike").click("Apply");
    let mut window = lab.open();
    window.keys(&[Key::E]).assert_shows("7 events with hidden labels");
    window.point(super::c4(8.0)).keys(&[Key::Num1]);
    assert_eq!(&*lab.review().marks[0].label, "brush");
    assert_eq!(
        window.workspace().labels().named("brush").unwrap().colour,
        Some([0xD9, 0x53, 0x6A])
    );
}
