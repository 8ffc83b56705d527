//! The controls that choose events, for the gallery and the table.

use std::collections::BTreeSet;

use eframe::egui::{ComboBox, Ui};

use crate::app::session::Session;
use crate::detect::events::{Event, Filter, Status};
use crate::review::Name;

fn status_name(status: Status) -> &'static str {
    match status {
        Status::Open => "Unreviewed",
        Status::Proposed => "Proposed",
        Status::ProposedOut => "Proposed out",
        Status::Confirmed => "Confirmed",
        Status::Rejected => "Rejected",
    }
}

/// A drop-down that starts with "Any …". Its options are only gathered while it is open.
pub fn any_or<T: PartialEq + Clone>(
    ui: &mut Ui,
    noun: &str,
    value: &mut Option<T>,
    options: impl FnOnce() -> Vec<T>,
    text: impl Fn(&T) -> &str,
) {
    let any = format!("Any {noun}");
    let shown = value.as_ref().map_or(any.clone(), |value| text(value).into());
    ui.scope(|ui| {
        ui.set_max_width(108.0);
        let combo = ComboBox::from_id_salt(noun)
            .width(104.0)
            .truncate()
            .selected_text(shown)
            .show_ui(ui, |ui| {
                ui.selectable_value(value, None, &any);
                options().into_iter().for_each(|option| {
                    _ = ui.selectable_value(value, Some(option.clone()), text(&option))
                });
            });
        combo.response.accessible_name(format!("Filter by {noun}"));
    });
}

pub fn show(ui: &mut Ui, session: &Session, filter: &mut Filter) {
    let gather = |texts: fn(&Event) -> Vec<&str>| {
        let names: BTreeSet<&str> = session.shown_events().flat_map(texts).collect();
        names.into_iter().map(Name::from).collect()
    };
    any_or(ui, "verdict", &mut filter.status, || Status::ALL.into(), |status| status_name(*status));
    any_or(ui, "label", &mut filter.label, || gather(|event| vec![event.label()]), |name| name);
    any_or(
        ui,
        "channel",
        &mut filter.channel,
        || gather(|event| event.channel.iter().flat_map(|list| list.split(',')).collect()),
        |name| name,
    );
    any_or(
        ui,
        "source",
        &mut filter.source,
        || gather(|event| event.sources().collect()),
        |name| name,
    );
}

/// Scrolls a list to the row at `position` when that changes, and otherwise leaves it free.
pub fn follow(ui: &mut Ui, name: &str, position: Option<usize>, first_visible: usize, height: f32) {
    let id = eframe::egui::Id::unique(("followed", name));
    let has_moved = ui.data(|data| data.get_temp(id)) != Some(position);
    ui.data_mut(|data| data.insert_temp(id, position));
    if let Some(position) = position.filter(|_| has_moved) {
        let top = ui.max_rect().top() + (position as f32 - first_visible as f32) * height;
        ui.scroll_to_rect(
            eframe::egui::Rect::from_x_y_ranges(ui.max_rect().x_range(), top..=top + height),
            None,
        );
    }
}
