// SPDX-License-Identifier: MPL-2.0

//! What vorbisenc needs to keep all of six channels.
//!
//! At some rates libvorbis takes six channels for 5.1, and keeps only the bass of the fourth. No file of ours says
//! that it is a subwoofer's, and no setting turns that off. The rate only steers the encoder's choices, so it is told
//! another one, and the true one is put into the header afterwards.

use std::ops::RangeInclusive;

use anyhow::{Context, Result};
use gst::prelude::*;
use retromedia_core::codecs::audio::AudioSpec;

const SURROUND_RATES: RangeInclusive<u32> = 40_000..=70_000;
const STAND_IN_RATE: u32 = 39_999;
const IDENTIFICATION: &[u8] = b"\x01vorbis";
const RATE_FIELD: std::ops::Range<usize> = 12..16;

pub fn prepare(encoder: &gst::Element, spec: AudioSpec) -> Result<()> {
    if spec.channels != 6 || !SURROUND_RATES.contains(&spec.rate) {
        return Ok(());
    }
    let (sink, src) = encoder.static_pad("sink").zip(encoder.static_pad("src")).context("vorbisenc lacks a pad")?;
    let rate = spec.rate;
    sink.add_probe(gst::PadProbeType::DATA_DOWNSTREAM, move |_, info| {
        change_caps(info, |caps| caps.set("rate", STAND_IN_RATE as i32));
        if let Some(buffer) = info.buffer_mut() {
            scale_times(buffer.make_mut(), rate, STAND_IN_RATE);
        }
        gst::PadProbeReturn::Ok
    });
    src.add_probe(gst::PadProbeType::DATA_DOWNSTREAM, move |_, info| {
        change_caps(info, |caps| restore_rate_in_caps(caps, rate));
        if let Some(buffer) = info.buffer_mut() {
            restore_rate(buffer, rate);
            scale_times(buffer.make_mut(), STAND_IN_RATE, rate);
        }
        gst::PadProbeReturn::Ok
    });
    Ok(())
}

fn change_caps(info: &mut gst::PadProbeInfo, change: impl FnOnce(&mut gst::CapsRef)) {
    if let Some(gst::EventView::Caps(event)) = info.event().map(|event| event.view()) {
        let mut caps = event.caps_owned();
        change(caps.make_mut());
        info.data = Some(gst::PadProbeData::Event(gst::event::Caps::new(&caps)));
    }
}

/// Both the encoder and the muxer hold times against counts of samples.
fn scale_times(buffer: &mut gst::BufferRef, old_rate: u32, new_rate: u32) {
    let scale = |time: Option<gst::ClockTime>| time?.mul_div_floor(old_rate.into(), new_rate.into());
    buffer.set_pts(scale(buffer.pts()));
    buffer.set_dts(scale(buffer.dts()));
    buffer.set_duration(scale(buffer.duration()));
}

fn restore_rate_in_caps(caps: &mut gst::CapsRef, rate: u32) {
    caps.set("rate", rate as i32);
    let Some(headers) = caps.structure(0).and_then(|fields| fields.get::<gst::Array>("streamheader").ok()) else {
        return;
    };
    let mut headers: Vec<gst::Buffer> = headers.iter().filter_map(|header| header.get().ok()).collect();
    for header in &mut headers {
        restore_rate(header, rate);
    }
    caps.set("streamheader", gst::Array::new(headers));
}

/// Leaves all but the identification header alone.
fn restore_rate(packet: &mut gst::Buffer, rate: u32) {
    if packet.map_readable().is_ok_and(|bytes| bytes.starts_with(IDENTIFICATION))
        && let Ok(mut bytes) = packet.make_mut().map_writable()
    {
        bytes[RATE_FIELD].copy_from_slice(&rate.to_le_bytes());
    }
}
