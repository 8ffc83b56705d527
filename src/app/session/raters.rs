//! Several raters: working blind, comparing, and building a consensus.

use std::path::PathBuf;

use super::{BottomPanel, Session, Tab};
use crate::analysis::events::Event;
use crate::app::action::{Action, Direction};
use crate::app::jobs::{Lane, Latest, Worker};
use crate::error::Error;
use crate::files;
use crate::recording::{ChannelSet, Span, names_of};
use crate::review::annotations::{Annotation, AnnotationSet};
use crate::review::{CONSENSUS, Edit, Mark, SameWave, Setup, Verdict};
use crate::score::agreement::{Agreement, Case, agree};
use crate::text::{Name, count};

/// What stands as the detector of an event that the consensus leaves out.
const RATERS: &str = "raters";
const BLIND: &str = "Blind: detections and other people's labels are hidden";

#[derive(Debug, Clone, Default, PartialEq)]
pub struct ComparisonOptions {
    pub label: Option<Name>,
    pub any_channel: bool,
    /// Files of labels besides the reviews in the recording's folder.
    pub others: Vec<PathBuf>,
}

pub struct Compared {
    pub labels: Vec<Name>,
    pub agreement: Agreement,
}

#[derive(Default)]
pub struct Comparison {
    pub terms: ComparisonOptions,
    /// By the generation of the events, at which the files are read again.
    compared: Latest<(u64, ComparisonOptions), Compared>,
    /// The case on show.
    at: Option<Case>,
    pub(super) is_to_be_seeded: bool,
}

impl Comparison {
    pub fn compared(&self) -> Option<&Compared> {
        self.compared.get().map(|(_, compared)| compared)
    }

    pub fn error(&self) -> Option<&Error> {
        self.compared.error()
    }

    pub fn cases(&self) -> &[Case] {
        self.compared().map_or(&[], |compared| &compared.agreement.cases)
    }
}

impl Session {
    pub(super) fn toggle_blind(&mut self) {
        self.change_setup(|setup| setup.blind ^= true);
        self.tell(if self.setup().blind { BLIND } else { "No longer blind" });
    }

    /// For a review that is opened blind. Undoing does not take the rater out of that.
    pub fn start_blind(&mut self) {
        if !self.setup().blind {
            self.start_with(Setup { blind: true, ..self.setup().clone() });
            self.history = Default::default();
            self.saver.note_edit();
            self.tell(BLIND);
        }
    }

    pub fn is_consensus(&self) -> bool {
        self.rater == CONSENSUS
    }

    pub fn add_rater(&mut self, path: PathBuf) {
        self.comparison.terms.others.retain(|other| *other != path);
        self.comparison.terms.others.push(path);
        self.sheet = Some(BottomPanel::Raters);
    }

    /// Goes on from the session in which the raters were compared.
    pub fn start_consensus(&mut self, before: Self) {
        if !self.review.has_labels() {
            let shared = before.setup().clone();
            self.start_with(Setup {
                detectors: Vec::new(),
                proposing: false,
                blind: false,
                ..shared
            });
            self.view = before.view;
            self.derive_traces(false);
            self.comparison.is_to_be_seeded = true;
        }
        (self.comparison.terms, self.sheet, self.tab) =
            (before.comparison.terms, Some(BottomPanel::Raters), Tab::Events);
    }

    pub(super) fn update_comparison(&mut self, worker: &Worker) {
        if self.sheet != Some(BottomPanel::Raters) {
            self.comparison.compared = Latest::default();
            return;
        }
        let own = (!self.is_consensus()).then_some(self.generation);
        self.comparison.compared.want(
            (own.unwrap_or(0), self.comparison.terms.clone()),
            |(_, terms)| {
                let (recording, rater, labels) = (
                    self.recording.clone(),
                    self.rater.clone(),
                    own.map(|_| AnnotationSet::of(&self.review)),
                );
                worker.spawn(Lane::Disk, move |_| {
                    let (mut raters, mut warnings) =
                        AnnotationSet::of_raters(&recording, Some(&rater));
                    raters.extend(labels.map(|labels| (rater, labels)));
                    for path in terms.others {
                        let (name, labels) =
                            (files::stem(&path), AnnotationSet::read(&path, Some(&recording))?);
                        warnings
                            .extend(labels.mismatch.map(|mismatch| format!("{mismatch}: {name}")));
                        raters.push((name, labels));
                    }
                    raters.retain(|(_, labels)| labels.has_work());
                    // Their numbers are keys, so they are the same in the consensus.
                    raters.sort_by(|a, b| a.0.cmp(&b.0));
                    let mut agreement = agree(
                        &raters,
                        terms.label.as_deref(),
                        recording.duration_s(),
                        terms.any_channel,
                    );
                    agreement.warnings.extend(warnings);
                    let all = AnnotationSet {
                        items: raters.into_iter().flat_map(|(_, labels)| labels.items).collect(),
                        ..AnnotationSet::default()
                    };
                    Ok(Compared { labels: all.names(), agreement })
                })
            },
        );
        if self.comparison.compared().is_some()
            && std::mem::take(&mut self.comparison.is_to_be_seeded)
        {
            self.take_agreed();
        }
    }

    /// The case on show, while the raters are being compared.
    pub fn disagreement(&self) -> Option<&Case> {
        self.comparison.at.as_ref().filter(|case| {
            self.sheet == Some(BottomPanel::Raters) && case.span().overlaps(self.view.page)
        })
    }

    /// The consensus' word on a case, if it has one.
    pub fn settling(&self, case: &Case) -> Option<&Event> {
        let is_about = |event: &&Event| {
            let is_like = |item: &Annotation| {
                let is_near = match event.extent.peak_s.zip(item.extent.peak_s) {
                    Some((a, b)) => SameWave::Consensus.holds(a, b),
                    None => {
                        event.extent.span().shared_s(item.extent.span())
                            >= 0.5 * event.extent.duration_s.min(item.extent.duration_s)
                    }
                };
                is_near
                    && event
                        .channel
                        .as_ref()
                        .zip(item.channel.as_ref())
                        .is_none_or(|(a, b)| a.meets(b))
            };
            (event.origin.is_confirmed() || event.origin.is_rejected()) && case.marks().any(is_like)
        };
        self.events.during(case.span()).find(is_about).filter(|_| self.is_consensus())
    }

    pub fn is_open(&self, case: &Case) -> bool {
        !case.is_unanimous() && self.settling(case).is_none()
    }

    /// Returns whether the comparison took the action.
    pub(super) fn act_on_raters(&mut self, action: Action) -> bool {
        let case = self.disagreement().filter(|_| self.selection.is_none()).cloned();
        match (action, case) {
            (Action::Visit(direction), _) => self.visit_disagreement(direction),
            (Action::Accept | Action::Reject, Some(_)) if !self.is_consensus() => self
                .tell("Your own labels stay as you made them. Build a consensus to settle this."),
            (Action::Accept, Some(case)) => self.settle(&case, case.middle()),
            (Action::Reject, Some(case)) => self.settle(&case, None),
            (Action::Digit(digit), Some(ref case))
                if self.is_consensus()
                    && let Some(own) = case.0.get(digit.wrapping_sub(1)).cloned() =>
            {
                self.settle(case, own)
            }
            _ => return false,
        }
        true
    }

    /// Goes round to the first after the last.
    fn visit_disagreement(&mut self, direction: Direction) {
        let cases = self.comparison.cases();
        let at = self.disagreement().and_then(|shown| cases.iter().position(|case| case == shown));
        let first = at.map_or(
            cases.partition_point(|case| case.span().onset_s < self.view.page.onset_s),
            |at| at + usize::from(direction == Direction::Next),
        );
        let mut onward =
            cases[first..].iter().chain(&cases[..first]).filter(|case| self.is_open(case));
        self.comparison.at =
            if direction == Direction::Next { onward.next() } else { onward.next_back() }.cloned();
        let Some(item) = self.comparison.at.as_ref().and_then(Case::middle) else {
            return self.tell("No disagreement is left");
        };
        self.select(None);
        self.reveal_extent(item.extent, item.channel.as_ref());
    }

    /// After an undo or redo there.
    pub(super) fn return_to_case(&mut self, span: Span) {
        let mut open = self.comparison.cases().iter().filter(|case| self.is_open(case));
        if let Some(case) = open.find(|case| case.span().overlaps(span)).cloned() {
            self.comparison.at = Some(case);
            self.select(None);
        }
    }

    fn mark_of(&mut self, Annotation { extent, label, channel }: Annotation) -> Edit {
        let channel = channel.map(|channels| channels.respelled(&names_of(&self.signals)));
        Edit::Mark(self.review.new_id(), Some(Mark { extent, label, channel, note: String::new() }))
    }

    /// With no `item`, the consensus is that there is no event.
    fn settle(&mut self, case: &Case, item: Option<Annotation>) {
        let Some(middle) = case.middle().filter(|_| self.settling(case).is_none()) else {
            return self.visit_disagreement(Direction::Next);
        };
        let done =
            item.as_ref().map_or("Left out".into(), |item| format!("Kept as {}", item.label));
        let mut edits = vec![match item {
            Some(item) => self.mark_of(item),
            None => {
                let Annotation { extent, label, channel } = middle;
                let verdict = Verdict {
                    extent,
                    label,
                    channel: channel.unwrap_or_else(|| ChannelSet::one("All channels")),
                    detector: RATERS.into(),
                    accepted: false,
                    note: String::new(),
                };
                Edit::Verdict(self.review.new_id(), Some(verdict))
            }
        }];
        edits.extend(self.reviewed_if_only(case));
        self.edit(edits, false);
        self.visit_disagreement(Direction::Next);
        self.tell(&if self.comparison.at.is_some() {
            done
        } else {
            done + ". The consensus is complete."
        });
    }

    /// Once the last case is settled, the consensus covers all that the raters reviewed.
    fn reviewed_if_only(&self, last: &Case) -> Option<Edit> {
        let Agreement { cases, common, .. } = &self.comparison.compared()?.agreement;
        let is_last = self.comparison.terms.label.is_none()
            && cases.iter().all(|case| case == last || self.settling(case).is_some());
        let whole = Span::between(0.0, self.recording.duration_s());
        is_last.then(|| {
            Edit::Reviewed(common.within(whole).chain(self.review.reviewed().iter()).collect())
        })
    }

    /// Adds each event that every rater marked alike.
    pub(super) fn take_agreed(&mut self) {
        let is_compared =
            self.comparison.compared().is_some_and(|compared| compared.agreement.raters.len() > 1);
        let agreed = self
            .comparison
            .cases()
            .iter()
            .filter(|case| is_compared && case.is_unanimous() && self.settling(case).is_none());
        let agreed: Vec<Annotation> = agreed.filter_map(Case::middle).collect();
        let message = format!("Added {} that all agree on", count(agreed.len(), "event"));
        let edits = agreed.into_iter().map(|item| self.mark_of(item)).collect();
        self.edit(edits, false);
        self.visit_disagreement(Direction::Next);
        self.tell(&message);
    }
}
