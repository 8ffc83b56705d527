//! An analysis that is asked for by names, as on the command line or in a script.
//!
//! A [`Request`] holds the names. Checking it gives a [`DetectionPlan`], which is applied to each
//! recording to make that recording's jobs. Errors name the flags of `sharpwave detect`.

mod jobs;

use std::path::PathBuf;
use std::sync::Arc;

pub use jobs::Message;

use super::{TunedDetector, possible_detectors};
use crate::detectors::preset::Preset;
use crate::detectors::seizure::REPEAT;
use crate::detectors::{self, DETECTORS, Detector, Parameter, ParameterStage, Settings, model};
use crate::error::{Error, Result};
use crate::recording::{AnalysisScope, Montage, Profile, Recording};
use crate::review::{Overrides, Tuning};

#[derive(Debug, Clone, Default)]
pub struct Request {
    /// Detectors' ids, or `auto`, `seizure` or `all`. If there are none, the preset names them.
    pub detectors: Vec<String>,
    /// If there are none, every EEG channel is analysed.
    pub channels: Vec<String>,
    pub montage: Option<Montage>,
    /// Each is `KEY=VALUE` or `ID.KEY=VALUE`.
    pub assignments: Vec<String>,
    pub preset: Option<PathBuf>,
    pub models: Vec<PathBuf>,
    pub scope: AnalysisScope,
    pub profile: Option<Profile>,
}

/// A request that has been checked.
pub struct DetectionPlan {
    pub request: Request,
    pub tuning: Tuning,
    /// With `auto`, each recording takes some of these.
    pub detectors: Vec<TunedDetector>,
}

impl Request {
    /// Leaves out of `all` the detectors that have no model yet, and refuses those if they are named.
    pub fn plan(&self) -> Result<DetectionPlan> {
        let mut plan = self.plan_for_training()?;
        for assignment in &self.assignments {
            let mut parameters = parameters_of(&plan.detectors, assignment);
            if parameters.all(|parameter| parameter.stage == ParameterStage::Train) {
                let (_, key) = target_of(assignment);
                return Err(Error::Usage(format!(
                    "{key} is set when a model is trained, and the model keeps it; give it to sharpwave train"
                )));
            }
        }
        plan.detectors
            .retain(|(detector, settings)| !(self.wants_all() && detector.lacks_model(settings)));
        match plan.detectors.iter().find(|(detector, settings)| detector.lacks_model(settings)) {
            Some((detector, _)) => Err(Error::Usage(format!(
                "{} needs a --model; make one with sharpwave train",
                detector.info().id
            ))),
            None => Ok(plan),
        }
    }

    pub fn plan_for_training(&self) -> Result<DetectionPlan> {
        let preset = self.preset.as_deref().map(Preset::read).transpose()?;
        let detectors = self.chosen_detectors(preset.as_ref())?;
        if !self.models.is_empty() && !detectors.iter().any(|detector| detector.is_trainable()) {
            return Err(Error::Usage("none of these detectors uses a --model".into()));
        }
        let mut tuning = preset.map(|preset| preset.tuning()).unwrap_or_default();
        let mut owners = Vec::new();
        for path in &self.models {
            let (owner, model) = model::read(path)?;
            let id = owner.info().id;
            if !detectors.iter().any(|detector| detector.info().id == id) {
                return Err(Error::file(
                    path,
                    format!(
                        "is a model for {id}, which was not chosen; add that detector to \
                         --detector, or leave this model out"
                    ),
                ));
            }
            if owners.contains(&id) {
                return Err(Error::Usage(format!(
                    "two of the models are for {id}; give one for each detector"
                )));
            }
            owners.push(id);
            tuning.models.insert(id.into(), model);
        }
        for assignment in &self.assignments {
            assign(&detectors, assignment, &mut tuning.overrides).map_err(Error::Usage)?;
        }
        let with_settings = |detector| (detector, Settings::new(detector, &tuning));
        let detectors = detectors.into_iter().map(with_settings).collect();
        Ok(DetectionPlan { request: self.clone(), tuning, detectors })
    }

    pub fn wants_auto(&self) -> bool {
        self.detectors.iter().any(|id| id.trim() == "auto")
    }

    fn wants_all(&self) -> bool {
        self.detectors.iter().any(|id| id.trim() == "all")
    }

    fn chosen_detectors(&self, preset: Option<&Preset>) -> Result<Vec<&'static dyn Detector>> {
        if self.wants_auto() {
            return match self.detectors.len() {
                1 => Ok(possible_detectors().into()),
                _ => Err(Error::Usage(
                    "auto chooses the detectors, so it cannot be combined with other detectors"
                        .into(),
                )),
            };
        }
        let mut ids: Vec<&str> = self
            .detectors
            .iter()
            .map(|id| if id.trim() == "seizure" { REPEAT.info().id } else { id.trim() })
            .collect();
        if ids.is_empty() {
            ids.extend(
                preset.iter().flat_map(|preset| preset.detectors.keys()).map(String::as_str),
            );
        }
        if ids.is_empty() {
            return Err(Error::Usage("the preset names no detector; give --detector".into()));
        }
        if let Some(unknown) = ids.iter().find(|&&id| id != "all" && detectors::find(id).is_none())
        {
            let known: Vec<&str> = DETECTORS.iter().map(|detector| detector.info().id).collect();
            let known = known.join(", ");
            return Err(Error::Usage(format!(
                "there is no detector \"{unknown}\"; use {known}, auto or all"
            )));
        }
        let is_wanted = |d: &&dyn Detector| self.wants_all() || ids.contains(&d.info().id);
        Ok(DETECTORS.iter().copied().filter(is_wanted).collect())
    }
}

/// The detector, if one is named, and the key of `ID.KEY=VALUE` or `KEY=VALUE`.
fn target_of(assignment: &str) -> (Option<&str>, &str) {
    let name = assignment.split('=').next().unwrap_or_default().trim();
    name.split_once('.').map_or((None, name), |(id, key)| (Some(id), key))
}

/// The parameters of these detectors that an assignment sets.
fn parameters_of<'a>(
    detectors: &'a [TunedDetector],
    assignment: &'a str,
) -> impl Iterator<Item = &'static Parameter> + 'a {
    let (id, key) = target_of(assignment);
    let infos = detectors.iter().map(|(detector, _)| detector.info());
    infos
        .filter(move |info| id.is_none_or(|id| id == info.id))
        .filter_map(move |info| info.parameter(key))
}

fn assign(
    detectors: &[&dyn Detector],
    assignment: &str,
    overrides: &mut Overrides,
) -> Result<(), String> {
    let (name, text) = (assignment.split_once('='))
        .ok_or_else(|| format!("--set needs KEY=VALUE, not \"{assignment}\""))?;
    let name = name.trim();
    let (id, key) = target_of(assignment);
    let mut taken = false;
    for info in detectors.iter().map(|d| d.info()).filter(|a| id.is_none_or(|id| id == a.id)) {
        if let Some(parameter) = info.parameter(key) {
            overrides.entry(info.id.into()).or_default().insert(key.into(), parameter.parse(text)?);
            taken = true;
        }
    }
    taken.then_some(()).ok_or_else(|| {
        format!("no chosen detector has a parameter \"{name}\"; sharpwave detectors lists them")
    })
}

impl DetectionPlan {
    /// The one chosen detector. Fails if there are several, because the subcommand `what` takes
    /// only one.
    pub fn only(&self, what: &str) -> Result<(&'static dyn Detector, &Settings)> {
        match &self.detectors[..] {
            [(detector, settings)] => Ok((*detector, settings)),
            _ => Err(Error::Usage(format!("{what} needs exactly one detector"))),
        }
    }

    /// Whether a detector that uses the field was chosen by name, and not by `all` or `auto`.
    pub fn names_a_field_detector(&self) -> bool {
        !self.request.wants_all()
            && !self.request.wants_auto()
            && self.detectors.iter().any(|(detector, _)| detector.uses_the_field())
    }

    /// The profile by which the detections of one discharge are joined into one event. Merging joins
    /// them only if a profile is named, so that the rows of `--merge` stay as they were released.
    pub fn joining_profile(&self, recording: &Recording, merges: bool) -> Option<Profile> {
        let is_joined = self.request.wants_auto() || (merges && self.request.profile.is_some());
        is_joined.then(|| self.profile_of(&Arc::new(recording.clone())))
    }

    fn profile_of(&self, recording: &Arc<Recording>) -> Profile {
        self.request.profile.unwrap_or_else(|| Profile::guess(recording).profile)
    }
}
