// SPDX-License-Identifier: MPL-2.0

//! What opening a file yields: sounds, pictures, and words about them.

use std::collections::HashSet;

use super::archive::Listed;
use super::{Cause, File, Format, Leftover, Name, Sound, Video};
use crate::error::{Error, Result};
use crate::limits;
use crate::source::{Location, Source};

/// Finds the sound that follows a byte offset, in files that are sounds laid end to end.
pub type FindNext = Box<dyn FnMut(u64) -> Result<Option<Sound>> + Send>;

#[derive(Debug, Default, Clone)]
pub struct Metadata {
    pub format: &'static str,
    pub title: Option<String>,
    pub comment: Option<String>,
    /// The title on a disc's sheet.
    pub album: Option<String>,
    /// The program that wrote the file.
    pub application: Option<String>,
    /// The name of the entry that has been chosen, which is also the title.
    pub entry: Option<Name>,
    pub is_disc: bool,
    /// Its sounds are alternatives, of which one plays.
    pub has_tracks: bool,
}

/// A song on its way to the end of the timeline.
pub struct SongEntry {
    pub sound: Sound,
    /// Of its stored bytes, by which a repeat is known.
    pub fingerprint: u64,
}

#[derive(Default)]
pub struct Media {
    pub metadata: Metadata,
    pub sounds: Vec<Sound>,
    /// Once the whole file has been opened, they are among the sounds instead.
    pub songs: Vec<SongEntry>,
    /// The sound to which the last one leads back.
    pub loop_to: Option<usize>,
    /// Asked when the last sound ends. Only in a stream is it likely to find more.
    pub find_next: Option<FindNext>,
    pub video: Option<Video>,
    /// The sound belongs to pictures, whether or not we decode them.
    pub is_video: bool,
    /// Those in an archive, unopened.
    pub videos: Vec<File>,
    /// Listed only on [request](super::Options::lists_leftovers). With any, a file opens even if nothing in it plays.
    pub leftovers: Vec<Leftover>,
    /// Listed only on [request](super::Options::lists_members), and then in place of all else that an archive has.
    pub members: Vec<Listed>,
    /// The file has one sound, as is usual for its format, so choosing entry 1 changes nothing.
    pub is_sole_entry: bool,
    /// The neighbours that hold its samples. In an archive, the sounds replace those members, under the first one's name.
    pub data_files: Vec<Location>,
}

impl Media {
    pub(crate) fn of_sounds(sounds: Vec<Sound>) -> Self {
        Self { sounds, ..Self::default() }
    }

    /// A video, which opens only when it is chosen.
    pub(crate) fn unopened_video() -> Self {
        Self { is_video: true, ..Self::default() }
    }

    pub fn has_something_to_play(&self) -> bool {
        !self.sounds.is_empty() || !self.songs.is_empty() || !self.videos.is_empty() || self.video.is_some()
    }

    /// Whether opening it has yielded what was asked for.
    pub(crate) fn is_of_use(&self) -> bool {
        self.has_something_to_play() || !self.members.is_empty()
    }

    pub(crate) fn sounds_and_songs(&mut self) -> impl Iterator<Item = &mut Sound> {
        self.sounds.iter_mut().chain(self.songs.iter_mut().map(|song| &mut song.sound))
    }

    /// Puts the songs after all sounds, without repeats.
    pub(super) fn append_songs(&mut self) {
        let mut seen = HashSet::new();
        let songs = std::mem::take(&mut self.songs).into_iter();
        self.sounds.extend(songs.filter(|song| seen.insert(song.fingerprint)).map(|song| song.sound));
    }

    /// Keeps, as stored names, the numbers that a search of this archive gives.
    pub(super) fn number_as_found(&mut self, formats: &[&Format]) {
        let can_be_found = |format: &Format| !format.is_recent && !format.signatures.is_empty();
        let has_format = |name| formats.iter().any(|format| Some(format.name) == name && can_be_found(format));
        if self.sounds.iter().any(|sound| has_format(sound.format)) {
            for sound in &mut self.sounds {
                (sound.name.stored, sound.name.was_numbered) = (None, true);
            }
        }
        for (video, number) in self.videos.iter_mut().filter(|video| can_be_found(video.format)).zip(1..) {
            (video.name.stored, video.name.was_numbered) = (Some(format!("film-{number}")), true);
        }
    }

    /// Why the first of the leftovers that are ours does not play.
    pub fn first_refusal(&self) -> Option<&Error> {
        self.leftovers.iter().find_map(|leftover| match &leftover.cause {
            Cause::Refused(error) => Some(error),
            Cause::Unread(_) | Cause::Searched(_) => None,
        })
    }

    /// A video of this sound, which plays alone if the first picture is unusable.
    pub(crate) fn with_video(self, source: &Source, video: Result<Video>) -> Result<Self> {
        let video = match video.and_then(|video| video.tried(source)) {
            Err(error) if error.is_local() && !self.sounds.is_empty() => {
                source.warn(format!("Playing the video's sound alone. {error}"));
                None
            }
            video => Some(video?),
        };
        Ok(Self { video, is_video: true, ..self })
    }

    /// The byte after all that is known to belong to it.
    pub fn end(&self) -> Option<u64> {
        let sounds = self.sounds.iter().chain(self.songs.iter().map(|song| &song.sound));
        sounds.map(|sound| sound.end).chain(self.video.iter().map(|video| video.end)).max()?
    }

    /// `first` and whatever `find_next` finds after it: at once if possible, else as playback gets there.
    pub(crate) fn in_sequence(source: &Source, first: Sound, mut find_next: FindNext) -> Result<Self> {
        let mut sounds = vec![first];
        while !source.is_streaming()
            && let Some(end) = sounds.last().and_then(|sound| sound.end)
            && let Some(next) = source.end_at_damage(find_next(end))?
        {
            limits::SOUNDS.check(sounds.len() as u64 + 1)?;
            sounds.push(next);
        }
        Ok(Self { find_next: Some(find_next), ..Self::of_sounds(sounds) })
    }
}

impl From<File> for Media {
    fn from(video: File) -> Self {
        Self { videos: vec![video], ..Self::default() }
    }
}

impl From<Leftover> for Media {
    fn from(leftover: Leftover) -> Self {
        Self { leftovers: vec![leftover], ..Self::default() }
    }
}

impl From<Sound> for Media {
    fn from(sound: Sound) -> Self {
        Self::of_sounds(vec![sound])
    }
}
