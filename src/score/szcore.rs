//! The event rule of the SzCORE framework, as its `timescoring` package applies it.

use std::ops::Range;

use super::Outcome;
use crate::recording::{Span, Spans};
use crate::review::annotations::Annotation;

const GRID_HZ: f64 = 10.0;
const MERGE_S: f64 = 90.0;
const LONGEST_S: f64 = 300.0;
const BEFORE_S: f64 = 30.0;
const AFTER_S: f64 = 60.0;

pub fn compare(truth: &[Annotation], found: &[Annotation], duration_s: Option<f64>) -> Outcome {
    // Python rounds halves to even.
    let step = |time_s: f64| {
        (time_s.clamp(0.0, duration_s.unwrap_or(f64::MAX)) * GRID_HZ).round_ties_even()
    };
    let on_grid = |times_s: Range<f64>| Span::between(step(times_s.start), step(times_s.end));
    let times =
        |annotation: &Annotation| annotation.extent.onset_s..annotation.extent.span().end_s();
    let touches =
        |steps: &Spans, span: Span| steps.within(span).any(|shared| shared.duration_s > 0.0);

    let (truth, found) = (tidy(truth), tidy(found));
    let detected: Spans = found.iter().map(|annotation| on_grid(times(annotation))).collect();
    let widened = |annotation: &Annotation| {
        on_grid(times(annotation).start - BEFORE_S..times(annotation).end + AFTER_S)
    };
    let (hit, misses): (Vec<Annotation>, Vec<Annotation>) =
        truth.into_iter().partition(|annotation| touches(&detected, widened(annotation)));
    let excused: Spans = hit.iter().map(widened).collect();
    let false_alarms = found
        .into_iter()
        .filter(|annotation| !touches(&excused, on_grid(times(annotation))))
        .collect();
    Outcome { hits: hit, false_alarms, misses }
}

/// Merges events that are close, then splits those that are long.
fn tidy(annotations: &[Annotation]) -> Vec<Annotation> {
    let mut merged = annotations.to_vec();
    merged.sort_by(|a, b| a.extent.onset_s.total_cmp(&b.extent.onset_s));
    merged.dedup_by(|next, kept| {
        let (end_s, next) = (kept.extent.span().end_s(), next.extent.span());
        let joins = next.onset_s - end_s < MERGE_S;
        if joins {
            kept.extent = Span::between(kept.extent.onset_s, end_s.max(next.end_s())).into();
        }
        joins
    });
    let split = |annotation: Annotation| {
        let span = annotation.extent.span();
        (0..((span.duration_s / LONGEST_S).ceil() as usize).max(1)).map(move |part| {
            let onset_s = span.onset_s + part as f64 * LONGEST_S;
            Annotation {
                extent: Span::between(onset_s, span.end_s().min(onset_s + LONGEST_S)).into(),
                ..annotation.clone()
            }
        })
    };
    merged.into_iter().flat_map(split).collect()
}
