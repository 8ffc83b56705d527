//! A FIF file is a chain of tags, which marks of start and end group into nested blocks.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::binary::Header;
use crate::recording::bytes::Bytes;
use crate::recording::matrix::{Encoding, Number};
use crate::text;

const BLOCK_START: i32 = 104;
const BLOCK_END: i32 = 105;
const TAG_HEADER_BYTES: u64 = 16;
const TAG_LIMIT: usize = 2_000_000;
/// The most that is read of a tag that holds no samples.
const VALUE_LIMIT: u64 = 64 << 20;

pub struct Tag {
    /// The kind of the innermost block that it is in.
    pub block: i32,
    pub kind: i32,
    pub data_type: i32,
    /// Where its value is in the file.
    pub value: Range<u64>,
}

impl Tag {
    /// `None` if it does not hold real numbers.
    pub fn encoding(&self) -> Option<Encoding> {
        let number = match self.data_type {
            2 | 16 => Number::I16,
            3 => Number::I32,
            4 => Number::F32,
            5 => Number::F64,
            _ => return None,
        };
        Some(Encoding { number, big_endian: true })
    }
}

pub struct Tags<'a> {
    pub file: &'a Bytes,
    all: Vec<Tag>,
}

pub fn damaged(file: &Bytes, how: impl std::fmt::Display) -> Error {
    Error::file(&file.path, format!("is a damaged FIF file: {how}"))
}

impl<'a> Tags<'a> {
    pub fn read(file: &'a Bytes, progress: &Progress) -> Result<Self> {
        let (mut all, mut open_blocks, mut position) = (Vec::new(), Vec::new(), 0);
        while position != file.length {
            progress.advance(0)?;
            let header =
                Header::read(file, position, TAG_HEADER_BYTES, "its last tag")?.big_endian();
            let (first, length) = (position + TAG_HEADER_BYTES, u64::from(header.u32(8)));
            file.check_holds(first, length, "its last tag")?;
            let block = open_blocks.last().copied().unwrap_or(0);
            let tag = Tag {
                block,
                kind: header.i32(0),
                data_type: header.i32(4),
                value: first..first + length,
            };
            match tag.kind {
                BLOCK_START => {
                    open_blocks.push(Header::new(file.read(first..first + 4)?).big_endian().i32(0))
                }
                BLOCK_END => drop(open_blocks.pop()),
                _ => {}
            }
            all.push(tag);
            if all.len() > TAG_LIMIT {
                return Err(damaged(file, format!("it has more than {TAG_LIMIT} tags")));
            }
            position = match header.i32(12) {
                0 => first + length,
                ..0 => break,
                next if next as u64 >= first + length => next as u64,
                _ => return Err(damaged(file, "a tag points backwards")),
            };
        }
        if !open_blocks.is_empty() {
            return Err(Error::file(
                &file.path,
                "is a FIF file that is cut short: it ends inside a block",
            ));
        }
        Ok(Self { file, all })
    }

    pub fn in_block(&self, block: i32) -> impl Iterator<Item = &Tag> {
        self.all.iter().filter(move |tag| tag.block == block)
    }

    pub fn of_kind(&self, block: i32, kind: i32) -> impl Iterator<Item = &Tag> {
        self.in_block(block).filter(move |tag| tag.kind == kind)
    }

    pub fn value(&self, tag: &Tag) -> Result<Header> {
        if tag.value.end - tag.value.start > VALUE_LIMIT {
            return Err(damaged(self.file, format!("tag {} is far too large", tag.kind)));
        }
        Ok(Header::new(self.file.read(tag.value.clone())?).big_endian())
    }

    /// The numbers in the first such tag. There are none if there is no such tag.
    pub fn numbers(&self, block: i32, kind: i32) -> Result<Vec<f64>> {
        let mut numbers = Vec::new();
        if let Some(tag) = self.of_kind(block, kind).next()
            && let Some(encoding) = tag.encoding()
        {
            encoding.decode(&self.value(tag)?.bytes, encoding.size() as usize, &mut numbers);
        }
        Ok(numbers)
    }

    /// The text of the first such tag. It is empty if there is no such tag.
    pub fn text(&self, block: i32, kind: i32) -> Result<String> {
        let value = self.of_kind(block, kind).next().map(|tag| self.value(tag)).transpose()?;
        Ok(value.map_or(String::new(), |value| text::decode_field(&value.bytes)))
    }

    /// A list of names, which has colons between them.
    pub fn names(&self, block: i32, kind: i32) -> Result<Vec<String>> {
        let text = self.text(block, kind)?;
        Ok(text.split(':').take(TAG_LIMIT).map(|name| name.replace("{COLON}", ":")).collect())
    }
}
