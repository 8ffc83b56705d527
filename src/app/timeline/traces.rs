//! The traces, one to a row, under a lane for events that belong to no row.

use std::ops::Range;

use eframe::egui::{Align2, Rangef, Rect, Sense, Stroke, Ui, pos2};

use super::axes::{
    Plot, fitted_text, {self},
};
use super::detector::Threshold;
use super::layout::LEFT;
use super::line::draw_line;
use super::marking::{
    Drag, {self},
};
use super::{Pane, events, ruler};
use crate::app::command::Change;
use crate::app::format;
use crate::app::theme::{Palette, label_colour, small};
use crate::app::workspace::{PageSize, Pointer, Workspace};
use crate::detectors::Parameter;

const LANE: f32 = 15.0;
const LEAST_ROW: f32 = 12.0;
/// Among many rows a trace reaches into its neighbours'. The first and the last have no neighbour
/// on one side, so they share up to this much room there.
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
    pub fn band(&self, row: usize) -> Rangef {
        let top = self.top + (row - self.visible.start) as f32 * self.height;
        Rangef::new(top, top + self.height)
    }

    /// `None` in the lane.
    pub fn at(&self, y: f32) -> Option<usize> {
        let row = self.visible.start + ((y - self.top) / self.height) as usize;
        (y >= self.lane.max).then_some(row.min(self.visible.end - 1))
    }
}

pub fn show(
    ui: &mut Ui,
    pane: &mut Pane,
    drag: &mut Option<Drag>,
    size: &mut PageSize,
    points_per_mm: f64,
) -> Option<Pointer> {
    let (workspace, plot) = (pane.workspace, pane.plot);
    let room = plot.rect.height() - LANE;
    let visible = workspace.visible_rows(((room / LEAST_ROW) as usize).max(1));
    let lane = Rangef::new(plot.rect.top(), plot.rect.top() + LANE);
    let count = visible.len() as f32;
    let margins = if visible.len() > 4 { MARGINS.min(1.2 * room / count) } else { 0.0 };
    let rows = Rows {
        top: lane.max + margins / 2.0,
        height: (room - margins) / count,
        visible,
        lane,
        points_per_mm,
    };
    (size.rows, size.row_mm) = (rows.visible.len(), f64::from(rows.height) / points_per_mm);
    size.width_mm = f64::from(plot.rect.width()) / points_per_mm;

    let (painter, palette) = (plot.painter(ui), Palette::of(ui));
    plot.paper(ui);
    plot.gaps(ui, workspace.recording());
    painter.hline(plot.rect.x_range(), lane.max, Stroke::new(1.0, palette.grid));
    let placed = events::place(workspace, plot, &rows);
    events::draw_bands(ui, plot, &placed);
    for row in rows.visible.clone() {
        if let Some((line, vertical)) =
            workspace.page().line(row).zip(Vertical::of(workspace, row, &rows))
        {
            let is_chosen = row == workspace.row() && workspace.signals().len() > 1;
            let colour = if is_chosen { palette.accent } else { palette.trace };
            let (y, cleaned) = (|value| vertical.y(value), workspace.page().cleaned(row));
            let colour = if cleaned.is_some() || workspace.signals()[row].is_bad {
                colour.gamma_multiply(0.4)
            } else {
                colour
            };
            // A trace that is not EEG keeps to its row.
            let down = if workspace.signals()[row].is_eeg {
                plot.rect.y_range()
            } else {
                rows.band(row).expand(1.0)
            };
            let painter = painter.with_clip_rect(Rect::from_x_y_ranges(plot.rect.x_range(), down));
            draw_line(&painter, plot, line, y, colour);
            if let Some(cleaned) = cleaned {
                let centre =
                    if workspace.view().filters.high_pass_hz.is_some() { 0.0 } else { line.centre };
                draw_line(
                    &painter,
                    plot,
                    cleaned,
                    |value| y(value + centre),
                    label_colour(ui.ctx(), "seizure"),
                );
            }
        }
    }
    events::draw_symbols(ui, plot, workspace, pane.highlights, &placed);
    super::remarks::draw(ui, plot, workspace, &rows);
    names(ui, pane, &rows);
    scale_bar(ui, plot, workspace, &rows);
    amplitude_threshold(ui, pane, &rows);
    plot.job_state(ui, workspace.page().traces_state());
    if !ruler::interact(ui, pane, &rows) {
        marking::interact(ui, pane, &rows, &placed, drag);
    }
    ruler::draw(ui, pane, &rows);

    let position = pane.hover()?;
    let row = rows.at(position.y).unwrap_or(workspace.row());
    let (signal, point) = (
        &workspace.signals()[row],
        workspace.page().line(row).and_then(|l| l.at(plot.time_s(position.x))),
    );
    let value = point
        .map_or(String::new(), |(_, value)| format!("{} {}", format::number(value), signal.unit));
    let event = events::under(&placed, position).map(|placed| placed.event.clone());
    Some(Pointer { event, ..pane.pointer(position, row, format!("{}   {value}", signal.name)) })
}

/// The active detector's threshold on the raw trace, to both sides of the selected row.
fn amplitude_threshold(ui: &Ui, pane: &mut Pane, rows: &Rows) {
    let (workspace, row) = (pane.workspace, pane.workspace.row());
    let Some(parameter) = shown_amplitude(workspace).filter(|_| rows.visible.contains(&row)) else {
        return;
    };
    let (middle, points_per_uv) =
        (rows.band(row).center(), rows.points_per_mm / workspace.uv_per_mm());
    let reach = (workspace.analysis().settings.number(parameter) * points_per_uv) as f32;
    for (y, name, caption) in
        [(middle - reach, "Upper λ1 line", Some("λ1 ")), (middle + reach, "Lower λ1 line", None)]
    {
        let line = Threshold { detector: workspace.active(), parameter, name: name.into() };
        line.show(ui, pane, y, caption, |y| f64::from((y - middle).abs()) / points_per_uv);
    }
}

fn shown_amplitude(workspace: &Workspace) -> Option<&'static Parameter> {
    workspace.analysis().info().amplitude.filter(|_| {
        workspace.is_on(workspace.active()) && workspace.signals()[workspace.row()].is_eeg
    })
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

/// The channel names: a click selects one, and the wheel or a drag scrolls them.
fn names(ui: &mut Ui, pane: &mut Pane, rows: &Rows) {
    let (workspace, rect, palette) = (pane.workspace, pane.plot.rect, Palette::of(ui));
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
        pane.commands.change(Change::SelectChannel(workspace.signals()[row].name.clone()));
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
        let first = match response.interact_pointer_pos().filter(|_| response.dragged()) {
            Some(position) => (position.y - margin.top()) / margin.height() * count - shown / 2.0,
            None => rows.visible.start as f32 - wheel / 6.0,
        };
        let first = first.clamp(0.0, count - shown).round() as usize;
        if first != rows.visible.start {
            pane.commands.change(Change::ScrollRows(first));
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
    // It gives way to the knobs of a threshold on the selected row.
    let taken =
        rows.visible.contains(&workspace.row()).then(|| rows.band(workspace.row()).center());
    let is_in_the_direction = shown_amplitude(workspace)
        .and(taken)
        .is_some_and(|y| (top - 30.0..top + length + 30.0).contains(&y));
    let top = if is_in_the_direction { plot.rect.bottom() - length - 2.0 } else { top };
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
