//! Where each action is in the menus.

use super::Action::{
    *, {self},
};
use super::Direction::{Next, Previous};
use crate::app::action::Fault::{FalseAlarm, Miss};
use crate::app::action::{BottomPanel, Tab};
use crate::app::picker::Purpose;
use crate::app::prefs::Theme;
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
    ("Help", &[("", &[SearchMenus, ShowKeys])]),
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
}
