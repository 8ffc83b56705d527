//! Every event as a row, to sort, filter and search. A click goes there.

use eframe::egui::{
    Align2, Button, Context, Id, Rangef, Rect, Role, ScrollArea, Sense, TextEdit, Ui, WidgetInfo,
    pos2, vec2,
};

use super::filter;
use crate::analysis::events::{Column, Event};
use crate::app::command::{Change, Commands};
use crate::app::panes::axes::fitted_text;
use crate::app::panes::glyph;
use crate::app::session::{BottomPanel, Listing, Session};
use crate::app::theme::{Palette, strong};
use crate::text::format;

const ROW: f32 = 19.0;
/// Each column's share of the width.
const SHARES: [f32; Column::ALL.len()] = [0.11, 0.09, 0.13, 0.14, 0.16, 0.12, 0.07, 0.18];
/// For the symbol before the first column.
const MARGIN: f32 = 20.0;

fn search_id() -> Id {
    Id::unique("search")
}

pub fn focus_search(context: &Context) {
    context.memory_mut(|memory| memory.request_focus(search_id()));
}

fn columns(row: Rect) -> impl Iterator<Item = Rangef> {
    SHARES.into_iter().scan(row.left() + MARGIN, move |left, share| {
        let right = *left + share * (row.width() - MARGIN);
        Some(Rangef::new(std::mem::replace(left, right), right))
    })
}

pub fn show(ui: &mut Ui, session: &Session, commands: &mut Commands) {
    let (mut listing, rows) = (session.table.listing.clone(), session.table.rows());
    super::header(ui, session, BottomPanel::Table, "Table", commands, |ui, _| {
        filter::show(ui, session, &mut listing.filter);
        ui.add(
            TextEdit::singleline(&mut listing.filter.search)
                .id(search_id())
                .hint_text("Search")
                .desired_width(130.0),
        )
        .accessible_name("Search");
        ui.weak(format!(
            "{} of {}",
            rows.map_or(0, |rows| rows.count()),
            format::count(session.events.all.len(), "event")
        ));
    });
    let width = ui.available_width() - 14.0;
    titles(ui, width, &mut listing);
    let scrolling = ScrollArea::vertical().id_salt("table").auto_shrink(false).animated(false);
    let is_another = listing != session.table.listing;
    let scrolling = if is_another { scrolling.vertical_scroll_offset(0.0) } else { scrolling };
    if is_another {
        commands.change(Change::Table(listing));
    }
    let Some(rows) = rows else { return };
    let selected = session.selection.as_ref().and_then(|event| rows.position(event));
    ui.spacing_mut().item_spacing.y = 0.0;
    scrolling.show_rows(ui, ROW, rows.count(), |ui, visible| {
        crate::app::widgets::follow(ui, "table", selected, visible.start, ROW);
        for (index, event) in visible.filter_map(|index| Some((index, rows.get(index)?))) {
            if row(ui, session, event, width, index, selected == Some(index)) {
                commands.change(Change::GoTo(event.clone()));
            }
        }
    });
}

fn titles(ui: &mut Ui, width: f32, listing: &mut Listing) {
    let (rect, _) = ui.allocate_exact_size(vec2(width, 21.0), Sense::hover());
    for (column, across) in Column::ALL.into_iter().zip(columns(rect)) {
        let arrow = if column != listing.column {
            ""
        } else if listing.descending {
            " ↓"
        } else {
            " ↑"
        };
        let mut cell = ui.new_child(
            eframe::egui::UiBuilder::new().max_rect(Rect::from_x_y_ranges(across, rect.y_range())),
        );
        if cell
            .add(Button::new(strong(format!("{column:?}{arrow}"))).frame(false))
            .accessible_name(format!("Sort by {column:?}"))
            .clicked()
        {
            (listing.descending, listing.column) =
                (column == listing.column && !listing.descending, column);
        }
    }
}

/// Returns whether it was clicked.
fn row(
    ui: &mut Ui,
    session: &Session,
    event: &Event,
    width: f32,
    index: usize,
    selected: bool,
) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(width, ROW), Sense::CLICK);
    let (painter, palette, visuals) = (ui.painter(), Palette::of(ui), ui.visuals());
    let fill = if selected {
        visuals.selection.bg_fill
    } else if response.hovered() {
        visuals.widgets.inactive.bg_fill
    } else if index.is_multiple_of(2) {
        palette.paper
    } else {
        palette.panel
    };
    painter.rect_filled(rect, 2.0, fill);
    glyph(painter, palette, pos2(rect.left() + 9.0, rect.center().y), 4.0, event);
    let cells = [
        session.clock().text(event.time_s(), 3),
        format::duration(event.extent.duration_s),
        event.label().into(),
        event.channel_text().unwrap_or("all").into(),
        event.sources().collect::<Vec<_>>().join(", "),
        event.status().word().into(),
        event.score_of(None).map_or(String::new(), format::number),
        event.note().into(),
    ];
    let colour = if event.origin.is_rejected() || event.proposal() == Some(false) {
        palette.faint_text
    } else {
        palette.text
    };
    for (cell, across) in cells.iter().zip(columns(rect)) {
        fitted_text(
            painter,
            pos2(across.min, rect.center().y),
            Align2::LEFT_CENTER,
            cell,
            across.span() - 6.0,
            colour,
        );
    }
    response.widget_info(|| {
        WidgetInfo::selected(
            Role::Row,
            true,
            selected,
            format!("Row {}: {}", index + 1, cells.join(" | ")),
        )
    });
    response.clicked()
}
