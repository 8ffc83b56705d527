//! Files on the disk for readers to open, damage to them, and what was read as text to compare.

use std::path::{Path, PathBuf};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::progress::Progress;
use crate::recording::{EmbeddedAnnotation, OpenOptions, Recording};

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, bytes) in files {
            std::fs::write(folder.path(name), bytes).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn open(&self, name: &str, open_options: &OpenOptions) -> Result<Recording, String> {
        Recording::open(&self.path(name), open_options, &Progress::default())
            .map_err(|error| error.to_string())
    }
}

pub fn reference_file(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reference/mat").join(name))
        .unwrap()
}

pub fn channel_values(recording: &Recording, channel: usize) -> Vec<f64> {
    recording.read(channel, 0..recording.channels[channel].samples).unwrap()
}

/// `label [unit]`.
pub fn labels_of(recording: &Recording) -> Vec<String> {
    recording
        .channels
        .iter()
        .map(|channel| format!("{} [{}]", channel.label, channel.unit))
        .collect()
}

/// `onset+duration`.
pub fn gaps_of(recording: &Recording) -> Vec<String> {
    recording.gaps().map(|gap| format!("{:.3}+{:.3}", gap.onset_s, gap.duration_s)).collect()
}

/// `onset+duration label@channel`.
pub fn events_of(recording: &Recording) -> Vec<String> {
    let show = |EmbeddedAnnotation { onset_s, duration_s, label, channel }| {
        format!(
            "{onset_s:.3}+{duration_s:.3} {label}{}",
            channel.map_or(String::new(), |channel| format!("@{channel}"))
        )
    };
    recording
        .embedded_events(&Progress::default())
        .unwrap()
        .annotations
        .into_iter()
        .map(show)
        .collect()
}

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        failure_persistence: None,
        rng_seed: RngSeed::Fixed(1),
        ..ProptestConfig::default()
    }
}

/// Bytes to overwrite, each at a share of the length, and the share that is kept.
pub type Damage = (Vec<(f64, u8)>, f64);

pub fn damage() -> impl Strategy<Value = Damage> {
    let byte =
        prop_oneof![any::<u8>(), prop::sample::select(&b"0019-+.,;:e \t\n\"#=\0\x01\xFF"[..])];
    (prop::collection::vec((0.0..1.0, byte), 1..5), 0.0..4.0)
}

pub fn corrupted(bytes: &[u8], (changes, kept): &Damage) -> Vec<u8> {
    let (mut bytes, length) = (bytes.to_vec(), bytes.len() as f64);
    for &(share, byte) in changes {
        bytes[(share * length) as usize] = byte;
    }
    bytes.truncate((kept * length) as usize);
    bytes
}
