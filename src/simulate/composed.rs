//! One channel that is put together from a list of waves and rhythms, as lessons describe it.

use std::collections::BTreeSet;
use std::f64::consts::{FRAC_PI_2, TAU};
use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde::Deserialize;

use super::background::Background;
use super::transients::Transient;
use super::{newborn, stream};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{Bytes, ChannelSet, Montage, OpenOptions, Recording, Span, edf};
use crate::review::annotations::Annotation;
use crate::text::Name;

pub const CHANNEL: &str = "Simulated";
const MOST_SAMPLES: u64 = 32_000_000;
/// The size of [`Background`] as it comes.
const SUPPRESSED_UV: f64 = 2.5;
/// Scattered waves keep this far from any other.
const CLEARANCE_S: f64 = 0.6;

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Composition {
    pub seconds: u32,
    pub rate_hz: u32,
    /// A lower rate that it is then resampled to.
    #[serde(default)]
    pub resampled_hz: Option<u32>,
    #[serde(default)]
    pub seed: u64,
    pub background: Noise,
    pub parts: Vec<Part>,
}

/// A kind of noise. Each kind holds its RMS amplitude in µV.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
pub enum Noise {
    Suppressed(f64),
    Newborn(f64),
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Part {
    /// A transient with its apex `after_ms` past `at_s`. Its duration and size say what it is.
    Wave {
        at_s: f64,
        #[serde(default)]
        after_ms: f64,
        ms: f64,
        uv: f64,
    },
    /// Transients at random, in either direction, from these ranges of duration and size.
    Scatter {
        per_minute: f64,
        ms: (f64, f64),
        uv: (f64, f64),
        /// The hour at which they are commonest, and the hours to half that rate.
        #[serde(default)]
        swell_h: Option<(f64, f64)>,
    },
    Rhythm {
        at_s: f64,
        hz: f64,
        /// The length of each piece in seconds, and its slope in Hz a second.
        pieces: Vec<(f64, f64)>,
        uv: f64,
        /// Multiples of the frequency, each with its relative size.
        #[serde(default)]
        harmonics: Vec<(f64, f64)>,
        /// What it counts as, if it is an event.
        #[serde(default)]
        label: Option<Name>,
    },
}

/// Something that was put into a signal.
#[derive(Debug, Clone, PartialEq)]
pub struct Truth {
    pub annotation: Annotation,
    pub uv: f64,
    /// False for a wave that is too small to count, and for a rhythm without a label.
    pub is_event: bool,
}

pub struct Composed {
    pub recording: Arc<Recording>,
    /// The same before any resampling.
    pub original: Arc<Recording>,
    /// The simulated events, in order of time.
    pub truth: Vec<Truth>,
}

impl Composed {
    pub fn events(&self) -> Vec<Annotation> {
        self.truth
            .iter()
            .filter(|truth| truth.is_event)
            .map(|truth| truth.annotation.clone())
            .collect()
    }
}

fn within(name: &str, value: f64, low: f64, high: f64) -> Option<String> {
    (!(low..=high).contains(&value)).then(|| format!("{name} is {value}, outside {low} to {high}"))
}

impl Part {
    fn fault(&self, seconds: f64) -> Option<String> {
        let (at, length) =
            (|s| within("at_s", s, 0.0, seconds), |ms| within("ms", ms, 1.0, 2000.0));
        let size = |uv| within("uv", uv, -900.0, 900.0);
        match *self {
            Self::Wave { at_s, after_ms, ms, uv } => {
                at(at_s + after_ms / 1e3).or(length(ms)).or(size(uv))
            }
            Self::Scatter { per_minute, ms, uv, swell_h } => {
                within("per_minute", per_minute, 0.0, 60.0)
                    .or(length(ms.0).or(within("ms", ms.1, ms.0, 2000.0)))
                    .or(size(uv.0).or(within("uv", uv.1, uv.0, 900.0)))
                    .or(swell_h.and_then(|(_, width_h)| within("swell_h", width_h, 1e-3, 1e3)))
            }
            Self::Rhythm { at_s, hz, ref pieces, uv, ref harmonics, .. } => at(at_s)
                .or(within("hz", hz, 0.0, 2000.0).or(size(uv)))
                .or(within("the number of harmonics", harmonics.len() as f64, 0.0, 16.0))
                .or(pieces.iter().find_map(|&(length_s, slope)| {
                    within("a piece's length", length_s, 0.0, 3600.0)
                        .or(within("a slope", slope, -1e3, 1e3))
                })),
        }
    }
}

impl Composition {
    /// Why it cannot be simulated.
    pub fn fault(&self) -> Option<String> {
        let (seconds, rate_hz) = (f64::from(self.seconds), f64::from(self.rate_hz));
        let (Noise::Suppressed(uv) | Noise::Newborn(uv)) = self.background;
        let is_newborn = matches!(self.background, Noise::Newborn(_));
        within("rate_hz", rate_hz, 32.0, 4096.0)
            .or(within(
                "seconds",
                seconds,
                1.0,
                (MOST_SAMPLES / u64::from(self.rate_hz.max(1))) as f64,
            ))
            .or(self.resampled_hz.and_then(|hz| within("resampled_hz", hz.into(), 16.0, rate_hz)))
            .or(within("the background", uv, 0.0, 200.0))
            .or((is_newborn && self.rate_hz != newborn::RATE_HZ)
                .then(|| "a newborn's background takes a rate_hz of 256".into()))
            .or(self.parts.iter().find_map(|part| part.fault(seconds)))
    }

    /// `name` is that of the recording, which is only in memory.
    pub fn compose(&self, name: &str, progress: &Progress) -> Result<Composed> {
        self.fault().map_or(Ok(()), |fault| Err(Error::Failed(fault)))?;
        let mut canvas = Canvas {
            values: self.noise(),
            rate_hz: self.rate_hz.into(),
            truth: Vec::new(),
            taken_ms: BTreeSet::new(),
        };
        for (part, index) in self.parts.iter().zip(1..) {
            progress.advance(0)?;
            canvas.add(part, &mut stream(self.seed, index));
        }
        canvas.truth.sort_by(|a, b| {
            a.annotation.extent.anchor_s().total_cmp(&b.annotation.extent.anchor_s())
        });
        let original = held(name, &canvas.values, self.rate_hz)?;
        let recording = match self.resampled_hz.filter(|&hz| hz < self.rate_hz) {
            Some(rate_hz) => {
                let signal = Montage::AsRecorded.derive(&original)?.signals[0]
                    .no_faster_than(rate_hz.into());
                held(
                    name,
                    &signal.read(&signal.segments()[0], 0..signal.length() as i64)?,
                    rate_hz,
                )?
            }
            None => original.clone(),
        };
        Ok(Composed { recording, original, truth: canvas.truth })
    }

    fn noise(&self) -> Vec<f64> {
        let (random, samples) =
            (stream(self.seed, 0), self.seconds as usize * self.rate_hz as usize);
        match self.background {
            Noise::Suppressed(uv) => {
                let mut background = Background::new(random, self.rate_hz.into());
                (0..samples).map(|_| uv / SUPPRESSED_UV * background.next_sample()).collect()
            }
            Noise::Newborn(uv) => newborn::background(random, uv).take(samples).collect(),
        }
    }
}

/// Holds the signal as EDF in memory. The EDF header marks it as simulated wherever it is copied.
fn held(name: &str, values: &[f64], rate_hz: u32) -> Result<Arc<Recording>> {
    let mut bytes = Vec::new();
    edf::write::header(&mut bytes, &[CHANNEL], rate_hz, values.len() as u32 / rate_hz)
        .and_then(|()| edf::write::samples(&mut bytes, values))
        .map_err(|error| Error::Failed(error.to_string()))?;
    Ok(edf::open(Bytes::new(Path::new(name), Cursor::new(bytes))?, &OpenOptions::default())?.into())
}

struct Canvas {
    values: Vec<f64>,
    rate_hz: f64,
    truth: Vec<Truth>,
    /// When there is a wave or a brief rhythm already.
    taken_ms: BTreeSet<i64>,
}

impl Canvas {
    fn add(&mut self, part: &Part, random: &mut ChaCha8Rng) {
        match *part {
            Part::Wave { at_s, after_ms, ms, uv } => self.wave(at_s + after_ms / 1e3, ms, uv),
            Part::Scatter { per_minute, ms, uv, swell_h } => {
                let (mut time_s, end_s) = (CLEARANCE_S, self.values.len() as f64 / self.rate_hz);
                loop {
                    time_s += 60.0 / per_minute.abs() * random.sample::<f64, _>(rand_distr::Exp1);
                    if !(..end_s - CLEARANCE_S).contains(&time_s) {
                        break;
                    }
                    let share = swell_h.map_or(1.0, |(peak_h, half_h)| {
                        0.5f64.powf(((time_s / 3600.0 - peak_h) / half_h).powi(2))
                    });
                    let [draw, length, size, sign] = random.random::<[f64; 4]>();
                    let near = ((time_s - CLEARANCE_S) * 1e3) as i64
                        ..((time_s + CLEARANCE_S) * 1e3) as i64;
                    if draw < share && self.taken_ms.range(near).next().is_none() {
                        let uv = (uv.0 + size * (uv.1 - uv.0)).copysign(sign - 0.6);
                        self.wave(time_s, ms.0 + length * (ms.1 - ms.0), uv);
                    }
                }
            }
            Part::Rhythm { at_s, hz, ref pieces, uv, ref harmonics, ref label } => {
                let span =
                    Span { onset_s: at_s, duration_s: pieces.iter().map(|piece| piece.0).sum() };
                let ramp_s = (span.duration_s / 2.0).min(1.0);
                self.paint(span, |time_s| {
                    let phase = TAU * cycles(hz, pieces, time_s - at_s);
                    let edge =
                        ((time_s - at_s).min(span.end_s() - time_s) / ramp_s).clamp(0.0, 1.0);
                    let overtones =
                        harmonics.iter().map(|(multiple, size)| size * (multiple * phase).cos());
                    uv * (FRAC_PI_2 * edge).sin().powi(2) * (phase.cos() + overtones.sum::<f64>())
                });
                let annotation = Annotation {
                    extent: span.into(),
                    label: label.clone().unwrap_or("rhythm".into()),
                    channel: Some(ChannelSet::one(CHANNEL)),
                };
                self.note(Truth { annotation, uv, is_event: label.is_some() });
            }
        }
    }

    fn wave(&mut self, apex_s: f64, ms: f64, uv: f64) {
        let wave = Transient::lasting(apex_s, ms / 1e3, uv);
        self.paint(Span::between(wave.onset_s(), wave.end_s()), |time_s| wave.at(time_s));
        let annotation = Annotation {
            extent: wave.extent(),
            label: wave.label.into(),
            channel: Some(ChannelSet::one(CHANNEL)),
        };
        self.note(Truth { annotation, uv, is_event: uv.abs() >= least_uv(wave.label) });
    }

    fn note(&mut self, truth: Truth) {
        if truth.uv != 0.0 && truth.annotation.extent.duration_s > 0.0 {
            self.taken_ms.insert((truth.annotation.extent.anchor_s() * 1e3) as i64);
            self.truth.push(truth);
        }
    }

    fn paint(&mut self, span: Span, at: impl Fn(f64) -> f64) {
        let index = |time_s: f64| ((time_s * self.rate_hz).ceil() as usize).min(self.values.len());
        for index in index(span.onset_s)..index(span.end_s()) {
            self.values[index] += at(index as f64 / self.rate_hz);
        }
    }
}

/// The size from which a wave with this label counts.
pub fn least_uv(label: &str) -> f64 {
    if label == "gamma-spike" { 14.0 } else { 20.0 }
}

/// The integral of a piecewise linear frequency.
fn cycles(mut hz: f64, pieces: &[(f64, f64)], mut time_s: f64) -> f64 {
    let mut cycles = 0.0;
    for &(length_s, slope) in pieces {
        let part_s = time_s.clamp(0.0, length_s);
        cycles += part_s * (hz + slope * part_s / 2.0);
        hz += slope * length_s;
        time_s -= length_s;
    }
    cycles
}
