//! Pages to mark, and the judging of a student's marks.

use std::sync::Arc;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::analysis::display::evidence::evidence;
use crate::analysis::reference::{self, Purpose, ReferenceOrigin};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{Filters, Profile, Recording, Signal, Span, Spans, find_signal, names_of};
use crate::review::annotations::{Annotation, AnnotationSet};
use crate::review::file::ReviewFile;
use crate::review::{Setup, label_rank};
use crate::score::Score;
use crate::score::agreement::cases;
use crate::simulate::composed::{Composition, Noise, Part, Truth, least_uv};
use crate::text::Name;
use crate::text::format::{duration, number};
use crate::view::View;

const PAGE_S: u32 = 8;
/// The page for labels that mostly last longer than a second.
const EPISODE_PAGE_S: f64 = 60.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Difficulty {
    Easy,
    Medium,
    Hard,
}

impl Difficulty {
    pub const ALL: [Self; 3] = [Self::Easy, Self::Medium, Self::Hard];

    /// The labels that its pages call for.
    fn labels(self) -> &'static [&'static str] {
        &["spike", "sharp", "slow-wave", "gamma-spike"][..self as usize + 2]
    }

    fn composition(self, seed: u64) -> Composition {
        let (background_uv, uv, spike_ms, sharp_ms, distractors) = match self {
            Self::Easy => (2.0, (45.0, 70.0), (25.0, 45.0), (130.0, 210.0), 0),
            Self::Medium => (3.0, (30.0, 55.0), (25.0, 55.0), (100.0, 210.0), 1),
            Self::Hard => (4.0, (25.0, 40.0), (30.0, 60.0), (85.0, 225.0), 3),
        };
        let kinds_ms = &[spike_ms, sharp_ms, (300.0, 390.0), (9.0, 13.0)][..self.labels().len()];
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut slots_s: Vec<f64> = (0..9).map(|slot| 0.6 + 0.85 * f64::from(slot)).collect();
        slots_s.shuffle(random);
        slots_s.truncate(distractors + random.random_range(3..=6));
        let part = |(index, slot_s): (usize, f64)| {
            let (at_s, sign) = (
                slot_s + random.random_range(-0.12..0.12),
                if random.random_bool(0.6) { -1.0 } else { 1.0 },
            );
            let (ms, uv) = match index < distractors {
                true if index == 1 => {
                    return Part::Rhythm {
                        at_s: at_s - 0.2,
                        hz: 24.0,
                        pieces: vec![(0.4, 0.0)],
                        uv: 20.0,
                        harmonics: Vec::new(),
                        label: None,
                    };
                }
                true => (spike_ms, (10.0, 13.0)),
                false => (kinds_ms[random.random_range(0..kinds_ms.len())], uv),
            };
            Part::Wave {
                at_s,
                after_ms: 0.0,
                ms: random.random_range(ms.0..ms.1),
                uv: sign * random.random_range(uv.0..uv.1),
            }
        };
        let parts = slots_s.into_iter().enumerate().map(part).collect();
        Composition {
            seconds: PAGE_S,
            rate_hz: 1024,
            resampled_hz: None,
            seed,
            background: Noise::Suppressed(background_uv),
            parts,
        }
    }

    pub fn deal(self, seed: u64) -> Result<PracticePage> {
        let composed = self.composition(seed).compose("practice.edf", &Progress::default())?;
        Ok(PracticePage {
            view: plain(
                View { filters: Filters::default(), ..View::default() },
                Span::between(0.0, PAGE_S.into()),
            ),
            setup: without_detectors(Setup::default()),
            labels: self.labels().iter().map(|&label| label.into()).collect(),
            events: composed.events(),
            recording: composed.recording,
            simulated: composed.truth,
        })
    }
}

/// A view with nothing in it that gives the answer away.
fn plain(view: View, page: Span) -> View {
    let View { filters, order, uv_per_mm, negative_up, .. } = view;
    let mut view = View { page, filters, order, uv_per_mm, negative_up, ..View::default() };
    for pane in &mut view.layout.pictures[1..] {
        pane.shown = false;
    }
    view.layout.detectors.shown = false;
    view.layout.traces.weight = 3.2;
    view
}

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
        let view = view.unwrap_or_else(|| {
            let profile = setup.profile.unwrap_or_else(|| Profile::guess(&recording).profile);
            View::of_profile(profile, signals.len(), recording.duration_s())
        });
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
        let episodes = labels
            .annotations
            .iter()
            .filter(|annotation| annotation.extent.duration_s > 1.0)
            .count();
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
            let problem = "has no labelled page to practise on; give it a review, or a table called <stem>_events.tsv";
            return Err(Error::file(&recording.path, problem));
        }
        Ok(Self { recording, view, setup: without_detectors(setup), labels, pages })
    }

    pub fn pages(&self) -> usize {
        self.pages.len()
    }

    /// Goes round to the first after the last.
    pub fn deal(&self, number: usize) -> PracticePage {
        let page = self.pages[number % self.pages.len()];
        let is_on_page = |annotation: &&Annotation| {
            annotation
                .extent
                .peak_s
                .map_or(annotation.extent.span().overlaps(page), |peak_s| page.contains(peak_s))
        };
        let mut labels = self.labels.names();
        labels.sort_by_key(|name| label_rank(name));
        PracticePage {
            recording: self.recording.clone(),
            view: plain(self.view.clone(), page),
            setup: self.setup.clone(),
            labels,
            events: self.labels.annotations.iter().filter(is_on_page).cloned().collect(),
            simulated: Vec::new(),
        }
    }
}

pub struct PracticePage {
    pub recording: Arc<Recording>,
    pub view: View,
    pub setup: Setup,
    /// What the student is to look for.
    pub labels: Vec<Name>,
    pub events: Vec<Annotation>,
    /// Everything that was put into a simulated page, event or not.
    pub(super) simulated: Vec<Truth>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Finding {
    Hit,
    Miss,
    /// A wrong label counts both as a miss and as a false mark.
    WrongLabel,
    FalseMark,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Judged {
    pub finding: Finding,
    /// The true event, or else the false mark.
    pub annotation: Annotation,
    pub reason: String,
}

pub fn score<'a>(judged: impl IntoIterator<Item = &'a Finding> + Clone) -> Score {
    let count = |finding| judged.clone().into_iter().filter(|own| **own == finding).count();
    let wrong = count(Finding::WrongLabel);
    Score::new(count(Finding::Hit), count(Finding::FalseMark) + wrong, count(Finding::Miss) + wrong)
}

/// What makes a wave one of its kind.
pub fn definition(label: &str) -> &'static str {
    match label {
        "gamma-spike" => " A gamma spike lasts under 20 ms.",
        "spike" => " A spike lasts under 70 ms.",
        "sharp" => " A sharp lasts 70 to 250 ms.",
        "slow-wave" => " A slow wave lasts over 250 ms.",
        _ => "",
    }
}

impl PracticePage {
    /// Judges the marks, in order of time. A mark that is not on the page is ignored.
    pub fn judge(&self, marks: &[Annotation], signals: &[Signal]) -> Result<Vec<Judged>> {
        let marks = marks
            .iter()
            .filter(|mark| mark.extent.span().overlaps(self.view.page))
            .cloned()
            .collect();
        let everywhere: Spans = vec![Span::between(-1.0, self.recording.duration_s() + 1.0)].into();
        let mut judged = Vec::new();
        for case in cases(&[self.events.clone(), marks], &everywhere, false) {
            let (finding, annotation) = match (&case.0[0], &case.0[1]) {
                (Some(event), Some(_)) if case.is_unanimous() => (Finding::Hit, event),
                (Some(event), Some(_)) => (Finding::WrongLabel, event),
                (Some(event), None) => (Finding::Miss, event),
                (None, Some(mark)) => (Finding::FalseMark, mark),
                (None, None) => continue,
            };
            let what = match finding {
                Finding::FalseMark => self.instead(annotation, signals)?,
                _ => format!(
                    "{}{}.{}",
                    annotation.label,
                    self.size(annotation, signals)?,
                    definition(&annotation.label)
                ),
            };
            let reason = if finding == Finding::WrongLabel
                && let Some(mark) = &case.0[1]
            {
                format!("Not {} but {what}", mark.label)
            } else if finding == Finding::FalseMark {
                what
            } else {
                format!("True label: {what}")
            };
            judged.push(Judged { finding, annotation: annotation.clone(), reason });
        }
        judged.sort_by(|a, b| {
            a.annotation.extent.anchor_s().total_cmp(&b.annotation.extent.anchor_s())
        });
        Ok(judged)
    }

    /// The wave's size as it was simulated or, on a real recording, as it is measured.
    fn size(&self, annotation: &Annotation, signals: &[Signal]) -> Result<String> {
        let known = self.simulated.iter().find(|truth| truth.annotation == *annotation);
        let row =
            annotation.channel.as_ref().map_or(Some(0), |own| find_signal(signals, own.first()));
        let size = match (
            known,
            row.and_then(|row| signals.get(row)).filter(|signal| signal.is_voltage),
        ) {
            (Some(truth), _) => Some((annotation.extent.duration_s, truth.uv)),
            (None, Some(signal)) => evidence(signal, annotation.extent, Filters::default())?
                .and_then(|evidence| evidence.wave)
                .map(|wave| (wave.duration_s(), wave.amplitude.into())),
            (None, None) => None,
        };
        Ok(size.map_or(
            format!(" of {}", duration(annotation.extent.duration_s)),
            |(duration_s, uv)| {
                format!(" of {} and {} µV", duration(duration_s), number(uv.abs().round()))
            },
        ))
    }

    /// What lies under a false mark.
    fn instead(&self, mark: &Annotation, signals: &[Signal]) -> Result<String> {
        let near = |annotation: &Annotation| {
            annotation.extent.span().overlaps(Span::around(mark.extent.anchor_s(), 0.1))
        };
        let under = self.simulated.iter().find(|truth| near(&truth.annotation));
        Ok(match under {
            Some(truth) if truth.is_event => {
                format!("Beside the apex of a {}, or a second mark on it.", truth.annotation.label)
            }
            Some(truth) if truth.annotation.extent.peak_s.is_none() => {
                "Part of a fast rhythm. A transient stands alone.".into()
            }
            Some(truth) => format!(
                "Only {} µV. It takes {} µV to count.",
                number(truth.uv.abs().round()),
                least_uv(&truth.annotation.label)
            ),
            None if !self.simulated.is_empty() => "Background: no wave was put there.".into(),
            None => format!("The teacher has no label on this wave{}.", self.size(mark, signals)?),
        })
    }
}
