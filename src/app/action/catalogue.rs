//! Each action's row in the menus.

use eframe::egui::Key;

use super::Action::{self, *};
use super::arguments::Direction::{Next, Previous};
use super::arguments::Fault::{FalseAlarm, Miss};
use super::arguments::{BottomPanel, Tab};
use super::description::{Condition, DIGITS, Description, InClass, named};
use crate::app::file_purpose::{ExportKind, FilePurpose};
use crate::app::prefs::Theme;
use crate::lesson::BUILT_IN;
use crate::lesson::practice::Difficulty;
use crate::recording::{Montage, Profile};
use crate::view::Slot;
use crate::view::clock::TimeFormat;

pub type MenuRow = (Action, Description);

pub struct Menu {
    pub title: &'static str,
    pub groups: Vec<Group>,
}

/// Rows between two separators or, if they have a title, in a submenu.
pub struct Group {
    pub title: Option<&'static str>,
    pub rows: Vec<MenuRow>,
}

fn group(rows: impl IntoIterator<Item = MenuRow>) -> Group {
    Group { title: None, rows: rows.into_iter().collect() }
}

fn submenu(title: &'static str, rows: impl IntoIterator<Item = MenuRow>) -> Group {
    Group { title: Some(title), ..group(rows) }
}

/// Every row of these menus.
pub fn rows(menus: &[Menu]) -> impl Iterator<Item = &MenuRow> + Clone {
    menus.iter().flat_map(|menu| &menu.groups).flat_map(|group| &group.rows)
}

/// The menu bar. `panes` are those that the user can show and hide.
pub fn menus(panes: &[Slot]) -> Vec<Menu> {
    let menus = [
        ("File", file()),
        ("Edit", edit()),
        ("View", view(panes)),
        ("Go", go()),
        ("Analyse", analyse()),
        ("Review", review()),
        ("Measure", measure()),
        ("Study", study()),
        ("Learn", learn()),
        ("Help", help()),
    ];
    menus.into_iter().map(|(title, groups)| Menu { title, groups }).collect()
}

fn pick(purpose: FilePurpose) -> MenuRow {
    (Pick(purpose), named(format!("{}…", purpose.title())))
}

fn export(kind: ExportKind) -> Action {
    Pick(FilePurpose::Export(kind))
}

/// Adds to the description of a row.
fn with((action, description): MenuRow, more: impl FnOnce(Description) -> Description) -> MenuRow {
    (action, more(description))
}

fn file() -> Vec<Group> {
    let figure = |text, key| {
        named(text).ctrl_shift(key).in_class(InClass::Always).greyed_unless(Condition::HasTraces)
    };
    let stop = named("Cancel opening or export").ctrl(Key::Period).anywhere();
    vec![
        group([
            (Pick(FilePurpose::Open), named("Open…").ctrl(Key::O).anywhere()),
            with(pick(FilePurpose::OpenFolder), |row| row.ctrl_shift(Key::O).anywhere()),
            (OpenByPath, named("Open by path…").ctrl(Key::L).anywhere()),
            (OpenDemo, named("Open the simulated demo").anywhere()),
            (OpenNewbornDemo, named("Open the simulated newborn").anywhere()),
            (OpenScalpDemo, named("Open the simulated scalp EEG").anywhere()),
            (OpenStudyDemo, named("Open the simulated study").anywhere()),
        ]),
        group([
            (Pick(FilePurpose::Import), named("Import events…").ctrl_shift(Key::I).unblinding()),
            (export(ExportKind::AllEvents), named("Export events…").ctrl(Key::E)),
            (
                export(ExportKind::ConfirmedEvents),
                named("Export confirmed events only…").ctrl_shift(Key::E),
            ),
            (ChooseExport, named("Export in another format…").ctrl_shift(Key::X)),
        ]),
        group([
            (export(ExportKind::Svg), figure("Export the view as SVG…", Key::G)),
            (export(ExportKind::Png), figure("Export the view as PNG…", Key::P)),
            (ChooseReport, named("Report…").ctrl_shift(Key::R).unblinding()),
            (StopFileJobs, stop.only_if(Condition::HasFileJob)),
        ]),
        group([
            (ShowDetails, named("Recording details…").ctrl(Key::I)),
            (ReadAgain, named("Rate, unit and variable…").greyed_unless(Condition::LacksMetadata)),
            (ChangeRater, named("Change rater…").without_recording().unblinding()),
            (Pick(FilePurpose::SaveReview), named("Save review elsewhere…").ctrl_shift(Key::S)),
        ]),
        group([(Quit, named("Quit").ctrl(Key::Q).anywhere())]),
    ]
}

fn edit() -> Vec<Group> {
    let marking = |text| named(text).in_class(InClass::WhileMarking);
    let label = |digit: usize| {
        (Digit(digit), marking("Label").key(DIGITS[digit]).greyed_unless(Condition::CanRelabel))
    };
    let nudge = |text, key| marking(text).key(key).repeating().greyed_unless(Condition::CanNudge);
    let redo = marking("Redo").ctrl_shift(Key::Z).ctrl(Key::Y);
    let delete = marking("Delete").key(Key::Delete).key(Key::Backspace);
    let deselect = named("Deselect").key(Key::Escape).in_class(InClass::Always);
    vec![
        group([
            (Undo, marking("Undo").ctrl(Key::Z).repeating().greyed_unless(Condition::CanUndo)),
            (Redo, redo.repeating().greyed_unless(Condition::CanRedo)),
        ]),
        submenu("Label", (1..=9).chain([0]).map(label)),
        group([
            (MarkMiddle, marking("Mark the middle of the page").key(Key::Insert).ctrl(Key::N)),
            (EditLabels, named("Labels, colours and keys…").ctrl(Key::T)),
        ]),
        group([
            (
                Accept,
                named("Accept")
                    .help("Confirms the selected detection as a true event")
                    .key(Key::A)
                    .greyed_unless(Condition::CanRule),
            ),
            (
                Reject,
                named("Reject")
                    .help("Says that the selected detection is no event")
                    .key(Key::R)
                    .greyed_unless(Condition::CanRule),
            ),
            (Delete, delete.greyed_unless(Condition::HasSelection)),
        ]),
        group([
            (EditNote, named("Edit note").key(Key::F2).greyed_unless(Condition::HasSelection)),
            (Nudge(Previous), nudge("Nudge earlier", Key::Comma)),
            (Nudge(Next), nudge("Nudge later", Key::Period)),
            (Deselect, deselect.greyed_unless(Condition::HasSelection)),
        ]),
    ]
}

pub(super) fn pane(slot: Slot) -> MenuRow {
    let description =
        named(slot.name).in_class(InClass::Always).ticked_if(Condition::ShowsPane(slot));
    match slot.digit {
        Some(digit) => (Pane(slot), description.ctrl(DIGITS[digit])),
        None => (Pane(slot), description),
    }
}

/// The keys that a saved montage can be put on, each with its number.
pub const MONTAGE_KEYS: [(u8, Key); 6] =
    [(6, Key::F6), (7, Key::F7), (8, Key::F8), (9, Key::F9), (10, Key::F10), (12, Key::F12)];

fn montages() -> impl Iterator<Item = MenuRow> {
    let standard = Montage::NAMED.into_iter().enumerate().map(|(index, montage)| {
        let text = format!("{} montage", montage.title());
        (UseMontage(index), named(text).ticked_if(Condition::MontageIs(index)))
    });
    standard.chain(
        MONTAGE_KEYS
            .map(|(number, key)| (UseSavedMontage(number), named("Saved montage").key(key))),
    )
}

fn view(panes: &[Slot]) -> Vec<Group> {
    let looking = |text| named(text).in_class(InClass::Always);
    let profile = |profile: Profile| {
        let text = format!("{} profile", profile.title());
        (SetProfile(profile), named(text).ticked_if(Condition::ProfileIs(profile)))
    };
    let time = |format, text, key| {
        (SetTimeFormat(format), named(text).shift(key).ticked_if(Condition::TimeFormatIs(format)))
    };
    let theme = |theme: Theme| {
        let text = format!("{theme:?} theme");
        (SetTheme(theme), named(text).anywhere().ticked_if(Condition::ThemeIs(theme)))
    };
    let map = named("Voltage map")
        .shift(Key::V)
        .help("Shows the potentials on the scalp, at the pointer or the selected event");
    let columns = named("Pictures beside the traces").ctrl(Key::Num5);
    vec![
        group([
            (ZoomIn, looking("Shorter page").ctrl(Key::Plus).ctrl(Key::Equals).repeating()),
            (ZoomOut, looking("Longer page").ctrl(Key::Minus).repeating()),
            (ZoomAll, looking("Whole recording").ctrl(Key::Num0)),
        ]),
        group([
            (GainUp, looking("Larger traces").key(Key::Plus).key(Key::Equals).repeating()),
            (GainDown, looking("Smaller traces").key(Key::Minus).repeating()),
            (FitGain, named("Fit traces to their rows").key(Key::F)),
            (Invert, looking("Flip polarity").key(Key::I)),
        ]),
        submenu(
            "Profile",
            Profile::ALL.map(profile).into_iter().chain([
                (ToggleNewborn, named("To the newborn profile and back").key(Key::Z)),
                (ResetProfile, named("Forget my changes to this profile")),
            ]),
        ),
        group([
            (TracesOnly, looking("Traces only").shift(Key::T).ticked_if(Condition::TracesOnly)),
            (ToggleCleaned, named("Time-frequency filter").key(Key::K)),
        ]),
        group([
            (
                HideMarkers,
                named("Hide all markers").key(Key::F3).ticked_if(Condition::HidesMarkers),
            ),
            (
                ShadeArtefacts,
                named("Shade artefacts").key(Key::F4).ticked_if(Condition::ShadesArtefacts),
            ),
            (
                VoltageMap,
                map.only_if(Condition::HasScalpField).ticked_if(Condition::ShowsVoltageMap),
            ),
        ]),
        submenu("Montages", montages()),
        group([
            (EditMontage, named("Custom montage…").ctrl(Key::M)),
            (EditChannels, named("Channels, types and units…").ctrl(Key::H)),
            (ToggleBad, named("Channel is bad or not").shift(Key::B)),
        ]),
        submenu(
            "Panes",
            panes.iter().copied().map(pane).chain([
                (Columns, columns.ticked_if(Condition::HasColumns)),
                (Aeeg, named("aEEG trend").ctrl(Key::Num6).ticked_if(Condition::ShowsAeeg)),
                (
                    Dsa,
                    named("Density spectral array").ctrl(Key::Num7).ticked_if(Condition::ShowsDsa),
                ),
            ]),
        ),
        submenu(
            "Time",
            [
                time(TimeFormat::Elapsed, "Elapsed time", Key::E),
                with(time(TimeFormat::TimeOfDay, "Time of day", Key::D), |row| {
                    row.greyed_unless(Condition::HasStartTime)
                }),
                time(TimeFormat::SinceInsult, "Time since the insult", Key::I),
            ],
        ),
        submenu("Theme", [Theme::System, Theme::Light, Theme::Dark].map(theme)),
        group([
            (Calibrate, named("Calibrate the screen…").anywhere()),
            (SidePanel, looking("Side panel").ctrl(Key::B)),
        ]),
    ]
}

fn go() -> Vec<Group> {
    let moving = |text, key| named(text).key(key).in_class(InClass::Always);
    let track = named("Track the end of a live recording").shift(Key::F);
    vec![
        group([
            (Turn(Next), moving("Next page", Key::PageDown).repeating()),
            (Turn(Previous), moving("Previous page", Key::PageUp).repeating()),
            (Step(Next), moving("A little later", Key::ArrowRight).repeating()),
            (Step(Previous), moving("A little earlier", Key::ArrowLeft).repeating()),
            (Jump(Previous), moving("Start", Key::Home)),
            (Jump(Next), moving("End", Key::End)),
        ]),
        group([
            (GoToTime, named("Go to a time…").ctrl(Key::G)),
            (Resume, named("First unreviewed page").key(Key::O)),
        ]),
        group([
            (AutoPage, named("Page automatically").ctrl(Key::P).ticked_if(Condition::IsPaging)),
            (Pace(Next), named("Page faster").key(Key::CloseBracket)),
            (Pace(Previous), named("Page more slowly").key(Key::OpenBracket)),
            (Track, track.ticked_if(Condition::IsTracking)),
        ]),
        group([
            (Visit(Next), moving("Next event", Key::N).repeating()),
            (Visit(Previous), moving("Previous event", Key::P).repeating()),
        ]),
        group([
            (Row(Next), moving("Next channel", Key::ArrowDown).repeating()),
            (Row(Previous), moving("Previous channel", Key::ArrowUp).repeating()),
        ]),
    ]
}

fn analyse() -> Vec<Group> {
    let suggestion = named("Take the suggested count").key(Key::Enter);
    let training = named("Train a seizure detector").key(Key::J);
    vec![
        group([
            (Show(Tab::Detect), named("Detector settings").key(Key::D)),
            (
                Show(Tab::Queue),
                named("Queue of peaks")
                    .help("Asks how many spikes each doubtful peak holds")
                    .key(Key::Q)
                    .unblinding(),
            ),
            (Show(Tab::Events), named("List of events").key(Key::E)),
        ]),
        group([
            (
                SuggestThreshold,
                named("Suggest a threshold")
                    .help("Sets the threshold just above this recording's background")
                    .key(Key::T),
            ),
            (ResetParameters, named("Reset to defaults")),
            (RunOrCancel, named("Cancel or resume detection").ctrl(Key::R)),
        ]),
        group([(TakeSuggestion, suggestion.greyed_unless(Condition::HasQueuedPeak))]),
        group([
            (
                EditScope,
                named("What to analyse…")
                    .help("Chooses the channels, the times and the rate that the detectors get"),
            ),
            (NamePreset, named("Save as a preset…")),
            pick(FilePurpose::LoadPreset),
        ]),
        group([
            (Toggle(BottomPanel::Rules), named("Membership functions").key(Key::U).unblinding()),
            (Toggle(BottomPanel::Training), training.unblinding()),
            (Fit, named("Fit to the labels").greyed_unless(Condition::CanTrain)),
            pick(FilePurpose::AlsoLearnFrom),
        ]),
        group([
            pick(FilePurpose::LoadModel),
            with(pick(FilePurpose::SaveModel), |row| row.greyed_unless(Condition::HasModel)),
        ]),
    ]
}

fn review() -> Vec<Group> {
    let on_tiles = |text| named(text).greyed_unless(Condition::ShowsGallery);
    let propose = named("Propose labels for the rest").shift(Key::P).unblinding();
    let find = named("Find similar")
        .help("Searches the recording for waves like the selected one")
        .key(Key::Y)
        .unblinding();
    let clear = named("Clear the matches").shift(Key::Y);
    vec![
        group([
            (
                Toggle(BottomPanel::Gallery),
                named("Gallery")
                    .help("Shows the events as tiles, so that many can be ruled on at once")
                    .key(Key::G),
            ),
            (NextOrder, on_tiles("Sort the tiles another way").shift(Key::O)),
            (ToggleGroups, on_tiles("Group by shape and field").shift(Key::G)),
            (Propose, propose.ticked_if(Condition::IsProposing)),
        ]),
        group([
            (SelectAll, on_tiles("Select all tiles").ctrl(Key::A)),
            (SelectGroup, on_tiles("Select the group").ctrl_shift(Key::A)),
            (Extend(Next), on_tiles("Also the next tile").shift(Key::ArrowRight).repeating()),
            (
                Extend(Previous),
                on_tiles("Also the previous tile").shift(Key::ArrowLeft).repeating(),
            ),
        ]),
        group([
            (FindSimilar, find.greyed_unless(Condition::HasSelection)),
            (ClearSimilar, clear.greyed_unless(Condition::HasMatches)),
        ]),
        group([
            (Toggle(BottomPanel::Table), named("Table of events").key(Key::L)),
            (Search, named("Search the events").ctrl(Key::F)),
        ]),
        group([
            (Blind, named("Blind mode").ctrl_shift(Key::B).ticked_if(Condition::IsBlind)),
            (Toggle(BottomPanel::Raters), named("Compare raters").key(Key::H).unblinding()),
            with(pick(FilePurpose::AddRater), Description::unblinding),
            (Consensus, named("Build a consensus").shift(Key::H).unblinding()),
        ]),
    ]
}

fn measure() -> Vec<Group> {
    let fault = |text| named(text).unblinding();
    let reviewed = named("Page reviewed, go on")
        .help("Says that you have labelled everything on this page, and turns to the next")
        .key(Key::Space)
        .in_class(InClass::InPractice);
    vec![
        group([
            (Ruler, named("Ruler").key(Key::B).in_class(InClass::Always)),
            (Toggle(BottomPanel::Spectrum), named("Power spectrum").shift(Key::S)),
        ]),
        group([
            (Show(Tab::Score), named("Score against labels").key(Key::S).unblinding()),
            with(pick(FilePurpose::Reference), Description::unblinding),
        ]),
        group([
            (ReviewedAndOn, reviewed),
            (ToggleReviewed, named("Page reviewed or not").key(Key::V)),
        ]),
        group([
            (VisitFault(FalseAlarm, Next), fault("Next false positive").key(Key::X)),
            (VisitFault(FalseAlarm, Previous), fault("Previous false positive").shift(Key::X)),
            (VisitFault(Miss, Next), fault("Next false negative").key(Key::M)),
            (VisitFault(Miss, Previous), fault("Previous false negative").shift(Key::M)),
        ]),
        group([
            (Toggle(BottomPanel::Sweep), named("Sweep").key(Key::W).unblinding()),
            (
                export(ExportKind::Sweep),
                named("Export the sweep…").greyed_unless(Condition::HasSweep),
            ),
        ]),
        group([
            (Toggle(BottomPanel::Counts), named("Counts over time").key(Key::C)),
            (export(ExportKind::Counts), named("Export the counts…").in_class(InClass::Always)),
            (export(ExportKind::CountsByChannel), named("Export the counts by channel…")),
        ]),
        group([
            (
                BackgroundTrends,
                named("Background trends").shift(Key::C).ticked_if(Condition::ShowsTrends),
            ),
            (EditBackground, named("Define the background measures…")),
            (
                export(ExportKind::Background),
                named("Export the background…").greyed_unless(Condition::HasTraces),
            ),
        ]),
    ]
}

fn study() -> Vec<Group> {
    let subject = |direction, text, key| {
        (TurnSubject(direction), named(text).ctrl(key).only_if(Condition::HasSubject(direction)))
    };
    let page = named("Study page or recording").ctrl(Key::D).anywhere();
    vec![
        group([
            with(pick(FilePurpose::OpenStudy), Description::anywhere),
            with(pick(FilePurpose::OpenStudyBlind), Description::anywhere),
        ]),
        group([
            (ShowStudy, page.only_if(Condition::HasStudy)),
            subject(Next, "Next subject", Key::CloseBracket),
            subject(Previous, "Previous subject", Key::OpenBracket),
        ]),
        group([
            with(pick(FilePurpose::StudyPreset), |row| {
                row.anywhere().only_if(Condition::HasStudy).unblinding()
            }),
            with(pick(FilePurpose::ExportStudy), |row| {
                row.anywhere().only_if(Condition::HasStudyResults).unblinding()
            }),
        ]),
    ]
}

fn learn() -> Vec<Group> {
    let lessons = BUILT_IN.iter().enumerate().map(|(index, lesson)| {
        (OpenLesson(index), named(format!("{}. {}", index + 1, lesson.title)).anywhere())
    });
    let practice = [Difficulty::Easy, Difficulty::Medium, Difficulty::Hard]
        .map(|level| (Practise(level), named(format!("{level:?} practice")).anywhere()));
    let exercise = with(pick(FilePurpose::Exercise), |row| row.anywhere().unblinding());
    let turn = |direction, text, key| {
        let description = named(text).ctrl(key).anywhere();
        (TurnLesson(direction), description.only_if(Condition::HasLesson(direction)))
    };
    let in_lesson = |text| named(text).anywhere().only_if(Condition::IsInLesson);
    let present = named("Presentation mode").key(Key::F5).anywhere();
    let leave = named("Back to the workbench").ctrl(Key::W).anywhere();
    vec![
        group(lessons.chain([with(pick(FilePurpose::OpenLesson), Description::anywhere)])),
        submenu("Practice", practice.into_iter().chain([exercise])),
        submenu(
            "This lesson",
            [
                turn(Next, "Next lesson", Key::PageDown),
                turn(Previous, "Previous lesson", Key::PageUp),
                (ToWorkbench, in_lesson("Open its signal in the workbench")),
                (export(ExportKind::LessonSignal), in_lesson("Save its signal as EDF…")),
            ],
        ),
        group([
            (Present, present.ticked_if(Condition::IsPresenting)),
            (LeaveClass, leave.only_if(Condition::IsInClass)),
        ]),
    ]
}

fn help() -> Vec<Group> {
    vec![group([
        (SearchMenus, named("Find an action…").ctrl(Key::K).anywhere()),
        (ShowLegend, named("Legend of the symbols").anywhere()),
        (ShowKeys, named("Keys and mouse").key(Key::Questionmark).key(Key::F1).anywhere()),
    ])]
}
