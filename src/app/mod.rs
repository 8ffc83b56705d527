//! The window: the only place that names egui.
//!
//! Each frame, keys and the views give [`Command`]s and messages, which are carried out after
//! drawing. Nothing that draws reads a signal or touches a file. The modules build on each other:
//!
//! 1. [`action`], [`command`], [`jobs`], [`derived`], [`widgets`] and [`charts`] are the vocabulary.
//! 2. The [`workspace`] is one open recording with its review.
//! 3. The [`timeline`] and the [`features`] draw the workspace and work on it.
//! 4. The [`session`] connects the features.
//! 5. [`App`] opens and leaves sessions. It has the [`panels`], the dialogs and the [`classroom`].

mod action;
mod carry_over;
mod charts;
mod classroom;
mod command;
mod dispatch;
mod documents;
mod export_options;
mod exports;
mod imports;
mod jobs;
mod labels;
mod locating;

mod opening;
mod panels;

mod availability;
mod derived;
mod features;
mod paths;
mod picker;
mod prefs;
mod profile_changes;
mod reports;
mod session;
mod theme;
mod timeline;
mod widgets;
mod workspace;

#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::time::Duration;

use classroom::{Classroom, Supply};
use command::{Command, Commands};
use documents::Next;
use eframe::egui::{
    Context, Ui, ViewportCommand, {self},
};
use opening::{OpenTarget, Opening};
use panels::dialogs::Dialog;
use picker::Picker;
use prefs::Prefs;
use session::Session;
use timeline::Panes;

use crate::app::jobs::{Task, Worker};
use crate::app::workspace::Workspace;
use crate::cli::{Class, WindowRequest};
use crate::error::{Error, Result};
use crate::lesson::practice::Difficulty;
use crate::simulate;
use crate::text::format;

/// How often progress is redrawn while a job runs.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

pub fn run(request: WindowRequest) -> Result<()> {
    let folders = directories::ProjectDirs::from("", "", "Sharpwave");
    let home = folders.map_or_else(|| PathBuf::from(".sharpwave"), |f| f.data_dir().to_owned());
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("sharpwave")
        .with_icon(icon())
        .with_inner_size([1440.0, 900.0])
        .with_min_inner_size([1000.0, 600.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let create = |context: &eframe::CreationContext| {
        let app = App::new(&context.egui_ctx, home, Picker::native(), request);
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    eframe::run_native("Sharpwave", options, Box::new(create)).map_err(|error| {
        // The cause starts with a place in another library's source.
        let cause = error.to_string();
        Error::Failed(format!(
            "cannot open a window: {}. It takes a display with OpenGL 2.0. Over SSH, connect with -X; without \
             a usable GPU, set LIBGL_ALWAYS_SOFTWARE=1 on Linux. The subcommands need neither; see sharpwave --help",
            cause.rsplit(": ").next().unwrap_or(&cause).trim_end_matches('.')
        ))
    })
}

fn icon() -> egui::IconData {
    let (rgba, side) = crate::report::raster::icon().unwrap_or_default();
    egui::IconData { rgba, width: side, height: side }
}

struct App {
    worker: Worker,
    prefs: Prefs,
    picker: Picker,
    /// The presets that the user has saved.
    presets: Vec<PathBuf>,
    side_panel: bool,
    rater: String,
    /// Who was reviewing, while `rater` is the consensus of one recording.
    rater_before: Option<String>,
    /// Whether each recording opens blind.
    blind: bool,
    /// The user's own, unless there is a classroom.
    session: Option<Session>,
    classroom: Option<Classroom>,
    presenting: bool,
    opening: Option<Opening>,
    locating: Option<Task<locating::Located>>,
    importing: Option<Task<crate::review::exchange::EventFile>>,
    exporting: Option<Task<exports::Report>>,
    /// What the dialog for an export starts with.
    last_export: export_options::Contents,
    dialog: Option<Dialog>,
    /// A failure that stays in view until it is dismissed.
    error: Option<String>,
    panes: Panes,
    title: String,
    /// Set once nothing more is to be saved, so that the window may close.
    quitting: bool,
}

impl App {
    /// `home` holds the preferences and the reviews of the demo.
    fn new(context: &Context, home: PathBuf, picker: Picker, request: WindowRequest) -> Self {
        let (prefs, error) = Prefs::load(home);
        theme::install(context, prefs.theme());
        theme::set_label_colours(context, prefs.labels());
        // Ctrl with + or − changes the page length here, not the size of the text.
        context.options_mut(|options| options.zoom_with_keyboard = false);
        let (waker, is_named) = (context.clone(), request.rater.is_some());
        let mut app = Self {
            worker: Worker::new(move || waker.request_repaint()),
            rater: request.rater.unwrap_or_else(|| prefs.rater()),
            rater_before: None,
            presets: crate::detectors::preset::saved_in(&prefs.presets()),
            side_panel: true,
            blind: request.blind,
            prefs,
            picker,
            session: None,
            classroom: None,
            presenting: false,
            opening: None,
            locating: None,
            importing: None,
            exporting: None,
            last_export: export_options::Contents::default(),
            dialog: None,
            error: error.map(|error| error.to_string()),
            panes: Panes::default(),
            title: String::new(),
            quitting: false,
        };
        if is_named {
            app.prefs.set_rater(&app.rater.clone());
        }
        app.present(context, request.present);
        match (request.class, request.file) {
            (Some(Class::Lesson(lesson)), _) => app.teach(*lesson),
            (Some(Class::Practice), Some(file)) => app.practise_on(file, request.open_options),
            (Some(Class::Practice), None) => app.practise(Supply::Simulated(Difficulty::Easy)),
            (None, file) => {
                let given =
                    workspace::Given { corrections: request.corrections, profile: request.profile };
                app.open_with(
                    file.map_or(OpenTarget::Demo(simulate::demo), OpenTarget::File),
                    request.open_options,
                    given,
                )
            }
        }
        app
    }

    fn workspace(&self) -> Option<&Workspace> {
        self.session.as_ref().map(|session| &session.workspace)
    }

    /// Collects finished jobs and starts the next. It runs even while the window is hidden.
    fn update(&mut self, context: &Context) {
        self.collect_documents();
        if let Some(delay) = self.update_classroom() {
            context.request_repaint_after(delay);
        }
        if let Some(session) = &mut self.session {
            if let Some(delay) = session.update(&self.worker) {
                context.request_repaint_after(delay);
            }
            self.error = session.workspace.take_error().or(self.error.take());
        }
        if context.input(|input| input.viewport().close_requested()) && !self.quitting {
            self.leave(Next::Quit);
            if !self.quitting {
                context.send_viewport_cmd(ViewportCommand::CancelClose);
            }
        }
    }

    fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        let mut commands = Commands::default();
        if self.dialog.is_none() {
            action::take_pressed(&context).into_iter().for_each(|action| commands.act(action));
        }
        if let Some(path) =
            context.input(|input| Some(input.raw.dropped_files.first()?.path().to_owned()))
        {
            commands.push(Command::Open(path));
        }
        let mut messages = Vec::new();
        panels::show(ui, self, &mut commands, &mut messages);
        if let Some(stage) = self.teaching().and_then(|teaching| teaching.stage.as_ref()) {
            panels::lesson_figures::show(ui, &stage.exhibits);
        }
        let points_per_mm =
            self.prefs.pixels_per_mm(ui.pixels_per_point()) / f64::from(ui.pixels_per_point());
        let pointer = egui::CentralPanel::no_frame().show(ui, |ui| match &self.session {
            Some(session) if !session.workspace.is_empty() => self.panes.show(
                ui,
                &session.workspace,
                session.highlights(),
                points_per_mm,
                &mut commands,
            ),
            _ => {
                panels::placeholder(ui, self, &mut commands);
                None
            }
        });
        if let Some(dialog) = &mut self.dialog {
            panels::dialogs::show(
                &context,
                dialog,
                self.session.as_ref().map(|session| &session.workspace),
                &mut commands,
            );
        }

        if let Some(session) = &mut self.session {
            session.workspace.point(pointer.inner);
            for message in messages {
                session.send(message);
                session.refresh(&self.worker);
                context.request_repaint();
            }
        }
        for command in commands {
            self.execute(&context, command);
            context.request_repaint();
        }
        if let Some(session) = &mut self.session {
            if !context.input(|input| input.pointer.any_down()) && !context.text_edit_focused() {
                session.workspace.end_gesture();
                self.prefs.save_profile_changes();
            }
            session.workspace.request_page(&self.worker, self.panes.size());
        }
        self.update_window(&context);
    }

    fn update_window(&mut self, context: &Context) {
        let title = self
            .session
            .as_ref()
            .map_or("Sharpwave".into(), |s| format!("{} – Sharpwave", s.workspace.name()));
        if title != self.title {
            context.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
        if self.quitting {
            context.send_viewport_cmd(ViewportCommand::Close);
        }
        if self.worker.is_busy() || self.picker.is_open() {
            context.request_repaint_after(PROGRESS_INTERVAL);
        }
    }
}

impl eframe::App for App {
    fn logic(&mut self, context: &Context, _: &mut eframe::Frame) {
        self.update(context);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    /// The system may end the program without asking the window to close.
    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        if let Some(session) = self.own_session() {
            session.workspace.save_now();
        }
    }
}
