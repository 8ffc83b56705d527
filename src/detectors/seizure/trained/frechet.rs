//! Three detectors, one for each metric, that ask which class's Fréchet mean an epoch's distance is
//! more typical of; and their fusion.

use rayon::prelude::*;

use super::{BINS, CHANNELS, Epoch, FRAMING, Fold, Learner, Marks, matrix, rates};
use crate::detectors::features::features;
use crate::detectors::seizure::windows::{FilteredSegment, Framing, Window};
use crate::detectors::seizure::{COMMON, Judgement, MERGE_GAP, MIN_DURATION, Method};
use crate::detectors::{DetectorInfo, Parameter, ParameterStage, Settings, Trainer};
use crate::dsp::fusion::{Fusion, Tally, Votes, majority};
use crate::dsp::spd::{Centre, Matrix, Metric, from_pairs, to_pairs};
use crate::error::Result;
use crate::ml::classifiers::Density;
use crate::ml::{ClassModel, Model};
use crate::progress::Progress;
use crate::recording::Span;

pub const METRICS: [&str; 3] = ["d₁", "d₂", "d₃"];

static THRESHOLD: Parameter =
    Parameter::number("log_odds", "Minimum log-odds", ParameterStage::Decide)
        .within(0.0, -8.0, 8.0, "")
        .help("The fused log-odds of a seizure. At 0 it is as likely as not.");

static DECISION: Parameter = Parameter::choice("decision", "Decision", ParameterStage::Measure, &["map", "ml"])
    .help("Maximum a posteriori weighs in how rare seizures were in training; maximum likelihood does not.");

pub struct Frechet;

/// For each metric, the model of the background and then the model of seizures.
type Classes = [[ClassModel; 2]; 3];

/// A window's distances from the background's mean and the seizure's, by one metric.
pub fn distances(window: Window, metric: usize) -> (f64, f64) {
    window.features::<LocalDecisions>().distances[metric].into()
}

features! {
    /// What each metric makes of an epoch.
    pub struct LocalDecisions {
        log_odds: [f64; METRICS.len()],
        /// For each metric, the distance from the background's mean and the distance from the
        /// seizures' mean.
        distances: [[f64; 2]; METRICS.len()],
    }
}

impl Method for Frechet {
    type Features = LocalDecisions;

    const SUB_DECISIONS: &'static [&'static str] = &METRICS;

    const INFO: &'static DetectorInfo = &DetectorInfo {
        id: "seizure-frechet",
        title: "Fréchet distance, trained",
        summary: "Learns one infant's seizures from a few marks, by three distances between spectral matrices (Jeremic and Nikolic).",
        trace: "Log-odds",
        trace_range: Some((-12.0, 12.0)),
        threshold: &THRESHOLD,
        sweep: (-6.0, 6.0, 0.5),
        parameters: &[&THRESHOLD, &MIN_DURATION, &MERGE_GAP, &CHANNELS, &DECISION],
        ..COMMON
    };

    fn framing(&self, _: &Settings) -> Framing {
        FRAMING
    }

    fn judge(
        &self,
        segment: &FilteredSegment,
        windows: &[Span],
        settings: &Settings,
    ) -> Vec<Option<Judgement<Self::Features>>> {
        let Some(Model::Frechet { classes, fusions, .. }) = settings.model().map(AsRef::as_ref)
        else {
            return vec![None; windows.len()];
        };
        let (locals, fusion) = (Locals::new(classes), fusions[settings.choice(&DECISION)]);
        let judge = |&epoch: &Span| {
            let (ratios, distances) = locals.log_ratios(&matrix(segment, epoch));
            let odds = ratios.map(|ratio| ratio + log_odds(fusion.prior));
            let score = fusion.log_odds(odds.map(|odds| odds >= 0.0));
            Some(Judgement { score, features: LocalDecisions { log_odds: odds, distances } })
        };
        windows.iter().map(judge).collect()
    }

    fn channels_averaged(&self, settings: &Settings) -> usize {
        super::channels_averaged(settings)
    }

    fn is_positive(&self, local: LocalDecisions, metric: usize, _: &Settings) -> bool {
        local.log_odds[metric] >= 0.0
    }

    fn reading(&self, window: Window, settings: &Settings) -> String {
        let vote = |metric: usize| {
            format!(
                "{} {}",
                METRICS[metric],
                if self.is_positive(window.features(), metric, settings) { "yes" } else { "no" }
            )
        };
        format!("Local decisions: {}", [0, 1, 2].map(vote).join(", "))
    }

    fn trainer(&self) -> Option<&dyn Trainer> {
        Some(self)
    }
}

fn log_odds(prior: f64) -> f64 {
    (prior / (1.0 - prior)).ln()
}

struct Locals<'a> {
    classes: &'a Classes,
    centres: [[Centre; 2]; 3],
}

impl<'a> Locals<'a> {
    fn new(classes: &'a Classes) -> Self {
        let centres = |metric: usize| {
            classes[metric]
                .each_ref()
                .map(|class| Centre::new(Metric::ALL[metric], &from_pairs(&class.mean)))
        };
        Self { classes, centres: [0, 1, 2].map(centres) }
    }

    /// Each metric's log-likelihood ratio for seizure, and its two distances.
    fn log_ratios(&self, matrix: &Matrix) -> ([f64; 3], [[f64; 2]; 3]) {
        let distances = self
            .centres
            .each_ref()
            .map(|centres| centres.each_ref().map(|centre| centre.distance(matrix)));
        let likelihood = |metric: usize, class: usize| {
            self.classes[metric][class].density.at(distances[metric][class]).ln()
        };
        ([0, 1, 2].map(|metric| likelihood(metric, 1) - likelihood(metric, 0)), distances)
    }
}

fn fit(epochs: &[&Epoch]) -> Box<Classes> {
    let class = |metric: Metric, is_seizure: bool| {
        let matrices: Vec<&Matrix> =
            epochs.iter().filter(|e| e.is_seizure == is_seizure).map(|e| &e.matrix).collect();
        let mean = metric.mean(&matrices).unwrap_or_else(|| Matrix::identity(BINS, BINS));
        let centre = Centre::new(metric, &mean);
        let distances: Vec<f64> = matrices.iter().map(|matrix| centre.distance(matrix)).collect();
        ClassModel { mean: to_pairs(&mean), density: Density::fit(&distances) }
    };
    Box::new(
        Metric::ALL
            .map(|metric| rayon::join(|| class(metric, false), || class(metric, true)).into()),
    )
}

/// A held-out epoch: its fold, each metric's log-likelihood ratio, and the right answer.
type Case = (usize, [f64; 3], bool);

fn votes(case: &Case, prior: f64) -> Votes {
    case.1.map(|ratio| ratio + log_odds(prior) >= 0.0)
}

/// The local error rates over some cases.
fn fusion<'a>(cases: impl Iterator<Item = &'a Case> + Clone, prior: f64) -> Fusion {
    Fusion { prior, ..Fusion::counted(cases.map(|case| (votes(case, prior), case.2))) }
}

impl Learner for Frechet {
    fn learn(
        &self,
        epochs: &[&Epoch],
        folds: &[Fold],
        marks: Marks,
        progress: &Progress,
    ) -> Result<(Model, String)> {
        let mut cases: Vec<Case> = Vec::new();
        for (fold, (learn, test)) in folds.iter().enumerate() {
            let classes = fit(learn);
            let locals = Locals::new(&classes);
            cases.par_extend(
                test.par_iter()
                    .map(|epoch| (fold, locals.log_ratios(&epoch.matrix).0, epoch.is_seizure)),
            );
            progress.advance_share(0.5 / (folds.len() + 1) as f64)?;
        }
        let priors = [marks.prior.clamp(0.01, 0.99), 0.5];
        let mut lines = Vec::new();
        for (name, prior) in ["MAP", "ML"].into_iter().zip(priors) {
            let local = |metric: usize| {
                format!(
                    "{} {}",
                    METRICS[metric],
                    rates(cases.iter().map(|c| (votes(c, prior)[metric], c.2)))
                )
            };
            // A fold is fused by the error rates of the others.
            let fusions: Vec<Fusion> = (0..folds.len())
                .map(|fold| fusion(cases.iter().filter(|c| c.0 != fold), prior))
                .collect();
            let fused = rates(
                cases
                    .iter()
                    .map(|case| (fusions[case.0].log_odds(votes(case, prior)) >= 0.0, case.2)),
            );
            lines.push(format!("{name}: {}, fused {fused}", [0, 1, 2].map(local).join(", ")));
        }
        let mut tally = Tally::default();
        for case in &cases {
            tally.add(votes(case, 0.5), 1.0);
        }
        let blind = |votes: Votes| {
            tally.blind().map_or(majority(votes), |fusion| fusion.log_odds(votes)) >= 0.0
        };
        lines.push(format!(
            "Blind fusion of the ML decisions: {}",
            rates(cases.iter().map(|case| (blind(votes(case, 0.5)), case.2)))
        ));

        let fusions = priors.map(|prior| fusion(cases.iter(), prior));
        Ok((
            Model::Frechet {
                label: marks.label,
                channels: marks.channels,
                classes: fit(epochs),
                fusions,
            },
            lines.join("\n"),
        ))
    }

    fn fault(&self, model: &Model) -> Option<String> {
        let Model::Frechet { classes, fusions, .. } = model else {
            return Some("it is not a Fréchet model".into());
        };
        let is_sound = |ClassModel { mean, density }: &ClassModel| {
            mean.len() == BINS * BINS
                && mean.iter().all(|(re, im)| re.abs() <= 2.0 && im.abs() <= 2.0)
                && density.spacing > 0.0
                && (density.first + density.spacing + density.weights.iter().sum::<f64>())
                    .is_finite()
        };
        let is_a_rate = |f: &Fusion| {
            f.prior > 0.0
                && f.prior < 1.0
                && f.false_rates.iter().chain(&f.miss_rates).all(|r| (0.0..=1.0).contains(r))
        };
        let is_whole = classes.as_flattened().iter().all(is_sound) && fusions.iter().all(is_a_rate);
        (!is_whole).then(|| "its means, densities or error rates are damaged".into())
    }
}
