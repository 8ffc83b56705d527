//! Every action with its text and keys. The menus, the key sheet and the keyboard all read this.

use eframe::egui::{Context, Event, Key, KeyboardShortcut, Modifiers, Popup};

use super::picker::Purpose;
use super::session::{self, Sheet, Tab};
use crate::review::LABELS;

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
    Accept,
    Reject,
    Delete,
    EditNote,
    Nudge(Way),
    Deselect,

    Turn(Way),
    Step(Way),
    Jump(Way),
    /// To the next event or, in the queue, the next peak.
    Visit(Way),
    /// To the next channel or, in the queue, the next spike of an answer.
    Row(Way),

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
    Toggle(Sheet),
    Fit,
    SeizureView,
    ToggleCleaned,

    ReviewedAndOn,
    ToggleReviewed,
    Fault(session::Fault, Way),
    SidePanel,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Way {
    Back,
    On,
}

impl Way {
    pub fn sign(self) -> f64 {
        if self == Self::On { 1.0 } else { -1.0 }
    }

    /// The index next to `index` among `count`, if there is one.
    pub fn from(self, index: usize, count: usize) -> Option<usize> {
        index.checked_add_signed(self.sign() as isize).filter(|&next| next < count)
    }
}

use super::session::Fault::{FalseAlarm, Miss};
use Action::*;
use Way::{Back, On};

/// Each menu's actions, in groups.
pub const MENUS: [(&str, &[&[Action]]); 7] = [
    (
        "File",
        &[
            &[Pick(Purpose::Open), OpenByPath, OpenDemo, OpenNewbornDemo],
            &[
                Pick(Purpose::Import),
                Pick(Purpose::ExportAll),
                Pick(Purpose::ExportConfirmed),
                ChooseExport,
                StopFileJobs,
            ],
            &[ShowDetails, ReadAgain, ChangeRater, Pick(Purpose::SaveReview)],
            &[Quit],
        ],
    ),
    (
        "Edit",
        &[
            &[Undo, Redo],
            &[Digit(1), Digit(2), Digit(3), Digit(4), Digit(5), Digit(6), Digit(7)],
            &[Accept, Reject, Delete],
            &[EditNote, Nudge(Back), Nudge(On), Deselect],
        ],
    ),
    (
        "View",
        &[
            &[ZoomIn, ZoomOut, ZoomAll],
            &[GainUp, GainDown, FitGain, Invert],
            &[SeizureView, ToggleCleaned],
            &[EditMontage, SidePanel],
        ],
    ),
    (
        "Go",
        &[
            &[Turn(On), Turn(Back), Step(On), Step(Back), Jump(Back), Jump(On)],
            &[Visit(On), Visit(Back)],
            &[Row(On), Row(Back)],
        ],
    ),
    (
        "Analyse",
        &[
            &[Show(Tab::Detect), Show(Tab::Queue), Show(Tab::Events)],
            &[SuggestThreshold, ResetParameters, RunOrCancel],
            &[TakeSuggestion],
            &[EditScope, NamePreset, Pick(Purpose::LoadPreset)],
            &[Toggle(Sheet::Rules), Toggle(Sheet::Training), Fit, Pick(Purpose::AlsoLearnFrom)],
            &[Pick(Purpose::LoadModel), Pick(Purpose::SaveModel)],
        ],
    ),
    (
        "Measure",
        &[
            &[Show(Tab::Score), Pick(Purpose::Reference)],
            &[ReviewedAndOn, ToggleReviewed],
            &[Fault(FalseAlarm, On), Fault(FalseAlarm, Back), Fault(Miss, On), Fault(Miss, Back)],
            &[Toggle(Sheet::Sweep), Pick(Purpose::ExportSweep)],
            &[Toggle(Sheet::Counts), Pick(Purpose::ExportCounts)],
        ],
    ),
    ("Help", &[&[ShowKeys]]),
];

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
    fn all() -> impl Iterator<Item = Self> {
        let in_menus =
            MENUS.iter().flat_map(|(_, groups)| groups.iter().copied().flatten().copied());
        in_menus.filter(|action| !matches!(action, Digit(_))).chain((0..DIGITS.len()).map(Digit))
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
            Pick(purpose) => return (format!("{}…", purpose.title()), vec![]),
            ShowDetails => ("Recording details…", vec![ctrl(Key::I)]),
            ChangeRater => ("Change rater…", vec![]),
            Quit => ("Quit", vec![ctrl(Key::Q)]),

            Undo => ("Undo", vec![ctrl(Key::Z)]),
            Redo => ("Redo", vec![ctrl_shift(Key::Z), ctrl(Key::Y)]),
            Digit(digit) => {
                let label = LABELS.get(digit.wrapping_sub(1)).map_or("", |label| label.name);
                return (format!("Label as {label}"), vec![key(DIGITS[digit])]);
            }
            Accept => ("Accept", vec![key(Key::A)]),
            Reject => ("Reject", vec![key(Key::R)]),
            Delete => ("Delete", vec![key(Key::Delete), key(Key::Backspace)]),
            EditNote => ("Edit note", vec![key(Key::F2)]),
            Nudge(Back) => ("Nudge earlier", vec![key(Key::Comma)]),
            Nudge(On) => ("Nudge later", vec![key(Key::Period)]),
            Deselect => ("Deselect", vec![key(Key::Escape)]),

            Turn(On) => ("Next page", vec![key(Key::PageDown)]),
            Turn(Back) => ("Previous page", vec![key(Key::PageUp)]),
            Step(On) => ("A little later", vec![key(Key::ArrowRight)]),
            Step(Back) => ("A little earlier", vec![key(Key::ArrowLeft)]),
            Jump(Back) => ("Start", vec![key(Key::Home)]),
            Jump(On) => ("End", vec![key(Key::End)]),
            Visit(On) => ("Next event", vec![key(Key::N)]),
            Visit(Back) => ("Previous event", vec![key(Key::P)]),
            Row(On) => ("Next channel", vec![key(Key::ArrowDown)]),
            Row(Back) => ("Previous channel", vec![key(Key::ArrowUp)]),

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
            Toggle(Sheet::Rules) => ("Membership functions", vec![key(Key::U)]),
            Toggle(Sheet::Sweep) => ("Sweep", vec![key(Key::W)]),
            Toggle(Sheet::Counts) => ("Counts over time", vec![key(Key::C)]),
            OpenNewbornDemo => ("Open the simulated newborn", vec![]),
            SeizureView => ("Set up for seizures", vec![key(Key::Z)]),
            ToggleCleaned => ("Time-frequency filter", vec![key(Key::K)]),
            Toggle(Sheet::Training) => ("Train a seizure detector", vec![key(Key::J)]),
            Fit => ("Fit to the labels", vec![]),
            ReviewedAndOn => ("Page reviewed, go on", vec![key(Key::Space)]),
            ToggleReviewed => ("Page reviewed or not", vec![key(Key::V)]),
            Fault(FalseAlarm, On) => ("Next false positive", vec![key(Key::X)]),
            Fault(FalseAlarm, Back) => ("Previous false positive", vec![shift(Key::X)]),
            Fault(Miss, On) => ("Next false negative", vec![key(Key::M)]),
            Fault(Miss, Back) => ("Previous false negative", vec![shift(Key::M)]),
            SidePanel => ("Side panel", vec![ctrl(Key::B)]),
            SuggestThreshold => ("Suggest a threshold", vec![key(Key::T)]),
            ResetParameters => ("Reset to defaults", vec![]),
            RunOrCancel => ("Cancel or resume detection", vec![ctrl(Key::R)]),
            TakeSuggestion => ("Take the suggested count", vec![key(Key::Enter)]),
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
                | ZoomIn
                | ZoomOut
                | GainUp
                | GainDown
                | Undo
                | Redo
        )
    }
}

fn matches(shortcut: &KeyboardShortcut, key: Key, modifiers: Modifiers) -> bool {
    // Which symbols and digits need Shift depends on the keyboard, so only letters tell it apart.
    let is_letter = matches!(key.name().as_bytes(), [b'A'..=b'Z']);
    shortcut.logical_key == key
        && !modifiers.alt
        && shortcut.modifiers.command == modifiers.command
        && (!is_letter || shortcut.modifiers.shift == modifiers.shift)
}

/// Removes this frame's presses of action keys from the input, in order.
pub fn take_pressed(context: &Context) -> Vec<Action> {
    if context.text_edit_focused() || Popup::is_any_open(context) {
        return Vec::new();
    }
    // A widget that was reached with Tab keeps the keys that work it.
    let widget_keys =
        [Key::Enter, Key::Space, Key::ArrowLeft, Key::ArrowRight, Key::ArrowUp, Key::ArrowDown];
    let widget_has_focus = context.memory(|memory| memory.focused().is_some());
    let mut actions = Vec::new();
    context.input_mut(|input| {
        input.events.retain(|event| {
            let &Event::Key { key, pressed: true, repeat, modifiers, .. } = event else {
                return true;
            };
            let action = Action::all()
                .find(|action| {
                    action.keys().iter().any(|shortcut| matches(shortcut, key, modifiers))
                })
                .filter(|_| !(widget_has_focus && widget_keys.contains(&key)));
            actions.extend(action.filter(|action| !repeat || action.repeats()));
            action.is_none()
        });
    });
    actions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_means_two_things() {
        for action in Action::all() {
            for KeyboardShortcut { modifiers, logical_key } in action.keys() {
                let meant = |other: &Action| {
                    other.keys().iter().any(|s| matches(s, logical_key, modifiers))
                };
                assert_eq!(Action::all().filter(meant).collect::<Vec<_>>(), [action]);
            }
        }
    }
}
