//! A stored channel, and what its label and unit say about it.

use std::ops::Range;

#[derive(Debug, Clone, PartialEq)]
pub struct Channel {
    /// As the file has it. Two channels may share one.
    pub label: String,
    pub unit: String,
    pub rate_hz: f64,
    pub samples: u64,
    /// False if the file gives no usable scale, in which case the samples are raw counts.
    pub calibrated: bool,
    /// The samples that are missing, in order. The last may lie beyond `samples`, where other
    /// channels go on.
    pub holes: Vec<Range<u64>>,
    pub origin: Option<super::edf::Origin>,
}

/// A dropout up to this long is bridged, as it is shorter than any wave that is looked for.
const BRIDGED_S: f64 = 0.01;

/// Words in a label that mark a channel of trigger codes, whatever unit it claims.
const CODE_WORDS: [&str; 7] = ["status", "trigger", "trig", "sti", "stim", "marker", "event"];
/// Words in a label that mark a body signal other than EEG.
const OTHER_WORDS: [&str; 22] = [
    "ecg", "ekg", "eog", "heog", "veog", "loc", "roc", "emg", "chin", "resp", "effort", "airflow",
    "flow", "thorax", "abdomen", "sao", "spo", "pulse", "pleth", "temp", "photic", "ergo",
];

/// Words in a label that mark something that is no voltage, in a file that gives no units.
const UNITLESS_WORDS: [&str; 9] =
    ["accel", "accelerometer", "gyro", "battery", "digital", "analog", "used", "hsi", "headbandon"];

impl Channel {
    pub(super) fn new(label: &str, unit: &str, rate_hz: f64, samples: u64) -> Self {
        Self {
            label: label.into(),
            unit: unit.into(),
            rate_hz,
            samples,
            calibrated: true,
            holes: Vec::new(),
            origin: None,
        }
    }

    /// How many of its samples are missing.
    pub fn missing(&self) -> u64 {
        self.holes.iter().map(|hole| hole.end.min(self.samples).saturating_sub(hole.start)).sum()
    }

    /// The most missing samples in a row that do not break the trace.
    pub(super) fn longest_bridged(&self) -> u64 {
        (BRIDGED_S * self.rate_hz) as u64
    }

    /// The holes that break the trace.
    pub(super) fn breaks(&self) -> impl Iterator<Item = Range<u64>> {
        let is_long = |hole: &&Range<u64>| {
            hole.end - hole.start > self.longest_bridged() || hole.end > self.samples
        };
        self.holes.iter().filter(is_long).cloned()
    }

    /// The factor that gives µV, or `None` if this is not a calibrated voltage.
    pub fn to_microvolts(&self) -> Option<f64> {
        microvolts_per(&self.unit)
            .filter(|_| self.calibrated && !is_called(&self.label, &CODE_WORDS))
    }

    /// Whether this is a voltage that is not labelled as anything but EEG.
    pub fn is_eeg(&self) -> bool {
        self.to_microvolts().is_some() && !is_called(&self.label, &OTHER_WORDS)
    }
}

fn is_called(label: &str, words: &[&str]) -> bool {
    label.to_lowercase().split(|c: char| !c.is_alphabetic()).any(|word| words.contains(&word))
}

pub(super) fn may_be_voltage(label: &str) -> bool {
    !is_called(label, &UNITLESS_WORDS) && !is_called(label, &CODE_WORDS)
}

/// In order, with those that touch made one.
pub(super) fn joined(mut ranges: Vec<Range<u64>>) -> Vec<Range<u64>> {
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
    ranges
}

/// The µV in one `unit`, if it is a unit of voltage.
pub fn microvolts_per(unit: &str) -> Option<f64> {
    // Greek mu and the micro sign look alike and both occur. "MV" is mV: no EEG is in megavolts.
    let unit = crate::text::folded(unit.trim()).replace(['\u{3bc}', '\u{b5}'], "u");
    match unit.trim_end_matches('s') {
        "nv" | "nanovolt" => Some(1e-3),
        "uv" | "uvolt" | "microv" | "microvolt" => Some(1.0),
        "mv" | "mvolt" | "millivolt" => Some(1e3),
        "v" | "volt" => Some(1e6),
        _ => None,
    }
}

/// Whether a unit field says nothing, so that the user may supply the unit.
pub(super) fn is_unstated(unit: &str) -> bool {
    ["", "n/a", "na", "none", "unknown", "?", "-"].contains(&unit.to_lowercase().as_str())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn channel(label: &str, unit: &str) -> Channel {
        Channel::new(label, unit, 1.0, 0)
    }

    #[test]
    fn every_spelling_of_a_voltage_gives_its_factor() {
        for unit in ["uV", "UV", "\u{b5}V", "\u{3bc}V", "microvolts"] {
            assert_eq!(microvolts_per(unit), Some(1.0), "{unit}");
        }
        assert_eq!(
            ["nV", "mV", "V", "%"].map(microvolts_per),
            [Some(1e-3), Some(1e3), Some(1e6), None]
        );
    }

    #[test]
    fn other_signals_are_not_eeg_even_in_microvolts() {
        for label in ["ECG EKG-Ref", "EEG Effort-Ref", "EOG1", "Status", "Resp Effort"] {
            assert!(!channel(label, "uV").is_eeg(), "{label}");
        }
        for label in ["ECoG", "EEG Fp1-REF", "A1", "Left parietal"] {
            assert!(channel(label, "uV").is_eeg(), "{label}");
        }
        assert_eq!(channel("Status", "uV").to_microvolts(), None);
    }
}
