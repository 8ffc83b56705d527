//! The review saves itself: in the background after each change, and at once before it is left.
//! The view is saved in the same way, to a file of its own.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::Session;
use crate::app::jobs::{Lane, Task, Worker};
use crate::error::{Error, Result};
use crate::recording::{Fingerprint, Recording};
use crate::review::file::ReviewFile;
use crate::review::store::{Store, Trouble};
use crate::review::{Setup, view_file};
use crate::text::Name;
use crate::view::View;

/// The least time between saves, so that a drag is not written sixty times a second.
const INTERVAL: Duration = Duration::from_millis(300);
const RETRY: Duration = Duration::from_secs(2);

/// Enough to tell whether two states differ.
#[derive(Clone, Default, PartialEq)]
struct Stamp {
    /// A count of edits, and the selected trace if that is the one that is analysed.
    review: (u64, Option<Name>),
    view: View,
}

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
    /// The setup that the session began with.
    start: Setup,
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
            start: Setup::default(),
        }
    }

    /// What the user can settle by setting the file aside.
    pub fn trouble(&self) -> Option<&Trouble> {
        self.trouble.as_ref().filter(|trouble| !matches!(trouble, Trouble::Untouchable(_)))
    }

    pub(super) fn note_edit(&mut self) {
        self.edits += 1;
    }

    fn record(&mut self, stamp: Stamp, outcome: Result<()>) {
        self.failure = outcome.err();
        if self.failure.is_some() {
            self.not_before = Instant::now() + RETRY;
        } else {
            self.exists |= stamp.review != self.saved.review;
            self.saved = stamp;
        }
    }

    fn finish_writing(&mut self) {
        if let Some((stamp, task)) = self.writing.take() {
            self.record(stamp, task.wait());
        }
    }
}

fn locked(store: &Mutex<Store>) -> std::sync::MutexGuard<'_, Store> {
    store.lock().unwrap_or_else(PoisonError::into_inner)
}

fn save_view(review: &Path, view: &View) {
    // Losing only the place in the recording is no reason to alarm the user, or to block quitting.
    let _ = view_file::write_beside(review, view);
}

impl Session {
    fn stamp(&self) -> Stamp {
        Stamp { review: (self.saver.edits, self.analysed_selection()), view: self.view.clone() }
    }

    fn analysed_selection(&self) -> Option<Name> {
        self.signal().filter(|_| self.setup().selected_only).map(|signal| signal.name.clone())
    }

    fn is_behind(&self) -> bool {
        !self.saver.path.as_os_str().is_empty() && self.saver.saved != self.stamp()
    }

    /// Takes the present state as the one that there is no need to save.
    pub(super) fn assume_saved(&mut self) {
        (self.saver.saved, self.saver.start) = (self.stamp(), self.setup().clone());
        if !self.saver.exists {
            locked(&self.saver.store).start_from(self.review_file());
        }
    }

    /// Makes a change to the view that the user did not ask for, and that is not worth a file.
    pub(super) fn unasked(&mut self, change: fn(&mut Self)) {
        let was_saved = self.saver.saved.view == self.view;
        change(self);
        if was_saved {
            self.saver.saved.view.clone_from(&self.view);
        }
    }

    pub fn save_state(&self) -> SaveState<'_> {
        match &self.saver.failure {
            Some(error) => SaveState::Failed(error),
            None if self.is_behind() => SaveState::Saving,
            None if self.saver.exists => SaveState::Saved,
            None => SaveState::NothingYet,
        }
    }

    pub fn review_file(&self) -> ReviewFile {
        let mut file =
            ReviewFile::new(&self.recording, self.saver.fingerprint, &self.rater, &self.review);
        file.setup.selected = self.analysed_selection();
        file
    }

    /// The present state, and a job that writes whichever of the review and the view has changed.
    fn saving_job(&self) -> (Stamp, impl FnOnce() -> Result<()> + Send + use<>) {
        let (stamp, Saver { saved, store, path, .. }) = (self.stamp(), &self.saver);
        let file = (stamp.review != saved.review).then(|| self.review_file());
        let view = (stamp.view != saved.view).then(|| stamp.view.clone());
        let (store, path) = (store.clone(), path.clone());
        let job = move || {
            if let Some(file) = file {
                locked(&store).save(&file)?;
            }
            if let Some(view) = view {
                save_view(&path, &view);
            }
            Ok(())
        };
        (stamp, job)
    }

    /// Returns how long until the next save is due, if one is waiting.
    pub fn autosave(&mut self, worker: &Worker) -> Option<Duration> {
        if let Some((stamp, task)) = &self.saver.writing {
            let (outcome, stamp) = (task.poll()?, stamp.clone());
            self.saver.writing = None;
            self.saver.record(stamp, outcome);
        }
        if !self.is_behind() || self.saver.trouble.is_some() {
            return None;
        }
        if let Some(delay) = self.saver.not_before.checked_duration_since(Instant::now()) {
            return Some(delay);
        }
        let (stamp, job) = self.saving_job();
        self.saver.writing = Some((stamp, worker.spawn(Lane::Save, move |_| job())));
        self.saver.not_before = Instant::now() + INTERVAL;
        None
    }

    /// Returns whether every edit is on the disk.
    pub fn save_now(&mut self) -> bool {
        self.collect_snaps(true);
        self.saver.finish_writing();
        if self.is_behind() && self.saver.trouble.is_none() {
            let (stamp, job) = self.saving_job();
            self.saver.record(stamp, job());
        }
        self.saver.saved.review.0 == self.saver.edits
    }

    /// Saves at `path` now and, if that works, from now on.
    pub fn save_to(&mut self, path: PathBuf) -> Result<()> {
        self.saver.finish_writing();
        self.collect_snaps(true);
        let mut store = Store::new(path.clone());
        store.save(&self.review_file())?;
        save_view(&path, &self.view);
        (self.saver.path, self.saver.store) = (path, Arc::new(Mutex::new(store)));
        (self.saver.trouble, self.saver.exists) = (None, true);
        self.saver.record(self.stamp(), Ok(()));
        self.tell(&format!("The review is now kept in {}", self.saver.path.display()));
        Ok(())
    }

    /// Saves these edits together with another window's. The session must then be opened again.
    pub fn combine(&mut self) -> Result<()> {
        self.saver.finish_writing();
        self.collect_snaps(true);
        save_view(&self.saver.path, &self.view);
        locked(&self.saver.store).save_combined(self.review_file())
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
            Some(earlier) => file.on_top_of(earlier, &self.saver.start),
            None => file,
        };
        Store::new(self.saver.path.clone()).replace(&trouble, &file)
    }
}
