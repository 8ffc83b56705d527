//! Which traces there are: the montage, their order and the bad ones.

use std::sync::Arc;

use super::{Topic, Workspace};
use crate::analysis::Traces;
use crate::app::workspace::Recording;
use crate::bulk_review::Shapes;
use crate::files;
use crate::recording::{ChannelCorrections, ChannelSet, Montage, Signal, find_signal, find_trace};
use crate::text::Name;

pub(super) struct MontageTraces {
    traces: Traces,
    shapes: Arc<Shapes>,
}

impl MontageTraces {
    pub fn new(traces: Traces) -> Self {
        Self { traces, shapes: Arc::default() }
    }
}

impl Workspace {
    /// A montage that the recording lacks is refused with a message.
    pub(super) fn set_montage(&mut self, montage: Montage) {
        match montage.derive(self.recording()) {
            Ok(_) => self.change_setup(|setup| setup.montage = montage),
            Err(error) => self.report_error(error),
        }
    }

    pub fn recording(&self) -> &Arc<Recording> {
        self.montage.traces.recording()
    }

    pub fn name(&self) -> String {
        files::name(&self.recording().path)
    }

    pub(super) fn traces(&self) -> &Traces {
        &self.montage.traces
    }

    /// The traces that are shown, in their order.
    pub fn signals(&self) -> &[Signal] {
        self.traces().shown()
    }

    /// Every trace of the montage, also the hidden ones.
    pub fn all_signals(&self) -> &[Signal] {
        self.traces().all()
    }

    /// Whether there is no signal to draw, as in a file of annotations alone.
    pub fn is_empty(&self) -> bool {
        self.signals().is_empty() || self.recording().spans.is_empty()
    }

    /// The cache of events' shapes. It is replaced whenever a trace's name comes to mean other samples.
    pub fn shapes(&self) -> &Arc<Shapes> {
        &self.montage.shapes
    }

    /// Returns the montage's warnings.
    fn make_traces(&mut self, recording: &Recording) -> Vec<String> {
        match Traces::derive(recording, self.setup(), &self.view().order) {
            Ok(traces) => {
                self.montage.traces = traces;
                self.traces().warnings().to_vec()
            }
            Err(error) => vec![error.to_string()],
        }
    }

    /// Call this when the recording has grown. What is drawn and measured stays until it is
    /// replaced.
    pub(super) fn lengthen_traces(&mut self, grown: &Recording) {
        self.make_traces(grown);
        self.note_growth();
    }

    /// What was measured is kept, unless a trace has other samples under the same name.
    pub(super) fn derive_traces(&mut self, has_other_samples: bool) {
        let warnings = self.make_traces(&self.recording().clone());
        self.warnings_mut().withdraw(Topic::Montage);
        self.warnings_mut().add(Topic::Montage, warnings);
        self.page.clear();
        self.remove_ruler();
        if has_other_samples {
            self.montage.shapes = Arc::default();
            self.forget_measurements();
            self.set_matches(Vec::new());
        }
        self.decide_all();
    }

    pub fn row_of(&self, channel: &str) -> Option<usize> {
        self.signals().iter().position(|signal| &*signal.name == channel)
    }

    /// The row of the first of these channels that is shown.
    pub fn first_row_of(&self, channels: &ChannelSet) -> Option<usize> {
        channels.names().iter().find_map(|name| self.row_of(name))
    }

    /// The trace that an event on these channels is measured on, whether or not the montage has
    /// it. For an event on all channels, that is the selected one.
    pub fn trace_of(&self, channels: Option<&ChannelSet>) -> Option<Signal> {
        let Some(channels) = channels else { return self.signal().cloned() };
        let row =
            self.first_row_of(channels).or_else(|| find_signal(self.signals(), channels.first()));
        row.map(|row| self.signals()[row].clone())
            .or_else(|| find_trace(self.recording(), channels.first()))
    }

    /// The name under which a trace is marked as bad: its channel's, unless it is a difference of two.
    pub fn bad_name(&self, signal: &Signal) -> Name {
        if self.setup().montage.is_bipolar() && signal.channel_indices().count() > 1 {
            signal.name.clone()
        } else {
            signal.recorded_name.clone()
        }
    }

    /// Marks a trace as bad or good. A pair may stay bad because of one of its channels.
    pub fn set_bad(&self, corrections: &mut ChannelCorrections, signal: &Signal, is_bad: bool) {
        corrections.bad.remove(&signal.name);
        corrections.set_bad(self.recording(), &self.bad_name(signal), is_bad);
    }

    pub fn toggle_bad(&mut self) {
        let Some(signal) = self.signal().cloned() else { return };
        let mut corrections = self.setup().corrections.clone();
        self.set_bad(&mut corrections, &signal, !signal.is_bad);
        self.change_setup(|setup| setup.corrections = corrections);
        let outcome = match (signal.is_bad, self.signal().is_some_and(|now| now.is_bad)) {
            (true, true) => {
                "made from a bad channel, which is marked under View > Channels, types and units"
            }
            (true, false) => "good again",
            (false, _) => "bad: no detector runs on it, and an average leaves it out",
        };
        self.tell(&format!("{} is {outcome}", signal.name));
    }

    pub(super) fn choose_channels(
        &mut self,
        order: Vec<Name>,
        hidden: Vec<Name>,
        corrections: ChannelCorrections,
    ) {
        let selected = self.signal().map(|signal| signal.name.clone());
        self.change_view(|view| view.channel = selected);
        if order != self.view().order {
            self.change_view(|view| view.order = order);
            self.derive_traces(false);
        }
        self.change_setup(|setup| (setup.hidden, setup.corrections) = (hidden, corrections));
    }
}
