//! Selecting events, and making marks where the user points or drags.

use std::collections::VecDeque;

use super::Workspace;
use crate::analysis::display::snap::{sharing, snap};
use crate::analysis::events::{Event, Origin};
use crate::app::action::Direction;
use crate::app::command::Aim;
use crate::app::jobs::{Lane, Task, Worker};
use crate::app::labels::Label;
use crate::recording::{ChannelSet, Extent, Profile, Signal, Span};
use crate::review::{Edit, Mark, SameWave};
use crate::text::{Name, format};

/// A hand on the mouse moves it this many points without meaning to.
const TREMOR: f32 = 6.0;

/// The mouse pointer, while it is over a pane.
#[derive(Debug, Clone)]
pub struct Pointer {
    pub position: [f32; 2],
    pub time_s: f64,
    /// How precisely it can be placed.
    pub aim_s: f64,
    /// The trace that it is over. The montage may have changed since.
    pub channel: Name,
    pub event: Option<Event>,
    /// A description of what is under the pointer.
    pub readout: String,
}

impl From<Pointer> for Aim {
    fn from(pointer: Pointer) -> Self {
        Self { channel: pointer.channel, span: Span::around(pointer.time_s, 2.0 * pointer.aim_s) }
    }
}

/// Whether a key means the selected event or what is under the pointer: whichever the user dealt
/// with last.
#[derive(Debug, Default)]
struct Focus {
    on_selection: bool,
    /// Where the pointer was when the selection was made.
    pointer: Option<[f32; 2]>,
    /// Whether the selection was reached by key, so that a verdict moves on to the next.
    stepping: bool,
}

pub(super) struct Selection {
    event: Option<Event>,
    focus: Focus,
    pointer: Option<Pointer>,
    /// The label of the next span to be dragged.
    pen: Name,
    /// Marks whose waves are still being looked for, oldest first.
    snaps: VecDeque<Task<Mark>>,
}

impl Default for Selection {
    fn default() -> Self {
        Self {
            event: None,
            focus: Focus::default(),
            pointer: None,
            pen: "spike".into(),
            snaps: VecDeque::new(),
        }
    }
}

impl Workspace {
    pub fn selection(&self) -> Option<&Event> {
        self.selection.event.as_ref()
    }

    pub fn pointer(&self) -> Option<&Pointer> {
        self.selection.pointer.as_ref()
    }

    pub fn pen(&self) -> &Name {
        &self.selection.pen
    }

    pub(super) fn take_pen(&mut self, label: Name) {
        self.selection.pen = label;
    }

    /// Whether the selection was reached by key, so that a verdict moves on to the next event.
    pub(super) fn is_stepping(&self) -> bool {
        self.selection.focus.stepping
    }

    pub(super) fn set_stepping(&mut self, is_stepping: bool) {
        self.selection.focus.stepping = is_stepping;
    }

    /// From now on, a key means what is under the pointer.
    pub(super) fn look_away(&mut self) {
        self.selection.focus.on_selection = false;
    }

    /// A key must not change an event that is out of sight.
    pub(super) fn deselect_if_out_of_sight(&mut self) {
        let page = self.view().page;
        self.selection.event.take_if(|event| !event.extent.span().overlaps(page));
    }

    /// Call this when the event list has been made again.
    pub(super) fn find_selection_again(&mut self) {
        self.selection.event = self.selection().and_then(|old| self.current(old));
    }

    pub fn point(&mut self, pointer: Option<Pointer>) {
        if let Some([x, y]) = pointer.as_ref().map(|pointer| pointer.position)
            && self.selection.focus.pointer.is_none_or(|[x0, y0]| (x - x0).hypot(y - y0) > TREMOR)
        {
            self.look_away();
        }
        self.selection.pointer = pointer;
    }

    /// Whether a key means the selected event, and not what is under the pointer.
    pub fn is_on_selection(&self) -> bool {
        self.selection.focus.on_selection || self.selection.pointer.is_none()
    }

    /// What was drawn a frame ago may have been changed or deleted since, so it is looked up again.
    pub fn select(&mut self, event: Option<Event>) {
        let event = event.and_then(|old| self.current(&old));
        if let Some(row) =
            event.as_ref().and_then(|event| self.first_row_of(event.channel.as_ref()?))
        {
            self.select_row(row);
        }
        let pointer = self.selection.pointer.as_ref().map(|pointer| pointer.position);
        self.selection.focus = Focus { on_selection: event.is_some(), pointer, stepping: false };
        self.selection.event = event;
    }

    pub(super) fn current(&self, old: &Event) -> Option<Event> {
        let extent = old.origin.extent_in(self.review()).unwrap_or(old.extent);
        self.events().during(extent.span()).find(|event| event.is_same(old)).cloned()
    }

    /// Selects an event of the rater's own.
    pub fn select_origin(&mut self, origin: Origin) {
        let event = origin.extent_in(self.review()).and_then(|extent| {
            self.events().during(extent.span()).find(|event| event.origin == origin).cloned()
        });
        self.select(event);
    }

    /// Brings an event's apex into view or, if the event is longer than the page, its onset.
    pub fn reveal_extent(&mut self, extent: Extent, channel: Option<&ChannelSet>) {
        let fits = extent.duration_s < self.view().page.duration_s;
        self.reveal(if fits { extent.anchor_s() } else { extent.onset_s }, channel);
    }

    pub fn go_to(&mut self, event: Event) {
        self.reveal_extent(event.extent, None);
        self.select(Some(event));
    }

    pub fn visit_event(&mut self, direction: Direction) {
        self.visit_event_where(direction, |_| true);
    }

    pub(super) fn visit_event_where(
        &mut self,
        direction: Direction,
        is_wanted: impl Fn(&Event) -> bool,
    ) {
        let (all, page) = (&self.events().all, self.view().page);
        let is_wanted = |event: &Event| is_wanted(event) && self.is_shown(event);
        let at =
            self.selection.event.as_ref().and_then(|selected| self.events().position(selected));
        let (on_page, event) = (self.events().listed_in(page), |index: usize| &all[index]);
        let next = match direction {
            Direction::Next => {
                (at.map_or(on_page.start, |at| at + 1)..all.len()).map(event).find(|e| is_wanted(e))
            }
            Direction::Previous => {
                (0..at.unwrap_or(on_page.end)).map(event).rfind(|e| is_wanted(e))
            }
        };
        match next.cloned() {
            Some(event) => {
                self.go_to(event);
                self.selection.focus.stepping = true;
            }
            None => self.tell(if direction == Direction::Next {
                "There is no later event."
            } else {
                "There is no earlier event."
            }),
        }
    }

    pub fn label(&mut self, worker: &Worker, digit: usize, on_all_channels: bool) {
        let Some(label) = self.labels().of_key(digit).cloned() else { return };
        self.selection.pen = label.name.clone();
        let selection = self.selection.event.clone();
        let means_the_selection = self.selection.focus.on_selection && selection.is_some();
        let pointer = if means_the_selection { None } else { self.selection.pointer.clone() };
        match (pointer, selection) {
            (Some(pointer), _) => self.mark_aimed(worker, pointer.into(), label, on_all_channels),
            (None, Some(Event { origin: Origin::Mark(id), .. })) if on_all_channels => {
                self.change_mark(id, |mark| (mark.label, mark.channel) = (label.name, None));
                self.end_gesture();
            }
            (None, Some(Event { extent, .. })) if on_all_channels => self.mark_wave(Mark {
                extent,
                label: label.name,
                channel: None,
                note: String::new(),
            }),
            (None, Some(_)) => {
                self.relabel(label.name);
                self.end_gesture();
            }
            (None, None) => self.tell(
                "To make a mark, point at a wave and press the digit, or drag over the wave.",
            ),
        }
    }

    pub(super) fn mark_as(&mut self, worker: &Worker, aim: Aim, label: &Name) {
        if let Some(label) = self.labels().named(label).cloned() {
            self.selection.pen = label.name.clone();
            self.mark_aimed(worker, aim, label, false);
        }
    }

    fn mark_aimed(&mut self, worker: &Worker, aim: Aim, label: Label, on_all_channels: bool) {
        match self.row_of(&aim.channel) {
            Some(row) => self.mark_near(
                worker,
                self.signals()[row].clone(),
                aim.span,
                label,
                on_all_channels,
            ),
            None => self.tell("The traces have changed. Point at the wave again."),
        }
    }

    /// Marks the middle of the page, which lets a user mark without a mouse.
    pub fn mark_middle(&mut self, worker: &Worker) {
        let (page, label) = (self.view().page, self.labels().named(&self.selection.pen).cloned());
        if !self.is_empty()
            && let Some(signal) = self.signal().cloned()
        {
            let aim = Span::around(page.centre_s(), page.duration_s / 5.0);
            self.mark_near(
                worker,
                signal,
                aim,
                label.unwrap_or(Label::new(&self.selection.pen, None)),
                false,
            );
        }
    }

    /// Marks the wave that has its apex in `aim`.
    fn mark_near(
        &mut self,
        worker: &Worker,
        signal: Signal,
        aim: Span,
        label: Label,
        on_all_channels: bool,
    ) {
        let time_s = aim.centre_s();
        if self.is_in_a_gap(Span::around(time_s, 0.0)) {
            return;
        }

        let (filters, longest_s) = (self.view().filters_of(&signal.name), label.longest_s());
        // A fetus's channels are counted apart.
        let others =
            if self.profile() == Profile::Fetal { Vec::new() } else { self.signals().to_vec() };
        self.selection.snaps.push_back(worker.spawn(Lane::Edit, move |_| {
            let wave = snap(&signal, filters, time_s, aim.duration_s / 2.0, longest_s)?;
            let extent = wave.unwrap_or(Span::around(time_s, longest_s).into());
            let channel = match wave {
                _ if on_all_channels => None,
                Some(wave) => Some(sharing(&signal, &others, filters, wave)?),
                None => Some(ChannelSet::one(signal.name)),
            };
            Ok(Mark { extent, label: label.name, channel, note: String::new() })
        }));
    }

    pub(super) fn collect_snaps(&mut self, wait: bool) {
        while let Some(task) = self.selection.snaps.pop_front() {
            let outcome = match task.poll() {
                Some(outcome) => outcome,
                None if wait => task.wait(),
                None => return self.selection.snaps.push_front(task),
            };
            match outcome {
                Ok(mark) => self.mark_wave(mark),
                Err(error) => self.report_error(error),
            }
        }
    }

    /// Marking a wave that the rater has already ruled on changes that ruling, and makes no twin.
    fn mark_wave(&mut self, mark: Mark) {
        let is_twin = |event: &&Event| {
            let apart_s = event.extent.peak_s.zip(mark.extent.peak_s).map(|(a, b)| (a - b).abs());
            let is_ruled = event.origin.is_confirmed() || event.origin.is_rejected();
            let is_same_discharge =
                event.channel.as_ref().zip(mark.channel.as_ref()).is_some_and(|(own, new)| {
                    (own.only().is_none() || new.only().is_none() || own != new)
                        && own.shares_an_electrode(new)
                });
            let limit = if is_same_discharge {
                SameWave::Discharge { shorter_s: 0.0 }
            } else {
                SameWave::Snapped
            };
            is_ruled
                && (is_same_discharge || event.channel == mark.channel)
                && apart_s.is_some_and(|s| s < limit.limit_s())
        };
        let twin = self.events().during(mark.extent.span()).find(is_twin).cloned();
        match twin {
            Some(twin) => {
                self.select(Some(twin));
                self.relabel(mark.label);
                self.end_gesture();
            }
            None => self.add_mark(mark, Vec::new()),
        }
    }

    /// Whether nothing was recorded in a span. If so, it tells the user.
    fn is_in_a_gap(&mut self, span: Span) -> bool {
        let is_empty = !self.recording().spans.iter().any(|recorded| recorded.overlaps(span));
        if is_empty {
            self.tell("Nothing was recorded there, so no mark was made.");
        }
        is_empty
    }

    pub(super) fn mark_span(&mut self, span: Span, channel: Option<ChannelSet>) {
        if self.is_in_a_gap(span) {
            return;
        }
        let label = self.selection.pen.clone();
        self.add_mark(
            Mark { extent: span.into(), label, channel, note: String::new() },
            Vec::new(),
        );
    }

    /// `edits` are part of the same step.
    pub(super) fn add_mark(&mut self, mut mark: Mark, mut edits: Vec<Edit>) {
        mark.extent = mark.extent.clipped(self.recording().duration_s());
        let hidden = if self.labels().hidden().contains(&mark.label) {
            ", but that label is hidden"
        } else {
            ""
        };
        self.tell(&format!(
            "Marked {}, {}{hidden}",
            mark.label,
            format::duration(mark.extent.duration_s)
        ));
        let id = self.new_id();
        edits.push(Edit::Mark(id, Some(mark)));
        self.edit(edits, false);
        self.select_origin(Origin::Mark(id));
    }
}
