// SPDX-License-Identifier: MPL-2.0

//! Converts a sound that changes its rate or channels midway to those that it began with, through GStreamer.

use anyhow::{Context, Result, bail};
use gst::prelude::*;
use gst_app::{AppSink, AppSrc};
use gstretromedia::caps;
use retromedia_core::codecs::audio::AudioSpec;
use retromedia_core::time::Time;

use super::target::Encoder;
use crate::convert::buffers::timed_samples;
use crate::pipeline::{self, Pipeline};

/// The resampler's filter and its buffers grow with the ratio of the rates.
const LARGEST_RATE_RATIO: u32 = 256;
const MOST_QUEUED_BYTES: u64 = 16 << 10;

pub fn check_ratio(from: u32, to: u32) -> Result<()> {
    if from.max(to) > LARGEST_RATE_RATIO * from.min(to) {
        bail!(
            "It needs resampling from {from} to {to} Hz, and a change by more than {LARGEST_RATE_RATIO} times is not resampled"
        );
    }
    Ok(())
}

/// The elements that give a codec its `rate`, and mix more than two channels down.
pub fn to_stereo_at(rate: u32, spec: AudioSpec) -> Result<Vec<gst::Element>> {
    check_ratio(spec.rate, rate)?;
    let mut chain = pipeline::elements(&["audioconvert", "audioresample", "audioconvert"])?;
    let wanted = gst_audio::AudioCapsBuilder::new().rate(rate as i32).channels(spec.channels.min(2).into());
    chain.push(pipeline::caps_filter(wanted.build())?);
    Ok(chain)
}

pub struct Resampler {
    pipeline: Pipeline,
    source: AppSrc,
    sink: AppSink,
    rate: u32,
    time: Time,
}

impl Resampler {
    pub fn new(wanted: AudioSpec) -> Result<Self> {
        let mut chain = pipeline::elements(&["audioconvert", "audioresample"])?;
        let sink = pipeline::app_sink(&caps::sound(wanted))?;
        chain.push(sink.clone().upcast());
        let source = pipeline::app_source(&caps::sound(wanted))?;
        chain.insert(0, source.clone().upcast());
        let pipeline = Pipeline::new()?;
        pipeline.add_chain(&chain)?;
        pipeline.set_state(gst::State::Playing)?;
        Ok(Self { pipeline, source, sink, rate: wanted.rate, time: Time::ZERO })
    }

    pub fn write(&mut self, samples: Vec<i16>, spec: AudioSpec, encoder: &mut dyn Encoder) -> Result<()> {
        check_ratio(spec.rate, self.rate)?;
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
