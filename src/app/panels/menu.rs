//! The menu bar, with the name of what is open.

use eframe::egui::{Align, Button, Frame, Label, Layout, Margin, MenuBar, Ui};

use crate::app::App;
use crate::app::action::{Action, MENUS};
use crate::app::command::{Change, Command, Commands};
use crate::app::panes::PANE_NAMES;
use crate::app::picker::Purpose;
use crate::app::prefs::Theme;
use crate::app::session::{Session, Tab};
use crate::app::theme::{Palette, strong};
use crate::files;

pub fn show(ui: &mut Ui, app: &App, commands: &mut Commands) {
    MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 6.0;
        for (title, groups) in MENUS {
            ui.menu_button(title, |ui| {
                for (position, group) in groups.iter().enumerate() {
                    if position > 0 {
                        ui.separator();
                    }
                    for &action in *group {
                        item(ui, app, action, commands);
                    }
                }
                if title == "View" {
                    view_options(ui, app, commands);
                }
            });
        }
        if let Some(session) = &app.session {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| identity(ui, session));
        }
    });
}

fn item(ui: &mut Ui, app: &App, action: Action, commands: &mut Commands) {
    let button = Button::new(action.text()).shortcut_text(action.key_text(ui.ctx()));
    if ui.add_enabled(is_available(app, action), button).accessible_name(action.text()).clicked() {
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

fn is_available(app: &App, action: Action) -> bool {
    use Action::*;
    if action == StopFileJobs {
        return app.file_job().is_some();
    }
    let Some(session) = &app.session else {
        return matches!(
            action,
            Pick(Purpose::Open)
                | OpenByPath
                | OpenDemo
                | OpenNewbornDemo
                | ChangeRater
                | Quit
                | ShowKeys
        );
    };
    let selection = session.selection.as_ref();
    match action {
        ReadAgain => session.recording.unstated.is_any(),
        Undo => session.history.can_undo(),
        Redo => session.history.can_redo(),
        Digit(_) => selection.is_some() && session.tab != Tab::Queue,
        Accept | Reject => selection.is_some_and(|event| event.detector.is_some()),
        Nudge(_) => selection.is_some_and(|event| event.is_movable()),
        Delete | EditNote | Deselect => selection.is_some(),
        Fit => session.analysis().detector().is_trainable(),
        Pick(Purpose::SaveModel) => session.analysis().settings.model().is_some(),
        Pick(Purpose::ExportSweep) => !session.sweep_points().is_empty(),
        TakeSuggestion => session.tab == Tab::Queue && session.question().is_some(),
        _ => true,
    }
}

fn view_options(ui: &mut Ui, app: &App, commands: &mut Commands) {
    ui.separator();
    if let Some(session) = &app.session {
        let mut layout = session.view.layout;
        for (pane, name) in layout.panes.iter_mut().zip(PANE_NAMES).skip(1) {
            ui.checkbox(&mut pane.shown, name);
        }
        ui.checkbox(&mut layout.columns, "Pictures beside the traces");
        if layout != session.view.layout {
            commands.change(Change::Layout(layout));
        }
        let mut trends = session.view.trends;
        ui.checkbox(&mut trends.aeeg, "aEEG trend");
        ui.checkbox(&mut trends.dsa, "Density spectral array");
        if trends != session.view.trends {
            commands.change(Change::Trends(trends));
        }
        ui.separator();
    }
    for (theme, name) in [
        (Theme::System, "System theme"),
        (Theme::Light, "Light theme"),
        (Theme::Dark, "Dark theme"),
    ] {
        if ui.radio(app.prefs.theme() == theme, name).clicked() {
            commands.push(Command::SetTheme(theme));
        }
    }
}

fn identity(ui: &mut Ui, session: &Session) {
    if session.recording.simulated {
        let palette = Palette::of(ui);
        let badge = Frame::new()
            .fill(palette.tinted(palette.attention))
            .corner_radius(4)
            .inner_margin(Margin::symmetric(7, 0));
        badge.show(ui, |ui| {
            ui.label(strong("Simulated, not a real recording").small().color(palette.attention))
        });
    }
    ui.add(Label::new(strong(session.name())).truncate());
}
