// SPDX-License-Identifier: MPL-2.0

//! What flacenc needs to write every shape of sound as it is.

use anyhow::{Context, Result};
use gst::prelude::*;

use crate::contents::Sound;
use crate::pipeline;

pub fn prepare(encoder: &gst::Element, sound: &Sound) -> Result<()> {
    let (sink, src) = encoder.static_pad("sink").zip(encoder.static_pad("src")).context("flacenc lacks a pad")?;
    encoder.set_property("streamable-subset", is_in_subset(sound.rate));
    announce_early(&sink, src);
    if sound.channels >= 7 && swaps_channels(&sink) {
        swap_channels(&sink, sound.channels as usize);
    }
    Ok(())
}

/// The subset needs the rate in each frame's header, which holds 16 bits of hertz or of tens of hertz.
fn is_in_subset(rate: u32) -> bool {
    rate <= u32::from(u16::MAX) || rate.is_multiple_of(10)
}

/// Given less than one block of sound, flacenc 1.22 sends its segment before its caps, and GStreamer warns.
fn announce_early(sink: &gst::Pad, src: gst::Pad) {
    sink.add_probe(gst::PadProbeType::EVENT_DOWNSTREAM, move |_, info| {
        if info.event().is_some_and(|event| event.type_() == gst::EventType::Caps) {
            src.push_event(gst::event::Caps::new(&gst::Caps::new_empty_simple("audio/x-flac")));
            return gst::PadProbeReturn::Remove;
        }
        gst::PadProbeReturn::Ok
    });
}

/// flacenc 1.22 predates FLAC's order for seven and eight channels, and stores the third and fourth after
/// the fifth and sixth. It shows in the speakers that it names for seven.
fn swaps_channels(sink: &gst::Pad) -> bool {
    const OLD_SPEAKERS: u64 = 0x13F;
    pipeline::channel_mask(sink, 7).is_some_and(|mask| *mask == OLD_SPEAKERS)
}

/// Makes the same swap first, so that the two cancel out.
fn swap_channels(sink: &gst::Pad, channels: usize) {
    const SAMPLE: usize = 2;
    sink.add_probe(gst::PadProbeType::BUFFER, move |_, info| {
        if let Some(mut bytes) = info.buffer_mut().and_then(|buffer| buffer.make_mut().map_writable().ok()) {
            for frame in bytes.chunks_exact_mut(channels * SAMPLE) {
                frame[2 * SAMPLE..6 * SAMPLE].rotate_left(2 * SAMPLE);
            }
        }
        gst::PadProbeReturn::Ok
    });
}
