// SPDX-License-Identifier: MPL-2.0

//! `1SNh`, `SEAD` and `SCHl` streams, alone, among a video's pictures, or end to end in a MUS.

use super::block::Block;
use super::video::Codec;
use super::{CAPS, hdr, map, mpf, section};
use crate::error::{Error, Result};
use crate::formats::ea::{block, video};
use crate::media::{Claim, Context, Format, Media, Place, Probe, Sound, text, unless_damaged};
use crate::source::{Neighbour, Neighbours, Source};

pub static FORMAT: Format = Format {
    caps: Some(CAPS),
    extensions: &[
        "asf", "as4", "str", "mus", "tgv", "tgq", "wve", "dct", "mad", "uv", "uv2", "cmv", "vp6", "ast", "dat",
    ],
    signatures: &[(b"SCHl", 0), (b"1SNh", 0), (b"SEAD", 0), (b"kVGT", 0), (b"MADk", 0), (b"MVIh", 0), (b"MVhd", 0)],
    probe: Some(probe),
    confirm,
    parts: Some(indices),
    writer_like: |file, sound| {
        let is_for_the_pc = file.read(0, 12).is_ok_and(|head| head.starts_with(b"SCHl") && head.ends_with(b"PT\0\0"));
        super::writer::WRITER.like(sound).filter(|_| is_for_the_pc)
    },
    ..Format::new("Electronic Arts stream", open)
};

/// A video shows its pictures, and its sound header, within this many blocks.
const OPENING_BLOCKS: usize = 8;
/// How many blocks and bytes may come before a video's first picture, in a file and in a stream, whose sound has to wait.
const PICTURE_IN_FILE: (usize, u64) = (64, u64::MAX);
const PICTURE_IN_STREAM: (usize, u64) = (5, 32 << 10);

fn probe(probe: &Probe) -> Claim {
    let first = probe.fields().array();
    if !block::is_sound_header(&first) && Codec::of(&first).is_none() {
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
        if Codec::of(&block.id).is_some() && video::has_usable_header(probe, &block) {
            return Claim::Certain;
        }
        if claim.is_none() && block::is_sound_header(&block.id) {
            let body = probe.bytes(block.body().start, section::header_length(&block));
            claim = Some(match body.map(|body| section::read_header(&block, &body, 0)) {
                Some(Ok(_)) => Claim::Certain,
                Some(Err(Error::Unsupported(_))) => Claim::Recognised,
                _ => Claim::Possible,
            });
        }
        if probe.may_wait || claim == Some(Claim::Certain) {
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

/// Those that list nothing but its sounds.
fn indices(source: &Source, neighbours: &Neighbours) -> Result<Vec<Neighbour>> {
    Ok(match neighbours.own_extension().to_ascii_lowercase().to_str() {
        Some("dat") => hdr::find(source, neighbours)?.map(|(index, _)| index),
        Some("mus") => mpf::sole_index(neighbours)?,
        _ => None,
    }
    .into_iter()
    .collect())
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    let Some(first_picture) = find_picture(source, context.place)? else {
        let header = find_header(source, usize::MAX)?.ok_or_else(|| Error::empty("the video has no soundtrack"))?;
        return sounds(source, &header, context);
    };
    if context.place == Place::Member {
        return Ok(Media::unopened_video());
    }
    // A silent video must start to play before its input ends, and must not take the sound of the next one.
    let looked_at =
        if source.is_streaming() || context.place == Place::Found { 2 * OPENING_BLOCKS } else { usize::MAX };
    let header = source.end_at_damage(find_header(source, looked_at))?;
    let pictures_per_second =
        header.as_ref().map_or(Ok(None), |header| section::pictures_per_second(source, header))?;
    let sound = header.as_ref().map_or(Ok(Media::default()), |header| sounds(source, header, context));
    let video = video::video(source, &first_picture, header.as_ref(), pictures_per_second);
    match sound {
        Err(error) if error.is_local() && video.is_ok() => {
            source.warn(format!("Playing the video without its sound. {error}"));
            Media::default().with_video(source, video)
        }
        sound => sound?.with_video(source, video),
    }
}

fn sounds(source: &Source, header: &Block, context: &Context) -> Result<Media> {
    if block::language(&header.id).is_some() {
        languages(source, header.clone(), context.place)
    } else if &header.id == b"SCHl" && header.start == 0 {
        sections(source, header, context)
    } else {
        Ok(section::sound(source, header, context.place)?.into())
    }
}

/// Among the first `count` blocks.
fn find_header(source: &Source, count: usize) -> Result<Option<Block>> {
    let mut block = Block::read(source, 0)?;
    for _ in 0..count {
        if block::is_sound_header(&block.id) {
            return Ok(Some(block));
        }
        let Some(next) = Block::read_if_any(source, block.end)? else { break };
        block = next;
    }
    Ok(None)
}

fn find_picture(source: &Source, place: Place) -> Result<Option<Block>> {
    let (count, bytes) = match place {
        _ if source.is_streaming() => PICTURE_IN_STREAM,
        Place::File => PICTURE_IN_FILE,
        Place::Member | Place::Found => (OPENING_BLOCKS, u64::MAX),
    };
    let mut offset = 0;
    for _ in 0..count {
        match Block::read(source, offset) {
            Ok(block) if Codec::of(&block.id).is_some() => return Ok(Some(block)),
            Ok(block) if block.end <= bytes && !matches!(&block.id, b"SCEl" | b"1SNe" | b"SEND") => offset = block.end,
            Err(error) if !error.is_local() => return Err(error),
            _ => break,
        }
    }
    Ok(None)
}

/// A sound for each language of a video. Their headers stand together.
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
    if let Some(media) = hdr::listed(source, context)? {
        return Ok(media);
    }
    let has_map = || context.options.map_location.is_some() || matches!(map::find(context), Ok(Some(_)));
    if text::has_extension(context.name, "mus")
        && !has_map()
        && let Some(media) = mpf::listed(source, context)?
    {
        return Ok(media);
    }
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
    let sounds = order.offsets.iter().map(|&offset| section::sound_at(source, offset, place)).collect::<Result<_>>()?;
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
