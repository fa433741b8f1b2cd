// SPDX-License-Identifier: MPL-2.0

//! The way of one stream to the muxer, through one encoder or through several side by side.

use anyhow::{Context, Result, bail};
use gst::prelude::*;
use gst_app::{AppSink, AppSrc};

use crate::pipeline::{self, POLL, Pipeline};

/// The frames from one key frame to the next, which an encoder needs no others for.
pub const GROUP: usize = 12;

pub struct Track {
    /// What leads to the muxer.
    pub source: AppSrc,
    /// If there are several encoders, they take groups in turn before that.
    encoders: Vec<(AppSrc, AppSink)>,
    given: usize,
    passed_on: usize,
}

impl Track {
    /// Each of `chains` makes what the muxer's `pad` takes of buffers that have `caps`.
    pub fn new(
        pipeline: &Pipeline,
        caps: &gst::Caps,
        mut chains: Vec<Vec<gst::Element>>,
        muxer: &gst::Element,
        pad: &str,
    ) -> Result<Self> {
        let with_source = |mut chain: Vec<gst::Element>| -> Result<_> {
            let source = pipeline::app_source(caps)?;
            chain.insert(0, source.clone().upcast());
            pipeline.add_chain(&chain)?;
            Ok((source, chain[chain.len() - 1].clone()))
        };
        let (source, last) = if chains.len() == 1 {
            with_source(chains.remove(0))?
        } else {
            let source = pipeline::app_source_for_samples()?;
            pipeline.bin.add(&source)?;
            (source.clone(), source.upcast())
        };
        last.link_pads(None, muxer, Some(pad))?;
        let mut encoders = Vec::new();
        for mut chain in chains {
            let sink = pipeline::app_sink(&muxer.pad_template(pad).context("The muxer lacks a pad")?.caps().clone())?;
            // A short video leaves some without a frame.
            sink.set_async(false);
            chain.push(sink.clone().upcast());
            encoders.push((with_source(chain)?.0, sink));
        }
        Ok(Self { source, encoders, given: 0, passed_on: 0 })
    }

    pub fn push(&mut self, pipeline: &Pipeline, buffer: gst::Buffer) -> Result<()> {
        if self.encoders.is_empty() {
            self.source.push_buffer(buffer)?;
            return Ok(());
        }
        self.encoder_of(self.given).0.push_buffer(buffer)?;
        self.given += 1;
        self.pass_on(pipeline, self.given.saturating_sub((self.encoders.len() + 1) * GROUP))
    }

    pub fn end(mut self, pipeline: &Pipeline) -> Result<()> {
        for (source, _) in &self.encoders {
            source.end_of_stream()?;
        }
        self.pass_on(pipeline, self.given)?;
        self.source.end_of_stream()?;
        Ok(())
    }

    fn encoder_of(&self, frame: usize) -> &(AppSrc, AppSink) {
        &self.encoders[frame / GROUP % self.encoders.len()]
    }

    /// Waits for the packets before frame `until`, in their order.
    fn pass_on(&mut self, pipeline: &Pipeline, until: usize) -> Result<()> {
        while self.passed_on < until {
            let (_, sink) = self.encoder_of(self.passed_on);
            match sink.try_pull_sample(POLL) {
                Some(packet) => {
                    self.source.push_sample(&at_running_time(&packet).context("The encoder gave an empty packet")?)?;
                    self.passed_on += 1;
                }
                None => {
                    let has_ended = sink.is_eos();
                    pipeline.check()?;
                    if has_ended {
                        bail!("The encoder has lost a frame");
                    }
                }
            }
        }
        Ok(())
    }
}

/// The encoder adds up to a thousand hours to each time, and takes them off again in its segment, which is not passed on.
fn at_running_time(packet: &gst::Sample) -> Option<gst::Sample> {
    let mut buffer = packet.buffer_owned()?;
    let time = packet.segment()?.downcast_ref::<gst::ClockTime>()?.to_running_time(buffer.pts());
    buffer.make_mut().set_pts(time);
    buffer.make_mut().set_dts(time);
    Some(gst::Sample::builder().buffer(&buffer).caps(&packet.caps_owned()?).build())
}
