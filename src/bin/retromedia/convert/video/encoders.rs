// SPDX-License-Identifier: MPL-2.0

//! The elements that make each kind of video file, and their settings.

use anyhow::{Result, bail};
use gst::prelude::*;
use gst_video::{VideoCapsBuilder, VideoFormat};
use retromedia_core::codecs::audio::AudioSpec;
use retromedia_core::media::VideoSpec;

use super::VideoWishes;
use super::shape::Shape;
use super::track::GROUP;
use crate::convert::sound::{opus, resample};
use crate::pipeline::{self, configure};

/// The best first.
const H264_ENCODERS: [&str; 2] = ["x264enc", "openh264enc"];
const AAC_ENCODERS: [&str; 3] = ["avenc_aac", "fdkaacenc", "voaacenc"];
const VPX_ENCODERS: [&str; 2] = ["vp9enc", "vp8enc"];

const AAC_RATE: u32 = 44_100;
const AAC_BITRATE_OF_A_CHANNEL: u32 = 80_000;
const SECONDS_BETWEEN_KEY_FRAMES: u32 = 5;
/// Of the pictures that wait for FFV1's encoders.
const MOST_WAITING_BYTES: usize = 256 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    /// FFV1 and PCM.
    Matroska,
    /// H.264 and AAC.
    Mp4,
    /// VP9 and Opus.
    Webm,
}

impl Container {
    pub fn check_elements(self) -> Result<()> {
        self.muxer()?;
        self.video_encoder()?;
        self.sound_track(AudioSpec::new(AAC_RATE, 2, 0)?).map(drop)
    }

    pub fn muxer(self) -> Result<gst::Element> {
        let muxer = pipeline::element(match self {
            Self::Matroska => "matroskamux",
            Self::Mp4 => "mp4mux",
            Self::Webm => "webmmux",
        })?;
        configure(&muxer, &[("faststart", "true")])?;
        let takes_ffv1 =
            |factory: gst::ElementFactory| factory.can_sink_any_caps(&gst::Caps::new_empty_simple("video/x-ffv"));
        if self == Self::Matroska && !muxer.factory().is_some_and(takes_ffv1) {
            bail!("This matroskamux does not take FFV1; videos need that of GStreamer 1.18.6 or later");
        }
        Ok(muxer)
    }

    /// The elements between the samples and the muxer.
    pub fn sound_track(self, spec: AudioSpec) -> Result<Vec<gst::Element>> {
        match self {
            Self::Matroska => Ok(Vec::new()),
            Self::Webm => opus::track(spec),
            Self::Mp4 => {
                let (mut chain, encoder) =
                    (resample::to_stereo_at(AAC_RATE, spec)?, pipeline::first_element(&AAC_ENCODERS)?);
                let bitrate = AAC_BITRATE_OF_A_CHANNEL * u32::from(spec.channels.min(2));
                configure(&encoder, &[("bitrate", &bitrate.to_string())])?;
                chain.push(encoder);
                Ok(chain)
            }
        }
    }

    fn video_encoder(self) -> Result<gst::Element> {
        pipeline::first_element(match self {
            Self::Matroska => &["avenc_ffv1"],
            Self::Mp4 => &H264_ENCODERS,
            Self::Webm => &VPX_ENCODERS,
        })
    }

    /// The elements between a reader's pictures and the muxer: once, or once for each thread. FFV1's own threads
    /// share one picture, and on a small one they mostly wait for each other.
    pub fn video_tracks(self, spec: VideoSpec, wishes: VideoWishes, threads: usize) -> Result<Vec<Vec<gst::Element>>> {
        if self != Self::Matroska || spec.format.is_coded() {
            return Ok(vec![self.video_track(spec, wishes, threads)?]);
        }
        let group_bytes = GROUP * 4 * spec.width as usize * spec.height as usize;
        let count = threads.min((MOST_WAITING_BYTES / group_bytes).saturating_sub(1)).max(1);
        (0..count).map(|_| self.video_track(spec, wishes, threads / count)).collect()
    }

    fn video_track(self, spec: VideoSpec, wishes: VideoWishes, threads: usize) -> Result<Vec<gst::Element>> {
        let (mut chain, encoder) = (pipeline::elements(&pipeline::video_filters(spec))?, self.video_encoder()?);
        if self == Self::Matroska {
            let shape = Shape::for_keeping(spec, wishes);
            if (shape.width, shape.pixel_aspect) != (spec.width, spec.pixel_aspect) {
                chain.extend(enlarge(&shape)?);
            }
            configure_ffv1(&encoder, &shape, threads)?;
            chain.push(encoder);
            return Ok(chain);
        }
        let shape = Shape::for_watching(spec, wishes);
        // The colours are worked out while the picture is small, and subsampled as soon as that loses no more.
        let early = |side: u32, stored: u32| if side.is_multiple_of(2 * stored) { 2 * stored } else { side };
        let halfway =
            Shape { width: early(shape.width, spec.width), height: early(shape.height, spec.height), ..shape };
        chain.extend(convert(VideoFormat::Y444)?);
        chain.extend(enlarge(&halfway)?);
        chain.extend(convert(VideoFormat::I420)?);
        chain.extend(enlarge(&shape)?);
        chain.push(encoder.clone());
        chain.extend(configure_lossy(&encoder, &shape, spec, threads)?);
        Ok(chain)
    }
}

fn enlarge(shape: &Shape) -> Result<[gst::Element; 2]> {
    let scaler = pipeline::element("videoscale")?;
    configure(&scaler, &[("method", "nearest-neighbour"), ("add-borders", "false")])?;
    let pixel = gst::Fraction::new(shape.pixel_aspect.0 as i32, shape.pixel_aspect.1 as i32);
    let caps = VideoCapsBuilder::new().width(shape.width as i32).height(shape.height as i32).pixel_aspect_ratio(pixel);
    Ok([scaler, pipeline::caps_filter(caps.build())?])
}

fn convert(format: VideoFormat) -> Result<[gst::Element; 2]> {
    let converter = pipeline::element("videoconvert")?;
    configure(&converter, &[("dither", "none")])?;
    let caps = VideoCapsBuilder::new().format(format).field("colorimetry", "bt709");
    Ok([converter, pipeline::caps_filter(caps.build())?])
}

fn configure_ffv1(encoder: &gst::Element, shape: &Shape, threads: usize) -> Result<()> {
    // FFmpeg cuts a tall picture into two columns of slices.
    if shape.width == 1 && shape.height > 288 {
        bail!("FFV1 takes a picture one pixel wide only up to a height of 288");
    }
    if threads > 1 {
        configure(encoder, &[("threads", "auto"), ("thread-type", "slice")])?;
    }
    configure(encoder, &[("gop-size", &GROUP.to_string())])
}

/// Gives the elements that must follow.
fn configure_lossy(
    encoder: &gst::Element,
    shape: &Shape,
    spec: VideoSpec,
    threads: usize,
) -> Result<Vec<gst::Element>> {
    let frames_a_second = spec.frame_rate.0.div_ceil(spec.frame_rate.1.max(1)).clamp(1, 60);
    let key_distance = &(SECONDS_BETWEEN_KEY_FRAMES * frames_a_second).to_string()[..];
    // A ceiling of a quarter of a bit for each pixel. The quality decides below that.
    let bitrate = u64::from(shape.width) * u64::from(shape.height) * u64::from(frames_a_second) / 4;
    let bitrate = &bitrate.clamp(200_000, 20_000_000).to_string()[..];
    configure(encoder, &[("threads", &threads.min(64).to_string())])?;
    match encoder.factory().map(|factory| factory.name()).as_deref() {
        Some("x264enc") => {
            configure(encoder, &[("speed-preset", "veryfast"), ("pass", "qual"), ("quantizer", "20")])?;
            // It would hold the stream to its default bitrate.
            configure(encoder, &[("vbv-buf-capacity", "0"), ("key-int-max", key_distance)])?;
            Ok(Vec::new())
        }
        Some("openh264enc") => {
            configure(encoder, &[("bitrate", bitrate), ("qp-min", "20"), ("gop-size", key_distance)])?;
            let threads = &threads.min(4).to_string()[..];
            configure(encoder, &[("multi-thread", threads), ("slice-mode", "n-slices"), ("num-slices", threads)])?;
            pipeline::elements(&["h264parse"])
        }
        _ => {
            configure(encoder, &[("end-usage", "cq"), ("cq-level", "24"), ("target-bitrate", bitrate)])?;
            configure(encoder, &[("deadline", "1"), ("cpu-used", "6"), ("row-mt", "true")])?;
            configure(encoder, &[("lag-in-frames", "0"), ("keyframe-max-dist", key_distance)])?;
            Ok(Vec::new())
        }
    }
}
