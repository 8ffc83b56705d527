//! The two class means of a Fréchet model as images, like figures 1 and 2 of Jeremic and Nikolic.

use eframe::egui::{Align2, Rect, Sense, Ui, Vec2, vec2};

use crate::app::theme::{Palette, colour_map, small};
use crate::app::timeline::axes::named;
use crate::detectors::seizure::trained::frechet::METRICS;
use crate::detectors::seizure::trained::matrix::bin_hz;
use crate::dsp::spd::{Matrix, from_pairs};
use crate::ml::{ClassModel, MatrixForm};

/// The colours span this many decibels under the largest entry of either mean.
const RANGE_DB: f64 = 40.0;
/// The room for a title or an axis, and for the colour bar with its numbers, in points.
const TEXT: f32 = 18.0;
const BAR: f32 = 62.0;

fn decibels(matrix: &Matrix, row: usize, column: usize) -> f64 {
    10.0 * matrix[(row, column)].norm().max(1e-30).log10()
}

/// `classes` are the background and the seizure by one metric. Both are drawn on one colour scale.
pub fn show(ui: &Ui, room: Rect, classes: &[ClassModel; 2], metric: usize, form: MatrixForm) {
    let means = classes.each_ref().map(|class| from_pairs(&class.mean));
    let largest = means.iter().flatten().map(|entry| entry.norm()).fold(1e-30, f64::max);
    let top_db = 10.0 * largest.log10();
    let side = ((room.width() - BAR) / 2.0 - 2.0 * TEXT).min(room.height() - 2.0 * TEXT).max(8.0);
    let mut corner = room.min + vec2(1.5 * TEXT, TEXT);
    for (mean, class) in means.iter().zip(["Background", "Seizure"]) {
        let title = format!("{class} mean, {}", METRICS[metric]);
        image(
            ui,
            Rect::from_min_size(corner, Vec2::splat(side)),
            mean,
            &title,
            bin_hz(form),
            top_db,
        );
        corner.x += side + 2.0 * TEXT;
    }
    colour_bar(ui, Rect::from_min_size(corner - vec2(1.5 * TEXT, 0.0), vec2(8.0, side)), top_db);
}

fn image(ui: &Ui, rect: Rect, mean: &Matrix, title: &str, bin_hz: f64, top_db: f64) {
    let (painter, palette, colours) = (ui.painter(), Palette::of(ui), colour_map(false));
    let (size, cell) = (mean.nrows(), rect.width() / mean.nrows() as f32);
    // The lowest frequency is at the bottom left.
    let centre = |row: usize, column: usize| {
        rect.left_bottom() + cell * vec2(column as f32 + 0.5, -(row as f32 + 0.5))
    };
    let hz = |bin: usize| (bin + 1) as f64 * bin_hz;
    for row in 0..size {
        for column in 0..size {
            let level = 1.0 - (top_db - decibels(mean, row, column)) / RANGE_DB;
            let square = Rect::from_center_size(centre(row, column), Vec2::splat(cell + 0.5));
            painter.rect_filled(square, 0.0, colours[(255.0 * level.clamp(0.0, 1.0)) as usize]);
        }
    }
    painter.text(
        rect.center_top() - vec2(0.0, 2.0),
        Align2::CENTER_BOTTOM,
        title,
        small(),
        palette.text,
    );
    for (bin, unit) in [(0, ""), ((size - 1) / 2, ""), (size - 1, " Hz")] {
        let text = format!("{}", (10.0 * hz(bin)).round() / 10.0);
        let (left, below) = (
            centre(bin, 0) - vec2(cell / 2.0 + 3.0, 0.0),
            centre(0, bin) + vec2(0.0, cell / 2.0 + 2.0),
        );
        painter.text(left, Align2::RIGHT_CENTER, &text, small(), palette.faint_text);
        painter.text(below, Align2::CENTER_TOP, text + unit, small(), palette.faint_text);
    }

    let response = named(ui.interact(rect, ui.scope_id().with(title), Sense::hover()), title);
    if let Some(position) = response.hover_pos() {
        let bin = |offset: f32| ((offset / cell) as usize).min(size - 1);
        let (row, column) = (bin(rect.bottom() - position.y), bin(position.x - rect.left()));
        let reading = format!(
            "{:.1} Hz with {:.1} Hz: {:.1} dB",
            hz(row),
            hz(column),
            decibels(mean, row, column)
        );
        response.on_hover_text_at_pointer(reading);
    }
}

fn colour_bar(ui: &Ui, rect: Rect, top_db: f64) {
    let (painter, colours) = (ui.painter(), colour_map(false));
    let step = rect.height() / colours.len() as f32;
    for (level, &colour) in colours.iter().enumerate() {
        let bottom = rect.bottom() - level as f32 * step;
        painter.rect_filled(
            Rect::from_x_y_ranges(rect.x_range(), bottom - step - 0.5..=bottom),
            0.0,
            colour,
        );
    }
    for (at, anchor, db) in [
        (rect.right_top(), Align2::LEFT_TOP, top_db),
        (rect.right_bottom(), Align2::LEFT_BOTTOM, top_db - RANGE_DB),
    ] {
        painter.text(
            at + vec2(3.0, 0.0),
            anchor,
            format!("{db:.0} dB"),
            small(),
            Palette::of(ui).faint_text,
        );
    }
}
