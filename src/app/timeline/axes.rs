//! The mapping from time and value to the screen, and the axes that show it.

use eframe::egui::emath::GuiRounding;
use eframe::egui::text::{LayoutJob, TextWrapping};
use eframe::egui::{
    Align2, Color32, Painter, Pos2, Rangef, Rect, Response, Role, Stroke, StrokeKind, Ui,
    WidgetInfo, pos2, vec2,
};

use crate::app::theme::{Palette, small};
use crate::app::workspace::Workspace;
pub use crate::dsp::ticks::round_step;
use crate::dsp::ticks::{multiples, time_step};
use crate::error::Error;
use crate::recording::{Recording, Span, Spans};
use crate::text::format;
use crate::view::clock::Clock;

/// The margins beside every plot. The left one has its title and axis, and the right one has its
/// colour bar or scale bar.
pub const LEFT: f32 = 128.0;
pub const RIGHT: f32 = 74.0;

/// A rectangle with time running across it.
#[derive(Debug, Clone, Copy)]
pub struct Plot {
    pub rect: Rect,
    pub span: Span,
    clock: Clock,
}

impl Plot {
    pub fn new(rect: Rect, span: Span) -> Self {
        Self { rect, span, clock: Clock::default() }
    }

    /// A plot that shows the workspace's page, with the workspace's time format.
    pub fn on_page(rect: Rect, workspace: &Workspace) -> Self {
        Self { rect, span: workspace.view().page, clock: workspace.clock() }
    }

    pub fn showing(self, span: Span) -> Self {
        Self { span, ..self }
    }

    /// Positions far outside the plot are clamped to a range that the renderer draws accurately.
    pub fn x(&self, time_s: f64) -> f32 {
        let fraction = ((time_s - self.span.onset_s) / self.span.duration_s).clamp(-100.0, 100.0);
        self.rect.left() + fraction as f32 * self.rect.width()
    }

    pub fn x_range(&self, span: Span) -> Rangef {
        Rangef::new(self.x(span.onset_s), self.x(span.end_s()))
    }

    pub fn time_s(&self, x: f32) -> f64 {
        self.span.onset_s + self.seconds(x - self.rect.left())
    }

    pub fn seconds(&self, points: f32) -> f64 {
        f64::from(points / self.rect.width()) * self.span.duration_s
    }

    /// Where `value` lies on an axis that runs over `range` from bottom to top.
    pub fn y(&self, value: f64, (low, high): (f64, f64)) -> f32 {
        self.rect.bottom()
            - ((value - low) / (high - low)).clamp(-10.0, 10.0) as f32 * self.rect.height()
    }

    /// The height of `y` in the plot, from 0 at the bottom to 1 at the top.
    pub fn height(&self, y: f32) -> f64 {
        f64::from((self.rect.bottom() - y) / self.rect.height())
    }

    pub fn painter(&self, ui: &Ui) -> Painter {
        ui.painter().with_clip_rect(self.rect)
    }

    pub fn rule(&self, painter: &Painter, time_s: f64, stroke: Stroke) {
        painter.vline(
            self.x(time_s).round_to_pixel_center(painter.pixels_per_point()),
            self.rect.y_range(),
            stroke,
        );
    }

    pub fn frame(&self, ui: &Ui) {
        let palette = Palette::of(ui);
        ui.painter().rect(
            self.rect,
            0.0,
            palette.paper,
            Stroke::new(1.0, palette.border),
            StrokeKind::Outside,
        );
    }

    /// The frame, with a line at each tick of the time axis.
    pub fn paper(&self, ui: &Ui) {
        self.frame(ui);
        let (painter, stroke) = (self.painter(ui), Stroke::new(1.0, Palette::of(ui).grid));
        for time_s in self.time_ticks().0 {
            self.rule(&painter, time_s, stroke);
        }
    }

    pub fn gaps(&self, ui: &Ui, recording: &Recording) {
        for gap in recording.gaps().filter(|gap| gap.overlaps(self.span)) {
            self.blank(ui, gap, &format!("{} gap", format::duration(gap.duration_s)));
        }
    }

    /// Greys out a span, and says why if there is room.
    pub fn blank(&self, ui: &Ui, span: Span, why: &str) {
        let (painter, palette) = (self.painter(ui), Palette::of(ui));
        let rect = Rect::from_x_y_ranges(self.x_range(span).expand(0.5), self.rect.y_range())
            .intersect(self.rect);
        painter.rect_filled(rect, 0.0, palette.border.gamma_multiply(0.6));
        if rect.width() > 76.0 {
            painter.text(rect.center(), Align2::CENTER_CENTER, why, small(), palette.faint_text);
        }
    }

    /// A bar under the plot wherever the rater has reviewed.
    pub fn underline(&self, ui: &Ui, reviewed: &Spans) {
        for across in reviewed.within(self.span).map(|span| self.x_range(span)) {
            let bar = Rect::from_x_y_ranges(
                across.min..=across.max.max(across.min + 1.0),
                self.rect.bottom()..=self.rect.bottom() + 4.0,
            );
            ui.painter().rect_filled(bar, 0.0, Palette::of(ui).reviewed);
        }
    }

    /// A label that would be cut off by the edge of the panel is moved in.
    fn ticks_below(&self, ui: &Ui, ticks: impl Iterator<Item = f64>, text: impl Fn(f64) -> String) {
        let (painter, colour, top) = (ui.painter(), Palette::of(ui).faint_text, self.rect.bottom());
        for tick in ticks {
            let x = self.x(tick).round_to_pixel_center(painter.pixels_per_point());
            painter.vline(x, top..=top + 4.0, Stroke::new(1.0, colour));
            let galley = painter.layout_no_wrap(text(tick), small(), colour);
            let left = (x - galley.size().x / 2.0).min(ui.max_rect().right() - galley.size().x);
            painter.galley(pos2(left, top + 4.0), galley, colour);
        }
    }

    /// Round times about a label's width apart, and the decimals that tell them apart.
    fn time_ticks(&self) -> (impl Iterator<Item = f64> + use<>, usize) {
        let is_wide = self.clock.offset_s != 0.0 || self.span.end_s() >= 10.0 * 3600.0;
        let (step_s, decimals) = time_step(self.seconds(
            if self.span.duration_s < 0.5 { 90.0 } else { 58.0 } + if is_wide { 14.0 } else { 0.0 },
        ));
        let offset_s = self.clock.offset_s;
        (
            multiples(step_s, (self.span.onset_s + offset_s, self.span.end_s() + offset_s))
                .map(move |read_s| read_s - offset_s),
            decimals,
        )
    }

    /// Says across the plot why it is empty or out of date.
    pub fn job_state(&self, ui: &Ui, (progress, error): (Option<f32>, Option<&Error>)) {
        if let Some(fraction) = progress {
            self.notice(ui, &format!("Computing… {:.0}%", 100.0 * fraction));
        } else if let Some(error) = error {
            self.notice(ui, &error.to_string());
        }
    }

    pub fn notice(&self, ui: &Ui, text: &str) {
        let (painter, palette) = (self.painter(ui), Palette::of(ui));
        let galley = painter.layout(text.into(), small(), palette.text, self.rect.width() - 30.0);
        let rect = Align2::CENTER_CENTER.anchor_size(self.rect.center(), galley.size());
        painter.rect_filled(rect.expand2(vec2(8.0, 4.0)), 4.0, palette.panel);
        painter.galley(rect.min, galley, palette.text);
    }

    /// Labels values along the left edge, given each one's position.
    pub fn value_axis(&self, ui: &Ui, ticks: impl Iterator<Item = (f64, f32)>) {
        // A pane that is squeezed among many others has no room for a number.
        if self.rect.height() < 8.0 {
            return;
        }
        let palette = Palette::of(ui);
        let mut last_y = f32::INFINITY;
        for (value, y) in ticks.filter(|(_, y)| self.rect.y_range().expand(0.5).contains(*y)) {
            let label_y = inside(self.rect.y_range(), 4.0, y);
            if (last_y - label_y).abs() >= 12.0 {
                ui.painter().hline(
                    self.rect.left() - 4.0..=self.rect.left(),
                    y,
                    Stroke::new(1.0, palette.faint_text),
                );
                let position = pos2(self.rect.left() - 6.0, label_y);
                ui.painter().text(
                    position,
                    Align2::RIGHT_CENTER,
                    format::number(value),
                    small(),
                    palette.faint_text,
                );
                last_y = label_y;
            }
        }
    }

    pub fn linear_axis(&self, ui: &Ui, range: (f64, f64)) {
        let (low, high) = (range.0.min(range.1), range.0.max(range.1));
        let step = round_step((high - low) * f64::from(16.5 / self.rect.height()).max(0.12));
        self.value_axis(
            ui,
            multiples(step, (low, high)).map(|value| (value, self.y(value, range))),
        );
    }
}

pub fn time_ticks_below(ui: &Ui, plot: Plot) {
    let (ticks, decimals) = plot.time_ticks();
    plot.ticks_below(ui, ticks, |time_s| plot.clock.text(time_s, decimals));
}

pub fn time_axis(ui: &Ui, plot: Plot) {
    time_ticks_below(ui, plot);

    let position = plot.rect.left_bottom() + vec2(9.0 - LEFT, 4.0);
    ui.painter().text(
        position,
        Align2::LEFT_TOP,
        plot.clock.title(plot.span.end_s()),
        small(),
        Palette::of(ui).faint_text,
    );
}

/// The nearest place that is `margin` inside `range`, or the middle of a range that is too short.
pub fn inside(range: Rangef, margin: f32, place: f32) -> f32 {
    if range.span() > 2.0 * margin { range.shrink(margin).clamp(place) } else { range.center() }
}

/// One line of small print, cut short to fit `width`. Returns where it went.
pub fn fitted_text(
    painter: &Painter,
    at: Pos2,
    anchor: Align2,
    text: &str,
    width: f32,
    colour: Color32,
) -> Rect {
    let mut job = LayoutJob::simple_singleline(text.into(), small(), colour);
    job.wrap = TextWrapping::truncate_at_width(width);
    let galley = painter.layout_job(job);
    let rect = anchor.anchor_size(at, galley.size());
    painter.galley(rect.min, galley, colour);
    rect
}

/// Names a painted area for screen readers.
pub fn named(response: Response, name: &str) -> Response {
    response.widget_info(|| WidgetInfo::labeled(Role::Figure, true, name));
    response
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pane_that_is_smaller_than_its_margins_still_has_a_place_inside() {
        assert_eq!(inside(Rangef::new(0.0, 20.0), 4.0, 50.0), 16.0);
        assert_eq!(inside(Rangef::new(0.0, 1.0), 4.0, 50.0), 0.5);
    }
}
