//! Our detector of epileptiform discharges, which looks at all the electrodes together.
//!
//! It reads the [`potentials`] of the recording's field. [`search`] finds each pointed wave at the
//! electrode where it is largest, [`measures`] describes the wave, and [`evidence`] turns that into
//! a probability. Of the waves that are close in time, the most probable is the discharge.

mod criteria;
pub mod evidence;
mod heartbeat;
mod measures;
mod potentials;
mod search;

#[cfg(test)]
mod tests;

use self::evidence::{FITTED, Weights};
pub use self::measures::Measures;
use self::potentials::Potentials;
use self::search::{Apex, BACKGROUND_REACH_S, Bends};
use super::chunk::paint;
use super::features::{Features, features};
use super::traits::TransientDetector;
use super::{
    Candidate, Chunk, ChunkResult, Detection, Detector, DetectorInfo, DetectorKind, Measurement,
    Parameter, ParameterStage, Settings,
};
use crate::dsp::vectorised;
use crate::error::Result;
use crate::recording::{ChannelSet, Extent, Field, Position};
use crate::text::{Name, format};

const TRACE_HZ: f64 = 32.0;
/// Waves closer together than this are phases of one discharge.
const ONE_DISCHARGE_S: f64 = 0.2;
/// A spike is shorter than this, and a sharp wave is longer.
const SPIKE_S: f64 = 0.07;
const LOWEST_PROBABILITY: f64 = 0.02;
/// An electrode is part of a discharge if it has this share of the maximum, and if the wave is
/// this many standard deviations above its background.
const INVOLVED_SHARE: f64 = 0.35;
const INVOLVED_CONTRAST: f64 = 2.0;
/// The background's whole seconds, and a little more for the waves just outside a chunk.
const MARGIN_S: f64 = BACKGROUND_REACH_S as f64 + 2.0;

/// The default takes a missed discharge to be about twice as bad as a false mark.
static PROBABILITY: Parameter =
    Parameter::number("probability", "Minimum probability", ParameterStage::Decide)
        .within(0.35, LOWEST_PROBABILITY, 0.99, "")
        .help(
            "The detector estimates the probability that each wave is an epileptiform discharge. \
             A wave must reach this probability to be detected. Raising it gives fewer false \
             detections, but misses more small discharges.",
        );

static INFO: DetectorInfo = DetectorInfo {
    id: "discharge",
    title: "Discharges",
    summary: "Finds epileptiform discharges (spikes and sharp waves) by their shape and by their \
              field, which is how they spread over the electrodes. It finds the same events in \
              every montage.",
    trace: "Probability",
    trace_range: Some((0.0, 1.0)),
    labels: &["spike", "sharp"],
    threshold: &PROBABILITY,
    sweep: (0.05, 0.95, 0.05),
    amplitude: None,
    parameters: &[&PROBABILITY],
};

pub struct Discharge;

/// A wave that may be a discharge.
pub struct FieldWave {
    pub time_s: f64,
    pub measures: Measures,
    pub position: Option<Position>,
    /// The electrodes that show it, each with its share of the maximum. The maximum is first.
    pub involved: Vec<(usize, f64)>,
}

features! {
    struct Involved {
        electrode: f64,
        share: f64,
    }
}

impl FieldWave {
    fn candidate(&self, probability: f64) -> Candidate {
        let mut features = self.measures.packed().into_vec();
        for &(electrode, share) in &self.involved {
            Involved { electrode: electrode as f64, share }.write(&mut features);
        }
        let score = probability as f32;
        Candidate { time_s: self.time_s, score, waves: [].into(), features: features.into() }
    }

    fn of(candidate: &Candidate, field: &Field) -> Self {
        let mut row = &candidate.features[..];
        let (measures, mut involved) = (Measures::read(&mut row), Vec::new());
        while !row.is_empty() {
            let Involved { electrode, share } = Involved::read(&mut row);
            involved.push((electrode as usize, share));
        }
        let position = field.electrodes[involved[0].0].position;
        Self { time_s: candidate.time_s, measures, position, involved }
    }

    /// A triangle with the wave's flanks would last this long.
    fn extent(&self) -> Extent {
        Extent {
            onset_s: self.time_s - 2.0 * self.measures.half_rise_s,
            duration_s: 2.0 * self.measures.half_width_s(),
            peak_s: Some(self.time_s),
        }
    }
}

/// The waves in a chunk and just outside it, in order of time.
pub fn waves(chunk: &Chunk) -> Result<Vec<FieldWave>> {
    let Some(field) = chunk.signal.field() else { return Ok(Vec::new()) };
    let potentials = Potentials::read(chunk, field, MARGIN_S)?;
    let bends = Bends::new(&potentials);
    let (eyes, heart) = (measures::Eyes::new(&bends), heartbeat::Heart::new(&potentials));
    let margin = potentials.samples(MARGIN_S - 3.0 * ONE_DISCHARGE_S);
    let wave = |apex: Apex| {
        let shares = bends.shares(&apex);
        let wave = FieldWave {
            time_s: potentials.time_s(apex.sample),
            measures: vectorised!(measures::measure(&bends, &eyes, &heart, &apex, &shares)),
            position: field.electrodes[apex.electrode].position,
            involved: involved(&bends, &apex, &shares),
        };
        let (span, segment) = (wave.extent().span(), chunk.segment.span);
        let is_whole = segment.onset_s < span.onset_s && span.end_s() < segment.end_s();
        (is_whole && !potentials.is_broken(apex.electrode, wave.time_s)).then_some(wave)
    };
    Ok(bends.apexes(margin..potentials.len() - margin).into_iter().filter_map(wave).collect())
}

fn involved(bends: &Bends, apex: &Apex, shares: &[f64]) -> Vec<(usize, f64)> {
    let is_on_scalp = bends.potentials.field.is_on_scalp;
    let size = |share: f64| if is_on_scalp { share } else { share.abs() };
    let is_involved = |&(electrode, share): &(usize, f64)| {
        let bend = bends.scales[apex.scale].bends[electrode][apex.sample];
        let contrast = bend.abs() / bends.background_uv(apex.scale, electrode, apex.sample);
        size(share) >= INVOLVED_SHARE && f64::from(contrast) >= INVOLVED_CONTRAST
    };
    let mut involved: Vec<_> = shares.iter().copied().enumerate().filter(is_involved).collect();
    involved.sort_by(|a, b| size(b.1).total_cmp(&size(a.1)));
    involved.sort_by_key(|&(electrode, _)| electrode != apex.electrode);
    involved
}

/// Keeps each wave that is the most probable of those near it, with its probability.
pub fn discharges<'a>(waves: &'a [FieldWave], weights: &Weights) -> Vec<(&'a FieldWave, f64)> {
    let scored =
        waves.iter().map(|wave| (wave, weights.probability(&wave.measures, wave.position)));
    let scored: Vec<_> =
        scored.filter(|(_, probability)| *probability >= LOWEST_PROBABILITY).collect();
    let is_best = |&index: &usize| {
        let (wave, probability) = scored[index];
        let is_near =
            |other: &&(&FieldWave, f64)| (other.0.time_s - wave.time_s).abs() < ONE_DISCHARGE_S;
        scored[..index].iter().rev().take_while(is_near).all(|other| other.1 < probability)
            && scored[index..].iter().take_while(is_near).all(|other| other.1 <= probability)
    };
    (0..scored.len()).filter(is_best).map(|index| scored[index]).collect()
}

impl Detector for Discharge {
    fn info(&self) -> &'static DetectorInfo {
        &INFO
    }

    fn kind(&self) -> DetectorKind<'_> {
        DetectorKind::Transient(self)
    }

    fn min_rate_hz(&self, _: &Settings) -> f64 {
        100.0
    }

    fn measure(&self, chunk: &Chunk, _: &Settings) -> Result<ChunkResult> {
        let mut result = ChunkResult { trace: chunk.blank_trace(TRACE_HZ), candidates: Vec::new() };
        for (wave, probability) in discharges(&waves(chunk)?, &FITTED) {
            paint(&mut result.trace, wave.extent().span(), probability as f32);
            if chunk.owns(wave.time_s) {
                result.candidates.push(wave.candidate(probability));
            }
        }
        Ok(result)
    }

    fn decide(&self, measurement: &Measurement, settings: &Settings) -> Vec<Detection> {
        let Some(field) = &measurement.field else { return Vec::new() };
        let [spike, sharp] = ["spike", "sharp"].map(Name::from);
        let detection = |(index, candidate): (usize, &Candidate)| {
            let wave = FieldWave::of(candidate, field);
            let label = if wave.extent().duration_s < SPIKE_S { &spike } else { &sharp };
            let names = wave.involved.iter().map(|&(own, _)| field.electrodes[own].name.clone());
            Detection {
                channels: ChannelSet::of(names),
                ..Detection::new(wave.extent(), label, candidate.score.into(), index)
            }
        };
        let least = settings.number(&PROBABILITY);
        let candidates = measurement.candidates.iter().enumerate();
        candidates
            .filter(|(_, candidate)| f64::from(candidate.score) >= least)
            .map(detection)
            .collect()
    }

    fn explain(&self, measurement: &Measurement, detection: &Detection, _: &Settings) -> String {
        let Some(field) = &measurement.field else { return String::new() };
        let wave = FieldWave::of(&measurement.candidates[detection.candidate], field);
        let objection = FITTED.main_objection(&wave.measures, wave.position);
        let doubt = objection.map_or(String::new(), |objection| format!(", although {objection}"));
        let place = format!(
            "{} µV at {}, and {:.0}% of that at a neighbour",
            format::number(wave.measures.amplitude_uv.round()),
            field.electrodes[wave.involved[0].0].name,
            100.0 * wave.measures.best_neighbour
        );
        let criteria = criteria::describe(&wave.measures, field.is_on_scalp, &place);
        format!(
            "The probability of a discharge is {:.2}{doubt}. The IFCN criteria (✓ met, ✗ not \
             met):\n{}",
            detection.score,
            criteria.join("\n")
        )
    }
}

impl TransientDetector for Discharge {
    fn uses_the_field(&self) -> bool {
        true
    }
}
