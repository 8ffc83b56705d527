//! Writing a study's results into a folder: its tables, its figures and its report.

mod figures;
mod methods;
mod page;
mod tables;

use std::path::Path;

pub use methods::methods;
pub use tables::{PlainTable, agreement_tables, score_tables};

use super::html;
use crate::error::{Error, Result};
use crate::files;
use crate::study::StudyResults;
use crate::study::tables::TABLES;

pub const REPORT: &str = "report.html";

/// Replaces only the files of an earlier run, and removes the figures of that run which this one
/// does not make.
pub fn write(folder: &Path, results: &StudyResults, with_patient_details: bool) -> Result<()> {
    let figures = figures::all(results);
    html::check_replaceable(&folder.join(REPORT))?;
    let foreign = |path: &Path| {
        Error::file(path, "exists and was not written by a study; choose another folder")
    };
    for (name, first_columns, _) in TABLES {
        let head = files::head(&folder.join(name), first_columns.len() as u64)?;
        if !head.is_empty() && head != first_columns.as_bytes() {
            return Err(foreign(&folder.join(name)));
        }
    }
    for path in figures.iter().map(|figure| folder.join(&figure.file_name)) {
        if path.exists() && !figures::is_ours(&path) {
            return Err(foreign(&path));
        }
    }

    std::fs::create_dir_all(folder).map_err(|error| Error::file(folder, files::cause(&error)))?;
    for (name, _, write_table) in TABLES {
        files::write_atomically(&folder.join(name), |out| write_table(out, results))?;
    }
    for stale in files::list(folder).iter().filter(|path| figures::is_ours(path)) {
        std::fs::remove_file(stale).map_err(|error| Error::file(stale, files::cause(&error)))?;
    }
    for figure in &figures {
        // A figure can be made again at any time, so it need not wait for the disk.
        let path = folder.join(&figure.file_name);
        std::fs::write(&path, figure.file())
            .map_err(|error| Error::file(&path, files::cause(&error)))?;
    }
    let page = page::page(results, &figures, with_patient_details);
    files::write_atomically(&folder.join(REPORT), |out| out.write_all(page.as_bytes()))
}
