//! A matrix of samples in a binary file, read by range.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::bytes::Bytes;
use crate::error::Result;

const READ_BYTES: u64 = 16 << 20;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Number {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Encoding {
    pub number: Number,
    pub big_endian: bool,
}

impl Encoding {
    pub const DOUBLE: Self = Self { number: Number::F64, big_endian: false };
    pub const SHORT: Self = Self { number: Number::I16, big_endian: false };
    pub const SINGLE: Self = Self { number: Number::F32, big_endian: false };

    pub fn size(self) -> u64 {
        match self.number {
            Number::I8 | Number::U8 => 1,
            Number::I16 | Number::U16 => 2,
            Number::I32 | Number::U32 | Number::F32 => 4,
            Number::I64 | Number::U64 | Number::F64 => 8,
        }
    }

    /// Decodes a number at every `stride` bytes.
    pub fn decode(self, bytes: &[u8], stride: usize, out: &mut Vec<f64>) {
        macro_rules! each {
            ($kind:ty) => {
                out.extend(bytes.chunks(stride).filter_map(<[u8]>::first_chunk).map(|&word| {
                    if self.big_endian {
                        <$kind>::from_be_bytes(word) as f64
                    } else {
                        <$kind>::from_le_bytes(word) as f64
                    }
                }))
            };
        }
        match self.number {
            Number::I8 => each!(i8),
            Number::U8 => each!(u8),
            Number::I16 => each!(i16),
            Number::U16 => each!(u16),
            Number::I32 => each!(i32),
            Number::U32 => each!(u32),
            Number::I64 => each!(i64),
            Number::U64 => each!(u64),
            Number::F32 => each!(f32),
            Number::F64 => each!(f64),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shape {
    pub channels: u64,
    pub samples: u64,
    /// Whether all channels' first samples come first, rather than all of the first channel.
    pub interleaved: bool,
}

impl Shape {
    pub fn vector(samples: u64) -> Self {
        Self { channels: 1, samples, interleaved: false }
    }

    /// The same numbers, with channels and samples changing places.
    pub fn transposed(self) -> Self {
        Self { channels: self.samples, samples: self.channels, interleaved: !self.interleaved }
    }
}

pub struct Matrix {
    bytes: Arc<Bytes>,
    offset: u64,
    pub encoding: Encoding,
    pub shape: Shape,
    /// The numbers from one channel's first to the next one's, if they are not interleaved.
    pitch: u64,
    /// The interleaved bytes last read. A page asks each channel for the same ones in turn.
    last: Mutex<(Range<u64>, Arc<Vec<u8>>)>,
}

impl Matrix {
    pub fn new(bytes: &Arc<Bytes>, offset: u64, encoding: Encoding, shape: Shape) -> Arc<Self> {
        Arc::new(Self {
            bytes: bytes.clone(),
            offset,
            encoding,
            shape,
            pitch: shape.samples,
            last: Mutex::default(),
        })
    }

    /// Leaves out some samples at each end of every channel. The channels must not be interleaved.
    pub fn trimmed(&self, lead: u64, trail: u64) -> Arc<Self> {
        let shape = Shape { samples: self.shape.samples - lead - trail, ..self.shape };
        let offset = self.offset + lead * self.encoding.size();
        Arc::new(Self { bytes: self.bytes.clone(), offset, shape, last: Mutex::default(), ..*self })
    }

    pub fn read(&self, channel: u64, samples: Range<u64>) -> Result<Vec<f64>> {
        let (size, Shape { channels, interleaved, .. }) = (self.encoding.size(), self.shape);
        let (start, stride, skip) = if interleaved {
            (self.offset, channels * size, channel * size)
        } else {
            (self.offset + channel * self.pitch * size, size, 0)
        };
        let mut values = Vec::with_capacity((samples.end - samples.start) as usize);
        let batch = (READ_BYTES / stride).max(1);
        for first in samples.clone().step_by(batch as usize) {
            let end = samples.end.min(first + batch);
            let bytes = self.bytes(start + first * stride..start + end * stride)?;
            self.encoding.decode(&bytes[skip as usize..], stride as usize, &mut values);
        }
        Ok(values)
    }

    fn bytes(&self, range: Range<u64>) -> Result<Arc<Vec<u8>>> {
        let last = || self.last.lock().unwrap_or_else(PoisonError::into_inner);
        let (kept, bytes) = last().clone();
        if kept == range {
            return Ok(bytes);
        }
        let mut bytes = vec![0; (range.end - range.start) as usize];
        self.bytes.read_at(range.start, &mut bytes)?;
        let bytes = Arc::new(bytes);
        // A recording in many small matrices must not end up in memory.
        if self.shape.interleaved && self.is_most_of_file() {
            *last() = (range, bytes.clone());
        }
        Ok(bytes)
    }

    fn is_most_of_file(&self) -> bool {
        self.shape.channels * self.shape.samples * self.encoding.size() > self.bytes.length / 4
    }
}
