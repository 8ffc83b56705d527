//! One detector's measurements of a montage, gathered a channel at a time and kept for reuse.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Lane, Task, Worker};
use crate::detect::{Detector, Measurement, Settings, extend};
use crate::error::Error;
use crate::recording::Signal;
use crate::review::Name;

pub struct Scan {
    pub detector: &'static dyn Detector,
    /// One made with earlier settings stays in view until it is replaced.
    measured: BTreeMap<Name, Arc<Measurement>>,
    settings: Settings,
    /// The channels that have been measured with `settings`.
    current: BTreeSet<Name>,
    running: Option<(Name, Task<Measurement>)>,
    /// Channels done and wanted.
    count: (usize, usize),
    /// Those of them whose signals have grown since, the longest waiting first.
    behind: Vec<Name>,
    stopped: bool,
    /// Whether more channels would have been measured if there were the memory.
    pub is_out_of_room: bool,
    pub failure: Option<Error>,
}

impl Scan {
    pub fn new(detector: &'static dyn Detector) -> Self {
        Self {
            detector,
            measured: BTreeMap::new(),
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
        let detector = self.detector;
        let measuring = settings.for_measuring(detector);
        if measuring != self.settings {
            (self.settings, self.running) = (measuring, None);
            self.current.clear();
            self.behind.clear();
        }
        let ended =
            self.running.as_ref().and_then(|(name, task)| Some((name.clone(), task.poll()?)));
        let mut changed = ended.is_some();
        if let Some((name, outcome)) = ended {
            self.running = None;
            match outcome {
                Ok(measurement) => {
                    self.current.insert(name.clone());
                    self.measured.insert(name, Arc::new(measurement));
                }
                Err(error) => (self.failure, self.stopped) = (Some(error), true),
            }
        }

        let usable = || {
            wanted.iter().copied().filter(|signal| detector.objection(signal, settings).is_none())
        };
        let missing: Vec<&Signal> =
            usable().filter(|signal| !self.current.contains(&signal.name)).collect();
        self.count = (usable().count() - missing.len(), usable().count());
        let dropped =
            self.running.take_if(|(name, _)| !usable().any(|signal| signal.name == *name));
        self.behind.extend(dropped.map(|(name, _)| name));
        // Channels of one recording take much the same.
        let needed = self.measured.values().map(|measurement| measurement.bytes).max().unwrap_or(0);
        let new = missing
            .iter()
            .copied()
            .find(|signal| needed < room || self.measured.contains_key(&signal.name));
        self.is_out_of_room = new.is_none() && !missing.is_empty();
        let next = new.or_else(|| {
            self.behind.iter().find_map(|name| usable().find(|signal| signal.name == *name))
        });
        if let Some(signal) = next.filter(|_| self.running.is_none() && !self.stopped) {
            let (name, signal, settings) = (signal.name.clone(), signal.clone(), settings.clone());
            let earlier = self
                .measured
                .get(&name)
                .filter(|_| self.current.contains(&name))
                .cloned()
                .unwrap_or_default();
            self.behind.retain(|other| *other != name);
            let task = worker.spawn(Lane::Detect, move |progress| {
                progress.expect(signal.length());
                extend(detector, &signal, &settings, &earlier, progress)
            });
            self.running = Some((name, task));
        }
        if self.running.is_none() {
            // What will not be replaced must not pass for a result of the present settings.
            changed |= self.measured.len() > self.current.len();
            self.measured.retain(|name, _| self.current.contains(name));
        }
        changed
    }

    /// For when the signals have become longer.
    pub fn note_growth(&mut self) {
        for name in self.current.iter().chain(self.running.iter().map(|(name, _)| name)) {
            if !self.behind.contains(name) {
                self.behind.push(name.clone());
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.measured.values().map(|measurement| measurement.bytes).sum()
    }

    pub fn measurement(&self, channel: &str) -> Option<&Arc<Measurement>> {
        self.measured.get(channel)
    }

    /// Keeps the channels that are done.
    pub fn cancel(&mut self) {
        self.behind.extend(self.running.take().map(|(name, _)| name));
        self.stopped = true;
    }

    pub fn resume(&mut self) {
        (self.failure, self.stopped) = (None, false);
    }

    /// Forgets everything, for when a name may mean another signal.
    pub fn reset(&mut self) {
        *self = Self::new(self.detector);
    }

    /// `None` unless it is measuring a channel for the first time.
    pub fn progress(&self) -> Option<f32> {
        let (_, task) = self.running.as_ref().filter(|(name, _)| !self.current.contains(name))?;
        Some((self.count.0 as f32 + task.fraction()) / self.count.1 as f32)
    }

    /// The channels done and wanted, if it is not running and some are left.
    pub fn unfinished(&self) -> Option<(usize, usize)> {
        (self.progress().is_none() && self.count.0 < self.count.1).then_some(self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::signals;

    #[test]
    fn it_stops_where_the_next_channel_would_not_fit() {
        let (worker, signals) = (Worker::new(|| {}), signals(crate::simulate::demo().unwrap()));
        let (mut scan, wanted) =
            (Scan::new(crate::detect::DETECTORS[0]), [&signals[0], &signals[1]]);
        let mut finish = |room: usize| {
            while scan.advance(&worker, &wanted, &Settings::default(), room) || worker.is_busy() {}
            (scan.is_out_of_room, scan.unfinished())
        };
        assert_eq!([finish(1000), finish(1 << 30)], [(true, Some((1, 2))), (false, None)]);
    }
}
