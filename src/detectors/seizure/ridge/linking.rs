//! Linking the lines of neighbouring windows into ridges, and finding an event's pattern from them.
//!
//! Ridges are linked on each channel alone, because two channels can hold different rhythms. Each
//! pooled window then takes the line of the strongest ridge that passes through it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::law::{self, Pattern};
use super::{CONSTANT, Line, MULTIPLES, SHORT, STEP_S, SUSTAIN, THRESHOLD};
use crate::detectors::seizure::Judgement;
use crate::detectors::seizure::episodes::adjoin;
use crate::detectors::seizure::windows::Window;
use crate::detectors::{Candidate, Measurement, Settings};
use crate::dsp::stats::median;
use crate::recording::Span;

/// Two windows' lines meet if they are this close where the windows do.
const MEET_HZ: f64 = 0.13;
/// The most windows that are strong only because they are next to a ridge.
const SMEAR: usize = 4;
/// A ridge has at least this many windows. Background often draws a shorter line by chance.
const FEWEST_WINDOWS: usize = 4;
/// The share of an event's windows that must lie on its law.
const LEAST_FOLLOWED: f64 = 0.8;
/// A harmonic is present if the line at its frequency is this many times as high as the lines just
/// beside it.
const PRESENT: f64 = 1.8;

fn line(window: &Candidate) -> Option<Line> {
    Window::of(window).map(Window::features)
}

/// The index of the channel whose ridge a pooled window is on, if it is on one.
pub fn ridge_channel(window: &Candidate) -> Option<usize> {
    let channel = line(window)?.channel;
    (!channel.is_nan()).then_some(channel as usize)
}

/// The ridges that pass through one window.
#[derive(Clone, Copy, Default)]
struct Crossing {
    ridges: usize,
    /// The sum of the scores along the strongest of them, and its channel.
    strength: f32,
    channel: usize,
}

/// Where ridges on `needed` channels pass through a pooled window, gives it the line of the strongest.
pub fn adopt_ridges(
    pooled: &mut [Candidate],
    channels: &[&Measurement],
    needed: usize,
    settings: &Settings,
) {
    let mut crossings = vec![Crossing::default(); pooled.len()];
    for (channel, measurement) in channels.iter().enumerate() {
        let windows = &measurement.candidates[..pooled.len()];
        for ridge in ridges(windows, settings) {
            let strength = windows[ridge.clone()].iter().map(|window| window.score).sum();
            for crossing in &mut crossings[ridge] {
                crossing.ridges += 1;
                if strength > crossing.strength {
                    (crossing.strength, crossing.channel) = (strength, channel);
                }
            }
        }
    }
    for (index, (window, crossing)) in pooled.iter_mut().zip(crossings).enumerate() {
        if crossing.ridges >= needed.clamp(1, channels.len())
            && let Some(own) = line(&channels[crossing.channel].candidates[index])
        {
            let features = Line { channel: crossing.channel as f64, ..own };
            *window = Window::rejudged(window, Judgement { score: window.score.into(), features });
        }
    }
}

/// The windows of each ridge on one channel.
fn ridges(windows: &[Candidate], settings: &Settings) -> Vec<Range<usize>> {
    let threshold = settings.number(&THRESHOLD);
    let least = (settings.number(&SUSTAIN) * threshold) as f32;
    let (mut ridges, mut first) = (Vec::new(), 0);
    for linked in windows.chunk_by(|a, b| a.score.min(b.score) >= least && are_linked(a, b)) {
        let end = first + linked.len();
        if linked.iter().any(|window| f64::from(window.score) >= threshold) {
            let own = first + smeared(linked.iter(), threshold)
                ..end - smeared(linked.iter().rev(), threshold);
            if own.len() >= FEWEST_WINDOWS {
                ridges.push(own);
            }
        }
        first = end;
    }
    ridges
}

/// The window and the kernel smear a ridge for seconds beyond its end. This counts the windows, from
/// one end inwards, that lie before the ridge reaches half its power.
fn smeared<'a>(windows: impl Iterator<Item = &'a Candidate> + Clone, threshold: f64) -> usize {
    let power = |window: &Candidate| line(window).map_or(0.0, |line| line.power);
    let weak = windows.clone().take_while(|window| f64::from(window.score) < threshold).count();
    let near = windows.take(weak + 2 * SMEAR);
    let full = near.clone().map(power).fold(0.0, f64::max);
    near.take(weak + SMEAR).take_while(|&window| power(window) < 0.5 * full).count()
}

/// Whether the lines of two windows belong to one ridge. Either window may have taken a harmonic
/// for the fundamental.
fn are_linked(first: &Candidate, second: &Candidate) -> bool {
    let Some((a, b)) = line(first).zip(line(second)) else { return false };
    let from_hz = a.hz + a.slope_hz_per_s * STEP_S / 2.0;
    let to_hz = b.hz - b.slope_hz_per_s * STEP_S / 2.0;
    adjoin(first, second) && (law::nearest_octave(to_hz, from_hz) - from_hz).abs() <= MEET_HZ
}

/// Fits one frequency law to the ridges of an event's leading channel. If that law would follow too
/// little of them, the law of the strongest is used.
pub fn pattern_of(pooled: &[Candidate], event: Span, settings: &Settings) -> Pattern {
    let within = pooled.partition_point(|window| window.time_s < event.onset_s)
        ..pooled.partition_point(|window| window.time_s <= event.end_s());
    let on_ridges: Vec<usize> =
        within.filter(|&index| ridge_channel(&pooled[index]).is_some()).collect();
    let windows: Vec<&Candidate> = on_ridges.iter().map(|&index| &pooled[index]).collect();

    // An event at the edge of what was evaluated may go on beyond it, so it is not called short.
    let (first, last) = (on_ridges[0], on_ridges[on_ridges.len() - 1]);
    let is_seen_whole = first > 0
        && adjoin(&pooled[first - 1], &pooled[first])
        && pooled.get(last + 1).is_some_and(|next| adjoin(&pooled[last], next));
    let is_short = is_seen_whole && event.duration_s < settings.number(&SHORT);

    let ridges = ridges_of_the_leading_channel(&windows);
    let own = ridges.concat();
    let whole = fit(covered(&own, &windows, event), &own, is_short, settings);
    let is_followed = |window: &&&Candidate| {
        let law_hz = whole.frequency_hz(window.time_s);
        line(window).is_some_and(|line| law::apart_hz(line.hz, law_hz) <= MEET_HZ)
    };
    let followed = own.iter().filter(is_followed).count();
    match ridges.iter().max_by(|a, b| strength(a).total_cmp(&strength(b))) {
        Some(strongest) if (followed as f64) < LEAST_FOLLOWED * own.len() as f64 => {
            fit(covered(strongest, &windows, event), strongest, is_short, settings)
        }
        _ => whole,
    }
}

fn strength(windows: &[&Candidate]) -> f32 {
    windows.iter().map(|window| window.score).sum()
}

/// The runs of linked windows that touch the channel with the strongest ridges. A rhythm may spread
/// from that channel to another, but an unrelated rhythm on another channel is left out.
fn ridges_of_the_leading_channel<'a>(windows: &'a [&'a Candidate]) -> Vec<&'a [&'a Candidate]> {
    let mut strengths = BTreeMap::new();
    for window in windows {
        *strengths.entry(ridge_channel(window)).or_insert(0.0) += window.score;
    }
    let leading = strengths.into_iter().max_by(|a, b| f32::total_cmp(&a.1, &b.1));
    let is_leading = |window: &&Candidate| Some(ridge_channel(window)) == leading.map(|own| own.0);
    windows.chunk_by(|a, b| are_linked(a, b)).filter(|ridge| ridge.iter().any(is_leading)).collect()
}

/// The part of an event that some of its windows stand for.
fn covered(some: &[&Candidate], all: &[&Candidate], event: Span) -> Span {
    let (first, last) = (some[0], some[some.len() - 1]);
    Span::between(
        if first.time_s == all[0].time_s { event } else { Window::cell(first) }.onset_s,
        if last.time_s == all[all.len() - 1].time_s { event } else { Window::cell(last) }.end_s(),
    )
}

fn fit(span: Span, windows: &[&Candidate], is_short: bool, settings: &Settings) -> Pattern {
    let lines = || windows.iter().filter_map(|&window| Some((window, line(window)?)));
    let point = |(window, line): (&Candidate, Line)| law::Point {
        time_s: window.time_s,
        hz: line.hz,
        weight: f64::from(window.score).powi(2),
    };
    let is_present =
        |&index: &usize| median(lines().map(|(_, line)| line.prominences[index])) >= Some(PRESENT);
    let multiples = (0..MULTIPLES.len()).filter(is_present).map(|index| MULTIPLES[index]).collect();
    Pattern::fit(
        span,
        lines().map(point).collect(),
        multiples,
        is_short,
        settings.number(&CONSTANT),
    )
}
