//! How each trace looks: what the montage decides, and what the user has chosen for one trace.

use serde::{Deserialize, Serialize};

use crate::recording::{Filters, Side, Signal, continues_chain};

pub const GAIN_LIMITS: (f64, f64) = (1.0 / 16.0, 16.0);

/// The user's choices for one trace. A choice that is `None` follows the page.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TraceStyle {
    /// How many times larger the trace is drawn than the others.
    pub gain: Option<f64>,
    pub filters: Option<Filters>,
    pub colour: Option<[u8; 3]>,
}

impl TraceStyle {
    /// What follows the trace's name, so that it cannot pass for a trace like the others.
    pub fn mark(self) -> String {
        let gain = self.gain.map_or(String::new(), |gain| format!(" ×{gain}"));
        gain + if self.filters.is_some() { " *" } else { "" }
    }
}

/// A trace's place on a clinical page.
pub struct RowInfo {
    /// Its name with the file's own spelling of its electrodes.
    pub title: String,
    pub side: Option<Side>,
    /// Whether a chain, a shaft or the other sensors begin here, so that a gap is left above it.
    pub starts_group: bool,
}

impl RowInfo {
    pub fn of_all(signals: &[Signal]) -> Vec<Self> {
        let info = |(row, signal): (usize, &Signal)| Self {
            title: signal.title(),
            side: if signal.is_eeg { Side::of(&signal.name) } else { None },
            starts_group: signals[..row].last().is_some_and(|above| {
                above.is_eeg != signal.is_eeg
                    || (signal.is_eeg && !continues_chain(&above.name, &signal.name))
            }),
        };
        let mut rows: Vec<Self> = signals.iter().enumerate().map(info).collect();
        // Contacts inside the head may be named like scalp electrodes, which says nothing of their side.
        if !signals.iter().any(|signal| signal.field().is_some_and(|field| field.is_on_scalp)) {
            for row in &mut rows {
                row.side = None;
            }
        }
        rows
    }
}
