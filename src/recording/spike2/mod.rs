//! Spike2's 32-bit files, `.smr`, in the layout of CED's SON library.
//!
//! A header lists the channels. Each channel is a chain of disk blocks, and each block states the
//! time of its first and last item. A waveform's blocks that follow each other make a [`Run`].
//! Where no waveform has a run, sampling was paused, and that is a gap.

#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

use jiff::civil::DateTime;

use super::binary::Header;
use super::builder::{RecordingBuilder, Scale};
use super::bytes::Bytes;
use super::matrix::{Encoding, Matrix, Shape};
use super::reader::FormatReader;
use super::takes::{self, Take, Track};
use super::{EmbeddedAnnotation, tidy_rate_hz};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::text::{after, quoted, some_of};

pub const READER: FormatReader = FormatReader {
    name: "Spike2",
    extensions: &["smr"],
    recognises: |head| head.get(2..9) == Some(b"(C) CED"),
    load: |path, progress| Ok(Box::new(read(&Bytes::open(path)?, progress)?)),
};

const HEADER_BYTES: u64 = 512;
const CHANNEL_BYTES: u64 = 140;
const BLOCK_HEADER_BYTES: u64 = 20;
/// Blocks take a whole number of these. Version 9 also counts its positions in them.
const SECTOR_BYTES: u64 = 512;
/// A channel's scale is for this many counts, which are 1 V at the input.
const COUNTS_PER_VOLT: f64 = 6553.6;
/// A channel with more events than this holds the spikes of a neuron, or the like.
const EVENT_LIMIT: u64 = 200_000;
/// The most events and runs in all channels.
const ITEM_LIMIT: usize = 2_000_000;

#[derive(Clone, Copy)]
enum Kind {
    Waveform(Encoding),
    /// Times alone.
    Events,
    /// Times with codes.
    Markers,
    /// Times with codes and a text.
    TextMarks,
    /// Times with a spike's shape or with numbers, which are not read.
    Shapes,
}

struct Channel {
    number: usize,
    title: String,
    kind: Kind,
    header: Header,
}

impl Channel {
    fn item_bytes(&self) -> u64 {
        match self.kind {
            Kind::Waveform(encoding) => encoding.size(),
            Kind::Events => 4,
            Kind::Markers => 8,
            Kind::TextMarks | Kind::Shapes => 8 + u64::from(self.header.u16(16)),
        }
    }
}

struct Block {
    first_tick: i64,
    last_tick: i64,
    /// Where its items are in the file.
    items: Range<u64>,
}

/// Samples of one channel with no pause among them.
struct Run {
    onset_s: f64,
    track: Track,
}

struct SonFile<'a> {
    file: &'a Arc<Bytes>,
    header: Header,
    version: u16,
    tick_s: f64,
    /// How many more blocks the file has room for. It ends a chain that runs in a circle.
    blocks_left: u64,
}

fn read(file: &Arc<Bytes>, progress: &Progress) -> Result<RecordingBuilder> {
    let mut son = SonFile::open(file)?;
    let mut builder = RecordingBuilder { format: READER.name, ..RecordingBuilder::default() };
    let (mut runs, mut events, mut left_out) = (Vec::new(), Vec::new(), Vec::new());
    for channel in son.channels()? {
        let blocks = son.blocks(&channel, progress)?;
        let bytes: u64 = blocks.iter().map(|block| block.items.end - block.items.start).sum();
        match channel.kind {
            _ if bytes == 0 => {}
            Kind::Waveform(encoding) => runs.extend(son.runs(&channel, encoding, &blocks)),
            Kind::Shapes => left_out.push(channel.title),
            _ if bytes / channel.item_bytes() > EVENT_LIMIT => left_out.push(channel.title),
            _ => events.extend(son.events(&channel, &blocks)?),
        }
        if runs.len() + events.len() > ITEM_LIMIT {
            return Err(Error::file(
                &file.path,
                format!("has more than {ITEM_LIMIT} events and pauses"),
            ));
        }
    }
    if !left_out.is_empty() {
        builder.warnings.push(format!(
            "Channels of spike shapes, of measurements or of over {EVENT_LIMIT} events are left out: {}",
            some_of(left_out)
        ));
    }
    runs.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    let zero_s = runs.first().map_or(0.0, |run| run.onset_s);
    builder.start = son.start().and_then(|start| after(start, zero_s));
    takes::lay_out(&file.path, takes_of(runs, zero_s), &mut builder)?;
    for event in events {
        builder.annotations.push(EmbeddedAnnotation { onset_s: event.onset_s - zero_s, ..event });
    }
    Ok(builder)
}

/// Gathers the runs that overlap in time. `runs` are in the order of their onsets.
fn takes_of(runs: Vec<Run>, zero_s: f64) -> Vec<Take> {
    let (mut takes, mut start_s, mut end_s) = (Vec::<Take>::new(), 0.0, f64::MIN);
    for Run { onset_s, track } in runs {
        if onset_s > end_s {
            start_s = onset_s;
            takes.push(Take { onset_s: Some(onset_s - zero_s), ..Take::default() });
        }
        end_s = end_s.max(onset_s + track.duration_s());
        if let Some(take) = takes.last_mut() {
            take.tracks.push(Track { delay_s: onset_s - start_s, ..track });
        }
    }
    takes
}

/// A text mark goes by its text, a key by its letter, and any other event by its channel.
pub fn event_label(title: &str, text: Option<&str>, code: Option<u8>) -> String {
    match (text, code) {
        (Some(text), _) => text.into(),
        (_, Some(key)) if key.is_ascii_graphic() && title == "Keyboard" => {
            format!("{title} {}", char::from(key))
        }
        (_, Some(code)) => format!("{title} {code}"),
        _ => title.into(),
    }
}

impl<'a> SonFile<'a> {
    fn open(file: &'a Arc<Bytes>) -> Result<Self> {
        let header = Header::read(file, 0, HEADER_BYTES, "its Spike2 header")?;
        let version = header.u16(0);
        if !(1..=9).contains(&version) {
            let problem = format!(
                "is a Spike2 file of version {version}, and only versions 1 to 9 for Windows are read; export it from Spike2 as MATLAB data or as text"
            );
            return Err(Error::file(&file.path, problem));
        }
        let base_s = if version < 6 { 1e-6 } else { header.f64(44) };
        let tick_s = f64::from(header.u16(20)) * base_s;
        if !(1e-12..=100.0).contains(&tick_s) {
            return Err(Error::file(
                &file.path,
                format!("is a damaged Spike2 file: its clock ticks every {tick_s:e} s"),
            ));
        }
        Ok(Self { file, header, version, tick_s, blocks_left: file.length / SECTOR_BYTES })
    }

    /// When the clock was at tick 0. Versions before 6 do not say.
    fn start(&self) -> Option<DateTime> {
        let [hundredths, second, minute, hour, day, month] =
            [52, 53, 54, 55, 56, 57].map(|at| self.header.u8(at) as i8);
        let nanoseconds = i32::from(hundredths) * 10_000_000;
        let start =
            DateTime::new(self.header.i16(58), month, day, hour, minute, second, nanoseconds);
        start.ok().filter(|start| self.version >= 6 && start.year() > 1900)
    }

    /// The channels that are in use.
    fn channels(&self) -> Result<Vec<Channel>> {
        let mut channels = Vec::new();
        for number in 0..self.header.u16(30) {
            let position = HEADER_BYTES + u64::from(number) * CHANNEL_BYTES;
            let header = Header::read(self.file, position, CHANNEL_BYTES, "its list of channels")?;
            let kind = match header.u8(122) {
                0 => continue,
                1 => Kind::Waveform(Encoding::SHORT),
                2..=4 => Kind::Events,
                5 => Kind::Markers,
                6 | 7 => Kind::Shapes,
                8 => Kind::TextMarks,
                9 => Kind::Waveform(Encoding::SINGLE),
                kind => {
                    let problem = format!(
                        "is a damaged Spike2 file: channel {} is of the unknown kind {kind}",
                        number + 1
                    );
                    return Err(Error::file(&self.file.path, problem));
                }
            };
            channels.push(Channel {
                number: number.into(),
                title: header.counted_text(108, 10),
                kind,
                header,
            });
        }
        Ok(channels)
    }

    fn blocks(&mut self, channel: &Channel, progress: &Progress) -> Result<Vec<Block>> {
        let what = format!("channel {}", quoted(&channel.title));
        let unit_bytes = if self.version >= 9 { SECTOR_BYTES } else { 1 };
        let (mut next, mut blocks) = (channel.header.i32(6), Vec::<Block>::new());
        while next > 0 {
            progress.advance(0)?;
            let position = next as u64 * unit_bytes;
            let header = Header::read(self.file, position, BLOCK_HEADER_BYTES, &what)?;
            let (first, length) =
                (position + BLOCK_HEADER_BYTES, u64::from(header.u16(18)) * channel.item_bytes());
            self.file.check_holds(first, length, &what)?;
            let block = Block {
                first_tick: header.i32(8).into(),
                last_tick: header.i32(12).into(),
                items: first..first + length,
            };
            let sectors = (BLOCK_HEADER_BYTES + length) / SECTOR_BYTES;
            let is_in_order = blocks.last().is_none_or(|last| last.last_tick <= block.first_tick);
            match self.blocks_left.checked_sub(sectors.max(1)) {
                Some(left) if is_in_order => self.blocks_left = left,
                _ => {
                    let problem =
                        format!("is a damaged Spike2 file: the blocks of {what} are out of order");
                    return Err(Error::file(&self.file.path, problem));
                }
            }
            if length > 0 {
                blocks.push(block);
            }
            next = header.i32(4);
        }
        Ok(blocks)
    }

    fn runs(&self, channel: &Channel, encoding: Encoding, blocks: &[Block]) -> Vec<Run> {
        let header = &channel.header;
        let interval_ticks = if self.version < 6 {
            i64::from(header.u16(138)) * i64::from(self.header.u16(22))
        } else {
            header.i32(102).into()
        };
        let scale = if encoding == Encoding::SHORT {
            Scale::new(f64::from(header.f32(124)) / COUNTS_PER_VOLT, header.f32(128).into())
        } else {
            Some(Scale::ONE)
        };
        let run = |blocks: &[Block]| {
            let bytes = self.file.pieces(blocks.iter().map(|block| block.items.clone()));
            let shape = Shape::vector(bytes.length / encoding.size());
            let track = Track {
                number: channel.number,
                label: channel.title.clone(),
                unit: header.counted_text(132, 6),
                stated_type: None,
                rate_hz: tidy_rate_hz(1.0 / (interval_ticks as f64 * self.tick_s)),
                scale,
                delay_s: 0.0,
                matrix: Matrix::new(&bytes, 0, encoding, shape),
                row: 0,
            };
            Run { onset_s: blocks[0].first_tick as f64 * self.tick_s, track }
        };
        blocks.chunk_by(|a, b| b.first_tick - a.last_tick <= interval_ticks).map(run).collect()
    }

    fn events(&self, channel: &Channel, blocks: &[Block]) -> Result<Vec<EmbeddedAnnotation>> {
        let mut events = Vec::new();
        for block in blocks {
            for item in self.file.read(block.items.clone())?.chunks(channel.item_bytes() as usize) {
                let item = Header::new(item);
                let text = Some(item.text(8, item.bytes.len())).filter(|text| !text.is_empty());
                let label =
                    event_label(&channel.title, text.as_deref(), item.bytes.get(4).copied());
                events
                    .push(EmbeddedAnnotation::instant(f64::from(item.i32(0)) * self.tick_s, label));
            }
        }
        Ok(events)
    }
}
