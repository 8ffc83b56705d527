//! One detector's measurements of a montage, gathered a few channels at a time and kept for reuse.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::decision::Measurements;
use crate::app::jobs::{Lane, Task, Worker};
use crate::detectors::{Detector, Measurement, Settings, extend};
use crate::error::Error;
use crate::recording::Signal;
use crate::text::Name;

/// A job can start only once in a frame, so short channels are measured together in one job, up to
/// this many samples.
const BATCH: usize = 1 << 19;

pub struct MeasurementCache {
    pub detector: &'static dyn Detector,
    /// A measurement that was made with earlier settings stays in view until it is replaced.
    measured: Measurements,
    settings: Settings,
    /// The channels that have been measured with `settings`.
    current: BTreeSet<Name>,
    running: Option<(Vec<Name>, Task<Vec<Measurement>>)>,
    /// Channels done and wanted.
    count: (usize, usize),
    /// The measured channels whose signals have grown since. The one that has waited longest is
    /// first.
    behind: Vec<Name>,
    stopped: bool,
    /// Whether more channels would have been measured if there were the memory.
    pub is_out_of_room: bool,
    pub failure: Option<Error>,
}

impl MeasurementCache {
    pub fn new(detector: &'static dyn Detector) -> Self {
        Self {
            detector,
            measured: Measurements::new(),
            settings: Settings::default(),
            current: BTreeSet::new(),
            running: None,
            count: (0, 0),
            behind: Vec::new(),
            stopped: false,
            is_out_of_room: false,
            failure: None,
        }
    }

    /// Works towards a measurement of each of `wanted` that the detector can run on, in that order.
    /// It starts on no new channel that would take more than `room` bytes. Returns whether the
    /// measurements have changed.
    pub fn advance(
        &mut self,
        worker: &Worker,
        wanted: &[&Signal],
        settings: &Settings,
        room: usize,
    ) -> bool {
        self.advance_if(true, worker, wanted, settings, room)
    }

    /// Like [`Self::advance`]. If `may_work` is false, it cancels any job and only notes what is
    /// left to measure.
    pub fn advance_if(
        &mut self,
        may_work: bool,
        worker: &Worker,
        wanted: &[&Signal],
        settings: &Settings,
        room: usize,
    ) -> bool {
        let detector = self.detector;
        let measuring = settings.for_measuring(detector);
        if measuring != self.settings {
            self.settings = measuring;
            self.running = None;
            self.current.clear();
            self.behind.clear();
        }
        let ended =
            self.running.as_ref().and_then(|(names, task)| Some((names.clone(), task.poll()?)));
        let mut changed = ended.is_some();
        if let Some((names, outcome)) = ended {
            self.running = None;
            match outcome {
                Ok(measurements) => {
                    self.current.extend(names.iter().cloned());
                    self.measured
                        .extend(names.into_iter().zip(measurements.into_iter().map(Arc::new)));
                }
                Err(error) => (self.failure, self.stopped) = (Some(error), true),
            }
        }

        let usable = || wanted.iter().copied().filter(|signal| detector.supports(signal, settings));
        let missing: Vec<&Signal> =
            usable().filter(|signal| !self.current.contains(&signal.name)).collect();
        self.count = (usable().count() - missing.len(), usable().count());
        let is_usable = |name: &Name| usable().any(|signal| signal.name == *name);
        let dropped = self.running.take_if(|(names, _)| !may_work || !names.iter().all(is_usable));
        self.behind.extend(dropped.into_iter().flat_map(|(names, _)| names));
        // Channels of one recording take much the same.
        let needed = self.measured.values().map(|measurement| measurement.bytes).max().unwrap_or(0);
        let fits = |signal: &&Signal| needed < room || self.measured.contains_key(&signal.name);
        let mut next: Vec<&Signal> = missing.iter().copied().filter(fits).collect();
        self.is_out_of_room = next.is_empty() && !missing.is_empty();
        if next.is_empty() {
            next.extend(
                self.behind.iter().filter_map(|name| usable().find(|signal| signal.name == *name)),
            );
        }
        if may_work
            && self.running.is_none()
            && !self.stopped
            && let Some(first) = next.first()
        {
            next.truncate((BATCH / first.length().max(1)).max(1));
            self.start(worker, &next, settings.clone());
        }
        if self.running.is_none() {
            // What will not be replaced must not pass for a result of the present settings.
            changed |= self.measured.len() > self.current.len();
            self.measured.retain(|name, _| self.current.contains(name));
        }
        changed
    }

    fn start(&mut self, worker: &Worker, signals: &[&Signal], settings: Settings) {
        let names: Vec<Name> = signals.iter().map(|signal| signal.name.clone()).collect();
        self.behind.retain(|name| !names.contains(name));
        let earlier = |name: &Name| {
            if self.current.contains(name)
                && let Some(measured) = self.measured.get(name)
            {
                measured.clone()
            } else {
                Default::default()
            }
        };
        let work: Vec<_> =
            signals.iter().map(|&signal| (signal.clone(), earlier(&signal.name))).collect();
        let detector = self.detector;
        let task = worker.spawn(Lane::Detect, move |progress| {
            progress.expect(work.iter().map(|(signal, _)| signal.length()).sum());
            work.iter()
                .map(|(signal, earlier)| extend(detector, signal, &settings, earlier, progress))
                .collect()
        });
        self.running = Some((names, task));
    }

    /// Call this when the signals have become longer.
    pub fn note_growth(&mut self) {
        for name in self.current.iter().chain(self.running.iter().flat_map(|(names, _)| names)) {
            if !self.behind.contains(name) {
                self.behind.push(name.clone());
            }
        }
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// Whether every channel that was wanted has been measured.
    pub fn is_complete(&self) -> bool {
        self.count.0 > 0 && self.count.0 == self.count.1
    }

    /// About how much more memory the channels that are left will take.
    pub fn bytes_to_come(&self) -> usize {
        (self.count.1 - self.count.0) * self.bytes() / self.measured.len().max(1)
    }

    pub fn bytes(&self) -> usize {
        self.measured.values().map(|measurement| measurement.bytes).sum()
    }

    pub fn measurement(&self, channel: &str) -> Option<&Arc<Measurement>> {
        self.measured.get(channel)
    }

    pub fn measurements(&self) -> &Measurements {
        &self.measured
    }

    /// Whether a channel has been measured with the present settings.
    pub fn is_current(&self, channel: &str) -> bool {
        self.current.contains(channel)
    }

    /// Whether [`Self::advance`] still has one of `wanted` to measure, and will go on to do so.
    pub fn will_measure(&self, wanted: &[&Signal], settings: &Settings) -> bool {
        let is_missing = |signal: &&Signal| {
            !self.is_current(&signal.name) || settings.for_measuring(self.detector) != self.settings
        };
        !self.stopped && !self.is_out_of_room && wanted.iter().any(is_missing)
    }

    /// Keeps the channels that are done.
    pub fn cancel(&mut self) {
        self.behind.extend(self.running.take().into_iter().flat_map(|(names, _)| names));
        self.stopped = true;
    }

    pub fn resume(&mut self) {
        self.failure = None;
        self.stopped = false;
    }

    /// Forgets everything, for when a name may mean another signal.
    pub fn reset(&mut self) {
        *self = Self::new(self.detector);
    }

    /// `None` unless it is measuring a channel for the first time.
    pub fn progress(&self) -> Option<f32> {
        let is_new = |names: &[Name]| !names.iter().all(|name| self.current.contains(name));
        let (names, task) = self.running.as_ref().filter(|(names, _)| is_new(names))?;
        Some((self.count.0 as f32 + names.len() as f32 * task.fraction()) / self.count.1 as f32)
    }

    /// The channels done and wanted, if it is not running and some are left.
    pub fn unfinished(&self) -> Option<(usize, usize)> {
        let is_left_behind = |name: &&Name| self.stopped && self.current.contains(*name);
        let done = self.count.0.saturating_sub(self.behind.iter().filter(is_left_behind).count());
        (self.progress().is_none() && done < self.count.1).then_some((done, self.count.1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::signals;

    #[test]
    fn short_channels_are_measured_in_one_job() {
        let recording =
            crate::simulate::recording(&crate::simulate::sheep::FetalSheep::new(20, 1), "a.edf");
        let (worker, signals) = (Worker::new(|| {}), signals(recording.unwrap()));
        let mut cache = MeasurementCache::new(crate::detectors::DETECTORS[0]);
        while !cache.advance(&worker, &[&signals[0], &signals[1]], &Settings::default(), 1 << 30) {}
        assert_eq!(cache.count, (2, 2));
    }

    #[test]
    fn it_stops_where_the_next_channel_would_not_fit() {
        let (worker, signals) = (Worker::new(|| {}), signals(crate::simulate::demo().unwrap()));
        let (mut cache, wanted) =
            (MeasurementCache::new(crate::detectors::DETECTORS[0]), [&signals[0], &signals[1]]);
        let mut finish = |room: usize| {
            while cache.advance(&worker, &wanted, &Settings::default(), room) || worker.is_busy() {}
            (cache.is_out_of_room, cache.unfinished())
        };
        assert_eq!([finish(1000), finish(1 << 30)], [(true, Some((1, 2))), (false, None)]);
    }
}
