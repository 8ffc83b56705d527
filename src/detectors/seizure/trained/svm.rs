//! The paper's comparison: principal components of the matrices, as images, into an SVM.

use super::{BINS, CHANNELS, Epoch, FRAMING, Fold, Learner, Marks, matrix, rates};
use crate::detectors::seizure::windows::{FilteredSegment, Framing, Window};
use crate::detectors::seizure::{COMMON, Judgement, MERGE_GAP, MIN_DURATION, Method};
use crate::detectors::{DetectorInfo, Parameter, ParameterStage, Settings, Trainer};
use crate::dsp::spd::Matrix;
use crate::error::Result;
use crate::ml::Model;
use crate::ml::classifiers::Hyperplane;
use crate::progress::Progress;
use crate::recording::Span;

const COMPONENTS: usize = 20;
const PIXELS: usize = BINS * (BINS + 1) / 2;

static THRESHOLD: Parameter = Parameter::number("margin", "Minimum margin", ParameterStage::Decide)
    .within(0.0, -4.0, 4.0, "")
    .help("How far on the seizure's side of the plane an epoch must lie. The support vectors are at ±1.");

pub struct Svm;

/// The logarithm of each magnitude in one half of the matrix, which mirrors the other.
fn image(matrix: &Matrix) -> Vec<f64> {
    (0..BINS)
        .flat_map(|row| (row..BINS).map(move |column| (matrix[(row, column)].norm() + 1e-4).ln()))
        .collect()
}

fn fit(epochs: &[&Epoch]) -> Hyperplane {
    let images: Vec<Vec<f64>> = epochs.iter().map(|epoch| image(&epoch.matrix)).collect();
    Hyperplane::fit(
        &images
            .iter()
            .zip(epochs)
            .map(|(image, epoch)| (&image[..], epoch.is_seizure))
            .collect::<Vec<_>>(),
        COMPONENTS,
    )
}

impl Method for Svm {
    type Features = ();

    const INFO: &'static DetectorInfo = &DetectorInfo {
        id: "seizure-svm",
        title: "SVM, trained",
        summary: "Learns from marks with a support vector machine: what Jeremic and Nikolic compare their method with.",
        trace: "SVM margin",
        trace_range: Some((-5.0, 5.0)),
        threshold: &THRESHOLD,
        sweep: (-3.0, 3.0, 0.25),
        parameters: &[&THRESHOLD, &MIN_DURATION, &MERGE_GAP, &CHANNELS],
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
        let Some(Model::Svm { plane, .. }) = settings.model().map(AsRef::as_ref) else {
            return vec![None; windows.len()];
        };
        let score = |epoch| plane.at(&image(&matrix(segment, epoch)));
        windows.iter().map(|&epoch| Some(Judgement { score: score(epoch), features: () })).collect()
    }

    fn channels_averaged(&self, settings: &Settings) -> usize {
        super::channels_averaged(settings)
    }

    fn reading(&self, window: Window, _: &Settings) -> String {
        format!(
            "It lies on the {} side of the plane",
            if window.score() >= 0.0 { "seizure's" } else { "background's" }
        )
    }

    fn trainer(&self) -> Option<&dyn Trainer> {
        Some(self)
    }
}

impl Learner for Svm {
    fn learn(
        &self,
        epochs: &[&Epoch],
        folds: &[Fold],
        marks: Marks,
        progress: &Progress,
    ) -> Result<(Model, String)> {
        let mut cases = Vec::new();
        for (learn, test) in folds {
            let plane = fit(learn);
            cases.extend(
                test.iter().map(|epoch| (plane.at(&image(&epoch.matrix)) >= 0.0, epoch.is_seizure)),
            );
            progress.advance_share(0.5 / (folds.len() + 1) as f64)?;
        }
        let model = Model::Svm { label: marks.label, channels: marks.channels, plane: fit(epochs) };
        Ok((model, format!("SVM: {}", rates(cases.into_iter()))))
    }

    fn fault(&self, model: &Model) -> Option<String> {
        let Model::Svm { plane, .. } = model else { return Some("it is not an SVM".into()) };
        let is_whole = plane.weights.len() == PIXELS
            && (plane.bias + plane.weights.iter().sum::<f64>()).is_finite();
        (!is_whole).then(|| format!("its plane must have {PIXELS} finite weights"))
    }
}
