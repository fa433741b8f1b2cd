// SPDX-License-Identifier: MPL-2.0

//! The player's output as GStreamer's buffers.

use std::ops::Range;

use anyhow::Result;
use gstretromedia::caps;
use gstretromedia::clock::clock_time;
use retromedia_core::codecs::audio::AudioSpec;
use retromedia_core::playback::{Item, Player};
use retromedia_core::time::Time;

/// What a reader's video pad would give for `item`, which `player` has just yielded.
pub fn video_buffer(item: Item, player: &Player, info: &gst_video::VideoInfo) -> Result<Option<gst::Buffer>> {
    let span = item.span();
    let buffer = match (item, player.picture()) {
        (Item::Picture(_), Some(picture)) => {
            let mut buffer = gst::Buffer::with_size(info.size())?;
            caps::write_picture(picture, buffer.make_mut(), info)?;
            buffer
        }
        (Item::Coded(frame), _) => caps::coded_buffer(frame),
        _ => return Ok(None),
    };
    Ok(Some(stamped(buffer, &span)))
}

pub fn stamped(mut buffer: gst::Buffer, span: &Range<Time>) -> gst::Buffer {
    buffer.make_mut().set_pts(clock_time(span.start));
    buffer.make_mut().set_duration(clock_time(span.end) - clock_time(span.start));
    buffer
}

/// The samples that begin at `time`, which moves on to their end.
pub fn timed_samples(samples: Vec<i16>, spec: AudioSpec, time: &mut Time) -> gst::Buffer {
    let span = *time..*time + spec.period() * (samples.len() / spec.channels()) as u64;
    *time = span.end;
    stamped(caps::sample_buffer(samples), &span)
}
