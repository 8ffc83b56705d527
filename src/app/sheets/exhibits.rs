//! A lesson's charts and tables, side by side.

use eframe::egui::{
    Frame, Grid, Margin, Panel, Rect, RichText, ScrollArea, Stroke, Ui, UiBuilder, pos2,
};

use super::{chart, legend};
use crate::app::theme::{Palette, strong};
use crate::lesson::figure::LessonFigure;

pub fn show(ui: &mut Ui, exhibits: &[LessonFigure]) {
    let height = |exhibit: &LessonFigure| match exhibit {
        LessonFigure::Table { rows, .. } => 44.0 + 19.0 * rows.len().max(4) as f32,
        LessonFigure::Curves { .. } => 220.0,
    };
    let Some(height) = exhibits.iter().map(height).reduce(f32::max) else { return };
    let frame = Frame::new().fill(Palette::of(ui).panel).inner_margin(Margin::symmetric(14, 8));
    Panel::bottom("exhibits")
        .frame(frame)
        .exact_size(height.min(0.5 * ui.available_height()))
        .show(ui, |ui| {
            let share = |exhibit: &LessonFigure| {
                if matches!(exhibit, LessonFigure::Table { .. }) { 0.55 } else { 1.0 }
            };
            let room = ui.available_rect_before_wrap();
            let (mut left, unit) =
                (room.left(), room.width() / exhibits.iter().map(share).sum::<f32>());
            for (index, exhibit) in exhibits.iter().enumerate() {
                let cell = Rect::from_x_y_ranges(
                    left..=left + unit * share(exhibit) - 10.0,
                    room.y_range(),
                );
                left = cell.right() + 14.0;
                let ui = &mut ui.new_child(UiBuilder::new().max_rect(cell).id_salt(index));
                match exhibit {
                    LessonFigure::Table { title, rows, marked_row } => {
                        table(ui, title, rows, *marked_row)
                    }
                    LessonFigure::Curves { title, x_name, curves, marked_x } => {
                        lines(ui, (x_name, title), curves, *marked_x)
                    }
                }
            }
        });
}

fn table(ui: &mut Ui, title: &str, rows: &[Vec<String>], marked_row: Option<usize>) {
    ui.label(strong(title));
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        Grid::new("table")
            .striped(true)
            .min_row_height(16.0)
            .spacing([22.0, 2.0])
            .min_col_width(20.0)
            .show(ui, |ui| {
                for (index, row) in rows.iter().enumerate() {
                    for cell in row {
                        ui.label(match index {
                            0 => RichText::new(cell).weak(),
                            _ if Some(index) == marked_row => {
                                strong(cell).color(Palette::of(ui).accent)
                            }
                            _ => RichText::new(cell),
                        });
                    }
                    ui.end_row();
                }
            });
    });
}

fn lines(
    ui: &Ui,
    (x_name, title): (&str, &str),
    curves: &[(&str, Vec<(f64, f64)>)],
    marked_x: f64,
) {
    let range = |of: fn(&(f64, f64)) -> f64| {
        let values = curves.iter().flat_map(|(_, points)| points).map(of);
        let (low, high) =
            values.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
        if low < high { (low, high) } else { (0.0, 100.0) }
    };
    let (low, high) = range(|point| point.1);
    let down = (low.min(0.0) - 0.03 * (high - low), high + 0.05 * (high - low));
    let (plot, palette) = (
        chart(ui, ui.max_rect(), (x_name, range(|point| point.0)), (title, down)),
        Palette::of(ui),
    );
    let colours = [palette.accent, palette.label("spike")];
    let coloured: Vec<_> = curves.iter().zip(colours.into_iter().cycle()).collect();
    legend(ui, plot, coloured.iter().map(|((name, _), colour)| (*name, *colour)));
    let painter = plot.painter(ui);
    plot.rule(&painter, marked_x, Stroke::new(1.5, palette.threshold));
    for ((_, points), colour) in coloured {
        painter.line(
            points.iter().map(|&(x, y)| pos2(plot.x(x), plot.y(y, down))).collect(),
            Stroke::new(1.8, colour),
        );
    }
}
