//! What the symbols and colours on the page mean.

use eframe::egui::{Painter, Rect, Sense, Stroke, Ui, vec2};

use crate::app::theme::{Palette, label_colour};
use crate::app::timeline::Symbol;
use crate::app::widgets::hint;

pub fn show(ui: &mut Ui) {
    ui.heading("Legend");
    ui.spacing_mut().item_spacing.y = 2.0;
    let (palette, colour) = (Palette::of(ui), label_colour(ui.ctx(), "spike"));
    let mut row = |text: &str, paint: &dyn Fn(&Painter, Rect)| {
        ui.horizontal(|ui| {
            let (sample, _) = ui.allocate_exact_size(vec2(34.0, 18.0), Sense::hover());
            ui.painter().rect_filled(sample, 2.0, palette.paper);
            paint(ui.painter(), sample);
            ui.label(text);
        });
    };
    for symbol in Symbol::ALL {
        row(symbol.meaning(), &|painter, sample| {
            symbol.paint(painter, palette, sample.center(), 4.5, colour)
        });
    }
    for (text, fill) in [
        ("The traces that an event is on", colour.gamma_multiply(0.2)),
        ("An artefact. Point at it for the reason", palette.artefact),
        ("Under the time axis: time that you have reviewed", palette.reviewed),
    ] {
        row(text, &|painter, sample| {
            painter.rect_filled(sample.shrink2(vec2(9.0, 1.0)), 0.0, fill);
        });
    }
    for (text, ink) in [
        ("A trace from the left of the head", palette.left),
        ("A trace from the right of the head", palette.right),
        ("The ECG", palette.ecg),
        ("A detector's threshold, which you can drag", palette.threshold),
    ] {
        row(text, &|painter, sample| {
            painter.hline(sample.x_range().shrink(3.0), sample.center().y, Stroke::new(1.5, ink));
        });
    }
    ui.add_space(6.0);
    hint(
        ui,
        "A symbol has the colour of its label. After a trace's name, × gives its own gain, and * says that it has its own filters.",
    );
}
