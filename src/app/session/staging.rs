//! A session that shows a lesson or a page of practice. Nothing in it is stored.

use std::sync::Arc;

use super::{BottomPanel, Saver, Session};
use crate::analysis::events::{Event, Origin};
use crate::app::labels::LabelScheme;
use crate::lesson::practice::{Judged, PracticePage};
use crate::lesson::{PreparedScene, ScenePanel};
use crate::recording::{Recording, Span};
use crate::review::annotations::Annotation;
use crate::review::{Review, Setup, Tuning};
use crate::view::View;

/// A shorter lesson does without the overview.
const OVERVIEW_FROM_S: f64 = 900.0;

#[derive(Default)]
pub struct LessonMode {
    /// What the page is kept within.
    pub(super) bounds: Option<Span>,
    /// Sets the sensitivity until the user chooses one.
    pub(super) reach_uv: Option<f64>,
    /// The true events, where they are to be seen.
    pub(super) truth: Vec<Annotation>,
    /// Once a page of practice has been checked.
    pub judged: Option<Vec<Judged>>,
}

impl Session {
    fn staged(
        recording: Arc<Recording>,
        (setup, view): (Setup, View),
        staging: LessonMode,
        labels: LabelScheme,
    ) -> Self {
        let mut session = Self::of(
            recording,
            String::new(),
            Saver::nowhere(),
            (Review::new(Tuning::default(), setup), view),
            labels,
        );
        session.warnings = Default::default();
        session.staging = Some(staging);
        session
    }

    /// It keeps the page and gain of the session `before`, which showed the same lesson.
    pub fn for_lesson(stage: &PreparedScene, before: Option<(&Self, &PreparedScene)>) -> Self {
        let recording = stage.composed.recording.clone();
        let mut session = Self::staged(
            recording,
            (stage.scene.setup(), stage.scene.view()),
            LessonMode::default(),
            LabelScheme::default(),
        );
        if let Some((before, _)) = before {
            session.view = before.view.clone();
        }
        session.restage(stage, before.map(|(_, stage)| stage));
        session
    }

    /// Whatever the scene has not changed since the one `before` stays as the user has set it.
    pub fn restage(
        &mut self,
        PreparedScene { scene, composed, tuning, report, .. }: &PreparedScene,
        before: Option<&PreparedScene>,
    ) {
        let (view, earlier) = (scene.view(), before.map_or(scene, |before| &before.scene).view());
        if view.page != earlier.page {
            self.view.page = view.page;
        }
        if view.layout != earlier.layout {
            self.view.layout = view.layout;
        }
        self.view.pictures = view.pictures;
        self.review = Review::new(tuning.clone(), scene.setup());
        self.follow_setup();
        let first_on = self.turned_on().next();
        self.active = first_on.unwrap_or(0);
        self.sheet = scene.sheet.map(|sheet| match sheet {
            ScenePanel::Rules => BottomPanel::Rules,
            ScenePanel::Training => BottomPanel::Training,
            ScenePanel::Counts => BottomPanel::Counts,
        });
        let truth = if scene.show_truth || scene.select_s.is_some() {
            composed.events()
        } else {
            Vec::new()
        };
        // A wave that is too small to count can still be followed through the rules.
        let apart_s =
            |item: &&Annotation| (item.extent.anchor_s() - scene.select_s.unwrap_or(0.0)).abs();
        let waves =
            composed.truth.iter().map(|truth| &truth.item).filter(|_| scene.select_s.is_some());
        let selected = waves.min_by(|a, b| apart_s(a).total_cmp(&apart_s(b)));
        let truth = selected
            .into_iter()
            .chain(truth.iter().filter(|item| Some(*item) != selected))
            .cloned()
            .collect();
        self.staging =
            Some(LessonMode { reach_uv: Some(scene.reach_uv), truth, ..LessonMode::default() });
        self.training.set_report(report.clone());

        self.follow_tuning();
        self.decide_all();
        if selected.is_some() {
            self.select_origin(Origin::Reference(0));
        }
    }

    pub fn for_practice(page: &PracticePage, labels: LabelScheme) -> Self {
        let reach_uv =
            page.recording.simulated.then_some(90.0).filter(|_| page.recording.channels.len() == 1);
        let staging =
            LessonMode { bounds: Some(page.view.page), reach_uv, ..LessonMode::default() };
        let mut session = Self::staged(
            page.recording.clone(),
            (page.setup.clone(), page.view.clone()),
            staging,
            labels,
        );
        session.pen = page.labels.first().cloned().unwrap_or(session.pen);
        session
    }

    /// Judges the marks so far, and shows the true events.
    pub fn check(&mut self, page: &PracticePage) -> crate::error::Result<&[Judged]> {
        self.collect_snaps(true);
        let marks = crate::review::annotations::AnnotationSet::of(&self.review).items;
        let judged = page.judge(&marks, &self.signals)?;
        self.staging.iter_mut().for_each(|staging| staging.truth.clone_from(&page.events));
        self.select(None);
        self.merge();
        self.set_page(page.view.page);
        Ok(self.staging.get_or_insert_default().judged.insert(judged))
    }

    pub fn judged(&self) -> Option<&[Judged]> {
        self.staging.as_ref()?.judged.as_deref()
    }

    /// The event that stands for an item on the traces.
    pub fn event_of(&self, item: &Annotation) -> Option<&Event> {
        self.events.during(item.extent.span()).find(|event| event.item() == *item)
    }

    pub fn has_overview(&self) -> bool {
        self.staging.as_ref().is_none_or(|staging| {
            staging.bounds.is_none() && self.recording.duration_s() >= OVERVIEW_FROM_S
        })
    }

    /// Whether all that it shows has been computed.
    pub fn is_complete(&self) -> bool {
        self.progress().is_none() && !self.page.is_busy()
    }
}
