//! Where each action is in the menus, and when it can be used.

use super::Action::{self, *};
use super::Direction::{Next, Previous};
use crate::app::App;
use crate::app::picker::Purpose;
use crate::app::prefs::Theme;
use crate::app::session::Fault::{FalseAlarm, Miss};
use crate::app::session::{BottomPanel, Tab};
use crate::lesson::practice::Difficulty;
use crate::recording::Profile;
use crate::view::Slot;
use crate::view::clock::TimeFormat;

/// A group with a name is a submenu.
type Group = (&'static str, &'static [Action]);

pub const MENUS: [(&str, &[Group]); 9] = [
    (
        "File",
        &[
            ("", &[Pick(Purpose::Open), OpenByPath, OpenDemo, OpenNewbornDemo]),
            (
                "",
                &[
                    Pick(Purpose::Import),
                    Pick(Purpose::ExportAll),
                    Pick(Purpose::ExportConfirmed),
                    ChooseExport,
                ],
            ),
            ("", &[Pick(Purpose::Svg), Pick(Purpose::Png), ChooseReport, StopFileJobs]),
            ("", &[ShowDetails, ReadAgain, ChangeRater, Pick(Purpose::SaveReview)]),
            ("", &[Quit]),
        ],
    ),
    (
        "Edit",
        &[
            ("", &[Undo, Redo]),
            (
                "Label",
                &[
                    Digit(1),
                    Digit(2),
                    Digit(3),
                    Digit(4),
                    Digit(5),
                    Digit(6),
                    Digit(7),
                    Digit(8),
                    Digit(9),
                    Digit(0),
                ],
            ),
            ("", &[MarkMiddle, EditLabels]),
            ("", &[Accept, Reject, Delete]),
            ("", &[EditNote, Nudge(Previous), Nudge(Next), Deselect]),
        ],
    ),
    (
        "View",
        &[
            ("", &[ZoomIn, ZoomOut, ZoomAll]),
            ("", &[GainUp, GainDown, FitGain, Invert]),
            (
                "Profile",
                &[
                    SetProfile(Profile::Fetal),
                    SetProfile(Profile::Scalp),
                    SetProfile(Profile::Newborn),
                    SetProfile(Profile::Intracranial),
                    ToggleNewborn,
                    ResetProfile,
                ],
            ),
            ("", &[TracesOnly, ToggleCleaned]),
            ("", &[EditMontage, EditChannels, ToggleBad]),
            (
                "Panes",
                &[
                    Pane(Slot::Picture(0)),
                    Pane(Slot::Picture(1)),
                    Pane(Slot::Picture(2)),
                    Pane(Slot::Picture(3)),
                    Pane(Slot::Detectors),
                    Columns,
                    Aeeg,
                    Dsa,
                ],
            ),
            (
                "Time",
                &[
                    Tell(TimeFormat::Elapsed),
                    Tell(TimeFormat::TimeOfDay),
                    Tell(TimeFormat::SinceInsult),
                ],
            ),
            ("Theme", &[Look(Theme::System), Look(Theme::Light), Look(Theme::Dark)]),
            ("", &[Calibrate, SidePanel]),
        ],
    ),
    (
        "Go",
        &[
            (
                "",
                &[
                    Turn(Next),
                    Turn(Previous),
                    Step(Next),
                    Step(Previous),
                    Jump(Previous),
                    Jump(Next),
                ],
            ),
            ("", &[GoToTime, Resume]),
            ("", &[AutoPage, Pace(Next), Pace(Previous), Track]),
            ("", &[Visit(Next), Visit(Previous)]),
            ("", &[Row(Next), Row(Previous)]),
        ],
    ),
    (
        "Analyse",
        &[
            ("", &[Show(Tab::Detect), Show(Tab::Queue), Show(Tab::Events)]),
            ("", &[SuggestThreshold, ResetParameters, RunOrCancel]),
            ("", &[TakeSuggestion]),
            ("", &[EditScope, NamePreset, Pick(Purpose::LoadPreset)]),
            (
                "",
                &[
                    Toggle(BottomPanel::Rules),
                    Toggle(BottomPanel::Training),
                    Fit,
                    Pick(Purpose::AlsoLearnFrom),
                ],
            ),
            ("", &[Pick(Purpose::LoadModel), Pick(Purpose::SaveModel)]),
        ],
    ),
    (
        "Review",
        &[
            ("", &[Toggle(BottomPanel::Gallery), NextOrder, ToggleGroups, Propose]),
            ("", &[SelectAll, SelectGroup, Extend(Next), Extend(Previous)]),
            ("", &[FindSimilar, ClearSimilar]),
            ("", &[Toggle(BottomPanel::Table), Search]),
            ("", &[Blind, Toggle(BottomPanel::Raters), Pick(Purpose::AddRater), Consensus]),
        ],
    ),
    (
        "Measure",
        &[
            ("", &[Ruler]),
            ("", &[Show(Tab::Score), Pick(Purpose::Reference)]),
            ("", &[ReviewedAndOn, ToggleReviewed]),
            (
                "",
                &[
                    Fault(FalseAlarm, Next),
                    Fault(FalseAlarm, Previous),
                    Fault(Miss, Next),
                    Fault(Miss, Previous),
                ],
            ),
            ("", &[Toggle(BottomPanel::Sweep), Pick(Purpose::ExportSweep)]),
            ("", &[Toggle(BottomPanel::Counts), Pick(Purpose::ExportCounts)]),
        ],
    ),
    (
        "Learn",
        &[
            (
                "",
                &[
                    OpenLesson(0),
                    OpenLesson(1),
                    OpenLesson(2),
                    OpenLesson(3),
                    OpenLesson(4),
                    OpenLesson(5),
                    OpenLesson(6),
                    OpenLesson(7),
                    OpenLesson(8),
                    OpenLesson(9),
                    OpenLesson(10),
                    Pick(Purpose::OpenLesson),
                ],
            ),
            (
                "Practice",
                &[
                    Practise(Difficulty::Easy),
                    Practise(Difficulty::Medium),
                    Practise(Difficulty::Hard),
                    Pick(Purpose::Exercise),
                ],
            ),
            (
                "This lesson",
                &[TurnLesson(Next), TurnLesson(Previous), ToWorkbench, Pick(Purpose::SaveSignal)],
            ),
            ("", &[Present, LeaveClass]),
        ],
    ),
    ("Help", &[("", &[FindAction, ShowKeys])]),
];

impl Action {
    /// Whether it would show a detection or another person's labels.
    pub fn unblinds(self) -> bool {
        matches!(
            self,
            Toggle(
                BottomPanel::Raters
                    | BottomPanel::Sweep
                    | BottomPanel::Rules
                    | BottomPanel::Training
            ) | Show(Tab::Queue | Tab::Score)
                | Pick(Purpose::Reference | Purpose::AddRater | Purpose::Import)
                | Fault(..)
                | ChangeRater
                | FindSimilar
                | Propose
                | Consensus
        )
    }

    pub(in crate::app) fn is_available(self, app: &App) -> bool {
        match self {
            StopFileJobs => return app.file_job().is_some(),
            OpenLesson(_) | Practise(_) | Present | Pick(Purpose::OpenLesson) => return true,
            // An exercise shows other people's labels.
            Pick(Purpose::Exercise) => return !app.is_blind(),
            TurnLesson(direction) => return app.lesson_beside(direction).is_some(),
            ToWorkbench | Pick(Purpose::SaveSignal) => return app.teaching().is_some(),
            LeaveClass => return app.classroom.is_some(),
            ReviewedAndOn if app.practising().is_some() => return true,
            _ if app.classroom.is_some() && !self.suits_class(app.may_mark()) => return false,
            _ => {}
        }
        let Some(session) = &app.session else {
            return matches!(
                self,
                Pick(Purpose::Open)
                    | OpenByPath
                    | OpenDemo
                    | OpenNewbornDemo
                    | ChangeRater
                    | Quit
                    | ShowKeys
                    | FindAction
                    | Look(_)
                    | Calibrate
            );
        };
        let selection = session.selection.as_ref();
        match self {
            _ if session.setup().blind && self.unblinds() => false,
            ReadAgain => session.recording.missing_metadata.is_any(),
            Undo => session.history.can_undo(),
            Redo => session.history.can_redo(),
            Digit(_) => selection.is_some() && session.tab != Tab::Queue,
            Accept | Reject => {
                selection.is_some_and(|event| event.detector.is_some())
                    || session.disagreement().is_some()
            }
            Nudge(_) => selection.is_some_and(|event| event.is_movable()),
            Delete | EditNote | Deselect | FindSimilar => selection.is_some(),
            SelectAll | SelectGroup | Extend(_) | NextOrder | ToggleGroups => {
                session.sheet == Some(BottomPanel::Gallery)
            }
            ClearSimilar => session.similar.is_any(),
            Tell(TimeFormat::TimeOfDay) => session.recording.start.is_some(),
            Fit => session.analysis().detector().is_trainable(),
            Pick(Purpose::SaveModel) => session.analysis().settings.model().is_some(),
            Pick(Purpose::ExportSweep) => !session.sweep_points().is_empty(),
            Pick(Purpose::Svg | Purpose::Png) => !session.is_empty(),
            TakeSuggestion => session.tab == Tab::Queue && session.question().is_some(),
            _ => true,
        }
    }

    /// For one that turns something on, whether that is.
    pub(in crate::app) fn is_checked(self, app: &App) -> Option<bool> {
        if let Look(theme) = self {
            return Some(app.prefs.theme() == theme);
        }
        if self == Present {
            return Some(app.presenting);
        }
        let session = app.session.as_ref()?;
        let view = &session.view;
        Some(match self {
            Pane(slot) => view.layout.shows(slot),
            TracesOnly => view.layout.traces_only,
            SetProfile(profile) => session.profile() == profile,
            Columns => view.layout.columns,
            Aeeg => view.trends.aeeg,
            Dsa => view.trends.dsa,
            Tell(time_format) => view.time_format == time_format,
            Blind => session.setup().blind,
            Track => session.is_tracking(),
            Propose => session.setup().proposing,
            _ => return None,
        })
    }

    /// As [`Self::text`], with the user's own labels. `None` for a digit that has none.
    pub(in crate::app) fn text_in(self, app: &App) -> Option<String> {
        match self {
            Digit(digit) => {
                app.prefs.labels().of_key(digit).map(|label| format!("Label as {}", label.name))
            }
            Tell(TimeFormat::SinceInsult) if let Some(session) = &app.session => {
                Some(format!("Time since {}", session.profile().time_zero()))
            }
            _ => Some(self.text()),
        }
    }
}
