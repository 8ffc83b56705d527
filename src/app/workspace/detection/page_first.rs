//! Measuring the time around the page before the rest of a long recording.

use super::decision::Measurements;
use crate::app::jobs::{Lane, Latest, Worker};
use crate::detectors::{Detector, Settings, measure_span};
use crate::recording::{Signal, Span};
use crate::text::Name;

/// Fewer samples than this, on all channels together, are measured whole within about a second.
const MANY_SAMPLES: usize = 1 << 23;
/// The measured span starts and ends on a multiple of this, at least this far from the page. So a
/// seizure has its surroundings, and the next few pages need no new measurement.
const MARGIN_S: f64 = 60.0;
const LONGEST_PAGE_S: f64 = 600.0;

#[derive(Default)]
pub struct PageFirst {
    measured: Latest<(Settings, Span, Vec<Name>), Measurements>,
}

impl PageFirst {
    /// Whether measuring the page first saves a wait, and no setting needs the whole recording.
    /// Seizures are cut at the ends of the measured span, and unclear peaks may change.
    pub fn suits(detector: &dyn Detector, signals: &[&Signal], settings: &Settings) -> bool {
        let channels = |signal: &Signal| match signal.field() {
            Some(field) if detector.uses_the_field() => field.channels.len(),
            _ => 1,
        };
        let samples: usize = signals.iter().map(|signal| signal.length() * channels(signal)).sum();
        let whole = detector.as_transient().and_then(|own| own.whole_recording_setting(settings));
        samples > MANY_SAMPLES && whole.is_none()
    }

    /// Works towards the measurements around `page`. Returns whether they have changed.
    pub fn advance(
        &mut self,
        (worker, lane): (&Worker, Lane),
        detector: &'static dyn Detector,
        signals: &[&Signal],
        settings: &Settings,
        page: Span,
    ) -> bool {
        if page.duration_s > LONGEST_PAGE_S {
            return self.clear();
        }
        let span = Span::between(
            MARGIN_S * ((page.onset_s / MARGIN_S).floor() - 1.0),
            MARGIN_S * ((page.end_s() / MARGIN_S).ceil() + 1.0),
        );
        let mut names: Vec<Name> = signals.iter().map(|signal| signal.name.clone()).collect();
        names.sort();
        let key = |latest: &Latest<_, _>| latest.get().map(|(key, _)| Clone::clone(key));
        let before = key(&self.measured);
        self.measured.want((settings.for_measuring(detector), span, names), |_| {
            let signals: Vec<Signal> = signals.iter().copied().cloned().collect();
            let settings = settings.clone();
            worker.spawn(lane, move |progress| {
                let measured = |signal: &Signal| {
                    let measurement = measure_span(detector, signal, &settings, span, progress)?;
                    Ok((signal.name.clone(), measurement.into()))
                };
                signals.iter().map(measured).collect()
            })
        });
        key(&self.measured) != before
    }

    /// Returns whether there were any measurements.
    pub fn clear(&mut self) -> bool {
        std::mem::take(self).measurements().is_some()
    }

    pub fn measurements(&self) -> Option<&Measurements> {
        self.measured.get().map(|(_, measurements)| measurements)
    }
}
