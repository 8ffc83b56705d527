//! Where each trace lies in the traces pane, and how its values map to heights.

use std::ops::Range;

use eframe::egui::{Rangef, Rect};

use crate::app::workspace::Workspace;

const LANE: f32 = 15.0;
/// A row is at least as high as its name.
const LEAST_ROW: f32 = 11.5;
/// The gap between two chains, as a share of a row.
const GAP: f32 = 0.5;
/// All the gaps together take at most this share of the height.
const GAPS_SHARE: f32 = 0.08;
/// Up to this many rows need neither gaps nor margins.
const FEW_ROWS: usize = 4;
/// When there are many rows, a trace reaches into the rows beside it. The first and the last row
/// have no neighbour on one side, so together they get up to this much extra room.
const MARGINS: f32 = 30.0;

/// Where each visible row lies.
pub struct Rows {
    pub visible: Range<usize>,
    pub lane: Rangef,
    /// Where each visible row begins.
    tops: Vec<f32>,
    pub height: f32,
    pub points_per_mm: f64,
}

impl Rows {
    /// As many of the workspace's traces as fit in `rect`.
    pub fn fitted(rect: Rect, workspace: &Workspace, points_per_mm: f64) -> Self {
        let room = rect.height() - LANE;
        let few = ((room / LEAST_ROW) as usize).clamp(1, FEW_ROWS);
        let many = (((1.0 - GAPS_SHARE) * room - MARGINS) / LEAST_ROW) as usize;
        let visible = workspace.visible_rows(few.max(many));
        let lane = Rangef::new(rect.top(), rect.top() + LANE);
        let (count, is_crowded) = (visible.len() as f32, visible.len() > FEW_ROWS);
        let margins = if is_crowded { MARGINS.min(1.2 * room / count) } else { 0.0 };
        let has_gap = |row: &usize| {
            is_crowded && *row > visible.start && workspace.row_info()[*row].starts_group
        };
        let gaps = visible.clone().filter(has_gap).count() as f32;
        // Where the rows are as low as they may be, the gaps shrink.
        let gap =
            (GAP * (room - margins) / (count + GAP * gaps)).min(GAPS_SHARE * room / gaps.max(1.0));
        let height = (room - margins - gap * gaps) / count;
        let mut bottom = lane.max + margins / 2.0;
        let top = |row: usize| {
            bottom += height + if has_gap(&row) { gap } else { 0.0 };
            bottom - height
        };
        Self { tops: visible.clone().map(top).collect(), height, visible, lane, points_per_mm }
    }

    pub fn band(&self, row: usize) -> Rangef {
        let top = self.tops[row - self.visible.start];
        Rangef::new(top, top + self.height)
    }

    /// The row that is nearest to a height. Returns `None` in the lane above the rows.
    pub fn at(&self, y: f32) -> Option<usize> {
        let distance = |row: usize| (self.band(row).center() - y).abs();
        let nearest = self.visible.clone().min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        if y < self.lane.max { None } else { nearest }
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
        let name = &workspace.signals()[row].name;
        let (centre, per_unit) = if workspace.signals()[row].is_eeg {
            let sign = workspace.view().polarity(true);
            let centre = if workspace.view().filters_of(name).high_pass_hz.is_some() {
                0.0
            } else {
                line.centre
            };
            (centre, sign * rows.points_per_mm / workspace.uv_per_mm())
        } else {
            (line.centre, 0.5 * f64::from(band.span()) / line.half_row())
        };
        let per_unit = per_unit * workspace.view().style(name).gain.unwrap_or(1.0);
        Some(Self { middle: band.center(), centre, per_unit })
    }

    pub fn y(&self, value: f64) -> f32 {
        self.middle - ((value - self.centre) * self.per_unit).clamp(-1e4, 1e4) as f32
    }

    pub fn value(&self, y: f32) -> f64 {
        self.centre + f64::from(self.middle - y) / self.per_unit
    }
}
