//! The channel names beside the traces. A click selects one, and the wheel or a drag scrolls them.

use eframe::egui::{Align2, Color32, Rangef, Rect, Response, Sense, Ui, pos2};

use super::axes::{self, LEFT, fitted_text};
use super::menus;
use super::pane::Canvas;
use super::rows::Rows;
use crate::app::command::Change;
use crate::app::theme::Palette;
use crate::app::workspace::Workspace;
use crate::recording::{ChannelType, Side};
use crate::text::format;

/// The colour that the user chose for a trace, or else that of its side of the head or its type.
pub fn own_colour(workspace: &Workspace, row: usize, palette: &Palette) -> Option<Color32> {
    let signal = &workspace.signals()[row];
    if let Some([red, green, blue]) = workspace.view().style(&signal.name).colour {
        return Some(Color32::from_rgb(red, green, blue));
    }
    match workspace.row_info()[row].side {
        Some(Side::Left) => Some(palette.left),
        Some(Side::Right) => Some(palette.right),
        Some(Side::Midline) => Some(palette.trace),
        None => (signal.channel_type == ChannelType::Ecg).then_some(palette.ecg),
    }
}

pub fn show(ui: &mut Ui, canvas: &mut Canvas, rows: &Rows) {
    let (workspace, rect, palette) = (canvas.workspace, canvas.plot.rect, Palette::of(ui));
    let margin =
        Rect::from_x_y_ranges(rect.left() - LEFT..=rect.left(), rows.lane.max..=rect.bottom());
    let text = |y: f32, text: &str, colour| {
        fitted_text(
            ui.painter(),
            pos2(rect.left() - 7.0, y),
            Align2::RIGHT_CENTER,
            text,
            LEFT - 18.0,
            colour,
        );
    };
    text(rows.lane.center(), "All channels", palette.faint_text);
    for row in rows.visible.clone() {
        let (signal, title, band) =
            (&workspace.signals()[row], &workspace.row_info()[row].title, rows.band(row));
        if row == workspace.row() {
            let pill = Rect::from_x_y_ranges(
                margin.left() + 9.0..=margin.right() - 3.0,
                Rangef::point(band.center()).expand(rows.height.min(20.0) / 2.0),
            );
            ui.painter().rect_filled(pill, 4.0, ui.visuals().selection.bg_fill);
        }
        let title = title.clone() + &workspace.view().style(&signal.name).mark();
        if signal.is_bad {
            text(band.center(), &format!("{title} (bad)"), palette.faint_text);
        } else {
            text(
                band.center(),
                &title,
                own_colour(workspace, row, palette).unwrap_or(palette.text),
            );
        }
        let area = ui.interact(
            Rect::from_x_y_ranges(margin.x_range(), band),
            ui.scope_id().with(("name", row)),
            Sense::hover(),
        );
        axes::named(area, &format!("Row of {}", signal.name));
    }

    let response = ui.interact(margin, ui.scope_id().with("names"), Sense::CLICK | Sense::DRAG);
    let response = axes::named(response, "Channel names");
    let row_at = |position: eframe::egui::Pos2| rows.at(position.y);
    if (response.clicked() || response.secondary_clicked())
        && let Some(row) = response.interact_pointer_pos().and_then(row_at)
    {
        canvas.commands.change(Change::SelectChannel(workspace.signals()[row].name.clone()));
    }
    response.context_menu(|ui| menus::on_channel(ui, workspace, canvas.commands));
    scroll(ui, canvas, rows, &response);
    if let Some(row) = response.hover_pos().and_then(row_at) {
        response.on_hover_text_at_pointer(describe(workspace, row));
    }
}

fn describe(workspace: &Workspace, row: usize) -> String {
    let signal = &workspace.signals()[row];
    let own_filters = workspace.view().style(&signal.name).filters;
    let filters = own_filters
        .map_or(String::new(), |filters| format!(" Its own filters: {}.", filters.describe()));
    format!(
        "{}: {} at {} Hz.{filters}\nClick to select it. Right-click for its gain, filters and colour.",
        workspace.row_info()[row].title,
        signal.channel_type.title(),
        format::number(signal.rate_hz)
    )
}

fn scroll(ui: &Ui, canvas: &mut Canvas, rows: &Rows, response: &Response) {
    let (count, shown) = (canvas.workspace.signals().len() as f32, rows.visible.len() as f32);
    if shown >= count {
        return;
    }
    let (margin, palette) = (response.rect, Palette::of(ui));
    let y = |row: usize| margin.top() + margin.height() * row as f32 / count;
    let track = Rect::from_x_y_ranges(margin.left() + 3.0..=margin.left() + 7.0, margin.y_range());
    ui.painter().rect_filled(track, 2.0, palette.border);
    let thumb = track.with_min_y(y(rows.visible.start)).with_max_y(y(rows.visible.end));
    ui.painter().rect_filled(thumb, 2.0, palette.faint_text);
    let wheel =
        if response.hovered() { ui.input(|input| input.smooth_scroll_delta().y) } else { 0.0 };
    let first = if response.dragged()
        && let Some(position) = response.interact_pointer_pos()
    {
        (position.y - margin.top()) / margin.height() * count - shown / 2.0
    } else {
        rows.visible.start as f32 - wheel / 6.0
    };
    let first = first.clamp(0.0, count - shown).round() as usize;
    if first != rows.visible.start {
        canvas.commands.change(Change::ScrollRows(first));
    }
}
