//! What a page shows of a signal: traces, time-frequency maps, trends and one event's evidence.
//!
//! Each is a plain function of a signal and a [`grid::Grid`] of columns. The window calls them in
//! background jobs, and an exported figure calls the same functions.

pub mod aeeg;
pub mod cleaned;
mod distribution;
pub mod evidence;
pub mod grid;
pub mod lines;
pub mod power_spectrum;
pub mod snap;
pub mod time_frequency;
