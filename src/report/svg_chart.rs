//! Drawing a [`Chart`] in SVG.

use super::svg::{Anchor, FAINT, INK, PlotArea, Svg, TEXT_SIZE, label_colour};
use crate::chart::{Axis, Chart, Colour, Guide, Quartiles, Shape};

/// The room above the plot for the legend, and below it for the axis.
const ABOVE: f64 = 16.0;
const BELOW: f64 = 28.0;

/// The plot takes the whole height of the picture, and `width` from `left` on.
pub fn draw(svg: &mut Svg, chart: &Chart, left: f64, width: f64) {
    let height = svg.height - ABOVE - BELOW;
    let area =
        PlotArea { left, top: ABOVE, width, height, across: chart.x.range, up: chart.y.range };
    svg.clipped(&area, |svg| {
        for guide in &chart.guides {
            draw_guide(svg, &area, guide);
        }
        for series in &chart.series {
            draw_shape(svg, &area, &series.shape, rgb(&series.colour));
        }
    });
    let mut legend_x = left;
    for series in chart.series.iter().filter(|series| !series.name.is_empty()) {
        svg.text((legend_x, ABOVE / 2.0), Anchor::Start, &series.name, rgb(&series.colour));
        legend_x += (0.55 * series.name.chars().count() as f64 + 1.2) * TEXT_SIZE;
    }
    area.frame(svg);
    area.numbers_below(svg, title(&chart.x));
    area.numbers_beside(svg, title(&chart.y));
}

fn title(axis: &Axis) -> &str {
    debug_assert!(!axis.is_logarithmic && !axis.is_reversed, "SVG charts have plain axes");
    &axis.title
}

fn rgb(colour: &Colour) -> u32 {
    match colour {
        Colour::Ink => INK,
        Colour::Faint => FAINT,
        Colour::Accent => 0x1560BD,
        Colour::Contrast => 0xD1480F,
        Colour::Threshold => 0xC2253C,
        Colour::OfLabel(label) => label_colour(label),
    }
}

fn draw_guide(svg: &mut Svg, area: &PlotArea, guide: &Guide) {
    match guide {
        Guide::Rule { x, colour } => {
            svg.line([(area.x(*x), area.top), (area.x(*x), area.bottom())], rgb(colour), 0.8);
        }
        Guide::Shade { x: (from, to), colour, name } => {
            if area.x(*to) - area.x(*from) > 0.6 * TEXT_SIZE * name.len() as f64 {
                svg.text(
                    (area.x((from + to) / 2.0), area.top + area.height / 2.0),
                    Anchor::Middle,
                    name,
                    FAINT,
                );
            }
            svg.rect((area.x(*from), area.top), (area.x(*to), area.bottom()), rgb(colour), 0.15);
        }
        Guide::Caption { x, text } => {
            svg.text((area.x(*x) + 3.0, area.top + 6.0), Anchor::Start, text, INK)
        }
    }
}

fn draw_shape(svg: &mut Svg, area: &PlotArea, shape: &Shape, colour: u32) {
    let line = |svg: &mut Svg, points: &[(f64, f64)]| {
        svg.line(points.iter().map(|&point| area.at(point)), colour, 1.1)
    };
    let dots = |svg: &mut Svg, points: &[(f64, f64)]| {
        for &point in points {
            svg.dot(area.at(point), 1.1, colour);
        }
    };
    match shape {
        Shape::Line(points) => line(svg, points),
        Shape::LineWithDots(points) => {
            line(svg, points);
            dots(svg, points);
        }
        Shape::Dots(points) => dots(svg, points),
        Shape::Highlight(point) => svg.dot(area.at(*point), 2.4, colour),
        Shape::Bars(bars) => {
            for bar in bars {
                svg.rect(area.at((bar.x.0, bar.y.0)), area.at((bar.x.1, bar.y.1)), colour, 0.85);
            }
        }
        Shape::Boxes(boxes) => {
            for quartiles in boxes {
                draw_box(svg, area, quartiles, colour);
            }
        }
        Shape::Band(band) => {
            let lower = band.iter().map(|&(x, (low, _))| (x, low));
            let upper = band.iter().rev().map(|&(x, (_, high))| (x, high));
            line(svg, &lower.chain(upper).collect::<Vec<_>>());
        }
    }
}

fn draw_box(svg: &mut Svg, area: &PlotArea, quartiles: &Quartiles, colour: u32) {
    let Quartiles { x: (left, right), whiskers, middle_half: (low, high), median } = *quartiles;
    let centre = (left + right) / 2.0;
    for (from, to) in [(whiskers.0, low), (high, whiskers.1)] {
        svg.line([area.at((centre, from)), area.at((centre, to))], colour, 0.8);
    }
    svg.rect(area.at((left, low)), area.at((right, high)), colour, 0.25);
    svg.outline(area.at((left, low)), area.at((right, high)), colour, 0.8);
    svg.line([area.at((left, median)), area.at((right, median))], colour, 1.8);
}
