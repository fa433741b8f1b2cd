// SPDX-License-Identifier: MPL-2.0

//! Encodes one sound.

use std::time::Duration;

use anyhow::{Context, Result};
use gst::prelude::*;

use super::output::Output;
use super::{Target, tags, wav_loop};
use crate::contents::{Contents, Loop, Sound};
use crate::pipeline::{self, Pipeline};

/// How far reading may run ahead of the encoder.
const MOST_QUEUED_BYTES: u64 = 4 << 20;

pub struct Encoding {
    /// Declared first, so that it stops before its file is closed.
    pipeline: Pipeline,
    output: Output,
    source: gst_app::AppSrc,
    start: gst::ClockTime,
    /// With the rate, for a WAV file's `smpl` chunk.
    wav_loop: Option<(Loop, u32)>,
    first_caps: Option<gst::Caps>,
    /// Holds the output to `first_caps`.
    filter: gst::Element,
    was_resampled: bool,
}

impl Encoding {
    pub fn start(target: Target, contents: &Contents, sound: &Sound, output: Output) -> Result<Self> {
        let mut chain = pipeline::elements(
            &[&["appsrc", "audioconvert", "audioresample", "capsfilter"], target.encoders()].concat(),
        )?;
        chain.iter().for_each(|element| tags::set(element, contents, Some(sound)));
        chain.last().filter(|_| target == Target::Flac).into_iter().for_each(announce_flac_early);
        chain.push(output.sink()?);
        let source = chain[0].clone().downcast::<gst_app::AppSrc>().ok().context("appsrc is not an AppSrc")?;
        source.set_format(gst::Format::Time);

        let pipeline = Pipeline::new();
        pipeline.add_chain(&chain)?;
        let wav_loop = sound.looped.filter(|_| target == Target::Wav).map(|looped| (looped, sound.rate));
        Ok(Self {
            pipeline,
            output,
            source,
            start: sound.start,
            wav_loop,
            first_caps: None,
            filter: chain.swap_remove(3),
            was_resampled: false,
        })
    }

    pub fn push(&mut self, sample: &gst::Sample) -> Result<()> {
        let (caps, mut buffer) = sample.caps_owned().zip(sample.buffer_owned()).context("A sample is incomplete")?;
        if self.first_caps.is_none() {
            self.filter.set_property("caps", self.first_caps.insert(caps.clone()).clone());
            self.pipeline.start()?;
        }
        self.was_resampled |= self.first_caps.as_ref() != Some(&caps);
        // appsrc can block by itself, but would go on blocking after an error.
        while self.source.current_level_bytes() > MOST_QUEUED_BYTES {
            self.pipeline.check()?;
            std::thread::sleep(Duration::from_millis(1));
        }
        let time = buffer.pts().map(|time| time.saturating_sub(self.start));
        buffer.make_mut().set_pts(time);
        self.source.set_caps(Some(&caps));
        self.source.push_buffer(buffer)?;
        Ok(())
    }

    pub fn was_resampled(&self) -> bool {
        self.was_resampled
    }

    /// No more samples follow.
    pub fn close(self) -> Result<Self> {
        self.first_caps.as_ref().context("The sound has no samples")?;
        self.source.end_of_stream()?;
        Ok(self)
    }

    pub fn finish(mut self) -> Result<()> {
        self.pipeline.wait_for(gst::MessageType::Eos)?;
        drop(self.pipeline);
        if let Some((looped, rate)) = self.wav_loop {
            wav_loop::append(self.output.file(), looped, rate)?;
        }
        self.output.finish()
    }
}

/// Given less than one block of sound, flacenc 1.22 sends its segment before its caps, and GStreamer warns.
fn announce_flac_early(encoder: &gst::Element) {
    let Some((sink, src)) = encoder.static_pad("sink").zip(encoder.static_pad("src")) else { return };
    sink.add_probe(gst::PadProbeType::EVENT_DOWNSTREAM, move |_, info| {
        if info.event().is_some_and(|event| event.type_() == gst::EventType::Caps) {
            src.push_event(gst::event::Caps::new(&gst::Caps::new_empty_simple("audio/x-flac")));
            return gst::PadProbeReturn::Remove;
        }
        gst::PadProbeReturn::Ok
    });
}
