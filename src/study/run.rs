//! Running one analysis over all the subjects.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Study, StudyResults, Subject, SubjectResults};
use crate::analysis::{Preference, Start};
use crate::detectors::MORPHOLOGY;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{AnalysisScope, ChannelCorrections, Profile, Recording, files_under};
use crate::review::file::{ReviewFile, SUFFIX};
use crate::text::{GROUPED, quoted, some_of};

/// Each subject uses every core for most of its time. A second one fills the pauses.
const SUBJECTS_AT_ONCE: usize = 2;

/// The choices of one run, which are not stored with the study.
#[derive(Debug, Clone, Default)]
pub struct RunOptions {
    /// Whose reviews count. `None` chooses among each subject's reviews that have labels: the
    /// consensus, or else the first by name.
    pub rater: Option<String>,
    /// The insult of a subject that has none in the table, in seconds after the first sample.
    /// `None` takes the time zero of the subject's review.
    pub usual_insult_s: Option<f64>,
    /// Corrections that every subject must have the channels for.
    pub corrections: ChannelCorrections,
    pub scope: AnalysisScope,
    /// Where the slow results are kept for the next run.
    pub cache_folder: PathBuf,
    /// Whether everything is computed again.
    pub force: bool,
}

/// A subject that cannot be analysed has missing values, and does not stop the others. `progress`
/// advances by one for each subject.
pub fn run(mut study: Study, options: RunOptions, progress: &Progress) -> Result<StudyResults> {
    let subjects = checked_subjects(&study)?;
    progress.expect(subjects.len());
    let mut notes = choose_analysis(&mut study, &subjects, &options)?;
    for column in study.participants.columns_with_doubtful_commas(&study.settings.outcomes) {
        notes.push(format!("Check the column {column} of the table of participants. {GROUPED}"));
    }
    let unlisted = study.participants.unlisted_folders();
    if !unlisted.is_empty() {
        notes.push(format!(
            "These folders are not in the table of participants, so they are left out: {}",
            some_of(&unlisted)
        ));
    }

    let next = AtomicUsize::new(0);
    let work = || -> Result<Vec<(usize, Result<SubjectResults>)>> {
        let mut done = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(subject) = subjects.get(index) else { return Ok(done) };
            done.push((index, SubjectResults::of(&study, subject, &options, progress)));
            progress.advance(1)?;
        }
    };
    let shares: Vec<_> = std::thread::scope(|scope| {
        let threads = [(); SUBJECTS_AT_ONCE].map(|()| scope.spawn(work));
        let finish = |thread: std::thread::ScopedJoinHandle<_>| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        threads.into_iter().map(finish).collect::<Result<_>>()
    })?;
    let mut done: Vec<_> = shares.into_iter().flatten().collect();
    done.sort_by_key(|(index, _)| *index);
    let has_labels =
        |(_, own): &(_, Result<SubjectResults>)| own.as_ref().is_ok_and(|own| own.rater.is_some());
    if let Some(rater) = options.rater.as_ref().filter(|_| !done.iter().any(has_labels)) {
        notes.push(format!("No subject has labels by the rater {}", quoted(rater)));
    }
    let outcomes = done.into_iter().map(|(_, outcome)| outcome);
    StudyResults::new(study, options, subjects.into_iter().zip(outcomes).collect(), notes)
}

/// Does one subject's share of [`run`], and leaves it in the cache. So several machines can work on
/// one study.
pub fn run_subject(mut study: Study, options: &RunOptions, id: &str) -> Result<SubjectResults> {
    let subjects = checked_subjects(&study)?;
    let Some(subject) = subjects.iter().find(|subject| subject.id == id) else {
        return Err(Error::Usage(format!(
            "the study has no participant {}; it has {}",
            quoted(id),
            some_of(subjects.iter().map(|subject| &subject.id))
        )));
    };
    choose_analysis(&mut study, &subjects, options)?;
    let results = SubjectResults::of(&study, subject, options, &Progress::default())?;
    match &results.not_kept {
        Some(error) => Err(error.clone()),
        None => Ok(results),
    }
}

/// The subjects, if the settings and the table of participants have no fault.
fn checked_subjects(study: &Study) -> Result<Vec<Subject>> {
    if let Some(fault) = study.settings.fault() {
        return Err(Error::Usage(fault));
    }
    let subjects = study.participants.subjects()?;
    for outcome in &study.settings.outcomes {
        study.participants.outcome(outcome)?;
    }
    Ok(subjects)
}

/// Fills in what the settings leave open, in one way for all the subjects. If each subject got the
/// detector that suits it, a difference between groups could be one between detectors. Returns
/// what the user should know about the choice.
fn choose_analysis(
    study: &mut Study,
    subjects: &[Subject],
    options: &RunOptions,
) -> Result<Vec<String>> {
    if study.settings.detectors.is_some() {
        study.settings.montage.get_or_insert_default();
        if study.settings.profile.is_some() {
            return Ok(Vec::new());
        }
        // Verdicts were given on events as the review's profile joins them.
        study.settings.profile = profile_of_reviews(study, subjects);
        let note = |profile: Profile| {
            format!(
                "The reviews were made in the {} profile, so the rules of that profile are \
                 used in every subject to merge the detections of one discharge",
                profile.id()
            )
        };
        return Ok(study.settings.profile.map(note).into_iter().collect());
    }
    let open = |subject: &Subject| -> Option<Arc<Recording>> {
        let recording = Arc::new(study.open_recording(&subject.id).ok()?);
        let mut corrections = study.settings.corrections.clone();
        corrections.extend(
            options.corrections.respelled(&recording, &Default::default()).unwrap_or_default(),
        );
        Some(recording.corrected(&corrections).into())
    };
    let guesses =
        || subjects.iter().filter_map(open).map(|recording| Profile::guess(&recording).profile);
    let profile =
        study.settings.profile.or_else(|| commonest(guesses().collect())).unwrap_or(Profile::Fetal);
    let tuning = study.settings.tuning();
    let start = |recording: Arc<Recording>| match study.settings.montage.clone() {
        Some(montage) => Start::in_montage(&recording, profile, montage, None, &tuning).ok(),
        None => Start::of(&recording, profile, &Preference::default(), &tuning).ok(),
    };
    let starts: Vec<Start> = subjects.iter().filter_map(open).filter_map(start).collect();
    let montage =
        commonest(starts.iter().map(|start| start.montage.clone()).collect()).unwrap_or_default();
    let detectors = match &starts[..] {
        [first, rest @ ..] if rest.iter().all(|other| other.detectors == first.detectors) => {
            first.detectors.clone()
        }
        _ => vec![MORPHOLOGY.info().id.into()],
    };
    let note = format!(
        "No detector was chosen, so every subject is analysed with {}, in the {} profile and \
         the {} montage",
        detectors.join(" and "),
        profile.id(),
        montage.name()
    );
    let settings = &mut study.settings;
    (settings.profile, settings.montage, settings.detectors) =
        (Some(profile), Some(montage), Some(detectors));
    Ok(vec![note])
}

/// The profile of the first review that has verdicts or marks.
fn profile_of_reviews(study: &Study, subjects: &[Subject]) -> Option<Profile> {
    let paths = subjects.iter().flat_map(|subject| files_under(study.input_of(&subject.id).path()));
    let reviews = paths.filter(|path| crate::files::name(path).ends_with(SUFFIX));
    let mut labelled =
        reviews.filter_map(|path| ReviewFile::read(&path).ok()).filter(|file| file.count() > 0);
    labelled.find_map(|file| file.setup.profile)
}

/// Of values that are equally common, the first.
fn commonest<T: PartialEq + Clone>(values: Vec<T>) -> Option<T> {
    values
        .iter()
        .rev()
        .max_by_key(|value| values.iter().filter(|other| other == value).count())
        .cloned()
}
