//! A detector's trace for the selected channel, with its threshold as a line to drag.

use eframe::egui::{Align2, Rect, Ui, vec2};

use super::axes::{Plot, fitted_text};
use super::line::draw_line;
use super::pane::{Canvas, Pane, PaneKind, Part, TimeAxis};
use super::threshold::Threshold;
use super::{callouts, menus, windows};
use crate::analysis::display::lines::{Line, thinned};
use crate::app::command::Change;
use crate::app::theme::{Palette, label_colour, small};
use crate::app::workspace::{DetectorState, Pointer, Workspace};
use crate::detectors::{Detection, DetectorKind, Measurement};
use crate::dsp::Series;
use crate::recording::Spans;
use crate::text::format;
use crate::view::Slot;

pub const PANE: PaneKind = PaneKind {
    slot: Slot::DETECTORS,
    is_picture: false,
    time_axis: TimeAxis::Page,
    new: || Box::<DetectorPane>::default(),
};

/// It has a plot for each detector that is on.
#[derive(Default)]
struct DetectorPane {
    held: HeldRange,
}

/// A detector and its plot's scale, which stays fixed while its threshold is dragged.
type HeldRange = Option<(usize, (f64, f64))>;

impl Pane for DetectorPane {
    fn show(&mut self, ui: &mut Ui, canvas: &mut Canvas) -> Option<Pointer> {
        show(ui, canvas, canvas.part.index, &mut self.held)
    }

    fn parts(&self, _: Slot, workspace: &Workspace) -> Vec<Part> {
        let part = |index: usize| Part {
            index,
            name: workspace.analyses()[index].info().id,
            is_essential: index == workspace.active(),
        };
        workspace.turned_on().map(part).collect()
    }
}

fn show(ui: &mut Ui, canvas: &mut Canvas, index: usize, held: &mut HeldRange) -> Option<Pointer> {
    let (workspace, plot, row) = (canvas.workspace, canvas.plot, canvas.workspace.row());
    let (analysis, signal, palette) =
        (&workspace.analyses()[index], &workspace.signals()[row], Palette::of(ui));
    let (info, unit) = (analysis.info(), analysis.info().threshold.unit());
    plot.paper(ui);
    plot.gaps(ui, workspace.recording());
    left_out(ui, plot, workspace);
    let (title, colour) = (
        canvas.title_rect(),
        if index == workspace.active() { palette.accent } else { palette.text },
    );
    let name = fitted_text(
        ui.painter(),
        title.min + vec2(3.0, 2.0),
        Align2::LEFT_TOP,
        info.trace,
        title.width(),
        colour,
    );
    let below = if unit.is_empty() { "No unit" } else { unit };
    ui.painter().text(
        name.left_bottom() + vec2(0.0, 3.0),
        Align2::LEFT_TOP,
        below,
        small(),
        palette.faint_text,
    );
    menus::on_pane(canvas, Slot::DETECTORS, |_, _| {});
    canvas.pan(canvas.response.drag_delta().x);
    if canvas.response.clicked() {
        canvas.commands.change(Change::Activate(index));
    }

    let Some((measurement, detections)) = analysis.on(&signal.name) else {
        plot.notice(ui, &why_empty(workspace, analysis));
        return Some(canvas.pointer(canvas.hover()?, row, signal.name.to_string()));
    };
    let gain = analysis.trace_gain(measurement);
    let kept = held.take_if(|(holder, _)| *holder == index).map(|(_, range)| range);
    let range = kept
        .or(workspace.lesson_range(info.id))
        .unwrap_or_else(|| value_range(analysis, measurement));
    peaks(ui, plot, detections);
    match analysis.detector().kind() {
        DetectorKind::Seizure(detector) => {
            windows::draw(ui, plot, analysis, detector, measurement, &signal.name, range)
        }
        DetectorKind::Transient(_) => {
            draw_trace(ui, plot, measurement, (range.0 / gain, range.1 / gain))
        }
    }
    let plot = windows::above_lanes(plot, analysis);
    plot.linear_axis(ui, range);
    let line = Threshold {
        detector: index,
        parameter: info.threshold,
        name: format!("{} threshold line", info.id),
        is_over_traces: false,
    };
    // Only the gamma detectors have an amplitude threshold, λ1, beside this one.
    let caption = if info.amplitude.is_some() { "λ2 " } else { "" };
    let value_at = |y: f32| range.0 + plot.height(y) * (range.1 - range.0);
    if line.show(ui, canvas, plot.y(analysis.threshold(), range), Some(caption), value_at) {
        *held = Some((index, range));
    }
    callouts::on_detector(ui, plot, workspace, info.id, range);

    let position = canvas.hover()?;
    if let Some(detector) = analysis.detector().as_seizure() {
        let readout = windows::readout(
            analysis,
            detector,
            measurement,
            &signal.name,
            plot.time_s(position.x),
        );
        return Some(canvas.pointer(position, row, readout));
    }
    let value = measurement
        .locate(plot.time_s(position.x))
        .map(|(trace, i)| gain * f64::from(trace.values[i]));
    let value = value.map_or(String::new(), |value| format!("{} {unit}", format::number(value)));
    Some(canvas.pointer(position, row, format!("{}   {value}", signal.name)))
}

fn why_empty(workspace: &Workspace, analysis: &DetectorState) -> String {
    let name = &workspace.signals()[workspace.row()].name;
    let Some(signal) = workspace.analysed().into_iter().find(|signal| signal.name == *name) else {
        if workspace.signals()[workspace.row()].is_bad {
            return format!("{name} is marked as bad, so it is not analysed.");
        }
        if let Some(group) =
            workspace.left_out().into_iter().find(|group| group.names.contains(name))
            && !workspace.signals()[workspace.row()].is_eeg
        {
            return format!("{name} is not analysed ({}).", group.reason);
        }
        return format!(
            "{name} is not analysed. Choose the channels in Analyse > What to analyse."
        );
    };
    match analysis.detector().unsupported_reason(signal, &analysis.settings) {
        _ if analysis.lacks_model() => {
            "This detector needs a model. Make one with Analyse > Train a seizure detector.".into()
        }
        Some(unsupported_reason) => format!("{name} {unsupported_reason}"),
        None if analysis.cache.progress().is_some() => "Analysing…".into(),
        None => "Not analysed yet".into(),
    }
}

/// Shades what lies outside the spans that are analysed.
fn left_out(ui: &Ui, plot: Plot, workspace: &Workspace) {
    let spans = &workspace.setup().scope.spans;
    if spans.is_empty() {
        return;
    }
    for span in Spans::from(vec![plot.span]).without(spans).iter() {
        plot.blank(ui, span, "Not analysed");
    }
}

/// The range of a detector's plot. It runs from the background to well above the threshold, and is
/// the same on every page.
pub fn value_range(analysis: &DetectorState, measurement: &Measurement) -> (f64, f64) {
    let threshold = analysis.threshold();
    if let Some((bottom, top)) = analysis.info().trace_range {
        let top = top.max(1.05 * threshold);
        return (bottom - 0.04 * (top - bottom), top);
    }
    let (level, spread) = measurement.background.unwrap_or((threshold, 0.0));
    let spread = spread.clamp(4.0, 8.0);
    ((level - spread).min(threshold - spread), (level + 8.0 * spread).max(threshold + 3.0 * spread))
}

/// Shades each detected peak.
fn peaks(ui: &Ui, plot: Plot, detections: &[Detection]) {
    let (painter, palette) = (plot.painter(ui), Palette::of(ui));
    let first = detections.partition_point(|d| d.extent.span().end_s() < plot.span.onset_s - 1.0);
    let mut last_x = f32::NEG_INFINITY;
    for detection in
        detections[first..].iter().take_while(|d| d.extent.onset_s < plot.span.end_s() + 1.0)
    {
        let across = plot.x_range(detection.peak);
        if across.min >= last_x {
            let label = label_colour(ui.ctx(), &detection.label).gamma_multiply(0.2);
            let colour = if detection.ambiguity.is_some() {
                palette.attention.gamma_multiply(0.35)
            } else {
                label
            };
            last_x = across.max.max(across.min + 2.0);
            painter.rect_filled(
                Rect::from_x_y_ranges(across.min..=last_x, plot.rect.y_range()),
                0.0,
                colour,
            );
        }
    }
}

pub fn draw_trace(ui: &Ui, plot: Plot, measurement: &Measurement, range: (f64, f64)) {
    let part = |trace: &Series<f32>| {
        let margin_s = 1.0 / trace.rate_hz;
        let visible = trace.between(plot.span.onset_s - margin_s, plot.span.end_s() + margin_s);
        thinned(trace, visible, plot.seconds(1.0))
    };
    let parts = measurement.traces.iter().map(part).collect();
    let line = Line { parts, ..Line::default() };
    draw_line(&plot.painter(ui), plot, &line, |value| plot.y(value, range), Palette::of(ui).trace);
}
