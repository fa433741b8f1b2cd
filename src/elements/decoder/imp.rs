// SPDX-License-Identifier: MPL-2.0

//! Decodes the packets of any reader. They name their own coding. Some decoders also take an unframed stream.

use bytes::Bytes;
use gst::glib;
use gst_audio::prelude::*;
use gst_audio::subclass::prelude::*;
use once_cell::sync::{Lazy, OnceCell};
use parking_lot::Mutex;

use crate::elements::settings::Settings;
use crate::elements::subclass::Core;
use crate::elements::{caps, errors};
use retromedia_core::codecs::audio::{AudioSpec, State};
use retromedia_core::error::Result;
use retromedia_core::media::PacketDecoder;
use retromedia_core::media::packets;
use retromedia_core::media::unframed::{Description, Unframed};

static CAT: Lazy<gst::DebugCategory> = Lazy::new(|| {
    gst::DebugCategory::new("retromediadec", gst::DebugColorFlags::empty(), Some("Retromedia packet decoders"))
});

#[derive(Clone)]
enum Stream {
    Packets { spec: AudioSpec, state: State },
    Unframed(Unframed),
}

struct Negotiated {
    /// What a flush goes back to.
    beginning: Stream,
    current: Stream,
}

#[derive(Default)]
pub struct Decoder {
    description: OnceCell<&'static PacketDecoder>,
    settings: Settings,
    negotiated: Mutex<Option<Negotiated>>,
}

impl Core for Decoder {
    type Description = PacketDecoder;

    fn describe(&self, decoder: &'static PacketDecoder) {
        self.description.get_or_init(|| decoder);
    }

    fn settings(&self) -> &Settings {
        &self.settings
    }
}

#[glib::object_subclass]
impl ObjectSubclass for Decoder {
    const NAME: &'static str = "GstRetroDecoder";
    const ALLOW_NAME_CONFLICT: bool = true;
    const ABSTRACT: bool = true;
    type Type = super::Decoder;
    type ParentType = gst_audio::AudioDecoder;
}

impl ObjectImpl for Decoder {
    fn constructed(&self) {
        self.parent_constructed();
        self.obj().set_needs_format(true);
        self.obj().set_use_default_pad_acceptcaps(true);
        super::libav::mend_input(self.obj().sink_pad());
    }
}

impl GstObjectImpl for Decoder {}
impl ElementImpl for Decoder {}

impl AudioDecoderImpl for Decoder {
    fn stop(&self) -> std::result::Result<(), gst::ErrorMessage> {
        *self.negotiated.lock() = None;
        Ok(())
    }

    fn set_format(&self, caps: &gst::Caps) -> std::result::Result<(), gst::LoggableError> {
        let structure = caps.structure(0).ok_or_else(|| gst::loggable_error!(CAT, "Empty caps"))?;
        let (spec, beginning) = self.begin(structure).map_err(|error| {
            errors::post(&*self.obj(), &error);
            gst::loggable_error!(CAT, "{error}")
        })?;
        gst::debug!(CAT, imp = self, "Decoding {caps} to {spec:?}");
        *self.negotiated.lock() = Some(Negotiated { current: beginning.clone(), beginning });
        let info = gst_audio::AudioInfo::from_caps(&caps::sound(spec))?;
        self.obj().set_output_format(&info).map_err(|_| gst::loggable_error!(CAT, "Could not output {spec:?}"))
    }

    fn flush(&self, is_hard: bool) {
        // A soft flush is a mere DISCONT. The bytes of an unframed stream go on across it.
        if is_hard && let Some(negotiated) = &mut *self.negotiated.lock() {
            negotiated.current = negotiated.beginning.clone();
        }
    }

    fn sink_event(&self, event: gst::Event) -> bool {
        // A rip comes in bytes. The base class could estimate times from them, but would then
        // offer seeks by bytes, after which the decoder's state is wrong.
        if let gst::EventView::Segment(segment) = event.view()
            && segment.segment().format() != gst::Format::Time
        {
            let in_time = gst::FormattedSegment::<gst::ClockTime>::new();
            return self.parent_sink_event(gst::event::Segment::builder(&in_time).seqnum(event.seqnum()).build());
        }
        self.parent_sink_event(event)
    }

    fn parse(&self, adapter: &gst_base::Adapter) -> std::result::Result<(u32, u32), gst::FlowError> {
        let (waiting, (_, is_at_end)) = (adapter.available().min(i32::MAX as usize), self.obj().parse_state());
        let length = match self.negotiated.lock().as_ref().map(|negotiated| &negotiated.current) {
            Some(Stream::Unframed(stream)) => stream.decodable(waiting, is_at_end),
            _ => waiting,
        };
        // To the base class, EOS means that it should come back with more.
        if length == 0 { Err(gst::FlowError::Eos) } else { Ok((0, length as u32)) }
    }

    fn handle_frame(&self, buffer: Option<&gst::Buffer>) -> std::result::Result<gst::FlowSuccess, gst::FlowError> {
        // Nothing is held back, so there is nothing to drain.
        let Some(buffer) = buffer else {
            return Ok(gst::FlowSuccess::Ok);
        };
        let bytes = buffer.map_readable().map_err(|_| gst::FlowError::Error)?;
        let decoded = match &mut self.negotiated.lock().as_mut().ok_or(gst::FlowError::NotNegotiated)?.current {
            Stream::Packets { spec, state } => self.decode_packet(&bytes, *spec, state),
            Stream::Unframed(stream) => stream.decode(Bytes::copy_from_slice(&bytes)),
        };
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
    fn begin(&self, caps: &gst::StructureRef) -> Result<(AudioSpec, Stream)> {
        let number = |name| caps.get::<i32>(name).map_or(0, i32::cast_unsigned);
        let spec = AudioSpec::new(number("rate"), number("channels"), 0)?;
        let layout = self.description.get().and_then(|decoder| decoder.unframed);
        let Some(layout) = layout.filter(|layout| caps.has_name(layout.media_type)) else {
            return Ok((spec, Stream::Packets { spec, state: State::Fresh }));
        };
        let codec_data = caps.get::<&gst::BufferRef>("codec_data").ok().and_then(|data| data.map_readable().ok());
        let description =
            Description { spec, depth: caps.get("depth").ok(), codec_data: codec_data.as_deref().unwrap_or_default() };
        Ok((spec, Stream::Unframed((layout.begin)(&description, &self.settings.options())?)))
    }

    fn decode_packet(&self, bytes: &[u8], spec: AudioSpec, state: &mut State) -> Result<Vec<i16>> {
        let (mut packet, skip, keep) = packets::unpack(bytes, spec)?;
        if let Some(decoder) = self.description.get().filter(|decoder| !decoder.properties.is_empty()) {
            (decoder.overrule)(&mut packet.coding, &self.settings.options());
        }
        let mut samples = Vec::new();
        packet.decode(state, &mut samples);
        samples.truncate((skip + keep) * spec.words());
        samples.drain(..skip * spec.words());
        Ok(samples)
    }
}
