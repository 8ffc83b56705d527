//! Pairing labels with detections, one to one and as many as can be.

use std::collections::{HashMap, VecDeque};

use super::{MatchOptions, Rule};
use crate::recording::Span;
use crate::review::SameWave;
use crate::review::annotations::Annotation;

/// Finds the detection that matches each label. `found` must be in order of its anchors.
pub fn pair(
    truth: &[Annotation],
    found: &[Annotation],
    match_options: &MatchOptions,
) -> Vec<Option<usize>> {
    let longest_s = found.iter().map(|annotation| annotation.extent.duration_s).fold(0.0, f64::max);
    let limit_s = SameWave::Scored.limit_s();
    let options = |label: &Annotation| {
        let (anchor_s, span) = (label.extent.anchor_s(), label.extent.span());
        let (from_s, to_s) = match match_options.rule {
            Rule::Peak => (anchor_s - limit_s, anchor_s + limit_s),
            _ => (span.onset_s - longest_s, span.end_s() + longest_s),
        };
        let anchor = |index: usize| found[index].extent.anchor_s();
        let first = found.partition_point(|annotation| annotation.extent.anchor_s() < from_s);
        let mut options: Vec<usize> = ((first..found.len())
            .take_while(|&index| anchor(index) <= to_s))
        .filter(|&index| {
            match_options.rule == Rule::Peak || overlap(span, found[index].extent.span())
        })
        .filter(|&index| match_options.allows_pair(label, &found[index]))
        .collect();
        options.sort_by(|&a, &b| {
            (anchor(a) - anchor_s).abs().total_cmp(&(anchor(b) - anchor_s).abs())
        });
        options
    };
    maximum_matching(&truth.iter().map(options).collect::<Vec<_>>(), found.len())
}

/// Intervals that only touch do not overlap, but an instant is in an interval that it touches.
fn overlap(a: Span, b: Span) -> bool {
    let shared_s = a.shared_s(b);
    if a.duration_s == 0.0 || b.duration_s == 0.0 { shared_s >= 0.0 } else { shared_s > 1e-9 }
}

/// Augmenting paths, searched breadth first. A search touches only the events near its own.
fn maximum_matching(options: &[Vec<usize>], count: usize) -> Vec<Option<usize>> {
    let (mut partners, mut owners) = (vec![None; options.len()], vec![None; count]);
    for start in 0..options.len() {
        let (mut queue, mut reached_from) = (VecDeque::from([start]), HashMap::new());
        let mut free = None;
        while free.is_none()
            && let Some(label) = queue.pop_front()
        {
            for &option in &options[label] {
                if *reached_from.entry(option).or_insert(label) == label {
                    match owners[option] {
                        Some(owner) => queue.push_back(owner),
                        None => free = free.or(Some(option)),
                    }
                }
            }
        }
        while let Some(option) = free {
            let label = reached_from[&option];
            owners[option] = Some(label);
            free = partners[label].replace(option);
        }
    }
    partners
}
