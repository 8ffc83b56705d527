//! Putting events' waves in order, and in groups of like shape and field.

use std::ops::Range;
use std::sync::Arc;

use imbl::Vector;

use super::shape::likeness;
use super::{Shape, Shapes, topography};
use crate::analysis::events::{Event, Events, Filter, Key};
use crate::analysis::field_excerpt::FieldExcerpt;
use crate::dsp::stats::quantile;
use crate::error::Result;
use crate::ml::k_means::{k_means, mean};
use crate::progress::Progress;
use crate::recording::Signal;

/// In grouping, where a wave is counts for more than its shape, which has a weight of 1.
const FIELD_WEIGHT: f32 = 1.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Order {
    Uncertainty,
    Score,
    Time,
    Amplitude,
    Likeness,
}

impl Order {
    pub const ALL: [Self; 5] =
        [Self::Uncertainty, Self::Score, Self::Time, Self::Amplitude, Self::Likeness];
}

#[derive(Debug, Clone, PartialEq)]
pub struct Request {
    pub filter: Filter,
    pub order: Order,
    /// The wave that tiles are compared with when they are sorted by likeness. If it is `None`,
    /// they are compared with their group's average.
    pub model: Option<Key>,
    /// The number of groups. With 1, the tiles are not grouped.
    pub groups: usize,
    /// `None` suits the events' own durations.
    pub width_s: Option<f64>,
}

pub struct Gallery {
    pub events: Arc<Events>,
    pub tiles: Vec<Tile>,
    pub groups: Vec<Group>,
    pub width_s: f64,
    /// A height that all but the largest few waves fit in.
    pub reach: f32,
}

pub struct Tile {
    /// An index into [`Events::all`].
    pub event: usize,
    pub shape: Arc<Shape>,
    /// The number that it is in order of, where that is worth showing.
    pub value: f64,
}

pub struct Group {
    pub tiles: Range<usize>,
    pub average: Vec<f32>,
    /// The average again, if the tiles are grouped and the recording has a field.
    pub on_all_electrodes: Option<FieldExcerpt>,
}

impl Gallery {
    pub fn event(&self, tile: usize) -> Option<&Event> {
        self.tiles.get(tile).map(|tile| &self.events.all[tile.event])
    }

    pub fn arrange(
        events: Arc<Events>,
        request: &Request,
        signals: &[Signal],
        shapes: &Shapes,
        progress: &Progress,
    ) -> Result<Self> {
        // Groups are made with the ruled events too, so that a verdict does not change them.
        let unruled = Filter { status: None, ..request.filter.clone() };
        let kin: Vec<usize> = unruled.apply(&events.all).collect();
        let members: Vec<&Event> = kin.iter().map(|&index| &events.all[index]).collect();
        let width_s = request.width_s.unwrap_or(width_for_s(&members));
        let shaped = kin.into_iter().zip(shapes.of(&members, signals, Some(width_s), progress)?);
        let tiles: Vec<Tile> = shaped
            .filter_map(|(event, shape)| Some(Tile { event, shape: shape?, value: 0.0 }))
            .collect();
        let head =
            if request.groups > 1 { signals.iter().find_map(Signal::whole_head) } else { None };
        let clusters = match request.groups {
            0 | 1 => vec![0; tiles.len()],
            count => {
                let mut points: Vec<Vec<f32>> =
                    tiles.iter().map(|tile| outline(&tile.shape)).collect();
                if let Some(head) = &head {
                    let members: Vec<&Event> =
                        tiles.iter().map(|tile| &events.all[tile.event]).collect();
                    for (point, field) in
                        points.iter_mut().zip(shapes.topographies.of(&members, head, progress)?)
                    {
                        point.extend(field.iter().map(|share| FIELD_WEIGHT * share));
                    }
                }
                k_means(&points, count)
            }
        };
        let model: Vec<&Event> = events
            .all
            .iter()
            .filter(|event| request.model.as_ref().is_some_and(|key| event.key() == *key))
            .collect();
        let model = shapes.of(&model, signals, Some(width_s), progress)?.pop().flatten();
        let height = |tile: &Tile| {
            tile.shape.points.iter().fold(0.0, |most: f32, x| most.max(x.abs())).into()
        };
        let reach = quantile(tiles.iter().map(height), 0.98).unwrap_or(1.0).max(1e-9) as f32;

        let mut grouped: Vec<Vec<Tile>> = (0..request.groups.max(1)).map(|_| Vec::new()).collect();
        for (tile, cluster) in tiles.into_iter().zip(clusters) {
            grouped[cluster].push(tile);
        }
        let size = |tiles: &[Tile]| {
            quantile(tiles.iter().map(|tile| tile.shape.amplitude.into()), 0.5).unwrap_or(0.0)
        };
        grouped.sort_by(|a, b| size(b).total_cmp(&size(a)));
        let mut gallery = Self { events, tiles: Vec::new(), groups: Vec::new(), width_s, reach };
        for mut tiles in grouped {
            let (all, is_shown) = (&gallery.events.all, |tile: &Tile| {
                request.filter.has_status(&gallery.events.all[tile.event])
            });
            let Some(average) =
                mean(tiles.iter().filter(|tile| is_shown(tile)).map(|tile| &tile.shape.points[..]))
            else {
                continue;
            };
            sort(&mut tiles, all, request, model.as_ref().map_or(&average, |model| &model.points));
            tiles.retain(is_shown);
            let members: Vec<&Event> = tiles.iter().map(|tile| &all[tile.event]).collect();
            let on_all_electrodes = match &head {
                Some(head) => topography::average(&members, head, width_s, progress)?,
                None => None,
            };
            gallery.groups.push(Group {
                on_all_electrodes,
                tiles: gallery.tiles.len()..gallery.tiles.len() + tiles.len(),
                average,
            });
            gallery.tiles.extend(tiles);
        }
        Ok(gallery)
    }
}

pub const WIDTHS_S: [f64; 5] = [0.1, 0.2, 0.5, 1.2, 6.0];

/// Room for most of these events, with some of the trace to each side.
pub fn width_for_s(events: &[&Event]) -> f64 {
    let longest_s =
        quantile(events.iter().map(|event| event.extent.duration_s), 0.75).unwrap_or(0.0);
    WIDTHS_S[1..]
        .iter()
        .copied()
        .find(|width_s| *width_s >= 2.5 * longest_s)
        .unwrap_or(WIDTHS_S[WIDTHS_S.len() - 1])
}

/// The wave at unit length, with its middle weighing most, and then its size.
fn outline(shape: &Shape) -> Vec<f32> {
    let middle = shape.points.len() as f32 / 2.0;
    let tapered = shape
        .points
        .iter()
        .enumerate()
        .step_by(2)
        .map(|(index, x)| x * (1.0 - (index as f32 - middle).abs() / middle));
    let length = tapered.clone().map(|x| x * x).sum::<f32>().sqrt().max(1e-9);
    tapered.map(|x| x / length).chain([0.6 * shape.amplitude.ln()]).collect()
}

fn sort(tiles: &mut Vec<Tile>, events: &Vector<Event>, request: &Request, model: &[f32]) {
    for tile in tiles.iter_mut() {
        let event = &events[tile.event];
        tile.value = match request.order {
            Order::Uncertainty | Order::Score => {
                event.score_of(request.filter.source.as_deref()).unwrap_or(f64::NAN)
            }
            Order::Time | Order::Amplitude => tile.shape.amplitude.into(),
            Order::Likeness => likeness(&tile.shape.points, model).into(),
        };
    }
    if request.order != Order::Time {
        tiles.sort_by(|a, b| b.value.max(f64::MIN).total_cmp(&a.value.max(f64::MIN)));
    }
    if request.order == Order::Uncertainty {
        // Until there is a model, the strongest detections alternate with a spread of the others,
        // so that the first verdicts include both accepts and rejects.
        let turn = |rank: usize| {
            (2 * rank)
                .min(2 * (rank.reverse_bits() >> (tiles.len().max(2) - 1).leading_zeros()) + 1)
        };
        let turns: Vec<usize> = (0..tiles.len()).map(turn).collect();
        let mut ranked: Vec<(usize, Tile)> = turns.into_iter().zip(tiles.drain(..)).collect();
        let certainty = |tile: &Tile| {
            events[tile.event].prediction.as_ref().map_or(-1.0, |prediction| prediction.certainty)
        };
        ranked.sort_by(|a, b| certainty(&a.1).total_cmp(&certainty(&b.1)).then(a.0.cmp(&b.0)));
        tiles.extend(ranked.into_iter().map(|(_, tile)| tile));
    }
}
