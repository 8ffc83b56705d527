//! The selected channel over the whole recording, as an aEEG and as a density spectral array.

use eframe::egui::{Align2, Rect, Stroke, Ui, pos2};

use super::axes::{LEFT, Plot, fitted_text};
use super::picture::{self, Texture};
use crate::analysis::display::aeeg::height;
use crate::app::theme::{Palette, small};
use crate::app::workspace::Workspace;

const WHOLE: (f64, f64) = (0.0, 1.0);

pub fn title(ui: &Ui, plot: Plot, name: &str, unit: &str) {
    let (at, palette) =
        (pos2(plot.rect.left() - LEFT + 9.0, plot.rect.center().y), Palette::of(ui));
    fitted_text(ui.painter(), at, Align2::LEFT_BOTTOM, name, LEFT - 32.0, palette.text);
    ui.painter().text(at, Align2::LEFT_TOP, unit, small(), palette.faint_text);
}

pub fn aeeg(ui: &Ui, plot: Plot, workspace: &Workspace) {
    let (painter, palette) = (plot.painter(ui), Palette::of(ui));
    let y = |microvolts: f64| plot.y(height(microvolts), WHOLE);
    plot.frame(ui);
    for microvolts in [5.0, 10.0, 25.0, 50.0] {
        painter.hline(plot.rect.x_range(), y(microvolts), Stroke::new(1.0, palette.grid));
    }
    for &(span, low, high) in workspace.page().aeeg(workspace.row()) {
        let band =
            Rect::from_x_y_ranges(plot.x_range(span).expand(0.3), y(high) - 0.5..=y(low) + 0.5);
        painter.rect_filled(band, 0.0, palette.accent);
    }
    plot.gaps(ui, workspace.recording());
    let marked: &[f64] = if plot.rect.height() > 90.0 {
        &[0.0, 5.0, 10.0, 25.0, 50.0, 100.0]
    } else {
        &[0.0, 10.0, 100.0]
    };
    plot.value_axis(ui, marked.iter().map(|&microvolts| (microvolts, y(microvolts))));
    title(ui, plot, "aEEG", "Amplitude, µV");
    plot.job_state(ui, workspace.page().aeeg_state());
}

pub fn dsa(ui: &Ui, plot: Plot, workspace: &Workspace, texture: &mut Option<Texture>) {
    plot.frame(ui);
    if let Some(shown @ (_, image)) = workspace.page().dsa(workspace.row()) {
        picture::paint(
            ui,
            plot,
            &workspace.signals()[workspace.row()],
            shown,
            image.fitted_colours,
            texture,
        );
    }
    plot.gaps(ui, workspace.recording());
    title(ui, plot, "Spectral array", "Frequency, Hz");
    plot.job_state(ui, workspace.page().dsa_state());
}
