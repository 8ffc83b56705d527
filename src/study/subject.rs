//! Analysing one subject: its events, its background, and its scores against a person's labels.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::cache::Cache;
use super::{RunOptions, Study, StudySettings, Subject};
use crate::analysis::events::Events;
use crate::analysis::examined::{Examined, Observations, Search};
use crate::analysis::manifest::state_of_files;
use crate::analysis::measures::{MeasureRequest, Measured};
use crate::analysis::pipeline::{self, Job, Keep, Pipeline};
use crate::analysis::reference::{self, Purpose};
use crate::analysis::{ChosenBy, Configuration};
use crate::detectors::{ChannelDetections, Detection};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{
    ChannelSet, Extent, LeftOutFile, Recording, Signal, Span, Spans, find_signal, names_of,
    no_such_channel,
};
use crate::review::annotations::AnnotationSet;
use crate::review::file::ReviewFile;
use crate::review::{Blindness, Counting, Review, Setup, chosen_review};
use crate::score::{MatchOptions, Outcome, annotations, compare};
use crate::text::{Name, count};

/// More bins than this would make tables that no spreadsheet opens.
const MOST_BINS: f64 = 20_000.0;

pub struct SubjectResults {
    /// The time of the insult in the recording.
    pub zero_s: f64,
    pub duration_s: f64,
    pub files: usize,
    /// The start, and the patient and recording fields of the first file.
    pub patient_details: [String; 3],
    pub is_simulated: bool,
    /// The sampling rate of the first analysed channel.
    pub rate_hz: f64,
    pub rater: Option<String>,
    pub blindness: Option<Blindness>,
    pub observations: Observations,
    pub measured: Measured,
    pub scores: Vec<DetectorScore>,
    /// Every rater's labels, if there are two or more.
    pub raters: Vec<(String, AnnotationSet)>,
    /// The files that are left out, each with the reason.
    pub faults: Vec<String>,
    pub warnings: Vec<String>,
    /// Whether an earlier run had done all the slow work.
    pub was_up_to_date: bool,
    /// Why the slow work could not be kept for the next run.
    pub not_kept: Option<Error>,
}

/// One detector alone against a subject's reference.
pub struct DetectorScore {
    pub detector: &'static str,
    /// Whether the reference is known to be about the labels of this detector.
    pub is_labelled: bool,
    /// The time that both the detector and the reference cover.
    pub scored: Spans,
    pub outcome: Outcome,
}

/// What the detectors found, in the form that is kept between runs.
#[derive(Default, Serialize, Deserialize)]
struct Detected {
    findings: Vec<KeptFindings>,
    searches: Vec<Search>,
    warnings: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct KeptFindings {
    detector: Name,
    channel: Name,
    /// Each detection's extent, label, score and channels.
    detections: Vec<(Extent, Name, f64, Option<ChannelSet>)>,
}

impl SubjectResults {
    /// `study` has the settings of this run, in which the detectors are chosen.
    pub(super) fn of(
        study: &Study,
        subject: &Subject,
        options: &RunOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let (settings, recording) = (&study.settings, Arc::new(study.open_recording(&subject.id)?));
        let file = chosen_review(&recording, options.rater.as_deref())?;
        let of_review_s = file.as_ref().map_or(0.0, |file| file.setup.counting.zero_s);
        let zero_s = subject.zero_s(&recording, options.usual_insult_s, of_review_s)?;
        if (recording.duration_s() + zero_s.abs()) / settings.bin_s > MOST_BINS {
            let problem = format!(
                "would have more than {MOST_BINS} bins; choose longer bins, or check the dates of its files"
            );
            return Err(Error::file(recording.input().path(), problem));
        }
        let faults: Vec<String> = recording.left_out_files();
        let mut warnings: Vec<String> =
            recording.warnings.iter().filter(|own| !faults.contains(own)).cloned().collect();
        warnings.extend(doubt_about_time_zero(subject, &recording));
        warnings.extend(subject.doubt_about_insult(&recording));
        if zero_s >= recording.duration_s() {
            warnings.push(
                "The insult is after the end of this subject's recording, so the subject \
                     is left out of all tests"
                    .into(),
            );
        }
        warnings.extend(file.iter().flat_map(|file| file.warnings.clone()));
        let rater = file.as_ref().filter(|file| file.has_labels()).map(|file| file.rater.clone());
        let mut review = file.map(ReviewFile::into_review).unwrap_or_default();
        review.resolve_channels(&recording);
        let blindness = review.blindness();

        let setup = setup_of(&recording, &review, settings, options, zero_s)?;
        review.start_with(Setup { reference: review.setup().reference.clone(), ..setup.clone() });
        let configuration = Configuration::new(setup, &settings.tuning(), ChosenBy::Review);
        let Pipeline { traces, analysed, jobs } = Pipeline::new(&recording, &configuration)?;
        let Some(first) = analysed.first() else {
            return Err(Error::file(
                recording.input().path(),
                "has no EEG channel that can be analysed",
            ));
        };
        warnings.extend(
            traces.warnings().iter().cloned().chain(traces.recording().amplitude_warnings()),
        );

        let Setup { montage, corrections, channels, scope, counting, .. } = &configuration.setup;
        let samples = format!(
            "{} {:?} {montage:?} {corrections:?} {channels:?} {scope:?}",
            state_of_files(&recording.input(), None),
            settings.open_options
        );
        let mut cache = Cache::new(options.cache_folder.join(&subject.id), options.force);
        let tuned: Vec<_> =
            jobs.iter().map(|job| (job.detector.info().id, &job.settings)).collect();
        let detected =
            cache.get_or_compute("detections", &format!("{samples} {tuned:?}"), || {
                Detected::of(&jobs, &analysed, progress)
            })?;
        warnings.extend(detected.warnings);
        let findings: Vec<ChannelDetections> =
            detected.findings.into_iter().map(Into::into).collect();
        let events = Events::merge(&review, findings.iter(), []);
        let observations =
            Observations::new(&events, Examined::new(&analysed, &review, detected.searches));

        let request = MeasureRequest {
            signals: traces.with_physiology(Vec::from_iter(&analysed), scope)?,
            bins: measured_bins(counting, recording.duration_s()),
            labels: AnnotationSet::of(&review).annotations,
            settings: settings.background,
        };
        let artefacts: Vec<Spans> = request
            .signals
            .iter()
            .map(|signal| observations.artefacts(Some(&signal.name)))
            .collect();
        let inputs = format!("{samples} {counting:?} {:?} {artefacts:?}", settings.background);
        let measured = cache.get_or_compute("background", &inputs, || {
            Measured::of(&request, &Progress::default())
        })?;
        if let Some(error) = &cache.failure {
            warnings.push(format!(
                "The results for this subject could not be saved, so the next run will analyse it \
                 again. {error}"
            ));
        }

        let scores = scores(&recording, &review, &jobs, &findings).unwrap_or_else(|error| {
            warnings.push(format!("Nothing is scored. {error}"));
            Vec::new()
        });
        let (mut raters, of_raters) = AnnotationSet::of_raters(&recording, None);
        warnings.extend(of_raters);
        if raters.len() < 2 {
            raters.clear();
        }
        Ok(Self {
            zero_s,
            duration_s: recording.duration_s(),
            files: recording.file_count(),
            patient_details: recording.patient_details(),
            is_simulated: recording.simulated,
            rate_hz: first.rate_hz,
            rater,
            blindness,
            observations,
            measured,
            scores,
            raters,
            faults,
            warnings,
            was_up_to_date: !cache.has_missed,
            not_kept: cache.failure,
        })
    }
}

/// A file that cannot be read at all may have been the subject's first.
fn doubt_about_time_zero(subject: &Subject, recording: &Recording) -> Option<String> {
    let joined = recording.joined().filter(|_| subject.counts_from_first_sample())?;
    let first = &joined.parts[0].recording.path;
    let names_tell_the_order =
        joined.parts.len() > 1 && joined.parts.is_sorted_by_key(|part| &part.recording.path);
    let may_be_first =
        |file: &&LeftOutFile| file.start.is_none() && (file.path < *first || !names_tell_the_order);
    let doubtful = joined.left_out.iter().find(may_be_first)?;
    Some(format!(
        "This subject's times may be wrong. They count from the start of {}, but {} may have \
         come first. Give the insult as a date and time",
        joined.name_of(first),
        joined.name_of(&doubtful.path)
    ))
}

/// The study's choices, with the subject's own bad channels, types and units.
fn setup_of(
    recording: &Arc<Recording>,
    review: &Review,
    settings: &StudySettings,
    options: &RunOptions,
    zero_s: f64,
) -> Result<Setup> {
    let corrections = review.setup().corrections.clone();
    let mut setup = Setup { corrections, scope: options.scope.clone(), ..Setup::default() };
    settings.apply_to(&mut setup, zero_s);
    setup.corrections.extend(options.corrections.respelled(recording, &setup.montage)?);
    let traces = setup.montage.derive(&recording.corrected(&setup.corrections).into())?.signals;
    for name in &mut setup.channels {
        let row = find_signal(&traces, name)
            .ok_or_else(|| no_such_channel(recording, name, &names_of(&traces)))?;
        *name = traces[row].name.clone();
    }
    Ok(setup)
}

/// The bins in the recording's time. A bin in which a phase ends is cut there.
fn measured_bins(counting: &Counting, duration_s: f64) -> Vec<Span> {
    let mut pieces = Vec::new();
    for bin in counting.bins(Span::between(0.0, duration_s)) {
        let is_inside = |end_s: &f64| bin.onset_s + 1e-6 < *end_s && *end_s < bin.end_s() - 1e-6;
        let mut from_s = bin.onset_s;
        for to_s in counting.phase_ends_s.into_iter().filter(is_inside).chain([bin.end_s()]) {
            pieces.push(Span::between(from_s, to_s).moved(counting.zero_s));
            from_s = to_s;
        }
    }
    pieces
}

fn scores(
    recording: &Recording,
    review: &Review,
    jobs: &[Job],
    findings: &[ChannelDetections],
) -> Result<Vec<DetectorScore>> {
    let chosen = reference::choose(recording, Purpose::Report(review), &Progress::default())?;
    let Some(reference) = chosen.map(|own| own.annotations).filter(|own| !own.are_detections())
    else {
        return Ok(Vec::new());
    };
    let score = |job: &Job| {
        let (detector, options) = (
            job.detector.info().id,
            MatchOptions::usual(job.detector, &job.settings).analysing(&job.signals),
        );
        let found = annotations(findings.iter().filter(|own| &*own.detector == detector));
        let analysed: Spans =
            job.signals.iter().flat_map(|signal| Vec::from(signal.spans())).collect();
        DetectorScore {
            detector,
            is_labelled: reference.speaks_of(&options.labels),
            scored: reference
                .reviewed
                .as_ref()
                .map_or(analysed.clone(), |reviewed| reviewed.intersection(&analysed)),
            outcome: compare(&reference, &found, &options),
        }
    };
    Ok(jobs.iter().filter(|job| can_run(job)).map(score).collect())
}

fn can_run(job: &Job) -> bool {
    !job.signals.is_empty() && !job.detector.lacks_model(&job.settings)
}

impl Detected {
    fn of(jobs: &[Job], analysed: &[Signal], progress: &Progress) -> Result<Self> {
        let mut detected = Self::default();
        for job in jobs {
            let id = job.detector.info().id;
            let reasons = analysed
                .iter()
                .filter_map(|signal| job.detector.unsupported_reason(signal, &job.settings));
            if let [reason, others @ ..] = &reasons.collect::<Vec<_>>()[..] {
                detected.warnings.push(format!(
                    "{id} did not run on {}. For example, one channel {reason}",
                    count(1 + others.len(), "channel")
                ));
            } else if !can_run(job) {
                detected.warnings.push(format!("{id} could not run on any channel"));
            }
            let doubt = job.signals.iter().find_map(|signal| job.detector.warning(signal));
            detected.warnings.extend(doubt.map(|doubt| format!("{id}: {doubt}")));
        }
        let jobs: Vec<Job> = jobs.iter().filter(|job| can_run(job)).cloned().collect();
        for (job, finished) in
            jobs.iter().zip(pipeline::run(&jobs, Keep::Events, || progress.advance(0))?)
        {
            let (id, outcome) = (job.detector.info().id, finished.outcome);
            detected
                .warnings
                .extend(outcome.background.warning().map(|warning| format!("{id}: {warning}")));
            detected.searches.extend(Search::of(job, &outcome));
            detected.findings.extend(outcome.findings.into_iter().map(KeptFindings::from));
        }
        Ok(detected)
    }
}

impl From<ChannelDetections> for KeptFindings {
    fn from(ChannelDetections { detector, channel, detections }: ChannelDetections) -> Self {
        let keep = |own: Detection| (own.extent, own.label, own.score, own.channels);
        Self { detector, channel, detections: detections.into_iter().map(keep).collect() }
    }
}

impl From<KeptFindings> for ChannelDetections {
    fn from(KeptFindings { detector, channel, detections }: KeptFindings) -> Self {
        let restore = |(extent, label, score, channels): (Extent, Name, f64, _)| Detection {
            channels,
            ..Detection::new(extent, &label, score, 0)
        };
        Self { detector, channel, detections: detections.into_iter().map(restore).collect() }
    }
}
