// SPDX-License-Identifier: MPL-2.0

//! Writes a video as Matroska, with FFV1 pictures and PCM sound, through GStreamer.

use std::path::Path;

use anyhow::{Context, Result, bail};
use gst::prelude::*;
use gst_app::AppSrc;
use gstretromedia::caps;
use retromedia_core::playback::{Block, Content, Item, Player, Stream};

use super::buffers::stamped;
use super::tags::Tags;
use crate::batch::progress::Share;
use crate::pipeline::{self, Pipeline};

/// How far decoding may run ahead of the encoder.
const MOST_QUEUED_BYTES: u64 = 8 << 20;

pub fn write(mut player: Player, path: &Path, share: &mut Share) -> Result<()> {
    let contents = player.contents();
    let spec = contents.video.context("The file has no video")?;
    // FFmpeg cuts a tall picture into two columns of slices.
    if spec.width == 1 && spec.height > 288 {
        bail!("FFV1 takes a picture one pixel wide only up to a height of 288");
    }
    let muxer = pipeline::element("matroskamux")?;
    if !muxer.factory().is_some_and(|factory| factory.can_sink_any_caps(&gst::Caps::new_empty_simple("video/x-ffv"))) {
        bail!("This matroskamux does not take FFV1; videos need that of GStreamer 1.18.6 or later");
    }
    Tags::of_video(&contents).give_to(&muxer);
    let pipeline = Pipeline::new()?;
    pipeline.add_chain(&[muxer.clone(), pipeline::file_element("filesink", path)?])?;

    let video_caps = caps::video(spec);
    let info = gst_video::VideoInfo::from_caps(&video_caps)?;
    let coders: Vec<_> = pipeline::video_filters(spec).into_iter().chain(["avenc_ffv1"]).collect();
    let mut video = Some(add_track(&pipeline, &video_caps, &coders, &muxer, "video_%u")?);
    let mut audio = match contents.chapters.first() {
        Some(chapter) => Some(add_track(&pipeline, &caps::sound(chapter.sound.spec), &[], &muxer, "audio_%u")?),
        None => None,
    };
    pipeline.set_state(gst::State::Playing)?;

    while let Some(item) = player.next_item()? {
        let span = item.span();
        share.advance(span.end, player.duration());
        let open_tracks: Vec<_> = audio.iter().chain(&video).collect();
        pipeline.wait_for_room(&open_tracks, MOST_QUEUED_BYTES)?;
        let track = if item.stream() == Stream::Audio { &mut audio } else { &mut video };
        let buffer = match (item, player.picture()) {
            // Of several languages, the video gets the first.
            (Item::Sound(Block { chapter: 0, content: Content::Samples(samples), .. }), _) => {
                caps::sample_buffer(samples)
            }
            (Item::Picture(_), Some(picture)) => {
                let mut buffer = gst::Buffer::from_mut_slice(vec![0; info.size()]);
                caps::write_picture(picture, buffer.make_mut(), &info)?;
                buffer
            }
            (Item::Coded(frame), _) => caps::coded_buffer(frame),
            // A gap says that its stream is over while the other goes on, which the muxer needs to hear as EOS.
            _ => {
                end(track)?;
                continue;
            }
        };
        if let Some(source) = track {
            source.push_buffer(stamped(buffer, &span))?;
        }
    }
    end(&mut audio)?;
    end(&mut video)?;
    pipeline.finish()
}

fn add_track(
    pipeline: &Pipeline,
    caps: &gst::Caps,
    coders: &[&str],
    muxer: &gst::Element,
    pad: &str,
) -> Result<AppSrc> {
    let source = pipeline::app_source(caps)?;
    let mut chain = pipeline::elements(coders)?;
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
