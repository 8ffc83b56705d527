//! A lesson's callouts: a few words in a box, with an arrow to the place that they speak of.

use eframe::egui::{Align2, Pos2, Rect, Sense, Shape, Stroke, StrokeKind, Ui, Vec2, pos2, vec2};

use super::axes::{Plot, named};
use super::rows::{Rows, Vertical};
use crate::analysis::display::time_frequency::FrequencyAxis;
use crate::app::theme::{Palette, small};
use crate::app::workspace::Workspace;
use crate::lesson::{Callout, Place};
use crate::recording::{Span, find_signal};

const PADDING: Vec2 = vec2(5.0, 2.0);
/// The arrow stops this far from its target, so that it hides nothing of it.
const CLEARANCE: f32 = 4.0;
const ARROW_HEAD: f32 = 6.0;
/// A callout on a trace points at the largest value within this many points of its time.
const AIM: f32 = 4.0;
/// Where a box may stand, from the most to the least preferred: its corner that is nearest to the
/// target, and the direction from the target to that corner.
const SIDES: [(Align2, Vec2); 8] = [
    (Align2::LEFT_BOTTOM, vec2(1.0, -0.7)),
    (Align2::RIGHT_BOTTOM, vec2(-1.0, -0.7)),
    (Align2::LEFT_TOP, vec2(1.0, 0.7)),
    (Align2::RIGHT_TOP, vec2(-1.0, 0.7)),
    (Align2::CENTER_BOTTOM, vec2(0.0, -1.0)),
    (Align2::CENTER_TOP, vec2(0.0, 1.0)),
    (Align2::LEFT_CENTER, vec2(1.2, 0.0)),
    (Align2::RIGHT_CENTER, vec2(-1.2, 0.0)),
];
const DISTANCES: [f32; 3] = [20.0, 36.0, 56.0];
const POINTS_PER_STROKE: usize = 6;

pub fn on_traces(ui: &Ui, plot: Plot, workspace: &Workspace, rows: &Rows) {
    let mut targets = Vec::new();
    for callout in workspace.callouts() {
        let (row, time_s) = match &callout.at {
            Place::Trace(time_s) => (Some(0), *time_s),
            Place::Channel(name, time_s) => (find_signal(workspace.signals(), name), *time_s),
            _ => continue,
        };
        if let Some(row) = row.filter(|row| rows.visible.contains(row))
            && let Some(line) = workspace.page().line(row)
            && let Some(vertical) = Vertical::of(workspace, row, rows)
        {
            let on_screen = |(time_s, value): (f64, f64)| pos2(plot.x(time_s), vertical.y(value));
            let aim = Span::around(time_s, plot.seconds(2.0 * AIM));
            let near = line.points().filter(|point| aim.contains(point.0));
            let apex = near.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).or(line.at(time_s));
            targets.extend(apex.map(|apex| (callout, on_screen(apex))));
        }
    }
    if !targets.is_empty() {
        draw(ui, plot.rect.with_min_y(rows.lane.max), &targets, &strokes(plot, workspace, rows));
    }
}

/// A box around each short stroke of the traces on show.
fn strokes(plot: Plot, workspace: &Workspace, rows: &Rows) -> Vec<Rect> {
    let mut strokes = Vec::new();
    for row in rows.visible.clone() {
        if let Some((line, vertical)) =
            workspace.page().line(row).zip(Vertical::of(workspace, row, rows))
        {
            let on_screen = |(time_s, value): (f64, f64)| pos2(plot.x(time_s), vertical.y(value));
            let points: Vec<Pos2> = line.points().map(on_screen).collect();
            let from_each = (0..points.len()).step_by(POINTS_PER_STROKE);
            let stroke =
                |first: usize| &points[first..points.len().min(first + POINTS_PER_STROKE + 1)];
            strokes.extend(from_each.map(stroke).map(Rect::from_points));
        }
    }
    strokes
}

pub fn on_picture(ui: &Ui, plot: Plot, workspace: &Workspace, index: usize, axis: FrequencyAxis) {
    let y = |hz: f64| plot.y(axis.height(hz), (0.0, 1.0));
    let mut targets = Vec::new();
    for callout in workspace.callouts() {
        match callout.at {
            Place::Picture(picture, time_s, hz) if picture == index => {
                targets.push((callout, pos2(plot.x(time_s), y(hz))));
            }
            Place::Frequency(picture, hz) if picture == index => {
                let ends = [plot.rect.left(), plot.rect.right()].map(|x| pos2(x, y(hz)));
                let stroke = Stroke::new(1.5, Palette::of(ui).on_picture);
                plot.painter(ui).extend(Shape::dashed_line(&ends, stroke, 8.0, 4.0));
                targets.push((callout, ends[0] + vec2(12.0, 0.0)));
            }
            _ => {}
        }
    }
    draw(ui, plot.rect, &targets, &[]);
}

/// `range` is the bottom and the top of the plot.
pub fn on_detector(ui: &Ui, plot: Plot, workspace: &Workspace, id: &str, range: (f64, f64)) {
    let mut targets = Vec::new();
    for callout in workspace.callouts() {
        if let Place::Detector(detector, time_s, value) = &callout.at
            && detector == id
        {
            targets.push((callout, pos2(plot.x(*time_s), plot.y(*value, range))));
        }
    }
    draw(ui, plot.rect, &targets, &[]);
}

/// Puts each box inside `room`, where it covers no other box or target and little of a trace.
fn draw(ui: &Ui, room: Rect, targets: &[(&Callout, Pos2)], in_the_way: &[Rect]) {
    if !room.is_positive() {
        return;
    }
    let (painter, palette) = (ui.painter().with_clip_rect(room), Palette::of(ui));
    let mut taken: Vec<Rect> = targets
        .iter()
        .map(|&(_, target)| Rect::from_center_size(target, Vec2::splat(16.0)))
        .collect();
    for (index, &(callout, target)) in targets.iter().enumerate() {
        if !room.x_range().contains(target.x) {
            continue;
        }
        let (text, target) = (&*callout.text, room.clamp(target));
        let galley = painter.layout_no_wrap(text.into(), small(), palette.paper);
        let size = galley.size() + 2.0 * PADDING;
        let places = DISTANCES.into_iter().flat_map(|distance| {
            SIDES.map(|(corner, direction)| corner.anchor_size(target + distance * direction, size))
        });
        let cost = |place: &Rect| {
            let overlaps = taken.iter().filter(|other| other.intersects(*place)).count();
            let hidden =
                in_the_way.iter().filter(|stroke| stroke.intersects(place.expand(2.0))).count();
            let is_on_the_wrong_side = callout.below && place.top() < target.y;
            (!room.contains_rect(*place), overlaps, is_on_the_wrong_side, hidden)
        };
        let Some(place) = places.min_by_key(cost) else { continue };
        arrow(ui, room, place.clamp(target), target);
        painter.rect(
            place,
            3.0,
            palette.text,
            Stroke::new(1.0, palette.paper),
            StrokeKind::Outside,
        );
        painter.galley(place.min + PADDING, galley, palette.paper);
        named(ui.interact(place, ui.scope_id().with((text, index)), Sense::hover()), text);
        taken.push(place.expand(2.0));
    }
}

/// The arrow has an outline, so that it can be seen on a trace and on any colour of a picture.
fn arrow(ui: &Ui, room: Rect, from: Pos2, target: Pos2) {
    let (painter, palette) = (ui.painter().with_clip_rect(room), Palette::of(ui));
    let along = (target - from).normalized();
    let tip = target - CLEARANCE * along;
    let barb = |side: f32| tip - ARROW_HEAD * (along + side * 0.55 * along.rot90());
    for stroke in [Stroke::new(3.5, palette.paper), Stroke::new(1.5, palette.text)] {
        for start in [from, barb(-1.0), barb(1.0)] {
            painter.line_segment([start, tip], stroke);
        }
    }
}
