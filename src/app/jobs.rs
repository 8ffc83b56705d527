//! Background work.
//!
//! A [`Worker`] runs jobs in [`Lane`]s, each with threads of its own, so hours of detection never
//! hold up the visible page. A job's result arrives through its [`Task`], and dropping the task
//! cancels it, so a stale result cannot arrive. [`Latest`] keeps one result in step with a request
//! that keeps changing.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, TryRecvError, bounded, unbounded};

use crate::error::{Error, Result};
use crate::progress::Progress;

#[derive(Debug, Clone, Copy)]
pub enum Lane {
    /// Short jobs that a key press waits for, in order.
    Edit,
    /// Loading files, which may take minutes.
    Open,
    /// The traces of the page, which nothing else should hold up.
    Traces,
    /// Everything else that is computed for the page, such as a pane's picture.
    Pictures,
    /// Passes over the whole file for its overview and annotations.
    Survey,
    Detect,
    /// Detection around the page, while the rest of the recording is being measured.
    DetectPage,
    /// Listing, counting and scoring the events.
    Events,
    /// Sweeps and training.
    Study,
    /// The gallery, and learning from verdicts.
    BulkReview,
    /// Small reads.
    Disk,
    Export,
    /// Nothing else may hold up the review.
    Save,
}

/// The number of threads for each lane, in the order of [`Lane`].
const THREADS: [usize; 13] = [1, 1, 1, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1];

type Job = Box<dyn FnOnce() + Send>;

/// The worker's threads end when it is dropped.
pub struct Worker {
    lanes: [Sender<Job>; THREADS.len()],
    wake: Arc<dyn Fn() + Send + Sync>,
    /// Every task holds a clone, so the count says whether any is outstanding.
    tasks: Arc<()>,
}

impl Worker {
    /// `wake` is called, on any thread, whenever a job has ended.
    pub fn new(wake: impl Fn() + Send + Sync + 'static) -> Self {
        let lane = |threads: usize| {
            let (sender, receiver) = unbounded::<Job>();
            for receiver in std::iter::repeat_n(receiver, threads) {
                std::thread::spawn(move || receiver.iter().for_each(|job| job()));
            }
            sender
        };
        Self { lanes: THREADS.map(lane), wake: Arc::new(wake), tasks: Arc::default() }
    }

    pub fn spawn<T: Send + 'static>(
        &self,
        lane: Lane,
        job: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) -> Task<T> {
        let (sender, result) = bounded(1);
        let progress = Arc::new(Progress::default());
        let (shared, wake) = (progress.clone(), self.wake.clone());
        let run = move || {
            let outcome =
                catch_unwind(AssertUnwindSafe(|| shared.advance(0).and_then(|()| job(&shared))));
            if sender.send(outcome.unwrap_or_else(|_| Err(crashed()))).is_ok() {
                wake();
            }
        };
        // If the lane is gone the job is dropped, and the task reports that.
        let _ = self.lanes[lane as usize].send(Box::new(run));
        Task { result, progress, started: Instant::now(), _counted: Arc::clone(&self.tasks) }
    }

    /// Drops a value that takes long to free.
    pub fn discard(&self, value: impl Send + 'static) {
        // If the lane is gone, the value is dropped here.
        let _ = self.lanes[Lane::Events as usize].send(Box::new(move || drop(value)));
    }

    /// Whether any result is still to be collected.
    pub fn is_busy(&self) -> bool {
        Arc::strong_count(&self.tasks) > 1
    }
}

fn crashed() -> Error {
    Error::Failed(
        "A background task stopped because of a fault in Sharpwave. Your review is not affected."
            .into(),
    )
}

pub struct Task<T> {
    result: Receiver<Result<T>>,
    progress: Arc<Progress>,
    started: Instant,
    _counted: Arc<()>,
}

impl<T> Task<T> {
    pub fn poll(&self) -> Option<Result<T>> {
        match self.result.try_recv() {
            Err(TryRecvError::Empty) => None,
            outcome => Some(outcome.unwrap_or_else(|_| Err(crashed()))),
        }
    }

    pub fn wait(self) -> Result<T> {
        self.result.recv().unwrap_or_else(|_| Err(crashed()))
    }

    pub fn fraction(&self) -> f32 {
        self.progress.fraction()
    }

    pub fn status(&self, text: impl Into<String>) -> JobStatus {
        JobStatus { text: text.into(), fraction: self.fraction() }
    }
}

/// What the user is shown of a running job.
pub struct JobStatus {
    pub text: String,
    pub fraction: f32,
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

/// Takes the task out of `slot` if it has ended.
pub fn finished<T>(slot: &mut Option<Task<T>>) -> Option<Result<T>> {
    let outcome = slot.as_ref()?.poll()?;
    *slot = None;
    Some(outcome)
}

/// The result for the newest request. The one before stays in view until that is ready.
pub struct Latest<K, T> {
    running: Option<(K, Task<T>)>,
    ready: Option<(K, Result<T>)>,
}

impl<K, T> Default for Latest<K, T> {
    fn default() -> Self {
        Self { running: None, ready: None }
    }
}

impl<K: PartialEq + Clone, T> Latest<K, T> {
    /// A job younger than this may finish although it is stale. Otherwise a drag, which changes
    /// the request every frame, would show nothing new until it ended.
    const GRACE: Duration = Duration::from_millis(120);

    /// Collects a finished job and, if `key` is not what that was for, starts one with `spawn`.
    pub fn want(&mut self, key: K, spawn: impl FnOnce(K) -> Task<T>) {
        if let Some((key, outcome)) =
            self.running.as_ref().and_then(|(k, task)| Some((k, task.poll()?)))
        {
            self.ready = Some((key.clone(), outcome));
            self.running = None;
        }
        let may_go_on = |(running, task): &(K, Task<T>)| {
            *running == key || task.started.elapsed() < Self::GRACE
        };
        if self.ready.as_ref().is_some_and(|(ready, _)| *ready == key) {
            self.running = None;
        } else if !self.running.as_ref().is_some_and(may_go_on) {
            self.running = Some((key.clone(), spawn(key)));
        }
    }

    /// Gives up any job, and keeps the last result. Call it while no result is wanted, because a
    /// job that nobody collects would keep the window drawing.
    pub fn pause(&mut self) {
        self.running = None;
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    pub fn get(&self) -> Option<(&K, &T)> {
        self.ready.as_ref().and_then(|(key, outcome)| Some((key, outcome.as_ref().ok()?)))
    }

    pub fn error(&self) -> Option<&Error> {
        self.ready.as_ref()?.1.as_ref().err()
    }

    /// How far a job is that has run long enough for the user to wonder.
    pub fn slow_progress(&self) -> Option<f32> {
        let (_, task) = self.running.as_ref()?;
        (task.started.elapsed() > 3 * Self::GRACE).then(|| task.fraction())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A job that runs until it is cancelled, and then says so.
    fn endless(worker: &Worker, lane: Lane) -> (Task<u32>, Receiver<()>) {
        let (sender, signals) = unbounded();
        let task = worker.spawn(lane, move |progress| {
            sender.send(()).unwrap();
            while progress.advance(1).is_ok() {
                std::thread::yield_now();
            }
            sender.send(()).unwrap();
            Ok(0)
        });
        signals.recv().unwrap();
        (task, signals)
    }

    #[test]
    fn a_long_detection_does_not_hold_up_the_page_and_stops_when_dropped() {
        let worker = Worker::new(|| {});
        let (detection, stopped) = endless(&worker, Lane::Detect);
        assert_eq!(worker.spawn(Lane::Traces, |_| Ok(7)).wait(), Ok(7));
        assert!(worker.is_busy());
        drop(detection);
        stopped.recv_timeout(Duration::from_secs(30)).unwrap();
        assert!(!worker.is_busy());
    }

    #[test]
    fn a_job_that_panics_becomes_a_message_and_the_lane_goes_on() {
        let worker = Worker::new(|| {});
        let crash = worker.spawn(Lane::Edit, |_| -> Result<()> { panic!("on purpose") });
        assert_eq!(crash.wait(), Err(crashed()));
        assert_eq!(worker.spawn(Lane::Edit, |_| Ok(1)).wait(), Ok(1));
    }

    #[test]
    fn a_stale_result_never_arrives() {
        let worker = Worker::new(|| {});
        let mut latest = Latest::default();
        let (stale, _signals) = endless(&worker, Lane::Traces);
        latest.want(1, |_| stale);
        while latest.get().is_none() {
            latest.want(2, |key| worker.spawn(Lane::Traces, move |_| Ok(key * 10)));
        }
        assert_eq!(latest.get(), Some((&2, &20)));
    }
}
