//! Making and changing marks.

use eframe::egui::{Key, Modifiers};

use super::{Lab, c3, c4};
use crate::recording::ChannelSet;
use crate::review::Mark;
use crate::testing::{assert_all_close, assert_close};

/// About a pixel of a 10 s page.
const PIXEL_S: f64 = 0.015;

#[track_caller]
fn assert_spans(mark: &Mark, from_s: f64, to_s: f64, tolerance_s: f64) {
    assert_all_close(
        &[mark.extent.onset_s, mark.extent.span().end_s()],
        &[from_s, to_s],
        tolerance_s,
    );
}

#[test]
fn a_span_is_drawn_relabelled_moved_resized_deleted_and_all_undone() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.drag(c4(3.0), c4(1.0)).keys(&[Key::Num6]);
    let drawn = lab.review().marks.remove(0);
    assert_eq!(
        (&*drawn.label, drawn.channel.as_ref().map(ChannelSet::text)),
        ("seizure", Some("C4"))
    );
    assert_spans(&drawn, 1.0, 3.0, PIXEL_S);

    window.drag(c4(2.0), c4(5.0));
    assert_spans(&lab.review().marks[0], 4.0, 6.0, PIXEL_S);
    window.drag(c4(6.0), c4(7.5));
    assert_spans(&lab.review().marks[0], 4.0, 7.5, PIXEL_S);
    window.enter("Label", "my own").click("Channel").click("All channels");
    let last = lab.review().marks;
    assert_eq!((&*last[0].label, &last[0].channel), ("my own", &None));
    window.keys(&[Key::Delete]);
    assert_eq!(lab.review().marks, []);

    for _ in 0..5 {
        window.ctrl(Key::Z);
    }
    assert_eq!(lab.review().marks, [drawn]);
    for _ in 0..4 {
        window.ctrl(Key::Y);
    }
    assert_eq!(lab.review().marks, last);
}

#[test]
fn a_digit_snaps_to_the_wave_and_marks_inside_a_mark_stay_apart() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.click("Draw seizure").drag_with(Modifiers::SHIFT, c3(1.0), c3(9.0));
    window.point(c3(2.03)).keys(&[Key::Num1]);
    window.point(c4(7.95)).keys(&[Key::Num1]).point(c4(8.08)).keys(&[Key::Num2]);
    let marks = lab.review().marks;
    let kinds: Vec<_> = marks
        .iter()
        .map(|mark| (&*mark.label, mark.channel.as_ref().map(ChannelSet::text)))
        .collect();
    assert_eq!(kinds, [("seizure", None), ("spike", Some("C3")), ("sharp", Some("C4"))]);
    assert_spans(&marks[1], 2.0 - 0.018, 2.0 + 0.027, 0.004);
    assert_close(marks[1].extent.anchor_s(), 2.0, 0.002);
    // The mark stands for the detection of the same wave, which is not counted twice.
    window.keys(&[Key::E]).assert_shows("3 confirmed, 0 rejected, 6 unreviewed");
}

#[test]
fn a_5_ms_mark_can_be_drawn_and_then_picked_on_the_whole_recording() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.click("Page").click("50 ms").drag(c4(5.0), c4(5.005));
    assert_spans(&lab.review().marks[0], 5.0, 5.005, 1e-4);
    window.keys(&[Key::Escape]).ctrl(Key::Num0).click_at(c4(5.07));
    window.enter("Duration", "20").enter("Onset", "25");
    assert_spans(&lab.review().marks[0], 10.0, 30.0, 1e-9);
}

#[test]
fn typing_a_note_presses_no_keys_and_is_one_undo_step() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.drag(c4(1.0), c4(2.0)).keys(&[Key::F2]);
    for (key, text) in [(Key::Num2, "2"), (Key::Q, "q")] {
        window.0.event(eframe::egui::Event::Text(text.into()));
        window.keys(&[key]);
    }
    window.keys(&[Key::Enter]);
    assert_eq!(
        lab.review().marks.iter().map(|m| (&*m.label, &*m.note)).collect::<Vec<_>>(),
        [("spike", "2q")]
    );
    window.ctrl(Key::Z);
    assert_eq!(lab.review().marks[0].note, "");
}

#[test]
fn a_key_does_not_change_a_mark_that_is_out_of_sight() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.drag(c4(1.0), c4(2.0));
    let drawn = lab.review().marks;
    window.0.remove_cursor();
    window.keys(&[Key::PageDown, Key::Delete, Key::Num3, Key::Comma]);
    assert_eq!(lab.review().marks, drawn);
}

#[test]
fn shift_with_a_digit_marks_all_channels_at_the_wave_pointed_at() {
    let lab = Lab::new();
    let mut window = lab.open();
    window.point(c3(2.02)).shift(Key::Num1);
    window.point(c4(8.0)).keys(&[Key::Num2]).shift(Key::Num3);
    let marks = lab.review().marks;
    let kinds: Vec<_> = marks.iter().map(|mark| (&*mark.label, mark.channel.is_none())).collect();
    assert_eq!(kinds, [("spike", true), ("slow-wave", true)]);
    assert_close(marks[0].extent.anchor_s(), 2.0, 0.002);
}

#[test]
fn the_label_buttons_stay_where_they_are_when_a_mark_is_made() {
    let lab = Lab::new();
    let mut window = lab.open();
    let button = window.widget("Draw sharp").rect().center();
    window.drag(c4(1.0), c4(2.0)).click_at(button.into()).drag(c4(3.0), c4(4.0));
    assert_eq!(
        lab.review().marks.iter().map(|mark| &*mark.label).collect::<Vec<_>>(),
        ["spike", "sharp"]
    );
}
