//! Every action with its text and keys. The menus, the key sheet and the keyboard all read this.

mod keys;
mod menus;

use eframe::egui::{Context, Key, KeyboardShortcut, Modifiers};
pub use keys::take_pressed;
pub use menus::MENUS;

use super::picker::Purpose;
use super::prefs::Theme;
use crate::lesson::BUILT_IN;
use crate::lesson::practice::Difficulty;
use crate::recording::Profile;
use crate::view::Slot;
use crate::view::clock::TimeFormat;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    Pick(Purpose),
    OpenByPath,
    OpenDemo,
    OpenNewbornDemo,
    ChooseExport,
    ReadAgain,
    StopFileJobs,
    ShowDetails,
    ChangeRater,
    Quit,

    Undo,
    Redo,
    /// A count in the queue, and a label anywhere else.
    Digit(usize),
    /// The same, but a mark that it makes is on all channels.
    DigitOnAllChannels(usize),
    Accept,
    Reject,
    Delete,
    EditNote,
    Nudge(Direction),
    Deselect,

    Turn(Direction),
    Step(Direction),
    Jump(Direction),
    /// To the next event or, in the queue, the next peak.
    Visit(Direction),
    /// To the next channel or, in the queue, the next spike of an answer.
    Row(Direction),

    ZoomIn,
    ZoomOut,
    ZoomAll,
    GainUp,
    GainDown,
    FitGain,
    Invert,
    EditMontage,
    ShowKeys,

    Show(Tab),
    SuggestThreshold,
    ResetParameters,
    RunOrCancel,
    TakeSuggestion,
    EditScope,
    NamePreset,
    Toggle(BottomPanel),
    Fit,
    SetProfile(Profile),
    /// To the newborn profile, or back from it.
    ToggleNewborn,
    ResetProfile,
    ToggleCleaned,

    ReviewedAndOn,
    ToggleReviewed,
    Fault(self::Fault, Direction),
    SidePanel,

    MarkMiddle,
    EditLabels,
    EditChannels,
    ToggleBad,
    Pane(Slot),
    TracesOnly,
    Columns,
    Aeeg,
    Dsa,
    Tell(TimeFormat),
    Look(Theme),
    Calibrate,
    GoToTime,
    Resume,
    AutoPage,
    Track,
    Pace(Direction),
    Ruler,

    NextOrder,
    ToggleGroups,
    Propose,
    SelectAll,
    SelectGroup,
    Extend(Direction),
    FindSimilar,
    ClearSimilar,
    Search,
    Blind,
    Consensus,
    ChooseReport,
    SearchMenus,

    /// By its place among the built-in ones.
    OpenLesson(usize),
    TurnLesson(Direction),
    Practise(Difficulty),
    ToWorkbench,
    Present,
    LeaveClass,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Direction {
    Previous,
    Next,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Tab {
    Detect,
    Queue,
    Events,
    Score,
}

/// What is open under the panes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum BottomPanel {
    Sweep,
    Counts,
    Rules,
    Training,
    Gallery,
    Table,
    Raters,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fault {
    FalseAlarm,
    Miss,
}

impl Direction {
    pub fn sign(self) -> f64 {
        if self == Self::Next { 1.0 } else { -1.0 }
    }

    /// The index next to `index` among `count`, if there is one.
    pub fn from(self, index: usize, count: usize) -> Option<usize> {
        index.checked_add_signed(self.sign() as isize).filter(|&next| next < count)
    }
}

use Action::*;
use Direction::{Next, Previous};

use self::Fault::{FalseAlarm, Miss};

const DIGITS: [Key; 10] = [
    Key::Num0,
    Key::Num1,
    Key::Num2,
    Key::Num3,
    Key::Num4,
    Key::Num5,
    Key::Num6,
    Key::Num7,
    Key::Num8,
    Key::Num9,
];

impl Action {
    pub fn all() -> impl Iterator<Item = Self> {
        MENUS.iter().flat_map(|(_, groups)| groups.iter().flat_map(|group| group.1).copied())
    }

    pub fn text(self) -> String {
        self.describe().0
    }

    /// The first is the one to show.
    pub fn keys(self) -> Vec<KeyboardShortcut> {
        self.describe().1
    }

    fn describe(self) -> (String, Vec<KeyboardShortcut>) {
        let key = |key| KeyboardShortcut::new(Modifiers::NONE, key);
        let ctrl = |key| KeyboardShortcut::new(Modifiers::COMMAND, key);
        let shift = |key| KeyboardShortcut::new(Modifiers::SHIFT, key);
        let ctrl_shift = |key| KeyboardShortcut::new(Modifiers::COMMAND | Modifiers::SHIFT, key);
        let (text, keys) = match self {
            Pick(Purpose::Open) => ("Open…", vec![ctrl(Key::O)]),
            OpenByPath => ("Open by path…", vec![ctrl(Key::L)]),
            OpenDemo => ("Open the simulated demo", vec![]),
            Pick(Purpose::ExportAll) => ("Export events…", vec![ctrl(Key::E)]),
            Pick(Purpose::ExportConfirmed) => {
                ("Export confirmed events only…", vec![ctrl_shift(Key::E)])
            }
            Pick(Purpose::Import) => ("Import events…", vec![ctrl_shift(Key::I)]),
            ChooseExport => ("Export in another format…", vec![ctrl_shift(Key::X)]),
            ReadAgain => ("Rate, unit and variable…", vec![]),
            StopFileJobs => ("Cancel opening or export", vec![ctrl(Key::Period)]),
            Pick(Purpose::SaveReview) => ("Save review elsewhere…", vec![ctrl_shift(Key::S)]),
            Pick(Purpose::Svg) => ("Export the view as SVG…", vec![ctrl_shift(Key::G)]),
            Pick(Purpose::Png) => ("Export the view as PNG…", vec![ctrl_shift(Key::P)]),
            Pick(purpose) => return (format!("{}…", purpose.title()), vec![]),
            ShowDetails => ("Recording details…", vec![ctrl(Key::I)]),
            ChangeRater => ("Change rater…", vec![]),
            Quit => ("Quit", vec![ctrl(Key::Q)]),

            Undo => ("Undo", vec![ctrl(Key::Z)]),
            Redo => ("Redo", vec![ctrl_shift(Key::Z), ctrl(Key::Y)]),
            Digit(digit) => ("Label", vec![key(DIGITS[digit])]),
            DigitOnAllChannels(digit) => ("Label on all channels", vec![shift(DIGITS[digit])]),
            Accept => ("Accept", vec![key(Key::A)]),
            Reject => ("Reject", vec![key(Key::R)]),
            Delete => ("Delete", vec![key(Key::Delete), key(Key::Backspace)]),
            EditNote => ("Edit note", vec![key(Key::F2)]),
            Nudge(Previous) => ("Nudge earlier", vec![key(Key::Comma)]),
            Nudge(Next) => ("Nudge later", vec![key(Key::Period)]),
            Deselect => ("Deselect", vec![key(Key::Escape)]),

            Turn(Next) => ("Next page", vec![key(Key::PageDown)]),
            Turn(Previous) => ("Previous page", vec![key(Key::PageUp)]),
            Step(Next) => ("A little later", vec![key(Key::ArrowRight)]),
            Step(Previous) => ("A little earlier", vec![key(Key::ArrowLeft)]),
            Jump(Previous) => ("Start", vec![key(Key::Home)]),
            Jump(Next) => ("End", vec![key(Key::End)]),
            Visit(Next) => ("Next event", vec![key(Key::N)]),
            Visit(Previous) => ("Previous event", vec![key(Key::P)]),
            Row(Next) => ("Next channel", vec![key(Key::ArrowDown)]),
            Row(Previous) => ("Previous channel", vec![key(Key::ArrowUp)]),

            ZoomIn => ("Shorter page", vec![ctrl(Key::Plus), ctrl(Key::Equals)]),
            ZoomOut => ("Longer page", vec![ctrl(Key::Minus)]),
            ZoomAll => ("Whole recording", vec![ctrl(Key::Num0)]),
            GainUp => ("Larger traces", vec![key(Key::Plus), key(Key::Equals)]),
            GainDown => ("Smaller traces", vec![key(Key::Minus)]),
            FitGain => ("Fit traces to their rows", vec![key(Key::F)]),
            Invert => ("Flip polarity", vec![key(Key::I)]),
            EditMontage => ("Custom montage…", vec![ctrl(Key::M)]),
            ShowKeys => ("Keys and mouse", vec![key(Key::Questionmark), key(Key::F1)]),

            Show(Tab::Detect) => ("Detector settings", vec![key(Key::D)]),
            Show(Tab::Queue) => ("Queue of peaks", vec![key(Key::Q)]),
            Show(Tab::Events) => ("List of events", vec![key(Key::E)]),
            Show(Tab::Score) => ("Score against labels", vec![key(Key::S)]),
            EditScope => ("What to analyse…", vec![]),
            NamePreset => ("Save as a preset…", vec![]),
            Toggle(BottomPanel::Rules) => ("Membership functions", vec![key(Key::U)]),
            Toggle(BottomPanel::Sweep) => ("Sweep", vec![key(Key::W)]),
            Toggle(BottomPanel::Counts) => ("Counts over time", vec![key(Key::C)]),
            OpenNewbornDemo => ("Open the simulated newborn", vec![]),
            SetProfile(profile) => return (format!("{} profile", profile.title()), vec![]),
            ToggleNewborn => ("To the newborn profile and back", vec![key(Key::Z)]),
            ResetProfile => ("Forget my changes to this profile", vec![]),
            ToggleCleaned => ("Time-frequency filter", vec![key(Key::K)]),
            Toggle(BottomPanel::Training) => ("Train a seizure detector", vec![key(Key::J)]),
            Fit => ("Fit to the labels", vec![]),
            ReviewedAndOn => ("Page reviewed, go on", vec![key(Key::Space)]),
            ToggleReviewed => ("Page reviewed or not", vec![key(Key::V)]),
            Fault(FalseAlarm, Next) => ("Next false positive", vec![key(Key::X)]),
            Fault(FalseAlarm, Previous) => ("Previous false positive", vec![shift(Key::X)]),
            Fault(Miss, Next) => ("Next false negative", vec![key(Key::M)]),
            Fault(Miss, Previous) => ("Previous false negative", vec![shift(Key::M)]),
            SidePanel => ("Side panel", vec![ctrl(Key::B)]),
            SuggestThreshold => ("Suggest a threshold", vec![key(Key::T)]),
            ResetParameters => ("Reset to defaults", vec![]),
            RunOrCancel => ("Cancel or resume detection", vec![ctrl(Key::R)]),
            TakeSuggestion => ("Take the suggested count", vec![key(Key::Enter)]),

            MarkMiddle => ("Mark the middle of the page", vec![key(Key::Insert), ctrl(Key::N)]),
            EditLabels => ("Labels, colours and keys…", vec![ctrl(Key::T)]),
            EditChannels => ("Channels, types and units…", vec![ctrl(Key::H)]),
            ToggleBad => ("Channel is bad or not", vec![shift(Key::B)]),
            Pane(slot) => {
                let digit = match slot {
                    Slot::Traces => None,
                    Slot::Picture(index) => Some([1, 2, 3, 8][index]),
                    Slot::Detectors => Some(4),
                };
                (slot.name(), digit.map(|digit| ctrl(DIGITS[digit])).into_iter().collect())
            }
            TracesOnly => ("Traces only", vec![shift(Key::T)]),
            Columns => ("Pictures beside the traces", vec![ctrl(Key::Num5)]),
            Aeeg => ("aEEG trend", vec![ctrl(Key::Num6)]),
            Dsa => ("Density spectral array", vec![ctrl(Key::Num7)]),
            Tell(TimeFormat::Elapsed) => ("Elapsed time", vec![shift(Key::E)]),
            Tell(TimeFormat::TimeOfDay) => ("Time of day", vec![shift(Key::D)]),
            Tell(TimeFormat::SinceInsult) => ("Time since the insult", vec![shift(Key::I)]),
            Look(theme) => return (format!("{theme:?} theme"), vec![]),
            Calibrate => ("Calibrate the screen…", vec![]),
            GoToTime => ("Go to a time…", vec![ctrl(Key::G)]),
            Resume => ("First unreviewed page", vec![key(Key::O)]),
            AutoPage => ("Page automatically", vec![ctrl(Key::P)]),
            Track => ("Track the end of a live recording", vec![shift(Key::F)]),
            Pace(Next) => ("Page faster", vec![key(Key::CloseBracket)]),
            Pace(Previous) => ("Page more slowly", vec![key(Key::OpenBracket)]),
            Ruler => ("Ruler", vec![key(Key::B)]),

            Toggle(BottomPanel::Gallery) => ("Gallery", vec![key(Key::G)]),
            NextOrder => ("Sort the tiles another way", vec![shift(Key::O)]),
            ToggleGroups => ("Group by shape", vec![shift(Key::G)]),
            Propose => ("Propose labels for the rest", vec![shift(Key::P)]),
            SelectAll => ("Select all tiles", vec![ctrl(Key::A)]),
            SelectGroup => ("Select the group", vec![ctrl_shift(Key::A)]),
            Extend(Next) => ("Also the next tile", vec![shift(Key::ArrowRight)]),
            Extend(Previous) => ("Also the previous tile", vec![shift(Key::ArrowLeft)]),
            FindSimilar => ("Find similar", vec![key(Key::Y)]),
            ClearSimilar => ("Clear the matches", vec![shift(Key::Y)]),
            Toggle(BottomPanel::Table) => ("Table of events", vec![key(Key::L)]),
            Search => ("Search the events", vec![ctrl(Key::F)]),
            Blind => ("Blind mode", vec![ctrl_shift(Key::B)]),
            Toggle(BottomPanel::Raters) => ("Compare raters", vec![key(Key::H)]),
            Consensus => ("Build a consensus", vec![shift(Key::H)]),
            ChooseReport => ("Report…", vec![ctrl_shift(Key::R)]),
            SearchMenus => ("Find an action…", vec![ctrl(Key::K)]),

            OpenLesson(index) => {
                return (format!("{}. {}", index + 1, BUILT_IN[index].title), vec![]);
            }
            TurnLesson(Next) => ("Next lesson", vec![ctrl(Key::PageDown)]),
            TurnLesson(Previous) => ("Previous lesson", vec![ctrl(Key::PageUp)]),
            Practise(difficulty) => return (format!("{difficulty:?} practice"), vec![]),
            ToWorkbench => ("Open its signal in the workbench", vec![]),
            Present => ("Presentation mode", vec![key(Key::F5)]),
            LeaveClass => ("Back to the workbench", vec![ctrl(Key::W)]),
        };
        (text.into(), keys)
    }

    /// The key as it is written beside the action.
    pub fn key_text(self, context: &Context) -> String {
        let Some(shortcut) = self.keys().into_iter().next() else { return String::new() };
        let key = match shortcut.logical_key {
            Key::ArrowLeft => "←",
            Key::ArrowRight => "→",
            Key::ArrowUp => "↑",
            Key::ArrowDown => "↓",
            Key::Delete => "Del",
            key => key.symbol_or_name(),
        };
        match context.format_modifiers(shortcut.modifiers).as_str() {
            "" => key.into(),
            modifiers => format!("{} {key}", modifiers.replace('+', " ")),
        }
    }

    /// A held key must not answer or reject a string of events unseen.
    fn repeats(self) -> bool {
        matches!(
            self,
            Turn(_)
                | Step(_)
                | Visit(_)
                | Row(_)
                | Nudge(_)
                | Extend(_)
                | ZoomIn
                | ZoomOut
                | GainUp
                | GainDown
                | Undo
                | Redo
        )
    }
}
