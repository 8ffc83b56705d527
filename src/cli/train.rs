//! `sharpwave train`.

use std::path::PathBuf;

use super::plan;
use crate::analysis::plan::DetectionPlan;
use crate::analysis::reference::{self, Purpose};
use crate::detectors::train::Example;
use crate::detectors::{DETECTORS, model};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::Input;
use crate::review::file::check_name;
use crate::review::store::review_of;

#[derive(clap::Args)]
pub struct Args {
    /// The labelled recordings to train on
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    plan: plan::Args,
    /// The label of the events to learn
    #[arg(long)]
    label: String,
    /// The model file to write
    #[arg(long, value_name = "MODEL")]
    out: PathBuf,
    /// Train only on this rater's review files
    #[arg(long, value_name = "NAME", value_parser = check_name)]
    rater: Option<String>,
}

pub fn run(args: &Args) -> Result<()> {
    let plan = args.plan.request().plan_for_training()?;
    let (detector, settings) = plan.only("train")?;
    let Some(trainer) = detector.trainer() else {
        let ids: Vec<_> =
            DETECTORS.iter().filter(|d| d.is_trainable()).map(|d| d.info().id).collect();
        return Err(Error::Usage(format!(
            "{} cannot be trained; the detectors that can be trained are {}",
            detector.info().id,
            ids.join(", ")
        )));
    };
    let inputs = if args.plan.is_joined() {
        Input::joining(&args.files)
    } else {
        args.files.iter().cloned().map(Input::File).collect()
    };
    let examples: Vec<Example> =
        inputs.iter().map(|input| example(args, &plan, input)).collect::<Result<_>>()?;
    let trained = trainer.train(&examples, &args.label, settings, &Progress::default())?;
    model::write(&args.out, detector, trained.model.into())?;
    if let Some(warning) = &trained.assessment.warning {
        super::warn(&args.out, warning);
    }
    super::print(|out| writeln!(out, "{}", trained.assessment.report))
}

fn example(args: &Args, plan: &DetectionPlan, input: &Input) -> Result<Example> {
    let (path, signals) = (input.path(), args.plan.jobs(plan, input)?.swap_remove(0).signals);
    let recording = signals[0].recording();
    let review = args.rater.as_ref().map(|rater| review_of(recording, rater));
    let purpose = match &review {
        Some(path) => Purpose::Named(path),
        None => Purpose::Training { label: &args.label, rater: None },
    };
    let labels = reference::annotations(recording, purpose, &Progress::default())?;
    for warning in labels.warnings() {
        super::warn(path, &warning);
    }
    if !labels.has(&args.label) {
        let names = labels.names().join(", ");
        let known = if names.is_empty() { names } else { format!("; its labels are {names}") };
        super::warn(
            path,
            &format!(
                "nothing is labelled \"{}\", so the recording is treated as having no such \
                 events{known}",
                args.label
            ),
        );
    }
    Ok(Example { signals, labels })
}
