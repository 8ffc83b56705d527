//! Seizure detectors.
//!
//! Each is a [`Method`] that scores windows of one channel. [`Seizure`] makes a detector of it:
//! [`filtered`] cleans and screens the signal, [`windows`] cuts it, the channels' scores are pooled
//! into one trace, and [`episodes`] turns the stretches above the threshold into events that list
//! their channels.

pub mod autocorr;
mod blinks;
mod episodes;
mod filtered;
mod fused;
mod physiology;
mod repeat;
pub mod ridge;
pub mod spectral;
pub mod trained;
mod windows;

#[cfg(test)]
mod tests;

pub use episodes::{adjoin, contributing};
use filtered::FilteredSegment;
use windows::Framing;
pub use windows::Window;

use super::features::Features;
use super::{
    Candidate, Chunk, ChunkResult, Detection, Detector, DetectorInfo, Measurement, Parameter,
    ParameterStage, Settings,
};
use crate::detectors::{DetectorKind, SeizureDetector, Trainer};
use crate::error::Result;
use crate::recording::{Signal, Span};
use crate::text::Name;

pub const AUTOCORR: &dyn Detector = &Seizure(autocorr::Autocorr);
pub const SPECTRAL: &dyn Detector = &Seizure(spectral::Spectral);
pub const RIDGE: &dyn Detector = &Seizure(ridge::Ridge);
pub const FRECHET: &dyn Detector = &Seizure(trained::frechet::Frechet);
pub const SVM: &dyn Detector = &Seizure(trained::svm::Svm);
pub const REPEAT: &dyn Detector = &Seizure(repeat::Repeat);
pub const FUSED: &dyn Detector = &Seizure(fused::Fused);

/// How long the filters of the slow signal take to settle, with a step to spare.
const FILTERS_S: f64 = 10.0;

static MIN_DURATION: Parameter =
    Parameter::number("min_duration", "Minimum duration", ParameterStage::Decide)
        .within(10.0, 0.0, 300.0, "s")
        .help(
            "An event that is shorter than this is not reported. Published definitions of a \
             seizure use 10 s, 20 s or no minimum. Raising it gives fewer false detections, but \
             misses short seizures.",
        );

static MERGE_GAP: Parameter =
    Parameter::number("merge_gap", "Merge if closer than", ParameterStage::Decide)
        .within(10.0, 0.0, 300.0, "s")
        .help(
            "Events with a gap of no more than this between them are joined into one event. \
             Raising it gives fewer and longer events.",
        );

static DOMAIN: Parameter = Parameter::choice("domain", "Method", ParameterStage::Decide, &FORMS)
    .help(
        "This chooses the version of the method. \"classic\" measures the signal as the method \
         was first published. \"time-frequency\" measures it in the B-distribution, a \
         time-frequency representation, as Boashash et al. do.",
    );
const FORMS: [&str; 2] = ["classic", "time-frequency"];
const FORM_DECISIONS: [&str; 2] = ["classic", "time-freq."];

static REMOVE_PHYSIOLOGY: Parameter =
    Parameter::flag("remove_physiology", "Remove ECG and breathing", ParameterStage::Measure, true)
        .help(
            "When it is on, the wave that each heartbeat or breath causes in the EEG is \
             subtracted before the search, so that these rhythms are not detected as seizures. \
             This needs an ECG channel or a respiration channel in the recording.",
        );

const fn best_channels(default: f64) -> Parameter {
    Parameter::number("best_channels", "Channels to average", ParameterStage::Decide)
        .within(default, 1.0, 64.0, "")
        .help(
            "The score of a time window is the mean over this many channels, taking those with \
             the highest scores. Raising it requires a seizure to appear on more channels. That \
             gives fewer false detections, but misses more focal seizures.",
        )
}

static BEST_CHANNEL: Parameter = best_channels(1.0);

/// What all their declarations share.
const COMMON: DetectorInfo = DetectorInfo {
    id: "",
    title: "",
    summary: "",
    trace: "",
    trace_range: None,
    labels: &["seizure"],
    threshold: &MIN_DURATION,
    sweep: (0.0, 1.0, 0.05),
    amplitude: None,

    parameters: &[],
};

/// What a method makes of one window.
#[derive(Clone)]
struct Judgement<F> {
    score: f64,
    features: F,
}

/// A way of scoring the windows of one channel.
trait Method: Sync {
    /// What it keeps about each window besides the score.
    type Features: Features;

    const INFO: &'static DetectorInfo;
    /// The names of the yes-or-no decisions that are shown beside the score.
    const SUB_DECISIONS: &'static [&'static str] = &[];

    fn framing(&self, settings: &Settings) -> Framing;

    /// `None` for a window that cannot be judged.
    fn judge(
        &self,
        segment: &FilteredSegment,
        windows: &[Span],
        settings: &Settings,
    ) -> Vec<Option<Judgement<Self::Features>>>;

    /// What decided a window, in words.
    fn reading(&self, window: Window, settings: &Settings) -> String;

    /// The score of one channel's window at the present settings.
    fn score(&self, window: Window, _: &Settings) -> f64 {
        window.score()
    }

    /// Whether a window passes the one of [`Self::SUB_DECISIONS`] that has this index.
    fn is_positive(&self, _: Self::Features, _sub_decision: usize, _: &Settings) -> bool {
        false
    }

    fn channels_averaged(&self, settings: &Settings) -> usize {
        settings.number(&BEST_CHANNEL).round() as usize
    }

    fn pool(&self, channels: &[&Measurement], settings: &Settings) -> Vec<Candidate> {
        episodes::pool(channels, self.channels_averaged(settings), |window| {
            self.score(window, settings)
        })
    }

    fn decide(&self, pooled: &[Candidate], settings: &Settings) -> Vec<Detection> {
        let threshold = settings.number(Self::INFO.threshold);
        episodes::join(
            pooled,
            |index| f64::from(pooled[index].score) >= threshold,
            &label(settings),
            settings,
        )
    }

    fn final_s(&self, _pooled: &[Candidate], _: &Settings, usual_s: f64) -> f64 {
        usual_s
    }

    /// `None` unless the method is trained on labels.
    fn trainer(&self) -> Option<&dyn Trainer> {
        None
    }
}

fn label(settings: &Settings) -> Name {
    settings.model().map_or("seizure".into(), |model| model.label().clone())
}

struct Seizure<M>(M);

impl<M: Method> Detector for Seizure<M> {
    fn info(&self) -> &'static DetectorInfo {
        M::INFO
    }

    fn kind(&self) -> DetectorKind<'_> {
        DetectorKind::Seizure(self)
    }

    fn min_rate_hz(&self, _: &Settings) -> f64 {
        32.0
    }

    fn warning(&self, signal: &Signal) -> Option<String> {
        (!signal.is_eeg).then(|| {
            format!(
                "{} is not EEG, so a heartbeat or breathing on this channel may be detected as a \
                 seizure",
                signal.name
            )
        })
    }

    /// The sum of a window, the margin that its method reads, and the longest gap across which two
    /// events are joined.
    fn delay_s(&self, settings: &Settings) -> f64 {
        let framing = self.0.framing(settings);
        let window_s = framing.epoch_s.unwrap_or(framing.window_s);
        let reach_s = framing.reach_s.1 + framing.cleaning_reach_s().1;
        (window_s + reach_s + FILTERS_S + settings.number(&MERGE_GAP)).ceil()
    }

    fn labels(&self, settings: &Settings) -> Vec<Name> {
        vec![label(settings)]
    }

    fn measure(&self, chunk: &Chunk, settings: &Settings) -> Result<ChunkResult> {
        windows::measure(chunk, self.0.framing(settings), |segment, windows| {
            self.0.judge(segment, windows, settings)
        })
    }

    fn decide(&self, pooled: &Measurement, settings: &Settings) -> Vec<Detection> {
        self.0.decide(&pooled.candidates, settings)
    }

    fn explain(&self, pooled: &Measurement, detection: &Detection, settings: &Settings) -> String {
        let pattern =
            detection.pattern.as_ref().map_or(String::new(), |pattern| format!(" {pattern}."));
        let (threshold, reading) = (
            settings.number(M::INFO.threshold),
            self.reading(&pooled.candidates[detection.candidate], settings),
        );
        format!(
            "The highest score in this event is {:.2}, and the threshold is {threshold}. \
             {reading}.{pattern}",
            detection.score
        )
    }

    fn trainer(&self) -> Option<&dyn Trainer> {
        self.0.trainer()
    }
}

impl<M: Method> SeizureDetector for Seizure<M> {
    fn pool(&self, channels: &[&Measurement], settings: &Settings) -> Measurement {
        match episodes::with_common_windows(channels) {
            Some(common) => Measurement::of(self.0.pool(&Vec::from_iter(&common), settings)),
            None => Measurement::of(self.0.pool(channels, settings)),
        }
    }

    fn score(&self, candidate: &Candidate, settings: &Settings) -> f64 {
        Window::of(candidate).map_or(f64::NAN, |window| self.0.score(window, settings))
    }

    fn sub_decisions(&self) -> &'static [&'static str] {
        M::SUB_DECISIONS
    }

    fn is_positive(&self, candidate: &Candidate, sub_decision: usize, settings: &Settings) -> bool {
        Window::of(candidate)
            .is_some_and(|window| self.0.is_positive(window.features(), sub_decision, settings))
    }

    fn reading(&self, candidate: &Candidate, settings: &Settings) -> String {
        Window::of(candidate)
            .map_or("Not evaluated".into(), |window| self.0.reading(window, settings))
    }

    fn final_s(&self, pooled: &Measurement, settings: &Settings, usual_s: f64) -> f64 {
        self.0.final_s(&pooled.candidates, settings, usual_s)
    }
}
