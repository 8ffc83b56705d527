//! Applying a plan to one recording: its montage, its channels and the detectors that can run.

use std::path::Path;
use std::sync::Arc;

use super::Plan;
use crate::analysis::left_out::{LeftOut, left_out};
use crate::analysis::{Preference, Start};
use crate::cli::{note, warn};
use crate::detectors::{Detector, Settings};
use crate::error::{Error, Result};
use crate::recording::{
    AnalysisScope, Montage, Recording, Signal, find_signal, names_of, no_such_channel,
};
use crate::report::Subject;

/// One detector and the signals of one recording that it can run on.
pub struct Job<'a> {
    pub detector: &'static dyn Detector,
    pub settings: &'a Settings,
    pub signals: Vec<Signal>,
}

type Chosen<'a> = Vec<&'a (&'static dyn Detector, Settings)>;

impl Plan<'_> {
    /// Opens a recording. A channel that was asked for by name must be usable; others are skipped
    /// with a warning.
    pub fn jobs(&self, path: &Path) -> Result<Vec<Job<'_>>> {
        self.jobs_in(&self.args.open(path)?, true)
    }

    pub fn jobs_in(&self, recording: &Arc<Recording>, warns: bool) -> Result<Vec<Job<'_>>> {
        let (montage, detectors) = self.choose_for(recording)?;
        let (path, signals) = (&recording.path, self.signals(recording, &montage, warns)?);
        let warn = |warning: &str| {
            if warns {
                warn(path, warning)
            }
        };
        let (mut jobs, mut last_unsupported_reason) = (Vec::new(), String::new());
        for (detector, settings) in detectors {
            let mut job = Job { detector: *detector, settings, signals: Vec::new() };
            for signal in &signals {
                let Some(unsupported_reason) = detector.unsupported_reason(signal, settings) else {
                    job.signals.push(signal.clone());
                    continue;
                };
                last_unsupported_reason =
                    format!("channel \"{}\" {unsupported_reason}", signal.name);
                if !self.args.channel.is_empty() && !self.args.wants_all() {
                    return Err(Error::file(path, last_unsupported_reason));
                }
                warn(&format!("skipped: {last_unsupported_reason}"));
            }
            if let Some(warning) = job.signals.iter().find_map(|signal| detector.warning(signal)) {
                warn(&format!("{}: {warning}", detector.info().id));
            }
            if !job.signals.is_empty() {
                jobs.push(job);
            } else if !self.args.wants_all() {
                jobs.clear();
                break;
            }
        }
        if jobs.is_empty() {
            return Err(Error::file(
                path,
                format!("no channel can be analysed: {last_unsupported_reason}"),
            ));
        }
        Ok(jobs)
    }

    /// Has a report analyse what the flags say, in place of what its review says.
    pub fn apply_to(&self, subject: &mut Subject, recording: &Arc<Recording>) -> Result<()> {
        let (montage, detectors) = self.choose_for(recording)?;
        subject.detectors = detectors.into_iter().cloned().collect();
        let setup = &mut subject.setup;
        setup.channels = names_of(&self.signals(recording, &montage, true)?);
        (setup.montage, setup.scope, setup.selected_only) = (montage, self.scope(), false);
        setup.hidden.clear();
        Ok(())
    }

    /// The montage and detectors that were named or, with `auto`, those of the recording's profile.
    fn choose_for(&self, recording: &Arc<Recording>) -> Result<(Montage, Chosen<'_>)> {
        if !self.args.wants_auto() {
            return Ok((self.args.montage(), self.detectors.iter().collect()));
        }
        let profile = self.args.recording.profile_of(recording);
        let start = match self.args.montage.clone() {
            Some(montage) => Start::in_montage(recording, profile, montage, None, &self.tuning)?,
            None => Start::of(recording, profile, &Preference::default(), &self.tuning)?,
        };
        let (detectors, montage) = (start.detectors.join(", "), start.montage.name());
        note(
            &recording.path,
            &format!("the {} profile runs {detectors} in the {montage} montage", profile.id()),
        );
        start.warnings.iter().for_each(|warning| warn(&recording.path, warning));
        let is_on = |id: &str| start.detectors.iter().any(|own| own == id);
        let chosen =
            self.detectors.iter().filter(|(detector, _)| is_on(detector.info().id)).collect();
        Ok((start.montage, chosen))
    }

    fn scope(&self) -> AnalysisScope {
        AnalysisScope { spans: self.args.span.clone().into(), rate_hz: self.args.downsample }
    }

    fn signals(
        &self,
        recording: &Arc<Recording>,
        montage: &Montage,
        warns: bool,
    ) -> Result<Vec<Signal>> {
        let path = &recording.path;
        if recording.spans.is_empty() {
            return Err(Error::file(path, "holds no samples to analyse"));
        }
        let derived = montage.derive(recording)?;
        let all = derived.signals;
        let find = |name: &String| {
            find_signal(&all, name).ok_or_else(|| no_such_channel(recording, name, &names_of(&all)))
        };
        let named: Vec<usize> = self.args.channel.iter().map(find).collect::<Result<_>>()?;
        let is_chosen = |(row, signal): &(usize, &Signal)| {
            if named.is_empty() { signal.is_eeg && !signal.is_bad } else { named.contains(row) }
        };
        let chosen: Vec<&Signal> =
            all.iter().enumerate().filter(is_chosen).map(|(_, signal)| signal).collect();
        if warns {
            for warning in derived.warnings.iter().chain(&recording.amplitude_warnings()) {
                warn(path, warning);
            }
            if named.is_empty() {
                left_out(recording, &all, &chosen)
                    .iter()
                    .for_each(|group| name_left_out(path, group));
            }
        }
        if chosen.is_empty() {
            let problem = format!(
                "has no EEG channel with a voltage unit among {}; name one with --channel or --type, \
                 or give a missing unit with --unit",
                names_of(all.iter().take(40)).join(", ")
            );
            return Err(Error::file(path, problem));
        }
        let scope = self.scope();
        let signals: Vec<Signal> = chosen.iter().map(|signal| signal.limited_to(&scope)).collect();
        if signals[0].runs().is_empty() {
            return Err(Error::file(
                path,
                format!("has no samples in any --span; it lasts {} s", recording.duration_s()),
            ));
        }
        Ok(signals)
    }
}

fn name_left_out(path: &Path, LeftOut { names, reason, is_a_fault }: &LeftOut) {
    let names: Vec<String> = names.iter().map(|name| format!("\"{name}\"")).collect();
    let text = format!("not analysed: {} ({reason})", names.join(", "));
    if *is_a_fault { warn(path, &text) } else { note(path, &text) }
}
