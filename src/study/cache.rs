//! Keeping what is slow to compute, so that a rerun does only what has changed.

use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::files;

/// A value with a description of everything that it was computed from.
#[derive(Serialize, Deserialize)]
struct Entry<T> {
    inputs: String,
    value: T,
}

/// One subject's entries. An entry that cannot be read is simply computed again.
pub struct Cache {
    /// Each entry's path is this with an ending.
    stem: PathBuf,
    is_ignored: bool,
    /// Whether any value had to be computed.
    pub has_missed: bool,
    /// Why a value could not be kept.
    pub failure: Option<Error>,
}

impl Cache {
    pub fn new(stem: PathBuf, is_ignored: bool) -> Self {
        Self { stem, is_ignored, has_missed: false, failure: None }
    }

    /// The kept value if it was computed from the same `inputs`, and otherwise a new one.
    pub fn get_or_compute<T: Serialize + DeserializeOwned>(
        &mut self,
        name: &str,
        inputs: &str,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let path = files::with_ending(&self.stem, &format!(".{name}.json"));
        let inputs = format!("{} {inputs}", env!("CARGO_PKG_VERSION"));
        if !self.is_ignored
            && let Ok(bytes) = files::read(&path)
            && let Ok(entry) = serde_json::from_slice::<Entry<T>>(&bytes)
            && entry.inputs == inputs
        {
            return Ok(entry.value);
        }
        self.has_missed = true;
        let entry = Entry { inputs, value: compute()? };
        // If this fails, so does the writing, which reports it.
        let _ = std::fs::create_dir_all(files::folder(&path));
        let written =
            files::write_atomically(&path, |out| out.write_all(&serde_json::to_vec(&entry)?));
        if let Err(error) = written {
            self.failure = Some(error);
        }
        Ok(entry.value)
    }
}
