// SPDX-License-Identifier: MPL-2.0

//! The first sound of any file that GStreamer knows, converted to what the target holds.

use std::cell::RefCell;
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, bail};
use gst::prelude::*;
use gst::{CoreError, StreamError, glib};
use gst_app::AppSink;
use gstretromedia::clock::exact_time;
use gstretromedia::{caps, loop_tags};
use retromedia_core::codecs::audio::AudioSpec;
use retromedia_core::formats::ARCHIVE_READER;
use retromedia_core::formats::microsoft::wav;
use retromedia_core::source::Source;
use retromedia_core::time::Time;

use crate::pipeline::{self, POLL, Pipeline};

pub const ELEMENTS: [&str; 4] = ["decodebin", "audioconvert", "audioresample", "appsink"];
/// How far decoding may run ahead.
const MOST_QUEUED_BUFFERS: u32 = 16;

#[derive(Debug, thiserror::Error)]
#[error("GStreamer finds no sound in it that it can decode")]
pub struct NoSound;

pub struct Decoding {
    pipeline: Pipeline,
    sink: AppSink,
    /// The rate and the channels with which the input begins.
    pub input: (u32, u32),
    looped: RefCell<Option<Range<u64>>>,
    warnings: RefCell<Vec<String>>,
}

fn is_unknown_type(error: &anyhow::Error) -> bool {
    error.downcast_ref::<glib::Error>().is_some_and(|error| {
        matches!(error.kind(), Some(StreamError::TypeNotFound | StreamError::WrongType | StreamError::CodecNotFound))
            || error.matches(CoreError::MissingPlugin)
    })
}

/// That of GStreamer 1.22 refuses a WAV whose samples take an odd number of bytes, with no pad byte after them.
fn defeats_wavparse(source: &Source) -> Result<bool> {
    let Some(data) = wav::find_chunk(source, 0, b"data")? else { return Ok(false) };
    Ok((data.end - data.start) % 2 == 1 && wav::sound(source, 0).is_ok())
}

/// A playlist or a session description would have `decodebin` fetch whatever it names.
fn offline(decodebin: gst::Element) -> gst::Element {
    decodebin.connect("autoplug-select", false, |values| {
        let factory = values.get(3)?.get::<gst::ElementFactory>().ok()?;
        let goes_online = ["Adaptive", "Network", "RTP"].iter().any(|word| factory.klass().contains(word));
        let verdicts = glib::EnumClass::with_type(glib::Type::from_name("GstAutoplugSelectResult")?)?;
        verdicts.to_value_by_nick(if goes_online { "skip" } else { "try" })
    });
    decodebin
}

/// The rate and the channels of raw sound.
fn shape_of(caps: &gst::CapsRef) -> Option<(u32, u32)> {
    let fields = caps.structure(0).filter(|fields| fields.has_name("audio/x-raw"))?;
    let number = |name| fields.get::<i32>(name).ok()?.try_into().ok();
    number("rate").zip(number("channels"))
}

/// `audioconvert` mixes no channels down that have no places, as a WAV's 5 or 7 may not. They get the usual ones.
fn place_channels(_: &gst::Pad, info: &mut gst::PadProbeInfo) -> gst::PadProbeReturn {
    if let Some(gst::EventView::Caps(event)) = info.event().map(|event| event.view())
        && let Some((_, channels @ 3..)) = shape_of(event.caps())
        && event.caps().iter().all(|fields| fields.get::<gst::Bitmask>("channel-mask").map_or(true, |mask| *mask == 0))
    {
        let (mut caps, mask) = (event.caps_owned(), gst_audio::AudioChannelPosition::fallback_mask(channels));
        caps.make_mut().set("channel-mask", gst::Bitmask::new(mask));
        info.data = Some(gst::PadProbeData::Event(gst::event::Caps::new(&caps)));
    }
    if let Some(gst::QueryViewMut::AcceptCaps(query)) = info.query_mut().map(|query| query.view_mut()) {
        query.set_result(true);
        return gst::PadProbeReturn::Handled;
    }
    gst::PadProbeReturn::Ok
}

impl Decoding {
    /// Returns once the input's form is known. `spec_for` says what to make of its rate and channels.
    pub fn start(
        path: &Path,
        source: &Source,
        spec_for: impl Fn((u32, u32)) -> AudioSpec + Send + Sync + 'static,
    ) -> Result<Self> {
        let (pipeline, mut chain) = (Pipeline::new()?, pipeline::elements(&ELEMENTS)?);
        let (decoder, entrance) = (chain.remove(0), chain[0].static_pad("sink").context("The converter has no input")?);
        let sink = chain[2].clone().downcast::<AppSink>().ok().context("appsink is not an AppSink")?;
        sink.set_sync(false);
        sink.set_max_buffers(MOST_QUEUED_BUFFERS);
        let decoder =
            if defeats_wavparse(source)? { pipeline::element(ARCHIVE_READER.element)? } else { offline(decoder) };
        pipeline.add_chain(&[pipeline::file_element("filesrc", path)?, decoder.clone()])?;
        entrance.add_probe(gst::PadProbeType::EVENT_DOWNSTREAM | gst::PadProbeType::QUERY_DOWNSTREAM, place_channels);
        pipeline.add_chain(&chain)?;

        let (input, has_all_pads) = (Arc::new(OnceLock::new()), Arc::new(AtomicBool::new(false)));
        let (found, end, is_complete) = (input.clone(), sink.clone(), has_all_pads.clone());
        decoder.connect_pad_added(move |_, pad| {
            if let Some(shape) = pad.current_caps().and_then(|caps| shape_of(&caps)) {
                let &shape = found.get_or_init(|| shape);
                end.set_caps(Some(&caps::sound(spec_for(shape))));
                // This fails for a second sound, which is left out.
                let _ = pad.link(&entrance);
            }
        });
        decoder.connect_no_more_pads(move |_| is_complete.store(true, SeqCst));

        let mut decoding =
            Self { pipeline, sink, input: (0, 0), looped: RefCell::default(), warnings: RefCell::default() };
        let mut progress = decoding.pipeline.set_state(gst::State::Playing);
        while progress.is_ok() && input.get().is_none() && !has_all_pads.load(SeqCst) {
            progress = decoding.read_messages(gst::ClockTime::MSECOND);
        }
        decoding.input = match (input.get(), progress) {
            (Some(&shape), Ok(())) => shape,
            (None, Ok(())) => bail!(NoSound),
            (None, Err(error)) if is_unknown_type(&error) || has_all_pads.load(SeqCst) => bail!(NoSound),
            (_, Err(error)) => return Err(error),
        };
        Ok(decoding)
    }

    fn read_messages(&self, mut timeout: gst::ClockTime) -> Result<()> {
        while let Some(message) = self.pipeline.next_message(std::mem::take(&mut timeout))? {
            if let gst::MessageView::Warning(warning) = message.view() {
                self.warnings.borrow_mut().push(warning.error().to_string());
            }
        }
        Ok(())
    }

    pub fn duration(&self) -> Option<Time> {
        self.sink.query_duration().map(exact_time)
    }

    /// `None` at the end.
    pub fn next(&self) -> Result<Option<Vec<i16>>> {
        loop {
            let sample = self.sink.try_pull_sample(POLL);
            // A failed source ends its stream too, after it has posted the error.
            let has_ended = sample.is_none() && self.sink.is_eos();
            self.read_messages(gst::ClockTime::ZERO)?;
            self.note_loop();
            if let Some(sample) = sample {
                let bytes = sample.buffer().context("A sample is incomplete")?.map_readable()?;
                return Ok(Some(bytes.as_chunks().0.iter().copied().map(i16::from_le_bytes).collect()));
            }
            if has_ended {
                return Ok(None);
            }
        }
    }

    fn note_loop(&self) {
        let (pad, mut looped) = (self.sink.static_pad("sink"), self.looped.borrow_mut());
        let mut events = (0..).map_while(|index| pad.as_ref()?.sticky_event::<gst::event::Tag>(index));
        *looped = looped.take().or_else(|| events.find_map(|event| loop_tags::read(event.tag())));
    }

    /// In frames of the input.
    pub fn tagged_loop(&self) -> Option<Range<u64>> {
        self.looped.borrow().clone()
    }

    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.take()
    }
}
