//! Removing the heartbeat and breathing from a trace, with the channels that record them.
//!
//! Both are steady rhythms in the band of a newborn's seizure. Boashash, Mesbah and Colditz record
//! an ECG and respiration to tell them from one.

use crate::dsp::filter::{Biquad, ZeroPhase};
use crate::dsp::locked::{self, subtract_locked_wave};
use crate::dsp::{Series, heartbeats};
use crate::error::Result;
use crate::recording::{ChannelType, Signal, Span};

/// How much more of the trace is needed, before and after the part that is wanted.
pub const REACH_S: (f64, f64) = locked::REACH_S;

/// From a resting adult's breathing to a ventilated newborn's.
const BREATHING_HZ: (f64, f64) = (0.3, 2.0);
/// How clear a wave must be to be subtracted. More is asked for breathing, because there are fewer
/// breaths to average, and because a seizure can move the chest.
const HEART_AGREEMENT: f64 = 0.5;
const BREATH_AGREEMENT: f64 = 0.8;
/// Beats are found in blocks of 2 s, so the ECG is always read from a multiple of that.
const ECG_GRID_S: f64 = 2.0;

fn ecg_of(signal: &Signal) -> Option<Signal> {
    signal.companion(ChannelType::Ecg, heartbeats::MIN_RATE_HZ)
}

fn respiration_of(signal: &Signal) -> Option<Signal> {
    signal.companion(ChannelType::Resp, 4.0 * BREATHING_HZ.1)
}

/// Whether `signal` is EEG, and its recording has an ECG or respiration.
pub fn is_recorded_with(signal: &Signal) -> bool {
    signal.is_eeg && (ecg_of(signal).is_some() || respiration_of(signal).is_some())
}

/// `trace` is a part of `signal`, in a segment that starts at `origin_s`.
pub fn remove(trace: &mut Series<f64>, signal: &Signal, origin_s: f64) -> Result<()> {
    let from_s = ((trace.start_s - heartbeats::MARGIN_S) / ECG_GRID_S).floor() * ECG_GRID_S;
    let span = Span::between(from_s, trace.time_s(trace.values.len()) + heartbeats::MARGIN_S);

    if let Some(ecg) = ecg_of(signal) {
        let beats_s = triggers_s(&ecg, span, &ZeroPhase::new([None]), heartbeats::beats_s)?;
        subtract_locked_wave(trace, &beats_s, origin_s, HEART_AGREEMENT);
    }
    if let Some(chest) = respiration_of(signal) {
        let filter = ZeroPhase::new([
            Biquad::high_pass(BREATHING_HZ.0, chest.rate_hz),
            Biquad::low_pass(BREATHING_HZ.1, chest.rate_hz),
        ]);
        let breaths_s = triggers_s(&chest, span, &filter, breaths_s)?;
        subtract_locked_wave(trace, &breaths_s, origin_s, BREATH_AGREEMENT);
    }
    Ok(())
}

fn triggers_s(
    channel: &Signal,
    span: Span,
    filter: &ZeroPhase,
    find: fn(&Series<f64>) -> Vec<f64>,
) -> Result<Vec<f64>> {
    let mut triggers_s = Vec::new();
    for segment in channel.segments_in(span) {
        triggers_s.extend(find(&channel.excerpt(segment, span, filter)?));
    }
    Ok(triggers_s)
}

/// The times at which a filtered respiration trace rises through zero.
fn breaths_s(chest: &Series<f64>) -> Vec<f64> {
    (chest.values.array_windows().enumerate())
        .filter(|(_, [before, after])| *before < 0.0 && *after >= 0.0)
        .map(|(index, [before, after])| {
            chest.time_s(index) + before / (before - after) / chest.rate_hz
        })
        .collect()
}
