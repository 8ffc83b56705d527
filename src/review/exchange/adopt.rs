//! Taking imported events into a review.

use std::collections::{HashMap, HashSet};

use super::{Entry, Import, Skip};
use crate::recording::{Signal, find_signal};
use crate::review::labels::{Item, Labels, same_label};
use crate::review::{Answer, Edit, LABELS, Mark, Name, Review, Verdict};
use crate::text::some_of;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Adoption {
    /// Each with its detector, status and note.
    pub events: Vec<(Item, [String; 3])>,
    pub skipped: Vec<Skip>,
    pub warnings: Vec<String>,
    /// How many rows are detections that nobody has ruled on.
    pub unreviewed: usize,
}

impl Adoption {
    /// Labels and channels get the spelling that the review and the montage have for them.
    /// A detector's word becomes a person's only `with_unreviewed`.
    pub fn new(
        import: Import,
        review: &Review,
        signals: &[Signal],
        rater: &str,
        with_unreviewed: bool,
    ) -> Self {
        let Import { events, skipped, warnings } = import;
        let mut adoption = Self { skipped, warnings, ..Self::default() };
        let rejected = review.verdicts().values().map(Verdict::item);
        let present: HashSet<_> =
            Labels::of(review).items.into_iter().chain(rejected).map(|item| item.key()).collect();
        let mut channels: HashMap<Name, Option<Name>> = HashMap::new();
        let mut taken = HashSet::new();
        let mut raters = std::collections::BTreeSet::new();
        for entry @ Entry { item, line, .. } in &events.entries {
            let label = LABELS.iter().find(|label| same_label(label.name, &item.label));
            let channel = item.channel.as_ref().map(|name| {
                let known = channels.entry(name.clone()).or_insert_with(|| {
                    find_signal(signals, name).map(|row| signals[row].name.clone())
                });
                known.clone().unwrap_or(name.clone())
            });
            let item = Item {
                label: label.map_or(item.label.clone(), |label| label.name.into()),
                channel,
                extent: item.extent,
            };
            let [detector, status, note] =
                ["detector", "status", "note"].map(|column| events.cell(entry, column));
            let is_unreviewed = ["unreviewed", "proposed"].contains(&status)
                || (status.is_empty() && !detector.is_empty());
            adoption.unreviewed += usize::from(is_unreviewed);
            let reason = if present.contains(&item.key()) {
                "it is in the review already"
            } else if is_unreviewed && !with_unreviewed {
                "it is a detection that nobody has ruled on"
            } else if status == "rejected" && (detector.is_empty() || item.channel.is_none()) {
                "it is rejected"
            } else if !taken.insert(item.key()) {
                "it repeats an earlier row"
            } else {
                raters.extend(
                    Some(events.cell(entry, "rater"))
                        .filter(|own| !own.is_empty() && *own != rater),
                );
                let status = if is_unreviewed { "accepted" } else { status };
                adoption.events.push((
                    item,
                    [detector.split(',').next().unwrap_or(""), status, note].map(String::from),
                ));
                continue;
            };
            adoption.skipped.push(Skip { line: *line, reason: reason.into() });
        }
        adoption.skipped.sort_by_key(|skip| skip.line);
        let mut unknown: Vec<&Name> = channels
            .iter()
            .filter(|(name, known)| known.is_none() && !name.contains(','))
            .map(|(name, _)| name)
            .collect();
        unknown.sort();
        if !unknown.is_empty() {
            adoption.warnings.push(format!(
                "Channels that this montage lacks keep their names: {}",
                some_of(unknown)
            ));
        }
        if !raters.is_empty() {
            adoption
                .warnings
                .push(format!("The labels of {} become those of {rater}", some_of(raters)));
        }
        adoption
    }

    /// A ruling on a detection comes back as one, and anything else as a mark.
    pub fn edits(&self, review: &mut Review) -> Vec<Edit> {
        let edit = |(item, [detector, status, note]): &(Item, [String; 3])| {
            let (Item { extent, label, channel }, id, note) =
                (item.clone(), review.new_id(), note.clone());
            let detector = Name::from(detector.as_str());
            match (status.as_str(), channel.clone().filter(|_| !detector.is_empty())) {
                ("accepted" | "rejected", Some(channel)) => Edit::Verdict(
                    id,
                    Some(Verdict {
                        extent,
                        label,
                        channel,
                        detector,
                        accepted: status == "accepted",
                        note,
                    }),
                ),
                ("counted", Some(channel)) if &*label == "spike" && note.is_empty() => {
                    Edit::Answer(
                        id,
                        Some(Answer {
                            span: extent.span(),
                            channel,
                            detector,
                            spikes: vec![extent],
                        }),
                    )
                }
                _ => Edit::Mark(id, Some(Mark { extent, label, channel, note })),
            }
        };
        self.events.iter().map(edit).collect()
    }
}
