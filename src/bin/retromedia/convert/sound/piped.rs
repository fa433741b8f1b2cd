// SPDX-License-Identifier: MPL-2.0

//! An encoder that is a chain of GStreamer's elements.

use std::path::Path;

use anyhow::Result;
use gst::prelude::*;
use gst_app::AppSrc;
use retromedia_core::codecs::audio::AudioSpec;
use retromedia_core::time::Time;

use super::target::Encoder;
use crate::convert::buffers::timed_samples;
use crate::pipeline::{self, Pipeline};

/// How far decoding may run ahead of the encoder.
const MOST_QUEUED_BYTES: u64 = 1 << 20;

pub struct Piped {
    pipeline: Pipeline,
    source: AppSrc,
    spec: AudioSpec,
    time: Time,
}

impl Piped {
    /// `chain` makes a file of samples that have `spec` and `caps`.
    pub fn new(spec: AudioSpec, caps: &gst::Caps, mut chain: Vec<gst::Element>, path: &Path) -> Result<Self> {
        let source = pipeline::app_source(caps)?;
        chain.insert(0, source.clone().upcast());
        chain.push(pipeline::file_element("filesink", path)?);
        let pipeline = Pipeline::new()?;
        pipeline.add_chain(&chain)?;
        pipeline.set_state(gst::State::Playing)?;
        Ok(Self { pipeline, source, spec, time: Time::ZERO })
    }
}

impl Encoder for Piped {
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
