//! Events over time since the insult, as a plot and a table.

use eframe::egui::{
    Align2, DragValue, Id, Rangef, Rect, RichText, ScrollArea, Sense, Stroke, Ui, UiBuilder, pos2,
    vec2,
};

use super::{chart, header, legend};
use crate::app::action::Action;
use crate::app::command::{Change, Commands};
use crate::app::format;
use crate::app::panes::axes::{
    Plot, fitted_text, {self},
};
use crate::app::picker::Purpose;
use crate::app::session::{BottomPanel, Session};
use crate::app::theme::{Palette, label_colour, small};
use crate::app::widgets::fields::{quiet, time_field};
use crate::app::widgets::{button, hint, show_warning};
use crate::recording::{Profile, Span};
use crate::review::Counting;
use crate::score::counts::{Bin, Counts, PHASES};

const HOUR_S: f64 = 3600.0;
const ROW: f32 = 16.0;

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Events,
    PerHour,
    Burden,
}

impl Measure {
    /// Its button and its axis.
    fn names(self) -> (&'static str, &'static str) {
        [("Events", "Events"), ("Per hour", "Per hour"), ("Burden", "Minutes per hour")]
            [self as usize]
    }
}

pub fn show(ui: &mut Ui, session: &Session, commands: &mut Commands) {
    let (mut counting, choice) = (session.setup().counting, Id::unique("counted as"));
    let usual =
        if session.analysis().info().finds_seizures() { Measure::Burden } else { Measure::Events };
    let mut measure = ui.data(|data| data.get_temp(choice)).unwrap_or(usual);
    header(ui, session, BottomPanel::Counts, "Counts", commands, |ui, commands| {
        for option in [Measure::Events, Measure::PerHour, Measure::Burden] {
            ui.selectable_value(&mut measure, option, option.names().0);
        }
        button(ui, Action::Pick(Purpose::ExportCounts), commands);
        hint(ui, "Confirmed and unreviewed events. Gaps and artefacts are left out.");
    });
    ui.data_mut(|data| data.insert_temp(choice, measure));
    ui.horizontal(|ui| controls(ui, session, &mut counting));
    if counting != session.setup().counting {
        commands.change(Change::Counting(counting));
    }

    let counts = &session.scoring.counts;
    if let Some(text) = counts.warning().filter(|_| session.progress().is_none()) {
        show_warning(ui, text);
    }
    if counts.labels.is_empty() {
        ui.weak(if session.progress().is_some() {
            "Detection is running…"
        } else {
            "There are no events to count."
        });
        return;
    }
    let room = ui.available_rect_before_wrap();
    let (left, right) = room.split_left_right_at_x(
        room.right() - (170.0 + 64.0 * counts.labels.len() as f32).min(room.width() / 2.0),
    );
    let has_phases = session.profile().has_latent_phases();
    let phase_ends_s = if has_phases { &counting.phase_ends_s[..] } else { &[] };
    if let Some(bin) = bars(ui, left, counts, phase_ends_s, measure) {
        commands.change(Change::Page(Span {
            onset_s: bin.span.onset_s + counting.zero_s,
            ..session.view.page
        }));
    }
    table(ui, right, counts, measure, has_phases);
}

fn controls(ui: &mut Ui, session: &Session, counting: &mut Counting) {
    let meaning = match session.profile() {
        Profile::Fetal => "The end of the insult",
        Profile::Newborn => "The time of birth",
        Profile::Scalp | Profile::Intracranial => "The time that the bins count from",
    };
    ui.weak("Time zero").on_hover_text(format!(
        "{meaning}. It is negative if that was before the recording began."
    ));
    time_field(ui, "Time zero", &mut counting.zero_s);
    let selected_s = session.selection.as_ref().map(|event| event.extent.onset_s);
    if ui.button(if selected_s.is_some() { "At the selection" } else { "At this page" }).clicked() {
        counting.zero_s = selected_s.unwrap_or(session.view.page.onset_s);
    }
    let number =
        |ui: &mut Ui, name: &str, seconds: &mut f64, unit: (&str, f64), range: (f64, f64)| {
            let mut value = *seconds / unit.1;
            let field = quiet(DragValue::new(&mut value))
                .range(range.0 / unit.1..=range.1 / unit.1)
                .speed(0.1)
                .suffix(unit.0);
            if ui.add(field).accessible_name(name).changed() {
                *seconds = value * unit.1;
            }
        };
    ui.weak("  Bins of");
    number(ui, "Bin", &mut counting.bin_s, (" min", 60.0), (6.0, 1e6));
    if !session.profile().has_latent_phases() {
        return;
    }
    ui.weak("  Phases end at");
    for (index, phase) in PHASES.into_iter().enumerate() {
        let ends_s = counting.phase_ends_s;
        let range = (
            index.checked_sub(1).map_or(0.0, |before| ends_s[before]),
            ends_s.get(index + 1).copied().unwrap_or(1e6),
        );
        number(
            ui,
            &format!("End of the {phase} phase"),
            &mut counting.phase_ends_s[index],
            (" h", HOUR_S),
            range,
        );
    }
}

/// `None` where nothing was analysed.
fn values(bin: &Bin, measure: Measure) -> Option<Vec<f64>> {
    let rates = bin.per_hour.as_ref()?;
    match measure {
        Measure::Events => Some(bin.counts.iter().map(|&count| count as f64).collect()),
        Measure::PerHour => Some(rates.clone()),
        Measure::Burden => bin.burden.clone(),
    }
}

/// Stacked by label. Returns the bin that was clicked.
fn bars<'a>(
    ui: &Ui,
    room: Rect,
    counts: &'a Counts,
    phase_ends_s: &[f64],
    measure: Measure,
) -> Option<&'a Bin> {
    let whole = Span::between(counts.bins.first()?.span.onset_s, counts.bins.last()?.span.end_s());
    let (unit, unit_s) =
        if whole.duration_s > 2.0 * HOUR_S { ("Hours", HOUR_S) } else { ("Minutes", 60.0) };
    let totals =
        counts.bins.iter().filter_map(|bin| Some(values(bin, measure)?.iter().sum::<f64>()));
    let range = (0.0, 1.18 * totals.fold(1.0, f64::max));
    let across = (whole.onset_s / unit_s, whole.end_s() / unit_s);
    let drawn =
        chart(ui, room, (&format!("{unit} since time zero"), across), (measure.names().1, range));
    let (plot, palette) = (Plot::new(drawn.rect, whole), Palette::of(ui));
    legend(ui, plot, counts.labels.iter().map(|label| (&**label, label_colour(ui.ctx(), label))));

    let painter = plot.painter(ui);
    for bin in &counts.bins {
        let Some(values) = values(bin, measure) else {
            plot.blank(ui, bin.span, "Not analysed");
            continue;
        };
        let across = plot.x_range(bin.span);
        let across = across.shrink((across.span() * 0.08).min(6.0));
        let mut below = 0.0;
        for (value, label) in values.iter().zip(&counts.labels) {
            let down = Rangef::new(plot.y(below + value, range), plot.y(below, range));
            painter.rect_filled(
                Rect::from_x_y_ranges(across, down),
                0.0,
                label_colour(ui.ctx(), label),
            );
            below += value;
        }
    }
    let starts_s = [0.0].into_iter().chain(phase_ends_s.iter().copied());
    for ((from_s, &to_s), phase) in starts_s.zip(phase_ends_s).zip(PHASES) {
        for edge_s in [from_s, to_s] {
            plot.rule(&painter, edge_s, Stroke::new(1.0, palette.faint_text));
        }
        let across = plot.x_range(Span::between(from_s, to_s)).intersection(plot.rect.x_range());
        if across.span() > 60.0 {
            let at = pos2(across.center(), plot.rect.top() + 2.0);
            painter.text(at, Align2::CENTER_TOP, format!("{phase} latent"), small(), palette.text);
        }
    }
    let response = axes::named(
        ui.interact(plot.rect, ui.scope_id().with("bars"), Sense::CLICK),
        "Counts plot",
    );
    let time_s = plot.time_s(response.interact_pointer_pos().filter(|_| response.clicked())?.x);
    counts.bins.iter().find(|bin| bin.span.contains(time_s))
}

fn table(ui: &mut Ui, room: Rect, counts: &Counts, measure: Measure, has_phases: bool) {
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(room));
    ui.spacing_mut().item_spacing.y = 0.0;
    let each = (room.width() - 170.0) / counts.labels.len() as f32;
    let row = |ui: &mut Ui, cells: Vec<String>, is_head: bool| {
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::hover());
        let colour = if is_head { Palette::of(ui).faint_text } else { Palette::of(ui).text };
        let widths = [56.0, 40.0, 58.0].into_iter().chain(std::iter::repeat(each));
        let mut right = rect.left();
        for (cell, width) in cells.iter().zip(widths) {
            right += width;
            fitted_text(
                ui.painter(),
                pos2(right, rect.center().y),
                Align2::RIGHT_CENTER,
                cell,
                width - 3.0,
                colour,
            );
        }
        axes::named(response, &cells.join(" "))
            .on_hover_text(RichText::new(cells.join("   ")).small());
    };
    let titles = ["From", if has_phases { "Phase" } else { "" }, "Analysed"]
        .into_iter()
        .chain(counts.labels.iter().map(|label| &**label));
    row(ui, titles.map(String::from).collect(), true);
    ScrollArea::vertical().auto_shrink(false).show_rows(
        ui,
        ROW,
        counts.bins.len(),
        |ui, visible| {
            for bin in &counts.bins[visible] {
                let facts = [
                    format::time(bin.span.onset_s, 0),
                    bin.phase.unwrap_or("").into(),
                    format::time(bin.analysed_s, 0),
                ];
                let values = values(bin, measure).into_iter().flatten().map(format::number);
                row(ui, facts.into_iter().chain(values).collect(), false);
            }
        },
    );
}
