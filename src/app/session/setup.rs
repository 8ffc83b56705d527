//! Changing what is analysed, and keeping the session in line with it.
//!
//! Every change is an edit of the review's [`Setup`]. [`Session::follow_setup`] then sees what
//! differs, so an undo or redo takes the same path as the change itself.

use super::{Session, Tab, Topic};
use crate::app::action::Action;
use crate::app::jobs::{Lane, Worker};
use crate::app::locating::Given;
use crate::recording::Montage;
use crate::review::{Counting, Edit, Setup};

impl Session {
    pub fn setup(&self) -> &Setup {
        self.review.setup()
    }

    /// One step to undo.
    pub(super) fn change_setup(&mut self, change: impl FnOnce(&mut Setup)) {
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
            != (&self.followed.montage, &self.followed.corrections)
        {
            self.make_drawable(&mut setup);
        }
        (setup != *self.setup()).then(|| Edit::Setup(setup.into()))
    }

    fn make_drawable(&mut self, setup: &mut Setup) {
        if let Err(error) =
            setup.montage.derive(&self.recording.corrected(&setup.corrections).into())
        {
            self.error = Some(error.to_string());
            setup.montage = Montage::AsRecorded;
        }
    }

    /// A drag of one of its numbers is one step to undo.
    pub(super) fn set_counting(&mut self, counting: Counting) {
        if let Some(edit) = self.setup_edit(|setup| setup.counting = counting) {
            self.edit(vec![edit], true);
        }
    }

    /// For a setup that is no edit, but the state that the review is opened in.
    pub(super) fn start_with(&mut self, setup: Setup) {
        self.review.start_with(setup);
        self.follow_setup();
        self.merge();
    }

    /// Makes the traces of a session that has none yet.
    pub(super) fn start_from_setup(&mut self) {
        let mut setup = self.setup().clone();
        self.make_drawable(&mut setup);
        self.recording = self.recording.corrected(&setup.corrections).into();
        self.followed = setup.clone();
        self.review.start_with(setup);
        let first_on = self.turned_on().next();
        self.active = first_on.unwrap_or(0);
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
        if self.followed == *self.setup() {
            return;
        }
        let now = self.setup().clone();
        let before = std::mem::replace(&mut self.followed, now.clone());
        if now.blind && !before.blind {
            self.sheet.take_if(|sheet| Action::Toggle(*sheet).unblinds());
            (self.similar, self.tiles) = Default::default();
            self.tab = Tab::Events;
        }
        if now.reference != before.reference {
            self.scoring.forget_reference();
        }
        self.keep_a_running_detector_active(&before);
        let (old, new) = (&before.corrections, &now.corrections);
        if new != old {
            self.recording = self.recording.corrected(new).into();
        }
        let has_other_samples = now.montage != before.montage
            || (&new.types, &new.units) != (&old.types, &old.units)
            || (new.bad != old.bad && now.montage == Montage::Average);
        if now.montage != before.montage {
            self.first_row = 0;
        }
        if has_other_samples || new != old || now.hidden != before.hidden {
            self.derive_traces(has_other_samples);
        }
        let chosen = |setup: &Setup| {
            (setup.detectors.clone(), setup.channels.clone(), setup.selected_only, setup.blind)
        };
        if now.scope != before.scope {
            self.start_again(true);
        } else if chosen(&now) != chosen(&before) {
            self.decide_all();
        }
        if now.profile != before.profile {
            self.follow_profile(before);
        }
    }

    /// A detector that has just been turned on becomes the active one.
    fn keep_a_running_detector_active(&mut self, before: &Setup) {
        let was_off = |&index: &usize| {
            !before.detectors.iter().any(|id| id == self.analyses[index].info().id)
        };
        let newly_on = self.turned_on().find(was_off);
        let still_on = self.is_on(self.active).then_some(self.active);
        let first_on = self.turned_on().next();
        self.active = newly_on.or(still_on).or(first_on).unwrap_or(self.active);
    }

    /// Warns of amplitudes that no EEG has, and takes that back once the unit is corrected.
    pub(super) fn check_amplitudes(&mut self, worker: &Worker) {
        if self.staging.is_some() {
            return;
        }
        let checked =
            |session: &Self| session.amplitude_check.get().map(|(_, warnings)| warnings.clone());
        let (before, recording) = (checked(self), self.recording.clone());
        self.amplitude_check.want(recording.corrections().clone(), |_| {
            worker.spawn(Lane::Disk, move |_| Ok(recording.amplitude_warnings()))
        });
        if let Some(warnings) = checked(self).filter(|now| Some(now) != before.as_ref()) {
            let warnings = warnings.iter().map(|warning| format!("Check the units. {warning}"));
            self.warnings.replace(Topic::Amplitude, warnings);
        }
    }
}
