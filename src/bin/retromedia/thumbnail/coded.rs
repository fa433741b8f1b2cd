// SPDX-License-Identifier: MPL-2.0

//! A key frame of VP6 or MPEG-2, through GStreamer's decoder.

use anyhow::{Context, Result};
use gst::prelude::*;
use gst_app::AppSink;
use gst_video::VideoFrameExt;
use gstretromedia::caps;
use image::{Rgb, RgbImage};
use retromedia_core::media::VideoSpec;
use retromedia_core::playback::Coded;

use crate::pipeline::{self, Pipeline};

/// `None` if the decoder makes nothing of it.
pub fn decode(frame: Coded, spec: VideoSpec) -> Result<Option<RgbImage>> {
    let pipeline = Pipeline::new()?;
    let source = pipeline::app_source(&caps::video(spec))?;
    let decoder = pipeline::element(pipeline::video_decoder(spec.format).context("The video is not coded")?)?;
    let sink = pipeline::element("appsink")?.downcast::<AppSink>().ok().context("appsink is not an AppSink")?;
    sink.set_caps(Some(&gst_video::VideoCapsBuilder::new().format(gst_video::VideoFormat::Rgb).build()));
    sink.set_sync(false);
    pipeline.add_chain(&[
        source.clone().upcast(),
        decoder,
        pipeline::element("videoconvert")?,
        sink.clone().upcast(),
    ])?;
    pipeline.set_state(gst::State::Playing)?;
    source.push_buffer(caps::coded_buffer(Coded { is_lead_in: false, ..frame }))?;
    source.end_of_stream()?;

    let sample = loop {
        match sink.try_pull_sample(pipeline::POLL) {
            Some(sample) => break sample,
            None if sink.is_eos() => return Ok(None),
            None => pipeline.check()?,
        }
    };
    let (caps, buffer) = sample.caps().zip(sample.buffer()).context("The decoder gave an empty sample")?;
    let decoded = gst_video::VideoFrameRef::from_buffer_ref_readable(buffer, &gst_video::VideoInfo::from_caps(caps)?)?;
    let (rows, stride) = (decoded.plane_data(0)?, decoded.plane_stride()[0] as usize);
    Ok(Some(RgbImage::from_fn(decoded.width(), decoded.height(), |x, y| {
        Rgb(rows[y as usize * stride..].as_chunks().0[x as usize])
    })))
}
