//! Working through the ambiguous peaks, which may each hold several spikes.

mod view;

use crate::analysis::answer::place;
use crate::analysis::display::grid::Grid;
use crate::analysis::display::lines::{Line, lines};
use crate::analysis::events::{AmbiguousPeak, Origin};
use crate::app::action::{Action, Direction, Tab};
use crate::app::derived::Identity;
use crate::app::jobs::{Lane, Latest, Worker};
use crate::app::workspace::{Place, Workspace};
use crate::bulk_review::Shapes;
use crate::recording::{ChannelSet, Filters, Span};
use crate::review::{Answer, Edit};
use crate::text::{Name, format};

const EXCERPT_COLUMNS: usize = 400;

#[derive(Default)]
pub struct Queue {
    /// The time and channel of the peak on show.
    shown: Option<(f64, Name)>,
    /// A close-up of the EEG under the peak.
    excerpt: Latest<(Name, Grid, Filters, Identity<Shapes>), Line>,
}

pub enum Message {
    /// `None` takes the suggestion, or leaves an earlier answer as it is.
    Answer(Option<usize>),
    VisitPeak(Direction),
    VisitSpike(Direction),
}

/// The stretch that is shown close up.
fn excerpt_span(peak: &AmbiguousPeak) -> Span {
    let span = peak.detection.peak;
    Span::around(span.centre_s(), (2.0 * span.duration_s).max(0.8))
}

impl Queue {
    pub fn message_for(action: Action) -> Option<Message> {
        match action {
            Action::Digit(count) | Action::DigitOnAllChannels(count) => {
                Some(Message::Answer(Some(count)))
            }
            Action::TakeSuggestion => Some(Message::Answer(None)),
            Action::Visit(direction) => Some(Message::VisitPeak(direction)),
            Action::Row(direction) => Some(Message::VisitSpike(direction)),
            _ => None,
        }
    }

    pub fn update(&mut self, workspace: &mut Workspace, message: Message) {
        match message {
            Message::Answer(count) => self.answer(workspace, count),
            Message::VisitPeak(direction) => self.visit_peak(workspace, direction),
            Message::VisitSpike(direction) => self.visit_spike(workspace, direction),
        }
    }

    /// When the peak on show leaves the queue, or the first one arrives, the next takes its place.
    pub fn refresh(&mut self, workspace: &Workspace, worker: &Worker) {
        if workspace.tab() == Tab::Queue && self.index(workspace).is_none() {
            let from_s =
                self.shown.as_ref().map_or(workspace.view().page.onset_s, |(time_s, _)| *time_s);
            self.remember(workspace, unanswered_from(workspace, from_s));
        }
        let with_row =
            |peak: &AmbiguousPeak| Some((workspace.row_of(&peak.channel)?, excerpt_span(peak)));
        let Some((row, span)) = self.peak(workspace).and_then(with_row) else {
            return self.excerpt.pause();
        };
        let (signal, grid) = (&workspace.signals()[row], Grid { span, columns: EXCERPT_COLUMNS });
        let inputs =
            (signal.name.clone(), grid, workspace.view().filters, Identity::of(workspace.shapes()));
        self.excerpt.want(inputs, |(_, grid, filters, _)| {
            let signals = [signal.clone()];
            worker.spawn(Lane::Edit, move |progress| {
                Ok(lines(&signals, grid, filters, progress)?.remove(0))
            })
        });
    }

    /// Call this when the queue's tab is opened.
    pub fn open(&mut self, workspace: &mut Workspace) {
        let first = || unanswered_from(workspace, workspace.view().page.onset_s);
        let index = self.index(workspace).or_else(first);
        self.ask(workspace, index);
    }

    /// Goes back to the peak where an undo or a redo took effect.
    pub fn return_to(&mut self, workspace: &mut Workspace, Place { span, channel }: &Place) {
        let is_there = |peak: &AmbiguousPeak| {
            span.contains(peak.time_s())
                && channel.as_ref().is_some_and(|own| own.is_only(&peak.channel))
        };
        if workspace.tab() == Tab::Queue
            && let Some(index) = workspace.events().queue.iter().position(is_there)
        {
            self.ask(workspace, Some(index));
        }
    }

    /// The peak that is being asked about, while the queue is shown.
    pub fn peak<'a>(&self, workspace: &'a Workspace) -> Option<&'a AmbiguousPeak> {
        if workspace.tab() != Tab::Queue {
            return None;
        }
        workspace.events().queue.get(self.index(workspace)?)
    }

    fn index(&self, workspace: &Workspace) -> Option<usize> {
        let (time_s, channel) = self.shown.as_ref()?;
        workspace
            .events()
            .queue
            .iter()
            .position(|peak| peak.time_s() == *time_s && peak.channel == *channel)
    }

    fn excerpt(&self, channel: &Name) -> Option<&Line> {
        let ((drawn, ..), line) = self.excerpt.get()?;
        (drawn == channel).then_some(line)
    }

    fn remember(&mut self, workspace: &Workspace, index: Option<usize>) {
        let peak = index.map(|index| &workspace.events().queue[index]);
        self.shown = peak.map(|peak| (peak.time_s(), peak.channel.clone()));
    }

    fn ask(&mut self, workspace: &mut Workspace, index: Option<usize>) {
        self.remember(workspace, index);
        let peak = self.peak(workspace).cloned();
        workspace.select(None);
        let Some(peak) = peak else { return };
        workspace.reveal(peak.time_s(), Some(&ChannelSet::one(peak.channel.clone())));
        if let Some(id) = peak.answer {
            workspace.select_origin(Origin::Counted(id, 0));
        }
    }

    fn answer(&mut self, workspace: &mut Workspace, count: Option<usize>) {
        let Some(peak) = self.peak(workspace).cloned() else {
            return workspace.tell(
                "In the Queue tab, a digit gives the number of spikes in a peak. To label waves, \
                 press E first.",
            );
        };
        let shown = shown_answer(workspace, &peak);
        let answer = match count {
            // The same count again must not undo the rater's nudging.
            Some(count) if count != shown.spikes.len() => placed(workspace, &peak, count),
            _ => shown,
        };
        let spikes = format::count(answer.spikes.len(), "spike");
        let id = peak.answer.unwrap_or_else(|| workspace.new_id());
        workspace.edit(vec![Edit::Answer(id, Some(answer))], false);
        let next = unanswered_from(workspace, peak.time_s());
        self.ask(workspace, next);
        workspace.tell(&format!("{spikes} at {}", workspace.clock().text(peak.time_s(), 2)));
    }

    fn visit_peak(&mut self, workspace: &mut Workspace, direction: Direction) {
        let count = workspace.events().queue.len();
        let next = match (self.index(workspace), direction) {
            (Some(index), Direction::Next) => {
                direction.from(index, count).or_else(|| unanswered_from(workspace, 0.0))
            }
            (Some(index), Direction::Previous) => direction.from(index, count).or(Some(index)),
            (None, Direction::Next) => (count > 0).then_some(0),
            (None, Direction::Previous) => count.checked_sub(1),
        };
        self.ask(workspace, next);
    }

    fn visit_spike(&self, workspace: &mut Workspace, direction: Direction) {
        let Some(id) = self.peak(workspace).and_then(|peak| peak.answer) else { return };
        let index = match workspace.selection().map(|event| event.origin) {
            Some(Origin::Counted(selected, index)) if selected == id => direction
                .from(index, workspace.review().answers()[&id].spikes.len())
                .unwrap_or(index),
            _ => 0,
        };
        workspace.select_origin(Origin::Counted(id, index));
    }
}

/// The answer that has been given, or else the one that is suggested.
fn shown_answer(workspace: &Workspace, peak: &AmbiguousPeak) -> Answer {
    match peak.answer {
        Some(id) => workspace.review().answers()[&id].clone(),
        None => placed(workspace, peak, peak.suggested_count()),
    }
}

fn placed(workspace: &Workspace, peak: &AmbiguousPeak, count: usize) -> Answer {
    let analysis = workspace.analysis_of(&peak.detector);
    let measurement = analysis.and_then(|analysis| analysis.measurement(&peak.channel));
    let candidate = measurement.and_then(|own| own.candidates.get(peak.detection.candidate));
    place(peak, candidate.map_or(&[], |candidate| &candidate.waves), count)
}

/// The first open peak at or after a time. After the last, it goes round to any that were skipped.
fn unanswered_from(workspace: &Workspace, time_s: f64) -> Option<usize> {
    let queue = &workspace.events().queue;
    let first = workspace.events().first_peak_from(time_s);
    (first..queue.len()).chain(0..first).find(|&index| queue[index].answer.is_none())
}
