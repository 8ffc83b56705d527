//! Everything that decides what the detectors find in a recording.

use crate::detectors::{DETECTORS, Detector, Settings};
use crate::review::{Review, Setup, Tuning};

/// A detector with a value for each of its parameters.
pub type TunedDetector = (&'static dyn Detector, Settings);

/// The window and reports take it from a review. The command line makes it from flags.
#[derive(Clone)]
pub struct Configuration {
    /// The montage, channels and scope.
    pub setup: Setup,
    pub detectors: Vec<TunedDetector>,
    pub chosen_by: ChosenBy,
}

/// Who chose the analysis. What a user names in a flag is run exactly as named.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ChosenBy {
    /// Bad channels are left out. No peak is ambiguous on a channel whose background passes the
    /// threshold, because nobody should be asked to count the spikes in ordinary activity.
    Review,
    /// The setup's channels are analysed even if they are bad, and the papers' rules alone say
    /// which peaks are ambiguous.
    Flags,
    /// `--detector auto`. The channels are treated as for flags, and the peaks as for a review.
    Profile,
}

impl Configuration {
    pub fn of_review(review: &Review) -> Self {
        Self::new(review.setup().clone(), review.tuning(), ChosenBy::Review)
    }

    /// Makes a configuration of the detectors that the setup has turned on.
    pub fn new(setup: Setup, tuning: &Tuning, chosen_by: ChosenBy) -> Self {
        let on = DETECTORS.iter().filter(|detector| setup.runs(detector.info().id));
        let detectors = on.map(|&detector| (detector, Settings::new(detector, tuning))).collect();
        Self { setup, detectors, chosen_by }
    }
}
