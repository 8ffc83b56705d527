//! `sharpwave convert`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::reading::FileArgs;
use super::{keep_aside, warn};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::edf::write::Options;
use crate::recording::{self, Input, Recording, Span, is_text_recording};
use crate::review::exchange::{
    EventFile, EventTable, Export, Format, Frame, Replacing, Role, TimeUnit, check_replaceable,
};
use crate::text::{count, some_of, words};

/// More skipped rows than this are counted but not listed.
const LISTED: usize = 100;

#[derive(clap::Args)]
#[command(override_usage = "sharpwave convert [OPTIONS] <IN>... <OUT>")]
pub struct Args {
    /// IN is a recording, a table of events or a review file; with --join, a folder or several files.
    /// The ending of OUT chooses the format: .edf, .bdf, .tsv (BIDS), .csv or .txt (MNE)
    // IN and OUT are one list, because clap allows no flag between a list and the path after it.
    #[arg(value_name = "IN OUT", required = true)]
    paths: Vec<PathBuf>,
    /// Events to add to the recording's own
    #[arg(long, value_name = "FILE")]
    annotations: Option<PathBuf>,
    /// The format, whatever OUT's ending
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write only this part of the recording, in seconds
    #[arg(long, value_name = "FROM:TO", value_parser = super::plan::parse_span)]
    span: Option<Span>,
    /// Leave out the patient, staff, equipment and date
    #[arg(long, alias = "anonymize")]
    anonymise: bool,
    /// Map a column by its name or number, such as onset=Start. The roles are onset, duration,
    /// end, peak, label, channel, note and date
    #[arg(long, value_name = "ROLE=COLUMN", value_parser = parse_column)]
    column: Vec<(Role, String)>,
    /// What a table's times count, where its header does not say
    #[arg(long, value_enum)]
    time_unit: Option<TimeUnit>,
    /// Take the events' times as they are, although their file has another start
    #[arg(long)]
    ignore_start: bool,
    /// Replace any file of events, and keep no copy. A recording or a review is never replaced
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    reading: FileArgs,
}

fn parse_column(text: &str) -> Result<(Role, String), String> {
    let (role, column) =
        text.split_once('=').ok_or("give a role and a column, such as onset=Start")?;
    let role = Role::from_str(role.trim(), true)
        .map_err(|_| "the roles are onset, duration, end, peak, label, channel, note and date")?;
    Ok((role, column.into()))
}

pub fn run(args: &Args) -> Result<()> {
    let Some((output, inputs)) = args.paths.split_last().filter(|_| args.paths.len() > 1) else {
        return Err(Error::Usage("give the file to read, and then the file to write".into()));
    };
    let format = args.format.or(Format::by_ending(output)).ok_or_else(|| {
        Error::Usage(
            "OUT must end in .edf, .bdf, .tsv, .csv or .txt, unless --format is given".into(),
        )
    })?;
    let input = super::inputs::one(inputs, args.reading.join)?;
    let is_table = !args.column.is_empty() && args.annotations.is_none();
    // Columns of numbers with no rate could be a recording or a table of events, so the requested
    // output decides.
    let open_options = args.reading.open_options()?;
    let is_wanted = || {
        format.holds_samples()
            || args.annotations.is_some()
            || Recording::open(input.path(), &open_options, &Progress::default()).is_ok()
    };
    let is_recording = !matches!(input, Input::File(_))
        || match recording::Format::of(input.path())? {
            recording::Format::Text => !is_table && is_text_recording(input.path()) && is_wanted(),
            _ => true,
        };
    if !is_recording && args.annotations.is_some() {
        return Err(Error::Usage("--annotations goes with a recording, and IN holds none".into()));
    }
    if args.span.is_some() && !(is_recording && format.holds_samples()) {
        return Err(Error::Usage(
            "--span goes with a recording that is written as EDF+ or BDF+".into(),
        ));
    }
    check_output(args, &input, output)?;

    let progress = Progress::default();
    let recording = is_recording.then(|| args.reading.open(&input)).transpose()?;
    let mut events = match &recording {
        Some(recording) => {
            let embedded = recording.embedded_events(&progress)?;
            for warning in &embedded.warnings {
                warn(input.path(), warning);
            }
            EventTable::embedded(&embedded, Frame::of(recording))
        }
        None => import(input.path(), None, args, format)?,
    };
    if let Some(path) = &args.annotations {
        let added = import(path, recording.as_deref(), args, format)?;
        events.merge(&added);
    }
    let has_samples = format.holds_samples()
        && recording.as_ref().is_some_and(|recording| !recording.spans.is_empty());
    if events.entries.is_empty() && !has_samples && format != Format::Szcore {
        return Err(Error::file(input.path(), "holds no events, so nothing is written"));
    }
    match format.replacing(output, &events)? {
        Replacing::Events if !args.force => keep_aside(output, "has other events")?,
        Replacing::Foreign if !args.force => {
            let problem =
                "exists and may hold someone's labels; choose another name, or give --force";
            return Err(Error::file(output, problem));
        }
        _ => {}
    }
    if args.anonymise && !format.holds_samples() {
        events.frame.start = None;
    }
    let options = Options { span: args.span, anonymous: args.anonymise, ..Options::default() };
    let written = Export { format, events, recording: recording.as_deref(), options }
        .write(output, &progress)?;
    for warning in &written.warnings {
        warn(output, warning);
    }
    let samples = if has_samples { "the recording and " } else { "" };
    tell(output, &format!("wrote {samples}{}", count(written.events, "event")));
    Ok(())
}

fn check_output(args: &Args, input: &Input, output: &Path) -> Result<()> {
    check_replaceable(output)?;
    let real_output = output.canonicalize().ok();
    if input
        .files()
        .iter()
        .chain(&args.annotations)
        .any(|input| real_output.is_some() && input.canonicalize().ok() == real_output)
    {
        return Err(Error::file(
            output,
            "is being read, and is left as it is; choose another name",
        ));
    }
    Ok(())
}

/// Reports the rows read and skipped, and fails if none is read.
fn import(
    path: &Path,
    recording: Option<&Recording>,
    args: &Args,
    format: Format,
) -> Result<EventTable> {
    let frame = &recording.map_or(Frame::default(), Frame::of);
    let source = EventFile::read(path, &Progress::default())?;
    let mut mapping = source.guess(frame);
    let header = source.table().map_or(&[][..], |table| &table.header);
    for (role, name) in &args.column {
        let numbered = name
            .parse::<usize>()
            .ok()
            .and_then(|number| number.checked_sub(1))
            .filter(|&index| index < header.len());
        let column = header.iter().position(|own| words(own) == words(name)).or(numbered);
        let missing =
            || Error::file(path, format!("has no column \"{name}\"; it has {}", some_of(header)));
        source.assign(&mut mapping, *role, Some(column.ok_or_else(missing)?), frame);
    }
    mapping.unit = args.time_unit.unwrap_or(mapping.unit);
    mapping.aligned = !args.ignore_start;
    let import = source
        .import(&mapping, frame)
        .map_err(|error| Error::Failed(format!("{error}; name it with --column onset=NAME")))?;
    for warning in &import.warnings {
        warn(path, warning);
    }
    if let Some((review, recording)) = import.review.as_ref().zip(recording)
        && let Some(mismatch) = review.mismatch(recording)?
    {
        warn(path, &mismatch.to_string());
    }
    if source.table().is_some() && mapping.column(Role::Label).is_none() {
        warn(
            path,
            "no column holds labels, so each is \"event\"; name one with --column label=NAME",
        );
    }
    for skip in import.skipped.iter().take(LISTED) {
        warn(path, &format!("skipped {skip}"));
    }
    // In SzCORE, a file with no seizures is a valid result.
    let is_finding = import.skipped.is_empty()
        && (format == Format::Szcore
            || (frame.duration_s.is_some()
                && header.iter().any(|name| name == "recordingDuration")));
    if import.events.entries.is_empty() && !is_finding {
        let advice = if source.lag_s(frame).is_some() {
            "; if its start is wrong, give --ignore-start"
        } else {
            ""
        };
        return Err(Error::file(
            path,
            format!("gave no events ({}), so nothing is written{advice}", import.summary()),
        ));
    }
    tell(path, &import.summary());
    Ok(import.events)
}

fn tell(path: &Path, what: &str) {
    let _ = writeln!(io::stderr(), "{}: {what}", path.display());
}
