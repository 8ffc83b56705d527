//! The detection arrays of Boashash, Mesbah and Colditz: what the autocorrelation method (their
//! figure 2) and the spectral method (their figure 4) keep of the time-frequency plane.

use eframe::egui::{Align2, Rect, Stroke, StrokeKind, Ui, pos2, vec2};

use super::axes::{Plot, fitted_text};
use super::pane::{Canvas, Pane, PaneKind, Part, TimeAxis};
use super::{menus, windows};
use crate::app::theme::{Palette, colour_map, label_colour, small};
use crate::app::workspace::{DetectorState, Pointer, Workspace};
use crate::detectors::seizure::autocorr::Rhythm;
use crate::detectors::seizure::spectral::FormResult;
use crate::detectors::seizure::{AUTOCORR, SPECTRAL, Window};
use crate::detectors::{Candidate, Detector};
use crate::recording::{Span, Spans};
use crate::view::Slot;

pub const PANE: PaneKind = PaneKind {
    slot: Slot::DETECTION_ARRAYS,
    is_picture: false,
    time_axis: TimeAxis::Page,
    new: || Box::new(ArraysPane),
};

/// The frequency axis reaches the highest frequency on the page, within these limits.
const TOP_HZ: (f64, f64) = (4.0, 16.0);
/// The power ratios at the two ends of the colour map. The paper's table runs from 2 to 80.
const RATIOS: (f64, f64) = (1.0, 80.0);
/// A window that is narrower than this, in points, has no room for its score.
const SCORE_WIDTH: f32 = 22.0;
/// The height of a line of text, and of the lowest plot that has room for a legend.
const TEXT_HEIGHT: f32 = 14.0;
const LEGEND_FROM: f32 = 56.0;

#[derive(Clone, Copy)]
enum Array {
    Autocorrelation,
    Spectral,
}

impl Array {
    const ALL: [Self; 2] = [Self::Autocorrelation, Self::Spectral];

    fn detector(self) -> &'static dyn Detector {
        match self {
            Self::Autocorrelation => AUTOCORR,
            Self::Spectral => SPECTRAL,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Autocorrelation => "Line array",
            Self::Spectral => "Peak array",
        }
    }

    fn legend(self) -> &'static str {
        match self {
            Self::Autocorrelation => {
                "The longest spectral line in each window, with the classic method's score below"
            }
            Self::Spectral => {
                "Height: peak width. Colour: power ratio, 1 (dark) to 80. Box: criterion met"
            }
        }
    }

    /// Its detector's state, if that detector is on.
    fn analysis(self, workspace: &Workspace) -> Option<&DetectorState> {
        let mut on = workspace.turned_on().map(|index| &workspace.analyses()[index]);
        on.find(|analysis| analysis.info().id == self.detector().info().id)
    }
}

pub fn has_array(detector: &dyn Detector) -> bool {
    Array::ALL.iter().any(|array| array.detector().info().id == detector.info().id)
}

/// It has a plot for each of the two detectors that is on.
struct ArraysPane;

impl Pane for ArraysPane {
    fn parts(&self, slot: Slot, workspace: &Workspace) -> Vec<Part> {
        let on = Array::ALL.into_iter().filter(|array| array.analysis(workspace).is_some());
        let part =
            |array: Array| Part { index: array as usize, name: array.name(), is_essential: true };
        let parts: Vec<Part> = on.map(part).collect();
        if parts.is_empty() {
            vec![Part { index: 0, name: slot.name, is_essential: false }]
        } else {
            parts
        }
    }

    fn show(&mut self, ui: &mut Ui, canvas: &mut Canvas) -> Option<Pointer> {
        let (workspace, plot, palette) = (canvas.workspace, canvas.plot, Palette::of(ui));
        let (array, row) = (Array::ALL[canvas.part.index], workspace.row());
        let channel = &workspace.signals()[row].name;
        plot.frame(ui);
        plot.gaps(ui, workspace.recording());
        let title = canvas.title_rect();
        let at = title.min + vec2(3.0, 2.0);
        let name = fitted_text(
            ui.painter(),
            at,
            Align2::LEFT_TOP,
            canvas.part.name,
            title.width(),
            palette.text,
        );
        let at = name.left_bottom() + vec2(0.0, 3.0);
        ui.painter().text(at, Align2::LEFT_TOP, "Hz", small(), palette.faint_text);
        menus::on_pane(canvas, Slot::DETECTION_ARRAYS, |_, _| {});
        canvas.pan(canvas.response.drag_delta().x);

        let Some(analysis) = array.analysis(workspace) else {
            plot.notice(
                ui,
                "To see a detection array, turn on the Autocorrelation or Spectral peak seizure \
                 detector.",
            );
            return None;
        };
        let Some(own) = analysis.measurement(channel) else {
            plot.notice(ui, &format!("{channel} has not been analysed."));
            return None;
        };
        let shown = windows::near(own, plot.span);
        windows::shade_unevaluated(ui, plot, shown);
        let has_legend = plot.rect.height() >= LEGEND_FROM;
        if has_legend {
            let (at, legend) =
                (plot.rect.left_top() + vec2(4.0, 1.0), format!("{channel}. {}", array.legend()));
            plot.painter(ui).text(at, Align2::LEFT_TOP, legend, small(), palette.faint_text);
        }
        let top = plot.rect.top() + if has_legend { TEXT_HEIGHT } else { 0.0 };
        let below_legend = Plot::new(plot.rect.with_min_y(top), plot.span);
        match array {
            Array::Autocorrelation => draw_lines(ui, below_legend, analysis, shown),
            Array::Spectral => draw_peaks(ui, below_legend, analysis, shown),
        }

        let position = canvas.hover()?;
        let window =
            shown.iter().find(|window| Window::cell(window).contains(plot.time_s(position.x)))?;
        let reading = analysis.detector().as_seizure()?.reading(window, &analysis.settings);
        Some(canvas.pointer(position, row, format!("{channel}   {reading}")))
    }
}

fn frequency_range(frequencies_hz: impl Iterator<Item = f64>) -> (f64, f64) {
    (0.0, (frequencies_hz.fold(0.0, f64::max) + 0.5).ceil().clamp(TOP_HZ.0, TOP_HZ.1))
}

/// Figure 2, which compares the two forms: the lines are the time-frequency form's, and the scores
/// under them the classic form's. Each is coloured if it reaches the threshold.
fn draw_lines(ui: &Ui, whole: Plot, analysis: &DetectorState, shown: &[Candidate]) {
    let (painter, palette) = (whole.painter(ui), Palette::of(ui));
    let bottom = whole.rect.bottom() - TEXT_HEIGHT.min(whole.rect.height() / 2.0);
    let plot = Plot::new(whole.rect.with_max_y(bottom), whole.span);
    let evaluated =
        || shown.iter().filter_map(|window| Some((window, Rhythm::of(Window::of(window)?))));
    let range =
        frequency_range(evaluated().map(|(_, own)| own.line.first_hz.max(own.line.last_hz)));
    let colour = |score: f64| {
        if score >= analysis.threshold() {
            label_colour(ui.ctx(), "seizure")
        } else {
            palette.faint_text
        }
    };
    painter.hline(whole.rect.x_range(), bottom, Stroke::new(1.0, palette.border));
    for (window, Rhythm { line, scores: [classic, of_line], .. }) in evaluated() {
        let span = Window::span(window);
        if line.duration_s > 0.0 {
            let onset_s = span.onset_s + line.offset_s;
            let first = pos2(plot.x(onset_s), plot.y(line.first_hz, range));
            let last = pos2(plot.x(onset_s + line.duration_s), plot.y(line.last_hz, range));
            painter.line_segment([first, last], Stroke::new(2.5, colour(of_line)));
        }
        if plot.x_range(span).span() >= SCORE_WIDTH {
            whole.rule(&painter, span.end_s(), Stroke::new(1.0, palette.border));
            let at = pos2(plot.x(span.end_s()) - 3.0, whole.rect.bottom());
            painter.text(
                at,
                Align2::RIGHT_BOTTOM,
                format!("{classic:.0}"),
                small(),
                colour(classic),
            );
        }
    }
    plot.linear_axis(ui, range);
}

/// Figure 4, for the form that is chosen.
fn draw_peaks(ui: &Ui, plot: Plot, analysis: &DetectorState, shown: &[Candidate]) {
    let (painter, colours) = (plot.painter(ui), colour_map(false));
    let result = |window: &Candidate| Some(FormResult::of(Window::of(window)?, &analysis.settings));
    let range = frequency_range(shown.iter().filter_map(result).map(|own| own.peak.dominant_hz));
    // A long page has more epochs than points, and one epoch to a point is enough.
    let stride = shown.len() / plot.rect.width().max(1.0) as usize + 1;
    for window in shown.iter().step_by(stride) {
        let Some(FormResult { peak, .. }) = result(window) else { continue };
        let level = (peak.power_ratio / RATIOS.0).max(1.0).ln() / (RATIOS.1 / RATIOS.0).ln();
        let [top, bottom] =
            [0.5, -0.5].map(|side| plot.y(peak.dominant_hz + side * peak.width_hz, range));
        let cell = Span::around(window.time_s, stride as f64 * Window::cell(window).duration_s);
        let rect = Rect::from_x_y_ranges(plot.x_range(cell), top..=bottom.max(top + 2.0));
        painter.rect_filled(rect, 0.0, colours[(255.0 * level.min(1.0)) as usize]);
    }
    let is_positive =
        |window: &&Candidate| result(window).is_some_and(|own| own.margin >= analysis.threshold());
    let positive: Spans = shown.iter().filter(is_positive).map(Window::cell).collect();
    let stroke = Stroke::new(1.5, label_colour(ui.ctx(), "seizure"));
    for span in positive.iter() {
        let rect = Rect::from_x_y_ranges(plot.x_range(span), plot.rect.y_range().shrink(1.0));
        painter.rect_stroke(rect, 0.0, stroke, StrokeKind::Middle);
    }
    plot.linear_axis(ui, range);
}
