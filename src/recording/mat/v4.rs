//! MAT version 4: matrices end to end, each after five integers and a name.

use std::io::{BufRead, BufReader};

use super::value::{Fields, Unpacker, Value, product};
use crate::error::Result;
use crate::files;
use crate::recording::matrix::{Encoding, Number};

const HEADER_BYTES: u64 = 20;

pub struct Header {
    encoding: Encoding,
    /// 0 for numbers, 1 for text and 2 for a sparse matrix.
    kind: u32,
    dims: [u64; 2],
    is_complex: bool,
    name_bytes: u64,
}

impl Header {
    /// The format has no signature, so every field must be plausible, and so must any of the name.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (words, name) = bytes.split_at_checked(HEADER_BYTES as usize)?;
        let big_endian = words[..2] == [0, 0] && words[2] != 0;
        let word = |index: usize| {
            let word = words.as_chunks().0[index];
            if big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) }
        };
        let code = word(0).checked_sub(if big_endian { 1000 } else { 0 })?;
        let numbers = [Number::F64, Number::F32, Number::I32, Number::I16, Number::U16, Number::U8];
        let number = *numbers.get(code as usize / 10)?;
        let is_named = name.first().is_none_or(u8::is_ascii_alphabetic);
        (code % 10 <= 2 && word(3) <= 1 && (2..=256).contains(&word(4)) && is_named).then(|| Self {
            encoding: Encoding { number, big_endian },
            kind: code % 10,
            dims: [word(1).into(), word(2).into()],
            is_complex: word(3) == 1,
            name_bytes: word(4).into(),
        })
    }
}

pub fn read(unpacker: &mut Unpacker) -> Result<Fields> {
    let mut file = BufReader::new(files::counted(unpacker.path, unpacker.progress)?);
    let mut variables = Fields::default();
    while !file.fill_buf().map_err(|error| unpacker.failed(&error))?.is_empty() {
        let header = Header::parse(&unpacker.bytes(&mut file, HEADER_BYTES)?);
        let Header { encoding, kind, dims, is_complex, name_bytes } =
            header.ok_or_else(|| unpacker.damaged("a variable has no readable header"))?;
        let name = unpacker.bytes(&mut file, name_bytes)?;
        let length = product(&[dims[0], dims[1], encoding.size(), 1 + u64::from(is_complex)]);
        if length > unpacker.file_bytes {
            return Err(unpacker.damaged("it is cut short"));
        }
        unpacker.claim_values(1)?;
        let value = match kind {
            0 if !is_complex => unpacker.numbers(&mut file, &dims, encoding)?,
            1 if !is_complex => unpacker.text(&mut file, &dims, encoding)?,
            _ => unpacker.skip(&mut file, length).map(|()| Value::Other)?,
        };
        variables.push(String::from_utf8_lossy(&name).trim_end_matches('\0'), value);
    }
    Ok(variables)
}
