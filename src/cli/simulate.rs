//! `sharpwave simulate`.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::files;
use crate::recording::edf;
use crate::review::annotations::table_beside;
use crate::simulate::newborn::{Newborn, Seizures};
use crate::simulate::scalp::Scalp;
use crate::simulate::sheep::FetalSheep;
use crate::simulate::{DEFAULT_RATIO_DB, DEFAULT_SECONDS, DEFAULT_SEED, Simulation, live};

/// A month.
const MAX_SECONDS: f64 = 31.0 * 86_400.0;

#[derive(clap::Args)]
pub struct Args {
    scenario: Scenario,
    /// The recording to write. Its true events go beside it, in <stem>_events.tsv
    #[arg(long, value_name = "FILE.edf")]
    out: PathBuf,
    /// Its length, rounded up to whole seconds
    #[arg(long, value_name = "S", default_value_t = DEFAULT_SECONDS, value_parser = parse_seconds)]
    duration: u32,
    /// The same seed gives the same recording
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    seed: u64,
    /// The power of a newborn's seizures over that of the background
    #[arg(long, value_name = "DB", default_value_t = DEFAULT_RATIO_DB, allow_hyphen_values = true, value_parser = parse_ratio)]
    ratio: f64,
    /// Write it as a recorder would, a second at a time, to try following on
    #[arg(long)]
    live: bool,
    /// How many times faster than real time
    #[arg(long, value_name = "N", default_value_t = 1.0, requires = "live", value_parser = super::parse_positive)]
    speed: f64,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Scenario {
    /// Two channels at 1024 Hz: spikes, close pairs, sharps, slow waves and gamma spikes on a
    /// suppressed background. With the defaults, the window's demo
    #[value(alias = "demo")]
    FetalSheep,
    /// Four channels at 256 Hz with bursts and, from 100 s on, a seizure of each pattern class in turn
    Newborn,
    /// The same with seizures as Rankine's model draws them: three pieces of slight slope
    NewbornRankine,
    /// The same with no seizures
    NewbornBackground,
    /// 19 electrodes and an ECG at 256 Hz: discharges from three foci, among alpha, mu, blinks,
    /// muscle and electrode pops
    Scalp,
}

fn parse_ratio(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|db| (-20.0..=20.0).contains(db))
        .ok_or_else(|| "give decibels from -20 to 20".into())
}

fn parse_seconds(text: &str) -> Result<u32, String> {
    let seconds = text.parse::<f64>().ok().filter(|&s| s > 0.0 && s <= MAX_SECONDS);
    seconds
        .map(|s| s.ceil() as u32)
        .ok_or_else(|| format!("give seconds above 0, up to {MAX_SECONDS}"))
}

pub fn run(args: &Args) -> Result<()> {
    let truth = table_beside(&args.out);
    // A simulation is plain EDF. As EDF+ it is an export, which may hold labels.
    let head = files::head(&args.out, 256)?;
    if !edf::is_simulated(&head) || head.get(195) == Some(&b'+') {
        for path in [&args.out, &truth] {
            if !files::head(path, 1)?.is_empty() {
                let problem =
                    "exists and is not part of an earlier simulation; choose another name";
                return Err(Error::file(path, problem));
            }
        }
    }
    let changed = |path: &Path| path.metadata().and_then(|metadata| metadata.modified()).ok();
    if changed(&truth) > changed(&args.out) && !head.is_empty() {
        super::keep_aside(&truth, "may have been edited")?;
    }
    let newborn = |kind| Box::new(Newborn::new(kind, args.duration, args.seed, args.ratio));
    let simulation: Box<dyn Simulation> = match args.scenario {
        Scenario::FetalSheep => Box::new(FetalSheep::new(args.duration, args.seed)),
        Scenario::Scalp => Box::new(Scalp::new(args.duration, args.seed)),
        Scenario::Newborn => newborn(Seizures::EachClass),
        Scenario::NewbornRankine => newborn(Seizures::Rankine),
        Scenario::NewbornBackground => newborn(Seizures::None),
    };
    if args.live {
        files::write_atomically(&truth, |out| simulation.write_truth(out))?;
        return live::write(&*simulation, &args.out, args.speed);
    }
    files::write_atomically(&args.out, |out| simulation.write_edf(out))?;
    files::write_atomically(&truth, |out| simulation.write_truth(out))?;
    // A table that is newer than its recording must then have been edited. If this fails, the only
    // cost is a spare copy.
    if let Some(time) = changed(&args.out) {
        let _ = File::options().write(true).open(&truth).and_then(|file| file.set_modified(time));
    }
    Ok(())
}
