//! Numbers and text at fixed places in the headers of binary formats.

use super::bytes::Bytes;
use crate::error::Result;
use crate::text;

/// A header, or one entry of a table. The whole of it is known to be in the file.
///
/// A field that lies beyond its end reads as zero. That suits formats whose later versions have
/// longer headers, and no damage can make it panic.
#[derive(Default)]
pub struct Header {
    pub bytes: Vec<u8>,
    is_big_endian: bool,
}

macro_rules! number_fields {
    ($($kind:ident),*) => {$(
        pub fn $kind(&self, at: usize) -> $kind {
            match self.bytes.get(at..).and_then(<[u8]>::first_chunk) {
                Some(&bytes) if self.is_big_endian => $kind::from_be_bytes(bytes),
                Some(&bytes) => $kind::from_le_bytes(bytes),
                None => $kind::default(),
            }
        }
    )*};
}

impl Header {
    pub fn new(bytes: impl Into<Vec<u8>>) -> Self {
        Self { bytes: bytes.into(), is_big_endian: false }
    }

    /// `what` names the header in the error, if the file is too short to hold it.
    pub fn read(file: &Bytes, position: u64, length: u64, what: &str) -> Result<Self> {
        file.check_holds(position, length, what)?;
        file.read(position..position + length).map(Self::new)
    }

    pub fn big_endian(self) -> Self {
        Self { is_big_endian: true, ..self }
    }

    number_fields!(u8, u16, i16, u32, i32, u64, f32, f64);

    /// The bytes of a field of `width`, up to its first zero.
    pub fn raw_text(&self, at: usize, width: usize) -> &[u8] {
        let field = &self.bytes[at.min(self.bytes.len())..(at + width).min(self.bytes.len())];
        field.split(|&byte| byte == 0).next().unwrap_or_default()
    }

    /// A text field without its padding.
    pub fn text(&self, at: usize, width: usize) -> String {
        text::decode_field(self.raw_text(at, width))
    }

    /// A text field whose first byte gives its length.
    pub fn counted_text(&self, at: usize, width: usize) -> String {
        self.text(at + 1, usize::from(self.u8(at)).min(width - 1))
    }
}
