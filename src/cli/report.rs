//! `sharpwave report`.

use std::path::{Path, PathBuf};

use super::inputs;
use super::plan::{self, DetectionPlan};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{Format, Recording, is_text_recording};
use crate::report::{self, Options, Subject};
use crate::review::CONSENSUS;
use crate::review::file::{ReviewFile, check_name, is_review};
use crate::review::store::reviews_of;

#[derive(clap::Args)]
#[command(mut_arg("detector", |arg| arg.required_unless_present("files").help("The detectors to run [default: those of the review, or else stft-spike if the background allows it]")))]
pub struct Args {
    /// Recordings, or the tables that detect or the window made of them, or folders of either. Several are a cohort
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[arg(long, value_name = "FILE.html")]
    out: PathBuf,
    /// Whose reviews to take [default: of those with labels, the consensus or else the first by name]
    #[arg(long, value_name = "NAME", value_parser = check_name)]
    rater: Option<String>,
    /// The time of the insult in each recording [default: the review's, or else 0]
    #[arg(long, value_name = "S", allow_hyphen_values = true, value_parser = parse_zero)]
    zero: Option<f64>,
    /// The width of the bins of time
    #[arg(long, value_name = "S", value_parser = super::parse_positive)]
    bin: Option<f64>,
    /// Include the patient and recording fields, the start and the notes
    #[arg(long)]
    patient_details: bool,
    #[command(flatten)]
    plan: plan::Args,
}

fn parse_zero(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|time_s: &f64| time_s.abs() <= crate::recording::MAX_TIME_S)
        .ok_or_else(|| "give a time in seconds".into())
}

pub fn run(args: &Args) -> Result<()> {
    let plan = args.plan.optional_plan()?;
    let subject = |path: &PathBuf| {
        let mut subject = subject(path, args, plan.as_ref())?;
        subject.configuration.setup.counting.zero_s =
            args.zero.unwrap_or(subject.configuration.setup.counting.zero_s);
        Ok(subject)
    };
    let options = Options { patient_details: args.patient_details, bin_s: args.bin };
    let paths = inputs::expanded(&args.files, &[inputs::is_recording, inputs::is_table_of_events])?;
    report::write(&args.out, paths.iter().map(subject), options, &Progress::default())
}

/// That rater's. Else, of those with labels if any has, the consensus or the first by name.
fn review(recording: &Recording, rater: Option<&str>) -> Result<Option<ReviewFile>> {
    let mut reviews = reviews_of(recording);
    if let Some(rater) = rater {
        let missing = || Error::file(&recording.path, format!("has no review by {rater}"));
        let (_, path) = reviews.iter().find(|(own, _)| own == rater).ok_or_else(missing)?;
        return ReviewFile::read(path).map(Some);
    }
    reviews.sort_by_key(|(rater, _)| rater != CONSENSUS);
    let mut files: Vec<_> = reviews.iter().map(|(_, path)| ReviewFile::read(path)).collect();
    files.sort_by_key(|file| file.as_ref().is_ok_and(|file| !file.has_labels()));
    let file = files.into_iter().next().transpose()?;
    if reviews.len() > 1
        && let Some(ReviewFile { rater, .. }) = file.as_ref()
    {
        super::warn(
            &recording.path,
            &format!("the review of {rater} is taken; choose another with --rater"),
        );
    }
    Ok(file)
}

fn subject(path: &Path, args: &Args, plan: Option<&DetectionPlan>) -> Result<Subject> {
    if matches!(Format::of(path)?, Format::Text) && !is_text_recording(path) {
        return Ok(Subject::new(
            path,
            None,
            is_review(path).then(|| ReviewFile::read(path)).transpose()?,
        ));
    }
    let recording = args.plan.open(path)?;
    let file = review(&recording, args.rater.as_deref())?;
    if let Some(mismatch) = file.as_ref().map_or(Ok(None), |file| file.mismatch(&recording))? {
        super::warn(path, &mismatch.to_string());
    }
    let has_review = file.is_some();
    let mut subject = Subject::new(&recording.path, Some(recording.clone()), file);
    subject.configuration.setup.corrections.extend(recording.corrections().clone());
    if let Some(plan) = plan {
        let corrected = recording.corrected(&subject.configuration.setup.corrections).into();
        plan.apply_to(&mut subject, &corrected)?;
    } else if !has_review {
        subject.start_without_review(&recording, args.plan.recording.profile)?;
    }
    Ok(subject)
}
