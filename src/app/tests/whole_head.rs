//! Discharges on 19 electrodes: one event each, in every montage, and all of the work by mouse.

use eframe::egui::{Event, Key, Modifiers, PointerButton};

use super::{Lab, Picker, Place, SCALP_SECONDS, SCALP_SEED, Window, text};
use crate::analysis::artefacts::{self, ArtefactKind};
use crate::analysis::events::Origin;
use crate::app::theme::Palette;
use crate::progress::Progress;
use crate::recording::{Montage, Profile};
use crate::simulate::scalp::Scalp;

/// The time and the electrode of the first discharge.
fn first_discharge() -> (f64, &'static str) {
    let (extent, electrode) = Scalp::new(SCALP_SECONDS, SCALP_SEED).discharges().next().unwrap();
    (extent.anchor_s(), electrode)
}

impl Window {
    fn right_click(&mut self, place: impl Into<Place>) -> &mut Self {
        let pos = self.position(place);
        let (button, modifiers) = (PointerButton::Secondary, Modifiers::NONE);
        let press = |pressed| Event::PointerButton { pos, button, pressed, modifiers };
        for event in [Event::PointerMoved(pos), press(true), press(false)] {
            self.0.event(event);
            self.0.step();
        }
        self.settle()
    }

    /// Rests the pointer until a tooltip shows.
    fn rest_at(&mut self, place: Place) -> &mut Self {
        self.point(place).0.run_steps(60);
        self
    }

    fn use_montage(&mut self, title: &str) -> &mut Self {
        self.click("Montage").click(title)
    }

    /// Opens the submenu whose title starts with this text.
    fn open_submenu(&mut self, title: &str) -> &mut Self {
        let name = self.texts().into_iter().rfind(|shown| shown.starts_with(title)).unwrap();
        self.click(&name)
    }

    fn origins(&self) -> Vec<Origin> {
        self.workspace().events().all.iter().map(|event| event.origin).collect()
    }

    fn rectangles_in(&self, fill: eframe::egui::Color32) -> usize {
        let shapes = self.0.output().shapes.iter().map(|clipped| &clipped.shape);
        shapes
            .filter(|shape| matches!(shape, eframe::egui::Shape::Rect(rect) if rect.fill == fill))
            .count()
    }

    fn palette(&self) -> &'static Palette {
        Palette::for_visuals(&self.0.ctx.global_style().visuals)
    }
}

#[test]
fn a_discharge_takes_one_verdict_and_is_counted_and_exported_once_in_every_montage() {
    let lab = Lab::simulated_scalp();
    let mut window = lab.open();
    let total = window.origins().len();
    assert!(
        total.abs_diff(Scalp::new(SCALP_SECONDS, SCALP_SEED).discharges().count()) <= 2,
        "{total}"
    );
    window.click("Next event button").click("Accept button");
    window.click("Reject button");
    let (origins, exported) = (window.origins(), window.export(&lab.path("banana.tsv")));
    assert!(matches!(origins[..3], [Origin::Accepted(_), Origin::Rejected(_), Origin::Detected]));
    for montage in ["Average", "Transverse", "Laplacian", "As recorded"] {
        assert_eq!(window.use_montage(montage).origins(), origins, "{montage}");
        assert_eq!(window.export(&lab.path(&format!("{montage}.tsv"))), exported);
        assert_eq!(window.counts().grand_total().all(), total - 1);
    }
}

#[test]
fn a_verdict_on_a_detector_of_single_channels_holds_in_another_montage() {
    let (lab, (time_s, _)) = (Lab::simulated_scalp(), first_discharge());
    let mut window = lab.open();
    window.click("Run Morphology").click("Run Discharges");
    let there = |window: &Window| -> Vec<Origin> {
        let events = window.workspace().events().all.iter();
        events
            .filter(|event| (event.time_s() - time_s).abs() < 0.04)
            .map(|event| event.origin)
            .collect()
    };
    assert_eq!(there(&window), [Origin::Detected]);
    while window.workspace().selection().is_none_or(|event| event.time_s() < time_s - 0.04) {
        window.click("Next event button");
    }
    window.click("Accept button").use_montage("Average");
    assert!(matches!(there(&window)[..], [Origin::Accepted(_)]), "{:?}", there(&window));
}

#[test]
fn a_drag_across_rows_marks_them_and_a_digit_takes_in_the_channels_that_share_the_wave() {
    let (lab, (time_s, electrode)) = (Lab::simulated_scalp(), first_discharge());
    let mut window = lab.open();
    window.click("Run Discharges");
    let (from, to) = (window.on_row("Fp1-F3", 0.5), window.on_row("C3-P3", 1.0));
    window.drag(from, to).keys(&[Key::Escape]);
    let wave = window.on_row("F7-T3", time_s);
    window.point(wave).keys(&[Key::Num1]);

    let marks = lab.review().marks;
    let [dragged, pointed] = [0, 1].map(|index| marks[index].channel.clone().unwrap());
    assert_eq!(dragged.names(), ["Fp1-F3", "F3-C3", "C3-P3"].map(Into::into));
    assert_eq!((&**pointed.first(), electrode), ("F7-T3", "T3"));
    assert!(pointed.includes("T3-T5") && pointed.names().len() < 8, "{pointed:?}");
}

#[test]
fn the_right_button_marks_a_wave_rules_on_an_event_and_changes_one_trace() {
    let (lab, (time_s, electrode)) = (Lab::simulated_scalp(), first_discharge());
    let mut window = lab.open();
    window.use_montage("Average");
    let wave = window.on_row(&format!("{electrode}-avg"), time_s);
    window
        .rest_at(wave)
        .assert_shows("Score from discharge: ")
        .right_click(wave)
        .click("Reject it");
    let elsewhere = window.on_row("O2-avg", 1.0);
    window.right_click(elsewhere).click("Mark as sharp");
    let review = lab.review();
    assert_eq!((review.verdicts[0].accepted, &*review.marks[0].label), (false, "sharp"));
    assert_eq!(window.click("Undo button").workspace().review().marks().len(), 0);

    let name = window.widget("Row of O1-avg").rect().center();
    window.right_click(name).open_submenu("Gain of this trace").click("× 2");
    window.right_click(name).open_submenu("Low-pass of this trace").click("15 Hz");
    let view = window.workspace().view();
    let low_pass_hz = |trace: &str| view.filters_of(&trace.into()).low_pass_hz;
    assert_eq!(view.style(&"O1-avg".into()).gain, Some(2.0));
    assert_eq!([low_pass_hz("O1-avg"), low_pass_hz("O2-avg")], [Some(15.0), Some(70.0)]);
}

#[test]
fn an_artefact_is_shaded_gives_its_reason_and_can_be_overruled_or_hidden() {
    let lab = Lab::simulated_scalp();
    let mut window = lab.open();
    let (workspace, shade) = (window.workspace(), window.palette().artefact);
    let found = artefacts::find(
        workspace.signals(),
        workspace.view().page,
        Profile::Scalp,
        &Progress::default(),
    );
    let blink = found.unwrap().into_iter().find(|own| own.kind == ArtefactKind::Blink).unwrap();
    let shaded = window.rectangles_in(shade);
    assert!(shaded >= 4);
    for key in [Key::F3, Key::F4] {
        assert_eq!(window.keys(&[key]).rectangles_in(shade), 0);
        assert_eq!(window.keys(&[key]).rectangles_in(shade), shaded);
    }
    let place = window.on_row("Fp1-F3", blink.span.onset_s + blink.span.duration_s / 2.0);
    window.rest_at(place).assert_shows(&blink.reason);
    window.right_click(place).click("This is not an artefact (blink)");
    assert!(window.rectangles_in(shade) <= shaded - 4);
    assert_eq!(window.ctrl(Key::Z).rectangles_in(shade), shaded);
    window.right_click(place).click("This is not an artefact (blink)");
    drop(window);
    assert!(lab.open().rectangles_in(shade) <= shaded - 4);
}

#[test]
fn the_map_the_criteria_and_the_counts_name_the_electrode_of_a_discharge() {
    let (lab, (_, electrode)) = (Lab::simulated_scalp(), first_discharge());
    let mut window = lab.open();
    window.click("Next event button").click("Voltage map button");
    window.assert_shows("At the selected event").assert_shows(&format!("µV at {electrode}"));
    window.assert_shows("The IFCN criteria").assert_shows("Slow wave after it");

    let path = lab.path("counts.tsv");
    window.keys(&[Key::C]).click("By channel").click("Measure");
    window.click("Export the counts by channel…").enter("Path", text(&path));
    let table = std::fs::read_to_string(path).unwrap();
    let rows = table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>());
    let there = rows.filter(|row| row.last() == Some(&electrode));
    let events = window.workspace().events().all.iter();
    let expected = events.filter(|event| &**event.channel.as_ref().unwrap().first() == electrode);
    assert_eq!(there.map(|row| row[5].parse::<usize>().unwrap()).sum::<usize>(), expected.count());
}

#[test]
fn the_gallery_groups_by_field_and_shows_a_groups_average() {
    let lab = Lab::simulated_scalp();
    let mut window = lab.open();
    window.keys(&[Key::G]).click("Groups").click("3").click("Group 1");
    window.assert_shows("Average of group 1");
    let gallery = window.session().gallery.shown().unwrap();
    // The spikes at these two electrodes have nearly the same shape.
    let groups_with = |electrode: &str| -> Vec<usize> {
        let is_there = |tile: usize| {
            &**gallery.event(tile).unwrap().channel.as_ref().unwrap().first() == electrode
        };
        (0..gallery.groups.len())
            .filter(|&group| gallery.groups[group].tiles.clone().any(is_there))
            .collect()
    };
    let (left, right) = (groups_with("T3"), groups_with("C4"));
    assert!(!left.is_empty() && !right.is_empty());
    assert!(left.iter().all(|group| !right.contains(group)), "{left:?} {right:?}");
}

#[test]
fn a_pinned_pane_keeps_its_trace_and_the_spectrum_compares_the_two() {
    let lab = Lab::simulated_scalp();
    let mut window = lab.open();
    window.click("Spectrogram of Fp2-F4").click("Pin to F3-C3");
    let other = window.on_row("P4-O2", 1.0);
    window.click_at(other).assert_shows("Spectrogram of F3-C3, pinned");
    window.assert_shows("First scalogram of P4-O2");
    window.shift(Key::S).assert_shows("Of the page, 10 s").assert_shows("Alpha 8–13 Hz");
    assert!(window.texts().iter().any(|shown| shown == "F3-C3"));
    assert_eq!(lab.view().pinned[0].as_deref(), Some("F3-C3"));
}

#[test]
fn a_saved_montage_comes_back_on_its_key_in_another_recording() {
    let lab = Lab::simulated_scalp();
    lab.write_scalp("b.edf");
    let mut window = lab.open();
    window.click("Montage");
    assert!(window.shows("Transverse") && !window.shows("Adjacent contacts"));
    window.keys(&[Key::Escape]).ctrl(Key::M).click("Clear").click("Add pair");
    window.click("Key").click("F7").enter("Save as", "Frontal").click("Save and apply");
    window.use_montage("Average");

    let mut next = lab.start(Some("b.edf"), Picker::new(|_, _| None));
    let montage = &next.keys(&[Key::F7]).workspace().setup().montage;
    assert_eq!(montage, &Montage::Custom(vec!["Fp1-Fp2".into()]));
}

#[test]
fn the_bar_under_the_page_turns_pages_and_scrolls() {
    let lab = Lab::simulated_scalp();
    let mut window = lab.open();
    let onset_s = |window: &Window| window.workspace().view().page.onset_s;
    assert_eq!(onset_s(window.click("Next page button")), 10.0);
    assert_eq!(onset_s(window.click("Previous page button")), 0.0);
    let track = window.widget("Scroll bar").rect().shrink(3.0);
    assert_eq!(onset_s(window.drag(track.left_center(), track.right_center())), 50.0);
    window.click("Marker legend button").assert_shows("from the left of the head");
}
