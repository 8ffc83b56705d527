//! Sharing the room among the panes, and the handles between them.

use eframe::egui::{CursorIcon, Rangef, Rect, Sense, Ui};

use super::overview;
use crate::app::command::{Change, Commands};
use crate::app::session::Session;
use crate::review::view::Layout;

/// The entries of a [`Layout`].
pub const PANE_NAMES: [&str; 5] =
    ["Traces", "Spectrogram", "First scalogram", "Second scalogram", "Detector traces"];
/// The margins beside every plot, for its title and axis and for its colour or scale bar.
pub const LEFT: f32 = 128.0;
const RIGHT: f32 = 74.0;

const TIME_AXIS: f32 = 20.0;
const GAP: f32 = 7.0;
const LEAST_HEIGHT: f32 = 42.0;
/// The room that the traces are left with before any other pane is given up.
const LEAST_TRACES: f32 = 130.0;

#[derive(Debug, Clone, Copy, PartialEq, Hash)]
pub enum PaneId {
    Traces,
    Picture(usize),
    Detector(usize),
}

impl PaneId {
    /// Its entry in the layout. The detectors share one.
    fn entry(self) -> usize {
        match self {
            Self::Traces => 0,
            Self::Picture(index) => index + 1,
            Self::Detector(_) => 4,
        }
    }

    pub fn name(self, session: &Session) -> &'static str {
        match self {
            Self::Detector(index) => session.analyses[index].about().id,
            _ => PANE_NAMES[self.entry()],
        }
    }
}

pub struct Arrangement {
    pub overview: Rect,
    pub panes: Vec<(PaneId, Rect)>,
    /// Each column of panes, under which goes a time axis.
    pub columns: Vec<Rect>,
}

pub fn arrange(ui: &Ui, session: &Session, commands: &mut Commands) -> Arrangement {
    let (whole, layout) = (ui.max_rect(), &session.view.layout);
    let plot_range = |left: f32, width: f32| {
        let left = (left + LEFT).round();
        Rangef::new(left, left + (width - LEFT - RIGHT).max(20.0).floor())
    };
    // Without an overview, its place and that of its axis lie above the room.
    let hidden = if session.has_overview() { 0.0 } else { overview::height(session) + TIME_AXIS };
    let top = whole.top() + GAP - hidden;
    let overview = Rect::from_x_y_ranges(
        plot_range(whole.left(), whole.width()),
        top..=top + overview::height(session),
    );

    let others = (0..3).map(PaneId::Picture).chain(session.turned_on().map(PaneId::Detector));
    let shown =
        [PaneId::Traces].into_iter().chain(others.filter(|pane| layout.panes[pane.entry()].shown));
    let (beside, under): (Vec<_>, Vec<_>) =
        shown.partition(|pane| layout.columns && matches!(pane, PaneId::Picture(_)));
    let room = whole.bottom() - overview.bottom() - 2.0 * TIME_AXIS;
    let columns: Vec<Vec<PaneId>> = [fitting(under, room, session.active), beside]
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

fn stack(
    ui: &Ui,
    room: Rect,
    column: &[PaneId],
    layout: &Layout,
    commands: &mut Commands,
) -> Vec<(PaneId, Rect)> {
    let sharing =
        |pane: PaneId| column.iter().filter(|other| other.entry() == pane.entry()).count() as f32;
    let weight = |pane: PaneId| layout.panes[pane.entry()].weight / sharing(pane);
    let count = column.len() as f32;
    let free = room.height() - GAP * (count - 1.0);
    let least = LEAST_HEIGHT.min(free / (count + 2.0));
    let per_weight =
        (free - least * count).max(1.0) / column.iter().map(|&pane| weight(pane)).sum::<f32>();
    let (mut top, mut placed) = (room.top(), Vec::new());
    for (position, &pane) in column.iter().enumerate() {
        let bottom = top + least + weight(pane) * per_weight;
        placed.push((pane, Rect::from_x_y_ranges(room.x_range(), top.round()..=bottom.round())));
        top = bottom + GAP;

        let above = pane.entry();
        let Some(below) =
            column.get(position + 1).map(|pane| pane.entry()).filter(|&below| below != above)
        else {
            continue;
        };
        let handle = Rect::from_x_y_ranges(room.x_range(), bottom..=top);
        let response = ui.interact(handle, ui.scope_id().with(("divider", above)), Sense::DRAG);
        let response =
            super::axes::named(response, &format!("Divider below {}", PANE_NAMES[above]));
        let moved = response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical).drag_delta().y;
        if moved != 0.0 {
            let mut layout = *layout;
            let shift = (moved / per_weight)
                .min(layout.panes[below].weight - 0.02)
                .max(0.02 - layout.panes[above].weight);
            layout.panes[above].weight += shift;
            layout.panes[below].weight -= shift;
            commands.change(Change::Layout(layout));
        }
    }
    placed
}
