// SPDX-License-Identifier: MPL-2.0

//! What opening a file yields: sounds, pictures, and words about them.

use std::ops::Range;

use dyn_clone::DynClone;

use super::{Format, Options, Run};
use crate::codecs::Shape;
use crate::codecs::picture::Picture;
use crate::error::{Error, Result};
use crate::limits;
use crate::source::Source;
use crate::time::{Length, Time};

/// A position among the runs of one sound. A clone is a seek point.
pub trait Runs: DynClone + Send + Sync {
    fn next(&mut self) -> Result<Option<Run>>;

    /// The first byte that it may still read; at the end, the byte after the sound.
    fn offset(&self) -> u64;

    /// Passes over sound faster than [`Runs::next`] could, no more than `within`, and says how much.
    /// Without a bound the caller is only counting, and will decode nothing afterwards.
    fn skip(&mut self, _within: Option<Time>) -> Result<Length> {
        Ok(Length::default())
    }

    /// Roughly the memory that a clone holds, if that is much.
    fn weight(&self) -> usize {
        0
    }
}
dyn_clone::clone_trait_object!(Runs);

/// The runs of a sound that has only a few.
#[derive(Clone)]
struct Listed {
    /// The last first.
    runs: Vec<Run>,
    end: u64,
}

impl Runs for Listed {
    fn next(&mut self) -> Result<Option<Run>> {
        Ok(self.runs.pop())
    }

    fn offset(&self) -> u64 {
        self.runs.last().map_or(self.end, Run::offset)
    }
}

#[derive(Clone)]
pub struct Sound {
    /// Its path inside the file.
    pub name: Option<String>,
    pub format: Option<&'static str>,
    pub codec: &'static str,
    /// At its beginning; a VOC file may change it.
    pub shape: Shape,
    pub bitrate: Option<u32>,
    /// While streaming, what the header claims, if anything.
    pub length: Option<Length>,
    pub looped: Option<Range<Length>>,
    /// The byte after it, if known.
    pub end: Option<u64>,
    pub runs: Box<dyn Runs>,
}

impl Sound {
    /// A sound whose length is known without looking.
    pub fn new(runs: impl Runs + 'static, codec: &'static str, shape: Shape, frames: Option<u64>) -> Self {
        let length = frames.map(|frames| Length::new(frames, shape.rate));
        Self {
            name: None,
            format: None,
            codec,
            shape,
            bitrate: None,
            length,
            looped: None,
            end: None,
            runs: Box::new(runs),
        }
    }

    pub fn from_run(run: Run) -> Result<Self> {
        Self::from_runs(vec![run])
    }

    pub fn from_runs(mut runs: Vec<Run>) -> Result<Self> {
        let frames = runs.iter().map(|run| Some(run.known_length()?.frames)).sum();
        let end = runs.last().map_or(0, Run::end);
        runs.reverse();
        Ok(Self { end: Some(end), ..Self::trusting(Listed { runs, end }, frames)? })
    }

    /// Looks no further than the first run, and believes `frames`.
    pub fn trusting(runs: impl Runs + Clone + 'static, frames: Option<u64>) -> Result<Self> {
        let mut ahead = runs.clone();
        loop {
            match ahead.next()? {
                Some(run) if run.frames() == 0 => {}
                Some(run) => {
                    return Ok(Self {
                        bitrate: run.bitrate(),
                        ..Self::new(runs, run.coding.name(), run.shape, frames)
                    });
                }
                None => return Err(Error::empty("the sound has no samples")),
            }
        }
    }

    /// Adds up the runs, and leaves `runs` at their end. While streaming, believes `claimed` instead.
    pub fn walking(source: &Source, runs: &mut (impl Runs + Clone + 'static), claimed: Option<u64>) -> Result<Self> {
        let sound = Self::trusting(runs.clone(), claimed.filter(|&frames| frames > 0))?;
        if source.is_streaming() {
            return Ok(sound);
        }
        let mut length = Length::default();
        let mut period = (sound.shape.rate, sound.shape.period());
        while let Some(run) = source.end_at_damage(runs.next())? {
            if run.shape.rate != period.0 {
                period = (run.shape.rate, run.shape.period());
            }
            length += Length { frames: run.frames(), time: period.1 * run.frames() };
            length += runs.skip(None)?;
        }
        Ok(Self { length: Some(length), end: Some(runs.offset()), ..sound })
    }

    pub fn named(self, name: Option<String>) -> Self {
        Self { name, ..self }
    }

    /// Sets the loop, cut to the sound's length. An empty one is no loop.
    pub fn looping(self, frames: Option<Range<u64>>) -> Self {
        let last = self.length.map_or(u64::MAX, |length| length.frames);
        let frames = frames.map(|frames| frames.start..frames.end.min(last)).filter(|frames| !frames.is_empty());
        let at = |frame| Length::new(frame, self.shape.rate);
        Self { looped: frames.map(|frames| at(frames.start)..at(frames.end)), ..self }
    }
}

/// A position among the pictures of a film. A clone is a snapshot.
pub trait Frames: DynClone + Send + Sync {
    /// Paints the next frame; false if there is none.
    fn advance(&mut self) -> Result<bool>;

    fn picture(&self) -> &Picture;

    /// The first byte that it may still read.
    fn offset(&self) -> u64;

    /// Roughly the memory that a clone holds.
    fn weight(&self) -> usize;
}
dyn_clone::clone_trait_object!(Frames);

#[derive(Debug, Clone, Copy)]
pub struct VideoForm {
    pub codec: &'static str,
    pub width: u32,
    pub height: u32,
    /// This many frames in that many seconds.
    pub frame_rate: (u32, u32),
    pub pixel_aspect: (u32, u32),
    pub count: u64,
}

impl VideoForm {
    pub fn period(self) -> Time {
        Time::period(self.frame_rate.0, self.frame_rate.1)
    }

    pub fn duration(self) -> Time {
        self.period() * self.count
    }
}

pub struct Video {
    pub form: VideoForm,
    /// After its last frame, `frames` goes on with a second pass, which every repeat uses.
    pub has_second_pass: bool,
    pub frames: Box<dyn Frames>,
}

impl Video {
    pub fn new(codec: &'static str, frames: impl Frames + 'static, frame_rate: (u32, u32), count: u64) -> Result<Self> {
        if count == 0 {
            return Err(Error::empty("the film has no frames"));
        }
        let picture = frames.picture();
        let (width, height) = (picture.width() as u32, picture.height() as u32);
        let form = VideoForm { codec, width, height, frame_rate, pixel_aspect: (1, 1), count };
        Ok(Self { form, has_second_pass: false, frames: Box::new(frames) })
    }
}

/// A film in an archive, unopened.
pub struct Film {
    pub name: String,
    pub format: &'static Format,
    pub source: Source,
}

impl Film {
    pub fn open(&self, options: &Options) -> Result<Media> {
        let mut media = self.format.read_file(&self.source, &self.name, &Options { path: None, ..options.clone() })?;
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
