// SPDX-License-Identifier: MPL-2.0

//! Caps, and samples as buffers.

use gst_audio::{AudioChannelPosition, AudioFormat};
use gst_video::prelude::*;

use retromedia_core::codecs::audio::{AudioSpec, Packet};
use retromedia_core::codecs::video::picture::Picture;
use retromedia_core::limits;
use retromedia_core::media::unframed::Layout;
use retromedia_core::media::{PacketDecoder, VideoFormat, VideoSpec};
use retromedia_core::playback::Coded;

/// Below this a synthesizer's filters and ticks stop making sense.
const LEAST_SYNTHESIS_RATE: i32 = 4000;

/// Caps written in our own tables.
pub(super) fn constant(text: &str) -> gst::Caps {
    text.parse().expect("the caps in our tables are well formed")
}

pub(super) fn any_sound() -> gst::Caps {
    gst_audio::AudioCapsBuilder::new_interleaved()
        .format(AudioFormat::S16le)
        .rate_range(1..=limits::SAMPLE_RATE.most as i32)
        .channels_range(1..=limits::CHANNELS.most as i32)
        .build()
}

pub(super) fn any_synthesis() -> gst::Caps {
    gst_audio::AudioCapsBuilder::new_interleaved()
        .format_list([AudioFormat::S16le, AudioFormat::F32le])
        .rate_range(LEAST_SYNTHESIS_RATE..=limits::SAMPLE_RATE.most as i32)
        .channels(2)
        .build()
}

pub fn sound(spec: AudioSpec) -> gst::Caps {
    let format = if spec.float { AudioFormat::F32le } else { AudioFormat::S16le };
    // No file says where its channels go, but without positions nothing will mix them down.
    let mask = (spec.channels > 1).then(|| AudioChannelPosition::fallback_mask(spec.channels.into()));
    gst_audio::AudioCapsBuilder::new_interleaved()
        .format(format)
        .rate(spec.rate as i32)
        .channels(spec.channels.into())
        .channel_mask_if_some(mask)
        .build()
}

pub(super) fn any_packets(decoder: &PacketDecoder) -> gst::Caps {
    gst::Caps::builder(decoder.media_type)
        .field("rate", gst::IntRange::new(1, limits::SAMPLE_RATE.most as i32))
        .field("channels", gst::IntRange::new(1, limits::CHANNELS.most as i32))
        .build()
}

pub(super) fn packets(decoder: &PacketDecoder, spec: AudioSpec) -> gst::Caps {
    gst::Caps::builder(decoder.media_type)
        .field("rate", spec.rate as i32)
        .field("channels", i32::from(spec.channels))
        .build()
}

pub(super) fn any_unframed(layout: &Layout) -> gst::Caps {
    let caps = gst::Caps::builder(layout.media_type)
        .field("layout", layout.name)
        .field("rate", gst::IntRange::new(1, limits::SAMPLE_RATE.most as i32));
    match i32::from(layout.most_channels) {
        1 => caps.field("channels", 1).build(),
        most => caps.field("channels", gst::IntRange::new(1, most)).build(),
    }
}

/// The format nearest to `preferred` that a synthesizer can make and `accepted` allows.
pub(super) fn nearest_synthesis(accepted: &gst::Caps, preferred: AudioSpec) -> Option<AudioSpec> {
    if accepted.can_intersect(&sound(preferred)) {
        return Some(preferred);
    }
    let mut structure =
        accepted.intersect_with_mode(&any_synthesis(), gst::CapsIntersectMode::First).structure(0)?.to_owned();
    structure.fixate_field_nearest_int("rate", preferred.rate as i32);
    structure.fixate_field_str("format", "S16LE");
    structure.fixate();
    let rate = structure.get::<i32>("rate").ok()?.try_into().ok()?;
    Some(AudioSpec { rate, float: structure.get::<&str>("format").ok()? == "F32LE", ..preferred })
}

pub(super) fn any_video(format: VideoFormat) -> gst::Caps {
    let sides = 1..=limits::PICTURE_SIDE.most as i32;
    let raw = |format| {
        gst_video::VideoCapsBuilder::new().format(format).width_range(sides.clone()).height_range(sides.clone()).build()
    };
    match format {
        VideoFormat::Bgrx => raw(gst_video::VideoFormat::Bgrx),
        VideoFormat::I420 => raw(gst_video::VideoFormat::I420),
        VideoFormat::Vp6 => constant("video/x-vp6"),
        VideoFormat::Mpeg2 => constant("video/mpeg, mpegversion=2, systemstream=false"),
    }
}

pub(super) fn fraction((numerator, denominator): (u32, u32)) -> gst::Fraction {
    let fit = |value: u32| value.clamp(1, i32::MAX as u32) as i32;
    gst::Fraction::new(fit(numerator), fit(denominator))
}

pub fn video(spec: VideoSpec) -> gst::Caps {
    let mut caps = any_video(spec.format);
    let fields = caps.make_mut();
    fields.set("width", spec.width as i32);
    fields.set("height", spec.height as i32);
    fields.set("framerate", fraction(spec.frame_rate));
    fields.set("pixel-aspect-ratio", fraction(spec.pixel_aspect));
    if !spec.format.is_coded() {
        fields.set("interlace-mode", "progressive");
        let colorimetry = match spec.format {
            VideoFormat::I420 if spec.has_limited_range => "2:4:0:0",
            VideoFormat::I420 => "1:4:0:0",
            _ => "sRGB",
        };
        fields.set("colorimetry", colorimetry);
    }
    if spec.format == VideoFormat::I420 {
        fields.set("chroma-site", "jpeg");
    }
    caps
}

/// With the strides that `buffer` or else `info` has.
pub fn write_picture(
    picture: &Picture,
    buffer: &mut gst::BufferRef,
    info: &gst_video::VideoInfo,
) -> Result<(), gst::glib::BoolError> {
    let mut frame = gst_video::VideoFrameRef::from_buffer_ref_writable(buffer, info)?;
    for (index, (row_bytes, _)) in picture.output_planes().enumerate() {
        let stride = usize::try_from(frame.plane_stride()[index]).ok().filter(|&stride| stride >= row_bytes);
        let stride = stride.ok_or_else(|| gst::glib::bool_error!("The buffer's rows are too short"))?;
        picture.write_plane(index, frame.plane_data_mut(index as u32)?, stride);
    }
    Ok(())
}

pub fn coded_buffer(frame: Coded) -> gst::Buffer {
    let mut buffer = gst::Buffer::from_slice(frame.bytes);
    if !frame.is_key {
        buffer.make_mut().set_flags(gst::BufferFlags::DELTA_UNIT);
    }
    if frame.is_lead_in {
        buffer.make_mut().set_flags(gst::BufferFlags::DECODE_ONLY);
    }
    buffer
}

/// Wraps `packet`, of which the `frames` after `skip` are to be heard.
pub(super) fn packet_buffer(packet: Packet, skip: usize, frames: usize) -> retromedia_core::error::Result<gst::Buffer> {
    let is_delta = packet.start.is_none() && !packet.coding.is_stateless();
    let mut buffer = gst::Buffer::from_mut_slice(retromedia_core::media::packets::pack(packet, skip, frames)?);
    if is_delta {
        buffer.make_mut().set_flags(gst::BufferFlags::DELTA_UNIT);
    }
    Ok(buffer)
}

/// Wraps decoded samples without copying them.
pub fn sample_buffer(mut samples: Vec<i16>) -> gst::Buffer {
    struct Samples(Vec<i16>);

    impl AsMut<[u8]> for Samples {
        fn as_mut(&mut self) -> &mut [u8] {
            bytemuck::cast_slice_mut(&mut self.0)
        }
    }

    if cfg!(target_endian = "big") {
        for sample in samples.iter_mut() {
            *sample = sample.to_le();
        }
    }
    gst::Buffer::from_mut_slice(Samples(samples))
}
