//! A lesson's charts and tables, side by side.

use eframe::egui::{Frame, Margin, Panel, Rect, RichText, Ui, UiBuilder};

use crate::app::charts::{self, Titles};
use crate::app::theme::{Palette, strong};
use crate::app::widgets::table::{self, ROW_HEIGHT};
use crate::lesson::figure::LessonFigure;

pub fn show(ui: &mut Ui, figures: &[LessonFigure]) {
    let height = |figure: &LessonFigure| match figure {
        LessonFigure::Table { rows, .. } => 44.0 + 19.0 * rows.len().max(4) as f32,
        LessonFigure::Chart(_) => 220.0,
    };
    let Some(height) = figures.iter().map(height).reduce(f32::max) else { return };
    let frame = Frame::new().fill(Palette::of(ui).panel).inner_margin(Margin::symmetric(14, 8));
    Panel::bottom("exhibits")
        .frame(frame)
        .exact_size(height.min(0.5 * ui.available_height()))
        .show(ui, |ui| {
            let share = |figure: &LessonFigure| {
                if matches!(figure, LessonFigure::Table { .. }) { 0.55 } else { 1.0 }
            };
            let room = ui.available_rect_before_wrap();
            let (mut left, unit) =
                (room.left(), room.width() / figures.iter().map(share).sum::<f32>());
            for (index, figure) in figures.iter().enumerate() {
                let cell = Rect::from_x_y_ranges(
                    left..=left + unit * share(figure) - 10.0,
                    room.y_range(),
                );
                left = cell.right() + 14.0;
                let ui = &mut ui.new_child(UiBuilder::new().max_rect(cell).id_salt(index));
                match figure {
                    LessonFigure::Table { title, rows, marked_row } => {
                        figure_table(ui, title, rows, *marked_row)
                    }
                    LessonFigure::Chart(chart) => {
                        charts::show(ui, chart, cell.size(), Titles::OnTheAxes);
                    }
                }
            }
        });
}

/// The first row has the titles.
fn figure_table(ui: &mut Ui, title: &str, rows: &[Vec<String>], marked_row: Option<usize>) {
    ui.label(strong(title));
    let Some((titles, values)) = rows.split_first() else { return };
    let longest =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let shares: Vec<f32> = (0..titles.len()).map(|column| longest(column) as f32 + 3.0).collect();
    let accent = Palette::of(ui).accent;
    table::builder(ui, "lesson", &shares)
        .header(ROW_HEIGHT, |mut row| table::titles(&mut row, titles))
        .body(|body| {
            body.rows(ROW_HEIGHT, values.len(), |mut row| {
                let (cells, is_marked) =
                    (&values[row.index()], marked_row == Some(row.index() + 1));
                let style = |cell: &str| {
                    if is_marked { strong(cell).color(accent) } else { RichText::new(cell) }
                };
                table::cells(&mut row, cells, style, &cells.join(" "));
            });
        });
}
