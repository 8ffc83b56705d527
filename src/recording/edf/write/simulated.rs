//! Writing a simulated recording as plain EDF, one second to a record.

use std::io::{self, Write};

use super::fields::{Fields, SignalFields};
use crate::recording::edf::header::SIMULATOR;

const RANGE_UV: f64 = 1000.0;

pub fn header(out: &mut dyn Write, labels: &[&str], rate_hz: u32, seconds: u32) -> io::Result<()> {
    let signal = |label: &&str| SignalFields {
        label: label.to_string(),
        transducer: "simulated".into(),
        unit: "uV".into(),
        ranges: [-RANGE_UV, RANGE_UV, -32767.0, 32767.0],
        filters: String::new(),
        samples: rate_hz.into(),
    };
    let fields = Fields {
        is_bdf: false,
        identity: ["X X X Simulated".into(), format!("Startdate X X X {SIMULATOR}")],
        start: "01.01.8500.00.00".into(),
        reserved: String::new(),
        records: seconds.into(),
        record_s: 1.0,
        signals: labels.iter().map(signal).collect(),
    };
    fields.write(out)
}

/// Writes one channel's part of a record.
pub fn samples(out: &mut dyn Write, microvolts: &[f64]) -> io::Result<()> {
    let digital = |uv: &f64| ((uv / RANGE_UV).clamp(-1.0, 1.0) * 32767.0).round() as i16;
    out.write_all(&microvolts.iter().flat_map(|uv| digital(uv).to_le_bytes()).collect::<Vec<u8>>())
}
