//! What the user chooses before an export or a report.

use crate::recording::edf::write::Options;
use crate::review::exchange::Format;

/// What goes into an export of events.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Contents {
    pub format: Format,
    pub confirmed_only: bool,
    /// The annotations that are in the recording already.
    pub with_own: bool,
    /// For a format that can hold them.
    pub with_samples: bool,
    pub options: Options,
}

impl Default for Contents {
    fn default() -> Self {
        Self {
            format: Format::Bids,
            confirmed_only: false,
            with_own: false,
            with_samples: true,
            options: Options::default(),
        }
    }
}

/// What goes into a report.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct ReportScope {
    pub is_cohort: bool,
    pub patient_details: bool,
}
