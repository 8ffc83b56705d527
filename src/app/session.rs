//! A [`Workspace`] with the features that work on it.
//!
//! The session hands each message to its feature, and each key to the feature that has the
//! keyboard. It is also the one place where something in one feature leads to something in another.

use std::path::PathBuf;
use std::time::Duration;

use eframe::egui::Ui;

use super::action::{Action, BottomPanel, Direction, Tab};
use super::command::{Change, Commands};
use super::features::counts::CountsPanel;
use super::features::gallery::GalleryPanel;
use super::features::learning::Learning;
use super::features::queue::Queue;
use super::features::raters::Raters;
use super::features::scoring::Scoring;
use super::features::similar::SimilarSearch;
use super::features::spectrum::SpectrumPanel;
use super::features::table::Table;
use super::features::training::Training;
use super::features::{Message, detect_tab, events_tab, gallery};
use super::jobs::Worker;
use super::timeline::Highlights;
use super::workspace::Workspace;
use crate::detectors::SHARP_FUZZY;
use crate::detectors::seizure::FRECHET;
use crate::lesson::PreparedScene;

pub struct Session {
    pub workspace: Workspace,
    pub counts: CountsPanel,
    pub gallery: GalleryPanel,
    pub learning: Learning,
    pub queue: Queue,
    pub raters: Raters,
    pub scoring: Scoring,
    pub similar: SimilarSearch,
    pub spectrum: SpectrumPanel,
    pub table: Table,
    pub training: Training,
    was_blind: bool,
}

impl Session {
    pub fn new(workspace: Workspace) -> Self {
        Self {
            was_blind: workspace.setup().blind,
            workspace,
            counts: CountsPanel::default(),
            gallery: GalleryPanel::default(),
            learning: Learning::default(),
            queue: Queue::default(),
            raters: Raters::default(),
            scoring: Scoring::default(),
            similar: SimilarSearch::default(),
            spectrum: SpectrumPanel::default(),
            table: Table::default(),
            training: Training::default(),
        }
    }

    /// Collects finished jobs. Returns how soon it must run again, if a save or a page is due.
    pub fn update(&mut self, worker: &Worker) -> Option<Duration> {
        let due = self.workspace.update(worker);
        self.refresh(worker);
        due
    }

    /// Brings every feature into line with the workspace. Those that change it come first.
    pub fn refresh(&mut self, worker: &Worker) {
        let workspace = &mut self.workspace;
        if workspace.setup().blind && !self.was_blind {
            // The gallery's tiles would go on showing detections until they were replaced.
            self.gallery = GalleryPanel::default();
        }
        self.was_blind = workspace.setup().blind;
        self.training.refresh(workspace);
        if self.similar.refresh(workspace) {
            workspace.set_bottom_panel(Some(BottomPanel::Gallery));
            self.gallery.list_matches();
        }
        self.raters.refresh(workspace, worker);
        self.scoring.refresh(workspace, worker);
        self.learning.refresh(workspace, worker);
        let is_learning = self.learning.is_behind(workspace);
        self.gallery.refresh(workspace, worker, is_learning);
        self.queue.refresh(workspace, worker);
        self.table.refresh(workspace, worker);
        self.counts.refresh(workspace, worker);
        self.spectrum.refresh(workspace, worker);
    }

    /// What an action means to the feature that has the keyboard, if it means anything there.
    pub fn message_for(&self, action: Action) -> Option<Message> {
        let workspace = &self.workspace;
        if workspace.tab() == Tab::Queue {
            return Queue::message_for(action).map(Message::Queue);
        }
        match workspace.bottom_panel()? {
            BottomPanel::Gallery => {
                self.gallery.message_for(workspace, action).map(Message::Gallery)
            }
            BottomPanel::Raters => self.raters.message_for(workspace, action).map(Message::Raters),
            BottomPanel::Table => Table::message_for(action).map(Message::Table),
            BottomPanel::Sweep
            | BottomPanel::Counts
            | BottomPanel::Rules
            | BottomPanel::Spectrum
            | BottomPanel::Training => None,
        }
    }

    pub fn send(&mut self, message: Message) {
        // The gallery reports its width unasked, and that must not interrupt the user.
        if !matches!(message, Message::Gallery(gallery::Message::SetColumns(_))) {
            self.interrupt();
        }
        let workspace = &mut self.workspace;
        match message {
            Message::Counts(message) => self.counts.update(message),
            Message::Gallery(message) => self.gallery.update(workspace, message),
            Message::Queue(message) => self.queue.update(workspace, message),
            Message::Raters(message) => self.raters.update(workspace, message),
            Message::Scoring(message) => self.scoring.update(workspace, message),
            Message::Table(message) => self.table.update(workspace, message),
            Message::Training(message) => self.training.update(message),
        }
    }

    pub fn change(&mut self, change: Change, worker: &Worker) {
        self.interrupt();
        if matches!(
            change,
            Change::Select(_) | Change::GoTo(_) | Change::Mark(..) | Change::MarkWave(..)
        ) {
            self.gallery.deselect();
        }
        self.workspace.change(change, worker);
    }

    /// Whatever the user does clears the last message, and stops the pages turning by themselves.
    fn interrupt(&mut self) {
        self.workspace.tell("");
        self.workspace.stop_paging();
    }

    pub fn undo_or_redo(&mut self, direction: Direction) {
        let workspace = &mut self.workspace;
        let before = workspace.events().clone();
        let Some(place) = workspace.undo_or_redo(direction) else { return };
        self.gallery.deselect();
        self.queue.return_to(workspace, &place);
        if workspace.shows(BottomPanel::Gallery) {
            self.gallery.return_to_changes(workspace, &before);
        } else if workspace.shows(BottomPanel::Raters) {
            self.raters.return_to(workspace, place.span);
        }
    }

    pub fn show_tab(&mut self, tab: Tab, worker: &Worker) {
        self.workspace.show_tab(tab);
        match tab {
            Tab::Queue => self.queue.open(&mut self.workspace),
            Tab::Score => self.scoring.look_for_labels(&self.workspace, worker),
            Tab::Detect | Tab::Events => {}
        }
    }

    pub fn toggle(&mut self, panel: BottomPanel) {
        if self.workspace.shows(panel) {
            self.workspace.set_bottom_panel(None);
        } else {
            self.open(panel);
        }
        self.gallery.start_at_the_top();
    }

    /// Opens a panel, and turns on the detector that the panel is about.
    pub fn open(&mut self, panel: BottomPanel) {
        let workspace = &mut self.workspace;
        workspace.set_bottom_panel(Some(panel));
        match panel {
            BottomPanel::Gallery | BottomPanel::Table | BottomPanel::Raters => {
                // The queue would take the same keys.
                if workspace.tab() == Tab::Queue {
                    workspace.show_tab(Tab::Events);
                }
            }
            BottomPanel::Rules => workspace.activate(SHARP_FUZZY),
            BottomPanel::Training => {
                if workspace.training_panel() != Some(panel) {
                    workspace.activate(FRECHET);
                }
            }
            BottomPanel::Sweep | BottomPanel::Counts | BottomPanel::Spectrum => {}
        }
    }

    /// A lesson trains its own detectors, and its report on that is shown like any other.
    pub fn take_report_of(&mut self, scene: &PreparedScene) {
        if let Some((detector, assessment)) = scene.report.clone() {
            self.training.set_report(&self.workspace, detector, Ok(assessment));
        }
    }

    /// What the features want marked on the traces.
    pub fn highlights(&self) -> Highlights<'_> {
        Highlights {
            disagreement: self.raters.disagreement(&self.workspace),
            peak: self.queue.peak(&self.workspace),
        }
    }

    pub fn view_tab(
        &self,
        ui: &mut Ui,
        saved_presets: &[PathBuf],
        commands: &mut Commands,
    ) -> Vec<Message> {
        let workspace = &self.workspace;
        match workspace.tab() {
            Tab::Detect => detect_tab::show(ui, saved_presets, workspace, commands),
            Tab::Queue => self.queue.view(ui, workspace, commands),
            Tab::Events => events_tab::show(ui, workspace, commands),
            Tab::Score => {
                return collect(Message::Scoring, |messages| {
                    self.scoring.view_score(ui, workspace, commands, messages)
                });
            }
        }
        Vec::new()
    }

    pub fn view_bottom_panel(
        &self,
        ui: &mut Ui,
        panel: BottomPanel,
        commands: &mut Commands,
    ) -> Vec<Message> {
        let workspace = &self.workspace;
        match panel {
            BottomPanel::Sweep => collect(Message::Scoring, |messages| {
                self.scoring.view_sweep(ui, workspace, commands, messages)
            }),
            BottomPanel::Counts => collect(Message::Counts, |messages| {
                self.counts.view(ui, workspace, commands, messages)
            }),
            BottomPanel::Spectrum => {
                self.spectrum.view(ui, workspace, commands);
                Vec::new()
            }
            BottomPanel::Rules => {
                self.training.view_rules(ui, workspace, commands);
                Vec::new()
            }
            BottomPanel::Training => collect(Message::Training, |messages| {
                self.training.view_seizure_training(ui, workspace, commands, messages)
            }),
            BottomPanel::Gallery => collect(Message::Gallery, |messages| {
                self.gallery.view(ui, workspace, commands, messages)
            }),
            BottomPanel::Table => collect(Message::Table, |messages| {
                self.table.view(ui, workspace, commands, messages)
            }),
            BottomPanel::Raters => collect(Message::Raters, |messages| {
                self.raters.view(ui, workspace, commands, messages)
            }),
        }
    }
}

/// Runs a feature's view, and wraps the messages that it gives.
fn collect<M>(wrap: fn(M) -> Message, view: impl FnOnce(&mut Vec<M>)) -> Vec<Message> {
    let mut messages = Vec::new();
    view(&mut messages);
    messages.into_iter().map(wrap).collect()
}
