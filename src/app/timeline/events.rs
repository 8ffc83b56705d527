//! Events on the traces. A person's mark is a box; a detection is a symbol above its apex.

use eframe::egui::{
    Align2, Color32, Painter, Pos2, Rangef, Rect, Shape, Stroke, StrokeKind, Ui, pos2, vec2,
};

use super::axes::{Plot, fitted_text};
use super::pane::Highlights;
use super::rows::Rows;
use super::symbols::{Symbol, glyph};
use crate::analysis::events::{Event, Origin};
use crate::app::action::Tab;
use crate::app::theme::{Palette, label_colour, strong};
use crate::app::workspace::Workspace;
use crate::recording::ChannelSet;
use crate::text::{format, some_of};

/// Narrower events are widened to this many points, so that a 5 ms mark can be seen and clicked.
const LEAST_WIDTH: f32 = 3.0;
/// A mark that is at least this many points wide has an outline.
const OUTLINED_FROM: f32 = 24.0;
const SLACK: f32 = 5.0;
/// At most this many events on a page have their labels written beside them.
const MOST_CAPTIONS: usize = 80;

/// If a lesson's page has no more events than this, detections have their labels written too.
const NAMED_IN_A_LESSON: usize = 10;

/// An event and where it is drawn.
pub struct Placed<'a> {
    pub event: &'a Event,
    pub rect: Rect,
    pub selected: bool,
    /// No trace of this montage shows the event's channels, so it is drawn in the top lane.
    displaced: bool,
    /// The rows of its other channels. An episode is in the lane, so these are all its rows.
    tinted: Vec<Rangef>,
}

pub fn place<'a>(workspace: &'a Workspace, plot: Plot, rows: &Rows) -> Vec<Placed<'a>> {
    // On a long page, the detections of each row and of the lane are thinned to one every few points.
    let mut last_lane_x = f32::NEG_INFINITY;
    let mut last_symbol_x = vec![f32::NEG_INFINITY; workspace.signals().len()];
    let place = |event: &'a Event| {
        let selected = workspace.selection().is_some_and(|selected| selected.is_same(event));
        let across = plot.x_range(event.extent.span());
        let is_thinned_out = |last_x: &mut f32| {
            let is_too_close = !selected && across.min - *last_x < LEAST_WIDTH;
            if !is_too_close {
                *last_x = across.min;
            }
            is_too_close
        };
        let is_detected = event.origin == Origin::Detected;
        let own_rows = event.channel.as_ref().map_or(Vec::new(), |own| workspace.rows_of(own));
        let mut in_view = own_rows.iter().copied().filter(|row| rows.visible.contains(row));
        let down = if event.channel.is_none() && matches!(event.origin, Origin::Mark(_)) {
            plot.rect.y_range()
        } else if own_rows.is_empty() || event.is_episode() {
            if is_detected && across.span() < LEAST_WIDTH && is_thinned_out(&mut last_lane_x) {
                return None;
            }
            rows.lane
        } else {
            let row = in_view.next()?;
            if is_detected && is_thinned_out(&mut last_symbol_x[row]) {
                return None;
            }
            rows.band(row)
        };
        let across = across.expand((LEAST_WIDTH - across.span()).max(0.0) / 2.0);
        Some(Placed {
            event,
            rect: Rect::from_x_y_ranges(across, down),
            selected,
            displaced: event.channel.is_some() && own_rows.is_empty(),
            tinted: in_view.map(|row| rows.band(row)).collect(),
        })
    };
    let is_hidden = |event: &Event| {
        let only = event.channel.as_ref().and_then(ChannelSet::only);
        only.is_some_and(|name| {
            workspace.setup().hidden.contains(name) && workspace.row_of(name).is_none()
        })
    };
    let on_page = workspace.events().during(plot.span);
    on_page
        .filter(|event| workspace.is_shown(event) && !is_hidden(event))
        .filter_map(place)
        .collect()
}

impl Placed<'_> {
    /// A wave can be pointed at on any of its rows, and an episode only in the lane.
    fn contains(&self, position: Pos2) -> bool {
        let is_on_another_row =
            !self.event.is_episode() && self.tinted.iter().any(|band| band.contains(position.y));
        self.rect.x_range().expand(SLACK).contains(position.x)
            && (self.rect.y_range().contains(position.y) || is_on_another_row)
    }
}

pub fn tooltip(ui: &mut Ui, workspace: &Workspace, event: &Event) {
    ui.label(strong(event.label()).color(label_colour(ui.ctx(), event.label())));
    ui.label(Symbol::of(event).meaning());
    let channels = event.channel.as_ref().map_or("all channels".into(), |own| some_of(own.names()));
    let time = workspace.clock().text(event.time_s(), 3);
    ui.label(format!("At {time} for {}, on {channels}", format::duration(event.extent.duration_s)));
    for found in &event.found_by {
        ui.weak(format!("Score from {}: {}", found.detector, format::number(found.score)));
    }
    if !event.note().is_empty() {
        ui.label(event.note());
    }
}

/// The nearest of the narrow events at a position, or else the narrowest.
pub fn under<'a, 'b>(placed: &'b [Placed<'a>], position: Pos2) -> Option<&'b Placed<'a>> {
    let distance = |placed: &Placed| {
        (placed.rect.center().x - position.x).abs().min(SLACK * 4.0) + placed.rect.width() / 4.0
    };
    let hits = placed.iter().filter(|placed| placed.contains(position));
    hits.min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

/// What goes behind the traces.
pub fn draw_bands(ui: &Ui, plot: Plot, placed: &[Placed]) {
    let (painter, palette) = (plot.painter(ui), Palette::of(ui));
    for &Placed { event, rect, selected, ref tinted, .. } in placed {
        let (colour, rect) =
            (label_colour(ui.ctx(), event.label()), rect.intersect(plot.rect.expand(4.0)));

        if event.is_included() || selected {
            let strength = if event.is_episode() { 0.08 } else { 0.16 };
            for &band in tinted {
                let area = Rect::from_x_y_ranges(rect.x_range(), band);
                painter.rect_filled(area, 0.0, colour.gamma_multiply(strength));
            }
        }
        match event.origin {
            Origin::Mark(_) => painter.extend(mark_box(rect, colour)),
            Origin::File(_) => {
                painter.rect_filled(rect.shrink2(vec2(0.0, 1.5)), 0.0, palette.grid);
                let line = [
                    rect.left_top(),
                    pos2(
                        rect.left(),
                        if event.channel.is_none() { plot.rect.bottom() } else { rect.bottom() },
                    ),
                ];
                painter.extend(Shape::dashed_line(
                    &line,
                    Stroke::new(1.0, palette.faint_text),
                    3.0,
                    4.0,
                ));
            }
            Origin::Reference(_) => {
                let foot = rect.bottom() - 1.5;
                let bracket = [
                    (rect.left(), foot - 4.0),
                    (rect.left(), foot),
                    (rect.right(), foot),
                    (rect.right(), foot - 4.0),
                ];
                painter.line(bracket.map(Pos2::from).into(), Stroke::new(1.5, colour));
            }
            Origin::Detected
            | Origin::Accepted(_)
            | Origin::Rejected(_)
            | Origin::Counted(..)
            | Origin::Dismissed(_) => {
                if selected || (event.is_included() && !event.is_episode() && !tinted.is_empty()) {
                    painter.rect_filled(rect, 2.0, colour.gamma_multiply(0.16));
                }
            }
        }
    }
}

/// The sides of a narrow box would lie on the flanks of its spike, so it has only a top and a bottom.
fn mark_box(rect: Rect, colour: Color32) -> Vec<Shape> {
    let fill = Shape::rect_filled(rect, 2.0, colour.gamma_multiply(0.16));
    if rect.width() >= OUTLINED_FROM {
        return vec![
            fill,
            Shape::rect_stroke(rect, 2.0, Stroke::new(1.0, colour), StrokeKind::Inside),
        ];
    }
    let (across, stroke) = (rect.x_range().expand(2.0), Stroke::new(2.0, colour));
    vec![
        fill,
        Shape::hline(across, rect.top() + 1.0, stroke),
        Shape::hline(across, rect.bottom() - 1.0, stroke),
    ]
}

/// What goes in front of them.
pub fn draw_symbols(
    ui: &Ui,
    plot: Plot,
    workspace: &Workspace,
    highlights: Highlights,
    placed: &[Placed],
) {
    let (painter, palette) = (plot.painter(ui), Palette::of(ui));
    let mut captions: Vec<Rect> = Vec::new();
    let all = placed;
    for placed @ &Placed { event, rect, selected, .. } in all {
        if matches!(event.origin, Origin::Mark(_) | Origin::File(_)) {
            caption(ui, plot, placed, all, &mut captions);
        } else if event.is_episode() && !matches!(event.origin, Origin::Reference(_)) {
            episode(&painter, palette, placed, &mut captions);
        } else if !matches!(event.origin, Origin::Reference(_)) {
            let size = (rect.height() / 4.0).clamp(3.0, 4.5);
            glyph(
                &painter,
                palette,
                pos2(plot.x(event.extent.anchor_s()), rect.top() + size + 2.0),
                size,
                event,
            );
            if workspace.is_staged() && all.len() <= NAMED_IN_A_LESSON {
                caption(ui, plot, placed, all, &mut captions);
            }
        }
        if selected
            && !(workspace.tab() == Tab::Queue && matches!(event.origin, Origin::Counted(..)))
        {
            // Clear of the wave itself, however narrow that is.
            let clearance = (8.0 - rect.width() / 2.0).max(2.0);
            let outline = rect.intersect(plot.rect.expand(8.0)).expand2(vec2(clearance, 0.0));
            painter.rect_stroke(outline, 3.0, Stroke::new(1.0, palette.text), StrokeKind::Inside);
            if event.is_movable() {
                for x in [outline.left(), outline.right()] {
                    let grip = Rect::from_center_size(pos2(x, outline.center().y), vec2(3.0, 12.0));
                    painter.rect_filled(grip, 2.0, palette.text);
                }
            }
        }
    }
    if let Some(case) = highlights.disagreement {
        let across = plot.x_range(case.span()).expand(6.0);
        painter.rect_stroke(
            Rect::from_x_y_ranges(across, plot.rect.y_range()),
            3.0,
            Stroke::new(1.5, palette.attention),
            StrokeKind::Inside,
        );
    }
    if let Some(question) = highlights.peak {
        let is_asked = |placed: &&Placed| {
            placed.event.channel.as_ref().is_some_and(|own| own.is_only(&question.channel))
                && question.detection.peak.overlaps(placed.event.extent.span())
        };
        if let Some(placed) = placed.iter().find(is_asked) {
            let across = plot.x_range(question.detection.peak).expand(3.0);
            let frame = Rect::from_x_y_ranges(across, placed.rect.y_range());
            painter.rect_stroke(
                frame,
                3.0,
                Stroke::new(1.5, palette.attention),
                StrokeKind::Inside,
            );
        }
    }
}

/// A bar in the lane, with its symbol, label and class.
fn episode(painter: &Painter, palette: &Palette, placed: &Placed, captions: &mut Vec<Rect>) {
    let (event, seen) = (placed.event, placed.rect.intersect(painter.clip_rect()));
    let colour = if event.is_included() {
        label_colour(painter.ctx(), event.label())
    } else {
        palette.faint_text
    };
    painter.rect_filled(seen.shrink2(vec2(0.0, 1.0)), 2.0, colour.gamma_multiply(0.22));
    let in_the_way = captions.iter().filter(|other| other.intersects(seen.shrink(1.0)));
    let left = in_the_way
        .fold(seen.left(), |left, other| left.max(other.right() + 6.0))
        .min(seen.right() - 16.0);
    let at = pos2(seen.center().x.min(seen.left() + 8.0).max(left + 8.0), seen.center().y);
    glyph(painter, palette, at, 4.0, event);
    if seen.right() - at.x > 50.0 {
        let text = event
            .class()
            .map_or(event.label.to_string(), |class| format!("{}, class {class}", event.label));
        let words = fitted_text(
            painter,
            at + vec2(8.0, 0.0),
            Align2::LEFT_CENTER,
            &text,
            seen.right() - at.x - 8.0,
            palette.text,
        );
        captions.push(words.with_min_x(left));
    }
}

/// A mark's label, inside it or beside it, moved along or left out where it would cover another.
fn caption(ui: &Ui, plot: Plot, placed: &Placed, all: &[Placed], taken: &mut Vec<Rect>) {
    if taken.len() > MOST_CAPTIONS {
        return;
    }
    let (Placed { event, rect, displaced, .. }, palette) = (placed, Palette::of(ui));
    let mut at = pos2(
        if event.origin == Origin::Detected {
            plot.x(event.extent.anchor_s()) + 9.0
        } else if rect.width() < 40.0 {
            rect.right() + 8.0
        } else {
            rect.left().max(plot.rect.left()) + 4.0
        },
        rect.top() + 1.0,
    );
    while let Some(other) =
        taken.iter().find(|other| other.expand2(vec2(4.0, -1.0)).contains(at + vec2(0.0, 6.0)))
    {
        at.x = other.right() + 10.0;
    }
    if at.x > rect.right() + 12.0 || all.len() > 20 * MOST_CAPTIONS {
        return;
    }
    let boxes = all
        .iter()
        .filter(|other| matches!(other.event.origin, Origin::Mark(_) | Origin::File(_)))
        .map(|other| other.rect);
    let next = taken
        .iter()
        .copied()
        .chain(boxes)
        .filter(|other| other.left() > at.x && other.y_range().contains(at.y + 6.0));
    let room = next
        .map(|other| other.left() - at.x - 4.0)
        .fold((plot.rect.right() - at.x).min(260.0), f32::min);
    if room < 24.0 {
        return;
    }
    let mut text = event.label.to_string();
    if *displaced && let Some(channel) = event.channel_text() {
        text += &format!(" ({channel})");
    }
    let note = event.note();
    if !note.is_empty() {
        text += &format!(": {note}");
    }
    let colour = if matches!(event.origin, Origin::File(_)) {
        palette.faint_text
    } else {
        label_colour(ui.ctx(), event.label())
    };
    taken.push(fitted_text(&plot.painter(ui), at, Align2::LEFT_TOP, &text, room, colour));
}
