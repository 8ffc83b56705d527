//! The review file: the stored form of a review and its view.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::view::View;
use super::{Answer, Id, Mark, Models, Overrides, Review, Tuning, Verdict};
use crate::error::{Error, Result};
use crate::files;
use crate::recording::{Extent, Fingerprint, RATE_LIMITS_HZ, Recording, Span, Spans};
use crate::stored;

/// Any change to what is stored raises this, so that an earlier release leaves the file alone.
const VERSION: u32 = 4;
pub const SUFFIX: &str = ".review.ron";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReviewFile {
    version: u32,
    pub recording: String,
    #[serde(default)]
    pub fingerprint: Option<Fingerprint>,
    /// The recording's length, for work that has the review without it.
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
    pub view: View,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Misfit {
    Foreign,
    /// The same samples were read at this rate.
    OtherRate(f64),
}

impl fmt::Display for Misfit {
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
        view: &View,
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
            view: view.clone(),
        }
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(path, &files::read(path)?)
    }

    pub(super) fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        let file: Self = stored::parse_ron(path, bytes, "review file", VERSION)?;
        let file = Self {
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
                format!("holds an impossible event, at {onset_s} s and lasting {duration_s} s"),
            )),
            None => Ok(file),
        }
    }

    pub fn into_parts(self) -> (Review, View) {
        fn identify<T>(review: &mut Review, items: Vec<T>) -> BTreeMap<Id, T> {
            items.into_iter().map(|item| (review.new_id(), item)).collect()
        }
        let tuning = Tuning { overrides: self.detectors, models: self.models };
        let mut review = Review { tuning, reviewed: self.reviewed, ..Review::default() };
        review.marks = identify(&mut review, self.marks);
        review.verdicts = identify(&mut review, self.verdicts);
        review.answers = identify(&mut review, self.answers);
        (review, self.view.sanitised())
    }

    /// Whether it may be a review of this recording. One without a fingerprint may.
    pub fn fits(&self, recording: &Recording) -> Result<bool> {
        self.fingerprint.map_or(Ok(true), |print| recording.matches(print))
    }

    /// Why its times may not be those of this recording.
    pub fn misfit(&self, recording: &Recording) -> Result<Option<Misfit>> {
        if !self.fits(recording)? {
            return Ok(Some(Misfit::Foreign));
        }
        let (Some(then), Some(now)) = (self.fingerprint, recording.channels.first()) else {
            return Ok(None);
        };
        let differs = (now.rate_hz / then.rate_hz - 1.0).abs() > 1e-9;
        Ok((differs && self.has_labels() && RATE_LIMITS_HZ.contains(&then.rate_hz))
            .then_some(Misfit::OtherRate(then.rate_hz)))
    }

    /// Its marks, verdicts and answers.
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
    pub(super) fn combined(self, theirs: Self, base: Option<Self>) -> Self {
        fn both<T: Serialize>(mut ours: Vec<T>, theirs: Vec<T>, base: Vec<T>) -> Vec<T> {
            let (before, now) = (keys(&base), keys(&theirs));
            ours.retain(|item| !before.contains(&key(item)) || now.contains(&key(item)));
            let known: HashSet<String> = before.into_iter().chain(keys(&ours)).collect();
            ours.extend(theirs.into_iter().filter(|item| !known.contains(&key(item))));
            ours
        }
        /// Theirs wherever ours is as it was.
        fn changed<T: PartialEq>(
            mut ours: BTreeMap<String, T>,
            theirs: BTreeMap<String, T>,
            base: &BTreeMap<String, T>,
        ) -> BTreeMap<String, T> {
            let untouched =
                |key: &String, ours: &BTreeMap<String, T>| ours.get(key) == base.get(key);
            let taken: Vec<_> =
                theirs.into_iter().filter(|(key, _)| untouched(key, &ours)).collect();
            ours.retain(|key, value| Some(&*value) != base.get(key));
            ours.into_iter().chain(taken).collect()
        }
        let (marks, verdicts, answers, reviewed, detectors, models) = base
            .map(|b| (b.marks, b.verdicts, b.answers, b.reviewed, b.detectors, b.models))
            .unwrap_or_default();
        let undone: Spans = reviewed.without(&self.reviewed.intersection(&theirs.reviewed));
        Self {
            marks: both(self.marks, theirs.marks, marks),
            verdicts: both(self.verdicts, theirs.verdicts, verdicts),
            answers: both(self.answers, theirs.answers, answers),
            reviewed: self
                .reviewed
                .iter()
                .chain(theirs.reviewed.iter())
                .collect::<Spans>()
                .without(&undone),
            detectors: changed(self.detectors, theirs.detectors, &detectors),
            models: changed(self.models, theirs.models, &models),
            ..self
        }
    }

    /// With every label's times multiplied, as when the same samples are read at another rate.
    pub fn stretched(mut self, by: f64) -> Self {
        let span =
            |span: Span| Span { onset_s: by * span.onset_s, duration_s: by * span.duration_s };
        let stretch = |extent: &mut Extent| {
            *extent = Extent {
                peak_s: extent.peak_s.map(|peak_s| by * peak_s),
                ..span(extent.span()).into()
            }
        };
        self.marks.iter_mut().for_each(|mark| stretch(&mut mark.extent));
        self.verdicts.iter_mut().for_each(|verdict| stretch(&mut verdict.extent));
        for answer in &mut self.answers {
            answer.span = span(answer.span);
            answer.spikes.iter_mut().for_each(stretch);
        }
        Self { reviewed: self.reviewed.iter().map(span).collect(), ..self }
    }

    /// Whether they differ in no more than how they are viewed.
    pub(super) fn has_same_work(&self, other: &Self) -> bool {
        (&self.marks, &self.verdicts, &self.answers)
            == (&other.marks, &other.verdicts, &other.answers)
            && (&self.reviewed, &self.detectors, &self.models)
                == (&other.reviewed, &other.detectors, &other.models)
    }

    /// This review with an earlier one under it, whose view it takes.
    pub fn on_top_of(mut self, earlier: Self) -> Self {
        self.marks.splice(..0, earlier.marks);
        self.verdicts.splice(..0, earlier.verdicts);
        self.answers.splice(..0, earlier.answers);
        Self {
            reviewed: self.reviewed.iter().chain(earlier.reviewed.iter()).collect(),
            detectors: earlier.detectors.into_iter().chain(self.detectors).collect(),
            models: earlier.models.into_iter().chain(self.models).collect(),
            view: earlier.view,
            ..self
        }
    }
}

/// Stands for a label where they are compared in bulk, as their times cannot be hashed.
fn key(label: &impl Serialize) -> String {
    ron::to_string(label).unwrap_or_default()
}

fn keys<T: Serialize>(labels: &[T]) -> HashSet<String> {
    labels.iter().map(key).collect()
}

/// By its name or, if it has been renamed, by how it starts.
pub fn is_review(path: &Path) -> bool {
    let head = crate::text::decode(&files::head(path, 1024).unwrap_or_default());
    files::name(path).ends_with(SUFFIX)
        || (head.trim_start().starts_with('(')
            && head.contains("version:")
            && head.contains("rater:"))
}

/// Whether a file claims a later version, even if nothing else in it can be read.
pub(super) fn is_newer(bytes: &[u8]) -> bool {
    let text = crate::text::decode(bytes);
    let digits = text.split_once("version").and_then(|(_, rest)| {
        rest.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty())
    });
    digits.and_then(|digits| digits.parse::<u32>().ok()).is_some_and(|version| version > VERSION)
}

/// `late.edf` reviewed by `kim` is `late.edf.kim.review.ron`.
pub fn path_for(recording: &Path, rater: &str) -> PathBuf {
    let mut path = recording.as_os_str().to_owned();
    path.push(format!(".{rater}{SUFFIX}"));
    path.into()
}

/// The recording that [`path_for`] would make this path from.
pub fn namesake(review: &Path) -> Option<PathBuf> {
    Some(review.with_file_name(files::name(review).trim_end_matches(SUFFIX).rsplit_once('.')?.0))
}

pub fn has_its_recording(review: &Path) -> bool {
    namesake(review).is_some_and(|own| own.is_file())
}

/// A name that becomes part of a file name on any system.
pub fn check_name(name: &str) -> Result<String, String> {
    let name = name.trim();
    let allowed = |c: char| c.is_alphanumeric() || "-_ ".contains(c);
    if (1..=40).contains(&name.chars().count()) && name.chars().all(allowed) {
        Ok(name.to_owned())
    } else {
        Err("a name is 1 to 40 letters, digits, spaces, hyphens or underscores".into())
    }
}

#[cfg(test)]
mod tests {

    use super::*;
    use crate::recording::Montage;
    use crate::review::Value;

    const VERSION_1: &str = include_str!("../../tests/stored/v1.review.ron");

    fn sample() -> ReviewFile {
        ReviewFile::parse(Path::new("sample"), VERSION_1.as_bytes()).unwrap()
    }

    #[test]
    fn version_1_opens_whole() {
        let (review, view) = sample().into_parts();
        let marks: Vec<_> = review.marks().values().collect();
        assert_eq!((marks[0].extent.peak_s, &*marks[0].note), (Some(1.52), "\"quoted\" µV"));
        assert_eq!((&*marks[1].label, &marks[1].channel), ("my own", &None));
        assert_eq!(review.verdicts().values().map(|v| v.accepted).collect::<Vec<_>>(), [false]);
        assert_eq!(review.answers().values().map(|a| a.spikes.len()).collect::<Vec<_>>(), [2]);
        assert_eq!(review.tuning().overrides["stft-spike"]["power_threshold"], Value::Number(8.5));
        assert_eq!(review.tuning().overrides["stft-spike"]["apex_cue"], Value::Flag(false));
        assert_eq!(view.montage, Montage::Custom(vec!["C3-C4".into()]));
        assert_eq!((view.page.onset_s, view.pictures[0].colours), (20.0, Some((-20.0, 10.0))));
        assert!(view.layout.columns && view.negative_up && view.detect_selected_only);
    }

    #[test]
    fn version_2_opens_whole() {
        let text = include_bytes!("../../tests/stored/v2.review.ron");
        let (review, view) = ReviewFile::parse(Path::new("sample"), text).unwrap().into_parts();
        assert_eq!(
            (review.marks().len(), review.reviewed().total_s(), review.tuning().models.len()),
            (2, 70.0, 1)
        );
        assert_eq!(
            (view.detectors.join(" "), view.channels.join(" ")),
            ("stft-spike sharp-fuzzy".into(), "C3-C4".into())
        );
        assert_eq!(
            (view.scope.rate_hz, view.scope.spans.total_s(), view.counting.zero_s),
            (Some(256.0), 600.0, -60.0)
        );
        assert_eq!(view.reference, Some("a_events.tsv".into()));
    }

    #[test]
    fn version_3_opens_whole() {
        let text = include_bytes!("../../tests/stored/v3.review.ron");
        let (review, view) = ReviewFile::parse(Path::new("sample"), text).unwrap().into_parts();
        assert_eq!((review.verdicts().len(), review.tuning().models.len()), (4, 2));
        assert_eq!(
            review.tuning().overrides["seizure-spectral"]["domain"],
            crate::review::Value::Choice("time-frequency".into())
        );
        assert_eq!(view.pictures[0].band_hz, (0.0, 8.0));
        assert!(view.cleaned && view.trends.aeeg && view.trends.dsa);
    }

    #[test]
    fn version_4_opens_whole_and_still_knows_its_recording() {
        let file = ReviewFile::parse(
            Path::new("sample"),
            include_bytes!("../../tests/stored/v4.review.ron"),
        )
        .unwrap();
        let demos = [crate::simulate::demo(), crate::simulate::newborn_demo()];
        assert_eq!(demos.map(|demo| file.fits(&demo.unwrap()).unwrap()), [true, false]);
        assert_eq!((file.verdicts.len(), file.marks.len(), file.duration_s), (1, 1, Some(600.0)));
        let view = file.into_parts().1;
        assert_eq!((view.mm_per_s, &*view.traces.bad[0]), (Some(30.0), "ECoG right"));
        assert!(view.blind && view.proposing && view.blindness.is_some());
    }

    #[test]
    fn a_view_that_cannot_be_drawn_falls_back_and_keeps_the_labels() {
        let text = VERSION_1.replace("window_s: 0.5", "window_s: -1.0");
        let (review, view) =
            ReviewFile::parse(Path::new("a"), text.as_bytes()).unwrap().into_parts();
        assert_eq!((review.marks().len(), view.pictures[0]), (2, View::default().pictures[0]));
    }

    #[test]
    fn combining_takes_the_settings_that_only_the_other_side_changed() {
        let (ours, mut theirs) = (sample(), sample());
        theirs
            .detectors
            .insert("stft-spike".into(), [("power_threshold".into(), Value::Number(3.0))].into());
        assert_eq!(ours.combined(theirs.clone(), Some(sample())), theirs);
    }

    #[test]
    fn a_rater_cannot_name_another_folder() {
        assert!(check_name("../x").is_err() && check_name(" ").is_err());
        assert_eq!(check_name(" Rater Å-1 ").unwrap(), "Rater Å-1");
    }
}
