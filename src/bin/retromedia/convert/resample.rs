// SPDX-License-Identifier: MPL-2.0

//! Converts a sound that changes its rate or channels midway to those that it began with, through GStreamer.

use anyhow::{Context, Result, bail};
use gst::prelude::*;
use gst_app::{AppSink, AppSrc};
use gstretromedia::caps;
use retromedia_core::codecs::audio::AudioSpec;
use retromedia_core::time::Time;

use super::buffers::timed_samples;
use super::target::Encoder;
use crate::pipeline::{self, Pipeline};

/// The resampler's filter and its buffers grow with the ratio of the rates.
const LARGEST_RATE_RATIO: u32 = 256;
const MOST_QUEUED_BYTES: u64 = 16 << 10;

pub struct Resampler {
    pipeline: Pipeline,
    source: AppSrc,
    sink: AppSink,
    rate: u32,
    time: Time,
}

impl Resampler {
    pub fn new(wanted: AudioSpec) -> Result<Self> {
        let mut chain = pipeline::elements(&["audioconvert", "audioresample", "appsink"])?;
        let sink = chain[2].clone().downcast::<AppSink>().ok().context("appsink is not an AppSink")?;
        sink.set_sync(false);
        sink.set_caps(Some(&caps::sound(wanted)));
        let source = pipeline::app_source(&caps::sound(wanted))?;
        chain.insert(0, source.clone().upcast());
        let pipeline = Pipeline::new()?;
        pipeline.add_chain(&chain)?;
        pipeline.set_state(gst::State::Playing)?;
        Ok(Self { pipeline, source, sink, rate: wanted.rate, time: Time::ZERO })
    }

    pub fn write(&mut self, samples: Vec<i16>, spec: AudioSpec, encoder: &mut dyn Encoder) -> Result<()> {
        let (first, rate) = (self.rate, spec.rate);
        if rate.max(first) > LARGEST_RATE_RATIO * rate.min(first) {
            bail!(
                "The rate changes from {first} to {rate} Hz, and a change by more than {LARGEST_RATE_RATIO} times is not resampled"
            );
        }
        self.pipeline.wait_for_room(&[&self.source], MOST_QUEUED_BYTES)?;
        self.source.set_caps(Some(&caps::sound(spec)));
        self.source.push_buffer(timed_samples(samples, spec, &mut self.time))?;
        self.pass_on(gst::ClockTime::ZERO, encoder)
    }

    pub fn finish(self, encoder: &mut dyn Encoder) -> Result<()> {
        self.source.end_of_stream()?;
        while !self.sink.is_eos() {
            self.pipeline.check()?;
            self.pass_on(pipeline::POLL, encoder)?;
        }
        Ok(())
    }

    fn pass_on(&self, timeout: gst::ClockTime, encoder: &mut dyn Encoder) -> Result<()> {
        while let Some(sample) = self.sink.try_pull_sample(timeout) {
            let bytes = sample.buffer().context("A sample is incomplete")?.map_readable()?;
            encoder.write(bytes.as_chunks().0.iter().copied().map(i16::from_le_bytes).collect())?;
        }
        Ok(())
    }
}
