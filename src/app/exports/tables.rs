//! Exports of events, counts and sweeps.

use std::io::{self, Write};

use super::job::{Exported, Job};
use crate::analysis::events::{self, Event};
use crate::app::file_purpose::EventExport;
use crate::app::workspace::Workspace;
use crate::files;
use crate::review::exchange::{EventTable, Export, Frame, Written, check_replaceable};
use crate::text::count;

pub fn table(
    what: &'static str,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static,
) -> Job {
    Box::new(move |path, _| {
        check_replaceable(path)?;
        files::write_atomically(path, write).map(|()| Exported::plainly(what))
    })
}

pub fn events(workspace: &Workspace, export: EventExport) -> Job {
    let EventExport { format, confirmed_only, with_own, with_samples, options, time_base } = export;
    let is_wanted = |event: &&Event| {
        if confirmed_only { event.origin.is_confirmed() } else { event.is_included() }
    };
    let (recording, frame) = (workspace.recording().clone(), Frame::of(workspace.recording()));
    let mut events = events::table(
        workspace.events().all.iter().filter(is_wanted).collect(),
        workspace.rater(),
        frame.clone(),
    )
    .with_blindness(workspace.review().blindness());
    Box::new(move |path, progress| {
        if with_own {
            events.merge(&EventTable::embedded(&recording.embedded_events(progress)?, frame));
        }
        let recording = (with_samples && format.holds_samples()).then_some(&*recording);
        let Written { events, warnings } =
            Export { format, events, recording, options, time_base }.write(path, progress)?;
        Ok(Exported {
            what: format!(
                "{}{}",
                if recording.is_some() { "the recording and " } else { "" },
                count(events, "event")
            ),
            warnings,
        })
    })
}
