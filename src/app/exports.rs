//! Exporting, in the background.

use std::io::{self, Write};
use std::path::PathBuf;

use super::App;
use super::picker::Purpose;
use super::session::{Session, Topic};
use crate::analysis::events::{self, Event};
use crate::app::jobs::{Lane, finished};
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;
use crate::recording::edf::write::Options;
use crate::review::exchange::{EventTable, Export, Format, Frame, Written, check_replaceable};
use crate::score::{counts, sweep};
use crate::text::count;

/// What goes into an export of events.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Contents {
    pub format: Format,
    pub confirmed_only: bool,
    /// The annotations that are in the recording already.
    pub with_own: bool,
    /// For a format that can hold them.
    pub with_samples: bool,
    pub options: Options,
}

impl Default for Contents {
    fn default() -> Self {
        Self {
            format: Format::Bids,
            confirmed_only: false,
            with_own: false,
            with_samples: true,
            options: Options::default(),
        }
    }
}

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
        if needs_detection && session.progress().is_some() {
            return wait("Detection");
        }
        if needs_detection && session.setup().proposing && session.is_learning() {
            return wait("Learning");
        }
        let job = match contents {
            None if matches!(purpose, Purpose::Svg | Purpose::Png) => {
                super::reports::figure(session, purpose == Purpose::Png)?
            }
            None if let Purpose::Report(scope) = purpose => {
                super::reports::report(session, scope, &self.prefs)
            }
            None if purpose == Purpose::SaveSignal => self.signal_export()?,
            Some(contents) => events(session, contents),
            None if purpose == Purpose::ExportSweep => match session.sweep_points().to_vec() {
                points if points.is_empty() => {
                    return Err(Error::Failed(
                        "There is no sweep to export. Open one under Score.".into(),
                    ));
                }
                points => table("the sweep", move |out| sweep::write(out, &points)),
            },
            None => {
                let counts = session.counts();
                table("the counts", move |out| counts::write(out, &counts))
            }
        };
        let caveat = if needs_detection && session.is_unfinished() {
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
                session.tell(&message);
                let warnings = warnings.iter().map(|warning| format!("Export: {warning}"));
                session.warnings.replace(Topic::Export, warnings);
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

fn events(session: &Session, contents: Contents) -> Job {
    let Contents { format, confirmed_only, with_own, with_samples, options } = contents;
    let is_wanted = |event: &&Event| {
        if confirmed_only { event.origin.is_confirmed() } else { event.is_included() }
    };
    let (recording, frame) = (session.recording.clone(), Frame::of(&session.recording));
    let mut events =
        events::table(session.events.all.iter().filter(is_wanted).collect(), &session.rater, frame)
            .with_blindness(session.review.blindness());
    Box::new(move |path, progress| {
        if with_own {
            events.merge(&EventTable::embedded(&recording.notes(progress)?, frame));
        }
        let recording = Some(&*recording).filter(|_| with_samples && format.holds_samples());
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
