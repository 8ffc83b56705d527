//! `sharpwave sweep`.

use std::path::PathBuf;

use super::score::ReferenceArgs;
use super::{inputs, plan};
use crate::analysis::pipeline::Job;
use crate::detectors::{DetectorInfo, Parameter, ParameterStage};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::review::Value;
use crate::score::MatchOptions;
use crate::score::sweep::{self, Sweep};

const MOST_VALUES: f64 = 10_000.0;

#[derive(clap::Args)]
pub struct Args {
    /// A recording. With --join, a folder or several files
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    plan: plan::Args,
    /// The parameter to vary
    #[arg(long, value_name = "KEY")]
    parameter: String,
    /// The values to try, in the parameter's own unit: a list such as 5,6,7, or FROM:TO:STEP
    /// [default: the parameter's usual range]
    #[arg(long, allow_hyphen_values = true)]
    values: Option<String>,
    #[command(flatten)]
    reference: ReferenceArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let plan = args.plan.request().plan()?;
    let (detector, settings) = plan.only("sweep")?;
    let info = detector.info();
    let parameter = info.parameter(&args.parameter).ok_or_else(|| {
        let keys: Vec<_> = info.parameters.iter().map(|parameter| parameter.key).collect();
        Error::Usage(format!(
            "{} has no parameter \"{}\"; it has {}",
            info.id,
            args.parameter,
            keys.join(", ")
        ))
    })?;
    if parameter.stage == ParameterStage::Train {
        return Err(Error::Usage(format!(
            "{} is set when a model is trained, so it cannot be swept; train a model for each value",
            parameter.key
        )));
    }
    let values = values(info, parameter, args.values.as_deref()).map_err(Error::Usage)?;

    let Job { signals, covered: channels, .. } =
        args.plan.jobs(&plan, &inputs::one(&args.files, args.plan.is_joined())?)?.swap_remove(0);
    let (reference, match_options) = args.reference.read(
        MatchOptions::usual(detector, settings),
        &channels,
        Some(signals[0].recording()),
    )?;
    let match_options = match_options.analysing(&signals);
    let (settings, signals) =
        (settings.clone(), signals.into_iter().map(|signal| (signal, None)).collect());
    let sweep = Sweep {
        detector,
        settings,
        parameter,
        values,
        signals,
        answers: Vec::new(),
        reference,
        match_options,
    };
    let points = sweep.run(&Progress::default())?;
    super::print(|out| sweep::write(out, &points))
}

fn values(
    info: &DetectorInfo,
    parameter: &Parameter,
    text: Option<&str>,
) -> Result<Vec<Value>, String> {
    let Some(text) = text else { return Ok(sweep::usual_values(info, parameter)) };
    if !text.contains(':') {
        return text.split(',').map(|value| parameter.parse(value)).collect();
    }
    let numbers: Vec<f64> =
        text.split(':').map(|part| part.trim().parse().unwrap_or(f64::NAN)).collect();
    match numbers[..] {
        [from, to, step] if step > 0.0 && (0.0..MOST_VALUES).contains(&((to - from) / step)) => {
            sweep::steps(from, to, step)
                .iter()
                .map(|value| parameter.parse(&value.to_string()))
                .collect()
        }
        _ => Err(format!(
            "--values needs FROM:TO:STEP, rising from FROM to TO in at most {MOST_VALUES} \
             steps, but you gave \"{text}\""
        )),
    }
}
