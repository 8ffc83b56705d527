//! Applying one detector's thresholds to what it has measured, on any thread.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::analysis::examined::Search;
use crate::analysis::pipeline::{Job, Outcome};
use crate::detectors::Measurement;
use crate::recording::Span;
use crate::text::Name;

pub type Measurements = BTreeMap<Name, Arc<Measurement>>;

/// What a detector has found, with the measurements that its detections refer to.
#[derive(Default)]
pub struct Decided {
    /// How often the detector's settings or measurements had changed when this was decided.
    pub(super) revision: u64,
    pub outcome: Outcome,
    pub(super) measurements: Measurements,
    /// Whether some channel has been measured only around the page.
    pub is_provisional: bool,
}

impl Decided {
    /// The time in which `job` has looked for events on the whole of a channel. It leaves out what a
    /// growing recording has gained since it was measured.
    pub fn searches(&self, job: &Job) -> Vec<Search> {
        let end_s = self.measurements.values().map(|own| own.end_s).reduce(f64::min);
        let Some(end_s) = end_s.filter(|_| !self.is_provisional) else { return Vec::new() };
        let (mut searches, gained) = (Search::of(job, &self.outcome), Span::between(end_s, 1e12));
        for search in &mut searches {
            search.spans = search.spans.without(&vec![gained].into());
        }
        searches
    }
}

pub enum Decision {
    Made(Arc<Decided>),
    /// The job gives the outcome, which is still empty.
    Due(Job, Box<Decided>),
}

impl Decision {
    pub fn make(self) -> Arc<Decided> {
        match self {
            Self::Made(decided) => decided,
            Self::Due(job, mut decided) => {
                decided.outcome = job.decide(|name| Some(&**decided.measurements.get(name)?));
                decided.into()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::ChosenBy;
    use crate::detectors::{MORPHOLOGY, Settings, measure};
    use crate::progress::Progress;
    use crate::review::Tuning;
    use crate::testing::{reference_signal, signal_of};

    #[test]
    fn what_a_recording_has_gained_since_it_was_measured_is_not_examined() {
        let [before, grown] = [10.0, 30.0].map(|end_s| signal_of(256.0, end_s, reference_signal));
        let settings = Settings::new(MORPHOLOGY, &Tuning::default());
        let measured = measure(MORPHOLOGY, &before, &settings, &Progress::default()).unwrap();
        let job = Job::new(MORPHOLOGY, &settings, &[&grown], ChosenBy::Flags);
        let measurements = [(grown.name.clone(), measured.into())].into();
        let due = Decided { measurements, ..Decided::default() };
        let decided = Decision::Due(job.clone(), due.into()).make();
        assert_eq!(decided.searches(&job)[0].spans.total_s(), 10.0);
    }
}
