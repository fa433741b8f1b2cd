// SPDX-License-Identifier: MPL-2.0

//! `1SNh`, `SEAD` and `SCHl` streams, alone, among a film's pictures, or end to end in a MUS.

use std::ops::Range;
use std::sync::Arc;

use super::block::{self, Block, Id};
use super::header::{Header, IMA};
use super::payload::{self, Payload};
use super::{eacs, map, patch, tags};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::formats::collection::unless_damaged;
use crate::formats::{Claim, Context, Format, Media, Place, Probe, Run, Runs, Sound, text};
use crate::source::Source;

pub const CAPS: &str = "audio/x-ea-asf";

pub static FORMAT: Format = Format {
    caps: Some(CAPS),
    extensions: &["asf", "as4", "str", "mus", "tgv", "tgq", "wve", "dct", "mad", "uv", "uv2"],
    marks: &[(b"SCHl", 0), (b"1SNh", 0), (b"SEAD", 0)],
    probe: Some(probe),
    ..Format::new("Electronic Arts stream", open)
};

/// A film shows its pictures, and its sound header, within this many blocks.
const OPENING_BLOCKS: usize = 8;
const LONG_STREAM: u64 = 32 << 20;
const LONGEST_HEADER: u64 = 4096;

fn probe(probe: &Probe) -> Claim {
    let first = probe.fields().array();
    if !block::is_sound_header(&first) && !block::is_picture(&first) {
        return Claim::No;
    }
    let leads_to_block = |next| probe.bytes(next, 4).is_none_or(|id| block::could_be_id(&id));
    let (mut offset, mut claim) = (0, None);
    for _ in 0..OPENING_BLOCKS {
        let Some(header) = probe.bytes(offset, block::HEADER as usize) else {
            // In push mode the first picture may be larger than all that we are shown.
            let may_follow = offset > 0 && offset < 1 << 20 && probe.size.is_none_or(|size| offset < size);
            return claim.unwrap_or(if may_follow { Claim::Certain } else { Claim::Possible });
        };
        let Some(block) = Block::parse(&header, offset, leads_to_block).filter(|block| block::could_be_id(&block.id))
        else {
            break;
        };
        if block::LIBAV_PICTURES.contains(&&block.id) {
            return Claim::Recognised;
        }
        if claim.is_none() && block::is_sound_header(&block.id) {
            let body = probe.bytes(block.body().start, header_length(&block));
            claim = Some(match body.map(|body| read_header(&block, &body, 0)) {
                Some(Ok(_)) => Claim::Certain,
                Some(Err(Error::Unsupported(_))) => Claim::Recognised,
                _ => Claim::Possible,
            });
        }
        if probe.may_wait {
            break;
        }
        offset = block.end;
    }
    claim.unwrap_or(Claim::Possible)
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    let first = find_header(source)?;
    let mut media = if block::language(&first.id).is_some() {
        languages(source, first, context.place)?
    } else if &first.id == b"SCHl" && first.start == 0 {
        sections(source, &first, context)?
    } else {
        section(source, &first, context.place)?.into()
    };
    media.is_film = context.place != Place::File && has_pictures(source)?;
    Ok(media)
}

fn find_header(source: &Source) -> Result<Block> {
    let mut block = Block::read(source, 0)?;
    while !block::is_sound_header(&block.id) {
        if source.read(block.end, 1)?.is_empty() {
            return Err(Error::empty("the film has no soundtrack"));
        }
        block = Block::read(source, block.end)?;
    }
    Ok(block)
}

fn has_pictures(source: &Source) -> Result<bool> {
    let mut offset = 0;
    for _ in 0..OPENING_BLOCKS {
        match Block::read(source, offset) {
            Ok(block) if block::is_picture(&block.id) => return Ok(true),
            Ok(block) if !matches!(&block.id, b"SCEl" | b"1SNe" | b"SEND") => offset = block.end,
            Err(error) if !error.is_local() => return Err(error),
            _ => break,
        }
    }
    Ok(false)
}

/// A sound for each language of a film. Their headers stand together.
fn languages(source: &Source, mut block: Block, place: Place) -> Result<Media> {
    source.collect()?;
    let mut sounds = Vec::<Sound>::new();
    while let Some(name) = block::language(&block.id).map(text::dos)
        && sounds.iter().all(|sound| sound.name.as_ref() != Some(&name))
    {
        sounds.push(section(source, &block, place)?.named(Some(name)));
        block = Block::read(source, block.end)?;
    }
    Ok(Media::of_sounds(sounds))
}

/// One `SCHl` stream, or the many of a MUS.
fn sections(source: &Source, first: &Block, context: &Context) -> Result<Media> {
    let (place, rest) = (context.place, source.clone());
    let sequel = Box::new(move |offset| next_section(&rest, offset, place));
    let in_file_order = Media::in_sequence(source, section(source, first, place)?, sequel)?;
    let may_have_map =
        in_file_order.sounds.len() > 1 || source.is_streaming() || context.options.map_location.is_some();
    if place != Place::File || !may_have_map {
        return Ok(in_file_order);
    }
    let Some(path) = map::locate(context.options) else {
        return Ok(in_file_order);
    };

    let streamed = source.is_streaming();
    source.collect()?;
    let in_map_order = map::read(&path).and_then(|order| {
        let section_at = |&offset: &u64| match Block::read(source, offset)? {
            block if &block.id == b"SCHl" => section(source, &block, place),
            _ => Err(source.malformed("the map names a section where there is none", offset)),
        };
        let sounds = order.offsets.iter().map(section_at).collect::<Result<_>>()?;
        Ok(Media { loop_to: order.loop_to, ..Media::of_sounds(sounds) })
    });
    match in_map_order {
        Err(error) if error.is_local() => {
            source.warn(format!("Playing in file order, as the map {} is of no use. {error}", path.display()));
            if streamed {
                sections(source, first, &Context { options: &Default::default(), ..*context })
            } else {
                Ok(in_file_order)
            }
        }
        result => result,
    }
}

fn next_section(source: &Source, mut offset: u64, place: Place) -> Result<Option<Sound>> {
    loop {
        let ahead = source.read(offset, 64)?;
        let padding = ahead.iter().take_while(|&&byte| byte == 0).count();
        if padding > 0 {
            offset += padding as u64;
            continue;
        }
        if !ahead.starts_with(b"SCHl") {
            return Ok(None);
        }
        let mut block = Block::read(source, offset)?;
        if let Some(sound) = unless_damaged(source, || "a section".into(), section(source, &block, place))? {
            return Ok(Some(sound));
        }
        while &block.id != b"SCEl" {
            block = Block::read(source, block.end)?;
        }
        offset = block.end;
    }
}

fn header_length(block: &Block) -> usize {
    let longest = if &block.id == b"1SNh" { 64 } else { LONGEST_HEADER };
    (block.end - block.body().start).min(longest) as usize
}

fn read_header(block: &Block, body: &[u8], offset: u64) -> Result<(Header, Payload)> {
    match &block.id {
        b"1SNh" if body.starts_with(eacs::MARK) => Ok((eacs::read(body, offset)?, Payload::Bare { spare: 0 })),
        b"1SNh" => eacs::read_playstation(body, offset).map(|(header, spare)| (header, Payload::Bare { spare })),
        b"SEAD" => Ok((eacs::read_sead(body, offset)?, Payload::Bare { spare: 0 })),
        _ => {
            let spare = if tags::starts(body) || body.starts_with(patch::MARK) { 0 } else { 4 };
            let body = Fields::little(body).skip(spare).rest();
            let header = if body.starts_with(patch::MARK) {
                patch::read(body, offset)?
            } else {
                tags::Layers::new(body, offset)?.first()?
            };
            Ok((header, Payload::Counted { spare: spare as u64, state_bytes: None }))
        }
    }
}

/// The sound that begins with the header in `block`.
fn section(source: &Source, block: &Block, place: Place) -> Result<Sound> {
    let body = source.read_exact(block.body().start, header_length(block), "the stream's header")?;
    let (header, payload) = read_header(block, &body, source.absolute(block.body().start))?;
    let (data_id, end_id) = match block.id {
        [b'1', ..] => (*b"1SNd", *b"1SNe"),
        [b'S', b'E', ..] => (*b"SNDC", *b"SEND"),
        [b'S', b'H', first, second] => ([b'S', b'D', first, second], [b'S', b'E', first, second]),
        _ => (*b"SCDl", *b"SCEl"),
    };
    // The older header is followed by sound within its own block.
    let has_eacs = body.starts_with(eacs::MARK);
    let pending = has_eacs.then(|| block.body().start + eacs::LENGTH as u64..block.end);
    let header = Arc::new(header);
    let mut blocks = DataBlocks {
        source: source.clone(),
        header: header.clone(),
        payload,
        ids: [block.id, data_id, end_id],
        pending,
        offset: block.end,
        ended: false,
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
    Ok(sound.looping(looped))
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
            let block = Block::read(&self.source, self.offset)?;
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
        self.next_body()?.map(|body| self.payload.run(&self.source, &self.header, body)).transpose()
    }

    fn offset(&self) -> u64 {
        self.pending.as_ref().map_or(self.offset, |body| body.start)
    }
}
