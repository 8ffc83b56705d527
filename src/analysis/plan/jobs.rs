//! Applying a plan to one recording: its montage, its channels and the detectors that can run.

use std::sync::Arc;

use super::{DetectionPlan, parameters_of};
use crate::analysis::events::{Event, unreviewed};
use crate::analysis::left_out::LeftOut;
use crate::analysis::pipeline::{Job, Pipeline};
use crate::analysis::{ChosenBy, Configuration, Preference, Start};
use crate::detectors::ChannelDetections;
use crate::error::{Error, Result};
use crate::recording::{Montage, Recording, find_signal, names_of, no_such_channel};
use crate::review::Setup;
use crate::text::Name;

/// What the user is told while a plan is applied to a recording.
pub enum Message {
    Warning(String),
    /// It is not a fault, but the user may want to know it.
    Note(String),
}

impl DetectionPlan {
    /// A channel that was asked for by name must be usable. Others are skipped with a warning.
    pub fn jobs(
        &self,
        recording: &Arc<Recording>,
        tell: &mut dyn FnMut(Message),
    ) -> Result<Vec<Job>> {
        let configuration = self.configuration(recording, tell)?;
        let Pipeline { analysed, jobs, .. } = self.pipeline(recording, &configuration, tell)?;
        let (path, mut usable, mut last_reason) = (&recording.path, Vec::new(), String::new());
        for job in jobs {
            // One or two channels have no field, which is not worth a warning unless it was asked for.
            if job.detector.uses_the_field() && job.signals.is_empty() && self.request.wants_all() {
                continue;
            }
            for signal in &analysed {
                let Some(reason) = job.detector.unsupported_reason(signal, &job.settings) else {
                    continue;
                };
                last_reason = format!("channel \"{}\" {reason}", signal.name);
                if !self.request.channels.is_empty() && !self.request.wants_all() {
                    return Err(Error::file(path, last_reason));
                }
                tell(Message::Warning(format!("skipped: {last_reason}")));
            }
            if let Some(warning) =
                job.signals.iter().find_map(|signal| job.detector.warning(signal))
            {
                tell(Message::Warning(format!("{}: {warning}", job.detector.info().id)));
            }
            if !job.signals.is_empty() {
                usable.push(job);
            } else if !self.request.wants_all() {
                usable.clear();
                break;
            }
        }
        if usable.is_empty() {
            return Err(Error::file(path, format!("no channel can be analysed: {last_reason}")));
        }
        Ok(usable)
    }

    /// The events of one recording, in order of onset. With `auto`, or if `merges`, a wave that
    /// several detectors found is one event.
    pub fn events(
        &self,
        findings: &[ChannelDetections],
        recording: &Recording,
        merges: bool,
    ) -> Vec<Event> {
        let mut events = if self.request.wants_auto() || merges {
            unreviewed(findings, self.joining_profile(recording, merges))
        } else {
            findings.chunks(1).flat_map(|own| unreviewed(own, None)).collect()
        };
        events.sort_by(Event::by_onset);
        events
    }

    /// Changes `setup` so that it analyses what the plan says. Its corrections stay.
    pub fn configuration_over(
        &self,
        setup: &Setup,
        recording: &Arc<Recording>,
        tell: &mut dyn FnMut(Message),
    ) -> Result<Configuration> {
        let planned = self.configuration(recording, tell)?;
        let analysed = self.pipeline(recording, &planned, tell)?.analysed;
        let setup = Setup {
            montage: planned.setup.montage,
            scope: planned.setup.scope,
            channels: names_of(&analysed),
            hidden: Vec::new(),
            selected_only: false,
            ..setup.clone()
        };
        Ok(Configuration { setup, ..planned })
    }

    fn configuration(
        &self,
        recording: &Arc<Recording>,
        tell: &mut dyn FnMut(Message),
    ) -> Result<Configuration> {
        let mut montage = self.request.montage.clone().unwrap_or_default();
        let mut detectors = self.detectors.clone();
        let mut chosen_by = ChosenBy::Flags;
        if self.request.wants_auto() {
            let start = self.start_of_profile(recording, tell)?;
            detectors
                .retain(|(detector, _)| start.detectors.iter().any(|id| id == detector.info().id));
            for assignment in &self.request.assignments {
                if parameters_of(&detectors, assignment).next().is_none() {
                    tell(Message::Warning(format!(
                        "--set {assignment} has no effect, because auto chose {}",
                        start.detectors.join(" and ")
                    )));
                }
            }
            montage = start.montage;
            chosen_by = ChosenBy::Profile;
        }
        if recording.spans.is_empty() {
            return Err(Error::file(&recording.path, "contains no samples to analyse"));
        }
        let setup = Setup {
            channels: self.named_channels(recording, &montage)?,
            montage,
            corrections: recording.corrections().clone(),
            scope: self.request.scope.clone(),
            ..Setup::default()
        };
        Ok(Configuration { setup, detectors, chosen_by })
    }

    fn start_of_profile(
        &self,
        recording: &Arc<Recording>,
        tell: &mut dyn FnMut(Message),
    ) -> Result<Start> {
        let profile = self.profile_of(recording);
        let start = match self.request.montage.clone() {
            Some(montage) => Start::in_montage(recording, profile, montage, None, &self.tuning)?,
            None => Start::of(recording, profile, &Preference::default(), &self.tuning)?,
        };
        let (detectors, montage) = (start.detectors.join(", "), start.montage.name());
        let profile = profile.id();
        tell(Message::Note(format!(
            "the {profile} profile runs {detectors} in the {montage} montage"
        )));
        for warning in &start.warnings {
            tell(Message::Warning(warning.clone()));
        }
        Ok(start)
    }

    /// The channels that were asked for, spelled as the montage spells them.
    fn named_channels(&self, recording: &Arc<Recording>, montage: &Montage) -> Result<Vec<Name>> {
        let all = montage.derive(recording)?.signals;
        let find = |name: &String| match find_signal(&all, name) {
            Some(row) => Ok(all[row].name.clone()),
            None => Err(no_such_channel(recording, name, &names_of(&all))),
        };
        self.request.channels.iter().map(find).collect()
    }

    /// Fails if there is nothing to analyse.
    fn pipeline(
        &self,
        recording: &Arc<Recording>,
        configuration: &Configuration,
        tell: &mut dyn FnMut(Message),
    ) -> Result<Pipeline> {
        let (path, pipeline) = (&recording.path, Pipeline::new(recording, configuration)?);
        let Pipeline { traces, analysed, .. } = &pipeline;
        for warning in traces.warnings().iter().chain(&recording.amplitude_warnings()) {
            tell(Message::Warning(warning.clone()));
        }
        if self.request.channels.is_empty() {
            for group in traces.left_out(&Vec::from_iter(analysed)) {
                tell(left_out_message(&group));
            }
        }
        let problem = match analysed.first() {
            None => format!(
                "has no EEG channel with a voltage unit among {}; name one with --channel or --type, \
                 or give a missing unit with --unit",
                names_of(traces.all().iter().take(40)).join(", ")
            ),
            Some(_) if analysed.iter().all(|signal| signal.segments().is_empty()) => {
                format!("has no samples in any --span; it lasts {} s", recording.duration_s())
            }
            Some(_) => return Ok(pipeline),
        };
        Err(Error::file(path, problem))
    }
}

fn left_out_message(LeftOut { names, reason, is_a_fault }: &LeftOut) -> Message {
    let names: Vec<String> = names.iter().map(|name| format!("\"{name}\"")).collect();
    let text = format!("not analysed: {} ({reason})", names.join(", "));
    if *is_a_fault { Message::Warning(text) } else { Message::Note(text) }
}
