//! Keeping a subject's settings the same as its study's.

use super::Workspace;
use crate::detectors::Settings;
use crate::review::Setup;
use crate::study::StudySettings;

impl Workspace {
    /// A review with no labels takes all the study's settings. One with labels keeps the settings
    /// that its labels were made with, and takes only the study's time axis.
    pub fn enter_study(&mut self, settings: &StudySettings, zero_s: f64) {
        let was_saved = self.save_now();
        if self.review().has_labels() {
            self.change_setup(|setup| setup.counting = settings.counting(zero_s));
        } else {
            self.take_study_settings(settings, zero_s);
        }
        // The study sets these again at each opening, so they are no step to undo or to save.
        if was_saved {
            self.restart_history();
        }
    }

    pub fn take_study_settings(&mut self, settings: &StudySettings, zero_s: f64) {
        let mut edits = self.edits_to_tune(settings.detectors.iter().flatten(), &settings.tuning());
        edits.extend(self.setup_edit(|setup| settings.apply_to(setup, zero_s)));
        self.edit(edits, false);
    }

    /// Whether a run of the study would analyse this subject in another way than the window does.
    pub fn differs_from(&self, settings: &StudySettings) -> bool {
        let (own, tuning) = (self.setup(), settings.tuning());
        let mut wanted = own.clone();
        settings.apply_to(&mut wanted, own.counting.zero_s);
        let is_tuned = |index: usize| {
            let analysis = &self.analyses()[index];
            analysis.settings == Settings::new(analysis.detector(), &tuning)
        };
        let in_order = |mut setup: Setup| {
            setup.detectors.sort();
            Setup { counting: own.counting, ..setup }
        };
        settings.detectors.is_some()
            && (in_order(wanted) != in_order(own.clone()) || !self.turned_on().all(is_tuned))
    }
}
