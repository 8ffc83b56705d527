//! The plots that share the page's time axis, and the overview above them.
//!
//! [`layout`] gives each pane a [`Plot`], which maps time to pixels in the same way for all. A pane
//! draws the session and returns commands; [`Panes`] keeps only what drawing needs between frames.

pub mod axes;
mod detector;
mod events;
mod layout;
mod line;
mod marking;
mod overview;
mod picture;
mod remarks;
mod ridges;
mod ruler;
mod traces;
mod trends;
mod windows;

use axes::Plot;
pub use detector::{draw_trace, value_range as detector_range};
use eframe::egui::{Context, Id, Pos2, Rangef, Rect, Response, Sense, Stroke, Ui};
pub use events::glyph;
use layout::PaneId;
pub use line::draw_line;
pub use remarks::verdict_on;

use super::command::{Change, Commands};
use super::theme::Palette;
use super::workspace::{PageSize, Pointer, Workspace};
use crate::analysis::events::AmbiguousPeak;
use crate::recording::Span;
use crate::score::agreement::Case;
use crate::view::PICTURES;

/// How far from a wave the pointer may be, in points.
const AIM: f32 = 7.0;

const PAGE: &str = "page across";

/// Where the page was last drawn, for a plot elsewhere to line up with.
pub fn page_across(context: &Context) -> Option<Rangef> {
    context.data(|data| data.get_temp(Id::unique(PAGE)))
}

/// What the features want marked on the traces.
#[derive(Clone, Copy)]
pub struct Highlights<'a> {
    pub disagreement: Option<&'a Case>,
    pub peak: Option<&'a AmbiguousPeak>,
}

#[derive(Default)]
pub struct Panes {
    size: PageSize,
    drag: Option<marking::Drag>,
    held_range: detector::HeldRange,
    textures: [Option<picture::Texture>; PICTURES],
    dsa: Option<picture::Texture>,
}

/// What every pane is drawn with.
struct Pane<'a> {
    workspace: &'a Workspace,
    highlights: Highlights<'a>,
    plot: Plot,
    response: Response,
    commands: &'a mut Commands,
}

impl Panes {
    pub fn size(&self) -> PageSize {
        self.size
    }

    /// For when another signal is shown under the same name.
    pub fn forget_pictures(&mut self) {
        (self.textures, self.dsa) = Default::default();
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        workspace: &Workspace,
        highlights: Highlights,
        points_per_mm: f64,
        commands: &mut Commands,
    ) -> Option<Pointer> {
        ui.painter().rect_filled(ui.max_rect(), 0.0, Palette::of(ui).panel);
        let arrangement = layout::arrange(ui, workspace, commands);
        if workspace.has_overview() {
            overview::show(ui, arrangement.overview, workspace, &mut self.dsa, commands);
        }

        let plots: Vec<(PaneId, Plot)> = arrangement
            .panes
            .iter()
            .map(|&(index, rect)| (index, Plot::on_page(rect, workspace)))
            .collect();
        self.size.columns = plots
            .first()
            .map_or(0, |(_, plot)| (plot.rect.width() * ui.pixels_per_point()) as usize);
        plots.iter().take(1).for_each(|(_, plot)| {
            _ = ui.data_mut(|data| data.insert_temp(Id::unique(PAGE), plot.rect.x_range()))
        });
        let mut pointer = None;
        for &(index, plot) in &plots {
            // Not focusable: the keys work wherever the focus is.
            let response = ui.interact(
                plot.rect,
                ui.scope_id().with(("pane", index)),
                Sense::CLICK | Sense::DRAG,
            );
            let response = axes::named(response, &format!("{} pane", index.name(workspace)));
            let mut pane = Pane { workspace, highlights, plot, response, commands };
            pane.wheel(ui);
            let pointed = match index {
                PaneId::Traces => {
                    traces::show(ui, &mut pane, &mut self.drag, &mut self.size, points_per_mm)
                }
                PaneId::Picture(index) => {
                    picture::show(ui, &mut pane, index, &mut self.textures[index])
                }
                PaneId::Detector(index) => {
                    detector::show(ui, &mut pane, index, &mut self.held_range)
                }
            };
            pointer = pointer.or(pointed);
        }
        for rect in arrangement.columns {
            let plot = Plot::on_page(rect, workspace);
            axes::time_axis(ui, plot);
            plot.underline(ui, workspace.review().reviewed());
        }
        if let Some(pointer) = &pointer {
            let palette = Palette::of(ui);
            for (index, plot) in plots {
                let colour = if matches!(index, PaneId::Picture(_)) {
                    palette.on_picture
                } else {
                    palette.faint_text
                };
                plot.rule(
                    &plot.painter(ui),
                    pointer.time_s,
                    Stroke::new(1.0, colour.gamma_multiply(0.6)),
                );
            }
        }
        pointer
    }
}

impl Pane<'_> {
    /// The wheel moves through time; with Ctrl it zooms about the pointer.
    fn wheel(&mut self, ui: &Ui) {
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

    fn pan(&mut self, points: f32) {
        if points != 0.0 {
            let onset_s = self.plot.time_s(self.plot.rect.left() - points);
            self.commands.change(Change::Page(Span { onset_s, ..self.plot.span }));
        }
    }

    /// Where the pointer is, if it is over the plot.
    fn hover(&self) -> Option<Pos2> {
        self.response.hover_pos().filter(|&position| self.plot.rect.contains(position))
    }

    fn pointer(&self, position: Pos2, row: usize, readout: String) -> Pointer {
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
    fn title_rect(&self) -> Rect {
        let rect = self.plot.rect;
        Rect::from_x_y_ranges(rect.left() - layout::LEFT + 6.0..=rect.left() - 34.0, rect.y_range())
    }
}
