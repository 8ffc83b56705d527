//! Files on the disk for readers to open, damage to them, and what was read as text to compare.

use std::io::Write;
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

/// Whatever opens must be wholly readable, in order and finite.
pub fn assert_refused_or_readable(folder: &Folder, name: &str) {
    let open_options =
        OpenOptions { rate_hz: Some(10.0), unit: Some("uV".into()), ..OpenOptions::default() };
    let Ok(recording) = folder.open(name, &open_options) else { return };
    assert!(
        recording
            .embedded_events(&Default::default())
            .unwrap()
            .annotations
            .iter()
            .all(|a| a.onset_s.is_finite())
    );
    assert!(recording.spans.windows(2).all(|pair| pair[0].end_s() <= pair[1].onset_s + 1e-6));
    for signal in super::signals(recording) {
        for segment in signal.segments() {
            assert!(signal.read(segment, 0..segment.length).unwrap().iter().all(|x| x.is_finite()));
        }
    }
}

/// Builds a binary header field by field.
#[derive(Clone, Default)]
pub struct Binary(pub Vec<u8>);

impl Binary {
    /// Writes a field, and makes the file long enough for it.
    pub fn put(&mut self, at: usize, bytes: impl AsRef<[u8]>) -> &mut Self {
        let end = at + bytes.as_ref().len();
        self.0.resize(self.0.len().max(end), 0);
        self.0[at..end].copy_from_slice(bytes.as_ref());
        self
    }

    pub fn push(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        self.put(self.0.len(), bytes)
    }

    pub fn zeros(&mut self, count: usize) -> &mut Self {
        self.push(vec![0; count])
    }

    /// Adds 32-bit numbers, with the lowest byte first.
    pub fn words(&mut self, words: &[i64]) -> &mut Self {
        self.words_at(self.0.len(), words)
    }

    pub fn words_at(&mut self, at: usize, words: &[i64]) -> &mut Self {
        self.put(at, words.iter().flat_map(|&word| (word as u32).to_le_bytes()).collect::<Vec<_>>())
    }
}

pub fn shorts(values: &[i16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// Opens one file that has these bytes.
pub fn open_file(bytes: &[u8]) -> Result<Recording, String> {
    Folder::with(&[("a", bytes)]).open("a", &OpenOptions::default())
}

#[track_caller]
pub fn assert_refused(bytes: &[u8], cause: &str) {
    let refusal = open_file(bytes).err().expect("the file is refused");
    assert!(refusal.contains(cause), "no \"{cause}\" in: {refusal}");
}

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}
