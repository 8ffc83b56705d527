//! The artefacts on the page, as shading behind the traces.

use eframe::egui::{Pos2, Rect, Ui};

use super::axes::Plot;
use super::rows::Rows;
use crate::analysis::artefacts::{self, Artefact, Overrulings};
use crate::app::derived::Identity;
use crate::app::jobs::{Lane, Latest, Worker};
use crate::app::theme::Palette;
use crate::app::workspace::Workspace;
use crate::recording::{Profile, Recording, Span};

/// On a longer page the shading would be too fine to see, and slow to find.
const LONGEST_PAGE_S: f64 = 120.0;

#[derive(Default)]
pub struct Shading {
    found: Latest<(Span, Profile, Identity<Recording>), Vec<Artefact>>,
    overrulings: Overrulings,
}

/// An artefact on one row.
pub struct Shaded<'a> {
    pub artefact: &'a Artefact,
    rect: Rect,
}

impl Shading {
    pub fn refresh(&mut self, workspace: &Workspace, worker: &Worker) {
        let page = workspace.view().page;
        // The shading is a machine's opinion, which a blind rater or a student must not see.
        let is_wanted =
            workspace.view().shades_artefacts && !workspace.setup().blind && !workspace.is_staged();
        if !is_wanted || page.duration_s > LONGEST_PAGE_S {
            self.found = Latest::default();
            return;
        }
        self.overrulings.follow(workspace.review());
        self.found.want(
            (page, workspace.profile(), Identity::of(workspace.recording())),
            |(page, profile, _)| {
                let traces = workspace.signals().to_vec();
                worker.spawn(Lane::Pictures, move |progress| {
                    artefacts::find(&traces, page, profile, progress)
                })
            },
        );
    }

    pub fn place(&self, workspace: &Workspace, plot: Plot, rows: &Rows) -> Vec<Shaded<'_>> {
        let mut shaded = Vec::new();
        let found = self.found.get().map_or(&[][..], |(_, found)| found);
        for artefact in found.iter().filter(|artefact| !self.overrulings.overrule(artefact)) {
            for row in workspace
                .rows_of(&artefact.channels)
                .into_iter()
                .filter(|row| rows.visible.contains(row))
            {
                shaded.push(Shaded {
                    artefact,
                    rect: Rect::from_x_y_ranges(plot.x_range(artefact.span), rows.band(row)),
                });
            }
        }
        shaded
    }
}

/// The colour is opaque, so two artefacts on one row are no darker than one.
pub fn draw(ui: &Ui, plot: Plot, shaded: &[Shaded]) {
    for own in shaded {
        plot.painter(ui).rect_filled(own.rect, 0.0, Palette::of(ui).artefact);
    }
}

/// The shortest artefact at a position.
pub fn under<'a>(shaded: &[Shaded<'a>], position: Pos2) -> Option<&'a Artefact> {
    let there = shaded.iter().filter(|own| own.rect.contains(position));
    there.min_by(|a, b| a.rect.width().total_cmp(&b.rect.width())).map(|own| own.artefact)
}
