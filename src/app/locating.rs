//! The work between reading a recording and showing it: finding a rater's review of it, and
//! seeing which profile suits it. Both may read other files, so they run on the worker.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::App;
use super::documents::Next;
use super::workspace::{Given, Source, Survey};
use crate::app::jobs::{Lane, finished};
use crate::error::{Error, Result};
use crate::files;
use crate::recording::{Montage, Recording};
use crate::review::file::ReviewFile;
use crate::review::store::review_of;
use crate::text::count;

/// Why a review is being opened.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Occasion {
    Recording,
    Rater,
    Consensus,
}

/// A review that has been found, and is ready to be shown.
pub struct Located {
    pub occasion: Occasion,
    pub source: Source,
    /// What the user should know about where the review is.
    pub notice: Option<Error>,
}

impl App {
    pub(super) fn locate(
        &mut self,
        occasion: Occasion,
        recording: Arc<Recording>,
        rater: String,
        given: Given,
    ) {
        let moved = self.prefs.moved_review(&recording.path, &rater).map(Path::to_owned);
        let strays: Vec<PathBuf> = self.prefs.stray_reviews().map(Path::to_owned).collect();
        let changes = self.prefs.profile_changes().clone();
        let job = move |_: &_| {
            let corrections = given.corrections.respelled(&recording, &Montage::AsRecorded)?;
            let recording = Arc::new(recording.corrected(&corrections));
            let (review, notice) = review_path(&recording, &rater, moved, &strays);
            let survey = Survey::of(&recording, changes).into();
            let given = Given { corrections, ..given };
            Ok(Located {
                occasion,
                source: Source { recording, rater, review, survey, given },
                notice,
            })
        };
        self.locating = Some(self.worker.spawn(Lane::Open, job));
    }

    /// Opens another rater's review of the recording that is open.
    pub(super) fn locate_rater(&mut self, occasion: Occasion, rater: String) {
        self.dialog = None;
        match self.own_session().map(|session| session.workspace.recording().clone()) {
            Some(recording) => self.locate(occasion, recording, rater, Given::default()),
            None => self.set_rater(rater),
        }
    }

    /// The result waits while a dialog is open, so that it cannot replace what is being typed.
    pub(super) fn collect_located(&mut self) {
        let outcome: Option<Result<Located>> =
            if self.dialog.is_none() { finished(&mut self.locating) } else { None };
        match outcome {
            Some(Ok(located)) => self.leave(Next::Show(located.into())),
            Some(Err(error)) => self.error = Some(error.to_string()),
            None => {}
        }
    }
}

/// Where the user put this rater's review, under any name that the recording had then; or else
/// beside the recording.
fn review_path(
    recording: &Recording,
    rater: &str,
    moved: Option<PathBuf>,
    strays: &[PathBuf],
) -> (PathBuf, Option<Error>) {
    let beside = review_of(recording, rater);
    if let Some(moved) = moved {
        let (own, other) = (ReviewFile::read(&moved), ReviewFile::read(&beside));
        let problem = match (own, &other) {
            (Ok(own), Ok(other)) if let lacking @ 1.. = other.count_not_in(&own) => format!(
                "is the review in use. {} beside the recording has {} that it lacks, which File > Import events adds",
                files::name(&beside), count(lacking, "label")
            ),
            _ if moved.exists() => return (moved, None),
            (_, Ok(_)) => "is where this review was last saved, and it is not there now, so the one beside the recording is open".into(),
            _ => "is where this review was last saved, and it is not there now".into(),
        };
        let notice = Error::file(&moved, problem);
        return (if moved.exists() || other.is_err() { moved } else { beside }, Some(notice));
    }
    let is_its = |file: ReviewFile| {
        file.rater == rater && file.fingerprint.is_some() && file.fits(recording) == Ok(true)
    };
    let mut strays = strays.iter().filter(|_| !beside.exists());
    let stray = strays.find(|path| ReviewFile::read(path).is_ok_and(is_its)).cloned();
    (stray.unwrap_or(beside), None)
}
