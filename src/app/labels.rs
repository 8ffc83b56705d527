//! The user's labels: their names, colours and keys, and which are hidden. They are kept with the
//! preferences, so they are the same for every recording.

use serde::{Deserialize, Serialize};

use crate::review::LABELS;
use crate::text::Name;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Label {
    pub name: Name,
    /// `None` is the theme's.
    pub colour: Option<[u8; 3]>,
    /// A digit.
    pub key: Option<usize>,
    pub hidden: bool,
}

impl Label {
    pub fn new(name: &str, key: Option<usize>) -> Self {
        Self { name: name.into(), colour: None, key, hidden: false }
    }

    /// The longest wave that its key looks for.
    pub fn longest_s(&self) -> f64 {
        self.built_in().map_or(0.25, |label| label.longest_s)
    }

    pub fn built_in(&self) -> Option<&'static crate::review::Label> {
        LABELS.iter().find(|label| label.name == &*self.name)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct LabelScheme(pub Vec<Label>);

impl Default for LabelScheme {
    fn default() -> Self {
        Self(LABELS.iter().zip(1..).map(|(label, key)| Label::new(label.name, Some(key))).collect())
    }
}

impl LabelScheme {
    pub fn of_key(&self, digit: usize) -> Option<&Label> {
        self.0.iter().find(|label| label.key == Some(digit))
    }

    pub fn named(&self, name: &str) -> Option<&Label> {
        self.0.iter().find(|label| &*label.name == name)
    }

    pub fn hidden(&self) -> Vec<Name> {
        self.0.iter().filter(|label| label.hidden).map(|label| label.name.clone()).collect()
    }
}
