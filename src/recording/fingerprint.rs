//! Knowing a recording by its samples, whatever it is called and whatever its header says.

use serde::{Deserialize, Serialize};

use super::Recording;
use crate::error::Result;

// Fingerprints are stored, so these never change.
const PLACES: u64 = 16;
const SAMPLES_PER_PLACE: u64 = 64;
const CHANNELS: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fingerprint {
    /// The first channel's.
    pub rate_hz: f64,
    /// How many samples of the first channel it covers.
    samples: u64,
    /// A CRC-32 of some samples of the first channels, spread evenly over that time.
    checksum: u32,
}

impl Fingerprint {
    /// A short name for the recording that says nothing about it.
    pub fn code(self) -> String {
        format!("{:04X}", self.checksum >> 16)
    }

    /// Whether the start of a stored file may hold this fingerprint. If not, the rest of the file
    /// need not be read.
    pub fn is_stated_in(self, text: &str) -> bool {
        text.contains(&self.checksum.to_string())
    }
}

impl Recording {
    /// `None` if it has no samples. A joined recording has the fingerprint of its first file, which
    /// stays the same while files are added or repaired.
    pub fn fingerprint(&self) -> Result<Option<Fingerprint>> {
        if let Some(joined) = self.joined() {
            return joined.parts[0].recording.fingerprint();
        }
        let first = self.channels.first().filter(|channel| channel.samples > 0);
        first
            .map(|&super::Channel { rate_hz, samples, .. }| {
                Ok(Fingerprint { rate_hz, samples, checksum: self.checksum(samples)? })
            })
            .transpose()
    }

    /// A recording that has only grown since is still the same.
    pub fn matches(&self, print: Fingerprint) -> Result<bool> {
        Ok(self.onset_of(print)?.is_some())
    }

    /// The time at which the file with this fingerprint starts. `None` if it is no file of this
    /// recording.
    pub fn onset_of(&self, print: Fingerprint) -> Result<Option<f64>> {
        if let Some(joined) = self.joined() {
            for part in &joined.parts {
                if part.recording.matches(print)? {
                    return Ok(Some(part.onset_s));
                }
            }
            return Ok(None);
        }
        let is_long_enough =
            self.channels.first().is_some_and(|channel| channel.samples >= print.samples);
        Ok((is_long_enough && self.checksum(print.samples)? == print.checksum).then_some(0.0))
    }

    fn checksum(&self, samples: u64) -> Result<u32> {
        let mut hasher = crc32fast::Hasher::new();
        for (index, channel) in self.channels.iter().enumerate().take(CHANNELS) {
            let length =
                (samples as f64 * (channel.rate_hz / self.channels[0].rate_hz)).round() as u64;
            let length = length.min(channel.samples);
            for place in 0..PLACES {
                let first = length.saturating_sub(SAMPLES_PER_PLACE) * place / (PLACES - 1);
                for value in self.read(index, first..length.min(first + SAMPLES_PER_PLACE))? {
                    let value = if value.is_nan() { f32::MAX } else { value as f32 + 0.0 };
                    hasher.update(&value.to_le_bytes());
                }
            }
        }
        Ok(hasher.finalize())
    }
}
