//! The review with its history. It saves itself: in the background after each change, and at once before it is left.
//! The view is saved in the same way, to a file of its own.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::Workspace;
use crate::app::action::{Direction, Tab};
use crate::app::jobs::{Lane, Task, Worker};
use crate::error::{Error, Result};
use crate::recording::{Fingerprint, Recording};
use crate::review::exchange::ImportPlan;
use crate::review::file::ReviewFile;
use crate::review::store::{Store, Trouble};
use crate::review::{Edit, History, Id, Review, Setup, view_file};
use crate::text::{Name, count, format};
use crate::view::View;

/// The least time between saves, so that a drag is not written sixty times a second.
const INTERVAL: Duration = Duration::from_millis(300);
const RETRY: Duration = Duration::from_secs(2);

/// Enough to tell whether two states differ.
#[derive(Clone, Default, PartialEq)]
struct Stamp {
    /// The number of edits so far, and the selected trace if only that trace is analysed.
    review: (u64, Option<Name>),
    view: View,
}

pub(super) struct Saver {
    path: PathBuf,
    store: Arc<Mutex<Store>>,
    edits: u64,
    saved: Stamp,
    exists: bool,
    writing: Option<(Stamp, Task<()>)>,
    not_before: Instant,
    failure: Option<Error>,
    /// While there is any, nothing is written here.
    trouble: Option<Trouble>,
    fingerprint: Option<Fingerprint>,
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

    /// A saver that stores nothing, for lessons and practice.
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
    fn trouble(&self) -> Option<&Trouble> {
        self.trouble.as_ref().filter(|trouble| !matches!(trouble, Trouble::Untouchable(_)))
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

pub(super) struct Document {
    rater: String,
    review: Review,
    history: History,
    saver: Saver,
}

impl Document {
    pub fn new(rater: String, review: Review, saver: Saver) -> Self {
        Self { rater, review, history: History::default(), saver }
    }

    pub fn review(&self) -> &Review {
        &self.review
    }
}

impl Workspace {
    pub fn rater(&self) -> &str {
        &self.document.rater
    }

    pub fn review(&self) -> &Review {
        &self.document.review
    }

    pub fn review_path(&self) -> &Path {
        &self.document.saver.path
    }

    pub fn history(&self) -> &History {
        &self.document.history
    }

    /// What is wrong with the review's file, if the user can settle that by setting the file aside.
    pub fn trouble(&self) -> Option<&Trouble> {
        self.document.saver.trouble()
    }

    /// Makes `edits` one step of the history, or part of the last step during a gesture.
    pub fn edit(&mut self, edits: Vec<Edit>, gesture: bool) {
        self.document.history.apply(&mut self.document.review, edits, gesture);
        self.review_changed();
    }

    /// Lets `prepare` make edits that need new ids. The review itself changes only through
    /// [`Self::edit`].
    pub fn prepare_edits<T>(&mut self, prepare: impl FnOnce(&mut Review) -> T) -> T {
        prepare(&mut self.document.review)
    }

    pub fn new_id(&mut self) -> Id {
        self.document.review.new_id()
    }

    pub fn end_gesture(&mut self) {
        self.document.history.end_gesture();
        self.track();
    }

    /// Undoes a step or redoes one. Returns an edit of that step, and its inverse.
    pub(super) fn step_through_history(&mut self, direction: Direction) -> Option<[Edit; 2]> {
        let Document { history, review, .. } = &mut self.document;
        let edits = match direction {
            Direction::Previous => history.undo(review),
            Direction::Next => history.redo(review),
        }?;
        self.review_changed();
        Some(edits)
    }

    /// Sets the state that the review starts in, which is no step of its history.
    pub(super) fn set_starting_setup(&mut self, setup: Setup) {
        self.document.review.start_with(setup);
    }

    /// Replaces the whole review. This is for a lesson, whose controls decide everything in it.
    pub(super) fn replace_review(&mut self, review: Review) {
        self.document.review = review;
        self.review_changed();
    }

    /// Saves the present state, and makes it the earliest state that undo can return to.
    pub(super) fn forget_history(&mut self) {
        self.document.history = History::default();
        self.document.saver.edits += 1;
    }

    /// Makes the present state the earliest that undo can return to, without saving it.
    pub(super) fn restart_history(&mut self) {
        self.document.history = History::default();
        self.assume_saved();
    }

    pub(super) fn fingerprint(&self) -> Option<Fingerprint> {
        self.document.saver.fingerprint
    }

    pub(super) fn set_fingerprint(&mut self, fingerprint: Option<Fingerprint>) {
        self.document.saver.fingerprint = fingerprint;
    }

    fn review_changed(&mut self) {
        self.document.saver.edits += 1;
        self.follow_setup();
        self.follow_review();
        self.follow_tuning();
    }

    /// Adds imported events as one step.
    pub fn import(&mut self, plan: &ImportPlan) {
        let edits = plan.edits(&mut self.document.review);
        self.edit(edits, false);
        self.show_tab(Tab::Events);
        self.tell(&format!(
            "Imported {}; {} skipped",
            count(plan.events.len(), "event"),
            plan.skipped.len()
        ));
    }

    /// Marks the page as reviewed, or takes that back.
    pub fn set_reviewed(&mut self, reviewed: bool) {
        let (before, page) = (self.review().reviewed(), self.view().page);
        let after = if reviewed { before.with(page) } else { before.without(&vec![page].into()) };
        let total = format::duration(after.total_s());
        self.edit(vec![Edit::Reviewed(after)], false);
        let passed_over = self.events().during(page).filter(|event| event.is_passed_over).count();
        self.tell(&match passed_over {
            0 => format!("{total} reviewed"),
            _ => format!(
                "{total} reviewed. That page had {} that you did not accept. On a reviewed page, \
                 only accepted detections are counted.",
                count(passed_over, "detection")
            ),
        });
    }

    fn stamp(&self) -> Stamp {
        Stamp {
            review: (self.document.saver.edits, self.analysed_selection()),
            view: self.view().clone(),
        }
    }

    fn analysed_selection(&self) -> Option<Name> {
        if self.setup().selected_only { Some(self.signal()?.name.clone()) } else { None }
    }

    fn is_behind(&self) -> bool {
        !self.document.saver.path.as_os_str().is_empty()
            && self.document.saver.saved != self.stamp()
    }

    /// Treats the present state as saved, so that it is not written until something changes.
    pub(super) fn assume_saved(&mut self) {
        (self.document.saver.saved, self.document.saver.start) =
            (self.stamp(), self.setup().clone());
        if !self.document.saver.exists {
            locked(&self.document.saver.store).start_from(self.review_file());
        }
    }

    /// Makes a change to the view that the user did not ask for, and that is not worth a file.
    pub(super) fn unasked(&mut self, change: fn(&mut Self)) {
        let was_saved = self.document.saver.saved.view == *self.view();
        change(self);
        if was_saved {
            self.document.saver.saved.view = self.view().clone();
        }
    }

    pub fn save_state(&self) -> SaveState<'_> {
        match &self.document.saver.failure {
            Some(error) => SaveState::Failed(error),
            None if self.is_behind() => SaveState::Saving,
            None if self.document.saver.exists => SaveState::Saved,
            None => SaveState::NothingYet,
        }
    }

    pub fn review_file(&self) -> ReviewFile {
        self.filing_job()()
    }

    /// A job that gives the stored form of the review as it is now.
    fn filing_job(&self) -> impl FnOnce() -> ReviewFile + Send + use<> {
        let (recording, review) = (self.recording().clone(), self.review().clone());
        let (fingerprint, rater) = (self.fingerprint(), self.rater().to_owned());
        let selected = self.analysed_selection();
        move || {
            let mut file = ReviewFile::new(&recording, fingerprint, &rater, &review);
            file.setup.selected = selected;
            file
        }
    }

    /// The present state, and a job that writes whichever of the review and the view has changed.
    fn saving_job(&self) -> (Stamp, impl FnOnce() -> Result<()> + Send + use<>) {
        let (stamp, Saver { saved, store, path, .. }) = (self.stamp(), &self.document.saver);
        let file = (stamp.review != saved.review).then(|| self.filing_job());
        let view = (stamp.view != saved.view).then(|| stamp.view.clone());
        let (store, path) = (store.clone(), path.clone());
        let job = move || {
            if let Some(file) = file {
                locked(&store).save(&file())?;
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
        if let Some((stamp, task)) = &self.document.saver.writing {
            let (outcome, stamp) = (task.poll()?, stamp.clone());
            self.document.saver.writing = None;
            self.document.saver.record(stamp, outcome);
        }
        if !self.is_behind() || self.document.saver.trouble.is_some() {
            return None;
        }
        if let Some(delay) = self.document.saver.not_before.checked_duration_since(Instant::now()) {
            return Some(delay);
        }
        let (stamp, job) = self.saving_job();
        self.document.saver.writing = Some((stamp, worker.spawn(Lane::Save, move |_| job())));
        self.document.saver.not_before = Instant::now() + INTERVAL;
        None
    }

    /// Returns whether every edit is on the disk.
    pub fn save_now(&mut self) -> bool {
        self.collect_snaps(true);
        self.document.saver.finish_writing();
        if self.is_behind() && self.document.saver.trouble.is_none() {
            let (stamp, job) = self.saving_job();
            self.document.saver.record(stamp, job());
        }
        self.document.saver.saved.review.0 == self.document.saver.edits
    }

    /// Saves at `path` now and, if that works, from now on.
    pub fn save_to(&mut self, path: PathBuf) -> Result<()> {
        self.document.saver.finish_writing();
        self.collect_snaps(true);
        let mut store = Store::new(path.clone());
        store.save(&self.review_file())?;
        save_view(&path, self.view());
        self.document.saver.path = path;
        self.document.saver.store = Arc::new(Mutex::new(store));
        self.document.saver.trouble = None;
        self.document.saver.exists = true;
        self.document.saver.record(self.stamp(), Ok(()));
        self.tell(&format!("The review is now saved in {}", self.document.saver.path.display()));
        Ok(())
    }

    /// Saves these edits together with another window's. The session must then be opened again.
    pub fn combine(&mut self) -> Result<()> {
        self.document.saver.finish_writing();
        self.collect_snaps(true);
        save_view(&self.document.saver.path, self.view());
        locked(&self.document.saver.store).save_combined(self.review_file())
    }

    /// Moves the troubled file aside, and returns its new path. The edits that were made in this
    /// window are saved in its place. With `takes_offer`, they are added to the labels that could
    /// be read from the troubled file. The workspace must then be opened again.
    pub fn recover(&mut self, takes_offer: bool) -> Result<PathBuf> {
        let trouble = self.document.saver.trouble().cloned().ok_or(Error::Cancelled)?;
        let file = self.review_file();
        let earlier = match (&trouble, self.document.saver.fingerprint) {
            (Trouble::OtherRate(then_hz, file), Some(now)) => {
                Some(file.clone().stretched(if takes_offer { then_hz / now.rate_hz } else { 1.0 }))
            }
            _ if takes_offer => trouble.offer().cloned(),
            _ => None,
        };
        let file = match earlier {
            Some(earlier) => file.on_top_of(earlier, &self.document.saver.start),
            None => file,
        };
        Store::new(self.document.saver.path.clone()).replace(&trouble, &file)
    }
}
