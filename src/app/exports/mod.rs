//! Exporting, in the background and one file at a time.

mod figure;
mod job;
mod report;
mod tables;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::job::{Exported, Job};
use super::classroom::keeping;
use super::features::counts::{counting, counting_by_channel};
use super::file_purpose::{EventExport, ExportKind};
use super::jobs::{JobStatus, Lane, Task, Worker, finished};
use super::prefs::Prefs;
use super::session::Session;
use super::sessions::Sessions;
use super::workspace::{Topic, Workspace};
use crate::analysis::measures::{self, Measured};
use crate::error::{Error, Result};
use crate::files;
use crate::review::exchange::Format;
use crate::score::{counts, sweep};
use crate::study::StudyResults;
use crate::text::count;

#[derive(Default)]
pub struct Exporter {
    /// Its result is a message for the status bar, and warnings.
    running: Option<Task<(String, Vec<String>)>>,
    /// The message of the last export that ended while no recording was shown.
    last_message: String,
    /// What the dialog for an export of events starts with.
    pub last_choice: EventExport,
}

impl Exporter {
    pub fn start(
        &mut self,
        worker: &Worker,
        kind: ExportKind,
        path: PathBuf,
        sessions: &Sessions,
        prefs: &Prefs,
    ) -> Result<()> {
        let Some(session) = sessions.shown() else { return Ok(()) };
        let workspace = &session.workspace;
        let has_detections = includes_detections(kind);
        if self.running.is_some() {
            return Err(still_running("An export"));
        }
        if has_detections && workspace.progress().is_some() {
            return Err(still_running("Detection"));
        }
        if has_detections && workspace.setup().proposing && session.learning.is_behind(workspace) {
            return Err(still_running("Learning from your decisions"));
        }
        let job = job(kind, &path, session, sessions, prefs)?;
        let is_partial = has_detections && workspace.is_unfinished();
        let caveat = if is_partial { " (detection was not finished)" } else { "" };
        self.spawn(worker, job, path, caveat);
        Ok(())
    }

    pub fn start_study(
        &mut self,
        worker: &Worker,
        folder: PathBuf,
        results: Arc<StudyResults>,
    ) -> Result<()> {
        if self.running.is_some() {
            return Err(still_running("An export"));
        }
        let job: Job = Box::new(move |folder, _| {
            crate::report::study::write(folder, &results, false)?;
            Ok(Exported::plainly("the tables, the figures and report.html"))
        });
        self.spawn(worker, job, folder, "");
        Ok(())
    }

    fn spawn(&mut self, worker: &Worker, job: Job, path: PathBuf, caveat: &'static str) {
        self.last_message.clear();
        self.running = Some(worker.spawn(Lane::Export, move |progress| {
            let Exported { what, warnings } = job(&path, progress)?;
            // A folder's name alone does not say where to look for it.
            let place = if path.is_dir() { path.display().to_string() } else { files::name(&path) };
            Ok((format!("Exported {what} to {place}{caveat}"), warnings))
        }));
    }

    pub fn last_message(&self) -> &str {
        &self.last_message
    }

    /// Tells the user about an export that has ended.
    pub fn collect(&mut self, workspace: Option<&mut Workspace>) -> Result<()> {
        let Some((message, warnings)) = finished(&mut self.running).transpose()? else {
            return Ok(());
        };
        if let Some(workspace) = workspace {
            workspace.tell(&message);
            let warnings = warnings.iter().map(|warning| format!("Export: {warning}"));
            workspace.warnings_mut().replace(Topic::Export, warnings);
        } else {
            self.last_message = message;
        }
        Ok(())
    }

    pub fn status(&self) -> Option<JobStatus> {
        self.running.as_ref().map(|task| task.status("Exporting…"))
    }

    pub fn cancel(&mut self) {
        self.running = None;
    }

    /// Blocks until a running export has ended.
    pub fn wait(&mut self) -> Result<()> {
        if let Some(task) = self.running.take() {
            task.wait()?;
        }
        Ok(())
    }
}

fn still_running(work: &str) -> Error {
    Error::Failed(format!(
        "{work} is still running, so nothing was exported. Try again when it has finished."
    ))
}

/// Whether the export uses the window's unreviewed detections. A report runs the detectors itself.
fn includes_detections(kind: ExportKind) -> bool {
    match kind {
        ExportKind::ConfirmedEvents
        | ExportKind::LessonSignal
        | ExportKind::PracticeResult
        | ExportKind::Report(_)
        | ExportKind::Background => false,
        ExportKind::Events(export) => !export.confirmed_only,
        ExportKind::AllEvents
        | ExportKind::Svg
        | ExportKind::Png
        | ExportKind::Sweep
        | ExportKind::Counts
        | ExportKind::CountsByChannel => true,
    }
}

fn job(
    kind: ExportKind,
    path: &Path,
    session: &Session,
    sessions: &Sessions,
    prefs: &Prefs,
) -> Result<Job> {
    let workspace = &session.workspace;
    Ok(match kind {
        ExportKind::AllEvents | ExportKind::ConfirmedEvents => {
            let export = EventExport {
                format: Format::by_ending(path).unwrap_or(Format::Bids),
                confirmed_only: kind == ExportKind::ConfirmedEvents,
                ..EventExport::default()
            };
            tables::events(workspace, export)
        }
        ExportKind::Events(export) => tables::events(workspace, export),
        ExportKind::Svg | ExportKind::Png => figure::figure(workspace, kind == ExportKind::Png)?,
        ExportKind::Report(scope) => report::report(workspace, scope, prefs),
        ExportKind::Sweep => {
            if session.scoring.is_sweeping() {
                return Err(still_running("The sweep"));
            }
            let points = session.scoring.sweep_points(workspace).to_vec();
            if points.is_empty() {
                let problem = "There is no sweep to export. Choose Measure > Sweep first.";
                return Err(Error::Failed(problem.into()));
            }
            tables::table("the sweep", move |out| sweep::write(out, &points))
        }
        ExportKind::Background => {
            let ((request, bins), zero_s) =
                (workspace.background_table()?, workspace.setup().counting.zero_s);
            Box::new(move |path, progress| {
                let measured = Measured::of(&request, progress)?;
                tables::table("the background", move |out| {
                    measures::table::write(out, &measured, &bins, zero_s)
                })(path, progress)
            })
        }
        ExportKind::Counts => {
            let counts = counting(workspace)();
            tables::table("the counts", move |out| counts::table::write(out, &counts))
        }
        ExportKind::CountsByChannel => {
            let by_channel = counting_by_channel(workspace)();
            tables::table("the counts by channel", move |out| {
                counts::table::write_by_channel(out, &by_channel)
            })
        }
        ExportKind::PracticeResult => {
            let result = sessions.practising().map(|own| own.result.clone()).unwrap_or_default();
            Box::new(move |path, _| {
                crate::report::practice::write(path, &result)?;
                Ok(Exported::plainly(format!(
                    "your result on {}",
                    count(result.pages.len(), "page")
                )))
            })
        }
        ExportKind::LessonSignal => {
            let scene = sessions.lesson_scene()?;
            Box::new(move |path, progress| {
                let events = count(keeping::write_edf(&scene, path, progress)?, "event");
                Ok(Exported::plainly(format!("the simulated signal and {events}")))
            })
        }
    })
}
