// SPDX-License-Identifier: MPL-2.0

//! What `info` says of a file. The field names are the keys of its JSON.

use std::ops::Range;

use retromedia_core::media::VideoSpec;
use retromedia_core::playback::{Chapter, Contents};
use retromedia_core::time::Length;
use serde::Serialize;

#[derive(Serialize)]
pub struct Loop {
    /// In sample frames.
    pub start: u64,
    pub length: u64,
}

#[derive(Serialize)]
pub struct Sound {
    pub number: usize,
    pub name: String,
    pub format: &'static str,
    pub codec: &'static str,
    pub rate: u32,
    pub channels: usize,
    pub frames: u64,
    pub seconds: f64,
    #[serde(rename = "loop")]
    pub looped: Option<Loop>,
}

#[derive(Serialize)]
pub struct Video {
    pub codec: &'static str,
    pub width: u32,
    pub height: u32,
    pub frames_per_second: f64,
    pub frames: u64,
    pub seconds: f64,
}

#[derive(Serialize)]
pub struct Description {
    pub format: &'static str,
    pub title: Option<String>,
    pub comment: Option<String>,
    pub application: Option<String>,
    pub seconds: f64,
    /// Through several sounds.
    #[serde(rename = "loop")]
    pub looped: Option<Loop>,
    pub video: Option<Video>,
    pub sounds: Vec<Sound>,
    #[serde(rename = "films")]
    pub videos: Vec<String>,
}

impl From<&Range<Length>> for Loop {
    fn from(looped: &Range<Length>) -> Self {
        Self { start: looped.start.frames, length: looped.end.frames - looped.start.frames }
    }
}

impl From<&Chapter> for Sound {
    fn from(chapter: &Chapter) -> Self {
        let (sound, length) = (&chapter.sound, chapter.sound.length.unwrap_or_default());
        Self {
            number: chapter.number,
            name: chapter.title(),
            format: sound.format.unwrap_or_default(),
            codec: sound.codec,
            rate: sound.spec.rate,
            channels: sound.spec.channels(),
            frames: length.frames,
            seconds: length.time.seconds(),
            looped: sound.looped.as_ref().map(Loop::from),
        }
    }
}

impl From<VideoSpec> for Video {
    fn from(video: VideoSpec) -> Self {
        Self {
            codec: video.codec,
            width: video.width,
            height: video.height,
            frames_per_second: f64::from(video.frame_rate.0) / f64::from(video.frame_rate.1),
            frames: video.count.unwrap_or(0),
            seconds: video.duration().unwrap_or_default().seconds(),
        }
    }
}

impl From<Contents> for Description {
    fn from(contents: Contents) -> Self {
        let last_heard =
            if contents.metadata.has_tracks { contents.chapters.first() } else { contents.chapters.last() };
        let sound_end = last_heard.and_then(Chapter::end);
        Self {
            format: contents.metadata.format,
            title: contents.metadata.title,
            comment: contents.metadata.comment,
            application: contents.metadata.application,
            seconds: sound_end.max(contents.video.and_then(VideoSpec::duration)).unwrap_or_default().seconds(),
            looped: contents.looped.as_ref().map(Loop::from),
            video: contents.video.map(Video::from),
            sounds: contents.chapters.iter().map(Sound::from).collect(),
            videos: contents.videos,
        }
    }
}
