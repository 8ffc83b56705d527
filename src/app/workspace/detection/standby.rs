//! Measuring the detectors that are off, so that the list has their counts and ticking one is instant.
//!
//! They take their turn one at a time, and only while no detector that is on has work to do. They
//! are the first to give up their memory.

use std::collections::BTreeSet;

use super::size_estimate::{Fit, SizeEstimate};
use crate::analysis::ChosenBy;
use crate::analysis::background::BackgroundCheck;
use crate::analysis::pipeline::Job;
use crate::app::jobs::{Lane, Latest, Worker};
use crate::app::workspace::Workspace;
use crate::detectors::Settings;
use crate::recording::Signal;
use crate::text::Name;

/// How far a detector that is off has come.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Standby {
    /// The detector cannot run on this recording, or it has been stopped.
    #[default]
    Idle,
    Waiting,
    /// What it would find.
    Counted(usize, BackgroundCheck),
    TooLarge,
}

#[derive(Default)]
pub(super) struct Counter {
    pub state: Standby,
    /// The count of events, kept under the settings and the channels that it was made with.
    counted: Latest<(Settings, BTreeSet<Name>), (usize, BackgroundCheck)>,
    size: SizeEstimate,
}

impl Counter {
    pub fn give_up(&mut self) {
        *self = Self { state: Standby::TooLarge, ..Self::default() };
    }
}

impl Workspace {
    /// `room` is the memory that measurements may still take.
    pub(super) fn advance_standby(&mut self, worker: &Worker, signals: &[&Signal], room: usize) {
        // A detector that is on needs about as much memory again to decide, to list its events and to
        // measure with new settings. That memory is kept free.
        let bytes_of = |index: usize| self.detectors.analyses[index].cache.bytes();
        let room = room.saturating_sub(self.turned_on().map(bytes_of).sum());
        let is_wanted = !(self.setup().blind || self.is_staged() || self.watch.is_awake());
        let mut is_busy =
            self.turned_on().any(|index| self.detectors.analyses[index].cache.is_running());
        let off: Vec<usize> =
            (0..self.detectors.analyses.len()).filter(|&index| !self.is_running(index)).collect();
        for index in off {
            let analysis = &mut self.detectors.analyses[index];
            let (detector, settings) = (analysis.detector(), &analysis.settings);
            let inputs = detector.inputs(signals, settings);
            let usable: Vec<&Signal> = inputs.iter().map(AsRef::as_ref).collect();
            let is_too_large = analysis.standby.state == Standby::TooLarge;
            if !is_wanted || is_too_large || usable.is_empty() || analysis.lacks_model() {
                analysis.cache.advance(worker, &[], settings, room);
                if !is_too_large {
                    analysis.standby = Counter::default();
                }
                continue;
            }
            let may_start = !is_busy && !self.detectors.is_standby_paused;
            let (cache, size) = (&mut analysis.cache, &mut analysis.standby.size);
            // Once a channel has been measured, its size tells how much the others will take.
            let fit = if may_start && cache.measurements().is_empty() {
                size.fit(worker, detector, &usable, settings, room)
            } else {
                size.pause();
                Fit::Fits
            };
            cache.advance_if(may_start && fit == Fit::Fits, worker, &usable, settings, room);
            is_busy |= cache.is_running() || size.is_running();
            if fit == Fit::TooLarge || cache.is_out_of_room || cache.bytes_to_come() > room {
                cache.reset();
                analysis.standby.give_up();
            } else if cache.is_complete() {
                let measured = |signal: &&Signal| {
                    Some((signal.name.clone(), cache.measurement(&signal.name)?.clone()))
                };
                let mut channels: Vec<_> = usable.iter().filter_map(measured).collect();
                channels.sort_by(|a, b| a.0.cmp(&b.0));
                let key =
                    (settings.clone(), signals.iter().map(|signal| signal.name.clone()).collect());
                let Counter { state, counted, .. } = &mut analysis.standby;
                counted.want(key.clone(), |(settings, _)| {
                    let job = Job::new(detector, &settings, signals, ChosenBy::Review);
                    worker.spawn(Lane::Study, move |_| {
                        let find = |name: &Name| channels.iter().find(|(own, _)| own == name);
                        let outcome = job.decide(|name| Some(&*find(name)?.1));
                        Ok((outcome.count(), outcome.background))
                    })
                });
                let current = counted.get().filter(|(own, _)| **own == key);
                *state = current.map_or(Standby::Waiting, |(_, &(count, check))| {
                    Standby::Counted(count, check)
                });
            } else {
                let is_stopped = self.detectors.is_standby_paused || cache.failure.is_some();
                analysis.standby.state = if is_stopped { Standby::Idle } else { Standby::Waiting };
                analysis.standby.counted = Latest::default();
            }
        }
    }
}
