//! From one recording and its review to the numbers in a report.

use std::path::{Path, PathBuf};
use std::slice;
use std::sync::Arc;

use crate::analysis::events::{Event, Events};
use crate::analysis::left_out::LeftOut;
use crate::analysis::manifest::RunManifest;
use crate::analysis::pipeline::{self, Job, Keep};
use crate::analysis::reference::{self, Purpose, Reference, ReferenceOrigin};
use crate::analysis::{ChosenBy, Configuration, Preference, Start, TunedDetector};
use crate::bulk_review::gallery::width_for_s;
use crate::bulk_review::{Shape, Shapes};
use crate::detectors::Detector;
use crate::error::Result;
use crate::files;
use crate::progress::Progress;
use crate::recording::{
    EmbeddedEvents, Montage, Orientation, Profile, Recording, Signal, Span, Spans,
};
use crate::report::study::pipeline::{Finished, Pipeline};
use crate::review::annotations::{Annotation, AnnotationSet};
use crate::review::file::{RecordingMismatch, ReviewFile};
use crate::review::{Blindness, Review, Setup};
use crate::score::agreement::{Agreement, agree};
use crate::score::sweep::{Point, Sweep};
use crate::score::{MatchOptions, Score, annotations, compare, with_answers};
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
    /// The review's configuration, unless flags overrule it.
    pub configuration: Configuration,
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
        let configuration = Configuration::of_review(&review);
        Self { path: path.to_owned(), recording, rater, review, configuration, mismatch }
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
        if profile.is_none() && papers.detectors == self.configuration.setup.detectors {
            return Ok(());
        }
        let profile = profile.unwrap_or_else(|| Profile::guess(recording).profile);
        let start = Start::of(recording, profile, &Preference::default(), tuning)?;
        let setup = Setup {
            montage: start.montage,
            detectors: start.detectors,
            ..self.configuration.setup.clone()
        };
        self.configuration = Configuration::new(setup, tuning, ChosenBy::Review);
        Ok(())
    }
}

/// The results for one recording. It holds no signal, so many can be kept.
pub struct Study {
    pub name: String,
    pub rater: Option<String>,
    pub setup: Setup,
    pub blindness: Option<Blindness>,
    pub detectors: Vec<TunedDetector>,
    pub facts: Option<Facts>,
    pub duration_s: f64,
    /// The events that are counted, and how many of them a person has confirmed.
    pub annotations: Vec<Annotation>,
    pub confirmed: usize,
    pub looked_at: Vec<(Name, Spans)>,
    pub left_out: Vec<LeftOut>,
    /// What the scores are against.
    pub reference: String,
    pub scores: Vec<Scored>,
    pub agreement: Option<Agreement>,
    pub examples: Vec<Examples>,
    pub warnings: Vec<String>,
    /// For a table from `detect`, a text that identifies the settings that it was made with.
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
    /// This score and the sweep replace each answered peak with the rater's answer, as the window's
    /// sweep does.
    pub answered_score: Score,
    pub curve: Vec<Point>,
}

pub struct Examples {
    pub label: Name,
    pub width_s: f64,
    pub unit: String,
    pub waves: Vec<(Event, Arc<Shape>)>,
}

pub fn study(subject: Subject, progress: &Progress) -> Result<Study> {
    let Subject { path, recording, rater, review, configuration, mismatch } = subject;
    let mut study = Study {
        name: files::name(&path),
        rater,
        setup: configuration.setup.clone(),
        blindness: review.blindness(),
        detectors: Vec::new(),
        facts: None,
        duration_s: 0.0,
        annotations: Vec::new(),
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
        Some(recording) => study.analyse(&recording, &review, &configuration, progress)?,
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
        let last_s = labels
            .annotations
            .iter()
            .map(|annotation| annotation.extent.span().end_s() + 1e-3)
            .fold(1.0, f64::max);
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
        self.annotations = labels.annotations;
    }

    fn analyse(
        &mut self,
        recording: &Recording,
        review: &Review,
        configuration: &Configuration,
        progress: &Progress,
    ) -> Result<()> {
        let Pipeline { traces, analysed, jobs } = Pipeline::new(recording, configuration)?;
        let recording = traces.recording();
        self.left_out = traces.left_out(&Vec::from_iter(&analysed));
        self.warnings
            .extend(recording.amplitude_warnings().into_iter().map(|warning| warning + "."));
        let reference = self.reference(recording, review)?;
        let (mut findings, share) = (Vec::new(), STEPS / (jobs.len() * analysed.len()).max(1));
        // One job at a time, so that only one detector's measurements are in memory.
        for job in jobs {
            let id = job.detector.info().id;
            if job.signals.is_empty() || job.detector.lacks_model(&job.settings) {
                self.warnings.push(format!("{id} could not run on any channel."));
                continue;
            }
            let finished = pipeline::run(slice::from_ref(&job), Keep::Measurements, || {
                progress.advance(share)
            })?
            .remove(0);
            self.warnings.extend(
                finished.outcome.background.warning().map(|warning| format!("{id}: {warning}.")),
            );
            if let Some(reference) = &reference {
                self.scores.extend(Scored::of(&job, &finished, review, reference)?);
            }
            findings.extend(finished.outcome.findings);
            self.detectors.push((job.detector, job.settings));
        }

        let mut events = Events::merge(review, findings.iter(), &EmbeddedEvents::default());
        if self.detectors.is_empty()
            && !review.has_labels()
            && let Some(reference) = reference
        {
            self.warnings
                .push(format!("No detector ran, so the events are those of {}.", self.reference));
            events.add_reference(&reference.annotations);
        }
        let standing: Vec<&Event> = events
            .all
            .iter()
            .filter(|event| {
                event.is_included()
                    || matches!(event.origin, crate::analysis::events::Origin::Reference(_))
            })
            .collect();
        self.annotations = standing.iter().map(|event| event.annotation()).collect();
        self.confirmed = standing.iter().filter(|event| event.origin.is_confirmed()).count();
        self.looked_at =
            analysed.iter().map(|signal| (signal.name.clone(), signal.spans())).collect();
        self.duration_s = recording.duration_s();
        self.examples = examples(&standing, traces.shown())?;
        if !self.setup.blind {
            self.compare_raters(recording);
        }
        self.facts = Some(Facts::of(recording));
        Ok(())
    }

    fn reference(
        &mut self,
        recording: &Recording,
        review: &Review,
    ) -> Result<Option<AnnotationSet>> {
        let chosen = reference::choose(recording, Purpose::Report(review), &Progress::default())?;
        let Some(Reference { annotations: labels, origin }) = chosen else { return Ok(None) };
        self.reference = match origin {
            ReferenceOrigin::OwnReview => {
                format!("the pages that {} reviewed", self.rater.as_deref().unwrap_or("the rater"))
            }
            ReferenceOrigin::ReviewFile(path) | ReferenceOrigin::File(path) => files::name(&path),
            ReferenceOrigin::Recording => "the recording's annotations".into(),
        };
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

impl Scored {
    /// `None` if the reference has no label of the detector's kind.
    fn of(
        job: &Job,
        finished: &Finished,
        review: &Review,
        reference: &AnnotationSet,
    ) -> Result<Option<Self>> {
        let options = MatchOptions::usual(job.detector, &job.settings).analysing(&job.signals);
        if !options.labels.iter().any(|label| reference.has(label)) {
            return Ok(None);
        }
        let (info, found) = (job.detector.info(), annotations(&finished.outcome.findings));
        let score = compare(reference, &found, &options).score();
        let answered = with_answers(found, review.answers_to(info.id));
        let answered_score = compare(reference, &answered, &options).score();
        let measurement_of = |name: &Name| {
            finished.measurements.iter().find(|(own, _)| own == name).map(|(_, own)| own.clone())
        };
        let sweep =
            Sweep::of_job(job, info.threshold, measurement_of, review, reference.clone(), options);
        let (threshold, curve) =
            (job.settings.number(info.threshold), sweep.run(&Progress::default())?);
        Ok(Some(Self { detector: job.detector, threshold, score, answered_score, curve }))
    }
}

impl Facts {
    fn of(recording: &Recording) -> Self {
        let missing_metadata = &recording.missing_metadata;
        let fastest_hz =
            recording.channels.iter().map(|channel| channel.rate_hz).fold(0.0, f64::max);
        let rate = missing_metadata.rate.as_ref().map(|_| format!(" --rate {fastest_hz}"));
        let unit = if missing_metadata.unit
            && let Some(unit) = &recording.open_options.unit
        {
            Some(format!(" --unit {unit}"))
        } else {
            None
        };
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
        annotations: events.iter().map(|event| event.annotation()).collect(),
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
