//! From one recording and its review to the numbers in a report.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::analysis::events::{Event, Events, Results};
use crate::analysis::left_out::{LeftOut, left_out};
use crate::analysis::manifest::RunManifest;
use crate::analysis::{Preference, Start, background};
use crate::bulk_review::gallery::width_for_s;
use crate::bulk_review::{Shape, Shapes};
use crate::detectors::{DETECTORS, Detector, Settings, measure};
use crate::error::Result;
use crate::files;
use crate::progress::Progress;
use crate::recording::{
    EmbeddedEvents, Montage, Orientation, Profile, Recording, Signal, Span, Spans,
};
use crate::review::annotations::{Annotation, AnnotationSet, table_beside};
use crate::review::file::{RecordingMismatch, ReviewFile};
use crate::review::{Blindness, Review, Setup};
use crate::score::agreement::{Agreement, agree};
use crate::score::sweep::{Point, Sweep, usual_values};
use crate::score::{MatchOptions, Score, compare, items};
use crate::text::Name;

/// How much of a progress's work one subject is.
pub const STEPS: usize = 1000;
const EXAMPLES: usize = 6;
const LABELS_WITH_EXAMPLES: usize = 8;

pub struct Subject {
    pub path: PathBuf,
    /// `None` for results that have come without their recording.
    pub recording: Option<Arc<Recording>>,
    pub rater: Option<String>,
    pub review: Review,
    /// The review's, unless flags overrule it.
    pub setup: Setup,
    pub detectors: Vec<(&'static dyn Detector, Settings)>,
    mismatch: Option<RecordingMismatch>,
}

impl Subject {
    /// With the detectors and settings that the review has.
    pub fn new(path: &Path, recording: Option<Arc<Recording>>, file: Option<ReviewFile>) -> Self {
        let rater = file.as_ref().map(|file| file.rater.clone());
        // A recording that cannot be read says so when it is analysed.
        let mismatch = file
            .as_ref()
            .zip(recording.as_ref())
            .and_then(|(file, own)| file.mismatch(own).ok()?);
        let mut review = file.map(ReviewFile::into_review).unwrap_or_default();
        if let Some(recording) = &recording {
            review.resolve_channels(recording);
        }
        let setup = review.setup().clone();
        let detectors = detectors_of(&setup, &review);
        Self { path: path.to_owned(), recording, rater, review, setup, detectors, mismatch }
    }

    /// Chooses the analysis of a recording that has no review. That is `stft-spike` on the channels
    /// as recorded, unless a profile is named or the paper's threshold lies inside the background.
    pub fn start_without_review(
        &mut self,
        recording: &Arc<Recording>,
        profile: Option<Profile>,
    ) -> Result<()> {
        let tuning = self.review.tuning();
        let papers =
            Start::in_montage(recording, Profile::Fetal, Montage::AsRecorded, None, tuning)?;
        if profile.is_none() && papers.detectors == self.setup.detectors {
            return Ok(());
        }
        let profile = profile.unwrap_or_else(|| Profile::guess(recording).profile);
        let start = Start::of(recording, profile, &Preference::default(), tuning)?;
        (self.setup.montage, self.setup.detectors) = (start.montage, start.detectors);
        self.detectors = detectors_of(&self.setup, &self.review);
        Ok(())
    }
}

fn detectors_of(setup: &Setup, review: &Review) -> Vec<(&'static dyn Detector, Settings)> {
    let on = DETECTORS.iter().filter(|detector| setup.runs(detector.info().id));
    on.map(|&detector| (detector, Settings::new(detector, review.tuning()))).collect()
}

/// It holds no signal.
pub struct Study {
    pub name: String,
    pub rater: Option<String>,
    pub setup: Setup,
    pub blindness: Option<Blindness>,
    pub detectors: Vec<(&'static dyn Detector, Settings)>,
    pub facts: Option<Facts>,
    pub duration_s: f64,
    /// The events that are counted, and how many of them a person has confirmed.
    pub items: Vec<Annotation>,
    pub confirmed: usize,
    pub looked_at: Vec<(Name, Spans)>,
    pub left_out: Vec<LeftOut>,
    /// What the scores are against.
    pub reference: String,
    pub scores: Vec<Scored>,
    pub agreement: Option<Agreement>,
    pub examples: Vec<Examples>,
    pub warnings: Vec<String>,
    /// For a table from `detect`, what tells its settings from others.
    pub made_with: Option<String>,
}

pub struct Facts {
    pub format: &'static str,
    pub is_simulated: bool,
    /// The flags that give what the file does not state.
    pub flags: String,
    pub start: Option<jiff::civil::DateTime>,
    pub identity: Option<[String; 2]>,
}

pub struct Scored {
    pub detector: &'static dyn Detector,
    pub threshold: f64,
    pub score: Score,
    pub curve: Vec<Point>,
}

pub struct Examples {
    pub label: Name,
    pub width_s: f64,
    pub unit: String,
    pub waves: Vec<(Event, Arc<Shape>)>,
}

pub fn study(subject: Subject, progress: &Progress) -> Result<Study> {
    let Subject { path, recording, rater, review, setup, detectors, mismatch } = subject;
    let mut study = Study {
        name: files::name(&path),
        rater,
        setup,
        blindness: review.blindness(),
        detectors: Vec::new(),
        facts: None,
        duration_s: 0.0,
        items: Vec::new(),
        confirmed: 0,
        looked_at: Vec::new(),
        left_out: Vec::new(),
        reference: String::new(),
        scores: Vec::new(),
        agreement: None,
        examples: Vec::new(),
        warnings: mismatch.iter().map(|mismatch| format!("{mismatch}.")).collect(),
        made_with: None,
    };
    match recording.filter(|recording| !recording.spans.is_empty()) {
        Some(recording) => study.analyse(&recording, &review, detectors, progress)?,
        None => {
            let (labels, manifest) = (
                AnnotationSet::read(&path, None)?,
                RunManifest::of(&path).map(|(manifest, _)| manifest),
            );
            study.made_with = manifest.as_ref().map(|manifest| manifest.settings.clone());
            let duration_s =
                manifest.as_ref().map(|manifest| manifest.duration_s).or(labels.duration_s);
            study.take_results(AnnotationSet { duration_s, ..labels });
            study.looked_at = manifest.map_or(study.looked_at, |manifest| manifest.analysed);
            progress.advance(STEPS)?;
        }
    }
    Ok(study)
}

impl Study {
    fn take_results(&mut self, labels: AnnotationSet) {
        let last_s =
            labels.items.iter().map(|item| item.extent.span().end_s() + 1e-3).fold(1.0, f64::max);
        self.duration_s = labels.duration_s.unwrap_or(last_s);
        if labels.duration_s.is_none() {
            self.warnings.push("The recording's length is not known, so rates are over the time up to the last event.".into());
        }
        let mut channels = labels.channel_names();
        channels.extend(channels.is_empty().then(|| "all".into()));
        self.looked_at = channels
            .into_iter()
            .map(|channel| (channel, vec![Span::between(0.0, self.duration_s)].into()))
            .collect();
        self.confirmed = labels.confirmed;
        self.items = labels.items;
    }

    fn analyse(
        &mut self,
        recording: &Arc<Recording>,
        review: &Review,
        detectors: Vec<(&'static dyn Detector, Settings)>,
        progress: &Progress,
    ) -> Result<()> {
        let setup = self.setup.clone();
        let recording = &Arc::new(recording.corrected(&setup.corrections));
        let montage = setup.montage.derive(recording)?.signals;
        let signals = setup.shown(montage.clone());
        let scoped: Vec<Signal> =
            signals.iter().map(|signal| signal.limited_to(&setup.scope)).collect();
        let analysed = setup.analysed(&scoped, setup.selected.as_ref());
        self.left_out = left_out(recording, &montage, &analysed);
        self.warnings
            .extend(recording.amplitude_warnings().into_iter().map(|warning| warning + "."));
        let reference = self.reference(recording, review)?;
        let (mut findings, share) = (Vec::new(), STEPS / (detectors.len() * analysed.len()).max(1));
        for (detector, settings) in detectors {
            let can_run = |signal: &&Signal| {
                detector.unsupported_reason(signal, &settings).is_none()
                    && !detector.lacks_model(&settings)
            };
            let mut measured = Vec::new();
            for signal in analysed.iter().copied().filter(can_run) {
                measured.push((
                    signal.clone(),
                    Arc::new(measure(detector, signal, &settings, &Progress::default())?),
                ));
                progress.advance(share)?;
            }
            if measured.is_empty() {
                self.warnings.push(format!("{} could not run on any channel.", detector.info().id));
                continue;
            }
            let channels: Vec<_> = measured
                .iter()
                .map(|(signal, measurement)| (signal.name.clone(), &**measurement))
                .collect();
            let (Results { findings: found, .. }, check) =
                background::decide(detector, &channels, &settings);
            self.warnings.extend(
                check.warning().map(|warning| format!("{}: {warning}.", detector.info().id)),
            );
            let terms = MatchOptions::usual(detector, &settings)
                .analysing(&measured.iter().map(|(signal, _)| signal.clone()).collect::<Vec<_>>());
            if let Some(reference) = reference
                .as_ref()
                .filter(|reference| terms.labels.iter().any(|label| reference.has(label)))
            {
                let (info, score) =
                    (detector.info(), compare(reference, &items(&found), &terms).score());
                let signals = measured
                    .into_iter()
                    .map(|(signal, measurement)| (signal, Some(measurement)))
                    .collect();
                let sweep = Sweep {
                    detector,
                    settings: settings.clone(),
                    parameter: info.threshold,
                    values: usual_values(info, info.threshold),
                    signals,
                    answers: Vec::new(),
                    reference: reference.clone(),
                    terms,
                };
                self.scores.push(Scored {
                    detector,
                    threshold: settings.number(info.threshold),
                    score,
                    curve: sweep.run(&Progress::default())?,
                });
            }
            findings.extend(found);
            self.detectors.push((detector, settings));
        }

        let mut events = Events::merge(review, findings.iter(), &EmbeddedEvents::default());
        if let Some(reference) =
            reference.filter(|_| self.detectors.is_empty() && !review.has_labels())
        {
            self.warnings
                .push(format!("No detector ran, so the events are those of {}.", self.reference));
            events.add_reference(&reference.items);
        }
        let standing: Vec<&Event> = events
            .all
            .iter()
            .filter(|event| {
                event.is_included()
                    || matches!(event.origin, crate::analysis::events::Origin::Reference(_))
            })
            .collect();
        self.items = standing.iter().map(|event| event.item()).collect();
        self.confirmed = standing.iter().filter(|event| event.origin.is_confirmed()).count();
        self.looked_at =
            analysed.iter().map(|signal| (signal.name.clone(), signal.spans())).collect();
        self.duration_s = recording.duration_s();
        self.examples = examples(&standing, &signals)?;
        if !setup.blind {
            self.compare_raters(recording);
        }
        self.facts = Some(Facts::of(recording));
        Ok(())
    }

    /// The review's choice; else the rater's own reviewed pages; else a table beside the recording.
    fn reference(
        &mut self,
        recording: &Recording,
        review: &Review,
    ) -> Result<Option<AnnotationSet>> {
        if self.setup.reference.is_none() && !review.reviewed().is_empty() {
            self.reference =
                format!("the pages that {} reviewed", self.rater.as_deref().unwrap_or("the rater"));
            return Ok(Some(AnnotationSet::of(review)));
        }
        let chosen =
            self.setup.reference.as_ref().map(|path| files::folder(&recording.path).join(path));
        let Some(path) = chosen
            .or(Some(table_beside(&recording.path)))
            .filter(|path| path.exists() && !self.setup.blind)
        else {
            return Ok(None);
        };
        self.reference = files::name(&path);
        let labels = AnnotationSet::read(&path, Some(recording))?;
        if labels.are_detections() {
            self.warnings.push(format!(
                "{} holds a detector's results, so nothing is scored against it.",
                self.reference
            ));
            return Ok(None);
        }
        self.warnings
            .extend(labels.warnings().map(|warning| format!("{warning}: {}.", self.reference)));
        Ok(Some(labels))
    }

    fn compare_raters(&mut self, recording: &Recording) {
        let (raters, warnings) = AnnotationSet::of_raters(recording, None);
        self.warnings.extend(warnings.into_iter().map(|warning| warning + "."));
        self.agreement =
            (raters.len() > 1).then(|| agree(&raters, None, recording.duration_s(), false));
    }
}

impl Facts {
    fn of(recording: &Recording) -> Self {
        let missing_metadata = &recording.missing_metadata;
        let fastest_hz =
            recording.channels.iter().map(|channel| channel.rate_hz).fold(0.0, f64::max);
        let rate = missing_metadata.rate.as_ref().map(|_| format!(" --rate {fastest_hz}"));
        let unit = recording
            .open_options
            .unit
            .as_ref()
            .filter(|_| missing_metadata.unit)
            .map(|unit| format!(" --unit {unit}"));
        let variable = missing_metadata.variable.as_ref().map(|name| format!(" --variable {name}"));
        let orientation = missing_metadata.matrix.map(|bare| match bare.orientation {
            Orientation::Rows => " --orientation rows".into(),
            Orientation::Columns => " --orientation columns".into(),
        });
        Self {
            format: recording.format,
            is_simulated: recording.simulated,
            flags: [rate, unit, variable, orientation].into_iter().flatten().collect(),
            start: recording.start,
            identity: recording.identity.clone(),
        }
    }
}

/// For each label, some events evenly spread in time, so that they are typical and not the best.
fn examples(events: &[&Event], signals: &[Signal]) -> Result<Vec<Examples>> {
    let labels = AnnotationSet {
        items: events.iter().map(|event| event.item()).collect(),
        ..AnnotationSet::default()
    }
    .names();
    let of_label = |label: Name| {
        let own: Vec<&Event> =
            events.iter().copied().filter(|event| event.label() == &*label).collect();
        let count = own.len().min(EXAMPLES);
        let chosen: Vec<&Event> =
            (0..count).map(|index| own[(2 * index + 1) * own.len() / (2 * count)]).collect();
        let width_s = width_for_s(&own);
        let shapes = Shapes::default().of(&chosen, signals, Some(width_s), &Progress::default())?;
        let waves = chosen
            .into_iter()
            .zip(shapes)
            .filter_map(|(event, shape)| Some((event.clone(), shape?)))
            .collect();
        let unit = signals
            .iter()
            .find(|signal| signal.is_eeg)
            .map_or(String::new(), |signal| signal.unit.clone());
        Ok(Examples { label, width_s, unit, waves })
    };
    labels.into_iter().take(LABELS_WITH_EXAMPLES).map(of_label).collect()
}
