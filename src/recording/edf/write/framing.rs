//! Cutting time into data records.

use super::fields::spelled;
use crate::recording::Span;

/// A smaller gap reads as rounding, so it is filled.
const LEAST_GAP_S: f64 = 0.002;
/// Shorter records spend too much of the file on their time stamps.
const SHORTEST_S: f64 = 0.02;
const LONGEST_S: f64 = 1000.0;
/// EDFlib refuses records above 10 MB.
const MOST_SAMPLES: f64 = 3e6;
/// EDF asks for at most 61,440 bytes in a record. Some of those are left for annotations.
const USUAL_BYTES: f64 = 57_344.0;

/// Records that follow each other without a gap.
#[derive(Debug, Clone, Copy)]
pub struct RecordRange {
    pub onset_s: f64,
    pub records: u64,
}

/// The share by which `record_s` misstates the rate that it suits least.
pub fn rate_error(rates_hz: &[f64], record_s: f64) -> f64 {
    let error =
        |rate_hz: &f64| ((rate_hz * record_s).round().max(1.0) / (rate_hz * record_s) - 1.0).abs();
    rates_hz.iter().map(error).fold(0.0, f64::max)
}

/// Chooses the duration of a record. First, it must give every rate exactly. Next, a record should
/// not be too large, and `spans` should fill whole records. Last, it should be near one second. If no
/// duration is filled, a short one is chosen so that little padding is needed.
pub fn record_s(rates_hz: &[f64], spans: &[Span], sample_bytes: f64) -> f64 {
    let samples_hz: f64 = rates_hz.iter().sum();
    let mut rates_hz = rates_hz.to_vec();
    rates_hz.sort_by(f64::total_cmp);
    rates_hz.dedup();
    let slowest_hz = rates_hz[0];
    let lengths: Vec<u64> =
        spans.iter().map(|span| (span.duration_s * slowest_hz).round() as u64).collect();
    let whole_s: f64 = spans.iter().map(|span| span.duration_s).sum();
    let longest_s = LONGEST_S.min(MOST_SAMPLES / samples_hz);
    let usual_s = USUAL_BYTES / sample_bytes / samples_hz;
    let shortest_s = SHORTEST_S.min(usual_s / 2.0).max(whole_s / 9e7).min(longest_s / 2.0);
    let first = (shortest_s * slowest_hz).ceil().max(1.0) as u64;
    let candidates =
        (first..=((longest_s * slowest_hz) as u64).clamp(first, first + 400_000)).map(|samples| {
            let exact_s = samples as f64 / slowest_hz;
            let scale = 10f64.powi(6 - exact_s.log10().max(0.0) as i32);
            let record_s = (exact_s * scale).round() / scale;
            let error =
                Some(rate_error(&rates_hz, record_s)).filter(|&error| error > 1e-12).unwrap_or(0.0);
            let is_filled = (record_s <= 60.0 || error == 0.0)
                && lengths.iter().all(|length| length % samples == 0);
            let distance =
                if is_filled { record_s.ln().abs() } else { 100.0 + (record_s / 0.1).ln().abs() };
            let rank = match error * whole_s * slowest_hz {
                0.0 if is_filled || record_s <= 1.0 => 0.0,
                // A twentieth of a sample by the end is better than a long record that is mostly padding.
                ..0.05 => 0.05,
                drift => drift,
            };
            (rank, distance + if record_s > usual_s { 1000.0 } else { 0.0 }, record_s)
        });
    let best = candidates.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    best.map(|(_, _, record_s)| record_s)
        .filter(|&record_s| spelled(record_s).is_some())
        .unwrap_or(1.0)
}

/// A span that starts inside the last record of the one before goes on in its stretch.
pub fn stretches(spans: &[Span], record_s: f64) -> Vec<RecordRange> {
    let mut stretches: Vec<RecordRange> = Vec::new();
    for span in spans {
        let reaches = |last: &RecordRange| {
            span.onset_s <= last.onset_s + last.records as f64 * record_s + LEAST_GAP_S
        };
        let onset_s =
            stretches.pop_if(|last| reaches(last)).map_or(span.onset_s, |last| last.onset_s);
        let records = ((span.end_s() - onset_s - 1e-7) / record_s).ceil().max(1.0) as u64;
        stretches.push(RecordRange { onset_s, records });
    }
    stretches
}
