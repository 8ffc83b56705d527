//! Choosing an export's format and what goes into it.

use std::path::Path;

use eframe::egui::Ui;

use super::footer;
use crate::app::command::{Command, Commands};
use crate::app::file_purpose::{EventExport, ExportKind};
use crate::app::theme::strong;
use crate::app::widgets::fields::time_field;
use crate::app::widgets::hint;
use crate::app::workspace::Workspace;
use crate::recording::{Span, TimeBase};
use crate::review::exchange::Format;

pub fn show(
    ui: &mut Ui,
    contents: &mut EventExport,
    workspace: &Workspace,
    commands: &mut Commands,
) {
    ui.heading("Export");
    let format_before = contents.format;
    ui.horizontal(|ui| {
        for format in Format::ALL {
            let held_samples = contents.format.holds_samples();
            if ui.radio_value(&mut contents.format, format, format.info().title).changed()
                && held_samples != format.holds_samples()
            {
                // A file with samples goes to other people, and its format cannot tell a detection
                // from a person's mark.
                (contents.with_own, contents.confirmed_only) = (!held_samples, !held_samples);
            }
        }
    });
    if contents.format != format_before {
        contents.time_base = None;
    }
    hint(ui, contents.format.info().summary);
    ui.label(strong("Events"));
    ui.radio_value(&mut contents.confirmed_only, true, "Those that I marked, accepted or counted");
    ui.radio_value(&mut contents.confirmed_only, false, "Those, and unreviewed detections");
    ui.checkbox(&mut contents.with_own, "Also the recording's own annotations");

    let EventExport { format, with_samples, options, .. } = contents;
    if format.holds_samples() {
        ui.label(strong("Recording"));
        ui.checkbox(with_samples, "With its samples, as recorded");
        ui.add_enabled_ui(*with_samples, |ui| {
            ui.horizontal(|ui| {
                let mut is_part = options.span.is_some();
                ui.checkbox(&mut is_part, "Only from");
                let span = options.span.unwrap_or(workspace.view().page);
                let (mut from_s, mut to_s) = (span.onset_s, span.end_s());
                ui.add_enabled_ui(is_part, |ui| {
                    time_field(ui, "From", &mut from_s);
                    ui.label("to");
                    time_field(ui, "To", &mut to_s);
                });
                // Typing a start beyond the end moves the span, and does not turn it round.
                let to_s = if to_s > from_s { to_s } else { from_s + span.duration_s };
                options.span = is_part.then_some(Span::between(from_s, to_s));
            });
        });
    }
    ui.checkbox(&mut options.anonymous, "Without the patient's details and the date");
    hint(
        ui,
        "Your name is left out too. Labels are written as they are, so check that none holds a name.",
    );
    if workspace.recording().gaps().next().is_some() {
        gaps(ui, contents);
    }
    if footer(ui, Some(("Choose a file…", true)), commands) {
        commands.push(Command::Export(ExportKind::Events(*contents)));
    }
}

fn gaps(ui: &mut Ui, contents: &mut EventExport) {
    ui.label(strong("Gaps in the recording"));
    let base = contents.time_base.get_or_insert(contents.format.time_base(Path::new("")));
    ui.radio_value(base, TimeBase::Elapsed, "Keep them, so that times are those of a clock");
    ui.radio_value(base, TimeBase::Stored, "Close them, as MNE and BIDS tools do");
}
