//! An event's wave on all the electrodes: its field at the apex, and the average of a group.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use crate::analysis::events::{Event, Key};
use crate::analysis::field_excerpt::FieldExcerpt;
use crate::dsp::filter::ZeroPhase;
use crate::dsp::stats::median;
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{Field, Signal, Span};

/// An electrode's baseline is its median over this time around the apex.
const BASELINE_S: f64 = 0.6;
/// A large group's average is taken over this many of its events, evenly spread.
const MOST_AVERAGED: usize = 100;

/// The fields that have been read, which hold while the recording's electrodes are the same.
#[derive(Default)]
pub struct Topographies(Mutex<Known>);

#[derive(Default)]
struct Known {
    field: Option<Arc<Field>>,
    by_event: HashMap<Key, Vec<f32>>,
}

impl Topographies {
    /// Each event's potentials at its apex, scaled to a length of 1. They are all zero in a gap.
    pub fn of(
        &self,
        events: &[&Event],
        head: &Signal,
        progress: &Progress,
    ) -> Result<Vec<Vec<f32>>> {
        let Some(field) = head.field() else { return Ok(vec![Vec::new(); events.len()]) };
        let known = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !known.field.as_ref().is_some_and(|own| Arc::ptr_eq(own, field)) {
            *known = Known { field: Some(field.clone()), by_event: HashMap::new() };
        }
        let mut topography = |event: &&Event| {
            if let Some(kept) = known.by_event.get(&event.key()) {
                return Ok(kept.clone());
            }
            progress.advance(0)?;
            let at_apex = around(event, head, BASELINE_S)?.and_then(|excerpt| excerpt.at(0.0));
            let at_apex = at_apex.unwrap_or_else(|| vec![0.0; field.electrodes.len()]);
            let length = at_apex.iter().map(|uv| uv * uv).sum::<f64>().sqrt().max(1e-9);
            let scaled: Vec<f32> = at_apex.iter().map(|uv| (uv / length) as f32).collect();
            known.by_event.insert(event.key(), scaled.clone());
            Ok(scaled)
        };
        events.iter().map(&mut topography).collect()
    }
}

/// The electrodes around an event, each less its baseline. Times count from the apex.
fn around(event: &Event, head: &Signal, width_s: f64) -> Result<Option<FieldExcerpt>> {
    let apex_s = event.extent.anchor_s();
    let excerpts = FieldExcerpt::read(head, Span::around(apex_s, width_s), &ZeroPhase::default())?;
    let Some(mut excerpt) = excerpts.into_iter().find(|excerpt| excerpt.at(apex_s).is_some())
    else {
        return Ok(None);
    };
    for row in &mut excerpt.values {
        let baseline = median(row.iter().copied()).unwrap_or(0.0);
        for value in row {
            *value -= baseline;
        }
    }
    excerpt.start_s -= apex_s;
    Ok(Some(excerpt))
}

/// The mean of the events on every electrode, aligned on their apexes at time zero.
pub fn average(
    events: &[&Event],
    head: &Signal,
    width_s: f64,
    progress: &Progress,
) -> Result<Option<FieldExcerpt>> {
    let Some(field) = head.field() else { return Ok(None) };
    let width_s = width_s.max(BASELINE_S);
    let half = (width_s / 2.0 * head.rate_hz) as usize;
    let mut sum = FieldExcerpt {
        field: field.clone(),
        start_s: -(half as f64) / head.rate_hz,
        rate_hz: head.rate_hz,
        values: vec![vec![0.0; 2 * half + 1]; field.electrodes.len()],
    };
    let mut count = 0.0;
    for event in events.iter().step_by(events.len().div_ceil(MOST_AVERAGED).max(1)) {
        progress.advance(0)?;
        let Some(excerpt) = around(event, head, width_s)? else { continue };
        for sample in 0..sum.len() {
            let potentials = excerpt.at(sum.time_s(sample)).unwrap_or_default();
            for (row, value) in sum.values.iter_mut().zip(potentials) {
                row[sample] += value;
            }
        }
        count += 1.0;
    }
    for value in sum.values.iter_mut().flatten() {
        *value /= count;
    }
    Ok((count > 0.0).then_some(sum))
}
