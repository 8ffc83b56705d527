//! Keeping a model of the rater's verdicts up to date.

use std::sync::Arc;

use crate::analysis::events::Events;
use crate::app::action::BottomPanel;
use crate::app::derived::Identity;
use crate::app::jobs::{Lane, Latest, Worker};
use crate::app::workspace::Workspace;
use crate::bulk_review::learner::{FEWEST_TO_PROPOSE, Learned, learn};

#[derive(Default)]
pub struct Learning {
    learned: Latest<Identity<Events>, Arc<Learned>>,
}

fn is_wanted(workspace: &Workspace) -> bool {
    workspace.shows(BottomPanel::Gallery) || workspace.setup().proposing
}

impl Learning {
    pub fn refresh(&mut self, workspace: &mut Workspace, worker: &Worker) {
        if !is_wanted(workspace) {
            return self.learned.pause();
        }
        self.learned.want(Identity::of(workspace.events_without_predictions()), |events| {
            let (signals, shapes) = (workspace.signals().to_vec(), workspace.shapes().clone());
            worker.spawn(Lane::BulkReview, move |progress| {
                learn(&events, &signals, &shapes, progress).map(Arc::new)
            })
        });
        if let Some((_, learned)) = self.learned.get()
            && workspace.learned().is_none_or(|shown| !Arc::ptr_eq(shown, learned))
        {
            workspace.set_learned(learned.clone());
        }
    }

    /// Whether the predictions are still to catch up with the verdicts.
    pub fn is_behind(&self, workspace: &Workspace) -> bool {
        let events = Identity::of(workspace.events_without_predictions());
        let is_current =
            self.learned.get().is_some_and(|(learned_from, _)| *learned_from == events);
        is_wanted(workspace)
            && (!is_current || workspace.is_listing())
            && self.learned.error().is_none()
    }
}

pub fn toggle_proposing(workspace: &mut Workspace) {
    let rulings = workspace.review().verdicts().len() + workspace.review().answers().len();
    if !workspace.setup().proposing && rulings < FEWEST_TO_PROPOSE {
        return workspace.tell(&format!(
            "Predictions need at least {FEWEST_TO_PROPOSE} decisions. Accept some detections and \
             reject others first."
        ));
    }
    workspace.change_setup(|setup| setup.proposing = !setup.proposing);
    workspace.tell(if workspace.setup().proposing {
        "Counts and exports now use predictions for the detections that you have not reviewed."
    } else {
        "Predictions are off."
    });
}
