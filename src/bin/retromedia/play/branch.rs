// SPDX-License-Identifier: MPL-2.0

//! The way from one of the reader's pads to its device.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};
use gst::prelude::*;

use crate::pipeline::{self, Pipeline};
use crate::terminal;

pub struct Kind {
    pad: &'static str,
    elements: [&'static str; 4],
    frame_noun: &'static str,
    without_device: &'static str,
}

pub const AUDIO: Kind = Kind {
    pad: "audio",
    elements: ["queue", "audioconvert", "audioresample", "autoaudiosink"],
    frame_noun: "sample frame",
    without_device: "No sound device was found, so the sound is decoded but cannot be heard. Is a sound server running?",
};

pub const VIDEO: Kind = Kind {
    pad: "video",
    elements: ["queue", "videoconvert", "videoscale", "autovideosink"],
    frame_noun: "picture",
    without_device: "No display was found, so the video is decoded but cannot be seen.",
};

pub struct Branch {
    kind: &'static Kind,
    sink: gst::Bin,
    frames: Arc<AtomicUsize>,
}

impl Branch {
    pub fn add(
        kind: &'static Kind,
        filters: Vec<gst::Element>,
        pipeline: &Pipeline,
        reader: &gst::Element,
    ) -> Result<Self> {
        let mut chain = pipeline::elements(&kind.elements)?;
        // The automatic sink would try it last, and DirectFB crashes where there is no display.
        if let Some(factory) = gst::ElementFactory::find("dfbvideosink") {
            factory.set_rank(gst::Rank::NONE);
        }
        let sink = chain[3].clone().downcast().ok().context("The automatic sink is not a bin")?;
        let frames = count_frames(&chain[1].static_pad("sink").context("The converter has no input")?);
        chain.splice(1..1, filters);
        pipeline.add_chain(&chain)?;
        let entrance = chain[0].static_pad("sink").context("The queue has no input")?;
        reader.connect_pad_added(move |_, pad| {
            if pad.name() == kind.pad {
                // If it fails, the reader reports that nothing is linked.
                let _ = pad.link(&entrance);
            }
        });
        Ok(Self { kind, sink, frames })
    }

    /// From READY on, an automatic sink that has found no device holds a fakesink.
    pub fn report_missing_device(&self) {
        let is_fake = |child: &gst::Element| child.factory().is_some_and(|factory| factory.name() == "fakesink");
        if self.sink.children().iter().any(is_fake) {
            terminal::complain(self.kind.without_device);
        }
    }

    pub fn report_frames(&self) {
        terminal::say(format_args!("Decoded {}.", terminal::count(self.frames.load(Relaxed), self.kind.frame_noun)));
    }
}

/// Counts what really passes, since an automatic sink accepts anything where there is no device.
fn count_frames(pad: &gst::Pad) -> Arc<AtomicUsize> {
    let counter = Arc::new(AtomicUsize::new(0));
    let total = counter.clone();
    pad.add_probe(gst::PadProbeType::BUFFER, move |pad, info| {
        let sound = pad.current_caps().and_then(|caps| gst_audio::AudioInfo::from_caps(&caps).ok());
        let size = info.buffer().map_or(0, |buffer| buffer.size());
        total.fetch_add(sound.map_or(1, |sound| size / sound.bpf() as usize), Relaxed);
        gst::PadProbeReturn::Ok
    });
    counter
}
