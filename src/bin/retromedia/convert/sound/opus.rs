// SPDX-License-Identifier: MPL-2.0

//! Writes Ogg Opus files, through GStreamer.

use std::path::Path;

use anyhow::Result;
use gst::prelude::*;
use gstretromedia::caps;
use retromedia_core::codecs::audio::AudioSpec;

use super::piped::Piped;
use super::resample;
use crate::convert::tags::Tags;
use crate::pipeline;

pub const ELEMENTS: [&str; 2] = ["opusenc", "oggmux"];
/// Every player decodes Opus at this rate, and counts a loop's frames at it.
const RATE: u32 = 48_000;
const BITRATE_OF_A_CHANNEL: i32 = 64_000;

/// The elements up to the muxer.
pub fn track(spec: AudioSpec) -> Result<Vec<gst::Element>> {
    let (mut chain, encoder) = (resample::to_stereo_at(RATE, spec)?, pipeline::element("opusenc")?);
    encoder.set_property("bitrate", BITRATE_OF_A_CHANNEL * i32::from(spec.channels.min(2)));
    pipeline::configure(&encoder, &[("bitrate-type", "vbr")])?;
    chain.push(encoder);
    Ok(chain)
}

pub fn encoder(spec: AudioSpec, mut tags: Tags, path: &Path) -> Result<Piped> {
    let resampled = |frame: u64| frame * u64::from(RATE) / u64::from(spec.rate);
    tags.looped = tags.looped.map(|looped| resampled(looped.start)..resampled(looped.end));
    let mut chain = track(spec)?;
    tags.give_to(&chain[chain.len() - 1]);
    chain.push(pipeline::element("oggmux")?);
    Piped::new(spec, &caps::sound(spec), chain, path)
}
