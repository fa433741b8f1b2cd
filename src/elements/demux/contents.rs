// SPDX-License-Identifier: MPL-2.0

//! The read-only `contents` property: all that is in the file, for programs that list or extract it.

use std::ops::Range;

use gst::glib;
use gst::prelude::*;

use super::clock_time;
use crate::elements::caps;
use retromedia_core::media::{Instrument, LoopMode, VideoSpec};
use retromedia_core::playback::{Chapter, Contents};
use retromedia_core::time::Length;

pub const NAME: &str = "contents";

pub fn spec() -> glib::ParamSpec {
    glib::ParamSpecBoxed::builder::<gst::Structure>(NAME)
        .nick("Contents")
        .blurb("The file's format, sounds and videos, once it is open")
        .read_only()
        .build()
}

pub fn describe(contents: &Contents) -> gst::Structure {
    let metadata = &contents.metadata;
    let builder = gst::Structure::builder(NAME)
        .field("format", metadata.format)
        .field_if_some("title", metadata.title.as_ref())
        .field_if_some("comment", metadata.comment.as_ref())
        .field_if_some("application", metadata.application.as_ref())
        .field("sounds", gst::Array::new(contents.chapters.iter().map(sound)))
        .field_if_some("video", contents.video.map(video))
        .field("films", gst::Array::new(&contents.videos));
    with_loop(builder, contents.looped.as_ref())
}

fn sound(chapter: &Chapter) -> gst::Structure {
    let sound = &chapter.sound;
    let builder = gst::Structure::builder("sound")
        .field("title", chapter.title())
        .field_if_some("format", sound.format)
        .field("codec", sound.codec)
        .field("rate", sound.spec.rate)
        .field("channels", u32::from(sound.spec.channels))
        .field("start", clock_time(chapter.start))
        .field_if_some("duration", sound.length.map(|length| clock_time(length.time)))
        .field_if_some("frames", sound.length.map(|length| length.frames))
        .field_if_some("root-note", sound.instrument.and_then(|instrument| instrument.root_note))
        .field_if_some("loop-mode", sound.looped.as_ref().and(sound.instrument).map(loop_mode));
    with_loop(builder, sound.looped.as_ref())
}

fn loop_mode(instrument: Instrument) -> &'static str {
    match instrument.loop_mode {
        LoopMode::Forward => "forward",
        LoopMode::PingPong => "ping-pong",
        LoopMode::Backward => "backward",
    }
}

fn video(spec: VideoSpec) -> gst::Structure {
    gst::Structure::builder("video")
        .field("codec", spec.codec)
        .field("width", spec.width)
        .field("height", spec.height)
        .field("framerate", caps::fraction(spec.frame_rate))
        .field_if_some("frames", spec.count)
        .field_if_some("duration", spec.duration().map(clock_time))
        .build()
}

fn with_loop(builder: gst::structure::Builder, looped: Option<&Range<Length>>) -> gst::Structure {
    builder
        .field_if_some("loop-start", looped.map(|looped| looped.start.frames))
        .field_if_some("loop-length", looped.map(|looped| looped.end.frames - looped.start.frames))
        .build()
}
