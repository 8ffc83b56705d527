//! The header of ABF version 1, in which every field has a fixed place.

use super::{BLOCK_BYTES, Description, Input, Section, refuse, start, unknown_version};
use crate::error::Result;
use crate::recording::binary::Header;
use crate::recording::bytes::Bytes;

const SHORT_HEADER_BYTES: u64 = 2048;
/// From version 1.6 on, the header is longer and has the gain that the amplifier telegraphed.
const LONG_HEADER_BYTES: u64 = 6144;
/// The header has room for this many inputs.
const INPUTS: usize = 16;

pub fn describe(file: &Bytes) -> Result<Description> {
    let mut header = Header::read(file, 0, SHORT_HEADER_BYTES, "its ABF header")?;
    let version = header.f32(4);
    if !(1.0..2.0).contains(&version) {
        return Err(unknown_version(file, version));
    }
    let section = |header: &Header, block: usize, count: usize| Section {
        position: u64::from(header.u32(block)) * BLOCK_BYTES,
        entries: header.u32(count).into(),
    };
    let mut data = section(&header, 40, 10);
    if version > 1.59 && data.position >= LONG_HEADER_BYTES {
        header = Header::read(file, 0, LONG_HEADER_BYTES, "its ABF header")?;
    }
    let data_format = header.u16(100);
    data.position += u64::from(header.u16(14)) * if data_format == 0 { 2 } else { 4 };
    if header.u16(38) != 0 {
        return Err(refuse(
            file,
            "with numbers in the format of MS-DOS; save it again in Clampfit",
        ));
    }
    let (interval_us, second_interval_us) = (header.f32(122), header.f32(126));
    if second_interval_us > 0.0 && second_interval_us != interval_us {
        return Err(refuse(file, "whose rate changes within each sweep, which is not read"));
    }
    let channels = usize::from(header.u16(120));
    let numbers: Vec<usize> =
        (0..channels.min(INPUTS)).map(|order| header.u16(410 + 2 * order).into()).collect();
    if !(1..=INPUTS).contains(&channels) || numbers.iter().any(|&number| number >= INPUTS) {
        return Err(refuse(file, "with a damaged list of channels"));
    }
    Ok(Description {
        mode: header.i16(8),
        start: start(header.u32(20), f64::from(header.u32(24)) + f64::from(header.u16(366)) / 1e3),
        interval_s: f64::from(interval_us) * channels as f64 / 1e6,
        tick_s: f64::from(header.f32(130)) / 1e6,
        data_format,
        data,
        sweeps: section(&header, 92, 96),
        sweep_entries: header.u32(138).into(),
        sweep_period_s: header.f32(178).into(),
        tags: section(&header, 44, 48),
        inputs: numbers.into_iter().map(|number| input(&header, number)).collect(),
    })
}

fn input(header: &Header, number: usize) -> Input {
    let own = |first: usize| f64::from(header.f32(first + 4 * number));
    let telegraphed_gain = if header.u16(4512 + 2 * number) == 1 {
        own(4576)
    } else if header.bytes.len() as u64 == SHORT_HEADER_BYTES
        && header.u16(262) == 1
        && usize::from(header.u16(264)) == number
    {
        // The short header has room for one telegraphed gain.
        header.f32(268).into()
    } else {
        1.0
    };
    Input {
        name: header.text(442 + 10 * number, 10),
        unit: header.text(602 + 8 * number, 8),
        volts_per_count: f64::from(header.f32(244)) / f64::from(header.i32(252)),
        volts_per_unit: own(922) * own(1050) * own(730) * telegraphed_gain,
        offset: own(986) - own(1114),
    }
}
