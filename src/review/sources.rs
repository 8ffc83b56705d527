//! Reading labels from files.

use std::path::Path;

use super::annotations::{Annotation, AnnotationSet, has_table, table_beside};
use super::exchange::{EventFile, Frame, Import};
use super::file::{ReviewFile, is_review};
use super::store::reviews_of;
use super::{Basis, CONSENSUS, Status};
use crate::error::Result;
use crate::files;
use crate::progress::Progress;
use crate::recording::{Part, Recording, Span, likely_names};

impl AnnotationSet {
    /// Reads a review file or any file of events. A file of events counts as wholly reviewed. If
    /// `recording` is given, dated onsets are aligned to it.
    pub fn read(path: &Path, recording: Option<&Recording>) -> Result<Self> {
        let mut labels = Self::read_unresolved(path, recording)?;
        if let Some(recording) = recording {
            labels.resolve_channels(&likely_names(recording));
        }
        Ok(labels)
    }

    fn read_unresolved(path: &Path, recording: Option<&Recording>) -> Result<Self> {
        if files::name(path).ends_with(".ron") || is_review(path) {
            let file = match recording {
                Some(recording) => ReviewFile::read_for(path, recording)?,
                None => ReviewFile::read(path)?,
            };
            let mismatch = recording.map_or(Ok(None), |recording| file.mismatch(recording))?;
            return Ok(Self {
                mismatch,
                duration_s: file.duration_s,
                ..Self::of(&file.into_review())
            });
        }
        if let Some(recording) = recording
            && let Some(joined) = recording.joined()
            && path == table_beside(&recording.path)
            && !path.exists()
        {
            return Self::of_tables_beside(&joined.parts);
        }
        let frame = recording.map_or(Frame::default(), Frame::of);
        let Import { events, warnings, .. } =
            EventFile::read(path, &Progress::default())?.all(&frame)?;
        let annotations = events.standing().map(|entry| entry.annotation.clone()).collect();
        let basis = |entry| match events.status(entry) {
            Some(Status::Unreviewed) => Basis::Unreviewed,
            Some(Status::Proposed) => Basis::Predicted,
            _ => Basis::Confirmed,
        };
        let bases = events.standing().map(basis).collect();
        let duration_s = events.frame.duration_s;
        Ok(Self { annotations, duration_s, bases, reading_warnings: warnings, ..Self::default() })
    }

    /// The tables beside the single files of a joined recording. They say nothing about the files
    /// that have no table.
    fn of_tables_beside(parts: &[Part]) -> Result<Self> {
        let (mut all, mut covered) = (Self::default(), Vec::new());
        for Part { recording, onset_s } in parts.iter().filter(|part| has_table(&part.recording)) {
            let own = Self::read_unresolved(&table_beside(&recording.path), Some(recording))?;
            for (annotation, basis) in own.with_bases() {
                let extent = annotation.extent.moved(*onset_s, f64::INFINITY);
                all.annotations.push(Annotation { extent, ..annotation });
                all.bases.push(basis);
            }
            for warning in own.reading_warnings {
                if !all.reading_warnings.contains(&warning) {
                    all.reading_warnings.push(warning);
                }
            }
            covered.push(Span { onset_s: *onset_s, duration_s: recording.duration_s() });
        }
        Ok(Self { reviewed: (covered.len() < parts.len()).then(|| covered.into()), ..all })
    }

    /// The labels of each rater of a recording, except for `except` and the consensus, with
    /// warnings about them. A review that cannot be read is left out.
    pub fn of_raters(
        recording: &Recording,
        except: Option<&str>,
    ) -> (Vec<(String, Self)>, Vec<String>) {
        let (mut raters, mut warnings) = (Vec::new(), Vec::new());
        for (rater, path) in reviews_of(recording) {
            if rater == CONSENSUS || Some(&*rater) == except {
                continue;
            }
            match Self::read(&path, Some(recording)) {
                Ok(labels) if labels.has_work() => {
                    warnings.extend(labels.warnings().map(|warning| format!("{warning}: {rater}")));
                    raters.push((rater, labels));
                }
                Ok(_) => {}
                Err(error) => warnings.push(format!("The review of {rater} is left out: {error}")),
            }
        }
        (raters, warnings)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recording::Span;
    use crate::review::annotations::Annotation;

    fn read(bytes: &[u8]) -> Result<Vec<Annotation>> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), bytes).unwrap();
        AnnotationSet::read(file.path(), None).map(|labels| labels.annotations)
    }

    #[test]
    fn a_table_reads_the_same_however_it_was_saved() {
        let plain = "onset\tduration\ttrial_type\tchannel\n1.5\t0.25\té\tC3\n2\tn/a\t'=1\tn/a\n";
        let expected = [
            Annotation {
                extent: Span::between(1.5, 1.75).into(),
                label: "é".into(),
                channel: Some("C3".into()),
            },
            Annotation {
                extent: Span::between(2.0, 2.0).into(),
                label: "=1".into(),
                channel: None,
            },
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
    fn a_rejected_row_is_no_event_in_any_letter_case() {
        let annotations = read(b"onset,status\n1,Rejected\n2,ACCEPTED\n3,rejected\n").unwrap();
        assert_eq!(
            annotations.iter().map(|annotation| annotation.extent.onset_s).collect::<Vec<_>>(),
            [2.0]
        );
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
