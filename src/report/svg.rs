//! Drawing for print: SVG on white, in points.

use std::fmt::Write;

use crate::dsp::ticks::{multiples, round_step};
use crate::review::{LABELS, label_rank};
use crate::text::format;

/// Colours for a white page: one for each built-in label, and then one for all other labels.
pub const LABEL_COLOURS: [u32; LABELS.len() + 1] =
    [0xD1480F, 0x008768, 0x2F7FC1, 0x8A55C9, 0xC23B8E, 0x9A7B00, 0x7A6A5C, 0x0B8494];
/// Further colours, for groups of subjects and for more labels.
pub const EXTRA_COLOURS: [u32; 6] = [0x2B3A9E, 0xB5121B, 0x4F7F00, 0xD98A00, 0x7B1F7B, 0x3C4654];
pub const INK: u32 = 0x1D232B;
pub const FAINT: u32 = 0x5D6674;
pub const GRID: u32 = 0xDDE1E7;
pub const TEXT_SIZE: f64 = 7.5;

pub fn label_colour(label: &str) -> u32 {
    LABEL_COLOURS[label_rank(label)]
}

pub fn extra_colour(index: usize) -> u32 {
    EXTRA_COLOURS[index % EXTRA_COLOURS.len()]
}

/// About how wide a text is. Letters outside the Latin, Greek and Cyrillic scripts are taken to be
/// square.
pub fn text_width(text: &str) -> f64 {
    text.chars().map(|letter| if letter < '\u{2e80}' { 0.56 } else { 1.0 }).sum::<f64>() * TEXT_SIZE
}

/// Text that stays text in XML and HTML, in an element or an attribute.
pub fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", c as u32),
        '\u{fffe}' | '\u{ffff}' => " ".into(),
        _ if c.is_control() && c != '\n' => " ".into(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

#[derive(Debug, Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

pub struct Svg {
    pub width: f64,
    pub height: f64,
    body: String,
}

// Writing to a string cannot fail.
impl Svg {
    pub fn new(width: f64, height: f64) -> Self {
        Self { width, height, body: String::new() }
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = (f64, f64)>, colour: u32, width: f64) {
        let points: Vec<String> = points
            .into_iter()
            .filter(|(x, y)| (x + y).is_finite())
            .map(|(x, y)| format!("{x:.2},{y:.2}"))
            .collect();
        let _ = writeln!(
            self.body,
            r##"<polyline points="{}" fill="none" stroke="#{colour:06x}" stroke-width="{width}" stroke-linejoin="round"/>"##,
            points.join(" ")
        );
    }

    /// A rectangle between two opposite corners.
    pub fn rect(&mut self, (x0, y0): (f64, f64), (x1, y1): (f64, f64), colour: u32, opacity: f64) {
        let (x, y, width, height) = (x0.min(x1), y0.min(y1), (x1 - x0).abs(), (y1 - y0).abs());
        let _ = writeln!(
            self.body,
            r##"<rect x="{x:.2}" y="{y:.2}" width="{width:.2}" height="{height:.2}" fill="#{colour:06x}" fill-opacity="{opacity}"/>"##
        );
    }

    pub fn outline(&mut self, (x0, y0): (f64, f64), (x1, y1): (f64, f64), colour: u32, width: f64) {
        self.line([(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0), (x1, y0)], colour, width);
    }

    pub fn dot(&mut self, (x, y): (f64, f64), radius: f64, colour: u32) {
        let _ = writeln!(
            self.body,
            r##"<circle cx="{x:.2}" cy="{y:.2}" r="{radius}" fill="#{colour:06x}"/>"##
        );
    }

    /// `y` is the middle of the letters.
    pub fn text(&mut self, (x, y): (f64, f64), anchor: Anchor, text: &str, colour: u32) {
        let (anchor, y) = (format!("{anchor:?}").to_lowercase(), y + 0.35 * TEXT_SIZE);
        let _ = writeln!(
            self.body,
            r##"<text x="{x:.2}" y="{y:.2}" text-anchor="{anchor}" fill="#{colour:06x}">{}</text>"##,
            escaped(text)
        );
    }

    /// Markup that is safe already.
    pub fn push(&mut self, markup: &str) {
        self.body.push_str(markup);
    }

    /// Draws nothing outside the chart.
    pub fn clipped(&mut self, chart: &PlotArea, draw: impl FnOnce(&mut Self)) {
        let PlotArea { left, top, width, height, .. } = chart;
        let _ = writeln!(
            self.body,
            r#"<svg x="{left:.2}" y="{top:.2}" width="{width:.2}" height="{height:.2}" viewBox="{left:.2} {top:.2} {width:.2} {height:.2}" overflow="hidden">"#
        );
        draw(self);
        self.push("</svg>\n");
    }

    pub fn finish(self, title: &str) -> String {
        let Self { width, height, body } = self;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}pt\" height=\"{height}pt\" viewBox=\"0 0 {width} {height}\" role=\"img\" \
             font-family=\"Inter, Helvetica, Arial, sans-serif\" font-size=\"{TEXT_SIZE}\">\n<title>{}</title>\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{body}</svg>\n",
            escaped(title)
        )
    }
}

/// A rectangle with a range of values along each side.
#[derive(Debug, Clone, Copy)]
pub struct PlotArea {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
    pub across: (f64, f64),
    pub up: (f64, f64),
}

impl PlotArea {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub fn x(&self, value: f64) -> f64 {
        self.left
            + self.width
                * ((value - self.across.0) / (self.across.1 - self.across.0)).clamp(-10.0, 10.0)
    }

    pub fn y(&self, value: f64) -> f64 {
        self.bottom()
            - self.height * ((value - self.up.0) / (self.up.1 - self.up.0)).clamp(-100.0, 100.0)
    }

    pub fn at(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (self.x(x), self.y(y))
    }

    pub fn frame(&self, svg: &mut Svg) {
        svg.outline((self.left, self.top), (self.right(), self.bottom()), FAINT, 0.5);
    }

    pub fn below(&self, svg: &mut Svg, ticks: impl Iterator<Item = (f64, String)>, title: &str) {
        for (value, text) in ticks {
            svg.line(
                [(self.x(value), self.bottom()), (self.x(value), self.bottom() + 3.0)],
                FAINT,
                0.5,
            );
            svg.text((self.x(value), self.bottom() + 9.0), Anchor::Middle, &text, INK);
        }
        svg.text((self.left + self.width / 2.0, self.bottom() + 20.0), Anchor::Middle, title, INK);
    }

    /// Each tick is a position and the number to write there.
    pub fn beside(&self, svg: &mut Svg, ticks: impl Iterator<Item = (f64, f64)>, title: &str) {
        for (place, number) in ticks {
            svg.line([(self.left - 3.0, self.y(place)), (self.left, self.y(place))], FAINT, 0.5);
            svg.text((self.left - 5.0, self.y(place)), Anchor::End, &format::number(number), INK);
        }
        svg.push(&format!(
            "<g transform=\"translate({:.2} {:.2}) rotate(-90)\">",
            self.left - 34.0,
            self.top + self.height / 2.0
        ));
        svg.text((0.0, 0.0), Anchor::Middle, title, INK);
        svg.push("</g>\n");
    }

    pub fn numbers_beside(&self, svg: &mut Svg, title: &str) {
        let step = round_step((self.up.1 - self.up.0) * 15.0 / self.height);
        self.beside(svg, multiples(step, self.up).map(|value| (value, value)), title);
    }
}

/// Two bars that meet at `corner`, one up and one to the left, each with its length and its name.
pub fn scale_bars(
    svg: &mut Svg,
    (x, y): (f64, f64),
    (wide, across): (f64, &str),
    (high, up): (f64, &str),
) {
    svg.line([(x - wide, y), (x, y), (x, y - high)], INK, 1.0);
    svg.text((x - wide / 2.0, y + 6.0), Anchor::Middle, across, INK);
    svg.text((x + 3.0, y - high / 2.0), Anchor::Start, up, INK);
}
