//! Newborn EEG after Rankine, Stevenson, Mesbah and Boashash, "A nonstationary model of newborn
//! EEG", with seizures in each of Boashash's pattern classes.

use std::f64::consts::{PI, TAU};
use std::io::{self, Write};

use rand::Rng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Beta, LogNormal};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use super::{Simulation, stream};
use crate::detectors::seizure::ridge::{Class, Pattern};
use crate::recording::{Span, edf};
use crate::review::bids::{Cell, EVENT_COLUMNS, Table, event_cells};

pub const RATE_HZ: u32 = 256;
/// The channels, each with the seizure's size on it. The last channel is far from the focus.
const CHANNELS: [(&str, f64); 4] =
    [("C3-O1", 1.0), ("Fp1-C3", -0.9), ("C3-Cz", 0.8), ("C4-O2", 0.0)];
const BACKGROUND_UV: f64 = 15.0;
/// The background's spectrum is drawn afresh this often, and cross-faded.
const BLOCK_S: usize = 8;
/// The first seizure leaves time for a detector that compares with earlier background.
const FIRST_S: f64 = 100.0;
const RAMP_S: f64 = 1.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Seizures {
    None,
    /// Each class of seizure in turn, with slopes that make the class unmistakable.
    EachClass,
    /// Three pieces with the published distribution of slopes, most of which are slight.
    Rankine,
}

pub struct Newborn {
    seconds: u32,
    seed: u64,
    pub seizures: Vec<Seizure>,
    bursts: Vec<Burst>,
}

pub struct Seizure {
    pub pattern: Pattern,
    /// For each ridge: its multiple of the frequency, its amplitude, its phase, and the phase of
    /// its amplitude modulation.
    ridges: Vec<[f64; 4]>,
}

/// A few large slow waves.
struct Burst {
    span: Span,
    hz: f64,
    uv: f64,
}

fn beta(random: &mut ChaCha8Rng, a: f64, b: f64) -> f64 {
    random.sample(Beta::new(a, b).expect("both shapes are positive"))
}

impl Seizure {
    pub(super) fn draw(
        random: &mut ChaCha8Rng,
        onset_s: f64,
        class: Option<Class>,
        rms_uv: f64,
    ) -> Self {
        let first_hz: f64 =
            0.425 + random.sample(LogNormal::new(-0.17, 0.55).expect("the spread is positive"));
        let duration_s = match class {
            Some(Class::B) => random.random_range(11.0..14.0),
            Some(Class::Piecewise) | None => random.random_range(54.0..75.0),
            Some(_) => random.random_range(35.0..55.0),
        };
        let mut slope = |sign: f64| sign * random.random_range(0.012..0.025);
        let slopes = match class {
            Some(Class::A | Class::B) => vec![0.0],
            Some(Class::C) => vec![slope(-1.0)],
            Some(Class::D) => vec![slope(1.0)],
            Some(Class::Piecewise) => vec![slope(1.5), 0.0, slope(-1.5)],
            None => [(); 3].map(|()| 0.15 * beta(random, 69.1, 69.8) - 0.075).into(),
        };
        let mut knots = vec![(onset_s, 0.0)];
        for slope in &slopes {
            let ((time_s, hz), piece_s) =
                (knots[knots.len() - 1], duration_s / slopes.len() as f64);
            knots.push((time_s + piece_s, hz + slope * piece_s));
        }
        // However far it falls, it stays above the background's high-pass.
        let lift_hz =
            first_hz.clamp(0.6, 3.5).max(0.6 - knots.iter().map(|knot| knot.1).fold(0.0, f64::min));
        for knot in &mut knots {
            knot.1 += lift_hz;
        }

        let sub_harmonic = random.random_bool(0.4).then_some((0.5, 0.35));
        let sizes = [(1.0, 1.0), (2.0, 0.65), (3.0, 0.4), (4.0, 0.25), (5.0, 0.15)]
            .into_iter()
            .chain(sub_harmonic);
        let mut ridges: Vec<[f64; 4]> = sizes
            .map(|(multiple, size)| {
                [
                    multiple,
                    size * random.random_range(0.8..1.2),
                    random.random_range(0.0..TAU),
                    random.random_range(0.0..TAU),
                ]
            })
            .collect();
        let rms = ridges.iter().map(|ridge| ridge[1] * ridge[1] / 2.0).sum::<f64>().sqrt();
        for ridge in &mut ridges {
            ridge[1] *= rms_uv / rms;
        }
        let multiples = ridges.iter().skip(1).map(|ridge| ridge[0]).collect();
        Self {
            pattern: Pattern { class: class.unwrap_or(Class::Piecewise), knots, multiples },
            ridges,
        }
    }

    pub fn span(&self) -> Span {
        self.pattern.span()
    }

    pub(super) fn at(&self, time_s: f64) -> f64 {
        let span = self.span();
        let ramp = ((time_s - span.onset_s).min(span.end_s() - time_s) / RAMP_S).clamp(0.0, 1.0);
        let phase = self.pattern.phase(time_s);
        let ridge = |&[multiple, uv, offset, waxing]: &[f64; 4]| {
            uv * (1.0 + 0.2 * (TAU * (time_s - span.onset_s) / 17.0 + waxing).sin())
                * (multiple * phase + offset).cos()
        };
        ramp * self.ridges.iter().map(ridge).sum::<f64>()
    }
}

impl Newborn {
    /// `ratio_db` is the seizures' power over the background's, on the channel where they are largest.
    pub fn new(kind: Seizures, seconds: u32, seed: u64, ratio_db: f64) -> Self {
        let (mut random, end_s) = (stream(seed, 0), f64::from(seconds));
        let (mut seizures, mut onset_s) = (Vec::new(), FIRST_S);
        for class in [Class::C, Class::A, Class::Piecewise, Class::D, Class::B].into_iter().cycle()
        {
            let rms_uv = BACKGROUND_UV * 10f64.powf(ratio_db / 20.0);
            let seizure = Seizure::draw(
                &mut random,
                onset_s,
                (kind == Seizures::EachClass).then_some(class),
                rms_uv,
            );
            if kind == Seizures::None || seizure.span().end_s() > end_s {
                break;
            }
            onset_s = (seizure.span().end_s() + random.random_range(100.0..130.0)).round();
            seizures.push(seizure);
        }
        let (mut random, mut bursts, mut time_s) = (stream(seed, 1), Vec::new(), 0.0);
        loop {
            time_s += random.random_range(20.0..70.0);
            let span = Span { onset_s: time_s, duration_s: random.random_range(1.0..2.0) };
            if span.end_s() > end_s {
                return Self { seconds, seed, seizures, bursts };
            }
            bursts.push(Burst {
                span,
                hz: random.random_range(0.8..2.0),
                uv: BACKGROUND_UV * random.random_range(4.0..7.0),
            });
        }
    }
}

/// Two blocks' length of random-phase noise with power ∝ f^−(5−2D), under a fade that keeps the power steady.
fn noise(random: &mut ChaCha8Rng) -> Vec<f64> {
    let length = 2 * BLOCK_S * RATE_HZ as usize;
    let exponent = 5.0 - 2.0 * (1.0 + beta(random, 7.82, 7.44));
    let bin = |bin: usize| {
        let hz = bin as f64 / (2 * BLOCK_S) as f64;
        let size = if bin == 0 || 2 * bin == length {
            0.0
        } else {
            hz.powf(-exponent / 2.0) / (1.0 + (0.5 / hz).powi(8)).sqrt()
        };
        Complex64::from_polar(size, random.random_range(0.0..TAU))
    };
    let mut spectrum: Vec<Complex64> = (0..=length / 2).map(bin).collect();
    let gain = BACKGROUND_UV / (2.0 * spectrum.iter().map(Complex64::norm_sqr).sum::<f64>()).sqrt();
    let mut samples = vec![0.0; length];
    RealFftPlanner::new()
        .plan_fft_inverse(length)
        .process(&mut spectrum, &mut samples)
        .expect("the lengths are the plan's");
    samples
        .iter()
        .enumerate()
        .map(|(i, x)| gain * x * (PI * i as f64 / length as f64).sin())
        .collect()
}

/// An endless background for one channel, with this RMS amplitude.
pub fn background(mut random: ChaCha8Rng, uv: f64) -> impl Iterator<Item = f64> {
    let (mut fading, half) = (noise(&mut random), BLOCK_S * RATE_HZ as usize);
    let block = move || {
        let rising = noise(&mut random);
        let sum = fading[half..].iter().zip(&rising).map(|(a, b)| uv / BACKGROUND_UV * (a + b));
        let block: Vec<f64> = sum.collect();
        fading = rising;
        block
    };
    std::iter::repeat_with(block).flatten()
}

impl Simulation for Newborn {
    fn write_edf(&self, out: &mut dyn Write) -> io::Result<()> {
        edf::write::header(out, &CHANNELS.map(|channel| channel.0), RATE_HZ, self.seconds)?;
        let rate = RATE_HZ as usize;
        let mut randoms = [2, 3, 4, 5].map(|index| stream(self.seed, index));
        let mut blocks = randoms.each_mut().map(|random| [Vec::new(), noise(random)]);
        for second in 0..self.seconds as usize {
            let now = Span { onset_s: second as f64, duration_s: 1.0 };
            let seizure = self
                .seizures
                .get(self.seizures.partition_point(|seizure| seizure.span().end_s() < now.onset_s));
            let burst = self
                .bursts
                .get(self.bursts.partition_point(|burst| burst.span.end_s() < now.onset_s));
            let times_s = || (0..rate).map(|i| now.onset_s + i as f64 / rate as f64);
            let seizure: Vec<f64> = times_s()
                .map(|t| seizure.filter(|s| s.span().contains(t)).map_or(0.0, |s| s.at(t)))
                .collect();
            let burst = |t: f64| {
                burst.filter(|burst| burst.span.contains(t)).map_or(
                    0.0,
                    |Burst { span, hz, uv }| {
                        uv * (PI * (t - span.onset_s) / span.duration_s).sin().powi(2)
                            * (TAU * hz * (t - span.onset_s)).sin()
                    },
                )
            };
            for ((random, [fading, rising]), (_, size)) in
                randoms.iter_mut().zip(&mut blocks).zip(CHANNELS)
            {
                if second % BLOCK_S == 0 {
                    *fading = std::mem::replace(rising, noise(random));
                }
                let first = second % BLOCK_S * rate;
                let sample = |(i, t): (usize, f64)| {
                    fading[BLOCK_S * rate + first + i]
                        + rising[first + i]
                        + size * seizure[i]
                        + burst(t)
                };
                edf::write::samples(out, &times_s().enumerate().map(sample).collect::<Vec<_>>())?;
            }
        }
        Ok(())
    }

    fn write_truth(&self, out: &mut dyn Write) -> io::Result<()> {
        let focus: Vec<&str> =
            CHANNELS.iter().filter(|channel| channel.1 != 0.0).map(|channel| channel.0).collect();
        let focus = focus.join(",");
        let seizures = self
            .seizures
            .iter()
            .map(|s| (s.span(), "seizure", Some(focus.as_str()), s.pattern.class.name()));
        let mut rows: Vec<_> = seizures
            .chain(self.bursts.iter().map(|burst| (burst.span, "burst", None, "")))
            .collect();
        rows.sort_by(|a, b| a.0.onset_s.total_cmp(&b.0.onset_s));
        let mut table = Table::new(out, EVENT_COLUMNS.into_iter().chain(["pattern"]))?;
        for (span, label, channel, class) in rows {
            table.row(
                event_cells(span.into(), label, channel).into_iter().chain([Cell::Text(class)]),
            )?;
        }
        table.finish()
    }
}
