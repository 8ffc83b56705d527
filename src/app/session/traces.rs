//! Which traces there are: the montage, their order and the bad ones.

use super::Session;
use crate::review::Name;
use crate::review::view::Traces;

use crate::recording::{Montage, Signal};

impl Session {
    /// Returns whether the recording has that montage.
    pub(super) fn set_montage(&mut self, montage: Montage) -> bool {
        self.derive_traces(montage, true)
    }

    /// For when the recording has grown. What is drawn and measured stays until it is replaced.
    pub(super) fn lengthen_traces(&mut self) {
        if let Ok(derived) = self.view.montage.derive_with(&self.recording, &self.view.traces.bad) {
            (self.signals, self.all_signals) =
                (self.view.traces.shown(derived.signals.clone()), derived.signals);
            self.scoped =
                self.signals.iter().map(|signal| signal.limited_to(&self.view.scope)).collect();
            self.analyses.iter_mut().for_each(|analysis| analysis.scan.note_growth());
        }
    }

    /// What was measured is kept, unless a trace has other samples under the same name.
    pub(super) fn derive_traces(&mut self, montage: Montage, has_other_samples: bool) -> bool {
        let derived = match montage.derive_with(&self.recording, &self.view.traces.bad) {
            Ok(derived) => derived,
            Err(error) => {
                self.error = Some(error.to_string());
                return false;
            }
        };
        let new: Vec<_> =
            derived.warnings.into_iter().filter(|w| !self.warnings.contains(w)).collect();
        self.warnings.extend(new);
        self.first_row = if montage == self.view.montage { self.first_row } else { 0 };
        self.view.montage = montage;
        (self.signals, self.all_signals) =
            (self.view.traces.shown(derived.signals.clone()), derived.signals);
        self.page.clear();
        self.ruler = None;
        if has_other_samples {
            (self.shapes, self.similar) = Default::default();
        }
        self.start_again(has_other_samples);
        true
    }

    /// The name under which a trace is marked as bad: its channel's, unless it is a pair.
    pub fn bad_name(&self, signal: &Signal) -> Name {
        if self.view.montage.is_bipolar() {
            signal.name.clone()
        } else {
            signal.recorded_name.clone()
        }
    }

    pub(super) fn toggle_bad(&mut self) {
        let (Some(signal), mut traces) = (self.signal().cloned(), self.view.traces.clone()) else {
            return;
        };
        let name = self.bad_name(&signal);
        if signal.is_bad && !traces.bad.contains(&name) {
            return self
                .tell("It is made from a bad channel, which is marked in the as-recorded montage");
        }
        traces.bad.retain(|bad| *bad != name);
        traces.bad.extend((!signal.is_bad).then_some(name));
        self.choose_traces(traces);
        self.tell(&format!(
            "{} is {}",
            signal.name,
            if signal.is_bad {
                "good again"
            } else {
                "bad: no detector runs on it, and an average leaves it out"
            }
        ));
    }

    pub(super) fn choose_traces(&mut self, traces: Traces) {
        self.view.channel = self.signal().map(|signal| signal.name.clone());
        let has_other_samples = std::mem::replace(&mut self.view.traces, traces).bad
            != self.view.traces.bad
            && self.view.montage == Montage::Average;
        self.derive_traces(self.view.montage.clone(), has_other_samples);
    }
}
