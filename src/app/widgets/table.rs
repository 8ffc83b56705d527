//! Tables whose columns can be resized.

use eframe::egui::{Align, Label, Layout, Response, RichText, Role, Sense, Ui, WidgetInfo};
use egui_extras::{Column, TableBuilder, TableRow};

pub const ROW_HEIGHT: f32 = 18.0;

/// A table that fills the room, and gives each column its share of the width at first.
pub fn builder<'a>(ui: &'a mut Ui, name: &str, shares: &[f32]) -> TableBuilder<'a> {
    ui.spacing_mut().item_spacing = [6.0, 0.0].into();
    ui.spacing_mut().interact_size.y = ROW_HEIGHT;
    let free = ui.available_width() - 6.0 * shares.len() as f32 - 12.0;
    let per_share = free / shares.iter().sum::<f32>();
    let mut table = TableBuilder::new(ui)
        .id_salt((name, shares.len()))
        .striped(true)
        .resizable(true)
        .sense(Sense::CLICK)
        .auto_shrink(false)
        .min_scrolled_height(0.0)
        .animate_scrolling(false)
        .cell_layout(Layout::left_to_right(Align::Center));
    for share in &shares[..shares.len().saturating_sub(1)] {
        table = table.column(Column::initial(share * per_share).at_least(16.0).clip(true));
    }
    table.column(Column::remainder().clip(true))
}

pub fn text(ui: &mut Ui, text: impl Into<RichText>) {
    ui.add(Label::new(text.into()).selectable(false).truncate());
}

pub fn titles(row: &mut TableRow, titles: impl IntoIterator<Item = impl Into<String>>) {
    for title in titles {
        row.col(|ui| text(ui, RichText::new(title).small().weak()));
    }
}

/// Fills a row with text in one style. A screen reader is given `name` for the whole row.
pub fn cells(
    row: &mut TableRow,
    cells: &[String],
    style: impl Fn(&str) -> RichText,
    name: &str,
) -> Response {
    for cell in cells {
        row.col(|ui| text(ui, style(cell)));
    }
    let response = row.response();
    response.widget_info(|| WidgetInfo::labeled(Role::Row, true, name));
    response
}
