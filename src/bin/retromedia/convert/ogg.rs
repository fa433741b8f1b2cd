// SPDX-License-Identifier: MPL-2.0

//! Writes Ogg Vorbis files, through GStreamer.

use std::path::Path;

use anyhow::{Context, Result, bail};
use gst::prelude::*;
use gst_app::AppSrc;
use gstretromedia::caps;
use retromedia_core::codecs::audio::AudioSpec;
use retromedia_core::time::Time;

use super::buffers::timed_samples;
use super::surround;
use super::tags::Tags;
use super::target::Encoder;
use crate::pipeline::{self, Pipeline};

pub const ELEMENTS: [&str; 3] = ["audioconvert", "vorbisenc", "oggmux"];
const HIGHEST_RATE: u32 = 200_000;
/// How far decoding may run ahead of the encoder.
const MOST_QUEUED_BYTES: u64 = 1 << 20;

pub fn check_rate(rate: u32) -> Result<()> {
    if rate > HIGHEST_RATE {
        bail!(
            "Ogg Vorbis takes at most {HIGHEST_RATE} Hz, and this sound has {rate} Hz; --to wav and --to flac hold it"
        );
    }
    Ok(())
}

pub struct OggWriter {
    pipeline: Pipeline,
    source: AppSrc,
    spec: AudioSpec,
    time: Time,
}

impl OggWriter {
    pub fn new(spec: AudioSpec, tags: &Tags, path: &Path) -> Result<Self> {
        let mut chain = pipeline::elements(&ELEMENTS)?;
        let encoder = &chain[1];
        tags.give_to(encoder);
        surround::prepare(encoder, spec)?;
        let source = pipeline::app_source(&with_speakers_of(encoder, spec)?)?;
        chain.insert(0, source.clone().upcast());
        chain.push(pipeline::file_element("filesink", path)?);
        let pipeline = Pipeline::new()?;
        pipeline.add_chain(&chain)?;
        pipeline.set_state(gst::State::Playing)?;
        Ok(Self { pipeline, source, spec, time: Time::ZERO })
    }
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

impl Encoder for OggWriter {
    fn write(&mut self, samples: Vec<i16>) -> Result<()> {
        self.pipeline.wait_for_room(&[&self.source], MOST_QUEUED_BYTES)?;
        self.source.push_buffer(timed_samples(samples, self.spec, &mut self.time))?;
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.source.end_of_stream()?;
        self.pipeline.finish()
    }
}
