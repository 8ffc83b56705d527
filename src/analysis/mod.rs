//! What the window and the command line both decide about a recording before anything is detected.
//!
//! A [`Start`] is the montage and the detectors that a profile begins with. [`background`] tells
//! when a detector's threshold is too low for a recording, and [`left_out`] names the channels
//! that are not analysed.

pub mod answer;
pub mod background;
pub mod display;
pub mod events;
pub mod left_out;
pub mod manifest;
mod start;

pub use start::{Preference, Start, possible_detectors};
