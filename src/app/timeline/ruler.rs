//! The ruler on the traces.

use eframe::egui::{Align2, CursorIcon, PointerButton, Pos2, Rect, Shape, Stroke, Ui, pos2, vec2};

use super::pane::Canvas;
use super::rows::{Rows, Vertical};
use crate::app::command::{Change, Ruler};
use crate::app::theme::{Palette, small};

/// A drag with the right button lays the ruler. So does a drag with the left button while the ruler
/// tool is on. Returns whether the ruler used the mouse.
pub fn interact(ui: &Ui, canvas: &mut Canvas, rows: &Rows) -> bool {
    let (workspace, plot, response) = (canvas.workspace, canvas.plot, &canvas.response);
    let is_dragged = response.dragged_by(PointerButton::Secondary)
        || (workspace.is_measuring() && response.dragged_by(PointerButton::Primary));
    if workspace.is_measuring() && response.hovered() {
        ui.ctx().set_cursor_icon(CursorIcon::Crosshair);
    }
    if is_dragged
        && let Some((from, to)) =
            ui.input(|input| input.pointer.press_origin()).zip(response.interact_pointer_pos())
    {
        let row = rows.at(from.y).unwrap_or(rows.visible.start);
        if let Some(vertical) = Vertical::of(workspace, row, rows) {
            let point =
                |at: Pos2| (plot.time_s(plot.rect.x_range().clamp(at.x)), vertical.value(at.y));
            let channel = workspace.signals()[row].name.clone();
            canvas.commands.change(Change::Ruler(Ruler { channel, ends: [from, to].map(point) }));
        }
    }
    is_dragged || workspace.is_measuring()
}

pub fn draw(ui: &Ui, canvas: &Canvas, rows: &Rows) {
    let (workspace, plot, palette) = (canvas.workspace, canvas.plot, Palette::of(ui));
    let ruler = workspace.ruler().filter(|ruler| ruler.span().overlaps(plot.span));
    let Some((Ruler { channel, ends }, text)) = ruler.zip(workspace.ruler_text()) else { return };
    let Some(row) = workspace.row_of(channel).filter(|row| rows.visible.contains(row)) else {
        return;
    };
    let Some(vertical) = Vertical::of(workspace, row, rows) else { return };
    let (painter, [from, to]) =
        (plot.painter(ui), ends.map(|(time_s, value)| pos2(plot.x(time_s), vertical.y(value))));
    let rect = Rect::from_two_pos(from, to);
    let corners = [
        rect.left_top(),
        rect.right_top(),
        rect.right_bottom(),
        rect.left_bottom(),
        rect.left_top(),
    ];
    painter.extend(Shape::dashed_line(&corners, Stroke::new(1.3, palette.threshold), 4.0, 3.0));
    let galley = painter.layout_no_wrap(text, small(), palette.text);
    let wanted = Align2::LEFT_TOP.anchor_size(rect.left_bottom() + vec2(0.0, 7.0), galley.size());
    let at = wanted
        .min
        .min(plot.rect.max - galley.size() - vec2(6.0, 4.0))
        .max(plot.rect.min + vec2(6.0, 4.0));
    painter.rect_filled(
        Rect::from_min_size(at, galley.size()).expand2(vec2(5.0, 2.0)),
        3.0,
        palette.tinted(palette.threshold),
    );
    painter.galley(at, galley, palette.text);
}
