//! The sheet of keys, made from the actions themselves.

use eframe::egui::{Grid, RichText, ScrollArea, Ui};

use crate::app::action::{Action, rows};
use crate::app::state::WindowState;
use crate::app::theme::strong;

const QUEUE: [(&str, &str); 3] = [
    ("0 to 9", "Count the spikes, and go on"),
    ("N, P", "Skip, go back"),
    ("↑, ↓", "Choose a spike to nudge"),
];
const BOTTOM_PANELS: [(&str, &str); 5] = [
    ("Arrows", "Gallery: move"),
    ("A, R, digits", "Gallery: rule on the selection"),
    ("↑, ↓, N, P", "Table: move"),
    ("N, P", "Raters: disagreements"),
    ("Tab", "Reach any control"),
];
const MOUSE: [(&str, &str); 7] = [
    ("Drag", "Mark a span, on one row or several"),
    ("Right click", "Open a menu"),
    ("Shift", "With a drag or digit: all channels"),
    ("Right drag", "Measure"),
    ("Click, drag", "Move or resize"),
    ("Wheel", "Move in time"),
    ("Ctrl wheel", "Zoom"),
];

/// A title, and keys with what they do.
type Section = (&'static str, Vec<(String, String)>);

/// One menu's actions, each with its text.
pub struct MenuKeys {
    title: &'static str,
    pub actions: Vec<(Action, String)>,
}

pub fn list(state: &WindowState) -> Vec<MenuKeys> {
    let with_text = |&(action, _): &(Action, _)| Some((action, state.text_of(action)?));
    let menus = state.menus.iter().map(|menu| MenuKeys {
        title: menu.title,
        actions: rows(std::slice::from_ref(menu)).filter_map(with_text).collect(),
    });
    menus.collect()
}

pub fn show(ui: &mut Ui, menus: &[MenuKeys]) {
    ui.heading("Keys and mouse");
    let context = ui.ctx().clone();
    super::hint(
        ui,
        format!(
            "{} finds any action by its name, with or without a key.",
            Action::SearchMenus.key_text(&context)
        ),
    );
    let menu = |title: &'static str| {
        let actions =
            menus.iter().filter(|menu| menu.title == title).flat_map(|menu| &menu.actions);
        (title, actions.map(|(action, text)| (action.key_text(&context), text.clone())).collect())
    };
    let written = |title, rows: &[(&str, &str)]| {
        (title, rows.iter().map(|&(k, t)| (k.into(), t.into())).collect())
    };
    let columns: [Vec<Section>; 4] = [
        vec![menu("Go"), menu("Edit"), written("Mouse", &MOUSE)],
        vec![menu("Review"), menu("Measure"), written("Under the panes", &BOTTOM_PANELS)],
        vec![menu("View"), menu("Analyse"), written("In the queue", &QUEUE)],
        vec![menu("File"), menu("Study"), menu("Learn"), menu("Help")],
    ];
    let height = context.content_rect().height() - 170.0;
    ScrollArea::both().max_height(height).min_scrolled_height(height).show(ui, |ui| {
        let pages = ui.input(|input| {
            [eframe::egui::Key::PageUp, eframe::egui::Key::PageDown]
                .map(|key| f32::from(input.key_pressed(key)))
        });
        ui.scroll_with_delta([0.0, (pages[0] - pages[1]) * 0.8 * height].into());
        ui.horizontal_top(|ui| {
            for (index, sections) in columns.into_iter().enumerate() {
                if index > 0 {
                    ui.add_space(26.0);
                }
                Grid::new(("keys", index))
                    .num_columns(2)
                    .min_row_height(14.0)
                    .spacing([8.0, 2.0])
                    .show(ui, |ui| {
                        for (title, rows) in sections {
                            ui.label("");
                            ui.label(strong(title));
                            ui.end_row();
                            for (key, text) in rows {
                                ui.label(RichText::new(key).small().weak());
                                ui.label(RichText::new(text).small());
                                ui.end_row();
                            }
                            ui.end_row();
                        }
                    });
            }
        });
    });
}
