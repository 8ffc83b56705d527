//! What is shown of all the events together, gathered once for each change and not for each frame.

use crate::analysis::events::{Event, Origin};

const BINS: usize = 400;

#[derive(Default)]
pub struct EventSummary {
    pub confirmed: usize,
    pub rejected: usize,
    pub unreviewed: usize,
    /// How many of those events a model would keep, and how many it would reject.
    pub proposed: [usize; 2],
    /// The indices of the events whose labels are not hidden.
    pub listed: Vec<usize>,
    /// How many of those are not rejected: the marks, and the detections that stand.
    pub standing: usize,
    /// How many of them stand in each bin of time, and how many are confirmed.
    pub density: Vec<(u32, u32)>,
    pub bin_s: f64,
}

impl EventSummary {
    pub(super) fn of(events: &[Event], duration_s: f64, is_shown: impl Fn(&Event) -> bool) -> Self {
        let bin_s = duration_s.max(1e-3) / BINS as f64;
        let mut summary = Self { density: vec![(0, 0); BINS], bin_s, ..Self::default() };
        for (index, event) in events.iter().enumerate() {
            summary.confirmed += usize::from(event.origin.is_confirmed());
            summary.rejected += usize::from(event.origin.is_rejected() || event.is_passed_over);
            summary.unreviewed +=
                usize::from(event.origin == Origin::Detected && !event.is_passed_over);
            if let Some(is_kept) = event.proposal() {
                summary.proposed[usize::from(!is_kept)] += 1;
            }
            if !is_shown(event) {
                continue;
            }
            summary.listed.push(index);
            summary.standing += usize::from(event.is_included());
            let (span, bin) =
                (event.extent.span(), |time_s: f64| ((time_s / bin_s) as usize).min(BINS));
            for (all, confirmed) in
                &mut summary.density[bin(span.onset_s)..BINS.min(bin(span.end_s()) + 1)]
            {
                *all += u32::from(event.is_included());
                *confirmed += u32::from(event.origin.is_confirmed());
            }
        }
        summary
    }
}
