//! The view file, which lies beside a review's file.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::review::file::SUFFIX as REVIEW_SUFFIX;
use crate::view::View;
use crate::{files, stored};

const VERSION: u32 = 2;
const SUFFIX: &str = ".view.ron";

#[derive(Serialize, Deserialize)]
struct ViewFile {
    version: u32,
    view: View,
}

/// The view of `late.edf.kim.review.ron` is in `late.edf.kim.view.ron`.
pub fn path_beside(review: &Path) -> PathBuf {
    let name = files::name(review);
    review.with_file_name(format!("{}{SUFFIX}", name.strip_suffix(REVIEW_SUFFIX).unwrap_or(&name)))
}

/// Returns `None` if there is no view that can be read. The recording then opens in its profile's
/// view.
pub fn read_beside(review: &Path) -> Option<View> {
    let path = path_beside(review);
    let file: ViewFile =
        stored::parse_ron(&path, &files::read(&path).ok()?, "view file", VERSION).ok()?;
    Some(file.view.sanitised())
}

/// A file from a later release is left as it is.
pub fn write_beside(review: &Path, view: &View) -> Result<()> {
    let path = path_beside(review);
    if stored::claims_later_version(&files::head(&path, 1024)?, VERSION) {
        return Ok(());
    }
    stored::write_ron(&path, &ViewFile { version: VERSION, view: view.clone() }, 2)
}
