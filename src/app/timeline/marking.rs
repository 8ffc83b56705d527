//! The mouse on the traces: selecting, drawing a mark, and moving or resizing the selected one.

use eframe::egui::{CursorIcon, PointerButton, Pos2, Rangef, Rect, Stroke, StrokeKind, Ui};

use super::events::{Placed, under};
use super::pane::Canvas;
use super::rows::Rows;
use crate::analysis::events::Origin;
use crate::app::command::Change;
use crate::app::theme::label_colour;
use crate::recording::{ChannelSet, Extent, Span};
use crate::text::Name;

/// How far outside a mark's edge its grip reaches, in points.
const GRIP: f32 = 7.0;
/// Points a second that the page moves for each point that a drag is past its edge.
const EDGE_SPEED: f32 = 10.0;

/// Drags hold times, not positions, so the page may move during one.
#[derive(Debug, Clone)]
pub enum Drag {
    /// Drawing a new mark from this trace to the one under the pointer, or else on all traces.
    Draw {
        from_s: f64,
        channel: Option<Name>,
    },
    Move {
        from_s: f64,
        event: Origin,
        original: Extent,
    },
    Resize {
        from_s: f64,
        event: Origin,
        original: Extent,
        at_end: bool,
    },
}

pub fn interact(
    ui: &Ui,
    canvas: &mut Canvas,
    rows: &Rows,
    placed: &[Placed],
    drag: &mut Option<Drag>,
) {
    let (response, plot) = (canvas.response.clone(), canvas.plot);
    if response.dragged_by(PointerButton::Middle) {
        return canvas.pan(response.drag_delta().x);
    }
    let workspace = canvas.workspace;
    let channel_at =
        |position: Pos2| rows.at(position.y).map(|row| workspace.signals()[row].name.clone());
    let would_start = |position: Pos2| {
        let channel =
            if ui.input(|input| input.modifiers.shift) { None } else { channel_at(position) };
        let from_s = plot.time_s(position.x);
        grab(placed, position, from_s).unwrap_or(Drag::Draw { from_s, channel })
    };
    if response.drag_started_by(PointerButton::Primary) {
        *drag = ui.input(|input| input.pointer.press_origin()).map(would_start);
    }
    match drag.clone().or(canvas.hover().map(would_start)) {
        Some(Drag::Move { .. }) => ui.ctx().set_cursor_icon(CursorIcon::Grab),
        Some(Drag::Resize { .. }) => ui.ctx().set_cursor_icon(CursorIcon::ResizeHorizontal),
        _ => {}
    }

    let Some(position) = response.interact_pointer_pos() else {
        *drag = None;
        return;
    };
    if response.clicked() || response.secondary_clicked() {
        if let Some(channel) = channel_at(position) {
            canvas.commands.change(Change::SelectChannel(channel));
        }
        canvas
            .commands
            .change(Change::Select(under(placed, position).map(|placed| placed.event.clone())));
    }
    let Some(current) = drag.clone() else { return };
    let inside = plot.rect.x_range().clamp(position.x);
    canvas.pan((inside - position.x) * EDGE_SPEED * ui.input(|input| input.stable_dt.min(0.1)));
    follow(ui, canvas, rows, current, plot.time_s(inside), position.y);
    if response.drag_stopped() {
        *drag = None;
    }
}

/// What a press at `position` would do to the selected event, if it is on that.
fn grab(placed: &[Placed], position: Pos2, from_s: f64) -> Option<Drag> {
    let Placed { event, rect, .. } = placed.iter().find(|p| p.selected && p.event.is_movable())?;
    // Even the narrowest mark has a middle by which it can be moved.
    let body = rect.x_range().expand((4.0 - rect.width() / 2.0).max(-4.0));
    let (original, event) = (event.extent, event.origin);
    if !rect.y_range().contains(position.y) || !body.expand(GRIP + 2.0).contains(position.x) {
        None
    } else if body.contains(position.x) {
        Some(Drag::Move { from_s, event, original })
    } else {
        Some(Drag::Resize { from_s, event, original, at_end: position.x > body.max })
    }
}

fn follow(ui: &Ui, canvas: &mut Canvas, rows: &Rows, drag: Drag, time_s: f64, y: f32) {
    let (workspace, plot) = (canvas.workspace, canvas.plot);
    // A key may select another event during the drag, and that event must stay where it is.
    let mut retime = |dragged: Origin, extent: Extent| {
        if workspace.selection().is_some_and(|own| own.origin == dragged && own.extent != extent) {
            canvas.commands.change(Change::Retime(extent));
        }
    };
    match drag {
        Drag::Move { from_s, event, original } => {
            retime(event, original.moved(time_s - from_s, workspace.recording().duration_s()))
        }
        Drag::Resize { from_s, event, original, at_end } => {
            let (start_s, end_s) = (original.onset_s, original.span().end_s());
            let (fixed_s, dragged_s) = if at_end { (start_s, end_s) } else { (end_s, start_s) };
            retime(event, original.resized(Span::between(fixed_s, dragged_s + time_s - from_s)));
        }
        Drag::Draw { from_s, channel } => {
            let span = Span::between(from_s, time_s);
            let first = channel
                .as_ref()
                .and_then(|name| workspace.row_of(name))
                .filter(|row| rows.visible.contains(row));
            let ends = first.map(|first| (first, rows.at(y).unwrap_or(rows.visible.start)));
            let down = ends.map_or(plot.rect.y_range(), |(first, last)| {
                Rangef::new(rows.band(first.min(last)).min, rows.band(first.max(last)).max)
            });
            let rect =
                Rect::from_x_y_ranges(plot.x_range(span), down).intersect(plot.rect.expand(2.0));
            let colour = label_colour(ui.ctx(), workspace.pen());
            plot.painter(ui).rect(
                rect,
                2.0,
                colour.gamma_multiply(0.2),
                Stroke::new(1.0, colour),
                StrokeKind::Inside,
            );
            // A slow click also counts as a drag, and must leave no mark.
            if canvas.response.drag_stopped() && plot.x_range(span).span() >= 2.0 {
                let crossed = ends.into_iter().flat_map(|(first, last)| {
                    (first.min(last)..=first.max(last)).filter(move |&row| row != first)
                });
                let others = crossed.map(|row| workspace.signals()[row].name.clone());
                canvas
                    .commands
                    .change(Change::Mark(span, ChannelSet::of(channel.into_iter().chain(others))));
            }
        }
    }
}
