//! Small parts that panes, panels and dialogs all use.

pub mod fields;
pub mod table;

use eframe::egui::{Button, Id, Rect, Response, RichText, Ui};

use super::action::Action;
use super::command::Commands;
use super::theme::Palette;

/// Makes a widget do an action. Its tooltip explains the action, and names its key.
pub fn trigger(response: Response, action: Action, commands: &mut Commands) {
    let tooltip = |ui: &mut Ui| {
        let description = action.description();
        ui.label(description.help.unwrap_or(description.text.trim_end_matches('…')));
        let key = description.key_text(ui.ctx());
        if !key.is_empty() {
            ui.weak(format!("Key: {key}"));
        }
    };
    if response.on_hover_ui(tooltip).on_disabled_hover_ui(tooltip).clicked() {
        commands.act(action);
    }
}

pub fn button(ui: &mut Ui, action: Action, commands: &mut Commands) {
    keyed_button(ui, &action.text(), action, commands);
}

/// A button that shows its key.
pub fn keyed_button(ui: &mut Ui, text: &str, action: Action, commands: &mut Commands) {
    let key = action.key_text(ui.ctx());
    let button = if key.is_empty() {
        Button::new(text)
    } else {
        Button::new((text, RichText::new(key).weak().small()))
    };
    trigger(ui.add(button).accessible_name(text), action, commands);
}

pub fn hint(ui: &mut Ui, text: impl Into<String>) {
    ui.label(RichText::new(text).weak().small());
}

pub fn show_warning(ui: &mut Ui, text: impl Into<String>) {
    ui.label(RichText::new(text).small().color(Palette::of(ui).attention));
}

/// Scrolls a list to the row at `position` when that changes, and otherwise leaves it free.
pub fn follow(ui: &mut Ui, name: &str, position: Option<usize>, first_visible: usize, height: f32) {
    if has_changed(ui, name, position)
        && let Some(position) = position
    {
        let top = ui.max_rect().top() + (position as f32 - first_visible as f32) * height;
        ui.scroll_to_rect(Rect::from_x_y_ranges(ui.max_rect().x_range(), top..=top + height), None);
    }
}

/// Whether a list's selected row is another than in the last frame.
pub fn has_changed(ui: &Ui, list: &str, row: Option<usize>) -> bool {
    let id = Id::unique(("selected row", list));
    let before = ui.data(|data| data.get_temp(id));
    ui.data_mut(|data| data.insert_temp(id, row));
    before != Some(row)
}
