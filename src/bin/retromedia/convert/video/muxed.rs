// SPDX-License-Identifier: MPL-2.0

//! Writes a video and its sound into one file, through GStreamer.

use std::path::Path;

use anyhow::{Context, Result};
use gst::prelude::*;
use gstretromedia::caps;
use retromedia_core::playback::{Block, Content, Item, Player, Stream};

use super::VideoWishes;
use super::encoders::Container;
use super::track::Track;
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
    let sink = pipeline::file_element("filesink", path)?;
    // Encoders that work side by side give nothing before the pipeline plays, so it must not wait for them.
    sink.set_property("async", false);
    pipeline.add_chain(&[muxer.clone(), sink])?;

    let video_caps = caps::video(spec);
    let info = gst_video::VideoInfo::from_caps(&video_caps)?;
    let chains = container.video_tracks(spec, wishes, threads.count)?;
    let mut video = Some(Track::new(&pipeline, &video_caps, chains, &muxer, "video_%u")?);
    let mut audio = match contents.chapters.first().map(|chapter| chapter.sound.spec) {
        Some(spec) => {
            Some(Track::new(&pipeline, &caps::sound(spec), vec![container.sound_track(spec)?], &muxer, "audio_%u")?)
        }
        None => None,
    };
    pipeline.set_state(gst::State::Playing)?;

    while let Some(item) = player.next_item()? {
        let span = item.span();
        share.advance(span.end, player.duration());
        let open_tracks: Vec<_> = audio.iter().chain(&video).map(|track| &track.source).collect();
        pipeline.wait_for_room(&open_tracks, MOST_QUEUED_BYTES)?;
        let track = if item.stream() == Stream::Audio { &mut audio } else { &mut video };
        let buffer = match item {
            // Of several languages, the video gets the first.
            Item::Sound(Block { chapter: 0, content: Content::Samples(samples), .. }) => {
                Some(stamped(caps::sample_buffer(samples), &span))
            }
            item => video_buffer(item, &player, &info)?,
        };
        match (buffer, track) {
            (Some(buffer), Some(track)) => track.push(&pipeline, buffer)?,
            // A gap says that its stream is over while the other goes on, which the muxer needs to hear as EOS.
            (_, track) => track.take().map_or(Ok(()), |track| track.end(&pipeline))?,
        }
    }
    for track in [audio, video].into_iter().flatten() {
        track.end(&pipeline)?;
    }
    pipeline.finish()
}
