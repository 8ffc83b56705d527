//! Writing EDF+ and BDF+.
//!
//! A [`Plan`] lays out the [`samples`], with their [`framing`] and [`scale`], then writes the
//! header's [`fields`] and the records, with the annotations' [`lists`] spread among them.

mod fields;
mod framing;
mod labels;
mod lists;
mod samples;
mod scale;
mod simulated;

#[cfg(test)]
mod tests;

use std::io::{self, Write};

pub use fields::NO_DATE;
use fields::{Fields, SignalFields, YEARS};
use jiff::civil::DateTime;
use lists::{Lists, ticks};
use samples::Samples;
pub use simulated::{SimulatedChannel, dated_header, header, samples};

use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{EmbeddedAnnotation, Recording, Span};
use crate::text::after;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Options {
    /// 24 bits to a sample, not 16.
    pub is_bdf: bool,
    /// `None` is the whole recording.
    pub span: Option<Span>,
    /// Whether to leave out the patient, the staff, the equipment and the date.
    pub anonymous: bool,
}

pub struct Plan<'a> {
    fields: Fields,
    copy: Option<Samples<'a>>,
    lists: Lists,
    /// The first record's stamp: the start's fraction of a second.
    first_stamp_s: f64,
    pub annotations: usize,
    pub warnings: Vec<String>,
}

impl<'a> Plan<'a> {
    /// A file of annotations alone, whose times count from `start`.
    pub fn of_annotations(
        annotations: &[EmbeddedAnnotation],
        start: Option<DateTime>,
        options: Options,
    ) -> Self {
        let start = start.unwrap_or(NO_DATE.into());
        let mut plan = Self::new(None, annotations, start, options, 0.0);
        plan.add_annotation_signal(plan.lists.bytes() as u64 / 30_000 + 1);
        plan
    }

    /// Reads the samples once, to find their range.
    pub fn of_recording(
        recording: &'a Recording,
        annotations: &[EmbeddedAnnotation],
        options: Options,
        progress: &Progress,
    ) -> Result<Self> {
        let mut copy = Samples::new(recording, options)?;
        let (from_s, records) = (copy.stretches[0].onset_s, copy.records());
        let window = Span::between(
            from_s,
            copy.laid_out().iter().last().map_or(from_s, |span| span.end_s()),
        );
        let clipped = |annotation: EmbeddedAnnotation| {
            let Some(wanted) = options.span else { return Some(annotation) };
            let own = Span { onset_s: annotation.onset_s, duration_s: annotation.duration_s };
            let (onset_s, end_s) = (own.onset_s.max(from_s), own.end_s().min(window.end_s()));
            let is_inside = own.shared_s(wanted) > 0.0
                || (wanted.onset_s..wanted.end_s()).contains(&own.onset_s);
            is_inside.then(|| EmbeddedAnnotation {
                onset_s,
                duration_s: (end_s - onset_s).max(0.0),
                ..annotation
            })
        };
        let missing = copy.missing();
        let mut all: Vec<EmbeddedAnnotation> =
            annotations.iter().chain(&missing).cloned().filter_map(clipped).collect();
        all.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
        let count = all.len();
        let all: Vec<_> = all.into_iter().flat_map(|own| copy.once_for_each_channel(own)).collect();

        let start =
            after(recording.start.unwrap_or(NO_DATE.into()), from_s).unwrap_or(NO_DATE.into());
        let mut plan = Self::new(Some(recording), &all, start, options, from_s);
        progress.expect(2 * records as usize);
        copy.fit_scales(if options.is_bdf { 8_388_607.0 } else { 32_767.0 }, progress)?;
        plan.annotations = count;
        plan.fields.signals = copy.signals(options.anonymous);
        plan.fields.record_s = copy.record_s;
        if copy.stretches.len() > 1 {
            plan.fields.reserved = plan.fields.reserved.replace("+C", "+D");
        }
        plan.warnings.extend(copy.warnings().into_iter().chain(plan.fields.warnings()));
        plan.add_annotation_signal(records);
        plan.copy = Some(copy);
        Ok(plan)
    }

    fn new(
        recording: Option<&Recording>,
        annotations: &[EmbeddedAnnotation],
        start: DateTime,
        options: Options,
        from_s: f64,
    ) -> Self {
        let mut warnings = Vec::new();
        let is_writable = YEARS.contains(&start.year());
        if !is_writable && !options.anonymous {
            let (date, (first, last)) = (start.date(), YEARS.into_inner());
            warnings.push(format!(
                "Many programs open EDF only with a year from {first} to {last}, so the date {date} is written as unknown. The time of day is kept"
            ));
        }
        let start = if is_writable && !options.anonymous {
            start
        } else {
            NO_DATE.to_datetime(start.time())
        };
        let own = match recording {
            Some(recording) if !options.anonymous => recording.identity.as_ref(),
            _ => None,
        };
        let (identity, start_field) = fields::identity_and_start(
            own,
            start,
            recording.is_some_and(|recording| recording.simulated),
        );
        let first_stamp_s = f64::from(start.subsec_nanosecond()) * 1e-9;
        let reserved = if options.is_bdf { "BDF+C" } else { "EDF+C" }.into();
        Self {
            fields: Fields {
                is_bdf: options.is_bdf,
                identity,
                start: start_field,
                reserved,
                records: 0,
                record_s: 0.0,
                signals: Vec::new(),
            },
            copy: None,
            lists: Lists::new(annotations, first_stamp_s - from_s),
            first_stamp_s,
            annotations: annotations.len(),
            warnings,
        }
    }

    fn sample_bytes(&self) -> usize {
        if self.fields.is_bdf { 3 } else { 2 }
    }

    fn add_annotation_signal(&mut self, records: u64) {
        let most = 2f64.powi(8 * self.sample_bytes() as i32 - 1);
        self.fields.records = records;
        self.fields.signals.push(SignalFields {
            label: if self.fields.is_bdf { "BDF Annotations" } else { "EDF Annotations" }.into(),
            ranges: [-1.0, 1.0, -most, most - 1.0],
            samples: self.lists.room(records).div_ceil(self.sample_bytes()) as u64,
            ..SignalFields::default()
        });
    }

    pub fn write(mut self, out: &mut dyn Write, progress: &Progress) -> io::Result<()> {
        self.fields.write(out)?;
        let (size, first_stamp) = (self.sample_bytes(), ticks(self.first_stamp_s));
        let room = self.fields.signals.last().map_or(0, |signal| signal.samples as usize * size);
        let mut bytes = Vec::new();
        let Some(copy) = &self.copy else {
            for _ in 0..self.fields.records {
                self.lists.fill(first_stamp, room, &mut bytes);
            }
            return out.write_all(&bytes);
        };
        for (stretch, records) in copy.batches() {
            let mut channels =
                copy.read(stretch, records.clone(), progress).map_err(io::Error::other)?;
            for values in &mut channels {
                crate::recording::signal::bridge(values);
            }
            let onset = first_stamp + ticks(stretch.onset_s - copy.stretches[0].onset_s);
            for (index, record) in records.clone().enumerate() {
                bytes.clear();
                for (values, scale) in channels.iter().zip(&copy.scales) {
                    let share = values.len() / records.clone().count();
                    for &value in &values[index * share..][..share] {
                        bytes.extend_from_slice(&scale.digital(value).to_le_bytes()[..size]);
                    }
                }
                self.lists.fill(onset + record as i64 * ticks(copy.record_s), room, &mut bytes);
                out.write_all(&bytes)?;
            }
        }
        Ok(())
    }
}
