//! A detector's parameter as a line across a plot, which the user can drag.

use eframe::egui::{Align2, CursorIcon, Rangef, Rect, Sense, Stroke, Ui, pos2, vec2};

use super::axes;
use super::pane::Canvas;
use crate::app::command::Change;
use crate::app::theme::{Palette, small};
use crate::detectors::Parameter;
use crate::text::format;

pub struct Threshold {
    pub detector: usize,
    pub parameter: &'static Parameter,
    pub name: String,
    /// Across the traces a drag must still draw a mark, so there only the knob can be dragged.
    pub is_over_traces: bool,
}

impl Threshold {
    /// Draws the line, with the parameter's value in the margin if there is a `caption`. Returns
    /// whether the line is being dragged.
    pub fn show(
        &self,
        ui: &Ui,
        canvas: &mut Canvas,
        y: f32,
        caption: Option<&str>,
        value_at: impl Fn(f32) -> f64,
    ) -> bool {
        let (rect, colour) = (canvas.plot.rect, Palette::of(ui).threshold);
        let y = rect.y_range().clamp(y);
        let grip =
            Rect::from_x_y_ranges(rect.left()..=rect.right() + 60.0, Rangef::point(y).expand(4.0));
        let grip = if self.is_over_traces {
            grip.with_min_x(rect.right()).expand2(vec2(0.0, 3.0))
        } else {
            grip
        };
        let response =
            axes::named(ui.interact(grip, ui.scope_id().with(&self.name), Sense::DRAG), &self.name);
        let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical);
        let response = response
            .on_hover_text_at_pointer(format!("{}: drag to change it", self.parameter.title));
        let width = if response.hovered() || response.dragged() { 2.5 } else { 1.5 };
        let stroke = if self.is_over_traces {
            Stroke::new(width - 0.5, colour.gamma_multiply(0.7))
        } else {
            Stroke::new(width, colour)
        };
        ui.painter().hline(rect.left()..=rect.right() + 4.0, y, stroke);
        ui.painter().circle_filled(pos2(rect.right() + 7.0, y), 4.0, colour);
        if let Some(caption) = caption {
            let value = canvas.workspace.analyses()[self.detector].settings.number(self.parameter);
            let text = format!("{caption}{} {}", format::number(value), self.parameter.unit());
            ui.painter().text(
                pos2(rect.right() + 14.0, y),
                Align2::LEFT_CENTER,
                text,
                small(),
                colour,
            );
        }
        if response.drag_delta().y != 0.0
            && let Some(position) = response.interact_pointer_pos()
        {
            let value = self.parameter.nearest(value_at(position.y));
            canvas.commands.change(Change::Parameter(self.detector, self.parameter, value));
        }
        response.dragged()
    }
}
