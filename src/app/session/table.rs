//! The table of events, filtered and sorted in the background.

use std::sync::Arc;

use super::{BottomPanel, Session};
use crate::analysis::events::{Column, Event, Events, Filter};
use crate::app::action::Direction;
use crate::app::jobs::{Lane, Latest, Worker};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Listing {
    pub filter: Filter,
    pub column: Column,
    pub descending: bool,
}

pub struct Rows {
    events: Arc<Events>,
    order: Vec<usize>,
}

impl Rows {
    fn new(events: Arc<Events>, Listing { filter, column, descending }: &Listing) -> Self {
        let mut order: Vec<usize> = filter.apply(&events.all).collect();
        let (all, signed) = (
            &events.all,
            |ordering: std::cmp::Ordering| if *descending { ordering.reverse() } else { ordering },
        );
        order.sort_by(|&a, &b| signed(column.compare(&all[a], &all[b])));
        Self { events, order }
    }

    pub fn count(&self) -> usize {
        self.order.len()
    }

    pub fn get(&self, row: usize) -> Option<&Event> {
        self.order.get(row).map(|&index| &self.events.all[index])
    }

    pub fn position(&self, event: &Event) -> Option<usize> {
        let index = self.events.position(event)?;
        self.order.iter().position(|&own| own == index)
    }
}

#[derive(Default)]
pub struct Table {
    pub listing: Listing,
    /// By the revision of the events.
    rows: Latest<(u64, Listing), Rows>,
    /// The row that was last visited, for when its event has since left the table.
    visited: Option<usize>,
}

impl Table {
    pub fn rows(&self) -> Option<&Rows> {
        self.rows.get().map(|(_, rows)| rows)
    }
}

impl Session {
    pub(super) fn update_table(&mut self, worker: &Worker) {
        if self.sheet != Some(BottomPanel::Table) {
            self.table.rows = Latest::default();
            return;
        }
        let mut listing = self.table.listing.clone();
        listing.filter.hidden_labels = self.labels.hidden();
        self.table.rows.want((self.revision, listing), |(_, listing)| {
            let events = self.events.clone();
            worker.spawn(Lane::Traces, move |_| Ok(Rows::new(events, &listing)))
        });
        let selected = self
            .selection
            .as_ref()
            .zip(self.table.rows())
            .and_then(|(event, rows)| rows.position(event));
        self.table.visited = selected.or(self.table.visited).filter(|_| self.selection.is_some());
    }

    /// In the table's own order.
    pub(super) fn visit_row(&mut self, direction: Direction) {
        let Some(rows) = self.table.rows() else { return };
        let is_listed = self.selection.as_ref().is_some_and(|event| rows.position(event).is_some());
        let next = match self.table.visited {
            Some(row) if is_listed || direction == Direction::Previous => {
                direction.from(row, rows.count())
            }
            row => row.or(Some(0)),
        };
        let listed = next.and_then(|row| rows.get(row));
        match listed
            .and_then(|event| {
                self.events.during(event.extent.span()).find(|own| own.key() == event.key())
            })
            .cloned()
        {
            Some(event) => self.go_to(event),
            None => self.tell("No more rows"),
        }
    }
}
