//! When an action can be used. The menus, the buttons and the keyboard all ask here.

use super::App;
use super::action::Action::{self, *};
use super::action::{BottomPanel, Tab};
use super::picker::Purpose;
use super::session::Session;
use crate::view::clock::TimeFormat;

#[derive(Clone, Copy, PartialEq)]
pub enum Availability {
    Ready,
    /// Menus and buttons are greyed. Its key still works, because a key may mean what is under the
    /// pointer, and otherwise the action says what it lacks.
    NothingSelected,
    /// It is not carried out. The user is told this text, which may be empty.
    Refused(&'static str),
}

const HIDDEN: Availability = Availability::Refused("That is hidden in blind mode");

impl Action {
    pub(super) fn is_available(self, app: &App) -> bool {
        self.availability(app) == Availability::Ready
    }

    pub(super) fn availability(self, app: &App) -> Availability {
        if let Some(is_possible) = self.is_possible_in_any_session(app) {
            return if is_possible { Availability::Ready } else { Availability::Refused("") };
        }
        if self == Pick(Purpose::Exercise) {
            // An exercise shows other people's labels.
            return if app.is_blind() { HIDDEN } else { Availability::Ready };
        }
        if app.classroom.is_some() && !self.suits_class(app.may_mark()) {
            return Availability::Refused("That is for the workbench. Ctrl+W goes back to it.");
        }
        match &app.session {
            None if self.needs_a_recording() => Availability::Refused(""),
            Some(session) if session.workspace.setup().blind && self.unblinds() => HIDDEN,
            Some(session) if !self.has_something_to_act_on(session) => {
                Availability::NothingSelected
            }
            _ => Availability::Ready,
        }
    }

    /// `None` if that depends on the session.
    fn is_possible_in_any_session(self, app: &App) -> Option<bool> {
        match self {
            StopFileJobs => Some(app.file_job().is_some()),
            OpenLesson(_) | Practise(_) | Present | Pick(Purpose::OpenLesson) => Some(true),
            TurnLesson(direction) => Some(app.lesson_beside(direction).is_some()),
            ToWorkbench | Pick(Purpose::SaveSignal) => Some(app.teaching().is_some()),
            LeaveClass => Some(app.classroom.is_some()),
            ReviewedAndOn if app.practising().is_some() => Some(true),
            _ => None,
        }
    }

    fn needs_a_recording(self) -> bool {
        !matches!(
            self,
            Pick(Purpose::Open)
                | OpenByPath
                | OpenDemo
                | OpenNewbornDemo
                | ChangeRater
                | Quit
                | ShowKeys
                | SearchMenus
                | Look(_)
                | Calibrate
        )
    }

    fn has_something_to_act_on(self, session: &Session) -> bool {
        let workspace = &session.workspace;
        let selection = workspace.selection();
        match self {
            ReadAgain => workspace.recording().missing_metadata.is_any(),
            Undo => workspace.history().can_undo(),
            Redo => workspace.history().can_redo(),
            Digit(_) => selection.is_some() && workspace.tab() != Tab::Queue,
            Accept | Reject => {
                selection.is_some_and(|event| event.detector.is_some())
                    || session.raters.disagreement(workspace).is_some()
            }
            Nudge(_) => selection.is_some_and(|event| event.is_movable()),
            Delete | EditNote | Deselect | FindSimilar => selection.is_some(),
            SelectAll | SelectGroup | Extend(_) | NextOrder | ToggleGroups => {
                workspace.shows(BottomPanel::Gallery)
            }
            ClearSimilar => workspace.has_matches() || session.similar.progress().is_some(),
            Tell(TimeFormat::TimeOfDay) => workspace.recording().start.is_some(),
            Fit => workspace.analysis().detector().is_trainable(),
            Pick(Purpose::SaveModel) => workspace.analysis().settings.model().is_some(),
            Pick(Purpose::ExportSweep) => !session.scoring.sweep_points(workspace).is_empty(),
            Pick(Purpose::Svg | Purpose::Png) => !workspace.is_empty(),
            TakeSuggestion => session.queue.peak(workspace).is_some(),
            _ => true,
        }
    }

    /// Whether it has a use in a lesson, or in practice where marks can still be made.
    fn suits_class(self, may_mark: bool) -> bool {
        match self {
            Undo | Redo | Digit(_) | DigitOnAllChannels(_) | Delete | Nudge(_) | MarkMiddle => {
                may_mark
            }
            Pick(purpose) => matches!(
                purpose,
                Purpose::Open
                    | Purpose::Svg
                    | Purpose::Png
                    | Purpose::ExportCounts
                    | Purpose::OpenLesson
                    | Purpose::Exercise
                    | Purpose::SaveSignal
            ),
            OpenByPath | OpenDemo | OpenNewbornDemo | StopFileJobs | Quit | ShowKeys
            | SearchMenus | Look(_) | Calibrate => true,
            Turn(_) | Step(_) | Jump(_) | Visit(_) | Row(_) | ZoomIn | ZoomOut | ZoomAll
            | Deselect | Ruler => true,
            GainUp | GainDown | Invert | Pane(_) | TracesOnly | SidePanel | Present => true,
            OpenLesson(_) | TurnLesson(_) | Practise(_) | ToWorkbench | LeaveClass => true,
            _ => false,
        }
    }

    /// For one that turns something on, whether that is.
    pub(super) fn is_checked(self, app: &App) -> Option<bool> {
        if let Look(theme) = self {
            return Some(app.prefs.theme() == theme);
        }
        if self == Present {
            return Some(app.presenting);
        }
        let session = app.session.as_ref()?;
        let view = &session.workspace.view();
        Some(match self {
            Pane(slot) => view.layout.shows(slot),
            TracesOnly => view.layout.traces_only,
            SetProfile(profile) => session.workspace.profile() == profile,
            Columns => view.layout.columns,
            Aeeg => view.trends.aeeg,
            Dsa => view.trends.dsa,
            Tell(time_format) => view.time_format == time_format,
            Blind => session.workspace.setup().blind,
            Track => session.workspace.is_tracking(),
            Propose => session.workspace.setup().proposing,
            _ => return None,
        })
    }

    /// As [`Self::text`], with the user's own labels. `None` for a digit that has none.
    pub(super) fn text_in(self, app: &App) -> Option<String> {
        match self {
            Digit(digit) => {
                app.prefs.labels().of_key(digit).map(|label| format!("Label as {}", label.name))
            }
            Tell(TimeFormat::SinceInsult) if let Some(session) = &app.session => {
                Some(format!("Time since {}", session.workspace.profile().time_zero()))
            }
            _ => Some(self.text()),
        }
    }
}
