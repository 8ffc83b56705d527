//! The export of a report on one recording, or on all that the rater has reviewed in its folder.

use std::path::{Path, PathBuf};

use super::job::{Exported, Job};
use crate::app::file_purpose::ReportScope;
use crate::app::prefs::{FileKey, Prefs};
use crate::app::workspace::Workspace;
use crate::files;
use crate::progress::Progress;
use crate::recording::Recording;
use crate::report::{self, Options, ReportInput};
use crate::review::file::{ReviewFile, path_for};
use crate::review::store::review_named_after;
use crate::text::count;

pub fn report(workspace: &Workspace, scope: ReportScope, prefs: &Prefs) -> Job {
    let (readings, moved) = (prefs.readings().clone(), prefs.moved_reviews());
    let (open, rater, own) =
        (workspace.recording().clone(), workspace.rater().to_owned(), workspace.review_file());
    Box::new(move |path, progress| {
        let review_of = |recording: &Path| {
            let elsewhere = moved.get(&path_for(recording, &rater)).cloned();
            elsewhere.unwrap_or_else(|| review_named_after(recording, &rater))
        };
        // Merely choosing a montage leaves a review file too, so the file must hold labels. A
        // review that cannot be read is kept in the list, and gives its error below.
        let has_work = |review: PathBuf| {
            review.exists() && ReviewFile::read(&review).map_or(true, |file| file.has_labels())
        };
        let mut paths =
            if scope.is_cohort { files::list(files::folder(&open.path)) } else { Vec::new() };
        paths.retain(|other| *other != open.path && other.is_file() && has_work(review_of(other)));
        paths.push(open.path.clone());
        paths.sort();
        let input = |other: &PathBuf| {
            if *other == open.path {
                return Ok(ReportInput::new(other, Some(open.clone()), Some(own.clone())));
            }
            let open_options = readings.get(FileKey::of(other)?).cloned().unwrap_or_default();
            let recording = Recording::open(other, &open_options, &Progress::default())?;
            Ok(ReportInput::new(
                other,
                Some(recording.into()),
                Some(ReviewFile::read(&review_of(other))?),
            ))
        };
        report::write(
            path,
            paths.iter().map(input),
            Options {
                patient_details: scope.patient_details,
                bin_s: Some(own.setup.counting.bin_s),
            },
            progress,
        )?;
        Ok(Exported::plainly(format!("a report on {}", count(paths.len(), "recording"))))
    })
}
