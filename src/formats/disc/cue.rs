// SPDX-License-Identifier: MPL-2.0

//! A whole disc from its CUE sheet: the files of its data track, and its audio tracks.

use std::path::{Path, PathBuf};

use super::sheet::{Content, File, Sheet, Track};
use super::{iso9660, sheet};
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::{Error, Result};
use crate::formats::microsoft::wav;
use crate::formats::xiph::vorbis;
use crate::log;
use crate::media::{Claim, Collection, Context, Format, Media, Name, Place, Probe, Run, Sound, archive, text};
use crate::source::{Neighbour, Neighbours, Source};

pub static SHEET: Format = Format {
    // GOG's releases use the last two.
    extensions: &["cue", "ins", "inst"],
    probe: Some(probe),
    parts: Some(parts),
    ..Format::new("CUE sheet", open)
};

const LARGEST_SHEET: u64 = 128 << 10;
const SECTORS_PER_SECOND: u64 = 75;
const CD_AUDIO: AudioSpec = AudioSpec { rate: 44100, channels: 2, float: false };

fn probe(probe: &Probe) -> Claim {
    // UTF-16 has a zero in every other byte.
    let may_be_text =
        probe.head.iter().all(|byte| *byte >= b' ' || b"\0\t\n\r\x1A".contains(byte) || probe.has(0, b"\xFF\xFE"));
    match probe.size {
        Some(size @ ..=LARGEST_SHEET) if may_be_text => {
            Claim::Likely.when(probe.bytes(0, size as usize).is_some_and(|bytes| sheet::is_sheet(&bytes)))
        }
        _ => Claim::No,
    }
}

fn read_sheet(source: &Source) -> Result<Sheet> {
    source.collect()?;
    sheet::parse(&source.read(0, LARGEST_SHEET as usize)?)
}

/// The names come from Windows, and from a time before the files were moved or renamed.
fn find(file: &File, sheet: &Sheet, neighbours: &Neighbours) -> Result<Option<Neighbour>> {
    let path = file.name.replace('\\', "/");
    let is_relative = !path.starts_with('/') && !path.contains(':');
    if is_relative && let Some(found) = neighbours.at(Path::new(&path))? {
        return Ok(Some(found));
    }
    match neighbours.named(text::file_name(&path).as_ref())? {
        None if sheet.files.len() == 1 => neighbours.namesake(&["bin"]),
        found => Ok(found),
    }
}

fn parts(source: &Source, neighbours: &Neighbours) -> Result<Vec<Neighbour>> {
    let sheet = read_sheet(source)?;
    sheet.files.iter().filter_map(|file| find(file, &sheet, neighbours).transpose()).collect()
}

/// The sheet beside the image at `path` that names it and has audio tracks.
pub fn with_music_for(path: &Path, image: &Source) -> Result<Option<PathBuf>> {
    let (beside_image, own_name) = (Neighbours::on_disk(image, path), path.file_name().unwrap_or_default());
    for name in beside_image.names()?.iter().filter(|name| SHEET.has_extension_of(&name.to_string_lossy())) {
        let Ok(Some(file)) = beside_image.named(name) else { continue };
        let Ok(sheet) = read_sheet(&file.source) else { continue };
        let sheet_path = path.with_file_name(name);
        let parts = parts(&file.source, &Neighbours::on_disk(image, &sheet_path)).unwrap_or_default();
        let has_music = sheet.files.iter().flat_map(|file| &file.tracks).any(|track| track.is_audio);
        if has_music && parts.iter().any(|part| own_name.eq_ignore_ascii_case(&part.name)) {
            return Ok(Some(sheet_path));
        }
    }
    Ok(None)
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    if context.place != Place::File {
        return Err(Error::empty("a sheet inside an archive is not followed"));
    }
    let sheet = read_sheet(source)?;
    log::debug!("{sheet:?}");
    let mut disc = Collection::new(source);
    for file in sheet.files.iter().filter(|file| !file.tracks.is_empty()) {
        let missing = || Error::Missing(format!("The sheet names {}, which is not there", file.name));
        let found = find(file, &sheet, context.neighbours).and_then(|found| found.ok_or_else(missing));
        let Some(found) = disc.keep(|| format!("the tracks from {} on", file.tracks[0].number), found)? else {
            continue;
        };
        for (index, track) in file.tracks.iter().enumerate() {
            let media = open_track(file, index, &found.source, context);
            if let Some(media) = disc.keep(|| format!("track {}", track.number), media)? {
                archive::adopt(&mut disc.media, media, None, source)?;
            }
        }
    }
    archive::tell_films_apart(&mut disc.media);
    disc.media.metadata.comment = sheet.title;
    disc.media.metadata.is_disc = true;
    disc.finish("the disc has no sounds")
}

fn open_track(file: &File, index: usize, source: &Source, context: &Context) -> Result<Media> {
    let track = &file.tracks[index];
    if !track.is_audio {
        return iso9660::IMAGE.read(&sectors_of(&file.tracks, index, source)?, context);
    }
    // The type is often wrong: GOG declares Ogg Vorbis as MP3.
    let format = Format::identify([&wav::FORMAT, &vorbis::FORMAT].into_iter(), source, Claim::Certain)?;
    let sound = match (format, file.content) {
        (Some(format), _) => part_of_sound(&file.tracks, index, format.read(source, context)?.sounds.remove(0))?,
        (None, Content::Sound) => {
            return Err(Error::unsupported(format!("{}, which is neither WAV nor Ogg Vorbis", file.name)));
        }
        (None, content) => {
            let pcm = if content == Content::BigEndianSectors { Pcm::S16Be } else { Pcm::S16Le };
            let sectors = sectors_of(&file.tracks, index, source)?;
            Sound {
                format: Some("CD audio"),
                ..Sound::from_run(Run::new(&sectors, Coding::Pcm(pcm), CD_AUDIO, 0..Run::TO_END, None)?)?
            }
        }
    };
    let title = track.title.clone().unwrap_or_else(|| format!("Track {:02}", track.number));
    Ok(Sound { name: Name { is_title: true, ..Name::new(Some(title)) }, ..sound }.into())
}

/// From the track's index 1 to the next track's pause.
fn sectors_of(tracks: &[Track], index: usize, file: &Source) -> Result<Source> {
    let mut pause_offset = tracks[0].pause * tracks[0].sector_size;
    for pair in tracks[..=index].windows(2) {
        pause_offset += (pair[1].pause - pair[0].pause) * pair[0].sector_size;
    }
    let (track, size) = (&tracks[index], file.collect()?);
    let start = pause_offset + (track.start - track.pause) * track.sector_size;
    let length = tracks.get(index + 1).map(|next| (next.pause - track.start) * track.sector_size);
    if start >= size {
        return Err(file.truncated("the image, before this track,", size));
    }
    if length.is_some_and(|length| start + length > size) {
        file.warn(file.truncated("a track", size));
    }
    Ok(file.window(start, length.unwrap_or(u64::MAX)))
}

/// A rip may keep all its tracks in one sound file.
fn part_of_sound(tracks: &[Track], index: usize, whole: Sound) -> Result<Sound> {
    let rate = u64::from(whole.spec.rate);
    let frame_at = |sector| sector * rate / SECTORS_PER_SECOND;
    whole.excerpt(frame_at(tracks[index].start)..tracks.get(index + 1).map_or(u64::MAX, |next| frame_at(next.pause)))
}
