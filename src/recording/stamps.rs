//! From a time for each sample to a rate and gaps.
//!
//! Stamps are rounded, jitter as packets arrive, and start again at midnight. A gap is a step well
//! above the usual ones. The rate is the roundest that fits the stamps as well as the exact slope.

use super::draft::{Draft, Stretches};
use super::matrix::Matrix;
use super::{Hints, blocks};
use crate::dsp::stats::median;
use crate::error::Result;
use crate::progress::Progress;
use crate::text::{DAY_S, seconds_per, words};

/// The usual step is taken from this many stamps.
const SURVEYED: u64 = 200_000;
/// Numbers without a unit that step by this much could be seconds, milliseconds or samples.
const DOUBTFUL_STEP: f64 = 0.45;
const GAP_LIMIT: usize = 1_000_000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Unit {
    /// So many seconds.
    Stated(f64),
    Unstated,
    /// Seconds on a clock that starts again after so many.
    Clock(f64),
}

/// If a column or variable of this name holds times, their unit.
pub fn unit_in(name: &str) -> Option<Unit> {
    const TIME: [&str; 16] = [
        "t",
        "time",
        "times",
        "timestamp",
        "timestamps",
        "stamp",
        "datetime",
        "clock",
        "elapsed",
        "zeit",
        "temps",
        "tiempo",
        "tempo",
        "tijd",
        "tid",
        "unix",
    ];
    let name = words(name);
    let words: Vec<&str> = name
        .split(' ')
        .filter(|word| !["in", "since", "start", "relative", "epoch"].contains(word))
        .collect();
    let unit = words.last().and_then(|word| seconds_per(word));
    match &words[..words.len() - usize::from(unit.is_some())] {
        // `S` and `H` alone are as likely to be channels.
        [] => unit.filter(|_| name.len() > 1 && name != "hr" && name != "min").map(Unit::Stated),
        words => words
            .iter()
            .all(|word| TIME.contains(word))
            .then_some(unit.map_or(Unit::Unstated, Unit::Stated)),
    }
}

pub fn names_a_rate(name: &str) -> bool {
    const RATE: [&str; 13] = [
        "fs",
        "sr",
        "rate",
        "srate",
        "sfreq",
        "fsample",
        "samplerate",
        "samplingrate",
        "samplingfreq",
        "samplingfrequency",
        "samplefrequency",
        "samplefreq",
        "samprate",
    ];
    RATE.contains(&words(name).replace(' ', "").trim_end_matches("hz"))
}

pub struct Stamps<'a> {
    pub matrix: &'a Matrix,
    pub channel: u64,
    pub unit: Unit,
}

/// A sample, and its stamp less the first of all.
type Point = (u64, f64);

/// The stamps between two gaps.
#[derive(Clone, Copy)]
struct Segment {
    first: Point,
    /// Where the stamp first changes and last changes. Among coarse stamps only these are exact.
    changes: Option<(Point, Point)>,
    last: Point,
    repeats: bool,
}

impl Segment {
    fn ends(&self) -> (Point, Point) {
        self.changes.filter(|(a, b)| self.repeats && a.0 < b.0).unwrap_or((self.first, self.last))
    }
}

impl Stamps<'_> {
    /// Calls `take` with each stamp that is there, among the first `limit`.
    fn visit(
        &self,
        limit: u64,
        progress: &Progress,
        mut take: impl FnMut(Point),
    ) -> Result<Option<f64>> {
        let (mut zero, mut previous, mut turns) = (None, 0.0, 0.0);
        for block in blocks(self.matrix.shape.samples.min(limit)) {
            progress.advance(0)?;
            let stamps = block.clone().zip(self.matrix.read(self.channel, block)?);
            for (sample, stamp) in stamps.filter(|(_, stamp)| stamp.abs() < 1e20) {
                if let Unit::Clock(period) = self.unit
                    && stamp < previous - period / 2.0
                {
                    turns += period;
                }
                previous = stamp;
                take((sample, stamp + turns - *zero.get_or_insert(stamp)));
            }
        }
        Ok(zero)
    }

    /// Whether they rise in even steps, as a column without a name must to be taken for time.
    pub fn are_even(&self, progress: &Progress) -> Result<bool> {
        let steps = self.steps(progress)?.1;
        let Some(usual) = median(steps.iter().copied().filter(|&step| step > 0.0)) else {
            return Ok(false);
        };
        let odd = steps.iter().filter(|&&step| step > 2.01 * usual).count();
        let rising = steps.iter().filter(|&&step| step > 0.0).count();
        Ok(rising >= 3 && steps.iter().all(|&step| step >= 0.0) && odd * 20 <= steps.len())
    }

    /// The first stamp, and the steps among the first few.
    fn steps(&self, progress: &Progress) -> Result<(f64, Vec<f64>)> {
        let (mut steps, mut previous) = (Vec::new(), None);
        let zero = self.visit(SURVEYED, progress, |(sample, stamp)| {
            let before = previous.replace((sample, stamp));
            steps.extend(
                before.map(|(from, earlier): Point| (stamp - earlier) / (sample - from) as f64),
            );
        })?;
        Ok((zero.unwrap_or(0.0), steps))
    }

    pub fn place(
        &self,
        stated_hz: Option<f64>,
        hints: &Hints,
        draft: &mut Draft,
        progress: &Progress,
    ) -> Result<Stretches> {
        let (zero, steps) = self.steps(progress)?;
        let Some(usual) = median(steps.iter().copied().filter(|&step| step > 0.0)) else {
            draft.unstated.rate =
                stated_hz.is_none().then(|| "has times that do not advance".into());
            return Ok(Stretches::new(stated_hz.unwrap_or(hints.rate_for_now_hz())));
        };
        let known_unit_s = match self.unit {
            Unit::Stated(unit_s) => Some(unit_s),
            Unit::Clock(_) => Some(1.0),
            // Times since 1970 tell their unit by their size.
            Unit::Unstated => [1.0, 1e-3, 1e-6, 1e-9]
                .into_iter()
                .find(|unit_s| (6e8..4e9).contains(&(zero * unit_s))),
        };
        let segments = self.segments(gap_step(&steps, usual, known_unit_s), progress)?;
        let span = |(a, b): (Point, Point)| ((b.0 - a.0) as f64, b.1 - a.1);
        let (samples, length) = segments
            .iter()
            .map(|segment| span(segment.ends()))
            .fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
        let step = if length > 0.0 { length / samples } else { usual };
        let error = self.largest_error(&segments, step, progress)?;
        let is_even = error <= 1.5 * resolution(&steps) + 0.01 * step;

        let given_hz = stated_hz.or(hints.rate_hz);
        let unit_s = known_unit_s.unwrap_or_else(|| match given_hz {
            Some(rate_hz) => [1.0, 1e-3, 1e-6]
                .into_iter()
                .find(|unit_s| (rate_hz * step * unit_s).log2().abs() < 1.0)
                .unwrap_or(if step < DOUBTFUL_STEP { 1.0 } else { 1.0 / (rate_hz * step) }),
            None => 1.0,
        });
        let is_doubtful = known_unit_s.is_none() && step >= DOUBTFUL_STEP;
        let slack = (2.0 * error * segments.len() as f64 / length).clamp(1e-9, 0.1);
        let own_hz = roundest(1.0 / (step * unit_s), slack);
        let rate_hz =
            stated_hz.or(hints.rate_hz.filter(|_| is_doubtful || !is_even)).unwrap_or(own_hz);
        if stated_hz.is_none() && is_doubtful {
            draft.unstated.rate = Some(format!(
                "has times in steps of {} without a unit",
                (step * 1e4).round() / 1e4
            ));
        } else if given_hz.is_none() && known_unit_s.is_none() && own_hz < 25.0 {
            draft.warnings.push(format!(
                "The times have no unit and are taken for seconds, which gives {own_hz} Hz"
            ));
        }
        if stated_hz.is_none() && !is_even {
            draft.warnings.push(format!("The time stamps are uneven by up to {:.3} s; the samples are spaced evenly at {rate_hz} Hz", error * unit_s));
        } else if (rate_hz / own_hz - 1.0).abs() > 0.01 + slack {
            draft.warnings.push(format!(
                "The time stamps advance at {own_hz} Hz, but the samples are spaced at {rate_hz} Hz"
            ));
        }

        let mut stretches = Stretches::new(rate_hz);
        let (lead_s, mut shift_s, mut restarts) = (segments[0].first.0 as f64 / rate_hz, 0.0, 0);
        for pair in segments.windows(2) {
            let (sample, stamp) = pair[1].first;
            if stamp < pair[0].last.1 {
                shift_s = stretches.time_s(sample as f64) - lead_s - stamp * unit_s;
                restarts += 1;
            }
            stretches.begin(sample, lead_s + shift_s + stamp * unit_s);
        }
        if restarts > 0 {
            draft.warnings.push(format!(
                "Where the time runs backwards ({restarts} in all), the samples follow on"
            ));
        }
        Ok(stretches)
    }

    fn segments(&self, gap: f64, progress: &Progress) -> Result<Vec<Segment>> {
        let mut segments: Vec<Segment> = Vec::new();
        self.visit(u64::MAX, progress, |point| {
            let is_full = segments.len() >= GAP_LIMIT;
            let goes_on = |segment: &&mut Segment| {
                is_full
                    || (point.1 - segment.last.1).abs() <= gap * (point.0 - segment.last.0) as f64
            };
            match segments.last_mut().filter(goes_on) {
                Some(segment) if point.1 == segment.last.1 => {
                    (segment.last, segment.repeats) = (point, true)
                }
                Some(segment) => {
                    segment.changes =
                        Some((segment.changes.map_or(point, |changes| changes.0), point));
                    segment.last = point;
                }
                None => segments.push(Segment {
                    first: point,
                    changes: None,
                    last: point,
                    repeats: false,
                }),
            }
        })?;
        Ok(segments)
    }

    /// How far any stamp is from even steps through its segment. A repeated one says nothing new.
    fn largest_error(&self, segments: &[Segment], step: f64, progress: &Progress) -> Result<f64> {
        let (mut largest, mut index, mut previous) = (0.0f64, 0, 0.0);
        self.visit(u64::MAX, progress, |(sample, stamp)| {
            index += usize::from(sample > segments[index].last.0);
            let (from, origin) = segments[index].ends().0;
            if std::mem::replace(&mut previous, stamp) != stamp && sample >= from {
                largest = largest.max((stamp - origin - (sample - from) as f64 * step).abs());
            }
        })?;
        Ok(largest)
    }
}

/// The step above which there is a gap: the lowest that ordinary steps stay clear of.
fn gap_step(steps: &[f64], usual: f64, unit_s: Option<f64>) -> f64 {
    let few = (steps.len() / 200).max(1);
    let between = |low: f64, high: f64| {
        steps.iter().filter(|&&step| step > low * usual && step <= high * usual).count()
    };
    let is_steady = between(0.0, 0.5) <= few && between(2.5, f64::MAX) <= (steps.len() / 50).max(3);
    if is_steady && between(1.5, 2.5) <= few {
        1.5 * usual
    } else if is_steady {
        2.5 * usual
    } else {
        // These are times of arrival, and a late packet is no gap.
        (10.0 * usual).max(0.5 / unit_s.unwrap_or(if usual < DOUBTFUL_STEP { 1.0 } else { 1e-3 }))
    }
}

/// The last decimal place to which the stamps were written.
fn resolution(steps: &[f64]) -> f64 {
    let fits =
        |place: &f64| steps.iter().all(|step| (step / place - (step / place).round()).abs() < 0.01);
    let least = steps.iter().copied().filter(|&step| step > 0.0).fold(f64::MAX, f64::min);
    (-9..=3)
        .rev()
        .map(|power| 10f64.powi(power))
        .filter(|&place| place <= least * 1.01)
        .find(fits)
        .unwrap_or(0.0)
}

/// The roundest rate within `slack` of this one, as a share of it.
fn roundest(rate_hz: f64, slack: f64) -> f64 {
    let to = |place: f64| (rate_hz / place).round() * place;
    let decimals = |scale: f64| (rate_hz * scale).round() / scale;
    let off = |round_hz: &f64| (round_hz / rate_hz - 1.0).abs();
    let usual = [to(50.0), rate_hz.log2().round().exp2()]
        .into_iter()
        .min_by(|a, b| off(a).total_cmp(&off(b)));
    let rounds =
        usual.into_iter().chain([to(5.0)]).chain([1.0, 10.0, 100.0, 1e3, 1e4].map(decimals));
    rounds.into_iter().find(|round_hz| off(round_hz) <= slack).unwrap_or(rate_hz)
}

pub const DAY: Unit = Unit::Clock(DAY_S);
