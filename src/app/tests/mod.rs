//! The window, by clicks and keys. A test checks what the user would see, or what is on the disk.

mod annotating;
mod benchmark;
mod channels;
mod detecting;
mod documents;
mod exchange;
mod help;
mod learning;
mod live;
mod many_events;
mod profiles;
mod random;
mod raters;
mod reading;
mod safety;
mod scoring;
mod seizures;
mod setup;
mod study;
mod viewing;
mod whole_head;
mod workbench;

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eframe::egui::{self, Event, Key, Modifiers, PointerButton, Pos2, Role, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use egui_kittest::{Harness, Node};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::App;
use super::action::{self, Action};
use super::features::counts::counting;
use super::picker::Picker;
use super::prefs::Prefs;
use super::session::Session;
use super::timeline::optional_panes;
use super::workspace::SaveState;
use crate::app::workspace::Workspace;
use crate::cli::WindowRequest;
use crate::recording::Input;
use crate::review::file::{ReviewFile, path_for};
use crate::score::counts::Counts;
use crate::simulate::Simulation;
use crate::simulate::scalp::Scalp;
use crate::testing::{EdfBuilder, sampled, triangle};
use crate::view::View;

/// Single spikes on C3, with their amplitudes in µV.
const SINGLES: [(f64, f64); 4] = [(2.0, 40.0), (6.0, -90.0), (14.0, 40.0), (27.0, 90.0)];
/// Each is followed by a second spike.
const PAIRS: [f64; 3] = [4.0, 12.0, 24.0];
const PAIR_S: f64 = 0.08;
const SCALP_SECONDS: u32 = 60;
const SCALP_SEED: u64 = 1;

/// A folder for one test, with 30 s of C3 and C4 in `a.edf`. C4 has one sharp wave, at 8 s.
struct Lab {
    folder: tempfile::TempDir,
    /// Whether text may need the system's fonts, which tests do not load.
    any_script: bool,
}

impl Lab {
    fn new() -> Self {
        let spike = |t: f64| triangle(t, 0.018, 0.027);
        let c3 = |t: f64| {
            let singles: f64 = SINGLES.iter().map(|(at_s, uv)| uv * spike(t - at_s)).sum();
            singles
                + PAIRS
                    .iter()
                    .map(|at_s| 60.0 * spike(t - at_s) + 50.0 * spike(t - at_s - PAIR_S))
                    .sum::<f64>()
        };
        let noise = |t: f64| 2.0 * ((t * 1e3).powi(2) * 0.37).sin();
        let channel = |wave: &dyn Fn(f64) -> f64| {
            sampled(1000.0, 30.0, |t| 1e3 * (wave(t) + noise(t)))
                .into_iter()
                .map(|nv| nv as i32)
                .collect()
        };
        let file = EdfBuilder::bdf(30).signal("C3", "nV", channel(&c3));
        let file = file.signal("C4", "nV", channel(&|t| 45.0 * triangle(t - 8.0, 0.08, 0.12)));
        let lab = Self { folder: tempfile::tempdir().unwrap(), any_script: false };
        std::fs::write(lab.path("a.edf"), file.bytes()).unwrap();
        lab
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn review_path(&self) -> PathBuf {
        path_for(&self.path("a.edf"), "first")
    }

    fn review(&self) -> ReviewFile {
        ReviewFile::read(&self.review_path()).unwrap()
    }

    fn view(&self) -> View {
        crate::review::view_file::read_beside(&self.review_path()).unwrap()
    }

    /// Writes 30 s of an adult's 19 scalp electrodes, an ECG and a breathing belt. The background is
    /// far above the papers' thresholds, and C3 has a spike at 5 s.
    fn write_scalp(&self, name: &str) {
        let electrodes = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 Fz Cz Pz".split(' ');
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mut file = EdfBuilder::edf(30);
        for electrode in electrodes {
            let tones: Vec<(f64, f64)> = (0..40)
                .map(|_| (random.random_range(2.0..30.0), random.random_range(0.0..TAU)))
                .collect();
            let background = |t: f64| {
                tones
                    .iter()
                    .map(|(hz, phase)| 18.0 / hz.sqrt() * (TAU * hz * t + phase).sin())
                    .sum::<f64>()
            };
            let spike_uv = if electrode == "C3" { -400.0 } else { 0.0 };
            let samples = sampled(256.0, 30.0, |t| {
                background(t) + spike_uv * triangle(t - 5.0, 0.025, 0.035)
            });
            file = file.signal(electrode, "uV", samples.into_iter().map(|uv| uv as i32).collect());
        }
        let beats = sampled(256.0, 30.0, |t| 900.0 * triangle(t % 1.0 - 0.5, 0.02, 0.02));
        let breaths = sampled(256.0, 30.0, |t| 300.0 * (TAU * 0.3 * t).sin());
        for (label, samples) in [("ECGL", beats), ("Respiration", breaths)] {
            file = file.signal(label, "uV", samples.into_iter().map(|uv| uv as i32).collect());
        }
        std::fs::write(self.path(name), file.bytes()).unwrap();
    }

    /// With that recording as `a.edf`.
    fn scalp() -> Self {
        let lab = Self::new();
        lab.write_scalp("a.edf");
        lab
    }

    /// With the simulator's scalp EEG as `a.edf`. Its discharges have fields.
    fn simulated_scalp() -> Self {
        let lab = Self::new();
        let mut file = Vec::new();
        Scalp::new(SCALP_SECONDS, SCALP_SEED).write_edf(&mut file).unwrap();
        std::fs::write(lab.path("a.edf"), file).unwrap();
        lab
    }

    fn open(&self) -> Window {
        self.start(Some("a.edf"), Picker::new(|_, _| None))
    }

    /// Starts the window for a user who has run it before, and so gets no welcome.
    fn start(&self, file: Option<&str>, picker: Picker) -> Window {
        Prefs::load(self.path("home")).0.end_first_run();
        let request = WindowRequest {
            input: file.map(|name| Input::at(self.path(name))),
            rater: Some("first".into()),
            ..WindowRequest::default()
        };
        self.start_with(request, picker)
    }

    fn start_with(&self, request: WindowRequest, picker: Picker) -> Window {
        let mut pending = Some((self.path("home"), picker, request));
        let frame = move |ui: &mut egui::Ui, app: &mut Option<App>| match (app, pending.take()) {
            // The fonts that it installs are there from the next frame.
            (app, Some((home, picker, request))) => {
                *app = Some(App::new(ui.ctx(), home, picker, request))
            }
            (Some(app), None) => {
                app.update(&ui.ctx().clone());
                app.show(ui);
            }
            (None, None) => {}
        };
        let builder =
            Harness::builder().with_size([1280.0, 720.0]).with_step_dt(0.02).with_max_steps(1000);
        let builder = if self.any_script { builder.allow_missing_glyphs() } else { builder };
        let mut window = Window(builder.build_ui_state(frame, None));
        window.settle();
        window
    }
}

#[derive(Clone, Copy)]
enum Place {
    Screen(Pos2),
    /// A pane, a time, and how far down the pane.
    Pane(&'static str, f64, f32),
}

impl From<Pos2> for Place {
    fn from(position: Pos2) -> Self {
        Self::Screen(position)
    }
}

fn all_actions() -> impl Iterator<Item = Action> {
    let menus = action::menus(&optional_panes());
    action::rows(&menus).map(|(action, _)| *action).collect::<Vec<_>>().into_iter()
}

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

fn c3(time_s: f64) -> Place {
    Place::Pane("Traces pane", time_s, 0.3)
}

fn c4(time_s: f64) -> Place {
    Place::Pane("Traces pane", time_s, 0.8)
}

struct Window(Harness<'static, Option<App>>);

impl Window {
    fn app(&self) -> &App {
        self.0.state().as_ref().unwrap()
    }

    fn workspace(&self) -> &Workspace {
        &self.session().workspace
    }

    fn counts(&self) -> Counts {
        counting(self.workspace())()
    }

    fn session(&self) -> &Session {
        self.app().sessions.shown().unwrap()
    }

    /// Runs frames until every job has ended and the review is saved or cannot be.
    fn settle(&mut self) -> &mut Self {
        let (started, mut quiet) = (Instant::now(), 0);
        while quiet < 3 {
            self.0.step();
            let app = self.app();
            let saving =
                app.sessions.shown().is_some_and(|s| s.workspace.save_state() == SaveState::Saving);
            let busy = app.worker.is_busy() || app.picker.is_open() || saving;
            quiet = if busy { 0 } else { quiet + 1 };
            std::thread::sleep(Duration::from_millis(if busy { 10 } else { 0 }));
            assert!(started.elapsed() < Duration::from_secs(120), "the window never came to rest");
        }
        self
    }

    fn keys(&mut self, keys: &[Key]) -> &mut Self {
        for &key in keys {
            self.0.key_press(key);
        }
        self.settle()
    }

    /// Presses them all in one frame, as a fast typist can.
    fn keys_at_once(&mut self, keys: &[(Modifiers, Key)]) -> &mut Self {
        for (&(modifiers, key), pressed) in keys.iter().flat_map(|key| [(key, true), (key, false)])
        {
            let event =
                Event::Key { key, physical_key: Some(key), pressed, repeat: false, modifiers };
            self.0.input_mut().events.push(event);
        }
        self.0.step();
        self
    }

    /// A time on the row of a trace, among many.
    fn on_row(&self, name: &str, time_s: f64) -> Place {
        let (row, pane) =
            (self.widget(&format!("Row of {name}")).rect(), self.widget("Traces pane").rect());
        Place::Pane("Traces pane", time_s, (row.center().y - pane.top()) / pane.height())
    }

    fn ctrl(&mut self, key: Key) -> &mut Self {
        self.0.key_press_modifiers(Modifiers::COMMAND, key);
        self.settle()
    }

    fn shift(&mut self, key: Key) -> &mut Self {
        self.0.key_press_modifiers(Modifiers::SHIFT, key);
        self.settle()
    }

    /// The last widget with this name, which is the one on top.
    #[track_caller]
    fn widget<'a>(&'a self, name: &'a str) -> Node<'a> {
        let found = self.0.query_all_by_label(name).last();
        found.unwrap_or_else(|| panic!("no \"{name}\" among {:#?}", self.texts()))
    }

    #[track_caller]
    fn click(&mut self, name: &str) -> &mut Self {
        self.widget(name).click();
        self.settle()
    }

    /// Replaces the text of a field or number, and presses Enter.
    #[track_caller]
    fn enter(&mut self, name: &str, text: &str) -> &mut Self {
        let is_field = |node: &Node| {
            matches!(node.accesskit_node().role(), Role::TextInput | Role::SpinButton)
        };
        self.0.query_all_by_label(name).find(is_field).expect("a field of that name").focus();
        self.settle().ctrl(Key::A).0.event(Event::Text(text.into()));
        self.keys(&[Key::Enter])
    }

    fn position(&self, place: impl Into<Place>) -> Pos2 {
        match place.into() {
            Place::Screen(position) => position,
            Place::Pane(pane, time_s, down) => {
                let (rect, page) = (self.widget(pane).rect(), self.workspace().view().page);
                rect.lerp_inside(vec2(((time_s - page.onset_s) / page.duration_s) as f32, down))
            }
        }
    }

    fn point(&mut self, place: Place) -> &mut Self {
        self.0.hover_at(self.position(place));
        self.settle()
    }

    fn drag_with(
        &mut self,
        modifiers: Modifiers,
        from: impl Into<Place>,
        to: impl Into<Place>,
    ) -> &mut Self {
        let (from, to) = (self.position(from), self.position(to));
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers,
        };
        let moves = (1..=4u8).map(|step| Event::PointerMoved(from.lerp(to, f32::from(step) / 4.0)));
        let start =
            [Event::ModifiersChanged(modifiers), Event::PointerMoved(from), button(from, true)];
        for event in start
            .into_iter()
            .chain(moves)
            .chain([button(to, false), Event::ModifiersChanged(Modifiers::NONE)])
        {
            self.0.event(event);
            self.0.step();
        }
        self.settle()
    }

    fn drag(&mut self, from: impl Into<Place>, to: impl Into<Place>) -> &mut Self {
        self.drag_with(Modifiers::NONE, from, to)
    }

    fn click_at(&mut self, place: Place) -> &mut Self {
        self.drag(place, place)
    }

    /// How many traces, or parts of traces, are drawn in this colour.
    fn lines_in(&self, colour: egui::Color32) -> usize {
        let has_colour = |clipped: &&eframe::epaint::ClippedShape| matches!(&clipped.shape, egui::Shape::Mesh(mesh) if mesh.vertices.first().is_some_and(|vertex| vertex.color == colour));
        self.0.output().shapes.iter().filter(has_colour).count()
    }

    fn texts(&self) -> Vec<String> {
        let text = |node: Node| [node.accesskit_node().label(), node.accesskit_node().value()];
        self.0.root().children_recursive().flat_map(text).flatten().collect()
    }

    fn shows(&self, text: &str) -> bool {
        self.texts().iter().any(|shown| shown.contains(text))
    }

    #[track_caller]
    fn assert_shows(&mut self, text: &str) -> &mut Self {
        assert!(self.shows(text), "no \"{text}\" among {:#?}", self.texts());
        self
    }

    /// Exports through the path field, and returns the rows without the header.
    fn export(&mut self, path: &Path) -> Vec<Vec<String>> {
        self.ctrl(Key::E).enter("Path", path.to_str().unwrap()).assert_shows("Exported");
        let text = std::fs::read_to_string(path).unwrap();
        text.lines().skip(1).map(|line| line.split('\t').map(String::from).collect()).collect()
    }
}
