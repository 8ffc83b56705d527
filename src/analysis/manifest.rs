//! What a table of results was made from, kept in a hidden folder beside it.
//!
//! It lets a run over a cohort pass over what is done, and a report know how much was analysed.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::examined::Search;
use crate::error::{Error, Result};
use crate::files;
use crate::recording::{Input, Spans, channels_table};
use crate::text::Name;

/// The hidden folder that holds what a rerun needs.
pub const FOLDER: &str = ".sharpwave";

/// Records how a table was made. If a manifest cannot be read, the table is simply made again. New
/// fields need defaults.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct RunManifest {
    /// The same for the same version, flags and settings.
    pub settings: String,
    /// The same while the recording's files are.
    pub source: String,
    /// The file with its samples, if that is another.
    pub data_file: Option<String>,
    pub duration_s: f64,
    pub analysed: Vec<(Name, Spans)>,
    /// Where each label was looked for. The manifests of early releases do not say.
    #[serde(default)]
    pub searches: Vec<Search>,
    /// A CRC-32 of the table, which writing sets.
    pub table: u32,
}

/// The size and time of each of a recording's files. It names no folder, so results can be
/// gathered from many machines. `data_file` is the file with the samples, if that is another.
pub fn state_of_files(input: &Input, data_file: Option<&str>) -> String {
    let with_companions = |path: PathBuf| {
        let companions = ["vmrk", "eeg", "fdt", "amrk", "21E", "21e", "LOG"]
            .map(|ending| path.with_extension(ending));
        let own = data_file.map(|name| path.with_file_name(name));
        let own = own.filter(|own| !companions.contains(own));
        let table = channels_table(&path);
        [path].into_iter().chain(companions).chain(own).chain(table)
    };
    let state = |file: std::fs::Metadata| {
        let since =
            file.modified().ok().and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
        format!("{} {}", file.len(), since.unwrap_or_default().as_nanos())
    };
    let paths = input.files().into_iter().flat_map(with_companions);
    paths.filter_map(|path| path.metadata().ok()).map(state).collect::<Vec<_>>().join(", ")
}

fn path_of(table: &Path) -> PathBuf {
    files::folder(table).join(FOLDER).join(files::name(table) + ".json")
}

fn checksum(table: &Path) -> Result<u32> {
    let mut hasher = Hashing(crc32fast::Hasher::new());
    let copied =
        std::fs::File::open(table).and_then(|mut file| std::io::copy(&mut file, &mut hasher));
    copied.map(|_| hasher.0.finalize()).map_err(|error| files::unreadable(table, &error))
}

struct Hashing(crc32fast::Hasher);

impl std::io::Write for Hashing {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl RunManifest {
    /// Reads a table's manifest. The flag says whether the table is unchanged since it was written.
    pub fn of(table: &Path) -> Option<(Self, bool)> {
        let manifest: Self = serde_json::from_slice(&files::read(&path_of(table)).ok()?).ok()?;
        let is_intact = checksum(table).ok()? == manifest.table;
        (0.0..=crate::recording::MAX_TIME_S)
            .contains(&manifest.duration_s)
            .then_some((manifest, is_intact))
    }

    pub fn write(self, table: &Path) -> Result<()> {
        let (path, manifest) = (path_of(table), Self { table: checksum(table)?, ..self });
        std::fs::create_dir_all(files::folder(&path)).map_err(|error| Error::file(&path, error))?;
        files::write_atomically(&path, |out| Ok(serde_json::to_writer(out, &manifest)?))
    }
}
