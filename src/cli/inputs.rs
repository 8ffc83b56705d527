//! Folders among the files that a subcommand is given.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::files;
use crate::recording::{TEXT_EXTENSIONS, is_text_recording, signed_extensions};

/// The deepest that a cohort's folders go. It also ends a loop of links.
const DEPTH: usize = 8;

/// How the names end of tables that lie beside recordings, in BIDS and from `detect`.
const SIDE_TABLES: [&str; 7] =
    ["participants", "_channels", "_electrodes", "_scans", "_sessions", "_events", "_trace"];

pub fn is_recording(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if TEXT_EXTENSIONS.contains(&&*ending) {
        let is_side_table = SIDE_TABLES.iter().any(|name| files::stem(path).ends_with(name));
        return !is_side_table && is_text_recording(path);
    }
    signed_extensions().any(|extension| extension == ending)
}

pub fn is_table_of_events(path: &Path) -> bool {
    files::name(path).ends_with("_events.tsv")
}

fn gather(folder: &Path, depth: usize, found: &mut Vec<PathBuf>) {
    for path in files::list(folder).into_iter().filter(|path| !files::name(path).starts_with('.')) {
        // A folder that cannot be gone into stays in the list, and fails there like a bad file.
        if depth > 0 && path.read_dir().is_ok() {
            gather(&path, depth - 1, found)
        } else {
            found.push(path)
        }
    }
}

/// Replaces each folder with the files in it and in its subfolders. Only files of one kind are
/// taken: the first of `kinds` that the folder holds.
pub fn expanded(paths: &[PathBuf], kinds: &[fn(&Path) -> bool]) -> Result<Vec<PathBuf>> {
    let mut all = Vec::new();
    for path in paths {
        let mut found = Vec::new();
        if path.is_dir() {
            gather(path, DEPTH, &mut found);
            let kind = kinds.iter().find(|is_it| found.iter().any(|path| is_it(path)));
            let is_it =
                kind.ok_or_else(|| Error::file(path, "is a folder with no recording in it"))?;
            all.extend(found.into_iter().filter(|path| path.is_dir() || is_it(path)));
        } else {
            all.push(path.clone());
        }
    }
    Ok(all)
}
