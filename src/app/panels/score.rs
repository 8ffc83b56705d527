//! The active detector's score against a chosen set of labels.

use std::path::PathBuf;

use eframe::egui::{Button, Grid, RichText, Ui};

use super::detect;
use crate::app::action::{Action, Direction};
use crate::app::command::{Change, Commands};
use crate::app::format;
use crate::app::picker::Purpose;
use crate::app::session::{BottomPanel, Fault, Session};
use crate::app::theme::{Palette, strong};
use crate::app::widgets::fields::choose;
use crate::app::widgets::{button, hint, keyed_button, show_warning, trigger};
use crate::files;
use crate::score::Score;
use crate::text::Name;

pub fn show(ui: &mut Ui, session: &Session, commands: &mut Commands) {
    Grid::new("terms").num_columns(2).show(ui, |ui| terms(ui, session, commands));

    if let Some(error) = session.scoring.reference_error() {
        ui.colored_label(Palette::of(ui).error, error);
    }
    session.scoring.warnings().for_each(|text| show_warning(ui, text + "."));
    if session.reference_is_elsewhere() {
        let mut choices = session.scoring.choices.clone();
        show_warning(ui, "None of these labels is on an analysed channel.");
        if ui.checkbox(&mut choices.any_channel, "Ignore their channels").changed() {
            commands.change(Change::Choices(choices));
        }
    }
    if let Some(limits) = detect::limits(session) {
        show_warning(ui, limits);
    }
    if session.setup().reference.is_none() {
        if session.review.reviewed().is_empty() {
            hint(
                ui,
                "Only pages that you mark as reviewed count. Label everything on a page, then press Space.",
            );
        }
        keyed_button(ui, "Page is reviewed, go on", Action::ReviewedAndOn, commands);
    }
    ui.separator();
    if let Some(outcomes) = &session.scoring.outcomes {
        let columns =
            if session.answers().next().is_some() { &outcomes[..] } else { &outcomes[1..] };
        table(ui, &columns.iter().map(|outcome| outcome.score()).collect::<Vec<_>>(), commands);
        hint(
            ui,
            format!(
                "Scored over {}. Click FP or FN to step through them.",
                format::duration(session.scoring.reviewed_s)
            ),
        );
    }
    if session.is_on(session.active) {
        detect::thresholds(ui, session, commands);
    }
    ui.horizontal(|ui| {
        button(ui, Action::Toggle(BottomPanel::Sweep), commands);
        button(ui, Action::Toggle(BottomPanel::Counts), commands);
    });
}

#[derive(Clone, PartialEq)]
enum Reference {
    Own,
    File(PathBuf),
    Import,
}

fn terms(ui: &mut Ui, session: &Session, commands: &mut Commands) {
    const WIDTH: f32 = 200.0;
    let title = |index: usize| session.analyses[index].info().title.into();
    if let Some(index) =
        choose(ui, "Detector", WIDTH, session.active, 0..session.analyses.len(), title)
    {
        commands.change(Change::Activate(index));
    }
    ui.end_row();

    let nearby = &session.scoring.nearby;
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
        "Against",
        WIDTH,
        session.reference_path().map_or(Reference::Own, Reference::File),
        options,
        text,
    ) {
        Some(Reference::Own) => commands.change(Change::Reference(None)),
        Some(Reference::File(path)) => commands.change(Change::Reference(Some(path))),
        Some(Reference::Import) => commands.act(Action::Pick(Purpose::Reference)),
        None => {}
    }
    ui.end_row();

    let labels = session.analysis().detector().labels(&session.analysis().settings);
    if labels.len() > 1 {
        let mut choices = session.scoring.choices.clone();
        let options = [None].into_iter().chain(labels.into_iter().map(Some));
        let text =
            |label: Option<Name>| label.map_or("Every label".into(), |label| label.to_string());
        if let Some(label) = choose(ui, "Scoring", WIDTH, choices.label.clone(), options, text) {
            choices.label = label;
            commands.change(Change::Choices(choices));
        }
        ui.end_row();
    }
}

/// With two scores, the second has the rater's answers.
fn table(ui: &mut Ui, scores: &[Score], commands: &mut Commands) {
    Grid::new("score").min_col_width(80.0).min_row_height(18.0).spacing([6.0, 2.0]).show(
        ui,
        |ui| {
            if scores.len() > 1 {
                for title in ["", "Alone", "With answers"] {
                    ui.label(RichText::new(title).small().weak());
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
                        Action::Fault(fault, Direction::Next),
                        commands,
                    ),
                    None => _ = ui.weak(name),
                }
                scores.iter().for_each(|score| {
                    _ = ui
                        .label(count(score).to_string())
                        .accessible_name(format!("{name} {}", count(score)))
                });
                ui.end_row();
            }
            type Rate = fn(&Score) -> Option<f64>;
            let rates: [(&str, Rate); 3] = [
                ("Sensitivity", |s| s.sensitivity),
                ("Selectivity", |s| s.selectivity),
                ("Overall", |s| s.overall),
            ];
            for (name, rate) in rates {
                ui.weak(name);
                for text in scores.iter().map(|score| format::percent(rate(score))) {
                    ui.label(if name == "Overall" { strong(&text) } else { RichText::new(&text) })
                        .accessible_name(format!("{name} {text}"));
                }
                ui.end_row();
            }
        },
    );
}
