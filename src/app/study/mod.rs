//! A study in the window.
//!
//! An [`OpenStudy`] has a page of its own, which takes the place of the recording. Its tabs are the
//! [`subjects`], the [`results`] and the [`worklist`], each with its own state and messages. While
//! one of its subjects is open, the [`strip`] above the traces leads to the next. A blind rater sees
//! only the worklist.

mod results;
mod results_view;
mod settings_bar;
mod strip;
mod subjects;
mod worklist;

use std::sync::Arc;

use eframe::egui::{Button, Frame, Ui};

use self::results::ResultsTab;
use self::subjects::SubjectsTab;
use self::worklist::WorklistTab;
use super::action::Direction;
use super::command::{Command, Commands};
use super::jobs::Worker;
use super::state::WindowState;
use super::theme::{Palette, strong};
use super::workspace::{Workspace, without};
use crate::error::Result;
use crate::recording::Input;
use crate::study::{Study, StudyResults, StudySettings, Subject, WorklistItem};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Tab {
    Subjects,
    Results,
    Worklist,
}

/// What is opened from a study.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Target {
    /// The subject in this row of the table.
    Subject(usize),
    /// The item with this index in the worklist. It opens blind.
    Item(usize),
}

#[derive(Debug, Clone)]
pub enum Message {
    Show(Tab),
    Subjects(subjects::Message),
    Results(results::Message),
    Worklist(worklist::Message),
    /// Stores these settings in place of the study's. The worklist stays as it is.
    SetSettings(Box<StudySettings>),
}

/// What the study's page asks of the rest of the window.
#[derive(Debug, Clone)]
pub enum Request {
    Send(Message),
    Open(Target),
    Run,
    /// Gives the whole study the settings of the subject that is open.
    AdoptSettings,
    /// Gives the subject that is open the settings of the study.
    ApplySettings,
    StopBeingBlind,
}

fn send(commands: &mut Commands, message: Message) {
    commands.push(Command::Study(Request::Send(message)));
}

pub struct OpenStudy {
    study: Study,
    /// One for each row of the table.
    subjects: Vec<Subject>,
    is_page_shown: bool,
    tab: Tab,
    /// What was last asked to be opened.
    target: Option<Target>,
    subjects_tab: SubjectsTab,
    results_tab: ResultsTab,
    worklist_tab: WorklistTab,
}

impl OpenStudy {
    pub fn new(study: Study) -> Result<Self> {
        Ok(Self {
            subjects: study.participants.subjects()?,
            is_page_shown: true,
            tab: Tab::Subjects,
            target: None,
            subjects_tab: SubjectsTab::new(&study),
            results_tab: ResultsTab::default(),
            worklist_tab: WorklistTab::default(),
            study,
        })
    }

    pub fn study(&self) -> &Study {
        &self.study
    }

    /// The results, unless something may have changed since their run.
    pub fn results(&self) -> Option<&Arc<StudyResults>> {
        self.results_tab
            .results()
            .filter(|_| !self.results_tab.is_stale() && self.results_tab.progress().is_none())
    }

    pub fn is_page_shown(&self) -> bool {
        self.is_page_shown
    }

    /// Labels may change while the page is away, so its figures are then out of date.
    pub fn show_page(&mut self, is_shown: bool) {
        self.is_page_shown = is_shown;
        self.subjects_tab.forget_progress();
        if !is_shown {
            self.results_tab.note_change();
        }
    }

    pub fn update(&mut self, message: Message, worker: &Worker) -> Result<()> {
        match message {
            Message::Show(tab) => self.tab = tab,
            Message::Subjects(message) => {
                if self.subjects_tab.update(message, &mut self.study)? {
                    self.subjects = self.study.participants.subjects()?;
                    self.target = None;
                    self.results_tab.note_change();
                }
            }
            Message::Results(message) => self.results_tab.update(message),
            Message::Worklist(message) => self.worklist_tab.update(message, &self.study, worker),
            Message::SetSettings(settings) => self.change_settings(|own| {
                *own = settings.with_worklist(own.worklist.take());
            })?,
        }
        Ok(())
    }

    pub fn change_settings(&mut self, change: impl FnOnce(&mut StudySettings)) -> Result<()> {
        self.study.settings = StudySettings::change(&self.study.folder, change)?;
        self.results_tab.note_change();
        Ok(())
    }

    /// Takes the analysis of the subject that is open for the whole study.
    pub fn adopt(&mut self, workspace: &Workspace) -> Result<()> {
        self.change_settings(|settings| {
            settings.adopt(workspace.setup(), &workspace.preset(""));
            settings.open_options = workspace.recording().open_options.clone();
        })
    }

    /// A study that has no settings yet takes those of the subject that the user is leaving.
    pub fn adopt_if_unset(&mut self, workspace: &Workspace) -> Result<()> {
        let is_unset = self.study.settings.detectors.is_none() && !self.is_page_shown;
        if is_unset && matches!(self.target_of(workspace), Some(Target::Subject(_))) {
            self.adopt(workspace)
        } else {
            Ok(())
        }
    }

    pub fn run(&mut self, rater: &str, worker: &Worker) {
        self.results_tab.start(self.study.clone(), rater, worker);
        self.tab = Tab::Results;
    }

    /// Starts and collects the study's jobs.
    pub fn refresh(&mut self, rater: &str, worker: &Worker) -> Result<()> {
        self.subjects_tab.refresh(&self.study, rater, self.is_page_shown, worker);
        if let Some(worklist) = self.worklist_tab.take_drawn().transpose()? {
            self.study.settings =
                StudySettings::change(&self.study.folder, |own| own.worklist = Some(worklist))?;
            self.target = None;
        }
        self.results_tab.refresh(rater)
    }

    fn items(&self) -> &[WorklistItem] {
        self.study.settings.worklist.as_ref().map_or(&[], |worklist| &worklist.items)
    }

    /// Notes what is about to be opened, and returns where its recording is.
    pub fn aim_at(&mut self, target: Target) -> Option<Input> {
        self.target = Some(target);
        Some(self.study.input_of(match target {
            Target::Subject(row) => &self.subjects.get(row)?.id,
            Target::Item(index) => &self.items().get(index)?.subject,
        }))
    }

    /// The row of the subject that a workspace shows, if it is one of this study's.
    pub fn row_of(&self, workspace: &Workspace) -> Option<usize> {
        let folder = workspace.recording().joined()?.input.path();
        let name = crate::files::name(folder);
        let is_it = |subject: &Subject| {
            name.ends_with(&subject.id) && self.study.input_of(&subject.id).path() == folder
        };
        self.subjects.iter().position(is_it)
    }

    /// What a workspace stands for: an item of the worklist while it is blind, or else a subject.
    fn target_of(&self, workspace: &Workspace) -> Option<Target> {
        let row = self.row_of(workspace)?;
        match self.target {
            _ if !workspace.setup().blind => Some(Target::Subject(row)),
            Some(Target::Item(index))
                if self.items().get(index)?.subject == self.subjects[row].id =>
            {
                self.target
            }
            // The order of the table could tell a blind rater the group.
            Some(_) | None => None,
        }
    }

    /// The subject or item before or after the one that a workspace shows.
    pub fn beside(&self, workspace: &Workspace, direction: Direction) -> Option<Target> {
        match self.target_of(workspace)? {
            Target::Subject(row) => direction.from(row, self.subjects.len()).map(Target::Subject),
            Target::Item(index) => direction.from(index, self.items().len()).map(Target::Item),
        }
    }

    /// The time of the insult in a workspace's recording. `None` if that is no subject of this study.
    pub fn zero_s(&self, workspace: &Workspace) -> Option<Result<f64>> {
        Some(self.subjects[self.row_of(workspace)?].zero_s(
            workspace.recording(),
            None,
            workspace.setup().counting.zero_s,
        ))
    }

    /// Gives a workspace that has just been opened the study's settings, and its item's code.
    pub fn welcome(&self, workspace: &mut Workspace) -> Result<()> {
        if let Some(Target::Item(index)) = self.target_of(workspace) {
            let WorklistItem { code, span, .. } = self.items()[index].clone();
            workspace.assign(code, span);
        }
        if let Some(zero_s) = self.zero_s(workspace).transpose()? {
            workspace.enter_study(&self.study.settings, zero_s);
        }
        Ok(())
    }

    /// A text without the names of the study's subjects, groups and files.
    pub fn masked(&self, text: &str) -> String {
        let subjects =
            self.subjects.iter().flat_map(|own| [Some(own.id.clone()), own.group.clone()]);
        let names = subjects.flatten().chain([self.study.folder.to_string_lossy().into()]);
        // The name of a file has its subject's folder before it.
        let is_a_path = |word: &&str| word.contains(std::path::is_separator);
        without(
            text,
            names.chain(text.split_whitespace().filter(is_a_path).map(String::from)).collect(),
        )
    }

    pub fn view(&self, ui: &mut Ui, state: &WindowState, commands: &mut Commands) {
        Frame::new().fill(Palette::of(ui).panel).inner_margin(12).show(ui, |ui| {
            ui.take_available_space();
            if state.is_blind() {
                return self.worklist_tab.view_blind(ui, self, commands);
            }
            ui.horizontal(|ui| {
                ui.heading(self.study.name());
                ui.add_space(12.0);
                for (tab, title) in [
                    (Tab::Subjects, "Subjects"),
                    (Tab::Results, "Results"),
                    (Tab::Worklist, "Blind worklist"),
                ] {
                    if ui.add(Button::selectable(self.tab == tab, strong(title))).clicked() {
                        send(commands, Message::Show(tab));
                    }
                }
            });
            ui.separator();
            match self.tab {
                Tab::Subjects => self.subjects_tab.view(ui, &self.study, commands),
                Tab::Results => self.results_tab.view(ui, &self.study, state, commands),
                Tab::Worklist => self.worklist_tab.view(ui, self, commands),
            }
        });
    }
}
