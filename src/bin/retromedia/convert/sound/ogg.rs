// SPDX-License-Identifier: MPL-2.0

//! Writes Ogg Vorbis files, through GStreamer.

use std::path::Path;

use anyhow::{Context, Result, bail};
use gst::prelude::*;
use gstretromedia::caps;
use retromedia_core::codecs::audio::AudioSpec;

use super::piped::Piped;
use super::surround;
use crate::convert::tags::Tags;
use crate::pipeline;

pub const ELEMENTS: [&str; 3] = ["audioconvert", "vorbisenc", "oggmux"];
const HIGHEST_RATE: u32 = 200_000;

pub fn encoder(spec: AudioSpec, tags: Tags, path: &Path) -> Result<Piped> {
    if spec.rate > HIGHEST_RATE {
        bail!(
            "Ogg Vorbis takes at most {HIGHEST_RATE} Hz, and this sound has {} Hz; --to wav and --to flac hold it",
            spec.rate
        );
    }
    let chain = pipeline::elements(&ELEMENTS)?;
    let encoder = &chain[1];
    tags.give_to(encoder);
    surround::prepare(encoder, spec)?;
    Piped::new(spec, &with_speakers_of(encoder, spec)?, chain, path)
}

/// Vorbis has one set of speakers for each number of channels. Ours are only a guess, so the
/// channels just take those names. Otherwise audioconvert would mix them, even down to mono.
fn with_speakers_of(encoder: &gst::Element, spec: AudioSpec) -> Result<gst::Caps> {
    let mut caps = caps::sound(spec);
    let filter = gst::Caps::builder("audio/x-raw").field("channels", i32::from(spec.channels)).build();
    let accepted = encoder.static_pad("sink").context("vorbisenc has no input")?.query_caps(Some(&filter));
    if spec.channels > 2
        && let Some(mask) = accepted.iter().find_map(|structure| structure.get::<gst::Bitmask>("channel-mask").ok())
    {
        caps.make_mut().set("channel-mask", mask);
    }
    Ok(caps)
}
