//! One animal of the simulated study, and each of its hourly files.
//!
//! The shapes in time follow the papers loosely: transients peak an hour and a half after the
//! insult, the EEG is suppressed through the latent phase, and seizures come after it.

use std::f64::consts::TAU;
use std::io::{self, Write};

use jiff::SignedDuration;
use jiff::civil::{DateTime, date};
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, StandardNormal};

use super::{HOUR_S, StudyDesign};
use crate::recording::edf::write::{SimulatedChannel, dated_header, samples};
use crate::review::bids::{EVENT_COLUMNS, Table, event_cells};
use crate::simulate::background::{Background, SlowActivity};
use crate::simulate::newborn::Seizure;
use crate::simulate::sheep::CHANNELS;
use crate::simulate::stream;
use crate::simulate::transients::Transient;

const FIRST_DAY: DateTime = date(2020, 3, 2).at(19, 0, 0, 0);
/// Half an hour comes before the insult, if there is room for the whole latent phase after that.
const BASELINE_S: u32 = 1800;
const LATENT_H: f64 = 8.0;
/// Transients per hour on each channel: without an insult, and the most that a severity of 1 adds.
const USUAL_PER_HOUR: f64 = 60.0;
const ADDED_PER_HOUR: f64 = 600.0;
const PEAK_H: f64 = 1.5;
/// Transients are at least this far apart, so that each can be told from the next.
const PAUSE_S: f64 = 0.6;
const SEIZURES_PER_HOUR: f64 = 10.0;
const SEIZURE_UV: f64 = 45.0;
/// The RMS of the slow waves that an insult suppresses.
const SLOW_UV: f64 = 11.0;
/// Gamma spikes are too brief for a slower rate.
const GAMMA_FROM_HZ: u32 = 512;

pub struct Animal {
    design: StudyDesign,
    index: u32,
    pub id: String,
    pub is_occluded: bool,
    /// In percent.
    pub neuronal_loss: f64,
    severity: f64,
    /// Animals differ in these four even without an insult.
    usual_per_hour: f64,
    gain: f64,
    heart_per_minute: f64,
    pressure_mmhg: f64,
}

impl Animal {
    pub fn new(design: StudyDesign, index: u32) -> Self {
        let mut random = stream(design.seed, u64::from(index) << 32);
        let mut normal = || random.sample::<f64, _>(StandardNormal);
        let is_occluded = index % 2 == 1;
        let drawn = (1.0 + 0.3 * normal()).clamp(0.4, 1.6);
        let severity = if is_occluded { design.effect * drawn } else { 0.0 };
        Self {
            design,
            index,
            id: format!("sub-{:02}", index + 1),
            is_occluded,
            neuronal_loss: (8.0 + 40.0 * severity + 3.0 * normal()).clamp(0.0, 100.0),
            severity,
            usual_per_hour: USUAL_PER_HOUR * (0.25 * normal()).exp(),
            gain: (0.08 * normal()).exp(),
            heart_per_minute: 185.0 + 8.0 * normal(),
            pressure_mmhg: 37.0 + 2.0 * normal(),
        }
    }

    /// Each animal is recorded in another week, and through midnight.
    fn start(&self) -> DateTime {
        FIRST_DAY + SignedDuration::from_mins(i64::from(self.index) * (7 * 24 * 60 + 11))
    }

    fn baseline_s(&self) -> u32 {
        if f64::from(self.design.seconds) > LATENT_H * 3600.0 { BASELINE_S } else { 0 }
    }

    pub fn insult(&self) -> DateTime {
        self.start() + SignedDuration::from_secs(self.baseline_s().into())
    }

    /// A shape that rises from 0 at the insult to the severity at `peak_h`, and then falls.
    fn surge(&self, hours: f64, peak_h: f64) -> f64 {
        let share = hours.max(0.0) / peak_h;
        self.severity * share * (1.0 - share).exp()
    }

    /// The share of the slow waves that is left.
    fn activity(&self, hours: f64) -> f64 {
        if hours < 0.0 { 1.0 } else { (-2.5 * self.severity * (-hours / LATENT_H).exp()).exp() }
    }

    pub fn hour(&self, hour: u32) -> HourFile<'_> {
        let first_s = hour * HOUR_S;
        let seconds = self.design.recorded_s.min(self.design.seconds - first_s);
        let mut file = HourFile {
            animal: self,
            hour,
            seconds,
            transients: Default::default(),
            seizures: Vec::new(),
        };
        file.seizures = file.plan_seizures();
        file.transients = [0, 1].map(|channel| file.plan_transients(channel));
        file
    }
}

pub struct HourFile<'a> {
    animal: &'a Animal,
    hour: u32,
    seconds: u32,
    /// Times count from the start of the file.
    transients: [Vec<Transient>; 2],
    seizures: Vec<Seizure>,
}

impl HourFile<'_> {
    fn random(&self, purpose: u64) -> ChaCha8Rng {
        let Animal { design, index, .. } = self.animal;
        stream(design.seed, u64::from(*index) << 32 | u64::from(self.hour + 1) << 8 | purpose)
    }

    fn hours_since_insult(&self, time_s: f64) -> f64 {
        (f64::from(self.hour * HOUR_S) + time_s - f64::from(self.animal.baseline_s())) / 3600.0
    }

    fn plan_seizures(&self) -> Vec<Seizure> {
        let (mut random, mut seizures, mut time_s) = (self.random(0), Vec::new(), 0.0);
        loop {
            time_s += 10.0
                + random.sample::<f64, _>(Exp1) * 3600.0
                    / (SEIZURES_PER_HOUR * self.animal.severity);
            if time_s >= f64::from(self.seconds) {
                return seizures;
            }
            let seizure = Seizure::draw(&mut random, time_s, None, SEIZURE_UV);
            if self.hours_since_insult(time_s) >= LATENT_H
                && seizure.span().end_s() < f64::from(self.seconds)
            {
                time_s = seizure.span().end_s() + 30.0;
                seizures.push(seizure);
            }
        }
    }

    /// Times are drawn at the highest rate, and each is kept with the chance that gives the true rate.
    fn plan_transients(&self, channel: u64) -> Vec<Transient> {
        let (animal, mut random) = (self.animal, self.random(1 + channel));
        let highest = animal.usual_per_hour + ADDED_PER_HOUR * animal.severity;
        let (mut transients, mut time_s) = (Vec::<Transient>::new(), 1.0);
        loop {
            time_s += random.sample::<f64, _>(Exp1) * 3600.0 / highest;
            if time_s > f64::from(self.seconds) - 1.0 {
                return transients;
            }
            let per_hour = animal.usual_per_hour
                + ADDED_PER_HOUR * animal.surge(self.hours_since_insult(time_s), PEAK_H);
            let is_free =
                transients.last().is_none_or(|last| time_s - last.extent().anchor_s() > PAUSE_S)
                    && !self.seizures.iter().any(|seizure| seizure.span().contains(time_s));
            if random.random_range(0.0..highest) < per_hour && is_free {
                transients.push(Transient::of_latent_phase(
                    &mut random,
                    time_s,
                    animal.design.rate_hz >= GAMMA_FROM_HZ,
                ));
            }
        }
    }

    pub fn write_edf(&self, out: &mut dyn Write) -> io::Result<()> {
        let (animal, design) = (self.animal, self.animal.design);
        let mut channels =
            Vec::from(CHANNELS.map(|label| SimulatedChannel::eeg(label, design.rate_hz)));
        if design.has_physiology {
            channels.push(SimulatedChannel::eeg("ECG", design.rate_hz));
            channels.push(SimulatedChannel { label: "BP", unit: "mmHg", rate_hz: 1 });
        }
        let start = animal.start() + SignedDuration::from_hours(self.hour.into());
        dated_header(out, &channels, Some(start), self.seconds)?;

        let rate_hz = f64::from(design.rate_hz);
        let mut sources = [3, 4].map(|purpose| {
            (
                Background::new(self.random(purpose), rate_hz),
                SlowActivity::new(self.random(purpose + 2), rate_hz),
            )
        });
        let (mut random, mut beats) = (self.random(7), 0.0);
        for second in (0..self.seconds).map(f64::from) {
            let (hours, times_s) = (
                self.hours_since_insult(second),
                (0..design.rate_hz).map(|index| second + f64::from(index) / rate_hz),
            );
            let slow_uv = SLOW_UV * animal.activity(hours);
            let seizure = self
                .seizures
                .iter()
                .find(|own| own.span().onset_s < second + 1.0 && second < own.span().end_s());
            for ((background, slow), transients) in sources.iter_mut().zip(&self.transients) {
                let present = Transient::in_second(transients, second);
                let sample = |time_s: f64| {
                    animal.gain * (background.next_sample() + slow_uv * slow.next_sample())
                        + present.iter().map(|wave| wave.at(time_s)).sum::<f64>()
                        + seizure.map_or(0.0, |seizure| seizure.at(time_s))
                };
                samples(out, &times_s.clone().map(sample).collect::<Vec<f64>>())?;
            }
            if design.has_physiology {
                let per_minute = animal.heart_per_minute
                    + 25.0 * animal.surge(hours, 3.0)
                    + 4.0 * (TAU * second / 47.0).sin();
                let ecg = |_| {
                    beats += per_minute / 60.0 / rate_hz;
                    heartbeat_uv(f64::fract(beats)) + 8.0 * random.sample::<f64, _>(StandardNormal)
                };
                samples(out, &times_s.map(ecg).collect::<Vec<f64>>())?;
                samples(
                    out,
                    &[animal.pressure_mmhg
                        + 8.0 * animal.surge(hours, 1.0)
                        + random.sample::<f64, _>(StandardNormal)],
                )?;
            }
        }
        Ok(())
    }

    pub fn write_truth(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut rows: Vec<_> =
            self.seizures.iter().map(|own| (own.span().into(), "seizure", None)).collect();
        for (transients, channel) in self.transients.iter().zip(CHANNELS) {
            rows.extend(transients.iter().map(|wave| (wave.extent(), wave.label, Some(channel))));
        }
        rows.sort_by(|a, b| a.0.onset_s.total_cmp(&b.0.onset_s));
        let mut table = Table::new(out, EVENT_COLUMNS)?;
        for (extent, label, channel) in rows {
            table.row(event_cells(extent, label, channel))?;
        }
        table.finish()
    }
}

/// The QRS complex and the T wave, at a share of the way through a beat.
fn heartbeat_uv(share: f64) -> f64 {
    let bump = |centre: f64, width: f64| (-((share - centre) / width).powi(2)).exp();
    500.0 * bump(0.2, 0.025) - 120.0 * bump(0.26, 0.025) + 90.0 * bump(0.6, 0.1)
}
