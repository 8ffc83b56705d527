#![doc = include_str!("../docs/library.md")]
#![warn(missing_docs)]
// The window is the only caller of much of the core. The full build checks for dead code.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

// Each module imports only those above it.

mod error;

mod progress;

mod files;

mod text;

mod stored;

mod dsp;

mod ml;

mod recording;

mod view;

mod review;

mod detectors;

mod analysis;

mod score;

mod study;

mod bulk_review;

mod simulate;

mod chart;

mod lesson;

mod report;

mod library;

mod cli;

#[cfg(feature = "gui")]
mod app;

#[cfg(test)]
mod benchmark;
#[cfg(test)]
mod discharge_fit;
#[cfg(test)]
mod testing;

use std::process::ExitCode;

pub use library::{Analysis, Error, Event, Events, OpenOptions, Recording, Rule, Score, Scoring};

/// Runs Sharpwave on the arguments of this process: a subcommand, or else the window.
pub fn run() -> ExitCode {
    #[cfg(feature = "gui")]
    return cli::run(app::run);
    #[cfg(not(feature = "gui"))]
    cli::run(|_| {
        let advice = "this build has no window; give a subcommand (see sharpwave --help)";
        Err(error::Error::Usage(advice.into()))
    })
}
