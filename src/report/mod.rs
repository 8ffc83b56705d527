//! Figures and the HTML report.
//!
//! A [`Subject`] is a recording with a review of it, or a table of results. [`study`] turns it into
//! numbers, [`charts`] draws those with [`svg`], and [`html`] puts them on one page. [`figure`]
//! draws the window's current view in the same way.

mod charts;
#[cfg(feature = "gui")]
pub mod figure;
mod html;
#[cfg(feature = "gui")]
pub mod raster;
pub mod study;
pub mod svg;
mod svg_chart;

use std::path::Path;

pub use study::Subject;

use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Options {
    /// The header's patient and recording fields, the start, and the rater's notes.
    pub patient_details: bool,
    /// `None` is the first review's, or shorter if the recordings are.
    pub bin_s: Option<f64>,
}

/// Subjects are opened one at a time, so a cohort takes no more memory than its largest member.
pub fn write(
    path: &Path,
    subjects: impl ExactSizeIterator<Item = Result<Subject>>,
    options: Options,
    progress: &Progress,
) -> Result<()> {
    let head = crate::text::decode(&files::head(path, 64)?).to_lowercase();
    if !head.is_empty() && !head.trim_start().starts_with("<!doctype html") {
        return Err(Error::file(
            path,
            "exists and is not a web page, so it is left as it is; choose another name",
        ));
    }
    progress.expect(subjects.len() * study::STEPS);
    let studies: Vec<_> =
        subjects.map(|subject| study::study(subject?, progress)).collect::<Result<_>>()?;
    let page = html::page(&studies, options)?;
    files::write_atomically(path, |out| out.write_all(page.as_bytes()))
}
