//! `sharpwave detect`.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::plan::{self, Job, Plan};
use super::{output_error, report};
use crate::detect::events::{Event, Events, Results};
use crate::detect::measure;
use crate::detect::seizure::{Window, contributing};
use crate::dsp::Series;
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;
use crate::recording::Notes;
use crate::review::bids::{Cell, Table};
use crate::review::{Name, Review};

#[derive(clap::Args)]
pub struct Args {
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    plan: plan::Args,
    /// Write the quantity that is thresholded, not the events
    #[arg(long)]
    trace: bool,
    /// Give one row for a wave that several detectors find, as the window does
    #[arg(long, conflicts_with = "trace")]
    merge: bool,
    /// Write <stem>_events.tsv (or <stem>_trace.tsv) for each file into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// What one recording gave.
#[derive(Default)]
struct Found {
    /// In order of onset.
    events: Vec<Event>,
    traces: Vec<(Series<f32>, Name)>,
    /// A seizure detector's trace: the time, channels and score of each window that it could evaluate.
    windows: Vec<(f64, Name, f64)>,
}

pub fn run(args: &Args) -> Result<()> {
    let plan = args.plan.plan()?;
    if args.trace {
        plan.only("--trace")?;
    }
    let mut stems = HashSet::new();
    if let Some(twin) =
        args.files.iter().find(|path| args.out.is_some() && !stems.insert(files::stem(path)))
    {
        let stem = files::stem(twin);
        return Err(Error::Usage(format!(
            "two files are called {stem}, so one result would replace the other"
        )));
    }

    // The header waits for the first result, so that a failure prints nothing.
    let mut stdout = None;
    let mut one_file = |path: &Path| {
        if let Some(folder) = &args.out {
            return to_folder(args, &plan, path, folder);
        }
        let found = analyse(&plan.jobs(path)?, args)?;
        let file = (args.files.len() > 1).then(|| path.to_string_lossy());
        let table = match &mut stdout {
            Some(table) => table,
            None => {
                let columns = columns(args, &plan).chain(file.is_some().then_some("file"));
                stdout.insert(Table::new(io::stdout().lock(), columns).map_err(output_error)?)
            }
        };
        write_rows(table, &plan, &found, file.as_deref()).map_err(output_error)
    };
    let mut failures = 0;
    for path in &args.files {
        match one_file(path) {
            Err(error @ Error::File { .. }) if args.files.len() > 1 => {
                report(&error);
                failures += 1;
            }
            outcome => outcome?,
        }
    }
    stdout.map_or(Ok(()), Table::finish).map_err(output_error)?;
    match failures {
        0 => Ok(()),
        _ => Err(Error::Failed(format!("{failures} of {} files failed", args.files.len()))),
    }
}

fn to_folder(args: &Args, plan: &Plan, path: &Path, folder: &Path) -> Result<()> {
    let kind = if args.trace { "trace" } else { "events" };
    let target = folder.join(format!("{}_{kind}.tsv", files::stem(path)));
    let jobs = plan.jobs(path)?;
    std::fs::create_dir_all(folder).map_err(|error| Error::file(folder, error))?;
    let present = files::head(&target, 128)?;
    let is_ours = if args.trace {
        present.starts_with(b"time\tchannel\tvalue\n")
    } else {
        crate::detect::events::is_detectors_table(&present)
    };
    if !present.is_empty() && !is_ours {
        return Err(Error::file(
            &target,
            "exists and was not written by detect; choose another --out",
        ));
    }
    let found = analyse(&jobs, args)?;
    files::write_atomically(&target, |out| {
        let mut table = Table::new(out, columns(args, plan))?;
        write_rows(&mut table, plan, &found, None)?;
        table.finish()
    })
}

fn analyse(jobs: &[Job], args: &Args) -> Result<Found> {
    let (mut found, mut findings) = (Found::default(), Vec::new());
    for &Job { detector, settings, ref signals } in jobs {
        let mut measured = Vec::new();
        for signal in signals {
            let mut measurement = measure(detector, signal, settings, &Progress::default())?;
            if args.trace {
                let gain = detector.trace_gain(&measurement, settings) as f32;
                for mut trace in measurement.traces.drain(..) {
                    trace.values.iter_mut().for_each(|value| *value *= gain);
                    found.traces.push((trace, signal.name.clone()));
                }
            }
            // Only a seizure detector needs all its channels at once, and its measurements are small.
            if detector.about().finds_seizures() {
                measured.push((signal.name.clone(), measurement));
            } else if !args.trace {
                findings.extend(
                    Results::decide(detector, &[(signal.name.clone(), &measurement)], settings)
                        .findings,
                );
            }
        }
        let channels: Vec<_> =
            measured.iter().map(|(name, measurement)| (name.clone(), measurement)).collect();
        let Results { findings: episodes, pooled: Some(pooled) } =
            Results::decide(detector, &channels, settings)
        else {
            continue;
        };
        let evaluated = || pooled.candidates.iter().filter(|window| Window::of(window).is_some());
        if evaluated().next().is_none() {
            let warning = format!(
                "{}: nothing could be evaluated; it is too short, or holds no EEG",
                detector.about().id
            );
            super::warn(&signals[0].recording().path, &warning);
        }
        if args.trace {
            let row = |w: &crate::detect::Candidate| {
                (
                    w.time_s,
                    contributing(detector, &channels, Window::cell(w), settings),
                    w.score.into(),
                )
            };
            found.windows.extend(evaluated().map(row));
        } else {
            findings.extend(episodes);
        }
    }
    for group in findings.chunks(if args.merge { findings.len().max(1) } else { 1 }) {
        found.events.extend(Events::merge(&Review::default(), group.iter(), &Notes::default()).all);
    }
    found.events.sort_by(Event::by_onset);
    Ok(found)
}

/// Whether there is a column for the class of a seizure's pattern.
fn has_patterns(plan: &Plan) -> bool {
    plan.detectors.iter().any(|(detector, _)| detector.about().id == "seizure-ridge")
}

fn columns(args: &Args, plan: &Plan) -> impl Iterator<Item = &'static str> + use<> {
    let events = Event::COLUMNS.into_iter().chain(has_patterns(plan).then_some("pattern"));
    if args.trace { vec!["time", "channel", "value"] } else { events.collect() }.into_iter()
}

fn write_rows(
    table: &mut Table<impl Write>,
    plan: &Plan,
    found: &Found,
    file: Option<&str>,
) -> io::Result<()> {
    let file = file.map(Cell::Text);
    for event in &found.events {
        let class = has_patterns(plan).then(|| Cell::Text(event.class().unwrap_or("")));
        event.write_row(table, class.into_iter().chain(file))?;
    }
    for (time_s, channels, score) in &found.windows {
        table.row(
            [Cell::Seconds(*time_s), Cell::Text(channels), Cell::Number(*score)]
                .into_iter()
                .chain(file),
        )?;
    }
    for (trace, channel) in &found.traces {
        for (index, &value) in trace.values.iter().enumerate() {
            let cells = [
                Cell::Seconds(trace.time_s(index)),
                Cell::Text(channel),
                Cell::Number(value.into()),
            ];
            table.row(cells.into_iter().chain(file))?;
        }
    }
    Ok(())
}
