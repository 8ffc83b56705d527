//! The traces, one to a row, under a lane for events that belong to no row.

use eframe::egui::{Align2, Pos2, Rect, Stroke, Ui, pos2};

use super::axes::{self, Plot, fitted_text};
use super::cleaned::CleanedTraces;
use super::events::{self, Placed};
use super::line::draw_line;
use super::marking::{self, Drag};
use super::menus::{self, Target};
use super::pane::{Canvas, Pane, PaneKind, TimeAxis};
use super::rows::{Rows, Vertical};
use super::shading::{self, Shading};
use super::threshold::Threshold;
use super::{callouts, names, remarks, ruler};
use crate::app::jobs::Worker;
use crate::app::theme::{Palette, label_colour, small, strong};
use crate::app::workspace::{Pointer, Workspace};
use crate::detectors::Parameter;
use crate::dsp::ticks::multiples;
use crate::recording::Profile;
use crate::text::{format, some_of};
use crate::view::Slot;

pub const PANE: PaneKind = PaneKind {
    slot: Slot::TRACES,
    is_picture: false,
    time_axis: TimeAxis::Page,
    new: || Box::<TracesPane>::default(),
};

#[derive(Default)]
struct TracesPane {
    drag: Option<Drag>,
    cleaned: CleanedTraces,
    shading: Shading,
    menu_target: Option<Target>,
}

impl Pane for TracesPane {
    fn refresh(&mut self, workspace: &Workspace, worker: &Worker) {
        self.cleaned.refresh(workspace, worker);
        self.shading.refresh(workspace, worker);
    }

    fn show(&mut self, ui: &mut Ui, canvas: &mut Canvas) -> Option<Pointer> {
        let (workspace, plot) = (canvas.workspace, canvas.plot);
        let rows = Rows::fitted(plot.rect, workspace, canvas.points_per_mm);
        canvas.size.rows = rows.visible.len();
        canvas.size.row_mm = f64::from(rows.height) / rows.points_per_mm;
        canvas.size.width_mm = f64::from(plot.rect.width()) / rows.points_per_mm;

        plot.paper(ui);
        let (placed, shaded) = if workspace.hides_markers() {
            Default::default()
        } else {
            (events::place(workspace, plot, &rows), self.shading.place(workspace, plot, &rows))
        };
        shading::draw(ui, plot, &shaded);
        second_lines(ui, plot, workspace);
        plot.gaps(ui, workspace.recording());
        let border = Stroke::new(1.0, Palette::of(ui).grid);
        plot.painter(ui).hline(plot.rect.x_range(), rows.lane.max, border);
        events::draw_bands(ui, plot, &placed);
        for row in rows.visible.clone() {
            self.draw_row(ui, canvas, &rows, row);
        }
        events::draw_symbols(ui, plot, workspace, canvas.highlights, &placed);
        remarks::draw(ui, plot, workspace, &rows);
        names::show(ui, canvas, &rows);
        scale_bar(ui, plot, workspace, &rows);
        amplitude_threshold(ui, canvas, &rows);
        callouts::on_traces(ui, plot, workspace, &rows);
        plot.job_state(ui, workspace.page().traces_state());
        if !ruler::interact(ui, canvas, &rows) {
            marking::interact(ui, canvas, &rows, &placed, &mut self.drag);
        }
        ruler::draw(ui, canvas, &rows);

        let hovered = canvas.hover().map(|position| Target {
            pointer: pointer_at(position, canvas, &rows, &placed),
            artefact: shading::under(&shaded, position).cloned(),
        });
        let pointer = hovered.as_ref().map(|target| target.pointer.clone());
        if let Some(target) = &hovered
            && !workspace.is_staged()
        {
            tooltip(canvas, target);
        }
        if canvas.response.secondary_clicked() {
            self.menu_target = hovered;
        }
        if let Some(target) = &self.menu_target
            && !workspace.is_lesson()
        {
            canvas
                .response
                .context_menu(|ui| menus::on_traces(ui, workspace, target, canvas.commands));
        }
        pointer
    }
}

fn tooltip(canvas: &Canvas, Target { pointer, artefact }: &Target) {
    if pointer.event.is_none() && artefact.is_none() {
        return;
    }
    canvas.response.clone().on_hover_ui_at_pointer(|ui| {
        if let Some(event) = &pointer.event {
            events::tooltip(ui, canvas.workspace, event);
        }
        if let Some(artefact) = artefact {
            ui.label(strong(format!(
                "{} on {}",
                artefact.kind.name(),
                some_of(artefact.channels.names())
            )));
            ui.label(&artefact.reason);
            ui.weak("If this is not an artefact, right-click to say so.");
        }
    });
}

fn pointer_at(position: Pos2, canvas: &Canvas, rows: &Rows, placed: &[Placed]) -> Pointer {
    let (workspace, plot) = (canvas.workspace, canvas.plot);
    let row = rows.at(position.y).unwrap_or(workspace.row());
    let signal = &workspace.signals()[row];
    let point = workspace.page().line(row).and_then(|line| line.at(plot.time_s(position.x)));
    let value = point
        .map_or(String::new(), |(_, value)| format!("{} {}", format::number(value), signal.unit));
    let event = events::under(placed, position).map(|placed| placed.event.clone());
    let readout = format!("{}   {value}", workspace.row_info()[row].title);
    Pointer { event, ..canvas.pointer(position, row, readout) }
}

impl TracesPane {
    fn draw_row(&self, ui: &Ui, canvas: &Canvas, rows: &Rows, row: usize) {
        let (workspace, plot, palette) = (canvas.workspace, canvas.plot, Palette::of(ui));
        let Some(line) = workspace.page().line(row) else { return };
        let Some(vertical) = Vertical::of(workspace, row, rows) else { return };
        let signal = &workspace.signals()[row];
        let cleaned = self.cleaned.line(&signal.name);
        let is_chosen = row == workspace.row() && workspace.signals().len() > 1;
        let usual = if is_chosen { palette.accent } else { palette.trace };
        let mut colour = names::own_colour(workspace, row, palette).unwrap_or(usual);
        if cleaned.is_some() || signal.is_bad {
            colour = colour.gamma_multiply(0.4);
        }
        // A trace that is not EEG keeps to its row.
        let down = if signal.is_eeg { plot.rect.y_range() } else { rows.band(row).expand(1.0) };
        let clip = Rect::from_x_y_ranges(plot.rect.x_range(), down);
        let painter = plot.painter(ui).with_clip_rect(clip);
        draw_line(&painter, plot, line, |value| vertical.y(value), colour);
        if let Some(cleaned) = cleaned {
            let has_high_pass = workspace.view().filters_of(&signal.name).high_pass_hz.is_some();
            let centre = if has_high_pass { 0.0 } else { line.centre };
            let y = |value| vertical.y(value + centre);
            draw_line(&painter, plot, cleaned, y, label_colour(ui.ctx(), "seizure"));
        }
    }
}

/// The active detector's threshold on the raw trace, to both sides of the selected row.
fn amplitude_threshold(ui: &Ui, canvas: &mut Canvas, rows: &Rows) {
    let (workspace, row) = (canvas.workspace, canvas.workspace.row());
    let Some(parameter) = shown_amplitude(workspace) else { return };
    if !rows.visible.contains(&row) {
        return;
    }
    let gain = workspace.view().style(&workspace.signals()[row].name).gain.unwrap_or(1.0);
    let (middle, points_per_uv) =
        (rows.band(row).center(), gain * rows.points_per_mm / workspace.uv_per_mm());
    let reach = (workspace.analysis().settings.number(parameter) * points_per_uv) as f32;
    for (y, name, caption) in
        [(middle - reach, "Upper λ1 line", Some("λ1 ")), (middle + reach, "Lower λ1 line", None)]
    {
        let line = Threshold {
            detector: workspace.active(),
            parameter,
            name: name.into(),
            is_over_traces: true,
        };
        line.show(ui, canvas, y, caption, |y| f64::from((y - middle).abs()) / points_per_uv);
    }
}

fn shown_amplitude(workspace: &Workspace) -> Option<&'static Parameter> {
    let applies =
        workspace.is_on(workspace.active()) && workspace.signals()[workspace.row()].is_eeg;
    if applies { workspace.analysis().info().amplitude } else { None }
}

/// A line at each second, as on a clinical page, while there is room between the lines.
fn second_lines(ui: &Ui, plot: Plot, workspace: &Workspace) {
    let (painter, stroke) =
        (plot.painter(ui), Stroke::new(1.0, Palette::of(ui).border.gamma_multiply(0.7)));
    let offset_s = workspace.clock().offset_s;
    if workspace.profile() != Profile::Fetal && plot.seconds(12.0) < 1.0 {
        for read_s in multiples(1.0, (plot.span.onset_s + offset_s, plot.span.end_s() + offset_s)) {
            plot.rule(&painter, read_s - offset_s, stroke);
        }
    }
}

/// The scale of the EEG, and the unit of each trace that is not on that scale.
fn scale_bar(ui: &Ui, plot: Plot, workspace: &Workspace, rows: &Rows) {
    let (painter, palette, left) = (ui.painter(), Palette::of(ui), plot.rect.right() + 8.0);
    let is_eeg = |row: &usize| workspace.signals()[*row].is_eeg;
    for row in rows.visible.clone().filter(|row| !is_eeg(row)) {
        if let Some(line) = workspace.page().line(row) {
            let signal = &workspace.signals()[row];
            let gain = workspace.view().style(&signal.name).gain.unwrap_or(1.0);
            let text = format!("±{}", with_unit(line.half_row() / gain, &signal.unit));
            fitted_text(
                painter,
                pos2(left - 3.0, rows.band(row).center()),
                Align2::LEFT_CENTER,
                &text,
                62.0,
                palette.faint_text,
            );
        }
    }
    let Some(row) = rows.visible.clone().find(is_eeg) else { return };
    let microvolts = axes::round_step(workspace.uv_per_mm() * 5.5);
    let length = (microvolts / workspace.uv_per_mm() * rows.points_per_mm) as f32;
    let top = (rows.band(row).center() - length / 2.0).max(rows.lane.max);
    // The scale bar moves out of the way of a threshold's knobs on the selected row.
    let taken =
        rows.visible.contains(&workspace.row()).then(|| rows.band(workspace.row()).center());
    let is_in_the_way = shown_amplitude(workspace)
        .and(taken)
        .is_some_and(|y| (top - 30.0..top + length + 30.0).contains(&y));
    let top = if is_in_the_way { plot.rect.bottom() - length - 2.0 } else { top };
    let stroke = Stroke::new(1.5, palette.text);
    painter.vline(left, top..=top + length, stroke);
    for y in [top, top + length] {
        painter.hline(left - 3.0..=left + 3.0, y, stroke);
    }
    let size = with_unit(microvolts, "µV");
    let text = format!("{size}\n{} up", if workspace.view().negative_up { "−" } else { "+" });
    painter.text(
        pos2(left + 7.0, top + length / 2.0),
        Align2::LEFT_CENTER,
        text,
        small(),
        palette.text,
    );
}

/// Many microvolts are written as millivolts or volts, to fit the margin.
fn with_unit(value: f64, unit: &str) -> String {
    match (unit, value) {
        ("µV", 1e6..) => format!("{} V", format::number(value / 1e6)),
        ("µV", 1e3..) => format!("{} mV", format::number(value / 1e3)),
        _ => format!("{} {unit}", format::number(value)),
    }
}
