//! The active detector's score against a chosen set of labels.

use std::path::PathBuf;

use eframe::egui::{Button, Grid, RichText, Ui};

use super::{Message, Scoring, answers, reference_path};
use crate::app::action::{Action, BottomPanel, Direction, Fault};
use crate::app::command::{Change, Commands};
use crate::app::features::detect_tab;
use crate::app::file_purpose::FilePurpose;
use crate::app::theme::{Palette, strong};
use crate::app::widgets::fields::choose;
use crate::app::widgets::{button, hint, keyed_button, show_warning, trigger};
use crate::app::workspace::Workspace;
use crate::files;
use crate::score::Score;
use crate::text::{Name, format};

impl Scoring {
    pub fn view_score(
        &self,
        ui: &mut Ui,
        workspace: &Workspace,
        commands: &mut Commands,
        messages: &mut Vec<Message>,
    ) {
        Grid::new("terms")
            .num_columns(2)
            .show(ui, |ui| choices(ui, self, workspace, commands, messages));

        if let Some(error) = self.loaded.error() {
            ui.colored_label(Palette::of(ui).error, error.to_string());
        }
        let (loaded, analysed) = (self.loaded(workspace), workspace.analysed());
        for warning in loaded.into_iter().flat_map(|labels| labels.warnings()) {
            show_warning(ui, warning + ".");
        }
        if loaded
            .is_some_and(|labels| labels.are_all_off(analysed.iter().map(|signal| &signal.name)))
        {
            let mut choices = self.choices.clone();
            show_warning(ui, "None of these labels is on an analysed channel.");
            if ui
                .checkbox(&mut choices.any_channel, "Ignore their channels")
                .on_hover_text(
                    "Matches labels and detections by time only, even if they are on different \
                     channels.",
                )
                .changed()
            {
                messages.push(Message::Choose(choices));
            }
        }
        if let Some(limits) = detect_tab::limits(workspace) {
            show_warning(ui, limits);
        }
        if workspace.setup().reference.is_none() {
            if workspace.review().reviewed().is_empty() {
                hint(
                    ui,
                    "Only reviewed pages are scored. Label every event on a page, then press \
                     Space.",
                );
            }
            keyed_button(ui, "Mark page reviewed and go on", Action::ReviewedAndOn, commands);
        }
        ui.separator();
        if workspace.analysis().decided().is_provisional {
            hint(ui, "The score is shown when detection has finished.");
        } else if let Some(scores) = self.scores() {
            let mut columns = vec![scores.alone.score()];
            if answers(workspace).next().is_some() {
                columns.push(scores.with_answers.score());
            }
            table(ui, &columns, commands);
            hint(
                ui,
                format!(
                    "Scored over {}. Click FP or FN to see each error.",
                    format::duration(scores.reviewed_s)
                ),
            );
        }
        if workspace.is_on(workspace.active()) {
            detect_tab::thresholds(ui, workspace, commands);
        }
        ui.horizontal(|ui| {
            button(ui, Action::Toggle(BottomPanel::Sweep), commands);
            button(ui, Action::Toggle(BottomPanel::Counts), commands);
        });
    }
}

#[derive(Clone, PartialEq)]
enum Reference {
    Own,
    File(PathBuf),
    Import,
}

fn choices(
    ui: &mut Ui,
    scoring: &Scoring,
    workspace: &Workspace,
    commands: &mut Commands,
    messages: &mut Vec<Message>,
) {
    const WIDTH: f32 = 200.0;
    let title = |index: usize| workspace.analyses()[index].info().title.into();
    if let Some(index) = choose(
        ui,
        ("Detector", "The detector to score."),
        WIDTH,
        workspace.active(),
        0..workspace.analyses().len(),
        title,
    ) {
        commands.change(Change::Activate(index));
    }
    ui.end_row();

    let nearby = &scoring.nearby;
    let options = nearby.iter().map(|(_, path)| Reference::File(path.clone()));
    let options = [Reference::Own].into_iter().chain(options).chain([Reference::Import]);
    let text = |reference| match reference {
        Reference::Own => "My labels".into(),
        Reference::File(path) => {
            let name = nearby
                .iter()
                .find(|near| near.1 == path)
                .map_or(files::name(&path), |near| near.0.clone());
            format::shortened(&name, 24)
        }
        Reference::Import => "Another file…".into(),
    };
    match choose(
        ui,
        (
            "Against",
            "The reference: the labels that are treated as the truth. They can be your own, \
             another rater's, or from a file.",
        ),
        WIDTH,
        reference_path(workspace).map_or(Reference::Own, Reference::File),
        options,
        text,
    ) {
        Some(Reference::Own) => messages.push(Message::SetReference(None)),
        Some(Reference::File(path)) => messages.push(Message::SetReference(Some(path))),
        Some(Reference::Import) => commands.act(Action::Pick(FilePurpose::Reference)),
        None => {}
    }
    ui.end_row();

    let labels = workspace.analysis().detector().labels(&workspace.analysis().settings);
    if labels.len() > 1 {
        let mut choices = scoring.choices.clone();
        let options = [None].into_iter().chain(labels.into_iter().map(Some));
        let text =
            |label: Option<Name>| label.map_or("Every label".into(), |label| label.to_string());
        if let Some(label) = choose(
            ui,
            (
                "Scoring",
                "This detector gives several labels. Choose one label to score, or score them all.",
            ),
            WIDTH,
            choices.label.clone(),
            options,
            text,
        ) {
            choices.label = label;
            messages.push(Message::Choose(choices));
        }
        ui.end_row();
    }
}

/// If there are two scores, the second includes the rater's answers.
fn table(ui: &mut Ui, scores: &[Score], commands: &mut Commands) {
    Grid::new("score").min_col_width(80.0).min_row_height(18.0).spacing([6.0, 2.0]).show(
        ui,
        |ui| {
            if scores.len() > 1 {
                ui.label("");
                for (title, help) in [
                    ("Alone", "The score of the detector without your help."),
                    (
                        "With answers",
                        "The score after your spike counts for the unclear peaks are applied.",
                    ),
                ] {
                    ui.label(RichText::new(title).small().weak()).on_hover_text(help);
                }
                ui.end_row();
            }
            type Count = fn(&Score) -> usize;
            let counts: [(&str, Count, _); 3] = [
                ("TP", |s| s.tp, None),
                ("FP", |s| s.fp, Some(Fault::FalseAlarm)),
                ("FN", |s| s.fn_, Some(Fault::Miss)),
            ];
            for (name, count, fault) in counts {
                match fault {
                    Some(fault) => trigger(
                        ui.add(Button::new(format!("{name} →")).small()),
                        Action::VisitFault(fault, Direction::Next),
                        commands,
                    ),
                    None => {
                        ui.weak(name).on_hover_text(
                            "True positives (TP): detections that match a reference label.",
                        );
                    }
                }
                for score in scores {
                    ui.label(count(score).to_string())
                        .accessible_name(format!("{name} {}", count(score)));
                }
                ui.end_row();
            }
            type Rate = fn(&Score) -> Option<f64>;
            let rates: [(&str, Rate, &str); 3] = [
                (
                    "Sensitivity",
                    |s| s.sensitivity,
                    "The percentage of the labelled events that the detector found: TP / (TP + \
                     FN). It is also called recall.",
                ),
                (
                    "Precision",
                    |s| s.selectivity,
                    "The percentage of the detections that are correct: TP / (TP + FP). The \
                     papers call it selectivity.",
                ),
                ("Overall", |s| s.overall, "The mean of sensitivity and precision."),
            ];
            for (name, rate, help) in rates {
                ui.weak(name).on_hover_text(help);
                for text in scores.iter().map(|score| format::percent(rate(score))) {
                    ui.label(if name == "Overall" { strong(&text) } else { RichText::new(&text) })
                        .accessible_name(format!("{name} {text}"));
                }
                ui.end_row();
            }
        },
    );
}
