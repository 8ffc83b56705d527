//! LabChart's MATLAB export.
//!
//! One vector, `data`, holds every block of every channel. Matrices with a row for each channel and
//! a column for each block say where each starts and ends, and give its rate and unit.

use jiff::civil::DateTime;

use super::Mat;
use super::value::{Array, Fields, Value};
use crate::error::Result;
use crate::recording::builder::{RecordingBuilder, Scale};
use crate::recording::matrix::{Matrix, Shape};
use crate::recording::takes::{self, Take, Track};
use crate::recording::{EmbeddedAnnotation, tidy_rate_hz};
use crate::text::{DAY_S, UNIX_EPOCH, after};

/// MATLAB's number for the day 1970-01-01.
const UNIX_EPOCH_DAY: f64 = 719_529.0;

pub fn is_export(variables: &Fields) -> bool {
    ["datastart", "dataend"].iter().all(|name| variables.get(name).is_some())
}

struct Export<'a> {
    mat: &'a Mat,
    data: &'a Array,
    titles: Vec<&'a str>,
    units: Vec<&'a str>,
    /// Each of these has one number for each channel of the first block, then of the second.
    firsts: Vec<f64>,
    lasts: Vec<f64>,
    rates_hz: Vec<f64>,
    unit_numbers: Vec<f64>,
    /// Only an export in 16 bits has these two.
    gains: Vec<f64>,
    offsets: Vec<f64>,
}

pub fn read(mat: &Mat, variables: &Fields) -> Result<RecordingBuilder> {
    let array = |name: &str| {
        let missing = || mat.refuse(format!("is LabChart's MATLAB export, but it has no {name}"));
        variables.get(name).and_then(Value::array).ok_or_else(missing)
    };
    let numbers = |name: &str| mat.values(variables.get(name));
    let texts = |name: &str| variables.get(name).map_or(Vec::new(), Value::texts);
    let (channels, blocks) =
        (array("datastart")?.rows as usize, array("datastart")?.columns as usize);
    takes::check_size(&mat.path, blocks, channels)?;
    for name in ["dataend", "samplerate"] {
        if array(name)?.length() != array("datastart")?.length() {
            let problem =
                format!("is LabChart's MATLAB export, but {name} and datastart differ in size");
            return Err(mat.refuse(problem));
        }
    }
    let export = Export {
        mat,
        data: array("data")?,
        titles: texts("titles"),
        units: texts("unittext"),
        firsts: numbers("datastart")?,
        lasts: numbers("dataend")?,
        rates_hz: numbers("samplerate")?,
        unit_numbers: numbers("unittextmap")?,
        gains: numbers("scaleunits")?,
        offsets: numbers("scaleoffset")?,
    };
    let starts: Vec<Option<DateTime>> = numbers("blocktimes")?.into_iter().map(moment).collect();
    let start = |block: usize| starts.get(block).copied().flatten();

    let mut builder = RecordingBuilder { format: "LabChart MAT", ..RecordingBuilder::default() };
    let mut all = Vec::new();
    for block in 0..blocks {
        let tracks = (0..channels).map(|channel| export.track(channel, block * channels + channel));
        let tracks = tracks.filter_map(Result::transpose).collect::<Result<Vec<_>>>()?;
        if !tracks.is_empty() {
            builder.start = builder.start.or(start(block));
        }
        let since = start(block).zip(builder.start).map(|(own, first)| own.duration_since(first));
        all.push(Take {
            onset_s: since.map(|own| own.as_secs_f64()),
            tracks,
            comments: Vec::new(),
        });
    }
    let samples = all.iter().flat_map(|take| &take.tracks).map(|track| track.matrix.shape.samples);
    if samples.sum::<u64>() > export.data.length() {
        return Err(mat.refuse("is LabChart's MATLAB export, but its channels overlap in its data"));
    }
    export.add_comments(&numbers("com")?, &texts("comtext"), &numbers("tickrate")?, &mut all);
    takes::lay_out(&mat.path, all, &mut builder)?;
    Ok(builder)
}

/// A number of days is exact to about ten microseconds, so it is rounded to the millisecond.
fn moment(day: f64) -> Option<DateTime> {
    let seconds = ((day - UNIX_EPOCH_DAY) * DAY_S * 1e3).round() / 1e3;
    if seconds > 0.0 { after(UNIX_EPOCH, seconds) } else { None }
}

/// MATLAB counts from 1.
fn numbered<T>(items: &[T], number: f64) -> Option<&T> {
    items.get((number as usize).checked_sub(1)?)
}

impl Export<'_> {
    /// `None` if the channel was off in that block.
    fn track(&self, channel: usize, at: usize) -> Result<Option<Track>> {
        let (first, last) = (self.firsts[at], self.lasts[at]);
        if first < 1.0 || last < first {
            return Ok(None);
        }
        if !(first <= last && last <= self.data.length() as f64) {
            let problem = "is LabChart's MATLAB export, but dataend points beyond its data";
            return Err(self.mat.refuse(problem));
        }
        let (first, end) = (first as u64 - 1, last as u64);
        let position = self.data.offset + first * self.data.encoding.size();
        let unit = self.unit_numbers.get(at).and_then(|&number| numbered(&self.units, number));
        let scale = match self.gains.get(at).zip(self.offsets.get(at)) {
            Some((&gain, &offset)) => Scale::new(gain, gain * offset),
            None if self.data.is_integer => None,
            None => Some(Scale::ONE),
        };
        let title = self.titles.get(channel);
        Ok(Some(Track {
            number: channel,
            label: title.map_or(format!("Channel {}", channel + 1), |title| title.to_string()),
            unit: unit.copied().unwrap_or_default().into(),
            stated_type: None,
            rate_hz: tidy_rate_hz(self.rates_hz[at]),
            scale,
            delay_s: 0.0,
            matrix: Matrix::new(
                &self.mat.numbers,
                position,
                self.data.encoding,
                Shape::vector(end - first),
            ),
            row: 0,
        }))
    }

    /// `com` has a row for each comment: its channel or −1, block, tick, kind and number of its text.
    fn add_comments(&self, com: &[f64], texts: &[&str], tick_rates_hz: &[f64], takes: &mut [Take]) {
        let rows = com.len() / 5;
        for row in 0..rows {
            let [channel, block, tick, _, text] =
                [0, 1, 2, 3, 4].map(|column| com[column * rows + row]);
            let Some(take) = (block as usize).checked_sub(1).and_then(|own| takes.get_mut(own))
            else {
                continue;
            };
            let fastest_hz = take.tracks.iter().map(|track| track.rate_hz).fold(f64::NAN, f64::max);
            let tick_rate_hz = numbered(tick_rates_hz, block).copied().unwrap_or(fastest_hz);
            let label = numbered(texts, text).copied().unwrap_or("comment");
            take.comments.push(EmbeddedAnnotation {
                channel: numbered(&self.titles, channel).map(|title| title.to_string()),
                ..EmbeddedAnnotation::instant(tick / tick_rate_hz, label)
            });
        }
    }
}
