// SPDX-License-Identifier: MPL-2.0

//! Pulls a file's samples into the program: `cargo run --example samples -- FILE`.

use anyhow::{Context, Result, bail};
use gst::prelude::*;

fn main() -> Result<()> {
    let path = std::fs::canonicalize(std::env::args_os().nth(1).context("usage: samples FILE")?)?;
    gst::init()?;
    gstretromedia::plugin_register_static()?;

    let sink = gst_app::AppSink::builder().sync(false).max_buffers(4).build();
    let player = gst::ElementFactory::make("playbin")
        .property("uri", gst::glib::filename_to_uri(path, None)?)
        // No pictures, and nothing that could change the samples.
        .property_from_str("flags", "audio+native-audio")
        .property("audio-sink", &sink)
        .build()?;
    let bus = player.bus().context("playbin has a bus")?;
    player.set_state(gst::State::Playing)?;

    let (mut frames, mut peak) = (0, 0);
    while frames == 0 || !sink.is_eos() {
        if let Some(gst::MessageView::Error(error)) =
            bus.pop_filtered(&[gst::MessageType::Error]).as_ref().map(|message| message.view())
        {
            bail!(error.error());
        }
        let Some(sample) = sink.try_pull_sample(gst::ClockTime::from_mseconds(20)) else { continue };
        // The rate and channels can change from one sound of a bank to the next.
        let format = gst_audio::AudioInfo::from_caps(sample.caps().context("a sample has caps")?)?;
        let bytes = sample.buffer().context("a sample has a buffer")?.map_readable()?;
        frames += bytes.len() / format.bpf() as usize;
        peak = bytes.as_chunks().0.iter().map(|&bytes| i16::from_le_bytes(bytes).unsigned_abs()).fold(peak, u16::max);
    }
    println!("{frames} frames, with a peak of {peak}");
    player.set_state(gst::State::Null)?;
    Ok(())
}
