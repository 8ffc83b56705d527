//! Presets: named detector settings in a file of their own. One is built in for each paper.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Detector, Settings};
use crate::error::{Error, Result};
use crate::review::{Models, Overrides, Tuning};
use crate::{files, stored};

const VERSION: u32 = 4;
pub const SUFFIX: &str = ".preset.ron";

pub const BUILT_IN: [(&str, &str); 5] = [
    ("walbran-spikes", include_str!("../../assets/presets/walbran-spikes.preset.ron")),
    ("abbasi-sharps", include_str!("../../assets/presets/abbasi-sharps.preset.ron")),
    ("abbasi-gamma", include_str!("../../assets/presets/abbasi-gamma.preset.ron")),
    ("boashash-seizures", include_str!("../../assets/presets/boashash-seizures.preset.ron")),
    ("jeremic-seizures", include_str!("../../assets/presets/jeremic-seizures.preset.ron")),
];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Preset {
    version: u32,
    #[serde(default)]
    pub name: String,
    /// The settings of each detector. In the window, the preset also turns these detectors on.
    pub detectors: Overrides,
    #[serde(default)]
    pub models: Models,
}

impl Preset {
    /// Every value is written out, so that the preset still means the same if a default changes.
    pub fn new<'a>(
        name: &str,
        detectors: impl Iterator<Item = (&'a dyn Detector, &'a Settings)>,
    ) -> Self {
        let mut preset = Self {
            version: VERSION,
            name: name.into(),
            detectors: Overrides::new(),
            models: Models::new(),
        };
        for (detector, settings) in detectors {
            let info = detector.info();
            let values = info
                .parameters
                .iter()
                .map(|parameter| (parameter.key.into(), settings.get(parameter)));
            preset.detectors.insert(info.id.into(), values.collect());
            preset.models.extend(settings.model().map(|model| (info.id.into(), model.clone())));
        }
        preset
    }

    /// Reads a preset file. If there is no file of that name, it looks for a built-in preset.
    pub fn read(path: &Path) -> Result<Self> {
        let built_in = BUILT_IN.iter().find(|(name, _)| Path::new(name) == path && !path.is_file());
        let bytes =
            built_in.map_or_else(|| files::read(path), |(_, text)| Ok(text.as_bytes().into()))?;
        let preset: Self = stored::parse_ron(path, &bytes, "preset", VERSION)?;
        match faults(&preset.tuning()).into_iter().next() {
            Some(fault) => Err(Error::file(path, fault)),
            None => Ok(preset),
        }
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        stored::write_ron(path, self, 3)
    }

    pub fn tuning(&self) -> Tuning {
        Tuning { overrides: self.detectors.clone(), models: self.models.clone() }
    }
}

/// The presets in a folder, in order.
pub fn saved_in(folder: &Path) -> Vec<PathBuf> {
    files::list(folder).into_iter().filter(|path| files::name(path).ends_with(SUFFIX)).collect()
}

/// Describes each stored setting that no detector accepts.
pub fn faults(tuning: &Tuning) -> Vec<String> {
    let mut faults = Vec::new();
    let unknown = |id| format!("there is no detector \"{id}\"");
    for (id, values) in &tuning.overrides {
        let Some(detector) = super::find(id) else {
            faults.push(unknown(id));
            continue;
        };
        for (key, value) in values {
            match detector.info().parameter(key) {
                None => faults.push(format!("{id} has no parameter \"{key}\"")),
                Some(parameter) if !parameter.allows(value) => {
                    faults.push(parameter.refusal(value))
                }
                Some(_) => {}
            }
        }
    }
    for (id, model) in &tuning.models {
        let fault =
            super::find(id).map_or(Some(unknown(id)), |detector| detector.rejects_model(model));
        faults.extend(fault.map(|fault| format!("the model for {id} is not usable: {fault}")));
    }
    faults
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detectors::{DETECTORS, model};

    #[test]
    fn built_in_and_stored_presets_and_models_open() {
        let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored");
        for (name, _) in BUILT_IN {
            assert!(!Preset::read(Path::new(name)).unwrap().detectors.is_empty());
        }
        assert_eq!(Preset::read(&stored.join("v1.preset.ron")).unwrap().name, "Stricter");
        let choices = Preset::read(&stored.join("v3.preset.ron")).unwrap().tuning().overrides;
        assert_eq!(
            choices["seizure-autocorr"]["domain"],
            crate::review::Value::Choice("time-frequency".into())
        );
        assert_eq!(model::read(&stored.join("v2.model.ron")).unwrap().0.info().id, "seizure-svm");
        let review = crate::review::file::ReviewFile::read(&stored.join("v3.review.ron"))
            .unwrap()
            .into_review();
        assert!(faults(review.tuning()).is_empty());
        let (detector, model) = model::read(&stored.join("v1.model.ron")).unwrap();
        assert_eq!(
            Preset::read(&stored.join("v2.preset.ron")).unwrap().models[detector.info().id],
            model
        );
    }

    #[test]
    fn a_model_of_version_3_opens_whole_in_every_file_that_can_hold_one() {
        let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored");
        let model = model::read(&stored.join("v3.model.ron")).unwrap().1;
        let crate::ml::Model::Frechet { form, classes, .. } = &*model else { panic!("{model:?}") };
        assert_eq!((form.frame_s, form.overlap_percent, form.unit_trace), (0.25, 25.0, false));
        assert!(classes[0][0].density.bases.is_some());

        let preset = Preset::read(&stored.join("v4.preset.ron")).unwrap();
        let review = crate::review::file::ReviewFile::read(&stored.join("v8.review.ron")).unwrap();
        assert_eq!(
            [&preset.models["seizure-frechet"], &review.models["seizure-frechet"]],
            [&model; 2]
        );
    }

    #[test]
    fn a_saved_preset_gives_the_same_settings() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.preset.ron");
        let settings = |tuning: &Tuning| {
            DETECTORS.iter().map(|d| Settings::new(*d, tuning)).collect::<Vec<_>>()
        };
        let before = settings(&Preset::read(Path::new("abbasi-gamma")).unwrap().tuning());
        Preset::new("a", DETECTORS.iter().copied().zip(&before)).write(&path).unwrap();
        assert_eq!(settings(&Preset::read(&saved_in(folder.path())[0]).unwrap().tuning()), before);
    }
}
