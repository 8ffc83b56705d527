//! The files that make up one recording, and finding recordings in folders.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::format::signed_extensions;
use super::{
    ChannelCorrections, Format, Montage, OpenOptions, Recording, TEXT_EXTENSIONS, fif, gzip,
    is_text_recording, joined,
};
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;
use crate::text::some_of;

/// The deepest that folders are searched. It also ends a loop of links.
const DEPTH: usize = 8;
/// How the names end of tables that lie beside recordings, in BIDS and from `detect`.
const SIDE_TABLES: [&str; 7] =
    ["participants", "_channels", "_electrodes", "_scans", "_sessions", "_events", "_trace"];
/// The endings of recordings that were exported from a vendor's own format.
const EXPORTS: [&str; 6] = ["edf", "bdf", "rec", "mat", "set", "vhdr"];
/// The ending of the name that a joined recording goes by. No file has that name.
const JOINED: &str = "joined";

/// Where one recording is read from.
#[derive(Debug, Clone, PartialEq)]
pub enum Input {
    File(PathBuf),
    /// The recordings in a folder and in its subfolders, joined into one.
    Folder(PathBuf),
    /// These files, joined into one. There are at least two.
    Files(Vec<PathBuf>),
}

impl Input {
    /// A folder is joined, and anything else is one file.
    pub fn at(path: PathBuf) -> Self {
        if path.is_dir() { Self::Folder(path) } else { Self::File(path) }
    }

    /// Each folder is one recording, and all the other paths together are one more.
    pub fn joining(paths: &[PathBuf]) -> Vec<Self> {
        let (folders, mut loose): (Vec<_>, Vec<_>) =
            paths.iter().cloned().partition(|path| path.is_dir());
        loose.sort();
        loose.dedup();
        let rest =
            if loose.len() > 1 { Some(Self::Files(loose)) } else { loose.pop().map(Self::File) };
        folders.into_iter().map(Self::Folder).chain(rest).collect()
    }

    pub fn absolute(self) -> Self {
        let absolute = |path: PathBuf| std::path::absolute(&path).unwrap_or(path);
        match self {
            Self::File(path) => Self::File(absolute(path)),
            Self::Folder(path) => Self::Folder(absolute(path)),
            Self::Files(paths) => Self::Files(paths.into_iter().map(absolute).collect()),
        }
    }

    /// Opens the recording for a caller that cannot ask questions, so files that conflict are an
    /// error. A bad channel may also be one of the pairs of `montage`.
    pub fn open_corrected(
        &self,
        open_options: &OpenOptions,
        corrections: &ChannelCorrections,
        montage: &Montage,
    ) -> Result<Arc<Recording>> {
        let recording = Arc::new(self.open(open_options, &Progress::default())?);
        let mut left_out = recording.joined().into_iter().flat_map(|joined| &joined.left_out);
        if let Some(file) = left_out.find(|file| file.is_conflict) {
            return Err(file.error.clone());
        }
        Ok(recording.corrected(&corrections.respelled(&recording, montage)?).into())
    }

    /// The path that the user knows it by.
    pub fn path(&self) -> &Path {
        match self {
            Self::File(path) | Self::Folder(path) => path,
            Self::Files(paths) => &paths[0],
        }
    }

    /// The path that the recording will have. Reviews and tables are named after it, so for a
    /// folder it lies inside that folder.
    pub fn recording_path(&self) -> PathBuf {
        match self {
            Self::File(path) => path.clone(),
            Self::Folder(folder) => {
                let whole = folder.canonicalize().unwrap_or(folder.clone());
                let name = folder.file_name().or(whole.file_name()).unwrap_or_default();
                folder.join(format!("{}.{JOINED}", name.to_string_lossy()))
            }
            Self::Files(paths) => {
                let (first, more) = (files::stem(&paths[0]), paths.len() - 1);
                paths[0].with_file_name(format!("{first}+{more}.{JOINED}"))
            }
        }
    }

    /// Its files as they are now.
    ///
    /// A folder may hold the same hours twice, as originals and as exports, and it may hold tables of
    /// results. So only one kind of file is taken: binary exports, or else text, or else originals.
    pub fn files(&self) -> Vec<PathBuf> {
        match self {
            Self::File(path) => vec![path.clone()],
            Self::Files(paths) => paths.clone(),
            Self::Folder(folder) => {
                let mut found = files_under(folder);
                let kinds: [fn(&Path) -> bool; 3] = [is_binary_export, is_text_export, is_original];
                let kind = kinds.into_iter().find(|is_it| found.iter().any(|path| is_it(path)));
                found.retain(|path| path.is_dir() || kind.is_some_and(|is_it| is_it(path)));
                found
            }
        }
    }

    /// A warning about the originals that [`Self::files`] passes over.
    pub(super) fn warning_about_originals(&self, taken: &[PathBuf]) -> Option<String> {
        let Self::Folder(folder) = self else { return None };
        let unread = files_under(folder)
            .into_iter()
            .filter(|path| is_original(path) && !taken.contains(path));
        let names = some_of(unread.map(|path| files::name(&path)));
        (!names.is_empty()).then(|| {
            format!("The folder has exported recordings, so these files in other formats are not read: {names}. To read them, put them in a folder of their own")
        })
    }

    pub fn open(&self, options: &OpenOptions, progress: &Progress) -> Result<Recording> {
        match self {
            Self::File(path) => Recording::open(path, options, progress),
            Self::Folder(_) | Self::Files(_) => joined::open(self, options, progress),
        }
    }
}

/// Whether this is the path of a joined recording.
pub fn is_joined_path(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending == JOINED)
}

fn is_binary_export(path: &Path) -> bool {
    EXPORTS.contains(&&*files::ending(path))
}

fn is_text_export(path: &Path) -> bool {
    let is_side_table = SIDE_TABLES.iter().any(|name| files::stem(path).ends_with(name));
    TEXT_EXTENSIONS.contains(&&*files::ending(path)) && !is_side_table && is_text_recording(path)
}

/// Whether it is a recording in a vendor's own format, or a compressed one. One that lies beside its
/// export under the same name does not count, because it would be counted twice.
fn is_original(path: &Path) -> bool {
    let ending = files::ending(path);
    let is_listed = match &*ending {
        "gz" => gzip::INNER_EXTENSIONS.contains(&&*files::ending(&path.with_extension(""))),
        // BrainVision's samples have this ending too.
        "eeg" => matches!(Format::of(path), Ok(Format::Signed(_))),
        _ => signed_extensions().any(|extension| extension == ending) && !is_binary_export(path),
    };
    is_listed && !fif::is_named_as_a_result(path) && !has_export_beside(path)
}

fn has_export_beside(path: &Path) -> bool {
    let endings = EXPORTS.into_iter().chain(TEXT_EXTENSIONS);
    let spellings = endings.flat_map(|ending| [ending.to_owned(), ending.to_uppercase()]);
    let mut twins =
        spellings.map(|own| path.with_file_name(format!("{}.{own}", files::stem(path))));
    twins.any(|twin| twin.is_file() && is_recording(&twin))
}

/// Whether a file that was found in a folder is meant as a recording.
pub fn is_recording(path: &Path) -> bool {
    is_binary_export(path) || is_text_export(path) || is_original(path)
}

/// The files in a folder and in its subfolders, without hidden ones. A folder that cannot be gone
/// into stays in the list, so that it is reported like a bad file.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    fn gather(folder: &Path, depth: usize, found: &mut Vec<PathBuf>) {
        for path in
            files::list(folder).into_iter().filter(|path| !files::name(path).starts_with('.'))
        {
            if depth > 0 && path.read_dir().is_ok() {
                gather(&path, depth - 1, found)
            } else {
                found.push(path)
            }
        }
    }
    let mut found = Vec::new();
    gather(folder, DEPTH, &mut found);
    found
}

pub fn no_recording_in(folder: &Path) -> Error {
    let advice = files_under(folder).into_iter().find_map(|path| match Format::of(&path) {
        Ok(Format::Unsupported(advice)) => Some(format!(". {} {advice}", files::name(&path))),
        _ => None,
    });
    Error::file(
        folder,
        format!("is a folder with no recording in it{}", advice.unwrap_or_default()),
    )
}
