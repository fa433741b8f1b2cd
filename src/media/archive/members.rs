// SPDX-License-Identifier: MPL-2.0

//! Opens an archive's members by their content, depth first.

use std::collections::HashSet;
use std::sync::Arc;

use super::directory::{Directory, Member, Storage};
use super::folder::ArchiveFolder;
use crate::error::{Error, Result};
use crate::media::{Claim, Collection, Context, File, Format, Media, Place, text};
use crate::source::{Neighbours, Source};
use crate::{limits, log};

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

    let neighbours_slot = context.archives.neighbours_workspace.slot(context.depth);
    let folder = Arc::new(ArchiveFolder::new(source, directory.members, neighbours_slot));
    let slot = context.archives.workspace.slot(context.depth);
    log::debug!("The directory has {} members", folder.members.len());
    for member in &folder.members {
        if member.bytes.is_empty() {
            log::debug!("Skipped {}: it is empty", member.name);
            continue;
        }
        let neighbours = &Neighbours::new(folder.clone(), &member.name);
        let context =
            Context { place: Place::Member, name: &member.name, neighbours, depth: context.depth + 1, ..*context };
        let media = folder.contents(member, &slot).and_then(|contents| open_member(member, contents, &context));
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

fn open_member(member: &Member, source: Source, context: &Context) -> Result<Media> {
    if let Storage::Headerless(format) = member.storage {
        return open_as(format, source, context);
    }
    match Format::identify(context.formats.iter().copied(), &source, Claim::Recognised)? {
        Some(format) => open_as(format, source, context),
        None => Err(Error::empty("no format claims it")),
    }
}

/// The sounds in `source`, or the film that it is.
fn open_as(format: &'static Format, source: Source, context: &Context) -> Result<Media> {
    let as_film = |source| File::in_archive(format, source, context).into();
    if format.is_film {
        return Ok(as_film(source));
    }
    let before = context.archives.sounds.get();
    let media = format.read(&source, context)?;
    if media.is_film {
        return Ok(as_film(source));
    }
    context.archives.sounds.set(before + media.sounds.len() as u64);
    limits::SOUNDS.check(context.archives.sounds.get())?;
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
    for mut film in member.films {
        let inner = text::non_empty(std::mem::take(&mut film.name));
        film.name = join(inner)?.unwrap_or_else(|| format!("film-{}", archive.films.len() + 1));
        archive.films.push(film);
    }
    Ok(())
}
