//! What is known of the open recording.

use eframe::egui::{Grid, ScrollArea, Ui};

use super::footer;
use crate::app::command::Commands;
use crate::app::theme::Palette;
use crate::app::workspace::Workspace;
use crate::text::format;

pub fn show(ui: &mut Ui, workspace: &Workspace, commands: &mut Commands) {
    let recording = &workspace.recording();
    ui.heading(workspace.name());
    ScrollArea::vertical()
        .max_height(420.0)
        .min_scrolled_height(420.0)
        .auto_shrink([false, true])
        .show(ui, |ui| {
            for warning in workspace.warnings().all() {
                ui.colored_label(Palette::of(ui).attention, workspace.masked(warning));
            }
            let [start, ..] = recording.patient_details();
            let unless_blind =
                |text: String| if workspace.setup().blind { "hidden".into() } else { text };
            let guess = workspace.profile_guess();
            let profile = match workspace.profile() {
                own if own == guess.profile => format!("{}, because {}", own.title(), guess.reason),
                own => format!("{}, as you chose", own.title()),
            };
            let facts = [
                ("Format", recording.format.to_owned()),
                ("Profile", profile),
                ("Start", unless_blind(start)),
                ("Length", format::time(recording.duration_s(), 0)),
                ("Files", recording.joined().map_or(1, |joined| joined.parts.len()).to_string()),
                ("Gaps", recording.gaps().count().to_string()),
                (
                    "Annotations",
                    unless_blind(workspace.embedded_events().annotations.len().to_string()),
                ),
                ("Review file", unless_blind(workspace.review_path().to_string_lossy().into())),
            ];
            let channels = recording.channels.iter().map(|channel| {
                let reason = channel
                    .exclusion_reason()
                    .map_or("EEG".into(), |reason| format!("not analysed: {reason}"));
                (&*channel.name, format!("{} Hz   {}   {reason}", channel.rate_hz, channel.unit))
            });
            Grid::new("details").num_columns(2).max_col_width(390.0).striped(true).show(ui, |ui| {
                for (name, value) in facts.into_iter().chain(channels) {
                    ui.weak(name);
                    ui.label(value);
                    ui.end_row();
                }
            });
        });
    footer(ui, None, commands);
}
