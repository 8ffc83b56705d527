//! Reading as in the clinic: paper speed, automatic paging, coverage, the ruler and the choice of channels.

use std::time::{Duration, Instant};

use super::Session;
use crate::app::action::{Action, Way};
use crate::recording::{Span, Spans};
use crate::review::Name;
use crate::review::clock::Clock;
use crate::review::view::Traces;
use crate::text::format;
use crate::worker::lines::Point;

const PAGE_TIMES_S: [f64; 9] = [0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.5, 2.5, 5.0];

pub struct Paging {
    /// When the page was last turned, while pages turn by themselves.
    pub(super) turned: Option<Instant>,
    /// In [`PAGE_TIMES_S`].
    pace: usize,
}

impl Default for Paging {
    fn default() -> Self {
        Self { turned: None, pace: 5 }
    }
}

/// From one point of a trace's row to another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ruler {
    pub row: usize,
    pub ends: [Point; 2],
}

impl Ruler {
    pub fn span(&self) -> Span {
        Span::between(self.ends[0].0, self.ends[1].0)
    }
}

impl Session {
    pub fn clock(&self) -> Clock {
        self.view.clock(&self.recording)
    }

    /// The paper speed, if the page is really drawn at it.
    pub fn mm_per_s(&self) -> Option<f64> {
        self.view.mm_per_s.filter(|speed| {
            (self.page.size.width_mm / speed / self.view.page.duration_s - 1.0).abs() < 1e-3
        })
    }

    pub(super) fn keep_paper_speed(&mut self) {
        if let Some(speed) = self.view.mm_per_s {
            self.set_page(Span { duration_s: self.page.size.width_mm / speed, ..self.view.page });
        }
    }

    pub(super) fn go_to_time(&mut self, time_s: f64) {
        self.move_page(Span::around(time_s, self.view.page.duration_s));
    }

    fn unreviewed(&self) -> Spans {
        self.recording.spans.iter().copied().collect::<Spans>().without(self.review.reviewed())
    }

    /// The share of what was recorded that the rater has reviewed.
    pub fn coverage(&self) -> f64 {
        1.0 - self.unreviewed().total_s()
            / self.recording.spans.iter().map(|span| span.duration_s).sum::<f64>().max(1e-9)
    }

    pub(super) fn resume(&mut self) {
        match self.unreviewed().iter().next() {
            Some(first) => self.move_page(Span { onset_s: first.onset_s, ..self.view.page }),
            None => self.tell("Every page is reviewed"),
        }
    }

    /// `way` is faster or slower. Without one, paging starts or stops.
    pub(super) fn set_paging(&mut self, was_on: bool, way: Option<Way>) {
        let paging = &mut self.paging;
        paging.pace = way.map_or(paging.pace, |way| {
            paging.pace.saturating_add_signed(-way.sign() as isize).min(PAGE_TIMES_S.len() - 1)
        });
        paging.turned = (was_on == way.is_some()).then(Instant::now);
        if paging.turned.is_some() || way.is_some() {
            let each = format::duration(PAGE_TIMES_S[paging.pace]);
            self.tell(&format!(
                "A page every {each}. [ and ] change that, and any other key stops."
            ));
        }
    }

    /// Returns how soon the next page is due. A page is never turned before it has been drawn.
    pub(super) fn turn_when_due(&mut self) -> Option<Duration> {
        let each = Duration::from_secs_f64(PAGE_TIMES_S[self.paging.pace]);
        if !self.page.has_drawn(self.view.page) {
            self.paging.turned = self.paging.turned.map(|_| Instant::now());
        }
        if let Some(wait) = each.checked_sub(self.paging.turned?.elapsed()) {
            return Some(wait);
        }
        let before = self.view.page;
        self.navigate(Action::Turn(Way::On));
        self.paging.turned = (self.view.page != before).then(Instant::now);
        if self.paging.turned.is_none() {
            self.tell("That was the last page");
        }
        self.paging.turned.map(|_| each)
    }

    /// The lowest and highest point of a trace in a span, as drawn.
    fn extremes(&self, row: usize, span: Span) -> Option<[Point; 2]> {
        let points = self.page.line(row)?.points().filter(|point| span.contains(point.0));
        Some([
            points.clone().min_by(|a, b| a.1.total_cmp(&b.1))?,
            points.max_by(|a, b| a.1.total_cmp(&b.1))?,
        ])
    }

    /// Lays it on the selected event; with none, lets the next drags lay it.
    pub(super) fn take_ruler(&mut self) {
        let (row, span) = (self.row(), self.selection.as_ref().map(|event| event.extent.span()));
        let ends = span.and_then(|span| {
            self.extremes(row, span)
                .map(|[low, high]| [(span.onset_s, low.1), (span.end_s(), high.1)])
        });
        let ruler = ends.map(|ends| Ruler { row, ends });
        self.is_measuring = ruler.is_none() && !self.is_measuring;
        self.ruler = ruler.filter(|&ruler| Some(ruler) != self.ruler);
        if self.is_measuring {
            self.tell("Drag over a trace to measure it. B or Esc goes back to marking.");
        }
    }

    /// Its length, the frequency with that period, its height, and the range of the trace under it.
    pub fn ruler_text(&self) -> Option<String> {
        let ruler @ Ruler { row, ends } = self.ruler?;
        let (unit, length_s) = (&self.signals.get(row)?.unit, ruler.span().duration_s);
        let range = self.extremes(row, ruler.span()).map_or(String::new(), |[low, high]| {
            format!(" · trace {} {unit} peak to peak", format::number(high.1 - low.1))
        });
        let height = format::number((ends[1].1 - ends[0].1).abs());
        (length_s > 0.0).then(|| {
            format!(
                "{} · {} Hz · {height} {unit}{range}",
                format::duration(length_s),
                format::number(1.0 / length_s)
            )
        })
    }

    /// The name under which a trace is marked as bad: its channel's, unless it is a pair.
    pub fn bad_name(&self, signal: &crate::recording::Signal) -> Name {
        if self.view.montage.is_bipolar() {
            signal.name.clone()
        } else {
            signal.recorded_name.clone()
        }
    }

    pub(super) fn toggle_bad(&mut self) {
        let (Some(signal), mut traces) = (self.signal().cloned(), self.view.traces.clone()) else {
            return;
        };
        let name = self.bad_name(&signal);
        if signal.is_bad && !traces.bad.contains(&name) {
            return self
                .tell("It is made from a bad channel, which is marked in the as-recorded montage");
        }
        traces.bad.retain(|bad| *bad != name);
        traces.bad.extend((!signal.is_bad).then_some(name));
        self.choose_traces(traces);
        self.tell(&format!(
            "{} is {}",
            signal.name,
            if signal.is_bad {
                "good again"
            } else {
                "bad: no detector runs on it, and an average leaves it out"
            }
        ));
    }

    pub(super) fn choose_traces(&mut self, traces: Traces) {
        self.view.channel = self.signal().map(|signal| signal.name.clone());
        let has_other_samples = std::mem::replace(&mut self.view.traces, traces).bad
            != self.view.traces.bad
            && self.view.montage == crate::recording::Montage::Average;
        self.derive_traces(self.view.montage.clone(), has_other_samples);
    }
}
