// SPDX-License-Identifier: MPL-2.0

//! Encodes one sound.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::time::Duration;

use anyhow::{Context, Result};
use gst::TagMergeMode::{Append, Replace};
use gst::prelude::*;

use super::output::Output;
use crate::contents::{Contents, Loop, Sound};
use crate::pipeline::{self, Pipeline};

/// How far reading may run ahead of the encoder.
const MOST_QUEUED_BYTES: u64 = 4 << 20;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Target {
    Wav,
    Flac,
    Ogg,
}

impl Target {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Flac => "flac",
            Self::Ogg => "ogg",
        }
    }

    pub fn encoders(self) -> &'static [&'static str] {
        match self {
            Self::Wav => &["wavenc"],
            Self::Flac => &["audioconvert", "flacenc"],
            Self::Ogg => &["audioconvert", "vorbisenc", "oggmux"],
        }
    }
}

/// Gives `element`, if it takes tags, those of the file and of `sound`.
pub fn set_tags(element: &gst::Element, contents: &Contents, sound: Option<&Sound>) {
    let Some(setter) = element.dynamic_cast_ref::<gst::TagSetter>() else { return };
    let own_name = sound.map(|sound| &sound.name).filter(|name| contents.sounds.len() > 1 || *name != "1");
    if let Some(title) = own_name.or(contents.title.as_ref()) {
        setter.add_tag::<gst::tags::Title>(&title.as_str(), Replace);
    }
    if let Some(comment) = &contents.comment {
        setter.add_tag::<gst::tags::Comment>(&comment.as_str(), Replace);
    }
    if let Some(Loop { start, length }) = sound.and_then(|sound| sound.looped) {
        setter.add_tag::<gst::tags::ExtendedComment>(&format!("LOOPSTART={start}").as_str(), Append);
        setter.add_tag::<gst::tags::ExtendedComment>(&format!("LOOPLENGTH={length}").as_str(), Append);
    }
}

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
        chain.iter().for_each(|element| set_tags(element, contents, Some(sound)));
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
            append_sampler_chunk(self.output.file(), looped, rate)?;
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

/// wavenc does not write the chunk in which samplers and game tools look for a loop.
fn append_sampler_chunk(file: &mut File, looped: Loop, rate: u32) -> Result<()> {
    const MIDDLE_C: u32 = 60;
    let (first, last) = (looped.start.try_into()?, (looped.start + looped.length - 1).try_into()?);
    let sampler = [0, 0, 1_000_000_000 / rate, MIDDLE_C, 0, 0, 0, 1, 0];
    let endless_forward_loop = [0, 0, first, last, 0, 0];
    let body: Vec<_> = sampler.into_iter().chain(endless_forward_loop).flat_map(u32::to_le_bytes).collect();

    let padding = vec![0; (file.seek(SeekFrom::End(0))? % 2) as usize];
    file.write_all(&[&padding[..], b"smpl", &(body.len() as u32).to_le_bytes(), &body].concat())?;
    let riff_size = u32::try_from(file.stream_position()? - 8)?;
    file.seek(SeekFrom::Start(4))?;
    Ok(file.write_all(&riff_size.to_le_bytes())?)
}
