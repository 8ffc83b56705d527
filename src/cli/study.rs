//! `sharpwave study` and `sharpwave worklist`.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::measure::BackgroundArgs;
use super::{note, parse_positive, parse_time, plan, progress_bar, report, say, warn};
use crate::analysis::manifest;
use crate::analysis::plan::DetectionPlan;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::review::file::check_name;
use crate::study::{self, RunOptions, Sampling, Study, StudyResults, StudySettings, Worklist};
use crate::text::count;

#[derive(clap::Args)]
#[command(mut_arg("detector", |arg| arg.required_unless_present("folder").help("The detectors to run [default: the detectors saved in the study's settings, or else \
     detectors that suit all the subjects]")))]
pub struct Args {
    /// The folder of the study. It must contain participants.tsv (or .csv or .xlsx), and one folder
    /// of recordings for each participant
    folder: PathBuf,
    /// The folder for the tables, the figures and report.html
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The length of each time bin, in seconds. Longer bins give fewer points in the charts
    /// [default: 1800]
    #[arg(long, value_name = "S", value_parser = parse_positive)]
    bin: Option<f64>,
    /// The ends of the early, mid and late latent phases, in seconds after the insult [default:
    /// 7200,18000,28800]
    #[arg(long, value_name = "S,S,S", value_parser = parse_phases)]
    phases: Option<[f64; 3]>,
    /// A column of the table of participants to correlate with each measure. Repeat the flag for
    /// more columns
    #[arg(long, value_name = "COLUMN")]
    outcome: Vec<String>,
    /// Test only this label or background measure. Repeat the flag for more measures [default: all]
    #[arg(long, value_name = "NAME")]
    measure: Vec<String>,
    /// The time of the insult, in seconds after the first sample, for subjects that have none in
    /// the table of participants [default: the time zero of the subject's review, or else 0]
    #[arg(long, value_name = "S", allow_hyphen_values = true, value_parser = parse_time)]
    zero: Option<f64>,
    /// Use this rater's reviews [default: among the reviews that have labels, the consensus, or
    /// else the first by name]
    #[arg(long, value_name = "NAME", value_parser = check_name)]
    rater: Option<String>,
    /// Analyse every subject again, even if nothing has changed
    #[arg(long)]
    force: bool,
    /// Analyse only this participant, and write no tables. A later run without this flag uses the
    /// result, so several machines can share a study
    #[arg(long, value_name = "ID")]
    subject: Option<String>,
    /// Include details that may identify a subject in the report: the start time, and the patient
    /// and recording fields of the first file
    #[arg(long)]
    patient_details: bool,
    /// Has no effect, and is accepted only because detect has this flag. A study always counts a
    /// wave once, even if several detectors find it
    #[arg(long)]
    merge: bool,
    #[command(flatten)]
    background: BackgroundArgs,
    #[command(flatten)]
    plan: plan::Args,
}

fn parse_phases(text: &str) -> Result<[f64; 3], String> {
    let ends_s: Vec<f64> =
        text.split(',').map(|part| parse_time(part.trim())).collect::<Result<_, _>>()?;
    ends_s.try_into().map_err(|_| "give three times in seconds, with commas between them".into())
}

pub fn run(args: &Args) -> Result<()> {
    let plan = args.plan.optional_plan()?;
    let mut study = Study::open(&args.folder)?;
    let settings = &mut study.settings;
    if settings.clone().with_worklist(None) != StudySettings::default() {
        note(
            &args.folder.join(StudySettings::FILE),
            "its settings are used wherever no flag is given",
        );
    }
    if let Some(plan) = &plan {
        use_plan(plan, settings);
    }
    let recording = &args.plan.recording;
    settings.profile = recording.profile.or(settings.profile);
    settings.open_options = recording.file.open_options()?.or(settings.open_options.clone());
    settings.bin_s = args.bin.unwrap_or(settings.bin_s);
    settings.phase_ends_s = args.phases.unwrap_or(settings.phase_ends_s);
    settings.background = args.background.applied_to(settings.background)?;
    for (given, stored) in
        [(&args.outcome, &mut settings.outcomes), (&args.measure, &mut settings.tested)]
    {
        if !given.is_empty() {
            *stored = study::distinct(given.iter().cloned());
        }
    }
    let options = RunOptions {
        rater: args.rater.clone(),
        usual_insult_s: args.zero,
        corrections: recording.corrections(),
        scope: args.plan.scope(),
        cache_folder: args.out.join(manifest::FOLDER),
        force: args.force,
    };
    if let Some(id) = &args.subject {
        return run_subject(study, &options, id);
    }
    let results = run_with_a_bar(study, options)?;
    crate::report::study::write(&args.out, &results, args.patient_details)?;
    tell_of(&results)
}

fn run_subject(study: Study, options: &RunOptions, id: &str) -> Result<()> {
    let folder = study.folder.join(id);
    let results = study::run_subject(study, options, id)?;
    for warning in results.faults.iter().chain(&results.warnings) {
        warn(&folder, warning);
    }
    match results.faults.len() {
        0 => Ok(()),
        files => Err(Error::Failed(format!("{} could not be used", count(files, "file")))),
    }
}

/// Replaces the analysis that a study has stored.
fn use_plan(
    DetectionPlan { request, tuning, detectors }: &DetectionPlan,
    settings: &mut StudySettings,
) {
    let ids = detectors.iter().map(|(detector, _)| detector.info().id.into());
    settings.detectors = (!request.wants_auto()).then(|| ids.collect());
    settings.parameters = tuning.overrides.clone();
    settings.models = tuning.models.clone();
    settings.montage = request.montage.clone().or(settings.montage.take());
    if !request.channels.is_empty() {
        settings.channels = request.channels.iter().map(|name| name.as_str().into()).collect();
    }
}

fn run_with_a_bar(study: Study, options: RunOptions) -> Result<StudyResults> {
    let (subjects, progress, is_done) =
        (study.participants.rows.len(), Progress::default(), AtomicBool::new(false));
    let bar = progress_bar(subjects, true);
    let results = std::thread::scope(|scope| {
        let painter = scope.spawn(|| {
            while !is_done.load(Ordering::Relaxed) {
                bar.set_position((progress.fraction() * subjects as f32).round() as u64);
                std::thread::park_timeout(Duration::from_millis(200));
            }
        });
        let results = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            study::run(study, options, &progress)
        }));
        is_done.store(true, Ordering::Relaxed);
        painter.thread().unpark();
        results.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    bar.finish_and_clear();
    results
}

/// Prints the warnings, and fails if any file or subject is missing from the results.
fn tell_of(results: &StudyResults) -> Result<()> {
    let folder = &results.study.folder;
    for text in &results.notes {
        warn(folder, text);
    }
    for member in &results.members {
        match &member.outcome {
            Err(error) => report(error),
            Ok(_) => {
                for warning in member.warnings() {
                    warn(&folder.join(&member.subject.id), &warning);
                }
            }
        }
    }
    let skipped = results.analysed().filter(|(_, own)| own.was_up_to_date).count();
    if skipped > 0 {
        say(&format!(
            "Skipped {} with results that are up to date; use --force to analyse them again",
            count(skipped, "subject")
        ));
    }
    let files: usize = results.analysed().map(|(_, own)| own.faults.len()).sum();
    let subjects = results.members.len() - results.analysed().count();
    let missing =
        [(subjects, "subject"), (files, "file")].into_iter().filter(|(number, _)| *number > 0);
    match missing.map(|(number, noun)| count(number, noun)).collect::<Vec<_>>().join(" and ") {
        none if none.is_empty() => Ok(()),
        missing => {
            Err(Error::Failed(format!("the results are written, but {missing} could not be used")))
        }
    }
}

#[derive(clap::Args)]
pub struct WorklistArgs {
    /// The folder of a study
    folder: PathBuf,
    /// Choose this many epochs at random from each subject [default: list whole subjects]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    epochs: Option<u16>,
    /// The length of each epoch, in seconds
    #[arg(long, value_name = "S", default_value_t = 60.0, requires = "epochs", value_parser = parse_epoch)]
    length: f64,
    /// The seed for the random numbers. The same seed gives the same list [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Replace the study's worklist with a different one. No label is lost
    #[arg(long)]
    force: bool,
}

fn parse_epoch(text: &str) -> Result<f64, String> {
    parse_time(text).ok().filter(|&length_s| length_s >= 1.0).ok_or("give 1 s or more".into())
}

/// With no flags, this prints the key of the worklist that the study already has.
pub fn run_worklist(args: &WorklistArgs) -> Result<()> {
    let study = Study::open(&args.folder)?;
    let stored = study.settings.worklist.as_ref();
    if let (Some(stored), None, None, false) = (stored, args.epochs, args.seed, args.force) {
        return super::print(|out| stored.write_key(out));
    }
    let sampling = match args.epochs {
        Some(per_subject) => {
            Sampling::Epochs { per_subject: per_subject.into(), length_s: args.length }
        }
        None => Sampling::WholeSubjects,
    };
    let worklist = Worklist::draw(&study, sampling, args.seed.unwrap_or(1), &Progress::default())?;
    if !args.force && stored.is_some_and(|stored| *stored != worklist) {
        return Err(Error::file(
            &args.folder,
            "has another worklist, which raters may be using; give --force to replace it",
        ));
    }
    StudySettings::change(&args.folder, |settings| settings.worklist = Some(worklist.clone()))?;
    super::print(|out| worklist.write_key(out))
}
