//! What to do about a review that is not saved, is damaged or belongs to another recording.

use eframe::egui::Ui;

use super::footer;
use crate::app::action::Action;
use crate::app::command::{Command, Commands};
use crate::app::picker::Purpose;
use crate::app::session::{SaveState, Session};
use crate::review::store::Trouble;
use crate::text::count;

pub fn unsaved(ui: &mut Ui, session: &Session, commands: &mut Commands) {
    ui.heading("Your last edits are not saved");
    if let SaveState::Failed(error) = session.save_state() {
        ui.label(error.to_string());
    }
    if ui.button("Discard these edits").clicked() {
        commands.push(Command::LeaveUnsaved);
    }
    if footer(ui, Some(("Save them elsewhere…", true)), commands) {
        commands.act(Action::Pick(Purpose::SaveReview));
    }
}

pub fn trouble(ui: &mut Ui, session: &Session, commands: &mut Commands) {
    let Some(trouble) = session.saver.trouble() else { return commands.push(Command::CloseDialog) };
    let labels = count(trouble.offer().map_or(0, |file| file.count()), "label");
    let (title, offer, verb) = match trouble {
        Trouble::Foreign(file) => (
            "This review is of another recording",
            format!(
                "Its {labels} may not line up with these samples. It was made on a file called {}.",
                file.recording
            ),
            "Use it with this recording",
        ),
        Trouble::Damaged(_, Some(_)) => (
            "The review file is damaged",
            format!("The last good copy holds {labels}."),
            "Open the last good copy",
        ),
        _ => (
            "The review file is damaged",
            "There is no good copy of it. It is text, so it may be mended in an editor.".into(),
            "",
        ),
    };
    ui.heading(title);
    ui.label(trouble.error(&session.saver.path).to_string());
    ui.label(offer);
    ui.label("Either way, the file is kept aside under another name.");
    if trouble.offer().is_some() && ui.button("Start a new review").clicked() {
        commands.push(Command::Recover { takes_offer: false });
    }
    if footer(ui, Some((if verb.is_empty() { "Start a new review" } else { verb }, true)), commands)
    {
        commands.push(Command::Recover { takes_offer: true });
    }
}
