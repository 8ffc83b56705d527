//! The dialog in which a montage is put together from pairs.

use eframe::egui::{Button, ComboBox, ScrollArea, Sides, Ui};

use super::footer;
use crate::app::command::{Change, Command, Commands};
use crate::app::widgets::hint;
use crate::recording::{Montage, short_name};
use crate::text::Name;

pub fn show(
    ui: &mut Ui,
    channels: &[Name],
    chosen: &mut [usize; 2],
    pairs: &mut Vec<String>,
    commands: &mut Commands,
) {
    ui.heading("Custom montage");
    if channels.len() < 2 {
        ui.label("A pair takes two voltage channels, and this recording has fewer.");
        footer(ui, None, commands);
        return;
    }
    ui.horizontal(|ui| {
        for (index, name) in chosen.iter_mut().zip(["Channel", "minus"]) {
            let label = ui.label(name);
            let combo = ComboBox::from_id_salt(name).width(140.0);
            combo.show_index(ui, index, channels.len(), |i| &*channels[i]).labelled_by(label.id);
        }
        if ui.add_enabled(chosen[0] != chosen[1], Button::new("Add pair")).clicked() {
            pairs.push(chosen.map(|index| short_name(&channels[index])).join("-"));
            // Montages are chains, so the next pair starts where this one ends.
            *chosen = [chosen[1], (chosen[1] + 1) % channels.len()];
        }
    });
    ScrollArea::vertical().max_height(260.0).min_scrolled_height(260.0).auto_shrink(false).show(
        ui,
        |ui| {
            if pairs.is_empty() {
                hint(ui, "No pairs yet.");
            }
            for index in 0..pairs.len() {
                let Some(pair) = pairs.get(index) else { break };
                let buttons = |ui: &mut Ui| {
                    (
                        ui.button("Remove").clicked(),
                        ui.add_enabled(index > 0, Button::new("Move up")).clicked(),
                    )
                };
                match Sides::new().show(ui, |ui| ui.label(pair), buttons).1 {
                    (true, _) => {
                        pairs.remove(index);
                    }
                    (_, true) => pairs.swap(index - 1, index),
                    _ => {}
                }
            }
        },
    );
    if footer(ui, Some(("Apply", !pairs.is_empty())), commands) {
        commands.change(Change::Montage(Montage::Custom(pairs.clone())));
        commands.push(Command::CloseDialog);
    }
}
