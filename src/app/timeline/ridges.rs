//! Seizure patterns on a picture: each one's fitted law, its harmonics and its class.

use eframe::egui::{Align2, Color32, Pos2, Shape, Stroke, Ui, pos2, vec2};

use super::axes::Plot;
use crate::analysis::display::time_frequency::FrequencyAxis;
use crate::app::theme::small;
use crate::app::workspace::Workspace;

/// Both colour maps are dark at one end and light at the other, so a line needs both.
const LIGHT: Color32 = Color32::WHITE;
const DARK: Color32 = Color32::from_black_alpha(170);

pub fn draw(ui: &Ui, plot: Plot, workspace: &Workspace, row: usize, axis: FrequencyAxis) {
    let painter = plot.painter(ui);
    for pattern in workspace.patterns(row) {
        let (span, across) =
            (pattern.span(), plot.x_range(pattern.span()).intersection(plot.rect.x_range()));
        let line = |multiple: f64| -> Vec<Pos2> {
            let xs = (0..=across.span() as usize / 4)
                .map(|step| across.min + 4.0 * step as f32)
                .chain([across.max]);
            let hz = |x: f32| {
                multiple * pattern.frequency_hz(plot.time_s(x).clamp(span.onset_s, span.end_s()))
            };
            xs.map(|x| pos2(x, plot.y(axis.height(hz(x)), (0.0, 1.0)))).collect()
        };
        painter.line(line(1.0), Stroke::new(3.0, DARK));
        painter.line(line(1.0), Stroke::new(1.2, LIGHT));
        for &multiple in &pattern.multiples {
            painter.extend(Shape::dashed_line(&line(multiple), Stroke::new(1.0, LIGHT), 4.0, 6.0));
        }
        let short = || painter.layout_no_wrap(pattern.class.name().into(), small(), LIGHT);
        let long = painter.layout_no_wrap(pattern.to_string(), small(), LIGHT);
        let galley = if across.span() >= long.size().x { long } else { short() };
        if across.span() < galley.size().x + 6.0 {
            continue;
        }
        let rect = Align2::LEFT_TOP
            .anchor_size(pos2(across.min + 4.0, plot.rect.top() + 2.0), galley.size());
        painter.rect_filled(rect.expand2(vec2(3.0, 0.0)), 2.0, DARK);
        painter.galley(rect.min, galley, LIGHT);
    }
}
