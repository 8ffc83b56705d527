//! A seizure detector's windows: their scores as steps, and under them its lanes of decisions.

use eframe::egui::{Align2, Color32, Rangef, Rect, Stroke, Ui, pos2, vec2};

use super::axes::Plot;
use crate::app::theme::{Palette, small};
use crate::app::workspace::DetectorState;
use crate::detectors::seizure::Window;
use crate::detectors::{Candidate, Measurement, SeizureDetector};
use crate::recording::{Span, Spans};
use crate::text::format;

const LANE: f32 = 11.0;
/// No window stands for longer than this.
const LONGEST_CELL_S: f64 = 10.0;

/// The part of a plot that is left for the scores.
pub fn above_lanes(plot: Plot, analysis: &DetectorState) -> Plot {
    let lanes =
        analysis.detector().as_seizure().map_or(0, |detector| detector.sub_decisions().len())
            as f32;
    let height = (lanes * LANE).min(plot.rect.height() * 0.55);
    Plot::new(plot.rect.with_max_y(plot.rect.bottom() - height), plot.span)
}

/// The windows that reach into a span.
pub fn near(measurement: &Measurement, span: Span) -> &[Candidate] {
    measurement.during(Span::around(span.centre_s(), span.duration_s + LONGEST_CELL_S))
}

pub fn shade_unevaluated(ui: &Ui, plot: Plot, windows: &[Candidate]) {
    let unevaluated: Spans = (windows.iter().filter(|window| window.score.is_nan()))
        .map(|window| Span::around(window.time_s, Window::cell(window).duration_s + 1e-3))
        .collect();
    for span in unevaluated.iter() {
        plot.blank(ui, span, "Not evaluated");
    }
}

/// Draws the score of all channels together in the trace colour, and the selected channel's score
/// in the accent colour.
pub fn draw(
    ui: &Ui,
    whole: Plot,
    analysis: &DetectorState,
    detector: &dyn SeizureDetector,
    pooled: &Measurement,
    channel: &str,
    range: (f64, f64),
) {
    let (plot, palette) = (above_lanes(whole, analysis), Palette::of(ui));
    let is_analysed = analysis.outcome().channels.iter().any(|name| &**name == channel);
    let own = analysis.measurement(channel).filter(|_| is_analysed);
    shade_unevaluated(ui, whole, near(pooled, plot.span));

    if analysis.outcome().channels.len() > 1
        && let Some(own) = own
    {
        let score = |window: &Candidate| detector.score(window, &analysis.settings);
        steps(ui, plot, own, score, range, Stroke::new(1.0, palette.accent));
        let mut at = plot.rect.left_top() + vec2(4.0, 1.0);
        for (name, colour) in [("All channels", palette.trace), (channel, palette.accent)] {
            at.x = plot.painter(ui).text(at, Align2::LEFT_TOP, name, small(), colour).right() + 8.0;
        }
    }
    steps(ui, plot, pooled, |window| window.score.into(), range, Stroke::new(1.5, palette.trace));
    lanes(
        ui,
        Plot::new(whole.rect.with_min_y(plot.rect.bottom()), plot.span),
        analysis,
        detector,
        own.unwrap_or(pooled),
    );
}

/// Where windows are closer than a point, the highest of them.
fn steps(
    ui: &Ui,
    plot: Plot,
    measurement: &Measurement,
    score: impl Fn(&Candidate) -> f64,
    range: (f64, f64),
    stroke: Stroke,
) {
    let painter = plot.painter(ui);
    let mut before: Option<(f32, f32)> = None;
    for column in near(measurement, plot.span)
        .chunk_by(|a, b| plot.x(a.time_s).floor() == plot.x(b.time_s).floor())
    {
        let value = column.iter().map(&score).fold(f64::NAN, f64::max);
        if value.is_nan() {
            before = None;
            continue;
        }
        let across = Rangef::new(
            plot.x(Window::cell(&column[0]).onset_s),
            plot.x(Window::cell(&column[column.len() - 1]).end_s()),
        );
        let y = super::axes::inside(plot.rect.y_range(), 1.0, plot.y(value, range));
        if let Some((_, earlier_y)) = before.filter(|(x, _)| across.min - x < 1.0) {
            painter.vline(across.min, earlier_y.min(y)..=earlier_y.max(y), stroke);
        }
        painter.hline(across, y, stroke);
        before = Some((across.max, y));
    }
}

fn lanes(
    ui: &Ui,
    plot: Plot,
    analysis: &DetectorState,
    detector: &dyn SeizureDetector,
    measurement: &Measurement,
) {
    let (names, palette) = (detector.sub_decisions(), Palette::of(ui));
    let (painter, height) = (plot.painter(ui), plot.rect.height() / names.len().max(1) as f32);
    for (lane, name) in names.iter().enumerate() {
        let top = plot.rect.top() + lane as f32 * height;
        painter.hline(plot.rect.x_range(), top, Stroke::new(1.0, palette.border));
        let is_yes = |window: &&Candidate| detector.is_positive(window, lane, &analysis.settings);
        let yes: Spans =
            near(measurement, plot.span).iter().filter(is_yes).map(Window::cell).collect();
        for span in yes.iter() {
            let bar = Rect::from_x_y_ranges(
                plot.x_range(span).expand(0.5),
                top + 1.5..=top + height - 1.0,
            );
            painter.rect_filled(bar, 0.0, palette.accent.lerp_to_gamma(Color32::TRANSPARENT, 0.3));
        }
        if height >= 9.0 {
            let at = pos2(plot.rect.right(), top) + vec2(5.0, height / 2.0);
            super::axes::fitted_text(
                ui.painter(),
                at,
                Align2::LEFT_CENTER,
                name,
                68.0,
                palette.faint_text,
            );
        }
    }
}

/// The scores at a time, with the measurements that decided the selected channel's score.
pub fn readout(
    analysis: &DetectorState,
    detector: &dyn SeizureDetector,
    pooled: &Measurement,
    channel: &str,
    time_s: f64,
) -> String {
    let at = |measurement| {
        near(measurement, Span::around(time_s, 0.0))
            .iter()
            .find(|w| Window::cell(w).contains(time_s))
    };
    let Some(together) = at(pooled) else { return String::new() };
    let settings = &analysis.settings;
    let number = |score: f64| {
        if score.is_nan() { String::new() } else { format!("{}. ", format::number(score)) }
    };
    match analysis.measurement(channel).and_then(at) {
        Some(own) if !together.score.is_nan() => format!(
            "All channels {}{channel} {}{}",
            number(together.score.into()),
            number(detector.score(own, settings)),
            detector.reading(own, settings)
        ),
        Some(_) | None => number(together.score.into()) + &detector.reading(together, settings),
    }
}
