//! The system's file dialogs, run beside the window so that it keeps drawing.

use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::file_purpose::{Access, FilePurpose};
use crate::files;

/// Where no dialog service runs, the dialog returns as if cancelled, but sooner than a person can.
const TOO_SOON: Duration = Duration::from_millis(600);

pub enum Picked {
    Path(PathBuf),
    Cancelled,
    NoService,
}

type Ask = fn(FilePurpose, &Path) -> Option<PathBuf>;

pub struct Picker {
    ask: Ask,
    open: Option<(FilePurpose, JoinHandle<Picked>)>,
}

impl Picker {
    pub fn native() -> Self {
        Self::new(ask_the_system)
    }

    pub fn new(ask: Ask) -> Self {
        Self { ask, open: None }
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// `suggestion` is a folder to open from, or a file to save as.
    pub fn start(&mut self, purpose: FilePurpose, suggestion: PathBuf) {
        let (ask, started) = (self.ask, Instant::now());
        let run = move || match ask(purpose, &suggestion) {
            Some(path) => Picked::Path(path),
            None if started.elapsed() < TOO_SOON => Picked::NoService,
            None => Picked::Cancelled,
        };
        self.open.get_or_insert_with(|| (purpose, std::thread::spawn(run)));
    }

    pub fn poll(&mut self) -> Option<(FilePurpose, Picked)> {
        let (purpose, thread) = self.open.take_if(|(_, thread)| thread.is_finished())?;
        Some((purpose, thread.join().unwrap_or(Picked::NoService)))
    }
}

fn ask_the_system(purpose: FilePurpose, suggestion: &Path) -> Option<PathBuf> {
    let dialog = rfd::FileDialog::new().set_title(purpose.title());
    match purpose.access() {
        // The dialog of macOS joins all filters into one, so "All files" could not be chosen there.
        Access::Read(_) if cfg!(target_os = "macos") => {
            dialog.set_directory(suggestion).pick_file()
        }
        Access::Read(extensions) => {
            // On Linux the dialog tells upper case from lower case.
            let spellings: Vec<String> = extensions
                .iter()
                .flat_map(|lower| [lower.to_string(), lower.to_uppercase()])
                .collect();
            let dialog = dialog.add_filter("Readable files", &spellings);
            dialog.add_filter("All files", &["*"]).set_directory(suggestion).pick_file()
        }
        Access::Folder => dialog.set_directory(suggestion).pick_folder(),
        Access::Write(_) => dialog
            .set_directory(suggestion.parent()?)
            .set_file_name(files::name(suggestion))
            .save_file(),
    }
}
