// SPDX-License-Identifier: MPL-2.0

//! The sound resources of SCI: a song, a sample, or both. Only their names tell the files.

mod patches;
mod resource;
mod stream;

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::Path;

use bytes::Bytes;

use self::patches::Patches;
use super::volumes::{self, Id, PATCH, Resource, SOUND};
use crate::error::{Error, Result};
use crate::formats::midi;
use crate::media::{Collection, Context, Format, Media, Name, Place, text, unless_damaged};
use crate::source::{Neighbour, Neighbours, Source};

pub static MAP: Format = Format {
    is_known_by_name: |name, _| Ok(is_map(name)),
    parts: Some(|_, neighbours| Ok(loose_files(neighbours, SOUND)?.into_values().collect())),
    is_recent: true,
    ..Format::new("Sierra resource map", open_map)
};

pub static LOOSE: Format =
    Format { is_known_by_name: is_loose_sound, is_recent: true, ..Format::new("Sierra sound resource", open_loose) };

/// The `nnn` of `RESMAP.nnn`.
fn disc_of(name: &str) -> Option<&str> {
    let (stem, disc) = name.split_once('.')?;
    (stem.eq_ignore_ascii_case("resmap") && disc.parse::<u16>().is_ok()).then_some(disc)
}

fn is_map(name: &str) -> bool {
    name.eq_ignore_ascii_case("resource.map") || disc_of(name).is_some()
}

/// Of a file called `SOUND.nnn` or `n.SND`, or likewise for a patch.
fn loose_number(name: &str, kind: u8) -> Option<u16> {
    let (word, abbreviation) = if kind == SOUND { ("sound", "snd") } else { ("patch", "pat") };
    match name.split_once('.')? {
        (stem, number) if stem.eq_ignore_ascii_case(word) => number.parse().ok(),
        (number, extension) if extension.eq_ignore_ascii_case(abbreviation) => number.parse().ok(),
        _ => None,
    }
}

fn begins_as(file: &Neighbour, kind: u8) -> Result<bool> {
    Ok(file.source.read(0, 1)?[..] == [0x80 | kind])
}

fn is_loose_sound(name: &str, neighbours: &Neighbours) -> Result<bool> {
    if loose_number(name, SOUND).is_none() {
        return Ok(false);
    }
    neighbours.at(Path::new(name))?.map_or(Ok(false), |itself| begins_as(&itself, SOUND))
}

fn loose_files(neighbours: &Neighbours, kind: u8) -> Result<BTreeMap<u16, Neighbour>> {
    let mut files = BTreeMap::new();
    for name in neighbours.names()? {
        if let Some(number) = loose_number(&name.to_string_lossy(), kind)
            && let Some(file) = neighbours.named(&name)?
            && begins_as(&file, kind)?
        {
            // An open file for each would run into the limit of the system.
            let source = file.source.derive(file.source.read(0, volumes::LARGEST_RESOURCE)?);
            files.insert(number, Neighbour { source, ..file });
        }
    }
    Ok(files)
}

/// A loose resource replaces the one in a volume.
enum Found {
    Listed(Resource),
    Loose(Source),
}

impl Found {
    fn read(&self, kind: u8) -> Result<Bytes> {
        match self {
            Self::Listed(resource) => resource.read(),
            Self::Loose(file) => Ok(volumes::read_loose(file, kind)?.unwrap_or_default()),
        }
    }
}

fn add_loose(found: &mut BTreeMap<Id, Found>, neighbours: &Neighbours, kind: u8) -> Result<()> {
    let files = loose_files(neighbours, kind)?.into_iter();
    found.extend(files.map(|(number, file)| (Id { kind, number }, Found::Loose(file.source))));
    Ok(())
}

fn read_patches(found: &BTreeMap<Id, Found>, source: &Source) -> Result<Patches> {
    let read = |number| {
        let bytes = found.get(&Id { kind: PATCH, number }).map_or(Ok(Bytes::new()), |patch| patch.read(PATCH));
        unless_damaged(source, || format!("patch {number}"), bytes).map(Option::unwrap_or_default)
    };
    Ok(Patches::new(&read(1)?, &read(4)?))
}

fn open_map(source: &Source, context: &Context) -> Result<Media> {
    let open_volume = |number| {
        let name = match disc_of(text::file_name(context.name)) {
            Some(_) if number > 0 => return Ok(None),
            Some(disc) => format!("RESSCI.{disc}"),
            None => format!("RESOURCE.{number:03}"),
        };
        Ok(context.neighbours.named(OsStr::new(&name))?.map(|volume| volume.source))
    };
    source.collect()?;
    let listed = volumes::list(source, &[SOUND, PATCH], open_volume)?;
    let mut found = listed.into_iter().map(|(id, resource)| (id, Found::Listed(resource))).collect();
    add_loose(&mut found, context.neighbours, SOUND)?;
    add_loose(&mut found, context.neighbours, PATCH)?;
    let patches = read_patches(&found, source)?;

    let mut collection = Collection::new(source);
    for (id, sound) in found.iter().filter(|(id, _)| id.kind == SOUND) {
        let title = format!("{}.snd", id.number);
        let media = sound.read(SOUND).and_then(|bytes| open_resource(bytes, &patches, source, context));
        let Some(mut media) = collection.keep(|| title.clone(), media)? else { continue };
        for sound in media.sounds_and_songs() {
            sound.name = Name::new(Some(title.clone()));
        }
        collection.media.sounds.extend(media.sounds);
        collection.media.songs.extend(media.songs);
    }
    collection.finish("the map leads to no song or sample in the volumes beside it")
}

fn open_loose(source: &Source, context: &Context) -> Result<Media> {
    if context.place == Place::Member && context.neighbours.names()?.iter().any(|name| is_map(&name.to_string_lossy()))
    {
        return Ok(Media::default());
    }
    let mut found = BTreeMap::new();
    add_loose(&mut found, context.neighbours, PATCH)?;
    let bytes = Found::Loose(source.clone()).read(SOUND)?;
    let mut media = open_resource(bytes, &read_patches(&found, source)?, source, context)?;
    media.metadata.title = Some(text::file_name(context.name).into());
    Ok(media)
}

fn open_resource(bytes: Bytes, patches: &Patches, source: &Source, context: &Context) -> Result<Media> {
    let contents = resource::read(&bytes, &source.derive(bytes.clone()))?;
    let mut media = Media::of_sounds(contents.sample.into_iter().collect());
    if let Some((mut song, device)) = contents.song {
        patches.map_for(device).apply(&mut song);
        if song.has_notes() {
            media.songs.push(midi::song_of(&song, &bytes, source, context)?);
        }
    }
    if !media.has_something_to_play() {
        return Err(Error::empty("it has neither a sample nor notes for the MT-32 or General MIDI"));
    }
    Ok(media)
}
