// SPDX-License-Identifier: MPL-2.0

//! Writes a film as Matroska, with FFV1 pictures and PCM sound.

use anyhow::{Result, bail};
use gst::prelude::*;

use super::output::Output;
use super::tags;
use crate::contents::Contents;
use crate::inputs::Input;
use crate::pipeline::{self, Pipeline};
use crate::reading;

/// Returns the warnings.
pub fn write(input: &Input, entry: Option<&str>, contents: &Contents, output: Output) -> Result<Vec<String>> {
    // FFmpeg cuts a tall picture into two columns of slices.
    if contents.video.as_ref().is_some_and(|video| video.width == 1 && video.height > 288) {
        bail!("FFV1 takes a picture one pixel wide only up to a height of 288");
    }
    let mut branches = vec![("video", pipeline::elements(&["queue", "avenc_ffv1"])?)];
    if !contents.sounds.is_empty() {
        branches.push(("audio", pipeline::elements(&["queue"])?));
    }
    let ends: Vec<_> = branches.iter().filter_map(|(_, chain)| chain.last().cloned()).collect();
    branches.iter().for_each(|(_, chain)| prepare_queue(&chain[0]));

    let mut pipeline = Pipeline::new();
    let muxer = pipeline::element("matroskamux")?;
    if !muxer.factory().is_some_and(|factory| factory.can_sink_any_caps(&gst::Caps::new_empty_simple("video/x-ffv"))) {
        bail!("This matroskamux does not take FFV1; films need that of GStreamer 1.18.6 or later");
    }
    tags::set(&muxer, contents, None);
    pipeline.add_chain(&[muxer.clone(), output.sink()?])?;
    reading::add_reader(&pipeline, input, entry, branches)?;
    for (end, template) in ends.iter().zip(["video_%u", "audio_%u"]) {
        end.link_pads(None, &muxer, Some(template))?;
    }

    pipeline.start()?;
    pipeline.wait_for(gst::MessageType::Eos)?;
    let warnings = std::mem::take(&mut pipeline.warnings);
    drop(pipeline);
    output.finish().map(|()| warnings)
}

fn prepare_queue(queue: &gst::Element) {
    // The muxer waits for both streams, so a queue must hold as long as one buffer of sound lasts.
    queue.set_property("max-size-bytes", 0_u32);
    queue.set_property("max-size-buffers", 0_u32);
    // A gap says that its stream is over while the other goes on, which the muxer needs to hear as EOS.
    for pad in queue.sink_pads() {
        pad.add_probe(gst::PadProbeType::EVENT_DOWNSTREAM, |_, info| {
            if info.event().is_some_and(|event| event.type_() == gst::EventType::Gap) {
                info.data = Some(gst::PadProbeData::Event(gst::event::Eos::new()));
            }
            gst::PadProbeReturn::Ok
        });
    }
}
