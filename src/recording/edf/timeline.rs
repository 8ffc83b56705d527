//! Where each data record lies in time, from the stamps in the first annotation signal.

use std::ops::Range;

use super::header::Marking;
use super::records::Records;
use super::tal;
use crate::error::Result;
use crate::recording::Span;

/// Stamps are rounded, some to the millisecond. A smaller jump than this is not a gap.
const STAMP_NOISE_S: f64 = 0.002;

pub struct RecordTimes {
    /// The first record's stamp: how long after the header's start time the first sample came.
    pub first_stamp_s: f64,
    /// A stamp further than this from where its record lies is not rounding.
    pub tolerance_s: f64,
    record_s: f64,
    records: u64,
    /// The first record and the onset of each stretch without a gap.
    stretches: Vec<(u64, f64)>,
}

impl RecordTimes {
    pub fn of(records: &Records, warnings: &mut Vec<String>) -> Result<Self> {
        let header = &records.header;
        let may_have_gaps = header.marking == Marking::Discontinuous;
        // A file that claims to be continuous is believed until it is out by half a record: its
        // stamps drift when the record duration does not fit the header's eight characters.
        let half_record_s = header.record_s / 2.0;
        let mut timeline = Self {
            first_stamp_s: 0.0,
            tolerance_s: if may_have_gaps {
                STAMP_NOISE_S.min(half_record_s)
            } else {
                half_record_s
            },
            record_s: header.record_s,
            records: header.records,
            stretches: if header.records > 0 { vec![(0, 0.0)] } else { Vec::new() },
        };
        if header.records == 0 {
            return Ok(timeline);
        }
        let Some(signal) = header.annotation_signals.first() else {
            if may_have_gaps {
                warnings.push(
                    "The file is marked discontinuous but has no time stamps; \
                     its records are shown end to end, so times may be wrong"
                        .into(),
                );
            }
            return Ok(timeline);
        };
        let stamps = |range: Range<u64>, take: &mut dyn FnMut(u64, f64)| {
            records.visit_records(signal, range, |record, bytes| {
                if let Some(stamp_s) = tal::record_stamp_s(bytes) {
                    take(record, stamp_s);
                }
            })
        };
        stamps(0..1, &mut |_, stamp_s| timeline.first_stamp_s = stamp_s)?;
        if header.signals.is_empty() {
            timeline.stretches.clear();
            return Ok(timeline);
        }

        let mut ends_on_time = false;
        stamps(header.records - 1..header.records, &mut |record, stamp_s| {
            ends_on_time = timeline.lateness_s(record, stamp_s).abs() <= timeline.tolerance_s;
        })?;
        if may_have_gaps || !ends_on_time {
            let mut all = Vec::new();
            stamps(1..header.records, &mut |record, stamp_s| all.push((record, stamp_s)))?;
            timeline.open_gaps(&all);
        }
        if !may_have_gaps && timeline.stretches.len() > 1 {
            warnings.push(
                "The file is not marked discontinuous, but its time stamps show gaps, which are kept"
                    .into(),
            );
        }
        Ok(timeline)
    }

    /// Starts a stretch at each record that is stamped late. One that is also later than the record
    /// after it has a damaged stamp, and must not push the rest of the recording out of place.
    fn open_gaps(&mut self, stamps: &[(u64, f64)]) {
        for (i, &(record, stamp_s)) in stamps.iter().enumerate() {
            let in_order = stamps.get(i + 1).is_none_or(|&(_, next_s)| next_s > stamp_s);
            if in_order && self.lateness_s(record, stamp_s) > self.tolerance_s {
                self.stretches.push((record, stamp_s - self.first_stamp_s));
            }
        }
    }

    /// How much later a record is stamped than it lies.
    pub fn lateness_s(&self, record: u64, stamp_s: f64) -> f64 {
        stamp_s - self.first_stamp_s - self.onset_s(record)
    }

    pub fn onset_s(&self, record: u64) -> f64 {
        let earlier =
            &self.stretches[..self.stretches.partition_point(|&(first, _)| first <= record)];
        earlier
            .last()
            .map_or(0.0, |&(first, onset_s)| onset_s + (record - first) as f64 * self.record_s)
    }

    pub fn spans(&self) -> Vec<Span> {
        let ends = self.stretches.iter().skip(1).map(|&(first, _)| first).chain([self.records]);
        let span = |(&(first, onset_s), end): (&(u64, f64), u64)| Span {
            onset_s,
            duration_s: (end - first) as f64 * self.record_s,
        };
        self.stretches.iter().zip(ends).map(span).collect()
    }
}
