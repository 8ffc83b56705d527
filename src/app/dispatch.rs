//! Carrying out commands: those about files, dialogs and preferences here, and the rest in the session.

use eframe::egui::Context;

use super::action::Action;
use super::command::Command;
use super::documents::Next;
use super::locating::Occasion;
use super::opening::OpenTarget;
use super::panels::dialogs::{Dialog, channels, labels, small};
use super::picker::Purpose;
use super::{App, panels, sheets, theme};
use crate::detectors::preset;
use crate::recording::OpenOptions;
use crate::review::CONSENSUS;
use crate::simulate;

const PRESENTATION_ZOOM: f32 = 1.35;

impl App {
    pub(super) fn execute(&mut self, context: &Context, command: Command) {
        let before = self.state_before(&command);
        self.carry_out(context, command);
        if let Some(before) = before {
            self.note_changes_since(before);
        }
    }

    fn carry_out(&mut self, context: &Context, command: Command) {
        match command {
            Command::Act(action) => self.act(context, action),
            Command::SetControl(name, value) => self.set_control(&name, value),
            Command::Session(change) if self.change_in_class(&change) => {}
            Command::Session(change) => {
                self.session.as_mut().map_or((), |session| session.change(change))
            }
            Command::Open(path) => self.open(OpenTarget::File(path), OpenOptions::default()),
            Command::UsePath { purpose, path, may_replace } => {
                self.use_path(purpose, path, may_replace)
            }
            Command::SavePreset(name) => {
                // If this fails, so does saving the preset, which reports it.
                let _ = std::fs::create_dir_all(self.prefs.presets());
                self.use_path(
                    Purpose::SavePreset,
                    self.prefs.presets().join(name + preset::SUFFIX),
                    false,
                );
            }
            Command::SetRater(rater) => self.locate_rater(Occasion::Rater, rater),
            Command::SetLabels(labels) => {
                (self.dialog, self.error) =
                    (None, self.prefs.set_labels(&labels).err().map(|error| error.to_string()));
                theme::set_label_colours(context, &labels);
                if let Some(session) = &mut self.session {
                    session.set_labels(labels);
                }
            }
            Command::Calibrate(pixels_per_mm) => {
                (self.dialog, self.error) =
                    (None, self.prefs.calibrate(pixels_per_mm).err().map(|error| error.to_string()))
            }
            Command::AcceptAnswers => self.accept_answers(),
            Command::AcceptImport => self.accept_import(),
            Command::Recover { takes_offer } => self.recover(takes_offer),
            Command::Combine => self.combine(),
            Command::ShowTrouble => self.dialog = Some(Dialog::Trouble),
            Command::LeaveUnsaved => {
                if let Some(Dialog::Unsaved(next)) = self.dialog.take() {
                    self.proceed(next);
                }
            }
            Command::CloseDialog => self.dialog = None,
            Command::DismissError => self.error = None,
        }
    }

    fn act(&mut self, context: &Context, action: Action) {
        if self.act_in_class(action) {
            return;
        }
        if let Some(dialog) = self.dialog_for(context, action) {
            return self.dialog = Some(dialog);
        }
        match (action, &mut self.session) {
            (_, Some(session)) if session.setup().blind && action.unblinds() => {
                session.tell("That is hidden in blind mode")
            }
            (Action::Pick(purpose), _) => self.pick(purpose),
            (Action::OpenByPath, _) => self.ask_for_path(Purpose::Open, false),
            (Action::OpenDemo, _) => {
                self.open(OpenTarget::Demo(simulate::demo), OpenOptions::default())
            }
            (Action::OpenNewbornDemo, _) => {
                self.open(OpenTarget::Demo(simulate::newborn_demo), OpenOptions::default())
            }
            (Action::ReadAgain, Some(session)) if session.recording.missing_metadata.is_any() => {
                let path = session.recording.path.clone();
                self.open(OpenTarget::Again(path), OpenOptions::default());
            }
            (Action::StopFileJobs, _) => self.stop_file_jobs(),
            (Action::Quit, _) => self.leave(Next::Quit),
            (Action::Consensus, Some(session)) if !session.is_consensus() => {
                self.locate_rater(Occasion::Consensus, CONSENSUS.into())
            }
            (Action::ResetProfile, Some(session)) => {
                self.prefs.forget_profile_changes(session.profile());
                session.reset_profile();
            }
            (Action::Present, _) => self.present(context, !self.presenting),
            (Action::SidePanel, _) => self.side_panel ^= true,
            (Action::EditNote, _) => panels::focus_note(context),
            (Action::Look(theme), _) => {
                context.set_theme(theme);
                self.prefs.set_theme(theme);
            }
            (_, Some(session)) => {
                session.act(&self.worker, action);
                match action {
                    Action::Show(_) => self.side_panel = true,
                    Action::Search => sheets::focus_search(context),

                    _ => {}
                }
            }
            (_, None) => {}
        }
    }

    /// Everything is drawn larger, lines too.
    pub(super) fn present(&mut self, context: &Context, presenting: bool) {
        self.presenting = presenting;
        context.set_zoom_factor(if presenting { PRESENTATION_ZOOM } else { 1.0 });
    }

    /// For an action that does nothing but open one.
    fn dialog_for(&self, context: &Context, action: Action) -> Option<Dialog> {
        let named = || Action::all().filter_map(|action| Some((action, action.text_in(self)?)));
        Some(match (action, &self.session) {
            (Action::ShowKeys, _) => Dialog::Keys(named().collect()),
            (Action::FindAction, _) => {
                let actions = named().filter(|(action, _)| action.is_available(self)).collect();
                Dialog::ActionSearch(small::ActionSearch { actions, text: String::new(), at: 0 })
            }
            (Action::ChangeRater, _) => Dialog::Rater(self.rater.clone()),
            (Action::Calibrate, _) => {
                Dialog::Calibrate(self.prefs.pixels_per_mm(context.pixels_per_point()))
            }
            (Action::ShowDetails, Some(_)) => Dialog::Details,
            (Action::ChooseExport, Some(_)) => Dialog::Export(self.last_export),
            (Action::ChooseReport, Some(_)) => Dialog::Report(Default::default()),
            (Action::NamePreset, Some(_)) => Dialog::Preset(String::new()),
            (Action::EditNote, Some(session))
                if !(self.side_panel && !self.presenting && session.has_note_field()) =>
            {
                Dialog::Note(session.selection.as_ref().map_or("", |event| event.note()).into())
            }
            (Action::GoToTime, Some(_)) => Dialog::GoToTime(String::new()),
            (Action::EditMontage, Some(session)) => Dialog::montage(session),
            (Action::EditScope, Some(session)) => Dialog::scope(session),
            (Action::EditChannels, Some(session)) => Dialog::Channels(channels::Form::new(session)),
            (Action::EditLabels, Some(session)) => Dialog::Labels(labels::Form::new(session)),
            _ => return None,
        })
    }
}
