//! What to mark on a page of practice, and how the student did.

use eframe::egui::{Button, Frame, Margin, Panel, RichText, ScrollArea, Sides, Ui, vec2};

use crate::app::action::Action;
use crate::app::classroom::{Practising, Supply};
use crate::app::command::{Change, Commands};
use crate::app::features::detect_tab;
use crate::app::file_purpose::FilePurpose;
use crate::app::theme::{Palette, strong};
use crate::app::timeline::verdict_on;
use crate::app::widgets::{hint, keyed_button, trigger};
use crate::app::workspace::Workspace;
use crate::lesson::practice::{Difficulty, Finding, Judged, score};
use crate::text::format::{count, percent};

pub fn show(
    ui: &mut Ui,
    practising: &Practising,
    workspace: Option<&Workspace>,
    commands: &mut Commands,
) {
    let title = match &practising.supply {
        Supply::Teachers(exercise) => format!(
            "Page {} of {}",
            (practising.dealt.max(1) - 1) % exercise.pages() + 1,
            exercise.pages()
        ),
        _ => format!("Page {}", practising.dealt),
    };
    Sides::new().show(
        ui,
        |ui| ui.heading(format!("Practice: {title}")),
        |ui| keyed_button(ui, "Leave", Action::LeaveClass, commands),
    );
    ui.horizontal(|ui| {
        for difficulty in Difficulty::ALL {
            let is_chosen =
                matches!(practising.supply, Supply::Simulated(own) if own == difficulty);
            trigger(
                ui.selectable_label(is_chosen, format!("{difficulty:?}")),
                Action::Practise(difficulty),
                commands,
            );
        }
        let is_teachers = !matches!(practising.supply, Supply::Simulated(_));
        trigger(
            ui.selectable_label(is_teachers, "A recording…"),
            Action::Pick(FilePurpose::Exercise),
            commands,
        );
    });
    ui.separator();
    let Some(workspace) = workspace else { return };
    let frame = Frame::new().inner_margin(Margin { top: 8, ..Margin::ZERO });
    Panel::bottom("practice").frame(frame).show(ui, |ui| {
        if !practising.findings.is_empty() {
            ui.label(rates("So far", &practising.findings));
        }
        let text = if workspace.judged().is_some() { "Next page" } else { "Check my marks" };
        let button = Button::new((strong(text), RichText::new("Space").weak().small()))
            .fill(ui.visuals().selection.bg_fill);
        trigger(
            ui.add_sized(vec2(ui.available_width(), 28.0), button).accessible_name(text),
            Action::ReviewedAndOn,
            commands,
        );
    });
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| match workspace.judged() {
        Some(judged) => results(ui, workspace, judged, commands),
        None => task(ui, workspace, matches!(practising.supply, Supply::Simulated(_)), commands),
    });
}

fn task(ui: &mut Ui, workspace: &Workspace, is_simulated: bool, commands: &mut Commands) {
    ui.label(if is_simulated {
        "Mark each wave that stands alone and reaches 20 µV, or 14 µV if it is a gamma spike."
    } else {
        "Mark each event that the teacher has labelled on this page."
    });
    for label in &workspace.labels().0 {
        let definition = crate::lesson::practice::definition(&label.name);
        if !definition.is_empty() {
            hint(ui, definition.trim());
        }
    }
    ui.add_space(6.0);
    detect_tab::pens(ui, workspace, commands);
    hint(ui, "A drag with the right button measures. Del removes the selected mark.");
    ui.add_space(6.0);
    ui.label(count(workspace.review().marks().len(), "mark"));
}

fn rates(title: &str, findings: &[Finding]) -> String {
    let score = score(findings);
    format!(
        "{title}: sensitivity {}, selectivity {}",
        percent(score.sensitivity),
        percent(score.selectivity)
    )
}

fn results(ui: &mut Ui, workspace: &Workspace, judged: &[Judged], commands: &mut Commands) {
    let findings: Vec<Finding> = judged.iter().map(|judged| judged.finding).collect();
    let tally = score(&findings);
    ui.label(strong(format!(
        "{}, {} missed, {}",
        count(tally.tp, "hit"),
        tally.fn_,
        count(tally.fp, "false mark")
    )));
    ui.label(rates("This page", &findings));
    if findings.contains(&Finding::WrongLabel) {
        hint(ui, "A wrong label counts as a miss and as a false mark.");
    }
    for Judged { finding, annotation, reason } in judged {
        let ((word, colour), event) =
            (verdict_on(*finding, Palette::of(ui)), workspace.event_of(annotation));
        let title =
            format!("{word} at {}", workspace.clock().text(annotation.extent.anchor_s(), 2));
        let is_selected =
            event.zip(workspace.selection()).is_some_and(|(own, selected)| own.is_same(selected));
        ui.add_space(2.0);
        if ui.selectable_label(is_selected, strong(title).color(colour)).clicked() {
            commands.change(Change::Select(event.cloned()));
        }
        ui.indent(annotation.key(), |ui| ui.label(reason));
    }
}
