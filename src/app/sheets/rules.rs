//! The rule base of `sharp-fuzzy`: each membership function with its footprint of uncertainty.

use eframe::egui::{
    Align2, CursorIcon, DragValue, Id, Margin, Rangef, Rect, RichText, ScrollArea, Sense, Stroke,
    Ui, UiBuilder, pos2, vec2,
};

use super::header;
use crate::app::action::Action;
use crate::app::command::{Change, Commands};
use crate::app::format;
use crate::app::panes::axes::{
    Plot, round_step, {self},
};
use crate::app::picker::Purpose;
use crate::app::session::{BottomPanel, Session};
use crate::app::theme::{Palette, label_colour, small};
use crate::app::widgets::fields::quiet;
use crate::app::widgets::{button, hint};
use crate::detectors::SHARP_FUZZY;
use crate::detectors::sharp_fuzzy::{INPUTS, inputs};
use crate::dsp::fuzzy::{Input, System};
use crate::ml::Model;
use crate::recording::Span;

const MEMBERSHIP: (f64, f64) = (-0.04, 1.08);

pub fn show(ui: &mut Ui, session: &Session, commands: &mut Commands) {
    let Some(Model::Fuzzy { label, system: before }) =
        session.analysis_of(SHARP_FUZZY.info().id).and_then(|a| a.settings.model()).map(|m| &**m)
    else {
        return;
    };
    header(ui, session, BottomPanel::Rules, "Membership functions", commands, |ui, commands| {
        if session.staging.is_some() {
            return;
        }
        match session.training.progress() {
            Some(fraction) => _ = ui.weak(format!("Fitting… {:.0}%", 100.0 * fraction)),
            None => button(ui, Action::Fit, commands),
        }
        if ui.button("Reset").clicked() {
            commands.change(Change::Model(SHARP_FUZZY.info().id, None));
        }
        button(ui, Action::Pick(Purpose::LoadModel), commands);
        button(ui, Action::Pick(Purpose::SaveModel), commands);
    });
    let (mut system, values, choice) =
        (before.clone(), selected_inputs(session), Id::unique("chosen input"));
    let mut chosen = ui.data(|data| data.get_temp(choice)).unwrap_or(0);
    ui.horizontal(|ui| numbers(ui, &mut system.inputs[chosen], chosen));
    match session.training.report(SHARP_FUZZY.info().id) {
        Some(Ok(report)) => hint(ui, report),
        Some(Err(error)) => hint(ui, error.to_string()),
        None => hint(
            ui,
            "Drag a dot to move an edge. The band between the upper and lower functions is the footprint of uncertainty.",
        ),
    }

    let room = ui.available_rect_before_wrap();
    let (charts, list) = room.split_left_right_at_x(room.right() - 230.0);
    let size = vec2(charts.width() / 4.0, charts.height() / 2.0);
    for (index, input) in system.inputs.iter_mut().enumerate() {
        let cell = Rect::from_min_size(
            charts.min + size * vec2((index % 4) as f32, (index / 4) as f32),
            size,
        );
        if membership(
            ui,
            cell,
            index,
            input,
            values.as_ref().map(|values| values[index]),
            index == chosen,
        ) {
            chosen = index;
        }
    }
    ui.data_mut(|data| data.insert_temp(choice, chosen));
    rule_list(&mut ui.new_child(UiBuilder::new().max_rect(list)), before, values.as_deref());
    if system != *before {
        commands.change(Change::Model(
            SHARP_FUZZY.info().id,
            Some(Model::Fuzzy { label: label.clone(), system }.into()),
        ));
    }
}

/// The inputs of the extremum nearest to the selected event, whether or not it was detected.
fn selected_inputs(session: &Session) -> Option<Vec<f64>> {
    let event = session.selection.as_ref()?;
    let (measurement, _) =
        session.analysis_of(SHARP_FUZZY.info().id)?.on(event.channel.as_ref()?.first())?;
    let time_s = event.extent.anchor_s();
    measurement
        .during(Span::around(time_s, 0.12))
        .iter()
        .min_by(|a, b| (a.time_s - time_s).abs().total_cmp(&(b.time_s - time_s).abs()))
        .map(inputs)
}

fn numbers(ui: &mut Ui, input: &mut Input, index: usize) {
    let (name, unit, help) = INPUTS[index];
    ui.label(format!("{name}, {unit}:")).on_hover_text(help);
    for (side, edge) in [("rises", &mut input.rise), ("falls", &mut input.fall)] {
        let Some(edge) = edge else { continue };
        let speed = edge.at.abs().max(0.1) / 200.0;
        for (what, value) in [
            (format!("{side} at"), &mut edge.at),
            ("over".into(), &mut edge.width),
            ("±".into(), &mut edge.blur),
        ] {
            ui.weak(&what);
            ui.add(quiet(DragValue::new(value)).range(0.0..=1e5).speed(speed))
                .accessible_name(format!("{name} {what}"));
        }
        ui.add_space(8.0);
    }
}

/// Returns whether it was clicked or dragged.
fn membership(
    ui: &Ui,
    cell: Rect,
    index: usize,
    input: &mut Input,
    value: Option<f64>,
    is_chosen: bool,
) -> bool {
    let ((name, unit, help), palette) = (INPUTS[index], Palette::of(ui));
    // The axis must not rescale under a drag.
    let reach = input
        .rise
        .iter()
        .chain(&input.fall)
        .map(|edge| 1.4 * (edge.at + edge.width))
        .fold(0.1, f64::max);
    let kept = Id::unique(("reach", index));
    let held = ui
        .data(|data| data.get_temp::<f64>(kept))
        .filter(|_| ui.input(|input| input.pointer.any_down()));
    let reach = held.unwrap_or((reach / round_step(reach / 5.0)).ceil() * round_step(reach / 5.0));
    ui.data_mut(|data| data.insert_temp(kept, reach));

    let plot = Plot::new(
        cell - Margin { left: 14, right: 12, top: 15, bottom: 19 },
        Span::between(0.0, reach),
    );
    plot.frame(ui);
    plot.numbers_below(ui);
    plot.value_axis(ui, [0.0, 1.0].into_iter().map(|degree| (degree, plot.y(degree, MEMBERSHIP))));
    let reading = value.map_or(",".into(), |value| format!(" {}", format::number(value)));
    let colour = if is_chosen { palette.accent } else { palette.text };
    ui.painter().text(
        plot.rect.left_top() - vec2(0.0, 1.0),
        Align2::LEFT_BOTTOM,
        format!("{name}{reading} {unit}"),
        small(),
        colour,
    );

    let painter = plot.painter(ui);
    let at_each_point = (0..=plot.rect.width() as usize).map(|step| plot.rect.left() + step as f32);
    let bounds: Vec<_> = at_each_point.map(|x| (x, input.membership(plot.time_s(x)))).collect();
    for &(x, (lower, upper)) in &bounds {
        let band = Rect::from_x_y_ranges(
            x - 0.5..=x + 0.5,
            plot.y(upper, MEMBERSHIP)..=plot.y(lower, MEMBERSHIP),
        );
        painter.rect_filled(
            band,
            0.0,
            palette.paper.lerp_to_gamma(label_colour(ui.ctx(), "sharp"), 0.35),
        );
    }
    for bound in [|b: (f64, f64)| b.0, |b: (f64, f64)| b.1] {
        let points = bounds.iter().map(|&(x, both)| pos2(x, plot.y(bound(both), MEMBERSHIP)));
        painter.line(points.collect(), Stroke::new(1.2, label_colour(ui.ctx(), "sharp")));
    }
    if let Some(value) = value {
        plot.rule(&painter, value.min(0.99 * reach), Stroke::new(1.5, palette.threshold));
    }

    let whole = axes::named(
        ui.interact(plot.rect, kept.with("plot"), Sense::CLICK),
        &format!("Membership of {name}"),
    );
    let mut is_used = whole.on_hover_text(help).clicked();
    for (side, edge) in [("Rising", &mut input.rise), ("Falling", &mut input.fall)] {
        let Some(edge) = edge else { continue };
        let dot = pos2(plot.x(edge.at), plot.y(0.5, MEMBERSHIP));
        painter.circle_filled(dot, 3.5, palette.text);
        let grip = Rect::from_x_y_ranges(Rangef::point(dot.x).expand(7.0), plot.rect.y_range());
        let response = axes::named(
            ui.interact(grip, kept.with(side), Sense::DRAG),
            &format!("{side} edge of {name}"),
        );
        let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
        is_used |= response.dragged();
        if response.drag_delta().x != 0.0 {
            edge.at = ((edge.at + plot.seconds(response.drag_delta().x)).clamp(0.0, reach) * 1e3)
                .round()
                / 1e3;
        }
    }
    is_used
}

/// With a wave selected, how strongly each rule fires for it.
fn rule_list(ui: &mut Ui, system: &System, values: Option<&[f64]>) {
    ui.spacing_mut().item_spacing.y = 1.0;
    let firing = values.map(|values| system.firing(values));
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        hint(
            ui,
            if values.is_some() { "Rules, and how they fire" } else { "Rules, and their scores" },
        );
        for (index, rule) in system.rules.iter().enumerate() {
            let (low, high) = firing.as_ref().map_or(rule.then, |firing| firing[index]);
            let text = RichText::new(format!("{low:.2}–{high:.2}  {}", rule.name)).small();
            let terms: Vec<String> = rule
                .is
                .iter()
                .cloned()
                .chain(rule.is_not.iter().map(|name| format!("not {name}")))
                .collect();
            let meaning =
                format!("If {}, then {} to {}", terms.join(" and "), rule.then.0, rule.then.1);
            ui.label(if firing.is_some() && high == 0.0 { text.weak() } else { text })
                .on_hover_text(meaning);
        }
        if let Some(values) = values {
            let (left, right) = system.reduce(values);
            ui.label(
                crate::app::theme::strong(format!(
                    "{left:.2}–{right:.2}  score {:.2}",
                    system.score(values)
                ))
                .small(),
            );
        }
    });
}
