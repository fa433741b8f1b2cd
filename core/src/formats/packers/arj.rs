// SPDX-License-Identifier: MPL-2.0

//! ARJ archives, as which Descent's installers keep the game in `.SOW` files. No typefinder claims one.

use std::io::Cursor;
use std::ops::Range;
use std::path::Path;

use bytes::Bytes;

use crate::codecs::compression::arj;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::limits;
use crate::media::archive::{Directory, Storage};
use crate::media::{Claim, Context, Format, Media, Probe, text};
use crate::source::unpacked::Unpacker;
use crate::source::{Neighbour, Neighbours, Source};

pub static FORMAT: Format = Format {
    extensions: &["arj", "sow"],
    probe: Some(probe),
    parts: Some(later_volumes),
    is_recent: true,
    was_searched: true,
    ..Format::new("ARJ", open)
};

const SIGNATURE: &[u8] = b"\x60\xEA";
const LONGEST_HEADER: usize = 2600;
const ENCRYPTED: u8 = 1;
const GOES_ON: u8 = 4;
const CONTINUES: u8 = 8;

fn has_its_checksum(header: &[u8]) -> bool {
    header.split_last_chunk().is_some_and(|(body, stated)| crc32fast::hash(body) == u32::from_le_bytes(*stated))
}

fn probe(probe: &Probe) -> Claim {
    let length = usize::from(probe.fields().skip(2).u16());
    let is_header = || probe.bytes(4, length + 4).is_some_and(|header| has_its_checksum(&header));
    Claim::Certain.when(probe.has(0, SIGNATURE) && (1..=LONGEST_HEADER).contains(&length) && is_header())
}

/// Of the archive, or of a member or a piece of one.
#[derive(Clone)]
struct Header {
    name: String,
    flags: u8,
    method: u8,
    is_file: bool,
    volume: Source,
    data: Range<u64>,
    size: u64,
    crc32: u32,
}

impl Header {
    /// `None` at the end of the archive.
    fn read(volume: &Source, offset: u64) -> Result<Option<Self>> {
        let word = |offset| volume.read_exact(offset, 2, "a header").map(|bytes| Fields::little(&bytes).u16());
        let length = usize::from(word(offset + 2)?);
        let bytes = if length == 0 { Bytes::new() } else { volume.read_exact(offset + 4, length + 4, "a header")? };
        if volume.read(offset, 2)? != SIGNATURE || (length > 0 && !has_its_checksum(&bytes)) {
            return Err(volume.malformed("a damaged ARJ header", offset));
        } else if length == 0 {
            return Ok(None);
        }
        let mut extension = offset + 4 + bytes.len() as u64;
        while let size @ 1.. = word(extension)? {
            extension += 2 + u64::from(size) + 4;
        }
        let mut fields = Fields::little(&bytes);
        let [fixed_part, _, _, _, flags, method, kind] = fields.array();
        let (packed_size, size, crc32) = (fields.skip(5).size(), fields.size(), fields.u32());
        let name = text::dos(bytes[..length].get(fixed_part.into()..).unwrap_or_default());
        let data = extension + 2..extension + 2 + packed_size;
        Ok(Some(Self { name, flags, method, is_file: kind <= 1, volume: volume.clone(), data, size, crc32 }))
    }

    fn first(volume: &Source) -> Result<Self> {
        Self::read(volume, 0)?.ok_or_else(|| Error::empty("the archive is empty"))
    }

    fn unpack(&self) -> Result<Vec<u8>> {
        let (volume, Range { start, end }) = (&self.volume, self.data.clone());
        limits::UNPACKED_MEMBER.for_one_member().check(end - start)?;
        volume.charge(self.size)?;
        let packed = volume.read_exact(start, (end - start) as usize, "a member")?;
        let unpacked = match self.method {
            0 => Some(packed.into()),
            1..=3 => arj::unpack(&packed, self.size as usize),
            4 => arj::unpack_fastest(&packed, self.size as usize),
            other => return Err(Error::unsupported(format!("a member packed with ARJ's method {other}"))),
        };
        let checked = unpacked.filter(|bytes: &Vec<u8>| crc32fast::hash(bytes) == self.crc32);
        checked.ok_or_else(|| volume.malformed("packed data that does not unpack", start))
    }
}

/// `.A01` after `.ARJ`, and else the last number in the name plus one.
fn next_name(name: &str) -> Option<String> {
    if text::has_extension(name, "arj") {
        return Some(Path::new(name).with_extension("A01").to_string_lossy().into());
    }
    let (front, back) = name.split_at(name.rfind(|character: char| character.is_ascii_digit())? + 1);
    let (front, number) = front.split_at(front.trim_end_matches(|character: char| character.is_ascii_digit()).len());
    Some(format!("{front}{:0width$}{back}", u64::from(number.parse::<u32>().ok()?) + 1, width = number.len()))
}

fn later_volumes(first: &Source, neighbours: &Neighbours) -> Result<Vec<Neighbour>> {
    let (mut volumes, mut name) = (Vec::new(), neighbours.own_name().to_string_lossy().into_owned());
    let mut goes_on = Header::first(first)?.flags & GOES_ON != 0;
    while goes_on {
        name = next_name(&name).unwrap_or_default();
        let Some(volume) = neighbours.named(name.as_ref())? else {
            first.warn(format!("The archive goes on in a volume {name} that is not beside it"));
            break;
        };
        let Some(header) = first.end_at_damage(Header::first(&volume.source).map(Some))? else { break };
        goes_on = header.flags & GOES_ON != 0;
        volumes.push(volume);
        limits::VOLUMES.check(volumes.len() as u64)?;
    }
    Ok(volumes)
}

/// Adds the members of `volume`, each as its pieces.
fn read_members(volume: &Source, members: &mut Vec<Vec<Header>>) -> Result<()> {
    let mut offset = Header::first(volume)?.data.start;
    while let Some(header) = Header::read(volume, offset)? {
        offset = header.data.end;
        let is_unfinished = |pieces: &&mut Vec<Header>| pieces.last().is_some_and(|last| last.flags & GOES_ON != 0);
        match members.last_mut().filter(is_unfinished) {
            Some(pieces) if header.flags & CONTINUES != 0 => pieces.push(header),
            _ if header.flags & CONTINUES == 0 && header.is_file => members.push(vec![header]),
            _ => {}
        }
        limits::MEMBERS.check(members.len() as u64)?;
    }
    Ok(())
}

fn list(directory: &mut Directory, later: &[Neighbour]) -> Result<()> {
    let mut members = Vec::new();
    for volume in [directory.source].into_iter().chain(later.iter().map(|volume| &volume.source)) {
        volume.end_at_damage(read_members(volume, &mut members))?;
    }
    for pieces in members {
        let (name, size) = (pieces[0].name.clone(), pieces.iter().map(|piece| piece.size).sum::<u64>());
        let storage = if pieces[0].flags & ENCRYPTED != 0 {
            Storage::Unsupported("an encrypted member".into())
        } else {
            let unpacker = Unpacker::new(move |_| {
                let unpacked: Vec<_> = pieces.iter().map(Header::unpack).collect::<Result<_>>()?;
                Ok(Box::new(Cursor::new(unpacked.concat())))
            });
            Storage::Streamed { unpacker, size }
        };
        // The pieces know their own places, which may be in other files.
        directory.add(&name, 0, size.min(directory.size), storage)?;
    }
    Ok(())
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    source.collect()?;
    let later = later_volumes(source, context.neighbours)?;
    let mut media = super::open_as_folder(source, context, |directory| list(directory, &later))?;
    if !later.is_empty() {
        let itself = context.neighbours.at(context.neighbours.own_name().as_ref())?;
        media.data_files = itself.into_iter().chain(later).map(|volume| volume.location).collect();
    }
    Ok(media)
}

#[cfg(test)]
mod tests {
    #[test]
    fn volumes_are_counted_up() {
        for (name, next) in [("game.arj", "game.A01"), ("GAME.A09", "GAME.A10"), ("D2_DESCENT1.SOW", "D2_DESCENT2.SOW")]
        {
            assert_eq!(super::next_name(name).as_deref(), Some(next));
        }
    }
}
