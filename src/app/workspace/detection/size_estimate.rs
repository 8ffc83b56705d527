//! Estimating how much memory a detector's measurements will take, before they are made.
//!
//! In a recording of several days, the measurement of one channel can exceed the whole memory limit.
//! So a few minutes of the first channel are measured, and their size is scaled up.

use std::collections::BTreeSet;

use crate::app::jobs::{Lane, Latest, Worker};
use crate::detectors::{Detector, Settings, chunks, measure_span};
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{Signal, Span};
use crate::text::Name;

/// A channel with no more samples than this takes little memory, so it needs no estimate.
const FEW_SAMPLES: usize = 1 << 22;
/// The estimate comes from about this many excerpts, which are spread over the recording.
const EXCERPTS: usize = 8;
const EXCERPT_S: f64 = 60.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fit {
    NotYetKnown,
    Fits,
    TooLarge,
}

#[derive(Default)]
pub struct SizeEstimate {
    bytes: Latest<(Settings, BTreeSet<Name>), usize>,
}

impl SizeEstimate {
    /// Works towards an estimate, and says whether the measurements of `signals` fit in `room` bytes.
    pub fn fit(
        &mut self,
        worker: &Worker,
        detector: &'static dyn Detector,
        signals: &[&Signal],
        settings: &Settings,
        room: usize,
    ) -> Fit {
        if signals.iter().all(|signal| signal.length() <= FEW_SAMPLES) {
            self.pause();
            return Fit::Fits;
        }
        let names = signals.iter().map(|signal| signal.name.clone()).collect();
        self.bytes.want((settings.for_measuring(detector), names), |_| {
            let (first, count, settings) = (signals[0].clone(), signals.len(), settings.clone());
            worker.spawn(Lane::Detect, move |progress| {
                Ok(count * channel_bytes(detector, &first, &settings, progress)?)
            })
        });
        match self.bytes.get() {
            _ if self.bytes.is_running() => Fit::NotYetKnown,
            Some((_, &bytes)) if bytes > room => Fit::TooLarge,
            // If the excerpts could not be measured, the measurement itself will report the cause.
            _ => Fit::Fits,
        }
    }

    pub fn is_running(&self) -> bool {
        self.bytes.is_running()
    }

    pub fn pause(&mut self) {
        self.bytes.pause();
    }
}

fn channel_bytes(
    detector: &dyn Detector,
    signal: &Signal,
    settings: &Settings,
    progress: &Progress,
) -> Result<usize> {
    let (spans, step) = (signal.spans(), (chunks(signal).count() / EXCERPTS).max(1));
    let (mut bytes, mut measured_s) = (0, 0.0);
    for chunk in chunks(signal).skip(step / 2).step_by(step) {
        let onset_s = chunk.segment.span.onset_s + chunk.offsets_s.start;
        let excerpt = Span::between(onset_s, onset_s + EXCERPT_S);
        bytes += measure_span(detector, signal, settings, excerpt, progress)?.bytes;
        measured_s += spans.seconds_in(excerpt);
    }
    Ok((bytes as f64 * spans.total_s() / measured_s) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detectors::seizure::REPEAT;
    use crate::detectors::{STFT_SPIKE, measure};
    use crate::review::Tuning;
    use crate::simulate::sheep::FetalSheep;
    use crate::testing::signals;

    #[test]
    fn the_size_of_long_measurements_is_known_before_they_are_made() {
        let recording = crate::simulate::recording(&FetalSheep::new(4200, 1), "a.edf");
        let (worker, signals) = (Worker::new(|| {}), signals(recording.unwrap()));
        for detector in [STFT_SPIKE, REPEAT] {
            let settings = Settings::new(detector, &Tuning::default());
            let bytes_of =
                |signal| measure(detector, signal, &settings, &Progress::default()).unwrap().bytes;
            let bytes = bytes_of(&signals[0]) + bytes_of(&signals[1]);

            let mut estimate = SizeEstimate::default();
            let mut fit = |room| {
                estimate.fit(&worker, detector, &[&signals[0], &signals[1]], &settings, room)
            };
            assert_eq!(fit(bytes), Fit::NotYetKnown);
            while fit(bytes) == Fit::NotYetKnown {
                std::thread::yield_now();
            }
            assert_eq!([fit(bytes * 3 / 4), fit(bytes * 5 / 4)], [Fit::TooLarge, Fit::Fits]);
        }
    }
}
