//! An export that is ready to run in the background.

use std::path::Path;

use crate::error::Result;
use crate::progress::Progress;

/// It holds a copy of what it needs, and writes to the path that it is given.
pub type Job = Box<dyn FnOnce(&Path, &Progress) -> Result<Exported> + Send>;

pub struct Exported {
    /// What was written, in words such as "12 events".
    pub what: String,
    pub warnings: Vec<String>,
}

impl Exported {
    /// An export with no warnings.
    pub fn plainly(what: impl Into<String>) -> Self {
        Self { what: what.into(), warnings: Vec::new() }
    }
}
