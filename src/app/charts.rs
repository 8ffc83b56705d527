//! Drawing a [`Chart`] with `egui_plot`.
//!
//! Every chart shows values on hover, and a click in its legend hides a series. Ctrl with the wheel
//! zooms, a drag pans, a drag with the right button zooms to a box, and a double click resets.

use eframe::egui::{Align2, Color32, Id, Pos2, Rangef, Response, RichText, TextStyle, Ui, Vec2};
use egui_plot::{
    AxisHints, BarChart, BoxElem, BoxPlot, BoxSpread, Corner, FilledArea, GridInput, GridMark,
    HoverPosition, Legend, Line, Plot, PlotPoint, PlotPoints, PlotTransform, PlotUi, Points, Text,
    VLine,
};

use super::theme::{Palette, label_colour};
use crate::chart::{Axis, Chart, Colour, Guide, Point, Series, Shape};
use crate::dsp::ticks::multiples;
use crate::text::format;

/// How many points of the screen lie between two numbers on an axis, at least.
const X_SPACING: f32 = 44.0;
const Y_SPACING: f32 = 22.0;
/// A generous width for one letter of small text.
const LETTER_WIDTH: f64 = 7.0;

/// A chart as it has been drawn in this frame.
pub struct Drawn {
    pub response: Response,
    transform: PlotTransform,
}

/// Where a chart's axis titles go.
#[derive(Clone, Copy, PartialEq)]
pub enum Titles {
    OnTheAxes,
    /// The chart is too small for them, so the caller writes a caption.
    OnHoverOnly,
}

pub fn show(ui: &mut Ui, chart: &Chart, size: Vec2, titles: Titles) -> Drawn {
    let id = ui.scope_id().with(&chart.name);
    let has_new_ranges = note_ranges(ui, id, chart);
    let palette = Palette::of(ui);
    let colours = |colour: &Colour| match colour {
        Colour::Ink => palette.text,
        Colour::Faint => palette.faint_text,
        Colour::Accent => palette.accent,
        Colour::Contrast => palette.attention,
        Colour::Threshold => palette.threshold,
        Colour::OfLabel(label) => label_colour(ui.ctx(), label),
        Colour::Extra(index) => palette.extra(*index),
    };
    let series: Vec<_> =
        chart.series.iter().map(|series| (series, colours(&series.colour))).collect();
    let guide_colour = |guide: &Guide| match guide {
        Guide::Rule { colour, .. } | Guide::Shade { colour, .. } => colours(colour),
        Guide::Caption { .. } => palette.text,
    };
    let guides: Vec<_> = chart.guides.iter().map(|guide| (guide, guide_colour(guide))).collect();

    let (x, y) = (&chart.x, &chart.y);
    let mut plot = Plot::new(&chart.name)
        .id(id)
        .width(size.x)
        .height(size.y)
        .min_size(Vec2::splat(24.0))
        .default_x_bounds(x.range.0, x.range.1)
        .default_y_bounds(y.range.0, y.range.1)
        .invert_x(x.is_reversed)
        .invert_y(y.is_reversed)
        .allow_scroll(false)
        .grid_spacing(Rangef::new(8.0, 9.0))
        .grid_color(palette.grid)
        .x_grid_spacer(|input| marks(x, input, X_SPACING))
        .y_grid_spacer(|input| marks(y, input, Y_SPACING))
        .custom_x_axes(vec![axis_hints(AxisHints::new_x(), x, titles)])
        .custom_y_axes(vec![axis_hints(AxisHints::new_y(), y, titles)])
        .label_formatter(|position| Some(hover_text(chart, position)));
    if chart.series.iter().any(|series| !series.name.is_empty()) {
        let legend = Legend::default().text_style(TextStyle::Small).background_alpha(0.7);
        plot = plot.legend(legend.position(legend_corner(chart)).follow_insertion_order(true));
    }
    let shown = ui.scope(|ui| {
        ui.visuals_mut().extreme_bg_color = palette.paper;
        ui.style_mut().text_styles.insert(TextStyle::Body, super::theme::small());
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.spacing_mut().interact_size.y = 14.0;
        plot.show(ui, |plot_ui| {
            if has_new_ranges {
                plot_ui.set_auto_bounds(true);
            }
            for (guide, colour) in guides {
                add_guide(plot_ui, guide, colour);
            }
            for (series, colour) in series {
                add_series(plot_ui, series, colour);
            }
        })
    });
    Drawn {
        response: shown.inner.response.accessible_name(&chart.name),
        transform: shown.inner.transform,
    }
}

impl Drawn {
    pub fn position(&self, (x, y): Point) -> Pos2 {
        self.transform.position_from_point(&PlotPoint::new(x, y))
    }

    pub fn point(&self, position: Pos2) -> Point {
        let PlotPoint { x, y } = self.transform.value_from_position(position);
        (x, y)
    }

    /// Where the user has clicked, in the units of the chart.
    pub fn clicked_point(&self) -> Option<Point> {
        if !self.response.clicked() {
            return None;
        }
        Some(self.point(self.response.interact_pointer_pos()?))
    }

    /// The value whose point is nearest on the screen to where the user has clicked.
    pub fn clicked_among<T>(&self, points: impl Iterator<Item = (Point, T)>) -> Option<T> {
        let clicked = self.position(self.clicked_point()?);
        let distance = |point: Point| self.position(point).distance(clicked);
        points.min_by(|a, b| distance(a.0).total_cmp(&distance(b.0))).map(|(_, value)| value)
    }
}

/// The top right corner, unless the legend would hide more subjects' dots there than at the top left.
fn legend_corner(chart: &Chart) -> Corner {
    let share = |axis: &Axis, value: f64| (value - axis.range.0) / (axis.range.1 - axis.range.0);
    let dots = chart.series.iter().flat_map(|series| match &series.shape {
        Shape::LargeDots(points) => &points[..],
        _ => &[],
    });
    let high: Vec<f64> =
        dots.filter(|dot| share(&chart.y, dot.1) > 0.6).map(|dot| share(&chart.x, dot.0)).collect();
    let on_the_right = high.iter().filter(|&&x| x > 0.5).count();
    if 2 * on_the_right > high.len() { Corner::LeftTop } else { Corner::RightTop }
}

/// Returns whether the chart's own ranges differ from the last frame's. Then any zoom is given up.
fn note_ranges(ui: &Ui, id: Id, chart: &Chart) -> bool {
    let (id, ranges) = (id.with("ranges"), (chart.x.range, chart.y.range));
    let before = ui.data(|data| data.get_temp(id));
    ui.data_mut(|data| data.insert_temp(id, ranges));
    before != Some(ranges)
}

/// Round numbers that are `spacing` points or more apart. `egui_plot` gives the size of 8 points.
fn marks(axis: &Axis, input: GridInput, spacing: f32) -> Vec<GridMark> {
    let step = axis.step(input.base_step_size.abs() * f64::from(spacing) / 8.0);
    let (low, high) = (input.bounds.0.min(input.bounds.1), input.bounds.0.max(input.bounds.1));
    if !step.is_normal() || (high - low) / step > 200.0 {
        return Vec::new();
    }
    multiples(step, (low, high)).map(|value| GridMark { value, step_size: step }).collect()
}

fn axis_hints<'a>(hints: AxisHints<'a>, axis: &'a Axis, titles: Titles) -> AxisHints<'a> {
    let hints =
        hints.formatter(|mark, _| axis.text(mark.value)).label_spacing(Rangef::new(1.0, 2.0));
    match titles {
        Titles::OnTheAxes => hints.label(RichText::new(&axis.title).weak()),
        Titles::OnHoverOnly => hints,
    }
}

fn hover_text(chart: &Chart, position: &HoverPosition) -> String {
    let (name, point) = match position {
        HoverPosition::NearDataPoint { plot_name, position, .. } => (*plot_name, position),
        HoverPosition::Elsewhere { position } => ("", position),
    };
    let line = |axis: &Axis, at: f64| {
        if axis.title.is_empty() {
            axis.text(at)
        } else {
            format!("{}: {}", axis.title, axis.text(at))
        }
    };
    format!("{name}\n{}\n{}", line(&chart.x, point.x), line(&chart.y, point.y)).trim().into()
}

fn add_guide(plot_ui: &mut PlotUi, guide: &Guide, colour: Color32) {
    match guide {
        Guide::Rule { x, .. } => {
            plot_ui.vline(VLine::new("", *x).color(colour).width(1.3).allow_hover(false))
        }
        Guide::Shade { x: (from, to), name, .. } => {
            let width = plot_ui.transform().dpos_dvalue_x() * (to - from);
            if width > LETTER_WIDTH * name.len() as f64 {
                let middle = PlotPoint::new((from + to) / 2.0, plot_ui.plot_bounds().center().y);
                plot_ui.text(Text::new("", middle, name).color(colour));
            }
            plot_ui.span(
                egui_plot::Span::new("", *from..=*to)
                    .fill(colour.gamma_multiply(0.18))
                    .border_width(0.0),
            );
        }
        Guide::Caption { x, text } => {
            let top = PlotPoint::new(*x, plot_ui.plot_bounds().max()[1]);
            plot_ui.text(
                Text::new("", top, format!(" {text}")).anchor(Align2::LEFT_TOP).color(colour),
            );
        }
    }
}

fn add_series(plot_ui: &mut PlotUi, Series { name, shape, .. }: &Series, colour: Color32) {
    let plotted = |points: &[Point]| points.iter().map(|&(x, y)| [x, y]).collect::<PlotPoints>();
    let line = |points: &[Point]| Line::new(name, plotted(points)).color(colour).width(1.4);
    let dots = |points: &[Point], radius: f32| {
        Points::new(name, plotted(points)).color(colour).radius(radius)
    };
    match shape {
        Shape::Line(points) => plot_ui.line(line(points)),
        Shape::LineWithDots(points) => {
            plot_ui.line(line(points));
            plot_ui.points(dots(points, 2.2));
        }
        Shape::Dots(points) => plot_ui.points(dots(points, 1.5)),
        Shape::LargeDots(points) => plot_ui.points(dots(points, 3.5)),
        Shape::ThinLines(lines) | Shape::ThickLines(lines) => {
            let width = if matches!(shape, Shape::ThinLines(_)) { 0.5 } else { 3.0 };
            for points in lines {
                if points.len() == 1 {
                    plot_ui.points(dots(points, 1.0 + width));
                } else {
                    plot_ui.line(line(points).width(width));
                }
            }
        }
        Shape::Highlight(point) => plot_ui.points(dots(&[*point], 4.5)),
        Shape::Bars(bars) => {
            let bars = bars.iter().map(|bar| {
                let ((left, right), (bottom, top)) = (bar.x, bar.y);
                egui_plot::Bar::new((left + right) / 2.0, top - bottom)
                    .base_offset(bottom)
                    .width(right - left)
                    .fill(colour)
            });
            let text = |bar: &egui_plot::Bar, _: &BarChart| format::number(bar.value);
            plot_ui.bar_chart(
                BarChart::new(name, bars.collect()).color(colour).element_formatter(Box::new(text)),
            );
        }
        Shape::Boxes(boxes) => {
            let boxes = boxes.iter().map(|own| {
                let spread = BoxSpread::new(
                    own.whiskers.0,
                    own.middle_half.0,
                    own.median,
                    own.middle_half.1,
                    own.whiskers.1,
                );
                BoxElem::new((own.x.0 + own.x.1) / 2.0, spread).box_width(own.x.1 - own.x.0)
            });
            plot_ui.box_plot(BoxPlot::new(name, boxes.collect()).color(colour));
        }
        Shape::Band(band) => {
            let (xs, (lower, upper)): (Vec<f64>, (Vec<f64>, Vec<f64>)) =
                band.iter().copied().unzip();
            plot_ui.add(
                FilledArea::new(name, &xs, &lower, &upper).fill_color(colour.gamma_multiply(0.35)),
            );
            for edge in [lower, upper] {
                plot_ui.line(line(&xs.iter().copied().zip(edge).collect::<Vec<_>>()));
            }
        }
    }
}
