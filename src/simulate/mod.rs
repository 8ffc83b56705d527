//! Synthetic EEG with known truth, for the demos and for tests.
//!
//! A [`Simulation`] is the same for the same seed. It is written a second at a time, so its length
//! is not bounded by memory.

mod background;
pub mod composed;
pub mod live;
pub mod newborn;
pub mod scalp;
pub mod sheep;
pub mod study;
mod transients;

use std::io::{self, Cursor, Write};
use std::path::Path;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::error::{Error, Result};
use crate::recording::{Bytes, OpenOptions, Recording, edf};

pub const DEFAULT_SECONDS: u32 = 600;
pub const DEFAULT_SEED: u64 = 1;
pub const DEFAULT_RATIO_DB: f64 = 8.0;

pub const NEWBORN_DEMO: &str = "simulated-newborn.edf";

pub trait Simulation {
    fn write_edf(&self, out: &mut dyn Write) -> io::Result<()>;

    /// Every event, as a BIDS events table.
    fn write_truth(&self, out: &mut dyn Write) -> io::Result<()>;
}

/// A simulation held in memory.
pub fn recording(simulation: &dyn Simulation, name: &str) -> Result<Recording> {
    let mut bytes = Vec::new();
    simulation.write_edf(&mut bytes).map_err(|error| Error::Failed(error.to_string()))?;
    edf::open(Bytes::new(Path::new(name), Cursor::new(bytes))?, &OpenOptions::default())
}

// Reviews of the demos are stored, so their samples must not change.

/// The recording that the window opens on.
pub fn demo() -> Result<Recording> {
    recording(&sheep::FetalSheep::new(DEFAULT_SECONDS, DEFAULT_SEED), "simulated-fetal-sheep.edf")
}

pub fn newborn_demo() -> Result<Recording> {
    let newborn =
        newborn::Newborn::new(newborn::Seizures::EachClass, 1800, DEFAULT_SEED, DEFAULT_RATIO_DB);
    recording(&newborn, NEWBORN_DEMO)
}

pub fn scalp_demo() -> Result<Recording> {
    recording(&scalp::Scalp::new(DEFAULT_SECONDS, DEFAULT_SEED), "simulated-scalp.edf")
}

/// Independent streams, so that a longer simulation starts as a shorter one does.
fn stream(seed: u64, index: u64) -> ChaCha8Rng {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(index);
    random
}
