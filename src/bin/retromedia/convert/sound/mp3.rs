// SPDX-License-Identifier: MPL-2.0

//! Writes MP3 files, through GStreamer.

use std::path::Path;

use anyhow::Result;
use gst::prelude::*;
use gstretromedia::caps;
use retromedia_core::codecs::audio::AudioSpec;

use super::piped::Piped;
use super::resample;
use crate::convert::tags::Tags;
use crate::pipeline;

pub const ELEMENTS: [&str; 2] = ["lamemp3enc", "id3v2mux"];

/// Each with the kbit/s for mono and for stereo. A constant bitrate lets every player seek, and tell the length.
const RATES: [(u32, [i32; 2]); 9] = [
    (8000, [32, 64]),
    (11_025, [48, 64]),
    (12_000, [48, 64]),
    (16_000, [64, 96]),
    (22_050, [80, 128]),
    (24_000, [80, 128]),
    (32_000, [96, 160]),
    (44_100, [128, 192]),
    (48_000, [128, 192]),
];

pub fn encoder(spec: AudioSpec, tags: Tags, path: &Path) -> Result<Piped> {
    // A Sound Blaster's 22,222 Hz stand for 22,050.
    let least = spec.rate - spec.rate / 50;
    let (rate, bitrates) = RATES.into_iter().find(|&(rate, _)| rate >= least).unwrap_or(RATES[RATES.len() - 1]);
    let (encoder, tagger) = (pipeline::element(ELEMENTS[0])?, pipeline::element(ELEMENTS[1])?);
    pipeline::configure(&encoder, &[("target", "bitrate"), ("cbr", "true")])?;
    encoder.set_property("bitrate", bitrates[usize::from(spec.channels > 1)]);
    // The encoder's delay would move the loop.
    Tags { looped: None, ..tags }.give_to(&tagger);
    let mut chain = resample::to_stereo_at(rate, spec)?;
    chain.extend([encoder, tagger]);
    Piped::new(spec, &caps::sound(spec), chain, path)
}
