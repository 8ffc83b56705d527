//! From one recording and its review to the numbers in a report.

use std::path::{Path, PathBuf};
use std::slice;
use std::sync::Arc;

use crate::analysis::events::{Event, Events};
use crate::analysis::examined::{Examined, Observations, Search};
use crate::analysis::left_out::LeftOut;
use crate::analysis::manifest::RunManifest;
use crate::analysis::pipeline::{self, Finished, Job, Keep, Pipeline};
use crate::analysis::reference::{self, Purpose, Reference, ReferenceOrigin};
use crate::analysis::{ChosenBy, Configuration, Preference, Start, TunedDetector};
use crate::bulk_review::gallery::width_for_s;
use crate::bulk_review::{Shape, Shapes};
use crate::detectors::Detector;
use crate::error::Result;
use crate::files;
use crate::progress::Progress;
use crate::recording::{Joined, Montage, Orientation, Profile, Recording, Signal, Span, Spans};
use crate::review::annotations::AnnotationSet;
use crate::review::file::{RecordingMismatch, ReviewFile};
use crate::review::{Blindness, Review, Setup};
use crate::score::agreement::{Agreement, agree};
use crate::score::sweep::{Point, Sweep};
use crate::score::{MatchOptions, Score, annotations, compare, with_answers};
use crate::text::Name;

/// How much of a progress's work one input is.
pub const STEPS: usize = 1000;
const EXAMPLES: usize = 6;
const LABELS_WITH_EXAMPLES: usize = 8;

pub struct ReportInput {
    path: PathBuf,
    /// What the report calls it.
    pub name: String,
    /// `None` for results that have come without their recording.
    pub recording: Option<Arc<Recording>>,
    pub rater: Option<String>,
    pub review: Review,
    /// The review's configuration, unless flags overrule it.
    pub configuration: Configuration,
    mismatch: Option<RecordingMismatch>,
}

impl ReportInput {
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
        let name = recording.as_ref().map_or(files::name(path), |recording| recording.name());
        Self { path: path.to_owned(), name, recording, rater, review, configuration, mismatch }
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
        self.use_profile(profile);
        Ok(())
    }

    /// The profile decides which detections are joined into one event.
    pub fn use_profile(&mut self, profile: Profile) {
        self.review.start_with(Setup { profile: Some(profile), ..self.review.setup().clone() });
        self.configuration.setup.profile = Some(profile);
    }
}

/// The results for one recording. It holds no signal, so many can be kept.
#[derive(Default)]
pub struct RecordingResults {
    pub name: String,
    pub rater: Option<String>,
    pub setup: Setup,
    pub blindness: Option<Blindness>,
    pub detectors: Vec<TunedDetector>,
    pub facts: Option<Facts>,
    pub duration_s: f64,
    pub observations: Observations,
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
    pub patient_details: [String; 3],
}

pub struct Scored {
    pub detector: &'static dyn Detector,
    /// Whether the reference is known to be about the labels of this detector.
    pub is_labelled: bool,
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

impl RecordingResults {
    pub fn of(input: ReportInput, progress: &Progress) -> Result<Self> {
        let ReportInput { path, name, recording, rater, review, configuration, mismatch } = input;
        let mut results = Self {
            name,
            rater,
            setup: configuration.setup.clone(),
            blindness: review.blindness(),
            warnings: mismatch.iter().map(|mismatch| format!("{mismatch}.")).collect(),
            ..Self::default()
        };
        match recording.filter(|recording| !recording.spans.is_empty()) {
            Some(recording) => results.analyse(&recording, &review, &configuration, progress)?,
            None => {
                results.take_table(&path)?;
                progress.advance(STEPS)?;
            }
        }
        Ok(results)
    }

    /// Takes the events of a table or a review that has come without its recording.
    fn take_table(&mut self, path: &Path) -> Result<()> {
        let labels = AnnotationSet::read(path, None)?;
        self.warnings.extend(labels.reading_warnings.iter().map(|warning| format!("{warning}.")));
        let manifest = RunManifest::of(path).map(|(manifest, _)| manifest);
        let stated_s = manifest.as_ref().map(|manifest| manifest.duration_s).or(labels.duration_s);
        let ends_s = labels.annotations.iter().map(|own| own.extent.span().end_s() + 1e-3);
        self.duration_s = stated_s.unwrap_or_else(|| ends_s.fold(1.0, f64::max));
        if stated_s.is_none() {
            self.warnings.push(
                "The recording's length is not known, so rates are calculated over the time \
                 up to the last event."
                    .into(),
            );
        }
        let whole = Spans::from(vec![Span::between(0.0, self.duration_s)]);
        let mut names = labels.channel_names();
        names.extend(names.is_empty().then(|| "all".into()));
        let mut examined = Examined {
            channels: names.into_iter().map(|name| (name, whole.clone())).collect(),
            ..Examined::default()
        };
        if let Some(manifest) = manifest {
            self.made_with = Some(manifest.settings);
            examined.channels = manifest.analysed;
            examined.searches = manifest.searches;
        }
        if let Some(reviewed) = &labels.reviewed {
            examined.reviewed = reviewed.clone();
        } else if examined.searches.is_empty() {
            // The table does not say what was looked for, so only its own labels are known.
            for label in labels.names() {
                for (channel, spans) in examined.channels.iter().cloned() {
                    examined.searches.push(Search { label: label.clone(), channel, spans });
                }
            }
        }
        self.observations = Observations { events: labels.with_bases().collect(), examined };
        Ok(())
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
        self.warnings.extend(recording.joined().into_iter().flat_map(Joined::faults));
        self.left_out = traces.left_out(&Vec::from_iter(&analysed));
        self.warnings
            .extend(recording.amplitude_warnings().into_iter().map(|warning| warning + "."));
        let reference = self.reference(recording, review)?;
        let (mut findings, share) = (Vec::new(), STEPS / (jobs.len() * analysed.len()).max(1));
        let mut searches = Vec::new();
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
                self.scores.push(Scored::of(&job, &finished, review, reference)?);
            }
            searches.extend(Search::of(&job, &finished.outcome));
            findings.extend(finished.outcome.findings);
            self.detectors.push((job.detector, job.settings));
        }

        let events = Events::merge(review, findings.iter(), []);
        self.observations = Observations::new(&events, Examined::new(&analysed, review, searches));
        let mut standing: Vec<Event> = events.all.into_iter().filter(Event::is_included).collect();
        if self.detectors.is_empty()
            && !review.has_labels()
            && review.reviewed().is_empty()
            && let Some(reference) = reference
        {
            self.warnings
                .push(format!("No detector ran, so the events are taken from {}.", self.reference));
            standing.extend(Event::of_reference(&reference.annotations));
            standing.sort_by(|a, b| a.time_s().total_cmp(&b.time_s()));
            let Observations { events, examined } = &mut self.observations;
            *events = reference.with_bases().collect();
            examined.reviewed = reference.reviewed.unwrap_or_else(|| examined.recorded());
        }
        self.duration_s = recording.duration_s();
        self.examples = examples(&Vec::from_iter(&standing), traces.shown())?;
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
                "{} contains a detector's results, so nothing is scored against it.",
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
    fn of(
        job: &Job,
        finished: &Finished,
        review: &Review,
        reference: &AnnotationSet,
    ) -> Result<Self> {
        let options = MatchOptions::usual(job.detector, &job.settings).analysing(&job.signals);
        let is_labelled = reference.speaks_of(&options.labels);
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
        Ok(Self { detector: job.detector, is_labelled, threshold, score, answered_score, curve })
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
        let join = recording.joined().map(|_| " --join".into());
        Self {
            format: recording.format,
            is_simulated: recording.simulated,
            flags: [join, rate, unit, variable, orientation].into_iter().flatten().collect(),
            patient_details: recording.patient_details(),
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
