//! The review file: the stored form of a review.

mod joined;

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};

use imbl::OrdMap;
use serde::{Deserialize, Serialize};
use unicode_normalization::char::is_combining_mark;

pub use self::joined::TimedLabels;
use super::legacy::LegacyView;
use super::setup::combined_entries;
use super::{Answer, Blindness, Id, Mark, Models, Overrides, Review, Setup, Tuning, Verdict};
use crate::error::{Error, Result};
use crate::recording::{
    Extent, Fingerprint, RATE_LIMITS_HZ, Recording, Span, Spans, is_joined_path,
};
use crate::review::view_file;
use crate::view::View;
use crate::{files, stored};

/// Any change to the stored format raises this version, so that an earlier release leaves the file
/// alone.
const VERSION: u32 = 8;
pub const SUFFIX: &str = ".review.ron";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReviewFile {
    version: u32,
    pub recording: String,
    #[serde(default)]
    pub fingerprint: Option<Fingerprint>,
    /// The recording's length, for commands that read the review without the recording.
    #[serde(default)]
    pub duration_s: Option<f64>,
    pub rater: String,
    pub marks: Vec<Mark>,
    pub verdicts: Vec<Verdict>,
    pub answers: Vec<Answer>,
    #[serde(default)]
    pub reviewed: Spans,
    pub detectors: Overrides,
    #[serde(default)]
    pub models: Models,
    #[serde(default)]
    pub setup: Setup,
    #[serde(default)]
    pub blindness: Option<Blindness>,
    /// For a joined recording, the onset and the fingerprint of its last file. They say where the
    /// labels belong if the first file is lost.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    last_file: Option<(f64, Fingerprint)>,
    /// For a joined recording, the labels that were last taken over from each single file.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    taken_over: BTreeMap<String, TimedLabels>,
    /// What the user should know about the reading of it. It is not stored.
    #[serde(skip)]
    pub warnings: Vec<String>,
    /// Formats 1 to 4 have this in place of the setup and the blindness. It is never written.
    #[serde(default, rename = "view", skip_serializing, deserialize_with = "LegacyView::read")]
    pub(super) legacy: Option<Box<LegacyView>>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum RecordingMismatch {
    Foreign,
    /// The same samples were read at this rate.
    OtherRate(f64),
}

impl fmt::Display for RecordingMismatch {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Foreign => write!(out, "The labels were made on a recording with other samples"),
            Self::OtherRate(hz) => {
                write!(out, "The labels were made with the recording read at {hz} Hz")
            }
        }
    }
}

impl ReviewFile {
    pub fn new(
        recording: &Recording,
        fingerprint: Option<Fingerprint>,
        rater: &str,
        review: &Review,
    ) -> Self {
        Self {
            version: VERSION,
            recording: files::name(&recording.path),
            duration_s: Some(recording.duration_s()),
            fingerprint,
            rater: rater.to_owned(),
            marks: review.marks.values().cloned().collect(),
            verdicts: review.verdicts.values().cloned().collect(),
            answers: review.answers.values().cloned().collect(),
            reviewed: review.reviewed.clone(),
            detectors: review.tuning.overrides.clone(),
            models: review.tuning.models.clone(),
            setup: review.setup.clone(),
            blindness: review.blindness,
            last_file: recording.joined().and_then(|joined| joined.last_file),
            taken_over: BTreeMap::clone(&review.taken_over),
            warnings: Vec::new(),
            legacy: None,
        }
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(path, &files::read(path)?)
    }

    pub(super) fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mut file: Self = stored::parse_ron(path, bytes, "review file", VERSION)?;
        if let Some(legacy) = &file.legacy {
            file.setup = legacy.setup();
            file.blindness = legacy.blindness;
        }
        let file = Self {
            version: VERSION,
            setup: file.setup.sanitised(),
            duration_s: file
                .duration_s
                .filter(|length_s| (0.0..=crate::recording::MAX_TIME_S).contains(length_s)),
            ..file
        };
        let spikes =
            file.answers.iter().flat_map(|a| a.spikes.iter().copied().chain([a.span.into()]));
        let sound = |extent: Extent| {
            let span: Span = extent.span();
            span.end_s().is_finite() && span.duration_s >= 0.0 && extent.anchor_s().is_finite()
        };
        let marks = file.marks.iter().map(|mark| mark.extent);
        match marks.chain(file.verdicts.iter().map(|v| v.extent)).chain(spikes).find(|&e| !sound(e))
        {
            Some(Extent { onset_s, duration_s, .. }) => Err(Error::file(
                path,
                format!("contains an impossible event, at {onset_s} s and lasting {duration_s} s"),
            )),
            None => Ok(file),
        }
    }

    /// The view that goes with this review, which is stored at `path`. It comes from the view file
    /// or, in earlier formats, from the review itself.
    pub fn view(&self, path: &Path) -> Option<View> {
        view_file::read_beside(path).or_else(|| self.legacy.as_deref().map(LegacyView::view))
    }

    pub fn into_review(self) -> Review {
        fn identify<T: Clone>(review: &mut Review, annotations: Vec<T>) -> OrdMap<Id, T> {
            annotations.into_iter().map(|annotation| (review.new_id(), annotation)).collect()
        }
        let tuning = Tuning { overrides: self.detectors, models: self.models };
        let mut review = Review {
            reviewed: self.reviewed,
            blindness: self.blindness,
            taken_over: self.taken_over.into(),
            ..Review::new(tuning, self.setup)
        };
        review.marks = identify(&mut review, self.marks);
        review.verdicts = identify(&mut review, self.verdicts);
        review.answers = identify(&mut review, self.answers);
        review
    }

    /// Whether it may be a review of this recording. One without a fingerprint may.
    pub fn fits(&self, recording: &Recording) -> Result<bool> {
        self.fingerprint.map_or(Ok(true), |print| recording.matches(print))
    }

    /// Why its times may not be those of this recording.
    pub fn mismatch(&self, recording: &Recording) -> Result<Option<RecordingMismatch>> {
        if !self.fits(recording)? {
            return Ok(Some(RecordingMismatch::Foreign));
        }
        let (Some(then), Some(now)) = (self.fingerprint, recording.channels.first()) else {
            return Ok(None);
        };
        let differs = (now.rate_hz / then.rate_hz - 1.0).abs() > 1e-9;
        Ok((differs && self.has_labels() && RATE_LIMITS_HZ.contains(&then.rate_hz))
            .then_some(RecordingMismatch::OtherRate(then.rate_hz)))
    }

    /// The number of its marks, verdicts and answers.
    pub fn count(&self) -> usize {
        self.marks.len() + self.verdicts.len() + self.answers.len()
    }

    /// Whether it says anything about a time in the recording.
    pub fn has_labels(&self) -> bool {
        self.count() > 0 || !self.reviewed.is_empty()
    }

    /// How many of its marks, verdicts and answers `other` lacks.
    pub fn count_not_in(&self, other: &Self) -> usize {
        let all = |file: &Self| [keys(&file.marks), keys(&file.verdicts), keys(&file.answers)];
        all(self).iter().zip(&all(other)).map(|(own, other)| own.difference(other).count()).sum()
    }

    /// This review with what `theirs` has added to `base` or taken from it.
    pub(super) fn combined(mut self, mut theirs: Self, base: Option<Self>) -> Self {
        let (labels, detectors, models, setup) = base
            .map(|mut base| (base.take_labels(), base.detectors, base.models, base.setup))
            .unwrap_or_default();
        let labels = self.take_labels().combined(theirs.take_labels(), labels);
        let both = Self {
            detectors: combined_entries(self.detectors, theirs.detectors, &detectors),
            models: combined_entries(self.models, theirs.models, &models),
            setup: self.setup.combined(theirs.setup, &setup),
            blindness: Blindness::combined(self.blindness, theirs.blindness),
            taken_over: theirs.taken_over.into_iter().chain(self.taken_over).collect(),
            ..self
        };
        both.with_labels(labels)
    }

    /// This review with every label's times multiplied, as when the same samples are read at
    /// another rate.
    pub fn stretched(mut self, by: f64) -> Self {
        let labels = self.take_labels().retimed(|time_s| by * time_s, |length_s| by * length_s);
        self.with_labels(labels)
    }

    /// A corrected reader may find other gaps among the same samples, and the labels after such a gap
    /// then no longer lie on their waves.
    fn warning_about_gaps(&self, recording: &Recording) -> Option<String> {
        let (then_s, now_s) = (self.duration_s?, recording.duration_s());
        let has_other_gaps =
            then_s > now_s + 1e-3 || (then_s < now_s - 1e-3 && recording.gaps().next().is_some());
        let has_same_samples = !recording.can_grow() && self.mismatch(recording) == Ok(None);
        (has_other_gaps && has_same_samples && self.has_labels()).then(|| {
            format!(
                "The recording lasted {then_s:.3} s when this review was made, and lasts {now_s:.3} s as it is read now. Check the labels that come after a gap"
            )
        })
    }

    /// Whether the two reviews are the same, apart from how they describe the recording.
    pub(super) fn has_same_work(&self, other: &Self) -> bool {
        (&self.marks, &self.verdicts, &self.answers)
            == (&other.marks, &other.verdicts, &other.answers)
            && (&self.reviewed, &self.detectors, &self.models)
                == (&other.reviewed, &other.detectors, &other.models)
            && (&self.setup, self.blindness) == (&other.setup, other.blindness)
    }

    /// This review laid over an earlier one. The setup is the earlier review's, with whatever has
    /// been changed in this one since `start`.
    pub fn on_top_of(mut self, earlier: Self, start: &Setup) -> Self {
        let blindness = if self.count() == 0 {
            earlier.blindness
        } else {
            Blindness::combined(self.blindness, earlier.blindness)
        };
        self.marks.splice(..0, earlier.marks);
        self.verdicts.splice(..0, earlier.verdicts);
        self.answers.splice(..0, earlier.answers);
        Self {
            reviewed: self.reviewed.iter().chain(earlier.reviewed.iter()).collect(),
            detectors: earlier.detectors.into_iter().chain(self.detectors).collect(),
            models: earlier.models.into_iter().chain(self.models).collect(),
            setup: self.setup.combined(earlier.setup, start),
            blindness,
            taken_over: earlier.taken_over.into_iter().chain(self.taken_over).collect(),
            legacy: earlier.legacy,
            ..self
        }
    }
}

/// Our labels with what `theirs` has added to `base` or taken from it.
fn merged_labels<T: Serialize>(mut ours: Vec<T>, theirs: Vec<T>, base: Vec<T>) -> Vec<T> {
    let (before, now) = (keys(&base), keys(&theirs));
    ours.retain(|label| !before.contains(&key(label)) || now.contains(&key(label)));
    let known: HashSet<String> = before.into_iter().chain(keys(&ours)).collect();
    ours.extend(theirs.into_iter().filter(|label| !known.contains(&key(label))));
    ours
}

/// Stands for a label where they are compared in bulk, as their times cannot be hashed.
fn key(label: &impl Serialize) -> String {
    ron::to_string(label).unwrap_or_default()
}

fn keys<T: Serialize>(labels: &[T]) -> HashSet<String> {
    labels.iter().map(key).collect()
}

/// Tells a review file by its name or, if it has been renamed, by its first bytes.
pub fn is_review(path: &Path) -> bool {
    let head = crate::text::decode(&files::head(path, 1024).unwrap_or_default());
    files::name(path).ends_with(SUFFIX)
        || (head.trim_start().starts_with('(')
            && head.contains("version:")
            && head.contains("rater:"))
}

pub(super) fn is_newer(bytes: &[u8]) -> bool {
    stored::claims_later_version(bytes, VERSION)
}

/// Stands between a rater's name and a number, in the name of a file that needs a number. No
/// rater's name holds it.
pub(super) const COPY_MARK: char = '~';

/// `late.edf` reviewed by `kim` is `late.edf.kim.review.ron`.
pub fn path_for(recording: &Path, rater: &str) -> PathBuf {
    let mut path = recording.as_os_str().to_owned();
    path.push(format!(".{rater}{SUFFIX}"));
    path.into()
}

/// The rater for whom [`path_for`] gives this path.
pub fn rater_in_name(review: &Path, recording: &Path) -> Option<String> {
    let (name, prefix) = (files::name(review), files::name(recording) + ".");
    let rater = name.strip_suffix(SUFFIX)?.strip_prefix(&prefix)?;
    let numbered = rater.rsplit_once(COPY_MARK).filter(|(_, number)| number.parse::<u32>().is_ok());
    let rater = numbered.map_or(rater, |(rater, _)| rater);
    (!rater.contains('.')).then(|| rater.into())
}

/// The recording that [`path_for`] would make this path from.
pub fn namesake(review: &Path) -> Option<PathBuf> {
    Some(review.with_file_name(files::name(review).trim_end_matches(SUFFIX).rsplit_once('.')?.0))
}

pub fn has_its_recording(review: &Path) -> bool {
    namesake(review)
        .is_some_and(|own| own.is_file() || (is_joined_path(&own) && files::folder(&own).is_dir()))
}

/// A name that becomes part of a file name on any system.
pub fn check_name(name: &str) -> Result<String, String> {
    let name = name.trim();
    // Many scripts need combining marks and the two joiners to spell a name.
    let allowed =
        |c: char| c.is_alphanumeric() || is_combining_mark(c) || "-_ \u{200c}\u{200d}".contains(c);
    if (1..=40).contains(&name.chars().count()) && name.chars().all(allowed) {
        Ok(name.to_owned())
    } else {
        Err("a name is 1 to 40 letters, digits, spaces, hyphens or underscores".into())
    }
}

#[cfg(test)]
mod tests;
