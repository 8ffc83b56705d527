//! The review saves itself: in the background after each change, and at once before it is left.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::Session;
use crate::error::{Error, Result};
use crate::recording::{Fingerprint, Recording};
use crate::review::file::ReviewFile;
use crate::review::store::{Store, Trouble};
use crate::review::view::View;
use crate::worker::{Lane, Task, Worker};

/// The least time between saves, so that a drag is not written sixty times a second.
const INTERVAL: Duration = Duration::from_millis(300);
const RETRY: Duration = Duration::from_secs(2);

/// A count of edits, and a view: enough to tell whether two states differ.
type Stamp = (u64, View);

pub struct Saver {
    pub path: PathBuf,
    store: Arc<Mutex<Store>>,
    edits: u64,
    saved: Stamp,
    exists: bool,
    writing: Option<(Stamp, Task<()>)>,
    not_before: Instant,
    failure: Option<Error>,
    /// While there is any, nothing is written here.
    trouble: Option<Trouble>,
    pub(super) fingerprint: Option<Fingerprint>,
    /// The review as of a count of edits. Turning a page changes none of it.
    work: Option<(u64, Arc<ReviewFile>)>,
}

#[derive(Debug, PartialEq)]
pub enum SaveState<'a> {
    NothingYet,
    Saving,
    Saved,
    Failed(&'a Error),
}

impl Saver {
    /// A file that cannot be read shows as a failure to save, and is never replaced.
    pub(super) fn open(path: PathBuf, recording: &Recording) -> (Self, Option<ReviewFile>) {
        let mut store = Store::new(path.clone());
        let (file, trouble) = match store.load(recording) {
            Ok(file) => (file, None),
            Err(trouble) => (None, Some(trouble)),
        };
        let failure = trouble.as_ref().map(|trouble| trouble.error(&path));
        // A recording that cannot be read says so when it is drawn, and its labels are still saved.
        let fingerprint = file
            .as_ref()
            .filter(|file| file.has_labels())
            .and_then(|file| file.fingerprint)
            .or_else(|| recording.fingerprint().ok()?);
        let store = Arc::new(Mutex::new(store));
        let saver = Self {
            path,
            store,
            exists: file.is_some(),
            failure,
            trouble,
            fingerprint,
            ..Self::nowhere()
        };
        (saver, file)
    }

    /// For a session that stores nothing.
    pub(super) fn nowhere() -> Self {
        Self {
            path: PathBuf::new(),
            store: Arc::new(Mutex::new(Store::new(PathBuf::new()))),
            edits: 0,
            saved: Stamp::default(),
            exists: false,
            writing: None,
            not_before: Instant::now(),
            failure: None,
            trouble: None,
            fingerprint: None,
            work: None,
        }
    }

    /// What the user can settle by setting the file aside.
    pub fn trouble(&self) -> Option<&Trouble> {
        self.trouble.as_ref().filter(|trouble| !matches!(trouble, Trouble::Untouchable(_)))
    }

    pub(super) fn assume_saved(&mut self, view: &View) {
        self.saved = (self.edits, view.clone());
    }

    pub(super) fn note_edit(&mut self) {
        self.edits += 1;
    }

    fn is_behind(&self, view: &View) -> bool {
        !self.path.as_os_str().is_empty() && (self.saved.0 != self.edits || self.saved.1 != *view)
    }

    fn record(&mut self, stamp: Stamp, outcome: Result<()>) {
        self.failure = outcome.err();
        match self.failure {
            Some(_) => self.not_before = Instant::now() + RETRY,
            None => (self.saved, self.exists) = (stamp, true),
        }
    }

    fn finish_writing(&mut self) {
        if let Some((stamp, task)) = self.writing.take() {
            self.record(stamp, task.wait());
        }
    }
}

fn save(store: &Mutex<Store>, file: &ReviewFile) -> Result<()> {
    store.lock().unwrap_or_else(PoisonError::into_inner).save(file)
}

impl Session {
    pub fn save_state(&self) -> SaveState<'_> {
        match &self.saver.failure {
            Some(error) => SaveState::Failed(error),
            None if self.saver.is_behind(&self.view) => SaveState::Saving,
            None if self.saver.exists => SaveState::Saved,
            None => SaveState::NothingYet,
        }
    }

    pub fn review_file(&self) -> ReviewFile {
        ReviewFile::new(
            &self.recording,
            self.saver.fingerprint,
            &self.rater,
            &self.review,
            &self.view,
        )
    }

    fn snapshot(&self) -> (Stamp, ReviewFile) {
        ((self.saver.edits, self.view.clone()), self.review_file())
    }

    /// Returns how long until the next save is due, if one is waiting.
    pub fn autosave(&mut self, worker: &Worker) -> Option<Duration> {
        if let Some((stamp, task)) = &self.saver.writing {
            let (outcome, stamp) = (task.poll()?, stamp.clone());
            self.saver.writing = None;
            self.saver.record(stamp, outcome);
        }
        if !self.saver.is_behind(&self.view) || self.saver.trouble.is_some() {
            return None;
        }
        if let Some(delay) = self.saver.not_before.checked_duration_since(Instant::now()) {
            return Some(delay);
        }
        let (edits, view, store) = (self.saver.edits, self.view.clone(), self.saver.store.clone());
        let kept = self.saver.work.take().filter(|(own, _)| *own == edits);
        let work = kept.map_or_else(|| self.review_file().into(), |(_, work)| work);
        let (stamp, fingerprint, duration_s) =
            ((edits, view.clone()), self.saver.fingerprint, Some(self.recording.duration_s()));
        self.saver.work = Some((edits, Arc::clone(&work)));
        let job = move |_: &_| {
            let mut file = ReviewFile::clone(&work);
            (file.view, file.fingerprint, file.duration_s) = (view, fingerprint, duration_s);
            save(&store, &file)
        };
        self.saver.writing = Some((stamp, worker.spawn(Lane::Save, job)));
        self.saver.not_before = Instant::now() + INTERVAL;
        None
    }

    /// Returns whether every edit is on the disk. A position that is not is no reason to stay.
    pub fn save_now(&mut self) -> bool {
        self.collect_snaps(true);
        self.saver.finish_writing();
        if self.saver.is_behind(&self.view) && self.saver.trouble.is_none() {
            let (stamp, file) = self.snapshot();
            let outcome = save(&self.saver.store, &file);
            self.saver.record(stamp, outcome);
        }
        self.saver.saved.0 == self.saver.edits
    }

    /// Saves at `path` now and, if that works, from now on.
    pub fn save_to(&mut self, path: PathBuf) -> Result<()> {
        self.saver.finish_writing();
        self.collect_snaps(true);
        let (mut store, (stamp, file)) = (Store::new(path.clone()), self.snapshot());
        store.save(&file)?;
        (self.saver.path, self.saver.store) = (path, Arc::new(Mutex::new(store)));
        self.saver.trouble = None;
        self.saver.record(stamp, Ok(()));
        self.tell(&format!("The review is now kept in {}", self.saver.path.display()));
        Ok(())
    }

    /// Saves these edits together with another window's. The session must then be opened again.
    pub fn combine(&mut self) -> Result<()> {
        self.saver.finish_writing();
        self.collect_snaps(true);
        self.saver
            .store
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .save_combined(self.review_file())
    }

    /// Moves the troubled file aside, and returns where to. In its place go the edits that were made
    /// here, on top of what it offered if that is taken. The session must then be opened again.
    pub fn recover(&mut self, takes_offer: bool) -> Result<PathBuf> {
        let trouble = self.saver.trouble().cloned().ok_or(Error::Cancelled)?;
        let file = self.review_file();
        let earlier = match (&trouble, self.saver.fingerprint) {
            (Trouble::OtherRate(then_hz, file), Some(now)) => {
                Some(file.clone().stretched(if takes_offer { then_hz / now.rate_hz } else { 1.0 }))
            }
            _ => trouble.offer().filter(|_| takes_offer).cloned(),
        };
        let file = match earlier {
            Some(earlier) => file.on_top_of(earlier),
            None => file,
        };
        Store::new(self.saver.path.clone()).replace(&trouble, &file)
    }
}
