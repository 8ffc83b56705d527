//! What the unit tests share: comparisons, test signals and a builder of EDF bytes.

mod files;

use std::f64::consts::TAU;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use files::*;

use crate::error::Result;
use crate::recording::{Bytes, Montage, OpenOptions, Recording, Signal, edf};

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected} ± {tolerance}");
}

#[track_caller]
pub fn assert_all_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len(), "{actual:?} and {expected:?} differ in length");
    for (i, (a, e)) in actual.iter().zip(expected).enumerate() {
        assert!((a - e).abs() <= tolerance, "value {i}: {a} is not {e} ± {tolerance}");
    }
}

/// The folder of public recordings, for the tests that are ignored without it.
pub fn corpus() -> PathBuf {
    std::env::var_os("SHARPWAVE_CORPUS").expect("SHARPWAVE_CORPUS names the corpus folder").into()
}

/// SciPy's and PyWavelets' answers for [`reference_signal`].
pub fn reference() -> serde_json::Value {
    serde_json::from_str(include_str!("../../tests/reference/dsp.json")).unwrap()
}

pub fn reference_signal(t: f64) -> f64 {
    let tones = 8.0 * (TAU * 3.1 * t).sin() + 3.0 * (TAU * 21.0 * t + 1.0).sin();
    tones + 2.0 * (TAU * 97.0 * t).sin() + 40.0 * (-((t - 2.0) / 0.012).powi(2)).exp() + 5.0
}

/// A triangle of height 1 with its apex at 0.
pub fn triangle(t: f64, rise_s: f64, fall_s: f64) -> f64 {
    (1.0 - if t < 0.0 { -t / rise_s } else { t / fall_s }).max(0.0)
}

pub fn sampled(rate_hz: f64, duration_s: f64, signal: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..(rate_hz * duration_s) as usize).map(|i| signal(i as f64 / rate_hz)).collect()
}

/// A one-channel recording of `signal`, which is in µV within ±8000, to 0.001 µV.
pub fn signal_of(rate_hz: f64, duration_s: f64, signal: impl Fn(f64) -> f64) -> Signal {
    let digital =
        sampled(rate_hz, duration_s, signal).iter().map(|x| (x * 1e3).round() as i32).collect();
    let builder = EdfBuilder::bdf(duration_s as usize).signal("Cz", "nV", digital);
    signals(builder.open().unwrap()).remove(0)
}

pub fn signals(recording: Recording) -> Vec<Signal> {
    Montage::AsRecorded.derive(&Arc::new(recording)).unwrap().signals
}

pub fn open_bytes(bytes: Vec<u8>) -> Result<Recording> {
    let open_options = OpenOptions::default();
    edf::open(Bytes::new(Path::new("test.edf"), Cursor::new(bytes))?, &open_options)?
        .settled(&open_options)
}

/// Builds EDF and BDF files field by field, flawed ones too. Physical values equal digital ones.
#[derive(Clone)]
pub struct EdfBuilder {
    sample_bytes: usize,
    records: usize,
    pub recording: &'static str,
    pub start: &'static str,
    pub reserved: &'static str,
    pub count: Option<&'static str>,
    pub duration: &'static str,
    /// Physical minimum and maximum, then digital, of the first signal.
    pub ranges: [&'static str; 4],
    signals: Vec<(String, String, Vec<u8>)>,
}

const IDENTITY: [&str; 4] = ["-100", "100", "-100", "100"];

impl EdfBuilder {
    pub fn edf(records: usize) -> Self {
        Self {
            sample_bytes: 2,
            records,
            recording: "",
            start: "02.03.0405.06.07",
            reserved: "",
            count: None,
            duration: "1",
            ranges: IDENTITY,
            signals: Vec::new(),
        }
    }

    pub fn bdf(records: usize) -> Self {
        Self { sample_bytes: 3, ..Self::edf(records) }
    }

    /// `digital` is shared evenly among the records.
    pub fn signal(mut self, label: &str, unit: &str, digital: Vec<i32>) -> Self {
        let bytes =
            digital.iter().flat_map(|d| d.to_le_bytes().into_iter().take(self.sample_bytes));
        self.signals.push((label.into(), unit.into(), bytes.collect()));
        self
    }

    /// One string for each record, with `|` for 0x14, `~` for 0x15 and `;` for 0x00.
    pub fn annotations(mut self, records: &[impl AsRef<[u8]>]) -> Self {
        let mut bytes = Vec::new();
        for record in records {
            bytes.extend(record.as_ref().iter().map(|&byte| match byte {
                b'|' => 0x14,
                b'~' => 0x15,
                b';' => 0,
                other => other,
            }));
            bytes.resize((bytes.len() / 120 + 1) * 120, 0);
        }
        self.signals.push(("EDF Annotations".into(), String::new(), bytes));
        self
    }

    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut out =
            if self.sample_bytes == 2 { b"0       ".to_vec() } else { b"\xFFBIOSEMI".to_vec() };
        let mut field = |text: &str, width: usize| {
            out.extend(text.bytes().chain(std::iter::repeat(b' ')).take(width));
        };
        field("", 80);
        field(self.recording, 80);
        field(self.start, 16);
        field(&(256 * (self.signals.len() + 1)).to_string(), 8);
        field(self.reserved, 44);
        field(self.count.unwrap_or(&self.records.to_string()), 8);
        field(self.duration, 8);
        field(&self.signals.len().to_string(), 4);
        for (column, width) in [16, 80, 8, 8, 8, 8, 8, 80, 8, 32].into_iter().enumerate() {
            for (index, (label, unit, bytes)) in self.signals.iter().enumerate() {
                let [a, b, c, d] = if index == 0 { self.ranges } else { IDENTITY };
                let samples = (bytes.len() / self.sample_bytes / self.records).to_string();
                field([label, "", unit, a, b, c, d, "", &samples, ""][column], width);
            }
        }
        for record in 0..self.records {
            for (_, _, bytes) in &self.signals {
                let share = bytes.len() / self.records;
                out.extend(&bytes[record * share..][..share]);
            }
        }
        out
    }

    pub fn open(&self) -> Result<Recording> {
        open_bytes(self.bytes())
    }
}

/// A file for `edf-reader`.
pub struct InMemory(pub Vec<u8>);

impl edf_reader::file_reader::SyncFileReader for InMemory {
    fn read(&self, offset: u64, length: u64) -> std::io::Result<Vec<u8>> {
        Ok(self.0[offset as usize..][..length as usize].to_vec())
    }
}
