//! Choosing, ordering and marking bad channels.

use eframe::egui::{Button, Checkbox, Label, ScrollArea, Sides, Ui};

use super::footer;
use crate::app::command::{Change, Command, Commands};
use crate::app::session::Session;
use crate::app::widgets::hint;
use crate::review::Name;
use crate::review::view::Traces;

/// Adds `name` to `names`, or takes it out.
fn set(names: &mut Vec<Name>, name: &Name, is_in: bool) {
    names.retain(|own| own != name);
    names.extend(is_in.then(|| name.clone()));
}

pub fn show(ui: &mut Ui, traces: &mut Traces, session: &Session, commands: &mut Commands) {
    ui.heading("Channels");
    hint(
        ui,
        "Detectors run on those that are shown and not bad. An average leaves out bad channels.",
    );
    let signals = traces.in_order(session.all_signals.clone());
    ui.horizontal(|ui| {
        for (text, is_hidden) in [("Show all", false), ("Show none", true)] {
            if ui.button(text).clicked() {
                signals.iter().for_each(|signal| set(&mut traces.hidden, &signal.name, is_hidden));
            }
        }
        if ui.button("The montage's order").clicked() {
            traces.order.clear();
        }
    });
    ui.spacing_mut().item_spacing.y = 3.0;
    ScrollArea::vertical()
        .max_height(380.0)
        .min_scrolled_height(380.0)
        .auto_shrink([false, true])
        .show(ui, |ui| {
            for (index, signal) in signals.iter().enumerate() {
                let (name, bad_name) = (&signal.name, session.bad_name(signal));
                let (mut is_shown, mut is_bad) =
                    (!traces.hidden.contains(name), traces.bad.contains(&bad_name));
                let left = |ui: &mut Ui| {
                    let check = ui
                        .add(Checkbox::without_text(&mut is_shown))
                        .accessible_name(format!("Show {name}"));
                    check.gained_focus().then(|| check.scroll_to_me(None));
                    ui.add(Label::new(&**name).truncate());
                };
                let right = |ui: &mut Ui| {
                    let mut arrow = |text: &str, way: &str, to: Option<usize>| {
                        to.filter(|_| {
                            ui.add_enabled(to.is_some(), Button::new(text))
                                .accessible_name(format!("Move {name} {way}"))
                                .clicked()
                        })
                    };
                    let down = arrow("↓", "down", Some((index + 1).min(signals.len() - 1)));
                    let moved = arrow("↑", "up", Some(index.saturating_sub(1))).or(down);
                    let moved = arrow("First", "to the top", Some(0)).or(moved);
                    ui.checkbox(&mut is_bad, "Bad").accessible_name(format!("{name} is bad"));
                    moved
                };
                if let Some(to) =
                    ui.push_id(name, |ui| Sides::new().shrink_left().show(ui, left, right).1).inner
                {
                    let mut order: Vec<Name> =
                        signals.iter().map(|signal| signal.name.clone()).collect();
                    let moved = order.remove(index);
                    order.insert(to, moved);
                    // The order in other montages is kept.
                    traces.order.retain(|own| !order.contains(own));
                    traces.order.extend(order);
                }
                if is_shown == traces.hidden.contains(name) {
                    set(&mut traces.hidden, name, !is_shown);
                }
                if is_bad != traces.bad.contains(&bad_name) {
                    set(&mut traces.bad, &bad_name, is_bad);
                }
            }
        });
    if footer(
        ui,
        Some(("Apply", signals.iter().any(|signal| !traces.hidden.contains(&signal.name)))),
        commands,
    ) {
        commands.change(Change::Traces(traces.clone()));
        commands.push(Command::CloseDialog);
    }
}
