//! Getting through thousands of events quickly.
//!
//! [`Shapes`] cuts each event's wave out of its signal and measures it, once. From those,
//! [`gallery`] sorts and groups events, and [`learner`] learns the rater's verdicts, to say which
//! of the rest are doubtful. [`similar`] finds one wave's likes through the whole recording.

pub mod gallery;
pub mod learner;
mod shape;
pub mod similar;
mod topography;

#[cfg(test)]
mod tests;

pub use shape::{Shape, Shapes};
