//! The features of the window: the tabs of the side panel, and the panels under the panes.
//!
//! A feature keeps its state private. Its `view` draws that state and returns [`Message`]s, its
//! `update` carries a message out, and its `refresh` brings derived state and jobs into line with
//! the workspace. A feature that takes keys turns an action into a message with `message_for`.
//! Features know nothing of each other, and the session connects them.

pub mod counts;
pub mod detect_tab;
pub mod events_tab;
mod evidence;
mod filter;
pub mod gallery;
mod header;
pub mod inspector;
pub mod learning;
pub mod queue;
pub mod raters;
pub mod scoring;
pub mod similar;
pub mod spectrum;
pub mod table;
pub mod training;
pub mod voltage_map;

pub enum Message {
    Counts(counts::Message),
    Gallery(gallery::Message),
    Queue(queue::Message),
    Raters(raters::Message),
    Scoring(scoring::Message),
    Table(table::Message),
    Training(training::Message),
}
