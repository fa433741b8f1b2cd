// SPDX-License-Identifier: MPL-2.0

//! Opens an archive's members by their content, depth first.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::directory::{Directory, Identify, Member, Storage};
use super::folder::ArchiveFolder;
use super::listed::{Holds, Listed};
use crate::error::{Error, Result};
use crate::media::{Cause, Claim, Collection, Context, File, Format, Leftover, Media, Name, Place, text};
use crate::source::unpacked::Slot;
use crate::source::{Location, Neighbours, Source};
use crate::{limits, log};

/// What a name costs, per byte, against the allowance for opening: it is kept and copied.
pub const NAME_CHARGE: u64 = 16;

/// Opens the archive whose directory `list` reads.
pub fn open(source: &Source, context: &Context, list: impl FnOnce(&mut Directory) -> Result<()>) -> Result<Media> {
    limits::NESTING.check(context.depth + 1)?;
    let mut directory = Directory::new(source, context)?;
    let mut collection = Collection::new(source);
    match list(&mut directory) {
        // It may know where the sounds are instead.
        Err(error @ Error::Empty(_)) => return Err(error),
        listed => collection.keep(|| "the rest of the directory".into(), listed)?,
    };
    collection.media.metadata.comment = directory.comment.take();
    let identify_file = directory.identify_file;
    let folder = Arc::new(ArchiveFolder::new(directory, context.archives.neighbours_workspace.slot(context.depth)));
    let slot = context.archives.workspace.slot(context.depth);
    log::debug!("The directory has {} members", folder.members.len());

    let outer = Arc::new(context.neighbours.clone());
    // By place in the directory.
    let mut opened = BTreeMap::new();
    for (place, member) in folder.members.iter().enumerate() {
        if !context.options.lists_members && (member.bytes.is_empty() || opened.contains_key(&place)) {
            log::debug!("Skipped {}: it is empty, or holds the samples of another", member.name);
            continue;
        }
        let name = member.hashed.as_ref().and_then(|hashed| hashed.name.as_ref()).unwrap_or(&member.name);
        let neighbours = &Neighbours::new(folder.clone(), name).inside(&outer);
        let (depth, is_on_disc) = (context.depth + 1, identify_file.is_some());
        let context = Context { place: Place::Member, name, neighbours, is_on_disc, depth, ..*context };
        if context.options.lists_members {
            collection.media.members.push(list_member(member, &folder, &slot, identify_file, &context)?);
            continue;
        }
        let media = folder.contents(member, &slot).and_then(|source| {
            open_member(identify_member(member, &source, identify_file, &context)?, source, &context)
        });
        let label = || if name.is_empty() { format!("slot {}", place + 1) } else { name.clone() };
        let refusal = media.as_ref().err().filter(|_| context.options.lists_leftovers).cloned();
        let media = match (collection.keep(label, media)?, refusal) {
            (Some(media), _) => media,
            (None, Some(error)) => Leftover::new(member.bytes.end - member.bytes.start, Cause::Refused(error)).into(),
            (None, None) => continue,
        };
        let replaced: Vec<_> = media.data_files.iter().filter_map(Location::member).collect();
        opened.extend(replaced.iter().map(|&place| (place, Default::default())));
        opened.insert(
            replaced.first().copied().unwrap_or(place),
            (media.sounds, media.songs, media.videos, media.leftovers),
        );
    }
    for (place, (sounds, songs, videos, mut leftovers)) in opened {
        let name = Some(&folder.members[place].name[..]).filter(|name| !name.is_empty());
        // Without a name it would stand for the whole archive.
        for leftover in leftovers.iter_mut().filter(|_| name.is_none()) {
            leftover.name = leftover.name.within(&format!("slot-{}", place + 1), None);
        }
        adopt(&mut collection.media, Media { sounds, songs, videos, leftovers, ..Media::default() }, name, source)?;
    }
    tell_videos_apart(&mut collection.media);
    collection.finish("the archive has no sounds")
}

/// The members of another archive, unopened, as if they lay beside a file.
pub fn look_inside(source: &Source, context: &Context, list: fn(&mut Directory) -> Result<()>) -> Result<Neighbours> {
    let mut directory = Directory::new(source, context)?;
    // What is wrong with it is reported when it is opened for its own sake.
    match source.warnings().catch(|| list(&mut directory)).0 {
        Err(error) if !error.is_local() => Err(error),
        _ => Ok(Neighbours::new(Arc::new(ArchiveFolder::new(directory, Default::default())), "")),
    }
}

/// A video has no number, so its name alone must reach it.
pub fn tell_videos_apart(media: &mut Media) {
    if media.videos.is_empty() {
        return;
    }
    let mut taken: HashSet<_> =
        media.sounds.iter().filter_map(|sound| Some(sound.name.real.as_ref()?.to_lowercase())).collect();
    for (index, video) in media.videos.iter_mut().enumerate() {
        while !taken.insert(video.title().to_lowercase())
            || video.title().parse::<usize>().is_ok_and(|number| number <= media.sounds.len())
        {
            for name in [&mut video.name.real, &mut video.name.stored] {
                *name.get_or_insert_default() += &format!("~{}", index + 1);
            }
        }
    }
}

fn list_member(
    member: &Member,
    folder: &ArchiveFolder,
    slot: &Slot,
    identify_file: Option<Identify>,
    context: &Context,
) -> Result<Listed> {
    let archive = &folder.archive;
    let mut format = None;
    let open = || {
        let source = folder.contents(member, slot)?;
        format = identify_member(member, &source, identify_file, context)?;
        open_member(format, source, context)
    };
    let holds = match archive.warnings().catch(open).0 {
        Ok(Media { members, data_files, .. }) if !members.is_empty() => {
            Holds::Members { members, data_place: data_files.first().and_then(Location::member) }
        }
        Ok(mut media) if media.sounds.len() == 1 && media.videos.is_empty() => {
            Holds::Sound(media.sounds.remove(0).into())
        }
        Ok(media) if media.has_something_to_play() => Holds::OtherMedia,
        Err(Error::Unsupported(_)) if format.is_some() => Holds::OtherMedia,
        Err(error) if !error.is_local() => return Err(error),
        _ => Holds::NoMedia,
    };
    // Anew, so that whoever reads it learns of damage in the packed data.
    let mut file = archive.warnings().catch(|| folder.contents(member, slot)).0;
    if !member.bytes.is_empty() && archive.size() < Some(member.bytes.end) {
        file = Err(archive.truncated("this member", archive.size().unwrap_or(0)));
    }
    let size = match (&file, &member.storage) {
        (Ok(file), _) => file.size().unwrap_or(0),
        (_, Storage::Packed { size, .. } | Storage::Streamed { size, .. }) => *size,
        _ => member.bytes.end - member.bytes.start,
    };
    archive.charge(NAME_CHARGE * member.name.len() as u64)?;
    let format = format.filter(|_| !matches!(holds, Holds::NoMedia));
    Ok(Listed { name: Name::new(text::non_empty(member.name.clone())), id: member.id, size, file, format, holds })
}

/// Also keeps what may later give names to the hashes.
fn identify_member(
    member: &Member,
    source: &Source,
    identify_file: Option<Identify>,
    context: &Context,
) -> Result<Option<&'static Format>> {
    let format = match (&member.storage, identify_file) {
        (Storage::Headerless(format), _) => Some(*format),
        (_, Some(identify)) => identify(source, context)?,
        (_, None) => {
            let formats = context.formats.iter().copied().filter(|format| !format.is_never_member);
            Format::identify(formats, source, Claim::Recognised)?
        }
    };
    let mut naming = context.archives.naming.borrow_mut();
    match (format, member.hashed.as_ref().and(member.id)) {
        _ if identify_file.is_some() => naming.disc_files.push((member.name.clone(), source.clone())),
        (Some(format), Some(id)) => naming.hashed.push((id, format)),
        (Some(_), None) => {}
        (None, _) => naming.other_members.push(source.clone()),
    }
    Ok(format)
}

fn open_member(format: Option<&'static Format>, source: Source, context: &Context) -> Result<Media> {
    let opened = match format {
        Some(format) => open_as(format, source.clone(), context),
        None => Err(Error::empty("no format claims it")),
    };
    let is_for_other_players = match &opened {
        Err(Error::Unsupported(_)) => format.is_some_and(|format| format.is_common),
        other => matches!(other, Err(Error::Empty(_))),
    };
    if is_for_other_players && context.options.lists_leftovers {
        return Ok(Leftover::unread(source).into());
    }
    opened
}

/// The sounds in `source`, or the video that it is.
fn open_as(format: &'static Format, source: Source, context: &Context) -> Result<Media> {
    let as_video = |source| File::in_archive(format, source, context).into();
    if format.is_video {
        return Ok(as_video(source));
    }
    let before = context.archives.sounds.get();
    let media = format.read(&source, context)?;
    if media.is_video {
        return Ok(as_video(source));
    }
    context.archives.sounds.set(before + (media.sounds.len() + media.songs.len()) as u64);
    limits::SOUNDS.check(context.archives.sounds.get())?;
    Ok(media)
}

/// Moves all that a member holds into its archive, under paths that begin with its name.
pub fn adopt(archive: &mut Media, member: Media, name: Option<&str>, source: &Source) -> Result<()> {
    let is_alone = member.sounds.len() == 1;
    let place = |inner: &mut Name, number| {
        if let Some(name) = name {
            *inner = inner.within(name, number);
        }
        source.charge(NAME_CHARGE * inner.real.as_ref().map_or(0, String::len) as u64)
    };
    for (index, mut sound) in member.sounds.into_iter().enumerate() {
        place(&mut sound.name, if is_alone { None } else { Some(index + 1) })?;
        archive.sounds.push(sound);
    }
    let is_alone = member.songs.len() == 1;
    for (index, mut song) in member.songs.into_iter().enumerate() {
        place(&mut song.sound.name, if is_alone { None } else { Some(index + 1) })?;
        archive.songs.push(song);
    }
    for mut video in member.videos {
        place(&mut video.name, None)?;
        if video.name.real.is_none() {
            video.name = Name::new(Some(format!("film-{}", archive.videos.len() + 1)));
        }
        archive.videos.push(video);
    }
    archive.members.extend(member.members);
    for mut leftover in member.leftovers {
        place(&mut leftover.name, None)?;
        archive.leftovers.push(leftover);
    }
    Ok(())
}
