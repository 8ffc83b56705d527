//! The events in an exported figure: their symbols, the lanes above the traces, and the legend.

use std::collections::BTreeSet;

use super::svg::{
    Anchor, EXTRA_COLOURS, INK, LABEL_COLOURS, PlotArea, Svg, extra_colour, text_width,
};
use crate::analysis::events::{Event, Origin};
use crate::recording::{Signal, share_an_electrode};
use crate::review::{Status, label_rank};
use crate::text::format;

const LANE: f64 = 11.0;
/// The room that a symbol takes, across and down.
const SYMBOL: f64 = 5.5;
const LEGEND_LINE: f64 = 10.0;

/// Where an event is drawn.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Place {
    /// On a trace. A symbol goes down one level for each other symbol that is in its way.
    Trace { row: usize, level: usize },
    /// Above the traces. Events that overlap are in different lanes.
    Lane(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Symbol {
    Shading,
    Unreviewed,
    Accepted,
    Rejected,
    PredictedAccept,
    PredictedReject,
}

pub struct FigureEvents<'a> {
    placed: Vec<(&'a Event, Place)>,
    /// Each label that is drawn, with a colour that no other has.
    colours: Vec<(&'a str, u32)>,
}

impl<'a> FigureEvents<'a> {
    /// `events` have the colours that the user knows them by. Only the time axis of `area` is used.
    pub fn new(events: &'a [(Event, u32)], signals: &[Signal], area: PlotArea) -> Self {
        let mut in_order: Vec<&(Event, u32)> = events.iter().collect();
        in_order.sort_by(|a, b| a.0.by_onset(&b.0));
        let (mut lane_ends, mut level_ends) = (Vec::new(), vec![Vec::new(); signals.len()]);
        let (mut placed, mut wishes) = (Vec::new(), BTreeSet::new());
        for (event, colour) in in_order {
            let place = match row_of(event, signals) {
                Some(row) if matches!(event.origin, Origin::Mark(_)) => {
                    Place::Trace { row, level: 0 }
                }
                Some(row) => {
                    let x = area.x(event.extent.anchor_s());
                    Place::Trace { row, level: first_free(&mut level_ends[row], (x, x + SYMBOL)) }
                }
                None if event.channel.is_some() && !event.is_episode() => continue,
                None => Place::Lane(first_free(&mut lane_ends, across(event, area))),
            };
            placed.push((event, place));
            wishes.insert((label_rank(event.label()), event.label(), *colour));
        }
        let mut colours: Vec<(&str, u32)> = Vec::new();
        for (_, label, wish) in wishes {
            let is_free = |colour: &u32| colours.iter().all(|(_, taken)| taken != colour);
            let mut choices = [wish].into_iter().chain(EXTRA_COLOURS).chain(LABEL_COLOURS);
            let colour = choices.find(is_free).unwrap_or(extra_colour(colours.len()));
            colours.push((label, colour));
        }
        Self { placed, colours }
    }

    /// The height of the lanes above the traces.
    pub fn lanes_height(&self) -> f64 {
        let lane = |(_, place): &(_, Place)| match place {
            Place::Lane(lane) => *lane,
            Place::Trace { .. } => 0,
        };
        LANE * (1 + self.placed.iter().map(lane).max().unwrap_or(0)) as f64
    }

    /// The values up the side of `area` are rows.
    pub fn draw(&self, svg: &mut Svg, area: PlotArea) {
        for &(event, place) in &self.placed {
            let own = self.colours.iter().find(|(label, _)| *label == event.label());
            let (colour, (left, right)) = (own.map_or(INK, |own| own.1), across(event, area));
            match place {
                Place::Trace { row, level } => {
                    let (top, bottom) = (area.y(row as f64), area.y(row as f64 + 1.0));
                    if matches!(event.origin, Origin::Mark(_)) {
                        svg.rect((left, top), (right, bottom), colour, 0.25);
                    } else {
                        let y = (top + 3.5 + SYMBOL * level as f64).min(bottom - 2.0);
                        Symbol::of(event).draw(svg, (area.x(event.extent.anchor_s()), y), colour);
                    }
                }
                Place::Lane(lane) => {
                    let bottom = area.top - LANE * lane as f64;
                    svg.rect((left, bottom - LANE + 0.5), (right, bottom - 0.5), colour, 0.3);
                    let (start, end) = (left.max(area.left) + 3.0, right.min(area.right()));
                    let full = format!("{}, {}", event.label(), event.status().title());
                    let texts = [&*full, event.label()];
                    if let Some(text) =
                        texts.into_iter().find(|text| start + text_width(text) < end)
                    {
                        svg.text((start, bottom - LANE / 2.0), Anchor::Start, text, INK);
                    }
                }
            }
        }
    }

    /// Makes the picture higher, and lists there each label's colour and each symbol's meaning.
    pub fn add_legend(&self, svg: &mut Svg, left: f64) {
        let on_traces =
            self.placed.iter().filter(|(_, place)| matches!(place, Place::Trace { .. }));
        let symbols: BTreeSet<Symbol> = on_traces.map(|(event, _)| Symbol::of(event)).collect();
        let mut x = f64::INFINITY;
        let mut entry = |svg: &mut Svg, text: &str| {
            let width = 22.0 + text_width(text);
            if x + width > svg.width {
                x = left;
                svg.height += LEGEND_LINE;
            }
            let place = (x + 3.0, svg.height - 7.0);
            svg.text((place.0 + 7.0, place.1), Anchor::Start, text, INK);
            x += width;
            place
        };
        for &(label, colour) in &self.colours {
            let (x, y) = entry(svg, &format::shortened(label, 40));
            svg.rect((x - 3.0, y - 3.0), (x + 3.0, y + 3.0), colour, 1.0);
        }
        for symbol in symbols {
            let place = entry(svg, symbol.meaning());
            symbol.draw(svg, place, INK);
        }
    }
}

/// The row that a brief event is drawn on, if the figure has one for its channels.
fn row_of(event: &Event, signals: &[Signal]) -> Option<usize> {
    let channels = event.channel.as_ref().filter(|_| !event.is_episode())?;
    let mut names = channels.names().iter();
    names.find_map(|name| signals.iter().position(|signal| signal.name == *name)).or_else(|| {
        signals.iter().position(|signal| share_an_electrode(channels.first(), &signal.name))
    })
}

fn across(event: &Event, area: PlotArea) -> (f64, f64) {
    (area.x(event.extent.onset_s) - 0.4, area.x(event.extent.span().end_s()) + 0.4)
}

/// Takes the first track that is free from `left` on. `ends` says how far each track is taken.
fn first_free(ends: &mut Vec<f64>, (left, right): (f64, f64)) -> usize {
    let track = ends.iter().position(|&end| end <= left).unwrap_or(ends.len());
    ends.resize(ends.len().max(track + 1), right);
    ends[track] = right;
    track
}

impl Symbol {
    fn of(event: &Event) -> Self {
        match event.status() {
            Status::Marked | Status::InRecording | Status::InReference => Self::Shading,
            Status::Unreviewed => Self::Unreviewed,
            Status::Accepted | Status::Counted => Self::Accepted,
            Status::Rejected | Status::NotAccepted => Self::Rejected,
            Status::Proposed => Self::PredictedAccept,
            Status::ProposedOut => Self::PredictedReject,
        }
    }

    fn meaning(self) -> &'static str {
        match self {
            Self::Shading => "marked",
            Self::Unreviewed => "unreviewed",
            Self::Accepted => "accepted",
            Self::Rejected => "rejected",
            Self::PredictedAccept => "predicted: accept",
            Self::PredictedReject => "predicted: reject",
        }
    }

    fn draw(self, svg: &mut Svg, (x, y): (f64, f64), colour: u32) {
        let mut stroke = |corners: &[(f64, f64)], width| {
            svg.line(corners.iter().map(|(dx, dy)| (x + dx, y + dy)), colour, width)
        };
        match self {
            Self::Unreviewed => {
                stroke(&[(-2.2, -1.8), (2.2, -1.8), (0.0, 2.2), (-2.2, -1.8), (2.2, -1.8)], 0.6)
            }
            Self::Accepted => {
                stroke(&[(-1.1, -1.0), (1.1, -1.0), (0.0, 1.0), (-1.1, -1.0), (1.1, -1.0)], 1.8)
            }
            Self::Rejected => {
                stroke(&[(-1.8, -1.8), (1.8, 1.8), (0.0, 0.0), (1.8, -1.8), (-1.8, 1.8)], 0.6)
            }
            Self::PredictedAccept => svg.dot((x, y), 1.6, colour),
            Self::PredictedReject => stroke(&[(-2.0, 0.0), (2.0, 0.0)], 0.6),
            Self::Shading => svg.rect((x - 2.5, y - 3.0), (x + 2.5, y + 3.0), colour, 0.3),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recording::Span;
    use crate::report::svg::label_colour;
    use crate::review::annotations::Annotation;

    #[test]
    fn labels_that_overlap_get_lanes_of_their_own_and_no_two_labels_share_a_colour() {
        let annotation = |(label, from_s, to_s): (&str, f64, f64)| Annotation {
            extent: Span::between(from_s, to_s).into(),
            label: label.into(),
            channel: None,
        };
        let annotations =
            [("sleep", 0.0, 6.0), ("drug", 1.0, 9.0), ("noise", 7.0, 9.0)].map(annotation);
        let events: Vec<_> =
            Event::of_reference(&annotations).map(|event| (event, label_colour("other"))).collect();
        let area = PlotArea {
            left: 0.0,
            top: 40.0,
            width: 400.0,
            height: 50.0,
            across: (0.0, 10.0),
            up: (1.0, 0.0),
        };
        let figure = FigureEvents::new(&events, &[], area);
        let places: Vec<_> = figure.placed.iter().map(|(_, place)| *place).collect();
        assert_eq!(places, [0, 1, 0].map(Place::Lane));
        assert_eq!(
            figure.colours.iter().map(|(_, colour)| colour).collect::<BTreeSet<_>>().len(),
            3
        );
    }
}
