//! What became of each mark and event on a page of practice, written above it.

use eframe::egui::{Color32, Rect, Ui, pos2, vec2};

use super::axes::Plot;
use super::rows::Rows;
use crate::app::theme::{Palette, small};
use crate::app::workspace::Workspace;
use crate::lesson::practice::{Finding, Judged};

pub fn finding_colour(finding: Finding, palette: &Palette) -> Color32 {
    match finding {
        Finding::Hit => palette.reviewed,
        Finding::Miss | Finding::FalseMark => palette.error,
        Finding::WrongLabel => palette.attention,
    }
}

/// The words stand in the lane above the traces, where they hide no wave.
pub fn draw(ui: &Ui, plot: Plot, workspace: &Workspace, rows: &Rows) {
    let (painter, palette) = (plot.painter(ui), Palette::of(ui));
    let mut taken: Vec<Rect> = Vec::new();
    for Judged { finding, annotation, .. } in workspace.judged().unwrap_or_default() {
        let word = painter.layout_no_wrap(finding.name().into(), small(), palette.paper);
        let size = word.size() + vec2(8.0, 0.0);
        let x = super::axes::inside(
            plot.rect.x_range(),
            size.x / 2.0,
            plot.x(annotation.extent.anchor_s()),
        );
        let mut place = Rect::from_center_size(pos2(x, rows.lane.center()), size);
        while taken.iter().any(|other| other.intersects(place)) {
            place = place.translate(vec2(0.0, size.y + 1.0));
        }
        painter.rect_filled(place, 3.0, finding_colour(*finding, palette));
        painter.galley(place.min + vec2(4.0, 0.0), word, palette.paper);
        taken.push(place);
    }
}
