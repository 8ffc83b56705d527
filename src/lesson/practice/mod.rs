//! Pages for a student to mark, and the judging of those marks.
//!
//! A [`PracticePage`] is dealt from a simulated [`PracticeSet`] or from a teacher's [`Exercise`].
//! Judging it gives one [`Judged`] for each event and each false mark. A [`PracticeResult`] collects
//! those, so that the student can hand them in.

mod exercise;
mod joining;
mod judging;
mod result;
mod sets;

use std::sync::Arc;

pub use self::exercise::Exercise;
pub use self::judging::{Finding, Judged, definition, score};
pub use self::result::{CheckedPage, PracticeResult};
pub use self::sets::PracticeSet;
use crate::recording::{Recording, Span};
use crate::review::Setup;
use crate::review::annotations::Annotation;
use crate::simulate::composed::Truth;
use crate::text::Name;
use crate::view::View;

pub struct PracticePage {
    pub recording: Arc<Recording>,
    pub view: View,
    pub setup: Setup,
    /// How far each row reaches to each side of zero. `None` leaves that to the view.
    pub reach_uv: Option<f64>,
    /// What the student is asked to do.
    pub task: &'static str,
    /// What the student is to look for.
    pub labels: Vec<Name>,
    pub events: Vec<Annotation>,
    /// Everything that was put into a simulated page, event or not.
    pub(super) simulated: Vec<Truth>,
}

/// A view of this page with nothing in it that gives the answer away.
fn plain(view: View, page: Span, traces: usize) -> View {
    let View { filters, order, uv_per_mm, negative_up, pictures, .. } = view;
    let mut view =
        View { page, filters, order, uv_per_mm, negative_up, pictures, ..View::default() };
    for pane in &mut view.layout.pictures[1..] {
        pane.shown = false;
    }
    view.layout.detectors.shown = false;
    view.layout.traces.weight = (0.7 * traces as f32).clamp(3.2, 12.0);
    view
}

/// A wave belongs to the page that has its apex, and a longer event to each page that shows some of it.
fn belongs_to(page: Span, annotation: &Annotation) -> bool {
    let extent = annotation.extent;
    if extent.peak_s.is_some() || extent.duration_s == 0.0 {
        (page.onset_s..page.end_s()).contains(&extent.anchor_s())
    } else {
        extent.span().shared_s(page) > 0.0
    }
}
