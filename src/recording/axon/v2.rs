//! The header of ABF version 2, which points to a section for each kind of field.

use super::{BLOCK_BYTES, Description, Input, Section, refuse, start, unknown_version};
use crate::error::Result;
use crate::recording::binary::Header;
use crate::recording::builder::check_channels;
use crate::recording::bytes::Bytes;
use crate::text::decode_field;

/// Where the header points to each section.
const PROTOCOL: usize = 76;
const INPUTS: usize = 92;
const STRINGS: usize = 220;
const DATA: usize = 236;
const TAGS: usize = 252;
const SWEEPS: usize = 316;

/// The strings come after a header of this size.
const STRINGS_HEADER_BYTES: usize = 44;
const STRINGS_LIMIT: u64 = 1 << 20;

pub fn describe(file: &Bytes) -> Result<Description> {
    let header = Header::read(file, 0, BLOCK_BYTES, "its ABF header")?;
    if header.u8(7) != 2 {
        return Err(unknown_version(file, format!("{}.{}", header.u8(7), header.u8(6))));
    }
    let section = |at: usize| Section {
        position: u64::from(header.u32(at)) * BLOCK_BYTES,
        entries: header.u64(at + 8),
    };
    let entry_bytes = |at: usize| u64::from(header.u32(at + 4));

    let protocol = Header::read(file, section(PROTOCOL).position, 128, "its protocol")?;
    if protocol.u8(6) != 0 {
        return Err(refuse(file, "that is compressed; save it again in Clampfit"));
    }
    check_channels(&file.path, section(INPUTS).entries)?;
    if section(INPUTS).entries == 0 || !(82..=BLOCK_BYTES).contains(&entry_bytes(INPUTS)) {
        return Err(refuse(file, "with a damaged list of channels"));
    }
    let strings = Header::read(
        file,
        section(STRINGS).position,
        entry_bytes(STRINGS).min(STRINGS_LIMIT),
        "its names",
    )?;
    let strings: Vec<&[u8]> = strings
        .bytes
        .get(STRINGS_HEADER_BYTES..)
        .unwrap_or_default()
        .split(|&byte| byte == 0)
        .collect();
    // Strings are numbered from 1.
    let string = |number: u32| {
        let bytes = (number as usize).checked_sub(1).and_then(|index| strings.get(index));
        bytes.map_or(String::new(), |bytes| decode_field(&bytes[..bytes.len().min(256)]))
    };
    let input = |entry: Header| {
        let own = |at: usize| f64::from(entry.f32(at));
        let telegraphed_gain = if entry.u16(2) == 1 { own(6) } else { 1.0 };
        Input {
            name: string(entry.u32(74)),
            unit: string(entry.u32(78)),
            volts_per_count: f64::from(protocol.f32(110)) / f64::from(protocol.i32(118)),
            volts_per_unit: own(40) * own(48) * own(28) * telegraphed_gain,
            offset: own(44) - own(52),
        }
    };
    Ok(Description {
        mode: protocol.i16(0),
        start: start(header.u32(16), f64::from(header.u32(20)) / 1e3),
        interval_s: f64::from(protocol.f32(2)) / 1e6,
        tick_s: f64::from(protocol.f32(14)) / 1e6,
        data_format: header.u16(30),
        data: section(DATA),
        sweeps: section(SWEEPS),
        sweep_entries: protocol.u32(22).into(),
        sweep_period_s: protocol.f32(62).into(),
        tags: section(TAGS),
        inputs: section(INPUTS)
            .read(file, entry_bytes(INPUTS), "channels")?
            .into_iter()
            .map(input)
            .collect(),
    })
}
