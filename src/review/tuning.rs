//! How the detectors are set: parameter values and trained models, as reviews and presets store them.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::ml::Model;

/// The value of a detector's parameter.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    Flag(bool),
    Number(f64),
    Choice(String),
}

impl Value {
    /// A flag is 0 or 1, and a choice is no number.
    pub fn number(&self) -> f64 {
        match *self {
            Self::Flag(flag) => flag.into(),
            Self::Number(number) => number,
            Self::Choice(_) => f64::NAN,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => flag.fmt(out),
            Self::Number(number) => number.fmt(out),
            Self::Choice(choice) => choice.fmt(out),
        }
    }
}

/// The parameters that have been set, by detector and key.
pub type Overrides = BTreeMap<String, BTreeMap<String, Value>>;
/// The models that replace the built-in ones, by detector.
pub type Models = BTreeMap<String, Arc<Model>>;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Tuning {
    pub overrides: Overrides,
    pub models: Models,
}
