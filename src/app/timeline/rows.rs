//! Where each trace lies in the traces pane, and how its values map to heights.

use std::ops::Range;

use eframe::egui::{Rangef, Rect};

use crate::app::workspace::Workspace;

const LANE: f32 = 15.0;
const LEAST_ROW: f32 = 12.0;
/// When there are many rows, a trace reaches into the rows beside it. The first and the last row
/// have no neighbour on one side, so together they get up to this much extra room.
const MARGINS: f32 = 30.0;

/// Where each visible row lies.
pub struct Rows {
    pub visible: Range<usize>,
    pub lane: Rangef,
    /// Where the first row begins.
    top: f32,
    pub height: f32,
    pub points_per_mm: f64,
}

impl Rows {
    /// As many of the workspace's traces as fit in `rect`.
    pub fn fitted(rect: Rect, workspace: &Workspace, points_per_mm: f64) -> Self {
        let room = rect.height() - LANE;
        let visible = workspace.visible_rows(((room / LEAST_ROW) as usize).max(1));
        let lane = Rangef::new(rect.top(), rect.top() + LANE);
        let count = visible.len() as f32;
        let margins = if visible.len() > 4 { MARGINS.min(1.2 * room / count) } else { 0.0 };
        let height = (room - margins) / count;
        Self { top: lane.max + margins / 2.0, height, visible, lane, points_per_mm }
    }

    pub fn band(&self, row: usize) -> Rangef {
        let top = self.top + (row - self.visible.start) as f32 * self.height;
        Rangef::new(top, top + self.height)
    }

    /// The row at a height. Returns `None` in the lane above the rows.
    pub fn at(&self, y: f32) -> Option<usize> {
        let row = self.visible.start + ((y - self.top) / self.height) as usize;
        (y >= self.lane.max).then_some(row.min(self.visible.end - 1))
    }
}

/// EEG shares one calibrated scale. Anything else is fitted to its row.
pub struct Vertical {
    middle: f32,
    centre: f64,
    per_unit: f64,
}

impl Vertical {
    /// `None` until the trace has been read.
    pub fn of(workspace: &Workspace, row: usize, rows: &Rows) -> Option<Self> {
        let (line, band) = (workspace.page().line(row)?, rows.band(row));
        let (centre, per_unit) = if workspace.signals()[row].is_eeg {
            let sign = workspace.view().polarity(true);
            let centre =
                if workspace.view().filters.high_pass_hz.is_some() { 0.0 } else { line.centre };
            (centre, sign * rows.points_per_mm / workspace.uv_per_mm())
        } else {
            (line.centre, 0.5 * f64::from(band.span()) / line.half_row())
        };
        Some(Self { middle: band.center(), centre, per_unit })
    }

    pub fn y(&self, value: f64) -> f32 {
        self.middle - ((value - self.centre) * self.per_unit).clamp(-1e4, 1e4) as f32
    }

    pub fn value(&self, y: f32) -> f64 {
        self.centre + f64::from(self.middle - y) / self.per_unit
    }
}
