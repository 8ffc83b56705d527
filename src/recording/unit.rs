//! What a channel's unit field says, or fails to say.

use crate::text::folded;

pub const VOLTAGE_UNITS: [&str; 4] = ["nV", "µV", "mV", "V"];
/// The units that a user may give to a channel that is not a voltage.
pub const OTHER_UNITS: [&str; 12] =
    ["mmHg", "cmH2O", "kPa", "%", "bpm", "°C", "L/min", "L/s", "mL/min", "N", "g", "µS"];

/// The µV in one `unit`, if it is a unit of voltage.
pub fn microvolts_per(unit: &str) -> Option<f64> {
    // "MV" is mV: no EEG is in megavolts.
    match plain(unit).trim_end_matches('s') {
        "nv" | "nanovolt" => Some(1e-3),
        "uv" | "uvolt" | "microv" | "microvolt" => Some(1.0),
        "mv" | "mvolt" | "millivolt" => Some(1e3),
        "v" | "volt" => Some(1e6),
        _ => None,
    }
}

/// Greek mu and the micro sign look alike, and both occur.
fn plain(unit: &str) -> String {
    folded(unit.trim()).replace(['\u{3bc}', '\u{b5}'], "u")
}

/// Whether a user may give a channel this unit.
pub fn is_known_unit(unit: &str) -> bool {
    microvolts_per(unit).is_some() || OTHER_UNITS.iter().any(|known| plain(known) == plain(unit))
}

pub(super) fn is_unstated(unit: &str) -> bool {
    ["", "n/a", "na", "none", "unknown", "?", "-"].contains(&unit.to_lowercase().as_str())
}

/// Whether a unit was damaged by a change of code page, as µV is in `?V` and `ÂµV`.
pub(super) fn is_garbled(unit: &str) -> bool {
    let is_lost = |c: char| c == '?' || c == '\u{fffd}' || c.is_control();
    let has_odd_prefix = unit.strip_suffix(['V', 'v']).is_some_and(|prefix| {
        !prefix.contains('/') && prefix.contains(|c: char| !c.is_ascii() || c == '_')
    });
    !is_unstated(unit)
        && microvolts_per(unit).is_none()
        && (unit.contains(is_lost) || has_odd_prefix)
}

/// Whether the file leaves the unit for the user to give.
pub(super) fn is_open(unit: &str) -> bool {
    is_unstated(unit) || is_garbled(unit)
}

#[cfg(test)]
mod tests {
    use super::*;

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
    fn a_micro_sign_from_another_code_page_is_garbled_and_a_real_unit_is_not() {
        for unit in ["?V", "??V", "\u{fffd}V", "ÂµV", "Î¼V", "\u{83}ÊV", "æV", "¦ÌV", "£gV", "_V"]
        {
            assert!(is_garbled(unit), "{unit}");
        }
        for unit in ["µV", "mV", "°C", "µS", "µV/V", "kV", "%", ""] {
            assert!(!is_garbled(unit), "{unit}");
        }
    }
}
