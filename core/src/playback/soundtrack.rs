// SPDX-License-Identifier: MPL-2.0

//! Decodes the timeline into blocks, from any sample on.

use std::ops::Range;

use super::checkpoints::Checkpoints;
use super::cursor::Cursor;
use super::timeline::Timeline;
use crate::codecs::audio::{AudioSpec, Coding, Packet};
use crate::error::Result;
use crate::source::Source;
use crate::time::Time;

/// Long enough to make the cost of a buffer vanish, short enough for a player's controls.
pub const BLOCKS_PER_SECOND: u32 = 4;
/// Keeps a file of tiny packets from holding up a block.
const MOST_PACKETS_PER_BLOCK: usize = 256;
/// A stream's packets are kept small, and joined only if this much more input is waiting.
const STREAMING_MARGIN: u64 = 16 << 10;
const STREAMING_PACKET: u64 = 1024;
/// The frames by which a vector kernel may overshoot.
const KERNEL_PADDING: usize = 256;
const CHECKPOINT_BUDGET: usize = 512 << 10;

pub enum Content {
    Samples(Vec<i16>),
    /// The block is the part of the packet after `skip` frames.
    Coded {
        packet: Packet,
        skip: usize,
    },
}

pub struct Block {
    /// Its index in the timeline.
    pub chapter: usize,
    pub start: Time,
    pub frames: usize,
    pub spec: AudioSpec,
    pub content: Content,
}

impl Block {
    pub fn span(&self) -> Range<Time> {
        self.start..self.start + self.spec.period() * self.frames as u64
    }
}

pub struct Soundtrack {
    source: Source,
    timeline: Timeline,
    /// `None` after an error, which may have left it anywhere.
    cursor: Option<Cursor>,
    /// Frames between the cursor and the target of the last seek.
    lead_in: usize,
    checkpoints: Checkpoints<Cursor>,
    /// Where the last seek ended, for a loop to return to.
    last_seek: Option<Cursor>,
    /// Packets are passed on undecoded, so the cursor's state is right only just after a seek.
    coded: bool,
    /// The chapter for which the decoder downstream has the state.
    decoder_chapter: Option<usize>,
}

impl Soundtrack {
    pub fn new(source: &Source, timeline: Timeline) -> Self {
        Self {
            source: source.clone(),
            timeline,
            cursor: None,
            lead_in: 0,
            checkpoints: Checkpoints::new(Time::SECOND.nanos(), CHECKPOINT_BUDGET),
            last_seek: None,
            coded: false,
            decoder_chapter: None,
        }
    }

    pub fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    pub fn leave_coded(&mut self) {
        self.coded = true;
    }

    pub fn offset(&self) -> Option<u64> {
        self.cursor.as_ref().map(Cursor::offset)
    }

    /// Goes to the frame that contains `target`. The timeline must not be empty.
    pub fn seek(&mut self, target: Time) -> Result<()> {
        if self.coded {
            self.cursor = None;
        }
        let current = self.cursor.take();
        let chapter = self.timeline.index_at(target);
        let checkpoint = self.checkpoints.before(target.nanos()).map(|(_, cursor)| cursor);
        let nearest = [current.as_ref(), self.last_seek.as_ref(), checkpoint]
            .into_iter()
            .flatten()
            .filter(|cursor| cursor.chapter == chapter && cursor.time() <= target)
            .max_by_key(|cursor| cursor.time());
        let mut cursor = nearest.cloned().unwrap_or_else(|| Cursor::new(&self.timeline.chapters()[chapter]));

        let mut scratch = Vec::new();
        (self.lead_in, self.decoder_chapter) = (0, None);
        while cursor.load(&self.source, &mut self.timeline, Some(target))? {
            let ahead = (target - cursor.time()).count(cursor.period());
            if !cursor.pass(ahead, &mut scratch)? {
                self.lead_in = ahead as usize;
                break;
            }
            self.save(&cursor);
        }
        self.last_seek = Some(cursor.clone());
        self.cursor = Some(cursor);
        Ok(())
    }

    fn save(&mut self, cursor: &Cursor) {
        self.checkpoints.offer(cursor.time().nanos(), cursor.memory_size(), || cursor.clone());
    }

    /// The next block, cut before the frame that contains `limit`.
    pub fn next_block(&mut self, limit: Option<Time>) -> Result<Option<Block>> {
        let Some(mut cursor) = self.cursor.take() else {
            return Ok(None);
        };
        let block = loop {
            match self.read_block(&mut cursor, limit)? {
                Some(block) if block.frames == 0 => {}
                block => break block,
            }
        };
        if !self.coded {
            self.save(&cursor);
        }
        self.cursor = Some(cursor);
        Ok(block)
    }

    fn read_block(&mut self, cursor: &mut Cursor, limit: Option<Time>) -> Result<Option<Block>> {
        cursor.load(&self.source, &mut self.timeline, None)?;
        let Some(spec) = cursor.run().map(|run| run.spec) else {
            return Ok(None);
        };
        let (chapter, start) = (cursor.chapter, cursor.time() + cursor.period() * self.lead_in as u64);
        let allowed = limit.map_or(u64::MAX, |limit| (limit - start).count(cursor.period()));
        if allowed == 0 {
            return Ok(None);
        }

        let skip = std::mem::take(&mut self.lead_in);
        let usual = u64::from(spec.rate / BLOCKS_PER_SECOND).max(1);
        let wanted = skip as u64 + usual.min(allowed.saturating_add(Coding::GRANULE));
        let kept = |frames: usize| allowed.min(frames.saturating_sub(skip) as u64) as usize;

        let (frames, content) = if self.coded {
            let Some(mut packet) = cursor.take(wanted)? else {
                return Ok(None);
            };
            if kept(packet.frames) > 0 && self.decoder_chapter.replace(chapter) != Some(chapter) {
                packet.start.get_or_insert_with(|| cursor.state.clone());
            }
            (kept(packet.frames), Content::Coded { packet, skip })
        } else {
            let mut samples = self.decode(cursor, spec, wanted)?;
            let frames = kept(samples.len() / spec.words());
            samples.drain(..samples.len().min(skip * spec.words()));
            samples.truncate(frames * spec.words());
            (frames, Content::Samples(samples))
        };
        Ok(Some(Block { chapter, start, frames, spec, content }))
    }

    /// Decodes about `wanted` frames, as far as the chapter and its rate and channels last.
    fn decode(&mut self, cursor: &mut Cursor, spec: AudioSpec, wanted: u64) -> Result<Vec<i16>> {
        let (chapter, is_streaming) = (cursor.chapter, self.source.is_streaming());
        let (mut packets, mut state, mut room) = (Vec::new(), None, wanted);
        while packets.len() < MOST_PACKETS_PER_BLOCK {
            let Some(packet) = cursor.take(if is_streaming { room.min(STREAMING_PACKET) } else { room })? else {
                break;
            };
            room = room.saturating_sub(packet.frames as u64);
            packets.push(packet);
            // The next chapter would replace it.
            state.get_or_insert_with(|| std::mem::take(&mut cursor.state));

            if is_streaming && !self.source.has_arrived(cursor.offset().saturating_add(STREAMING_MARGIN)) {
                break;
            }
            cursor.load(&self.source, &mut self.timeline, None)?;
            if !cursor
                .run()
                .is_some_and(|run| cursor.chapter == chapter && run.spec == spec && run.least_packet() <= room)
            {
                break;
            }
        }
        let mut samples = Vec::with_capacity((wanted as usize + KERNEL_PADDING) * spec.words());
        if let Some(mut state) = state {
            Packet::decode_all(&packets, &mut state, &mut samples);
            if cursor.chapter == chapter {
                cursor.state = state;
            }
        }
        Ok(samples)
    }
}
