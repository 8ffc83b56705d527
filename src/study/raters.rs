//! Agreement between raters, pooled over the subjects of a study.

use super::SubjectResults;
use super::results::distinct;
use crate::recording::{Span, Spans};
use crate::review::annotations::{Annotation, AnnotationSet, same_label};
use crate::score::agreement::{Agreement, agree};
use crate::text::Name;

/// The subjects are laid end to end this far apart, so that no event matches another subject's.
const SPACING_S: f64 = 10.0;

/// Two raters on one label, over all the time that both have reviewed.
pub struct PooledAgreement {
    pub label: Name,
    /// The number of subjects that both have worked on.
    pub subjects: usize,
    pub agreement: Agreement,
}

pub(super) fn pooled_agreement<'a>(
    subjects: impl Iterator<Item = &'a SubjectResults>,
) -> Vec<PooledAgreement> {
    let subjects: Vec<&SubjectResults> = subjects.collect();
    let mut names = distinct(subjects.iter().flat_map(|own| &own.raters).map(|(name, _)| name));
    names.sort();
    let mut pooled = Vec::new();
    for (index, &first) in names.iter().enumerate() {
        for &second in &names[index + 1..] {
            pooled.extend(of_pair(&subjects, [first, second]));
        }
    }
    pooled
}

fn of_pair(subjects: &[&SubjectResults], names: [&String; 2]) -> Vec<PooledAgreement> {
    let mut raters = names.map(|name| (name.clone(), AnnotationSet::default()));
    let (mut offset_s, mut shared) = (0.0, 0);
    for subject in subjects {
        let find = |name: &String| {
            subject.raters.iter().find(|(own, _)| own == name).map(|(_, labels)| labels)
        };
        let [Some(first), Some(second)] = names.map(find) else { continue };
        for ((_, all), own) in raters.iter_mut().zip([first, second]) {
            append(all, own, subject, offset_s);
        }
        offset_s += subject.duration_s.ceil() + SPACING_S;
        shared += 1;
    }
    let mut labels: Vec<Name> = raters.iter().flat_map(|(_, own)| own.names()).collect();
    labels.sort_by_key(|label| (crate::review::label_rank(label), label.to_lowercase()));
    labels.dedup_by(|next, kept| same_label(next, kept));
    let of_label = |label: Name| PooledAgreement {
        agreement: agree(&raters, Some(&label), offset_s, false),
        label,
        subjects: shared,
    };
    labels.into_iter().map(of_label).collect()
}

/// As for one recording, a rater who has labels and has marked no page counts as having reviewed all.
fn append(all: &mut AnnotationSet, own: &AnnotationSet, subject: &SubjectResults, offset_s: f64) {
    let moved = |annotation: &Annotation| Annotation {
        extent: annotation.extent.moved(offset_s, f64::INFINITY),
        ..annotation.clone()
    };
    all.annotations.extend(own.annotations.iter().map(moved));
    let recorded = subject.observations.examined.recorded();
    let reviewed = match &own.reviewed {
        Some(reviewed) if !reviewed.is_empty() => reviewed.intersection(&recorded),
        _ => recorded,
    };
    let before = all.reviewed.take().unwrap_or_default();
    all.reviewed = Some(
        before
            .iter()
            .chain(reviewed.iter().map(|span: Span| span.moved(offset_s)))
            .collect::<Spans>(),
    );
}
