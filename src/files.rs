//! Reading files, and writing them so that a crash leaves the old content or the new.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::progress::Progress;

/// The most that is read of a file of labels or settings.
pub const SIZE_LIMIT: u64 = 512 << 20;

/// Writes to a temporary file beside `path`, flushes it to the disk and renames it into place.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let attempt = || -> io::Result<()> {
        // The file gets the usual permissions, so that colleagues who share the folder can read it.
        let mut file = tempfile::Builder::new()
            .prefix(&temporary_prefix(path))
            .make_in(folder(path), |path| File::create_new(path))?;
        let mut out = BufWriter::new(file.as_file_mut());
        write(&mut out)?;
        out.flush()?;
        drop(out);
        if let Ok(existing) = fs::metadata(path) {
            file.as_file().set_permissions(existing.permissions())?;
        }
        file.as_file().sync_all()?;
        file.persist(path)?;
        // The new name outlasts a power cut once its folder is flushed, which not every system allows.
        let _ = File::open(folder(path)).and_then(|folder| folder.sync_all());
        Ok(())
    };
    attempt().map_err(|error| {
        // The error may not be about this file: `write` may have failed to read its input, or been
        // cancelled.
        error.downcast().unwrap_or_else(|error| {
            Error::file(path, format!("cannot be written: {}", cause(&error)))
        })
    })
}

fn temporary_prefix(path: &Path) -> String {
    format!(".sharpwave-{:08x}-", crc32fast::hash(name(path).as_bytes()))
}

/// Removes the temporary files that a killed process left while it wrote `path`. No other process
/// may be writing `path`.
pub fn remove_leftovers(path: &Path) {
    let prefix = temporary_prefix(path);
    for leftover in list(folder(path)).iter().filter(|other| name(other).starts_with(&prefix)) {
        // A leftover that cannot be removed does no harm.
        let _ = fs::remove_file(leftover);
    }
}

pub fn with_ending(path: &Path, ending: &str) -> PathBuf {
    path.with_file_name(name(path) + ending)
}

/// The first of the names that `name` gives for 1, 2, … that no file has.
pub fn unused(name: impl Fn(u32) -> PathBuf) -> PathBuf {
    (1..u32::MAX).map(&name).find(|path| !path.exists()).unwrap_or_else(|| name(0))
}

pub fn move_aside(from: &Path, to: &Path) -> Result<()> {
    fs::rename(from, to)
        .map_err(|error| Error::file(from, format!("cannot be moved aside: {}", cause(&error))))
}

/// The first bytes of a file. The result is empty if the file is missing or empty, which means that
/// replacing the file loses nothing.
pub fn head(path: &Path, length: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(length).read_to_end(&mut bytes)) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(unreadable(path, &error)),
        _ => Ok(bytes),
    }
}

/// The whole of a file that is meant to be small.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(SIZE_LIMIT + 1).read_to_end(&mut bytes));
    match read.map_err(|error| unreadable(path, &error))? as u64 {
        0..=SIZE_LIMIT => Ok(bytes),
        _ => Err(Error::file(
            path,
            format!("is larger than {} MB, which labels and settings never are", SIZE_LIMIT >> 20),
        )),
    }
}

/// A file that tells `progress` of each byte that is read from it.
pub fn counted<'a>(path: &Path, progress: &'a Progress) -> Result<impl Read + use<'a>> {
    struct Counted<'a>(File, &'a Progress);

    impl Read for Counted<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let length = self.0.read(buffer)?;
            // A cancellation is for the caller to notice: it is no fault of the file.
            let _ = self.1.advance(length);
            Ok(length)
        }
    }

    let file = File::open(path).map_err(|error| unreadable(path, &error))?;
    progress.expect(file.metadata().map_or(0, |metadata| metadata.len() as usize));
    Ok(Counted(file, progress))
}

/// The file of this name, in any letter case, in the same folder as `path`.
pub fn beside(path: &Path, wanted: &str) -> Option<PathBuf> {
    let exact = Some(path.with_file_name(wanted)).filter(|exact| exact.is_file());
    let is_wanted = |other: &PathBuf| name(other).eq_ignore_ascii_case(wanted) && other.is_file();
    exact.or_else(|| list(folder(path)).into_iter().find(is_wanted))
}

pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// What is in a folder, in order; nothing if it cannot be read.
pub fn list(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

pub fn unreadable(path: &Path, error: &io::Error) -> Error {
    Error::file(path, format!("cannot be read: {}", cause(error)))
}

/// The system's words for an error, without its number.
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}

pub fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_keeps_the_old_content_and_leaves_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.txt");
        write_atomically(&path, |out| out.write_all(b"old")).unwrap();
        let error = write_atomically(&path, |out| {
            out.write_all(b"new")?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(error.unwrap_err().to_string().contains("a.txt: cannot be written: no storage"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
