//! The window: the only place that names egui.
//!
//! Each frame, keys and the [`panels`], [`panes`] and [`sheets`] that draw the state give [`Command`]s. [`App`]
//! carries out those about files and dialogs and hands the rest to the open [`Session`], which
//! changes state and starts jobs. Nothing that draws reads a signal or touches a file.

mod action;
mod command;
mod documents;
mod exports;
mod format;
mod imports;
mod opening;
mod panels;
mod panes;
mod picker;
mod prefs;
mod session;
mod sheets;
mod theme;

#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::time::Duration;

use eframe::egui::{self, Context, Ui, ViewportCommand};

use action::Action;
use command::{Command, Commands};
use documents::Next;
use opening::{Opening, Source};
use panels::dialogs::Dialog;
use panes::Panes;
use picker::Picker;
use prefs::Prefs;
use session::Session;

use crate::cli::WindowRequest;
use crate::error::{Error, Result};
use crate::recording::Hints;
use crate::simulate;
use crate::worker::{Task, Worker};

/// How often progress is redrawn while a job runs.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

pub fn run(request: WindowRequest) -> Result<()> {
    let folders = directories::ProjectDirs::from("", "", "Sharpwave");
    let home = folders.map_or_else(|| PathBuf::from(".sharpwave"), |f| f.data_dir().to_owned());
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("sharpwave")
        .with_inner_size([1440.0, 900.0])
        .with_min_inner_size([1000.0, 600.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let create = |context: &eframe::CreationContext| {
        let app = App::new(&context.egui_ctx, home, Picker::native(), request);
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    eframe::run_native("Sharpwave", options, Box::new(create)).map_err(|error| {
        Error::Failed(format!(
            "cannot open a window, which takes a display with OpenGL. The subcommands work without \
             one; see sharpwave --help. The cause: {error}"
        ))
    })
}

struct App {
    worker: Worker,
    prefs: Prefs,
    picker: Picker,
    /// The presets that the user has saved.
    presets: Vec<PathBuf>,
    side_panel: bool,
    rater: String,
    session: Option<Session>,
    opening: Option<Opening>,
    importing: Option<Task<crate::review::exchange::Source>>,
    exporting: Option<Task<exports::Report>>,
    /// What the dialog for an export starts with.
    last_export: exports::Contents,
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
        // Ctrl with + or − changes the page length here, not the size of the text.
        context.options_mut(|options| options.zoom_with_keyboard = false);
        let waker = context.clone();
        let mut app = Self {
            worker: Worker::new(move || waker.request_repaint()),
            rater: request.rater.unwrap_or_else(|| prefs.rater()),
            presets: crate::detect::preset::saved_in(&prefs.presets()),
            side_panel: true,
            prefs,
            picker,
            session: None,
            opening: None,
            importing: None,
            exporting: None,
            last_export: exports::Contents::default(),
            dialog: None,
            error: error.map(|error| error.to_string()),
            panes: Panes::default(),
            title: String::new(),
            quitting: false,
        };
        app.open(request.file.map_or(Source::Demo(simulate::demo), Source::File), request.hints);
        app
    }

    /// Collects finished jobs and starts the next. It runs even while the window is hidden.
    fn update(&mut self, context: &Context) {
        self.collect_documents();
        if let Some(session) = &mut self.session {
            if let Some(delay) = session.update(&self.worker) {
                context.request_repaint_after(delay);
            }
            self.error = session.take_error().or(self.error.take());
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
        panels::show(ui, self, &mut commands);
        self.session.iter().for_each(|session| sheets::show(ui, session, &mut commands));
        let pointer = egui::CentralPanel::no_frame().show(ui, |ui| match &self.session {
            Some(session) if !session.is_empty() => self.panes.show(ui, session, &mut commands),
            _ => {
                panels::placeholder(ui, self, &mut commands);
                None
            }
        });
        if let Some(dialog) = &mut self.dialog {
            panels::dialogs::show(&context, dialog, self.session.as_ref(), &mut commands);
        }

        if let Some(session) = &mut self.session {
            session.point(pointer.inner);
        }
        for command in commands {
            self.execute(&context, command);
            context.request_repaint();
        }
        if let Some(session) = &mut self.session {
            if !context.input(|input| input.pointer.any_down()) && !context.text_edit_focused() {
                session.end_gesture();
            }
            session.request_page(&self.worker, self.panes.size());
        }
        self.update_window(&context);
    }

    fn update_window(&mut self, context: &Context) {
        let title = self
            .session
            .as_ref()
            .map_or("Sharpwave".into(), |s| format!("{} – Sharpwave", s.name()));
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

    fn execute(&mut self, context: &Context, command: Command) {
        match command {
            Command::Act(Action::Pick(purpose)) => self.pick(purpose),
            Command::Act(Action::OpenByPath) => self.ask_for_path(picker::Purpose::Open, false),
            Command::Act(Action::OpenDemo) => {
                self.open(Source::Demo(simulate::demo), Hints::default())
            }
            Command::Act(Action::OpenNewbornDemo) => {
                self.open(Source::Demo(simulate::newborn_demo), Hints::default())
            }
            Command::Act(Action::ReadAgain) => {
                if let Some(session) =
                    self.session.as_ref().filter(|s| s.recording.unstated.is_any())
                {
                    self.open(Source::Again(session.recording.path.clone()), Hints::default())
                }
            }
            Command::Act(Action::ChooseExport) => {
                self.dialog = self.session.as_ref().map(|_| Dialog::Export(self.last_export))
            }
            Command::Act(Action::StopFileJobs) => self.stop_file_jobs(),
            Command::Act(Action::Quit) => self.leave(Next::Quit),
            Command::Act(Action::ShowKeys) => self.dialog = Some(Dialog::Keys),
            Command::Act(Action::ShowDetails) => {
                self.dialog = self.session.as_ref().map(|_| Dialog::Details)
            }
            Command::Act(Action::ChangeRater) => {
                self.dialog = Some(Dialog::Rater(self.rater.clone()))
            }
            Command::Act(Action::EditMontage) => {
                self.dialog = self.session.as_ref().map(Dialog::montage)
            }
            Command::Act(Action::EditScope) => {
                self.dialog = self.session.as_ref().map(Dialog::scope)
            }
            Command::Act(Action::NamePreset) => {
                self.dialog = self.session.as_ref().map(|_| Dialog::Preset(String::new()))
            }
            Command::Act(Action::SidePanel) => self.side_panel ^= true,
            Command::Act(Action::EditNote) => panels::focus_note(context),
            Command::Open(path) => self.open(Source::File(path), Hints::default()),
            Command::UsePath { purpose, path, may_replace } => {
                self.use_path(purpose, path, may_replace)
            }
            Command::SavePreset(name) => {
                // If this fails, so does saving the preset, which reports it.
                let _ = std::fs::create_dir_all(self.prefs.presets());
                let path = self.prefs.presets().join(name);
                self.use_path(picker::Purpose::SavePreset, path, false);
            }
            Command::SetRater(rater) => self.leave(Next::Rater(rater)),
            Command::AcceptAnswers => self.accept_answers(),
            Command::AcceptImport => self.accept_import(),
            Command::Recover { takes_offer } => self.recover(takes_offer),
            Command::ShowTrouble => self.dialog = Some(Dialog::Trouble),
            Command::LeaveUnsaved => {
                if let Some(Dialog::Unsaved(next)) = self.dialog.take() {
                    self.proceed(next);
                }
            }
            Command::CloseDialog => self.dialog = None,
            Command::DismissError => self.error = None,
            Command::SetTheme(theme) => {
                context.set_theme(theme);
                self.prefs.set_theme(theme);
            }
            Command::Act(action) => {
                self.side_panel |= matches!(action, Action::Show(_));
                self.session.iter_mut().for_each(|s| s.act(&self.worker, action));
            }
            Command::Session(change) => {
                self.session.iter_mut().for_each(|s| s.change(change.clone()))
            }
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
        if let Some(session) = &mut self.session {
            session.save_now();
        }
    }
}
