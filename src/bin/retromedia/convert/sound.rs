// SPDX-License-Identifier: MPL-2.0

//! Encodes one sound.

use std::time::Duration;

use anyhow::{Context, Result, bail};
use gst::prelude::*;

use super::output::Output;
use super::{Target, flac, sampler, tags, vorbis};
use crate::contents::{Contents, Sound};
use crate::pipeline::{self, Pipeline};

/// How far reading may run ahead of the encoder.
const MOST_QUEUED_BYTES: u64 = 4 << 20;
/// The resampler's filter and its buffers grow with the ratio of the rates.
const LARGEST_RATE_RATIO: u32 = 256;

pub struct Encoding {
    /// Declared first, so that it stops before its file is closed.
    pipeline: Pipeline,
    output: Output,
    /// The input of wavenc, flacenc or vorbisenc.
    encoder_pad: gst::Pad,
    source: gst_app::AppSrc,
    start: gst::ClockTime,
    first_rate: u32,
    sampler_chunk: Option<Vec<u8>>,
    first_caps: Option<gst::Caps>,
    /// Holds the output to `first_caps`.
    filter: gst::Element,
    was_resampled: bool,
}

impl Encoding {
    pub fn start(target: Target, contents: &Contents, sound: &Sound, output: Output) -> Result<Self> {
        target.check(sound)?;
        let mut chain = pipeline::elements(&["appsrc", "audioconvert", "audioresample", "capsfilter", "audioconvert"])?;
        let encoders = pipeline::elements(target.encoders())?;
        let encoder = encoders[0].clone();
        chain.extend(encoders);
        for element in &chain {
            tags::set(element, contents, Some(sound));
        }
        let encoder_pad = encoder.static_pad("sink").context("The encoder has no input")?;
        match target {
            Target::Wav => {}
            Target::Flac => flac::prepare(&encoder, sound)?,
            Target::Ogg => vorbis::prepare(&encoder, sound)?,
        }
        chain.push(output.sink()?);
        let source = chain[0].clone().downcast::<gst_app::AppSrc>().ok().context("appsrc is not an AppSrc")?;
        source.set_format(gst::Format::Time);

        let pipeline = Pipeline::new();
        pipeline.add_chain(&chain)?;
        Ok(Self {
            pipeline,
            output,
            source,
            start: sound.start,
            first_rate: sound.rate,
            sampler_chunk: if target == Target::Wav { sampler::chunk(sound)? } else { None },
            encoder_pad,
            first_caps: None,
            filter: chain.swap_remove(3),
            was_resampled: false,
        })
    }

    pub fn push(&mut self, sample: &gst::Sample) -> Result<()> {
        let (caps, mut buffer) = sample.caps_owned().zip(sample.buffer_owned()).context("A sample is incomplete")?;
        self.check_rate(gst_audio::AudioInfo::from_caps(&caps)?.rate())?;
        let caps = self.with_encoders_speakers(caps)?;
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

    fn check_rate(&self, rate: u32) -> Result<()> {
        let first = self.first_rate;
        if rate.max(first) > LARGEST_RATE_RATIO * rate.min(first) {
            bail!(
                "The rate changes from {first} to {rate} Hz, and a change by more than {LARGEST_RATE_RATIO} times is not resampled"
            );
        }
        Ok(())
    }

    /// FLAC and Vorbis have one set of speakers for each number of channels. The readers' set is only a guess,
    /// so the channels just take those names. Otherwise audioconvert would mix them, even down to mono.
    fn with_encoders_speakers(&self, mut caps: gst::Caps) -> Result<gst::Caps> {
        let channels = caps.structure(0).context("The caps are empty")?.get::<i32>("channels")?;
        if channels > 2
            && let Some(mask) = pipeline::channel_mask(&self.encoder_pad, channels)
        {
            caps.make_mut().set("channel-mask", mask);
        }
        Ok(caps)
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
        if let Some(chunk) = &self.sampler_chunk {
            sampler::append(self.output.file(), chunk)?;
        }
        self.output.finish()
    }
}
