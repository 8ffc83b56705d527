//! Writing a simulated recording as plain EDF, one second to a record.

use std::io::{self, Write};

use jiff::civil::DateTime;

use super::fields::{Fields, SignalFields};
use crate::recording::edf::header::SIMULATOR;

const RANGE_UV: f64 = 1000.0;

pub struct SimulatedChannel<'a> {
    pub label: &'a str,
    pub unit: &'a str,
    pub rate_hz: u32,
}

impl<'a> SimulatedChannel<'a> {
    pub fn eeg(label: &'a str, rate_hz: u32) -> Self {
        Self { label, unit: "uV", rate_hz }
    }
}

/// The header of a file whose channels are all alike, and which has no real date.
pub fn header(out: &mut dyn Write, labels: &[&str], rate_hz: u32, seconds: u32) -> io::Result<()> {
    let channels: Vec<_> =
        labels.iter().map(|label| SimulatedChannel::eeg(label, rate_hz)).collect();
    dated_header(out, &channels, None, seconds)
}

pub fn dated_header(
    out: &mut dyn Write,
    channels: &[SimulatedChannel],
    start: Option<DateTime>,
    seconds: u32,
) -> io::Result<()> {
    let signal = |&SimulatedChannel { label, unit, rate_hz }: &SimulatedChannel| SignalFields {
        label: label.into(),
        transducer: "simulated".into(),
        unit: unit.into(),
        ranges: [-RANGE_UV, RANGE_UV, -32767.0, 32767.0],
        filters: String::new(),
        samples: rate_hz.into(),
    };
    let date =
        start.map_or("X".into(), |start| start.strftime("%d-%b-%Y").to_string().to_uppercase());
    let fields = Fields {
        is_bdf: false,
        identity: ["X X X Simulated".into(), format!("Startdate {date} X X {SIMULATOR}")],
        start: start.map_or("01.01.8500.00.00".into(), |start| {
            start.strftime("%d.%m.%y%H.%M.%S").to_string()
        }),
        reserved: String::new(),
        records: seconds.into(),
        record_s: 1.0,
        signals: channels.iter().map(signal).collect(),
    };
    fields.write(out)
}

/// Writes one channel's part of a record.
pub fn samples(out: &mut dyn Write, microvolts: &[f64]) -> io::Result<()> {
    let digital = |uv: &f64| ((uv / RANGE_UV).clamp(-1.0, 1.0) * 32767.0).round() as i16;
    out.write_all(&microvolts.iter().flat_map(|uv| digital(uv).to_le_bytes()).collect::<Vec<u8>>())
}
