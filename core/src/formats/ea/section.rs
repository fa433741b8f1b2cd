// SPDX-License-Identifier: MPL-2.0

//! One sound of a stream: its header block, and the data blocks up to its end.

use std::ops::Range;
use std::sync::Arc;

use super::block::{Block, Id};
use super::header::{Header, IMA};
use super::payload::Payload;
use super::{eacs, patch, tags};
use crate::codecs::audio::Coding;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::formats::ea::{block, payload};
use crate::formats::mpeg;
use crate::log;
use crate::media::{Place, Run, Runs, Sound};
use crate::source::Source;

const LONG_STREAM: u64 = 32 << 20;
const LONGEST_HEADER: u64 = 4096;

pub fn header_length(block: &Block) -> usize {
    let longest = if &block.id == b"1SNh" { 64 } else { LONGEST_HEADER };
    (block.end - block.body().start).min(longest) as usize
}

pub fn read_header(block: &Block, body: &[u8], offset: u64) -> Result<(Header, Payload)> {
    match &block.id {
        b"1SNh" if eacs::begins_block(body) => {
            Ok((eacs::read_ignoring_signature(body, offset)?, Payload::Bare { spare: 0 }))
        }
        b"1SNh" => eacs::read_playstation(body, offset).map(|(header, spare)| (header, Payload::Bare { spare })),
        b"SEAD" => Ok((eacs::read_sead(body, offset)?, Payload::Bare { spare: 0 })),
        _ => {
            let spare = if tags::starts(body) || body.starts_with(patch::SIGNATURE) { 0 } else { 4 };
            let body = Fields::little(body).skip(spare).rest();
            let header = if body.starts_with(patch::SIGNATURE) {
                patch::read(body, offset)?
            } else {
                tags::Layers::new(body, offset)?.first()?
            };
            if header.version == 0 && matches!(header.coding, Coding::N64(_)) {
                return Err(Error::unsupported("Nintendo 64 ADPCM in a stream of version 0"));
            }
            Ok((header, Payload::Counted { spare: spare as u64, state_bytes: None }))
        }
    }
}

pub fn pictures_per_second(source: &Source, block: &Block) -> Result<Option<u32>> {
    let body = source.read(block.body().start, header_length(block))?;
    Ok(read_header(block, &body, 0).ok().and_then(|(header, _)| header.pictures_per_second))
}

/// The sound that begins with the header in `block`.
pub fn sound(source: &Source, block: &Block, place: Place) -> Result<Sound> {
    let body = source.read_exact(block.body().start, header_length(block), "the stream's header")?;
    let (header, payload) = read_header(block, &body, source.absolute(block.body().start))?;
    log::debug!("{header:?}");
    let (data_id, end_id) = match block.id {
        [b'1', ..] => (*b"1SNd", *b"1SNe"),
        [b'S', b'E', ..] => (*b"SNDC", *b"SEND"),
        [b'S', b'H', first, second] => ([b'S', b'D', first, second], [b'S', b'E', first, second]),
        _ => (*b"SCDl", *b"SCEl"),
    };
    // The older header is followed by sound within its own block.
    let has_eacs = &block.id == b"1SNh" && eacs::begins_block(&body);
    let pending = has_eacs.then(|| block.body().start + eacs::LENGTH as u64..block.end);
    // These blocks have no count of their own, and the last is filled up to a whole frame.
    let is_padded =
        matches!(payload, Payload::Counted { .. }) && header.version == 0 && header.coding == Coding::PsAdpcm;
    let frames_left = header.frames.filter(|&frames| is_padded && frames > 0);
    let header = Arc::new(header);
    let mut blocks = DataBlocks {
        source: source.clone(),
        header: header.clone(),
        payload,
        ids: [block.id, data_id, end_id],
        pending,
        offset: block.end,
        ended: false,
        frames_left,
        frames_given: 0,
        loop_block: None,
    };
    if has_eacs && header.coding == IMA && blocks.clone().store_ima_state()? {
        blocks.payload = Payload::EacsIma;
    }

    // Only a walk finds a 1SNl block, but nothing else is worth delaying a long stream for.
    let is_long = !has_eacs && source.size().is_some_and(|size| size > LONG_STREAM) && !source.is_streaming();
    let may_trust = place == Place::Member || (place == Place::File && is_long);
    let start = blocks.clone();
    let sound = match header.frames {
        Some(frames @ 1..) if may_trust && fills_rest(source, block, &header, frames)? => {
            Sound::trusting(blocks.clone(), Some(frames))?
        }
        claimed => Sound::walking(source, &mut blocks, claimed)?,
    };
    let looped = match (&header.looped, &blocks.loop_block) {
        (None, Some(loop_block)) => {
            let target = source.read(loop_block.body().start, 4)?;
            Some(
                start.frames_before(Fields::new(&target, header.endian).size())?
                    ..start.frames_before(loop_block.start)?,
            )
        }
        (stated, _) => stated.clone(),
    };
    let sound = if let Coding::Mpeg(variant) = header.coding { mpeg::decoded(source, sound, variant)? } else { sound };
    Ok(sound.looping(looped))
}

/// The `SCHl` stream at `offset`, to which an index leads.
pub fn sound_at(source: &Source, offset: u64, place: Place) -> Result<Sound> {
    match Block::read(source, offset) {
        Ok(block) if &block.id == b"SCHl" => sound(source, &block, place),
        Ok(_) | Err(Error::Malformed { .. }) => Err(source.malformed("no stream where the index names one", offset)),
        Err(error) => Err(error),
    }
}

/// Whether `frames` account for all the rest of `source`, so that it is neither cut nor followed by more.
fn fills_rest(source: &Source, block: &Block, header: &Header, frames: u64) -> Result<bool> {
    let (Some(coded), Some(size)) = (header.coded_bytes(frames), source.size()) else {
        return Ok(false);
    };
    let most_overhead = coded / 12 + 256;
    let fits = (coded..coded + most_overhead).contains(&size.saturating_sub(block.start));
    Ok(fits && matches!(&source.read(size.saturating_sub(block::HEADER), 4)?[..], b"SCEl" | b"1SNe"))
}

#[derive(Clone)]
struct DataBlocks {
    source: Source,
    header: Arc<Header>,
    payload: Payload,
    /// Of this stream's header, data and end blocks.
    ids: [Id; 3],
    pending: Option<Range<u64>>,
    offset: u64,
    ended: bool,
    /// Where the header's count decides the end.
    frames_left: Option<u64>,
    frames_given: u64,
    /// The `1SNl` block, once passed. It stands at the loop's end and holds the offset of its start.
    loop_block: Option<Block>,
}

impl DataBlocks {
    fn next_body(&mut self) -> Result<Option<Range<u64>>> {
        if let Some(body) = self.pending.take().filter(|body| !body.is_empty()) {
            return Ok(Some(body));
        }
        let [header_id, data_id, end_id] = self.ids;
        while !self.ended {
            let block = match Block::read(&self.source, self.offset) {
                Err(Error::Truncated { .. }) if self.is_whole_without_end_block()? => break,
                block => block?,
            };
            if block.id == header_id {
                self.ended = true;
                break;
            }
            self.offset = block.end;
            self.ended = block.id == end_id;
            if block.id == data_id && !block.body().is_empty() {
                return Ok(Some(block.body()));
            } else if &block.id == b"1SNl" {
                self.loop_block = Some(block);
            }
        }
        Ok(None)
    }

    /// The first Need for Speed has a video that just stops after its last block of sound.
    fn is_whole_without_end_block(&self) -> Result<bool> {
        let has_all_frames = self.header.frames.is_some_and(|frames| (1..=self.frames_given).contains(&frames));
        let is_block_whole = self.source.size().is_none_or(|size| size == self.offset);
        Ok(has_all_frames && is_block_whole && self.source.read(self.offset, 1)?.is_empty())
    }

    /// Nothing in the header says whether IMA blocks begin with their state.
    fn store_ima_state(mut self) -> Result<bool> {
        for _ in 0..3 {
            let Some(body) = self.source.clone().end_at_damage(self.next_body())? else {
                break;
            };
            let fields = self.source.read(body.start, payload::LONGEST_FIELDS)?;
            if payload::has_ima_state(&self.header, &fields, body.end - body.start) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The frames in the blocks that end by `offset`.
    fn frames_before(&self, offset: u64) -> Result<u64> {
        let (mut blocks, mut frames) = (self.clone(), 0);
        while let Some(run) = self.source.end_at_damage(blocks.next())?
            && blocks.offset <= offset
        {
            frames += run.frames();
        }
        Ok(frames)
    }
}

impl Runs for DataBlocks {
    fn next(&mut self) -> Result<Option<Run>> {
        let Some(body) = self.next_body()? else { return Ok(None) };
        let mut run = self.payload.run(&self.source, &self.header, body)?;
        if let Some(left) = &mut self.frames_left {
            run = run.at_most(*left);
            *left -= run.frames();
        }
        self.frames_given += run.frames();
        Ok(Some(run))
    }

    fn offset(&self) -> u64 {
        self.pending.as_ref().map_or(self.offset, |body| body.start)
    }
}
