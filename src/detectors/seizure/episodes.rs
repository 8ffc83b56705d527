//! From each channel's windows to one trace, and from that to events.

use super::{MERGE_GAP, MIN_DURATION, Window};
use crate::detectors::{Candidate, Detection, Measurement, SeizureDetector, Settings};
use crate::recording::{ChannelSet, Span};
use crate::text::Name;

/// The channels with only the windows that all of them have, or `None` if their windows are already
/// the same. Channels with different sampling rates can differ by a window at the end of a segment.
pub fn with_common_windows(channels: &[&Measurement]) -> Option<Vec<Measurement>> {
    let first = &channels.first()?.candidates;
    let is_same = |(a, b): (&Candidate, &Candidate)| Window::cell(a).contains(b.time_s);
    let has_the_same = |channel: &&Measurement| {
        let own = &channel.candidates;
        own.len() == first.len() && own.iter().zip(first).all(is_same)
    };
    if channels.iter().all(has_the_same) {
        return None;
    }
    let is_common = |window: &&Candidate| {
        channels.iter().all(|channel| !channel.during(Window::cell(window)).is_empty())
    };
    let common = |channel: &&Measurement| {
        Measurement::of(channel.candidates.iter().filter(is_common).cloned().collect())
    };
    Some(channels.iter().map(common).collect())
}

/// Pools the channels. For each window it takes the best channel's measurements, with the mean
/// score of the `best` highest-scoring channels. A channel whose score is NaN is left out.
pub fn pool(
    channels: &[&Measurement],
    best: usize,
    score: impl Fn(Window) -> f64,
) -> Vec<Candidate> {
    let count = channels.iter().map(|channel| channel.candidates.len()).min().unwrap_or(0);
    let pooled = |index: usize| {
        let own = channels.iter().map(|channel| &channel.candidates[index]);
        let mut scored: Vec<(f64, &Candidate)> =
            own.filter_map(|c| Some((score(Window::of(c)?), c))).collect();
        scored.retain(|(score, _)| !score.is_nan());
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        scored.truncate(best.max(1));
        let mean = scored.iter().map(|(score, _)| score).sum::<f64>() / scored.len() as f64;
        Candidate {
            score: mean as f32,
            ..scored.first().map_or(&channels[0].candidates[index], |best| best.1).clone()
        }
    };
    (0..count).map(pooled).collect()
}

/// Whether two windows follow each other, with no gap between them and both evaluated.
pub fn adjoin(first: &Candidate, second: &Candidate) -> bool {
    (Window::cell(second).onset_s - Window::cell(first).end_s()).abs() < 1e-3
        && !(first.score + second.score).is_nan()
}

/// Events from the windows that are positive, merged and held to their least duration.
pub fn join(
    pooled: &[Candidate],
    is_positive: impl Fn(usize) -> bool,
    label: &Name,
    settings: &Settings,
) -> Vec<Detection> {
    // A window that borders time that could not be evaluated also covers its own outer part.
    let reach = |index: usize| {
        let (own, cell, whole) =
            (&pooled[index], Window::cell(&pooled[index]), Window::span(&pooled[index]));
        let has_before = index.checked_sub(1).is_some_and(|before| adjoin(&pooled[before], own));
        let has_after = pooled.get(index + 1).is_some_and(|after| adjoin(own, after));
        Span::between(
            if has_before { cell } else { whole }.onset_s.max(0.0),
            if has_after { cell } else { whole }.end_s(),
        )
    };
    let mut events: Vec<(Span, usize)> =
        (0..pooled.len()).filter(|&index| is_positive(index)).map(|i| (reach(i), i)).collect();
    let gap_s = settings.number(&MERGE_GAP) + 1e-3;
    events.dedup_by(|(next, candidate), (kept, best)| {
        let joins = next.onset_s - kept.end_s() <= gap_s;
        if joins {
            *kept = Span::between(kept.onset_s, next.end_s().max(kept.end_s()));
            *best = if pooled[*candidate].score > pooled[*best].score { *candidate } else { *best };
        }
        joins
    });
    let long_enough = events
        .into_iter()
        .filter(|(span, _)| span.duration_s >= settings.number(&MIN_DURATION) - 1e-3);
    long_enough
        .map(|(span, best)| Detection::new(span.into(), label, pooled[best].score.into(), best))
        .collect()
}

/// The channels that are over the threshold in a third or more of the windows in `span`, or else
/// the best one. The best comes first. `None` if no channel could be evaluated there.
pub fn contributing(
    detector: &dyn SeizureDetector,
    channels: &[(Name, &Measurement)],
    span: Span,
    settings: &Settings,
) -> Option<ChannelSet> {
    let threshold = settings.number(detector.info().threshold);
    let mut ranked: Vec<(f64, bool, &Name)> = Vec::new();
    for (name, measurement) in channels {
        let scores = measurement.during(span).iter().map(|window| detector.score(window, settings));
        let scores: Vec<f64> = scores.filter(|score| !score.is_nan()).collect();
        let positive = scores.iter().filter(|&&score| score >= threshold).count();
        if !scores.is_empty() {
            ranked.push((
                scores.iter().sum::<f64>() / scores.len() as f64,
                3 * positive >= scores.len(),
                name,
            ));
        }
    }
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let listed = ranked.iter().enumerate().filter(|(rank, (_, is_over, _))| *rank == 0 || *is_over);
    ChannelSet::of(listed.map(|(_, channel)| channel.2.clone()))
}

#[cfg(test)]
mod tests {
    use super::super::{Judgement, repeat::Pieces};
    use super::*;

    #[test]
    fn a_window_that_one_channel_lacks_does_not_shift_the_later_ones() {
        let channel = |onsets_s: &[f64]| {
            let window = |&onset_s: &f64| {
                Window::candidate(
                    Span { onset_s, duration_s: 16.0 },
                    2.0,
                    None::<Judgement<Pieces>>,
                )
            };
            Measurement::of(onsets_s.iter().map(window).collect())
        };
        let (full, short) = (channel(&[0.0, 2.0, 50.0]), channel(&[0.004, 50.004]));
        let common = with_common_windows(&[&full, &short]).unwrap();
        let times_s =
            |own: &Measurement| Vec::from_iter(own.candidates.iter().map(|c| c.time_s.round()));
        assert_eq!(Vec::from_iter(common.iter().map(times_s)), [[8.0, 58.0], [8.0, 58.0]]);
        assert!(with_common_windows(&[&full, &full]).is_none());
    }
}
