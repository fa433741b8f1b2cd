// SPDX-License-Identifier: MPL-2.0

//! `retromedia play`.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result};
use gst::prelude::*;

use crate::inputs::Input;
use crate::pipeline::{self, Pipeline};
use crate::reading::{self, Reading};
use crate::{info, terminal};

pub fn run(path: &Path, entry: Option<&str>, loops: i32) -> Result<()> {
    play(path, entry, loops).with_context(|| path.display().to_string())
}

fn play(path: &Path, entry: Option<&str>, loops: i32) -> Result<()> {
    let input = Input::named(path)?;
    let Reading { contents, .. } = Reading::open(&input, entry)?;
    terminal::say(path.display());
    info::describe(&contents);

    let mut branches = Vec::new();
    if !contents.sounds.is_empty() {
        branches.push(("audio", pipeline::elements(&["queue", "audioconvert", "audioresample", "autoaudiosink"])?));
    }
    if contents.video.is_some() {
        branches.push(("video", pipeline::elements(&["queue", "videoconvert", "videoscale", "autovideosink"])?));
    }
    let counters: Vec<_> = branches
        .iter()
        .filter_map(|(name, chain)| Some((*name, count_frames(&chain[0].static_pad("sink")?))))
        .collect();

    let mut pipeline = Pipeline::new();
    reading::add_reader(&pipeline, &input, entry, branches)?.set_property("num-loops", loops);
    let played = pipeline.start().and_then(|()| pipeline.wait_for(gst::MessageType::Eos));
    pipeline.warnings.iter().for_each(|warning| terminal::complain(format_args!("warning: {warning}")));
    played?;
    for (name, counter) in counters {
        let noun = if name == "audio" { "sample frame" } else { "picture" };
        terminal::say(format_args!("Decoded {}.", terminal::count(counter.load(Ordering::Relaxed), noun)));
    }
    Ok(())
}

/// Counts what really passes, since an automatic sink accepts anything where there is no device.
fn count_frames(pad: &gst::Pad) -> Arc<AtomicUsize> {
    let counter = Arc::new(AtomicUsize::new(0));
    let total = counter.clone();
    pad.add_probe(gst::PadProbeType::BUFFER, move |pad, info| {
        let sound = pad.current_caps().and_then(|caps| gst_audio::AudioInfo::from_caps(&caps).ok());
        let size = info.buffer().map_or(0, |buffer| buffer.size());
        total.fetch_add(sound.map_or(1, |sound| size / sound.bpf() as usize), Ordering::Relaxed);
        gst::PadProbeReturn::Ok
    });
    counter
}
