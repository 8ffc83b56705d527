//! Changing what is analysed, and keeping the session in line with it.
//!
//! Every change is an edit of the review's [`Setup`]. [`Workspace::follow_setup`] then sees what
//! differs, so an undo or redo takes the same path as the change itself.

use super::{Given, Topic, Workspace};
use crate::app::action::{Action, Tab};
use crate::app::jobs::{Lane, Latest, Worker};
use crate::app::workspace::ChannelCorrections;
use crate::recording::Montage;
use crate::review::{CONSENSUS, Counting, Edit, Setup};

const BLIND: &str = "Blind mode is on. Detections and other people's labels are hidden.";

#[derive(Default)]
pub(super) struct SetupFollower {
    /// The setup that the traces and events were last brought into line with.
    followed: Setup,
    amplitude_check: Latest<ChannelCorrections, Vec<String>>,
}

impl Workspace {
    pub fn setup(&self) -> &Setup {
        self.review().setup()
    }

    /// Changes the setup, as one step to undo.
    pub fn change_setup(&mut self, change: impl FnOnce(&mut Setup)) {
        if let Some(edit) = self.setup_edit(change) {
            self.edit(vec![edit], false);
        }
    }

    /// `None` if nothing would change. If the channels no longer give the montage, they are shown
    /// as recorded.
    pub(super) fn setup_edit(&mut self, change: impl FnOnce(&mut Setup)) -> Option<Edit> {
        let mut setup = self.setup().clone();
        change(&mut setup);
        if (&setup.montage, &setup.corrections)
            != (&self.follower.followed.montage, &self.follower.followed.corrections)
        {
            self.make_drawable(&mut setup);
        }
        (setup != *self.setup()).then(|| Edit::Setup(setup.into()))
    }

    fn make_drawable(&mut self, setup: &mut Setup) {
        if let Err(error) =
            setup.montage.derive(&self.recording().corrected(&setup.corrections).into())
        {
            self.report_error(error);
            setup.montage = Montage::AsRecorded;
        }
    }

    pub fn toggle_blind(&mut self) {
        self.change_setup(|setup| setup.blind = !setup.blind);
        self.tell(if self.setup().blind { BLIND } else { "Blind mode is off." });
    }

    /// Makes a review blind from its start. Undo cannot take the rater out of that.
    pub fn start_blind(&mut self) {
        if !self.setup().blind {
            self.start_with(Setup { blind: true, ..self.setup().clone() });

            self.forget_history();
            self.tell(BLIND);
        }
    }

    pub fn is_consensus(&self) -> bool {
        self.rater() == CONSENSUS
    }

    /// A new consensus starts as the rater was looking at the recording, but with no detector on.
    pub fn start_consensus_from(&mut self, before: &Self) {
        self.start_with(Setup {
            detectors: Vec::new(),
            proposing: false,
            blind: false,
            ..before.setup().clone()
        });
        self.change_view(|view| *view = before.view().clone());
        self.derive_traces(false);
    }

    /// A drag of one of its numbers is one step to undo.
    pub(super) fn set_counting(&mut self, counting: Counting) {
        if let Some(edit) = self.setup_edit(|setup| setup.counting = counting) {
            self.edit(vec![edit], true);
        }
    }

    /// Sets the setup that the review opens with. This is not an edit, so it cannot be undone.
    pub(super) fn start_with(&mut self, setup: Setup) {
        self.set_starting_setup(setup);
        self.follow_setup();
        self.list_now();
    }

    /// Makes the traces of a session that has none yet.
    pub(super) fn start_from_setup(&mut self) {
        let mut setup = self.setup().clone();
        self.make_drawable(&mut setup);
        self.follower.followed = setup.clone();
        self.set_starting_setup(setup);
        self.activate_the_first();
        self.derive_traces(true);
    }

    /// What the command line says counts as an edit, so it is kept with the review.
    pub(super) fn take_given(&mut self, Given { corrections, profile }: Given) {
        self.change_setup(|setup| setup.corrections.extend(corrections));
        if let Some(profile) = profile {
            self.set_profile(profile);
        }
    }

    pub(super) fn follow_setup(&mut self) {
        if self.follower.followed == *self.setup() {
            return;
        }
        let now = self.setup().clone();
        let before = std::mem::replace(&mut self.follower.followed, now.clone());
        if now.blind && !before.blind {
            if self.bottom_panel().is_some_and(|panel| Action::Toggle(panel).description().unblinds)
            {
                self.set_bottom_panel(None);
            }
            self.set_matches(Vec::new());
            self.show_tab(Tab::Events);
        }
        self.keep_a_running_detector_active(&before);
        let (old, new) = (&before.corrections, &now.corrections);
        let has_other_samples = now.montage != before.montage
            || (&new.types, &new.units) != (&old.types, &old.units)
            || (new.bad != old.bad && now.montage.leaves_out_bad_channels());
        if now.montage != before.montage {
            self.scroll_rows(0);
        }
        if now.scope != before.scope {
            self.forget_measurements(|_| true);
        } else if new != old {
            self.forget_measurements(|detector| detector.uses_the_field());
        }
        if has_other_samples
            || new != old
            || now.hidden != before.hidden
            || now.scope != before.scope
        {
            self.derive_traces(has_other_samples);
        }
        let chosen = |setup: &Setup| {
            (setup.detectors.clone(), setup.channels.clone(), setup.selected_only, setup.blind)
        };
        if chosen(&now) != chosen(&before) {
            self.decide_all();
        }
        if now.profile != before.profile {
            self.follow_profile(before);
        }
    }

    /// Warns of amplitudes that no EEG has, and takes that back once the unit is corrected.
    pub(super) fn check_amplitudes(&mut self, worker: &Worker) {
        if self.is_staged() {
            return;
        }
        let checked = |workspace: &Self| {
            workspace.follower.amplitude_check.get().map(|(_, warnings)| warnings.clone())
        };
        let (before, recording) = (checked(self), self.recording().clone());
        self.follower.amplitude_check.want(recording.corrections().clone(), |_| {
            worker.spawn(Lane::Disk, move |_| Ok(recording.amplitude_warnings()))
        });
        if let Some(warnings) = checked(self).filter(|now| Some(now) != before.as_ref()) {
            let warnings = warnings.iter().map(|warning| format!("Check the units. {warning}"));
            self.warnings_mut().replace(Topic::Amplitude, warnings);
        }
    }
}
