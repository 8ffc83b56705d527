//! From physical values to digital ones.

use super::fields::spelled;

/// Physical minimum and maximum, then digital.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scale(pub [f64; 4]);

/// What a pass over a channel has seen.
#[derive(Debug, Clone, Copy)]
pub struct SampleRange {
    low: f64,
    high: f64,
    is_whole: bool,
}

impl Default for SampleRange {
    fn default() -> Self {
        Self { low: f64::MAX, high: f64::MIN, is_whole: true }
    }
}

impl SampleRange {
    pub fn add(&mut self, values: &[f64]) {
        for value in values.iter().filter(|value| !value.is_nan()) {
            self.low = self.low.min(*value);
            self.high = self.high.max(*value);
            self.is_whole &= value.fract() == 0.0;
        }
    }
}

impl Scale {
    /// The channel's own scale, if it has one that is valid in this format, so that its samples are
    /// copied exactly. Readers may clamp to the digital range, so the samples must lie within that
    /// range.
    pub fn kept(ranges: [f64; 4], survey: SampleRange, most: f64) -> Option<Self> {
        let [_, _, low, high] = ranges;
        let is_valid = -most - 1.0 <= low
            && low < high
            && high <= most
            && low.fract() == 0.0
            && high.fract() == 0.0;
        let holds = |value: f64| (low..=high).contains(&Self(ranges).unclamped(value));
        let is_spelled = ranges.iter().all(|&number| spelled(number).is_some());
        (is_valid && is_spelled && holds(survey.low) && holds(survey.high)).then_some(Self(ranges))
    }

    /// The finest scale that holds all the values. Whole numbers stay whole if possible.
    pub fn fitted(survey: SampleRange, most: f64) -> Self {
        let SampleRange { low, high, is_whole } = if survey.low <= survey.high {
            survey
        } else {
            SampleRange { low: 0.0, high: 0.0, is_whole: true }
        };
        let (low, high) = (outward(low, f64::floor), outward(high, f64::ceil));
        let high = if high > low { high } else { outward(low + low.abs().max(1.0), f64::ceil) };
        let is_exact = is_whole && high - low <= 2.0 * most + 1.0;
        Self([low, high, -most - 1.0, if is_exact { high - low - most - 1.0 } else { most }])
    }

    pub fn step(self) -> f64 {
        let [p_min, p_max, d_min, d_max] = self.0;
        (p_max - p_min) / (d_max - d_min)
    }

    fn unclamped(self, value: f64) -> f64 {
        ((value - self.0[0]) / self.step() + self.0[2]).round()
    }

    pub fn digital(self, value: f64) -> i32 {
        self.unclamped(value).clamp(self.0[2], self.0[3]) as i32
    }
}

/// Rounded by `round` to the most places that fit in the header.
fn outward(value: f64, round: fn(f64) -> f64) -> f64 {
    let rounded =
        |places: i32| format!("{}e{}", round(value * 10f64.powi(places)), -places).parse().ok();
    let fits = |number: &f64| {
        spelled(*number).is_some_and(|text| value.abs() >= 1e7 || !text.contains('e'))
    };
    (-30..=6).rev().filter_map(rounded).find(fits).unwrap_or(0.0)
}
