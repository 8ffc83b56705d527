//! The gallery's selection, and ruling on all of it at once.

use std::collections::HashSet;
use std::ops::Range;

use super::{BottomPanel, Session};
use crate::analysis::events::{Event, Events, Filter, Key, Origin, StatusFilter};
use crate::app::action::{Action, Direction};
use crate::app::jobs::{Lane, Latest, Worker};
use crate::bulk_review::gallery::{Gallery, Order, Request};
use crate::review::{Edit, Mark, Verdict};
use crate::text::{Name, count};

const USUAL_GROUPS: usize = 6;

pub struct Tiles {
    pub request: Request,
    /// By the revision of the events.
    arranged: Latest<(u64, Request), Gallery>,
    pub selected: HashSet<Key>,
    /// The tile that keys move from, and the one that a range is selected from.
    pub cursor: usize,
    anchor: usize,
    /// Whether the tile at the cursor is to be selected once the gallery is up to date.
    is_moving_on: bool,
    /// Whether the cursor is to go to the selection then.
    is_returning: bool,
    /// How many tiles there are to a row.
    pub columns: usize,
}

impl Default for Tiles {
    fn default() -> Self {
        let filter = Filter { status: Some(StatusFilter::Open), ..Filter::default() };
        Self {
            request: Request {
                filter,
                order: Order::Uncertainty,
                model: None,
                groups: 1,
                width_s: None,
            },
            arranged: Latest::default(),
            selected: HashSet::new(),
            cursor: 0,
            anchor: 0,
            is_moving_on: false,
            is_returning: false,
            columns: 1,
        }
    }
}

impl Tiles {
    /// It may be a moment out of date.
    pub fn shown(&self) -> Option<&Gallery> {
        self.arranged.get().map(|(_, gallery)| gallery)
    }

    pub fn state(&self) -> (Option<f32>, Option<&crate::error::Error>) {
        (self.arranged.slow_progress(), self.arranged.error())
    }

    pub(super) fn start_at_the_top(&mut self) {
        self.selected.clear();
        (self.cursor, self.is_moving_on) = (0, true);
    }
}

/// How a click changes the selection.
#[derive(Debug, Clone, PartialEq)]
pub enum Pick {
    Only(usize),
    Toggle(usize),
    UpTo(usize),
    All(Range<usize>),
}

impl Session {
    pub(super) fn update_gallery(&mut self, worker: &Worker) {
        // The order of doubt would otherwise change twice after each verdict.
        if self.sheet != Some(BottomPanel::Gallery)
            || (self.tiles.request.order == Order::Uncertainty && self.is_learning())
        {
            return self.tiles.arranged.pause();
        }
        let mut request = self.tiles.request.clone();
        request.filter.hidden_labels = self.labels.hidden();
        let key = (self.revision, request);
        let at_cursor =
            self.tiles.shown().and_then(|gallery| gallery.event(self.tiles.cursor)).map(Event::key);
        self.tiles.arranged.want(key.clone(), |(_, request)| {
            let (events, signals, shapes) =
                (self.events.clone(), self.signals.clone(), self.shapes.clone());
            worker.spawn(Lane::BulkReview, move |progress| {
                Gallery::arrange(events, &request, &signals, &shapes, progress)
            })
        });
        let Some((own, gallery)) = self.tiles.arranged.get() else { return };
        let key_at = |tile: usize| gallery.event(tile).map(Event::key);
        if self.tiles.is_moving_on && *own == key && !gallery.tiles.is_empty() {
            self.pick_tiles(Pick::Only(self.tiles.cursor.min(gallery.tiles.len() - 1)));
        } else if self.tiles.is_returning && *own == key {
            let is_selected =
                |&tile: &usize| key_at(tile).is_some_and(|key| self.tiles.selected.contains(&key));
            match (0..gallery.tiles.len()).find(is_selected) {
                Some(tile) => (self.tiles.cursor, self.tiles.anchor) = (tile, tile),
                None => self.tiles.start_at_the_top(),
            }
            self.tiles.is_returning = false;
        } else if !self.tiles.is_moving_on && key_at(self.tiles.cursor) != at_cursor {
            self.tiles.cursor =
                (0..gallery.tiles.len()).find(|&tile| key_at(tile) == at_cursor).unwrap_or(0);
            self.tiles.anchor = self.tiles.cursor;
        }
    }

    pub(super) fn arrange_gallery(&mut self, mut request: Request) {
        if request.order == Order::Likeness && self.tiles.request.order != Order::Likeness {
            request.model = self.selection.as_ref().map(Event::key);
        }
        self.tiles.request = request;
        self.tiles.start_at_the_top();
    }

    /// Also shows the tile in its context.
    pub(super) fn pick_tiles(&mut self, pick: Pick) {
        let tiles = &mut self.tiles;
        let Some((_, gallery)) = tiles.arranged.get() else { return };
        let keys =
            |range: Range<usize>| range.filter_map(|tile| gallery.event(tile)).map(Event::key);
        match pick {
            Pick::Only(tile) => {
                (tiles.selected, tiles.cursor, tiles.anchor) =
                    (keys(tile..tile + 1).collect(), tile, tile)
            }
            Pick::UpTo(tile) => {
                (tiles.selected, tiles.cursor) =
                    (keys(tile.min(tiles.anchor)..tile.max(tiles.anchor) + 1).collect(), tile)
            }
            Pick::All(range) => {
                tiles.cursor = tiles.cursor.clamp(range.start, range.end.max(range.start + 1) - 1);
                tiles.selected = keys(range).collect();
            }
            Pick::Toggle(tile) => {
                keys(tile..tile + 1)
                    .for_each(|key| _ = tiles.selected.remove(&key) || tiles.selected.insert(key));
                (tiles.cursor, tiles.anchor) = (tile, tile);
            }
        }
        tiles.is_moving_on = false;
        let shown = gallery.event(tiles.cursor);
        let current = shown.and_then(|shown| {
            self.events.during(shown.extent.span()).find(|event| event.key() == shown.key())
        });
        if let Some(event) = current.cloned() {
            self.go_to(event);
        }
    }

    /// Returns whether the gallery took the action.
    pub(super) fn act_in_gallery(&mut self, action: Action) -> bool {
        let Tiles { cursor, columns, ref request, .. } = self.tiles;
        let length = self.tiles.shown().map_or(0, |gallery| gallery.tiles.len());
        let moved = |direction: Direction, by: usize| {
            cursor
                .saturating_add_signed(direction.sign() as isize * by as isize)
                .min(length.saturating_sub(1))
        };
        // Once the rater has turned to the traces, keys are about what is there.
        let is_meant =
            self.is_on_selection() && (self.tiles.is_moving_on || !self.tiles.selected.is_empty());
        match action {
            Action::Step(direction) => self.pick_tiles(Pick::Only(moved(direction, 1))),
            Action::Visit(direction) => self.pick_tiles(Pick::Only(moved(direction, 1))),
            Action::Row(direction) => self.pick_tiles(Pick::Only(moved(direction, columns))),
            Action::Extend(direction) => self.pick_tiles(Pick::UpTo(moved(direction, 1))),
            Action::SelectAll => self.pick_tiles(Pick::All(0..length)),
            Action::SelectGroup => {
                let group = self.tiles.shown().and_then(|gallery| {
                    gallery.groups.iter().find(|group| group.tiles.contains(&cursor))
                });
                self.pick_tiles(Pick::All(group.map_or(0..0, |group| group.tiles.clone())));
            }
            Action::NextOrder => {
                let next = Order::ALL
                    .into_iter()
                    .cycle()
                    .skip_while(|&order| order != request.order)
                    .nth(1);
                self.arrange_gallery(Request {
                    order: next.unwrap_or(Order::Uncertainty),
                    ..request.clone()
                });
            }
            Action::ToggleGroups => self.arrange_gallery(Request {
                groups: if request.groups > 1 { 1 } else { USUAL_GROUPS },
                ..request.clone()
            }),
            Action::Accept if is_meant => self.rule_on_tiles(true, None),
            Action::Reject if is_meant => self.rule_on_tiles(false, None),
            Action::Digit(digit) if is_meant && let Some(label) = self.labels.of_key(digit) => {
                self.rule_on_tiles(true, Some(label.name.clone()))
            }
            _ => return false,
        }
        true
    }

    /// One step to undo. Nothing happens while the next tile is still being chosen.
    pub(super) fn rule_on_tiles(&mut self, accepted: bool, label: Option<Name>) {
        let (events, selected) = (self.events.clone(), std::mem::take(&mut self.tiles.selected));
        if selected.is_empty() {
            return self.tell("Too soon: the next tile is not on show yet");
        }
        let mut edit = |event: &Event| {
            let id = match event.origin {
                Origin::Detected => self.review.new_id(),
                Origin::Accepted(id) | Origin::Rejected(id) => id,
                Origin::Mark(id) => {
                    return Some(Edit::Mark(
                        id,
                        Some(Mark { label: label.clone()?, ..self.review.marks()[&id].clone() }),
                    ));
                }
                _ => return None,
            };
            let verdict = event.verdict()?;
            Some(Edit::Verdict(
                id,
                Some(Verdict {
                    accepted,
                    label: label.clone().unwrap_or(if accepted {
                        verdict.label
                    } else {
                        event.label.clone()
                    }),
                    ..verdict
                }),
            ))
        };
        let edits: Vec<Edit> = events
            .all
            .iter()
            .filter(|event| selected.contains(&event.key()))
            .filter_map(&mut edit)
            .collect();
        let done = match (&label, accepted) {
            (Some(label), _) => format!("labelled as {label}"),
            (None, true) => "accepted".into(),
            (None, false) => "rejected".into(),
        };
        let others =
            if edits.len() < selected.len() { "; the rest are not detections" } else { "" };
        let message = format!("{} {done}{others}", count(edits.len(), "event"));

        // Ruled tiles leave the gallery if it shows only open ones, and the next takes their place.
        let places = self.tiles.shown().map_or(Vec::new(), |gallery| {
            (0..gallery.tiles.len())
                .filter(|&tile| {
                    gallery.event(tile).is_some_and(|event| selected.contains(&event.key()))
                })
                .collect()
        });
        self.tiles.cursor = match (self.tiles.request.order, self.tiles.request.filter.status) {
            (_, None) => places.last().map_or(0, |last| last + 1),
            (Order::Uncertainty, _) if self.tiles.request.groups == 1 => 0,
            _ => places.first().copied().unwrap_or(0),
        };
        self.tiles.is_moving_on = true;
        self.edit(edits, false);
        self.tell(&message);
    }

    /// Selects the tiles that an undo or redo has changed since `before`.
    pub(super) fn return_to_tiles(&mut self, before: &Events) {
        let state = |event: &Event| {
            (
                event.key(),
                event.origin.is_confirmed(),
                event.origin.is_rejected(),
                event.label.clone(),
            )
        };
        let earlier: HashSet<_> = before.all.iter().map(state).collect();
        let changed = self.events.all.iter().filter(|event| !earlier.contains(&state(event)));
        (self.tiles.selected, self.tiles.is_returning) = (changed.map(Event::key).collect(), true);
    }

    /// For when the rater picks something on the traces.
    pub(super) fn leave_gallery(&mut self) {
        self.tiles.selected.clear();
        self.tiles.is_moving_on = false;
    }
}
