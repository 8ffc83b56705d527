//! Cutting a channel into windows, and keeping each window's score as a candidate.

use super::filtered::FilteredSegment;
use super::{Judgement, physiology};
use crate::detectors::features::{Features, features};
use crate::detectors::{Candidate, Chunk, ChunkResult};
use crate::error::Result;
use crate::recording::Span;

#[derive(Debug, Clone, Copy)]
pub struct Framing {
    pub window_s: f64,
    pub step_s: f64,
    /// How far before and after a window its method reads.
    pub reach_s: (f64, f64),
    /// If this is set, windows do not overlap. They fill epochs of this length, and the last window
    /// of an epoch is shorter.
    pub epoch_s: Option<f64>,
    /// Whether a reference that many channels share is taken out.
    pub rereference: bool,
    /// Whether the waves that follow heartbeats and breaths are taken out.
    pub removes_physiology: bool,
    /// Whether the traces that show blinks are read too.
    pub reads_blinks: bool,
}

impl Framing {
    pub const fn sliding(window_s: f64, step_s: f64, reach_s: f64) -> Self {
        Self {
            window_s,
            step_s,
            reach_s: (reach_s, reach_s),
            epoch_s: None,
            rereference: false,
            removes_physiology: false,
            reads_blinks: false,
        }
    }

    /// How much further than `reach_s` the signal is read, before and after, to clean it.
    pub fn cleaning_reach_s(&self) -> (f64, f64) {
        if self.removes_physiology { physiology::REACH_S } else { (0.0, 0.0) }
    }

    /// Windows to an epoch, and the mean time from one to the next.
    fn pace(&self) -> (i64, f64) {
        let each = self.epoch_s.map_or(1.0, |epoch_s| (epoch_s / self.window_s).ceil());
        (each as i64, self.epoch_s.map_or(self.step_s, |epoch_s| epoch_s / each))
    }

    /// The span of a window, counted from the start of its segment.
    fn window(&self, index: i64) -> Span {
        let Some(epoch_s) = self.epoch_s else {
            return Span { onset_s: index as f64 * self.step_s, duration_s: self.window_s };
        };
        let each = self.pace().0;
        let within_s = (index % each) as f64 * self.window_s;
        Span {
            onset_s: (index / each) as f64 * epoch_s + within_s,
            duration_s: self.window_s.min(epoch_s - within_s),
        }
    }
}

features! {
    /// The lengths that every window keeps, ahead of its method's features.
    struct Timing {
        cell_s: f64,
        window_s: f64,
    }
}

/// A candidate of a seizure detector that could be evaluated.
#[derive(Clone, Copy)]
pub struct Window<'a>(&'a Candidate);

impl<'a> Window<'a> {
    pub fn of(candidate: &'a Candidate) -> Option<Self> {
        (!candidate.score.is_nan()).then_some(Self(candidate))
    }

    pub fn score(self) -> f64 {
        self.0.score.into()
    }

    /// The features that its method kept.
    pub(super) fn features<F: Features>(self) -> F {
        <(Timing, F)>::unpacked(&self.0.features).1
    }

    /// The stretch that a window's score stands for, which does not overlap its neighbours'.
    pub fn cell(candidate: &Candidate) -> Span {
        Span::around(candidate.time_s, Timing::unpacked(&candidate.features).cell_s)
    }

    pub fn span(candidate: &Candidate) -> Span {
        Span::around(candidate.time_s, Timing::unpacked(&candidate.features).window_s)
    }

    /// The same stretch of time with another score and other features.
    pub(super) fn rejudged<F: Features>(window: &Candidate, judgement: Judgement<F>) -> Candidate {
        Self::candidate(Self::span(window), Self::cell(window).duration_s, Some(judgement))
    }

    /// A window that was not judged, or whose score is not finite, gets a score of NaN.
    pub(super) fn candidate<F: Features>(
        span: Span,
        cell_s: f64,
        judgement: Option<Judgement<F>>,
    ) -> Candidate {
        let timing = Timing { cell_s, window_s: span.duration_s };
        let (score, features) = match judgement {
            Some(Judgement { score, features }) if score.is_finite() => {
                (score, (timing, features).packed())
            }
            _ => (f64::NAN, timing.packed()),
        };
        Candidate { time_s: span.centre_s(), score: score as f32, waves: [].into(), features }
    }
}

/// The windows of a chunk, and the signal that they need.
pub fn cut(chunk: &Chunk, framing: Framing) -> Result<Option<(FilteredSegment, Vec<Span>)>> {
    let (whole, pace_s) = (chunk.segment.span, framing.pace().1);
    let own = chunk
        .share((whole.duration_s / pace_s) as i64 + 1, 1.0 / pace_s)
        .map(|index| framing.window(index));
    let mut windows: Vec<Span> =
        own.filter(|window| window.end_s() <= whole.duration_s + 1e-6).collect();
    let Some((first, last)) = windows.first().zip(windows.last()) else { return Ok(None) };
    let segment = FilteredSegment::read(
        chunk,
        Span::between(first.onset_s - framing.reach_s.0, last.end_s() + framing.reach_s.1),
        framing,
    )?;
    for window in &mut windows {
        window.onset_s += whole.onset_s;
    }
    Ok(Some((segment, windows)))
}

pub(super) fn measure<F: Features>(
    chunk: &Chunk,
    framing: Framing,
    judge: impl Fn(&FilteredSegment, &[Span]) -> Vec<Option<Judgement<F>>>,
) -> Result<ChunkResult> {
    let Some((segment, windows)) = cut(chunk, framing)? else { return Ok(ChunkResult::default()) };
    let candidate = |(&span, judgement): (&Span, Option<Judgement<F>>)| {
        let cell_s = if framing.epoch_s.is_some() { span.duration_s } else { framing.step_s };
        Window::candidate(span, cell_s, if segment.is_usable(span) { judgement } else { None })
    };
    Ok(ChunkResult {
        candidates: windows.iter().zip(judge(&segment, &windows)).map(candidate).collect(),
        ..ChunkResult::default()
    })
}
