//! The traces, one to a row, under a lane for events that belong to no row.

use eframe::egui::{Align2, Rangef, Rect, Sense, Stroke, Ui, pos2};

use super::axes::{self, LEFT, Plot, fitted_text};
use super::cleaned::CleanedTraces;
use super::line::draw_line;
use super::marking::{self, Drag};
use super::pane::{Canvas, Pane, PaneKind};
use super::rows::{Rows, Vertical};
use super::threshold::Threshold;
use super::{events, remarks, ruler};
use crate::app::command::Change;
use crate::app::jobs::Worker;
use crate::app::theme::{Palette, label_colour, small};
use crate::app::workspace::{Pointer, Workspace};
use crate::detectors::Parameter;
use crate::text::format;
use crate::view::Slot;

pub const PANE: PaneKind =
    PaneKind { slot: Slot::TRACES, is_picture: false, new: || Box::<TracesPane>::default() };

#[derive(Default)]
struct TracesPane {
    drag: Option<Drag>,
    cleaned: CleanedTraces,
}

impl Pane for TracesPane {
    fn refresh(&mut self, workspace: &Workspace, worker: &Worker) {
        self.cleaned.refresh(workspace, worker);
    }

    fn show(&mut self, ui: &mut Ui, canvas: &mut Canvas) -> Option<Pointer> {
        let (workspace, plot) = (canvas.workspace, canvas.plot);
        let rows = Rows::fitted(plot.rect, workspace, canvas.points_per_mm);
        canvas.size.rows = rows.visible.len();
        canvas.size.row_mm = f64::from(rows.height) / rows.points_per_mm;
        canvas.size.width_mm = f64::from(plot.rect.width()) / rows.points_per_mm;

        plot.paper(ui);
        plot.gaps(ui, workspace.recording());
        let border = Stroke::new(1.0, Palette::of(ui).grid);
        plot.painter(ui).hline(plot.rect.x_range(), rows.lane.max, border);
        let placed = events::place(workspace, plot, &rows);
        events::draw_bands(ui, plot, &placed);
        for row in rows.visible.clone() {
            self.draw_row(ui, canvas, &rows, row);
        }
        events::draw_symbols(ui, plot, workspace, canvas.highlights, &placed);
        remarks::draw(ui, plot, workspace, &rows);
        names(ui, canvas, &rows);
        scale_bar(ui, plot, workspace, &rows);
        amplitude_threshold(ui, canvas, &rows);
        plot.job_state(ui, workspace.page().traces_state());
        if !ruler::interact(ui, canvas, &rows) {
            marking::interact(ui, canvas, &rows, &placed, &mut self.drag);
        }
        ruler::draw(ui, canvas, &rows);

        let position = canvas.hover()?;
        let row = rows.at(position.y).unwrap_or(workspace.row());
        let signal = &workspace.signals()[row];
        let point = workspace.page().line(row).and_then(|line| line.at(plot.time_s(position.x)));
        let value = point.map_or(String::new(), |(_, value)| {
            format!("{} {}", format::number(value), signal.unit)
        });
        let event = events::under(&placed, position).map(|placed| placed.event.clone());
        Some(Pointer {
            event,
            ..canvas.pointer(position, row, format!("{}   {value}", signal.name))
        })
    }
}

impl TracesPane {
    fn draw_row(&self, ui: &Ui, canvas: &Canvas, rows: &Rows, row: usize) {
        let (workspace, plot, palette) = (canvas.workspace, canvas.plot, Palette::of(ui));
        let Some(line) = workspace.page().line(row) else { return };
        let Some(vertical) = Vertical::of(workspace, row, rows) else { return };
        let signal = &workspace.signals()[row];
        let cleaned = self.cleaned.line(&signal.name);
        let is_chosen = row == workspace.row() && workspace.signals().len() > 1;
        let mut colour = if is_chosen { palette.accent } else { palette.trace };
        if cleaned.is_some() || signal.is_bad {
            colour = colour.gamma_multiply(0.4);
        }
        // A trace that is not EEG keeps to its row.
        let down = if signal.is_eeg { plot.rect.y_range() } else { rows.band(row).expand(1.0) };
        let clip = Rect::from_x_y_ranges(plot.rect.x_range(), down);
        let painter = plot.painter(ui).with_clip_rect(clip);
        draw_line(&painter, plot, line, |value| vertical.y(value), colour);
        if let Some(cleaned) = cleaned {
            let has_high_pass = workspace.view().filters.high_pass_hz.is_some();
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
    let (middle, points_per_uv) =
        (rows.band(row).center(), rows.points_per_mm / workspace.uv_per_mm());
    let reach = (workspace.analysis().settings.number(parameter) * points_per_uv) as f32;
    for (y, name, caption) in
        [(middle - reach, "Upper λ1 line", Some("λ1 ")), (middle + reach, "Lower λ1 line", None)]
    {
        let line = Threshold { detector: workspace.active(), parameter, name: name.into() };
        line.show(ui, canvas, y, caption, |y| f64::from((y - middle).abs()) / points_per_uv);
    }
}

fn shown_amplitude(workspace: &Workspace) -> Option<&'static Parameter> {
    let applies =
        workspace.is_on(workspace.active()) && workspace.signals()[workspace.row()].is_eeg;
    if applies { workspace.analysis().info().amplitude } else { None }
}

/// The channel names: a click selects one, and the wheel or a drag scrolls them.
fn names(ui: &mut Ui, canvas: &mut Canvas, rows: &Rows) {
    let (workspace, rect, palette) = (canvas.workspace, canvas.plot.rect, Palette::of(ui));
    let margin =
        Rect::from_x_y_ranges(rect.left() - LEFT..=rect.left(), rows.lane.max..=rect.bottom());
    let text = |y: f32, text: &str, colour| {
        fitted_text(
            ui.painter(),
            pos2(rect.left() - 7.0, y),
            Align2::RIGHT_CENTER,
            text,
            LEFT - 18.0,
            colour,
        );
    };
    text(rows.lane.center(), "All channels", palette.faint_text);
    for row in rows.visible.clone() {
        let middle = rows.band(row).center();
        if row == workspace.row() {
            let pill = Rect::from_x_y_ranges(
                margin.left() + 9.0..=margin.right() - 3.0,
                Rangef::point(middle).expand(rows.height.min(20.0) / 2.0),
            );
            ui.painter().rect_filled(pill, 4.0, ui.visuals().selection.bg_fill);
        }
        let signal = &workspace.signals()[row];
        if signal.is_bad {
            text(middle, &format!("{} (bad)", signal.name), palette.faint_text)
        } else {
            text(middle, &signal.name, palette.text)
        }
    }

    let response = axes::named(
        ui.interact(margin, ui.scope_id().with("names"), Sense::CLICK | Sense::DRAG),
        "Channel names",
    );
    if response.clicked()
        && let Some(row) = response.interact_pointer_pos().and_then(|p| rows.at(p.y))
    {
        canvas.commands.change(Change::SelectChannel(workspace.signals()[row].name.clone()));
    }
    let (count, shown) = (workspace.signals().len() as f32, rows.visible.len() as f32);
    if shown < count {
        let y = |row: usize| margin.top() + margin.height() * row as f32 / count;
        let thumb = Rect::from_x_y_ranges(
            margin.left() + 3.0..=margin.left() + 7.0,
            y(rows.visible.start)..=y(rows.visible.end),
        );
        ui.painter().rect_filled(
            thumb.with_min_y(margin.top()).with_max_y(margin.bottom()),
            2.0,
            palette.border,
        );
        ui.painter().rect_filled(thumb, 2.0, palette.faint_text);
        let wheel =
            if response.hovered() { ui.input(|input| input.smooth_scroll_delta().y) } else { 0.0 };
        let first = if response.dragged()
            && let Some(position) = response.interact_pointer_pos()
        {
            (position.y - margin.top()) / margin.height() * count - shown / 2.0
        } else {
            rows.visible.start as f32 - wheel / 6.0
        };
        let first = first.clamp(0.0, count - shown).round() as usize;
        if first != rows.visible.start {
            canvas.commands.change(Change::ScrollRows(first));
        }
    }
}

/// The scale of the EEG, and the unit of each trace that is not on that scale.
fn scale_bar(ui: &Ui, plot: Plot, workspace: &Workspace, rows: &Rows) {
    let (painter, palette, left) = (ui.painter(), Palette::of(ui), plot.rect.right() + 8.0);
    let is_eeg = |row: &usize| workspace.signals()[*row].is_eeg;
    for row in rows.visible.clone().filter(|row| !is_eeg(row)) {
        if let Some(line) = workspace.page().line(row) {
            let text = format!("±{}", with_unit(line.half_row(), &workspace.signals()[row].unit));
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
