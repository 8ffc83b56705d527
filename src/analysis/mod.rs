//! From a recording to its events. The window, `detect`, `--follow` and reports all go this way.
//!
//! A [`Configuration`] says what is analysed. [`Traces`] derives the montage and limits it to the
//! scope, [`pipeline`] measures and decides, and [`events`] lays a person's review over the result.
//! [`examined`] says where each label was looked for, and [`reference`] chooses the labels that
//! count as the truth. The command line and the library make their configuration from a [`plan`].
//!
//! A [`Start`] is the montage and the detectors that a profile begins with. [`background`] tells
//! when a detector's threshold is too low for a recording, and [`left_out`] names the channels
//! that are not analysed. [`display`] computes what a page shows, and [`measures`] follows
//! the background over time.

pub mod answer;
pub mod artefacts;
pub mod background;
mod configuration;
pub mod display;
pub mod events;
pub mod examined;
pub mod field_excerpt;
pub mod left_out;
pub mod manifest;
pub mod measures;
pub mod pipeline;
pub mod plan;
pub mod reference;
mod start;
mod traces;

pub use configuration::{ChosenBy, Configuration, TunedDetector};
pub use start::{Preference, Start, possible_detectors};
pub use traces::Traces;
