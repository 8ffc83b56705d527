//! Finding what is not EEG: blinks, muscle, electrode pops, and flat or clipped stretches.
//!
//! Artefacts are found on the channels as they were recorded, so they are the same in every montage.
//! They are never stored. A person overrules one with a verdict that rejects it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::field_excerpt::FieldExcerpt;
use crate::dsp::filter::{Biquad, ZeroPhase};
use crate::dsp::stats::{MAD_TO_SD, extremes, median, quantile};
use crate::dsp::{Series, plateaus};
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{ChannelSet, Profile, Signal, Span, Spans};
use crate::review::{ARTEFACT_FINDER, Id, Review, Verdict};
use crate::text::{Name, format};

/// An artefact at the edge of a span is found whole if it reaches no further than this outside it.
const MARGIN_S: f64 = 3.0;
const BLOCK_S: f64 = 0.25;

const FLAT_UV: f64 = 0.5;
const SHORTEST_FLAT_S: f64 = 1.0;
/// A clipped signal rests on one value for this long, and this far from its median.
const PLATEAU_S: f64 = 0.016;
const PLATEAU_UV: f64 = 150.0;

const MUSCLE_ABOVE_HZ: f64 = 28.0;
const MUSCLE_UV: f64 = 6.0;
/// Fast activity hides little if it is under this share of the electrode's usual size.
const MUSCLE_SHARE: f64 = 0.3;
const SHORTEST_MUSCLE_S: f64 = 0.5;

const BLINK_UV: f64 = 45.0;
/// A child's own frontal waves can be larger than that, so a blink must also stand out from them.
const BLINK_CONTRAST: f64 = 4.0;
const BLINK_FLANK_S: f64 = 0.3;
/// A high-pass filter gives a blink further phases, which the shading takes in.
const BLINK_MARGIN_S: f64 = 0.1;
/// A blink is at least this many times as large at the frontal poles as on the electrodes behind them.
const BLINK_FALL_OFF: f64 = 1.8;

const POP_UV: f64 = 50.0;
const POP_STEP_S: f64 = 0.008;
/// No neighbour has more than this share of a pop's step, and no step just before it has.
const POP_SHARE: f64 = 0.2;
const POP_QUIET_S: f64 = 0.1;
const POP_LENGTH_S: f64 = 0.2;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ArtefactKind {
    Blink,
    Muscle,
    Pop,
    Flat,
    Clipped,
}

impl ArtefactKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Blink => "Blink",
            Self::Muscle => "Muscle",
            Self::Pop => "Electrode pop",
            Self::Flat => "Flat",
            Self::Clipped => "Clipped",
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Artefact {
    pub kind: ArtefactKind,
    pub span: Span,
    pub channels: ChannelSet,
    /// The measurement that it was found by, as a sentence.
    pub reason: String,
}

impl Artefact {
    fn on(channel: &Name, kind: ArtefactKind, span: Span, reason: String) -> Self {
        Self { kind, span, channels: ChannelSet::one(channel.clone()), reason }
    }

    /// The verdict that says that this is no artefact.
    pub fn overruling(&self) -> Verdict {
        Verdict {
            extent: self.span.into(),
            label: super::examined::ARTEFACT.into(),
            channel: self.channels.clone(),
            detector: ARTEFACT_FINDER.into(),
            accepted: false,
            note: String::new(),
        }
    }
}

/// The verdicts of a review that overrule an artefact. They are kept apart, because a review can
/// have too many verdicts to search in every frame.
#[derive(Default)]
pub struct Overrulings {
    review: Review,
    verdicts: BTreeMap<Id, Verdict>,
}

impl Overrulings {
    /// Looks only at the labels that have changed since the last call.
    pub fn follow(&mut self, review: &Review) {
        let overrules =
            |verdict: &&Verdict| &*verdict.detector == ARTEFACT_FINDER && !verdict.accepted;
        for id in review.changed_since(&self.review) {
            match review.verdicts().get(&id).filter(overrules) {
                Some(verdict) => self.verdicts.insert(id, verdict.clone()),
                None => self.verdicts.remove(&id),
            };
        }
        self.review = review.clone();
    }

    /// A long artefact is cut to the page that it is seen on, so any overlap is enough.
    pub fn overrule(&self, artefact: &Artefact) -> bool {
        self.verdicts.values().any(|verdict| {
            verdict.channel == artefact.channels
                && verdict.extent.span().shared_s(artefact.span) > 0.0
        })
    }
}

/// The artefacts in `span` on the channels that `traces` are made from.
pub fn find(
    traces: &[Signal],
    span: Span,
    profile: Profile,
    progress: &Progress,
) -> Result<Vec<Artefact>> {
    // Whole seconds keep the blocks in the same places, whichever span is asked for.
    let around = Span::between((span.onset_s - MARGIN_S).floor(), (span.end_s() + MARGIN_S).ceil());
    let (mut found, mut seen) = (Vec::new(), BTreeSet::new());
    for trace in traces.iter().filter(|trace| trace.is_eeg) {
        for index in trace.channel_indices().filter(|&index| seen.insert(index)) {
            let channel = trace.of_channel(index);
            for segment in channel.segments_in(around) {
                let raw = channel.excerpt(segment, around, &ZeroPhase::default())?;
                let kinds = [
                    (
                        ArtefactKind::Flat,
                        flat(&raw),
                        format!("The signal varies by less than {FLAT_UV} µV."),
                    ),
                    (
                        ArtefactKind::Clipped,
                        clipped(&raw),
                        "The signal stays at the limit of the amplifier's range.".into(),
                    ),
                ];
                for (kind, spans, reason) in kinds {
                    found.extend(
                        spans
                            .into_iter()
                            .map(|span| Artefact::on(&channel.name, kind, span, reason.clone())),
                    );
                }
            }
            progress.advance(0)?;
        }
    }
    let head = traces.iter().find_map(Signal::whole_head);
    if let Some(head) = head.filter(|head| head.field().is_some_and(|field| field.is_on_scalp)) {
        let hum = [50.0, 60.0].map(|hz| Biquad::notch(hz, head.rate_hz));
        let filter = ZeroPhase::new(hum.into_iter().chain([Biquad::high_pass(0.3, head.rate_hz)]));
        for excerpt in FieldExcerpt::read(&head, around, &filter)? {
            found.extend(muscle(&excerpt).into_iter().chain(pops(&excerpt)));
            // A newborn has large frontal waves of its own, which must not be shaded as blinks.
            if profile != Profile::Newborn {
                found.extend(blinks(&excerpt));
            }
        }
    }
    found.retain(|artefact| artefact.span.overlaps(span));
    Ok(found)
}

/// The stretches of at least `shortest_s` in which every block passes the test.
fn stretches(trace: &Series<f64>, shortest_s: f64, passes: impl Fn(&[f64]) -> bool) -> Vec<Span> {
    let (first, end_s) =
        ((trace.start_s / BLOCK_S).ceil() as i64, trace.time_s(trace.values.len()));
    let blocks = (first..(end_s / BLOCK_S) as i64)
        .map(|block| Span { onset_s: block as f64 * BLOCK_S, duration_s: BLOCK_S });
    let passing = blocks.filter(|block| {
        let values = &trace.values[trace.between(block.onset_s, block.end_s())];
        values.len() > 1 && passes(values)
    });
    passing.collect::<Spans>().iter().filter(|span| span.duration_s >= shortest_s).collect()
}

/// The stretches of a channel, as it was recorded, that hold no EEG at all.
pub fn flat_or_clipped(raw: &Series<f64>) -> Vec<Span> {
    [flat(raw), clipped(raw)].concat()
}

fn flat(raw: &Series<f64>) -> Vec<Span> {
    let is_flat = |values: &[f64]| {
        // The first test ends at once on a real signal.
        values.iter().all(|value| (value - values[0]).abs() < FLAT_UV) && {
            let (low, high) = extremes(values);
            high - low < FLAT_UV
        }
    };
    stretches(raw, SHORTEST_FLAT_S, is_flat)
}

fn clipped(raw: &Series<f64>) -> Vec<Span> {
    let level_runs = plateaus(&raw.values, ((PLATEAU_S * raw.rate_hz) as usize).max(4));
    if level_runs.is_empty() {
        return Vec::new();
    }
    let (usual, (low, high)) =
        (median(raw.values.iter().copied()).unwrap_or(0.0), extremes(&raw.values));
    let is_clipped = |run: &Range<usize>| {
        let level = raw.values[run.start];
        (level == low || level == high) && (level - usual).abs() > PLATEAU_UV
    };
    let widened =
        |run: Range<usize>| Span::between(raw.time_s(run.start) - 0.1, raw.time_s(run.end) + 0.1);
    level_runs.into_iter().filter(is_clipped).map(widened).collect::<Spans>().into()
}

/// A median of sizes, which a single spike does not raise.
fn robust_rms(values: &[f64]) -> f64 {
    MAD_TO_SD * median(values.iter().map(|value| value.abs())).unwrap_or(0.0)
}

/// From the smallest quarter of the sizes, so that even a blink each second does not raise it much.
fn quiet_rms(values: &[f64]) -> f64 {
    const QUARTILE_TO_SD: f64 = 3.138;
    QUARTILE_TO_SD * quantile(values.iter().map(|value| value.abs()), 0.25).unwrap_or(0.0)
}

fn filtered(
    excerpt: &FieldExcerpt,
    mut values: Vec<f64>,
    sections: &[Option<Biquad>],
) -> Series<f64> {
    ZeroPhase::new(sections.iter().copied()).apply(&mut values);
    Series { start_s: excerpt.start_s, rate_hz: excerpt.rate_hz, values }
}

fn muscle(excerpt: &FieldExcerpt) -> Vec<Artefact> {
    let high_pass = Biquad::high_pass(MUSCLE_ABOVE_HZ, excerpt.rate_hz);
    let mut found = Vec::new();
    if high_pass.is_none() {
        return found;
    }
    for (electrode, values) in excerpt.field.electrodes.iter().zip(&excerpt.values) {
        let fast = filtered(excerpt, values.clone(), &[high_pass; 2]);
        let least_uv = MUSCLE_UV.max(MUSCLE_SHARE * robust_rms(values));
        for span in stretches(&fast, SHORTEST_MUSCLE_S, |block| robust_rms(block) > least_uv) {
            let size =
                format::number(robust_rms(&fast.values[fast.between(span.onset_s, span.end_s())]));
            let reason = format!("The activity above {MUSCLE_ABOVE_HZ} Hz is {size} µV RMS.");
            found.push(Artefact::on(&electrode.name, ArtefactKind::Muscle, span, reason));
        }
    }
    found
}

fn pops(excerpt: &FieldExcerpt) -> Vec<Artefact> {
    let samples = |duration_s: f64| ((duration_s * excerpt.rate_hz).round() as usize).max(1);
    let (reach, quiet) = (samples(POP_STEP_S), samples(POP_QUIET_S));
    let step = |electrode: usize, from: usize| {
        excerpt.values[electrode][from + reach] - excerpt.values[electrode][from]
    };
    let mut found = Vec::new();
    for (index, electrode) in excerpt.field.electrodes.iter().enumerate() {
        let mut from = quiet + 2 * reach;
        while from + reach < excerpt.len() {
            let size = step(index, from);
            let is_alone =
                || electrode.neighbours.iter().all(|&other| step(other, from) / size < POP_SHARE);
            let before = from - quiet - 2 * reach..from - 2 * reach;
            let is_sudden =
                || before.clone().all(|earlier| (step(index, earlier) / size).abs() < POP_SHARE);
            if size.abs() > POP_UV && is_alone() && is_sudden() {
                let span = Span { onset_s: excerpt.time_s(from) - 0.02, duration_s: POP_LENGTH_S };
                let reason = format!(
                    "This electrode suddenly jumps by {:.0} µV, but the electrodes next to it do \
                     not.",
                    size.abs()
                );
                found.push(Artefact::on(&electrode.name, ArtefactKind::Pop, span, reason));
                from += samples(POP_LENGTH_S);
            }
            from += 1;
        }
    }
    found
}

fn blinks(excerpt: &FieldExcerpt) -> Vec<Artefact> {
    let electrodes = &excerpt.field.electrodes;
    let is_pole =
        |&index: &usize| electrodes[index].position.is_some_and(|place| place.is_frontopolar());
    let poles: Vec<usize> = (0..electrodes.len()).filter(is_pole).collect();
    let behind: BTreeSet<usize> = poles
        .iter()
        .flat_map(|&pole| electrodes[pole].neighbours.clone())
        .filter(|other| !is_pole(other))
        .collect();
    let Some(channels) = ChannelSet::of(poles.iter().map(|&pole| electrodes[pole].name.clone()))
    else {
        return Vec::new();
    };
    let slow_mean = |rows: &[usize]| {
        let mean = |sample: usize| {
            rows.iter().map(|&row| excerpt.values[row][sample]).sum::<f64>()
                / rows.len().max(1) as f64
        };
        filtered(
            excerpt,
            (0..excerpt.len()).map(mean).collect(),
            &[Biquad::low_pass(8.0, excerpt.rate_hz)],
        )
        .values
    };
    let (front, behind) = (slow_mean(&poles), slow_mean(&Vec::from_iter(behind)));
    let least_uv = BLINK_UV.max(BLINK_CONTRAST * quiet_rms(&front));
    let flank = (BLINK_FLANK_S * excerpt.rate_hz) as usize;
    let lowest = |samples: Range<usize>| samples.min_by(|&a, &b| front[a].total_cmp(&front[b]));
    let blink = |top: usize| {
        if front[top - flank..=top + flank].iter().any(|&other| other > front[top]) {
            return None;
        }
        let (start, end) = (lowest(top - flank..top)?, lowest(top..top + flank)?);
        let rise = |values: &[f64]| values[top] - (values[start] + values[end]) / 2.0;
        // Both eyes blink together.
        let is_on_both_sides =
            poles.iter().all(|&pole| rise(&excerpt.values[pole]) > 0.4 * rise(&front));
        let is_blink =
            rise(&front) > least_uv.max(BLINK_FALL_OFF * rise(&behind)) && is_on_both_sides;
        is_blink.then(|| Artefact {
            kind: ArtefactKind::Blink,
            span: Span::between(
                excerpt.time_s(start) - BLINK_MARGIN_S,
                excerpt.time_s(end) + BLINK_MARGIN_S,
            ),
            channels: channels.clone(),
            reason: format!(
                "The forehead electrodes show a positive wave of {:.0} µV, which is much smaller \
                 at the electrodes behind them.",
                rise(&front)
            ),
        })
    };
    (flank..excerpt.len().saturating_sub(flank)).filter_map(blink).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::simulate::scalp::CHANNELS;
    use crate::simulate::scalp::sources::{DischargeShape, Head, under};
    use crate::testing::{EdfBuilder, sampled, signals};

    #[test]
    fn each_kind_is_found_where_it_is_and_discharges_and_alpha_are_left_alone() {
        let (labels, random) = (&CHANNELS[..19], &mut ChaCha8Rng::seed_from_u64(3));
        let head = Head::new(labels.iter().copied(), random);
        let mut sources = vec![
            head.blink(3.0, random),
            head.pop(12.0, random),
            head.rhythm(22.0, "O1", 0.0, random),
        ];
        sources.extend((0..4).flat_map(|_| head.muscle(7.0, random)));
        for (peak_s, electrode) in [(26.0, "T3"), (28.0, "Fp1")] {
            sources.push(DischargeShape::random(random).source(
                peak_s,
                150.0,
                &head.focus(under(electrode), false, random),
            ));
        }
        let background =
            |index: usize| sampled(256.0, 30.0, |t| 5.0 * (t * (20.0 + index as f64)).sin());
        let mut channels: Vec<Vec<f64>> = (0..labels.len()).map(background).collect();
        for source in sources {
            source.add_to(&mut channels, 0.0, 256.0);
        }
        channels[8][15 * 256..17 * 256].fill(0.0);
        for (sample, value) in channels[9][19 * 256..20 * 256].iter_mut().enumerate() {
            *value += 900.0 * (sample as f64 / 256.0 * std::f64::consts::PI).sin().powi(2);
            *value = value.min(500.0);
        }
        let mut file = EdfBuilder::bdf(30);
        for (label, values) in labels.iter().zip(channels) {
            file = file.signal(label, "nV", values.iter().map(|uv| (1e3 * uv) as i32).collect());
        }
        let traces = signals(file.open().unwrap());
        let found =
            find(&traces, Span::between(0.0, 30.0), Profile::Scalp, &Progress::default()).unwrap();
        let mut described: Vec<_> =
            found.iter().map(|own| (own.span.centre_s() as u32 / 3, own.kind.name())).collect();
        described.sort();
        described.dedup();
        assert_eq!(
            described,
            [(1, "Blink"), (2, "Muscle"), (4, "Electrode pop"), (5, "Flat"), (6, "Clipped")],
            "{found:#?}"
        );
    }

    #[test]
    fn large_frontal_waves_with_a_little_fast_activity_are_neither_blinks_nor_muscle() {
        let mut file = EdfBuilder::edf(10);
        for label in &CHANNELS[..19] {
            let wave = |t: f64| 90.0 * (TAU * 2.0 * t).sin() + 9.0 * (TAU * 40.0 * t).sin();
            let gain = if label.starts_with("Fp") { 1.0 } else { 0.0 };
            let samples = sampled(256.0, 10.0, |t| gain * wave(t) + 3.0 * (TAU * 9.0 * t).sin());
            file = file.signal(label, "uV", samples.into_iter().map(|uv| uv as i32).collect());
        }
        let (traces, span) = (signals(file.open().unwrap()), Span::between(0.0, 10.0));
        assert_eq!(find(&traces, span, Profile::Scalp, &Progress::default()).unwrap(), []);
    }
}
