//! What a long computation shares with whoever waits for it: how far it is, and whether to stop.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::error::{Error, Result};

#[derive(Debug, Default)]
pub struct Progress {
    done: AtomicU64,
    total: AtomicU64,
    cancelled: AtomicBool,
}

impl Progress {
    /// Announces more work, in whatever unit [`Self::advance`] will count.
    pub fn expect(&self, work: usize) {
        self.total.fetch_add(work as u64, Relaxed);
    }

    /// Counts finished work, and fails once the computation is no longer wanted.
    pub fn advance(&self, work: usize) -> Result<()> {
        self.done.fetch_add(work as u64, Relaxed);
        if self.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Counts a share of all the work as finished.
    pub fn advance_share(&self, share: f64) -> Result<()> {
        self.advance((share * self.total.load(Relaxed) as f64) as usize)
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn fraction(&self) -> f32 {
        (self.done.load(Relaxed) as f32 / self.total.load(Relaxed).max(1) as f32).min(1.0)
    }
}
