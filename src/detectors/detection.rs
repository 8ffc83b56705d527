//! What a detector finds, on one channel or on all of them together.

use std::sync::Arc;

use super::{Detector, DetectorKind, Measurement, Settings, seizure};
use crate::detectors::Extent;
use crate::recording::{ChannelSet, Span};
use crate::text::Name;

#[derive(Debug, Clone, PartialEq)]
pub struct Detection {
    pub extent: Extent,
    pub label: Name,
    /// The height of the trace.
    pub score: f64,
    /// The peak of the trace that it came from.
    pub peak: Span,
    /// Which of the measurement's candidates it came from.
    pub candidate: usize,
    /// Set if a person should say how many spikes the peak holds.
    pub ambiguity: Option<Ambiguity>,
    /// Set for an event that spans channels.
    pub channels: Option<ChannelSet>,
    pub pattern: Option<Arc<seizure::ridge::Pattern>>,
}

impl Detection {
    pub fn new(extent: Extent, label: &Name, score: f64, candidate: usize) -> Self {
        Self {
            extent,
            label: label.clone(),
            score,
            peak: extent.span(),
            candidate,
            ambiguity: None,
            channels: None,
            pattern: None,
        }
    }
}

/// Why a peak is non-resolvable.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ambiguity {
    /// The peak's duration divided by the mean peak duration, if the peak is too long.
    pub relative_width: Option<f64>,
    /// How many spike-like apexes the raw trace has under the peak.
    pub apexes: usize,
}

impl Ambiguity {
    pub fn suggested_count(&self) -> usize {
        self.apexes.min(9)
    }
}

/// The channel of a seizure detector's findings, which come from all channels together.
pub const POOLED: &str = "";

/// What one detector found on one channel.
pub struct ChannelDetections {
    pub detector: Name,
    pub channel: Name,
    pub detections: Vec<Detection>,
}

/// What one detector makes of its measurements of all channels.
#[derive(Default)]
pub struct Results {
    pub findings: Vec<ChannelDetections>,
    /// What the findings of the channel [`POOLED`] came from.
    pub pooled: Option<Measurement>,
}

impl Results {
    /// Applies the thresholds. It reads no signal.
    pub fn decide(
        detector: &dyn Detector,
        channels: &[(Name, &Measurement)],
        settings: &Settings,
    ) -> Self {
        let decide = |channel: &Name, measurement: &Measurement| ChannelDetections {
            detector: detector.info().id.into(),
            channel: channel.clone(),
            detections: detector.decide(measurement, settings),
        };
        match detector.kind() {
            DetectorKind::Transient(_) => {
                let each = channels.iter().map(|(name, measurement)| decide(name, measurement));
                Self { findings: each.collect(), pooled: None }
            }
            DetectorKind::Seizure(seizure_detector) => {
                let measurements: Vec<&Measurement> =
                    channels.iter().map(|&(_, measurement)| measurement).collect();
                let pooled = seizure_detector.pool(&measurements, settings);
                let mut found = decide(&POOLED.into(), &pooled);
                for detection in &mut found.detections {
                    let span = detection.extent.span();
                    detection.channels =
                        seizure::contributing(seizure_detector, channels, span, settings);
                }
                Self { findings: vec![found], pooled: Some(pooled) }
            }
        }
    }
}
