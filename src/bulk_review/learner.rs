//! Learning a rater's verdicts, to give an opinion on the detections that have none.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;

use super::Shapes;
use crate::analysis::events::{Event, Events, Key, Origin, Prediction};
use crate::dsp::stats::Moments;
use crate::error::Result;
use crate::ml::gaussian_process::GaussianProcess;
use crate::progress::Progress;
use crate::recording::Signal;
use crate::review::ARTEFACT_FINDER;
use crate::text::Name;

/// The most verdicts that are learned from. More are thinned, each class to a like share.
const MOST_TAUGHT: usize = 300;
/// With fewer verdicts than this, the model ranks detections but proposes no labels.
pub const FEWEST_TO_PROPOSE: usize = 10;
/// The exact variance is slow to compute, so only this many of the most doubtful detections get it.
const EXACT: usize = 2000;
/// The measurements are those of a single wave.
const LONGEST_S: f64 = 1.0;

#[derive(Debug, Default)]
pub struct Learned {
    pub verdicts: usize,
    /// Leave-one-out agreement: how many verdicts the model predicted correctly, and how many
    /// verdicts there were. `None` until there are verdicts of two kinds.
    pub agreement: Option<(usize, usize)>,
    pub predictions: HashMap<Key, Prediction>,
}

impl Learned {
    pub fn can_propose(&self) -> bool {
        self.agreement.is_some() && self.verdicts >= FEWEST_TO_PROPOSE
    }
}

/// The rater's word on a detection: its label, or none if it is rejected.
fn verdict(event: &Event) -> Option<Option<&Name>> {
    match event.origin {
        Origin::Rejected(_) | Origin::Dismissed(_) => Some(None),
        origin => origin.is_confirmed().then_some(Some(&event.label)),
    }
}

fn detector(event: &Event) -> Option<&Name> {
    event.found_by.first().map(|detection_ref| &detection_ref.detector).or(event.detector.as_ref())
}

pub fn learn(
    events: &Events,
    signals: &[Signal],
    shapes: &Shapes,
    progress: &Progress,
) -> Result<Learned> {
    let is_wave = |event: &&Event| {
        event.extent.duration_s <= LONGEST_S
            && detector(event).is_some_and(|name| &**name != ARTEFACT_FINDER)
    };
    let taught: HashSet<_> = events
        .all
        .iter()
        .filter(is_wave)
        .filter(|event| verdict(event).is_some())
        .map(detector)
        .collect();
    // Verdicts on one detector's events say little about another's.
    let waves: Vec<&Event> = events
        .all
        .iter()
        .filter(is_wave)
        .filter(|event| taught.contains(&detector(event)))
        .collect();
    let shaped = waves.iter().zip(shapes.of(&waves, signals, None, progress)?);
    let (waves, mut features): (Vec<&Event>, Vec<Vec<f64>>) = shaped
        .filter_map(|(&event, shape)| {
            let own = [
                event.found_by.first().map_or(f64::NAN, |detection_ref| detection_ref.score),
                event.extent.duration_s.max(1e-3).ln(),
            ];
            Some((event, own.into_iter().chain(shape?.features.map(f64::from)).collect()))
        })
        .unzip();
    standardise(&waves, &mut features);

    let mut classes: Vec<(Option<&Name>, Vec<usize>)> = Vec::new();
    for (index, label) in
        waves.iter().enumerate().filter_map(|(index, event)| Some((index, verdict(event)?)))
    {
        match classes.iter_mut().find(|class| class.0 == label) {
            Some((_, members)) => members.push(index),
            None => classes.push((label, vec![index])),
        }
    }
    let verdicts = classes.iter().map(|(_, members)| members.len()).sum();
    let share = (MOST_TAUGHT / classes.len().max(1)).max(1);
    let thinned = classes.iter().enumerate().flat_map(|(class, (_, members))| {
        members.iter().step_by(members.len().div_ceil(share)).map(move |&index| (index, class))
    });
    let cases: Vec<(&[f64], usize)> =
        thinned.map(|(index, class)| (&features[index][..], class)).collect();
    let Some(process) =
        (classes.len() > 1).then(|| GaussianProcess::fit(&cases, classes.len())).flatten()
    else {
        return Ok(Learned { verdicts, ..Learned::default() });
    };
    let foretold =
        (0..cases.len()).filter(|&case| best(&process.left_out(case)).0 == cases[case].1).count();

    let open =
        (0..waves.len()).into_par_iter().filter(|&index| waves[index].origin == Origin::Detected);
    let mut open: Vec<(usize, (usize, f64))> = open
        .map(|index| progress.advance(0).map(|()| (index, best(&process.at(&features[index])))))
        .collect::<Result<_>>()?;
    open.sort_by(|a, b| a.1.1.total_cmp(&b.1.1));
    let prediction = |(rank, &(index, (class, margin))): (usize, &(usize, (usize, f64)))| {
        let spread = if rank < EXACT {
            process.spread(&features[index])
        } else {
            GaussianProcess::least_spread()
        };
        (
            waves[index].key(),
            Prediction { label: classes[class].0.cloned(), certainty: margin / spread },
        )
    };
    Ok(Learned {
        verdicts,
        agreement: Some((foretold, cases.len())),
        predictions: open.par_iter().enumerate().map(prediction).collect(),
    })
}

/// The highest class, and half its lead over the next.
fn best(values: &[f64]) -> (usize, f64) {
    let mut ranked: Vec<usize> = (0..values.len()).collect();
    ranked.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    (ranked[0], (values[ranked[0]] - values[ranked[1]]) / 2.0)
}

/// Scales each feature to a mean of zero and a standard deviation of one. The first feature is the
/// score, whose scale depends on the detector.
fn standardise(events: &[&Event], features: &mut [Vec<f64>]) {
    for feature in 0..features.first().map_or(0, Vec::len) {
        let kind = |index: usize| if feature == 0 { detector(events[index]) } else { None };
        let mut moments: HashMap<_, Moments> = HashMap::new();
        for (index, own) in features.iter().enumerate().filter(|(_, own)| own[feature].is_finite())
        {
            moments.entry(kind(index)).or_default().add(&own[feature..=feature]);
        }
        for (index, own) in features.iter_mut().enumerate() {
            let scaled = moments
                .get(&kind(index))
                .and_then(|moments| Some((own[feature] - moments.mean()?) / moments.std()?));
            own[feature] = scaled.filter(|value| value.is_finite()).unwrap_or(0.0);
        }
    }
}
