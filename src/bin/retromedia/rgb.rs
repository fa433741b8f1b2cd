// SPDX-License-Identifier: MPL-2.0

//! Pictures of any kind as upright RGB, through GStreamer's decoders and its converter.

use std::ops::Range;

use anyhow::{Context, Result};
use gst::prelude::*;
use gst_app::{AppSink, AppSrc};
use gst_video::VideoFrameExt;
use gstretromedia::caps;
use gstretromedia::clock::exact_time;
use image::RgbImage;
use retromedia_core::media::VideoSpec;
use retromedia_core::time::Time;

use crate::pipeline::{self, Pipeline};

pub struct RgbConverter {
    pipeline: Pipeline,
    source: AppSrc,
    sink: AppSink,
    has_ended: bool,
}

impl RgbConverter {
    pub fn new(spec: VideoSpec) -> Result<Self> {
        let pipeline = Pipeline::new()?;
        let source = pipeline::app_source(&caps::video(spec))?;
        let sink = pipeline::app_sink(&gst_video::VideoCapsBuilder::new().format(gst_video::VideoFormat::Rgb).build())?;
        sink.set_max_buffers(2);
        let mut chain = vec![source.clone().upcast()];
        chain.extend(pipeline::elements(&pipeline::video_filters(spec))?);
        chain.extend([pipeline::element("videoconvert")?, sink.clone().upcast()]);
        pipeline.add_chain(&chain)?;
        pipeline.set_state(gst::State::Playing)?;
        Ok(Self { pipeline, source, sink, has_ended: false })
    }

    /// The next picture and its time. `more` is asked for as many of the reader's buffers as that takes.
    pub fn next(
        &mut self,
        mut more: impl FnMut() -> Result<Option<gst::Buffer>>,
    ) -> Result<Option<(RgbImage, Range<Time>)>> {
        loop {
            self.pipeline.check()?;
            let is_hungry = !self.has_ended && self.source.current_level_bytes() == 0;
            let patience = if is_hungry { gst::ClockTime::ZERO } else { gst::ClockTime::MSECOND };
            match self.sink.try_pull_sample(patience) {
                Some(sample) => return unpack(&sample).map(Some),
                None if self.has_ended && self.sink.is_eos() => return Ok(None),
                None if is_hungry => self.feed(more()?)?,
                None => {}
            }
        }
    }

    fn feed(&mut self, buffer: Option<gst::Buffer>) -> Result<()> {
        self.has_ended = buffer.is_none();
        match buffer {
            Some(buffer) => self.source.push_buffer(buffer)?,
            None => self.source.end_of_stream()?,
        };
        Ok(())
    }
}

fn unpack(sample: &gst::Sample) -> Result<(RgbImage, Range<Time>)> {
    let (caps, buffer) = sample.caps().zip(sample.buffer()).context("The decoder gave an empty sample")?;
    let frame = gst_video::VideoFrameRef::from_buffer_ref_readable(buffer, &gst_video::VideoInfo::from_caps(caps)?)?;
    let rows = frame.plane_data(0)?.chunks(frame.plane_stride()[0] as usize).take(frame.height() as usize);
    let pixels = rows.map(|row| &row[..3 * frame.width() as usize]).collect::<Vec<_>>().concat();
    let image = RgbImage::from_raw(frame.width(), frame.height(), pixels).context("The decoder gave half a picture")?;
    let start = buffer.pts().unwrap_or_default();
    Ok((image, exact_time(start)..exact_time(start + buffer.duration().unwrap_or_default())))
}
