//! Sets of times, such as what a rater has reviewed.

use serde::{Deserialize, Serialize};

use super::Span;

/// Spans closer than this are one: pages meet only to within rounding.
const SEAM_S: f64 = 1e-6;

/// Spans that are in order, do not touch, and are not empty.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<Span>", into = "Vec<Span>")]
pub struct Spans(Vec<Span>);

impl FromIterator<Span> for Spans {
    fn from_iter<I: IntoIterator<Item = Span>>(spans: I) -> Self {
        let is_sound = |span: &Span| span.duration_s > SEAM_S && span.end_s().is_finite();
        let mut spans: Vec<Span> = spans.into_iter().filter(is_sound).collect();
        spans.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
        spans.dedup_by(|next, kept| {
            let joins = next.onset_s <= kept.end_s() + SEAM_S;
            if joins && next.end_s() > kept.end_s() {
                *kept = Span::between(kept.onset_s, next.end_s());
            }
            joins
        });
        Self(spans)
    }
}

impl From<Vec<Span>> for Spans {
    fn from(spans: Vec<Span>) -> Self {
        spans.into_iter().collect()
    }
}

impl From<Spans> for Vec<Span> {
    fn from(spans: Spans) -> Self {
        spans.0
    }
}

impl Spans {
    pub fn iter(&self) -> impl Iterator<Item = Span> {
        self.0.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// From the start of the first span to the end of the last.
    pub fn extent(&self) -> Option<Span> {
        Some(Span::between(self.0.first()?.onset_s, self.0.last()?.end_s()))
    }

    pub fn total_s(&self) -> f64 {
        self.iter().fold(0.0, |total, span| total + span.duration_s)
    }

    pub fn contains(&self, time_s: f64) -> bool {
        self.0
            .get(self.0.partition_point(|span| span.end_s() < time_s))
            .is_some_and(|span| span.contains(time_s))
    }

    pub fn seconds_in(&self, span: Span) -> f64 {
        self.within(span).fold(0.0, |total, part| total + part.duration_s)
    }

    pub fn covers(&self, span: Span) -> bool {
        self.seconds_in(span) >= span.duration_s - SEAM_S
    }

    /// The spans that lie at least partly in `span`.
    pub fn overlapping(&self, span: Span) -> impl Iterator<Item = Span> {
        let first = self.0.partition_point(|own| own.end_s() <= span.onset_s);
        self.0[first..].iter().copied().take_while(move |own| own.onset_s < span.end_s())
    }

    /// The parts that lie in `span`.
    pub fn within(&self, span: Span) -> impl Iterator<Item = Span> {
        self.overlapping(span).map(move |own| {
            Span::between(own.onset_s.max(span.onset_s), own.end_s().min(span.end_s()))
        })
    }

    pub fn with(&self, span: Span) -> Self {
        self.iter().chain([span]).collect()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        other.iter().flat_map(|span| self.within(span)).collect()
    }

    pub fn without(&self, other: &Self) -> Self {
        let rest = |own: Span| {
            let holes: Vec<Span> = other.within(own).collect();
            let starts = [own.onset_s].into_iter().chain(holes.iter().map(Span::end_s));
            let ends = holes.iter().map(|hole| hole.onset_s).chain([own.end_s()]);
            starts.zip(ends).map(|(from_s, to_s)| Span::between(from_s, to_s)).collect::<Vec<_>>()
        };
        self.iter().flat_map(rest).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spans(ends: &[(f64, f64)]) -> Spans {
        ends.iter().map(|&(from_s, to_s)| Span::between(from_s, to_s)).collect()
    }

    #[test]
    fn spans_join_cut_and_meet() {
        let both = spans(&[(20.0, 30.0), (0.0, 5.0), (5.0, 10.0), (22.0, 23.0)]);
        assert_eq!(both.0, [Span::between(0.0, 10.0), Span::between(20.0, 30.0)]);
        let middle = spans(&[(8.0, 21.0), (25.0, 26.0)]);
        assert_eq!(both.without(&middle), spans(&[(0.0, 8.0), (21.0, 25.0), (26.0, 30.0)]));
        assert_eq!(both.intersection(&middle), spans(&[(8.0, 10.0), (20.0, 21.0), (25.0, 26.0)]));
        assert!(
            both.contains(10.0) && !both.contains(15.0) && !both.covers(Span::between(9.0, 11.0))
        );
    }
}
