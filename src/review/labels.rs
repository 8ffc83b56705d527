//! Labels to score against or train on: a rater's review, or a table of events.

use std::path::{Path, PathBuf};

use super::exchange::{Frame, Source};
use super::file::{ReviewFile, is_review};
use super::store::reviews_of;
use super::{Mark, Name, Review, Verdict};
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;
use crate::recording::{Annotation, Extent, Notes, Recording, Span, Spans, same_channel};
use crate::text::folded;

#[derive(Debug, Clone, PartialEq)]
pub struct Item {
    pub extent: Extent,
    pub label: Name,
    /// `None` for all channels.
    pub channel: Option<Name>,
}

impl Item {
    /// Equal for an event and for what comes back from an export of it.
    pub fn key(&self) -> ([i64; 2], Name, Option<Name>) {
        let micros = |seconds: f64| format!("{seconds:.6}").replace('.', "").parse().unwrap_or(0);
        (
            [self.extent.onset_s, self.extent.duration_s].map(micros),
            self.label.clone(),
            self.channel.clone(),
        )
    }
}

impl From<&Annotation> for Item {
    fn from(annotation: &Annotation) -> Self {
        Self {
            extent: Span { onset_s: annotation.onset_s, duration_s: annotation.duration_s }.into(),
            label: if annotation.label.is_empty() { "event" } else { &annotation.label }.into(),
            channel: annotation.channel.as_deref().map(Name::from),
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Labels {
    pub items: Vec<Item>,
    /// Where no label means no event. `None` is everywhere.
    pub reviewed: Option<Spans>,
    /// The length of the recording, if the labels state it.
    pub duration_s: Option<f64>,
    /// Whether they are a review of other samples than the recording that they were read for.
    pub is_foreign: bool,
}

pub const FOREIGN: &str = "The labels were made on a recording with other samples";

impl Labels {
    /// What the rater marked, accepted or counted.
    pub fn of(review: &Review) -> Self {
        let marks = review.marks.values().map(Mark::item);
        let accepted =
            review.verdicts.values().filter(|verdict| verdict.accepted).map(Verdict::item);
        let counted = review.answers.values().flat_map(super::Answer::items);
        let items = marks.chain(accepted).chain(counted).collect();
        Self { items, reviewed: Some(review.reviewed.clone()), ..Self::default() }
    }

    /// The annotations stored in a recording.
    pub fn embedded(notes: &Notes) -> Self {
        Self { items: notes.annotations.iter().map(Item::from).collect(), ..Self::default() }
    }

    /// A review file, or any file of events, which counts as wholly reviewed. With the recording
    /// that they are for, dated onsets are aligned to it.
    pub fn read(path: &Path, recording: Option<&Recording>) -> Result<Self> {
        if files::name(path).ends_with(".ron") || is_review(path) {
            let file = ReviewFile::read(path)?;
            let is_foreign = !recording.map_or(Ok(true), |recording| file.fits(recording))?;
            return Ok(Self {
                is_foreign,
                duration_s: file.duration_s,
                ..Self::of(&file.into_parts().0)
            });
        }
        let frame = recording.map_or(Frame::default(), Frame::of);
        let events = Source::read(path, &Progress::default())?.all(&frame)?;
        let items = events.standing().map(|entry| entry.item.clone()).collect();
        Ok(Self { items, duration_s: events.frame.duration_s, ..Self::default() })
    }

    /// The first that has `label`: the recording's events table, a review of it, or its own annotations.
    /// If none has, the first that there is, as an example of having no such event.
    pub fn find(recording: &Recording, label: &str, progress: &Progress) -> Result<Self> {
        let path = &recording.path;
        let table = Some(table_beside(path)).filter(|table| table.exists());
        let mut sources: Vec<Self> =
            table.iter().map(|table| Self::read(table, Some(recording))).collect::<Result<_>>()?;
        let (has_it, mut raters) = (sources.iter().any(|table| table.has(label)), Vec::new());
        for (rater, review) in reviews_of(recording).into_iter().filter(|_| !has_it) {
            let labels = Self::read(&review, Some(recording))?;
            raters.extend(labels.has(label).then_some(rater));
            sources.push(labels);
        }
        if raters.len() > 1 {
            return Err(Error::file(
                path,
                format!("is labelled by {}; choose one with --rater", raters.join(" and ")),
            ));
        }
        sources.push(Self::embedded(&recording.notes(progress)?));
        Ok(sources.swap_remove(sources.iter().position(|labels| labels.has(label)).unwrap_or(0)))
    }

    /// Whether the rater has done more than look.
    pub fn has_work(&self) -> bool {
        !self.items.is_empty() || self.reviewed.as_ref().is_none_or(|reviewed| !reviewed.is_empty())
    }

    pub fn has(&self, label: &str) -> bool {
        self.items.iter().any(|item| same_label(&item.label, label))
    }

    /// Whether there are labels, and each names a channel that is none of these.
    pub fn are_all_off<'a>(&self, channels: impl Iterator<Item = &'a Name> + Clone) -> bool {
        let is_off = |name: &Name| !channels.clone().any(|channel| same_channel(channel, name));
        !self.items.is_empty()
            && self.items.iter().all(|item| item.channel.as_ref().is_some_and(is_off))
    }

    /// Each label once, in order.
    pub fn names(&self) -> Vec<Name> {
        let names: std::collections::BTreeSet<_> =
            self.items.iter().map(|item| item.label.clone()).collect();
        names.into_iter().collect()
    }

    pub fn is_reviewed(&self, time_s: f64) -> bool {
        self.reviewed.as_ref().is_none_or(|reviewed| reviewed.contains(time_s))
    }
}

/// SzCORE calls every kind of seizure `sz` or `sz_…`.
pub(super) fn canonical(label: &str) -> &str {
    if label == "sz" || label.starts_with("sz_") { "seizure" } else { label }
}

/// Letter case and width, and the choice of hyphen, underscore or space, make no difference.
pub fn same_label(a: &str, b: &str) -> bool {
    let plain = |c: char| if matches!(c, '_' | ' ') { '-' } else { c.to_ascii_lowercase() };
    let same =
        |a: &str, b: &str| canonical(a).chars().map(plain).eq(canonical(b).chars().map(plain));
    same(a, b) || (!(a.is_ascii() && b.is_ascii()) && same(&folded(a), &folded(b)))
}

/// Where a recording's events table is, by the BIDS convention.
pub fn table_beside(recording: &Path) -> PathBuf {
    recording.with_file_name(format!("{}_events.tsv", files::stem(recording)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Result<Vec<Item>> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), bytes).unwrap();
        Labels::read(file.path(), None).map(|labels| labels.items)
    }

    #[test]
    fn a_table_reads_the_same_however_it_was_saved() {
        let plain = "onset\tduration\ttrial_type\tchannel\n1.5\t0.25\té\tC3\n2\tn/a\t'=1\tn/a\n";
        let expected = [
            Item {
                extent: Span::between(1.5, 1.75).into(),
                label: "é".into(),
                channel: Some("C3".into()),
            },
            Item { extent: Span::between(2.0, 2.0).into(), label: "=1".into(), channel: None },
        ];
        let utf16 =
            |bom: &str| format!("{bom}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let forms: [Vec<u8>; 7] = [
            plain.into(),
            format!("\u{feff}{plain}").replace('\n', "\r").into(),
            utf16("\u{feff}"),
            utf16(""),
            b"sep=;\r\nMy labels\r\n\r\nOnset (s);Duration;Label;Channel\r\n1,5;0,25;\xE9;C3\r\n;;;\r\n2;;'=1".into(),
            "\"Start [ms]\", End [ms], description, channels\n1500, 1750, é, C3\n2000,,'=1,all\n".into(),
            "onset,duration,eventType,channel\n0,1,bckg,\n1.5,.25,é,C3\n2,0,'=1,\n".into(),
        ];
        for form in forms {
            assert_eq!(read(&form).unwrap(), expected, "{}", String::from_utf8_lossy(&form));
        }
    }

    #[test]
    fn a_table_that_could_be_misread_is_refused_with_its_line() {
        for (text, cause) in [
            ("time\tvalue\n1\t2\n", "no \"onset\" column"),
            ("onset\tduration\n1\t1\n\nNaN\t1\n", "line 4: it has no onset"),
            (
                "onset\tduration\n0.5\t1\n1,234\t1\n",
                "line 3: onset \"1,234\" is not a plain number",
            ),
            ("onset,duration\n1,5,0,25\n", "line 2: it has more cells"),
            ("onset\tduration\n# comment\n#REF!\t1\n", "line 3: onset \"#REF!\""),
            ("onset\tduration\n1\t-1\n", "ends before it begins"),
            ("onset\tlabel\n1\t\"a\n2\tb\n", "line 2: a quotation mark is not closed"),
        ] {
            let message = read(text.as_bytes()).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
