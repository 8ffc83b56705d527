//! Taking a lesson's signal out of the lesson: as a file, or into the workbench.

use std::path::Path;
use std::sync::Arc;

use crate::app::App;
use crate::app::exports::Job;
use crate::app::opening::OpenTarget;
use crate::error::{Error, Result};
use crate::lesson::PreparedScene;
use crate::progress::Progress;
use crate::recording::OpenOptions;
use crate::review::Review;
use crate::review::annotations::table_beside;
use crate::review::exchange::{EventTable, Export, Format, Frame};
use crate::review::file::{ReviewFile, path_for};
use crate::review::store::Store;
use crate::text::count;

/// Returns how many events it wrote. The samples go with them where `format` holds any.
fn write(
    stage: &PreparedScene,
    format: Format,
    with_events: bool,
    path: &Path,
    progress: &Progress,
) -> Result<usize> {
    let recording = &*stage.composed.recording;
    let mut events = EventTable::new([], Frame::of(recording));
    if with_events {
        for item in stage.composed.events() {
            events.push(item, Vec::new());
        }
    }
    let export = Export { format, events, recording: Some(recording), options: Default::default() };
    Ok(export.write(path, progress)?.events)
}

impl App {
    fn stage(&self) -> Result<Arc<PreparedScene>> {
        let stage = self.teaching().and_then(|teaching| teaching.stage.clone());
        stage.ok_or_else(|| Error::Failed("Only a lesson's signal can be taken along".into()))
    }

    /// EDF+, with the simulated events as its annotations.
    pub(in crate::app) fn signal_export(&self) -> Result<Job> {
        let stage = self.stage()?;
        Ok(Box::new(move |path, progress| {
            let events = write(&stage, Format::Edf, true, path, progress)?;
            Ok((format!("the simulated signal and {}", count(events, "event")), Vec::new()))
        }))
    }

    /// It becomes a file in the user's data folder, named by its samples, so that labels on it are
    /// kept like any others. A first review starts as the lesson looks.
    pub(in crate::app) fn take_to_workbench(&mut self) -> Result<()> {
        let (stage, rater) = (self.stage()?, self.rater.clone());
        let view = self
            .session
            .as_ref()
            .map_or(stage.scene.view(), |session| session.workspace.view().clone());
        let folder = self.prefs.home().join("lessons");
        let keep = move |progress: &Progress| {
            let recording = &stage.composed.recording;
            let mark = crc32fast::hash(format!("{:?}", stage.scene.signal).as_bytes());
            let path =
                folder.join(format!("{}-{mark:08x}.edf", crate::files::stem(&recording.path)));
            if !path.exists() {
                // If this fails, so does the writing, which reports it.
                let _ = std::fs::create_dir_all(&folder);
                write(&stage, Format::Bids, true, &table_beside(&path), progress)?;
                write(&stage, Format::Edf, false, &path, progress)?;
            }
            if !path_for(&path, &rater).exists() {
                let review = Review::new(stage.tuning.clone(), stage.scene.setup());
                Store::new(path_for(&path, &rater))
                    .save(&ReviewFile::new(recording, None, &rater, &review))?;
                crate::review::view_file::write_beside(&path_for(&path, &rater), &view)?;
            }
            Ok(path)
        };
        self.open(OpenTarget::Made(Arc::new(keep)), OpenOptions::default());
        Ok(())
    }
}
