//! The flags that say which detectors run, with which settings, on which channels.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{HintArgs, warn};
use crate::detect::preset::Preset;
use crate::detect::seizure::REPEAT;
use crate::detect::{self, DETECTORS, Detector, Settings, model};
use crate::error::{Error, Result};
use crate::recording::{Montage, Recording, Scope, Signal, Span, find_signal};
use crate::review::Overrides;
use crate::review::view::View;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The detectors to run, `seizure` for the default seizure detector, or `all` for every one that can run on the file [default: those of the preset]
    #[arg(
        long,
        value_name = "ID[,ID...]",
        value_delimiter = ',',
        required_unless_present = "preset"
    )]
    detector: Vec<String>,
    /// A channel of the montage to analyse; repeat for several [default: every EEG channel]
    #[arg(long, value_name = "NAME")]
    channel: Vec<String>,
    /// as-recorded, average, double-banana, neonatal, or pairs such as C3-C4,Fp1-O1
    #[arg(long, value_name = "NAME", default_value = "as-recorded")]
    montage: Montage,
    /// Set a parameter of every detector that has it, or of one as ID.KEY=VALUE
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Settings from a RON preset, or a built-in one: walbran-spikes, abbasi-sharps, abbasi-gamma, boashash-seizures, jeremic-seizures
    #[arg(long, value_name = "FILE")]
    preset: Option<PathBuf>,
    /// A trained model, for a detector that takes one
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Analyse only this span, in seconds; repeat for several
    #[arg(long, value_name = "FROM:TO", value_parser = parse_span)]
    span: Vec<Span>,
    /// Analyse at this lower sampling rate, to see what is lost
    #[arg(long, value_name = "HZ", value_parser = super::parse_rate)]
    downsample: Option<f64>,
    #[command(flatten)]
    hints: HintArgs,
}

pub fn parse_span(text: &str) -> Result<Span, String> {
    let ends = text
        .split_once(':')
        .and_then(|(from, to)| Some((from.parse::<f64>().ok()?, to.parse::<f64>().ok()?)));
    let ends = ends.filter(|(from_s, to_s)| from_s < to_s && (to_s - from_s).is_finite());
    ends.map(|(from_s, to_s)| Span::between(from_s, to_s))
        .ok_or_else(|| "give two rising times in seconds, as 1800:2400".into())
}

/// The checked flags.
pub struct Plan<'a> {
    args: &'a Args,
    pub detectors: Vec<(&'static dyn Detector, Settings)>,
}

/// One detector and the signals of one recording that it can run on.
pub struct Job<'a> {
    pub detector: &'static dyn Detector,
    pub settings: &'a Settings,
    pub signals: Vec<Signal>,
}

impl Args {
    /// `None` if no detector is named, in which case no other flag of the analysis may be given.
    pub fn optional_plan(&self) -> Result<Option<Plan<'_>>> {
        let has_settings = !self.set.is_empty() || self.model.is_some();
        let has_scope = !self.channel.is_empty()
            || !self.span.is_empty()
            || self.downsample.is_some()
            || self.montage != Montage::AsRecorded;
        match self.detector.is_empty() && self.preset.is_none() {
            true if has_settings || has_scope => {
                Err(Error::Usage("settings and channels go with --detector or --preset".into()))
            }
            true => Ok(None),
            false => self.plan().map(Some),
        }
    }

    pub fn open(&self, path: &Path) -> Result<Recording> {
        self.hints.open(path)
    }

    /// Without a word on its flaws, as a file that is being written has some.
    pub fn open_quietly(&self, path: &Path) -> Result<Recording> {
        Recording::open(path, &self.hints.hints(), &crate::progress::Progress::default())
    }

    /// Leaves out of `all` the detectors that have no model yet, and refuses those if they are named.
    pub fn plan(&self) -> Result<Plan<'_>> {
        let mut plan = self.plan_for_training()?;
        plan.detectors
            .retain(|(detector, settings)| !(self.wants_all() && detector.lacks_model(settings)));
        match plan.detectors.iter().find(|(detector, settings)| detector.lacks_model(settings)) {
            Some((detector, _)) => Err(Error::Usage(format!(
                "{} needs a --model; sharpwave train makes one",
                detector.about().id
            ))),
            None => Ok(plan),
        }
    }

    pub fn plan_for_training(&self) -> Result<Plan<'_>> {
        let preset = self.preset.as_deref().map(Preset::read).transpose()?;
        let detectors = self.detectors(preset.as_ref())?;
        if self.model.is_some() && !detectors.iter().any(|detector| detector.is_trainable()) {
            return Err(Error::Usage("none of these detectors takes a --model".into()));
        }
        let mut tuning = preset.map(|preset| preset.tuning()).unwrap_or_default();
        if let Some(path) = &self.model {
            let (owner, model) = model::read(path)?;
            let id = owner.about().id;
            if !detectors.iter().any(|detector| detector.about().id == id) {
                return Err(Error::file(
                    path,
                    format!("is a model for {id}, which was not chosen"),
                ));
            }
            tuning.models.insert(id.into(), model);
        }
        for assignment in &self.set {
            assign(&detectors, assignment, &mut tuning.overrides).map_err(Error::Usage)?;
        }
        let with_settings = |detector| (detector, Settings::new(detector, &tuning));
        Ok(Plan { args: self, detectors: detectors.into_iter().map(with_settings).collect() })
    }

    fn wants_all(&self) -> bool {
        self.detector.iter().any(|id| id.trim() == "all")
    }

    fn detectors(&self, preset: Option<&Preset>) -> Result<Vec<&'static dyn Detector>> {
        let mut ids: Vec<&str> = self
            .detector
            .iter()
            .map(|id| if id.trim() == "seizure" { REPEAT.about().id } else { id.trim() })
            .collect();
        if ids.is_empty() {
            ids.extend(
                preset.iter().flat_map(|preset| preset.detectors.keys()).map(String::as_str),
            );
        }
        if ids.is_empty() {
            return Err(Error::Usage("the preset names no detector; give --detector".into()));
        }
        if let Some(unknown) = ids.iter().find(|&&id| id != "all" && detect::find(id).is_none()) {
            let known: Vec<&str> = DETECTORS.iter().map(|detector| detector.about().id).collect();
            let known = known.join(", ");
            return Err(Error::Usage(format!(
                "there is no detector \"{unknown}\"; use {known} or all"
            )));
        }
        let is_wanted = |d: &&dyn Detector| self.wants_all() || ids.contains(&d.about().id);
        Ok(DETECTORS.iter().copied().filter(is_wanted).collect())
    }
}

fn assign(
    detectors: &[&dyn Detector],
    assignment: &str,
    overrides: &mut Overrides,
) -> Result<(), String> {
    let (name, text) = (assignment.split_once('='))
        .ok_or_else(|| format!("--set takes KEY=VALUE, not \"{assignment}\""))?;
    let name = name.trim();
    let (id, key) = name.split_once('.').map_or((None, name), |(id, key)| (Some(id), key));
    let mut taken = false;
    for about in detectors.iter().map(|d| d.about()).filter(|a| id.is_none_or(|id| id == a.id)) {
        if let Some(parameter) = about.parameter(key) {
            overrides
                .entry(about.id.into())
                .or_default()
                .insert(key.into(), parameter.parse(text)?);
            taken = true;
        }
    }
    taken.then_some(()).ok_or_else(|| {
        format!("no chosen detector has a parameter \"{name}\"; sharpwave detectors lists them")
    })
}

impl Plan<'_> {
    /// The detector, for `what` takes only one.
    pub fn only(&self, what: &str) -> Result<(&'static dyn Detector, &Settings)> {
        match &self.detectors[..] {
            [(detector, settings)] => Ok((*detector, settings)),
            _ => Err(Error::Usage(format!("{what} takes one detector"))),
        }
    }

    /// Opens a recording. A channel that was asked for by name must be usable; others are skipped
    /// with a warning.
    pub fn jobs(&self, path: &Path) -> Result<Vec<Job<'_>>> {
        self.jobs_in(&self.args.open(path)?.into(), true)
    }

    /// All that the results depend on, but for the recording.
    pub fn description(&self) -> String {
        let Args { channel, montage, span, downsample, hints, .. } = self.args;
        let detectors: Vec<_> = self
            .detectors
            .iter()
            .map(|(detector, settings)| (detector.about().id, settings))
            .collect();
        format!("{detectors:?} {channel:?} {montage:?} {span:?} {downsample:?} {hints:?}")
    }

    pub fn jobs_in(&self, recording: &Arc<Recording>, warns: bool) -> Result<Vec<Job<'_>>> {
        let (path, signals) = (&recording.path, self.signals(recording, warns)?);
        let warn = |path: &Path, warning: &str| {
            if warns {
                warn(path, warning)
            }
        };
        let (mut jobs, mut last_objection) = (Vec::new(), String::new());
        for (detector, settings) in &self.detectors {
            let mut job = Job { detector: *detector, settings, signals: Vec::new() };
            for signal in &signals {
                let Some(objection) = detector.objection(signal, settings) else {
                    job.signals.push(signal.clone());
                    continue;
                };
                last_objection = format!("channel \"{}\" {objection}", signal.name);
                if !self.args.channel.is_empty() && !self.args.wants_all() {
                    return Err(Error::file(path, last_objection));
                }
                warn(path, &format!("skipped: {last_objection}"));
            }
            if let Some(caution) = job.signals.iter().find_map(|signal| detector.caution(signal)) {
                warn(path, &format!("{}: {caution}", detector.about().id));
            }
            if !job.signals.is_empty() {
                jobs.push(job);
            } else if !self.args.wants_all() {
                jobs.clear();
                break;
            }
        }
        if jobs.is_empty() {
            return Err(Error::file(path, format!("no channel can be analysed: {last_objection}")));
        }
        Ok(jobs)
    }

    /// Has a review's view analyse what the flags say.
    pub fn set_view(&self, recording: &Arc<Recording>, view: &mut View) -> Result<()> {
        view.channels =
            self.signals(recording, true)?.into_iter().map(|signal| signal.name).collect();
        (view.montage, view.scope, view.detect_selected_only) =
            (self.args.montage.clone(), self.scope(), false);
        view.traces.hidden.clear();
        Ok(())
    }

    fn scope(&self) -> Scope {
        Scope { spans: self.args.span.clone().into(), rate_hz: self.args.downsample }
    }

    fn signals(&self, recording: &Arc<Recording>, warns: bool) -> Result<Vec<Signal>> {
        let path = &recording.path;
        if recording.spans.is_empty() {
            return Err(Error::file(path, "holds no samples to analyse"));
        }
        let derived = self.args.montage.derive(recording)?;
        derived.warnings.iter().filter(|_| warns).for_each(|warning| warn(path, warning));
        let all = derived.signals;
        let names = || all.iter().map(|s| &*s.name).take(40).collect::<Vec<_>>().join(", ");
        let mut chosen = Vec::new();
        for name in &self.args.channel {
            let missing =
                || Error::file(path, format!("has no channel \"{name}\"; it has {}", names()));
            chosen.push(find_signal(&all, name).ok_or_else(missing)?);
        }
        let is_chosen =
            |i: &usize| if chosen.is_empty() { all[*i].is_eeg } else { chosen.contains(i) };
        let scope = self.scope();
        let signals: Vec<Signal> =
            (0..all.len()).filter(is_chosen).map(|i| all[i].limited_to(&scope)).collect();
        if signals.first().is_some_and(|signal| signal.runs().is_empty()) {
            return Err(Error::file(
                path,
                format!("has no samples in any --span; it lasts {} s", recording.duration_s()),
            ));
        }
        if signals.is_empty() {
            let problem = format!(
                "has no EEG channel with a voltage unit among {}; name one with --channel, \
                 or give a missing unit with --unit",
                names()
            );
            return Err(Error::file(path, problem));
        }
        Ok(signals)
    }
}
