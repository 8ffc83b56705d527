//! Practice on a recording that a teacher has labelled.

use std::sync::Arc;

use super::joining::{is_episode, joined};
use super::{PracticePage, belongs_to, plain};
use crate::analysis::reference::{self, Purpose, ReferenceOrigin};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{Profile, Recording, Span, names_of};
use crate::review::annotations::{Annotation, AnnotationSet};
use crate::review::file::ReviewFile;
use crate::review::{Setup, label_rank};
use crate::view::View;

/// The page for labels that mostly last longer than a second.
const EPISODE_PAGE_S: f64 = 60.0;

/// The same traces, and nothing else of the teacher's setup.
fn without_detectors(setup: Setup) -> Setup {
    let Setup { profile, montage, corrections, hidden, .. } = setup;
    Setup { profile, montage, corrections, hidden, detectors: Vec::new(), ..Setup::default() }
}

/// A teacher's labelled recording.
pub struct Exercise {
    pub recording: Arc<Recording>,
    view: View,
    setup: Setup,
    traces: usize,
    labels: AnnotationSet,
    /// The pages that hold a label and are wholly reviewed.
    pages: Vec<Span>,
}

impl Exercise {
    pub fn new(recording: Recording, progress: &Progress) -> Result<Self> {
        let reference = reference::choose(&recording, Purpose::Practice, progress)?;
        let (view, setup) = match reference.as_ref().map(|reference| &reference.origin) {
            Some(ReferenceOrigin::ReviewFile(path)) => {
                let file = ReviewFile::read(path)?;
                (file.view(path), file.setup)
            }
            _ => (None, Setup::default()),
        };
        let mut labels = reference.map(|reference| reference.annotations).unwrap_or_default();
        let recording = Arc::new(recording.corrected(&setup.corrections));
        let signals = setup.montage.derive(&recording)?.signals;
        let profile = setup.profile.unwrap_or_else(|| Profile::guess(&recording).profile);
        let view = view
            .unwrap_or_else(|| View::of_profile(profile, signals.len(), recording.duration_s()));
        let names = names_of(&signals);
        for annotation in &mut labels.annotations {
            // A student draws an event of several channels, or of another montage, on any row.
            let own = annotation.channel.take().map(|channels| channels.respelled(&names));
            annotation.channel =
                own.filter(|own| own.only().is_some_and(|name| names.contains(name)));
        }
        labels.annotations.retain(|annotation| {
            annotation.channel.as_ref().is_none_or(|own| !setup.hidden.contains(own.first()))
        });
        labels.annotations = joined(labels.annotations, profile);
        let episodes =
            labels.annotations.iter().filter(|annotation| is_episode(annotation)).count();
        let page_s = if 2 * episodes > labels.annotations.len() { EPISODE_PAGE_S } else { 10.0 }
            .min(recording.duration_s());
        let page_of = |annotation: &Annotation| {
            let time_s = annotation.extent.peak_s.unwrap_or(annotation.extent.onset_s);
            Span {
                onset_s: ((time_s / page_s).floor() * page_s)
                    .min(recording.duration_s() - page_s)
                    .max(0.0),
                duration_s: page_s,
            }
        };
        let mut pages: Vec<Span> = Vec::new();
        if !signals.is_empty() && page_s > 0.0 {
            pages.extend(labels.annotations.iter().map(page_of));
        }
        pages.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
        pages.dedup();
        pages.retain(|&page| {
            labels.reviewed.as_ref().is_none_or(|spans| spans.is_empty() || spans.covers(page))
        });
        if pages.is_empty() {
            let problem = "has no labelled page to practise on; label it in a review first, or put a \
                table called <name>_events.tsv beside it";
            return Err(Error::file(&recording.path, problem));
        }
        let setup = Setup { profile: Some(profile), ..without_detectors(setup) };
        Ok(Self { recording, view, setup, traces: signals.len(), labels, pages })
    }

    pub fn pages(&self) -> usize {
        self.pages.len()
    }

    /// Goes round to the first after the last.
    pub fn deal(&self, number: usize) -> PracticePage {
        let page = self.pages[number % self.pages.len()];
        let mut labels = self.labels.names();
        labels.sort_by_key(|name| label_rank(name));
        PracticePage {
            recording: self.recording.clone(),
            view: plain(self.view.clone(), page, self.traces),
            reach_uv: None,
            task: "Mark every event on this page. Your marks are compared with the teacher's labels.",
            setup: self.setup.clone(),
            labels,
            events: self
                .labels
                .annotations
                .iter()
                .filter(|own| belongs_to(page, own))
                .cloned()
                .collect(),
            simulated: Vec::new(),
        }
    }
}
