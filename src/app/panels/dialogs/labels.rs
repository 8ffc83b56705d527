//! Adding labels, and giving each a colour and a key.

use eframe::egui::{Button, Color32, ComboBox, Grid, Key, Popup, ScrollArea, TextEdit, Ui, vec2};

use super::footer;
use crate::app::command::{Command, Commands};
use crate::app::labels::{Label, LabelScheme};
use crate::app::theme::Palette;
use crate::app::widgets::hint;
use crate::app::workspace::Workspace;
use crate::review::annotations::same_label;

/// Colours for new labels, which can be told apart in both themes.
const COLOURS: [[u8; 3]; 10] = [
    [0x1F, 0x9E, 0xAE],
    [0xD9, 0x53, 0x6A],
    [0x6F, 0x9F, 0x2F],
    [0x6C, 0x7C, 0xE8],
    [0xC9, 0x82, 0x2B],
    [0xB0, 0x5F, 0xC0],
    [0x2F, 0xA0, 0x70],
    [0xE0, 0x60, 0x30],
    [0x3C, 0x8C, 0xE0],
    [0x8C, 0x8C, 0x8C],
];

pub struct Form {
    labels: LabelScheme,
    new: String,
}

impl Form {
    /// Labels that only this recording has are listed too, so that they can be hidden.
    pub fn new(workspace: &Workspace) -> Self {
        let mut labels = workspace.labels().clone();
        let present: std::collections::BTreeSet<&str> =
            workspace.events().all.iter().map(|event| event.label()).collect();
        labels.0.extend(
            present
                .into_iter()
                .filter(|name| workspace.labels().named(name).is_none())
                .take(100)
                .map(|name| Label::new(name, None)),
        );
        Self { labels, new: String::new() }
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, commands: &mut Commands) {
        ui.heading("Labels");
        hint(
            ui,
            "These labels are used for every recording. Events with a hidden label are still \
             counted and exported.",
        );
        ScrollArea::vertical()
            .max_height(340.0)
            .min_scrolled_height(340.0)
            .auto_shrink([false, true])
            .show(ui, |ui| {
                Grid::new("labels").spacing([14.0, 4.0]).show(ui, |ui| {
                    let removed =
                        (0..self.labels.0.len()).filter(|&index| self.row(ui, index)).last();
                    removed.map(|index| self.labels.0.remove(index));
                });
            });
        ui.horizontal(|ui| {
            let field = ui
                .add(TextEdit::singleline(&mut self.new).hint_text("A new label"))
                .accessible_name("New label");
            if ui.memory(|memory| memory.focused().is_none())
                && !field.lost_focus()
                && !Popup::is_any_open(ui.ctx())
            {
                field.request_focus();
            }
            let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if ui.add_enabled(self.has_new_name(), Button::new("Add")).clicked() || is_entered {
                self.add_new_label();
            }
        });
        if footer(ui, Some(("Apply", true)), commands) {
            self.add_new_label();
            let is_kept = |label: &&Label| {
                workspace.labels().named(&label.name).is_some()
                    || **label != Label::new(&label.name, None)
            };
            commands.push(Command::SetLabels(LabelScheme(
                self.labels.0.iter().filter(is_kept).cloned().collect(),
            )));
        }
    }

    fn has_new_name(&self) -> bool {
        let name = self.new.trim();
        !name.is_empty() && self.labels.0.iter().all(|label| !same_label(&label.name, name))
    }

    /// Adds the label that has been typed, if there is one, with a free key and colour.
    fn add_new_label(&mut self) {
        if !self.has_new_name() {
            return;
        }
        let labels = &mut self.labels.0;
        let key = (1..=10)
            .map(|digit| digit % 10)
            .find(|&digit| labels.iter().all(|label| label.key != Some(digit)));
        let colour = COLOURS.into_iter().min_by_key(|&colour| {
            labels.iter().filter(|label| label.colour == Some(colour)).count()
        });
        labels.push(Label { colour, ..Label::new(self.new.trim(), key) });
        self.new.clear();
    }

    /// Returns whether it is to be removed.
    fn row(&mut self, ui: &mut Ui, index: usize) -> bool {
        let mut label = self.labels.0[index].clone();
        let usual = Palette::of(ui).label(&label.name);
        let swatch = |colour: Option<[u8; 3]>| {
            Button::new("").min_size(vec2(30.0, 18.0)).fill(
                colour.map_or(usual, |[red, green, blue]| Color32::from_rgb(red, green, blue)),
            )
        };
        let present = ui
            .add(swatch(label.colour))
            .accessible_name(format!("Colour of {}", label.name))
            .on_hover_text("Click to choose the colour of this label.");
        Popup::menu(&present).show(|ui| {
            ui.horizontal(|ui| {
                for (colour, number) in [None].into_iter().chain(COLOURS.map(Some)).zip(1..) {
                    if ui.add(swatch(colour)).accessible_name(format!("Colour {number}")).clicked()
                    {
                        label.colour = colour;
                    }
                }
            });
        });
        ui.scope(|ui| {
            ui.set_max_width(200.0);
            ui.add(eframe::egui::Label::new(&*label.name).truncate());
        });
        let text = |key: Option<usize>| key.map_or("No key".into(), |digit| format!("Key {digit}"));
        let combo = ComboBox::from_id_salt(index)
            .width(76.0)
            .height(320.0)
            .selected_text(text(label.key))
            .show_ui(ui, |ui| {
                for key in (1..=10).map(|digit| Some(digit % 10)).chain([None]) {
                    ui.selectable_value(&mut label.key, key, text(key));
                }
            });
        combo
            .response
            .accessible_name(format!("Key of {}", label.name))
            .on_hover_text("The digit key that gives this label to a wave.");
        ui.checkbox(&mut label.hidden, "Hidden")
            .accessible_name(format!("Hide {}", label.name))
            .on_hover_text(
                "Hides the events with this label. They are still counted and exported.",
            );
        let is_removed = label.built_in().is_none() && ui.button("Remove").clicked();
        ui.end_row();
        for other in &mut self.labels.0 {
            if other.key == label.key {
                other.key = None;
            }
        }
        self.labels.0[index] = label;
        is_removed
    }
}
