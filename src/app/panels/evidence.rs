//! Why this one? The selected event close up, its measurements, and what let it through.

use eframe::egui::{Align2, Rect, RichText, Stroke, Ui, pos2, vec2};

use crate::analysis::display::evidence::Evidence;
use crate::analysis::events::{Event, Origin};
use crate::app::format;
use crate::app::panes::axes::Plot;
use crate::app::panes::draw_line;
use crate::app::session::Session;
use crate::app::theme::{Palette, label_colour, small};
use crate::app::widgets::hint;
use crate::detectors::MORPHOLOGY;
use crate::dsp::wave::Wave;
use crate::recording::Span;

const HEIGHT: f32 = 74.0;
/// For a longer event, it goes without saying that it is no single wave.
const LONG_EVENT_S: f64 = 5.0;

pub fn show(ui: &mut Ui, session: &Session, event: &Event) {
    let detection_refs: Vec<_> =
        event.found_by.iter().filter_map(|detection_ref| session.behind(detection_ref)).collect();
    let (_, room) = ui.allocate_space(vec2(ui.available_width(), HEIGHT + 16.0));
    let (left, right) =
        room.with_max_y(room.top() + HEIGHT).shrink(1.0).split_left_right_at_fraction(0.54);
    match session.page.evidence(event.channel.as_ref()) {
        Some(Some(evidence)) => {
            let unit = &evidence.signal.unit;
            waveform(ui, left.with_max_x(left.right() - 8.0), session, event, evidence);
            spectrum(ui, right, evidence);
            // Where morphology found the wave, the figures are the very ones that it judged by.
            let judged = detection_refs
                .iter()
                .find(|(analysis, ..)| analysis.info().id == MORPHOLOGY.info().id);
            let judged = judged
                .and_then(|(_, m, detection)| m.candidates[detection.candidate].waves.first());
            let text = match event.channel.as_ref().filter(|_| event.is_episode()) {
                Some(channels) => format!("On {}", channels.names().join(", ")),
                None if event.extent.duration_s > LONG_EVENT_S => String::new(),
                None => measurements(judged.or(evidence.wave.as_ref()), unit),
            };
            ui.label(RichText::new(text).small());
            let name = &evidence.signal.name;
            if session.row_of(name).is_none() {
                hint(ui, format!("Measured on {name}, which is not among the traces shown."));
            } else if event.channel.as_ref().is_none_or(|own| own.only().is_none()) {
                hint(ui, format!("Drawn from {name}."));
            }
        }
        Some(None) => hint(ui, "The recording has no samples of its channel at this time.\n "),
        None => hint(ui, " \n "),
    }
    for (analysis, measurement, detection) in detection_refs {
        let why = analysis.detector().explain(measurement, detection, &analysis.settings);
        hint(ui, format!("{}: {why}", analysis.info().title));
    }
    // Labels from other files are never matched with detections, so nothing is known of those.
    if event.found_by.is_empty() && !matches!(event.origin, Origin::File(_) | Origin::Reference(_))
    {
        hint(ui, "No detector that is on finds it at the present settings.");
    }
}

fn measurements(wave: Option<&Wave>, unit: &str) -> String {
    let Some(wave) = wave else { return "It cannot be measured as one wave.\n ".into() };
    let ((rise, fall), number) = (wave.slopes(), format::number);
    format!(
        "Amplitude {} {unit}, duration {}\nSlopes {} and {} {unit}/ms, roundness {:.2}",
        number(wave.amplitude.into()),
        format::duration(wave.duration_s()),
        number(rise / 1e3),
        number(fall / 1e3),
        wave.roundness
    )
}

fn caption(ui: &Ui, rect: Rect, text: String) {
    ui.painter().text(
        rect.center_bottom() + vec2(0.0, 2.0),
        Align2::CENTER_TOP,
        text,
        small(),
        Palette::of(ui).faint_text,
    );
}

fn waveform(ui: &Ui, rect: Rect, session: &Session, event: &Event, evidence: &Evidence) {
    let (plot, palette, line) = (Plot::new(rect, evidence.span), Palette::of(ui), &evidence.line);
    plot.frame(ui);
    let band = Rect::from_x_y_ranges(plot.x_range(event.extent.span()), rect.y_range());
    plot.painter(ui).rect_filled(
        band,
        0.0,
        label_colour(ui.ctx(), event.label()).gamma_multiply(0.15),
    );
    let (low, high) = line.range(1.0);
    let range = (low - 0.08 * (high - low), high + 0.08 * (high - low));
    let range = if session.view.polarity(evidence.signal.is_eeg) < 0.0 {
        (range.1, range.0)
    } else {
        range
    };
    draw_line(
        &plot.painter(ui),
        plot,
        line,
        |value| plot.y(value - line.centre, range),
        palette.trace,
    );
    caption(ui, rect, format!("{} of signal", format::duration(evidence.span.duration_s)));
}

/// Energy against the logarithm of frequency, scaled to its peak.
fn spectrum(ui: &Ui, rect: Rect, evidence: &Evidence) {
    let spectrum = &evidence.spectrum;
    let Some((&(peak_hz, peak), (low, high))) = spectrum
        .iter()
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .zip(spectrum.first().zip(spectrum.last()))
    else {
        return;
    };
    let (plot, palette) =
        (Plot::new(rect, Span::between(low.0.ln(), high.0.ln())), Palette::of(ui));
    plot.frame(ui);
    let painter = plot.painter(ui);
    for hz in [1.0, 10.0, 100.0f64].into_iter().filter(|hz| (low.0..high.0).contains(hz)) {
        plot.rule(&painter, hz.ln(), Stroke::new(1.0, palette.grid));
        let at = pos2(plot.x(hz.ln()).clamp(rect.left() + 20.0, rect.right() - 20.0), rect.top());
        painter.text(at, Align2::CENTER_TOP, format!("{hz} Hz"), small(), palette.faint_text);
    }
    let point = |&(hz, energy): &(f64, f64)| {
        pos2(plot.x(hz.ln()), plot.y(energy, (0.0, 1.3 * peak.max(1e-30))))
    };
    painter.line(spectrum.iter().map(point).collect(), Stroke::new(1.5, palette.accent));
    caption(ui, rect, format!("Wavelet peak {} Hz", format::number(peak_hz)));
}
