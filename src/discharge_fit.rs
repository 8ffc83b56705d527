//! Fits the weights of the `discharge` detector, and measures it with each person held out.
//!
//! `scripts/fit-discharge` runs this. The detector learns from discharges and artefacts that the
//! simulator adds to real backgrounds. It is then tested on the corpus's own synthetic discharges,
//! which come from another generator, and on the backgrounds as they were recorded.

use std::path::{Path, PathBuf};

use nalgebra::{DMatrix, DVector};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::detectors::discharge::evidence::{self, FITTED, TERMS, Weight, Weights};
use crate::detectors::discharge::{self, FieldWave};
use crate::detectors::{Chunk, DISCHARGE, Settings};
use crate::files;
use crate::progress::Progress;
use crate::recording::{OpenOptions, Recording};
use crate::review::Tuning;
use crate::review::annotations::{AnnotationSet, table_beside};
use crate::simulate::scalp::sources::{DischargeShape, Head, Source, anywhere, log_uniform, under};
use crate::testing::{EdfBuilder, signals};

/// The corpus counts a discharge as found within this time.
const MATCH_S: f64 = 0.1;
/// A wave this near to an added discharge's apex is that discharge.
const APEX_S: f64 = 0.025;
/// How many times each background gets discharges to learn from.
const ROUNDS: u64 = 3;
/// Keeps a weight finite when its term is rare.
const RIDGE: f64 = 0.3;
/// The probability is that of a recording with this many discharges a minute. The examples hold
/// several times as many, which would make every wave seem likelier than it is.
const EXPECTED_PER_MINUTE: f64 = 10.0;
const HEADER: &str = "\
// The weights of the discharge detector. scripts/fit-discharge makes this file.
//
// They were fitted on synthetic discharges that were added to the EEG of twenty people. That EEG is
// from Mumtaz, \"MDD Patients and Healthy Controls EEG Data (New)\", figshare 4244171.
";

/// The waves of one recording, and the times of its true discharges.
struct Case {
    waves: Vec<FieldWave>,
    truth_s: Vec<f64>,
    minutes: f64,
}

struct Person {
    background: Case,
    /// With the corpus's discharges, which are never fitted.
    spiking: Case,
    with_discharges: Vec<Case>,
    with_artefacts: Case,
    /// These three are never fitted either.
    with_runs: Case,
    with_fast_runs: Case,
    frontopolar: Case,
}

fn open(path: &Path) -> Recording {
    Recording::open(path, &OpenOptions::default(), &Progress::default()).unwrap()
}

fn case(recording: Recording, truth_s: Vec<f64>) -> Case {
    let duration_s = recording.duration_s();
    let head = signals(recording)[0].whole_head().unwrap();
    let waves = discharge::waves(&Chunk::new(&head, &head.segments()[0], 0.0..duration_s)).unwrap();
    Case { waves, truth_s, minutes: duration_s / 60.0 }
}

fn with_sources(background: &Recording, sources: &[Source], truth_s: Vec<f64>) -> Case {
    let recorded = signals(background.clone());
    let read = |signal: &crate::recording::Signal| {
        signal.read(&signal.segments()[0], 0..signal.length() as i64).unwrap()
    };
    let mut channels: Vec<Vec<f64>> = recorded.iter().map(read).collect();
    for source in sources {
        source.add_to(&mut channels, 0.0, recorded[0].rate_hz);
    }
    let mut file = EdfBuilder::bdf(background.duration_s() as usize);
    for (signal, values) in recorded.iter().zip(channels) {
        file = file.signal(
            &signal.name,
            "nV",
            values.iter().map(|uv| (1e3 * uv).clamp(-8e6, 8e6) as i32).collect(),
        );
    }
    case(file.open().unwrap(), truth_s)
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Mixed,
    Runs,
    /// Spike and wave at three a second, for several seconds.
    FastRuns,
    Frontopolar,
}

fn with_discharges(background: &Recording, kind: Kind, random: &mut ChaCha8Rng) -> Case {
    let head = Head::new(background.channels.iter().map(|channel| &*channel.name), random);
    let (mut sources, mut truth_s, mut peak_s) = (Vec::new(), Vec::new(), 1.5);
    while peak_s < background.duration_s() - 9.0 {
        let is_frontopolar =
            kind == Kind::Frontopolar || (kind == Kind::Mixed && random.random_bool(0.08));
        let place = if is_frontopolar {
            under(["Fp1", "Fp2"][random.random_range(0..2)])
        } else {
            anywhere(random)
        };
        let focus = head.focus(place, random.random_bool(0.12), random);
        let (shape, size_uv) = (DischargeShape::random(random), log_uniform(random, 25.0, 220.0));
        let is_run = kind == Kind::Runs || (kind == Kind::Mixed && random.random_bool(0.15));
        let (count, period_s) = if kind == Kind::FastRuns {
            (random.random_range(6..20), random.random_range(0.31..0.36))
        } else {
            (if is_run { random.random_range(3..8) } else { 1 }, random.random_range(0.35..1.0))
        };
        for _ in 0..count {
            sources.push(shape.source(peak_s, size_uv * random.random_range(0.8..1.2), &focus));
            truth_s.push(peak_s);
            peak_s += period_s * random.random_range(0.9..1.1);
        }
        peak_s += random.random_range(1.5..4.0);
    }
    with_sources(background, &sources, truth_s)
}

/// The backgrounds have blinks of their own, but little muscle and few pops.
fn with_artefacts(background: &Recording, random: &mut ChaCha8Rng) -> Case {
    let head = Head::new(background.channels.iter().map(|channel| &*channel.name), random);
    let mut sources = Vec::new();
    for onset_s in (1..background.duration_s() as u32 - 12).step_by(12).map(f64::from) {
        let electrode = ["C3", "T3", "O1"][random.random_range(0..3)];
        sources.push(head.pop(onset_s, random));
        sources.extend(head.muscle(onset_s + 3.0, random));
        sources.push(head.rhythm(onset_s + 6.0, electrode, 0.35, random));
        sources.push(head.blink(onset_s + 10.0, random));
    }
    with_sources(background, &sources, Vec::new())
}

impl Person {
    fn new(seed: usize, path: &Path, corpus: &Path) -> Self {
        let (background, random) = (open(path), &mut ChaCha8Rng::seed_from_u64(seed as u64));
        let spiking = corpus.join("scalp/spiking").join(files::name(path));
        let truth = AnnotationSet::read(&table_beside(&spiking), None).unwrap().annotations;
        Self {
            spiking: case(open(&spiking), truth.iter().map(|own| own.extent.anchor_s()).collect()),
            with_discharges: (0..ROUNDS)
                .map(|_| with_discharges(&background, Kind::Mixed, random))
                .collect(),
            with_artefacts: with_artefacts(&background, random),
            with_runs: with_discharges(&background, Kind::Runs, random),
            frontopolar: with_discharges(&background, Kind::Frontopolar, random),
            with_fast_runs: with_discharges(&background, Kind::FastRuns, random),
            background: case(background, Vec::new()),
        }
    }

    /// The terms of each wave to learn from, and whether it is a discharge.
    fn examples(&self) -> Vec<(Vec<f64>, bool)> {
        let terms = |wave: &FieldWave| {
            evidence::values(&wave.measures, wave.position).into_iter().flatten().collect()
        };
        let others = self.background.waves.iter().chain(&self.with_artefacts.waves);
        let mut examples: Vec<_> = others.map(|wave| (terms(wave), false)).collect();
        for case in &self.with_discharges {
            for time_s in &case.truth_s {
                let near = case.waves.iter().filter(|wave| (wave.time_s - time_s).abs() < APEX_S);
                let largest = near.max_by(|a, b| a.measures.bend_uv.total_cmp(&b.measures.bend_uv));
                examples.extend(largest.map(|wave| (terms(wave), true)));
            }
        }
        examples
    }
}

/// Logistic regression by Newton's method, with each term counted from its mean over the discharges.
/// `minutes` is the time that the other waves were taken from.
fn fit(examples: &[&(Vec<f64>, bool)], minutes: f64) -> Weights {
    let positives: Vec<&Vec<f64>> =
        examples.iter().filter(|example| example.1).map(|example| &example.0).collect();
    let typical = |term: usize| {
        positives.iter().map(|terms| terms[term]).sum::<f64>() / positives.len() as f64
    };
    let typical: Vec<f64> = (0..TERMS.len()).map(typical).collect();
    let size = TERMS.len() + 1;
    let mut weights = DVector::zeros(size);
    for _ in 0..50 {
        let mut curvature = DMatrix::identity(size, size) * RIDGE;
        let mut gradient = &weights * RIDGE;
        for (terms, is_discharge) in examples {
            let row = DVector::from_iterator(
                size,
                terms.iter().zip(&typical).map(|(own, mean)| own - mean).chain([1.0]),
            );
            let probability = 1.0 / (1.0 + (-row.dot(&weights)).exp());
            gradient.axpy(probability - f64::from(*is_discharge), &row, 1.0);
            // A wave that is certain adds almost nothing to the curvature.
            if probability > 1e-4 {
                curvature.syger(probability * (1.0 - probability), &row, &row, 1.0);
            }
        }
        let step = curvature.cholesky().unwrap().solve(&gradient);
        weights -= &step;
        if step.amax() < 1e-4 {
            break;
        }
    }
    let rounded = |value: f64| (value * 1e3).round() / 1e3;
    let weight = |index: usize| Weight {
        name: TERMS[index].name.into(),
        weight: rounded(weights[index]),
        typical: rounded(typical[index]),
    };
    let prior_log_odds = (EXPECTED_PER_MINUTE * minutes / positives.len() as f64).ln();
    Weights {
        typical_log_odds: rounded(weights[size - 1] + prior_log_odds),
        terms: (0..TERMS.len()).map(weight).collect(),
    }
}

#[derive(Default)]
struct Tally {
    discharges: usize,
    found: usize,
    false_marks: usize,
    minutes: f64,
}

impl Tally {
    fn add(&mut self, case: &Case, weights: &Weights) {
        let least = Settings::new(DISCHARGE, &Tuning::default()).number(DISCHARGE.info().threshold);
        let marks =
            discharge::discharges(&case.waves, weights).into_iter().filter(|mark| mark.1 >= least);
        let marks_s: Vec<f64> = marks.map(|(wave, _)| wave.time_s).collect();
        let is_found =
            |time_s: &&f64| marks_s.iter().any(|mark_s| (mark_s - *time_s).abs() <= MATCH_S);
        let found = case.truth_s.iter().filter(is_found).count();
        self.discharges += case.truth_s.len();
        self.found += found;
        self.false_marks += marks_s.len() - found;
        self.minutes += case.minutes;
    }

    fn percent_found(&self) -> f64 {
        100.0 * self.found as f64 / self.discharges as f64
    }

    fn false_per_minute(&self) -> f64 {
        self.false_marks as f64 / self.minutes
    }

    fn row(&self, title: &str) -> String {
        let found = match self.discharges {
            0 => "None to find".into(),
            all => format!("{} of {all}, {:.0}%", self.found, self.percent_found()),
        };
        format!("| {title} | {found} | {:.2} |", self.false_per_minute())
    }
}

type Row = (&'static str, fn(&Person) -> &Case);

const ROWS: [Row; 7] = [
    ("The corpus's synthetic discharges", |person| &person.spiking),
    ("The backgrounds as recorded", |person| &person.background),
    ("Our synthetic discharges, of varied shapes", |person| &person.with_discharges[0]),
    ("Ours in runs of one to three a second", |person| &person.with_runs),
    ("Ours in long runs of three a second", |person| &person.with_fast_runs),
    ("Ours at the frontal poles", |person| &person.frontopolar),
    ("Added pops, muscle, mu and blinks, 20 a minute", |person| &person.with_artefacts),
];

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn held_out_by_person_it_finds_85_percent_with_under_one_false_mark_a_minute() {
    let corpus = PathBuf::from(
        std::env::var_os("SHARPWAVE_CORPUS").expect("SHARPWAVE_CORPUS names the corpus"),
    );
    let paths = files::list(&corpus.join("scalp/background"));
    let people: Vec<Person> =
        paths.par_iter().enumerate().map(|(seed, path)| Person::new(seed, path, &corpus)).collect();
    let examples: Vec<_> = people.iter().map(Person::examples).collect();
    let without = |held_out: Option<usize>| {
        let others = (0..people.len()).filter(|&index| Some(index) != held_out);
        let minutes =
            |index: usize| people[index].background.minutes + people[index].with_artefacts.minutes;
        let examples: Vec<_> = others.clone().flat_map(|index| &examples[index]).collect();
        fit(&examples, others.map(minutes).sum())
    };
    let held_out: Vec<Weights> =
        (0..people.len()).into_par_iter().map(|index| without(Some(index))).collect();

    println!(
        "\nEach of {} people is tested with weights that were fitted on the others.\n",
        people.len()
    );
    println!("| Test | Found | False marks a minute |\n|---|---|---|");
    let [spiking, background, ..] = ROWS.map(|(title, case_of)| {
        let mut tally = Tally::default();
        for (person, weights) in people.iter().zip(&held_out) {
            tally.add(case_of(person), weights);
        }
        println!("{}", tally.row(title));
        tally
    });

    let weights = without(None);
    if std::env::var_os("SHARPWAVE_WRITE_WEIGHTS").is_some() {
        let text =
            ron::ser::to_string_pretty(&weights, ron::ser::PrettyConfig::new().depth_limit(2))
                .unwrap();
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/discharge.ron");
        std::fs::write(path, format!("{HEADER}{text}\n")).unwrap();
    } else {
        let numbers = |weights: &Weights| -> Vec<f64> {
            let terms = weights.terms.iter().flat_map(|term| [term.weight, term.typical]);
            terms.chain([weights.typical_log_odds]).collect()
        };
        crate::testing::assert_all_close(&numbers(&FITTED), &numbers(&weights), 0.02);
    }
    assert!(people.len() == 20 && spiking.percent_found() >= 85.0);
    assert!(spiking.false_per_minute() <= 1.0 && background.false_per_minute() <= 1.0);
}
