// SPDX-License-Identifier: MPL-2.0

//! The `entry` property: one sound or video out of many.

use std::num::NonZeroU32;
use std::ops::Range;

use crate::error::{Error, Result};
use crate::media::{Media, Metadata, Name, Options, Sound};

/// To the entry that `options` name, if any.
pub(super) fn narrow(media: Media, options: &Options) -> Result<Media> {
    match &options.entry {
        Some(entry) => select(media, entry, options),
        None => Ok(media),
    }
}

/// Narrows `media` to the sound with that number or name, to the video with that name,
/// or to the sounds of the bank or folder with that name. A name may be the real or the stored one.
pub fn select(mut media: Media, entry: &str, options: &Options) -> Result<Media> {
    let chosen = match choose(&media, entry) {
        Some(Choice::Sounds(_)) if media.is_sole_entry => return Ok(media),
        Some(Choice::Sounds(chosen)) if media.metadata.has_tracks => {
            media.sounds = media.sounds.drain(chosen).collect();
            return Ok(media);
        }
        Some(Choice::Sounds(chosen)) => chosen,
        Some(Choice::Video(index)) => {
            let mut video = media.videos[index].open_member(options)?;
            video.metadata.is_disc = media.metadata.is_disc;
            return Ok(video);
        }
        Some(Choice::Leftover(_)) | None => return Err(not_found(&media, entry)),
    };
    let number = (chosen.start + 1).to_string();
    let mut sounds: Vec<Sound> = media.sounds.drain(chosen.clone()).collect();
    for (sound, index) in sounds.iter_mut().zip(chosen) {
        sound.name.track = sound.name.track.or(NonZeroU32::new(index as u32 + 1));
    }
    let mut name = sounds[0].name.clone();
    name.real.get_or_insert_with(|| number.clone());
    name.stored.get_or_insert(number);
    let metadata = Metadata { title: name.real.clone(), entry: Some(name), ..media.metadata };
    Ok(Media { metadata, ..Media::of_sounds(sounds) })
}

pub fn not_found(media: &Media, entry: &str) -> Error {
    Error::NotFound(format!("There is no entry \"{}\". {}", entry.escape_debug(), describe(media)))
}

/// By index.
#[derive(PartialEq, Eq, Hash)]
pub enum Choice {
    Sounds(Range<usize>),
    Video(usize),
    Leftover(usize),
}

pub fn choose(media: &Media, entry: &str) -> Option<Choice> {
    // "00000012" is a name in a MIX.
    if let Ok(number) = entry.parse::<usize>()
        && !entry.starts_with('0')
        && (1..=media.sounds.len()).contains(&number)
    {
        return Some(Choice::Sounds(number - 1..number));
    }
    let sounds: Vec<_> = media.sounds.iter().map(|sound| spellings(&sound.name)).collect();
    let videos: Vec<_> = media.videos.iter().map(|video| spellings(&video.name)).collect();

    let wanted = spell(entry);
    let whole_path_then_its_end: [fn(&str, &str) -> bool; 2] =
        [|path, wanted| path == wanted, |path, wanted| path.ends_with(wanted)];
    for matches in whole_path_then_its_end {
        let is_wanted = |paths: &[String; 2]| paths.iter().any(|path| matches(path, &wanted));
        if let Some(index) = sounds.iter().position(is_wanted) {
            return Some(Choice::Sounds(index..index + 1));
        }
        if let Some(index) = videos.iter().position(is_wanted) {
            return Some(Choice::Video(index));
        }
        if let Some(index) = media.leftovers.iter().position(|leftover| is_wanted(&spellings(&leftover.name))) {
            return Some(Choice::Leftover(index));
        }
    }
    let folder = format!("{wanted}/");
    let is_inside = |paths: &[String; 2]| paths.iter().any(|path| path.contains(&folder));
    let first = sounds.iter().position(is_inside)?;
    Some(Choice::Sounds(first..first + sounds[first..].iter().take_while(|paths| is_inside(paths)).count()))
}

/// With a slash in front, so that the first part of a path is like the others.
pub fn spell(path: &str) -> String {
    format!("/{}", path.replace('\\', "/").to_lowercase())
}

fn spellings(name: &Name) -> [String; 2] {
    [&name.real, &name.stored].map(|path| spell(path.as_deref().unwrap_or_default()))
}

/// Each sound, video and leftover with a path, as [`spell`] gives it, that `is_wanted`. A sound without one has its number.
pub fn choose_all(media: &Media, is_wanted: impl Fn(&str) -> bool) -> Vec<Choice> {
    let fits = |name: &Name| spellings(name).iter().any(|path| path != "/" && is_wanted(path));
    let mut chosen = Vec::new();
    for (index, Sound { name, .. }) in media.sounds.iter().enumerate() {
        if fits(name) || (name.stored.is_none() && is_wanted(&format!("/{}", index + 1))) {
            chosen.push(Choice::Sounds(index..index + 1));
        }
    }
    chosen.extend((0..media.videos.len()).filter(|&index| fits(&media.videos[index].name)).map(Choice::Video));
    chosen.extend((0..media.leftovers.len()).filter(|&index| fits(&media.leftovers[index].name)).map(Choice::Leftover));
    chosen
}

fn describe(media: &Media) -> String {
    let names: Vec<_> = media.sounds.iter().filter_map(|sound| sound.name.real.clone()).collect();
    let videos: Vec<_> = media.videos.iter().map(|video| video.title().to_owned()).collect();
    let mut text = match media.sounds.len() {
        0 => "The file has no sounds".to_owned(),
        1 => "The file has only sound 1".to_owned(),
        count => format!("The file has sounds 1 to {count}"),
    };
    if !names.is_empty() {
        text += &format!(": {}", abridge(&names));
    }
    if !videos.is_empty() {
        text += &format!("; videos: {}", abridge(&videos));
    }
    text
}

pub(crate) fn abridge(names: &[String]) -> String {
    const MOST: usize = 20;
    match names.split_at_checked(MOST) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    }
}
