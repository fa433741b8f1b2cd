// SPDX-License-Identifier: MPL-2.0

//! A whole disc from a list of its tracks: the files of its data track, and its audio tracks.

use std::ops::Range;

use super::{byte_order, iso9660};
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::{Error, Result};
use crate::formats::detect;
use crate::formats::mpeg::mp3;
use crate::log;
use crate::media::{Collection, Context, Media, Name, Place, Run, Sound, archive};
use crate::source::sectors::{self, Layout};
use crate::source::{Neighbour, Source};

pub const AUDIO_SECTOR: u64 = 2352;
/// With the subchannels, which are no sound.
pub const FULL_SECTOR: u64 = 2448;
pub const MOST_TRACKS: usize = 99;
const SECTORS_PER_SECOND: u64 = 75;
const CD_AUDIO: AudioSpec = AudioSpec { rate: 44100, channels: 2, float: false };

#[derive(Debug, Clone)]
pub struct Track {
    pub number: u32,
    pub title: Option<String>,
    pub is_audio: bool,
    pub sector_size: u64,
    /// Its place in a file of sectors. It may reach to [`Run::TO_END`].
    pub bytes: Range<u64>,
    /// The same in sectors, for a file that is a sound.
    pub sectors: Range<u64>,
}

impl Track {
    /// For an image that can only be sectors.
    pub fn in_image(number: u32, is_audio: bool, sector_size: u64, bytes: Range<u64>) -> Self {
        Self { number, title: None, is_audio, sector_size, bytes, sectors: 0..0 }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Content {
    Sectors,
    BigEndianSectors,
    /// A sheet says sectors, but may be wrong about that and about their byte order.
    SaidToBeSectors,
    /// In a format of its own.
    Sound,
}

/// A file with tracks in it.
pub struct Part {
    pub file: Result<Neighbour>,
    pub content: Content,
    pub tracks: Vec<Track>,
}

#[derive(Default)]
pub struct Disc {
    pub title: Option<String>,
    pub parts: Vec<Part>,
}

impl Disc {
    pub fn of_image(file: Result<Neighbour>, tracks: Vec<Track>) -> Self {
        Self { title: None, parts: vec![Part { file, content: Content::Sectors, tracks }] }
    }

    pub fn has_music(&self) -> bool {
        self.parts.iter().flat_map(|part| &part.tracks).any(|track| track.is_audio)
    }

    /// Those that are there.
    pub fn into_files(self) -> Vec<Neighbour> {
        self.parts.into_iter().filter_map(|part| part.file.ok()).collect()
    }

    /// `source` reads the list.
    pub fn open(self, source: &Source, context: &Context) -> Result<Media> {
        let mut disc = Collection::new(source);
        for Part { file, content, tracks } in self.parts {
            log::debug!("{content:?}: {tracks:?}");
            let Some(first) = tracks.first() else { continue };
            let audio = file.and_then(|file| Ok((Audio::of(&file, content, &tracks, context)?, file)));
            let Some((audio, file)) = disc.keep(|| format!("the tracks from {} on", first.number), audio)? else {
                continue;
            };
            for track in &tracks {
                let media = if track.is_audio {
                    audio.track(track, &file.source).map(Media::from)
                } else {
                    sectors_of(track, &file.source).and_then(|image| iso9660::open_files(&image, context))
                };
                if let Some(media) = disc.keep(|| format!("track {}", track.number), media)? {
                    archive::adopt(&mut disc.media, media, None, source)?;
                }
            }
        }
        archive::tell_videos_apart(&mut disc.media);
        disc.media.metadata.album = self.title.clone();
        disc.media.metadata.comment = self.title;
        disc.media.metadata.is_disc = true;
        disc.finish("the disc has no sounds")
    }
}

pub fn check_is_loose(context: &Context) -> Result<()> {
    if context.place != Place::File {
        return Err(Error::empty("a sheet inside an archive is not followed"));
    }
    Ok(())
}

/// What the audio tracks of one file are cut from.
enum Audio {
    Sectors(Pcm),
    Sound(Box<Result<Sound>>),
}

impl Audio {
    fn of(file: &Neighbour, content: Content, tracks: &[Track], context: &Context) -> Result<Self> {
        if content == Content::Sectors || !tracks.iter().any(|track| track.is_audio) {
            return Ok(Self::Sectors(Pcm::S16Le));
        }
        // The type is often wrong: GOG declares Ogg Vorbis as MP3. But samples could pass for MP3's frames.
        let format = detect::common_format_of(&file.source)?;
        let format = format.filter(|format| content == Content::Sound || !std::ptr::eq(*format, &mp3::FORMAT));
        let sound = match (format, content) {
            (Some(format), _) => format.read(&file.source, context).map(|mut media| media.sounds.remove(0)),
            (None, Content::Sound) => {
                Err(Error::unsupported(format!("{}, which is not WAV, Ogg Vorbis, FLAC or MP3", file.name)))
            }
            (None, Content::BigEndianSectors) => return Ok(Self::Sectors(Pcm::S16Be)),
            (None, _) => {
                if !byte_order::is_big_endian(&file.source, tracks)? {
                    return Ok(Self::Sectors(Pcm::S16Le));
                }
                file.source
                    .warn(format!("The audio in {} is big-endian, as cdrdao writes it, and is swapped", file.name));
                return Ok(Self::Sectors(Pcm::S16Be));
            }
        };
        Ok(Self::Sound(sound.into()))
    }

    fn track(&self, track: &Track, file: &Source) -> Result<Sound> {
        let sound = match self {
            Self::Sectors(pcm) => {
                let layout = Layout { sector: track.sector_size, lead: 0, payload: AUDIO_SECTOR };
                let samples = sectors::payloads(&sectors_of(track, file)?, layout)?;
                let run = Run::new(&samples, Coding::Pcm(*pcm), CD_AUDIO, 0..Run::TO_END, None)?;
                Sound { format: Some("CD audio"), ..Sound::from_run(run)? }
            }
            // A rip may keep all its tracks in one sound file.
            Self::Sound(whole) => {
                let whole = (**whole).clone()?;
                let rate = u64::from(whole.spec.rate);
                let frame_at = |sector: u64| sector.saturating_mul(rate) / SECTORS_PER_SECOND;
                whole.excerpt(frame_at(track.sectors.start)..frame_at(track.sectors.end))?
            }
        };
        let title = track.title.clone().unwrap_or_else(|| format!("Track {:02}", track.number));
        let name = Name { is_title: true, track: track.number.try_into().ok(), ..Name::new(Some(title)) };
        Ok(Sound { name, ..sound })
    }
}

fn sectors_of(track: &Track, file: &Source) -> Result<Source> {
    let (Range { start, end }, size) = (track.bytes.clone(), file.collect()?);
    if track.is_audio && !(AUDIO_SECTOR..=FULL_SECTOR).contains(&track.sector_size) {
        return Err(Error::unsupported(format!("audio in sectors of {} bytes", track.sector_size)));
    }
    if start >= size {
        return Err(file.truncated("the image, before this track,", size));
    }
    if end != Run::TO_END && end > size {
        file.warn(file.truncated("a track", size));
    }
    Ok(file.window(start, end.saturating_sub(start)))
}
