//! Breaks and gaps among the samples of channels that share one rate.

use super::Span;
use crate::text::{count, words};

/// Where the samples of channels with one rate lie in time.
#[derive(Debug, Clone)]
pub struct Segments {
    pub rate_hz: f64,
    /// The first sample and the onset of each.
    starts: Vec<(u64, f64)>,
}

impl Segments {
    pub fn new(rate_hz: f64) -> Self {
        Self { rate_hz, starts: vec![(0, 0.0)] }
    }

    /// Begins another at `onset_s`, or right after the last if that is later.
    pub fn begin(&mut self, sample: u64, onset_s: f64) {
        if self.starts.last().is_some_and(|&(first, _)| first < sample) {
            self.starts.push((sample, onset_s.max(self.time_s(sample as f64))));
        }
    }

    /// Adds breaks that take no time, before each of these samples. Returns how many are new.
    pub fn add_breaks(&mut self, samples: impl IntoIterator<Item = u64>) -> usize {
        let before = self.starts.len();
        let new: Vec<_> = samples.into_iter().map(|at| (at, self.time_s(at as f64))).collect();
        self.starts.extend(new);
        self.starts.sort_by_key(|&(first, _)| first);
        self.starts.dedup_by_key(|&mut (first, _)| first);
        self.starts.len() - before
    }

    /// Adds a gap wherever a counter shows that samples were lost, and returns how many were. A loss
    /// within `near` samples of a known gap is that gap. `losses` are the first sample after each
    /// loss and the number lost, in order.
    pub fn add_losses(&mut self, losses: &[(u64, f64)], near: u64) -> f64 {
        let known = std::mem::replace(self, Self::new(self.rate_hz)).starts.split_off(1);
        let is_known = |sample: u64| {
            let next = known.partition_point(|&(first, _)| first + near < sample);
            known.get(next).is_some_and(|&(first, _)| first <= sample + near)
        };
        let (mut later, mut all_lost) = (known.iter().peekable(), 0.0);
        for &(sample, lost) in losses.iter().filter(|&&(sample, _)| !is_known(sample)) {
            while let Some(&(first, onset_s)) = later.next_if(|&&(first, _)| first < sample) {
                self.begin(first, onset_s);
            }
            self.begin(sample, self.time_s(sample as f64) + lost / self.rate_hz);
            all_lost += lost;
        }
        for &(first, onset_s) in later {
            self.begin(first, onset_s);
        }
        all_lost
    }

    pub fn time_s(&self, sample: f64) -> f64 {
        let earlier = self.starts.partition_point(|&(first, _)| first as f64 <= sample);
        let (first, onset_s) = self.starts[earlier.saturating_sub(1)];
        onset_s + (sample - first as f64) / self.rate_hz
    }

    pub fn spans(&self, samples: u64) -> Vec<Span> {
        let ends =
            self.starts.iter().skip(1).map(|&(first, _)| first.min(samples)).chain([samples]);
        let stretches = self.starts.iter().zip(ends).filter(|&(&(first, _), end)| first < end);
        let span = |(&(first, onset_s), end): (&(u64, f64), u64)| Span {
            onset_s,
            duration_s: (end - first) as f64 / self.rate_hz,
        };
        stretches.map(span).collect()
    }
}

/// Whether a marker with this name says that the samples on its two sides do not follow each other.
/// These are the words of EEGLAB, ERPLAB, MNE and BrainVision.
pub fn names_a_break(name: &str) -> bool {
    let is_code = name.trim() == "-99";
    is_code || ["boundary", "bad boundary", "edge boundary", "new segment"].contains(&&*words(name))
}

/// The warning about breaks whose length the file does not state. `None` if there are none.
pub fn unknown_pauses_warning(breaks: usize) -> Option<String> {
    (breaks > 0).then(|| {
        format!(
            "The file does not say how long it paused at {}. The parts are shown end to end, and \
             nothing is filtered or detected across a break",
            count(breaks, "break")
        )
    })
}
