//! The window: the only place that names egui.
//!
//! Each frame, keys and the views give [`Command`]s and messages, which are carried out after
//! drawing. Nothing that draws reads a signal or touches a file. The modules build on each other:
//!
//! 1. [`action`], [`command`], [`jobs`], [`derived`], [`widgets`], [`charts`] and [`landmarks`] are
//!    the vocabulary.
//! 2. The [`workspace`] is one open recording with its review.
//! 3. The [`timeline`] and the [`features`] draw the workspace and work on it.
//! 4. The [`session`] connects the features. A [`classroom`] has a session of its own.
//! 5. [`opening`], [`imports`] and [`exports`] work on files, each with its own state. A [`study`]
//!    has a page of its own.
//! 6. The [`panels`] draw a read-only [`state`], and [`availability`] says what can be done in it.
//!    [`help`] draws the manual, the welcome and the tour over them.
//! 7. [`App`] holds all these parts. In [`dispatch`], [`documents`] and [`studies`] it passes work
//!    between them. [`native`] starts it in the system's window.

mod action;
mod availability;
mod carry_over;
mod charts;
mod classroom;
mod command;
mod derived;
mod dispatch;
mod documents;
mod exports;
mod features;
mod file_purpose;
mod head_map;
mod help;
mod imports;
mod jobs;
mod labels;
mod landmarks;
mod locating;
mod native;
mod opening;
mod panels;
mod paths;
mod picker;
mod prefs;
mod profile_changes;
mod reviewer;
mod session;
mod sessions;
mod settings_files;
mod state;
mod studies;
mod study;
mod theme;
mod timeline;
mod widgets;
mod workspace;

#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::time::Duration;

use eframe::egui::{self, Context, Ui, ViewportCommand};

use self::action::{Action, HelpTopic, Menu};
use self::classroom::{Course, Supply};
use self::command::{Command, Commands};
use self::exports::Exporter;
use self::help::Help;
use self::jobs::{Task, Worker};
use self::locating::Next;
pub use self::native::run;
use self::opening::{OpenTarget, Opener};
use self::panels::dialogs::Dialog;
use self::picker::Picker;
use self::prefs::Prefs;
use self::reviewer::Reviewer;
use self::sessions::Sessions;
use self::state::{Surroundings, WindowState};
use self::timeline::Timeline;
use self::workspace::Given;
use crate::cli::{ClassRequest, WindowRequest};
use crate::detectors::preset;
use crate::error::Result;
use crate::lesson::practice::PracticeSet;
use crate::review::exchange::EventFile;
use crate::simulate;

/// How often progress is redrawn while a job runs.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

struct App {
    worker: Worker,
    prefs: Prefs,
    menus: Vec<Menu>,
    saved_presets: Vec<PathBuf>,
    reviewer: Reviewer,
    sessions: Sessions,

    picker: Picker,
    opener: Opener,
    importing: Option<Task<EventFile>>,
    exporter: Exporter,

    timeline: Timeline,
    surroundings: Surroundings,
    dialog: Option<Dialog>,
    help: Help,
    /// A failure that stays in view until it is dismissed.
    error: Option<String>,
    title: String,
    /// Set once nothing more is to be saved, so that the window may close.
    quitting: bool,
}

impl App {
    /// `home` holds the preferences and the reviews of the demo.
    fn new(context: &Context, home: PathBuf, picker: Picker, request: WindowRequest) -> Self {
        let (mut prefs, error) = Prefs::load(home);
        theme::install(context, prefs.theme());
        theme::set_label_colours(context, prefs.labels());
        // Ctrl with + or − changes the page length here, not the size of the text.
        context.options_mut(|options| options.zoom_with_keyboard = false);
        let mut help = Help::default();
        let has_a_job = request.input.is_some() || request.class.is_some() || request.present;
        if prefs.is_first_run() && !has_a_job {
            help.open(HelpTopic::Welcome);
            prefs.end_first_run();
        }
        if let Some(rater) = &request.rater {
            prefs.set_rater(rater);
        }
        let waker = context.clone();
        let mut app = Self {
            worker: Worker::new(move || waker.request_repaint()),
            menus: action::menus(&timeline::optional_panes()),
            saved_presets: preset::saved_in(&prefs.presets()),
            reviewer: Reviewer::new(request.rater.unwrap_or_else(|| prefs.rater()), request.blind),
            prefs,
            sessions: Sessions::default(),
            picker,
            opener: Opener::default(),
            importing: None,
            exporter: Exporter::default(),
            timeline: Timeline::default(),
            surroundings: Surroundings { has_side_panel: true, is_presenting: false },
            dialog: None,
            help,
            error: None,
            title: String::new(),
            quitting: false,
        };
        app.present(context, request.present);
        match (request.class, request.input) {
            (Some(ClassRequest::Lesson(lesson)), _) => app.enter_class(Course::lesson(*lesson)),
            (Some(ClassRequest::Practice), Some(input)) => {
                app.practise_on(input.path().into(), request.open_options)
            }
            (Some(ClassRequest::Practice), None) => {
                app.enter_class(Course::practice(Supply::Simulated(PracticeSet::Easy)))
            }
            (None, input) => {
                let target = input.map_or(OpenTarget::Demo(simulate::demo), OpenTarget::Input);
                let given = Given { corrections: request.corrections, profile: request.profile };
                app.opener.open(&app.worker, &app.prefs, target, request.open_options, given);
            }
        }
        app.error = error.map(|error| error.to_string());
        app
    }

    fn state(&self) -> WindowState<'_> {
        WindowState {
            sessions: &self.sessions,
            prefs: &self.prefs,
            menus: &self.menus,
            saved_presets: &self.saved_presets,
            surroundings: self.surroundings,
            opens_blind: self.reviewer.opens_blind,
            is_opening: self.opener.is_busy(),
            file_job: self.file_job(),
            error: self.error.as_deref(),
            exported: self.exporter.last_message(),
        }
    }

    /// Shows a failure in the banner.
    fn report(&mut self, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.error = Some(error.to_string());
        }
    }

    /// Collects finished jobs and starts the next. It runs even while the window is hidden.
    fn update(&mut self, context: &Context) {
        self.collect_file_jobs();
        self.update_classroom();
        self.refresh_study();
        if let Some(delay) = self.sessions.update(&self.worker) {
            context.request_repaint_after(delay);
        }
        if let Some(workspace) = self.sessions.workspace_mut()
            && let Some(error) = workspace.take_error()
        {
            self.error = Some(error);
        }
        if context.input(|input| input.viewport().close_requested()) && !self.quitting {
            let outcome = self.leave(Next::Quit);
            self.report(outcome);
            if !self.quitting {
                context.send_viewport_cmd(ViewportCommand::CancelClose);
            }
        }
    }

    fn update_classroom(&mut self) {
        let Some(classroom) = self.sessions.classroom_mut() else { return };
        if let Err(error) = classroom.update(&self.worker, self.timeline.size()) {
            self.leave_class();
            self.error = Some(error.to_string());
        }
    }

    fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        let mut commands = self.take_input(&context);
        let mut messages = Vec::new();
        panels::show(ui, &self.state(), &mut commands, &mut messages);
        let room = ui.available_rect_before_wrap();
        if let Some(teaching) = self.sessions.teaching() {
            panels::lesson_figures::show(ui, teaching, self.surroundings.is_presenting);
        }
        let points_per_mm =
            self.prefs.pixels_per_mm(ui.pixels_per_point()) / f64::from(ui.pixels_per_point());
        let pointer = egui::CentralPanel::no_frame().show(ui, |ui| {
            if let Some(session) = self.sessions.shown()
                && !session.workspace.is_empty()
            {
                let (workspace, highlights) = (&session.workspace, session.highlights());
                return self.timeline.show(ui, workspace, highlights, points_per_mm, &mut commands);
            }
            match self.sessions.study_page() {
                Some(study) => study.view(ui, &self.state(), &mut commands),
                None => panels::placeholder(ui, &self.state(), &mut commands),
            }
            None
        });
        if let Some(teaching) = self.sessions.teaching() {
            panels::lesson_figures::veil(ui, room, teaching);
        }
        self.show_help(&context, &mut commands);
        if let Some(dialog) = &mut self.dialog {
            panels::dialogs::show(&context, dialog, self.sessions.workspace(), &mut commands);
        }

        if let Some(session) = self.sessions.shown_mut() {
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
        if let Some(workspace) = self.sessions.workspace_mut() {
            if !context.input(|input| input.pointer.any_down()) && !context.text_edit_focused() {
                workspace.end_gesture();
                self.prefs.save_profile_changes();
            }
            workspace.request_page(&self.worker, self.timeline.size());
        }
        self.timeline.refresh(self.sessions.workspace(), &self.worker);
        self.update_window(&context);
    }

    fn show_help(&mut self, context: &Context, commands: &mut Commands) {
        let landmarks = landmarks::take(context);
        // A dialog asks something that cannot wait, so nothing may cover it.
        if self.dialog.is_some() {
            return;
        }
        for message in self.help.view(context, &self.state(), &landmarks, commands) {
            self.help.update(message);
            context.request_repaint();
        }
    }

    /// The commands that come from keys and from a dropped file.
    fn take_input(&mut self, context: &Context) -> Commands {
        let mut commands = Commands::default();
        if self.dialog.is_none() {
            if self.help.is_modal() {
                // Only quitting is allowed, because the user cannot see what any other key would do.
                let quit = Action::Quit.description().keys;
                if context.input_mut(|input| quit.iter().any(|key| input.consume_shortcut(key))) {
                    commands.act(Action::Quit);
                }
            } else {
                self.help.take_keys(context);
                for action in action::take_pressed(context, &self.menus) {
                    self.help.give_up_keys();
                    commands.act(action);
                }
            }
        }
        if let Some(path) =
            context.input(|input| Some(input.raw.dropped_files.first()?.path().to_owned()))
        {
            commands.push(Command::Open(path));
        }
        commands
    }

    fn update_window(&mut self, context: &Context) {
        let title = match self.sessions.workspace() {
            Some(workspace) => format!("{} – Sharpwave", workspace.name()),
            None if self.sessions.study().is_some() => "Study – Sharpwave".into(),
            None => "Sharpwave".into(),
        };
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
        self.sessions.save_own();
    }
}
