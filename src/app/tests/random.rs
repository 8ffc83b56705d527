//! Random work, several inputs to a frame. Nothing may panic, and undoing all restores the review.

use eframe::egui::{Event, Key, Modifiers, PointerButton, Pos2, vec2};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Lab, Window, all_actions};
use crate::app::action::Action;
use crate::app::command::{Change, Command};
use crate::recording::{ChannelType, Montage};

/// Set `SHARPWAVE_SEEDS` for a longer search.
const SEEDS: u64 = 4;
const FRAMES: usize = 250;

/// Whether it leaves the review that is open, opens a dialog, or writes a file.
fn leaves_the_page(action: Action) -> bool {
    use Action::*;
    matches!(
        action,
        Pick(_)
            | OpenByPath
            | OpenDemo
            | OpenNewbornDemo
            | OpenScalpDemo
            | OpenStudyDemo
            | EditBackground
            | ChooseExport
            | ReadAgain
            | ShowDetails
            | ChangeRater
            | Quit
            | EditNote
            | EditMontage
            | Help(_)
            | ShowKeys
            | ShowLegend
            | EditScope
            | NamePreset
            | EditLabels
            | EditChannels
            | Calibrate
            | GoToTime
            | Consensus
            | ChooseReport
            | SearchMenus
            | OpenLesson(_)
            | Practise(_)
            | ToWorkbench
            | Present
            | Search
    )
}

fn random_change(window: &Window, random: &mut ChaCha8Rng) -> Change {
    let workspace = window.workspace();
    let channel = workspace.recording().channels.choose(random).unwrap().name.clone();
    let mut corrections = workspace.setup().corrections.clone();
    match random.random_range(0..4) {
        0 => Change::Montage(
            [Montage::Custom(vec!["C3-C4".into()])]
                .iter()
                .chain(&Montage::NAMED)
                .nth(random.random_range(0..=Montage::NAMED.len()))
                .unwrap()
                .clone(),
        ),
        1 => Change::Turn(
            random.random_range(0..workspace.analyses().len()),
            random.random_bool(0.6),
        ),
        2 => {
            corrections.types.insert(channel, *ChannelType::ALL.choose(random).unwrap());
            Change::Channels { order: Vec::new(), hidden: Vec::new(), corrections }
        }
        _ => {
            let hidden = workspace.all_signals().iter().filter(|_| random.random_bool(0.5));
            Change::Channels {
                order: vec![channel],
                hidden: hidden.map(|signal| signal.name.clone()).collect(),
                corrections,
            }
        }
    }
}

fn execute(window: &mut Window, command: Command) {
    let context = window.0.ctx.clone();
    window.0.state_mut().as_mut().unwrap().execute(&context, command);
}

fn play(window: &mut Window, seed: u64) {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut actions: Vec<Action> =
        all_actions().filter(|&action| !leaves_the_page(action)).collect();
    let frequent = [
        Action::Digit(1),
        Action::DigitOnAllChannels(2),
        Action::Accept,
        Action::Reject,
        Action::ToggleNewborn,
    ];
    actions.extend(frequent.repeat(6));
    let (mut position, mut is_pressed) = (Pos2::ZERO, false);
    let button = |pos, pressed| Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    for _ in 0..FRAMES {
        let traces = window.widget("Traces pane").rect();
        if random.random_bool(0.4) {
            position = traces.lerp_inside(vec2(random.random(), random.random()));
            window.0.input_mut().events.push(Event::PointerMoved(position));
        }
        if random.random_bool(0.15) && (is_pressed || traces.contains(position)) {
            is_pressed = !is_pressed;
            window.0.input_mut().events.push(button(position, is_pressed));
        }
        window.0.step();
        for _ in 0..random.random_range(1..=4) {
            let command = if random.random_bool(0.1) {
                Command::Session(random_change(window, random))
            } else {
                Command::Act(*actions.choose(random).unwrap())
            };
            execute(window, command);
        }
        if random.random_bool(0.04) && !is_pressed {
            window.keys(&[Key::Comma]);
        }
    }
    window.0.input_mut().events.push(button(position, false));
    window.keys(&[Key::Escape]);
}

#[test]
fn random_work_never_panics_and_can_all_be_undone() {
    let seeds = std::env::var("SHARPWAVE_SEEDS").map_or(SEEDS, |text| text.parse().unwrap());
    for seed in 0..seeds {
        println!("seed {seed}");
        let lab = if seed % 2 == 0 { Lab::scalp() } else { Lab::new() };
        let mut window = lab.open();
        let (before, events) =
            (window.workspace().review_file(), window.workspace().events().all.clone());
        play(&mut window, seed);
        assert!(!window.shows("fault in Sharpwave"));
        assert!(lab.review().has_labels());

        execute(&mut window, Command::Act(Action::ClearSimilar));
        while window.workspace().history().can_undo() {
            execute(&mut window, Command::Act(Action::Undo));
        }
        window.settle();
        // That a rater has seen the detections is the one thing that cannot be undone.
        let mut after = lab.review();
        after.blindness = None;
        assert_eq!(after, before);
        let extents = |events: &imbl::Vector<crate::analysis::events::Event>| {
            events.iter().map(|event| event.annotation()).collect::<Vec<_>>()
        };
        assert_eq!(extents(&window.workspace().events().all), extents(&events));
    }
}
