//! What became of each mark and event on a page of practice, written under it.

use eframe::egui::{Align2, Color32, Ui, pos2};

use super::axes::Plot;
use super::traces::Rows;
use crate::app::session::Session;
use crate::app::theme::{Palette, small};
use crate::lesson::practice::{Finding, Judged};

pub fn verdict_on(finding: Finding, palette: &Palette) -> (&'static str, Color32) {
    match finding {
        Finding::Hit => ("Hit", palette.reviewed),
        Finding::Miss => ("Missed", palette.error),
        Finding::WrongLabel => ("Wrong label", palette.attention),
        Finding::FalseMark => ("False mark", palette.error),
    }
}

pub fn draw(ui: &Ui, plot: Plot, session: &Session, rows: &Rows) {
    for Judged { finding, item, .. } in session.judged().unwrap_or_default() {
        let row = item.channel.as_deref().and_then(|name| session.row_of(name));
        let bottom = row
            .filter(|row| rows.visible.contains(row))
            .map_or(plot.rect.bottom(), |row| rows.band(row).max);
        let (word, colour) = verdict_on(*finding, Palette::of(ui));
        let x = plot.rect.x_range().shrink(32.0).clamp(plot.x(item.extent.anchor_s()));
        plot.painter(ui).text(pos2(x, bottom - 8.0), Align2::CENTER_BOTTOM, word, small(), colour);
    }
}
