// SPDX-License-Identifier: MPL-2.0

//! `1SNh`, `SEAD` and `SCHl` streams, alone, among a film's pictures, or end to end in a MUS.

use super::block::Block;
use super::{block, map, section};
use crate::error::{Error, Result};
use crate::media::{Claim, Context, Format, Media, Place, Probe, Sound, text, unless_damaged};
use crate::source::Source;

pub const CAPS: &str = "audio/x-ea-asf";

pub static FORMAT: Format = Format {
    caps: Some(CAPS),
    extensions: &["asf", "as4", "str", "mus", "tgv", "tgq", "wve", "dct", "mad", "uv", "uv2"],
    signatures: &[(b"SCHl", 0), (b"1SNh", 0), (b"SEAD", 0)],
    probe: Some(probe),
    confirm,
    ..Format::new("Electronic Arts stream", open)
};

/// A film shows its pictures, and its sound header, within this many blocks.
const OPENING_BLOCKS: usize = 8;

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
            let body = probe.bytes(block.body().start, section::header_length(&block));
            claim = Some(match body.map(|body| section::read_header(&block, &body, 0)) {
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

/// The older header needs no other block to give sound, so look for one.
fn confirm(probe: &Probe) -> bool {
    let is_block = |offset| probe.bytes(offset, 4).is_some_and(|id| id.iter().all(u8::is_ascii_alphanumeric));
    Block::parse(probe.head.get(..block::HEADER as usize).unwrap_or_default(), 0, is_block)
        .is_some_and(|first| is_block(first.end))
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    let first = find_header(source)?;
    let mut media = if block::language(&first.id).is_some() {
        languages(source, first, context.place)?
    } else if &first.id == b"SCHl" && first.start == 0 {
        sections(source, &first, context)?
    } else {
        section::sound(source, &first, context.place)?.into()
    };
    media.is_film = context.place != Place::File && has_pictures(source)?;
    Ok(media)
}

fn find_header(source: &Source) -> Result<Block> {
    let mut block = Block::read(source, 0)?;
    while !block::is_sound_header(&block.id) {
        if source.read(block.end, block::HEADER as usize)?.iter().all(|&byte| byte == 0) {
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
        && sounds.iter().all(|sound| sound.name.real.as_ref() != Some(&name))
    {
        sounds.push(section::sound(source, &block, place)?.named(Some(name)));
        block = Block::read(source, block.end)?;
    }
    Ok(Media::of_sounds(sounds))
}

/// One `SCHl` stream, or the many of a MUS.
fn sections(source: &Source, first: &Block, context: &Context) -> Result<Media> {
    let in_file_order = || {
        let (place, rest) = (context.place, source.clone());
        let find_next = Box::new(move |offset| next_section(&rest, offset, place));
        Media::in_sequence(source, section::sound(source, first, place)?, find_next)
    };
    let (media, was_streaming) = (in_file_order()?, source.is_streaming());
    if media.sounds.len() == 1 && !was_streaming && context.options.map_location.is_none() {
        return Ok(media);
    }
    let Some(map) = source.end_at_damage(map::find(context))? else {
        return Ok(media);
    };
    source.collect()?;
    match in_map_order(source, &map.source, context.place) {
        Err(error) if error.is_local() => {
            source.warn(format!("Playing in file order, as the map {} is of no use. {error}", map.name));
            if was_streaming { in_file_order() } else { Ok(media) }
        }
        result => result,
    }
}

fn in_map_order(source: &Source, map: &Source, place: Place) -> Result<Media> {
    let order = map::read(map)?;
    let section_at = |&offset: &u64| match Block::read(source, offset)? {
        block if &block.id == b"SCHl" => section::sound(source, &block, place),
        _ => Err(source.malformed("the map names a section where there is none", offset)),
    };
    let sounds = order.offsets.iter().map(section_at).collect::<Result<_>>()?;
    Ok(Media { loop_to: order.loop_to, ..Media::of_sounds(sounds) })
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
        if let Some(sound) = unless_damaged(source, || "a section".into(), section::sound(source, &block, place))? {
            return Ok(Some(sound));
        }
        while &block.id != b"SCEl" {
            block = Block::read(source, block.end)?;
        }
        offset = block.end;
    }
}
