//! Sharing the room among the panes, and the handles between them.

use eframe::egui::{CursorIcon, Rangef, Rect, Sense, Ui};

use super::overview;
use crate::app::command::{Change, Commands};
use crate::app::workspace::Workspace;
use crate::view::{Layout, PICTURES, Slot};

/// The margins beside every plot, for its title and axis and for its colour or scale bar.
pub const LEFT: f32 = 128.0;
const RIGHT: f32 = 74.0;

const TIME_AXIS: f32 = 20.0;
const GAP: f32 = 7.0;
const LEAST_HEIGHT: f32 = 38.0;
/// The room that the traces are left with before any other pane is given up.
const LEAST_TRACES: f32 = 130.0;

#[derive(Debug, Clone, Copy, PartialEq, Hash)]
pub enum PaneId {
    Traces,
    Picture(usize),
    Detector(usize),
}

impl PaneId {
    fn slot(self) -> Slot {
        match self {
            Self::Traces => Slot::Traces,
            Self::Picture(index) => Slot::Picture(index),
            Self::Detector(_) => Slot::Detectors,
        }
    }

    pub fn name(self, workspace: &Workspace) -> &'static str {
        match self {
            Self::Detector(index) => workspace.analyses()[index].info().id,
            _ => self.slot().name(),
        }
    }
}

pub struct Arrangement {
    pub overview: Rect,
    pub panes: Vec<(PaneId, Rect)>,
    /// Each column of panes, under which goes a time axis.
    pub columns: Vec<Rect>,
}

pub fn arrange(ui: &Ui, workspace: &Workspace, commands: &mut Commands) -> Arrangement {
    let (whole, layout) = (ui.max_rect(), &workspace.view().layout);
    let plot_range = |left: f32, width: f32| {
        let left = (left + LEFT).round();
        Rangef::new(left, left + (width - LEFT - RIGHT).max(20.0).floor())
    };
    // Without an overview, its place and that of its axis lie above the room.
    let hidden =
        if workspace.has_overview() { 0.0 } else { overview::height(workspace) + TIME_AXIS };
    let top = whole.top() + GAP - hidden;
    let overview = Rect::from_x_y_ranges(
        plot_range(whole.left(), whole.width()),
        top..=top + overview::height(workspace),
    );

    let others =
        (0..PICTURES).map(PaneId::Picture).chain(workspace.turned_on().map(PaneId::Detector));
    let shown = [PaneId::Traces].into_iter().chain(others.filter(|pane| layout.shows(pane.slot())));
    let (beside, under): (Vec<_>, Vec<_>) =
        shown.partition(|pane| layout.columns && matches!(pane, PaneId::Picture(_)));
    let room = whole.bottom() - overview.bottom() - 2.0 * TIME_AXIS;
    let columns: Vec<Vec<PaneId>> = [fitting(under, room, workspace.active()), beside]
        .into_iter()
        .filter(|column| !column.is_empty())
        .collect();

    let mut arrangement = Arrangement { overview, panes: Vec::new(), columns: Vec::new() };
    let width = whole.width() / columns.len() as f32;
    for (position, column) in columns.iter().enumerate() {
        let across = plot_range(whole.left() + position as f32 * width, width);
        let room = Rect::from_x_y_ranges(
            across,
            overview.bottom() + TIME_AXIS..=whole.bottom() - TIME_AXIS,
        );
        arrangement.panes.extend(stack(ui, room, column, layout, commands));
        arrangement.columns.push(room);
    }
    arrangement
}

/// Where the height does not allow them all, the pictures give way from the last, and then the
/// detectors that are not active.
fn fitting(mut column: Vec<PaneId>, height: f32, active: usize) -> Vec<PaneId> {
    while height < LEAST_TRACES + (column.len() - 1) as f32 * (LEAST_HEIGHT + GAP) {
        let picture = column.iter().rposition(|pane| matches!(pane, PaneId::Picture(_)));
        let inactive = || {
            column
                .iter()
                .rposition(|&pane| pane != PaneId::Traces && pane != PaneId::Detector(active))
        };
        let Some(index) = picture.or_else(inactive) else { break };
        column.remove(index);
    }
    column
}

/// Shares `free` by weight, but gives no pane less than `least`. Returns the heights, and the
/// height that a weight of one stands for.
fn heights(weights: &[f32], free: f32, least: f32) -> (Vec<f32>, f32) {
    let mut per_weight = free / weights.iter().sum::<f32>();
    // Each round leaves less for the rest, so it may bring more panes down to the least height.
    for _ in weights {
        let large = weights.iter().filter(|&weight| weight * per_weight > least);
        let (count, total) = (large.clone().count(), large.sum::<f32>());
        if count > 0 {
            per_weight = (free - least * (weights.len() - count) as f32) / total;
        }
    }
    (weights.iter().map(|weight| (weight * per_weight).max(least)).collect(), per_weight)
}

fn stack(
    ui: &Ui,
    room: Rect,
    column: &[PaneId],
    layout: &Layout,
    commands: &mut Commands,
) -> Vec<(PaneId, Rect)> {
    let sharing =
        |pane: PaneId| column.iter().filter(|other| other.slot() == pane.slot()).count() as f32;
    let weights: Vec<f32> =
        column.iter().map(|&pane| layout[pane.slot()].weight / sharing(pane)).collect();
    let count = column.len() as f32;
    let free = (room.height() - GAP * (count - 1.0)).max(count);
    let least = LEAST_HEIGHT.min(free / (count + 2.0));
    let (heights, per_weight) = heights(&weights, free, least);

    let (mut top, mut placed) = (room.top(), Vec::new());
    for (position, (&pane, height)) in column.iter().zip(&heights).enumerate() {
        let bottom = top + height;
        placed.push((pane, Rect::from_x_y_ranges(room.x_range(), top.round()..=bottom.round())));
        top = bottom + GAP;
        let above = pane.slot();
        let Some(below) =
            column.get(position + 1).map(|pane| pane.slot()).filter(|&below| below != above)
        else {
            continue;
        };
        let handle = Rect::from_x_y_ranges(room.x_range(), bottom..=top);
        let response = ui.interact(handle, ui.scope_id().with(("divider", above)), Sense::DRAG);
        let response = super::axes::named(response, &format!("Divider below {}", above.name()));
        let moved = response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical).drag_delta().y;
        if moved != 0.0 {
            // The drag starts from the heights as they are drawn.
            let mut layout = *layout;
            for (&pane, height) in column.iter().zip(&heights) {
                layout[pane.slot()].weight = sharing(pane) * height / per_weight;
            }
            let spare = |slot: Slot| (layout[slot].weight - least / per_weight).max(0.0);
            let shift = (moved / per_weight).clamp(-spare(above), spare(below));
            layout[above].weight += shift;
            layout[below].weight -= shift;
            commands.change(Change::Layout(layout));
        }
    }
    placed
}
