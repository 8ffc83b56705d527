//! Applying one detector's thresholds to what it has measured, on any thread.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::analysis::pipeline::{Job, Outcome};
use crate::detectors::Measurement;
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
