//! Stretches of time, in seconds from the first sample.

use serde::{Deserialize, Serialize};

use crate::dsp::wave::Wave;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Span {
    pub onset_s: f64,
    pub duration_s: f64,
}

impl Span {
    /// The span between two times, in either order.
    pub fn between(a_s: f64, b_s: f64) -> Self {
        Self { onset_s: a_s.min(b_s), duration_s: (b_s - a_s).abs() }
    }

    pub fn around(centre_s: f64, duration_s: f64) -> Self {
        Self { onset_s: centre_s - duration_s / 2.0, duration_s }
    }

    pub fn end_s(&self) -> f64 {
        self.onset_s + self.duration_s
    }

    /// Negative if they lie apart.
    pub fn shared_s(&self, other: Self) -> f64 {
        self.end_s().min(other.end_s()) - self.onset_s.max(other.onset_s)
    }

    pub fn centre_s(&self) -> f64 {
        self.onset_s + self.duration_s / 2.0
    }

    pub fn contains(&self, time_s: f64) -> bool {
        (self.onset_s..=self.end_s()).contains(&time_s)
    }

    pub fn overlaps(&self, other: Self) -> bool {
        self.onset_s <= other.end_s() && other.onset_s <= self.end_s()
    }

    /// Longer by `margin_s` at each end.
    pub fn widened(self, margin_s: f64) -> Self {
        Self { onset_s: self.onset_s - margin_s, duration_s: self.duration_s + 2.0 * margin_s }
    }

    /// The shortest span that holds both.
    pub fn joined(self, other: Self) -> Self {
        Self::between(self.onset_s.min(other.onset_s), self.end_s().max(other.end_s()))
    }

    pub fn moved(self, by_s: f64) -> Self {
        Self { onset_s: self.onset_s + by_s, ..self }
    }

    /// The part of this span from 0 to `end_s`.
    pub fn clipped(&self, end_s: f64) -> Self {
        Self::between(self.onset_s.clamp(0.0, end_s), self.end_s().clamp(0.0, end_s))
    }
}

/// Where an event lies: its span and, for a single wave, its apex.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Extent {
    pub onset_s: f64,
    pub duration_s: f64,
    pub peak_s: Option<f64>,
}

impl Extent {
    /// A wave whose feet are not known.
    pub fn centred(peak_s: f64, duration_s: f64) -> Self {
        Self { onset_s: peak_s - duration_s / 2.0, duration_s, peak_s: Some(peak_s) }
    }

    pub fn span(&self) -> Span {
        Span { onset_s: self.onset_s, duration_s: self.duration_s }
    }

    /// The one time that stands for the event: its apex, or else its middle.
    pub fn anchor_s(&self) -> f64 {
        self.peak_s.unwrap_or(self.span().centre_s())
    }

    /// Moved by `by_s`, or as far as it can go between 0 and `end_s`.
    pub fn moved(&self, by_s: f64, end_s: f64) -> Self {
        let by_s = by_s.min(end_s - self.span().end_s()).max(-self.onset_s);
        Self { onset_s: self.onset_s + by_s, peak_s: self.peak_s.map(|p| p + by_s), ..*self }
    }

    /// This extent with a new span. The apex is kept if it is still inside.
    pub fn resized(&self, span: Span) -> Self {
        Self { peak_s: self.peak_s.filter(|&peak_s| span.contains(peak_s)), ..span.into() }
    }

    /// The part from 0 to `end_s`.
    pub fn clipped(&self, end_s: f64) -> Self {
        self.resized(self.span().clipped(end_s))
    }
}

impl From<Span> for Extent {
    fn from(span: Span) -> Self {
        Self { onset_s: span.onset_s, duration_s: span.duration_s, peak_s: None }
    }
}

impl From<&Wave> for Extent {
    fn from(wave: &Wave) -> Self {
        let span = Span::between(
            (wave.peak_s - f64::from(wave.rise_s)).max(0.0),
            wave.peak_s + f64::from(wave.fall_s),
        );
        Self { peak_s: Some(wave.peak_s), ..span.into() }
    }
}
