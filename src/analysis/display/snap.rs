//! Finding the wave that a person is pointing at.

use crate::dsp::dot;
use crate::dsp::wave::{self, Search, Wave};
use crate::error::Result;
use crate::recording::{ChannelSet, Extent, Filters, Signal, Span};

/// However far the page is zoomed out, a pointer means nothing further away than this.
const MAX_AIM_S: f64 = 1.0;
/// Another trace shares a wave if it has this share of its size, and this correlation with it.
const SHARED_SIZE: f64 = 0.4;
const SHARED_LIKENESS: f64 = 0.8;

/// The wave of up to about `longest_s` that best combines size with nearness to `time_s`, in the
/// trace as it is displayed. `aim_s` is how precisely the pointer can be placed.
pub fn snap(
    signal: &Signal,
    filters: Filters,
    time_s: f64,
    aim_s: f64,
    longest_s: f64,
) -> Result<Option<Extent>> {
    let Some(segment) = signal.segments_in(Span::around(time_s, 0.0)).first() else {
        return Ok(None);
    };
    let radius_s = aim_s.min(MAX_AIM_S).max(0.6 * longest_s);
    let around = Span::around(time_s, 2.0 * radius_s + 4.0 * longest_s);
    let trace = signal.excerpt(segment, around, &signal.display_filter(filters))?;
    let (from_s, to_s) = (time_s - radius_s, time_s + radius_s);
    let waves =
        wave::find(&trace, Search { from_s, to_s, longest_s, separation_s: 0.0, floor: 0.0 });
    let merit = |wave: &Wave| {
        f64::from(wave.prominence) * (-((wave.peak_s - time_s) / radius_s).powi(2)).exp()
    };
    Ok(waves.iter().max_by(|a, b| merit(a).total_cmp(&merit(b))).map(Extent::from))
}

/// The traces on which a wave is seen, with `pointed` first and the others by their size.
///
/// A trace shares the wave if it has the same shape there, either way up, and is not much smaller.
pub fn sharing(
    pointed: &Signal,
    traces: &[Signal],
    filters: Filters,
    wave: Extent,
) -> Result<ChannelSet> {
    let around = Span::around(wave.span().centre_s(), 2.0 * wave.duration_s);
    let shape = |signal: &Signal| -> Result<Vec<f64>> {
        let Some(segment) = signal.segments_in(Span::around(wave.anchor_s(), 0.0)).first() else {
            return Ok(Vec::new());
        };
        Ok(without_trend(signal.excerpt(segment, around, &signal.display_filter(filters))?.values))
    };
    let own = shape(pointed)?;
    let mut others = Vec::new();
    let is_comparable = |trace: &&Signal| {
        trace.is_eeg
            && !trace.is_bad
            && trace.name != pointed.name
            && trace.rate_hz == pointed.rate_hz
    };
    for trace in traces.iter().filter(is_comparable) {
        let other = shape(trace)?;
        let shared = dot(&own, &other).abs();
        let (size, likeness) =
            (shared / dot(&own, &own), shared / (dot(&own, &own) * dot(&other, &other)).sqrt());
        if pointed.is_eeg
            && other.len() == own.len()
            && size >= SHARED_SIZE
            && likeness >= SHARED_LIKENESS
        {
            others.push((size, trace.name.clone()));
        }
    }
    others.sort_by(|a, b| b.0.total_cmp(&a.0));
    let names = [pointed.name.clone()].into_iter().chain(others.into_iter().map(|other| other.1));
    Ok(ChannelSet::of(names).unwrap_or_else(|| ChannelSet::one(pointed.name.clone())))
}

/// Subtracts the straight line that fits best.
fn without_trend(mut values: Vec<f64>) -> Vec<f64> {
    let count = values.len() as f64;
    let offsets: Vec<f64> =
        (0..values.len()).map(|index| index as f64 - (count - 1.0) / 2.0).collect();
    let (mean, slope) = (
        values.iter().sum::<f64>() / count,
        dot(&values, &offsets) / dot(&offsets, &offsets).max(1.0),
    );
    for (value, offset) in values.iter_mut().zip(offsets) {
        *value -= mean + slope * offset;
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_all_close, signal_of, triangle};

    #[test]
    fn it_finds_the_apex_and_feet_of_a_5_ms_wave_and_of_a_slow_one() {
        let waves =
            |t: f64| 30.0 * triangle(t - 1.0, 0.002, 0.003) - 50.0 * triangle(t - 3.0, 0.15, 0.2);
        let signal = signal_of(2000.0, 5.0, waves);
        for (pointer_s, longest_s, expected) in
            [(1.008, 0.02, [0.998, 0.005, 1.0]), (2.9, 0.4, [2.85, 0.35, 3.0])]
        {
            let wave =
                snap(&signal, Filters::default(), pointer_s, 0.001, longest_s).unwrap().unwrap();
            assert_all_close(&[wave.onset_s, wave.duration_s, wave.anchor_s()], &expected, 1e-4);
        }
    }

    #[test]
    fn of_a_close_pair_it_takes_the_one_pointed_at() {
        let pair =
            |t: f64| 30.0 * triangle(t - 1.0, 0.02, 0.02) + 60.0 * triangle(t - 1.07, 0.02, 0.02);
        let wave =
            snap(&signal_of(1000.0, 2.0, pair), Filters::default(), 1.005, 0.07, 0.07).unwrap();
        assert_all_close(&[wave.unwrap().anchor_s()], &[1.0], 1e-9);
    }
}
