//! Annotations as time-stamped lists, packed into the records' annotation signal.

use crate::recording::EmbeddedAnnotation;

/// EDFlib counts time in ticks of 100 ns.
pub const TICKS_PER_S: f64 = 1e7;
/// Room for a record's own time stamp.
const STAMP_BYTES: usize = 22;

pub fn ticks(seconds: f64) -> i64 {
    (seconds * TICKS_PER_S).round() as i64
}

fn seconds(ticks: i64) -> String {
    let (whole, fraction) = (ticks.abs() / TICKS_PER_S as i64, ticks.abs() % TICKS_PER_S as i64);
    format!("{whole}.{fraction:07}").trim_end_matches('0').trim_end_matches('.').into()
}

fn signed(ticks: i64) -> String {
    format!("{}{}", if ticks < 0 { '-' } else { '+' }, seconds(ticks))
}

pub struct Lists {
    lists: Vec<String>,
    /// How many are written.
    done: usize,
}

impl Lists {
    /// `shift_s` is added to every onset.
    pub fn new(annotations: &[EmbeddedAnnotation], shift_s: f64) -> Self {
        let list =
            |EmbeddedAnnotation { onset_s, duration_s, label, channel }: &EmbeddedAnnotation| {
                let duration = if *duration_s > 0.0 {
                    format!("\u{15}{}", seconds(ticks(*duration_s)))
                } else {
                    String::new()
                };
                let label = if label.is_empty() { "event" } else { label };
                let text =
                    channel.as_ref().map_or(label.into(), |channel| format!("{label}@@{channel}"));
                format!(
                    "{}{duration}\u{14}{}\u{14}\0",
                    signed(ticks(onset_s + shift_s)),
                    text.replace(char::is_control, " ")
                )
            };
        Self { lists: annotations.iter().map(list).collect(), done: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.lists.iter().map(String::len).sum()
    }

    /// The least room in each of `records` that takes them all, in order.
    pub fn room(&self, records: u64) -> usize {
        let longest = self.lists.iter().map(String::len).max().unwrap_or(0);
        let is_roomy = self.lists.len() as u64 <= records;
        STAMP_BYTES + longest + if is_roomy { 0 } else { self.bytes().div_ceil(records as usize) }
    }

    /// Writes one record's time stamp, and as many annotation lists as fit in `room`.
    pub fn fill(&mut self, stamp: i64, room: usize, out: &mut Vec<u8>) {
        let end = out.len() + room;
        out.extend(signed(stamp).bytes().chain(*b"\x14\x14\0"));
        while let Some(list) =
            self.lists.get(self.done).filter(|list| out.len() + list.len() <= end)
        {
            out.extend(list.bytes());
            self.done += 1;
        }
        out.resize(end, 0);
    }
}
