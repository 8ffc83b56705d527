//! Drawing a [`Chart`] in SVG.

use super::svg::{
    Anchor, FAINT, INK, PlotArea, Svg, TEXT_SIZE, extra_colour, label_colour, text_width,
};
use crate::chart::{Axis, Chart, Colour, Guide, Quartiles, Series, Shape};
use crate::dsp::ticks::multiples;
use crate::text::format::shortened;

/// The room above the plot for the legend, and below it for the axis.
const ABOVE: f64 = 16.0;
const BELOW: f64 = 28.0;

/// The plot takes the whole height of the picture, and `width` from `left` on.
pub fn draw(svg: &mut Svg, chart: &Chart, left: f64, width: f64) {
    draw_within(svg, chart, (left, 0.0), (width, svg.height));
}

/// The plot has this left edge and width. Its legend and its lower axis are inside the height.
pub fn draw_within(
    svg: &mut Svg,
    chart: &Chart,
    (left, top): (f64, f64),
    (width, height): (f64, f64),
) {
    let (across, up) = (chart.x.range, chart.y.range);
    let area =
        PlotArea { left, top: top + ABOVE, width, height: height - ABOVE - BELOW, across, up };
    svg.clipped(&area, |svg| {
        for guide in &chart.guides {
            draw_guide(svg, &area, guide);
        }
        for series in &chart.series {
            draw_shape(svg, &area, &series.shape, rgb(&series.colour));
        }
    });
    draw_legend(svg, chart, &area);
    area.frame(svg);
    let marks = |axis: &Axis, spacing: f64| {
        multiples(axis.step((axis.range.1 - axis.range.0) * spacing), axis.range)
    };
    let letters = letters_in(width / chart.x.categories.len().max(1) as f64);
    let below = marks(&chart.x, 28.0 / width).map(|x| (x, shortened(&chart.x.text(x), letters)));
    area.below(svg, below, &chart.x.title);
    area.beside(
        svg,
        marks(&chart.y, 15.0 / area.height).map(|y| (y, chart.y.value(y))),
        &chart.y.title,
    );
}

fn letters_in(width: f64) -> usize {
    (width / text_width("n")) as usize
}

/// Each name once, in the colour of its series. Names are shortened if they would not fit.
fn draw_legend(svg: &mut Svg, chart: &Chart, area: &PlotArea) {
    let mut named: Vec<&Series> = Vec::new();
    for series in chart.series.iter().filter(|series| !series.name.is_empty()) {
        if named.iter().all(|known| known.name != series.name) {
            named.push(series);
        }
    }
    let room = |name: &str| text_width(name) + 1.2 * TEXT_SIZE;
    let fits = named.iter().map(|series| room(&series.name)).sum::<f64>() <= area.width + TEXT_SIZE;
    let letters =
        if fits { usize::MAX } else { letters_in(area.width / named.len() as f64 - TEXT_SIZE) };
    let mut x = area.left;
    for series in named {
        let name = shortened(&series.name, letters);
        svg.text((x, area.top - ABOVE / 2.0), Anchor::Start, &name, rgb(&series.colour));
        x += room(&name);
    }
}

fn rgb(colour: &Colour) -> u32 {
    match colour {
        Colour::Ink => INK,
        Colour::Faint => FAINT,
        Colour::Accent => 0x1560BD,
        Colour::Contrast => 0xD1480F,
        Colour::Threshold => 0xC2253C,
        Colour::OfLabel(label) => label_colour(label),
        Colour::Extra(index) => extra_colour(*index),
    }
}

fn draw_guide(svg: &mut Svg, area: &PlotArea, guide: &Guide) {
    match guide {
        Guide::Rule { x, colour } => {
            svg.line([(area.x(*x), area.top), (area.x(*x), area.bottom())], rgb(colour), 0.8);
        }
        Guide::Shade { x: (from, to), colour, name } => {
            if area.x(*to) - area.x(*from) > text_width(name) {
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
        Shape::LargeDots(points) => {
            for &point in points {
                svg.dot(area.at(point), 2.0, colour);
            }
        }
        Shape::ThinLines(lines) | Shape::ThickLines(lines) => {
            let width = if matches!(shape, Shape::ThinLines(_)) { 0.3 } else { 2.0 };
            for points in lines {
                match points[..] {
                    [alone] => svg.dot(area.at(alone), 0.6 + width, colour),
                    _ => svg.line(points.iter().map(|&point| area.at(point)), colour, width),
                }
            }
        }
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
