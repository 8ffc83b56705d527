//! A sweep: the papers' threshold table, the curves against the parameter, and precision against
//! recall. A click on a row or a point adopts its value.

use eframe::egui::{
    Button, Color32, CursorIcon, Grid, Pos2, Rect, RichText, ScrollArea, Sense, Stroke, Ui,
    UiBuilder, pos2,
};

use super::{chart, header, legend};
use crate::app::action::Action;
use crate::app::command::{Change, Commands};
use crate::app::format;
use crate::app::panes::axes::{
    Plot, {self},
};
use crate::app::picker::Purpose;
use crate::app::session::{BottomPanel, Session};
use crate::app::theme::Palette;
use crate::app::widgets::button;
use crate::app::widgets::fields::choose;
use crate::detectors::Kind;
use crate::score::Score;
use crate::score::sweep::Point;

const PERCENT: (f64, f64) = (0.0, 104.0);

pub fn show(ui: &mut Ui, session: &Session, commands: &mut Commands) {
    let (info, parameter) = (session.analysis().info(), session.swept());
    header(ui, session, BottomPanel::Sweep, info.title, commands, |ui, commands| {
        let title =
            |key| info.parameter(key).map_or(String::new(), |parameter| parameter.title.into());
        if let Some(swept) = choose(
            ui,
            "Sweep of",
            190.0,
            parameter.key,
            info.parameters.iter().filter(|p| !matches!(p.kind, Kind::Choice(_))).map(|p| p.key),
            title,
        ) {
            commands.change(Change::Choices(crate::app::session::Choices {
                swept,
                ..session.scoring.choices.clone()
            }));
        }
        button(ui, Action::Pick(Purpose::ExportSweep), commands);
        if let Some(fraction) = session.scoring.sweep.slow_progress() {
            ui.weak(format!("Sweeping… {:.0}%", 100.0 * fraction));
        }
    });
    let points = session.sweep_points();
    if let Some(error) = session.scoring.sweep.error() {
        ui.colored_label(Palette::of(ui).error, error.to_string());
    } else if points.iter().all(|point| point.score.tp + point.score.fn_ == 0) {
        let advice = "A sweep needs labels of this detector's kind in reviewed spans. Choose them under Score.";
        ui.weak(if points.is_empty() { "Sweeping…" } else { advice });
    } else {
        let current = session.analysis().settings.get(parameter).number();
        let room = ui.available_rect_before_wrap();
        let (charts, list) = room.split_left_right_at_x(room.right() - 330.0);
        let (left, right) = charts.split_left_right_at_fraction(0.6);
        let name = format!("{} {}", parameter.title, parameter.unit());
        let clicked = [
            curves(ui, left, points, &name, current),
            precision_recall(ui, right, points, current),
            table(ui, list, points, current),
        ];
        if let Some(point) = clicked.into_iter().flatten().next() {
            commands.change(Change::Parameter(session.active, parameter, point.value.clone()));
        }
    }
}

fn curves<'a>(
    ui: &Ui,
    room: Rect,
    points: &'a [Point],
    name: &str,
    current: f64,
) -> Option<&'a Point> {
    let (first, last) = (points.first()?.value.number(), points.last()?.value.number());
    let margin = 0.02 * (last - first);
    let plot = chart(ui, room, (name, (first - margin, last + margin)), ("%", PERCENT));
    let palette = Palette::of(ui);
    plot.rule(&plot.painter(ui), current, Stroke::new(1.5, palette.threshold));
    type Rate = fn(&Score) -> Option<f64>;
    let rates: [(&str, Color32, Rate); 3] = [
        ("Sensitivity", palette.accent, |score| score.sensitivity),
        ("Selectivity", palette.attention, |score| score.selectivity),
        ("Overall", palette.text, |score| score.overall),
    ];
    legend(ui, plot, rates.iter().map(|&(name, colour, _)| (name, colour)));
    let mut dots = Vec::new();
    for (_, colour, rate) in rates {
        let place = |point: &'a Point| {
            Some((pos2(plot.x(point.value.number()), plot.y(rate(&point.score)?, PERCENT)), point))
        };
        dots.extend(curve(ui, points.iter().filter_map(place).collect(), colour));
    }
    pick(ui, plot, "Curves", &dots)
}

fn precision_recall<'a>(
    ui: &Ui,
    room: Rect,
    points: &'a [Point],
    current: f64,
) -> Option<&'a Point> {
    let plot = chart(
        ui,
        room,
        ("Recall (sensitivity), %", PERCENT),
        ("Precision (selectivity), %", PERCENT),
    );
    let place = |point: &'a Point| {
        Some((
            pos2(plot.x(point.score.sensitivity?), plot.y(point.score.selectivity?, PERCENT)),
            point,
        ))
    };
    let dots = curve(ui, points.iter().filter_map(place).collect(), Palette::of(ui).text);
    for (position, _) in dots.iter().filter(|(_, point)| point.value.number() == current) {
        ui.painter().circle_stroke(*position, 5.5, Stroke::new(2.0, Palette::of(ui).threshold));
    }
    pick(ui, plot, "Precision and recall", &dots)
}

fn curve<'a>(ui: &Ui, dots: Vec<(Pos2, &'a Point)>, colour: Color32) -> Vec<(Pos2, &'a Point)> {
    for pair in dots.windows(2) {
        ui.painter().line_segment([pair[0].0, pair[1].0], Stroke::new(1.3, colour));
    }
    dots.iter().for_each(|(position, _)| _ = ui.painter().circle_filled(*position, 2.2, colour));
    dots
}

/// Rings and describes the point nearest to the pointer, and returns it on a click.
fn pick<'a>(ui: &Ui, plot: Plot, name: &str, dots: &[(Pos2, &'a Point)]) -> Option<&'a Point> {
    let response =
        axes::named(ui.interact(plot.rect, ui.scope_id().with(name), Sense::CLICK), name);
    let pointer = response.hover_pos()?;
    let &(position, point) =
        dots.iter().min_by(|a, b| a.0.distance(pointer).total_cmp(&b.0.distance(pointer)))?;
    ui.painter().circle_stroke(position, 5.0, Stroke::new(1.5, Palette::of(ui).accent));
    let text = format!(
        "{}: overall {}. Click to adopt it.",
        point.value,
        format::percent(point.score.overall)
    );
    response
        .on_hover_cursor(CursorIcon::PointingHand)
        .on_hover_text_at_pointer(text)
        .clicked()
        .then_some(point)
}

fn table<'a>(ui: &mut Ui, room: Rect, points: &'a [Point], current: f64) -> Option<&'a Point> {
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(room));
    let grid = |id| {
        Grid::new(id)
            .min_col_width(41.0)
            .max_col_width(41.0)
            .min_row_height(16.0)
            .spacing([3.0, 1.0])
    };
    ui.style_mut().wrap_mode = Some(eframe::egui::TextWrapMode::Extend);
    grid("sweep head").show(ui, |ui| {
        ["Value", "TP", "FP", "FN", "Sens.", "Sel.", "Overall"]
            .map(|t| ui.label(RichText::new(t).small().weak()))
    });
    let best = points.iter().filter_map(|point| point.score.overall).fold(0.0, f64::max);
    let mut clicked = None;
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        grid("sweep rows").striped(true).show(ui, |ui| {
            for point @ Point { value, score } in points {
                let text = if let crate::review::Value::Number(number) = value {
                    format::number(*number)
                } else {
                    value.to_string()
                };
                let adopt =
                    Button::selectable(value.number() == current, RichText::new(&text).small())
                        .small();
                if ui.add(adopt).accessible_name(format!("Adopt {text}")).clicked() {
                    clicked = Some(point);
                }
                let rates = [score.sensitivity, score.selectivity, score.overall]
                    .map(|rate| format::percent(rate).replace('%', ""));
                for cell in [score.tp, score.fp, score.fn_]
                    .map(|count| count.to_string())
                    .into_iter()
                    .chain(rates)
                {
                    let cell = if score.overall == Some(best) {
                        crate::app::theme::strong(cell)
                    } else {
                        RichText::new(cell)
                    };
                    ui.label(cell.small());
                }
                ui.end_row();
            }
        });
    });
    clicked
}
