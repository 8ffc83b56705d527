//! The gallery: a grid of waves, its selection, and ruling on all of that at once.

mod group_field;
mod view;

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use crate::analysis::events::{Event, Events, Filter, Key, Origin, SIMILAR, StatusFilter};
use crate::app::action::{Action, BottomPanel, Direction};
use crate::app::derived::Identity;
use crate::app::jobs::{Lane, Latest, Worker};
use crate::app::workspace::{STILL_MEASURED, Workspace};
use crate::bulk_review::gallery::{Gallery, Order, Request};
use crate::review::{Edit, Mark, Review};
use crate::text::{Name, count};

const USUAL_GROUPS: usize = 6;

pub struct GalleryPanel {
    request: Request,
    arranged: Latest<(Identity<Events>, Request), Gallery>,
    selected: HashSet<Key>,
    /// The tile that keys move from, and the tile that a range is selected from.
    cursor: usize,
    anchor: usize,
    pending: Option<Pending>,
    /// How many tiles there are to a row.
    columns: usize,
}

/// What is to happen once the gallery is up to date.
#[derive(Clone, Copy, PartialEq)]
enum Pending {
    SelectTheCursor,
    MoveToTheSelection,
}

pub enum Message {
    Arrange(Request),
    Pick(Pick),
    SetColumns(usize),
    /// Accepts or rejects the selected tiles. If a label is given, they are accepted with that
    /// label.
    Rule {
        accepted: bool,
        label: Option<Name>,
    },
}

/// How a click changes the selection.
#[derive(Debug, Clone, PartialEq)]
pub enum Pick {
    Only(usize),
    Toggle(usize),
    UpTo(usize),
    All(Range<usize>),
}

fn usual_request() -> Request {
    let filter = Filter { status: Some(StatusFilter::Open), ..Filter::default() };
    Request { filter, order: Order::Uncertainty, model: None, groups: 1, width_s: None }
}

impl Default for GalleryPanel {
    fn default() -> Self {
        Self {
            request: usual_request(),
            arranged: Latest::default(),
            selected: HashSet::new(),
            cursor: 0,
            anchor: 0,
            pending: None,
            columns: 1,
        }
    }
}

impl GalleryPanel {
    pub fn message_for(&self, workspace: &Workspace, action: Action) -> Option<Message> {
        let (request, length) =
            (&self.request, self.shown().map_or(0, |gallery| gallery.tiles.len()));
        let moved = |direction: Direction, by: usize| {
            self.cursor
                .saturating_add_signed(direction.sign() as isize * by as isize)
                .min(length.saturating_sub(1))
        };
        // Once the rater has turned to the traces, keys apply to the traces and not to the tiles.
        let has_tiles = self.pending == Some(Pending::SelectTheCursor) || !self.selected.is_empty();
        let is_meant = workspace.is_on_selection() && has_tiles;
        Some(match action {
            Action::Step(direction) | Action::Visit(direction) => {
                Message::Pick(Pick::Only(moved(direction, 1)))
            }
            Action::Row(direction) => Message::Pick(Pick::Only(moved(direction, self.columns))),
            Action::Extend(direction) => Message::Pick(Pick::UpTo(moved(direction, 1))),
            Action::SelectAll => Message::Pick(Pick::All(0..length)),
            Action::SelectGroup => {
                let mut groups = self.shown()?.groups.iter().map(|group| group.tiles.clone());
                Message::Pick(Pick::All(groups.find(|tiles| tiles.contains(&self.cursor))?))
            }
            Action::NextOrder => {
                let place = Order::ALL.iter().position(|&order| order == request.order)?;
                Message::Arrange(Request {
                    order: Order::ALL[(place + 1) % Order::ALL.len()],
                    ..request.clone()
                })
            }
            Action::ToggleGroups => {
                let groups = if request.groups > 1 { 1 } else { USUAL_GROUPS };
                Message::Arrange(Request { groups, ..request.clone() })
            }
            Action::Accept if is_meant => Message::Rule { accepted: true, label: None },
            Action::Reject if is_meant => Message::Rule { accepted: false, label: None },
            Action::Digit(digit) | Action::DigitOnAllChannels(digit) if is_meant => Message::Rule {
                accepted: true,
                label: Some(workspace.labels().of_key(digit)?.name.clone()),
            },
            _ => return None,
        })
    }

    pub fn update(&mut self, workspace: &mut Workspace, message: Message) {
        match message {
            Message::Arrange(request) => self.arrange(workspace, request),
            Message::Pick(pick) => self.pick(workspace, pick),
            Message::SetColumns(columns) => self.columns = columns,
            Message::Rule { accepted, label } => self.rule(workspace, accepted, label),
        }
    }

    /// `is_learning` says that the predictions are about to change.
    pub fn refresh(&mut self, workspace: &mut Workspace, worker: &Worker, is_learning: bool) {
        // The order by uncertainty would otherwise change twice after each verdict.
        let is_waiting = is_learning && self.request.order == Order::Uncertainty;
        if is_waiting || !workspace.shows(BottomPanel::Gallery) {
            return self.arranged.pause();
        }
        let mut request = self.request.clone();
        request.filter.hidden_labels = workspace.labels().hidden();
        let (inputs, at_cursor) =
            ((Identity::of(workspace.events()), request), self.key_at(self.cursor));
        self.arranged.want(inputs.clone(), |(events, request)| {
            let (signals, shapes) = (workspace.signals().to_vec(), workspace.shapes().clone());
            worker.spawn(Lane::BulkReview, move |progress| {
                Gallery::arrange(Arc::clone(&events), &request, &signals, &shapes, progress)
            })
        });
        let Some((made_from, gallery)) = self.arranged.get() else { return };
        let (is_current, length) = (*made_from == inputs, gallery.tiles.len());
        match self.pending {
            Some(Pending::SelectTheCursor) if is_current && length > 0 => {
                self.pick(workspace, Pick::Only(self.cursor.min(length - 1)))
            }
            Some(Pending::MoveToTheSelection) if is_current => {
                self.pending = None;
                match self.places_of(&self.selected).first() {
                    Some(&tile) => (self.cursor, self.anchor) = (tile, tile),
                    None => self.start_at_the_top(),
                }
            }
            Some(Pending::SelectTheCursor) => {}
            Some(Pending::MoveToTheSelection) | None => {
                if self.key_at(self.cursor) != at_cursor {
                    self.cursor =
                        (0..length).find(|&tile| self.key_at(tile) == at_cursor).unwrap_or(0);
                    self.anchor = self.cursor;
                }
            }
        }
    }

    pub fn start_at_the_top(&mut self) {
        self.selected.clear();
        self.cursor = 0;
        self.pending = Some(Pending::SelectTheCursor);
    }

    /// Call this when the rater picks something on the traces.
    pub fn deselect(&mut self) {
        self.selected.clear();
        self.pending = None;
    }

    /// Lists the matches of a search for similar waves, the best first.
    pub fn list_matches(&mut self) {
        let filter = Filter {
            source: Some(SIMILAR.into()),
            status: Some(StatusFilter::Open),
            ..Filter::default()
        };
        self.request = Request { filter, order: Order::Score, groups: 1, ..self.request.clone() };
        self.start_at_the_top();
    }

    pub fn stop_listing_matches(&mut self) {
        if self.request.filter.source.as_deref() == Some(SIMILAR) {
            self.request = usual_request();
            self.start_at_the_top();
        }
    }

    /// Selects the tiles that an undo or redo has changed since `before`.
    pub fn return_to_changes(&mut self, workspace: &Workspace, before: &Events) {
        let state = |event: &Event| {
            (
                event.key(),
                event.origin.is_confirmed(),
                event.origin.is_rejected(),
                event.label.clone(),
            )
        };
        let earlier: HashSet<_> = before.all.iter().map(state).collect();
        let changed =
            workspace.events().all.iter().filter(|event| !earlier.contains(&state(event)));
        self.selected = changed.map(Event::key).collect();
        self.pending = Some(Pending::MoveToTheSelection);
    }

    /// The gallery as it is drawn, which may be a moment out of date.
    pub fn shown(&self) -> Option<&Gallery> {
        self.arranged.get().map(|(_, gallery)| gallery)
    }

    fn key_at(&self, tile: usize) -> Option<Key> {
        self.shown()?.event(tile).map(Event::key)
    }

    fn keys_of(&self, tiles: Range<usize>) -> HashSet<Key> {
        tiles.filter_map(|tile| self.key_at(tile)).collect()
    }

    fn places_of(&self, keys: &HashSet<Key>) -> Vec<usize> {
        let tiles = 0..self.shown().map_or(0, |gallery| gallery.tiles.len());
        tiles.filter(|&tile| self.key_at(tile).is_some_and(|key| keys.contains(&key))).collect()
    }

    fn arrange(&mut self, workspace: &Workspace, mut request: Request) {
        if request.order == Order::Likeness && self.request.order != Order::Likeness {
            request.model = workspace.selection().map(Event::key);
        }
        self.request = request;
        self.start_at_the_top();
    }

    /// Selects tiles, and shows the event at the cursor on the traces.
    fn pick(&mut self, workspace: &mut Workspace, pick: Pick) {
        if self.shown().is_none() {
            return;
        }
        match pick {
            Pick::Only(tile) => {
                self.selected = self.keys_of(tile..tile + 1);
                self.cursor = tile;
                self.anchor = tile;
            }
            Pick::UpTo(tile) => {
                self.selected = self.keys_of(tile.min(self.anchor)..tile.max(self.anchor) + 1);
                self.cursor = tile;
            }
            Pick::All(tiles) => {
                self.cursor = self.cursor.clamp(tiles.start, tiles.end.max(tiles.start + 1) - 1);
                self.selected = self.keys_of(tiles);
            }
            Pick::Toggle(tile) => {
                if let Some(key) = self.key_at(tile)
                    && !self.selected.remove(&key)
                {
                    self.selected.insert(key);
                }
                self.cursor = tile;
                self.anchor = tile;
            }
        }
        self.pending = None;
        let at_cursor = self.shown().and_then(|gallery| gallery.event(self.cursor));
        if let Some(event) =
            at_cursor.and_then(|event| workspace.events().at_place_of(event)).cloned()
        {
            workspace.go_to(event);
        }
    }

    /// Rules on the selected tiles, as one step to undo. Nothing happens while the next tile is
    /// still being chosen.
    fn rule(&mut self, workspace: &mut Workspace, accepted: bool, label: Option<Name>) {
        let (events, selected) = (workspace.events().clone(), std::mem::take(&mut self.selected));
        if selected.is_empty() {
            return workspace.tell("The next tile is still loading. Wait for it, then try again.");
        }
        let chosen = events.all.iter().filter(|event| selected.contains(&event.key()));
        if chosen.clone().any(|event| workspace.may_be_cut_short(event)) {
            self.selected = selected;
            return workspace.tell(STILL_MEASURED);
        }
        let edits: Vec<Edit> = workspace.prepare_edits(|review| {
            chosen.filter_map(|event| ruling(review, event, accepted, label.as_ref())).collect()
        });
        let done = match (&label, accepted) {
            (Some(label), _) => format!("labelled as {label}"),
            (None, true) => "accepted".into(),
            (None, false) => "rejected".into(),
        };
        let others = if edits.len() < selected.len() {
            ". The other selected events are not detections."
        } else {
            ""
        };
        let mut message = format!("{} {done}{others}", count(edits.len(), "event"));
        let has_unclear_peak =
            events.all.iter().any(|event| event.ambiguous && selected.contains(&event.key()));
        if accepted && has_unclear_peak {
            message = format!(
                "{}. Each unclear peak was counted as one event.",
                message.trim_end_matches('.')
            );
        }

        // If the gallery shows only open events, tiles leave it when they are ruled on, and the
        // next tile takes their place.
        let places = self.places_of(&selected);
        self.cursor = match (self.request.order, self.request.filter.status) {
            (_, None) => places.last().map_or(0, |last| last + 1),
            (Order::Uncertainty, _) if self.request.groups == 1 => 0,
            _ => places.first().copied().unwrap_or(0),
        };
        self.pending = Some(Pending::SelectTheCursor);
        workspace.edit(edits, false);
        workspace.tell(&message);
    }
}

/// A mark can only be given another label.
fn ruling(
    review: &mut Review,
    event: &Event,
    accepted: bool,
    label: Option<&Name>,
) -> Option<Edit> {
    if let Origin::Mark(id) = event.origin {
        return Some(Edit::Mark(
            id,
            Some(Mark { label: label?.clone(), ..review.marks()[&id].clone() }),
        ));
    }
    let (id, verdict) = event.changed_verdict(review, |verdict| {
        verdict.accepted = accepted;
        if let Some(label) = label {
            verdict.label = label.clone();
        }
    })?;
    Some(Edit::Verdict(id, Some(verdict)))
}
