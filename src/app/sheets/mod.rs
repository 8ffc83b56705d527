//! Charts and lists that are too wide for the side panel. One at a time, they open under the panes, which
//! stay live above them.

mod counts;
pub mod exhibits;
pub mod filter;
mod gallery;
mod raters;
mod rules;
mod sweep;
mod table;
mod training;

use eframe::egui::{Frame, Margin, Panel, Sides, Ui};
pub use table::focus_search;

use super::action::Action;
use super::command::Commands;
use super::session::{BottomPanel, Session};
use super::theme::{Palette, strong};

pub fn show(ui: &mut Ui, session: &Session, commands: &mut Commands) {
    let Some(sheet) = session.sheet else { return };
    let frame = Frame::new().fill(Palette::of(ui).panel).inner_margin(Margin::symmetric(10, 6));
    let most = (ui.available_height() - 260.0).max(270.0);
    let (id, height) = match sheet {
        BottomPanel::Gallery => ("gallery", (0.55 * ui.available_height()).min(most)),
        _ => ("sheet", 290.0),
    };
    Panel::bottom(id)
        .frame(frame)
        .resizable(true)
        .default_size(height)
        .size_range(270.0..=most)
        .show(ui, |ui| {
            ui.take_available_space();
            match sheet {
                BottomPanel::Sweep => sweep::show(ui, session, commands),
                BottomPanel::Counts => counts::show(ui, session, commands),
                BottomPanel::Rules => rules::show(ui, session, commands),
                BottomPanel::Training => training::show(ui, session, commands),
                BottomPanel::Gallery => gallery::show(ui, session, commands),
                BottomPanel::Table => table::show(ui, session, commands),
                BottomPanel::Raters => raters::show(ui, session, commands),
            }
        });
}

/// A sheet's top row: its title, its controls, and a button that closes it.
fn header(
    ui: &mut Ui,
    session: &Session,
    sheet: BottomPanel,
    title: &str,
    commands: &mut Commands,
    controls: impl FnOnce(&mut Ui, &mut Commands),
) {
    let left = |ui: &mut Ui| {
        ui.label(strong(title));
        ui.add_space(6.0);
        controls(ui, commands);
    };
    let close = |ui: &mut Ui| session.staging.is_none() && ui.button("Close").clicked();
    if Sides::new().show(ui, left, close).1 {
        commands.act(Action::Toggle(sheet));
    }
}
