//! The settings of a time-frequency pane, in the menu under its name.

use std::mem::discriminant;

use eframe::egui::{self, DragValue, Slider, SliderClamping, Ui};

use crate::app::widgets::fields::quiet;
use crate::dsp::tfd::Kernel;
use crate::dsp::wavelet::Wavelet;
use crate::view::{
    BAND_LIMITS_HZ, BETA_LIMITS, LAG_LIMITS_S, TimeFrequencyView, Transform, WINDOW_LIMITS_S,
};

pub fn show(ui: &mut Ui, picture: &mut TimeFrequencyView, shown_colours: (f64, f64), unit: &str) {
    ui.reset_style();
    egui::Grid::new("picture settings").num_columns(2).spacing([12.0, 8.0]).show(ui, |ui| {
        ui.label("Show");
        ui.horizontal(|ui| {
            for (name, usual) in [
                ("Spectrogram", TimeFrequencyView::SPECTROGRAM),
                ("Scalogram", TimeFrequencyView::SCALOGRAM),
                ("Distribution", TimeFrequencyView::B_DISTRIBUTION),
            ] {
                let is_shown = discriminant(&picture.transform) == discriminant(&usual.transform);
                if ui
                    .selectable_label(is_shown, name)
                    .accessible_name(format!("Show a {}", name.to_lowercase()))
                    .clicked()
                    && !is_shown
                {
                    *picture = usual;
                }
            }
        });
        ui.end_row();

        match &mut picture.transform {
            Transform::Spectrogram { window_s } => {
                slider(ui, "Window", window_s, WINDOW_LIMITS_S, " s")
            }
            Transform::Distribution { kernel: chosen, beta, lag_s } => {
                ui.label("Kernel");
                ui.horizontal(|ui| {
                    Kernel::ALL.map(|kernel| ui.selectable_value(chosen, kernel, kernel.name()))
                });
                ui.end_row();
                if *chosen != Kernel::WignerVille {
                    slider(ui, "β", beta, BETA_LIMITS, "");
                    ui.end_row();
                }
                slider(ui, "Lag window", lag_s, LAG_LIMITS_S, " s");
            }
            Transform::Scalogram(chosen) => {
                ui.label("Wavelet");
                ui.horizontal(|ui| {
                    Wavelet::ALL.map(|wavelet| ui.selectable_value(chosen, wavelet, wavelet.name()))
                });
            }
        }
        ui.end_row();

        ui.label("Frequency");
        ui.horizontal(|ui| {
            range_fields(ui, &mut picture.band_hz, (0.0, BAND_LIMITS_HZ.1), 0.5, "frequency", "Hz")
        });
        ui.end_row();

        ui.label("Colours");
        ui.horizontal(|ui| {
            let mut colours = shown_colours;
            let (least, step) = if matches!(picture.transform, Transform::Spectrogram { .. }) {
                (-200.0, 1.0)
            } else {
                (0.0, 0.1)
            };
            range_fields(ui, &mut colours, (least, 1e9), step, "colour", unit);
            if colours != shown_colours {
                picture.colours = Some(colours);
            }
        });
        ui.end_row();

        ui.label("");
        let mut fitted = picture.colours.is_none();
        if ui.checkbox(&mut fitted, "Fit the colours to each page").changed() {
            picture.colours = (!fitted).then_some(shown_colours);
        }
        ui.end_row();
    });
}

fn slider(ui: &mut Ui, name: &str, value: &mut f64, (least, most): (f64, f64), suffix: &str) {
    let label = ui.label(name);
    let slider = Slider::new(value, least..=most).clamping(SliderClamping::Edits);
    ui.add(slider.logarithmic(true).suffix(suffix)).labelled_by(label.id);
}

/// Two numbers that stay at least `step` apart and in order.
fn range_fields(
    ui: &mut Ui,
    (low, high): &mut (f64, f64),
    limits: (f64, f64),
    step: f64,
    what: &str,
    unit: &str,
) {
    let field = |value, range| quiet(DragValue::new(value)).range(range).speed(step / 2.0);
    let (highest_low, lowest_high) = ((*high - step).max(limits.0), *low + step);
    ui.add(field(low, limits.0..=highest_low)).accessible_name(format!("Lowest {what}"));
    ui.label("to");
    ui.add(field(high, lowest_high..=limits.1)).accessible_name(format!("Highest {what}"));
    ui.label(unit);
}
