// SPDX-License-Identifier: MPL-2.0

//! Plays an opened file: one timeline of sound and pictures, with seeks and loops.

mod backwards;
mod checkpoints;
mod coded;
mod cursor;
pub mod entry;
mod looping;
mod pictures;
mod soundtrack;
mod timeline;
mod video;

use std::ops::Range;

pub use self::backwards::Backwards;
use self::looping::Iteration;
pub use self::looping::Looping;
use self::soundtrack::Soundtrack;
pub use self::soundtrack::{Block, Content};
use self::timeline::Timeline;
pub use self::timeline::{Chapter, Chapters};
pub use self::video::Coded;
use self::video::VideoTrack;
use crate::codecs::video::picture::Picture;
use crate::error::{Error, Result};
use crate::formats::detect;
use crate::media::{File, Media, Metadata, Options, Reader, Sound, VideoSpec};
use crate::source::Source;
use crate::time::{Length, Time};

const MOST_VIDEO_GAPS_PER_SECOND: u32 = 50;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Audio,
    Video,
}

pub enum Item {
    Sound(Block),
    /// [`Player::picture`] is to be shown for this time.
    Picture(Range<Time>),
    Coded(Coded),
    /// One stream of a video has ended before the other.
    Gap(Stream, Range<Time>),
}

impl Item {
    pub fn stream(&self) -> Stream {
        match self {
            Self::Sound(_) => Stream::Audio,
            Self::Picture(_) | Self::Coded(_) => Stream::Video,
            Self::Gap(stream, _) => *stream,
        }
    }

    pub fn span(&self) -> Range<Time> {
        match self {
            Self::Sound(block) => block.span(),
            Self::Coded(frame) => frame.span.clone(),
            Self::Picture(span) | Self::Gap(_, span) => span.clone(),
        }
    }
}

/// A description of the file that stays valid while it plays.
#[derive(Clone)]
pub struct Contents {
    pub metadata: Metadata,
    pub chapters: Chapters,
    /// The loop through several sounds of a MUS.
    pub looped: Option<Range<Length>>,
    pub video: Option<VideoSpec>,
    pub videos: Vec<String>,
}

pub struct Player {
    source: Source,
    metadata: Metadata,
    videos: Vec<File>,
    looped: Option<Range<Length>>,
    soundtrack: Soundtrack,
    video: Option<VideoTrack>,
    looping: Looping,

    /// Where to go before the next item.
    destination: Option<Time>,
    stop: Option<Time>,
    iteration: Iteration,
    /// The iteration began at the loop's start and has yielded nothing yet.
    iteration_is_empty: bool,
    /// How far each stream has got in this iteration; `None` once it has ended.
    sound_position: Option<Time>,
    next_picture: Option<u64>,
}

impl Player {
    /// For listening: with one of several tracks, and without songs if there is no font.
    pub fn open(reader: &Reader, source: &Source, options: &Options) -> Result<Self> {
        let mut media = entry::narrow(detect::open(reader, source, options)?, options)?;
        if media.metadata.has_tracks {
            media.sounds.truncate(1);
        }
        if media.sounds.iter().any(Sound::is_song)
            && let Err(no_font) = options.font.find()
        {
            media.sounds.retain(|sound| !sound.is_song());
            if !media.has_something_to_play() {
                return Err(no_font);
            }
            source.warn(format!("Skipped the songs. {no_font}"));
        }
        Ok(Self::of_chosen(source, media, options))
    }

    /// `media` is what `source` has opened as.
    pub fn new(source: &Source, media: Media, options: &Options) -> Result<Self> {
        Ok(Self::of_chosen(source, entry::narrow(media, options)?, options))
    }

    fn of_chosen(source: &Source, mut media: Media, options: &Options) -> Self {
        let is_unrolled = match &mut media.sounds[..] {
            [only] => only.unroll(options.repeats),
            _ => false,
        };
        let timeline = Timeline::new(media.sounds, media.find_next);
        let mut player = Self {
            source: source.clone(),
            metadata: media.metadata,
            videos: media.videos,
            looped: media.loop_to.map(|first| timeline.span_from(first)),
            soundtrack: Soundtrack::new(source, timeline),
            video: media.video.map(|video| VideoTrack::new(source, video)),
            looping: Looping::ONCE,
            destination: Some(Time::ZERO),
            stop: None,
            iteration: Looping::ONCE.at(Time::ZERO),
            iteration_is_empty: false,
            sound_position: None,
            next_picture: None,
        };
        let own_loop = match &player.chapters()[..] {
            [only] => only.sound.looped.as_ref().or(player.looped.as_ref()),
            _ => player.looped.as_ref(),
        };
        let whole = Time::ZERO..player.one_pass().unwrap_or_default();
        let looped = own_loop.map_or(whole, |looped| looped.start.time..looped.end.time);
        player.looping =
            if is_unrolled { Looping::unrolled(options.repeats) } else { Looping::new(looped, options.repeats) };
        player
    }

    /// Plays one of `chapters` alone, from time 0, with the samples that it has on their timeline.
    /// It shares nothing with other players of the same file that would make them wait.
    pub fn of_chapter(source: &Source, chapters: &[Chapter], index: usize) -> Result<Self> {
        let sound = chapters[index].sound.clone();
        let stop = if index + 1 < chapters.len() { sound.length.map(|length| length.time) } else { None };
        let mut player = Self::new(source, sound.into(), &Options::default())?;
        player.seek(Time::ZERO, stop);
        Ok(player)
    }

    /// Plays `chapters` alone, and their loop `repeats` more times: the one from `loop_start` on, or a lone sound's own.
    pub fn repeating(source: &Source, chapters: &[Chapter], loop_start: Option<Time>, repeats: u64) -> Self {
        let media = Media {
            loop_to: loop_start.map(|start| chapters.partition_point(|chapter| chapter.start < start)),
            ..Media::of_sounds(chapters.iter().map(|chapter| chapter.sound.clone()).collect())
        };
        Self::of_chosen(source, media, &Options { repeats: Some(repeats), ..Options::default() })
    }

    /// An archive of videos opens, so that they can be listed, but has no timeline.
    pub fn check_playable(&self) -> Result<()> {
        if self.chapters().is_empty() && self.video.is_none() {
            return Err(Error::empty(format!(
                "no sounds, only videos; choose one with \"entry\": {}",
                entry::abridge(&self.contents().videos)
            )));
        }
        Ok(())
    }

    pub fn contents(&self) -> Contents {
        Contents {
            metadata: self.metadata.clone(),
            chapters: self.chapters().clone(),
            looped: self.looped.clone(),
            video: self.video.as_ref().map(VideoTrack::spec),
            videos: self.videos.iter().map(|video| video.title().to_owned()).collect(),
        }
    }

    /// Those of an archive, which its timeline leaves out.
    pub fn videos(&self) -> &[File] {
        &self.videos
    }

    /// While streaming, more may be found.
    pub fn chapters(&self) -> &Chapters {
        self.soundtrack.timeline().chapters()
    }

    pub fn looping(&self) -> Looping {
        self.looping
    }

    fn one_pass(&self) -> Option<Time> {
        self.soundtrack.timeline().end().max(self.video.as_ref().and_then(|video| video.spec().duration()))
    }

    /// With all repeats. While streaming, it is a claim that playback may correct.
    pub fn duration(&self) -> Option<Time> {
        self.looping.duration(self.one_pass()?)
    }

    /// The duration for certain, which while streaming takes a pass over the file. A seek must follow.
    pub fn measure(&mut self) -> Result<Option<Time>> {
        if self.source.is_streaming() && !self.chapters().is_empty() {
            self.soundtrack.seek(Time::MAX)?;
        }
        if let Some(video) = &mut self.video {
            video.measure()?;
        }
        Ok(self.duration())
    }

    /// Makes the sound come as packets instead of samples.
    pub fn leave_coded(&mut self) {
        self.soundtrack.leave_coded();
    }

    /// Goes on with the frames that contain `start`, and ends before the sound frame that contains `stop`.
    pub fn seek(&mut self, start: Time, stop: Option<Time>) {
        (self.destination, self.stop, self.iteration_is_empty) = (Some(start), stop, false);
    }

    pub fn picture(&self) -> Option<&Picture> {
        self.video.as_ref().and_then(VideoTrack::picture)
    }

    /// The next item in order of time. After an error, only a seek makes it go on.
    pub fn next_item(&mut self) -> Result<Option<Item>> {
        loop {
            if let Some(destination) = self.destination.take() {
                self.enter_iteration(destination)?;
            }
            let picture_end = self.video.as_ref().zip(self.next_picture).map(|(video, index)| video.span(index).end);
            let item = match (self.sound_position, self.next_picture) {
                (Some(position), _) if picture_end.is_none_or(|end| position < end) => self.next_sound(position)?,
                (_, Some(index)) => self.next_picture(index)?,
                _ => match self.iteration.end.map(|end| end + self.iteration.shift) {
                    Some(end) if !self.iteration_is_empty && self.stop.is_none_or(|stop| end < stop) => {
                        (self.destination, self.iteration_is_empty) = (Some(end), true);
                        None
                    }
                    _ if self.one_pass() == Some(Time::ZERO) => {
                        return Err(Error::empty("the file ends before its first sample"));
                    }
                    _ => return Ok(None),
                },
            };
            if item.is_some() {
                self.release_input();
                return Ok(item);
            }
        }
    }

    fn enter_iteration(&mut self, time: Time) -> Result<()> {
        self.iteration = self.looping.at(time);
        let position = time - self.iteration.shift;
        (self.sound_position, self.next_picture) = (None, None);
        if !self.source.is_streaming() && self.one_pass().is_some_and(|end| position >= end) {
            return Ok(());
        }
        if let Some(video) = &mut self.video {
            self.next_picture = Some(video.seek(position.count(video.spec().period()))?);
        }
        if !self.chapters().is_empty() {
            self.soundtrack.seek(position)?;
            self.sound_position = Some(position);
        }
        Ok(())
    }

    /// Where this iteration's output ends, on the file's own timeline.
    fn iteration_limit(&self) -> Option<Time> {
        self.iteration.end.into_iter().chain(self.stop.map(|stop| stop - self.iteration.shift)).min()
    }

    fn next_sound(&mut self, position: Time) -> Result<Option<Item>> {
        let Some(mut block) = self.soundtrack.next_block(self.iteration_limit())? else {
            // A header may claim a week for each picture.
            let picture_period = self.video.as_ref().map_or(Time::ZERO, |video| video.spec().period());
            let end = position + Time::period(soundtrack::BLOCKS_PER_SECOND, 1).max(picture_period);
            let gap = self.gap(Stream::Audio, position..end);
            self.sound_position = gap.is_some().then_some(end);
            return Ok(gap);
        };
        self.sound_position = Some(block.span().end);
        self.iteration_is_empty = false;
        block.start += self.iteration.shift;
        Ok(Some(Item::Sound(block)))
    }

    fn next_picture(&mut self, index: u64) -> Result<Option<Item>> {
        let (limit, Iteration { shift, is_repeat, .. }) = (self.iteration_limit(), self.iteration);
        self.next_picture = None;
        let Some(video) = &mut self.video else {
            return Ok(None);
        };
        let is_due = limit.is_none_or(|limit| (video.earliest(index) + shift).nanos() < (limit + shift).nanos());
        if is_due && let Some(item) = video.item(index, is_repeat, shift)? {
            (self.next_picture, self.iteration_is_empty) = (Some(index + 1), false);
            return Ok(Some(item));
        }
        // A header may claim a million frames a second, or one sample.
        let sample_period =
            self.soundtrack.timeline().chapters().first().map_or(Time::ZERO, |chapter| chapter.sound.spec.period());
        let shortest_gap = Time::period(MOST_VIDEO_GAPS_PER_SECOND, 1).max(sample_period);
        let frames = shortest_gap.count(video.spec().period()).max(1);
        let (next, span) = (index.saturating_add(frames), video.span(index));
        let span = span.start..video.span(next).start;
        let gap = self.gap(Stream::Video, span);
        self.next_picture = gap.is_some().then_some(next);
        Ok(gap)
    }

    /// Gaps come in step with the other stream, since a sink needs a new one each time it pauses.
    fn gap(&self, stream: Stream, span: Range<Time>) -> Option<Item> {
        let video = self.video.as_ref()?;
        if self.chapters().is_empty() {
            return None;
        }
        let video_goes_on = self.next_picture.is_some() && video.spec().count.is_none();
        let pass_end = if video_goes_on { Some(Time::MAX) } else { self.one_pass() };
        let until = pass_end.into_iter().chain(self.iteration_limit()).min()?;
        let start = span.start + self.iteration.shift;
        let end = span.end.min(until) + self.iteration.shift;
        if start.nanos() >= end.nanos() {
            return None;
        }
        Some(Item::Gap(stream, start..end))
    }

    fn release_input(&self) {
        let sound = self.sound_position.and_then(|_| self.soundtrack.offset());
        let pictures = self.next_picture.and(self.video.as_ref()).map(VideoTrack::offset);
        if let Some(offset) = sound.into_iter().chain(pictures).min() {
            // The next sound of a Sierra volume may begin a byte early.
            self.source.release(offset.saturating_sub(1));
        }
    }
}
