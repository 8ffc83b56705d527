//! Taking a lesson's signal out of the lesson: as a file, or into the workbench.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::files;
use crate::lesson::PreparedScene;
use crate::progress::Progress;
use crate::review::annotations::own_table;
use crate::review::exchange::{EventTable, Export, Format, Frame};
use crate::review::file::{ReviewFile, path_for};
use crate::review::store::Store;
use crate::review::{Review, view_file};
use crate::view::View;

/// Returns how many events it wrote. The samples are written too, if `format` can hold them.
fn write(
    scene: &PreparedScene,
    format: Format,
    with_events: bool,
    path: &Path,
    progress: &Progress,
) -> Result<usize> {
    let recording = &*scene.composed.recording;
    let mut events = EventTable::new([], Frame::of(recording));
    if with_events {
        for annotation in scene.composed.events() {
            events.push(annotation, Vec::new());
        }
    }
    let export = Export {
        format,
        events,
        recording: Some(recording),
        options: Default::default(),
        time_base: None,
    };
    Ok(export.write(path, progress)?.events)
}

/// Writes EDF+, with the simulated events as its annotations. Returns how many there are.
pub fn write_edf(scene: &PreparedScene, path: &Path, progress: &Progress) -> Result<usize> {
    write(scene, Format::Edf, true, path, progress)
}

/// Writes the signal into `folder`, under a name that is made from its description, so that labels
/// on it are kept like any others. A first review starts with `view`. Returns the recording's path.
pub fn write_for_workbench(
    scene: &PreparedScene,
    view: &View,
    rater: &str,
    folder: &Path,
    progress: &Progress,
) -> Result<PathBuf> {
    let recording = &scene.composed.recording;
    let checksum = crc32fast::hash(format!("{:?}", scene.scene.signal).as_bytes());
    let path = folder.join(format!("{}-{checksum:08x}.edf", files::stem(&recording.path)));
    if !path.exists() {
        // If this fails, so does the writing, which reports it.
        let _ = std::fs::create_dir_all(folder);
        write(scene, Format::Bids, true, &own_table(&path), progress)?;
        write(scene, Format::Edf, false, &path, progress)?;
    }
    let review_path = path_for(&path, rater);
    if !review_path.exists() {
        let review = Review::new(scene.tuning.clone(), scene.scene.setup());
        Store::new(review_path.clone()).save(&ReviewFile::new(recording, None, rater, &review))?;
        view_file::write_beside(&review_path, view)?;
    }
    Ok(path)
}
