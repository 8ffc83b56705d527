//! Fitting the class means, the densities and the fusion of the Fréchet detector.

use rayon::prelude::*;

use super::{Classes, Decision, Frechet, LocalDecisions, Locals, METRICS};
use crate::detectors::Settings;
use crate::detectors::seizure::trained::epochs::{Epoch, Marks, seizure_share};
use crate::detectors::seizure::trained::validation::folds;
use crate::detectors::seizure::trained::{Decisions, Learner, matrix};
use crate::dsp::fusion::{Fusion, Tally, majority};
use crate::dsp::spd::{Centre, Matrix, Metric, to_pairs};
use crate::ml::density::Density;
use crate::ml::{ClassModel, Model};

/// The fusion's error rates are counted on this many folds of the epochs that are learned from.
const FUSION_FOLDS: usize = 3;
/// No entry of a mean matrix is larger than this, in µV².
const LARGEST_POWER: f64 = 1e12;

/// Both classes must have epochs.
fn fit_classes(epochs: &[&Epoch]) -> Box<Classes> {
    let class = |metric: Metric, is_seizure: bool| {
        let matrices: Vec<&Matrix> =
            epochs.iter().filter(|e| e.is_seizure == is_seizure).map(|e| &e.matrix).collect();
        let mean = metric.mean(&matrices).unwrap_or_else(|| epochs[0].matrix.clone());
        let centre = Centre::new(metric, &mean);
        let distances: Vec<f64> = matrices.iter().map(|matrix| centre.distance(matrix)).collect();
        ClassModel { mean: to_pairs(&mean), density: Density::fit(&distances) }
    };
    Box::new(
        Metric::ALL
            .map(|metric| rayon::join(|| class(metric, false), || class(metric, true)).into()),
    )
}

/// What the metrics make of each epoch, and whether it is a seizure.
fn judged(classes: &Classes, epochs: &[&Epoch]) -> Vec<(LocalDecisions, bool)> {
    let locals = Locals::new(classes);
    epochs.par_iter().map(|epoch| (locals.judge(&epoch.matrix), epoch.is_seizure)).collect()
}

impl Learner for Frechet {
    fn fit(&self, epochs: &[&Epoch], marks: &Marks) -> Model {
        let classes = fit_classes(epochs);
        let mut cases = Vec::new();
        for (learn, test) in folds(epochs, FUSION_FOLDS).0 {
            cases.extend(judged(&fit_classes(&learn), &test));
        }
        // If there are too few epochs to hold any out, the rates are counted on the learned ones.
        if cases.len() < epochs.len() {
            cases = judged(&classes, epochs);
        }
        let fusions = [seizure_share(epochs).clamp(0.01, 0.99), 0.5].map(|prior| {
            Fusion::counted(cases.iter().map(|(local, truth)| (local.votes(prior), *truth)), prior)
        });
        Model::Frechet {
            label: marks.label.clone(),
            channels: marks.channels,
            classes,
            fusions,
            form: marks.form,
        }
    }

    /// The held-out epochs are thinned and are not in one run, so a prior cannot adapt on them. An
    /// adaptive decision is scored as MAP, which is where it begins.
    fn decisions(&self, model: &Model, epochs: &[&Epoch], settings: &Settings) -> Vec<Decisions> {
        let Model::Frechet { classes, fusions, .. } = model else { return Vec::new() };
        let locals = judged(classes, epochs);
        let votes_by =
            |fusion: Fusion| locals.iter().map(move |(local, _)| local.votes(fusion.prior));
        let chosen = match Decision::of(settings) {
            Decision::Adaptive => Decision::Map,
            other => other,
        };
        let mut all = Vec::new();
        for (line, decision) in [("MAP", Decision::Map), ("ML", Decision::Ml)] {
            let fusion = decision.fusion(fusions);
            for (metric, name) in METRICS.into_iter().enumerate() {
                let is_seizure = votes_by(fusion).map(|votes| votes[metric]).collect();
                all.push(Decisions { line, name, is_chosen: false, is_seizure });
            }
            let is_seizure = votes_by(fusion).map(|votes| fusion.log_odds(votes) >= 0.0).collect();
            all.push(Decisions { line, name: "fused", is_chosen: decision == chosen, is_seizure });
        }

        let (ml, mut tally) = (Decision::Ml.fusion(fusions), Tally::default());
        for votes in votes_by(ml) {
            tally.add(votes, 1.0);
        }
        let blind = tally.blind();
        let is_seizure = votes_by(ml)
            .map(|votes| {
                blind.map_or(majority(votes.map(Some)), |fusion| fusion.log_odds(votes)) >= 0.0
            })
            .collect();
        all.push(Decisions {
            line: "Blind fusion of the ML decisions",
            name: "",
            is_chosen: chosen == Decision::Blind,
            is_seizure,
        });
        all
    }

    fn fault(&self, model: &Model) -> Option<String> {
        let Model::Frechet { classes, fusions, form, .. } = model else {
            return Some("it is not a Fréchet model".into());
        };
        if !matrix::is_sound(*form) {
            return Some("its frame length or overlap is out of range".into());
        }
        let largest = if form.unit_trace { 2.0 } else { LARGEST_POWER };
        let is_sound = |ClassModel { mean, density }: &ClassModel| {
            mean.len() == matrix::size(*form).pow(2)
                && mean.iter().all(|(re, im)| re.abs() <= largest && im.abs() <= largest)
                && density.is_sound()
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
