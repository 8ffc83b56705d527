//! The parameters of the background measures.

use eframe::egui::{DragValue, Grid, Ui};

use super::footer;
use crate::app::command::{Change, Command, Commands};
use crate::app::widgets::fields::quiet;
use crate::app::widgets::show_warning;
use crate::review::BackgroundSettings;

pub fn show(ui: &mut Ui, settings: &mut BackgroundSettings, commands: &mut Commands) {
    ui.heading("Background measures");
    ui.label("The spectrum is the mean of Hann segments, by Welch's method. Suppression is judged from peak to peak.");
    Grid::new("background").num_columns(2).spacing([24.0, 4.0]).show(ui, |ui| {
        for parameter in BackgroundSettings::PARAMETERS {
            let label = ui.label(parameter.title);
            let field = quiet(DragValue::new((parameter.field)(settings))).speed(0.1);
            let field = field.range(parameter.range.0..=parameter.range.1);
            ui.add(field.suffix(format!(" {}", parameter.unit))).labelled_by(label.id);
            ui.end_row();
        }
    });
    if ui.button("Reset to defaults").clicked() {
        *settings = BackgroundSettings::default();
    }
    let fault = settings.fault();
    if let Some(fault) = &fault {
        show_warning(ui, format!("Not usable: {fault}."));
    }
    if footer(ui, Some(("Apply", fault.is_none())), commands) {
        commands.change(Change::Background(*settings));
        commands.push(Command::CloseDialog);
    }
}
