//! One trace of a montage: a channel, less its reference, in µV.

mod dropouts;
mod reference;
mod whole_head;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

pub(super) use self::dropouts::bridge;
use self::dropouts::read_mended;
pub(super) use self::reference::Reference;
pub use self::whole_head::WeightedSignals;
use super::electrodes::spelled_as_in;
use super::{ChannelType, Field, Recording, Span, Spans};
use crate::dsp::filter::{Biquad, ZeroPhase};
use crate::dsp::resample::Resampler;
use crate::dsp::{Series, first_at_or_after, mirrored};
use crate::error::Result;

/// The name of the signal that stands for all the electrodes together.
pub const WHOLE_HEAD: &str = "All electrodes";
const FEWEST_FOR_A_MEDIAN: usize = 8;
/// Less than this between two breaks is too little for a spectrum.
pub(super) const FRAGMENT_S: f64 = 1.0;

#[derive(Clone)]
pub struct Signal {
    /// The name is unique in its montage. Marks and verdicts refer to the trace by this name.
    pub name: Arc<str>,
    /// µV for any voltage; otherwise the channel's own unit.
    pub unit: String,
    pub rate_hz: f64,
    pub is_voltage: bool,
    pub channel_type: ChannelType,
    /// Whether its type is EEG and its voltage is known.
    pub is_eeg: bool,
    /// Whether it, or a channel that it is made from, is marked as bad.
    pub is_bad: bool,
    /// The name that its channel has as recorded.
    pub recorded_name: Arc<str>,
    recording: Arc<Recording>,
    channel: usize,
    gain: f64,
    reference: Option<Arc<Reference>>,
    segments: Arc<[Segment]>,
    /// The segments as they would be if no sample were missing.
    unbroken: Arc<[Segment]>,
    /// Where a signal from [`Self::bridged`] has no real samples.
    bridges: Arc<Spans>,
    /// The faster signal, with the same segments, that this one is resampled from.
    source: Option<Arc<(Signal, Resampler)>>,
    /// The recording's field, which is worked out when it is first needed.
    field: Arc<OnceLock<Option<Arc<Field>>>>,
}

/// How much of a signal is analysed, and at what rate.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AnalysisScope {
    /// The spans to analyse. If there are none, the whole recording is analysed.
    pub spans: Spans,
    /// A signal that is already this slow is left as it is.
    pub rate_hz: Option<f64>,
}

/// The samples of a signal between two gaps.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Segment {
    pub span: Span,
    pub length: i64,
    first_stored: u64,
}

impl Segment {
    /// Some of its samples, counted from its first.
    fn part(&self, samples: Range<i64>, rate_hz: f64) -> Self {
        let length = samples.end - samples.start;
        let span = Span {
            onset_s: self.span.onset_s + samples.start as f64 / rate_hz,
            duration_s: length as f64 / rate_hz,
        };
        Self { span, length, first_stored: self.first_stored + samples.start as u64 }
    }
}

/// The parts of `segments` outside `holes`, which are stored samples in order.
fn broken_at(segments: &Arc<[Segment]>, holes: &[Range<u64>], rate_hz: f64) -> Arc<[Segment]> {
    if holes.is_empty() {
        return segments.clone();
    }
    let mut parts = Vec::new();
    for segment in segments.iter() {
        let own =
            |stored: u64| (stored as i64 - segment.first_stored as i64).clamp(0, segment.length);
        let holes = &holes[holes.partition_point(|hole| own(hole.end) == 0)..];
        let mut from = 0;
        for hole in holes.iter().take_while(|hole| own(hole.start) < segment.length) {
            parts.push(segment.part(from..own(hole.start), rate_hz));
            from = own(hole.end);
        }
        parts.push(segment.part(from..segment.length, rate_hz));
    }
    parts.into_iter().filter(|part| part.length > 0).collect()
}

/// Display filters. Detectors never see them.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Filters {
    pub high_pass_hz: Option<f64>,
    pub low_pass_hz: Option<f64>,
    pub notch_hz: Option<f64>,
}

impl Filters {
    /// Such as "high-pass 0.5 Hz, notch 50 Hz".
    pub fn describe(self) -> String {
        let all = [
            ("high-pass", self.high_pass_hz),
            ("low-pass", self.low_pass_hz),
            ("notch", self.notch_hz),
        ];
        let used: Vec<String> =
            all.iter().filter_map(|(name, hz)| Some(format!("{name} {} Hz", (*hz)?))).collect();
        if used.is_empty() { "none".into() } else { used.join(", ") }
    }
}

impl Signal {
    /// Its name for a reader. A standard montage names its pairs by the 10-20 system, and this
    /// spells them as the file does, such as T7 for T3.
    pub fn title(&self) -> String {
        let labels =
            self.channel_indices().take(2).map(|index| &*self.recording.channels[index].label);
        let labels: Vec<&str> = labels.collect();
        if self.name == self.recorded_name {
            return self.name.to_string();
        }
        let parts: Vec<&str> =
            self.name.split('-').map(|part| spelled_as_in(&labels, part)).collect();
        parts.join("-")
    }

    pub(super) fn recorded(recording: &Arc<Recording>, index: usize) -> Self {
        let channel = &recording.channels[index];
        let mut stored = 0;
        let segment = |&span: &Span| {
            let length = (span.duration_s * channel.rate_hz).round() as u64;
            stored += length;
            Segment { span, length: length as i64, first_stored: stored - length }
        };
        let unbroken =
            recording.spans.iter().map(segment).filter(|segment| segment.length > 0).collect();
        let unit = match channel.to_microvolts() {
            Some(_) => "µV",
            None if !channel.calibrated
                || super::unit::is_open(&channel.unit)
                || super::microvolts_per(&channel.unit).is_some() =>
            {
                ""
            }
            None => &channel.unit,
        };
        Self {
            name: channel.name.clone(),
            channel_type: channel.channel_type,
            unit: unit.into(),
            rate_hz: channel.rate_hz,
            is_voltage: channel.to_microvolts().is_some(),
            is_eeg: channel.is_eeg(),
            is_bad: channel.is_bad,
            recorded_name: channel.name.clone(),
            recording: recording.clone(),
            channel: index,
            gain: channel.to_microvolts().unwrap_or(1.0),
            reference: None,
            segments: broken_at(&unbroken, &channel.breaks().collect::<Vec<_>>(), channel.rate_hz),
            unbroken,
            bridges: Arc::default(),
            source: None,
            field: Arc::default(),
        }
    }

    /// A mean is missing wherever one of its channels is. A median does without that channel.
    pub(super) fn against(&self, reference: Arc<Reference>) -> Self {
        let needed = if reference.is_median { &[] } else { &reference.channels[..] };
        let holes = super::channel::joined(
            needed.iter().flat_map(|&index| self.recording.channels[index].breaks()).collect(),
        );
        Self {
            segments: broken_at(&self.segments, &holes, self.rate_hz),
            reference: Some(reference),
            ..self.clone()
        }
    }

    /// The signal with straight lines where samples are missing, so that all channels have the same
    /// segments.
    pub fn bridged(&self) -> Self {
        let Some((source, _)) = self.source.as_deref() else {
            let whole: Spans = self.unbroken.iter().map(|segment| segment.span).collect();
            return Self {
                segments: self.unbroken.clone(),
                bridges: Arc::new(whole.without(&self.spans())),
                ..self.clone()
            };
        };
        source.bridged().no_faster_than(self.rate_hz)
    }

    /// The signal without very short segments between breaks. The spectrum of such a segment would
    /// show only its length.
    pub fn without_fragments(&self) -> Self {
        let is_kept = |segment: &&Segment| {
            segment.span.duration_s >= FRAGMENT_S || self.unbroken.contains(segment)
        };
        if self.source.is_some() || Arc::ptr_eq(&self.segments, &self.unbroken) {
            return self.clone();
        }
        Self { segments: self.segments.iter().filter(is_kept).copied().collect(), ..self.clone() }
    }

    pub fn bridges(&self) -> &Spans {
        &self.bridges
    }

    /// If this is a channel as recorded, against a reference that many channels share, returns the
    /// channel against their median. That removes what the reference picks up, and a few large
    /// channels do not move a median.
    pub fn without_shared_reference(&self) -> Option<Self> {
        if let Some((source, _)) = self.source.as_deref() {
            return Some(source.without_shared_reference()?.no_faster_than(self.rate_hz));
        }
        let sharing = super::montage::sharing_a_reference(&self.recording, self.channel);
        let is_shared = self.reference.is_none()
            && sharing.len() >= FEWEST_FOR_A_MEDIAN
            && sharing.contains(&self.channel);
        is_shared.then(|| self.against(Reference::median(sharing)))
    }

    pub(super) fn inverted(&self) -> Self {
        Self { gain: -self.gain, ..self.clone() }
    }

    /// Each span of the scope becomes a segment of its own, as if there were gaps between the
    /// spans.
    pub fn limited_to(&self, scope: &AnalysisScope) -> Self {
        let parts = |segment: &Segment| {
            let index = |time_s: f64| {
                first_at_or_after(time_s - segment.span.onset_s, self.rate_hz)
                    .clamp(0, segment.length)
            };
            let part =
                |span: Span| segment.part(index(span.onset_s)..index(span.end_s()), self.rate_hz);
            scope
                .spans
                .within(segment.span)
                .map(part)
                .filter(|segment| segment.length > 0)
                .collect::<Vec<_>>()
        };
        let limited = |segments: &Arc<[Segment]>| {
            if scope.spans.is_empty() {
                segments.clone()
            } else {
                segments.iter().flat_map(parts).collect()
            }
        };
        let cut = Self {
            segments: limited(&self.segments),
            unbroken: limited(&self.unbroken),
            ..self.clone()
        };
        let Some(rate_hz) = scope.rate_hz.filter(|&rate_hz| rate_hz < self.rate_hz) else {
            return cut;
        };
        let slower = |segment: &Segment| Segment {
            length: ((segment.span.duration_s * rate_hz + 1e-6) as i64).max(1),
            ..*segment
        };
        let segments = cut.segments.iter().map(slower).collect();
        Self {
            rate_hz,
            segments,
            source: Some(Arc::new((cut, Resampler::new(self.rate_hz, rate_hz)))),
            ..self.clone()
        }
    }

    pub fn no_faster_than(&self, rate_hz: f64) -> Self {
        self.limited_to(&AnalysisScope { rate_hz: Some(rate_hz), ..AnalysisScope::default() })
    }

    pub fn recording(&self) -> &Recording {
        &self.recording
    }

    pub(super) fn shared_recording(&self) -> &Arc<Recording> {
        &self.recording
    }

    /// The recorded channels that it is made from, its own first.
    pub fn channel_indices(&self) -> impl Iterator<Item = usize> {
        let references = self.reference.iter().flat_map(|reference| &reference.channels);
        [self.channel].into_iter().chain(references.copied())
    }

    pub(super) fn channel_index(&self) -> usize {
        self.channel
    }

    pub fn spans(&self) -> Spans {
        self.segments.iter().map(|segment| segment.span).collect()
    }

    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// How many samples it has in all.
    pub fn length(&self) -> usize {
        self.segments.iter().map(|segment| segment.length as usize).sum()
    }

    pub fn segments_in(&self, span: Span) -> &[Segment] {
        let first = self.segments.partition_point(|segment| segment.span.end_s() <= span.onset_s);
        let rest = &self.segments[first..];
        &rest[..rest.partition_point(|segment| segment.span.onset_s <= span.end_s())]
    }

    /// Samples counted from the segment's first. Beyond its ends the segment is mirrored, so a filter has
    /// something to settle on and nothing leaks across a gap.
    pub fn read(&self, segment: &Segment, samples: Range<i64>) -> Result<Vec<f64>> {
        if samples.start >= 0 && samples.end <= segment.length {
            return self.read_stored(segment, samples);
        }
        let mirrored = samples.map(|index| mirrored(index, segment.length));
        let (Some(low), Some(high)) = (mirrored.clone().min(), mirrored.clone().max()) else {
            return Ok(Vec::new());
        };
        let stored = self.read_stored(segment, low..high + 1)?;
        Ok(mirrored.map(|i| stored[(i - low) as usize]).collect())
    }

    fn read_stored(&self, segment: &Segment, samples: Range<i64>) -> Result<Vec<f64>> {
        if !samples.is_empty()
            && let Some((source, resampler)) = self.source.as_deref()
        {
            let segment = &source.segments
                [source.segments.partition_point(|own| own.first_stored < segment.first_stored)];
            let inputs = resampler.inputs(samples.clone());
            return Ok(resampler.resample(
                &source.read(segment, inputs.clone())?,
                inputs.start,
                samples,
            ));
        }
        let stored =
            segment.first_stored + samples.start as u64..segment.first_stored + samples.end as u64;
        let mut values = read_mended(&self.recording, self.channel, stored.clone())?;
        if self.gain != 1.0 {
            for x in &mut values {
                *x *= self.gain;
            }
        }
        if let Some(reference) = &self.reference {
            let reference = reference.read(&self.recording, stored)?;
            for (x, r) in values.iter_mut().zip(reference.iter()) {
                *x -= r;
            }
        }
        if !self.bridges.is_empty() {
            bridge(&mut values);
        }
        Ok(values)
    }

    /// The display filters at this signal's rate. Only voltages are filtered.
    pub fn display_filter(&self, filters: Filters) -> ZeroPhase {
        let filters = if self.is_voltage { filters } else { Filters::default() };
        ZeroPhase::new([
            filters.high_pass_hz.and_then(|hz| Biquad::high_pass(hz, self.rate_hz)),
            filters.low_pass_hz.and_then(|hz| Biquad::low_pass(hz, self.rate_hz)),
            filters.notch_hz.and_then(|hz| Biquad::notch(hz, self.rate_hz)),
        ])
    }

    /// Like [`Self::read`], but the result is the same as if the whole segment had been filtered.
    pub fn read_filtered(
        &self,
        segment: &Segment,
        samples: Range<i64>,
        filter: &ZeroPhase,
    ) -> Result<Vec<f64>> {
        let margin = filter.margin();
        let mut values =
            self.read(segment, samples.start - margin as i64..samples.end + margin as i64)?;
        filter.apply(&mut values);
        values.truncate(values.len() - margin);
        values.drain(..margin);
        Ok(values)
    }

    /// The samples of `segment` in `span`, and one more on each side where there is one.
    pub fn excerpt(
        &self,
        segment: &Segment,
        span: Span,
        filter: &ZeroPhase,
    ) -> Result<Series<f64>> {
        let index = |time_s: f64| first_at_or_after(time_s - segment.span.onset_s, self.rate_hz);
        let samples = (index(span.onset_s) - 1).clamp(0, segment.length)
            ..(index(span.end_s()) + 1).clamp(0, segment.length);
        Ok(Series {
            start_s: segment.span.onset_s + samples.start as f64 / self.rate_hz,
            rate_hz: self.rate_hz,
            values: self.read_filtered(segment, samples, filter)?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_all_close, reference_signal, signal_of};

    #[test]
    fn a_run_is_mirrored_beyond_its_ends() {
        let signal = signal_of(4.0, 1.0, |t| 4.0 * t);
        let values = signal.read(&signal.segments()[0], -5..8).unwrap();
        let expected = [1, 2, 3, 2, 1, 0, 1, 2, 3, 2, 1, 0, 1].map(f64::from);
        assert_all_close(&values, &expected, 1e-3);
    }

    #[test]
    fn a_scope_keeps_its_spans_at_their_own_times_and_lowers_the_rate() {
        let signal =
            signal_of(1000.0, 30.0, |t| t + 20.0 * (std::f64::consts::TAU * 100.0 * t).sin());
        let spans = vec![Span::between(2.0, 4.0), Span::between(20.0, 99.0)].into();
        let limited = signal.limited_to(&AnalysisScope { spans, rate_hz: Some(64.0) });
        assert_eq!(
            limited.segments().iter().map(|segment| segment.length).collect::<Vec<_>>(),
            [128, 640]
        );
        assert_all_close(
            &limited.read(&limited.segments()[1], 64..66).unwrap(),
            &[21.0, 21.016],
            0.02,
        );
    }

    #[test]
    fn a_filtered_page_equals_that_stretch_of_the_whole_filtered_run() {
        let signal = signal_of(256.0, 120.0, |t| reference_signal(t) + 3.0 * t);
        let filters =
            Filters { high_pass_hz: Some(0.3), low_pass_hz: Some(35.0), notch_hz: Some(50.0) };
        let (segment, filter) = (&signal.segments()[0], signal.display_filter(filters));
        let whole = signal.read_filtered(segment, 0..segment.length, &filter).unwrap();
        let page = signal.read_filtered(segment, 15_000..16_000, &filter).unwrap();
        assert_all_close(&page, &whole[15_000..16_000], 1e-3);
    }
}
