//! A signal that is put together from a list of waves, rhythms and artefacts, as lessons describe it.
//!
//! A [`Composition`] names its background [`Noise`], which also decides its channels, and its
//! [`Part`]s. Composing it paints the parts on a [`canvas`], and notes the [`Truth`] about each.

mod canvas;
mod noise;
mod part;

use std::io::{self, Cursor};
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

use self::canvas::Canvas;
pub use self::noise::Noise;
pub use self::part::Part;
use super::stream;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{Bytes, Montage, OpenOptions, Recording, Signal, edf};
use crate::review::annotations::Annotation;

/// The limit for all channels together.
const MOST_SAMPLES: u64 = 32_000_000;

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Composition {
    pub seconds: u32,
    pub rate_hz: u32,
    /// A lower rate that it is then resampled to.
    #[serde(default)]
    pub resampled_hz: Option<u32>,
    #[serde(default)]
    pub seed: u64,
    pub background: Noise,
    pub parts: Vec<Part>,
}

/// Something that was put into a signal.
#[derive(Debug, Clone, PartialEq)]
pub struct Truth {
    pub annotation: Annotation,
    pub uv: f64,
    /// False for an artefact, a wave that is too small to count, and a rhythm without a label.
    pub is_event: bool,
}

pub struct Composed {
    pub recording: Arc<Recording>,
    /// The same before any resampling.
    pub original: Arc<Recording>,
    /// Everything that was put into the signal, event or not, in order of time.
    pub truth: Vec<Truth>,
}

impl Composed {
    pub fn events(&self) -> Vec<Annotation> {
        self.truth
            .iter()
            .filter(|truth| truth.is_event)
            .map(|truth| truth.annotation.clone())
            .collect()
    }
}

fn within(name: &str, value: f64, low: f64, high: f64) -> Option<String> {
    (!(low..=high).contains(&value)).then(|| format!("{name} is {value}, outside {low} to {high}"))
}

impl Composition {
    /// Why it cannot be simulated.
    pub fn fault(&self) -> Option<String> {
        let (seconds, rate_hz) = (f64::from(self.seconds), f64::from(self.rate_hz));
        let channels = self.background.channels();
        let samples_per_s = u64::from(self.rate_hz.max(1)) * channels.len() as u64;
        within("rate_hz", rate_hz, 32.0, 4096.0)
            .or(within("seconds", seconds, 1.0, (MOST_SAMPLES / samples_per_s) as f64))
            .or(self.resampled_hz.and_then(|hz| within("resampled_hz", hz.into(), 16.0, rate_hz)))
            .or(self.background.fault(self.rate_hz))
            .or(self.parts.iter().find_map(|part| part.fault(seconds, channels)))
    }

    /// `name` is that of the recording, which is only in memory.
    pub fn compose(&self, name: &str, progress: &Progress) -> Result<Composed> {
        if let Some(fault) = self.fault() {
            return Err(Error::Failed(fault));
        }
        let mut canvas = Canvas::new(self);
        for (part, index) in self.parts.iter().zip(1..) {
            progress.advance(0)?;
            canvas.add(part, &mut stream(self.seed, index));
        }
        let (values, truth) = canvas.finish();
        let original = self.held(name, &values, self.rate_hz)?;
        let recording = match self.resampled_hz.filter(|&hz| hz < self.rate_hz) {
            Some(rate_hz) => {
                let resample = |signal: &Signal| {
                    let signal = signal.no_faster_than(rate_hz.into());
                    signal.read(&signal.segments()[0], 0..signal.length() as i64)
                };
                let signals = Montage::AsRecorded.derive(&original)?.signals;
                let values: Vec<Vec<f64>> = signals.iter().map(resample).collect::<Result<_>>()?;
                self.held(name, &values, rate_hz)?
            }
            None => original.clone(),
        };
        Ok(Composed { recording, original, truth })
    }

    /// Holds the channels as EDF in memory. The EDF header marks them as simulated wherever the
    /// file is copied.
    fn held(&self, name: &str, channels: &[Vec<f64>], rate_hz: u32) -> Result<Arc<Recording>> {
        let per_second = rate_hz as usize;
        let seconds = channels[0].len() / per_second;
        let write = |bytes: &mut Vec<u8>| -> io::Result<()> {
            edf::write::header(bytes, self.background.channels(), rate_hz, seconds as u32)?;
            for second in 0..seconds {
                for channel in channels {
                    edf::write::samples(bytes, &channel[second * per_second..][..per_second])?;
                }
            }
            Ok(())
        };
        let mut bytes = Vec::new();
        write(&mut bytes).map_err(|error| Error::Failed(error.to_string()))?;
        let bytes = Bytes::new(Path::new(name), Cursor::new(bytes))?;
        Ok(edf::open(bytes, &OpenOptions::default())?.into())
    }
}

/// The amplitude from which a wave with this label counts as an event.
pub fn least_uv(label: &str) -> f64 {
    if label == "gamma-spike" { 14.0 } else { 20.0 }
}
