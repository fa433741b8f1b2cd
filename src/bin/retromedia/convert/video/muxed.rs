// SPDX-License-Identifier: MPL-2.0

//! Writes a video and its sound into one file, through GStreamer.

use std::path::Path;

use anyhow::{Context, Result};
use gst::prelude::*;
use gst_app::AppSrc;
use gstretromedia::caps;
use retromedia_core::playback::{Block, Content, Item, Player, Stream};

use super::VideoWishes;
use super::encoders::Container;
use crate::batch::progress::Share;
use crate::batch::workers::ThreadShare;
use crate::convert::buffers::{stamped, video_buffer};
use crate::convert::tags::Tags;
use crate::pipeline::{self, Pipeline};

/// How far decoding may run ahead of the encoder.
const MOST_QUEUED_BYTES: u64 = 8 << 20;

pub fn write(
    mut player: Player,
    container: Container,
    wishes: VideoWishes,
    tags: &Tags,
    path: &Path,
    share: &mut Share,
) -> Result<()> {
    let contents = player.contents();
    let spec = contents.video.context("The file has no video")?;
    let (muxer, threads) = (container.muxer()?, ThreadShare::take(wishes.jobs));
    tags.give_to(&muxer);
    let pipeline = Pipeline::new()?;
    pipeline.add_chain(&[muxer.clone(), pipeline::file_element("filesink", path)?])?;

    let video_caps = caps::video(spec);
    let info = gst_video::VideoInfo::from_caps(&video_caps)?;
    let coders = container.video_track(spec, wishes, threads.count)?;
    let mut video = Some(add_track(&pipeline, &video_caps, coders, &muxer, "video_%u")?);
    let mut audio = match contents.chapters.first().map(|chapter| chapter.sound.spec) {
        Some(spec) => Some(add_track(&pipeline, &caps::sound(spec), container.sound_track(spec)?, &muxer, "audio_%u")?),
        None => None,
    };
    pipeline.set_state(gst::State::Playing)?;

    while let Some(item) = player.next_item()? {
        let span = item.span();
        share.advance(span.end, player.duration());
        let open_tracks: Vec<_> = audio.iter().chain(&video).collect();
        pipeline.wait_for_room(&open_tracks, MOST_QUEUED_BYTES)?;
        let track = if item.stream() == Stream::Audio { &mut audio } else { &mut video };
        let buffer = match item {
            // Of several languages, the video gets the first.
            Item::Sound(Block { chapter: 0, content: Content::Samples(samples), .. }) => {
                Some(stamped(caps::sample_buffer(samples), &span))
            }
            item => video_buffer(item, &player, &info)?,
        };
        match (buffer, &track) {
            (Some(buffer), Some(source)) => _ = source.push_buffer(buffer)?,
            // A gap says that its stream is over while the other goes on, which the muxer needs to hear as EOS.
            _ => end(track)?,
        }
    }
    end(&mut audio)?;
    end(&mut video)?;
    pipeline.finish()
}

fn add_track(
    pipeline: &Pipeline,
    caps: &gst::Caps,
    mut chain: Vec<gst::Element>,
    muxer: &gst::Element,
    pad: &str,
) -> Result<AppSrc> {
    let source = pipeline::app_source(caps)?;
    chain.insert(0, source.clone().upcast());
    pipeline.add_chain(&chain)?;
    chain[chain.len() - 1].link_pads(None, muxer, Some(pad))?;
    Ok(source)
}

fn end(track: &mut Option<AppSrc>) -> Result<()> {
    if let Some(source) = track.take() {
        source.end_of_stream()?;
    }
    Ok(())
}
