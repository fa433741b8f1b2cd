// SPDX-License-Identifier: MPL-2.0

//! Tag lists.

use std::ops::Range;

use gst::TagMergeMode::{Append, Keep, Replace};
use gst::tags;

use retromedia_core::media::loop_comments;
use retromedia_core::media::{Sound, VideoSpec};
use retromedia_core::playback::Contents;
use retromedia_core::time::Length;

/// The file's tags, with the title of the sound that is playing if there are several.
pub fn global(contents: &Contents, chapter_title: Option<String>, upstream: Option<gst::TagList>) -> gst::TagList {
    let metadata = &contents.metadata;
    let only_name = || contents.chapters.first()?.sound.name.real.clone();
    let mut list = gst::TagList::new();
    let tags = list.make_mut();
    tags.set_scope(gst::TagScope::Global);
    tags.add::<tags::ContainerFormat>(&metadata.format, Replace);
    if let Some(title) = chapter_title.or_else(|| metadata.title.clone()).or_else(only_name) {
        tags.add::<tags::Title>(&title.as_str(), Replace);
    }
    if let Some(comment) = &metadata.comment {
        tags.add::<tags::Comment>(&comment.as_str(), Replace);
    }
    if let Some(application) = &metadata.application {
        tags.add::<tags::ApplicationName>(&application.as_str(), Replace);
    }
    if let Some(upstream) = upstream {
        tags.insert(&upstream, Keep);
    }
    list
}

/// `wider_loop`, which spans several sounds, takes the place of the sound's own.
pub fn of_sound(sound: &Sound, wider_loop: Option<&Range<Length>>) -> gst::TagList {
    let mut list = gst::TagList::new();
    let tags = list.make_mut();
    tags.add::<tags::AudioCodec>(&sound.codec, Replace);
    if let Some(bitrate) = sound.bitrate {
        tags.add::<tags::Bitrate>(&bitrate, Replace);
    }
    if let Some(Range { start, end }) = wider_loop.or(sound.looped.as_ref()) {
        for comment in loop_comments::write(start.frames..end.frames) {
            tags.add::<tags::ExtendedComment>(&comment.as_str(), Append);
        }
    }
    list
}

pub fn of_video(video: VideoSpec) -> gst::TagList {
    let mut list = gst::TagList::new();
    list.make_mut().add::<tags::VideoCodec>(&video.codec, Replace);
    if video.is_upside_down {
        list.make_mut().add::<tags::ImageOrientation>(&"flip-rotate-180", Replace);
    }
    list
}
