//! What a lesson shows at one setting of its controls.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;

use super::Callout;
use super::figure::{FigureKind, LessonFigure};
use crate::detectors;
use crate::detectors::train::{Assessment, Example};
use crate::detectors::{Settings, preset};
use crate::error::Result;
use crate::ml::Model;
use crate::progress::Progress;
use crate::recording::{Filters, Montage, Signal, Span};
use crate::review::annotations::AnnotationSet;
use crate::review::{Overrides, Setup, Tuning};
use crate::simulate::composed::{Composed, Composition};
use crate::view::{PaneLayout, TimeFrequencyView, View};

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scene {
    pub signal: Composition,
    /// The start and the end of the page, in seconds.
    pub page: (f64, f64),
    /// How far each trace's row reaches to each side of zero.
    pub reach_uv: f64,
    #[serde(default)]
    pub montage: Montage,
    /// Display filters. Detectors do not see them.
    #[serde(default)]
    pub filters: Filters,
    #[serde(default)]
    pub negative_up: bool,
    #[serde(default)]
    pub pictures: Vec<TimeFrequencyView>,
    /// The detectors that run, with their parameters.
    #[serde(default)]
    pub detectors: Overrides,
    #[serde(default)]
    pub hide_detector_traces: bool,
    /// The bottom and the top of a detector's plot, where its usual range would cut the trace off.
    #[serde(default)]
    pub detector_ranges: BTreeMap<String, (f64, f64)>,
    /// Whether brackets mark the events that were simulated.
    #[serde(default)]
    pub show_truth: bool,
    /// The simulated event nearest to this time is selected.
    #[serde(default)]
    pub select_s: Option<f64>,
    /// Scales the footprints of uncertainty in a rule base. At 0 it is a type-1 system.
    #[serde(default)]
    pub uncertainty: Option<f64>,
    #[serde(default)]
    pub charts: Vec<FigureKind>,
    #[serde(default)]
    pub sheet: Option<ScenePanel>,
    /// These come from the step, and not from the scene in the file.
    #[serde(skip)]
    pub callouts: Vec<Callout>,
}

/// The window's own bottom panels that a lesson may open.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
pub enum ScenePanel {
    Rules,
    Training,
    Counts,
}

pub struct PreparedScene {
    pub scene: Scene,
    pub composed: Arc<Composed>,
    /// The traces of the scene's montage. There is at least one.
    pub signals: Vec<Signal>,
    /// The settings, with a model for each detector that needs one. The models are trained on the
    /// simulated events.
    pub tuning: Tuning,
    /// The detector that was trained, and its errors on held-out data.
    pub report: Option<(&'static str, Assessment)>,
    pub figures: Vec<LessonFigure>,
}

impl Scene {
    pub(super) fn fault(&self) -> Option<String> {
        let view = self.view();
        let faults = [
            (self.pictures.len() > 3, "it has more than three pictures"),
            (
                !(0.0 <= self.page.0
                    && self.page.0 < self.page.1
                    && self.page.1 <= self.signal.seconds.into()),
                "its page is not within its signal",
            ),
            (
                view.clone().sanitised() != view,
                "a picture's band, colours or window, or a filter, is out of range",
            ),
            (
                !self.detector_ranges.iter().all(|(id, (bottom, top))| {
                    detectors::find(id).is_some() && bottom < top && (top - bottom).is_finite()
                }),
                "detector_ranges needs the id of a detector, then a bottom and a higher top",
            ),
            (!(1.0..=1e4).contains(&self.reach_uv), "reach_uv is outside 1 to 10000"),
            (
                self.uncertainty.is_some_and(|share| !(0.0..=10.0).contains(&share)),
                "uncertainty is outside 0 to 10",
            ),
        ];
        let own = faults.into_iter().find(|(holds, _)| *holds).map(|(_, fault)| fault.into());
        let tuning = Tuning { overrides: self.detectors.clone(), ..Tuning::default() };
        self.signal
            .fault()
            .or(own)
            .or(preset::faults(&tuning).pop())
            .or(self.charts.iter().find_map(|chart| chart.fault(self)))
            .or(self.callouts.iter().find_map(|callout| callout.fault(self)))
    }

    pub fn view(&self) -> View {
        let mut view = View {
            page: Span::between(self.page.0, self.page.1),
            filters: self.filters,
            negative_up: self.negative_up,
            ..View::default()
        };
        for (place, picture) in view.pictures.iter_mut().zip(&self.pictures) {
            *place = *picture;
        }
        let is_scalp = self.signal.background.channels().len() > 1;
        view.layout.traces.weight = if is_scalp { 5.0 } else { 1.3 };
        for (index, pane) in view.layout.pictures.iter_mut().enumerate() {
            *pane = PaneLayout { shown: index < self.pictures.len(), weight: 1.2 };
        }
        let weight = 1.1 * self.detectors.len().max(1) as f32;
        view.layout.detectors = PaneLayout { shown: !self.hide_detector_traces, weight };
        view
    }

    pub fn setup(&self) -> Setup {
        Setup {
            montage: self.montage.clone(),
            detectors: self.detectors.keys().cloned().collect(),
            ..Setup::default()
        }
    }

    /// A signal that is the same as the one `before` is not simulated, or learned from, again.
    pub fn play(
        self,
        name: &str,
        before: Option<&PreparedScene>,
        progress: &Progress,
    ) -> Result<PreparedScene> {
        let before = before.filter(|before| before.scene.signal == self.signal);
        let composed = match before {
            Some(before) => before.composed.clone(),
            None => self.signal.compose(&format!("{name}.edf"), progress)?.into(),
        };
        let signals = self.montage.derive(&composed.recording)?.signals;
        let mut tuning = Tuning { overrides: self.detectors.clone(), ..Tuning::default() };
        let before = before.filter(|before| before.scene.montage == self.montage);
        let mut report = before.and_then(|before| before.report.clone());
        for detector in self.detectors.keys().filter_map(|id| detectors::find(id)) {
            let (id, settings) = (detector.info().id, Settings::new(detector, &tuning));
            let model =
                match (settings.model(), before.and_then(|before| before.tuning.models.get(id))) {
                    (Some(built_in), _) => {
                        self.uncertainty.map(|share| blurred(built_in, share).into())
                    }
                    (None, Some(trained)) => Some(trained.clone()),
                    (None, None) if let Some(trainer) = detector.trainer() => {
                        let example = Example {
                            signals: signals.clone(),
                            labels: AnnotationSet {
                                annotations: composed.events(),
                                ..AnnotationSet::default()
                            },
                        };
                        let trained = trainer.train(
                            &[example],
                            &detector.labels(&settings)[0],
                            &settings,
                            progress,
                        )?;
                        report = Some((id, trained.assessment));
                        Some(trained.model.into())
                    }
                    (None, None) => None,
                };
            tuning.models.extend(model.map(|model| (id.into(), model)));
        }
        let mut prepared =
            PreparedScene { scene: self, composed, signals, tuning, report, figures: Vec::new() };
        for chart in prepared.scene.charts.clone() {
            let figures = chart.figures(&prepared, progress)?;
            prepared.figures.extend(figures);
        }
        Ok(prepared)
    }
}

fn blurred(model: &Model, share: f64) -> Model {
    let mut model = model.clone();
    if let Model::Fuzzy { system, .. } = &mut model {
        let edges =
            system.inputs.iter_mut().flat_map(|input| input.rise.iter_mut().chain(&mut input.fall));
        for edge in edges {
            edge.blur *= share;
        }
        for rule in &mut system.rules {
            let (middle, half) =
                ((rule.then.0 + rule.then.1) / 2.0, (rule.then.1 - rule.then.0) / 2.0);
            rule.then = ((middle - share * half).max(0.0), (middle + share * half).min(1.0));
        }
    }
    model
}
