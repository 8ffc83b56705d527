//! The system's file dialogs, run beside the window so that it keeps drawing.

use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::export_options::Contents;
use crate::app::export_options::ReportScope;
use crate::detectors::preset;
use crate::files;
use crate::review::exchange::Format;
use crate::review::file::SUFFIX;

/// Where no dialog service runs, the dialog returns as if cancelled, but sooner than a person can.
const TOO_SOON: Duration = Duration::from_millis(600);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Purpose {
    Open,
    ExportAll,
    ExportConfirmed,
    ExportAs(Contents),
    Import,
    Svg,
    Png,
    Report(ReportScope),
    AddRater,
    ExportSweep,
    ExportCounts,
    SaveReview,
    Reference,
    LoadPreset,
    SavePreset,
    LoadModel,
    SaveModel,
    AlsoLearnFrom,
    OpenLesson,
    Exercise,
    SaveSignal,
}

impl Purpose {
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a recording",
            Self::ExportAll => "Export events",
            Self::ExportConfirmed => "Export confirmed events",
            Self::ExportAs(_) => "Export",
            Self::Import => "Import events",
            Self::Svg | Self::Png => "Export the view",
            Self::Report(_) => "Save the report",
            Self::AddRater => "Compare with a file",
            Self::SaveReview => "Save the review elsewhere",
            Self::ExportSweep => "Export the sweep",
            Self::ExportCounts => "Export the counts",
            Self::Reference => "Score against a reference",
            Self::LoadPreset => "Open a preset",
            Self::SavePreset => "Save a preset",
            Self::LoadModel => "Open a model",
            Self::SaveModel => "Save the model",
            Self::OpenLesson => "Open a lesson",
            Self::Exercise => "Practise on a labelled recording",
            Self::SaveSignal => "Save its signal as EDF",
            Self::AlsoLearnFrom => "Also learn from a recording",
        }
    }

    /// Whether it writes a table of events or figures, or a recording.
    pub fn is_export(self) -> bool {
        matches!(
            self,
            Self::ExportAll
                | Self::ExportConfirmed
                | Self::ExportAs(_)
                | Self::ExportSweep
                | Self::ExportCounts
                | Self::SaveSignal
        )
    }

    /// The kinds of file that it reads. `None` if it writes one.
    pub fn reads(self) -> Option<&'static [&'static str]> {
        match self {
            Self::Open | Self::AlsoLearnFrom | Self::Exercise => Some(&[
                "edf", "bdf", "rec", "vhdr", "mat", "set", "txt", "csv", "tsv", "EDF", "BDF",
                "REC", "TXT", "CSV",
            ]),
            Self::Reference | Self::Import | Self::AddRater => {
                Some(&["tsv", "csv", "txt", "ron", "edf", "bdf"])
            }
            Self::LoadPreset | Self::LoadModel | Self::OpenLesson => Some(&["ron"]),
            _ => None,
        }
    }

    /// `path` with the ending that a file for this purpose has.
    pub fn complete(self, path: &Path) -> PathBuf {
        let ending = match self {
            Self::Open
            | Self::AlsoLearnFrom
            | Self::Reference
            | Self::Import
            | Self::AddRater
            | Self::LoadPreset
            | Self::LoadModel
            | Self::OpenLesson
            | Self::Exercise => "",
            Self::SaveSignal => ".edf",
            Self::ExportAll | Self::ExportConfirmed => Format::by_ending(path)
                .filter(|format| !format.holds_samples())
                .map_or(".tsv", Format::ending),
            Self::ExportAs(contents) => contents.format.ending(),
            Self::ExportSweep | Self::ExportCounts => ".tsv",
            Self::Svg => ".svg",
            Self::Png => ".png",
            Self::Report(_) => ".html",
            Self::SavePreset => preset::SUFFIX,
            Self::SaveModel => ".ron",
            Self::SaveReview => SUFFIX,
        };
        let mut whole = path.as_os_str().to_owned();
        if !files::name(path).to_lowercase().ends_with(ending) {
            whole.push(ending);
        }
        whole.into()
    }
}

pub enum Picked {
    Path(PathBuf),
    Cancelled,
    NoService,
}

type Ask = fn(Purpose, &Path) -> Option<PathBuf>;

pub struct Picker {
    ask: Ask,
    open: Option<(Purpose, JoinHandle<Picked>)>,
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
    pub fn start(&mut self, purpose: Purpose, suggestion: PathBuf) {
        let (ask, started) = (self.ask, Instant::now());
        let run = move || match ask(purpose, &suggestion) {
            Some(path) => Picked::Path(path),
            None if started.elapsed() < TOO_SOON => Picked::NoService,
            None => Picked::Cancelled,
        };
        self.open.get_or_insert_with(|| (purpose, std::thread::spawn(run)));
    }

    pub fn poll(&mut self) -> Option<(Purpose, Picked)> {
        let (purpose, thread) = self.open.take_if(|(_, thread)| thread.is_finished())?;
        Some((purpose, thread.join().unwrap_or(Picked::NoService)))
    }
}

fn ask_the_system(purpose: Purpose, suggestion: &Path) -> Option<PathBuf> {
    let dialog = rfd::FileDialog::new().set_title(purpose.title());
    if let Some(endings) = purpose.reads() {
        let dialog = dialog.add_filter("Readable files", endings);
        dialog.add_filter("All files", &["*"]).set_directory(suggestion).pick_file()
    } else {
        dialog
            .set_directory(suggestion.parent()?)
            .set_file_name(files::name(suggestion))
            .save_file()
    }
}
