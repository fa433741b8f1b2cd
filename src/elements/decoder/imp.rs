// SPDX-License-Identifier: MPL-2.0

//! Decodes the packets of any reader. They name their own coding.

use gst::glib;
use gst_audio::prelude::*;
use gst_audio::subclass::prelude::*;
use once_cell::sync::{Lazy, OnceCell};
use parking_lot::Mutex;

use crate::codecs::{Shape, State};
use crate::elements::settings::Settings;
use crate::elements::{caps, packets};
use crate::error::Result;
use crate::formats::decoders::PacketDecoder;

static CAT: Lazy<gst::DebugCategory> = Lazy::new(|| {
    gst::DebugCategory::new("retromediadec", gst::DebugColorFlags::empty(), Some("Retromedia packet decoders"))
});

struct Stream {
    shape: Shape,
    state: State,
}

#[derive(Default)]
pub struct Decoder {
    pub description: OnceCell<&'static PacketDecoder>,
    pub settings: Settings,
    stream: Mutex<Option<Stream>>,
}

#[glib::object_subclass]
impl ObjectSubclass for Decoder {
    const NAME: &'static str = "GstRetroDecoder";
    const ABSTRACT: bool = true;
    type Type = super::Decoder;
    type ParentType = gst_audio::AudioDecoder;
}

impl ObjectImpl for Decoder {
    fn constructed(&self) {
        self.parent_constructed();
        self.obj().set_needs_format(true);
        self.obj().set_use_default_pad_acceptcaps(true);
    }
}

impl GstObjectImpl for Decoder {}
impl ElementImpl for Decoder {}

impl AudioDecoderImpl for Decoder {
    fn stop(&self) -> std::result::Result<(), gst::ErrorMessage> {
        *self.stream.lock() = None;
        Ok(())
    }

    fn set_format(&self, caps: &gst::Caps) -> std::result::Result<(), gst::LoggableError> {
        let field = |name| {
            caps.structure(0).and_then(|structure| structure.get::<i32>(name).ok()).map_or(0, i32::cast_unsigned)
        };
        let shape =
            Shape::new(field("rate"), field("channels"), 0).map_err(|error| gst::loggable_error!(CAT, "{error}"))?;
        *self.stream.lock() = Some(Stream { shape, state: State::Fresh });
        let info = gst_audio::AudioInfo::from_caps(&caps::sound(shape))?;
        self.obj().set_output_format(&info).map_err(|_| gst::loggable_error!(CAT, "Could not output {shape:?}"))
    }

    fn flush(&self, _hard: bool) {
        if let Some(stream) = &mut *self.stream.lock() {
            stream.state = State::Fresh;
        }
    }

    fn handle_frame(&self, buffer: Option<&gst::Buffer>) -> std::result::Result<gst::FlowSuccess, gst::FlowError> {
        // Nothing is held back, so there is nothing to drain.
        let Some(buffer) = buffer else {
            return Ok(gst::FlowSuccess::Ok);
        };
        let bytes = buffer.map_readable().map_err(|_| gst::FlowError::Error)?;
        let decoded = self.decode(&bytes, self.stream.lock().as_mut().ok_or(gst::FlowError::NotNegotiated)?);
        let samples = match decoded {
            Ok(samples) => samples,
            Err(error) => {
                gst_audio::audio_decoder_error!(self.obj(), 1, gst::StreamError::Decode, ("{error}"))?;
                Vec::new()
            }
        };
        self.obj().finish_frame((!samples.is_empty()).then(|| caps::sample_buffer(samples)), 1)
    }
}

impl Decoder {
    fn decode(&self, bytes: &[u8], stream: &mut Stream) -> Result<Vec<i16>> {
        let (mut packet, skip, keep) = packets::unpack(bytes, stream.shape)?;
        if let Some(decoder) = self.description.get().filter(|decoder| !decoder.properties.is_empty()) {
            (decoder.overrule)(&mut packet.coding, &self.settings.options());
        }
        let mut samples = Vec::new();
        packet.decode(&mut stream.state, &mut samples);
        samples.truncate((skip + keep) * stream.shape.words());
        samples.drain(..skip * stream.shape.words());
        Ok(samples)
    }
}
