//! The window's own processor time, for `benches/run`: a frame's logic, layout and tessellation.

use std::time::Duration;

use cpu_time::ThreadTime;
use eframe::egui::{Context, Event, Key, Modifiers, Pos2, RawInput, Rect, vec2};

use crate::app::App;
use crate::app::command::Change;
use crate::app::picker::Picker;
use crate::app::workspace::Workspace;
use crate::benchmark::{print, recording};
use crate::cli::WindowRequest;
use crate::detectors::seizure::REPEAT;
use crate::dsp::stats::{median, quantile};
use crate::recording::{ChannelSet, Extent, Montage};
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
    let workspace = bare.workspace();
    let mark = |index: usize| {
        let channel = Some(workspace.signals()[index % 19].name.clone());
        let extent = Extent::centred(0.5 + 0.86 * index as f64, 0.05);
        Adopted {
            annotation: Annotation {
                extent,
                label: "spike".into(),
                channel: channel.map(ChannelSet::one),
            },
            detector: "".into(),
            status: Status::Marked,
            note: String::new(),
        }
    };
    workspace
        .import(&ImportPlan { events: (0..100_000).map(mark).collect(), ..ImportPlan::default() });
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
fn a_threshold_change_on_8_hours() {
    let mut bare = Bare::open("sheep-8.edf");
    bare.frame(None, |_| {});
    while bare.app.worker.is_busy() {
        bare.frame(None, |_| {});
    }
    let threshold = bare.workspace().analysis().info().threshold;
    let change = |step: u8| {
        let change = Change::Parameter(0, threshold, Value::Number(6.0 + f64::from(step) / 10.0));
        bare.frame(None, |app| app.sessions.shown_mut().unwrap().change(change, &app.worker))
    };
    print("threshold", median((0..31).map(change)));
}
