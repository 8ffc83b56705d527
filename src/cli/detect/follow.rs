//! `detect --follow`: the events of an EDF that is still being written, each once it can no longer change.

use std::collections::HashMap;
use std::io;
use std::time::{Duration, Instant};

use super::Args;
use super::found::{Columns, Found};
use crate::analysis::events::{Event, unreviewed};
use crate::analysis::pipeline::{Job, Outcome};
use crate::analysis::plan::DetectionPlan;
use crate::cli::plan::printer;
use crate::cli::{output_error, say};
use crate::detectors::{Measurement, extend};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::Input;
use crate::review::bids::Table;
use crate::text::Name;

const POLL: Duration = Duration::from_millis(200);
/// How long a file may stay unreadable before following ends.
const PATIENCE: Duration = Duration::from_secs(30);

/// One detector's work so far.
#[derive(Default)]
struct Follower {
    measured: HashMap<Name, Measurement>,
    /// Events that end up to here have been written.
    written_s: Option<f64>,
}

impl Follower {
    /// The events that have become final. With `is_over`, all that are left.
    fn advance(&mut self, job: &Job, is_over: bool) -> Result<Vec<Event>> {
        let Job { detector, settings, signals, .. } = job;
        if !is_over {
            for signal in signals {
                let kept = self.measured.entry(signal.name.clone()).or_default();
                *kept =
                    extend(*detector, signal, &settings.made_final(), kept, &Progress::default())?;
            }
        }
        let Outcome { mut findings, pooled, .. } = job.decide(|name| self.measured.get(name));
        let usual_s = signals[0].recording().duration_s() - detector.delay_s(settings);
        let final_s = match detector.as_seizure().zip(pooled) {
            Some((detector, pooled)) => detector.final_s(&pooled, settings, usual_s),
            None => usual_s,
        };
        let written_s = self.written_s.unwrap_or(f64::MIN);
        let final_s =
            *self.written_s.insert(if is_over { f64::MAX } else { final_s.max(written_s) });
        for findings in &mut findings {
            findings.detections.retain(|found| {
                written_s < found.extent.span().end_s() && found.extent.span().end_s() <= final_s
            });
        }
        Ok(unreviewed(&findings, None))
    }
}

pub fn run(args: &Args, plan: &DetectionPlan, input: &Input) -> Result<()> {
    if plan.request.wants_auto() {
        return Err(Error::Usage(
            "auto needs the whole recording, so it cannot be used with --follow; name a \
             detector instead"
                .into(),
        ));
    }
    if let Some(setting) = plan
        .detectors
        .iter()
        .find_map(|(detector, settings)| detector.as_transient()?.whole_recording_setting(settings))
    {
        return Err(Error::Usage(format!(
            "{} needs the whole recording, so it cannot be used with --follow",
            setting.key
        )));
    }
    let mut recording = args.plan.open_quietly(input)?;
    if !recording.can_grow() {
        return Err(Error::file(
            input.path(),
            "is not an EDF or BDF file; --follow works only with those formats",
        ));
    }
    let (mut table, mut grew) = (None, Instant::now());
    let mut followers: HashMap<&str, Follower> = HashMap::new();
    let mut is_new = !recording.spans.is_empty();
    // A network share may fail for a moment, so a failure ends the run only if it lasts. The events
    // found so far are then still written.
    let mut failure: Option<(Instant, Error)> = None;
    loop {
        let has_failed = failure.as_ref().is_some_and(|(since, _)| since.elapsed() >= PATIENCE);
        let is_over = !is_new && (has_failed || grew.elapsed().as_secs_f64() >= args.idle);
        if is_new || is_over {
            // A growing file is planned again and again, and its warnings are printed only once.
            let jobs = match table {
                None => plan.jobs(&recording, &mut printer(&recording.path))?,
                Some(_) => plan.jobs(&recording, &mut |_| ())?,
            };
            let columns = Columns::new(args, plan, &jobs, false);
            let table = match &mut table {
                Some(table) => table,
                None => {
                    for Job { detector, settings, .. } in &jobs {
                        say(&format!(
                            "{}: an event is written {} s after it ends",
                            detector.info().id,
                            detector.delay_s(settings)
                        ));
                    }
                    table.insert(
                        Table::new(io::stdout().lock(), columns.names()).map_err(output_error)?,
                    )
                }
            };
            let mut found = Found::default();
            for job in &jobs {
                found.events.extend(
                    followers.entry(job.detector.info().id).or_default().advance(job, is_over)?,
                );
            }
            found.events.sort_by(Event::by_onset);
            found
                .write(table, &columns, None)
                .and_then(|()| table.flush())
                .map_err(output_error)?;
        }
        if is_over {
            return failure.map_or(Ok(()), |(_, error)| Err(error));
        }
        std::thread::sleep(POLL);
        let failing_since = failure.take().map_or(Instant::now(), |(since, _)| since);
        let grown = recording.grown().unwrap_or_else(|error| {
            failure = Some((failing_since, error));
            None
        });
        is_new = grown.is_some();
        if let Some(grown) = grown {
            recording = grown.into();
            grew = Instant::now();
        }
    }
}
