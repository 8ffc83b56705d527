//! What is subtracted from a channel to make a trace.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::dropouts::read_mended;
use crate::dsp::select::select;
use crate::error::Result;
use crate::recording::Recording;

/// The mean or median of some channels. All the traces of an average montage ask for the same stretch in
/// turn, so the last one is kept.
pub struct Reference {
    pub channels: Vec<usize>,
    pub is_median: bool,
    last: Mutex<(Range<u64>, Arc<[f64]>)>,
}

impl Reference {
    pub fn new(channels: Vec<usize>) -> Arc<Self> {
        Arc::new(Self { channels, is_median: false, last: Mutex::default() })
    }

    pub fn median(channels: Vec<usize>) -> Arc<Self> {
        Arc::new(Self { channels, is_median: true, last: Mutex::default() })
    }

    pub fn read(&self, recording: &Recording, samples: Range<u64>) -> Result<Arc<[f64]>> {
        let last = || self.last.lock().unwrap_or_else(PoisonError::into_inner);
        let (kept, values) = last().clone();
        if kept == samples {
            return Ok(values);
        }
        let read = |&channel: &usize| -> Result<Vec<f64>> {
            let gain = recording.channels[channel].to_microvolts().unwrap_or(1.0);
            Ok(read_mended(recording, channel, samples.clone())?
                .into_iter()
                .map(|x| gain * x)
                .collect())
        };
        let mut values = vec![0.0; (samples.end - samples.start) as usize];
        if self.is_median {
            let channels: Vec<Vec<f64>> = self.channels.iter().map(read).collect::<Result<_>>()?;
            let mut instant = Vec::new();
            for (index, value) in values.iter_mut().enumerate() {
                instant.clear();
                instant
                    .extend(channels.iter().map(|channel| channel[index]).filter(|x| !x.is_nan()));
                let middle = instant.len() / 2;
                if !instant.is_empty() {
                    *value = select(&mut instant, middle);
                }
            }
        } else {
            for channel in &self.channels {
                for (sum, x) in values.iter_mut().zip(read(channel)?) {
                    *sum += x;
                }
            }
            for sum in &mut values {
                *sum /= self.channels.len() as f64;
            }
        }
        let values: Arc<[f64]> = values.into();
        *last() = (samples, values.clone());
        Ok(values)
    }
}
