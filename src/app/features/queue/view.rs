//! One non-resolvable peak at a time: its EEG over its power, and the question.

use eframe::egui::{
    Align2, Button, CursorIcon, Label, ProgressBar, Rangef, Rect, Sense, Sides, Stroke, Ui, pos2,
    vec2,
};

use super::{Queue, excerpt_span, shown_answer};
use crate::analysis::display::lines::Line;
use crate::analysis::events::{AmbiguousPeak, Origin};
use crate::app::action::{Action, Direction};
use crate::app::command::{Change, Commands};
use crate::app::file_purpose::{ExportKind, FilePurpose};
use crate::app::theme::{Palette, label_colour, small, strong};
use crate::app::timeline::axes::{self, Plot};
use crate::app::timeline::{draw_line, draw_trace};
use crate::app::widgets::{hint, keyed_button};
use crate::app::workspace::Workspace;
use crate::recording::Span;
use crate::review::Answer;
use crate::text::format;

const AXIS_WIDTH: f32 = 32.0;

impl Queue {
    pub fn view(&self, ui: &mut Ui, workspace: &Workspace, commands: &mut Commands) {
        let (total, left) = (workspace.events().queue.len(), workspace.events().unanswered());
        let Some((index, peak)) = self.index(workspace).zip(self.peak(workspace)) else {
            return nothing_to_ask(ui, workspace, commands);
        };
        Sides::new().show(
            ui,
            |ui| ui.label(strong(format!("Peak {} of {total}", index + 1))),
            |ui| ui.label(format!("{left} left")),
        );
        ui.add(
            ProgressBar::new(1.0 - left as f32 / total as f32)
                .desired_height(4.0)
                .fill(Palette::of(ui).accent),
        );
        // Nothing above the answers may wrap, or they would move from peak to peak.
        let place = format!("{} at {}", peak.channel, workspace.clock().text(peak.time_s(), 2));
        ui.add(Label::new(place).truncate());

        let answer = shown_answer(workspace, peak);
        let height = ((ui.clip_rect().height() - 330.0) / 3.0).clamp(56.0, 130.0);
        let plot = |ui: &mut Ui, height: f32| {
            let (_, rect) = ui.allocate_space(vec2(ui.available_width() - 2.0, height));
            Plot::new(rect.with_min_x(rect.left() + AXIS_WIDTH), excerpt_span(peak))
        };
        let (above, below) = (plot(ui, 2.0 * height), plot(ui, height));
        backdrop(ui, above, answer.span, "EEG, µV");
        if let Some(line) = self.excerpt(&peak.channel) {
            eeg(ui, above, workspace, peak, line);
        }
        spikes(ui, above, workspace, peak, &answer, commands);
        power(ui, below, workspace, peak);
        ui.add_space(18.0);

        let count = answer.spikes.len();
        let state = if peak.answer.is_some() { "Your answer:" } else { "Suggested:" };
        Sides::new().show(
            ui,
            |ui| ui.label(strong("How many spikes?")),
            |ui| ui.label(format!("{state} {count}")),
        );
        digits(ui, count, commands);
        ui.horizontal(|ui| {
            keyed_button(ui, "Back", Action::Visit(Direction::Previous), commands);
            keyed_button(ui, "Skip", Action::Visit(Direction::Next), commands);
            ui.add_enabled_ui(workspace.history().can_undo(), |ui| {
                keyed_button(ui, "Undo", Action::Undo, commands)
            });
        });
        hint(ui, reasons(peak));
        hint(
            ui,
            match peak.answer {
                Some(_) => {
                    "Drag a spike to move it. Or select it with ↑ and ↓, and move it with the \
                     comma and full stop keys."
                }
                None => {
                    "Press a digit, or press Enter to accept the suggestion. To move the spikes \
                     afterwards, click Back."
                }
            },
        );
    }
}

fn nothing_to_ask(ui: &mut Ui, workspace: &Workspace, commands: &mut Commands) {
    let total = workspace.events().queue.len();
    if workspace.progress().is_some() {
        ui.label("Detection is running…");
    } else if total == 0 {
        ui.label(strong("No unclear peaks"));
        hint(
            ui,
            "A peak that may contain several spikes (a non-resolvable peak in the papers) \
             appears here for you to count. There are none with the current settings.",
        );
    } else {
        ui.label(strong(format!("{} answered, none left", format::count(total, "peak"))));
        ui.horizontal(|ui| {
            keyed_button(ui, "Back", Action::Visit(Direction::Previous), commands);
            crate::app::widgets::button(
                ui,
                Action::Pick(FilePurpose::Export(ExportKind::AllEvents)),
                commands,
            );
        });
    }
}

fn reasons(peak: &AmbiguousPeak) -> String {
    let Some(ambiguity) = peak.detection.ambiguity else {
        return "With the current settings this peak is no longer unclear. Your answer is still \
                used."
            .into();
    };
    let apexes = match ambiguity.apexes {
        0 => "no spike-like tip".into(),
        1 => "1 spike-like tip".into(),
        count => format!("{count} spike-like tips"),
    };
    match ambiguity.relative_width {
        Some(width) => {
            format!("The peak is {width:.1} times as wide as the average peak, and has {apexes}.")
        }
        None => format!("The peak has {apexes}."),
    }
}

fn backdrop(ui: &Ui, plot: Plot, shaded: Span, title: &str) {
    let palette = Palette::of(ui);
    plot.paper(ui);
    let peak = Rect::from_x_y_ranges(plot.x_range(shaded), plot.rect.y_range());
    plot.painter(ui).rect_filled(peak, 0.0, palette.attention.gamma_multiply(0.13));
    ui.painter().text(
        plot.rect.min + vec2(4.0, 2.0),
        Align2::LEFT_TOP,
        title,
        small(),
        palette.faint_text,
    );
}

fn eeg(ui: &Ui, plot: Plot, workspace: &Workspace, peak: &AmbiguousPeak, line: &Line) {
    let Some(row) = workspace.row_of(&peak.channel) else { return };

    // Never so enlarged that background looks like spikes.
    let (low, high) = line.range(20.0);
    let (low, high) = (low - 0.16 * (high - low), high + 0.16 * (high - low));
    let is_inverted = workspace.view().polarity(workspace.signals()[row].is_eeg) < 0.0;
    let range = if is_inverted { (high, low) } else { (low, high) };
    plot.linear_axis(ui, range);
    draw_line(
        &plot.painter(ui),
        plot,
        line,
        |value| plot.y(value - line.centre, range),
        Palette::of(ui).trace,
    );
}

/// A numbered line through each spike. Once answered, they can be dragged.
fn spikes(
    ui: &mut Ui,
    plot: Plot,
    workspace: &Workspace,
    peak: &AmbiguousPeak,
    answer: &Answer,
    commands: &mut Commands,
) {
    let (painter, palette) = (plot.painter(ui), Palette::of(ui));
    let colour = label_colour(ui.ctx(), "spike");
    for (index, spike) in answer.spikes.iter().enumerate() {
        let origin = peak.answer.map(|id| Origin::Counted(id, index));
        let selected =
            origin.is_some() && workspace.selection().map(|event| event.origin) == origin;
        let (x, foot) = (plot.x(spike.anchor_s()), plot.rect.bottom() - 9.0);
        let stroke = if selected {
            Stroke::new(1.5, colour)
        } else {
            Stroke::new(1.0, colour.gamma_multiply(0.55))
        };
        painter.vline(x, plot.rect.top()..=foot, stroke);
        let (fill, ink) =
            if origin.is_some() { (colour, palette.paper) } else { (palette.paper, colour) };
        painter.circle(
            pos2(x, foot),
            7.0,
            fill,
            Stroke::new(1.2, if selected { palette.text } else { colour }),
        );
        painter.text(pos2(x, foot), Align2::CENTER_CENTER, index + 1, small(), ink);

        let Some(origin) = origin else { continue };
        let grip = Rect::from_x_y_ranges(Rangef::point(x).expand(7.0), plot.rect.y_range());
        let response = ui.interact(grip, ui.scope_id().with(("spike", index)), Sense::DRAG);
        let response = axes::named(response, &format!("Spike {}", index + 1))
            .on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
        if response.drag_started() {
            commands.change(Change::Select(
                workspace.events().during(spike.span()).find(|e| e.origin == origin).cloned(),
            ));
        } else if response.drag_delta().x != 0.0 {
            let to_s = plot.time_s(plot.rect.x_range().clamp(x + response.drag_delta().x));
            commands.change(Change::Retime(
                spike.moved(to_s - spike.anchor_s(), workspace.recording().duration_s()),
            ));
        }
    }
}

fn power(ui: &Ui, plot: Plot, workspace: &Workspace, peak: &AmbiguousPeak) {
    let Some(analysis) = workspace.analysis_of(&peak.detector) else { return };
    backdrop(
        ui,
        plot,
        peak.detection.peak,
        &format!("Power, {}", analysis.info().threshold.unit()),
    );
    let range = (analysis.threshold() - 12.0, peak.detection.score + 5.0);
    plot.linear_axis(ui, range);
    let stroke = Stroke::new(1.2, Palette::of(ui).threshold);
    plot.painter(ui).hline(plot.rect.x_range(), plot.y(analysis.threshold(), range), stroke);
    if let Some(measurement) = analysis.measurement(&peak.channel) {
        draw_trace(ui, plot, measurement, range);
    }
    axes::time_ticks_below(ui, plot);
}

fn digits(ui: &mut Ui, shown: usize, commands: &mut Commands) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        let width = ((ui.available_width() - 27.0) / 10.0).floor();
        for count in 0..10 {
            let button = Button::new(strong(count.to_string())).selected(count == shown);
            if ui
                .add_sized([width, 28.0], button)
                .accessible_name(format::count(count, "spike"))
                .clicked()
            {
                commands.act(Action::Digit(count));
            }
        }
    });
}
