//! What a pane on the time axis must do, and what it is given to draw with.

use eframe::egui::{Pos2, Rect, Response, Ui};

use super::axes::{LEFT, Plot};
use crate::analysis::events::AmbiguousPeak;
use crate::app::command::{Change, Commands};
use crate::app::jobs::Worker;
use crate::app::workspace::{PageSize, Pointer, Workspace};
use crate::recording::Span;
use crate::score::agreement::Case;
use crate::view::Slot;

/// How far from a wave the pointer may be, in points.
const AIM: f32 = 7.0;

/// A pane's entry in the registry.
pub struct PaneKind {
    /// Its name and key in the View menu, and its place in the stored layout.
    pub slot: Slot,
    /// A pane that is filled with colour. Such panes can stand beside the traces, and they are the
    /// first to be left out of a low window.
    pub is_picture: bool,
    pub time_axis: TimeAxis,
    /// A pane is made when it is shown. It is dropped with its jobs when it is hidden, and when the
    /// traces are derived anew, so it may keep results under a trace's name.
    pub new: fn() -> Box<dyn Pane>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum TimeAxis {
    Page,
    /// Such panes stand above the others, and have an axis of their own under them.
    WholeRecording,
}

pub trait Pane {
    /// Draws one of its plots. Returns what the pointer is on, if it is over that plot.
    fn show(&mut self, ui: &mut Ui, canvas: &mut Canvas) -> Option<Pointer>;

    /// Starts and collects the pane's background work, once in each frame. Reading a signal belongs
    /// here, in a [`Latest`](crate::app::jobs::Latest), and never in [`Self::show`]. The
    /// `shading` module is a short example.
    fn refresh(&mut self, _workspace: &Workspace, _worker: &Worker) {}

    /// The plots that share the pane's height. Most panes are a single plot.
    fn parts(&self, slot: Slot, _workspace: &Workspace) -> Vec<Part> {
        vec![Part { index: 0, name: slot.name, is_essential: slot == Slot::TRACES }]
    }
}

/// One plot of a pane.
#[derive(Clone, Copy)]
pub struct Part {
    /// The pane chooses what this number means.
    pub index: usize,
    pub name: &'static str,
    /// Whether it stays even in a window that is too low for all the plots.
    pub is_essential: bool,
}

/// What the features want marked on the traces.
#[derive(Clone, Copy)]
pub struct Highlights<'a> {
    pub disagreement: Option<&'a Case>,
    pub peak: Option<&'a AmbiguousPeak>,
}

/// What a plot is drawn with.
pub struct Canvas<'a> {
    pub workspace: &'a Workspace,
    pub highlights: Highlights<'a>,
    pub part: Part,
    pub plot: Plot,
    pub points_per_mm: f64,
    /// The traces pane notes here how many rows fit.
    pub size: &'a mut PageSize,
    pub response: Response,
    pub commands: &'a mut Commands,
}

impl Canvas<'_> {
    /// The wheel moves through time; with Ctrl it zooms about the pointer.
    pub fn wheel(&mut self, ui: &Ui) {
        let Some(position) = self.response.hover_pos() else { return };
        let (scroll, zoom) = ui.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()));
        let page = self.plot.span;
        if zoom != 1.0 {
            let fixed_s = self.plot.time_s(position.x);
            let duration_s =
                (page.duration_s / f64::from(zoom)).max(self.workspace.shortest_page_s());
            let onset_s = fixed_s - (fixed_s - page.onset_s) * duration_s / page.duration_s;
            self.commands.change(Change::Page(Span { onset_s, duration_s }));
        } else {
            self.pan(scroll.x + scroll.y);
        }
    }

    pub fn pan(&mut self, points: f32) {
        if points != 0.0 {
            let onset_s = self.plot.time_s(self.plot.rect.left() - points);
            self.commands.change(Change::Page(Span { onset_s, ..self.plot.span }));
        }
    }

    /// Where the pointer is, if it is over the plot.
    pub fn hover(&self) -> Option<Pos2> {
        self.response.hover_pos().filter(|&position| self.plot.rect.contains(position))
    }

    pub fn pointer(&self, position: Pos2, row: usize, readout: String) -> Pointer {
        Pointer {
            position: position.into(),
            time_s: self.plot.time_s(position.x),
            aim_s: self.plot.seconds(AIM),
            channel: self.workspace.signals()[row].name.clone(),
            event: None,
            readout,
        }
    }

    /// The part of the left margin that is free for a title.
    pub fn title_rect(&self) -> Rect {
        let rect = self.plot.rect;
        Rect::from_x_y_ranges(rect.left() - LEFT + 6.0..=rect.left() - 34.0, rect.y_range())
    }
}
