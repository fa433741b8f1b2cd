// SPDX-License-Identifier: MPL-2.0

//! Opens an archive's members by their content, depth first.

use std::collections::HashSet;

use super::directory::{Directory, Member, Storage};
use super::unpacked;
use crate::codecs::packing::{self, Packing};
use crate::error::{Error, Result};
use crate::formats::{self, Claim, Collection, Context, Film, Format, Media, Place};
use crate::limits;
use crate::source::Source;

/// What a name costs, per byte, against the allowance for opening: it is kept and copied.
pub const NAME_CHARGE: u64 = 16;

/// Opens the archive whose directory `list` reads.
pub fn open(source: &Source, context: &Context, list: fn(&mut Directory) -> Result<()>) -> Result<Media> {
    limits::NESTING.check(context.depth + 1)?;
    let mut directory = Directory { source, context, size: source.collect()?, offset: 0, members: Vec::new() };
    let mut collection = Collection::new(source);
    match list(&mut directory) {
        // It may know where the sounds are instead.
        Err(error @ Error::Empty(_)) => return Err(error),
        listed => collection.keep(|| "the rest of the directory".into(), listed)?,
    };

    for member in directory.members {
        let context = Context { place: Place::Member, name: &member.name, depth: context.depth + 1, ..*context };
        let media = open_member(source, &member, &context);
        if let Some(media) = collection.keep(|| member.name.clone(), media)? {
            adopt(&mut collection.media, media, Some(&member.name), source)?;
        }
    }
    tell_films_apart(&mut collection.media);
    collection.finish("the archive has no sounds")
}

/// A film has no number, so its name alone must reach it.
fn tell_films_apart(media: &mut Media) {
    if media.films.is_empty() {
        return;
    }
    let mut taken: HashSet<_> =
        media.sounds.iter().filter_map(|sound| Some(sound.name.as_ref()?.to_lowercase())).collect();
    for (index, film) in media.films.iter_mut().enumerate() {
        while !taken.insert(film.name.to_lowercase())
            || film.name.parse::<usize>().is_ok_and(|number| number <= media.sounds.len())
        {
            film.name = format!("{}~{}", film.name, index + 1);
        }
    }
}

fn open_member(archive: &Source, member: &Member, context: &Context) -> Result<Media> {
    let size = member.bytes.end - member.bytes.start;
    let stored = archive.window(member.bytes.start, size);
    match stored.size() {
        _ if size == 0 => return Ok(Media::default()),
        Some(0) => return Err(archive.truncated("a member", member.bytes.start)),
        Some(present) if present < size => archive.warn(archive.truncated("a member", member.bytes.start + present)),
        _ => {}
    }

    let source = match member.storage {
        Storage::Plain => stored,
        Storage::MaybeRefPack => match packing::refpack_header(&stored.read(0, 10)?) {
            Some((header, size)) => unpacked::source(stored.window(header, u64::MAX), Packing::RefPack, size, context)?,
            None => stored,
        },
        Storage::Packed { packing, size } => unpacked::source(stored, packing, size, context)?,
        Storage::Headerless(format) => return open_as(format, stored, context),
        Storage::Unsupported(how) => return Err(Error::unsupported(how)),
    };
    match Format::identify(formats::all(), &source, Claim::Recognised)? {
        Some(format) => open_as(format, source, context),
        None => Ok(Media::default()),
    }
}

/// The sounds in `source`, or the film that it is.
fn open_as(format: &'static Format, source: Source, context: &Context) -> Result<Media> {
    let as_film = |source| Film { name: String::new(), format, source }.into();
    if format.is_film {
        return Ok(as_film(source));
    }
    let before = context.tally.sounds.get();
    let media = format.read(&source, context)?;
    if media.is_film {
        return Ok(as_film(source));
    }
    context.tally.sounds.set(before + media.sounds.len() as u64);
    limits::SOUNDS.check(context.tally.sounds.get())?;
    Ok(media)
}

/// Moves the sounds and films of a member into its archive, under paths that begin with its name.
pub fn adopt(archive: &mut Media, member: Media, name: Option<&str>, source: &Source) -> Result<()> {
    let is_alone = member.sounds.len() == 1;
    let join = |inner: Option<String>| {
        let path = match (name, inner) {
            (Some(name), Some(inner)) => Some(format!("{name}/{inner}")),
            (name, inner) => inner.or(name.map(str::to_owned)),
        };
        source.charge(NAME_CHARGE * path.as_ref().map_or(0, String::len) as u64).map(|()| path)
    };
    for (index, mut sound) in member.sounds.into_iter().enumerate() {
        let number = (!is_alone && name.is_some()).then(|| (index + 1).to_string());
        sound.name = join(sound.name.take().or(number))?;
        archive.sounds.push(sound);
    }
    for film in member.films {
        let inner = Some(film.name).filter(|name| !name.is_empty());
        let name = join(inner)?.unwrap_or_else(|| format!("film-{}", archive.films.len() + 1));
        archive.films.push(Film { name, ..film });
    }
    Ok(())
}
