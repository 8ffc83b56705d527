//! Gathering the epochs of seizure and of background that a detector learns from.

use super::FRAMING;
use super::matrix::MatrixMaker;
use crate::detectors::measure::chunks;
use crate::detectors::seizure::windows;
use crate::detectors::train::Example;
use crate::dsp::spd::Matrix;
use crate::dsp::stats::median;
use crate::error::{Error, Result};
use crate::ml::MatrixForm;
use crate::progress::Progress;
use crate::recording::{Signal, Span, Spans, same_channel};
use crate::review::annotations::same_label;
use crate::text::Name;

/// The fewest epochs of each class, at different times.
pub const FEWEST: usize = 12;
/// The most of each class that are learned from, evenly spread.
const MOST: usize = 400;
const BESIDE_A_MARK_S: f64 = 60.0;

pub struct Epoch {
    pub matrix: Matrix,
    pub is_seizure: bool,
    pub recording: usize,
    pub time_s: f64,
    /// How many epochs of its class it stands for, since a large class is thinned.
    pub weight: f64,
}

/// What a model keeps of how it was trained.
pub struct Marks {
    pub label: Name,
    /// How many channels a mark is usually on.
    pub channels: usize,
    pub form: MatrixForm,
}

/// The share of the time that is seizure, in the recordings that these epochs stand for.
pub fn seizure_share(epochs: &[&Epoch]) -> f64 {
    let seizure: f64 =
        epochs.iter().filter(|epoch| epoch.is_seizure).map(|epoch| epoch.weight).sum();
    seizure / epochs.iter().map(|epoch| epoch.weight).sum::<f64>()
}

/// Epochs that lie wholly in a mark on their channel, or that are reviewed and touch no artefact and
/// no mark with this label.
pub fn gather(
    examples: &[Example],
    label: &str,
    form: MatrixForm,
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
            caveat = " No page is marked as reviewed, so the minute before and after each mark \
                      was used as background."
                .into();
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
    let (mut epochs, mut owed, matrices) = (Vec::new(), [0.5; 2], MatrixMaker::new(form));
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
                        matrix: matrices.of(&segment, epoch),
                        is_seizure: class == 1,
                        recording,
                        time_s: epoch.centre_s(),
                        weight: weight.max(keep[class].recip()),
                    });
                }
            }
        }
    }
    epochs.sort_by(|a, b| a.recording.cmp(&b.recording).then(a.time_s.total_cmp(&b.time_s)));
    for (class, what) in
        [(true, format!("marked \"{label}\"")), (false, "of reviewed background".into())]
    {
        let found = moments(&epochs.iter().collect::<Vec<_>>(), class).len();
        if found < FEWEST {
            return Err(Error::Failed(format!(
                "Training needs at least {FEWEST} epochs {what}, which is {} s without a break, \
                 but found {found}. Mark more seizures and mark more pages as reviewed, then \
                 train again.",
                FRAMING.window_s + (FEWEST - 1) as f64 * FRAMING.step_s
            )));
        }
    }
    let in_first = |signal: &Signal| {
        examples[0].signals.iter().any(|own| same_channel(&own.name, &signal.name))
    };
    if !examples.iter().all(|example| example.signals.iter().any(in_first)) {
        caveat += " Some recordings have no channel in common with the first recording, so check \
                   that their montages are comparable.";
    }
    Ok((
        epochs,
        Marks { label: label.into(), channels: median(widths).unwrap_or(1.0) as usize, form },
        caveat,
    ))
}

/// The recording and time of a class's epochs, in order and each once.
pub fn moments(epochs: &[&Epoch], class: bool) -> Vec<(usize, f64)> {
    let mut moments: Vec<_> =
        epochs.iter().filter(|e| e.is_seizure == class).map(|e| (e.recording, e.time_s)).collect();
    moments.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    moments.dedup();
    moments
}
