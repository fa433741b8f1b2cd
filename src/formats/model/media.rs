// SPDX-License-Identifier: MPL-2.0

//! What opening a file yields: sounds, pictures, and words about them.

use super::{Context, Format, Options, Sound, Video};
use crate::error::Result;
use crate::limits;
use crate::source::{Neighbours, Source};

/// A film in an archive, unopened.
pub struct Film {
    pub name: String,
    pub format: &'static Format,
    pub source: Source,
    neighbours: Neighbours,
}

impl Film {
    /// Its archive gives it a name.
    pub fn new(format: &'static Format, source: Source, context: &Context) -> Self {
        Self { name: String::new(), format, source, neighbours: context.neighbours.clone() }
    }

    pub fn open(&self, options: &Options) -> Result<Media> {
        let mut media = self.format.read_file(&self.source, &self.name, &self.neighbours, options)?;
        media.about.title = Some(self.name.clone());
        Ok(media)
    }
}

/// Finds the sound that follows a byte offset, in files that are sounds laid end to end.
pub type Sequel = Box<dyn FnMut(u64) -> Result<Option<Sound>> + Send>;

#[derive(Debug, Default, Clone)]
pub struct About {
    pub format: &'static str,
    pub title: Option<String>,
    pub comment: Option<String>,
    /// The program that wrote the file.
    pub application: Option<String>,
}

#[derive(Default)]
pub struct Media {
    pub about: About,
    pub sounds: Vec<Sound>,
    /// The sound to which the last one leads back.
    pub loop_to: Option<usize>,
    /// Asked when the last sound ends. Only in a stream is it likely to find more.
    pub sequel: Option<Sequel>,
    pub video: Option<Video>,
    /// The sound belongs to pictures, whether or not we decode them.
    pub is_film: bool,
    pub films: Vec<Film>,
}

impl Media {
    pub fn of_sounds(sounds: Vec<Sound>) -> Self {
        Self { sounds, ..Self::default() }
    }

    /// `first` and whatever `sequel` finds after it: at once if possible, else as playback gets there.
    pub fn in_sequence(source: &Source, first: Sound, mut sequel: Sequel) -> Result<Self> {
        let mut sounds = vec![first];
        while let Some(end) = sounds.last().and_then(|sound| sound.end).filter(|_| !source.is_streaming())
            && let Some(next) = source.end_at_damage(sequel(end))?
        {
            limits::SOUNDS.check(sounds.len() as u64 + 1)?;
            sounds.push(next);
        }
        Ok(Self { sequel: Some(sequel), ..Self::of_sounds(sounds) })
    }
}

impl From<Film> for Media {
    fn from(film: Film) -> Self {
        Self { films: vec![film], ..Self::default() }
    }
}

impl From<Sound> for Media {
    fn from(sound: Sound) -> Self {
        Self::of_sounds(vec![sound])
    }
}
