//! Exporting, in the background.

use std::io::{
    Write, {self},
};
use std::path::PathBuf;

use super::App;
use super::export_options::Contents;
use super::picker::Purpose;
use super::workspace::Topic;
use crate::analysis::events::{
    Event, {self},
};
use crate::app::jobs::{Lane, finished};
use crate::app::workspace::Workspace;
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;
use crate::review::exchange::{EventTable, Export, Format, Frame, Written, check_replaceable};
use crate::score::{counts, sweep};
use crate::text::count;

/// What was exported, in words, and what the user should know of it.
pub type Report = (String, Vec<String>);
pub type Job = Box<dyn FnOnce(&std::path::Path, &Progress) -> Result<Report> + Send>;

impl App {
    pub(super) fn export(&mut self, purpose: Purpose, path: PathBuf) -> Result<()> {
        let Some(session) = &self.session else { return Ok(()) };
        let wait = |what: &str| {
            Err(Error::Failed(format!(
                "{what} is still running, so nothing was exported. Wait for it, or cancel it."
            )))
        };
        let quick = |confirmed_only| Contents {
            format: Format::by_ending(&path).unwrap_or(Format::Bids),
            confirmed_only,
            ..Contents::default()
        };
        let contents = match purpose {
            Purpose::ExportAll => Some(quick(false)),
            Purpose::ExportConfirmed => Some(quick(true)),
            Purpose::ExportAs(contents) => Some(contents),
            _ => None,
        };
        let needs_detection = purpose != Purpose::SaveSignal
            && contents.is_none_or(|contents| !contents.confirmed_only);
        if self.exporting.is_some() {
            return wait("An export");
        }
        if needs_detection && session.workspace.progress().is_some() {
            return wait("Detection");
        }
        if needs_detection
            && session.workspace.setup().proposing
            && session.learning.is_behind(&session.workspace)
        {
            return wait("Learning");
        }
        let job = match contents {
            None if matches!(purpose, Purpose::Svg | Purpose::Png) => {
                super::reports::figure(&session.workspace, purpose == Purpose::Png)?
            }
            None if let Purpose::Report(scope) = purpose => {
                super::reports::report(&session.workspace, scope, &self.prefs)
            }
            None if purpose == Purpose::SaveSignal => self.signal_export()?,
            Some(contents) => events(&session.workspace, contents),
            None if purpose == Purpose::ExportSweep => {
                match session.scoring.sweep_points(&session.workspace).to_vec() {
                    points if points.is_empty() => {
                        return Err(Error::Failed(
                            "There is no sweep to export. Open one under Score.".into(),
                        ));
                    }
                    points => table("the sweep", move |out| sweep::write(out, &points)),
                }
            }
            None => {
                let counts = super::features::counts::count_events(&session.workspace);
                table("the counts", move |out| counts::write(out, &counts))
            }
        };
        let caveat = if needs_detection && session.workspace.is_unfinished() {
            " (detection was not finished)"
        } else {
            ""
        };
        self.exporting = Some(self.worker.spawn(Lane::Export, move |progress| {
            let (what, warnings) = job(&path, progress)?;
            Ok((format!("Exported {what} to {}{caveat}", files::name(&path)), warnings))
        }));
        Ok(())
    }

    pub(super) fn collect_export(&mut self) {
        match (finished(&mut self.exporting), &mut self.session) {
            (Some(Ok((message, warnings))), Some(session)) => {
                session.workspace.tell(&message);
                let warnings = warnings.iter().map(|warning| format!("Export: {warning}"));
                session.workspace.warnings_mut().replace(Topic::Export, warnings);
            }
            (Some(Err(error)), _) => self.error = Some(error.to_string()),
            _ => {}
        }
    }
}

fn table(
    what: &'static str,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static,
) -> Job {
    Box::new(move |path, _| {
        check_replaceable(path)?;
        files::write_atomically(path, write).map(|()| (what.into(), Vec::new()))
    })
}

fn events(workspace: &Workspace, contents: Contents) -> Job {
    let Contents { format, confirmed_only, with_own, with_samples, options } = contents;
    let is_wanted = |event: &&Event| {
        if confirmed_only { event.origin.is_confirmed() } else { event.is_included() }
    };
    let (recording, frame) = (workspace.recording().clone(), Frame::of(workspace.recording()));
    let mut events = events::table(
        workspace.events().all.iter().filter(is_wanted).collect(),
        workspace.rater(),
        frame,
    )
    .with_blindness(workspace.review().blindness());
    Box::new(move |path, progress| {
        if with_own {
            events.merge(&EventTable::embedded(&recording.notes(progress)?, frame));
        }
        let recording = (with_samples && format.holds_samples()).then_some(&*recording);
        let Written { events, warnings } =
            Export { format, events, recording, options }.write(path, progress)?;
        Ok((
            format!(
                "{}{}",
                if recording.is_some() { "the recording and " } else { "" },
                count(events, "event")
            ),
            warnings,
        ))
    })
}
