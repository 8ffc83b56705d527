//! Channels' types, units and names in the window.

use std::fs;

use eframe::egui::{Key, Modifiers, Shape};

use super::{Lab, Picker, Window, c3};
use crate::cli::WindowRequest;
use crate::recording::{ChannelCorrections, ChannelType, Profile};
use crate::testing::{EdfBuilder, assert_close, sampled, triangle};

fn spikes_at(time_s: f64, uv: f64) -> Vec<i32> {
    let samples = sampled(1000.0, 10.0, |t| {
        uv * triangle(t - time_s, 0.018, 0.027) + 2.0 * (t * t * 3.7e5).sin()
    });
    samples.into_iter().map(|uv| uv as i32).collect()
}

/// The highest and lowest place on the screen of each line that is drawn across a pane.
fn drawn_lines(window: &Window, pane: &str) -> Vec<(f32, f32)> {
    let pane = window.widget(pane).rect();
    let shapes = window
        .0
        .output()
        .shapes
        .iter()
        .filter(|clipped| pane.expand(1.0).contains_rect(clipped.clip_rect));
    let bounds = shapes.filter_map(|clipped| {
        if let Shape::Mesh(mesh) = &clipped.shape { Some(mesh.calc_bounds()) } else { None }
    });
    bounds
        .filter(|line| line.width() > 0.9 * pane.width())
        .map(|line| (line.top(), line.bottom()))
        .collect()
}

#[test]
fn what_is_left_out_is_named_and_a_type_is_changed_and_undone() {
    let lab = Lab::scalp();
    let mut window = lab.open();
    window.click("Montage").click("Average").assert_shows("on 19 channels");
    window
        .assert_shows("Not analysed: ECGL (ECG, by the label)")
        .assert_shows("Respiration (respiration");
    window.ctrl(Key::H).click("Types and units").click("Type of Fp1").click("EOG").click("Apply");
    window.assert_shows("on 18 channels").assert_shows("Fp1 (EOG, as you chose)");
    assert_eq!(lab.review().setup.corrections.types["Fp1"], ChannelType::Eog);
    window.ctrl(Key::Z).assert_shows("on 19 channels");
}

#[test]
fn an_impossible_amplitude_is_warned_of_until_its_unit_is_corrected() {
    let lab = Lab::new();
    fs::write(
        lab.path("a.edf"),
        EdfBuilder::edf(10).signal("C3", "V", spikes_at(2.0, 60.0)).bytes(),
    )
    .unwrap();
    let mut window = lab.open();
    window.assert_shows("too large for EEG");
    window.ctrl(Key::H).click("Types and units").click("Unit of C3").click("µV").click("Apply");
    assert!(!window.shows("too large for EEG"));
    let mut window = lab.open();
    window.click("Low-pass").click("Off");
    assert_close(window.workspace().page().line(0).unwrap().farthest, 60.0, 5.0);
}

#[test]
fn flags_for_the_window_are_kept_with_the_review_and_a_wrong_name_is_refused() {
    let lab = Lab::new();
    let start = |bad: &str| {
        let corrections =
            ChannelCorrections { bad: [(bad.into(), true)].into(), ..Default::default() };
        let request = WindowRequest {
            input: Some(crate::recording::Input::File(lab.path("a.edf"))),
            rater: Some("first".into()),
            corrections,
            profile: Some(Profile::Intracranial),
            ..Default::default()
        };
        lab.start_with(request, Picker::new(|_, _| None))
    };
    start("C9").assert_shows("has no channel \"C9\"");
    start("eeg c4").assert_shows("on 1 channel");
    let setup = lab.review().setup;
    assert_eq!((setup.profile, setup.corrections.bad["C4"]), (Some(Profile::Intracranial), true));
}

#[test]
fn channels_with_a_comma_in_their_names_keep_their_own_events() {
    for [left, right] in [["ECoG, left", "ECoG, right"], ["Depth,front", "Depth,back"]] {
        let lab = Lab::new();
        let file = EdfBuilder::edf(10).signal(left, "uV", spikes_at(2.0, 60.0)).signal(
            right,
            "uV",
            spikes_at(4.0, 60.0),
        );
        fs::write(lab.path("a.edf"), file.bytes()).unwrap();
        // A click on the row finds the spike only if it is drawn there.
        lab.open().click_at(c3(2.0)).assert_shows(&format!("{left} at 0:02")).keys(&[Key::A]);

        let mut window = lab.open();
        window.keys(&[Key::E]).assert_shows("1 confirmed, 0 rejected, 1 unreviewed");
        let rows = window.export(&lab.path("out.tsv"));
        assert_eq!([&rows[0][3], &rows[1][3]], [left, right]);
    }
}

#[test]
fn a_mark_is_measured_on_its_own_channel_in_any_montage() {
    let lab = Lab::scalp();
    let mut window = lab.open();
    let measured = |window: &Window| {
        window.texts().into_iter().find(|text| text.starts_with("Amplitude")).unwrap()
    };
    // A detector that found the wave would show its own measurements of it.
    window.click(&format!("Run {}", crate::detectors::DISCHARGE.info().title));
    let place = window.on_row("C3-P3", 5.0);
    let before = measured(window.point(place).keys(&[Key::Num1]));
    window
        .click("Montage")
        .click("Average")
        .keys(&[Key::ArrowDown])
        .assert_shows("Measured on C3-P3");
    assert_eq!(measured(&window), before);
    assert_eq!(&*window.keys(&[Key::B]).workspace().ruler().unwrap().channel, "C3-avg");
}

#[test]
fn a_digit_just_after_the_rows_have_changed_marks_no_other_trace() {
    let lab = Lab::scalp();
    let mut window = lab.open();
    window.click("Montage").click("As recorded");
    for (name, marks) in [("Pz", 0), ("Respiration", 1)] {
        let place = window.on_row(name, 5.0);
        window
            .point(place)
            .keys_at_once(&[(Modifiers::NONE, Key::Z), (Modifiers::NONE, Key::Num1)])
            .settle();
        assert_eq!(lab.review().marks.len(), marks);
        window.keys(&[Key::Z]);
    }
    assert_eq!(lab.review().marks[0].channel, Some("Respiration".into()));
}

#[test]
fn negative_up_flips_the_eeg_and_its_overview_and_nothing_else() {
    let lab = Lab::new();
    let pulse = (0..10_000).map(|sample| i32::from((5000..5020).contains(&sample))).collect();
    let file = EdfBuilder::edf(10)
        .signal("ECoG", "uV", spikes_at(2.0, 60.0))
        .signal("ECG", "uV", spikes_at(3.0, 900.0))
        .signal("Marker", "", pulse);
    fs::write(lab.path("a.edf"), file.bytes()).unwrap();
    let mut window = lab.open();
    let lines = |window: &Window| {
        [drawn_lines(window, "Overview"), drawn_lines(window, "Traces pane")].concat()
    };
    let (upright, flipped) = (lines(&window), lines(window.keys(&[Key::I])));
    let has_moved: Vec<bool> = upright.iter().zip(&flipped).map(|(a, b)| b.1 > a.1 + 3.0).collect();
    assert_eq!(has_moved, [true, true, false, false]);

    let (top, bottom) = upright[3];
    let row = window.widget("Traces pane").rect().height() / 3.0;
    assert!((0.2 * row..0.6 * row).contains(&(bottom - top)), "a rare pulse is scaled to its row");
}

#[test]
fn the_first_and_last_of_many_traces_have_room_beyond_their_rows() {
    let lab = Lab::scalp();
    let mut window = lab.open();
    window.click("Montage").click("Average").keys(&[Key::Plus]);
    let (pane, lines) = (window.widget("Traces pane").rect(), drawn_lines(&window, "Traces pane"));
    let row = (window.workspace().page().size.row_mm * 96.0 / 25.4) as f32;
    assert!(lines[0].1 - lines[0].0 > 1.5 * row, "the trace is higher than its row");
    assert!(lines.iter().all(|line| pane.top() <= line.0 && line.1 <= pane.bottom()));
}

#[test]
fn no_outline_lies_on_a_narrow_spike() {
    let lab = Lab::new();
    let mut window = lab.open();
    let apex = window.position(c3(2.0));
    window.point(c3(2.0)).keys(&[Key::Num1, Key::Escape]);
    let boxes = window.0.output().shapes.iter().filter_map(|clipped| {
        if let Shape::Rect(shape) = &clipped.shape { Some(shape) } else { None }
    });
    let strokes: Vec<f32> = boxes
        .filter(|shape| shape.rect.width() < 20.0 && shape.rect.contains(apex))
        .map(|shape| shape.stroke.width)
        .collect();
    assert_eq!(strokes, [0.0]);
}
