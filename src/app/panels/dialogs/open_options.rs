//! The questions about a file that does not state its rate, unit, variable or orientation.

use eframe::egui::{
    Align2, ComboBox, Grid, Key, Popup, Rect, Role, Sense, Shape, Stroke, TextEdit, TextStyle, Ui,
    WidgetInfo, pos2, vec2,
};

use super::footer;
use crate::app::command::{Command, Commands};
use crate::app::opening::{OpenOptionsDialog, Preview};
use crate::app::theme::Palette;
use crate::app::widgets::{hint, show_warning};
use crate::dsp::stats::{extremes, median};
use crate::files;
use crate::recording::{Orientation, RATE_LIMITS_HZ, microvolts_per};
use crate::text::{count, format, number};

const ROW_HEIGHT: f32 = 46.0;
const LABEL_WIDTH: f32 = 150.0;

pub fn show(ui: &mut Ui, questions: &mut OpenOptionsDialog, commands: &mut Commands) {
    let recording = questions.preview().recording.clone();
    let (missing_metadata, was_choosing) =
        (&recording.missing_metadata, Popup::is_any_open(ui.ctx()));
    ui.heading(format!(
        "How should {} be read?",
        format::shortened(&files::name(questions.path()), 50)
    ));
    ui.label(
        "The file does not state the details below. Your answers are remembered for this file.",
    );
    Grid::new("questions").num_columns(2).spacing([16.0, 8.0]).show(ui, |ui| {
        if !missing_metadata.variables.is_empty() {
            let label = ui.label("Variable");
            let combo = ComboBox::from_id_salt("variable")
                .width(220.0)
                .selected_text(questions.open_options.variable.as_deref().unwrap_or(""));
            let shown = combo.show_ui(ui, |ui| {
                for name in &missing_metadata.variables {
                    if ui
                        .selectable_value(
                            &mut questions.open_options.variable,
                            Some(name.clone()),
                            name,
                        )
                        .changed()
                    {
                        questions.open_options.orientation = None;
                    }
                }
            });
            shown
                .response
                .labelled_by(label.id)
                .on_hover_text("The MATLAB variable that contains the EEG.");
            ui.end_row();
        }
        if let Some(matrix) = missing_metadata.matrix {
            ui.label("Channels");
            ui.horizontal(|ui| {
                for (orientation, lines, noun) in [
                    (Orientation::Rows, matrix.rows, "row"),
                    (Orientation::Columns, matrix.columns, "column"),
                ] {
                    let is_chosen = questions
                        .open_options
                        .orientation
                        .or(matrix.is_clear.then_some(matrix.orientation))
                        == Some(orientation);
                    if ui
                        .radio(is_chosen, format!("The {}", count(lines as usize, noun)))
                        .on_hover_text(
                            "Whether each row or each column of the matrix is one channel.",
                        )
                        .clicked()
                    {
                        questions.open_options.orientation = Some(orientation);
                    }
                }
            });
            ui.end_row();
        }
        if missing_metadata.rate.is_some() {
            rate(ui, questions);
        }
        if missing_metadata.unit {
            ui.label("Unit");
            ui.horizontal(|ui| {
                for unit in [Some("nV"), Some("µV"), Some("mV"), Some("V"), None] {
                    let is_chosen = questions.open_options.unit.as_deref().and_then(microvolts_per)
                        == unit.and_then(microvolts_per);
                    if ui
                        .radio(questions.has_unit_answer && is_chosen, unit.unwrap_or("Unknown"))
                        .on_hover_text(
                            "The unit of the numbers in the file. Check the amplitudes in the \
                             preview below.",
                        )
                        .clicked()
                    {
                        questions.open_options.unit = unit.map(String::from);
                        questions.has_unit_answer = true;
                    }
                }
            });
            ui.end_row();
        }
    });
    let has_rate = missing_metadata.rate.is_none() || questions.open_options.rate_hz.is_some();
    traces(ui, questions.preview(), has_rate);
    match questions.error() {
        Some(error) => {
            ui.colored_label(Palette::of(ui).error, error);
        }
        None if recording.needs_unit() && questions.has_unit_answer => show_warning(
            ui,
            "Without a unit you can view and mark the recording, but no detector can run, \
             because the thresholds are in µV.",
        ),
        None if let Some(ambiguity) = unit_warning(questions.preview()) => {
            show_warning(ui, ambiguity)
        }
        None => hint(ui, "Background EEG is usually 10 to 200 µV from peak to peak."),
    }
    let is_settled = questions.settled().is_some();
    let is_entered = ui.input(|input| input.key_pressed(Key::Enter))
        && !was_choosing
        && !Popup::is_any_open(ui.ctx());
    if is_entered && (questions.has_unit_answer || !recording.needs_unit()) {
        questions.entered = Some(questions.open_options.clone());
    }
    if footer(ui, Some(("Open", is_settled)), commands)
        || (is_settled && questions.entered.as_ref() == Some(&questions.open_options))
    {
        commands.push(Command::AcceptAnswers);
    }
}

/// What to say if the traces are of a size that no EEG has.
fn unit_warning(Preview { recording, traces }: &Preview) -> Option<&'static str> {
    let ranges_uv = traces.iter().zip(&recording.channels).filter_map(|(values, channel)| {
        let (low, high) = extremes(values);
        Some(channel.to_microvolts()? * (high - low)).filter(|&range| range > 0.0)
    });
    match median(ranges_uv)? {
        ..1.0 => Some(
            "With this unit the signal is too small for EEG, which is usually 10 to 200 µV. Try \
             a larger unit.",
        ),
        10_000.0.. => Some(
            "With this unit the signal is very large for EEG, which is usually 10 to 200 µV. Try \
             a smaller unit.",
        ),
        _ => None,
    }
}

fn rate(ui: &mut Ui, questions: &mut OpenOptionsDialog) {
    let label = ui.label("Sampling rate");
    ui.horizontal(|ui| {
        let output = TextEdit::singleline(&mut questions.rate_text).desired_width(90.0).show(ui);
        output.response.response.clone().labelled_by(label.id).on_hover_text(
            "The number of samples per second that were recorded. Raising it makes the recording \
             shorter and every wave faster.",
        );
        if !ui.is_sizing_pass() && std::mem::take(&mut questions.is_fresh) {
            super::focus_and_select(ui, output, &questions.rate_text);
        }
        ui.label("Hz");
        let typed = questions.rate_text.to_lowercase();
        questions.open_options.rate_hz = number(typed.trim().trim_end_matches("hz"))
            .filter(|rate_hz| RATE_LIMITS_HZ.contains(rate_hz));
        if questions.open_options.rate_hz.is_none() && !typed.is_empty() {
            show_warning(ui, format!("Give a number up to {}.", RATE_LIMITS_HZ.end()));
        }
    });
    ui.end_row();
}

/// Each trace fills its row, and says how large it is.
fn traces(ui: &mut Ui, Preview { recording, traces }: &Preview, has_rate: bool) {
    let (palette, font) = (Palette::of(ui), TextStyle::Small.resolve(ui.style()));
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 5.0 * ROW_HEIGHT), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Preview"));
    let painter = ui.painter_at(rect);
    painter.rect_filled(rect, 4.0, palette.paper);
    let height = rect.height() / traces.len().max(1) as f32;
    for (index, (values, channel)) in traces.iter().zip(&recording.channels).enumerate() {
        let row = Rect::from_min_size(
            rect.min + vec2(0.0, height * index as f32),
            vec2(rect.width(), height),
        )
        .shrink2(vec2(8.0, 4.0));
        let (low, high) = extremes(values);
        let range = (high - low).max(0.0);
        let size = match channel.to_microvolts() {
            Some(gain) => format!("{} µV", format::number(gain * range)),
            None => format!("{} {}", format::number(range), channel.unit),
        };
        painter.text(
            row.left_center(),
            Align2::LEFT_BOTTOM,
            format::shortened(&channel.label, 20),
            font.clone(),
            palette.text,
        );
        painter.text(
            row.left_center(),
            Align2::LEFT_TOP,
            format!("range {size}"),
            font.clone(),
            palette.faint_text,
        );
        let point = |(sample, value): &(usize, &f64)| {
            let (along, up) = (
                *sample as f32 / values.len() as f32,
                if range > 0.0 { (*value - low) / range } else { 0.5 },
            );
            pos2(
                row.left() + LABEL_WIDTH + along * (row.width() - LABEL_WIDTH),
                row.bottom() - up as f32 * row.height(),
            )
        };
        for part in values.iter().enumerate().collect::<Vec<_>>().split(|(_, value)| value.is_nan())
        {
            painter.add(Shape::line(
                part.iter().map(point).collect(),
                Stroke::new(1.0, palette.trace),
            ));
        }
    }
    let Some((first, shown)) = recording.channels.first().zip(traces.first()) else { return };
    let channels = count(recording.channels.len(), "channel");
    ui.label(if has_rate {
        format!(
            "{channels}, {} long. The first {} is shown.",
            format::duration(recording.duration_s()),
            format::duration(shown.len() as f64 / first.rate_hz)
        )
    } else {
        format!(
            "{channels} of {}. The first {} are shown.",
            count(first.samples as usize, "sample"),
            shown.len()
        )
    });
}
