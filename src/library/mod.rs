//! What a script can use. Every public item here keeps working in later releases.
//!
//! These types wrap the inner ones and show none of them, so that the inner ones can change.

mod analysis;
mod events;
mod recording;
mod scoring;

pub use analysis::Analysis;
pub use events::{Event, Events};
pub use recording::{OpenOptions, Recording};
pub use scoring::{Rule, Score, Scoring};

/// Why something could not be done. The text names the cause, and is written for the user.
///
/// Where the text advises a flag of the command line, use the method that stands for that flag.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(crate::error::Error);

impl Error {
    fn usage(text: impl Into<String>) -> Self {
        Self(crate::error::Error::Usage(text.into()))
    }
}
