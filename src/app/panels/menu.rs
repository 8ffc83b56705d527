//! The menu bar, with the name of what is open.

use eframe::egui::{Align, Button, Frame, Label, Layout, Margin, MenuBar, Ui};

use crate::app::App;
use crate::app::action::{Action, MENUS};
use crate::app::command::{Command, Commands};
use crate::app::session::Session;
use crate::app::theme::{Palette, strong};
use crate::files;

pub fn show(ui: &mut Ui, app: &App, commands: &mut Commands) {
    MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 6.0;
        for (title, groups) in MENUS {
            ui.menu_button(title, |ui| {
                for (position, &(name, actions)) in groups.iter().enumerate() {
                    let mut items = |ui: &mut Ui| {
                        actions.iter().for_each(|&action| item(ui, app, action, commands))
                    };
                    if position > 0 && (name.is_empty() || groups[position - 1].0.is_empty()) {
                        ui.separator();
                    }
                    if name.is_empty() { items(ui) } else { _ = ui.menu_button(name, items) }
                }
            });
        }
        if let Some(session) = &app.session {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| identity(ui, session));
        }
    });
}

fn item(ui: &mut Ui, app: &App, action: Action, commands: &mut Commands) {
    let Some(text) = action.text_in(app) else { return };
    let tick = if action.is_checked(app) == Some(true) { "✓ " } else { "" };
    let button = Button::new(format!("{tick}{text}")).shortcut_text(action.key_text(ui.ctx()));
    if ui.add_enabled(action.is_available(app), button).accessible_name(text).clicked() {
        commands.act(action);
    }
    if action == Action::OpenByPath {
        ui.add_enabled_ui(!app.prefs.recent().is_empty(), |ui| {
            ui.menu_button("Open recent", |ui| {
                for path in app.prefs.recent() {
                    if ui.button(files::name(path)).on_hover_text(path.to_string_lossy()).clicked()
                    {
                        commands.push(Command::Open(path.clone()));
                    }
                }
            });
        });
    }
}

fn identity(ui: &mut Ui, session: &Session) {
    let palette = Palette::of(ui);
    let badges = [
        (session.workspace.recording().simulated, "Simulated, not a real recording"),
        (session.workspace.setup().blind, "Blind"),
        (session.workspace.setup().proposing && !session.workspace.setup().blind, "With proposals"),
    ];
    for (_, text) in badges.into_iter().filter(|(is_shown, _)| *is_shown) {
        let badge = Frame::new()
            .fill(palette.tinted(palette.attention))
            .corner_radius(4)
            .inner_margin(Margin::symmetric(7, 0));
        badge.show(ui, |ui| ui.label(strong(text).small().color(palette.attention)));
    }
    ui.add(Label::new(strong(session.workspace.name())).truncate());
}
