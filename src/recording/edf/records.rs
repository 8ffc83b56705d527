//! Reading one signal's share of the data records.

use std::ops::Range;
use std::sync::Arc;

use super::header::{self, Header, SignalHeader};
use crate::dsp::vectorised;
use crate::error::{Error, Result};
use crate::recording::{Bytes, OpenOptions};

/// Reading through this many bytes of other signals costs about as much as seeking past them.
const SEEK_COST_BYTES: u64 = 8192;
const READ_BYTES: u64 = 1 << 18;

pub struct Records {
    pub header: Header,
    file: Arc<Bytes>,
}

impl Records {
    pub fn open(
        file: Arc<Bytes>,
        open_options: &OpenOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let refused = |problem| Error::file(&file.path, problem);
        let length = header::length(&file.read(0..header::BLOCK as u64)?).map_err(refused)?;
        let header =
            Header::parse(&file.read(0..length as u64)?, file.length, open_options, warnings);
        Ok(Self { header: header.map_err(refused)?, file })
    }

    /// Digital values, each passed through `convert`.
    pub fn samples<T: Copy + Default>(
        &self,
        signal: &SignalHeader,
        samples: Range<u64>,
        convert: impl Fn(i32) -> T + Copy,
    ) -> Result<Vec<T>> {
        let mut out = Vec::with_capacity((samples.end - samples.start) as usize);
        self.visit(signal, samples, |_, bytes| {
            if self.header.sample_bytes == 2 {
                let first = out.len();
                out.resize(first + bytes.len() / 2, T::default());
                vectorised!(decode_words(bytes, &mut out[first..], convert));
            } else {
                let words = bytes.as_chunks().0.iter();
                out.extend(words.map(|&[a, b, c]| convert(i32::from_le_bytes([0, a, b, c]) >> 8)));
            }
        })?;
        Ok(out)
    }

    /// Calls `take(record, the signal's bytes in it)` for each of `records`.
    pub fn visit_records(
        &self,
        signal: &SignalHeader,
        records: Range<u64>,
        take: impl FnMut(u64, &[u8]),
    ) -> Result<()> {
        let per_record = signal.samples_per_record;
        self.visit(signal, records.start * per_record..records.end * per_record, take)
    }

    /// Calls `take(record, bytes)` for the part of `samples` in each record.
    fn visit(
        &self,
        signal: &SignalHeader,
        samples: Range<u64>,
        mut take: impl FnMut(u64, &[u8]),
    ) -> Result<()> {
        let Header { sample_bytes, record_bytes, data_offset, .. } = self.header;
        let per_record = signal.samples_per_record;
        let position = |sample: u64| {
            data_offset
                + sample / per_record * record_bytes
                + signal.offset
                + sample % per_record * sample_bytes
        };
        let between = record_bytes - per_record * sample_bytes;
        let batch = if between > SEEK_COST_BYTES { 1 } else { (READ_BYTES / record_bytes).max(1) };

        let mut buffer = Vec::new();
        let mut next = samples.start;
        while next < samples.end {
            let batch_end = samples.end.min((next / per_record + batch) * per_record);
            let base = position(next);
            buffer.resize((position(batch_end - 1) + sample_bytes - base) as usize, 0);
            self.file.read_at(base, &mut buffer)?;
            while next < batch_end {
                let record = next / per_record;
                let count = batch_end.min((record + 1) * per_record) - next;
                let start = (position(next) - base) as usize;
                take(record, &buffer[start..][..(count * sample_bytes) as usize]);
                next += count;
            }
        }
        Ok(())
    }
}

/// Slices that are passed as arguments cannot overlap, which lets the compiler decode many words at
/// once.
#[inline(always)]
fn decode_words<T>(bytes: &[u8], out: &mut [T], convert: impl Fn(i32) -> T) {
    for (out, &word) in out.iter_mut().zip(bytes.as_chunks().0) {
        *out = convert(i16::from_le_bytes(word).into());
    }
}
