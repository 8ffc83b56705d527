//! The stream called `Map`: each block's start, comments and channels, and the channels' titles.
//!
//! Its fields follow each other with no table of contents, so it is read from start to end. Every
//! list gives its length twice, the second time negated, and so a misreading is soon noticed.

use std::collections::HashMap;
use std::path::Path;

use super::not_understood;
use crate::error::{Error, Result};
use crate::recording::builder::{Scale, check_channels};
use crate::recording::bytes::Bytes;
use crate::recording::matrix::Encoding;

/// A week of 16 channels at 4 kHz takes about 90 MB.
const SIZE_LIMIT: u64 = 256 << 20;
/// This bit of an object's number says that the object follows. Without it, the number refers to an
/// earlier object.
const NEW_OBJECT: u32 = 1 << 31;
const TEXT_TAG: u32 = 0x8000_0001;
const CHANNEL_TAG: u32 = 0x801B_0000;
const SHORT_TAG: u32 = 0x8002_0001;
const SINGLE_TAG: u32 = 0x8002_0003;
const UNITS_CONVERSION_IS_ON: u32 = 1 << 16;

pub struct Map {
    pub blocks: Vec<Block>,
    titles: Vec<String>,
}

pub struct Block {
    /// The rate of the fastest channel.
    pub tick_rate_hz: f64,
    pub ticks: u64,
    /// Seconds since 1970.
    pub start_utc_s: f64,
    pub utc_minus_local_s: f64,
    pub comments: Vec<Comment>,
    pub channels: Vec<ChannelInBlock>,
}

pub struct Comment {
    pub tick: u64,
    /// `None` for all channels.
    pub channel: Option<usize>,
    pub text: String,
}

pub struct ChannelInBlock {
    /// Counted from 0.
    pub number: usize,
    pub encoding: Encoding,
    pub rate_hz: f64,
    pub units: Units,
    pub pieces: Vec<Piece>,
}

/// Samples that are packed together.
#[derive(Clone, Copy)]
pub struct Piece {
    /// Where it is in the stream of samples.
    pub position: u64,
    pub samples: u64,
}

#[derive(Clone, Default)]
pub struct Units {
    pub name: String,
    pub scale: Option<Scale>,
}

impl Map {
    pub fn read(stream: &Bytes) -> Result<Self> {
        if stream.length > SIZE_LIMIT {
            return Err(not_understood(&stream.path, "its list of blocks is far too large"));
        }
        let bytes = stream.read(0..stream.length)?;
        let mut reader = Reader { path: &stream.path, rest: &bytes, units: HashMap::new() };
        reader.skip(16)?;
        let title_bytes = u16::from_le_bytes(reader.take()?);
        reader.skip(usize::from(title_bytes) + 15)?;
        let mut blocks = vec![reader.block()?];
        // Each later block comes after its number. The titles come after a −1.
        while reader.u32()? != u32::MAX {
            reader.skip(4)?;
            blocks.push(reader.block()?);
        }
        let titles = reader.list(Reader::text)?;
        Ok(Self { blocks, titles })
    }

    pub fn title(&self, number: usize) -> String {
        self.titles.get(number).cloned().unwrap_or_else(|| format!("Channel {}", number + 1))
    }
}

struct Reader<'a> {
    path: &'a Path,
    rest: &'a [u8],
    /// The units that later channels and blocks may refer to, by their numbers.
    units: HashMap<u32, Units>,
}

impl Reader<'_> {
    fn block(&mut self) -> Result<Block> {
        match self.u32()? {
            2 | 3 => {}
            version => return Err(self.refuse(format!("it has a block of version {version}"))),
        }
        let tick_rate_hz = self.rate_hz()?;
        let (start_utc_s, utc_minus_local_s) = (self.f64()?, self.f64()?);
        self.skip(16)?;
        let ticks = self.u64()?;
        let _name = self.text()?;
        if self.u32()? & NEW_OBJECT != 0 {
            self.skip(4)?;
            self.text()?;
        }
        self.skip(4)?;
        let comments = self.comments()?;
        let count = self.length()?;
        check_channels(self.path, count.into())?;
        let channels =
            (0..count).filter_map(|_| self.channel().transpose()).collect::<Result<_>>()?;
        Ok(Block { tick_rate_hz, ticks, start_utc_s, utc_minus_local_s, comments, channels })
    }

    /// A block is divided into stretches of ticks, and each stretch lists its own comments.
    fn comments(&mut self) -> Result<Vec<Comment>> {
        let (mut comments, mut first_tick) = (Vec::new(), 0);
        for _ in 0..self.length()? {
            self.skip(4)?;
            let ticks = self.u32()?;
            self.skip(6)?;
            for _ in 0..u16::from_le_bytes(self.take()?) {
                self.skip(12)?;
                let channel = usize::try_from(i16::from_le_bytes(self.take()?)).ok();
                let tick = first_tick + u64::from(u16::from_le_bytes(self.take()?));
                comments.push(Comment { tick, channel, text: self.text()? });
            }
            first_tick += u64::from(ticks);
        }
        Ok(comments)
    }

    /// `None` for a channel that was off.
    fn channel(&mut self) -> Result<Option<ChannelInBlock>> {
        if self.take()? == [0] {
            return Ok(None);
        }
        let (tag, version) = (self.u32()?, self.u32()?);
        if tag != CHANNEL_TAG || !(2..=3).contains(&version) {
            return Err(
                self.refuse(format!("it has a channel of kind {tag:#x}, version {version}"))
            );
        }
        let number = self.u32()? as usize;
        self.skip(4)?;
        let encoding = match self.u32()? {
            SHORT_TAG => Encoding::SHORT,
            SINGLE_TAG => Encoding::SINGLE,
            tag => return Err(self.refuse(format!("it has samples of kind {tag:#x}"))),
        };
        self.skip(24)?;
        let rate_hz = self.rate_hz()?;
        let units = self.units()?;
        self.skip(4)?;
        if version == 3 && self.u32()? & NEW_OBJECT != 0 {
            // The settings of the hardware: a version, a name and some XML.
            self.skip(4)?;
            self.text()?;
            self.text()?;
        }
        self.skip(20)?;
        let pieces = self.list(|reader| {
            reader.skip(12)?;
            let samples = reader.u32()?.into();
            reader.skip(12)?;
            Ok(Piece { samples, position: reader.u64()? })
        })?;
        Ok(Some(ChannelInBlock { number, encoding, rate_hz, units, pieces }))
    }

    fn units(&mut self) -> Result<Units> {
        let number = self.u32()?;
        if number & NEW_OBJECT == 0 {
            return Ok(self.units.get(&number).cloned().unwrap_or_default());
        }
        self.skip(8)?;
        let step = self.f64()?;
        self.skip(26)?;
        let input_unit = self.text()?;
        let (slope, offset) = (self.f64()?, self.f64()?);
        self.skip(8)?;
        let is_converted = self.u32()? & UNITS_CONVERSION_IS_ON != 0;
        self.skip(4)?;
        let converted_unit = self.text()?;
        // The two points of the calibration, as they are shown.
        for _ in 0..4 {
            self.text()?;
        }
        self.skip(1)?;
        let units = if is_converted {
            Units { name: converted_unit, scale: Scale::new(slope * step, offset) }
        } else {
            Units { name: input_unit, scale: Scale::new(step, 0.0) }
        };
        self.units.insert(number & !NEW_OBJECT, units.clone());
        Ok(units)
    }

    /// A rate is stored as a number of seconds, and then the number of samples in that time.
    fn rate_hz(&mut self) -> Result<f64> {
        let seconds = self.u64()?;
        Ok(self.u64()? as f64 / seconds as f64)
    }

    fn text(&mut self) -> Result<String> {
        if self.u32()? != TEXT_TAG {
            return Err(self.refuse("a text is not where it should be"));
        }
        let units = self.list(|reader| reader.take().map(u16::from_le_bytes))?;
        Ok(String::from_utf16_lossy(&units).trim_matches([' ', '\0']).into())
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.length()?).map(|_| item(self)).collect()
    }

    fn length(&mut self) -> Result<u32> {
        let (length, negated) = (self.u32()?, self.u32()?);
        if length.wrapping_add(negated) != 0 {
            return Err(self.refuse("a list is not where it should be"));
        }
        Ok(length)
    }

    fn u32(&mut self) -> Result<u32> {
        self.take().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> Result<u64> {
        self.take().map(u64::from_le_bytes)
    }

    fn f64(&mut self) -> Result<f64> {
        self.take().map(f64::from_le_bytes)
    }

    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = self.rest.first_chunk().copied();
        self.skip(N)?;
        Ok(bytes.unwrap_or([0; N]))
    }

    fn skip(&mut self, bytes: usize) -> Result<()> {
        self.rest =
            self.rest.get(bytes..).ok_or_else(|| self.refuse("its list of blocks is cut short"))?;
        Ok(())
    }

    fn refuse(&self, what: impl std::fmt::Display) -> Error {
        not_understood(self.path, what)
    }
}
