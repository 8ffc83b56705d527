//! Lessons and practice.
//!
//! A [`Lesson`] is a text file with [`Control`]s. Their values are written into it where it says
//! `$name`, which gives a [`Scene`]: a signal, and how to look at it. Playing a scene gives a
//! [`PreparedScene`] with the recording and any [`figure`]s. [`practice`] deals pages and judges marks.

pub mod figure;
pub mod practice;
mod scene;

#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

pub use scene::{PreparedScene, Scene, ScenePanel};
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::text::decode;
use crate::{files, stored};

const VERSION: u32 = 1;
const KIND: &str = "lesson";
/// A letter that may start a name in RON, and that no lesson is written with.
const PLACEHOLDER: &str = "\u{2135}";
const SUFFIX: &str = ".lesson.ron";

macro_rules! built_in {
    ($($name:literal: $title:literal,)*) => {
        [$(BuiltIn { name: $name, title: $title, text: include_str!(concat!("../../assets/lessons/", $name, ".lesson.ron")) }),*]
    };
}

pub struct BuiltIn {
    pub name: &'static str,
    /// The title in the menu.
    pub title: &'static str,
    text: &'static str,
}

/// The built-in lessons, in the order of a course.
pub const BUILT_IN: [BuiltIn; 11] = built_in! {
    "transients": "The transients",
    "window": "The window trade-off",
    "scale": "Scale and pseudo-frequency",
    "sampling": "Sampling rate",
    "stft": "The STFT method",
    "thresholds": "Thresholds",
    "fuzzy": "Fuzzy sets",
    "cross-terms": "Cross-terms",
    "seizures": "Seizure patterns",
    "distances": "Distances and fusion",
    "latent-phase": "The latent phase",
};

#[derive(Debug, Clone, PartialEq)]
pub struct Lesson {
    path: PathBuf,
    source: String,
    pub words: Words,
    pub controls: Vec<Control>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Words {
    pub title: String,
    pub text: Vec<String>,
    pub try_this: String,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Control {
    Slider {
        name: String,
        title: String,
        #[serde(default)]
        unit: String,
        range: (f64, f64),
        step: f64,
        start: f64,
        #[serde(default)]
        logarithmic: bool,
    },
    /// Each option has a title, and the text that replaces the control's name in the scene. The
    /// control's value is the index of the chosen option.
    Choice { name: String, title: String, options: Vec<(String, String)> },
}

impl Control {
    pub fn name(&self) -> &str {
        let (Self::Slider { name, .. } | Self::Choice { name, .. }) = self;
        name
    }

    /// The nearest value that it can have.
    pub fn nearest(&self, value: f64) -> f64 {
        match *self {
            Self::Slider { range, step, .. } => {
                (((value / step).round() * step * 1e9).round() / 1e9).max(range.0).min(range.1)
                    + 0.0
            }
            Self::Choice { ref options, .. } => {
                value.round().min(options.len() as f64 - 1.0).max(0.0)
            }
        }
    }

    fn start(&self) -> f64 {
        if let Self::Slider { start, .. } = *self { self.nearest(start) } else { 0.0 }
    }

    /// A slider's lowest and highest value, or every value of a choice.
    fn ends(&self) -> Vec<f64> {
        match self {
            Self::Slider { range, .. } => vec![range.0, range.1],
            Self::Choice { options, .. } => (0..options.len()).map(|index| index as f64).collect(),
        }
    }

    fn written(&self, value: f64) -> String {
        match self {
            Self::Slider { .. } => value.to_string(),
            Self::Choice { options, .. } => options[value as usize].1.clone(),
        }
    }

    fn is_sound(&self) -> bool {
        match *self {
            Self::Slider { range: (low, high), step, logarithmic, .. } => {
                low < high && (high - low).is_finite() && step > 0.0 && (low > 0.0 || !logarithmic)
            }
            Self::Choice { ref options, .. } => !options.is_empty(),
        }
    }
}

/// Joins each unit to its number with a space that does not break.
fn unbroken(text: &str) -> String {
    let mut words = text.split(' ');
    let mut joined = words.next().unwrap_or("").to_owned();
    for word in words {
        let is_unit = ["s", "ms", "Hz", "µV", "dB"]
            .contains(&word.trim_end_matches(|c: char| c.is_ascii_punctuation()));
        joined.push(if is_unit && joined.ends_with(|c: char| c.is_ascii_digit()) {
            '\u{a0}'
        } else {
            ' '
        });
        joined += word;
    }
    joined
}

/// The file. It is read once for its words and controls, and again for each scene.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored<S> {
    #[expect(dead_code, reason = "it is checked before the rest is read")]
    version: u32,
    title: String,
    text: Vec<String>,
    #[serde(default)]
    try_this: String,
    #[serde(default)]
    controls: Vec<Control>,
    scene: S,
}

impl Lesson {
    /// A built-in lesson by its name or number, or else a file.
    pub fn find(name: &Path) -> Result<Self> {
        let is_it = |(lesson, number): &(&BuiltIn, usize)| {
            [lesson.name, &number.to_string()].iter().any(|own| name == Path::new(own))
        };
        match BUILT_IN.iter().zip(1..).find(is_it) {
            Some((lesson, _)) => Self::parse(name.with_file_name(lesson.name), lesson.text.into()),
            None if name.exists() || name.extension().is_some() => {
                Self::parse(name.into(), decode(&files::read(name)?))
            }
            None => Err(Error::Usage(format!(
                "there is no lesson \"{}\"; give a file, practice, or one of: {}",
                name.display(),
                BUILT_IN.map(|lesson| lesson.name).join(", ")
            ))),
        }
    }

    /// Fails unless each control gives a sound scene at each of its ends.
    fn parse(path: PathBuf, source: String) -> Result<Self> {
        // Until the controls are known, `$name` is read as a name.
        let named = source.replace('$', PLACEHOLDER);
        let Stored::<serde::de::IgnoredAny> { title, text, try_this, controls, .. } =
            stored::parse_ron(&path, named.as_bytes(), KIND, VERSION)?;
        if let Some(control) = controls.iter().find(|control| !control.is_sound()) {
            let problem = format!(
                "has a control, {}, without a usable range, step or options",
                control.name()
            );
            return Err(Error::file(&path, problem));
        }
        let restored = |text: String| unbroken(&text.replace(PLACEHOLDER, "$"));
        let words = Words {
            title: restored(title),
            text: text.into_iter().map(restored).collect(),
            try_this: restored(try_this),
        };
        let lesson = Self { path, source, words, controls };
        lesson.scene(&lesson.start())?;
        for (index, control) in lesson.controls.iter().enumerate() {
            for end in control.ends() {
                let mut values = lesson.start();
                values[index] = end;
                lesson.scene(&values)?;
            }
        }
        Ok(lesson)
    }

    /// The lesson's index among the built-in lessons.
    pub fn number(&self) -> Option<usize> {
        BUILT_IN.iter().position(|lesson| lesson.text == self.source)
    }

    /// The name for files that are made from this lesson.
    pub fn name(&self) -> String {
        files::name(&self.path).trim_end_matches(SUFFIX).trim_end_matches(".ron").into()
    }

    pub fn start(&self) -> Vec<f64> {
        self.controls.iter().map(Control::start).collect()
    }

    /// The scene for these values, one for each control.
    pub fn scene(&self, values: &[f64]) -> Result<Scene> {
        let mut parts = self.source.split('$');
        let mut written = parts.next().unwrap_or("").to_owned();
        for part in parts {
            let rest = part.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
            let name = &part[..part.len() - rest.len()];
            match self.controls.iter().zip(values).find(|(control, _)| control.name() == name) {
                Some((control, &value)) => written += &(control.written(value) + rest),
                None => written += &format!("${part}"),
            }
        }
        let stored: Stored<Scene> =
            stored::parse_ron(&self.path, written.as_bytes(), KIND, VERSION)?;
        match stored.scene.fault() {
            Some(fault) => Err(Error::file(&self.path, format!("cannot be shown: {fault}"))),
            None => Ok(stored.scene),
        }
    }
}
