//! The two ways to count time in a recording that has gaps, and the conversion between them.
//!
//! *Elapsed* time is what a clock shows: seconds since the first sample, gaps included. Sharpwave
//! uses it everywhere. *Stored* time counts only the samples in the file, as if the gaps had been
//! closed. MNE and most other programs use it. Without gaps the two are the same.

use std::sync::Arc;

use super::{Extent, Span};

/// Times are written to the microsecond, so a time this near the end of a span is at its end.
const ROUNDING_S: f64 = 1e-6;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TimeBase {
    Elapsed,
    Stored,
}

/// Where each recorded span starts, in both time bases.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Timeline(Arc<[Start]>);

#[derive(Debug, PartialEq)]
struct Start {
    elapsed_s: f64,
    stored_s: f64,
}

impl Timeline {
    pub fn of(spans: &[Span]) -> Self {
        let (mut starts, mut stored_s, mut end_s) = (Vec::new(), 0.0, 0.0);
        for span in spans {
            if span.onset_s > end_s + ROUNDING_S {
                starts.push(Start { elapsed_s: span.onset_s, stored_s });
            }
            stored_s += span.duration_s;
            end_s = span.end_s();
        }
        Self(starts.into())
    }

    pub fn has_gaps(&self) -> bool {
        !self.0.is_empty()
    }

    /// Whether an event that ends at this time, in either base, would move in the other base.
    pub fn is_after_first_gap(&self, end_s: f64) -> bool {
        self.0.first().is_some_and(|start| end_s >= start.stored_s - ROUNDING_S)
    }

    /// A time at a gap is the first sample after that gap.
    pub fn elapsed_s(&self, stored_s: f64) -> f64 {
        stored_s + self.gaps_before_s(stored_s + ROUNDING_S)
    }

    /// The length of all the gaps up to a stored time.
    fn gaps_before_s(&self, stored_s: f64) -> f64 {
        let earlier = &self.0[..self.0.partition_point(|start| start.stored_s <= stored_s)];
        earlier.last().map_or(0.0, |start| start.elapsed_s - start.stored_s)
    }

    /// A time inside a gap becomes that of the first sample after the gap.
    pub fn stored_s(&self, elapsed_s: f64) -> f64 {
        let next = self.0.partition_point(|start| start.elapsed_s <= elapsed_s);
        let gaps_s = self.0[..next].last().map_or(0.0, |start| start.elapsed_s - start.stored_s);
        (elapsed_s - gaps_s).min(self.0.get(next).map_or(f64::MAX, |start| start.stored_s))
    }

    /// An event that ends where a gap begins does not grow across that gap.
    pub fn to_elapsed(&self, stored: Extent) -> Extent {
        let before_s = self.gaps_before_s(stored.onset_s + ROUNDING_S);
        let inside_s = self.gaps_before_s(stored.span().end_s() - ROUNDING_S) - before_s;
        Extent {
            onset_s: stored.onset_s + before_s,
            duration_s: stored.duration_s + inside_s.max(0.0),
            peak_s: stored.peak_s.map(|peak_s| self.elapsed_s(peak_s)),
        }
    }

    pub fn to_stored(&self, elapsed: Extent) -> Extent {
        if !self.is_after_first_gap(elapsed.span().end_s()) {
            return elapsed;
        }
        let onset_s = self.stored_s(elapsed.onset_s);
        Extent {
            onset_s,
            duration_s: (self.stored_s(elapsed.span().end_s()) - onset_s).max(0.0),
            peak_s: elapsed.peak_s.map(|peak_s| self.stored_s(peak_s)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Samples from 0 to 20 s, from 30 to 40 s and from 100 to 110 s.
    fn paused_twice() -> Timeline {
        Timeline::of(&[(0.0, 20.0), (30.0, 40.0), (100.0, 110.0)].map(|(a, b)| Span::between(a, b)))
    }

    #[test]
    fn a_time_moves_by_the_gaps_before_it() {
        let (stored_s, elapsed_s) =
            ([-1.0, 5.0, 20.0, 25.0, 35.0, 50.0], [-1.0, 5.0, 30.0, 35.0, 105.0, 120.0]);
        assert_eq!(stored_s.map(|time_s| paused_twice().elapsed_s(time_s)), elapsed_s);
        assert_eq!(elapsed_s.map(|time_s| paused_twice().stored_s(time_s)), stored_s);
        assert_eq!(paused_twice().stored_s(70.0), 30.0);
    }

    #[test]
    fn an_event_takes_in_the_gaps_inside_it_and_not_one_at_its_end() {
        let extent = |(a, b)| Extent::from(Span::between(a, b));
        for (stored, elapsed) in [
            ((15.0, 20.0), (15.0, 20.0)),
            ((15.0, 31.0), (15.0, 101.0)),
            ((20.0, 20.0), (30.0, 30.0)),
        ] {
            assert_eq!(paused_twice().to_elapsed(extent(stored)), extent(elapsed));
            assert_eq!(paused_twice().to_stored(extent(elapsed)), extent(stored));
        }
    }
}
