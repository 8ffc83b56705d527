//! Everything around the plots: menus, toolbar, side panel, status bar and dialogs.

mod detect;
pub mod dialogs;
mod event_list;
mod evidence;
mod inspector;
mod lesson;
mod menu;
mod practice;
mod queue;
mod score;
mod status;
mod toolbar;

use eframe::egui::{Button, CentralPanel, Frame, Margin, Panel, ProgressBar, ScrollArea, Ui};
pub use inspector::focus_note;

use super::App;
use super::action::Action;
use super::command::Commands;
use super::picker::Purpose;
use super::session::{Session, Tab};
use super::theme::{Palette, strong};
use super::widgets::{button, keyed_button, trigger};

pub fn show(ui: &mut Ui, app: &App, commands: &mut Commands) {
    let frame = Frame::new().fill(Palette::of(ui).panel).inner_margin(Margin::symmetric(8, 3));
    let session = app.session.as_ref();
    Panel::top("menu").frame(frame).show(ui, |ui| {
        menu::show(ui, app, commands);
        if let Some(session) = session
            .filter(|session| !session.is_empty() && app.classroom.is_none() && !app.presenting)
        {
            toolbar::show(ui, session, app.prefs.is_calibrated(), commands);
        }
    });
    match app.teaching().filter(|_| app.presenting) {
        Some(teaching) => Panel::bottom("strip")
            .frame(frame)
            .show(ui, |ui| lesson::strip(ui, app, teaching, commands)),
        None => Panel::bottom("status").frame(frame).show(ui, |ui| status::bar(ui, app, commands)),
    };
    let side = |id: &'static str, width: f32| {
        Panel::right(id).frame(frame.inner_margin(10)).default_size(width).size_range(300.0..=560.0)
    };
    match (app.teaching(), app.practising(), session) {
        _ if !app.side_panel => {}
        (_, Some(practising), _) => {
            _ = side("practice side", 306.0)
                .show(ui, |ui| practice::show(ui, practising, session, commands))
        }
        _ if app.presenting => {}
        (Some(teaching), ..) => {
            _ = side("lesson side", 380.0).show(ui, |ui| lesson::show(ui, app, teaching, commands))
        }
        (.., Some(session)) => {
            _ = side("side", 306.0).show(ui, |ui| side_panel(ui, app, session, commands))
        }
        _ => {}
    }
    status::banners(ui, app, commands);
}

fn side_panel(ui: &mut Ui, app: &App, session: &Session, commands: &mut Commands) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        let queue = match session.events.unanswered() {
            0 => "Queue".into(),
            1000.. => "Queue (1k+)".into(),
            left => format!("Queue ({left})"),
        };
        for (tab, name) in [
            (Tab::Detect, "Detect"),
            (Tab::Queue, &queue),
            (Tab::Events, "Events"),
            (Tab::Score, "Score"),
        ] {
            let response = ui.add_enabled(
                Action::Show(tab).is_available(app),
                Button::selectable(session.tab == tab, strong(name)),
            );
            trigger(response, Action::Show(tab), commands);
        }
    });
    ui.separator();
    let frame = Frame::new().inner_margin(Margin { top: 8, ..Margin::ZERO });
    // The labels have the bottom to themselves, so that making a mark does not move them.
    if matches!(session.tab, Tab::Detect | Tab::Events) {
        Panel::bottom("pens").frame(frame).show(ui, |ui| detect::pens(ui, session, commands));
    }
    if let Some(event) = session.selection.as_ref().filter(|_| session.tab != Tab::Queue) {
        let most = ui.available_height() * if session.tab == Tab::Events { 0.68 } else { 0.55 };
        Panel::bottom("inspector").frame(frame.inner_margin(Margin::symmetric(0, 6))).show(
            ui,
            |ui| {
                ScrollArea::vertical()
                    .max_height(most)
                    .min_scrolled_height(most)
                    .auto_shrink([false, true])
                    .show(ui, |ui| inspector::show(ui, session, event, commands));
            },
        );
    }
    let scrolling = ScrollArea::vertical().id_salt(session.tab as usize).auto_shrink(false);
    CentralPanel::no_frame().show(ui, |ui| match session.tab {
        Tab::Detect => _ = scrolling.show(ui, |ui| detect::show(ui, app, session, commands)),
        Tab::Queue => _ = scrolling.show(ui, |ui| queue::show(ui, session, commands)),
        Tab::Events => event_list::show(ui, session, commands),
        Tab::Score => _ = scrolling.show(ui, |ui| score::show(ui, session, commands)),
    });
}

/// What stands in for the plots when there is no signal to draw.
pub fn placeholder(ui: &mut Ui, app: &App, commands: &mut Commands) {
    ui.painter().rect_filled(ui.max_rect(), 0.0, Palette::of(ui).paper);
    ui.vertical_centered(|ui| {
        ui.add_space(ui.available_height() / 3.0);
        if let Some((text, fraction)) =
            app.file_job().filter(|_| app.opening.is_some() || app.locating.is_some())
        {
            ui.label(text);
            ui.add(ProgressBar::new(fraction).desired_width(280.0).desired_height(8.0));
            return keyed_button(ui, "Cancel", Action::StopFileJobs, commands);
        }
        if app.classroom.is_some() {
            ui.spinner();
            return;
        }
        match &app.session {
            Some(session) => {
                ui.heading(format!("{} holds no samples", session.name()));
                ui.weak("Any annotations in it are listed under Events.")
            }
            None => {
                ui.heading("No recording is open");
                ui.weak("Drop an EDF, BDF, BrainVision, MATLAB or text file here, or choose one.")
            }
        };
        ui.add_space(8.0);
        button(ui, Action::Pick(Purpose::Open), commands);
        button(ui, Action::OpenDemo, commands);
    });
}
