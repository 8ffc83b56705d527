//! The two trained detectors of Jeremic and Nikolic, "Detecting Neonatal Seizures using Short Time
//! Fourier Transform and Frechet Distance". This has what they share: each epoch's matrix, the
//! examples, and how they are held out.

pub mod frechet;
pub mod svm;

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::windows::{self, FilteredSegment, Framing, TFD_HZ};
use crate::detectors::measure::chunks;
use crate::detectors::train::{Example, Trained};
use crate::detectors::{Parameter, ParameterStage, Settings, Trainer};
use crate::dsp::spd::Matrix;
use crate::dsp::stats::median;
use crate::dsp::stft::hamming;
use crate::dsp::tfd::ANALYTIC_REACH_S;
use crate::error::{Error, Result};
use crate::ml::Model;
use crate::progress::Progress;
use crate::recording::{Signal, Span, Spans, same_channel};
use crate::review::annotations::same_label;
use crate::text::Name;

const FRAMING: Framing = Framing::sliding(8.0, 2.0, ANALYTIC_REACH_S + 1.0);
/// A 1 s window has a bin at each whole frequency, and those from 1 to 12 Hz are kept.
const BINS: usize = 12;
const LOADING: f64 = 0.01;
/// The fewest epochs of each class, at different times.
const FEWEST: usize = 12;
/// The most of each class that are learned from, evenly spread.
const MOST: usize = 400;

const BESIDE_A_MARK_S: f64 = 60.0;

static CHANNELS: Parameter = Parameter::number("best_channels", "Channels averaged", ParameterStage::Decide)
    .within(0.0, 0.0, 64.0, "")
    .help("An epoch's score is the mean over this many of its best channels. At 0, it is as many channels as the training marks were on.");

fn channels_averaged(settings: &Settings) -> usize {
    match (settings.number(&CHANNELS).round() as usize, settings.model().map(AsRef::as_ref)) {
        (0, Some(Model::Frechet { channels, .. } | Model::Svm { channels, .. })) => *channels,
        (chosen, _) => chosen,
    }
}

/// S = F·Fᴴ for the epoch's STFT F, with unit trace and a little added to its diagonal.
fn matrix(segment: &FilteredSegment, epoch: Span) -> Matrix {
    let (z, length) = (segment.analytic(), TFD_HZ as usize);
    let x: Vec<f64> =
        z.values[z.between(epoch.onset_s, epoch.end_s())].iter().map(|z| z.re).collect();
    let frames: Vec<&[f64]> = x.windows(length).step_by(length / 4).collect();
    let window = hamming(length);
    let basis = Matrix::from_fn(BINS, length, |bin, n| {
        Complex64::from_polar(window[n], -TAU * ((bin + 1) * n) as f64 / TFD_HZ)
    });
    let stft = basis * Matrix::from_fn(length, frames.len(), |n, frame| frames[frame][n].into());
    let s = &stft * stft.adjoint();
    let trace = s.trace().re.max(1e-30);
    (s.unscale(trace) + Matrix::identity(BINS, BINS).scale(LOADING / BINS as f64))
        .unscale(1.0 + LOADING)
}

pub struct Epoch {
    pub matrix: Matrix,
    pub is_seizure: bool,
    recording: usize,
    time_s: f64,
}

/// The epochs to learn from, and those to test on.
pub type Fold<'a> = (Vec<&'a Epoch>, Vec<&'a Epoch>);

/// What a model keeps of the marks that it was trained on.
pub struct Marks {
    pub label: Name,
    /// How many channels a mark is usually on.
    pub channels: usize,
    /// The share of all epochs that are seizure.
    pub prior: f64,
}

pub trait Learner: Sync {
    /// The model from all the epochs, and lines on its errors over the folds.
    fn learn(
        &self,
        epochs: &[&Epoch],
        folds: &[Fold],
        marks: Marks,
        progress: &Progress,
    ) -> Result<(Model, String)>;

    fn fault(&self, model: &Model) -> Option<String>;
}

impl<L: Learner> Trainer for L {
    fn model_fault(&self, model: &Model) -> Option<String> {
        self.fault(model)
    }

    fn train(
        &self,
        examples: &[Example],
        label: &str,
        _: &Settings,
        progress: &Progress,
    ) -> Result<Trained> {
        cross_validate(self, examples, label, progress)
    }
}

/// Fits a model to all the epochs, and reports its errors in cross-validation.
fn cross_validate(
    learner: &dyn Learner,
    examples: &[Example],
    label: &str,
    progress: &Progress,
) -> Result<Trained> {
    let (epochs, marks, caveat) = gather(examples, label, progress)?;
    let (folds, how) = folds(&epochs);
    let (model, errors) =
        learner.learn(&epochs.iter().collect::<Vec<_>>(), &folds, marks, progress)?;
    let seizure = epochs.iter().filter(|epoch| epoch.is_seizure).count();
    let report = format!(
        "Trained on {seizure} epochs of {label} and {} others.{caveat} False and missed rates, held out {how}:\n{errors}",
        epochs.len() - seizure
    );
    Ok(Trained { model, report })
}

/// Epochs that lie wholly in a mark on their channel, or that are reviewed and touch no mark at all.
fn gather(
    examples: &[Example],
    label: &str,
    progress: &Progress,
) -> Result<(Vec<Epoch>, Marks, String)> {
    let (mut classes, mut widths, mut caveat) = (Vec::new(), Vec::new(), String::new());
    for example in examples {
        let spans_of = |label| {
            example
                .labels
                .annotations
                .iter()
                .filter(move |annotation| same_label(&annotation.label, label))
                .map(|annotation| annotation.extent.span())
        };
        let marked: Spans = spans_of(label).chain(spans_of("artefact")).collect();
        let mut reviewed = example.labels.reviewed.clone();
        if let Some(spans) = reviewed.as_mut().filter(|spans| spans.is_empty()) {
            // Seizures that nobody has marked yet must not be learned as background.
            *spans = spans_of(label)
                .map(|s| Span::around(s.centre_s(), s.duration_s + 2.0 * BESIDE_A_MARK_S))
                .collect();
            caveat = " With no page marked as reviewed, the minute to each side of a mark was taken for background.".into();
        }
        let mut on_channels = vec![0.0; example.labels.annotations.len()];
        for signal in &example.signals {
            let seizures: Spans = example
                .events(label, signal)
                .inspect(|(annotation, _)| on_channels[*annotation] += 1.0)
                .map(|(_, e)| e.span())
                .collect();
            let background = reviewed
                .clone()
                .unwrap_or_else(|| signal.spans())
                .intersection(&signal.spans())
                .without(&marked);
            // A recording counts by its length, however many channels it has.
            let weight = 1.0 / example.signals.len() as f64;
            classes.push(([background, seizures.intersection(&signal.spans())], weight));
        }
        widths.extend(on_channels.into_iter().filter(|&count| count > 0.0));
    }
    let expected = [0, 1].map(|class| {
        classes.iter().map(|(spans, weight)| weight * spans[class].total_s()).sum::<f64>()
            / FRAMING.step_s
    });
    let keep = expected.map(|count| MOST as f64 / count);

    let signals = || {
        examples
            .iter()
            .enumerate()
            .flat_map(|(index, example)| example.signals.iter().map(move |s| (index, s)))
    };
    progress.expect(2 * signals().map(|(_, signal)| signal.length()).sum::<usize>());
    let (mut epochs, mut owed) = (Vec::new(), [0.5; 2]);
    for ((recording, signal), (classes, weight)) in signals().zip(&classes) {
        for chunk in chunks(signal) {
            progress.advance(chunk.samples().count())?;
            let Some((segment, windows)) = windows::cut(&chunk, FRAMING)? else { continue };
            for epoch in windows.into_iter().filter(|&epoch| segment.is_usable(epoch)) {
                let Some(class) = classes.iter().position(|spans| spans.covers(epoch)) else {
                    continue;
                };
                owed[class] += (weight * keep[class]).min(1.0);
                if owed[class] >= 1.0 {
                    owed[class] -= 1.0;
                    epochs.push(Epoch {
                        matrix: matrix(&segment, epoch),
                        is_seizure: class == 1,
                        recording,
                        time_s: epoch.centre_s(),
                    });
                }
            }
        }
    }
    epochs.sort_by(|a, b| a.recording.cmp(&b.recording).then(a.time_s.total_cmp(&b.time_s)));
    for (class, what) in
        [(true, format!("marked \"{label}\"")), (false, "of reviewed background".into())]
    {
        let found = moments(&epochs, class).len();
        if found < FEWEST {
            return Err(Error::Failed(format!(
                "Training takes at least {FEWEST} epochs {what}, which is {} s in one piece, and there are {found}.",
                FRAMING.window_s + (FEWEST - 1) as f64 * FRAMING.step_s
            )));
        }
    }
    let in_first = |signal: &Signal| {
        examples[0].signals.iter().any(|own| same_channel(&own.name, &signal.name))
    };
    if !examples.iter().all(|example| example.signals.iter().any(in_first)) {
        caveat += " Some recordings share no channel with the first, so check that they are alike.";
    }
    let prior = expected[1] / (expected[0] + expected[1]);
    Ok((
        epochs,
        Marks { label: label.into(), channels: median(widths).unwrap_or(1.0) as usize, prior },
        caveat,
    ))
}

/// The recording and time of a class's epochs, in order and each once.
fn moments(epochs: &[Epoch], class: bool) -> Vec<(usize, f64)> {
    let mut moments: Vec<_> =
        epochs.iter().filter(|e| e.is_seizure == class).map(|e| (e.recording, e.time_s)).collect();
    moments.dedup();
    moments
}

/// The folds are whole recordings if each class occurs in two or more recordings, and otherwise
/// blocks of time. No training epoch overlaps a test epoch, on any channel.
pub(super) fn folds(epochs: &[Epoch]) -> (Vec<Fold<'_>>, String) {
    let moments = [false, true].map(|class| moments(epochs, class));
    let recordings = moments.each_ref().map(|moments| {
        moments.chunk_by(|a, b| a.0 == b.0).map(|same| same[0].0).collect::<Vec<_>>()
    });
    let by_recording = recordings.iter().all(|recordings| recordings.len() > 1);
    // Recordings with seizures are dealt out first, so that every fold has seizures to learn from.
    let dealt: Vec<usize> = recordings[1]
        .iter()
        .chain(recordings[0].iter().filter(|r| !recordings[1].contains(r)))
        .copied()
        .collect();
    let count =
        if by_recording { dealt.len() } else { moments[0].len().min(moments[1].len()) / FEWEST }
            .clamp(2, 5);
    let fold_of = |epoch: &Epoch| {
        let own = &moments[usize::from(epoch.is_seizure)];
        if by_recording {
            dealt.iter().position(|&recording| recording == epoch.recording).unwrap_or(0) % count
        } else {
            own.partition_point(|&moment| moment < (epoch.recording, epoch.time_s)) * count
                / own.len()
        }
    };
    let fold = |fold: usize| {
        let (test, mut learn): (Vec<&Epoch>, Vec<&Epoch>) =
            epochs.iter().partition(|epoch| fold_of(epoch) == fold);
        learn.retain(|a| {
            !test.iter().any(|b| {
                a.recording == b.recording && (a.time_s - b.time_s).abs() < FRAMING.window_s - 1e-6
            })
        });
        let has_both = [false, true]
            .iter()
            .all(|&class| learn.iter().filter(|epoch| epoch.is_seizure == class).count() > 1);
        has_both.then_some((learn, test))
    };
    let folds: Vec<Fold> = (0..count).filter_map(fold).collect();
    let how = format!(
        "by {} in {} folds",
        if by_recording { "recording" } else { "blocks of time" },
        folds.len()
    );
    (folds, how)
}

/// "false / missed", from each decision and its right answer.
fn rates(cases: impl Iterator<Item = (bool, bool)> + Clone) -> String {
    let rate = |class: bool| {
        let of_class = cases.clone().filter(|case| case.1 == class);
        of_class.clone().filter(|case| case.0 != class).count() as f64
            / of_class.count().max(1) as f64
    };
    format!("{:.2} / {:.2}", rate(false), rate(true))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn epochs(recordings: usize) -> Vec<Epoch> {
        let epoch = |recording, step: u32| {
            let time_s = f64::from(step / 2 * 2);
            Epoch {
                matrix: Matrix::zeros(0, 0),
                is_seizure: (100.0..200.0).contains(&time_s),
                recording,
                time_s,
            }
        };
        (0..recordings)
            .flat_map(|recording| (0..400).map(move |step| epoch(recording, step)))
            .collect()
    }

    #[test]
    fn every_epoch_is_tested_once_and_never_beside_what_it_overlaps() {
        for (recordings, expected) in
            [(1, "by blocks of time in 4 folds"), (3, "by recording in 3 folds")]
        {
            let epochs = epochs(recordings);
            let (folds, how) = folds(&epochs);
            assert_eq!(
                (how.as_str(), folds.iter().map(|fold| fold.1.len()).sum()),
                (expected, epochs.len())
            );
            let least_s = if recordings == 1 { 8.0 } else { f64::MAX };
            for (learn, test) in folds {
                assert!(learn.iter().all(|a| {
                    test.iter().all(|b| {
                        a.recording != b.recording || (a.time_s - b.time_s).abs() >= least_s
                    })
                }));
            }
        }
    }
}
