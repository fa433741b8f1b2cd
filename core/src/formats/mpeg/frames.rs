// SPDX-License-Identifier: MPL-2.0

//! Divides the blocks of an MPEG sound into frames, without decoding them.

use crate::codecs::audio::mpeg::ea_layer3::{self, Granule};
use crate::codecs::audio::mpeg::{self, GRANULE_SAMPLES, Shape, Variant};
use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::media::{Planes, Runs};
use crate::source::Source;

/// A granule takes 1 KiB at most, and PCM that replaces all of it twice as much.
const RECORD: Limit = Limit::local(16 << 10, "bytes for one granule of EALayer3");

/// One standard frame of each stream.
#[derive(Default)]
pub struct Frame {
    /// By stream: the frame as it is, or for EALayer3 each granule with its PCM records.
    pub records: Vec<Vec<Vec<u8>>>,
    pub offset: u64,
    /// Of its decoded samples, how many to drop and then how many to play.
    pub dropped: u64,
    pub played: u64,
}

impl Frame {
    pub fn bytes(&self) -> usize {
        self.records.iter().flatten().map(Vec::len).sum()
    }
}

#[derive(Clone)]
pub struct Frames {
    source: Source,
    /// `None` after the last.
    blocks: Option<Box<dyn Runs>>,
    pub shape: Shape,
    /// What is left of the block, for each stream.
    streams: Planes,
    /// What a decoder puts out before the sound.
    delay: u64,
    decoded: u64,
    /// The sum of the blocks' counts so far.
    promised: u64,
}

impl Frames {
    pub fn new(source: &Source, mut blocks: Box<dyn Runs>, variant: Variant, delay: Option<u64>) -> Result<Self> {
        let first = blocks.next()?.ok_or_else(|| Error::empty("the sound has no samples"))?;
        let (start, channels) = (first.planes()[0].start, first.spec.channels());
        let header = source.read(start, ea_layer3::LONGEST_HEADER)?;
        let shape = match variant {
            Variant::EaLayer3 => Granule::parse(&header).map(|granule| granule.shape),
            _ => mpeg::parse_header(&header).map(|(shape, _)| shape),
        };
        let shape = shape.ok_or_else(|| source.malformed(format!("no frame of {}", variant.name()), start))?;
        let streams = if variant == Variant::EaLayer3 && shape.channels == 1 { channels } else { 1 };
        if streams * shape.channels != channels {
            return Err(Error::unsupported(format!(
                "{channels} channels of {} in frames of {}",
                variant.name(),
                shape.channels
            )));
        }
        let delay = delay.unwrap_or(match shape.variant {
            Variant::Layer2 => 481,
            Variant::Layer3 => 0,
            Variant::EaLayer3 => 1105,
        });
        let streams = first.planes()[..streams].into();
        Ok(Self {
            source: source.clone(),
            blocks: Some(blocks),
            shape,
            streams,
            delay,
            decoded: 0,
            promised: first.frames(),
        })
    }

    /// The first byte that it may still read; at the end, the byte after the sound.
    pub fn offset(&self) -> u64 {
        self.streams.iter().map(|stream| stream.start).min().unwrap_or(0)
    }

    fn next_block(&mut self) -> Result<()> {
        match self.source.end_at_damage(self.blocks.as_mut().map_or(Ok(None), |blocks| blocks.next()))? {
            Some(block) => {
                (self.streams, self.promised) =
                    (block.planes()[..self.streams.len()].into(), self.promised + block.frames())
            }
            None => {
                let end = self.blocks.take().map_or(self.offset(), |blocks| blocks.offset());
                self.streams.fill(end..end);
            }
        }
        Ok(())
    }

    /// What a block has beyond its count is padding.
    fn leave_used_blocks(&mut self) -> Result<()> {
        while self.blocks.is_some() && self.decoded >= self.promised + self.delay {
            self.next_block()?;
        }
        Ok(())
    }

    fn peek(&self, stream: usize) -> Result<bytes::Bytes> {
        let rest = &self.streams[stream];
        self.source.read(rest.start, rest.end.saturating_sub(rest.start).min(ea_layer3::LONGEST_HEADER as u64) as usize)
    }

    fn take(&mut self, stream: usize, length: usize, record: &mut Vec<u8>) -> Result<()> {
        let rest = &mut self.streams[stream];
        if rest.start + length as u64 > rest.end {
            return Err(self.source.malformed("an MPEG frame that overruns its block", rest.start));
        }
        RECORD.check((record.len() + length) as u64)?;
        record.extend_from_slice(&self.source.read_exact(rest.start, length, "the sound data")?);
        rest.start += length as u64;
        Ok(())
    }

    fn read_record(&mut self, stream: usize, is_second: bool) -> Result<Vec<u8>> {
        let (header, start, mut record) = (self.peek(stream)?, self.streams[stream].start, Vec::new());
        let is_ea = self.shape.variant == Variant::EaLayer3;
        let found = if is_ea {
            Granule::parse(&header)
                .filter(|granule| granule.is_second == is_second)
                .map(|granule| (granule.shape, granule.bytes()))
        } else {
            mpeg::parse_header(&header)
        };
        match found {
            Some((shape, length)) if shape == self.shape => self.take(stream, length, &mut record)?,
            _ if self.source.read(start, ea_layer3::LONGEST_HEADER)?.len() < ea_layer3::LONGEST_HEADER => {
                return Err(self.source.truncated("the sound data", start));
            }
            _ => {
                return Err(self
                    .source
                    .malformed(format!("no frame of {} like the first", self.shape.variant.name()), start));
            }
        }
        while is_ea
            && let header @ [ea_layer3::PCM_RECORD, _, _, _, _, ..] = &self.peek(stream)?[..]
            && let length = ea_layer3::pcm_record_bytes(header, self.shape.channels)
            && self.streams[stream].start + length as u64
                <= self.streams[stream].end.min(self.source.size().unwrap_or(u64::MAX))
        {
            self.take(stream, length, &mut record)?;
        }
        Ok(record)
    }

    /// Goes on to the block that has the next record; false if there is none.
    fn find_record(&mut self) -> Result<bool> {
        self.leave_used_blocks()?;
        // A bank's sound is one block without an end.
        while self.blocks.is_some()
            && self.streams[0].end != u64::MAX
            && self.peek(0)?.iter().take(2).all(|&byte| byte == 0)
        {
            self.next_block()?;
        }
        Ok(self.blocks.is_some())
    }

    pub fn next(&mut self) -> Result<Option<Frame>> {
        let granules = self.shape.granules() as u64;
        let (count, samples) = if self.shape.variant == Variant::EaLayer3 {
            (granules, GRANULE_SAMPLES)
        } else {
            (1, granules * GRANULE_SAMPLES)
        };
        let (start, mut frame) = (
            self.decoded,
            Frame { records: vec![Vec::new(); self.streams.len()], offset: self.offset(), ..Frame::default() },
        );
        for index in 0..count {
            if !self.find_record()? {
                break;
            }
            for (stream, records) in frame.records.iter_mut().enumerate() {
                records.push(self.read_record(stream, index == 1)?);
            }
            self.decoded += samples;
        }
        // The next block's count tells how much of this frame is sound.
        self.leave_used_blocks()?;
        frame.dropped = self.delay.saturating_sub(start).min(self.decoded - start);
        frame.played = self.decoded.min(self.promised + self.delay).saturating_sub(start + frame.dropped);
        Ok((self.decoded > start).then_some(frame))
    }
}
