//! Writing a simulation as a recorder would: a record each second, and their count at the end.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::time::{Duration, Instant};

use super::Simulation;
use crate::error::{Error, Result};
use crate::files;

/// The header's fields for its own length and for the number of records.
const HEADER_BYTES: Range<usize> = 184..192;
const RECORDS: Range<usize> = 236..244;

/// Takes a whole EDF, and passes it on at the pace of its records.
struct Recorder<'a> {
    path: &'a Path,
    speed: f64,
    pending: Vec<u8>,
    /// Once the header is written.
    begun: Option<Begun>,
}

struct Begun {
    file: File,
    started: Instant,
    record_bytes: usize,
    written: u32,
    /// The count of records that the header has once the file is complete.
    count: Vec<u8>,
}

fn number(field: &[u8]) -> usize {
    String::from_utf8_lossy(field).trim().parse().unwrap_or(0)
}

impl Recorder<'_> {
    fn begin(&mut self, length: usize) -> io::Result<()> {
        let mut header: Vec<u8> = self.pending.drain(..length).collect();
        let signals = length / 256 - 1;
        let samples: usize =
            header[256 + 216 * signals..][..8 * signals].chunks(8).map(number).sum();
        let count = header.splice(RECORDS, *b"-1      ").collect();
        // A reader never finds half a header.
        files::write_atomically(self.path, |out| out.write_all(&header))
            .map_err(io::Error::other)?;
        let mut file = File::options().write(true).open(self.path)?;
        file.seek(SeekFrom::End(0))?;
        self.begun = Some(Begun {
            file,
            started: Instant::now(),
            record_bytes: 2 * samples,
            written: 0,
            count,
        });
        Ok(())
    }
}

impl Write for Recorder<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pending.extend(bytes);
        if self.begun.is_none()
            && let Some(length) = self.pending.get(HEADER_BYTES).map(number)
            && self.pending.len() >= length
        {
            self.begin(length)?;
        }
        while let Some(begun) =
            self.begun.as_mut().filter(|begun| self.pending.len() >= begun.record_bytes)
        {
            begun.written += 1;
            let due = Duration::try_from_secs_f64(f64::from(begun.written) / self.speed)
                .unwrap_or(Duration::MAX);
            std::thread::sleep(due.saturating_sub(begun.started.elapsed()));
            begun.file.write_all(self.pending.drain(..begun.record_bytes).as_slice())?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let Some(Begun { file, count, .. }) = &mut self.begun else { return Ok(()) };
        file.seek(SeekFrom::Start(RECORDS.start as u64))?;
        file.write_all(count)?;
        file.seek(SeekFrom::End(0)).map(drop)
    }
}

/// `speed` is in seconds of the recording to a second.
pub fn write(simulation: &dyn Simulation, path: &Path, speed: f64) -> Result<()> {
    let mut recorder = Recorder { path, speed, pending: Vec::new(), begun: None };
    let written = simulation.write_edf(&mut recorder).and_then(|()| recorder.flush());
    written.map_err(|error| {
        error.downcast().unwrap_or_else(|error| {
            Error::file(path, format!("cannot be written: {}", files::cause(&error)))
        })
    })
}
