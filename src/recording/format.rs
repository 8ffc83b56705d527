//! Telling a file's format from its content, and loading it.
//!
//! Loading is the slow part and needs no hints. A [`Loaded`] file can then be interpreted under
//! any hints, which lets the window preview each answer to its questions.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::builder::RecordingBuilder;
use super::delimited::{
    ParsedTable, {self},
};
use super::mat::{
    Mat, {self},
};
use super::{OpenOptions, Recording, brainvision, edf};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::{files, text};

#[derive(Debug, Clone, PartialEq)]
pub enum Format {
    Edf,
    Mat(mat::Version),
    BrainVision,
    /// Samples or markers that are read through this other file.
    PartOf(PathBuf),
    Text,
    Unknown,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(Error::file(path, "is a folder; choose a file in it"));
        }
        File::open(path).map_err(|error| files::unreadable(path, &error))?;
        let head = files::head(path, 2048)?;
        if head.is_empty() {
            return Err(Error::file(path, "is empty"));
        }
        let text = text::decode(&head);
        let is_text = !text::is_binary(&text);
        Ok(if edf::has_signature(&head) && !is_padded_numbers(&head) {
            Self::Edf
        } else if let Some(version) = mat::version(&head) {
            Self::Mat(version)
        } else if brainvision::is_header(&text) {
            Self::BrainVision
        } else if let Some(owner) = owner(path, is_text && !brainvision::is_markers(&text)) {
            Self::PartOf(owner)
        } else if is_text {
            Self::Text
        } else {
            Self::Unknown
        })
    }
}

/// Columns of fixed width that start with a zero open as an EDF header does.
fn is_padded_numbers(head: &[u8]) -> bool {
    let (first, rest) = head.split_at(head.len().min(88));
    let is_numeric = |byte: &u8| byte.is_ascii_whitespace() || b"0123456789+-.,;eE".contains(byte);
    let has_rows = head.iter().any(|byte| b"\r\n".contains(byte));
    has_rows && !first[8..].trim_ascii().is_empty() && first.iter().chain(rest).all(is_numeric)
}

/// The BrainVision header or EEGLAB set with the same stem. A table may share that stem too.
fn owner(path: &Path, is_other_text: bool) -> Option<PathBuf> {
    let is_data = path
        .extension()
        .is_some_and(|ending| ["eeg", "dat", "fdt"].iter().any(|e| ending.eq_ignore_ascii_case(e)));
    let is_owner = |other: &PathBuf| {
        let head = files::head(other, 256).unwrap_or_default();
        brainvision::is_header(&text::decode(&head)) || mat::version(&head).is_some()
    };
    let is_markers = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("vmrk"));
    let owners = ["vhdr", "VHDR", "set"].map(|ending| path.with_extension(ending));
    owners.into_iter().filter(|_| is_data || (is_markers && !is_other_text)).find(is_owner)
}

pub struct Loaded {
    pub path: PathBuf,
    contents: Contents,
}

pub(super) enum Contents {
    Edf,
    /// Nothing about it is open but perhaps a unit.
    Settled(RecordingBuilder),
    /// A BrainVision header whose markers cannot be placed until a rate is given.
    Unrated,
    ParsedTable(ParsedTable),
    Mat(Mat),
}

impl Loaded {
    pub fn load(path: &Path, progress: &Progress) -> Result<Self> {
        let contents = match Format::of(path)? {
            Format::PartOf(owner) => return Self::load(&owner, progress),
            Format::Edf => Contents::Edf,
            Format::Mat(version) => Contents::Mat(Mat::read(path, version, progress)?),
            Format::BrainVision => {
                match brainvision::read(path, &OpenOptions::default(), progress)? {
                    builder if builder.missing_metadata.rate.is_some() => Contents::Unrated,
                    builder => Contents::Settled(builder),
                }
            }
            Format::Text => delimited::read(path, progress)?,
            Format::Unknown => return Err(Error::file(path, unknown(&files::head(path, 8)?))),
        };
        Ok(Self { path: path.to_owned(), contents })
    }

    /// The result is provisional until [`Recording::settled`] passes it.
    pub fn interpret(&self, open_options: &OpenOptions, progress: &Progress) -> Result<Recording> {
        let path = &self.path;
        let builder = match &self.contents {
            Contents::Edf => return edf::open(super::matrix::Bytes::open(path)?, open_options),
            Contents::Settled(builder) => builder.clone(),
            Contents::Unrated => brainvision::read(path, open_options, progress)?,
            Contents::ParsedTable(parsed) => parsed.interpret(path, open_options, progress)?,
            Contents::Mat(mat) => mat.interpret(open_options)?,
        };
        builder.finish(path, open_options, progress)
    }
}

fn unknown(head: &[u8]) -> &'static str {
    match head {
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            "is a workbook or an archive; save the sheet as CSV, or unpack the archive"
        }
        [0x1F, 0x8B, ..] => "is compressed; unpack it first",
        _ => {
            "is not an EDF or BDF file, nor MATLAB, BrainVision or text, so it holds no recording that can be read"
        }
    }
}
