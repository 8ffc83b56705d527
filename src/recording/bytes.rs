//! Bytes that are read by range.
//!
//! [`Bytes`] are a recording's own file, a [`Scratch`] file that text and compressed formats are
//! unpacked into, or any other [`ByteSource`], such as the scattered pieces of one channel.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use tempfile::SpooledTempFile;

use crate::error::{Error, Result};
use crate::files;

/// Scratch stays in memory up to this size.
const SCRATCH_IN_MEMORY: usize = 16 << 20;

/// Bytes that are gathered or decoded when they are asked for.
pub trait ByteSource: Send + Sync {
    /// The caller never asks for more than the length that it gave to [`Bytes::derived`].
    fn read_at(&self, position: u64, buffer: &mut [u8]) -> Result<()>;
}

trait Medium: Read + Seek + Send {}
impl<T: Read + Seek + Send> Medium for T {}

/// An open file that threads share.
pub struct Bytes {
    pub path: PathBuf,
    pub length: u64,
    file: Store,
}

enum Store {
    /// Where the system reads at a position, threads need not take turns.
    #[cfg(unix)]
    Shared(File),
    InTurn(Mutex<Box<dyn Medium>>),
    Derived(Box<dyn ByteSource>),
}

impl Bytes {
    /// `path` only names the file in messages.
    pub fn new(path: &Path, mut file: impl Read + Seek + Send + 'static) -> Result<Arc<Self>> {
        let length = file.seek(SeekFrom::End(0)).map_err(|e| files::unreadable(path, &e))?;
        Ok(Arc::new(Self {
            path: path.to_owned(),
            length,
            file: Store::InTurn(Mutex::new(Box::new(file))),
        }))
    }

    pub fn open(path: &Path) -> Result<Arc<Self>> {
        let file = File::open(path).map_err(|error| files::unreadable(path, &error))?;
        #[cfg(unix)]
        if let Some(metadata) = file.metadata().ok().filter(|metadata| metadata.is_file()) {
            return Ok(Arc::new(Self {
                path: path.to_owned(),
                length: metadata.len(),
                file: Store::Shared(file),
            }));
        }
        Self::new(path, file)
    }

    pub fn derived(path: &Path, length: u64, source: impl ByteSource + 'static) -> Arc<Self> {
        Arc::new(Self { path: path.to_owned(), length, file: Store::Derived(Box::new(source)) })
    }

    /// These ranges, one after another. Each must lie inside the file.
    pub fn pieces(self: &Arc<Self>, ranges: impl IntoIterator<Item = Range<u64>>) -> Arc<Self> {
        let (mut joined, mut length) = (Vec::<(u64, Range<u64>)>::new(), 0);
        for range in ranges {
            match joined.last_mut() {
                Some((_, last)) if last.end == range.start => last.end = range.end,
                _ => joined.push((length, range.clone())),
            }
            length += range.end - range.start;
        }
        Self::derived(&self.path, length, Pieces { file: self.clone(), ranges: joined })
    }

    /// Fails if the file ends before `length` bytes from `position`. `what` names those bytes.
    pub fn check_holds(&self, position: u64, length: u64, what: &str) -> Result<()> {
        if position.checked_add(length).is_some_and(|end| end <= self.length) {
            return Ok(());
        }
        Err(Error::file(
            &self.path,
            format!("is cut short or damaged: it ends before the end of {what}"),
        ))
    }

    pub fn read_at(&self, position: u64, buffer: &mut [u8]) -> Result<()> {
        let read = match &self.file {
            Store::Derived(source) => return source.read_at(position, buffer),
            #[cfg(unix)]
            Store::Shared(file) => {
                std::os::unix::fs::FileExt::read_exact_at(file, buffer, position)
            }
            Store::InTurn(file) => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(position)).and_then(|_| file.read_exact(buffer))
            }
        };
        read.map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => {
                Error::file(&self.path, "has become shorter since it was opened; open it again")
            }
            _ => files::unreadable(&self.path, &error),
        })
    }

    /// Reads as much of `range` as the file holds.
    pub fn read(&self, range: Range<u64>) -> Result<Vec<u8>> {
        let mut bytes = vec![0; range.end.min(self.length).saturating_sub(range.start) as usize];
        if !bytes.is_empty() {
            self.read_at(range.start, &mut bytes)?;
        }
        Ok(bytes)
    }
}

/// A temporary file, which the system removes even if the program is killed.
pub struct Scratch {
    path: PathBuf,
    file: BufWriter<SpooledTempFile>,
    pub length: u64,
}

impl Scratch {
    /// `path` is the recording that it is for.
    pub fn new(path: &Path) -> Self {
        let file = BufWriter::with_capacity(1 << 16, SpooledTempFile::new(SCRATCH_IN_MEMORY));
        Self { path: path.to_owned(), file, length: 0 }
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.length += bytes.len() as u64;
        self.file.write_all(bytes).map_err(|error| no_room(&self.path, &error))
    }

    /// Appends in [`Encoding::DOUBLE`].
    pub fn push(&mut self, value: f64) -> Result<()> {
        self.append(&value.to_le_bytes())
    }

    pub fn finish(self) -> Result<Arc<Bytes>> {
        let file = self.file.into_inner().map_err(|error| no_room(&self.path, error.error()))?;
        Bytes::new(&self.path, file)
    }
}

fn no_room(path: &Path, error: &io::Error) -> Error {
    let (folder, cause) = (std::env::temp_dir(), files::cause(error));
    let variable = if cfg!(windows) { "TMP" } else { "TMPDIR" };
    let advice = format!("free some space there, or name another folder in {variable}");
    Error::file(path, format!("cannot be unpacked in {}: {cause}; {advice}", folder.display()))
}

/// Ranges of a file, read as if they followed each other.
struct Pieces {
    file: Arc<Bytes>,
    /// Each range of the file, with the number of bytes in the ranges before it.
    ranges: Vec<(u64, Range<u64>)>,
}

impl ByteSource for Pieces {
    fn read_at(&self, mut position: u64, mut buffer: &mut [u8]) -> Result<()> {
        let first = self.ranges.partition_point(|(before, _)| *before <= position);
        for (before, range) in &self.ranges[first.saturating_sub(1)..] {
            if buffer.is_empty() {
                break;
            }
            let from = range.start + (position - before);
            let length = (range.end - from).min(buffer.len() as u64);
            let (part, rest) = buffer.split_at_mut(length as usize);
            self.file.read_at(from, part)?;
            buffer = rest;
            position += length;
        }
        Ok(())
    }
}
