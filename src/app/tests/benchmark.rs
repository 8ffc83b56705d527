//! The window's own processor time, for `benches/run`: a frame's logic, layout and tessellation.

use std::time::{Duration, Instant};

use cpu_time::{ProcessTime, ThreadTime};
use eframe::egui::{Context, Event, Key, Modifiers, Pos2, RawInput, Rect, vec2};

use crate::app::App;
use crate::app::command::Change;
use crate::app::picker::Picker;
use crate::app::workspace::Workspace;
use crate::benchmark::{print, recording};
use crate::cli::WindowRequest;
use crate::detectors::seizure::REPEAT;
use crate::dsp::stats::{median, quantile};
use crate::recording::{ChannelSet, Extent, Montage, Profile};
use crate::review::annotations::Annotation;
use crate::review::exchange::{Adopted, ImportPlan};
use crate::review::{Status, Value};

const FRAME: Duration = Duration::from_micros(16_667);

struct Bare {
    context: Context,
    app: App,
    _folder: tempfile::TempDir,
}

impl Bare {
    fn open(name: &str) -> Self {
        let (context, folder) = (Context::default(), tempfile::tempdir_in(recording("")).unwrap());
        std::fs::hard_link(recording(name), folder.path().join(name)).unwrap();
        let request = WindowRequest {
            input: Some(crate::recording::Input::File(folder.path().join(name))),
            ..WindowRequest::default()
        };
        let app = App::new(&context, folder.path().into(), Picker::new(|_, _| None), request);
        let mut bare = Self { context, app, _folder: folder };
        while bare.app.sessions.shown().is_none() {
            bare.frame(None, |_| {});
        }
        bare
    }

    fn workspace(&mut self) -> &mut Workspace {
        &mut self.app.sessions.shown_mut().unwrap().workspace
    }

    /// Runs frames until the jobs of the detectors that are on have ended.
    fn finish_detecting(&mut self) {
        self.frame(None, |_| {});
        while self.workspace().progress().is_some() || self.workspace().is_listing() {
            self.frame(None, |_| {});
        }
    }

    /// Adds marks on every trace in turn, spread over the whole recording.
    fn import_marks(&mut self, count: usize) {
        let workspace = self.workspace();
        let step_s = (workspace.recording().duration_s() - 1.0) / count as f64;
        let mark = |index: usize| {
            let signals = workspace.signals();
            let channel = Some(ChannelSet::one(signals[index % signals.len()].name.clone()));
            let extent = Extent::centred(0.5 + step_s * index as f64, 0.05);
            Adopted {
                annotation: Annotation { extent, label: "spike".into(), channel },
                detector: "".into(),
                status: Status::Marked,
                note: String::new(),
            }
        };
        workspace.import(&ImportPlan {
            events: (0..count).map(mark).collect(),
            ..ImportPlan::default()
        });
    }

    /// Times a frame in which the user makes a change.
    fn change(&mut self, change: Change) -> f64 {
        self.frame(None, |app| app.sessions.shown_mut().unwrap().change(change, &app.worker))
    }

    /// Returns its seconds of this thread's time.
    fn frame(&mut self, key: Option<Key>, before: impl FnOnce(&mut App)) -> f64 {
        let press = |key| {
            [true, false].map(|pressed| Event::Key {
                key,
                physical_key: None,
                pressed,
                repeat: false,
                modifiers: Modifiers::NONE,
            })
        };
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, vec2(1440.0, 900.0))),
            events: key.into_iter().flat_map(press).collect(),
            ..RawInput::default()
        };
        let started = ThreadTime::now();
        before(&mut self.app);
        self.app.update(&self.context);
        let mut output = self.context.run_ui(input, |ui| self.app.show(ui));
        output.textures_delta.clear();
        std::hint::black_box(self.context.tessellate(output.shapes, output.pixels_per_point));
        let taken = started.elapsed();
        std::thread::sleep(FRAME.saturating_sub(taken));
        taken.as_secs_f64()
    }
}

#[test]
#[ignore = "a benchmark"]
fn paging_19_channels_with_a_detector_running_and_100_000_events() {
    let mut bare = Bare::open("newborn-19-86400.edf");
    bare.workspace().set_montage(Montage::AsRecorded);
    bare.frame(None, |_| {});
    bare.import_marks(100_000);
    let workspace = bare.workspace();
    workspace.activate(REPEAT);
    workspace.activate(crate::detectors::seizure::RIDGE);
    bare.frame(None, |_| {});
    // A held key repeats about thirty times a second.
    let frames: Vec<f64> = (0..1200)
        .map(|index| bare.frame((index % 2 == 0).then_some(Key::PageDown), |_| {}))
        .collect();
    assert!(bare.workspace().progress().is_some() && bare.workspace().view().page.onset_s > 5000.0);
    print("frame-median", median(frames.clone()));
    print("frame", quantile(frames, 0.99));
}

#[test]
#[ignore = "a benchmark"]
fn edits_drags_and_threshold_changes_with_100_000_events() {
    let mut bare = Bare::open("sheep-8.edf");
    bare.finish_detecting();
    bare.import_marks(90_000);
    bare.finish_detecting();
    assert!(bare.workspace().events().all.len() >= 100_000);

    // A rater selects an event, accepts or deletes it, and goes on. Every frame counts.
    let mut frames = Vec::new();
    for turn in 0..300 {
        let event = bare.workspace().events().all[50_000 + 3 * turn].clone();
        let key = if event.is_movable() { Key::Delete } else { Key::A };
        frames.push(bare.change(Change::GoTo(event)));
        let before = bare.workspace().review().clone();
        frames.push(bare.frame(Some(key), |_| {}));
        assert!(bare.workspace().review().changed_since(&before).next().is_some());
        frames.push(bare.frame(None, |_| {}));
    }
    print("edit", quantile(frames, 0.99));

    let is_a_mark = |event: &&crate::analysis::events::Event| event.is_movable();
    let mark = bare.workspace().events().all.iter().skip(20_000).find(is_a_mark).unwrap().clone();
    bare.change(Change::GoTo(mark.clone()));
    let dragged = |step: u16| mark.extent.moved(0.005 * f64::from(step), f64::MAX);
    print("drag", quantile((1..=600).map(|step| bare.change(Change::Retime(dragged(step)))), 0.99));
    assert_eq!(bare.workspace().selection().unwrap().extent.onset_s, dragged(600).onset_s);

    let threshold = bare.workspace().analysis().info().threshold;
    let set = |value: f64| Change::Parameter(0, threshold, Value::Number(value));
    let slide = |step: u16| bare.change(set(6.0 + f64::from(step % 100) / 20.0));
    print("threshold", quantile((0..600).map(slide), 0.99));

    let mut wait_s = |value: f64| {
        bare.finish_detecting();
        let (started, before) = (Instant::now(), bare.workspace().analysis().count());
        bare.change(set(value));
        while bare.workspace().analysis().count() == before {
            bare.frame(None, |_| {});
        }
        started.elapsed().as_secs_f64()
    };
    print("threshold-shown", median((0..21).map(|turn| wait_s([6.0, 9.0][turn % 2]))));
}

#[test]
#[ignore = "a benchmark"]
fn everything_that_the_newborn_profile_shows() {
    let (started, processor) = (Instant::now(), ProcessTime::now());
    let mut bare = Bare::open("newborn-19-86400.edf");
    assert_eq!(bare.workspace().setup().profile, Some(Profile::Newborn));
    bare.finish_detecting();
    // Stops the detectors that are off, which are not shown.
    bare.workspace().run_or_cancel();
    while bare.app.worker.is_busy() {
        bare.frame(None, |_| {});
    }
    assert!(bare.workspace().analysis().outcome().channels.len() == 18);
    print("newborn", Some(started.elapsed().as_secs_f64()));
    print("newborn-processor", Some(processor.elapsed().as_secs_f64()));
}
