//! The potential at every electrode over a short time, for maps and for finding artefacts.

use std::sync::Arc;

use crate::dsp::filter::ZeroPhase;
use crate::error::Result;
use crate::recording::{Field, Signal, Span};

pub struct FieldExcerpt {
    pub field: Arc<Field>,
    pub start_s: f64,
    pub rate_hz: f64,
    /// One row for each electrode, in µV.
    pub values: Vec<Vec<f64>>,
}

impl FieldExcerpt {
    /// Reads one excerpt for each segment that `span` touches. `head` is from [`Signal::whole_head`].
    pub fn read(head: &Signal, span: Span, filter: &ZeroPhase) -> Result<Vec<Self>> {
        let Some(field) = head.field() else { return Ok(Vec::new()) };
        let excerpt = |segment| {
            let channels = field
                .channels
                .iter()
                .map(|&index| head.of_channel(index).excerpt(segment, span, filter));
            let channels = channels.collect::<Result<Vec<_>>>()?;
            Ok(Self {
                field: field.clone(),
                start_s: channels[0].start_s,
                rate_hz: head.rate_hz,
                values: field
                    .potentials(channels.into_iter().map(|channel| channel.values).collect()),
            })
        };
        head.segments_in(span).iter().map(excerpt).collect()
    }

    pub fn len(&self) -> usize {
        self.values[0].len()
    }

    pub fn time_s(&self, sample: usize) -> f64 {
        self.start_s + sample as f64 / self.rate_hz
    }

    /// Each electrode's potential at the nearest sample, if the excerpt covers that time.
    pub fn at(&self, time_s: f64) -> Option<Vec<f64>> {
        let sample = ((time_s - self.start_s) * self.rate_hz).round();
        let is_inside = (0.0..self.len() as f64).contains(&sample);
        is_inside.then(|| self.values.iter().map(|row| row[sample as usize]).collect())
    }
}
