//! `sharpwave report`.

use std::path::{Path, PathBuf};

use super::inputs;
use super::plan;
use super::reading::read_review;
use crate::analysis::plan::DetectionPlan;
use crate::error::Result;
use crate::files;
use crate::progress::Progress;
use crate::recording::{Format, Input, is_joined_path, is_recording, is_text_recording};
use crate::report::{self, Options, ReportInput};
use crate::review::exchange::EventFile;
use crate::review::file::{ReviewFile, check_name, is_review};
use crate::study::Study;

#[derive(clap::Args)]
#[command(mut_arg("detector", |arg| arg.required_unless_present("files").help("The detectors to run [default: the detectors in the review, or else stft-spike if the \
     background is suitable for it]")))]
pub struct Args {
    /// Recordings, tables of events written by detect or by the window, or folders of either.
    /// Several files are reported as a cohort
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The report to write
    #[arg(long, value_name = "FILE.html")]
    out: PathBuf,
    /// Use this rater's reviews [default: among the reviews that have labels, the consensus, or
    /// else the first by name]
    #[arg(long, value_name = "NAME", value_parser = check_name)]
    rater: Option<String>,
    /// The time of the insult in each recording, in seconds after the first sample [default: the
    /// time zero of the review, or else 0]
    #[arg(long, value_name = "S", allow_hyphen_values = true, value_parser = super::parse_time)]
    zero: Option<f64>,
    /// The length of each time bin, in seconds. Longer bins give fewer bars in the charts
    #[arg(long, value_name = "S", value_parser = super::parse_positive)]
    bin: Option<f64>,
    /// Include details that may identify the patient: the patient and recording fields, the start
    /// time and the notes
    #[arg(long)]
    patient_details: bool,
    #[command(flatten)]
    plan: plan::Args,
}

pub fn run(args: &Args) -> Result<()> {
    let plan = args.plan.optional_plan()?;
    let sources = if args.plan.is_joined() {
        Input::joining(&args.files)
    } else {
        inputs::expanded(&args.files, &[is_recording, inputs::is_table_of_events])?
    };
    if let Some(folder) = args.files.iter().find(|path| path.is_dir() && Study::is_in(path)) {
        super::note(
            folder,
            "has a table of participants; use sharpwave study to join each subject's files and \
             compare the groups",
        );
    }
    let names = inputs::distinct_names(&sources, |path| {
        if is_joined_path(path) { files::stem(path) } else { files::name(path) }
    });
    let read = |(source, name): (&Input, &PathBuf)| {
        let mut input = read_input(source, args, plan.as_ref())?;
        input.name = name.to_string_lossy().into();
        let counting = &mut input.configuration.setup.counting;
        counting.zero_s = args.zero.unwrap_or(counting.zero_s);
        Ok(input)
    };
    let options = Options { patient_details: args.patient_details, bin_s: args.bin };
    report::write(&args.out, sources.iter().zip(&names).map(read), options, &Progress::default())
}

fn is_of_events(path: &Path) -> Result<bool> {
    Ok(match Format::of(path)? {
        Format::Text => !is_text_recording(path) || EventFile::is_list(path),
        Format::Unknown => EventFile::is_list(path),
        _ => false,
    })
}

fn read_input(source: &Input, args: &Args, plan: Option<&DetectionPlan>) -> Result<ReportInput> {
    if let Input::File(path) = source
        && is_of_events(path)?
    {
        return Ok(ReportInput::new(
            path,
            None,
            is_review(path).then(|| ReviewFile::read(path)).transpose()?,
        ));
    }
    let recording = args.plan.open(source)?;
    let file = read_review(&recording, args.rater.as_deref())?;
    let has_review = file.is_some();
    let mut input = ReportInput::new(&recording.path, Some(recording.clone()), file);
    input.configuration.setup.corrections.extend(recording.corrections().clone());
    if let Some(plan) = plan {
        let corrected = recording.corrected(&input.configuration.setup.corrections).into();
        let tell = &mut plan::printer(&recording.path);
        input.configuration =
            plan.configuration_over(&input.configuration.setup, &corrected, tell)?;
        if input.review.setup().profile.is_none()
            && let Some(profile) = plan.joining_profile(&corrected, true)
        {
            input.use_profile(profile);
        }
    } else if !has_review {
        input.start_without_review(&recording, args.plan.recording.profile)?;
    }
    if let Some(profile) = args.plan.recording.profile {
        input.use_profile(profile);
    }
    Ok(input)
}
