//! A study: subjects in groups, each with a folder of recordings and a time of insult.
//!
//! A [`Study`] is a folder with its [`Participants`] and its [`StudySettings`]. [`run`] analyses each
//! subject in the same way, and keeps what is slow to compute for the next run. The [`StudyResults`]
//! have one value for each subject, [`Variable`] and span of time, and [`statistics`] tests those
//! values. [`tables`] writes them. A [`Worklist`] lets raters label the subjects blind.

mod cache;
mod participants;
mod progress;
pub mod raters;
mod results;
mod run;
mod settings;
pub mod statistics;
mod subject;
pub mod tables;
mod threats;
mod worklist;

use std::path::{Path, PathBuf};

pub use participants::{Participants, Subject};
pub use progress::SubjectProgress;
pub use results::{Member, Period, StudyResults, Variable, distinct};
pub use run::{RunOptions, run, run_subject};
pub use settings::StudySettings;
pub use subject::SubjectResults;
pub use worklist::{Sampling, Worklist, WorklistItem};

use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{Input, Recording};

#[derive(Debug, Clone, PartialEq)]
pub struct Study {
    pub folder: PathBuf,
    pub participants: Participants,
    pub settings: StudySettings,
}

impl Study {
    /// Whether a folder has a table of participants.
    pub fn is_in(folder: &Path) -> bool {
        Participants::file_in(folder).is_some()
    }

    pub fn open(folder: &Path) -> Result<Self> {
        if !Self::is_in(folder) {
            let problem =
                "is not a study: it has no participants.tsv, participants.csv or participants.xlsx";
            return Err(Error::file(folder, problem));
        }
        Self::open_or_begin(folder)
    }

    /// A folder with no table of participants gets one row for each folder of recordings in it.
    /// Nothing is written.
    pub fn open_or_begin(folder: &Path) -> Result<Self> {
        let participants = match Participants::file_in(folder) {
            Some(path) => Participants::read(&path)?,
            None => Participants::of_folders(folder)?,
        };
        Ok(Self { folder: folder.into(), participants, settings: StudySettings::read(folder)? })
    }

    pub fn name(&self) -> String {
        crate::files::name(&self.folder.canonicalize().unwrap_or(self.folder.clone()))
    }

    /// A subject's folder has the subject's name, perhaps after the prefix that BIDS gives it.
    pub fn input_of(&self, id: &str) -> Input {
        let (plain, prefixed) = (self.folder.join(id), self.folder.join(format!("sub-{id}")));
        Input::Folder(if !plain.is_dir() && prefixed.is_dir() { prefixed } else { plain })
    }

    /// Joins a subject's files.
    pub fn open_recording(&self, id: &str) -> Result<Recording> {
        let input = self.input_of(id);
        if !input.path().is_dir() {
            return Err(Error::file(
                input.path(),
                "does not exist; each participant needs a folder of recordings",
            ));
        }
        input.open(&self.settings.open_options, &Progress::default())
    }
}
