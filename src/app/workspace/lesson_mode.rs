//! A session that shows a lesson or a page of practice. Nothing in it is stored.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Workspace;
use super::document::{Document, Saver};
use crate::analysis::events::{Event, Origin};
use crate::app::action::BottomPanel;
use crate::app::labels::LabelScheme;
use crate::lesson::practice::{Judged, PracticePage};
use crate::lesson::{Callout, PreparedScene, ScenePanel};
use crate::recording::{Recording, Span};
use crate::review::annotations::Annotation;
use crate::review::{Review, Setup, Tuning};
use crate::view::View;

/// A shorter lesson does without the overview.
const OVERVIEW_FROM_S: f64 = 900.0;

#[derive(Default)]
pub(super) struct LessonMode {
    /// Practice is not a lesson.
    is_lesson: bool,
    /// What the page is kept within.
    bounds: Option<Span>,
    /// The amplitude that the sensitivity is fitted to, until the user chooses a sensitivity.
    reach_uv: Option<f64>,
    /// The bottom and the top of a detector's plot, where the lesson gives them.
    detector_ranges: BTreeMap<String, (f64, f64)>,
    callouts: Vec<Callout>,
    /// The true events, where they are to be seen.
    truth: Vec<Annotation>,
    /// Once a page of practice has been checked.
    judged: Option<Vec<Judged>>,
}

impl Workspace {
    fn staged(
        recording: Arc<Recording>,
        (setup, view): (Setup, View),
        lesson_mode: LessonMode,
        labels: LabelScheme,
    ) -> Self {
        let document =
            Document::new(String::new(), Review::new(Tuning::default(), setup), Saver::nowhere());
        let mut workspace = Self::new(recording, document, view, labels);
        *workspace.warnings_mut() = Default::default();
        workspace.lesson_mode = Some(lesson_mode);
        workspace
    }

    /// The new workspace keeps the page and gain of the one `before`, which showed the same lesson.
    pub fn for_lesson(prepared: &PreparedScene, before: Option<(&Self, &PreparedScene)>) -> Self {
        let recording = prepared.composed.recording.clone();
        let mut workspace = Self::staged(
            recording,
            (prepared.scene.setup(), prepared.scene.view()),
            LessonMode::default(),
            LabelScheme::default(),
        );
        if let Some((before, _)) = before {
            workspace.change_view(|view| *view = before.view().clone());
        }
        workspace.restage(prepared, before.map(|(_, prepared)| prepared));
        workspace
    }

    /// Shows a new scene. A setting that is the same in the scene `before` stays as the user has
    /// set it.
    pub fn restage(
        &mut self,
        PreparedScene { scene, composed, tuning, .. }: &PreparedScene,
        before: Option<&PreparedScene>,
    ) {
        let (view, earlier) = (scene.view(), before.map_or(scene, |before| &before.scene).view());
        self.change_view(|own| {
            if view.page != earlier.page {
                own.page = view.page;
            }
            if view.layout != earlier.layout {
                own.layout = view.layout;
            }
            if view.filters != earlier.filters {
                own.filters = view.filters;
            }
            if view.negative_up != earlier.negative_up {
                own.negative_up = view.negative_up;
            }
            own.pictures = view.pictures;
        });
        self.replace_review(Review::new(tuning.clone(), scene.setup()));
        self.activate_the_first();
        let panel = scene.sheet.map(|sheet| match sheet {
            ScenePanel::Rules => BottomPanel::Rules,
            ScenePanel::Training => BottomPanel::Training,
            ScenePanel::Counts => BottomPanel::Counts,
        });
        self.set_bottom_panel(panel);
        let truth = if scene.show_truth || scene.select_s.is_some() {
            composed.events()
        } else {
            Vec::new()
        };
        // A wave that is too small to count can still be followed through the rules.
        let selected = scene.select_s.and_then(|select_s| {
            let apart_s = |wave: &&Annotation| (wave.extent.anchor_s() - select_s).abs();
            let waves = composed.truth.iter().map(|truth| &truth.annotation);
            waves.min_by(|a, b| apart_s(a).total_cmp(&apart_s(b)))
        });
        let truth = selected
            .into_iter()
            .chain(truth.iter().filter(|annotation| Some(*annotation) != selected))
            .cloned()
            .collect();
        self.lesson_mode = Some(LessonMode {
            is_lesson: true,
            reach_uv: Some(scene.reach_uv),
            detector_ranges: scene.detector_ranges.clone(),
            callouts: scene.callouts.clone(),
            truth,
            ..LessonMode::default()
        });

        self.decide_all();
        if selected.is_some() {
            let is_first = |event: &&Event| event.origin == Origin::Reference(0);
            self.select(self.events().all.iter().find(is_first).cloned());
        }
    }

    pub fn for_practice(page: &PracticePage, labels: LabelScheme) -> Self {
        let is_one_simulated_channel =
            page.recording.simulated && page.recording.channels.len() == 1;
        let reach_uv = page.reach_uv.or(is_one_simulated_channel.then_some(90.0));
        let lesson_mode =
            LessonMode { bounds: Some(page.view.page), reach_uv, ..LessonMode::default() };
        let mut workspace = Self::staged(
            page.recording.clone(),
            (page.setup.clone(), page.view.clone()),
            lesson_mode,
            labels,
        );
        if let Some(label) = page.labels.first() {
            workspace.take_pen(label.clone());
        }
        workspace
    }

    /// Judges the marks so far, and shows the true events.
    pub fn check(&mut self, page: &PracticePage) -> crate::error::Result<&[Judged]> {
        self.collect_snaps(true);
        let marks = crate::review::annotations::AnnotationSet::of(self.review()).annotations;
        let judged = page.judge(&marks, self.signals())?;
        if let Some(lesson_mode) = &mut self.lesson_mode {
            lesson_mode.truth.clone_from(&page.events);
        }
        self.select(None);
        self.list_now();
        self.set_page(page.view.page);
        Ok(self.lesson_mode.get_or_insert_default().judged.insert(judged))
    }

    /// Whether it shows a lesson or a page of practice.
    pub fn is_staged(&self) -> bool {
        self.lesson_mode.is_some()
    }

    pub fn is_lesson(&self) -> bool {
        self.lesson_mode.as_ref().is_some_and(|mode| mode.is_lesson)
    }

    pub(super) fn page_bounds(&self) -> Option<Span> {
        self.epoch().or_else(|| self.lesson_mode.as_ref()?.bounds)
    }

    pub(super) fn lesson_reach_uv(&self) -> Option<f64> {
        self.lesson_mode.as_ref()?.reach_uv
    }

    pub fn lesson_range(&self, detector: &str) -> Option<(f64, f64)> {
        self.lesson_mode.as_ref()?.detector_ranges.get(detector).copied()
    }

    pub fn callouts(&self) -> &[Callout] {
        self.lesson_mode.as_ref().map_or(&[], |mode| &mode.callouts)
    }

    /// Goes back to the scene's own page and sensitivity, which the text of a step counts on.
    pub fn reset_lesson_view(&mut self, prepared: &PreparedScene) {
        self.change_view(|view| *view = prepared.scene.view());
    }

    pub(super) fn true_events(&self) -> &[Annotation] {
        self.lesson_mode.as_ref().map_or(&[], |mode| &mode.truth)
    }

    pub fn judged(&self) -> Option<&[Judged]> {
        self.lesson_mode.as_ref()?.judged.as_deref()
    }

    /// The event that stands for an annotation on the traces. Where several marks were judged as
    /// one, it is the first of them.
    pub fn event_of(&self, annotation: &Annotation) -> Option<&Event> {
        let during = || self.events().during(annotation.extent.span());
        let same = during().find(|event| event.annotation() == *annotation);
        same.or_else(|| during().find(|event| event.label == annotation.label))
    }

    pub fn has_overview(&self) -> bool {
        self.page_bounds().is_none()
            && (!self.is_staged() || self.recording().duration_s() >= OVERVIEW_FROM_S)
    }

    /// Whether all that it shows has been computed.
    pub fn is_complete(&self) -> bool {
        self.progress().is_none() && !self.is_listing() && !self.page.is_busy()
    }
}
