//! How close two apexes must be to count as one wave.
//!
//! The limit depends on who placed them. A snap lands on the same sample again, two detectors
//! filter differently, and two people aim by eye.

#[derive(Debug, Clone, Copy)]
pub enum SameWave {
    /// Both apexes were snapped to the trace. Display filters move an apex by less than this
    /// tolerance.
    Snapped,
    /// A detection and another event. The limit grows with the shorter of the two waves.
    Detected { shorter_s: f64 },
    /// Two phases of one wave, or one discharge on two channels. A broad wave peaks at more
    /// different times, so the limit grows with the shorter of the two.
    Discharge { shorter_s: f64 },
    /// A consensus mark and one rater's mark. The consensus lies between the raters, so this is a
    /// little over half of [`Self::Scored`].
    Consensus,
    /// Two sets of labels that are scored against each other.
    Scored,
}

impl SameWave {
    pub fn limit_s(self) -> f64 {
        match self {
            Self::Snapped => 0.008,
            Self::Detected { shorter_s } => (shorter_s / 5.0).max(0.02),
            Self::Discharge { shorter_s } => (shorter_s / 2.0).clamp(0.04, 0.1),
            Self::Consensus => 0.03,
            // The extra nanosecond lets times that are written to the microsecond match at 50 ms.
            Self::Scored => 0.05 + 1e-9,
        }
    }

    pub fn holds(self, first_s: f64, second_s: f64) -> bool {
        (first_s - second_s).abs() <= self.limit_s()
    }
}
