//! `sharpwave detect`.

mod bids;
mod cohort;
mod follow;
mod found;

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use found::{Columns, Found};

use super::{inputs, output_error, plan, progress_bar, report, say};
use crate::error::{Error, Result};
use crate::files;
use crate::recording::{Input, is_recording, no_recording_in};
use crate::review::bids::Table;
use crate::text::count;

#[derive(clap::Args)]
pub struct Args {
    /// Recordings, or folders of recordings
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    plan: plan::Args,
    /// Instead of the events, write the values that the detector compares with its threshold
    #[arg(long)]
    trace: bool,
    /// Write only one row when several detectors find the same wave. With --profile, a discharge on
    /// several channels also becomes one row, as in the window
    #[arg(long, conflicts_with = "trace")]
    merge: bool,
    /// Write one table for each recording into this folder, named <stem>_events.tsv (or
    /// <stem>_trace.tsv). Tables that are up to date are skipped
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write the --out folder as a BIDS derivative data set. The event times then leave out any
    /// gaps in the recording
    #[arg(long, requires = "out", conflicts_with = "trace")]
    bids: bool,
    /// Write every table again, even if it is up to date or has been edited
    #[arg(long, requires = "out")]
    force: bool,
    /// Follow an EDF or BDF file that is still being recorded (or a folder, with --join). Each
    /// event is written as soon as it can no longer change
    #[arg(long, conflicts_with_all = ["trace", "merge", "out", "span"])]
    follow: bool,
    /// Stop following when the file has not grown for this many seconds
    #[arg(long, value_name = "S", default_value_t = 60.0, requires = "follow", value_parser = super::parse_positive)]
    idle: f64,
}

pub fn run(args: &Args) -> Result<()> {
    let plan = args.plan.request().plan()?;
    if args.trace {
        plan.only("--trace")?;
    }
    let mut inputs = if args.plan.is_joined() {
        Input::joining(&args.files)
    } else {
        inputs::expanded(&args.files, &[is_recording])?
    };
    inputs.retain(|input| !(args.bids && bids::is_not_raw(input, &args.files)));
    if inputs.is_empty() {
        return Err(no_recording_in(&args.files[0]));
    }
    let is_cohort = inputs.len() > 1 || (!args.plan.is_joined() && args.files[0].is_dir());
    if args.follow {
        return if is_cohort {
            Err(Error::Usage("--follow needs one file, or one folder with --join".into()))
        } else {
            follow::run(args, &plan, &inputs[0])
        };
    }
    let names = result_names(&inputs, args)?;
    if let Some(folder) = args.out.as_ref().filter(|_| args.bids) {
        bids::describe(folder)?;
    }

    // The header waits for the first result, so that a failure prints nothing.
    let mut stdout = None;
    let mut one_file = |input: &Input, name: &Path| {
        if let Some(folder) = &args.out {
            return cohort::to_folder(args, &plan, input, &folder.join(name));
        }
        let jobs = args.plan.jobs(&plan, input)?;
        let (found, columns) =
            (Found::in_jobs(&jobs, &plan, args)?, Columns::new(args, &plan, &jobs, is_cohort));
        let file = is_cohort.then(|| input.path().to_string_lossy());
        let table = match &mut stdout {
            Some(table) => table,
            None => stdout
                .insert(Table::new(io::stdout().lock(), columns.names()).map_err(output_error)?),
        };
        found.write(table, &columns, file.as_deref()).map(|()| true).map_err(output_error)
    };
    let bar = progress_bar(inputs.len(), is_cohort && args.out.is_some());
    let (mut failures, mut passed_over) = (0, 0);
    for (input, name) in bar.wrap_iter(inputs.iter().zip(&names)) {
        bar.set_message(files::name(input.path()));
        match one_file(input, name) {
            Err(error @ Error::File { .. }) if is_cohort => {
                report(&error);
                failures += 1;
            }
            outcome => passed_over += usize::from(!outcome?),
        }
    }
    bar.finish_and_clear();
    if passed_over > 0 {
        say(&format!(
            "Skipped {} with results that are up to date; use --force to analyse them again",
            count(passed_over, "file")
        ));
    }
    stdout.map_or(Ok(()), Table::finish).map_err(output_error)?;
    match failures {
        0 => Ok(()),
        _ => Err(Error::Failed(format!("{failures} of {} files failed", inputs.len()))),
    }
}

/// For each input, where its table goes inside the folder of results, without its ending.
fn result_names(inputs: &[Input], args: &Args) -> Result<Vec<PathBuf>> {
    let mut names = inputs::distinct_names(inputs, files::stem);
    if args.bids {
        names = inputs.iter().zip(&names).map(|(input, name)| bids::stem(input, name)).collect();
    }
    let mut taken = HashSet::new();
    match names.iter().find(|name| args.out.is_some() && !taken.insert(files::name_key(name))) {
        Some(twin) => Err(Error::Usage(format!(
            "two files are called {} in one folder, so one result would replace the other; \
             rename one of the files",
            files::name(twin)
        ))),
        None => Ok(names),
    }
}
