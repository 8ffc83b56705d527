//! The command line. Results go to standard output and everything else to standard error; the exit
//! status is 0 for success, 1 for a failure and 2 for a wrong call.

mod agree;
mod choices;
mod convert;
mod detect;
mod detectors;
mod info;
mod inputs;
mod measure;
mod plan;
mod reading;
mod report;
mod score;
mod simulate;
mod study;
mod sweep;
mod train;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::LazyLock;
use std::time::Duration;

use clap::{CommandFactory, Parser, Subcommand};
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use crate::error::{Error, Result};
use crate::files;
use crate::lesson::Lesson;
use crate::recording::{ChannelCorrections, Input, OpenOptions, Profile, RATE_LIMITS_HZ};
use crate::review::file::check_name;

/// Review and annotate EEG. Without a subcommand, Sharpwave opens its window.
#[derive(Parser)]
#[command(name = "sharpwave", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// What to open: a recording, a folder with the files of one recording, or the folder of a
    /// study [default: a simulated recording]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The name of the rater whose review is opened and saved [default: the last rater, or your
    /// user name]
    #[arg(long, value_name = "NAME", value_parser = check_name)]
    rater: Option<String>,
    /// Start in blind mode, which hides the detections and the labels of other raters
    #[arg(long)]
    blind: bool,
    /// Open a lesson by its name, number or file. The name "practice" starts a practice session,
    /// which uses FILE if you give one
    #[arg(long, value_name = "NAME")]
    lesson: Option<PathBuf>,
    /// Start with large text and no side panel, for a presentation
    #[arg(long)]
    present: bool,
    #[command(flatten)]
    recording: reading::RecordingArgs,
}

#[derive(Subcommand)]
enum Command {
    /// Describe a recording: its channels, gaps and annotations, and any problems in the file
    Info(info::Args),
    /// List the detectors and their parameters
    Detectors(detectors::Args),
    /// Find events and write them as a BIDS events table
    Detect(detect::Args),
    /// Score detections against true events
    ///
    /// The result "Selectivity" is the same as precision: the percentage of detections that match a
    /// true event. "Sensitivity" (recall) is the percentage of true events that were detected.
    /// "Overall" is the mean of the two. TP, FP and FN are the numbers of true positives, false
    /// positives and false negatives.
    Score(score::Args),
    /// Score a detector at each value of one parameter
    ///
    /// The column "selectivity" is the same as precision: the percentage of detections that match a
    /// true event. "sensitivity" (recall) is the percentage of true events that were detected.
    /// "overall" is the mean of the two.
    Sweep(sweep::Args),
    /// Train a detector's model on labelled recordings
    Train(train::Args),
    /// Measure how well raters agree with each other
    Agree(agree::Args),
    /// Measure the background over time: band powers, spectral edge and suppression
    Measure(measure::Args),
    /// Write a self-contained HTML report on a recording or a cohort
    Report(report::Args),
    /// Compare groups of subjects, and relate their measures to an outcome
    Study(study::Args),
    /// Make a list of subjects or epochs for blind raters, with codes in place of names, and print
    /// the key to the codes
    Worklist(study::WorklistArgs),
    /// Convert a recording to EDF+ or BDF+, or convert events to another format
    Convert(convert::Args),
    /// Write a simulated recording and its true events
    Simulate(simulate::Args),
    /// Print a script that adds tab completion for these commands to a shell
    Completions {
        /// The shell to write the script for
        shell: clap_complete::Shell,
    },
}

/// What the command line asks of the window.
#[derive(Default)]
pub struct WindowRequest {
    pub input: Option<Input>,
    pub rater: Option<String>,
    pub blind: bool,
    pub open_options: OpenOptions,
    pub corrections: ChannelCorrections,
    pub profile: Option<Profile>,
    pub class: Option<ClassRequest>,
    pub present: bool,
}

pub enum ClassRequest {
    Lesson(Box<Lesson>),
    Practice,
}

fn class(name: &Path, has_file: bool) -> Result<ClassRequest> {
    match name.to_str() {
        Some("practice") => Ok(ClassRequest::Practice),
        _ if has_file => Err(Error::Usage(
            "a lesson has its own signal, so it cannot be used with a FILE".into(),
        )),
        _ => Ok(ClassRequest::Lesson(Lesson::find(name)?.into())),
    }
}

fn parse_rate(text: &str) -> Result<f64, String> {
    let rate_hz = text.parse().ok().filter(|hz| RATE_LIMITS_HZ.contains(hz));
    rate_hz.ok_or_else(|| {
        format!("give a number from {} to {}", RATE_LIMITS_HZ.start(), RATE_LIMITS_HZ.end())
    })
}

fn parse_positive(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|&x: &f64| x > 0.0 && x.is_finite())
        .ok_or_else(|| "give a number above 0".into())
}

fn parse_time(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|time_s: &f64| time_s.abs() <= crate::recording::MAX_TIME_S)
        .ok_or_else(|| "give a time in seconds".into())
}

fn execute(cli: Cli, open_window: impl FnOnce(WindowRequest) -> Result<()>) -> Result<()> {
    let Cli { command, files, rater, blind, lesson, present, recording } = cli;
    match command {
        None => {
            for path in &files {
                check_not_a_typo(path)?;
            }
            let is_joined = recording.file.join || matches!(&files[..], [path] if path.is_dir());
            let input = (!files.is_empty()).then(|| inputs::one(&files, is_joined)).transpose()?;
            let class = lesson.map(|name| class(&name, input.is_some())).transpose()?;
            let (open_options, corrections) =
                (recording.file.open_options()?, recording.corrections());
            let profile = recording.profile;
            open_window(WindowRequest {
                input,
                rater,
                blind,
                open_options,
                corrections,
                profile,
                class,
                present,
            })
        }
        Some(Command::Info(args)) => info::run(&args),
        Some(Command::Detectors(args)) => detectors::run(&args),
        Some(Command::Detect(args)) => detect::run(&args),
        Some(Command::Score(args)) => score::run(&args),
        Some(Command::Sweep(args)) => sweep::run(&args),
        Some(Command::Train(args)) => train::run(&args),
        Some(Command::Agree(args)) => agree::run(&args),
        Some(Command::Measure(args)) => measure::run(&args),
        Some(Command::Report(args)) => report::run(&args),
        Some(Command::Study(args)) => study::run(&args),
        Some(Command::Worklist(args)) => study::run_worklist(&args),
        Some(Command::Convert(args)) => convert::run(&args),
        Some(Command::Simulate(args)) => simulate::run(&args),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "sharpwave", &mut script);
            print(|out| out.write_all(&script))
        }
    }
}

#[cfg(test)]
pub fn run_subcommand(arguments: &[&str]) -> Result<()> {
    execute(Cli::parse_from(["sharpwave"].iter().chain(arguments)), |_| Ok(()))
}

pub fn run(open_window: impl FnOnce(WindowRequest) -> Result<()>) -> ExitCode {
    let cli = Cli::parse();
    if cli.command.is_some() {
        keep_freed_memory();
    }
    match execute(cli, open_window) {
        Ok(()) | Err(Error::Cancelled) => ExitCode::SUCCESS,
        Err(error) => {
            report(&error);
            ExitCode::from(if matches!(error, Error::Usage(_)) { 2 } else { 1 })
        }
    }
}

/// Without this, the GNU C library gives each chunk's buffers back to the system, and getting them
/// again takes a fifth of a detector's time. Once a large block has been freed, each thread keeps up
/// to twice that size. See `M_MMAP_THRESHOLD` in mallopt(3). The window has too many threads for it.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(16 << 20)));
}

/// A mistyped subcommand or file name should fail in the terminal, not open a window.
fn check_not_a_typo(path: &Path) -> Result<()> {
    if path.exists() {
        Ok(())
    } else if path.extension().is_none() {
        Err(Error::Usage(format!(
            "\"{}\" is neither a subcommand nor a file; see sharpwave --help",
            path.display()
        )))
    } else {
        Err(Error::file(path, "there is no such file"))
    }
}

/// Progress bars are drawn only on a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

fn progress_bar(length: usize, is_wanted: bool) -> ProgressBar {
    if !is_wanted {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len}, {eta} left  {wide_msg}");
    let bar = BARS.add(
        ProgressBar::new(length as u64).with_style(style.unwrap_or(ProgressStyle::default_bar())),
    );
    bar.enable_steady_tick(Duration::from_millis(500));
    bar
}

/// A line on standard error. With that gone there is nowhere left to complain to.
fn say(line: &str) {
    let _ = BARS.suspend(|| writeln!(io::stderr(), "{line}"));
}

fn report(error: &Error) {
    say(&format!("error: {error}"));
}

fn warn(path: &Path, warning: &str) {
    say(&format!("warning: {}: {warning}", path.display()));
}

/// Prints something that is not a fault, but that the user may want to know.
fn note(path: &Path, text: &str) {
    say(&format!("note: {}: {text}", path.display()));
}

/// Renames a file that is about to be replaced, and says why.
fn keep_aside(path: &Path, reason: &str) -> Result<PathBuf> {
    let aside = files::unused(|number| files::with_ending(path, &format!(".{number}.bak")));
    files::move_aside(path, &aside)?;
    warn(path, &format!("{reason}, so it is kept as {}", files::name(&aside)));
    Ok(aside)
}

/// A reader that stops early, as `head` does, ends the command quietly.
fn output_error(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Error::Cancelled,
        _ => Error::Failed(format!("cannot write the output: {error}")),
    }
}

fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(output_error)
}

fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(|out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}
