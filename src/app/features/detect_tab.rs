//! The detectors with their state and settings, and the labels to mark with.

use std::path::PathBuf;

use eframe::egui::{Button, Checkbox, CollapsingHeader, Id, ProgressBar, RichText, Sides, Ui};

use crate::analysis::left_out::LeftOut;
use crate::app::action::{Action, Tab};
use crate::app::command::{Change, Command, Commands};
use crate::app::file_purpose::FilePurpose;
use crate::app::theme::{Palette, label_colour, strong};
use crate::app::timeline::has_array;
use crate::app::widgets::fields::{parameter_field, parameter_slider};
use crate::app::widgets::{button, hint, keyed_button, show_warning, trigger};
use crate::app::workspace::{Standby, Workspace};
use crate::detectors::{Kind, Parameter, ParameterStage, preset};
use crate::files;
use crate::recording::Signal;
use crate::text::format;
use crate::view::Slot;

pub fn show(
    ui: &mut Ui,
    saved_presets: &[PathBuf],
    workspace: &Workspace,
    commands: &mut Commands,
) {
    if workspace.setup().blind {
        ui.label("Detections and other people's labels are hidden.");
        return keyed_button(ui, "Leave blind mode", Action::Blind, commands);
    }
    list(ui, workspace, commands);
    ui.horizontal(|ui| {
        presets(ui, saved_presets, commands);
        button(ui, Action::EditScope, commands);
    });
    if let Some(limits) = limits(workspace) {
        show_warning(ui, limits);
    }
    ui.separator();
    let info = workspace.analysis().info();
    hint(ui, info.summary);
    if workspace.is_on(workspace.active()) {
        state(ui, workspace, commands);
        thresholds(ui, workspace, commands);
        let left = workspace.events().unanswered();
        if left > 0 {
            let text = format!("Review {}", format::count(left, "unclear peak"));
            let next_step = Button::new(strong(text)).fill(ui.visuals().selection.bg_fill);
            trigger(
                ui.add_sized([ui.available_width(), 28.0], next_step),
                Action::Show(Tab::Queue),
                commands,
            );
        }
        if left == 0 && workspace.analysis().count() > 0 {
            crate::app::widgets::keyed_button(
                ui,
                "Review in the gallery",
                Action::Toggle(crate::app::action::BottomPanel::Gallery),
                commands,
            );
        }
        let more = CollapsingHeader::new("More settings")
            .show_unindented(ui, |ui| more_settings(ui, workspace, commands));
        // In a low window, the settings would open out of sight.
        if !more.fully_open() && !more.fully_closed() {
            more.header_response.scroll_to_me(Some(eframe::egui::Align::TOP));
        }
    }
    left_out(ui, workspace, commands);
}

fn left_out(ui: &mut Ui, workspace: &Workspace, commands: &mut Commands) {
    const NAMED: usize = 6;
    let groups = workspace.left_out();
    if groups.is_empty() {
        return;
    }
    ui.separator();
    for LeftOut { names, reason, is_a_fault } in groups {
        let more = if names.len() > NAMED {
            format!(" and {} more", names.len() - NAMED)
        } else {
            String::new()
        };
        let text = format!(
            "Not analysed: {}{more} ({reason})",
            names[..names.len().min(NAMED)].join(", ")
        );
        if is_a_fault { show_warning(ui, text) } else { hint(ui, text) }
    }
    button(ui, Action::EditChannels, commands);
}

/// Whether the seizure detectors are listed. It follows the active one until the user chooses.
fn family(ui: &mut Ui, workspace: &Workspace) -> bool {
    let is_seizure = |index: usize| workspace.analyses()[index].detector().finds_seizures();
    let id = Id::unique("detector family");
    let chosen = ui
        .data(|data| data.get_temp::<(usize, bool)>(id))
        .filter(|(active, _)| *active == workspace.active());
    let mut seizures = chosen.map_or(is_seizure(workspace.active()), |(_, seizures)| seizures);
    ui.horizontal(|ui| {
        for (value, name) in [(false, "Transients"), (true, "Seizures")] {
            let on = workspace.turned_on().filter(|&index| is_seizure(index) == value).count();
            let text = if on > 0 { format!("{name} ({on} on)") } else { name.into() };
            ui.selectable_value(&mut seizures, value, text)
                .accessible_name(name)
                .on_hover_text(format!("Lists the detectors that find {}.", name.to_lowercase()));
        }
    });
    ui.data_mut(|data| data.insert_temp(id, (workspace.active(), seizures)));
    seizures
}

/// A box turns a detector on, and its name shows its settings.
fn list(ui: &mut Ui, workspace: &Workspace, commands: &mut Commands) {
    let seizures = family(ui, workspace);
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let all = workspace.analyses().iter().enumerate();
        let mut listed: Vec<_> =
            all.filter(|(_, a)| a.detector().finds_seizures() == seizures).collect();
        if seizures {
            listed.reverse();
        }
        for (index, analysis) in listed {
            let (title, mut on) = (analysis.info().title, workspace.is_on(index));

            let name = |ui: &mut Ui| {
                if ui
                    .add(Checkbox::without_text(&mut on))
                    .accessible_name(format!("Run {title}"))
                    .on_hover_text(
                        "Turns this detector on or off. Its detections are shown only while it \
                         is on.",
                    )
                    .changed()
                {
                    commands.change(Change::Turn(index, on));
                }
                if ui
                    .selectable_label(workspace.active() == index && on, title)
                    .on_hover_text(analysis.info().summary)
                    .clicked()
                {
                    commands.change(Change::Activate(index));
                }
            };
            Sides::new().show(ui, name, |ui| tally(ui, workspace, index));
        }
    });
}

/// What a detector finds, or would find if it were on.
fn tally(ui: &mut Ui, workspace: &Workspace, index: usize) {
    let analysis = &workspace.analyses()[index];
    let state = if workspace.is_running(index) {
        Standby::Counted(analysis.count(), analysis.outcome().background)
    } else {
        analysis.standby()
    };
    let (text, help) = match state {
        Standby::Counted(count, check) if count > 0 && check.is_mostly_inside() => {
            let text = RichText::new(format!("{count}, in background"))
                .small()
                .color(Palette::of(ui).attention);
            (text, check.warning().map(|warning| format!("This count is not reliable: {warning}.")))
        }
        Standby::Counted(count, _) => (RichText::new(count.to_string()).weak(), None),
        Standby::Waiting => (
            RichText::new("…").weak(),
            Some("This detector is still analysing the recording.".into()),
        ),
        Standby::TooLarge => (
            RichText::new("–").weak(),
            Some(
                "There is not enough memory to run this detector in the background. Tick its box \
                 to run it."
                    .into(),
            ),
        ),
        Standby::Idle => (RichText::new("–").weak(), Some(why_idle(workspace, index))),
    };
    let response = ui.label(text);
    if let Some(help) = help {
        response.on_hover_text(help);
    }
}

fn why_idle(workspace: &Workspace, index: usize) -> String {
    let (analysis, analysed) = (&workspace.analyses()[index], workspace.analysed());
    let unsupported_reason = |signal: &&Signal| {
        Some(format!(
            "{} {}.",
            signal.name,
            analysis.detector().unsupported_reason(signal, &analysis.settings)?
        ))
    };
    match analysed.iter().find_map(unsupported_reason) {
        _ if analysis.lacks_model() => {
            "This detector needs a model. Train one, or open one.".into()
        }
        Some(unsupported_reason) => unsupported_reason,
        None => "This detector has not run yet. Tick its box to run it.".into(),
    }
}

fn presets(ui: &mut Ui, saved_presets: &[PathBuf], commands: &mut Commands) {
    ui.menu_button("Presets", |ui| {
        for path in preset::BUILT_IN
            .iter()
            .map(|(name, _)| name.into())
            .chain(saved_presets.iter().cloned())
        {
            if ui.button(files::name(&path).trim_end_matches(preset::SUFFIX)).clicked() {
                commands.push(Command::UsePath {
                    purpose: FilePurpose::LoadPreset,
                    path,
                    may_replace: false,
                });
            }
        }
        ui.separator();
        button(ui, Action::NamePreset, commands);
        button(ui, Action::Pick(FilePurpose::LoadPreset), commands);
    })
    .response
    .on_hover_text(
        "A preset is a saved choice of detectors and their settings. The built-in presets follow \
         the papers.",
    );
}

/// How the analysis falls short of the whole recording at its own rate, if it does.
pub fn limits(workspace: &Workspace) -> Option<String> {
    let scope = &workspace.setup().scope;
    let spans = (!scope.spans.is_empty())
        .then(|| format!("only {}", format::duration(scope.spans.total_s())));
    let rate = scope.rate_hz.map(|rate_hz| format!("at {rate_hz} Hz"));
    let parts: Vec<String> = spans.into_iter().chain(rate).collect();
    (!parts.is_empty()).then(|| format!("Analysing {}", parts.join(", ")))
}

fn state(ui: &mut Ui, workspace: &Workspace, commands: &mut Commands) {
    let (analysis, palette) = (workspace.analysis(), Palette::of(ui));
    ui.heading(format::count(workspace.summary().standing, "event")).on_hover_text(
        "The number of events in the whole recording: your marks, plus the detections that you \
         have not rejected. Several detections of the same wave or seizure count as one event.",
    );
    let (found, channels) = (analysis.count(), analysis.outcome().channels.len());
    hint(
        ui,
        format!(
            "This detector: {} on {}",
            format::count(found, "detection"),
            format::count(channels, "channel")
        ),
    );
    if let Some(error) = &analysis.cache.failure {
        ui.colored_label(palette.error, error.to_string());
    }
    let mut with_button = |ui: &mut Ui, text: &str, left: &dyn Fn(&mut Ui)| {
        if Sides::new().shrink_left().show(ui, left, |ui| ui.button(text).clicked()).1 {
            commands.act(Action::RunOrCancel);
        }
    };
    if let Some(fraction) = workspace.progress() {
        with_button(ui, "Cancel", &|ui| {
            ui.add(ProgressBar::new(fraction).show_percentage());
        });
    } else if analysis.cache.is_out_of_room
        && let Some((done, wanted)) = analysis.cache.unfinished()
    {
        show_warning(
            ui,
            format!(
                "Only {done} of {wanted} channels fit in memory. Choose fewer channels or \
                 shorter intervals in Analyse > What to analyse, turn a detector off, or use the \
                 command line."
            ),
        );
    } else if let Some((done, wanted)) = analysis.cache.unfinished() {
        with_button(ui, "Resume", &|ui| {
            ui.label(format!("Stopped at {done} of {wanted} channels"));
        });
    } else if analysis.lacks_model() {
        hint(ui, "This detector needs a model. Train one, or open one.");
    } else if analysis.outcome().findings.is_empty() && analysis.detector().uses_the_field() {
        hint(ui, why_idle(workspace, workspace.active()));
    } else if analysis.outcome().findings.is_empty() {
        let needed_hz = analysis.detector().min_rate_hz(&analysis.settings);
        hint(
            ui,
            format!(
                "This detector needs an EEG channel that has a voltage unit and is sampled at \
                 {needed_hz} Hz or more."
            ),
        );
    } else if let Some(note) =
        workspace.analysed().iter().find_map(|signal| analysis.detector().warning(signal))
    {
        show_warning(ui, format!("Note: {note}."));
    }
}

pub fn thresholds(ui: &mut Ui, workspace: &Workspace, commands: &mut Commands) {
    let (analysis, info) = (workspace.analysis(), workspace.analysis().info());
    for parameter in info.amplitude.into_iter().chain([info.threshold]) {
        if let Some(value) = parameter_slider(ui, parameter, analysis.settings.number(parameter)) {
            commands.change(Change::Parameter(workspace.active(), parameter, value));
        }
    }
    for parameter in info.parameters.iter().filter(|p| matches!(p.kind, Kind::Choice(_))) {
        if let Some(value) = parameter_field(ui, parameter, analysis.settings.get(parameter)) {
            commands.change(Change::Parameter(workspace.active(), parameter, value));
        }
    }
    if let Some(panel) = workspace.training_panel() {
        button(ui, Action::Toggle(panel), commands);
    }
    if has_array(analysis.detector()) {
        let mut is_shown = workspace.view().layout.shows(Slot::DETECTION_ARRAYS);
        let help = "Shows a pane with the spectral lines or peaks that this detector measures on \
                    the selected channel.";
        if ui.checkbox(&mut is_shown, "Show the detection array").on_hover_text(help).changed() {
            commands.act(Action::Pane(Slot::DETECTION_ARRAYS));
        }
    }
    if workspace.tab() != Tab::Detect {
        return;
    }
    let suggested = analysis.suggested_threshold();
    if suggested.is_some() {
        keyed_button(ui, "Suggest from the background", Action::SuggestThreshold, commands);
    }
    if let Some(warning) = analysis.outcome().background.warning() {
        let advice = suggested.filter(|&suggested| suggested > analysis.threshold()).map_or(
            String::new(),
            |suggested| {
                format!(
                    " The background suggests {} {}.",
                    format::number(suggested),
                    info.threshold.unit()
                )
            },
        );
        show_warning(
            ui,
            format!("Warning: {warning}. Those channels add no peaks to the queue.{advice}"),
        );
    }
}

fn more_settings(ui: &mut Ui, workspace: &Workspace, commands: &mut Commands) {
    let info = workspace.analysis().info();
    let is_above = |parameter: &Parameter| {
        matches!(parameter.kind, Kind::Choice(_))
            || info
                .amplitude
                .into_iter()
                .chain([info.threshold])
                .any(|main| main.key == parameter.key)
    };
    for (stage, heading) in [
        (ParameterStage::Decide, None),
        (ParameterStage::Measure, Some("Changing these settings runs the analysis again:")),
        (ParameterStage::Train, Some("These settings apply the next time you train a model:")),
    ] {
        if let Some(heading) = heading
            && info.parameters.iter().any(|own| own.stage == stage)
        {
            hint(ui, heading);
        }
        for parameter in info.parameters.iter().filter(|p| p.stage == stage && !is_above(p)) {
            if let Some(value) =
                parameter_field(ui, parameter, workspace.analysis().settings.get(parameter))
            {
                commands.change(Change::Parameter(workspace.active(), parameter, value));
            }
        }
    }
    button(ui, Action::ResetParameters, commands);
}

pub fn pens(ui: &mut Ui, workspace: &Workspace, commands: &mut Commands) {
    ui.horizontal_wrapped(|ui| {
        for label in workspace.labels().0.iter().filter(|label| !label.hidden) {
            let digit = strong(label.key.map_or("•".into(), |digit| digit.to_string()))
                .color(label_colour(ui.ctx(), &label.name));
            let chip = Button::new((digit, format::shortened(&label.name, 24)))
                .selected(*workspace.pen() == label.name);
            if ui
                .add(chip)
                .accessible_name(format!("Draw {}", label.name))
                .on_hover_text("The next mark that you make by dragging gets this label.")
                .clicked()
            {
                commands.change(Change::Pen(label.name.clone()));
            }
        }
    });
    hint(
        ui,
        "To mark a wave, drag over it, or point at it and press a digit. Hold Shift to mark all \
         channels.",
    );
}
