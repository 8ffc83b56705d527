//! What the module of a recording format must provide.

use std::path::Path;

use super::builder::RecordingBuilder;
use super::{OpenOptions, Recording};
use crate::error::Result;
use crate::progress::Progress;

/// A format's entry in the registry.
pub struct FormatReader {
    /// The format's name in messages.
    pub name: &'static str,
    /// The usual file extensions, in lower case. They are used to list files, and never to tell the
    /// format.
    pub extensions: &'static [&'static str],
    /// Whether a file that starts with these bytes has this format.
    pub recognises: fn(head: &[u8]) -> bool,
    /// Does the slow part of reading, which needs no answers from the user.
    pub load: fn(&Path, &Progress) -> Result<Box<dyn Contents>>,
}

/// What a reader has loaded from a file.
pub trait Contents: Send + Sync {
    /// Makes the recording. It is called again whenever the user changes an answer.
    fn interpret(
        &self,
        path: &Path,
        options: &OpenOptions,
        progress: &Progress,
    ) -> Result<Recording>;
}

/// A format that states its rate and layout needs only to fill a builder.
impl Contents for RecordingBuilder {
    fn interpret(
        &self,
        path: &Path,
        options: &OpenOptions,
        progress: &Progress,
    ) -> Result<Recording> {
        self.clone().finish(path, options, progress)
    }
}
