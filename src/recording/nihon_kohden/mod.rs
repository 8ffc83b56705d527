//! Nihon Kohden's own files.
//!
//! The `.EEG` file holds blocks of samples, each with its start and a code for each electrode. Files
//! with the same stem hold the electrodes' names (`.21E`), the comments (`.LOG`) and the patient's
//! details (`.PNT`).

mod log;

#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::DateTime;

use super::binary::Header;
use super::builder::{RecordingBuilder, Scale};
use super::bytes::Bytes;
use super::channel_type::StatedType;
use super::ini;
use super::matrix::{Encoding, Matrix, Number, Shape};
use super::reader::FormatReader;
use super::takes::{self, Take, Track};
use crate::error::{Error, Result};
use crate::files;
use crate::text::{self, quoted};

pub const READER: FormatReader = FormatReader {
    name: "Nihon Kohden",
    extensions: &["eeg"],
    recognises: |head| {
        let is_named = [&b"EEG-"[..], b"QI-403", b"DAE-"].iter().any(|name| head.starts_with(name));
        is_named && head.iter().take(64).any(|&byte| byte == 0)
    },
    load: |path, _| Ok(Box::new(read(path)?)),
};

const VERSIONS: [&str; 10] = [
    "EEG-1100A V01.00",
    "EEG-1100B V01.00",
    "EEG-1100C V01.00",
    "EEG-1200A V01.00",
    "EEG-2100  V01.00",
    "EEG-2100  V02.00",
    "QI-403A   V01.00",
    "QI-403A   V02.00",
    "DAE-2100D V01.30",
    "DAE-2100D V02.00",
];
const ADVICE: &str = "export it as EDF+ from Neuroworkbench or the EEG review program";

/// Every file starts with this many bytes, which end in a list of addresses.
const HEADER_BYTES: u64 = 0x400;
/// An entry in a list of addresses takes this many bytes.
const ADDRESS_BYTES: usize = 20;
const BLOCK_HEADER_BYTES: u64 = 0x27;
const ELECTRODE_BYTES: u64 = 10;
const SAMPLE: Encoding = Encoding { number: Number::U16, big_endian: false };

/// The names of the first codes, which hold unless the `.21E` file gives others.
const USUAL_NAMES: [&str; 26] = [
    "FP1", "FP2", "F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2", "F7", "F8", "T3", "T4", "T5",
    "T6", "FZ", "CZ", "PZ", "E", "PG1", "PG2", "A1", "A2", "T1", "T2",
];

/// The `.EEG` file that one of the other files of a recording belongs to.
pub fn owner(path: &Path) -> Option<PathBuf> {
    if !["21e", "log", "pnt"].contains(&&*files::ending(path)) {
        return None;
    }
    companion(path, "EEG")
        .filter(|owner| files::head(owner, 64).is_ok_and(|head| (READER.recognises)(&head)))
}

fn companion(path: &Path, ending: &str) -> Option<PathBuf> {
    files::beside(path, &format!("{}.{ending}", files::stem(path)))
}

fn read(path: &Path) -> Result<RecordingBuilder> {
    let file = Bytes::open(path)?;
    let header = Header::read(&file, 0, HEADER_BYTES, "its Nihon Kohden header")?;
    let version = header.text(0, 16);
    if !VERSIONS.contains(&&*version) {
        let problem =
            format!("is a Nihon Kohden file of the unknown version {}; {ADVICE}", quoted(&version));
        return Err(Error::file(path, problem));
    }
    if version.starts_with("EEG-1200") && header.u32(0x3EE) != 0 {
        let problem = format!(
            "is a Nihon Kohden {version} file with extended blocks, which are not read; {ADVICE}"
        );
        return Err(Error::file(path, problem));
    }

    let mut builder = RecordingBuilder {
        format: READER.name,
        identity: identity(path),
        ..RecordingBuilder::default()
    };
    let names = match companion(path, "21E") {
        Some(names) => electrode_names(&text::decode(&files::read(&names)?)),
        None => {
            builder.warnings.push("There is no .21E file, so the electrodes have their usual names, which may be wrong".into());
            HashMap::new()
        }
    };
    let (mut all, mut end) = (Vec::new(), 0);
    for address in block_addresses(&file, &header)? {
        if address < end {
            return Err(Error::file(path, "is a damaged Nihon Kohden file: its blocks overlap"));
        }
        let block = Block::read(&file, address, &names)?;
        if all.is_empty() {
            builder.start = block.start;
        }
        let since = block.start.zip(builder.start).map(|(own, first)| own.duration_since(first));
        end = block.end;
        takes::check_size(path, all.len(), block.tracks.len())?;
        all.push(Take {
            onset_s: since.map(|own| own.as_secs_f64()),
            tracks: block.tracks,
            comments: Vec::new(),
        });
    }
    takes::lay_out(path, all, &mut builder)?;
    match companion(path, "LOG").map(|log| log::read(&log, builder.start, &builder.spans)) {
        Some(Ok(comments)) => builder.annotations = comments,
        Some(Err(error)) => builder.warnings.push(format!("The comments are left out: {error}")),
        None => {
            builder.warnings.push("There is no .LOG file, so the comments are not known".into())
        }
    }
    Ok(builder)
}

/// The header lists control blocks, and each of those lists blocks of samples.
fn block_addresses(file: &Bytes, header: &Header) -> Result<Vec<u64>> {
    let mut addresses = Vec::new();
    for control in 0..usize::from(header.u8(0x91)) {
        let position = u64::from(header.u32(0x92 + control * ADDRESS_BYTES));
        let count = Header::read(file, position, 18, "its list of blocks")?.u8(17);
        let length = u64::from(count) * ADDRESS_BYTES as u64;
        let list = Header::read(file, position + 18, length, "its list of blocks")?;
        addresses.extend(
            (0..usize::from(count)).map(|index| u64::from(list.u32(index * ADDRESS_BYTES))),
        );
    }
    Ok(addresses)
}

struct Block {
    start: Option<DateTime>,
    tracks: Vec<Track>,
    /// The position of the byte after its last sample.
    end: u64,
}

impl Block {
    fn read(file: &Arc<Bytes>, address: u64, names: &HashMap<u8, String>) -> Result<Self> {
        let header = Header::read(file, address, BLOCK_HEADER_BYTES, "a block of samples")?;
        if header.u8(0) != 1 {
            let problem =
                "is a damaged Nihon Kohden file: a block of samples is not where it should be";
            return Err(Error::file(&file.path, problem));
        }
        let (rate_hz, tenths) = (header.u16(0x1A) & 0x3FFF, u64::from(header.u32(0x1C)));
        let electrodes = u64::from(header.u8(0x26));
        let codes = Header::read(
            file,
            address + BLOCK_HEADER_BYTES,
            electrodes * ELECTRODE_BYTES,
            "a block of samples",
        )?;
        // After the electrodes, each sample has one more word, for the marker lines.
        let shape = Shape {
            channels: electrodes + 1,
            samples: tenths * u64::from(rate_hz) / 10,
            interleaved: true,
        };
        let position = address + BLOCK_HEADER_BYTES + electrodes * ELECTRODE_BYTES;
        let length = shape.channels * shape.samples * SAMPLE.size();
        file.check_holds(position, length, "a block of samples")?;
        let matrix = Matrix::new(file, position, SAMPLE, shape);
        let track = |row: u64| {
            let code = codes.u8((row * ELECTRODE_BYTES) as usize);
            // The range of each input is fixed. The DC inputs and the two marks have the wider one.
            let is_wide = matches!(code, 42..=73 | 76 | 77);
            let (unit, low, high) =
                if is_wide { ("mV", -12_002.9, 12_002.56) } else { ("µV", -3200.0, 3199.902) };
            Track {
                number: code.into(),
                label: names.get(&code).cloned().unwrap_or_else(|| usual_name(code)),
                unit: unit.into(),
                stated_type: if is_wide { StatedType::parse("other") } else { None },
                rate_hz: rate_hz.into(),
                scale: Scale::new((high - low) / f64::from(u16::MAX), low),
                delay_s: 0.0,
                matrix: matrix.clone(),
                row,
            }
        };
        let digits: String =
            header.bytes[0x14..0x1A].iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Self {
            start: moment(&digits),
            tracks: (0..electrodes).map(track).collect(),
            end: position + length,
        })
    }
}

/// Reads `YYMMDDhhmmss`.
fn moment(digits: &str) -> Option<DateTime> {
    DateTime::strptime("%y%m%d%H%M%S", digits).ok()
}

fn usual_name(code: u8) -> String {
    match code {
        0..26 => USUAL_NAMES[usize::from(code)].into(),
        26..37 => format!("X{}", code - 25),
        42..74 => format!("DC{:02}", code - 41),
        _ => format!("Input {code}"),
    }
}

fn electrode_names(text: &str) -> HashMap<u8, String> {
    let name = |line: ini::Line| {
        let (code, name) = line.key_and_value().filter(|(_, name)| !name.is_empty())?;
        ["electrode", "reference"]
            .contains(&&*line.section)
            .then_some((code.parse().ok()?, name.into()))
    };
    ini::lines(text).filter_map(name).collect()
}

fn identity(path: &Path) -> Option<[String; 2]> {
    let details = Header::new(files::head(&companion(path, "PNT")?, 0x700).ok()?);
    Some(super::identity_of(&details.text(0x604, 10), &details.text(0x62E, 20)))
}
